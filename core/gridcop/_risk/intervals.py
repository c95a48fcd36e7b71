"""How far the true VaR and ES may lie from a figure, for having only this data.

The answer is the posterior of the tail of the rows' totals, so it rests on no copula.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from gridcop._risk.excesses import (
    Posterior,
    default_threshold,
    follows,
    rounding_step,
    tempered,
    unrounded,
    usual_shape,
)
from gridcop._risk.fitted_margin import fit_tail
from gridcop._risk.levels import FEW_ROWS
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.kernels.strata import empirical_quantiles

COVERAGE = 0.9
ERRORS = 1.6448536269514722  # standard errors from the middle of such an interval to an end
_LEVELS = (np.arange(41) + 0.5) / 41
_SHUFFLE = np.arange(41) * 12 % 41  # pairs those levels as if independent


class Span(NamedTuple):
    low: float
    middle: float
    high: float

    def towards(self, figure: float) -> "Span":
        """Moved half way to a second estimate, which keeps at least half the room on each side."""
        if not math.isfinite(shift := (figure - self.middle) / 2):
            return self
        below, above = (self.middle - self.low) / 2, (self.high - self.middle) / 2
        low, high = min(self.low + shift, figure - below), max(self.high + shift, figure + above)
        return Span(low, self.middle + shift, high)

    def joined(self, other: "Span") -> "Span":
        return Span(min(self.low, other.low), self.middle, max(self.high, other.high))

    def around(self, figure: float, error: float) -> tuple[float, float]:
        """Wide enough for the figure, and for the standard error of its own simulation."""
        if not error or not math.isfinite(figure):
            return min(self.low, figure), max(self.high, figure)
        gaps = figure - self.low, self.high - figure
        below, above = (math.hypot(max(gap, 0), ERRORS * error) for gap in gaps)
        return figure - below, figure + above


def true_figures(totals: Vector, level: float) -> tuple[Span, Span] | None:
    """The intervals of the VaR and the ES, from ascending totals. None if those cannot tell."""
    n, fit = len(totals), fit_tail(totals, "auto", is_total=True)
    if fit is None:
        has_enough = n * (1 - level) >= FEW_ROWS or _is_capped(totals, level)
        return _spans(totals, level, totals[-1]) if has_enough else None
    if n < FEW_ROWS:
        return None
    var, es = _spans(totals, level, *rounding_step(totals, fit[0]))
    if follows(totals[totals > fit[0]] - fit[0], *fit[1:]) and not _has_moved(totals, fit[0]):
        return var, es
    # Large totals of two kinds: the intervals also take in what their count alone allows.
    plain_var, plain_es = _spans(totals, level, totals[-1])
    return var.joined(plain_var), es.joined(plain_es)


def _has_moved(totals: Vector, start: float) -> bool:
    return bool(((totals > default_threshold(totals, is_total=True)) & (totals <= start)).any())


def _spans(totals: Vector, level: float, start: float, step: float = 0.0) -> tuple[Span, Span]:
    """With a Pareto tail beyond `start`, if any total lies there."""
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
        return _span(var, np.ones(1)), _span(es, np.ones(len(_LEVELS)))
    usual = usual_shape(totals)
    excesses = unrounded(totals[n - k :] - start, step, partial(tempered, usual=usual))
    shapes, scales, chances = (grid.ravel() for grid in Posterior.of(excesses, usual))
    with np.errstate(all="ignore"):
        var = np.where(beyond < k, start + scales * boxcox(k / beyond, shapes), var)
        mean = np.where(
            shapes < 1, (scales + shapes * (var - start).clip(0)) / (1 - shapes), np.inf
        )
        es = var + np.where(beyond < k, mean, (in_body + k * (start - var + mean)) / beyond)
    es += error * ndtri(_LEVELS[_SHUFFLE, None])
    return _span(var, chances), _span(es, chances)


def _is_capped(totals: Vector, level: float) -> bool:
    """Whether enough totals equal the largest to take it for the most there can be."""
    return bool(np.count_nonzero(totals == totals[-1]) >= max(FEW_ROWS, len(totals) * (1 - level)))


def _span(figures: Matrix, chances: Vector) -> Span:
    """`chances` are those of the columns. The rows are equally likely."""
    order = figures.argsort(axis=None)
    passed = np.broadcast_to(chances, figures.shape).ravel()[order].cumsum()
    ends = np.searchsorted(passed, np.array([1 - COVERAGE, 1, 1 + COVERAGE]) / 2 * passed[-1])
    return Span(*figures.ravel()[order[ends]].tolist())
