"""The univariate t law on a log scale, since its quantiles overflow when df is small."""

import math
from typing import Any

import numpy as np

from ..kernels.compiling import Vector

_FAR = 20.0  # past this log(x / sqrt(df)), the tail is a pure power to every digit


def log_peak(df: float) -> float:
    """The log of the density of X / sqrt(df) at 0."""
    from scipy.special import poch

    return math.log(poch(df / 2, 0.5) / math.sqrt(math.pi))


def log_hypot(log_x: Vector, df: float) -> Vector:
    """log sqrt(1 + x^2 / df)."""
    return np.logaddexp(0.0, 2 * log_x - math.log(df)) / 2


def cdf(log_x: Any, positive: Any, df: float) -> Any:
    """P(X <= x), from log |x| and the sign of x."""
    from scipy.special import stdtr

    scaled = log_x - math.log(df) / 2
    power = np.exp(log_peak(df) - math.log(df) - df * scaled)
    tail = np.where(scaled > _FAR, power, stdtr(df, -np.exp(log_x)))
    return np.where(positive, 1 - tail, tail)


def log_quantile(u: Vector, df: float) -> Vector:
    """log |x| where P(X <= x) = u. Each distinct value is solved once."""
    from scipy.special import stdtr, stdtrit

    tail, places = np.unique(np.minimum(u, 1 - u), return_inverse=True)
    scaled = (log_peak(df) - math.log(df) - np.log(tail)) / df
    log_x = scaled + math.log(df) / 2
    near = scaled <= _FAR
    x = np.abs(stdtrit(df, tail[near]))
    # One Newton step, as older scipy gives only half the digits.
    density = np.exp(log_peak(df) - (df + 1) * log_hypot(np.log(x), df)) / math.sqrt(df)
    step = (stdtr(df, -x) - tail[near]) / density
    log_x[near] = np.log(np.where(np.abs(step) < 1e-3 * x, x + step, x))
    log_x[tail == 0.5] = -np.inf
    return log_x[places]
