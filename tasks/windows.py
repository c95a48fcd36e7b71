"""The tests on Windows: directly, or elsewhere under Wine."""

import os
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from . import offline, wine
from .environment import PIP_INSTALL, call
from .processes import INSTALLATION, QUERY, run

_FOLDER = "Zoë's gridcop & tests"
_TESTS_NEED = ["pytest", "psutil", "xlsxwriter", "mpmath"]
_OF_THE_CORE = [
    *(f"tests/core/test_{name}.py" for name in ("reference", "definitions", "ties", "threads")),
    *(f"tests/portfolio/test_{name}.py" for name in ("stress", "var_bounds")),
    *(f"tests/command/test_{name}.py" for name in ("measure_commands", "text_files", "xlsx_files")),
    # The results that the example workbooks hold were computed on Linux.
    "tests/excel/test_workbooks.py::test_a_committed_workbook_holds_what_the_script_writes",
]
# The fault handler would report each error that COM raises and handles itself.
_PYTEST_OPTIONS = ["-q", "-p", "no:cacheprovider", "-p", "no:faulthandler"]
# These two run side by side. The installer makes an environment of its own.
_GROUPS = (["tests/windows/installer"], ["tests/windows/addin", *_OF_THE_CORE])


class _Windows:
    """This computer, where it runs Windows. Wine offers the same."""

    classes = r"HKCU\Software\Classes"

    def __init__(self, folder: Path) -> None:
        self.python, self.drive = Path(sys.executable), folder

    def spelled(self, path: Path) -> str:
        return str(path)

    def run(self, command: list[str], timeout: int, **variables: str) -> int:
        return run(command, timeout, env=os.environ | variables)


def windows(args: list[str]) -> int:
    """The arguments go to pytest."""
    with tempfile.TemporaryDirectory(prefix="gridcop-", ignore_cleanup_errors=True) as scratch:
        if sys.platform == "win32":
            return _test(_Windows(Path(scratch)), None, args)
        try:
            with wine.started(Path(scratch)) as system:
                return _test(system, wine.PYTHON, args)
        except wine.UnavailableError as reason:
            print(f"The tests on Windows were skipped: {reason}.", file=sys.stderr)
            return 0


def _test(system: _Windows | wine.Wine, version: str | None, args: list[str]) -> int:
    home = system.drive / _FOLDER
    wheels, tools, venv = home / "wheels", home / "tools", home / "venv"
    python = str(venv / "Scripts" / "python.exe")
    build = ["-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", str(tools), "."]
    if (
        offline.download(wheels, version)
        or offline.download(tools, version, *_TESTS_NEED)
        or call("python", *build, timeout=INSTALLATION)
    ):
        return 1
    print("Installing the wheel on Windows", file=sys.stderr)
    [wheel] = tools.glob("gridcop-*.whl")
    install = [*PIP_INSTALL, "--no-compile", "--no-index", "--find-links", system.spelled(tools)]
    if system.run([str(system.python), "-m", "venv", system.spelled(venv)], INSTALLATION) or (
        system.run(
            [python, *install, f"{system.spelled(wheel)}[excel]", *_TESTS_NEED], INSTALLATION
        )
    ):
        return 1

    def test(number: int, paths: list[str]) -> int:
        temporary = f"--basetemp={system.spelled(home / str(number))}"
        command = [python, "-m", "pytest", *_PYTEST_OPTIONS, temporary, *paths, *args]
        return system.run(command, INSTALLATION, GRIDCOP_TEST_WHEELS=system.spelled(wheels))

    with _excel_registered(system), ThreadPoolExecutor() as pool:
        return int(any([*pool.map(test, range(len(_GROUPS)), _GROUPS)]))


@contextmanager
def _excel_registered(system: _Windows | wine.Wine) -> Iterator[None]:
    """Where Excel is missing, the registry key by which gridcop knows it."""
    key = rf"{system.classes}\Excel.Application"
    missing = system.run(["cmd", "/C", r"reg query HKCR\Excel.Application >nul 2>nul"], QUERY)
    if missing:
        system.run(["reg", "add", rf"{key}\CLSID", "/f"], QUERY)
    try:
        yield
    finally:
        if missing:
            system.run(["reg", "delete", key, "/f"], QUERY)
