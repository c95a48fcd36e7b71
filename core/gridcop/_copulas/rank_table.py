"""A table as every fit sees it: each entry's interval of ranks, with the rows in a fixed order."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gridcop._data.column import Column
from gridcop._data.labels import Labels
from gridcop._data.losses.reading import refuse_totals_and_identifiers
from gridcop._data.options import check_choice
from gridcop._data.tables import as_table
from gridcop._ranks.ranking import rank_without_kernel
from gridcop._runtime.threads import thread_map
from gridcop.errors import MissingValuesError, OutOfRangeError, TooFewPairsError
from gridcop.kernels.compiling import Flags, Index, Matrix
from gridcop.limits import MAX_JOINT_COLUMNS, MAX_JOINT_ROWS
from gridcop.records import LossTable


class RankTable(NamedTuple):
    """Two d x n arrays of int32: how many values of its column lie below an entry, and up to it.

    The rows are sorted, so nothing that is computed from them depends on the table's row order.
    """

    below: Index
    up_to: Index
    labels: Labels

    @property
    def rows(self) -> int:
        return int(self.below.shape[1])

    @property
    def varying(self) -> Flags:
        """Which columns are not constant."""
        return self.below.max(axis=1) > 0

    def pseudo_observations(self) -> Matrix:
        """Average ranks over n + 1, as d x n."""
        return (self.below + (self.up_to + 1.0)) / (2 * (self.rows + 1))

    def reflected(self, columns: Flags) -> RankTable:
        """With the ranks of these columns reversed."""
        flags, n = columns[:, None], self.rows
        below = np.where(flags, n - self.up_to, self.below)
        return RankTable(below, np.where(flags, n - self.below, self.up_to), self.labels)

    def take(self, columns: Any) -> RankTable:
        """Only the columns that a mask or positions select."""
        kept, (_, names, library) = np.arange(len(self.below))[columns], self.labels
        labels = Labels(len(kept), names and tuple(names[j] for j in kept), library)
        return RankTable(self.below[kept], self.up_to[kept], labels)


def as_rank_table(table: Any, nan_policy: str, to_fit: bool = False) -> RankTable:
    """Check a table and rank its complete rows."""
    check_choice("nan_policy", nan_policy, ("raise", "omit"))  # a copula cannot be NaN
    if shape := known_shape(table):
        check_joint_size(*shape)
    checked = as_table(table)
    n, d = len(checked.columns[0].values), len(checked.columns)
    check_joint_size(n, d)
    columns = _complete_rows(checked.columns, nan_policy)
    labels = Labels.of(table, checked.labels, d)
    if to_fit and not isinstance(table, LossTable):
        refuse_totals_and_identifiers(table, "table")
    return rank_table(columns, labels)


def rank_table(columns: list[Column], labels: Labels) -> RankTable:
    """Rank columns of one length that have no missing values."""
    d, n = len(columns), len(columns[0].values)
    below, up_to = np.empty((2, d, n), np.int32)

    def fill(j: int) -> None:
        ranking = rank_without_kernel(columns[j].values)
        below[j], up_to[j] = ranking.bounds[ranking.level], ranking.bounds[1:][ranking.level]

    thread_map(fill, range(d), n * d)
    untied = (up_to[0] - below[0] == 1).all()
    order = np.argsort(below[0]) if untied else np.lexsort(below[::-1])
    return RankTable(below.take(order, axis=1), up_to.take(order, axis=1), labels)


def known_shape(table: Any) -> tuple[int, int] | None:
    """Its rows and columns if it states them, so that a large table is refused before any work."""
    shape: Any = getattr(table.losses if isinstance(table, LossTable) else table, "shape", ())
    return shape if len(shape) == 2 and isinstance(shape[0], int) else None


def check_joint_size(rows: int, columns: int) -> None:
    if columns < 2:
        raise OutOfRangeError(f"A copula needs at least 2 columns, but the table has {columns}.")
    if columns > MAX_JOINT_COLUMNS:
        raise OutOfRangeError(
            f"The table has {columns:,} columns, past the limit of {MAX_JOINT_COLUMNS:,} for a "
            "copula. Add up similar risks, or transpose it if its rows are the risks."
        )
    if rows > MAX_JOINT_ROWS:
        raise OutOfRangeError(
            f"The table has {rows:,} rows, past the limit of {MAX_JOINT_ROWS:,} for a fit. "
            "So many rows need no model: pass them to $call.",
            call="capital",
        )


def _complete_rows(columns: list[Column], nan_policy: str) -> list[Column]:
    n = len(columns[0].values)
    gaps = [(column.name, column.missing) for column in columns if column.missing is not None]
    if gaps and nan_policy == "raise":
        name, missing = gaps[0]
        raise MissingValuesError(
            "$name has missing values ($count, the first at position $position). "
            "Pass $setting to drop their rows.",
            name=name,
            count=int(missing.sum()),
            position=int(missing.argmax()),
            setting=("nan_policy", "omit"),
        )
    complete = ~np.any([missing for _, missing in gaps] or np.zeros((1, n), bool), axis=0)
    if (count := int(complete.sum())) < 2:
        raise TooFewPairsError(
            f"At least 2 complete rows are needed, but the table has {count} of {n}."
        )
    return [column.take(complete) for column in columns] if gaps else columns
