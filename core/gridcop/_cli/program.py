"""Parsing the command line, running a subcommand, and turning every failure into one line."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from gridcop._cli import (
    conditional,
    drivers,
    independence,
    interval,
    measure,
    pairwise,
    rolling,
    study,
    zeta1,
)
from gridcop._files import FileError
from gridcop.errors import ConstantInputWarning

COMMANDS = {
    "measure": measure,
    "pairwise": pairwise,
    "test": independence,
    "interval": interval,
    "rolling": rolling,
    "drivers": drivers,
    "conditional": conditional,
    "zeta1": zeta1,
    "study": study,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say("error", f"{message}. See '{self.prog} --help'.")
        raise SystemExit(2)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gridcop",
        description="Measure dependence between the columns of a CSV, TSV or xlsx file.",
        epilog="example: gridcop measure claims.csv --x loss --y expense",
    )
    parser.add_argument("--version", action="version", version=f"gridcop {version('gridcop')}")
    commands = parser.add_subparsers(title="commands", required=True)
    for name, module in COMMANDS.items():
        command = commands.add_parser(name, help=module.SUMMARY, description=module.SUMMARY)
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print JSON at full precision")
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, 1 for a fault in the data, or 2 for one in the flags."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        args = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        _run(args)
    except BrokenPipeError:
        # The reader has gone. Without this, Python's last flush would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except FileError as error:
        _say("error", f"{args.file}: {error}")
    except (ValueError, OSError, ImportError) as error:
        _say("error", _in_flags(str(error)))
    except MemoryError:
        _say("error", "there is not enough memory.")
    except Exception as error:
        if os.environ.get("GRIDCOP_DEBUG"):
            raise
        _say("error", f"unexpected {error!r:.200}. Set GRIDCOP_DEBUG=1 for a traceback to report.")
    else:
        return 0
    return 1


def _run(args: argparse.Namespace) -> None:
    with warnings.catch_warnings(record=True) as caught:
        # Reports name a constant column as the file does, not as x or y.
        warnings.simplefilter("ignore", ConstantInputWarning)
        report = args.run(args)
    for message in [*report.warnings, *(str(warning.message) for warning in caught)]:
        _say("warning", message)
    print(report.as_json() if args.json else report.as_text(), flush=True)


def _in_flags(message: str) -> str:
    """A message of the library, with its keywords spelled as flags."""
    flags = "resolution|level|kappa|seed|replications|measure|permutations|window|step|max-drivers"
    message = re.sub("^rng ", "seed ", re.sub("^max_drivers ", "max-drivers ", message))
    return re.sub(rf"(?:^|(?<=Leave out ))(?=(?:{flags})\b)", "--", message)


def _say(kind: str, message: str) -> None:
    print(f"gridcop: {kind}: {' '.join(message.splitlines())}", file=sys.stderr)
