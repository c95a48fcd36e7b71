"""What an estimator provides, and `estimate`, which runs one on the columns that a user gives.

A new estimator subclasses `RankEstimator` if it needs the ranks, `ContingencyEstimator` if it also
has a formula for a contingency table, or `BinnedEstimator` if it needs only the counts on a grid.
The last kind also works on Dask columns.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gridcop._data.column import Column, warn_if_constant
from gridcop._data.messages import listed, warn_doubtful
from gridcop._data.tables import as_pair, check_nan_policy
from gridcop._ranks.binning import Binning, Classes, bin_ranking, bin_values, joint_counts
from gridcop._ranks.buckets import as_bits
from gridcop._ranks.contingency import ContingencyTable, contingency_table
from gridcop._ranks.ranking import Ranking, rank
from gridcop._ranks.tabulation import tabulate
from gridcop._runtime import thresholds
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Counts, Index, Keys, Matrix

_Prepared = TypeVar("_Prepared")
_FLOAT64 = np.dtype(np.float64)


class Estimator(ABC, Generic[_Prepared]):
    """A measure in two steps, so that a column is ranked or binned once for all its pairs.

    `prepare` is the step for one column, and `value` that for a pair. Columns come without missing
    values, of one length, and not constant. The other methods have defaults.

    Two kernels are optional, and only save time. `of_short` measures two short arrays of floats in
    one call (see `kernels.short`), and `of_windows` many windows at once (see `kernels.rolling`).
    """

    symmetric = False  # whether swapping x and y keeps the value
    of_short: Callable[[Keys, Keys], float] | None = None

    def prepare(self, column: Column) -> _Prepared:
        return self.from_ranking(column, rank(column.values))

    @abstractmethod
    def from_ranking(self, column: Column, ranking: Ranking) -> _Prepared:
        """What `prepare` gives, for a column that is already ranked."""

    @abstractmethod
    def value(self, x: _Prepared, y: _Prepared) -> float: ...

    def check_size(self, n: int) -> None:
        """Refuse, before any work, a sample that the options do not suit."""

    def warn_if_doubtful(self, n: int, columns: Sequence[Column]) -> None:
        """Warn if a value from n rows could mislead. `columns` is empty if they are not at hand."""

    def measure(self, x: Column, y: Column) -> float:
        """Both steps, for a single pair."""
        return self.value(*thread_map(self.prepare, (x, y), len(x.values)))

    def both_ways(self, x: _Prepared, y: _Prepared) -> tuple[float, float]:
        """The value for (x, y), and that for (y, x)."""
        forward = self.value(x, y)
        return forward, forward if self.symmetric else self.value(y, x)

    def matrix(self, columns: Sequence[_Prepared], n: int, split: int = 0) -> Matrix:
        """The value for each pair of columns, of n rows each.

        With a `split`, only the pairs of one column before it and one from it on need be filled.
        """
        d = len(columns)
        out = np.zeros((d, d))

        def fill_row(i: int) -> None:
            for j in range(split or i, d):
                out[i, j], out[j, i] = self.both_ways(columns[i], columns[j])

        thread_map(fill_row, range(split or d), n * d)
        return out


class RankEstimator(Estimator[Ranking]):
    """A measure that needs only the full rankings. `centred_ranks` gives their average ranks."""

    def from_ranking(self, column: Column, ranking: Ranking) -> Ranking:
        return ranking


class ContingencyEstimator(RankEstimator):
    """A measure that a contingency table gives too, with the same bits as the rankings."""

    @abstractmethod
    def of_table(self, table: ContingencyTable) -> float: ...

    def measure(self, x: Column, y: Column) -> float:
        table = contingency_table(x.values, y.values)
        return super().measure(x, y) if table is None else self.of_table(table)


class BinnedEstimator(Estimator[Binning]):
    """A measure that needs only the joint counts on a grid, and so no full ranking."""

    @abstractmethod
    def lines(self, n: int) -> Counts:
        """The ascending ranks, from 0, through which the grid lines pass."""

    @abstractmethod
    def of_counts(self, counts: Index, x: Classes, y: Classes) -> float: ...

    def both_lines(self, n: int) -> list[Counts]:
        return [self.lines(n)] * 2

    def prepare(self, column: Column) -> Binning:
        return bin_values(column.values, self.lines(len(column.values)))

    def from_ranking(self, column: Column, ranking: Ranking) -> Binning:
        return bin_ranking(ranking, self.lines(len(ranking.level)))

    def value(self, x: Binning, y: Binning) -> float:
        return self.of_counts(joint_counts(x, y), x.classes, y.classes)

    def both_ways(self, x: Binning, y: Binning) -> tuple[float, float]:
        return self.both_of_counts(joint_counts(x, y), x.classes, y.classes)

    def both_of_counts(self, counts: Index, x: Classes, y: Classes) -> tuple[float, float]:
        forward = self.of_counts(counts, x, y)
        return forward, forward if self.symmetric else self.of_counts(counts.T.copy(), y, x)


def estimate(estimator: Estimator[Any], x: ArrayLike, y: ArrayLike, nan_policy: str) -> float:
    """Check the columns and measure them. NaN if one is constant, or a NaN is propagated."""
    if estimator.of_short and (plain := _short_floats(x, y)):
        check_nan_policy(nan_policy)
        if not math.isnan(value := estimator.of_short(*plain)):
            return value
    if isinstance(estimator, BinnedEstimator):  # only these work out of core
        table = tabulate(x, y, estimator.both_lines, nan_policy, estimator.warn_if_doubtful)
        return math.nan if table is None or table.constant else estimator.of_counts(*table[:3])
    pair = as_pair(x, y, nan_policy)
    if pair is None or warn_if_constant(*pair):
        return math.nan
    estimator.warn_if_doubtful(len(pair[0].values), pair)
    return estimator.measure(*pair)


def _short_floats(x: Any, y: Any) -> tuple[Keys, Keys] | None:
    """The bits of two short arrays of floats that pair up, which need no further check."""
    are_floats = type(x) is type(y) is np.ndarray and x.dtype == y.dtype == _FLOAT64
    if are_floats and x.ndim == y.ndim == 1 and 1 < len(x) == len(y) < thresholds.SINGLE_KERNEL:
        return as_bits(np.ascontiguousarray(x))[0], as_bits(np.ascontiguousarray(y))[0]
    return None


def prepare_all(
    estimators: Sequence[Estimator[Any]], *pair: Column, rankings: Sequence[Ranking] = ()
) -> list[tuple[Any, ...]]:
    """The two columns as each estimator needs them, from one ranking of each."""
    n = len(pair[0].values)
    for estimator in estimators:
        estimator.check_size(n)

    def prepare(side: int) -> list[Any]:
        ranking = rankings[side] if rankings else rank(pair[side].values)
        return [estimator.from_ranking(pair[side], ranking) for estimator in estimators]

    return list(zip(*thread_map(prepare, range(len(pair)), n), strict=True))


def warn_of_heavy_ties(columns: Sequence[Column]) -> None:
    """For the `warn_if_doubtful` of a measure that averages over all orders of tied rows."""
    if names := list(dict.fromkeys(c.name for c in columns if 0 < c.majority_share() < 1)):
        warn_doubtful(
            "One value fills most of $name. Such ties pull footrule, gini, blomqvist and zeta1 far "
            "towards 0, however strong the dependence. Tau and xi allow for ties.",
            name=listed(names),
        )
