"""The methods "chatterjee" and "neighbor" of xi, which compare each row with an adjacent one.

Chatterjee's coefficient takes the next row in order of x, and Azadkia and Chatterjee's the nearest.
Only the latter extends to several columns and to unordered categories: see `neighbor_xi`.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gridcop._data.categories import as_explanatory, is_unordered
from gridcop._data.column import Categories, Column, warn_if_constant
from gridcop._data.containers import is_dask
from gridcop._data.messages import warn
from gridcop._data.tables import as_group, complete_groups, is_table
from gridcop._measures.estimator import ContingencyEstimator, Estimator
from gridcop._ranks.buckets import bucket_runs
from gridcop._ranks.contingency import ContingencyTable
from gridcop._ranks.neighbors import Axis, mean_drops
from gridcop._ranks.ranking import Ranking, centred_ranks, levels_along, rank
from gridcop._runtime import thresholds
from gridcop._runtime.threads import map_runs, thread_map
from gridcop.errors import ConstantInputWarning
from gridcop.kernels import chatterjee as kernels
from gridcop.kernels import rolling, short
from gridcop.kernels.compiling import Index, Vector

_BLOCK = 2**15  # tie groups whose distances are compared at a time, within the cache


class Chatterjee(ContingencyEstimator):
    """Chatterjee's coefficient, averaged over all orders of the rows that tie in x."""

    of_windows = staticmethod(rolling.chatterjee)
    of_short = staticmethod(short.chatterjee)

    def value(self, x: Ranking, y: Ranking) -> float:
        ranks, n = ranks_along(x, y), len(x.level)
        if n < thresholds.THREADED:
            return kernels.chatterjee_xi(ranks, x.bounds, y.bounds)
        if x.groups < n:
            gaps = _sum_over_groups(partial(kernels.successor_gaps, ranks, x.bounds), x)
        else:
            gaps = sum(map_runs(lambda run: kernels.steps(ranks[run.start : run.stop + 1]), n))
        return 1 - gaps / (2 * rank_spread(y))

    def of_table(self, table: ContingencyTable) -> float:
        return 1 - kernels.tabled_gaps(*table) / (2 * kernels.rank_spread(table.y_bounds))


class _NeighborRanking(NamedTuple):
    """A ranking, and which adjacent tie group is nearer to each: -1 below, 1 above, 0 neither."""

    ranking: Ranking
    nearer: Index

    def moved(self, rows: Index) -> "_NeighborRanking":
        return _NeighborRanking(self.ranking.moved(rows), self.nearer)


class Neighbor(Estimator[_NeighborRanking]):
    """Azadkia and Chatterjee's coefficient for one column, with distances on its own scale."""

    def from_ranking(self, column: Column, ranking: Ranking) -> _NeighborRanking:
        nearer, firsts = np.empty(ranking.groups, np.int8), ranking.bounds[:-1]
        nearer[0], nearer[-1] = 1, -1

        def compare(start: int) -> None:
            gaps = _distances(column, ranking.order.take(firsts[start : start + _BLOCK + 2]))
            above, below = gaps[:-1] > gaps[1:], gaps[:-1] < gaps[1:]
            nearer[start + 1 : start + len(gaps)] = above.view(np.int8) - below.view(np.int8)

        thread_map(compare, range(0, ranking.groups - 2, _BLOCK), ranking.groups)
        return _NeighborRanking(ranking, nearer)

    def value(self, x: _NeighborRanking, y: _NeighborRanking) -> float:
        return self.of_rankings(x, y.ranking)

    def measure(self, x: Column, y: Column) -> float:
        """For a single direction, the distances within y are not needed."""
        first, second = thread_map(rank, (x.values, y.values), len(x.values))
        return self.of_rankings(self.from_ranking(x, first), second)

    def of_rankings(self, x: _NeighborRanking, y: Ranking) -> float:
        ranks = ranks_along(x.ranking, y)
        drops = partial(kernels.neighbor_drops, ranks, x.ranking.bounds, x.nearer)
        return 1 - _sum_over_groups(drops, x.ranking) / rank_spread(y)


def needs_neighbors(x: Any, y: Any) -> bool:
    """Whether only `neighbor_xi` can take these. A table of one column must come as that column."""
    return any(not is_dask(data) and is_table(data) for data in (x, y)) or is_unordered(x)


def neighbor_xi(x: Any, y: Any, nan_policy: str) -> float:
    """Ansari and Fuchs's T, which for one response is Azadkia and Chatterjee's coefficient."""
    groups = complete_groups(nan_policy, as_group(y, "y"), as_group(x, "x", as_explanatory))
    if groups is None or warn_if_constant(*groups[0]) or not (axes := axes_of(groups[1])):
        return math.nan
    responses = [Axis(column) for column in groups[0]]
    with_x = without_x = 0.0
    for k, response in enumerate(responses):
        with_x += joint_xi([*axes, *responses[:k]], response.ranking)
        without_x += joint_xi(responses[:k], response.ranking) if k else 0.0
    return (with_x - without_x) / (len(responses) - without_x)


def axes_of(columns: Sequence[Column]) -> list[Axis]:
    """The columns without constants and identifiers, which tell nothing. Warns if none is left."""
    axes = [Axis(c) for c in columns if not (c.is_constant() or _identifies_rows(c))]
    if not axes and not warn_if_constant(*columns):
        warn(
            ConstantInputWarning(
                "No two rows share a category of $name, as with identifiers, so dependence is "
                "undefined.",
                name=columns[0].name,
            )
        )
    return axes


def _identifies_rows(column: Column) -> bool:
    return isinstance(column, Categories) and not column.has_at_most(len(column.values) - 1)


def joint_xi(axes: Sequence[Axis], y: Ranking) -> float:
    """Xi of y on all the axes together, averaged over equally near neighbours."""
    if len(axes) == 1 and axes[0].is_ordered:
        single, ranks = Neighbor(), Column("x", centred_ranks(axes[0].ranking))
        return single.of_rankings(single.from_ranking(ranks, axes[0].ranking), y)
    drops = mean_drops(axes, y.bounds[1:].astype(np.int64)[y.level])
    return 1 - float(np.sort(drops).sum()) / rank_spread(y)  # sorted, so row order changes no bit


def ranks_along(x: Ranking, y: Ranking) -> Index:
    """The ranks of y, up to a constant, with the rows sorted by x and then y."""
    ranks = levels_along(x, y)
    if y.groups < len(ranks):
        map_runs(lambda run: kernels.levels_to_ranks(ranks[run], y.bounds), len(ranks))
    return ranks


def rank_spread(y: Ranking) -> float:
    """The denominator of every rank estimator of xi."""
    return kernels.rank_spread(y.bounds)


def _sum_over_groups(fill: Callable[[int, Vector], None], x: Ranking) -> float:
    """Threads fill in the terms of whole tie groups. One adds them, so the bits do not vary."""
    terms = np.empty(x.groups)
    thread_map(lambda run: fill(run.start, terms[run]), bucket_runs(x.bounds[1:]), len(x.level))
    return kernels.sum_in_order(terms)


def _distances(column: Column, rows: Index) -> Index:
    """The distances between the rising values of some rows: exact, unless they are floats."""
    distinct = column.values.take(rows)
    if column.levels is not None:
        return np.diff(column.levels[distinct])
    if distinct.dtype.kind == "i":
        return np.diff(distinct.view(np.uint64))
    with np.errstate(over="ignore"):
        gaps = np.diff(distinct)
    finite = np.isfinite(distinct)
    gaps[finite[:-1] & finite[1:] & np.isinf(gaps)] = np.finfo(np.float64).max
    return gaps
