"""The full ranking of a column, and one ranking in the order of another."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._ranks.buckets import (
    as_bits,
    assign_buckets,
    counters,
    index_type,
    map_buckets,
    map_with_cursors,
    sort_buckets,
)
from gridcop._runtime import thresholds
from gridcop._runtime.threads import map_runs, row_runs, thread_map
from gridcop.kernels import pairing
from gridcop.kernels import ranking as kernels
from gridcop.kernels.compiling import Counts, Flags, Index, Keys
from gridcop.kernels.pairing import take, translate

_BUCKET_ROWS = 1000  # so that a bucket is sorted within the fastest cache
_MOST_BUCKETS = 4096
_PARTS_BITS = 10  # so few parts that their cursors and last writes stay in the cache


class Ranking(NamedTuple):
    """`order` lists the rows from least to greatest, and `level` has each row's tie group.

    Group g holds the rows `order[bounds[g]:bounds[g + 1]]`. An untied value is a group of one.
    """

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


def rank_without_kernel(values: NDArray[Any]) -> Ranking:
    """`rank` for a short-lived process, in which NumPy may finish before a kernel has loaded."""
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


def restricted(rankings: Sequence[Ranking], keep: Flags) -> list[Ranking]:
    """The rankings cut down to the kept rows, of which there must be some, without a new sort."""
    new_row, found = np.empty_like(rankings[0].level), []
    n = kernels.renumber(keep, new_row)
    for ranking in rankings:
        order, level, bounds = _allocate(n + 1)
        groups = kernels.restrict(*ranking, new_row, order, level, bounds)
        found.append(Ranking(order[:n], level[1:], bounds[: groups + 1]))
    return found


def centred_ranks(ranking: Ranking, dtype: type = np.int64) -> NDArray[Any]:
    """For each row, twice its average rank less n + 1: whole numbers with a mean of 0."""
    return centred_group_ranks(ranking.bounds).astype(dtype, copy=False).take(ranking.level)


def centred_group_ranks(bounds: Index) -> Counts:
    """`centred_ranks` for each tie group."""
    return bounds[:-1].astype(np.int64) + bounds[1:] - bounds[-1]


def levels_along(x: Ranking, y: Ranking) -> Index:
    """The levels of y, with the rows sorted by x and then y."""
    n, levels = len(y.level), np.empty_like(y.level)
    if len(runs := row_runs(n)) == 1:
        pairing.levels_along(x.order, x.level, x.bounds, y.order, y.level, levels)
    elif x.groups == n:
        thread_map(lambda run: take(y.level, x.order[run], levels[run]), runs, n)
    else:
        _levels_along_tied(x, y, runs, levels)
    return levels


def groups_along(x: Ranking, y: Ranking) -> Index:
    """The levels of x, with the rows sorted by y. Rows that tie in y are in no set order."""
    groups = np.empty_like(x.level)
    map_runs(lambda run: take(x.level, y.order[run], groups[run]), len(groups))
    return groups


def _allocate(n: int) -> tuple[Index, Index, Index]:
    """One block for a ranking: a large one gets huge pages, and so far fewer page faults."""
    block = np.empty(3 * n + 1, index_type(n))
    return block[:n], block[n : 2 * n], block[2 * n :]


def _rank_in_buckets(
    bits: Keys, floating: int, keys: Keys, order: Index, level: Index, bounds: Index
) -> int:
    """Fill in the ranking of a long column. Returns the number of tie groups.

    On a very long one, writing each level straight to its row would miss the cache every time. So
    there the keys make a round trip: they are ranked by their places in the buckets, and the levels
    go back to the rows the way that the keys came.
    """
    n, round_trip = len(bits), len(bits) >= thresholds.ROUND_TRIP
    spread = assign_buckets(bits, floating, min(n // _BUCKET_ROWS + 1, _MOST_BUCKETS))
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


def _levels_along_tied(x: Ranking, y: Ranking, runs: list[slice], out: Index) -> None:
    """`levels_along` on threads: deal the rows to ranges of the groups of x, then within each."""
    n, shift = len(out), max(x.groups.bit_length() - _PARTS_BITS, 0)
    counts = counters(runs, ((x.groups - 1) >> shift) + 1)
    groups, pairs = out, np.empty((n, 2), out.dtype)  # `out` is free until the last step

    def count(k: int) -> None:
        take(x.level, y.order[runs[k]], groups[runs[k]])
        pairing.count_parts(groups[runs[k]], shift, counts[k])

    def deal(run: slice, cursor: Counts) -> None:
        level = y.level.item(y.order[run.start])
        pairing.deal_to_parts(groups[run], run.start, level, y.bounds, shift, cursor, pairs)

    thread_map(count, range(len(runs)), n)
    map_with_cursors(deal, runs, counts)
    cursor, ends = x.bounds.copy(), counts.sum(axis=0).cumsum()
    map_buckets(lambda run, own: pairing.deal_to_groups(pairs[run], cursor, out), ends)
