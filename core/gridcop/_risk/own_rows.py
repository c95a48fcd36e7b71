"""Scenarios that are the data's own rows, scaled so that their totals follow a fitted tail.

No copula of a few hundred rows keeps a hedge as close as it is. Whole rows do.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridcop._inputs.containers import is_dask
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
    """`total` is the law of the rows' totals. Only the columns that have a tail are scaled."""

    def __init__(self, losses: Matrix, weights: Vector, total: FittedMargin, scaled: Flags) -> None:
        totals = totals_of(losses, weights)
        is_tied = len(np.unique(totals)) < len(totals)
        signs = np.where(weights < 0, -1.0, 1.0)
        order = np.lexsort([*(losses * signs).T, totals]) if is_tied else totals.argsort()
        self._rows, self._totals = np.ascontiguousarray(losses[order].T), totals[order]
        self._weights, self._total, self._scaled = weights, total, scaled
        # Rows are scaled about zero, unless even a bad total is about zero or less.
        start = math.inf if total.upper is None else total.upper.threshold
        is_offset = start <= (start - self._totals.mean()) / 2 < math.inf
        self._centre = self._rows.mean(axis=1) * is_offset

    def draw(
        self, n: int, rng: np.random.Generator, are_many: bool, own: Mapping[int, Margin]
    ) -> Matrix:
        """d x n amounts. Columns with a margin of the caller's `own` keep only their ranks."""
        levels, count = rng.random(n), len(self._totals)
        stratify(levels, np.asarray, shapes=self._total._shapes if are_many else (0.0, 0.0))
        rows = np.minimum(levels * count, count - 1).astype(np.int64)
        out = self._scaled_rows(rows, levels)
        for j, law in own.items():
            out[j] = self._levels(j, rows, rng.random(n))
            stratify(out[j], law._quantiles, shapes=law._shapes if are_many else (0.0, 0.0))
        return out

    def stressed(
        self, n: int, rng: np.random.Generator, stress: Stress, own: Mapping[int, Margin]
    ) -> Matrix | None:
        """Of the rows whose ranks meet a stress. None if that makes less than one row."""
        every = np.arange(len(self._totals))
        first, last = np.zeros(len(every)), np.ones(len(every))
        for j, levels in stress.items():
            bottom, top = (self._levels(j, every, place) for place in (0.0, 1.0))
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
            out[j] = law._quantiles(inside(self._levels(j, rows, places)))
        return out

    def _scaled_rows(self, rows: Counts, levels: Vector) -> Matrix:
        """These rows, with the totals at these levels. No loss stays no loss."""
        out, gaps = (
            self._rows.take(rows, axis=1),
            self._total._quantiles(levels) - self._totals[rows],
        )
        at = np.flatnonzero(gaps)
        arms = (out[:, at] - self._centre[:, None]) * (self._scaled[:, None] & (out[:, at] != 0))
        reach = self._totals[rows[at]] - self._weights @ self._centre
        out[:, at] += arms * (gaps[at] / np.maximum(self._weights @ arms, reach))
        return out

    def _levels(self, j: int, rows: Counts, places: Vector | float) -> Vector:
        """Column j's levels, at `places` from 0 to 1 within the ranks of these rows' entries."""
        ascending = np.sort(column := self._rows[j])
        below, up_to = (np.searchsorted(ascending, column, side) for side in ("left", "right"))
        return (below[rows] + places * (up_to - below)[rows]) / len(column)
