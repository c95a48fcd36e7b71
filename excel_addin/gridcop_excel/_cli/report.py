"""Findings, on the screen and in a file that a user can send in."""

import platform
import sys
from collections.abc import Iterable
from datetime import datetime
from importlib import metadata
from pathlib import Path

from gridcop import _frontend

_VERDICTS = {True: "ok", None: "WARNING", False: "PROBLEM"}
_PACKAGES = ("gridcop", "numpy", "scipy", "numba", "xlwings", "pywin32", "pyopenvba")


class Findings:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def say(self, line: str) -> None:
        print(line, flush=True)
        self.lines.append(line)

    def problems(self, findings: Iterable[tuple[bool | None, str]]) -> int:
        """Say each finding as it comes, and count the bad ones."""
        count = 0
        for good, finding in findings:
            self.say(f"  {_VERDICTS[good]:7} {finding}")
            count += good is False
        return count

    def write(self, path: Path, failures: list[str]) -> None:
        versions = (f"{name} {found}" for name in _PACKAGES if (found := _version(name)))
        head = [
            f"gridcop-excel selftest, {datetime.now():%Y-%m-%d %H:%M}",
            f"{platform.platform()}, Python {platform.python_version()} in {sys.executable}",
            ", ".join(versions),
        ]
        lines = [*head, "", *self.lines, "", *failures, "Failed." if failures else "Passed.", ""]
        _frontend.write_whole(path, "\n".join(lines).encode("utf-8", "backslashreplace"))


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""
