"""The method "adaptive" of xi: Chatterjee's coefficient over a window that the data chooses.

Intervals for xi and the selection of drivers use its windows too. The constants were fitted by
simulation.
"""

import math
from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from gridcop._data.options import default_resolution
from gridcop._measures.estimator import RankEstimator
from gridcop._measures.xi_chatterjee import rank_spread, ranks_along
from gridcop._ranks.ranking import Ranking, levels_along
from gridcop._runtime.threads import thread_map
from gridcop.kernels import chatterjee

_SHIFTS = 8  # placements of the strips, over which an estimate is averaged
_MANY_ROWS = 20_000  # from here, fewer shifts and widths do as well

# Fitted for the least RMSE on the paper's copulas.
_WIDTH_PER_ROOT = 0.85  # the best width for a smooth relation, over sqrt(n), at a pilot xi of 1
_WEAKEST_PILOT = 0.8  # over sqrt(n); a pilot below that is noise
_RESTORED_SHARE = 0.3  # the share of the loss on doubling a width that is put back, at a xi of 1
_SELF_MATCH = 0.35  # how much of its match with itself a row counts, as a grid's cell does

# Fitted so that fast oscillations narrow the window, and noise does not.
_NOISE_VARIANCE = 0.3  # of the loss on doubling a width, times n and the width, at a xi of 0
_NOISE_LIMIT = 2.9  # standard deviations
_KEPT_SHARE = 0.85  # the share of a width that is kept when doubling it loses just that much


class Adaptive(RankEstimator):
    def value(self, x: Ranking, y: Ranking) -> float:
        windows = windows_of(x, y)
        value = windows.extrapolated(windows.width())
        if isinstance(windows, _PooledWindows):  # the others smooth too little to need it
            value += _SELF_MATCH * (1 - value) / windows.smooth_width()
        return min(max(value, 0.0), 1.0)


def windows_of(x: Ranking, y: Ranking) -> "Windows":
    return (_StratifiedWindows if has_wide_ties(x, y) else _PooledWindows)(x, y)


def has_wide_ties(*rankings: Ranking) -> bool:
    n = len(rankings[0].level)
    return any(r.groups < n and np.diff(r.bounds).max() > _strip_rows(n) for r in rankings)


def _strip_rows(n: int) -> int:
    """The rows in a strip of the default grid. A larger tie group is *wide*."""
    return max(n // default_resolution(n), 1)


class Windows(ABC):
    """Xi from the pairs of rows that share a strip of about `width` successive ranks of x.

    `n` counts the rows whose strips depend on the width, and `share` is their part of all rows.
    """

    def __init__(self, x: Ranking, y: Ranking) -> None:
        self.n, self.share = (n := len(x.level)), 1.0
        self._levels, self._x_bounds = levels_along(y, x), x.bounds
        self._ranks = y.bounds[1:] if y.groups == n else np.repeat(y.bounds[1:], np.diff(y.bounds))
        self._mean_gap = 2 * rank_spread(y) / (n - 1)
        # Ties blur the strips' edges as shifts do.
        self._shifts = _SHIFTS if n < _MANY_ROWS else _SHIFTS // (2 if 2 * x.groups > n else 4)
        self._known: dict[int, float] = {}

    @abstractmethod
    def _gap(self, width: int, offsets: tuple[int, ...]) -> float:
        """The mean gap between the ranks of y within a strip, over these shifts of the strips."""

    def xi(self, width: int) -> float:
        width = max(2, min(width, self.n))
        if width not in self._known:
            shifts = min(width, self._shifts)
            offsets = tuple(k * width // shifts for k in range(shifts))
            self._known[width] = 1 - self._gap(width, offsets) / self._mean_gap
        return self._known[width]

    def extrapolated(self, width: int) -> float:
        """With part of the loss from smoothing put back, as judged from twice the width."""
        value = self.xi(width)
        return value + _RESTORED_SHARE * min(max(value, 0.0), 1.0) * (value - self.xi(2 * width))

    def floor(self, width: int) -> float:
        """About the lowest that `xi` can be. Its noise vanishes there, as it does at 1."""
        return -1 / (3 * width)

    def smooth_width(self) -> float:
        """The best width for a smooth relation: wider, the weaker a pilot finds it."""
        root = math.sqrt(self.n)
        pilot = max(self.xi(int(root / 2)), _WEAKEST_PILOT / root)
        return 1 + _WIDTH_PER_ROOT * root / pilot**0.4

    def width(self) -> int:
        """`smooth_width`, cut back wherever doubling a width loses more than noise explains."""
        best = self.smooth_width()
        trial, last = 2, min(2 * best, self.n / 4)
        while trial <= min(last, 16 * best):
            unexplained = min(max(1 - self.xi(trial), 1e-12), 1.0)
            noise = self.share * math.sqrt(_NOISE_VARIANCE * unexplained / (self.n * trial))
            may_skip = self.n >= _MANY_ROWS and 4 * trial <= last
            if may_skip and self.xi(trial) - self.xi(8 * trial) < _NOISE_LIMIT * noise:
                trial *= 8  # three doublings together lose no more than one may
                continue
            excess = (self.xi(trial) - self.xi(2 * trial)) / (_NOISE_LIMIT * noise)
            if excess > 1:
                best = min(best, _KEPT_SHARE * trial / excess**0.4)
            trial *= 2
        return max(2, round(best))


class _PooledWindows(Windows):
    """Every pair counts alike, so a lag of m ranks weighs about `width - m`.

    A width of 2 gives Chatterjee's coefficient.
    """

    def __init__(self, x: Ranking, y: Ranking) -> None:
        super().__init__(x, y)
        self._within = np.empty(0 if x.groups == self.n else x.groups)
        if len(self._within):
            chatterjee.group_gaps(ranks_along(x, y), x.bounds, self._within)

    def _gap(self, width: int, offsets: tuple[int, ...]) -> float:
        gaps = sum(thread_map(lambda offset: self._gaps(width, offset), offsets, self.n))
        return gaps / _pairs_in_strips(self.n, width, offsets)

    def _gaps(self, width: int, offset: int) -> float:
        sums = np.zeros((self.n // width + 2, 2))
        if not len(self._within):
            return chatterjee.strip_gaps(self._levels, self._ranks, width, offset, sums)
        return chatterjee.tied_strip_gaps(
            self._levels, self._ranks, self._x_bounds, self._within, width, offset, sums
        )


@lru_cache(maxsize=256)
def _pairs_in_strips(n: int, width: int, offsets: tuple[int, ...]) -> int:
    pairs = 0
    for offset in offsets:
        head = width - offset
        whole, tail = divmod(n - head, width)
        pairs += math.comb(head, 2) + whole * math.comb(width, 2) + math.comb(tail, 2)
    return pairs


class _StratifiedWindows(Windows):
    """For flags and mostly-zero columns, where a few rows at one end of x carry the signal.

    No strip reaches out of a wide group of tied x, which would blur those rows into it. And every
    row counts alike: the rows at the ends of x have fewer pairs, so pooling would slight them.
    """

    def __init__(self, x: Ranking, y: Ranking) -> None:
        super().__init__(x, y)
        self._wide, sizes = _strip_rows(self.n), np.diff(x.bounds)
        self.n = max(self.n - int(sizes[sizes > self._wide].sum()), 2)
        self.share = self.n / len(x.level)

    def floor(self, width: int) -> float:
        return self.share * super().floor(width) - 1 / len(self._ranks)

    def _gap(self, width: int, offsets: tuple[int, ...]) -> float:
        columns = self._levels, self._ranks, self._x_bounds

        def gap(offset: int) -> float:
            return chatterjee.mean_strip_gap(*columns, self._wide, width, offset)

        return sum(thread_map(gap, offsets, len(self._ranks))) / len(offsets)
