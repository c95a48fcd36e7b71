"""The full ranking of one column."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._engine.buckets import as_bits, spread_column
from gridcop._engine.sharing import map_with_cursors
from gridcop._engine.sorting import index_type, sort_buckets
from gridcop._runtime import thresholds
from gridcop._runtime.threads import map_runs, row_runs, thread_map
from gridcop.kernels import ranking as kernels
from gridcop.kernels.compiling import Counts, Flags, Index, Keys
from gridcop.kernels.pairing import translate

_BUCKET_ROWS = 1000  # so that a bucket is sorted within the fastest cache
_MOST_BUCKETS = 4096


class Ranking(NamedTuple):
    """`order` sorts the rows, `level` is each row's tie group, and `bounds` the groups' ranks."""

    order: Index
    level: Index
    bounds: Index

    @property
    def groups(self) -> int:
        return len(self.bounds) - 1

    def moved(self, rows: Index) -> "Ranking":
        """The ranking once each row i has moved to `rows[i]`."""
        level = np.empty_like(self.level)
        level[rows] = self.level
        return Ranking(rows.astype(level.dtype).take(self.order), level, self.bounds)


def restricted(rankings: Sequence[Ranking], keep: Flags) -> list[Ranking]:
    """The rankings of one or more kept rows, without ranking again."""
    new_row, found = np.empty_like(rankings[0].level), []
    n = kernels.renumber(keep, new_row)
    for ranking in rankings:
        order, level, bounds = _allocate(n + 1)
        groups = kernels.restrict(*ranking, new_row, order, level, bounds)
        found.append(Ranking(order[:n], level[1:], bounds[: groups + 1]))
    return found


def rank(values: NDArray[Any]) -> Ranking:
    """Rank one or more float64 or int64 values, none of them NaN."""
    bits, floating = as_bits(values)
    n = len(bits)
    order, level, bounds = _allocate(n)
    if n < thresholds.BUCKET_RANKING:
        groups = kernels.rank_short(bits, floating, order, level, bounds)
    elif kernels.copy_if_sorted(bits, floating, keys := np.empty(n, np.int64), order):
        groups = _group_ties(keys, order, level, bounds)
    else:
        groups = _rank_in_buckets(bits, floating, keys, order, level, bounds)
    return Ranking(order, level, bounds[: groups + 1])


def rank_once(values: NDArray[Any]) -> Ranking:
    """`rank`, for a process that ranks little else: a sort can end before a kernel has loaded."""
    n = len(values)
    if n >= thresholds.WORTH_LOADING:
        return rank(values)
    order, level, bounds = _allocate(n)
    order[:] = np.argsort(values)
    ascending = values[order]
    steps = np.append(True, ascending[1:] != ascending[:-1])
    level[order] = steps.cumsum() - 1
    groups = int(steps.sum())
    bounds[:groups], bounds[groups] = np.flatnonzero(steps), n
    return Ranking(order, level, bounds[: groups + 1])


def _rank_in_buckets(
    bits: Keys, floating: int, keys: Keys, order: Index, level: Index, bounds: Index
) -> int:
    """Writing each level straight to its row would miss the cache every time on a long column.

    So there the keys make a round trip: they are ranked by their places in the buckets, and the
    levels go back to the rows the way that the keys came.
    """
    n, round_trip = len(bits), len(bits) >= thresholds.ROUND_TRIP
    spread = spread_column(bits, floating, min(n // _BUCKET_ROWS + 1, _MOST_BUCKETS))
    codes, rows = spread.codes, order[:0] if round_trip else order

    def scatter(run: slice, cursor: Counts) -> None:
        kernels.scatter_keys(bits[run], floating, codes[run], run.start, cursor, keys, rows)
        if round_trip:
            kernels.count_from(run.start, order[run])

    map_with_cursors(scatter, spread.runs, spread.counts)
    sort_buckets(keys, order, np.cumsum(spread.counts.sum(axis=0)))
    if not round_trip:
        return _group_ties(keys, order, level, bounds)
    placed = np.empty_like(level)
    groups = _group_ties(keys, order, placed, bounds)

    def retrace(run: slice, cursor: Counts) -> None:
        kernels.swap_levels_for_rows(codes[run], run.start, cursor, placed, level[run])

    map_with_cursors(retrace, spread.runs, spread.counts)
    map_runs(lambda run: translate(placed, order[run]), n)
    return groups


def _group_ties(keys: Keys, order: Index, level: Index, bounds: Index) -> int:
    """Threads take whole tie groups of the sorted keys. Returns the number of groups."""
    n = len(keys)
    if len(runs := row_runs(n)) == 1:
        return kernels.group_ties(keys, order, 0, 0, level, bounds)
    starts = np.searchsorted(keys, [keys[run.start] for run in runs]).tolist()
    runs = [slice(*edges) for edges in pairwise(dict.fromkeys([*starts, n]))]
    firsts = [0, *accumulate(thread_map(lambda run: kernels.count_groups(keys[run]), runs[:-1], n))]

    def group(k: int) -> int:
        run = runs[k]
        return kernels.group_ties(keys[run], order[run], run.start, firsts[k], level, bounds)

    return thread_map(group, range(len(runs)), n)[-1]


def _allocate(n: int) -> tuple[Index, Index, Index]:
    """One block for a ranking: a large one gets huge pages, and so far fewer page faults."""
    block = np.empty(3 * n + 1, index_type(n))
    return block[:n], block[n : 2 * n], block[2 * n :]
