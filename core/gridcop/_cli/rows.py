"""The account of which rows were used and which were skipped, and why."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._cli import options
from gridcop._cli.report import Report
from gridcop._files import Column, FileError, Table

Skipped = dict[str, list[int]]  # reason -> lines


@dataclass(frozen=True)
class Pair:
    """The rows that --x and --y both fill. `roles` gives the name of each of the two columns."""

    file: str
    table: Table
    roles: dict[str, str]
    values: list[NDArray[Any]]
    skipped: Skipped

    @property
    def constant(self) -> bool:
        return any(map(is_constant, self.values))

    def report(self, data: dict[str, Any], *paragraphs: str) -> Report:
        """A result, between the names of its columns and the account of its rows."""
        n, (x, y) = len(self.values[0]), self.roles.values()
        return Report(
            data={**data, "n": n, **self.roles, **rows_data(self.table, n, self.skipped)},
            text=[
                f"{source(self.file, self.table)}: x = {x}, y = {y}",
                *paragraphs,
                rows_text(self.table, n, self.skipped),
            ],
            warnings=constant_warnings(
                dict(zip([x, y], self.values, strict=True)), "so no measure is defined"
            ),
        )


def read_pair(args: argparse.Namespace) -> Pair:
    table = options.open_table(args, [args.x, args.y])
    x, y = table.column(args.x), table.column(args.y)
    return Pair(args.file, table, {"x": x.name, "y": y.name}, *complete_rows(table, [x, y]))


def complete_rows(table: Table, columns: Sequence[Column]) -> tuple[list[NDArray[Any]], Skipped]:
    """The values in the rows that all `columns` fill, and every other row under one reason."""
    keep = np.ones(len(table.lines), bool)
    skipped = dict(table.skipped)
    for column in columns:
        if (lost := keep & column.missing).any():
            skipped[f"no value in {column.name}"] = table.lines[lost].tolist()
        keep &= ~column.missing
    if keep.sum() < 2:
        names = " and ".join(repr(column.name) for column in columns)
        raise FileError(
            f"at least 2 rows need values in {names}, but only {keep.sum()} can be used."
        )
    return [np.ma.getdata(column.values)[keep] for column in columns], skipped


def is_constant(values: NDArray[Any]) -> bool:
    present = np.ma.compressed(values)
    return bool((present == present[:1]).all())


def constant_warnings(used: Mapping[str, NDArray[Any]], consequence: str) -> list[str]:
    return [
        f"column {name!r} is constant in the rows used, {consequence}."
        for name, values in used.items()
        if is_constant(values)
    ]


def source(file: str, table: Table) -> str:
    return file if table.sheet is None else f"{file}, sheet {table.sheet}"


def rows_data(table: Table, used: int, skipped: Skipped) -> dict[str, Any]:
    return {
        "sheet": table.sheet,
        "header_row": table.header_line,
        "rows_used": used,
        "rows_skipped": sum(map(len, skipped.values())),
        "skipped": [{"reason": reason, "lines": lines} for reason, lines in skipped.items()],
        "notes": table.notes,
    }


def rows_text(table: Table, used: int, skipped: Skipped) -> str:
    text = [f"{used:,} rows used, {sum(map(len, skipped.values())):,} skipped"]
    text += [f"  {reason}: {places(table, lines)}" for reason, lines in skipped.items()]
    if table.header_line is None:
        text.append("The file was read as having no header; --header-row names one.")
    return "\n".join(text + table.notes)


def places(table: Table, lines: Sequence[int]) -> str:
    """Such as "2 (lines 7, 9)"."""
    shown = ", ".join(map(str, lines[:6])) + (", ..." if len(lines) > 6 else "")
    return f"{len(lines):,} ({table.unit}{'s' if len(lines) > 1 else ''} {shown})"
