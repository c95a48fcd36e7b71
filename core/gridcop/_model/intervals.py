"""Intervals for the true VaR and ES, which allow for the sampling error of the data.

They come from the posterior of the tail of the rows' totals, so they rest on no copula.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gridcop._model.horizons import Horizon
from gridcop._risk.capital import FEW_ROWS
from gridcop._risk.pareto_fit import (
    TailPosterior,
    default_threshold,
    fit_tail,
    is_consistent,
    posterior_mean,
    prior_shape,
    rounding_step,
    spread_rounded,
)
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.kernels.margins import empirical_quantiles

_COVERAGE = 0.9
Z_90 = 1.6448536269514722  # standard errors from the middle of such an interval to an end

_LEVELS = (np.arange(41) + 0.5) / 41  # equally likely quantiles, in place of random draws
_SHUFFLE = np.arange(41) * 12 % 41  # pairs those levels as if independent
# The levels of the total between which `interval_scalings` interpolates.
_SCALED_LEVELS = 1 - np.array([0.5, 0.25, 0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6])

# For a sum of rows.
_LAWS = 160  # of one row, drawn from the posterior
_CELLS = 30  # into which each is cut, from its threshold down
_HALVINGS = 30  # of the bisection for the VaR
# The edges of the tail's cells, as the shares of the tail that lie beyond them.
_TAIL_EDGES = np.append(np.geomspace(1, 2.0**-14, 36), 2.0 ** -np.arange(15, 34, 1.5))
_COUNT_LEVELS = (np.arange(24) + 0.5) / 24


class Interval(NamedTuple):
    """The ends of a 90 % interval, and the median between them."""

    low: float
    middle: float
    high: float

    def towards(self, figure: float) -> "Interval":
        """Moved half way to a second estimate, which keeps at least half the room on each side."""
        if not math.isfinite(shift := (figure - self.middle) / 2):
            return self
        below, above = (self.middle - self.low) / 2, (self.high - self.middle) / 2
        low, high = min(self.low + shift, figure - below), max(self.high + shift, figure + above)
        return Interval(low, self.middle + shift, high)

    def joined(self, other: "Interval") -> "Interval":
        return Interval(min(self.low, other.low), self.middle, max(self.high, other.high))

    def around(self, figure: float, error: float) -> tuple[float, float]:
        """Wide enough for the figure, and for the standard error of its own simulation."""
        if not error or not math.isfinite(figure):
            return min(self.low, figure), max(self.high, figure)
        gaps = figure - self.low, self.high - figure
        below, above = (math.hypot(max(gap, 0), Z_90 * error) for gap in gaps)
        return figure - below, figure + above


Intervals = tuple[Interval, Interval]  # of the VaR and the ES


def row_intervals(totals: Vector, level: float) -> Intervals | None:
    """The intervals of the VaR and the ES, from ascending totals. None if those cannot tell."""
    if (fit := fit_tail(totals, "auto", is_total=True)) is None:
        is_known = _data_reaches(totals, level)
        return _posterior_intervals(totals, level, totals[-1]) if is_known else None
    if len(totals) < FEW_ROWS:
        return None
    start, shape, scale = fit
    var, es = _posterior_intervals(totals, level, *rounding_step(totals, start))
    excesses = totals[totals > start] - start
    if is_consistent(excesses, shape, scale) and not _threshold_moved(totals, start):
        return var, es
    # Large totals of two kinds: the intervals also take in what their count alone allows.
    plain_var, plain_es = _posterior_intervals(totals, level, totals[-1])
    return var.joined(plain_var), es.joined(plain_es)


def interval_scalings(
    rows: Matrix, weights: Vector, totals: Vector
) -> list[Callable[[Matrix], Matrix]]:
    """Two maps of d x n amounts, which move each total to the low and the high end of its interval.

    There are none if the ascending totals of these rows cannot tell.
    """
    if not all(intervals := [row_intervals(totals, level) for level in _SCALED_LEVELS]):
        return []
    # Amounts are scaled about each risk's most favourable one, or about zero.
    floor = np.where(weights < 0, rows.max(axis=0).clip(0), rows.min(axis=0).clip(max=0))[:, None]
    low, middle, high = np.transpose([x[0] for x in intervals if x]) - weights @ floor

    def scale(ends: Vector, amounts: Matrix) -> Matrix:
        factors = np.divide(ends, middle, out=np.ones(len(ends)), where=middle > 0)
        return floor + (amounts - floor) * np.interp(weights @ (amounts - floor), middle, factors)

    return [partial(scale, low), partial(scale, high)]


def sum_intervals(
    totals: Vector, level: float, horizon: Horizon, less_mean: bool
) -> Intervals | None:
    """`row_intervals` for a sum of rows, under many laws of one row that these totals allow.

    Given its largest row, a sum is taken as normal. That is rough, but it moves with the law as the
    exact figure does.
    """
    from scipy.special import ndtr, ndtri

    fit, rng = fit_tail(totals, "auto", is_total=True), np.random.default_rng(0)
    reach = 1 - (1 - level) / max(horizon.mean, 1)
    if len(totals) < FEW_ROWS or (fit is None and not _data_reaches(totals, reach)):
        return None
    unit = float(np.abs(totals).max()) or 1.0
    chances, means, variances = _posterior_laws(totals / unit, fit and fit[0] / unit, rng)
    has_mean, means[:, -1] = np.isfinite(means[:, -1]), np.minimum(means[:, -1], 1e100)

    # For each law and each cell: the chance that it holds the largest row of the sum (`weights`),
    # and the sum's mean and standard deviation if it does (`centres`, `spreads`).
    below, drift = chances.cumsum(axis=1), np.exp(horizon.error * ndtri(_shuffled_levels(rng)))
    counts = np.quantile(horizon.counts, _COUNT_LEVELS) if horizon.law else horizon.counts
    counts = counts * (horizon.mean / (counts.mean() or 1)) * drift[:, None, None]
    at_most = np.minimum(below, 1)[:, :, None] ** counts
    largest = np.diff(at_most, axis=1, prepend=counts == 0) / counts.shape[2]
    weights, others = largest.sum(axis=2) + 1e-300, np.maximum(counts - 1, 0)
    count, square = ((largest * others**k).sum(axis=2) / weights for k in (1, 2))
    first, second = ((chances * x).cumsum(axis=1) / below for x in (means, means**2 + variances))
    centres = means + count * first
    spreads = variances + count * (second - first**2) + (square - count**2) * first**2
    spreads = np.sqrt(np.maximum(spreads, 1e-24))

    # The VaR of that mixture of normal laws, by bisection on a scale that spans any amount.
    low, high = (np.full((_LAWS, 1), end * np.arcsinh(1e12)) for end in (-1, 1))
    for _ in range(_HALVINGS):
        var = np.sinh(middle := (low + high) / 2)
        beyond = (weights * ndtr((centres - var) / spreads)).sum(axis=1, keepdims=True)
        is_low = beyond + (var < 0) * np.mean(counts == 0) > 1 - level
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    z = ((centres - var) / spreads).clip(-40, 1e100)
    excess = spreads * (z * ndtr(z) + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))
    es = np.where(has_mean, var[:, 0] + (weights * excess).sum(axis=1) / (1 - level), np.inf)
    mean = np.where(has_mean, first[:, -1], first[:, -2]) * counts.mean(axis=(1, 2)) * less_mean
    of_var, of_es = (
        _interval_of((x - mean).round(6)[:, None] * unit, np.ones(1)) for x in (var[:, 0], es)
    )
    return of_var, of_es


def _posterior_intervals(
    totals: Vector, level: float, start: float, step: float = 0.0
) -> Intervals:
    """With a Pareto tail beyond `start`, if any total lies there. `step` is that of rounding.

    The figures form a grid: a row for each true level, and a column for each shape and scale.
    """
    from scipy.special import betaincinv, boxcox, ndtri

    n = len(totals)
    k = int(np.count_nonzero(totals > start))
    # The true share of totals beyond a point differs from the share seen, and so moves the level.
    count = min(max(k, n * (1 - level)), n - 1)
    shares = betaincinv(count + 0.5, n - count + 0.5, _LEVELS)[:, None]
    beyond = np.minimum((1 - level) * count / shares, n)  # in rows
    var = empirical_quantiles(totals, 1 - beyond.ravel() / n)[:, None]
    body = totals[max(n - math.ceil(beyond.max()) - 1, 0) : n - k]
    in_body = np.array([np.maximum(body - one, 0).sum() for one in var.ravel()])[:, None]
    # The mean of the totals between the VaR and the tail is uncertain too.
    top = totals[-math.ceil(count) :]
    error = np.where(top > start, totals[n - k :].mean() if k else 0, top).std() / math.sqrt(count)
    if not k:
        es = np.minimum(var + in_body / beyond + error * ndtri(_LEVELS), totals[-1])
        return _interval_of(var, np.ones(1)), _interval_of(es, np.ones(len(_LEVELS)))
    centre = prior_shape(totals)
    excesses = spread_rounded(totals[n - k :] - start, step, partial(posterior_mean, centre=centre))
    shapes, scales, chances = (grid.ravel() for grid in TailPosterior.of(excesses, centre))
    with np.errstate(all="ignore"):
        var = np.where(beyond < k, start + scales * boxcox(k / beyond, shapes), var)
        scales_at_var = scales + shapes * (var - start).clip(0)
        excess = np.where(shapes < 1, scales_at_var / (1 - shapes), np.inf)  # its mean
        es = var + np.where(beyond < k, excess, (in_body + k * (start - var + excess)) / beyond)
    es += error * ndtri(_LEVELS[_SHUFFLE, None])
    return _interval_of(var, chances), _interval_of(es, chances)


def _interval_of(figures: Matrix, chances: Vector) -> Interval:
    """Of figures whose columns have these `chances`, and whose rows are equally likely."""
    order = figures.argsort(axis=None)
    passed = np.broadcast_to(chances, figures.shape).ravel()[order].cumsum()
    ends = np.searchsorted(passed, np.array([1 - _COVERAGE, 1, 1 + _COVERAGE]) / 2 * passed[-1])
    return Interval(*figures.ravel()[order[ends]].tolist())


def _posterior_laws(
    totals: Vector, start: float | None, rng: np.random.Generator
) -> tuple[Matrix, Matrix, Matrix]:
    """Laws from the posterior, each as the chances, means and variances of ascending cells."""
    from scipy.special import boxcox

    n, k = len(totals), 0 if start is None else int(np.count_nonzero(totals > start))
    # Cells grow finer towards both ends, where few totals decide the spread.
    steps = np.geomspace(1, n - k, _CELLS).round().astype(int)
    cuts = np.unique([0, *(n - k - steps), *steps[:-1:2]])
    cuts = cuts[cuts < n - k]
    sizes = np.diff(cuts, append=n - k)
    means = np.add.reduceat(totals[: n - k], cuts) / sizes
    variances = np.add.reduceat((totals[: n - k] - means.repeat(sizes)) ** 2, cuts) / sizes
    chances = rng.dirichlet([*sizes, k + 1e-9], _LAWS)
    means = means + np.sqrt(variances / sizes) * rng.standard_normal((_LAWS, len(sizes)))
    variances = np.tile(variances, (_LAWS, 1))
    if start is None:
        return chances[:, :-1], means, variances
    grid = TailPosterior.of(totals[n - k :] - start, prior_shape(totals))
    picks = np.searchsorted(grid.chances.cumsum(), _shuffled_levels(rng))
    shapes, scales = grid.shapes.ravel()[picks, None], grid.scales.ravel()[picks, None]
    edges = start + scales * boxcox(1 / _TAIL_EDGES, shapes)
    with np.errstate(divide="ignore"):
        last = np.where(shapes < 1, (scales + edges[:, -1:] - start) / (1 - shapes), np.inf)
    middles = start + scales * boxcox(2 / (_TAIL_EDGES[1:] + _TAIL_EDGES[:-1]), shapes)
    widths = np.diff(edges, axis=1, append=edges[:, -1:])
    return (
        np.hstack([chances[:, :-1], chances[:, -1:] * -np.diff(_TAIL_EDGES, append=0)]),
        np.hstack([means, middles, start + last]),
        np.hstack([variances, widths**2 / 12]),
    )


def _shuffled_levels(rng: np.random.Generator) -> Vector:
    return (rng.permutation(_LAWS) + 0.5) / _LAWS


def _threshold_moved(totals: Vector, start: float) -> bool:
    """Whether the tail starts later than by default, as it did not fit there."""
    return bool(((totals > default_threshold(totals, is_total=True)) & (totals <= start)).any())


def _data_reaches(totals: Vector, level: float) -> bool:
    """Whether totals that have no tail to fit show what happens as far out as the level."""
    return len(totals) * (1 - level) >= FEW_ROWS or _is_capped(totals, level)


def _is_capped(totals: Vector, level: float) -> bool:
    """Whether enough totals equal the largest to take it for the most there can be."""
    return bool(np.count_nonzero(totals == totals[-1]) >= max(FEW_ROWS, len(totals) * (1 - level)))
