"""Fitting a generalised Pareto tail: where it starts, and its shape and scale.

An *excess* is the amount by which a value exceeds the threshold.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gridcop.kernels.compiling import Flags, Matrix, Vector
from gridcop.kernels.margins import log_growths

FEWEST_EXCEEDANCES = 10  # for maximum likelihood

# The default number of exceedances, chosen for the error of the 99 and 99.5 % VaR and shortfall
# of Burr, gamma, log-logistic and normal losses.
_FEWEST_BY_DEFAULT = 20
_LARGEST_SHARE = 0.25
_PER_SQRT_SIZE = 4

# The prior of a tail's shape is a t law, so that much data can overrule it. Its centre rises with
# the skew of all the values. These were chosen for the 99 % shortfall of the model benchmark's
# tuning laws.
_PRIOR_SHAPE, _PER_SKEW, _PRIOR_SPREAD, _PRIOR_DF = 0.1, 0.4, 0.17, 12
_SHAPES = (-0.5, 3.5)
_NODES, _ZOOMS = 24, 5  # of the posterior's grid, along each axis
_NEGLIGIBLE = 9.0  # so far below its peak, the log posterior is left off the grid

_SEARCH_STEP = 0.25  # of the search for the likelihood's peaks
_SEARCH_REACH = 8  # how far that search goes past the scales that the excesses can tell apart
_ROUNDS = 12  # of fitting rounded values and spreading them by the fit
_NEIGHBOURS = 5  # the next largest values, whose ties show what rounding alone does
_CAP_TIES = 3  # the fewest at the largest value that suggest a cap
_FEWEST_AMOUNTS = 3  # distinct ones in a tail; fewer are a flag or a grade
_WIDE_GAP = 10  # times the usual gap
_MISFIT_CHANCE = 0.002  # a chance so small, at any one excess, shows that a law does not fit

TailFit = tuple[float, float, float]  # the threshold, shape and scale
_Estimator = Callable[[Vector], tuple[float, float]]  # the shape and scale of some excesses


def fit_tail(ascending: Vector, kind: str, is_total: bool = False) -> TailFit | None:
    """The upper tail that a risk model gives these values, or None if they show that they end.

    `kind` is "auto", "pareto" or "empirical". Under "auto", the threshold moves up until the
    excesses are consistent with a Pareto law.
    """
    threshold = default_threshold(ascending, is_total)
    beyond = ascending[ascending > threshold]
    if kind == "empirical" or len(np.unique(beyond)) < _FEWEST_AMOUNTS or ties_at_cap(beyond):
        return None
    if kind == "pareto" and len(beyond) >= FEWEST_EXCEEDANCES:
        return fit_above(ascending, threshold, maximum_likelihood)
    estimate = partial(posterior_mean, centre=prior_shape(ascending))
    while True:
        start, *law = fit = fit_above(ascending, threshold, estimate)
        excesses = beyond - start
        if is_consistent(excesses, *law) or is_consistent(excesses, *maximum_likelihood(excesses)):
            return fit
        threshold = beyond[_later_start(excesses)]
        if len(np.unique(beyond := beyond[beyond > threshold])) < _FEWEST_AMOUNTS:
            return fit


def fit_above(ascending: Vector, threshold: float, estimate: _Estimator) -> TailFit:
    """The tail above this threshold, allowing for rounded values."""
    start, step = rounding_step(ascending, threshold)
    return start, *estimate(spread_rounded(ascending[ascending > start] - start, step, estimate))


# Choosing the threshold


def default_threshold(ascending: Vector, is_total: bool = False) -> float:
    """The value above which the tail starts. Zeros that stand for no loss do not count.

    A total mixes quiet rows with those where risks strike together, so its tail starts later.
    """
    has_zeros = np.count_nonzero(ascending == 0) > 1 and ascending[-1] > 0
    m = np.count_nonzero(ascending > 0) if has_zeros else len(ascending)
    wanted = max(
        _FEWEST_BY_DEFAULT,
        int(min(_LARGEST_SHARE * m, _PER_SQRT_SIZE * math.sqrt(m)) / (1 + is_total)),
    )
    return float(ascending[-1 - min(wanted, m, len(ascending) // 2)]) + 0.0  # never -0.0


def _later_start(excesses: Vector) -> int:
    """Which ascending excess to start from instead: the first past a wide gap, or the middle."""
    k = len(excesses)
    # Under a Pareto law these share one exponential law. The top few could not make a tail alone.
    gaps = (np.diff(np.log(excesses)) * np.arange(k - 1, 0, -1))[k // 2 : -_NEIGHBOURS + 1]
    others = len(gaps) - 1
    has_wide_gap = others > 0 and gaps.max() > _WIDE_GAP * (gaps.sum() - gaps.max()) / others
    return k // 2 + int(gaps.argmax()) + 1 if has_wide_gap else (k - 1) // 2


def ties_at_cap(ascending: Vector) -> int:
    """How many values equal the largest, if clearly more than tie at those next to it; else 0."""
    *others, ties = np.unique(ascending, return_counts=True)[1][-_NEIGHBOURS - 1 :]
    usual = max(others[1:], default=1)
    return int(ties) if others and ties >= max(_CAP_TIES, usual + 2 * math.sqrt(usual)) else 0


def is_consistent(excesses: Vector, shape: float, scale: float) -> bool:
    """Whether the law could have given about so many of these ascending excesses beyond each.

    It could not if they are of two kinds, such as small claims and a few total losses.
    """
    from scipy.special import betainc

    k, upper = len(excesses), np.unique(excesses[len(excesses) // 2 :])
    chances = pareto_survival(upper, shape, scale)
    # A tie may be rounding, so it counts as the one of its ranks that suits the law best.
    most, least = (k - np.searchsorted(excesses, upper, side) for side in ("left", "right"))
    too_many = betainc(least + 1, k - least, chances)
    too_few = 1 - betainc(most, k - most + 1, chances)
    return bool(min(too_many.min(), too_few.min()) > _MISFIT_CHANCE)


# Rounded values


def rounding_step(ascending: Vector, threshold: float) -> tuple[float, float]:
    """Where the tail starts, and the step to which the values there are rounded, or 0.

    A rounded value stands for those within half a step of it, so the tail starts between two.
    """
    k = int(np.searchsorted(ascending, threshold, "right"))
    near = np.unique(ascending[max(k - 1, 0) :])
    if not 2 <= k <= len(ascending) - 2 or len(near) < 3:
        return threshold, 0.0
    step, after = near[1] - near[0], near[2] - near[1]
    is_tied = ascending[k - 2] == ascending[k - 1] and ascending[k] == ascending[k + 1]
    if not is_tied or (near[0] == 0 and not math.isclose(step, after)):  # zeros may mean no loss
        return threshold, 0.0
    return float(near[0] + step / 2), float(step)


def spread_rounded(excesses: Vector, step: float, estimate: _Estimator) -> Vector:
    """Rounded excesses, each tie spread over its step as the fitted law would spread it."""
    from scipy.special import boxcox

    if not step:
        return excesses
    low, high = np.maximum(excesses - step / 2, 0), excesses + step / 2
    first, last = (np.searchsorted(excesses, excesses, side) for side in ("left", "right"))
    shares = (np.arange(len(excesses)) - first + 0.5) / (last - first)
    spread = low + shares * (high - low)
    for _ in range(_ROUNDS):
        shape, scale = estimate(spread)
        before, after = (pareto_survival(ends, shape, scale) for ends in (low, high))
        with np.errstate(divide="ignore"):
            spread = scale * boxcox(1 / (before + shares * (after - before)), shape)
        spread = spread.clip(low + step * 1e-9, high)
    return spread


# The shape and scale


def pareto_survival(excesses: Any, shape: float, scale: float) -> Any:
    """The chance of a larger excess."""
    with np.errstate(divide="ignore", over="ignore"):
        if shape == 0:
            return np.exp(-excesses / scale)
        return np.exp(-np.log1p(np.maximum(shape * excesses / scale, -1)) / shape)


def maximum_likelihood(excesses: Vector, exact: Flags | None = None) -> tuple[float, float]:
    """The shape and scale at the likelihood's highest peak. Excesses not `exact` are censored.

    Given the ratio shape / scale, both have a closed form, so the search has one dimension.
    Below shape -1 the likelihood grows without bound. If it has no peak above, the law is the
    likeliest of shape -1: uniform up to the largest excess.
    """
    from scipy.optimize import minimize_scalar

    largest = float(excesses.max())
    excesses = excesses / largest
    count = len(excesses) if exact is None else int(exact.sum())

    def parameters(point: float) -> tuple[float, float, float]:
        ratio = math.expm1(point)
        logs = np.log1p(ratio * excesses)
        shape = float(logs.sum() / count)
        scale = shape / ratio if shape else float(excesses.sum() / count)
        return shape, scale, math.log(scale) + (shape if exact is None else logs[exact].mean())

    def cost(point: float) -> float:
        return parameters(point)[2]

    smallest = max(excesses.min(), 1e-290)  # keeps the ratio finite
    points = np.arange(
        -math.log(len(excesses)) - _SEARCH_REACH, _SEARCH_REACH - math.log(smallest), _SEARCH_STEP
    )
    costs = np.array([cost(point) for point in points])
    peaks = 1 + np.flatnonzero((costs[1:-1] < costs[:-2]) & (costs[1:-1] <= costs[2:]))
    for peak in peaks[np.argsort(costs[peaks])]:
        bounds = points[peak - 1], points[peak + 1]
        found = minimize_scalar(cost, bounds=bounds, method="bounded", options={"xatol": 1e-9})
        shape, scale, _ = parameters(found.x)
        if shape > -1:
            return shape, scale * largest
    return -1.0, largest


def posterior_mean(excesses: Vector, centre: float) -> tuple[float, float]:
    """The mean shape and the geometric mean of the scale, under the prior about `centre`."""
    shapes, scales, chances = TailPosterior.of(excesses, centre)
    return float((chances * shapes).sum()), math.exp((chances * np.log(scales)).sum())


def prior_shape(ascending: Vector) -> float:
    """The centre of the shape's prior. It rises with the L-skewness, which outliers move little."""
    values = ascending[ascending != 0]
    centred, u = values - np.median(values), (np.arange(len(values)) + 0.5) / len(values)
    spread, third = centred @ (2 * u - 1), centred @ (6 * u * (u - 1) + 1)
    return _PRIOR_SHAPE + _PER_SKEW * max(float(third / spread), 0.0)


class TailPosterior(NamedTuple):
    """A grid of shapes and scales, and the chance of each once the excesses are seen."""

    shapes: Matrix
    scales: Matrix
    chances: Matrix

    @classmethod
    def of(cls, excesses: Vector, centre: float) -> "TailPosterior":
        """The grid zooms in on the posterior's mass. `centre` is that of the shape's prior.

        The prior is flat in the scale's logarithm. The grid's second axis is the law's median,
        which is nearly independent of the shape.
        """
        largest, k = float(excesses.max()), len(excesses)
        excesses = excesses / largest
        middle, reach = math.log(max(np.median(excesses), 1e-30)), 1 + 8 / math.sqrt(k)
        box = np.array([_SHAPES, (middle - reach, middle + reach)])
        for _ in range(_ZOOMS):
            edges = np.linspace(box[:, 0], box[:, 1], _NODES + 1).T
            shapes, medians = np.meshgrid(*(edges[:, 1:] + edges[:, :-1]) / 2, indexing="ij")
            shapes[np.abs(shapes) < 1e-6] = 1e-6
            scales = np.exp(medians) * shapes / np.expm1(shapes * math.log(2))
            growths = log_growths(excesses, (shapes / scales).ravel()).reshape(shapes.shape)
            logs = -k * np.log(scales) - (1 + 1 / shapes) * growths
            from_centre = (shapes - centre) / _PRIOR_SPREAD
            logs -= (_PRIOR_DF + 1) / 2 * np.log1p(from_centre**2 / _PRIOR_DF)
            logs = np.nan_to_num(logs - np.nanmax(logs), nan=-np.inf)
            held = [np.flatnonzero((logs > -_NEGLIGIBLE).any(axis)) for axis in (1, 0)]
            if all(nodes[-1] - nodes[0] > _NODES / 2 for nodes in held):
                break
            ends = [(max(nodes[0] - 1, 0), min(nodes[-1] + 2, _NODES)) for nodes in held]
            box = np.take_along_axis(edges, np.array(ends), axis=1)
        chances = np.exp(logs)
        return cls(shapes, scales * largest, chances / chances.sum())
