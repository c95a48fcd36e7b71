"""The account of which rows were used and which were skipped, and why."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._cli import capacity, options
from gridcop._cli.report import Report
from gridcop._cli.wording import FlagWording
from gridcop._data.cells.columns import FileColumn
from gridcop._data.cells.table import FileTable
from gridcop._files.parquet.census import FirstLines
from gridcop.errors import TableError

Skipped = dict[str, list[int]]  # reason -> lines


@dataclass(frozen=True)
class Pair:
    """The rows that --x and --y both fill. `roles` gives the name of each of the two columns.

    `constant` names those that are. Out of core, there are no `values`.
    """

    file: str
    table: FileTable
    roles: dict[str, str]
    used: int
    skipped: Skipped
    constant: list[str]
    values: Sequence[NDArray[Any]] = ()

    def report(self, data: dict[str, Any], *paragraphs: str) -> Report:
        """A result, between the names of its columns and the account of its rows."""
        title = "{}: x = {x}, y = {y}".format(source(self.file, self.table), **self.roles)
        rows = self.table, self.used, self.skipped
        return Report(
            data={**data, "n": self.used, **self.roles, **rows_data(*rows)},
            text=[title, *paragraphs, rows_text(*rows)],
            warnings=[_constant(name, "so no measure is defined") for name in self.constant],
        )


def read_pair(args: argparse.Namespace) -> Pair:
    table = options.open_table(args, [args.x, args.y])
    capacity.require_memory(args, table, 2)
    return pair_of(args, table)


def pair_of(args: argparse.Namespace, table: FileTable) -> Pair:
    x, y = table.column(args.x), table.column(args.y)
    values, skipped = complete_rows(table, [x, y])
    constant = [
        name for name, v in {x.name: values[0], y.name: values[1]}.items() if is_constant(v)
    ]
    roles = {"x": x.name, "y": y.name}
    return Pair(args.file, table, roles, len(values[0]), skipped, constant, values)


def complete_rows(
    table: FileTable, columns: Sequence[FileColumn]
) -> tuple[list[NDArray[Any]], Skipped]:
    """The values in the rows that all `columns` fill, and every other row under one reason."""
    keep = np.ones(len(table.lines), bool)
    skipped = dict(table.skipped)
    for column in columns:
        if (lost := keep & column.missing).any():
            skipped[f"no value in {column.name}"] = table.lines[lost].tolist()
        keep &= ~column.missing
    require_two_rows([column.name for column in columns], int(keep.sum()))
    rows = slice(None) if keep.all() else keep
    return [np.ma.getdata(column.values)[rows] for column in columns], skipped


def require_two_rows(names: Sequence[str], complete: int) -> None:
    if complete < 2:
        listed = " and ".join(map(repr, names))
        raise TableError(
            f"at least 2 rows need values in {listed}, but only {complete} can be used."
        )


def is_constant(values: NDArray[Any]) -> bool:
    present = np.ma.compressed(values)
    return bool((present == present[:1]).all())


def constant_warnings(used: Mapping[str, NDArray[Any]], consequence: str) -> list[str]:
    return [_constant(name, consequence) for name, values in used.items() if is_constant(values)]


def _constant(name: str, consequence: str) -> str:
    return f"column {name!r} is constant in the rows used, {consequence}."


def source(file: str, table: FileTable) -> str:
    return file if table.sheet is None else f"{file}, sheet {table.sheet}"


def rows_data(table: FileTable, used: int, skipped: Skipped) -> dict[str, Any]:
    return {
        "sheet": table.sheet,
        "header_row": table.header_line,
        "rows_used": used,
        "rows_skipped": sum(map(count, skipped.values())),
        "skipped": [{"reason": reason, "lines": lines} for reason, lines in skipped.items()],
        "notes": [*map(FlagWording().of, table.notes)],
    }


def rows_text(table: FileTable, used: int, skipped: Skipped) -> str:
    text = [f"{used:,} rows used, {sum(map(count, skipped.values())):,} skipped"]
    text += [f"  {reason}: {places(table, lines)}" for reason, lines in skipped.items()]
    if not table.named:
        text.append("The file was read as having no header; --header-row names one.")
    return "\n".join([*text, *map(FlagWording().of, table.notes)])


def count(lines: Sequence[int]) -> int:
    return lines.total if isinstance(lines, FirstLines) else len(lines)


def places(table: FileTable, lines: Sequence[int]) -> str:
    """Such as "2 (lines 7, 9)"."""
    shown = ", ".join(map(str, lines[:6])) + (", ..." if len(lines) > 6 else "")
    return f"{count(lines):,} ({table.unit}{'s' if len(lines) > 1 else ''} {shown})"
