"""Each row's nearest rows in several columns, and how far the rank of y drops from it to them.

The nearest rows are those that share the most categories with a row and, of these, the closest in
the standardised average ranks of the ordered columns.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gridcop._data.column import Categories, Column
from gridcop._ranks.ranking import Ranking, centred_ranks, rank
from gridcop._runtime.threads import thread_map
from gridcop.kernels.chatterjee import AXES_AT_ONCE, scan
from gridcop.kernels.compiling import Counts, Flags, Matrix, Vector

_BLOCK = 2**20  # pairs of rows that are compared at a time
_ROUNDING = 16 * np.finfo(float).eps
_ROWS_PER_SEARCH = 50  # comparing this many rows with all others costs about as much as a search

# When a scan of all points beats a k-d tree.
_FEWEST_AXES, _FEWEST_POINTS = 5, 1000  # with fewer of either the tree is quick
_PROBES = 16  # points on which the tree is tried
_TREE_SHARE = 0.0005  # times the axes: if a tree must visit this share of points, a scan is as fast
_MOST_SCANNED = 200  # neighbours: a scan keeps them in a plain list
_QUERIES = 1024  # a thread's task
_QUERY_ROWS = 20  # a query costs at least as much as ranking this many rows


class Axis:
    """One explaining column. It must not be constant."""

    def __init__(self, column: Column) -> None:
        self.column, self.ranking = column, rank(column.values)
        self.is_ordered = not isinstance(column, Categories)

    @cached_property
    def scores(self) -> Vector:
        """The standardised average ranks. Summed in sorted order, so row order changes no bit."""
        ranks = centred_ranks(self.ranking)
        return ranks / ranks[self.ranking.order].std()


def mean_drops(axes: Sequence[Axis], ranks: Counts) -> Vector:
    """Each row's max(r - r', 0), as a mean over the ranks r' of all its nearest rows."""
    ordered = [axis for axis in axes if axis.is_ordered]
    unordered = [axis for axis in axes if not axis.is_ordered]
    n = len(ranks)
    distance, drops, count = np.full(n, np.inf), np.zeros(n, np.int64), np.zeros(n, np.int64)
    for shared in range(len(unordered), -1, -1):
        if not (pending := count == 0).any():
            break
        # Two rows that share no more than this many categories meet in one search at most.
        searches: Iterator[_Nearest] = (
            found
            for chosen in combinations(unordered, shared)
            for found in _nearest_within_groups(chosen, ordered, ranks, pending)
        )
        ways = math.comb(len(unordered), shared)
        if ways > 1 and pending.sum() < ways * _ROWS_PER_SEARCH:
            searches = _nearest_by_definition(unordered, ordered, ranks, np.flatnonzero(pending))
        for found in searches:
            rows = found.rows
            reach = _tie_distance(np.minimum(distance[rows], found.distance), ordered, rows)
            old, new = distance[rows] <= reach, found.distance <= reach
            drops[rows] = old * drops[rows] + new * found.drops
            count[rows] = old * count[rows] + new * found.number
            distance[rows] = np.minimum(distance[rows], found.distance)
    return drops / count


class _Nearest(NamedTuple):
    """For some rows: the distance to their nearest rows, the sum of the drops, and their number."""

    rows: Counts
    distance: Vector
    drops: Counts
    number: Counts


def _tie_distance(least: Vector, ordered: Sequence[Axis], rows: Counts) -> Vector:
    """The greatest distance that counts as equal to the least, given the rounding of scores."""
    return least + _ROUNDING * (least + sum(np.abs(axis.scores[rows]) for axis in ordered))


def _joint_ranking(axes: Sequence[Axis], n: int) -> Ranking:
    """A ranking whose tie groups are the rows that agree in all these columns."""
    joint = axes[0].ranking if axes else rank(np.zeros(n, np.int64))
    for axis in axes[1:]:
        if joint.groups < n:
            joint = rank(joint.level.astype(np.int64) * axis.ranking.groups + axis.ranking.level)
    return joint


def _nearest_within_groups(
    shared: Sequence[Axis], ordered: Sequence[Axis], ranks: Counts, pending: Flags
) -> Iterator[_Nearest]:
    """The nearest rows of the pending ones, among those that agree with them in `shared`.

    Rows that coincide form one site, so that ties cost no more than single rows.
    """
    n, groups = len(ranks), _joint_ranking(shared, len(ranks))
    pending = pending & (np.diff(groups.bounds) > 1)[groups.level]
    if not pending.any():
        return
    sites = _joint_ranking([*shared, *ordered], n) if ordered else groups
    bounds, order = sites.bounds.astype(np.int64), sites.order.astype(np.int64)
    sizes, firsts = np.diff(bounds), order[bounds[:-1]]
    site = np.repeat(np.arange(sites.groups, dtype=np.int64), sizes)
    keys = np.sort(site * (n + 1) + ranks[order], kind="stable")
    before = np.concatenate([[0], np.cumsum(keys - site * (n + 1))])

    def drops(rank: Counts, at: Counts) -> Counts:
        """The sum of max(rank - r, 0) over the ranks r at a site."""
        stop = np.searchsorted(keys, at * (n + 1) + rank)
        return (stop - bounds[at]) * rank - (before[stop] - before[bounds[at]])

    tied = pending[order] & (sizes[site] > 1)
    rows, at = order[tied], site[tied]
    yield _Nearest(rows, np.zeros(len(rows)), drops(ranks[rows], at), sizes[at] - 1)
    if not len(lone := np.flatnonzero(pending[firsts] & (sizes == 1))):
        return
    coordinates = [axis.scores[firsts] for axis in ordered]
    if shared:  # one more coordinate puts the groups further apart than any two rows of one
        coordinates.append(groups.level[firsts] * 2 * sum(map(np.ptp, coordinates)))
    for block, least, near, nearest in _nearest_points(
        np.column_stack(coordinates), lone, ordered, firsts
    ):
        rows = firsts[block]
        sums = (drops(ranks[rows, None], near) * nearest).sum(axis=1)
        yield _Nearest(rows, least, sums, (sizes[near] * nearest).sum(axis=1))


def _nearest_points(
    points: Matrix, pending: Counts, ordered: Sequence[Axis], rows: Counts
) -> Iterator[tuple[Counts, Vector, Counts, Flags]]:
    """Ask for more and more neighbours of each pending point, until all the nearest are in.

    Yields some points, the least distance from each, their neighbours, and which are that near.
    """
    search, k = _PointSearch(points), 3
    while len(pending):
        k, unsettled = min(k, len(points)), []
        for block in np.array_split(pending, len(pending) * k // _BLOCK + 1):
            distance, near = search.nearest(block, k)
            distance[near == block[:, None]] = np.inf
            least = distance.min(axis=1)
            nearest = distance <= _tie_distance(least, ordered, rows[block])[:, None]
            done = (np.isfinite(distance) & ~nearest).any(axis=1) | (k == len(points))
            unsettled.append(block[~done])
            yield block[done], least[done], near[done], nearest[done]
        pending, k = np.concatenate(unsettled), 4 * k


def _nearest_by_definition(
    unordered: Sequence[Axis], ordered: Sequence[Axis], ranks: Counts, pending: Counts
) -> Iterator[_Nearest]:
    """The nearest rows by the definition, for when there are too many ways to share categories."""
    step = _BLOCK // len(ranks) + 1
    for start in range(0, len(pending), step):
        rows = pending[start : start + step]
        shared = np.ones((len(rows), len(ranks)), np.min_scalar_type(len(unordered) + 1))
        for axis in unordered:
            shared += axis.ranking.level[rows, None] == axis.ranking.level
        shared[np.arange(len(rows)), rows] = 0
        own, other = np.nonzero(shared == shared.max(axis=1, keepdims=True))
        starts, squares = np.searchsorted(own, np.arange(len(rows))), np.zeros(len(own))
        for axis in ordered:
            squares += (axis.scores[rows][own] - axis.scores[other]) ** 2
        least = np.sqrt(np.minimum.reduceat(squares, starts))
        nearest = np.sqrt(squares) <= _tie_distance(least, ordered, rows)[own]
        drops = np.maximum(ranks[rows][own] - ranks[other], 0) * nearest
        yield _Nearest(
            rows, least, np.add.reduceat(drops, starts), np.add.reduceat(nearest, starts)
        )


class _PointSearch:
    """Finds the nearest points with a k-d tree, or by a scan where a tree cannot help."""

    def __init__(self, points: Matrix) -> None:
        from scipy.spatial import cKDTree

        self._points, self._tree = points, cKDTree(points)
        self._axes: Matrix | None = None
        n, d = points.shape
        if d >= _FEWEST_AXES and n >= _FEWEST_POINTS and self._share_visited() > d * _TREE_SHARE:
            self._axes = np.zeros((-(-d // AXES_AT_ONCE) * AXES_AT_ONCE, n))
            self._axes[:d] = points.T

    def _share_visited(self) -> float:
        """The usual share of points that a tree must visit, since no single axis rules them out."""
        probes = self._points[:: len(self._points) // _PROBES]
        reach = self._tree.query(probes, 2)[0][:, 1]
        within = self._tree.query_ball_point(probes, reach, p=np.inf, return_length=True)
        return (float(np.mean(within)) - 2) / len(self._points)

    def nearest(self, queries: Counts, k: int) -> tuple[Matrix, Counts]:
        """The distances and positions of the k points nearest each query, itself included."""
        distance, near = np.full((len(queries), k), np.inf), np.empty((len(queries), k), np.int64)

        def find(start: int) -> None:
            part = slice(start, start + _QUERIES)
            if self._axes is None or k > _MOST_SCANNED:
                distance[part], near[part] = self._tree.query(self._points[queries[part]], k)
            else:
                scan(self._axes, queries[part], distance[part], near[part])
                distance[part] **= 0.5

        thread_map(find, range(0, len(queries), _QUERIES), _QUERY_ROWS * len(queries))
        return distance, near
