"""Parsing the command line, and turning every failure into one line."""

import argparse
import io
import math
import os
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from . import commands
from .hosts import HOSTS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _complain(f"{message}. See '{self.prog} --help'.")
        raise SystemExit(2)


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gridcop-excel",
        description="gridcop's worksheet formulas, for Excel and LibreOffice Calc.",
        epilog="start with: gridcop-excel install",
    )
    parser.add_argument("--version", action="version", version=f"gridcop {version('gridcop')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(run: Callable[[argparse.Namespace], None]) -> argparse.ArgumentParser:
        command = subparsers.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        command.set_defaults(run=run)
        return command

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
    reference.add_argument("--out", type=Path, metavar="FILE", help="write it to a file")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, 1 for a failure, or 2 for a fault in the flags."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        args = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        args.run(args)
    except KeyboardInterrupt:
        return 130
    except (RuntimeError, OSError, ValueError, ImportError) as error:
        _complain(str(error))
    except Exception as error:
        if os.environ.get("GRIDCOP_DEBUG"):
            raise
        _complain(f"unexpected {error!r:.200}. Set GRIDCOP_DEBUG=1 for a traceback to report.")
    else:
        return 0
    return 1


def _complain(message: str) -> None:
    print(f"gridcop-excel: error: {' '.join(message.splitlines())}", file=sys.stderr)
