"""The subcommands' flags."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

from gridcop._frontend import Command

from . import commands
from .hosts import HOSTS


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, 1 for a failure, or 2 for a fault in the flags."""
    program = Command(
        "gridcop-excel",
        "gridcop's worksheet formulas, for Excel and LibreOffice Calc.",
        "start with: gridcop-excel install",
    )
    add = program.add
    install, uninstall = add(commands.install), add(commands.uninstall)
    doctor, selftest = add(commands.doctor), add(commands.selftest)
    examples, recalc = add(commands.examples), add(commands.recalc)
    build, reference = add(commands.build), add(commands.reference)
    for command in (install, uninstall, doctor, selftest, build):
        command.add_argument("--host", choices=HOSTS, type=str.lower, help="this program only")
    for command in (examples, build):
        command.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder")
    recalc.add_argument("workbook", type=Path, metavar="IN.xlsx", help="it is never changed")
    recalc.add_argument("--out", type=Path, required=True, metavar="OUT.xlsx", help="the result")
    for command in (selftest, recalc):
        command.add_argument(
            "--timeout",
            type=_seconds,
            default=600.0,
            metavar="SECONDS",
            help="give up on a workbook after this long (default: 600)",
        )
    selftest.add_argument(
        "--report",
        type=Path,
        default=Path("gridcop-selftest.txt"),
        metavar="FILE",
        help="where to write the report (default: gridcop-selftest.txt)",
    )
    reference.add_argument("--out", type=Path, metavar="FILE", help="write it to a file")
    return program.main(argv, (RuntimeError, OSError, ValueError, ImportError))
