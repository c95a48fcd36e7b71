"""The normal and t cdf as a table of cubics, since scipy's would take most of a draw's time."""

import math
from functools import lru_cache

import numpy as np

from gridcop.copulas.parametric import student_margin as margin
from gridcop.kernels.compiling import Matrix
from gridcop.kernels.elliptical import PIECES

_LEAST_TAIL = 1e-20  # no draw will ever lie further out


@lru_cache(maxsize=16)
def cdf_table(df: float) -> Matrix:
    """The cubics of `tabled_cdf`, which meet the tail and its slope at both ends of each piece."""
    from scipy.special import ndtr, ndtri

    if math.isinf(df):
        x = _knots(-ndtri(_LEAST_TAIL))
        tail, density = ndtr(-x), np.exp(-x * x / 2) / math.sqrt(2 * math.pi)
    else:
        x = _knots(math.exp(margin.log_quantile(np.array([_LEAST_TAIL]), df)[0]))
        tail = margin.tail_beyond(x, df)
        density = np.exp(margin.log_peak(df) - (df + 1) / 2 * np.log1p(x * x / df)) / math.sqrt(df)
    rise, first, last = np.diff(tail), -density[:-1] * np.diff(x), -density[1:] * np.diff(x)
    cubics = [tail[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise]
    return np.vstack([np.column_stack(cubics), [tail[-1], 0.0, 0.0, 0.0]])


def _knots(end: float) -> np.ndarray:
    doublings = 2.0 ** np.arange(math.ceil(math.log2(1 + end)) + 1)
    x = np.outer(doublings, 1 + np.arange(PIECES) / PIECES).ravel() - 1
    return x[: np.searchsorted(x, end) + 1]
