"""The Clayton copula, and its survival copula."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop._copulas.archimedean import LOW_THETA, Archimedean, JointArchimedean, mean_over_frailty
from gridcop._copulas.observations import Observations
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.records import TailDependence

_LEAST_FITTED = -0.5  # below this theta the density has poles, and the likelihood no maximum


class Clayton(Archimedean):
    """The Clayton copula, with dependence in the lower tail.

    Its cdf is ``max(u^-theta + v^-theta - 1, 0)^(-1 / theta)``.

    Parameters
    ----------
    theta : float
        At least -1, the lower Frechet bound. 0 is independence.

    References
    ----------
    * J. Ansari and M. Rockel, "Dependence properties of bivariate copula families", Dependence
      Modeling, 2024, doi:10.1515/demo-2024-0002.

    Examples
    --------
    >>> gridcop.Clayton.from_tau(0.5)
    Clayton(theta=2.0)
    """

    _LEAST = -1.0

    def __init__(self, theta: float) -> None:
        super().__init__(theta)
        if self._theta == -1:
            self._reduce_to(-1)

    def tau(self) -> float:
        """Kendall's tau: theta / (theta + 2)."""
        return self._theta / (self._theta + 2)

    @staticmethod
    def _theta_of_tau(tau: float) -> float:
        return 2 * tau / (1 - tau)

    def tail_dependence(self) -> TailDependence:
        """2^(-1 / theta) in the lower tail if theta is positive, and otherwise 0."""
        return TailDependence(2 ** (-1 / self._theta) if self._theta > 0 else 0.0, 0.0)

    def _as_joint(self) -> JointClayton:
        return JointClayton(2, self._theta)

    def _logs(self, u: Vector, v: Vector) -> tuple[Vector, Vector]:
        """log(high / low) and log(low / C), where low and high are u and v in order."""
        theta, low, high = self._theta, np.minimum(u, v), np.maximum(u, v)
        gap = np.where(high < 2 * low, np.log1p((high - low) / low), np.log(high) - np.log(low))
        gap[low == high] = 0.0
        term = np.where(high < 1, -np.exp(-theta * gap) * np.expm1(theta * np.log(high)), 0.0)
        return gap, np.log1p(np.maximum(term, -1.0)) / theta

    def _family_cdf(self, u: Vector, v: Vector) -> Vector:
        return np.minimum(u, v) * np.exp(-self._logs(u, v)[1])

    def _family_pdf(self, u: Vector, v: Vector) -> Vector:
        theta, (gap, deficit) = self._theta, self._logs(u, v)
        log = np.log1p(theta) - theta * gap - np.log(np.maximum(u, v))
        return np.where(deficit < np.inf, np.exp(log - (0.5 + theta) * (2 * deficit)), 0.0)

    def _family_conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        gap, deficit = self._logs(u, v)
        return np.exp(-(1 + self._theta) * (deficit + np.where(u > v, gap, 0.0)))

    def _family_conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        # v^-theta = 1 + exp(a) expm1(b)
        theta = self._theta
        a, b = -theta * np.log(u), -theta / (1 + theta) * np.log(p)
        if theta < 0:
            term = np.exp(a) * np.expm1(b)
            log = np.where(term > -0.5, np.log1p(term), np.log(np.exp(a + b) - np.expm1(a)))
            return np.exp(-log / theta)
        log = np.logaddexp(-a, b + np.log(-np.expm1(-b)))
        return np.where(p < 1, np.exp(np.log(u) - log / theta), u > 0)


class JointClayton(JointArchimedean):
    """psi(t) = (1 + t)^(-1 / theta), whose frailty is gamma with shape 1 / theta."""

    family, _TITLE, _BIVARIATE = "clayton", "Clayton", Clayton

    def _log_frailties(self, n: int, rng: np.random.Generator) -> Vector:
        # This route does not underflow when the shape is small.
        larger = rng.standard_gamma(1 / self._theta + 1, n)
        return np.log(larger) - self._theta * rng.standard_exponential(n)

    def _to_uniforms(self, x: Matrix, log_v: Vector) -> None:
        held = np.maximum(log_v, -100.0)  # beyond this, log1p is log, and the rest can be added
        x *= np.exp(-held)
        if self._theta < LOW_THETA:
            np.log1p(x, out=x)
        else:
            np.log(np.add(x, 1, out=x), out=x)
        x += held - log_v
        x *= -1 / self._theta
        np.exp(x, out=x)

    def _log_inverse(self, log_u: Any) -> Any:
        return np.log(-np.expm1(self._theta * log_u)) - self._theta * log_u

    def _log_slope(self, log_u: Vector) -> Vector:
        return np.log(self._theta) - (1 + self._theta) * log_u

    def _psi(self, log_t: Vector) -> Vector:
        return np.exp(-np.logaddexp(0.0, log_t) / self._theta)

    def _log_derivative(self) -> Callable[[Vector], Vector]:
        shape = 1 / self._theta
        front = np.log(shape + np.arange(self.dim)).sum()
        return lambda log_t: front - (shape + self.dim) * np.logaddexp(0.0, log_t)

    def _mean_over_frailty(self, log_t: Vector) -> float:
        from scipy.special import gammaincc

        shape, tiny = 1 / self._theta, -100.0

        def tail(x: Vector) -> Vector:
            # Near 0 the cdf is a pure power, which carries it past the least float.
            held = gammaincc(shape, np.exp(x.clip(tiny, 700.0)))
            return held - (1 - held) * np.expm1(shape * np.minimum(x - tiny, 0.0))

        return mean_over_frailty(log_t, tail)

    @classmethod
    def _least_theta(cls, data: Observations) -> float:
        """Just short of the theta at which the first observation leaves the support."""
        from scipy.optimize import brentq

        levels, places = data.levels
        u, v = (1 - levels if cls._SURVIVAL else levels)[places]

        def slack(theta: float) -> float:
            return float((u**-theta + v**-theta).min()) - 1

        if slack(_LEAST_FITTED) > 1e-9:
            return _LEAST_FITTED
        return brentq(slack, -0.6, 0.0) * (1 - 1e-9)


class JointSurvivalClayton(JointClayton):
    family, _TITLE, _SURVIVAL = "survival_clayton", "survival Clayton", True
