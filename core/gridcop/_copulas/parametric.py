"""What the parametric families share, in two dimensions and in any: edges, integrals and fits."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.checkerboard import Checkerboard
from gridcop._copulas.checkmin import CheckMin, CheckW
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.observations import Observations
from gridcop._copulas.rank_table import RankTable, check_joint_size, rank_table
from gridcop._data.column import warn_if_constant
from gridcop._data.labels import Labels
from gridcop._data.messages import warn
from gridcop._data.options import check_choice, check_number, option_error
from gridcop._data.tables import as_pair
from gridcop._docstrings import shared_paragraphs
from gridcop._runtime.threads import thread_map
from gridcop.errors import DoubtfulResultWarning, OutOfRangeError
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.records import TailDependence

_Family = TypeVar("_Family", bound="Parametric")
_Joint = TypeVar("_Joint", bound="JointParametric")

_DELEGATED = ("xi", "rho", "tail_dependence", "_cdf", "_conditional_cdf", "_conditional_quantile")
_TANH_SINH_STEPS = 36
_SLICE_VALUES, _FEWEST_POINTS = 2**16, 128  # in one slice of `in_slices`
_LONGEST_STEP = 0.1  # of `maximise_near`


class Parametric(Copula):
    """An exchangeable copula with a formula.

    At independence or a Frechet bound, `_reduce_to` delegates to a grid copula of one cell, so the
    `_family_*` methods never see those cases. They may pass through infinities: numpy's warnings
    are off.
    """

    @classmethod
    @shared_paragraphs
    def fit(
        cls: type[_Family], x: ArrayLike, y: ArrayLike, *, nan_policy: str = "raise"
    ) -> _Family:
        """Fit to data, as `fit_copula` does to the two columns.

        A correlation is ``sin(pi * tau / 2)``. Theta and df maximise the likelihood of the average
        ranks, with df from 0.5 to 1,000. Under heavy ties, the fit allows for them.

        Parameters
        ----------
        $x_and_y
        nan_policy : {"raise", "omit"}, default "raise"
            Whether a missing value raises an error or drops its pair.

        Returns
        -------
        Copula
            A member of this family. If a column is constant, it is the one nearest to
            independence, with a warning.

        Examples
        --------
        >>> x, y = gridcop.Gumbel(2).sample(5000, rng=0).T
        >>> round(gridcop.Gumbel.fit(x, y).theta, 1)
        2.0
        """
        check_choice("nan_policy", nan_policy, ("raise", "omit"))  # a copula cannot be NaN
        columns = list(as_pair(x, y, nan_policy) or ())
        check_joint_size(len(columns[0].values), 2)
        joint = cls._nearest_to_independence()._as_joint()
        if joint is None:
            raise TypeError(f"The {cls.__name__} family has no joint form, and so no fit.")
        if not warn_if_constant(*columns):
            joint = joint._fit_and_warn(Observations(rank_table(columns, Labels(2)), ["x", "y"]))
        return cls(*joint._pair(0, 1)._arguments().values())

    @property
    def parameters(self) -> tuple[float, ...]:
        """The constructor's arguments."""
        return tuple(self._arguments().values())

    def xi(self) -> float:
        """Chatterjee's xi, which is the same both ways."""
        return min(max(self._family_xi(), 0.0), 1.0)

    def rho(self) -> float:
        """Spearman's rho."""
        return min(max(self._family_rho(), -1.0), 1.0)

    def tail_dependence(self) -> TailDependence:
        """The limit of C(q, q) / q as q falls to 0, and the same in the upper corner."""
        return TailDependence(0.0, 0.0)

    def transpose(self: _Family) -> _Family:
        """The copula of (V, U), which is this one."""
        return self

    @classmethod
    @abstractmethod
    def _nearest_to_independence(cls: type[_Family]) -> _Family:
        """The result of a fit to a constant column."""

    def _as_joint(self) -> JointParametric | None:
        """The same copula in the family's joint form, which does the fitting, if it has one."""
        return None

    @abstractmethod
    def _family_cdf(self, u: Vector, v: Vector) -> Vector:
        """For u and v strictly between 0 and 1."""

    @abstractmethod
    def _family_pdf(self, u: Vector, v: Vector) -> Vector:
        """On an edge the limit across it, and in a corner the limit along the diagonal."""

    @abstractmethod
    def _family_conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        """For v strictly between 0 and 1."""

    @abstractmethod
    def _family_conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        """For p above 0."""

    # Both integrals run over the conditional quantile Q(u, p), which stays smooth at strong
    # dependence, where the conditional cdf is all but a step.

    def _family_xi(self) -> float:
        u, p, weights = self._quadrature()
        return 12 * float(np.sum(weights * (p - 0.5) * (p - self._conditional_quantile(u, p))))

    def _family_rho(self) -> float:
        u, p, weights = self._quadrature()
        return 12 * float(np.sum(weights * (u - 0.5) * (self._conditional_quantile(u, p) - p)))

    def _quadrature(self) -> tuple[Vector, Vector, Vector]:
        """Nodes u and p in the unit square, and their weights."""
        nodes, weights = tanh_sinh()
        size = len(nodes)
        return np.repeat(nodes, size), np.tile(nodes, size), np.outer(weights, weights).ravel()

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        inside = (np.minimum(u, v) > 0) & (np.maximum(u, v) < 1)
        return _fill(np.minimum(u, v), inside, self._family_cdf, u, v)

    def _pdf(self, u: Vector, v: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return self._family_pdf(u, v)

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return _fill(v.copy(), (v > 0) & (v < 1), self._family_conditional_cdf, u, v)

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        return _fill(np.zeros_like(p), p > 0, self._family_conditional_quantile, u, p)

    def _reduce_to(self, tau: float) -> None:
        """For constructors: this is the lower bound (-1), independence (0) or the upper (1)."""
        grid = Checkerboard if tau == 0 else CheckMin if tau > 0 else CheckW
        cell = grid([[1.0]])
        self._set(**{name: getattr(cell, name) for name in _DELEGATED})
        self._set(_pdf=super()._pdf if tau else cell._pdf)
        if not tau:  # every fit tries independence, and should not wait for the cell's kernels
            self._set(_conditional_quantile=lambda u, p: p.copy())


def _fill(
    values: Vector, where: Any, formula: Callable[[Vector, Vector], Vector], u: Vector, v: Vector
) -> Vector:
    """Put a formula's probabilities into `values`, where it applies."""
    with np.errstate(all="ignore"):
        values[where] = np.clip(formula(u[where], v[where]), 0.0, 1.0)
    return values


class JointParametric(JointCopula):
    """A copula with a formula, whose parameters are fitted to ranks."""

    @classmethod
    def _fit(cls: type[_Joint], ranks: RankTable) -> _Joint:
        return cls._fit_and_warn(Observations(ranks))

    @classmethod
    def _fit_and_warn(cls: type[_Joint], data: Observations) -> _Joint:
        copula, warnings = cls._estimate(data)
        for warning in warnings:
            warn(warning)
        return copula

    @classmethod
    @abstractmethod
    def _estimate(
        cls: type[_Joint], data: Observations
    ) -> tuple[_Joint, list[DoubtfulResultWarning]]:
        """The fit, and any warnings about it. OutOfRangeError says why the family has none."""

    def _refit(self: _Joint, data: Observations) -> _Joint:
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
        """C(q, q) / q and the same in the upper corner, averaged over the pairs."""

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


def check_between(name: str, value: Any, least: float, most: float) -> float:
    number = check_number(name, value)
    if not least <= number <= most:
        raise option_error(name, f"lie between {least:g} and {most:g}", number, OutOfRangeError)
    return number


def solve_strength(measure: Callable[[float], float], target: float) -> float:
    """Where in [0, 1] a measure that rises to 1 meets a target no less than its value at 0."""
    from scipy.optimize import brentq

    def miss(strength: float) -> float:
        return (measure(strength) if strength < 1 else 1.0) - target

    return float(brentq(miss, 0.0, 1.0, xtol=1e-15, maxiter=500))


def tanh_sinh() -> tuple[Vector, Vector]:
    """Nodes and weights on (0, 1), for an integrand that is steep or singular only at the ends.

    The outermost nodes lie 2e-14 from the ends.
    """
    t = np.linspace(-3, 3, 2 * _TANH_SINH_STEPS + 1)
    stretched = np.pi * np.sinh(t)
    weights = np.cosh(t) / np.cosh(stretched / 2) ** 2
    return 1 / (1 + np.exp(-stretched)), weights / weights.sum()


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


def maximise_near(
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
