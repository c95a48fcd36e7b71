"""Kendall's tau-b. Its discordant pairs are the inversions of y, with the rows sorted by x."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import ContingencyEstimator, estimate
from gridcop._ranks.buckets import counters, map_buckets, map_with_cursors
from gridcop._ranks.contingency import ContingencyTable
from gridcop._ranks.ranking import Ranking, levels_along
from gridcop._runtime import thresholds
from gridcop._runtime.threads import row_runs, thread_map
from gridcop.kernels import kendall as kernels
from gridcop.kernels import rolling, short
from gridcop.kernels.compiling import Counts, Index, Matrix
from gridcop.kernels.pairing import count_parts


@shared_paragraphs
def tau(x: ArrayLike, y: ArrayLike, *, nan_policy: str = "raise") -> float:
    """Kendall's tau-b: concordant less discordant pairs, over the pairs not tied.

    Parameters
    ----------
    $x_and_y
    $nan_policy

    Returns
    -------
    float
        From -1 to 1. NaN, with a warning, if a column is constant.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> gridcop.tau([1, 2, 3, 4, 5], [1, 3, 2, 4, 5])
    0.8
    """
    return estimate(Kendall(), x, y, nan_policy)


class Kendall(ContingencyEstimator):
    symmetric = True
    of_windows = staticmethod(rolling.tau)
    of_short = staticmethod(short.tau)

    def value(self, x: Ranking, y: Ranking) -> float:
        if x.groups < y.groups:  # fewer levels of y have fewer digits
            x, y = y, x
        levels = levels_along(x, y)
        if len(levels) < 4 * thresholds.THREADED:
            return kernels.tau_of_levels(levels, x.bounds, y.bounds)
        return kernels.tau_given(levels, x.bounds, y.bounds, float(_inversions(levels, y.groups)))

    def of_table(self, table: ContingencyTable) -> float:
        counts, x_bounds, y_bounds = table
        x_ties, y_ties = kernels.tied_pairs(x_bounds), kernels.tied_pairs(y_bounds)
        both = float((counts * (counts - 1) // 2).sum())
        return kernels.tau_b(float(x_bounds[-1]), x_ties, y_ties, both, float(_discordant(counts)))

    def matrix(self, columns: Sequence[Ranking], n: int, split: int = 0) -> Matrix:
        if n >= thresholds.THREADED:  # a call for each pair now costs less than stacking
            return super().matrix(columns, n, split)
        d = len(columns)
        order = np.stack([column.order for column in columns])
        level = np.stack([column.level for column in columns])
        groups = np.array([column.groups for column in columns], np.int64)
        bounds = np.zeros((d, n + 1), order.dtype)
        for row, column in zip(bounds, columns, strict=True):
            row[: column.groups + 1] = column.bounds
        out = np.zeros((d, d))

        def fill_row(i: int) -> None:
            kernels.tau_row(
                order, level, bounds, groups, i, split or i, np.empty_like(order[0]), out
            )

        thread_map(fill_row, range(split or d), n * d)
        return out


def _inversions(levels: Index, groups: int) -> int:
    """The pairs of levels that are out of order, counted on threads.

    The range of the levels is cut into parts. Pairs from different parts are counted in each run of
    rows and between the runs. Then the rows are grouped by part, to count the pairs within each.
    """
    n, runs = len(levels), row_runs(len(levels))
    shift = kernels.PART_BITS if groups > 2**kernels.PART_BITS else 0
    parts = ((groups - 1) >> shift) + 1
    counts = counters(runs, parts)

    def between(k: int) -> int:
        count_parts(levels[runs[k]], shift, counts[k])
        return kernels.inversions(levels[runs[k]], shift, parts)

    total = sum(thread_map(between, range(len(runs)), n)) + _discordant(counts)
    if not shift:  # each level was a part
        return total
    grouped = np.empty_like(levels)

    def split(run: slice, cursor: Counts) -> None:
        kernels.split_parts(levels[run], cursor, grouped)

    map_with_cursors(split, runs, counts)
    ends = np.cumsum(counts.sum(axis=0))
    return total + sum(
        map_buckets(lambda run, own: kernels.inversions_in_parts(grouped[run], own), ends)
    )


def _discordant(counts: Counts) -> int:
    """The pairs in a table of counts of which one lies in an earlier row and a later column."""
    if counts.sum() >= thresholds.WIDE_INDEX:  # Python's integers do not overflow
        counts = counts.astype(object)
    others = (counts.cumsum(axis=0) - counts)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return int((counts[:, :-1] * others[:, 1:]).sum())
