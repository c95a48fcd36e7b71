"""The `gridcop-r` command: `install`, `uninstall` and `doctor`."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from gridcop import _frontend

from ._install import r_package, rpy2_release
from ._install.r_program import R, SetupError, find_r

_OK, _OPTIONAL, _PROBLEM = "ok", "optional", "PROBLEM"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, 1 for a failure, or 2 for a fault in the flags."""
    program = _frontend.Command("gridcop-r", "gridcop in R.", "start with: gridcop-r install")
    for run in (install, uninstall, doctor):
        command = program.add(run)
        target = command.add_mutually_exclusive_group()
        target.add_argument(
            "--library",
            type=_library,
            metavar="DIR",
            help="an R library other than the first that R searches",
        )
        if run is install:
            target.add_argument(
                "--rpy2",
                action="store_true",
                help="instead, set up R inside Python: install the rpy2 that suits your R",
            )
            command.add_argument(
                "--no-warm-up",
                dest="warm_up",
                action="store_false",
                help="leave compiling to each function's first call",
            )
    return program.main(argv, (SetupError, OSError, ImportError))


def _library(text: str) -> Path:
    folder = Path(text).expanduser().resolve()
    if not text or os.pathsep in str(folder):
        raise argparse.ArgumentTypeError(f"R needs a path without {os.pathsep!r}, not {text!r}")
    return folder


def install(args: argparse.Namespace) -> None:
    """install the R package gridcop, and bind it to this Python"""
    r = find_r()
    if args.rpy2:
        _install_rpy2(r)
        return
    library = args.library or r_package.default_library(r)
    print(f"Installing the R package gridcop for {r} into {library}")
    r_package.install(r, library)
    if args.warm_up:
        print("Compiling the core. The first time, this can take a few minutes.")
        _frontend.warm_up(lambda step: print(" ", step))
    r_package.check_call(r, library)
    print(f"Bound to {sys.executable}. Restart any open R session, then run:")
    if r_package.locate(r, None, "gridcop") != (library / "gridcop").resolve():
        print(f'  .libPaths(c("{library.as_posix()}", .libPaths()))')
    print("  library(gridcop)")


def _install_rpy2(r: R) -> None:
    if start_up := rpy2_release.preload_libstdcxx(r):
        print(f"Python now starts with the libstdc++ of {r}, by way of {start_up}")
    try:
        name = rpy2_release.check(r)
    except SetupError:
        print(f"Installing {rpy2_release.requirement(r)} for {r}")
        rpy2_release.replace(r)
        name = rpy2_release.check(r)
    print(f"{name} works with {r}.")


def uninstall(args: argparse.Namespace) -> None:
    """remove the R package gridcop"""
    r = find_r()
    folder = (args.library or r_package.default_library(r)) / "gridcop"
    if folder.exists():
        r_package.remove(folder)
        print(f"Removed {folder}")
    else:
        print(f"The R package gridcop is not in {folder.parent}")
    if other := r_package.locate(r, None, "gridcop"):
        print(f'R finds another copy. To remove it: gridcop-r uninstall --library "{other.parent}"')


def doctor(args: argparse.Namespace) -> None:
    """name what is missing, and the command that mends it"""
    faulty = []
    for status, subject, detail in _examine(args.library):
        print(f"{status:<10}{subject:<12}{detail}")
        if status == _PROBLEM:
            faulty.append(subject)
    if faulty:
        raise SetupError(f"to be mended: {', '.join(faulty)}.")


class _Finding(NamedTuple):
    status: str
    subject: str
    detail: str


def _examine(library: Path | None) -> Iterator[_Finding]:
    """Check all that R needs to call Python, and Python to call R."""
    try:
        r = find_r()
    except SetupError as error:
        yield _Finding(_PROBLEM, "R", str(error))
        return
    yield _Finding(_OK, "R", f"{r} in {r.home}")
    checks: dict[str, Callable[[], str]] = {
        "Python": lambda: f"{sys.executable} with {r_package.libpython()}",
        "reticulate": lambda: r_package.require_reticulate(r, library),
        "package": lambda: _check_package(r, library),
    }
    all_ok = True
    for subject, check in checks.items():
        finding = _finding(subject, check)
        all_ok &= finding.status == _OK
        yield finding
    if all_ok:
        yield _finding("a call", lambda: _check_call(r, library))
    yield _finding("copula", lambda: _check_copula(r, library), _OPTIONAL)
    severity = _PROBLEM if rpy2_release.is_present() else _OPTIONAL
    yield _finding("rpy2", lambda: rpy2_release.check(r), severity)


def _finding(subject: str, check: Callable[[], str], severity: str = _PROBLEM) -> _Finding:
    try:
        return _Finding(_OK, subject, check())
    except SetupError as error:
        return _Finding(severity, subject, str(error))


def _install_command(library: Path | None) -> str:
    return "gridcop-r install" + (f' --library "{library}"' if library else "")


def _check_package(r: R, library: Path | None) -> str:
    folder = r_package.locate(r, library, "gridcop")
    if folder is None:
        raise SetupError(
            f"The R package gridcop is not installed. Run: {_install_command(library)}"
        )
    if r_package.was_installed_from_r(folder):
        return f"{folder}, installed from R"
    remedy = _install_command(
        None if folder.parent == r_package.default_library(r) else folder.parent
    )
    if not r_package.is_current(folder):
        raise SetupError(f"{folder} is from another version of gridcop. Run: {remedy}")
    python = r_package.bound_python(folder)
    if python is None:
        raise SetupError(f"{folder} is bound to no Python. Run: {remedy}")
    if not python.exists():
        raise SetupError(f"{folder} is bound to {python}, which is gone. Run: {remedy}")
    if python.parent.resolve() != Path(sys.executable).parent.resolve():
        raise SetupError(f"{folder} is bound to another Python, {python}. Run: {remedy}")
    return str(folder)


def _check_call(r: R, library: Path | None) -> str:
    try:
        r_package.check_call(r, library)
    except SetupError as error:
        raise SetupError(
            f"{error} If that names no remedy, run: {_install_command(library)}"
        ) from None
    return "Rscript reached the core"


def _check_copula(r: R, library: Path | None) -> str:
    folder = r_package.locate(r, library, "copula")
    if folder is None:
        raise SetupError('Only copula objects need it. In R, run: install.packages("copula")')
    return str(folder)
