"""Scenarios that are the data's own rows, scaled so that their totals follow a fitted tail.

No copula of a few hundred rows keeps a hedge as close as it is. Whole rows do.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridcop._inputs.containers import is_dask
from gridcop._model.horizons import Pool
from gridcop._risk.fitted_margin import FittedMargin
from gridcop._risk.margins import Margin
from gridcop._risk.strata import inside, stratify
from gridcop._risk.stress import Stress
from gridcop.kernels.compiling import Counts, Flags, Matrix, Vector

_LOST_BITS = 44  # of the largest amount: below them, a total is only the rounding of its terms


def totals_of(losses: Any, weights: Vector) -> Vector:
    """Each row's weighted sum, such that a loss net of its recovery ties at the retention."""

    def sums(rows: Matrix) -> Matrix:
        found = np.zeros((2, len(rows)))
        for column, weight in zip(rows.T, weights, strict=True):
            found[0] += (term := weight * column)
            found[1] += np.abs(term)
        return found.T

    if is_dask(losses):
        rows = losses.rechunk({1: -1})
        totals, sizes = np.asarray(rows.map_blocks(sums, chunks=(rows.chunks[0], 2), dtype=float)).T
    else:
        totals, sizes = sums(losses).T
    if (sizes == np.abs(totals)).all():  # nothing offsets
        return totals
    grain = math.ldexp(1, math.frexp(sizes.max())[1] - _LOST_BITS)
    return np.round(totals / grain) * grain + 0.0


class OwnRows:
    """`total` is the law of the rows' totals. Only the columns that have a tail are scaled.

    `ordered` holds the rows, d x n, by ascending total.
    """

    def __init__(self, losses: Matrix, weights: Vector, total: FittedMargin, scaled: Flags) -> None:
        totals = totals_of(losses, weights)
        is_tied = len(np.unique(totals)) < len(totals)
        signs = np.where(weights < 0, -1.0, 1.0)
        order = np.lexsort([*(losses * signs).T, totals]) if is_tied else totals.argsort()
        self.ordered, self._totals = np.ascontiguousarray(losses[order].T), totals[order]
        self._weights, self._total, self._scaled = weights, total, scaled
        # Rows are scaled about zero, unless even a bad total is about zero or less.
        start = math.inf if total.upper is None else total.upper.threshold
        is_offset = start <= (start - self._totals.mean()) / 2 < math.inf
        self._centre = self.ordered.mean(axis=1) * is_offset

    def draw(
        self, n: int, rng: np.random.Generator, are_many: bool, own: Mapping[int, Margin]
    ) -> Matrix:
        """d x n amounts. Columns with a margin of the caller's `own` keep only their ranks."""
        pool = self.pool(n, rng, own, are_many)
        return pool.amounts(pool.levels)

    def pool(
        self, n: int, rng: np.random.Generator, own: Mapping[int, Margin], are_many: bool = False
    ) -> Pool:
        """The levels of the total, and then those of the columns that have the caller's `own`."""

        def rows_at(levels: Vector) -> Counts:
            return np.minimum(levels * len(self._totals), len(self._totals) - 1).astype(np.int64)

        def amounts(levels: Matrix) -> Matrix:
            out = self._scaled_rows(rows_at(levels[0]), np.ascontiguousarray(levels[0]))
            for (j, law), column in zip(own.items(), levels[1:], strict=True):
                out[j] = law._quantiles(np.ascontiguousarray(column))
            return out

        levels = rng.random((1 + len(own), n))
        shapes = [law._shapes for law in (self._total, *own.values())]
        for j, column, ends in zip((None, *own), levels, shapes, strict=True):
            if j is not None:
                column[:] = self._levels(self.ordered[j], rows_at(levels[0]), column)
            stratify(column, np.asarray, shapes=ends if are_many else (0.0, 0.0))
        return Pool(levels, shapes, amounts)

    def stressed(
        self,
        n: int,
        rng: np.random.Generator,
        stress: Stress,
        band: tuple[float, float] | None,
        own: Mapping[int, Margin],
    ) -> Matrix | None:
        """Of the rows whose ranks meet a stress, and whose totals' ranks lie in any `band`.

        None if that makes less than one row.
        """
        every = np.arange(len(self._totals))
        first, last = np.zeros(len(every)), np.ones(len(every))
        stressed = [(self.ordered[j], levels) for j, levels in stress.items()]
        for column, levels in stressed + ([(self._totals, band)] if band else []):
            bottom, top = (self._levels(column, every, place) for place in (0.0, 1.0))
            low, high = ((end - bottom) / (top - bottom) for end in levels)
            first, last = np.maximum(first, low), np.minimum(last, high)
        lengths = np.where(last - first > 1e-9, last - first, 0)
        if lengths.sum() < 1 - 1e-9:
            return None
        points, ends = rng.random(n), lengths.cumsum()
        stratify(points, np.asarray)
        rows = np.searchsorted(ends, points * ends[-1])
        places = last[rows] - (ends[rows] - points * ends[-1])
        out = self._scaled_rows(rows, inside((rows + rng.uniform(1e-7, 1 - 1e-7, n)) / len(every)))
        for j, law in own.items():
            out[j] = law._quantiles(inside(self._levels(self.ordered[j], rows, places)))
        return out

    def _scaled_rows(self, rows: Counts, levels: Vector) -> Matrix:
        """These rows, with the totals at these levels. No loss stays no loss."""
        out, gaps = (
            self.ordered.take(rows, axis=1),
            self._total._quantiles(levels) - self._totals[rows],
        )
        at = np.flatnonzero(gaps)
        arms = (out[:, at] - self._centre[:, None]) * (self._scaled[:, None] & (out[:, at] != 0))
        reach = self._totals[rows[at]] - self._weights @ self._centre
        out[:, at] += arms * (gaps[at] / np.maximum(self._weights @ arms, reach))
        return out

    @staticmethod
    def _levels(column: Vector, rows: Counts, places: Vector | float) -> Vector:
        """A column's levels, at `places` from 0 to 1 within the ranks of these rows' entries."""
        ascending = np.sort(column)
        below, up_to = (np.searchsorted(ascending, column, side) for side in ("left", "right"))
        return (below[rows] + places * (up_to - below)[rows]) / len(column)
