"""The flags that several subcommands share, the types of their values, and opening FILE."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import fields
from fractions import Fraction
from typing import Any

from gridcop._cli import cluster
from gridcop._data.cells.file_table import FileTable
from gridcop._data.cells.settings import DECIMALS, DELIMITERS, Settings
from gridcop._files.opening import read_table
from gridcop._files.parquet import ParquetTable
from gridcop._measures.table import MEASURE_TABLE, MEASURES, named_measure
from gridcop._measures.xi import METHODS, resolved_method
from gridcop.errors import OptionError, TableError

SEED = 0


def add_file(parser: argparse.ArgumentParser) -> None:
    formats = "CSV, TSV, xlsx, or a Parquet file or folder; - is standard input"
    parser.add_argument("file", metavar="FILE", help=formats)
    large = parser.add_argument_group("large input")
    large.add_argument(
        "--out-of-core", action="store_true", help="read Parquet in chunks even if it would fit"
    )
    cluster.add_scheduler(large)
    add = parser.add_argument_group("reading FILE (needed only where it is ambiguous)").add_argument
    add("--sheet", help="worksheet, by name or position")
    add("--encoding", help="such as cp1251 or shift_jis")
    add("--delimiter", type=_delimiter, help="one character, or tab, comma, semicolon, space")
    add("--decimal", type=_decimal, metavar="{point,comma}", help="the decimal mark")
    add("--date-order", choices=("dmy", "mdy"), help="how to read 01/02/2024")
    add("--header-row", type=_line, metavar="N", help="line of the column names; 0 for none")
    add("--last-row", type=_line, metavar="N", help="last line of data")
    add("--missing", action="append", default=[], metavar="TEXT", help="a cell that is no value")
    add("--zero", action="append", default=[], metavar="TEXT", help="a cell that means 0")
    about = "a doubted number such as -999 that is a true one, or rows if doubted rows are data"
    add("--keep", action="append", default=[], metavar="TEXT", help=about)


def open_table(args: argparse.Namespace, wanted: Sequence[str]) -> FileTable:
    """The table that the flags of `add_file` describe."""
    given = {field.name: getattr(args, field.name) for field in fields(Settings)}
    args.status.step = "reading"
    table = read_table(args.file, Settings.of(**given), wanted)
    args.status.step = "working"
    if args.out_of_core and not isinstance(table, ParquetTable):
        raise TableError("only Parquet can be read out of core. Leave out --out-of-core.")
    return table


def add_pair(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--x", required=True, metavar="COL", help="the column that explains")
    add_y(parser)


def add_y(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--y", required=True, metavar="COL", help="the column to be explained")


def add_columns(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--columns", nargs="+", default=[], metavar="COL", help="default: all that hold numbers"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=SEED, metavar="S", help=f"default: {SEED}")


def add_block(parser: argparse.ArgumentParser) -> None:
    about = "keep runs of N rows of a time series together; 1 says that the rows are independent"
    parser.add_argument("--block", type=_block, metavar="{N,auto}", help=about)


def rows_assumed(args: argparse.Namespace) -> str:
    is_series = args.block not in (None, 1)
    return "a stationary series, in order of time" if is_series else "independent rows"


def add_measure(parser: argparse.ArgumentParser) -> None:
    listed = ", ".join(MEASURES)
    parser.add_argument(
        "--measure", type=measure_name, default="xi", help=f"{listed} (default: xi)"
    )


def add_method(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--method", type=str.lower, choices=METHODS, default="auto", help="estimator of xi"
    )


def add_estimator(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("estimating")
    add_method(group)
    add = group.add_argument
    add("--resolution", type=int, metavar="K", help="grid size, for zeta1 or the paper's xi")
    add("--kappa", type=fraction, help="grid size as a power of n, for the paper's xi")
    add(
        "--level",
        type=fraction,
        metavar="Q",
        help="tail level; 0.99 means 0.01 (default: 1 / sqrt(n))",
    )


def estimator_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_estimator`, as keywords of the library."""
    return {name: getattr(args, name) for name in ("method", "resolution", "kappa", "level")}


def method_of(args: argparse.Namespace, measure: str) -> str | None:
    """`--method`, if the measure has methods."""
    if "method" not in MEASURE_TABLE[measure].parameters:
        return None
    return resolved_method(args.method, vars(args).get("kappa"), vars(args).get("resolution"))


def measure_data(args: argparse.Namespace) -> dict[str, Any]:
    return {"measure": args.measure, "method": method_of(args, args.measure)}


def method_note(args: argparse.Namespace, measure: str = "") -> str:
    """Such as " (method: auto)", or nothing if the measure has no methods."""
    return f" (method: {method})" if (method := method_of(args, measure or args.measure)) else ""


def allow_negative_values(parser: argparse.ArgumentParser) -> None:
    """By itself argparse takes -1 for a value, but -1e3, -50% and -1,2 for unknown flags."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def fraction(text: str) -> float:
    try:
        return float(Fraction(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"{text!r} is not like 0.05, 1/20 or 5%") from None


def measure_name(text: str) -> str:
    try:
        named_measure(text.lower())
    except OptionError as error:
        raise argparse.ArgumentTypeError(str(error).removesuffix(".")) from None
    return text.lower()


def _block(text: str) -> int | str:
    return int(text) if text.isdecimal() else text.lower()


def _line(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a line number")
    return int(text)


def _decimal(text: str) -> str:
    if text.lower() not in DECIMALS:
        raise argparse.ArgumentTypeError(f"{text!r} is neither point nor comma")
    return DECIMALS[text.lower()]


def _delimiter(text: str) -> str:
    text = DELIMITERS.get(text.lower(), text)
    if len(text) != 1 or text in '"\r\n':
        raise argparse.ArgumentTypeError(f"{text!r} is not one character that can part cells")
    return text
