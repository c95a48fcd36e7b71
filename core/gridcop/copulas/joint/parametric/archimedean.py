"""What the Archimedean copulas of any dimension share: one parameter, and a frailty."""

import math
from abc import abstractmethod
from collections.abc import Callable
from itertools import product
from typing import Any, ClassVar, TypeVar

import numpy as np

from gridcop._inputs.labels import Labels
from gridcop._inputs.naming import listed
from gridcop.copulas.base import Copula
from gridcop.copulas.joint.drawing import Box
from gridcop.copulas.joint.parameterless import Independence
from gridcop.copulas.joint.parametric.base import JointParametric, climb, in_slices, maximise
from gridcop.copulas.joint.parametric.frailty import log_sum_exp
from gridcop.copulas.joint.parametric.observations import Observations
from gridcop.copulas.parametric.archimedean import Archimedean
from gridcop.copulas.survival import Survival
from gridcop.errors import DoubtfulResultWarning, OutOfRangeError
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.records import TailDependence

_Family = TypeVar("_Family", bound="JointArchimedean")

MOST_THETA = 1e6
_MOST_TIED_THETA = 100.0  # beyond it, the chances of most ties' boxes are lost to rounding
#: From this theta on, a draw takes log(1 + x) for log1p(x), which is quicker and as good.
PLAIN_LOG = 0.01
_NEGLIGIBLE = 1e-30  # a theta this near to independence is independence to every digit
_INSIDE = (1e-300, 1 - 2.0**-53)
_FEW_CORNERS, _LARGE_CHANCE = 8, 1e-4  # where inclusion and exclusion is quick and keeps 9 digits
_WEAK, _NEAR_END = 0.25, 0.2  # a refit searches in asinh(strength / _WEAK)
_CLEAR_ERRORS, _CLEAR_SHARE = 3.0, 0.05  # negative beyond chance, and enough to matter


class JointArchimedean(JointParametric):
    """C(u) = psi(t_1 + ... + t_d), where psi(t_j) = u_j.

    psi is the Laplace transform of a frailty V, and the variables are psi(E_j / V) for standard
    exponential E_j. A family's hooks work in logs, and see only positive dependence. The negative
    kind exists in two dimensions alone, and is left to the bivariate class.
    """

    _EXCHANGEABLE = True
    _BIVARIATE: ClassVar[type[Archimedean]]
    _TURNED: ClassVar[bool] = False  # the copula of 1 - U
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
        return Survival(pair) if self._TURNED else pair

    def _mean_tails(self, level: float) -> TailDependence:
        pair = self._pair(0, 1)
        return TailDependence(
            pair.cdf(level, level) / level, pair.exceedance(1 - level, 1 - level) / level
        )

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        def given(log_v: Vector, columns: int) -> Matrix:
            draws = rng.standard_exponential((columns, len(log_v)))
            self._to_uniforms(draws, log_v)
            if self._TURNED:
                np.subtract(1, draws, out=draws)
            return np.clip(draws, *_INSIDE, out=draws)

        if self._strength == 0:
            return Independence(self.dim)._draw(n, rng, box).clip(*_INSIDE)
        if self._strength < 0:
            draws = np.ascontiguousarray(self._pair(0, 1)._sample(n, rng).T).clip(*_INSIDE)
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
        return self._orthant(points, self._TURNED) if self._strength else points.prod(axis=1)

    def _exceedance(self, points: Matrix) -> Vector:
        if self._strength < 0:
            return self._pair(0, 1)._exceedance(*points.T.copy())
        if self._strength == 0:
            return (1 - points).prod(axis=1)
        return self._orthant(points, not self._TURNED)

    def _log_unturned(self, u: Any) -> Any:
        return np.log1p(-u) if self._TURNED else np.log(u)

    def _orthant(self, points: Matrix, above: bool) -> Vector:
        """The chance that the variables, before any turning, all lie below or all above."""
        with np.errstate(all="ignore"):
            log_t = self._log_inverse(self._log_unturned(np.ascontiguousarray(points.T)))
            if not above:
                return self._psi(log_sum_exp(log_t))
            chances = np.zeros(len(points))
            if self.dim <= _FEW_CORNERS:
                chances += 1
                for corner in list(product((False, True), repeat=self.dim))[1:]:
                    chances += (-1) ** sum(corner) * self._psi(log_sum_exp(log_t[list(corner)]))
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
            log_u, derivative = self._log_unturned(levels), self._log_derivative()
            log_t, slopes = self._log_inverse(log_u), self._log_slope(log_u)
        return in_slices(
            lambda at: derivative(log_sum_exp(log_t.take(at))) + slopes.take(at).sum(axis=0), places
        )

    def _negative_log_densities(self, u: Vector, v: Vector) -> Vector:
        return np.log(self._pair(0, 1)._pdf(u, v))

    @classmethod
    def _estimate(
        cls: type[_Family], data: Observations
    ) -> tuple[_Family, list[DoubtfulResultWarning]]:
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
        return cls(data.dim, independent + math.sinh(best)), _doubts_of_twins(data, cls._TITLE)

    def _refit(self: _Family, data: Observations) -> _Family:
        def member(dim: int, x: float) -> _Family:
            return type(self)(dim, self._BIVARIATE._INDEPENDENT + _WEAK * math.sinh(x))

        def likelihood(x: float) -> float:
            copula = member(len(data.columns), x)
            if data.has_heavy_ties:
                return data.tied_likelihood.of_one(copula._pair(0, 1))
            return copula._likelihood(data)

        high = math.asinh((_MOST_TIED_THETA if data.has_heavy_ties else MOST_THETA) / _WEAK)
        start = min(math.asinh(self._strength / _WEAK), high)
        best = climb(likelihood, start, 0.0, high, data.rows) if start > 0 else 0.0
        # At the ends the likelihood bends sharply, goes on to negative dependence, or has no peak.
        is_inside = _NEAR_END < best < high - _NEAR_END
        return member(data.dim, best) if is_inside else self._estimate(data)[0]


def _doubts_of_twins(data: Observations, title: str) -> list[DoubtfulResultWarning]:
    seen: dict[bytes, str] = {}
    for name, ranks in zip(data.names, data.ranks.below, strict=True):
        if (twin := seen.setdefault(ranks.tobytes(), name)) is not name:
            text = (
                f"$name are in the same order, which a {title} copula cannot follow: it gives all "
                "pairs one strength. Add them up, or use $call with the family $choices."
            )
            fields = {"call": "fit_copula", "choices": ["auto", "gaussian", "t"]}
            return [DoubtfulResultWarning(text, name=listed([twin, name]), **fields)]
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
