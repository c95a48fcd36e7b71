"""The flags that say what a file's losses are, and the account of all else in it."""

import argparse
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gridcop._cli import capacity, columns, options, rows, weights
from gridcop._cli.report import Report
from gridcop._data.cells.table import FileTable
from gridcop._data.parts import Parts, as_parts
from gridcop._data.request import BLANKS, VALUES, Options, Use
from gridcop._data.sources import FileSource
from gridcop._files.parquet.census import FirstLines
from gridcop._files.parquet.extra import require_dask_extra
from gridcop._files.parquet.table import ParquetTable
from gridcop._risk.tables import read_weighted
from gridcop.errors import ConstantInputWarning, TableError
from gridcop.limits import MAX_JOINT_COLUMNS
from gridcop.records import LossTable

_WAY_OUT = (
    "If the rows are scenarios, gridcop capital --family historical takes any number of them. "
    "For a model, use a sample of the rows or more memory."
)


@dataclass(frozen=True)
class FileRisks:
    """The losses in a file, and the weight of each risk."""

    file: str
    table: FileTable
    losses: LossTable
    weights: dict[str, float]

    @property
    def names(self) -> list[str]:
        return list(self.weights)

    @property
    def left_out(self) -> columns.LeftOut:
        return {x.which[0]: x.reason for x in self.losses.left_out if x.kind == "column"}

    def by_name(self, flag: str, pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
        """What a flag says of some risks, under their names as the file spells them."""
        found = {}
        for given, value in pairs:
            own = [name for name in self.names if name.casefold() == given.casefold()]
            if not own and given.casefold() == "total":
                name = "total"
            elif (
                name := own[0] if len(own) == 1 else self.table.full_name(given)
            ) not in self.names:
                others = f" Left out: {columns.listing(self.left_out)}." * bool(self.left_out)
                raise TableError(
                    f"{flag} names {name!r}, which is not among the risks. The risks are "
                    f"{', '.join(self.names)}; --columns chooses others.{others}"
                )
            if name in found:
                raise TableError(f"{flag} names {name!r} twice.")
            found[name] = value
        return found

    def report(self, what: str, data: dict[str, Any], *paragraphs: str) -> Report:
        """A result, between its title and the account of rows and columns."""
        left_out = (item for item in self.losses.left_out if item.kind != "column")
        skipped: rows.Skipped = {x.reason: FirstLines(x.which, x.size) for x in left_out}
        self.table.notes[:] = dict.fromkeys([*self.losses.notes, *self.table.notes])
        counted = self.table, self.losses.losses.shape[0], skipped
        account = [rows.rows_text(*counted)]
        if self.left_out:
            account.append(f"Columns left out: {columns.listing(self.left_out)}")
        chosen = {"columns": self.names, "columns_left_out": self.left_out}
        return Report(
            data={**data, **chosen, **rows.rows_data(*counted)},
            text=[f"{rows.source(self.file, self.table)}: {what}", *paragraphs, "\n".join(account)],
        )


def add_losses(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "what the losses are (needed only where it is doubtful)"
    ).add_argument
    about = "the risks (default: all numbers but dates, identifiers and totals)"
    add("--columns", nargs="+", default=[], metavar="COL", help=about)
    about = "returns have gains positive; of prices, the loss is the relative fall"
    add("--values", type=str.lower, choices=VALUES, help=about)
    add("--blanks", type=str.lower, choices=BLANKS, help="what a blank cell means")
    about = "sum the rows of each period: a column, or year, quarter or month, or a column and one"
    add("--period", nargs="+", metavar="COL", help=f"{about} of those")
    about = "how many periods there are (default: from the first to the last)"
    add("--periods", type=int, metavar="N", help=about)
    add("--risk", metavar="COL", help="a column that says which risk a row belongs to")


def read(args: argparse.Namespace, for_model: bool) -> FileRisks:
    """Out of core, only the rows themselves can be used, or else their sums by period."""
    said = {name: getattr(args, name) for name in ("values", "blanks", "period", "risk", "periods")}
    asked = Options(args.columns or None, **said, weights=weights.given(args))
    table = options.open_table(args, asked.names)
    parts = as_parts(table, "the file", table.settings)
    if cause := capacity.shortage(args, table, columns.width(table, args.columns)):
        if for_model and not args.period:
            capacity.refuse("fitting a copula", cause, _WAY_OUT)
        if getattr(args, "plot", None) and not args.period:
            capacity.refuse("--plot", cause, "Leave it out.")
        parts = _in_chunks(args, table)
        table.notes.append(f"Computed out of core: {cause}.")
    use = Use(most_risks=MAX_JOINT_COLUMNS if for_model else None)
    losses, found = read_weighted(parts, asked, use)
    names = [str(label) for label in losses.labels or ()]
    risks = FileRisks(args.file, table, losses, dict(zip(names, found.tolist(), strict=True)))
    rows.require_two_rows(names, losses.losses.shape[0])
    # Here the core knows the columns by the file's names, so its warning can be shown.
    warnings.simplefilter("always", ConstantInputWarning)
    return risks


def _in_chunks(args: argparse.Namespace, table: FileTable) -> Parts:
    assert isinstance(table, ParquetTable)
    require_dask_extra("Capital out of core", "dask.array")
    import dask

    pieces = table.parts()
    largest = max(piece.size for piece in pieces) * max(columns.width(table, args.columns), 2)
    args.cluster.for_chunks(capacity.threads_for(largest // 2))
    head = FileSource(pieces[0])
    head.notes = table.notes
    return Parts(head, [dask.delayed(FileSource)(piece) for piece in pieces])
