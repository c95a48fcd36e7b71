"""One column's levels in the order of another (see `kernels.pairing`)."""

import numpy as np

from gridcop._engine.ranking import Ranking
from gridcop._engine.sharing import counters, map_buckets, map_with_cursors
from gridcop._runtime.threads import row_runs, thread_map
from gridcop.kernels import pairing as kernels
from gridcop.kernels.compiling import Counts, Index
from gridcop.kernels.pairing import take

_PARTS_BITS = 10  # so few parts that their cursors and last writes stay in the cache


def levels_along(x: Ranking, y: Ranking) -> Index:
    """The levels of y, with the rows sorted by x and then y."""
    n, levels = len(y.level), np.empty_like(y.level)
    if len(runs := row_runs(n)) == 1:
        kernels.levels_along(x.order, x.level, x.bounds, y.order, y.level, levels)
    elif x.groups == n:
        thread_map(lambda run: take(y.level, x.order[run], levels[run]), runs, n)
    else:
        _deal_in_two_steps(x, y, runs, levels)
    return levels


def _deal_in_two_steps(x: Ranking, y: Ranking, runs: list[slice], out: Index) -> None:
    n, shift = len(out), max(x.groups.bit_length() - _PARTS_BITS, 0)
    counts = counters(runs, ((x.groups - 1) >> shift) + 1)
    groups, pairs = out, np.empty((n, 2), out.dtype)  # `out` is free until the last step

    def count(k: int) -> None:
        take(x.level, y.order[runs[k]], groups[runs[k]])
        kernels.count_parts(groups[runs[k]], shift, counts[k])

    def deal(run: slice, cursor: Counts) -> None:
        level = y.level.item(y.order[run.start])
        kernels.deal_to_parts(groups[run], run.start, level, y.bounds, shift, cursor, pairs)

    thread_map(count, range(len(runs)), n)
    map_with_cursors(deal, runs, counts)
    cursor, ends = x.bounds.copy(), counts.sum(axis=0).cumsum()
    map_buckets(lambda run, own: kernels.deal_to_groups(pairs[run], cursor, out), ends)
