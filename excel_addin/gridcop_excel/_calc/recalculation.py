"""Recalculating a workbook in a headless Calc.

Calc works on a translated copy, and only its results go into the output. So formulas, charts and
formats stay as their author wrote them.
"""

import time
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.etree.ElementTree import ParseError

from gridcop._frontend import check_not_input, write_whole

from . import soffice
from .extension import addin_files
from .installation import installed_copy
from .workbook import Workbook

_PASSES = 10


def recalculate(source: Path, out: Path, timeout: float, *, installed: bool = False) -> None:
    """Write `source` to `out` with fresh results; `installed` uses the user's own add-in."""
    if not source.is_file():
        raise FileNotFoundError(f"There is no file {source}.")
    check_not_input(out, source)
    if out.suffix.lower() != source.suffix.lower():
        raise RuntimeError(f"The output keeps the input's format: end its name in {source.suffix}.")
    content = source.read_bytes()
    deadline = time.monotonic() + timeout
    for _ in range(_PASSES):
        try:
            workbook = Workbook(content)
            translated, spills = workbook.for_calc(), workbook.spills()
        except (zipfile.BadZipFile, KeyError, ParseError, ValueError) as error:
            raise RuntimeError(f"{source} is not an .xlsx workbook, or has a password.") from error
        try:
            results = _calculate(translated, spills, deadline - time.monotonic(), installed)
        except soffice.TimeLimitError:
            raise RuntimeError(f"LibreOffice did not finish in {timeout:g} seconds.") from None
        content = workbook.with_results(results["cells"], results["sizes"])
        # Calc was given D2# as a fixed area, which is stale once the spill has been resized.
        if results["sizes"] == spills or not workbook.refers_to_spills():
            out.parent.mkdir(parents=True, exist_ok=True)
            return write_whole(out, content)
    raise RuntimeError("The sizes of the array results do not settle.")


def _calculate(workbook: bytes, spills: list[Any], timeout: float, installed: bool) -> Any:
    with TemporaryDirectory(prefix="gridcop-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        copy = scratch / "workbook.xlsx"
        copy.write_bytes(workbook)
        options = _private_profile(scratch, installed)
        return soffice.run_job(
            "recalculate", scratch, options, timeout, url=copy.as_uri(), spills=spills
        )


def _private_profile(scratch: Path, installed: bool) -> list[str]:
    files = addin_files()
    if installed:
        copy = installed_copy()
        if copy is None:
            raise RuntimeError("The Calc add-in is not installed. Run: gridcop-excel install")
        paths = (p for p in copy.rglob("*") if p.is_file() and p.suffix != ".pyc")
        files = {str(p.relative_to(copy)): p.read_text(encoding="utf-8") for p in paths}
    return [
        soffice.bootstrap("UserInstallation", scratch / "profile"),
        soffice.bootstrap("PKG_BundledUnoFile", soffice.unpack(files, scratch / "addin")),
    ]
