"""The Gumbel copula, and its survival copula."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop._copulas.archimedean import (
    Archimedean,
    JointArchimedean,
    log_derivative_coefficients,
    log_polynomial,
    mean_over_frailty,
)
from gridcop._copulas.parametric import tanh_sinh
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.kernels.stable import stable_tail
from gridcop.records import TailDependence


class Gumbel(Archimedean):
    """The Gumbel copula, with dependence in the upper tail.

    Its cdf is ``exp(-((-log u)^theta + (-log v)^theta)^(1 / theta))``.

    Parameters
    ----------
    theta : float
        At least 1, which is independence.

    References
    ----------
    * J. Ansari and M. Rockel, "Dependence properties of bivariate copula families", Dependence
      Modeling, 2024, doi:10.1515/demo-2024-0002.

    Examples
    --------
    >>> gridcop.Gumbel.from_tau(0.5)
    Gumbel(theta=2.0)
    """

    _LEAST = _INDEPENDENT = 1.0

    def tau(self) -> float:
        """Kendall's tau: 1 - 1 / theta."""
        return (self._theta - 1) / self._theta

    @staticmethod
    def _theta_of_tau(tau: float) -> float:
        return 1 / (1 - tau)

    def tail_dependence(self) -> TailDependence:
        """0 in the lower tail, and 2 - 2^(1 / theta) in the upper."""
        return TailDependence(0.0, -2 * math.expm1(-self.tau() * math.log(2)))

    def _as_joint(self) -> JointGumbel:
        return JointGumbel(2, self._theta)

    def _logs(self, u: Vector, v: Vector) -> tuple[Vector, Vector, Vector, Vector]:
        """-log u and -log v in order, the log of their ratio, and log(-log C / the larger)."""
        small, large = -np.log(np.maximum(u, v)), -np.log(np.minimum(u, v))
        ratio = np.log(small / large)
        return small, large, ratio, np.log1p(np.exp(self._theta * ratio)) / self._theta

    def _family_cdf(self, u: Vector, v: Vector) -> Vector:
        _, large, _, growth = self._logs(u, v)
        return np.minimum(u, v) * np.exp(-large * np.expm1(growth))

    def _family_pdf(self, u: Vector, v: Vector) -> Vector:
        excess, (small, large, ratio, growth) = self._theta - 1, self._logs(u, v)
        log = small - large * np.expm1(growth) + excess * (ratio - 2 * growth)
        density = np.exp(log + np.logaddexp(0.0, np.log(excess) - np.log(large) - growth))
        return np.where((small > 0) & (large < np.inf), density, np.where(u == v, np.inf, 0.0))

    def _family_conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        excess, (small, large, ratio, growth) = self._theta - 1, self._logs(u, v)
        log = np.where(u > v, small - large + excess * ratio, 0.0)
        return np.where(u > 0, np.exp(log - large * np.expm1(growth) - excess * growth), 1.0)

    def _family_conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        inside = (u > 0) & (u < 1)
        theta, a, target = self._theta, -np.log(u[inside]), -np.log(p[inside])
        # With -log C = a exp(d), solve a expm1(d) + (theta - 1) d = -log p. The left side is
        # convex, so Newton's method falls straight to the root from this upper bound.
        d = np.minimum(target / (a + (theta - 1)), np.log1p(target / a))
        for _ in range(50):
            rise = a * np.expm1(d)
            step = (rise + (theta - 1) * d - target) / (rise + a + (theta - 1))
            d -= step
            if (np.abs(step) <= 1e-9 * d).all():
                break
        v = u.copy()
        v[inside] = np.exp(-a * np.exp(d + np.log(-np.expm1(-theta * d)) / theta))
        return v


class JointGumbel(JointArchimedean):
    """psi(t) = exp(-t^(1 / theta)), whose frailty is positive stable with index 1 / theta."""

    family, _TITLE, _BIVARIATE = "gumbel", "Gumbel", Gumbel

    def _log_frailties(self, n: int, rng: np.random.Generator) -> Vector:
        # Kanter's representation, by a uniform angle and an exponential.
        theta, angle = self._theta, np.pi * (1 - rng.random(n))
        whole = np.sin(angle)
        rest = np.sin((theta - 1) / theta * angle) / (whole * rng.standard_exponential(n))
        return np.log(np.sin(angle / theta) / whole) + (theta - 1) * np.log(rest)

    def _to_uniforms(self, x: Matrix, log_v: Vector) -> None:
        np.power(x, 1 / self._theta, out=x)
        x *= -np.exp(-log_v / self._theta)
        np.exp(x, out=x)

    def _log_inverse(self, log_u: Any) -> Any:
        return self._theta * np.log(-log_u)

    def _log_slope(self, log_u: Vector) -> Vector:
        return np.log(self._theta) + self._strength * np.log(-log_u) - log_u

    def _psi(self, log_t: Vector) -> Vector:
        return np.exp(-np.exp(log_t / self._theta))

    def _log_derivative(self) -> Callable[[Vector], Vector]:
        # It is psi(t) / t^d times a polynomial in t^(1 / theta).
        d, theta = self.dim, self._theta
        logs = log_derivative_coefficients(
            d, 1 / theta, lambda n, k: (n - k + n * (theta - 1)) / theta, np.full(d, 1 / theta)
        )
        return lambda log_t: log_polynomial(logs, log_t / theta) - d * log_t - np.exp(log_t / theta)

    def _mean_over_frailty(self, log_t: Vector) -> float:
        rule = tanh_sinh()
        return mean_over_frailty(log_t, lambda x: stable_tail(x, self._theta, *rule))


class JointSurvivalGumbel(JointGumbel):
    family, _TITLE, _SURVIVAL = "survival_gumbel", "survival Gumbel", True
