"""Turning a column of draws into a margin's amounts, in place and in little memory."""

from collections.abc import Callable

import numpy as np

from gridcop._engine.sorting import index_type
from gridcop._runtime import thresholds
from gridcop.kernels import margins
from gridcop.kernels.compiling import Index, Vector

#: From this many scenarios on, the outermost of a heavy tail is its stratum's mean.
MANY = 10_000

_BUCKET_ROWS = 1000  # so that a bucket is sorted within the fastest cache
_MOST_BUCKETS = 4096
_CHUNK = 2**14
_EDGE = 2.0**-53
_OUTER = 64  # strata at each end, in which the level follows the draw
_FINE = 2.0**24  # a draw's digits beyond this are as good as independent of its rank


def order_of(draws: Vector, low: float = 0.0, high: float = 1.0) -> Index:
    """A stable argsort. For many draws near uniform it takes linear time and no other memory."""
    n = len(draws)
    if n < thresholds.WORTH_LOADING:
        return _order_of_few(draws)
    order = np.empty(n, index_type(n))
    ends = np.zeros(min(n // _BUCKET_ROWS + 1, _MOST_BUCKETS), np.int64)
    margins.group_draws(draws, low, high, ends, order)
    margins.sort_groups(draws, ends, order, int(np.diff(ends, prepend=0).max()))
    return order


def _order_of_few(draws: Vector) -> Index:
    """Without a kernel. Each row rides in its draw's last bits, which leaves little to mend."""
    last_bits = 2 ** len(draws).bit_length() - 1
    keys = (draws + 0.0).view(np.int64)  # -0.0 ties with 0.0
    keys &= ~last_bits
    keys |= np.arange(len(draws))
    keys.sort()
    keys &= last_bits
    return keys.take(draws.take(keys).argsort(kind="stable"))


def inside(levels: Vector) -> Vector:
    """Rounding may give 0 or 1, where a quantile may be infinite."""
    return np.clip(levels, _EDGE, 1 - _EDGE)


def stratify(
    draws: Vector,
    quantiles: Callable[[Vector], Vector],
    span: tuple[float, float] = (0.0, 1.0),
    shapes: tuple[float, float] = (0.0, 0.0),
) -> None:
    """Replace the k-th smallest draw by the quantile at a random level of the k-th stratum.

    That level comes from the draw, so columns that move as one still do. Near the ends it is the
    draw's own cdf as the k-th of n, which keeps the joint tail even where n is 1.

    One random draw would decide much of a heavy tail's shortfall. So where `shapes` has one for the
    lower or the upper tail, the outermost level is the one that gives its stratum's mean.
    """
    from scipy.special import betainc

    (low, high), n = span, len(draws)
    order = order_of(draws, low, high)
    for start in range(0, n, _CHUNK):
        rows = order[start : start + _CHUNK]
        k, own = np.arange(float(start), start + len(rows)), draws.take(rows, mode="clip")
        own = own if span == (0, 1) else (own - low) / (high - low)
        places = own * _FINE
        places -= np.floor(places)
        if start < _OUTER or start + len(rows) > n - _OUTER:
            outer = np.flatnonzero((k < _OUTER) | (k >= n - _OUTER))
            places[outer] = betainc(k[outer] + 1, n - k[outer], own[outer].clip(0, 1))
            if low == 0 and 0 < shapes[0] < 1:
                places[k == 0] = place_of_mean(shapes[0])
            if high == 1 and 0 < shapes[1] < 1:
                places[k == n - 1] = 1 - place_of_mean(shapes[1])
        # Clear of the stratum's edges, which may be those of two values of data.
        k += places.clip(1e-7, 1 - 1e-7, out=places)
        k /= n
        levels = k if span == (0, 1) else low + (high - low) * k
        draws[rows] = quantiles(levels.clip(_EDGE, 1 - _EDGE, out=levels))


def place_of_mean(shape: float) -> float:
    """The share of a generalised Pareto law that lies beyond its mean."""
    return float(np.exp(np.log1p(-shape) / shape))


def transform(draws: Vector, quantiles: Callable[[Vector], Vector]) -> None:
    """Replace each draw by the quantile at its own level."""
    for start in range(0, len(draws), _CHUNK):
        chunk = draws[start : start + _CHUNK]
        chunk[:] = quantiles(inside(chunk))
