"""What the Clayton, Gumbel and Frank copulas share: one parameter theta, and a frailty.

The plain formulas cancel, so sums and integrals run over positive terms, in logs. Only the
bivariate `exceedance` of Clayton and Gumbel comes from the cdf, and has its absolute error.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from itertools import product
from typing import Any, ClassVar, TypeVar

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.drawing import Box
from gridcop._copulas.observations import Observations
from gridcop._copulas.parameterless import Independence
from gridcop._copulas.parametric import (
    JointParametric,
    Parametric,
    check_between,
    in_slices,
    maximise,
    maximise_near,
    solve_strength,
)
from gridcop._copulas.reflection import Survival
from gridcop._data.labels import Labels
from gridcop._data.messages import listed
from gridcop._data.options import check_number
from gridcop.errors import DoubtfulResultWarning, OutOfRangeError
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.records import TailDependence

_Family = TypeVar("_Family", bound="Archimedean")
_Joint = TypeVar("_Joint", bound="JointArchimedean")

MOST_THETA = 1e6
_MOST_TIED_THETA = 100.0  # beyond it, the chances of most ties' boxes are lost to rounding
#: Below this theta a draw needs log1p(x). From it on, log(1 + x) is as accurate, and quicker.
LOW_THETA = 0.01
_NEGLIGIBLE = 1e-30  # a theta this near to independence is independence to every digit
_DRAW_RANGE = (1e-300, 1 - 2.0**-53)  # draws are held within these
# Inclusion and exclusion is quick up to this dimension, and keeps 9 digits from this chance up.
_FEW_VARIABLES, _LARGE_CHANCE = 8, 1e-4
# A refit searches in asinh(strength / _REFIT_SCALE). Within _NEAR_END of a limit, it starts afresh.
_REFIT_SCALE, _NEAR_END = 0.25, 0.2
# A mean rho is clearly negative if it is _CLEAR_ERRORS standard errors below 0, and at least
# _CLEAR_SHARE of the most negative mean that is possible.
_CLEAR_ERRORS, _CLEAR_SHARE = 3.0, 0.05
_ADVICE = "For perfect dependence use CheckMin([[1]]), or CheckW([[1]]) if it is negative."

# The panels of `mean_over_frailty`.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 13))) / 2  # with both ends, so that no step is missed
_TO_LEGENDRE = np.linalg.inv(np.polynomial.legendre.legvander(2 * _NODES - 1, len(_NODES) - 1))
_PANEL_ERROR = 1e-9  # the error that is accepted in one panel, as a share of the whole integral
_MOST_HALVINGS, _MOST_PANELS = 40, 2000


class Archimedean(Parametric):
    """A family that rises with theta, through independence, towards the upper Frechet bound."""

    _LEAST: ClassVar[float]  # the lowest theta
    _INDEPENDENT: ClassVar[float] = 0.0  # the theta of independence
    _theta: float

    def __init__(self, theta: float) -> None:
        theta, name = check_number("theta", theta), type(self).__name__
        if theta < self._LEAST:
            raise OutOfRangeError(
                f"theta of a {name} copula must be at least {self._LEAST:g}, not {theta!r}."
            )
        if math.isinf(theta):
            raise OutOfRangeError(f"theta of a {name} copula must be finite. {_ADVICE}")
        self._set(_theta=theta)
        if abs(theta - self._INDEPENDENT) < _NEGLIGIBLE:
            self._reduce_to(0)

    @property
    def theta(self) -> float:
        """The parameter."""
        return self._theta

    @classmethod
    def from_tau(cls: type[_Family], tau: float) -> _Family:
        """The member of the family with this Kendall's tau.

        Parameters
        ----------
        tau : float
            Kendall's tau. It must be below 1, and for Gumbel at least 0.

        Returns
        -------
        Copula
            A member of this family.

        Examples
        --------
        >>> gridcop.Gumbel.from_tau(0.5)
        Gumbel(theta=2.0)
        """
        tau = check_between("tau", tau, -1, 1)
        if tau < 0 and cls._LEAST == cls._INDEPENDENT:
            raise OutOfRangeError(
                f"A {cls.__name__} copula has no negative dependence, so none has tau = {tau!r}. "
                "Use Frank, Clayton, Gaussian or StudentT."
            )
        if tau == 1 or (tau == -1 and math.isinf(cls._LEAST)):
            raise OutOfRangeError(f"No {cls.__name__} copula has tau = {tau:g}. {_ADVICE}")
        return cls(cls._theta_of_tau(tau))

    @classmethod
    def from_xi(cls: type[_Family], xi: float) -> _Family:
        """The positively dependent member of the family with this Chatterjee's xi.

        Parameters
        ----------
        xi : float
            Chatterjee's xi, at least 0 and below 1.

        Returns
        -------
        Copula
            A member of this family.

        Examples
        --------
        >>> round(gridcop.Clayton.from_xi(0.3).theta, 4)
        1.7643
        """
        xi = check_between("xi", xi, 0, 1)
        if xi == 1:
            raise OutOfRangeError(
                f"No positively dependent {cls.__name__} copula has xi = 1. {_ADVICE}"
            )

        def member(strength: float) -> _Family:
            return cls(cls._INDEPENDENT + strength / max(1 - strength, 1e-16))

        return member(solve_strength(lambda strength: strength and member(strength).xi(), xi))

    @classmethod
    def _nearest_to_independence(cls: type[_Family]) -> _Family:
        return cls(cls._INDEPENDENT)

    @staticmethod
    @abstractmethod
    def _theta_of_tau(tau: float) -> float: ...

    def _arguments(self) -> dict[str, Any]:
        return {"theta": self._theta}

    def _has_tp2_density(self) -> bool:
        # The generator's inverse is then a Laplace transform, so its second derivative is
        # log-convex.
        return self._theta >= self._INDEPENDENT

    def _can_be_mirrored(self) -> bool:
        return self._theta >= 0


class JointArchimedean(JointParametric):
    """C(u) = psi(t_1 + ... + t_d), where psi(t_j) = u_j.

    psi is the Laplace transform of a frailty V, and the variables are psi(E_j / V) for standard
    exponential E_j. A family's methods work in logs, and see only positive dependence. The negative
    kind exists in two dimensions alone, and is left to the bivariate class.
    """

    _EXCHANGEABLE = True
    _BIVARIATE: ClassVar[type[Archimedean]]  # the family's class for two variables
    _SURVIVAL: ClassVar[bool] = False  # whether it is the copula of 1 - U
    _theta: float
    _strength: float  # how far theta lies from independence

    def __init__(self, dim: int, theta: float) -> None:
        strength = float(theta) - self._BIVARIATE._INDEPENDENT
        strength = strength if abs(strength) >= _NEGLIGIBLE else 0.0
        self._set(_labels=Labels(dim), _theta=float(theta), _strength=strength)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"theta": self._theta}

    @abstractmethod
    def _log_frailties(self, n: int, rng: np.random.Generator) -> Vector: ...

    @abstractmethod
    def _to_uniforms(self, x: Matrix, log_v: Vector) -> None:
        """Turn exponentials x into psi(x / v), in place."""

    @abstractmethod
    def _log_inverse(self, log_u: Any) -> Any:
        """log t, where psi(t) = u."""

    @abstractmethod
    def _log_slope(self, log_u: Vector) -> Vector:
        """log |dt / du|."""

    @abstractmethod
    def _psi(self, log_t: Vector) -> Vector: ...

    @abstractmethod
    def _log_derivative(self) -> Callable[[Vector], Vector]:
        """The log of the size of psi's d-th derivative, as a function of log t."""

    @abstractmethod
    def _mean_over_frailty(self, log_t: Vector) -> float:
        """The mean of prod(1 - exp(-V t))."""

    @classmethod
    def _least_theta(cls, data: Observations) -> float:
        """Where the search for a negative dependence of two variables ends."""
        return cls._BIVARIATE._INDEPENDENT

    def _arguments(self) -> dict[str, Any]:
        return {"dim": self.dim, "theta": self._theta}

    def _pair(self, i: int, j: int) -> Copula:
        pair = self._BIVARIATE(self._theta)
        return Survival(pair) if self._SURVIVAL else pair

    def _mean_tails(self, level: float) -> TailDependence:
        pair = self._pair(0, 1)
        return TailDependence(
            pair.cdf(level, level) / level, pair.exceedance(1 - level, 1 - level) / level
        )

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        def given(log_v: Vector, columns: int) -> Matrix:
            draws = rng.standard_exponential((columns, len(log_v)))
            self._to_uniforms(draws, log_v)
            if self._SURVIVAL:
                np.subtract(1, draws, out=draws)
            return np.clip(draws, *_DRAW_RANGE, out=draws)

        if self._strength == 0:
            return Independence(self.dim)._draw(n, rng, box).clip(*_DRAW_RANGE)
        if self._strength < 0:
            draws = np.ascontiguousarray(self._pair(0, 1)._sample(n, rng).T).clip(*_DRAW_RANGE)
            return draws if box is None else draws.compress(box.holds(draws[box.columns]), axis=1)
        with np.errstate(all="ignore"):
            log_v = self._log_frailties(n, rng)
            if box is None:
                return given(log_v, self.dim)
            stressed = given(log_v, len(box.columns))
            kept = np.flatnonzero(box.holds(stressed))
            draws = given(log_v[kept], self.dim)
        draws[box.columns] = stressed[:, kept]
        return draws

    def _cdf(self, points: Matrix) -> Vector:
        if self._strength < 0:
            return self._pair(0, 1)._bounded_cdf(*points.T.copy())
        return self._orthant(points, self._SURVIVAL) if self._strength else points.prod(axis=1)

    def _exceedance(self, points: Matrix) -> Vector:
        if self._strength < 0:
            return self._pair(0, 1)._exceedance(*points.T.copy())
        if self._strength == 0:
            return (1 - points).prod(axis=1)
        return self._orthant(points, not self._SURVIVAL)

    def _log_unreflected(self, u: Any) -> Any:
        """The log of the plain copula's variable, which for a survival copula is 1 - u."""
        return np.log1p(-u) if self._SURVIVAL else np.log(u)

    def _orthant(self, points: Matrix, above: bool) -> Vector:
        """The chance that the plain copula's variables all lie below, or all above."""
        with np.errstate(all="ignore"):
            log_t = self._log_inverse(self._log_unreflected(np.ascontiguousarray(points.T)))
            if not above:
                return self._psi(_log_sum_exp(log_t))
            chances = np.zeros(len(points))
            if self.dim <= _FEW_VARIABLES:
                chances += 1
                for corner in list(product((False, True), repeat=self.dim))[1:]:
                    chances += (-1) ** sum(corner) * self._psi(_log_sum_exp(log_t[list(corner)]))
            for i in np.flatnonzero(chances < _LARGE_CHANCE):
                bound = log_t[log_t[:, i] < np.inf, i]
                if len(bound) == 0 or bound.min() == -np.inf:
                    chances[i] = len(bound) == 0
                else:
                    chances[i] = self._mean_over_frailty(bound)
        return chances

    def _log_densities(self, levels: Vector, places: Index) -> Vector:
        if self._strength == 0:
            return np.zeros(places.shape[1])
        with np.errstate(all="ignore"):
            if self._strength < 0:
                return self._negative_log_densities(*levels[places])
            log_u, derivative = self._log_unreflected(levels), self._log_derivative()
            log_t, slopes = self._log_inverse(log_u), self._log_slope(log_u)
        return in_slices(
            lambda at: derivative(_log_sum_exp(log_t.take(at))) + slopes.take(at).sum(axis=0),
            places,
        )

    def _negative_log_densities(self, u: Vector, v: Vector) -> Vector:
        return np.log(self._pair(0, 1)._pdf(u, v))

    @classmethod
    def _estimate(
        cls: type[_Joint], data: Observations
    ) -> tuple[_Joint, list[DoubtfulResultWarning]]:
        independent = cls._BIVARIATE._INDEPENDENT
        least = cls._least_theta(data) if data.dim == 2 else independent
        if least == independent and (rho := _clearly_negative_rho(data)):
            raise OutOfRangeError(
                f"The dependence is negative (Spearman's rho averages {rho:.2g}), but a "
                f"{cls._TITLE} copula of {data.dim:,} variables has only the positive kind. "
                "Use $call with the family $choices.",
                call="fit_copula",
                choices=["auto", "gaussian", "t"],
            )

        def likelihood(x: float) -> float:
            return cls(len(data.columns), independent + math.sinh(x))._likelihood(data)

        most = _MOST_TIED_THETA if data.has_heavy_ties else MOST_THETA
        low, high = math.asinh(max(least - independent, -most)), math.asinh(most)
        best = maximise(likelihood, low, high)
        if best == high or best == low < 0:
            names, rises = listed(data.names), best == high
            cause = "in the same order, or nearly" if rises else "too strongly opposed"
            raise OutOfRangeError(
                f"No {cls._TITLE} copula fits, since $name are {cause}. "
                "Use $call with the family $choices.",
                name=names,
                call="fit_copula",
                choices=["comonotone"] if rises else ["auto", "gaussian", "t"],
            )
        return cls(data.dim, independent + math.sinh(best)), _duplicate_warnings(data, cls._TITLE)

    def _refit(self: _Joint, data: Observations) -> _Joint:
        def member(dim: int, x: float) -> _Joint:
            return type(self)(dim, self._BIVARIATE._INDEPENDENT + _REFIT_SCALE * math.sinh(x))

        def likelihood(x: float) -> float:
            copula = member(len(data.columns), x)
            if data.has_heavy_ties:
                return data.tied_likelihood.of_exchangeable(copula._pair(0, 1))
            return copula._likelihood(data)

        high = math.asinh((_MOST_TIED_THETA if data.has_heavy_ties else MOST_THETA) / _REFIT_SCALE)
        start = min(math.asinh(self._strength / _REFIT_SCALE), high)
        best = maximise_near(likelihood, start, 0.0, high, data.rows) if start > 0 else 0.0
        # At the ends the likelihood bends sharply, goes on to negative dependence, or has no peak.
        is_inside = _NEAR_END < best < high - _NEAR_END
        return member(data.dim, best) if is_inside else self._estimate(data)[0]


def _duplicate_warnings(data: Observations, title: str) -> list[DoubtfulResultWarning]:
    """A warning of the first two columns that have the same ranks."""
    seen: dict[bytes, str] = {}
    for name, ranks in zip(data.names, data.ranks.below, strict=True):
        if (first := seen.setdefault(ranks.tobytes(), name)) is not name:
            text = (
                f"$name are in the same order, which a {title} copula cannot follow: it gives all "
                "pairs one strength. Add them up, or use $call with the family $choices."
            )
            fields = {"call": "fit_copula", "choices": ["auto", "gaussian", "t"]}
            return [DoubtfulResultWarning(text, name=listed([first, name]), **fields)]
    return []


def _clearly_negative_rho(data: Observations) -> float:
    """Spearman's rho, averaged over the pairs, if it is clearly below 0, and otherwise 0."""
    levels, places = data.levels
    d, total = len(places), np.zeros(data.rows)
    for column in places:
        centred = levels[column] - 0.5
        total += centred / math.sqrt(np.square(centred).sum())
    share = float(np.square(total).sum()) / d - 1  # of the least mean that d variables can have
    error = math.sqrt(max(1 - share**2, 0.0) * 2 * (d - 1) / (d * max(data.rows - 2, 1)))
    return share / (d - 1) if share < -max(_CLEAR_ERRORS * error, _CLEAR_SHARE) else 0.0


def _log_sum_exp(terms: Matrix) -> Vector:
    """Down each column. It overwrites `terms`."""
    top = terms.max(axis=0).clip(-1e300, 1e300)
    terms -= top
    np.maximum(terms, -700.0, out=terms, where=np.isfinite(terms))  # exp is slow to underflow
    return top + np.log(np.exp(terms, out=terms).sum(axis=0))


def log_polynomial(log_coefficients: Vector, log_x: Vector) -> Vector:
    """The log of the sum over k >= 1 of coefficient k times x^k."""
    terms = np.outer(np.arange(1.0, len(log_coefficients) + 1), log_x)
    terms += log_coefficients[:, None]
    return _log_sum_exp(terms)


def log_derivative_coefficients(
    order: int, first: float, stay: Callable[[int, Vector], Vector], rise: Vector
) -> Vector:
    """The logs of a[order, k] for k >= 1, from a[1, 1] = `first`.

    a[n + 1, k] = stay(n, k) a[n, k] + rise[k - 1] a[n, k - 1], where `rise` counts from 1.
    """
    logs, k, log_rise = np.full(order, -np.inf), np.arange(1.0, order + 1), np.log(rise)
    logs[0] = math.log(first)
    for n in range(1, order):
        risen = logs[:n] + log_rise[:n]
        logs[:n] += np.log(stay(n, k[:n]))
        logs[1 : n + 1] = np.logaddexp(logs[1 : n + 1], risen)
    return logs


def all_exceed(log_t: Vector, log_v: Vector) -> tuple[Vector, Vector]:
    """Given each frailty v, the chance prod(1 - exp(-v t)), and its slope in log v."""
    distinct, counts = np.unique(log_t, return_counts=True)
    rate = np.exp((log_v[:, None] + distinct).clip(-700.0, 5.0))
    single = -np.expm1(-rate)
    chance = np.exp((counts * np.log(single)).sum(axis=1))
    return chance, chance * (counts * rate * (1 - single) / single).sum(axis=1)


def mean_over_frailty(log_t: Vector, tail: Callable[[Vector], Vector]) -> float:
    """The mean of `all_exceed`'s chance, as the integral of its slope times P(log V > x)."""
    # The chance rises to 1 by the first knot, and falls at least like v beyond the others.
    knots = -log_t.min() + 5 - np.append(np.arange(0.0, 8), np.geomspace(8, 750, 20))
    chances, tails = all_exceed(log_t, knots)[0], tail(knots)
    matters = chances[:-1] * tails[1:] > 1e-14 * (chances * tails).max()
    start, width, total = knots[1:][matters], -np.diff(knots)[matters], 0.0
    for _ in range(_MOST_HALVINGS):
        x = (start + np.outer(_NODES, width)).ravel()
        heights = (all_exceed(log_t, x)[1] * tail(x)).reshape(len(_NODES), len(start))
        terms = width * np.einsum("kn,np->kp", _TO_LEGENDRE, heights)
        whole = total + float(terms[0].sum())
        halve = np.abs(terms[-2:]).sum(axis=0) > _PANEL_ERROR * whole + 1e-300
        if not 0 < halve.sum() < _MOST_PANELS:
            break
        total += float(terms[0, ~halve].sum())
        start, width = start[halve], width[halve] / 2
        start, width = np.concatenate([start, start + width]), np.tile(width, 2)
    return whole
