"""What the parametric families of any dimension share."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from typing import TypeVar

import numpy as np

from gridcop._inputs.warnings import warn
from gridcop._runtime.threads import thread_map
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.parametric.observations import Observations
from gridcop.copulas.joint.ranks import RankTable
from gridcop.errors import DoubtfulResultWarning
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.records import TailDependence

_Family = TypeVar("_Family", bound="JointParametric")

_SLICE_VALUES = 2**16
_FEWEST_POINTS = 128
_LONGEST_STEP = 0.1


class JointParametric(JointCopula):
    """A copula with a formula, whose parameters are fitted to ranks."""

    @classmethod
    def _fit(cls: type[_Family], ranks: RankTable) -> _Family:
        return cls._fit_and_warn(Observations(ranks))

    @classmethod
    def _fit_and_warn(cls: type[_Family], data: Observations) -> _Family:
        copula, doubts = cls._estimate(data)
        for doubt in doubts:
            warn(doubt)
        return copula

    @classmethod
    @abstractmethod
    def _estimate(
        cls: type[_Family], data: Observations
    ) -> tuple[_Family, list[DoubtfulResultWarning]]:
        """The fit, and the doubts about it. OutOfRangeError says why the family has none."""

    def _refit(self: _Family, data: Observations) -> _Family:
        """The fit to a table that was drawn from this copula, so that the search can start here."""
        return self._estimate(data)[0]

    @abstractmethod
    def _log_densities(self, levels: Vector, places: Index) -> Vector:
        """At the d x n points `levels[places]`. Work on one coordinate is done once a level."""

    def _likelihood(self, data: Observations) -> float:
        """The log-likelihood of a table whose columns all vary."""
        if data.has_heavy_ties:
            return data.tied_likelihood(self._pair)
        return float(self._log_densities(*data.levels).sum())

    @abstractmethod
    def _mean_tails(self, level: float) -> TailDependence:
        """C(q, q) / q and its upper twin, averaged over the pairs."""

    @property
    def _free_parameters(self) -> int:
        return 1

    def _log_pdf(self, points: Matrix) -> Vector:
        levels, places = np.unique(points.T.ravel(), return_inverse=True)
        with np.errstate(all="ignore"):
            logs = self._log_densities(levels, places.reshape(points.T.shape))
            # On the cube's faces, a formula that meets inf - inf has the limit 0.
            logs[np.isnan(logs)] = -np.inf
            edge = ((points == 0) | (points == 1)).any(axis=1)
            if self.dim == 2 and edge.any():
                logs[edge] = np.log(self._pair(0, 1)._pdf(points[edge, 0], points[edge, 1]))
        return logs


def in_slices(function: Callable[[Index], Vector], places: Index) -> Vector:
    """One number for each column of `places`, in slices that fit the cache, on all threads."""
    d, n = places.shape
    size = max(_SLICE_VALUES // d, _FEWEST_POINTS)

    def one(start: int) -> Vector:
        with np.errstate(all="ignore"):
            return function(np.ascontiguousarray(places[:, start : start + size]))

    return np.concatenate([np.empty(0), *thread_map(one, range(0, n, size), d * n)])


def maximise(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function with one peak is largest. A peak at an end gives exactly that end."""
    from scipy.optimize import minimize_scalar

    for end, inward in ((high, -1e-6), (low, 1e-6)):
        # Far from the peak, the slope of a likelihood may be rounding alone.
        height = function(end)
        if height > function(end + inward * (high - low)) and height >= function((low + high) / 2):
            return end
    found = minimize_scalar(
        lambda x: -function(x), bounds=(low, high), method="bounded", options={"xatol": 1e-7}
    )
    return float(found.x)


def climb(
    function: Callable[[float], float], start: float, low: float, high: float, rows: int
) -> float:
    """`maximise` in four or five calls, for a smooth likelihood whose peak is near `start`.

    It walks up a grid whose step is about a standard error, and takes the peak of the cubic through
    the four highest nodes.
    """
    last = math.ceil((high - low) / min(_LONGEST_STEP, 2 / math.sqrt(rows)))
    step = (high - low) / last
    height = cache(lambda k: function(low + k * step))
    k = round((start - low) / step)
    for way in (1, -1):
        while 0 <= k + way <= last and height(k + way) > height(k):
            k += way
    second = min(max(k - (k == last or (k > 0 and height(k - 1) > height(k + 1))), 1), last - 2)
    behind, ahead, beyond = (height(second + j) - height(second) for j in (-1, 1, 2))
    square, cube = (ahead + behind) / 2, (beyond - 3 * ahead - behind) / 6
    slope = (ahead - behind) / 2 - cube
    room = square**2 - 3 * cube * slope
    peak = second + slope / (math.sqrt(room) - square) if room > max(square, 0) ** 2 else k
    return min(max(low + (peak if abs(peak - k) <= 1 else k) * step, low), high)
