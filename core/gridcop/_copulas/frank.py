"""The Frank copula."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop._copulas.archimedean import (
    LOW_THETA,
    MOST_THETA,
    Archimedean,
    JointArchimedean,
    all_exceed,
    log_derivative_coefficients,
    log_polynomial,
    mean_over_frailty,
)
from gridcop._copulas.observations import Observations
from gridcop.kernels.compiling import Matrix, Vector

_TAU_SERIES = (1 / 9, -1 / 900, 1 / 52920, -1 / 2721600, 1 / 131725440)  # odd powers of theta
_FAR = 40.0  # past this, exp(-x) vanishes beside 1
_SUMMED_TERMS = 1000  # the frailty's values that are summed one by one; the others are integrated


class Frank(Archimedean):
    """The Frank copula, which has no tail dependence.

    Its cdf is ``-log(1 + expm1(-theta u) expm1(-theta v) / expm1(-theta)) / theta``.

    Parameters
    ----------
    theta : float
        Any finite number, with the sign of the dependence. 0 is independence.

    References
    ----------
    * J. Ansari and M. Rockel, "Dependence properties of bivariate copula families", Dependence
      Modeling, 2024, doi:10.1515/demo-2024-0002.

    Examples
    --------
    >>> round(gridcop.Frank(5).tau(), 4)
    0.4567
    """

    _LEAST = -math.inf

    def tau(self) -> float:
        """Kendall's tau, from the Debye function."""
        return _tau(self._theta)

    @staticmethod
    def _theta_of_tau(tau: float) -> float:
        from scipy.optimize import brentq

        size = abs(tau)
        if size < 1e-9:
            return 9 * tau
        root = brentq(lambda theta: _tau(theta) - size, 8 * size, 8 / (1 - size), xtol=1e-300)
        return math.copysign(root, tau)

    def _as_joint(self) -> JointFrank:
        return JointFrank(2, self._theta)

    def _rise(self, x: Vector | float) -> Vector:
        """1 - exp(-|theta| x)."""
        return -np.expm1(-abs(self._theta) * x)

    def _mirrored(self, u: Vector) -> Vector:
        """Changing the sign of theta turns U into 1 - U."""
        return u if self._theta > 0 else 1 - u

    def _family_cdf(self, u: Vector, v: Vector) -> Vector:
        size, low, high = abs(self._theta), np.minimum(u, v), np.maximum(u, v)
        share = self._rise(low) / self._rise(1.0)
        product = share * self._rise(high)
        if self._theta < 0:
            above = low - (1 - high)
            term = product * np.exp(size * above)
            return np.where(size * above < 100, np.log1p(term) / size, above)
        rest = share * self._rise(1 - high) * np.exp(-size * (high - low))
        return np.where(product < 0.5, -np.log1p(-product) / size, low - np.log1p(rest) / size)

    def _exceedance(self, u: Vector, v: Vector) -> Vector:
        return self._bounded_cdf(1 - u, 1 - v)

    def _family_pdf(self, u: Vector, v: Vector) -> Vector:
        half = abs(self._theta) * (self._mirrored(u) - v) / 2
        root = np.exp(-half) * self._rise(v) + np.exp(half) * self._rise(1 - v)
        return abs(self._theta) / root * self._rise(1.0) / root

    def _family_conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        gap = abs(self._theta) * (self._mirrored(u) - v)
        return self._rise(v) / (self._rise(v) + np.exp(gap) * self._rise(1 - v))

    def _family_conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        size, u = abs(self._theta), self._mirrored(u)
        rise = self._rise(1.0) * (p / (p + (1 - p) * np.exp(-size * u)))
        odds = np.log(p) - np.log1p(-p)
        shift = np.logaddexp(odds, -size * u) - np.logaddexp(odds - size * (1 - u), 0.0)
        return np.where(p < 1, np.where(rise < 0.5, -np.log1p(-rise) / size, u + shift / size), 1.0)


class JointFrank(JointArchimedean):
    """psi(t) = f(t + f(theta)) / theta, where f(x) = -log(1 - exp(-x)) is its own inverse.

    The frailty is logarithmic: it is k with chance exp(-k f(theta)) / (k theta).
    """

    family, _TITLE, _BIVARIATE = "frank", "Frank", Frank

    def _log_frailties(self, n: int, rng: np.random.Generator) -> Vector:
        # Kemp's mixture of geometric laws. A float that is large has no fraction to cut off.
        log_ratio = np.log(rng.standard_exponential(n)) - _log_f(self._theta * rng.random(n))
        return np.where(log_ratio > _FAR, log_ratio, np.log(1 + np.floor(np.exp(log_ratio))))

    def _to_uniforms(self, x: Matrix, log_v: Vector) -> None:
        held = np.minimum(log_v, 100.0)  # beyond this, f is -log, and the rest can be added
        x *= -np.exp(-held)
        x -= np.exp(_log_f(self._theta) + (log_v - held))
        if self._theta < LOW_THETA:
            np.log1p(-np.exp(x), out=x)
        else:
            np.log(np.negative(np.expm1(x, out=x), out=x), out=x)
        x += held - log_v
        x *= -1 / self._theta

    def _log_inverse(self, log_u: Any) -> Any:
        # t = log1p(r), for r = (1 - exp(-theta (1 - u))) / expm1(theta u).
        rest = np.log(-np.expm1(self._theta * np.expm1(log_u)))
        log_r = rest - _log_expm1(self._theta * np.exp(log_u))
        return np.where(log_r < -_FAR, log_r, np.log(np.logaddexp(0.0, log_r)))

    def _log_slope(self, log_u: Vector) -> Vector:
        return math.log(self._theta) - _log_expm1(self._theta * np.exp(log_u))

    def _log_odds(self, log_t: Vector) -> Vector:
        """log w, for w = 1 / expm1(t + f(theta)). Then psi(t) = log1p(w) / theta."""
        log_s = np.logaddexp(log_t, _log_f(self._theta))
        return -np.where(log_s < -_FAR, log_s, _log_expm1(np.exp(log_s)))

    def _psi(self, log_t: Vector) -> Vector:
        return np.logaddexp(0.0, self._log_odds(log_t)) / self._theta

    def _log_derivative(self) -> Callable[[Vector], Vector]:
        # It is a polynomial in w, whose derivative is -(w + w^2).
        powers = np.arange(1.0, self.dim + 1)
        logs = log_derivative_coefficients(self.dim, 1 / self._theta, lambda n, k: k, powers)
        return lambda log_t: log_polynomial(logs, self._log_odds(log_t))

    def _mean_over_frailty(self, log_t: Vector) -> float:
        from scipy.special import exp1

        log_rate, k = _log_f(self._theta), np.arange(1.0, _SUMMED_TERMS + 2)
        terms = np.exp(-k * np.exp(log_rate)) / k * all_exceed(log_t, np.log(k))[0]

        def tail(x: Vector) -> Vector:
            log_z = np.maximum(x, math.log(_SUMMED_TERMS + 0.5)) + log_rate
            return np.where(log_z < -_FAR, -np.euler_gamma - log_z, exp1(np.exp(log_z)))

        # The last term gives the Euler-Maclaurin correction between the sum and the integral.
        summed = float(terms[:-1].sum() + (terms[-1] - terms[-2]) / 24)
        return (summed + mean_over_frailty(log_t, tail)) / self._theta

    def _negative_log_densities(self, u: Vector, v: Vector) -> Vector:
        places = np.arange(2 * len(u)).reshape(2, len(u))
        return JointFrank(2, -self._theta)._log_densities(np.append(1 - u, v), places)

    @classmethod
    def _least_theta(cls, data: Observations) -> float:
        return -MOST_THETA

    def _log_pdf(self, points: Matrix) -> Vector:
        return super()._log_pdf(np.maximum(points, 1e-200))  # it is continuous up to the faces


class JointSurvivalFrank(JointFrank):
    """Beyond two variables it differs from Frank's own. Only the recommended model tries it."""

    family, _TITLE, _SURVIVAL = "survival_frank", "survival Frank", True


def _tau(theta: float) -> float:
    from scipy.special import spence

    size = abs(theta)
    if size < 0.3:
        return sum(term * theta ** (2 * k + 1) for k, term in enumerate(_TAU_SERIES))
    rise = -math.expm1(-size)
    debye = (math.pi**2 / 6 - float(spence(rise))) / size + math.log(rise)
    return math.copysign(1 - 4 * (1 - debye) / size, theta)


def _log_expm1(x: Any) -> Any:
    return x + np.log(-np.expm1(-x))


def _log_f(x: Any) -> Any:
    return np.where(x > _FAR, -x, np.log(np.log1p(1 / np.expm1(x))))
