"""The univariate t law on a log scale, since its quantiles overflow when df is small."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from gridcop.kernels import elliptical
from gridcop.kernels.compiling import Flags, Matrix, Vector

_FAR = 20.0  # past this log(x / sqrt(df)), the tail is a pure power to every digit
_TERMS = 28  # each is at most a quarter of the one before
_FEWEST_TABLED = 500  # quantiles in one call; fewer do not repay a table
_OCTAVES = 14  # the table reaches down to a tail of 3e-5
_BESIDE_MEDIAN = 0.49999  # past this the table's error is no longer small beside x


def log_peak(df: float) -> float:
    """The log of the density of X / sqrt(df) at 0."""
    from scipy.special import poch

    return math.log(poch(df / 2, 0.5) / math.sqrt(math.pi))


def log_hypot(log_x: Vector, df: float) -> Vector:
    """log sqrt(1 + x^2 / df)."""
    scaled = log_x - math.log(df) / 2
    return np.maximum(scaled, 0.0) + np.log1p(np.exp(-2 * np.abs(scaled))) / 2


def tail_beyond(x: Vector, df: float) -> Vector:
    """P(X > x) for x >= 0.

    Beside the median, scipy's `stdtr` can lose half its digits, and so can the `betainc` of
    older releases. There the density's binomial series is integrated, and scaled to meet `stdtr`.
    """
    from scipy.special import stdtr

    edge = math.sqrt(min(df, 1)) / 2
    k = np.arange(1.0, _TERMS)
    series = np.cumprod(-((df - 1) / 2 + k) / k * edge**2 / df) / (2 * k + 1)
    series = np.append(series[::-1], 1.0)
    tail, central = np.empty_like(x), x < edge
    share = x[central] / edge
    integral = share * np.polyval(series, share**2) / series.sum()
    tail[central] = 0.5 - (0.5 - stdtr(df, -edge)) * integral
    tail[~central] = stdtr(df, -x[~central])
    return tail


def cdf(log_x: Vector, positive: Flags, df: float) -> Vector:
    """P(X <= x), from log |x| and the sign of x."""
    scaled = log_x - math.log(df) / 2
    power = np.exp(log_peak(df) - math.log(df) - df * scaled)
    tail = np.where(scaled > _FAR, power, tail_beyond(np.exp(log_x), df))
    return np.where(positive, 1 - tail, tail)


def log_quantile(u: Vector, df: float) -> Vector:
    """log |x| where P(X <= x) = u."""
    sizes, rest, logs = _quantiles(u, df)
    log_x = np.log(sizes)
    log_x[rest] = logs
    return log_x


def abs_quantile(u: Vector, df: float) -> Vector:
    """|x| where P(X <= x) = u. It may overflow."""
    sizes, rest, logs = _quantiles(u, df)
    sizes[rest] = np.exp(logs)
    return sizes


def _quantiles(u: Vector, df: float) -> tuple[Vector, Any, Vector]:
    """|x| as far as a table gives it, the positions of the other entries, and their log |x|."""
    tail = np.minimum(u, 1 - u)
    if len(u) < _FEWEST_TABLED or df < 1:
        return np.ones(len(u)), slice(None), _solve(tail, df)
    sizes = elliptical.tabled_quantiles(tail, _quantile_table(df))
    sizes[rest := np.flatnonzero(np.isnan(sizes) | (tail > _BESIDE_MEDIAN))] = 1
    return sizes, rest, _solve(tail[rest], df) if len(rest) else tail[:0]


@lru_cache(maxsize=16)
def _quantile_table(df: float) -> Matrix:
    """Each piece's polynomial through Chebyshev's nodes, with the highest power first."""
    nodes, per_octave = chebyshev.chebpts1(elliptical.TERMS), elliptical.PIECES_PER_OCTAVE
    octave, step = np.divmod(np.arange(_OCTAVES * per_octave), per_octave)
    tails = (2 - (step + (1 - nodes[:, None]) / 2) / per_octave) / 2.0 ** (octave + 2)
    x = np.exp(_solve(tails.ravel(), df)).reshape(tails.shape)
    middle = x[len(x) // 2]  # taken out first, so that rounding meets only small numbers
    table = polynomial.polyfit(nodes, x - middle, elliptical.TERMS - 1)
    table[0] += middle
    return table[::-1].T.copy()


def _solve(tails: Vector, df: float) -> Vector:
    """log x where P(X > x) is each of `tails`. Each distinct value is solved once."""
    from scipy.special import stdtrit

    tail, places = np.unique(tails, return_inverse=True)
    scaled = (log_peak(df) - math.log(df) - np.log(tail)) / df
    log_x = scaled + math.log(df) / 2
    near = scaled <= _FAR
    target = np.maximum(tail[near], np.finfo(float).tiny)
    # scipy's `stdtrit` fails beside the median, where the tangent serves, and can be short of
    # digits elsewhere. One Newton step completes either.
    tangent = (0.5 - target) * math.sqrt(df) / math.exp(log_peak(df))
    x = np.where(tangent < 1e-3 * math.sqrt(min(df, 1)), tangent, np.abs(stdtrit(df, target)))
    density = np.exp(log_peak(df) - (df + 1) * log_hypot(np.log(x), df)) / math.sqrt(df)
    step = (tail_beyond(x, df) - target) / density
    log_x[near] = np.log(np.where(np.abs(step) < 1e-3 * x, x + step, x))
    return log_x[places]
