"""The flags that say what a file's losses are and what they weigh, and reading those losses."""

import argparse
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gridcop._cli import columns, memory, options
from gridcop._cli.report import Report, RowAccount, Skipped, file_title
from gridcop._data.cells.file_table import FileTable
from gridcop._data.losses.parts import Parts, as_parts
from gridcop._data.losses.request import BLANKS, VALUES, LossOptions, Purpose
from gridcop._data.losses.sources import FileSource
from gridcop._files.gaps import FirstLines
from gridcop._files.parquet import ParquetTable, require_dask_extra
from gridcop._risk.loss_table import read_weighted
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
    def left_out(self) -> columns.LeftOutColumns:
        return {x.which[0]: x.reason for x in self.losses.left_out if x.kind == "column"}

    def by_name(self, flag: str, pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
        """A flag's (risk, value) pairs as a dict, under the names as the file spells them."""
        found = {}
        for given, value in pairs:
            if (name := self._risk_or_total(flag, given)) in found:
                raise TableError(f"{flag} names {name!r} twice.")
            found[name] = value
        return found

    def _risk_or_total(self, flag: str, given: str) -> str:
        matches = [name for name in self.names if name.casefold() == given.casefold()]
        if not matches and given.casefold() == "total":
            return "total"
        name = matches[0] if len(matches) == 1 else self.table.full_name(given)
        if name not in self.names:
            raise TableError(
                f"{flag} names {name!r}, which is not among the risks. The risks are "
                f"{', '.join(self.names)}; --columns chooses others."
                + columns.left_out_sentence(self.left_out)
            )
        return name

    def report(self, what: str, data: dict[str, Any], *paragraphs: str) -> Report:
        """A result, between its title and the account of rows and columns."""
        left_out = (item for item in self.losses.left_out if item.kind != "column")
        skipped: Skipped = {x.reason: FirstLines(x.which, x.size) for x in left_out}
        self.table.notes[:] = dict.fromkeys([*self.losses.notes, *self.table.notes])
        rows = RowAccount(self.table, self.losses.losses.shape[0], skipped)
        title = f"{file_title(self.file, self.table)}: {what}"
        return Report(
            data={**data, "columns": self.names, "columns_left_out": self.left_out, **rows.data()},
            text=[title, *paragraphs, rows.text(*columns.left_out_lines(self.left_out))],
        )


def add_losses(parser: argparse.ArgumentParser) -> None:
    title = "what the losses are (needed only where it is doubtful)"
    add = parser.add_argument_group(title).add_argument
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


def add_weights(parser: argparse.ArgumentParser) -> None:
    about = "what each risk is multiplied by: one for all, one for each, or as NAME=WEIGHT"
    parser.add_argument("--weights", nargs="+", action=_AddWeights, metavar="W", help=about)
    options.allow_negative_values(parser)


class _AddWeights(argparse.Action):
    """Keeps pairs of a name, which may be empty, and a weight."""

    def __call__(self, parser: Any, args: Any, values: Any, option_string: Any = None) -> None:
        words = values[0].split(",") if len(values) == 1 else values
        try:
            pairs = [(n, options.fraction(w)) for n, _, w in (t.rpartition("=") for t in words)]
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None
        args.weights = [*(args.weights or ()), *pairs]
        if len({bool(name) for name, _ in args.weights}) > 1:
            raise argparse.ArgumentError(self, "name the column of every weight, or of none")
        names = [name for name, _ in args.weights if name]
        if len(set(names)) < len(names):
            raise argparse.ArgumentError(self, "name each column once")


def read(args: argparse.Namespace, for_model: bool) -> FileRisks:
    """The losses in FILE. Out of core, a model can be fitted only to their sums by period."""
    given = {
        name: getattr(args, name) for name in ("values", "blanks", "period", "risk", "periods")
    }
    asked = LossOptions(args.columns or None, **given, weights=_weights(args))
    table = options.open_table(args, asked.names)
    parts = as_parts(table, "the file", table.settings)
    if cause := memory.shortage(args, table, columns.count(table, args.columns)):
        if for_model and not args.period:
            memory.refuse("fitting a copula", cause, _WAY_OUT)
        if getattr(args, "plot", None) and not args.period:
            memory.refuse("--plot", cause, "Leave it out.")
        parts = _in_chunks(args, table)
        table.notes.append(f"Computed out of core: {cause}.")
    purpose = Purpose(most_risks=MAX_JOINT_COLUMNS if for_model else None)
    losses, found = read_weighted(parts, asked, purpose)
    names = [str(label) for label in losses.labels or ()]
    risks = FileRisks(args.file, table, losses, dict(zip(names, found.tolist(), strict=True)))
    columns.require_two_rows(names, losses.losses.shape[0])
    # Here the core knows the columns by the file's names, so its warning can be shown.
    warnings.simplefilter("always", ConstantInputWarning)
    return risks


def _in_chunks(args: argparse.Namespace, table: FileTable) -> Parts:
    assert isinstance(table, ParquetTable)
    require_dask_extra("Capital out of core", "dask.array")
    import dask

    pieces = table.parts()
    largest = max(piece.size for piece in pieces) * max(columns.count(table, args.columns), 2)
    args.cluster.for_chunks(memory.threads_for(largest // 2))
    head = FileSource(pieces[0])
    head.notes = table.notes
    return Parts(head, [dask.delayed(FileSource)(piece) for piece in pieces])


def _weights(args: argparse.Namespace) -> Any:
    """The weights as the core takes them: by name, in order, or one for all risks."""
    if (pairs := getattr(args, "weights", None)) is None:
        return None
    if pairs[0][0]:
        return dict(pairs)
    return [weight for _, weight in pairs] if pairs[1:] else pairs[0][1]
