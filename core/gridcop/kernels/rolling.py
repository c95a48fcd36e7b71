"""Measures of many short windows in one call. Row k of each stacked array is window k."""

import numpy as np

from . import spearman
from .binning import classify_ranking
from .buckets import key_of
from .chatterjee import chatterjee_xi, levels_to_ranks
from .compiling import Counts, Flags, Index, Keys, Vector, kernel, signed, unsigned
from .default_xi import (
    all_cuts,
    auto_xi,
    has_few_unusual,
    over_ceiling,
    scales,
    summarize_side_by_side,
    weigh_widths,
)
from .grid import corner_mass, count_pairs, grid_xi
from .kendall import tau_of_levels
from .pairing import levels_along
from .ranking import group_ties, rank_short
from .spearman import correlation, score_products, score_squares

Stack = tuple[Index, Index, Index, Counts]  # order, level, bounds, and the number of groups
_WIDEST_COMPARED = 27  # the widest strip in which comparing all pairs of rows pays


@kernel
def rank_windows(bits: Keys, floating: int, starts: Counts, stack: Stack) -> None:
    order, level, bounds, groups = stack
    n = order.shape[1]
    keys = np.empty((2, n), np.int64)
    for k, start in enumerate(starts):
        window, own = bits[start : start + n], keys[k % 2]
        if k and start == starts[k - 1] + 1:
            new = key_of(window[-1], floating)
            _slide(
                keys[1 - k % 2], order[k - 1], level[k - 1, 0], bounds[k - 1], new, own, order[k]
            )
            groups[k] = group_ties(own, order[k], signed(0), signed(0), level[k], bounds[k])
        else:
            groups[k] = rank_short(window, floating, order[k], level[k], bounds[k])
            for i in range(n):
                own[i] = key_of(window[order[k, i]], floating)


@kernel
def _slide(
    keys: Keys, order: Index, group: int, bounds: Index, new: int, new_keys: Keys, new_order: Index
) -> None:
    """Sorted keys and rows, once the first row, of this tie group, has left and a key has come."""
    n, gone, place = len(keys), signed(bounds[group]), 0
    while order[gone]:
        gone += 1
    for i in range(n):
        place += keys[i] <= new
    place -= place > gone
    low, high = min(gone, place), max(gone, place)
    down = signed(gone < place)  # the keys between move one place down, or else up
    for start, stop, by in (
        (0, low, 0),
        (low + 1 - down, high + 1 - down, 2 * down - 1),
        (high + 1, n, 0),
    ):
        old_keys, old_rows = keys[start + by : stop + by], order[start + by : stop + by]
        moved_keys, moved_rows = new_keys[start:stop], new_order[start:stop]
        for i in range(stop - start):
            moved_keys[i], moved_rows[i] = old_keys[i], old_rows[i] - 1
    new_keys[place], new_order[place] = new, n - 1


@kernel
def _bounds(stack: Stack, k: int) -> Index:
    return stack[2][k, : stack[3][k] + 1]


@kernel
def _along(x: Stack, y: Stack, k: int, levels: Index) -> None:
    levels_along(x[0][k], x[1][k], _bounds(x, k), y[0][k], y[1][k], levels)


@kernel
def rho(x: Stack, y: Stack, windows: Counts, out: Vector) -> None:
    """Windows are short enough for the rounded sums to be exact."""
    for k in windows:
        x_bounds, y_bounds = _bounds(x, k), _bounds(y, k)
        products = score_products(x[1][k], x_bounds, y[1][k], y_bounds)[1]
        out[k] = correlation(products, score_squares(x_bounds)[1], score_squares(y_bounds)[1])


@kernel
def _distance(x: Stack, y: Stack, k: int, falling: bool) -> float:
    sums = spearman.distance_sums(x[1][k], _bounds(x, k), y[1][k], _bounds(y, k), falling)
    return sums[0] + sums[1]


@kernel
def footrule(x: Stack, y: Stack, windows: Counts, out: Vector) -> None:
    for k in windows:
        out[k] = spearman.footrule(float(x[0].shape[1]), _distance(x, y, k, False))


@kernel
def gini(x: Stack, y: Stack, windows: Counts, out: Vector) -> None:
    for k in windows:
        n = float(x[0].shape[1])
        out[k] = spearman.gini(n, _distance(x, y, k, False), _distance(x, y, k, True))


@kernel
def tau(x: Stack, y: Stack, windows: Counts, out: Vector) -> None:
    levels = x[0][0].copy()
    for k in windows:
        _along(x, y, k, levels)
        out[k] = tau_of_levels(levels, _bounds(x, k), _bounds(y, k))


@kernel
def _chatterjee(x: Stack, y: Stack, k: int, ranks: Index) -> float:
    _along(x, y, k, ranks)
    levels_to_ranks(ranks, _bounds(y, k))
    return chatterjee_xi(ranks, _bounds(x, k), _bounds(y, k))


@kernel
def chatterjee(x: Stack, y: Stack, windows: Counts, out: Vector) -> None:
    ranks = x[0][0].copy()
    for k in windows:
        out[k] = _chatterjee(x, y, k, ranks)


@kernel
def auto(x: Stack, y: Stack, windows: Counts, out: Vector, widths: Counts) -> None:
    ranks, untied, count = x[0][0].copy(), np.empty_like(windows), 0
    for k in windows:
        if has_few_unusual(_bounds(y, k)):
            out[k] = over_ceiling(_chatterjee(x, y, k, ranks), _chatterjee(y, y, k, ranks))
        elif x[3][k] < len(ranks) or widths[-1] > _WIDEST_COMPARED:
            out[k] = auto_xi(x[1][k], _bounds(x, k), y[0][k], _bounds(y, k), widths)
        else:
            untied[count], count = k, count + 1
    if count:
        _auto_of_untied(x, y, untied[:count], out, widths)


@kernel
def _auto_of_untied(x: Stack, y: Stack, windows: Counts, out: Vector, widths: Counts) -> None:
    """Windows with no ties in x share their cuts, so they are summarized side by side."""
    n, x_order, y_level, y_bounds = x[0].shape[1], x[0], y[1], y[2]
    ranks = np.empty((n, len(windows)), np.int32)
    for w, k in enumerate(windows):
        for i in range(n):
            ranks[i, w] = y_bounds[k, y_level[k, x_order[k, i]] + unsigned(1)]
    _, sizes, ends = all_cuts(_bounds(x, windows[0]), widths, True)
    summaries = np.empty((len(windows), len(ends) - 1, 3))
    for cut in range(len(ends) - 1):
        own = sizes[ends[cut] : ends[cut + 1]]
        summarize_side_by_side(ranks, own, cut % 2 == 1, summaries[:, cut])
    for w, k in enumerate(windows):
        out[k] = weigh_widths(summaries[w], n, n, scales(_bounds(y, k)))


@kernel
def _classes(stack: Stack, k: int, lines: Counts, codes: Index) -> tuple[Counts, Flags]:
    bounds, tied = np.empty(2 * len(lines) + 2, np.int64), np.empty(2 * len(lines) + 1, np.bool_)
    class_of = np.empty(len(codes), np.uint16)
    found = classify_ranking(stack[1][k], _bounds(stack, k), lines, class_of, codes, bounds, tied)
    return bounds[: found + 1], tied[:found]


@kernel
def _tabulate(x: Stack, y: Stack, k: int, lines: Counts) -> tuple[Index, Counts, Counts, Flags]:
    codes = np.empty((2, x[0].shape[1]), np.uint16)
    x_bounds, x_tied = _classes(x, k, lines, codes[0])
    y_bounds, y_tied = _classes(y, k, lines, codes[1])
    counts = np.zeros((len(x_tied), len(y_tied)), x[0].dtype)
    count_pairs(codes[0], codes[1], counts)
    return counts, x_bounds, y_bounds, y_tied


@kernel
def xi(x: Stack, y: Stack, windows: Counts, out: Vector, lines: Counts, weight: float) -> None:
    for k in windows:
        counts, x_bounds, y_bounds, y_tied = _tabulate(x, y, k, lines)
        out[k] = grid_xi(counts, x_bounds, y_bounds, y_tied, len(lines), weight)


@kernel
def tail(
    x: Stack, y: Stack, windows: Counts, out: Vector, lines: Counts, depth: float, upper: bool
) -> None:
    for k in windows:
        counts, x_bounds, y_bounds, _ = _tabulate(x, y, k, lines)
        out[k] = corner_mass(counts, x_bounds, y_bounds, depth, upper)
