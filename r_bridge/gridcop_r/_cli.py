"""The `gridcop-r` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from gridcop import _frontend

from . import _doctor
from ._install import cxx_library, r_package, rpy2_release
from ._install.r_program import R, SetupError, find_r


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
    r_package.try_out(r, library)
    print(f"Bound to {sys.executable}. Restart any open R session, then run:")
    if r_package.locate(r, None, "gridcop") != (library / "gridcop").resolve():
        print(f'  .libPaths(c("{library.as_posix()}", .libPaths()))')
    print("  library(gridcop)")


def _install_rpy2(r: R) -> None:
    if start_up := cxx_library.start_with_that_of(r):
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
    for status, subject, detail in _doctor.examine(args.library):
        print(f"{status:<10}{subject:<12}{detail}")
        if status == _doctor.PROBLEM:
            faulty.append(subject)
    if faulty:
        raise SetupError(f"to be mended: {', '.join(faulty)}.")


def _library(text: str) -> Path:
    folder = Path(text).expanduser().resolve()
    if not text or os.pathsep in str(folder):
        raise argparse.ArgumentTypeError(f"R needs a path without {os.pathsep!r}, not {text!r}")
    return folder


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
