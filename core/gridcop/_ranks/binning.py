"""A column reduced to the classes that a grid needs, and the joint counts of two such columns.

A grid needs to know only on which side of each grid line a value lies. So each tie group that a
line touches is a *class*, and so is each run of values between such groups. A long column is binned
without a full sort; `kernels.binning` has the method.
"""

from functools import lru_cache, reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._ranks.buckets import (
    Spread,
    as_bits,
    assign_buckets,
    index_type,
    map_with_cursors,
    sort_buckets,
)
from gridcop._ranks.ranking import Ranking, rank
from gridcop._runtime import thresholds
from gridcop._runtime.threads import map_runs
from gridcop.kernels import binning as kernels
from gridcop.kernels.compiling import Codes, Counts, Flags, Index, Keys, Matrix
from gridcop.kernels.grid import count_pairs, merge_strips
from gridcop.kernels.pairing import put, translate

_BUCKETS_PER_LINE = 128
_FEWEST_BUCKETS, _MOST_BUCKETS = 1024, 20_000


class NanError(ValueError):
    """A column that is binned without a sort turns out to hold NaN."""


class Classes(NamedTuple):
    """The ranks at which classes start, and which classes are exactly one tie group."""

    bounds: Counts
    tied: Flags


class Binning(NamedTuple):
    """`codes` has each row's class."""

    codes: Codes
    classes: Classes

    def moved(self, rows: Index) -> "Binning":
        """The binning once each row i has moved to `rows[i]`."""
        codes = np.empty_like(self.codes)
        codes[rows] = self.codes
        return Binning(codes, self.classes)


class Tabulation(NamedTuple):
    """The joint counts of two columns' classes, and whether either column is constant."""

    counts: Index
    x: Classes
    y: Classes
    constant: bool


@lru_cache(maxsize=64)
def grid_lines(n: int, size: int) -> Counts:
    """The ranks, from 0, in which `size` equal strips begin. Callers must not change them."""
    return np.arange(0, n * size, n, dtype=np.int64) // size


def bin_values(values: NDArray[Any], lines: Counts) -> Binning:
    """Bin a column, ordering only the buckets that a line crosses."""
    if len(values) < thresholds.SORT_FREE_BINNING:
        return bin_ranking(rank(values), lines)
    bits, floating = as_bits(values)
    size = min(max(_BUCKETS_PER_LINE * len(lines), _FEWEST_BUCKETS), _MOST_BUCKETS)
    spread = assign_buckets(bits, floating, size)
    if spread.has_nan:
        raise NanError
    stretches = _join_buckets(spread, lines)
    keys, rows = _sort_opened(bits, floating, spread, stretches)
    codes, counts, opened = spread.codes, stretches.counts.sum(axis=0), stretches.opened

    most = len(counts) + len(keys) + 1
    edges, single = np.empty(most, np.int64), np.empty(most, np.bool_)
    pieces = kernels.cut_pieces(counts, opened, stretches.single, keys, edges, single)
    class_of, classes = merge_pieces(edges, single[:pieces], lines)
    of_stretch, of_row = np.empty(len(counts), np.uint16), np.empty(len(rows), np.uint16)
    if not kernels.classify(counts, opened, edges, class_of, of_stretch, of_row):
        map_runs(lambda run: translate(of_stretch, codes[run]), len(codes))
    put(codes, rows, of_row)
    return Binning(codes, classes)


def bin_ranking(ranking: Ranking, lines: Counts) -> Binning:
    """What `bin_values` gives, for a column that is already ranked."""
    _, level, group_bounds = ranking
    class_of, codes = np.empty(len(group_bounds), np.uint16), np.empty(len(level), np.uint16)
    bounds, tied = _room_for_classes(lines)
    found = kernels.classify_ranking(level, group_bounds, lines, class_of, codes, bounds, tied)
    return Binning(codes, Classes(bounds[: found + 1], tied[:found]))


def merge_pieces(edges: Counts, single: Flags, lines: Counts) -> tuple[Codes, Classes]:
    """Merge ranges of ranks into classes. Returns the class of each range, and the classes.

    The ranges lie between `edges`, and those that a line crosses must hold a `single` value.
    """
    class_of, (bounds, tied) = np.empty(len(single), np.uint16), _room_for_classes(lines)
    found = kernels.merge_pieces(edges, single, lines, class_of, bounds, tied)
    return class_of, Classes(bounds[: found + 1], tied[:found])


def _room_for_classes(lines: Counts) -> tuple[Counts, Flags]:
    most = 2 * len(lines) + 1
    return np.empty(most + 1, np.int64), np.empty(most, np.bool_)


def joint_counts(x: Binning, y: Binning) -> Index:
    """The number of pairs in each class of x and class of y."""
    n, shape = len(x.codes), (len(x.classes.tied), len(y.classes.tied))

    def count(run: slice) -> Index:
        counts = np.zeros(shape, index_type(n))
        count_pairs(x.codes[run], y.codes[run], counts)
        return counts

    if n < thresholds.THREADED:
        return count(slice(n))
    return reduce(iadd, map_runs(count, n, least=4 * shape[0] * shape[1]))


def mass_of_counts(counts: Index, x: Classes, y: Classes, shape: tuple[int, int]) -> Matrix:
    """The mass matrix on equal strips. A class that a grid line crosses is shared."""
    by_strip, flipped = np.empty((shape[0], counts.shape[1])), np.empty(shape[::-1])
    merge_strips(counts, x.bounds, by_strip)
    merge_strips(by_strip.T.copy(), y.bounds, flipped)
    flipped /= x.bounds[-1]
    return flipped.T


class _Stretches(NamedTuple):
    """Adjacent buckets joined, where no line falls among them. `counts` is as in a `Spread`.

    A stretch is `opened` if a line crosses it and it may hold several values, so needs sorting.
    """

    of_bucket: Codes
    counts: Counts
    opened: Flags
    single: Flags


def _join_buckets(spread: Spread, lines: Counts) -> _Stretches:
    counts = spread.counts.sum(axis=0)
    of_bucket, (firsts, opened) = np.empty(len(counts), np.uint16), _room_for_classes(lines)
    single = np.empty_like(opened)
    found = kernels.join_buckets(counts, lines, spread.pivoted, of_bucket, firsts, opened, single)
    joined = np.add.reduceat(spread.counts, firsts[:found], axis=1)
    return _Stretches(of_bucket, joined, opened[:found], single[:found])


def _sort_opened(
    bits: Keys, floating: int, spread: Spread, stretches: _Stretches
) -> tuple[Keys, Index]:
    """The sorted keys and rows of the open stretches. The spread's codes become stretches."""
    of_bucket, counts, opened, _ = stretches
    counts = counts * opened
    ends = counts.sum(axis=0).cumsum()
    keys, rows = np.empty(ends[-1], np.int64), np.empty(ends[-1], index_type(len(bits)))

    def gather(run: slice, cursor: Counts) -> None:
        listed = np.empty(min(len(rows), run.stop - run.start) + 1, rows.dtype)
        column = bits[run], floating, spread.codes[run], run.start
        kernels.gather_open(*column, of_bucket, opened, cursor, keys, rows, listed)

    map_with_cursors(gather, spread.runs, counts)
    sort_buckets(keys, rows, ends)
    return keys, rows
