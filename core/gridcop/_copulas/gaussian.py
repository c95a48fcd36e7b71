"""The Gaussian copula."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.correlation_fit import fitted_correlation
from gridcop._copulas.elliptical import Elliptical, JointElliptical, correlation_of_tau
from gridcop._copulas.observations import Observations
from gridcop._copulas.parametric import check_between
from gridcop.errors import DoubtfulResultWarning
from gridcop.kernels.compiling import Matrix, Vector

# The measures of a pair, from its correlation.
_FORMULAS: dict[str, Callable[[Matrix], Matrix]] = {
    "xi": lambda r: 3 / np.pi * np.arcsin((1 + r * r) / 2) - 0.5,
    "rho": lambda r: 6 / np.pi * np.arcsin(r / 2),
    "footrule": lambda r: 3 / np.pi * np.arcsin((1 + r) / 2) - 0.5,
    "gini": lambda r: 2 / np.pi * (np.arcsin((1 + r) / 2) - np.arcsin((1 - r) / 2)),
    "lambda_lower": np.zeros_like,
    "lambda_upper": np.zeros_like,
}


class Gaussian(Elliptical):
    """The copula of a bivariate normal law. It has no tail dependence.

    Parameters
    ----------
    rho : float
        The correlation, from -1 to 1. The ends are the Frechet bounds.

    References
    ----------
    * J. Ansari and M. Rockel, "Dependence properties of bivariate copula families", Dependence
      Modeling, 2024, doi:10.1515/demo-2024-0002.

    Examples
    --------
    >>> round(gridcop.Gaussian(0.5**0.5).xi(), 4)
    0.3098
    """

    def __init__(self, rho: float) -> None:
        super().__init__(rho, math.inf)
        if self._correlation == 0:
            self._reduce_to(0)

    @classmethod
    def from_tau(cls, tau: float) -> Gaussian:
        """The Gaussian copula with this Kendall's tau.

        Parameters
        ----------
        tau : float
            Kendall's tau, from -1 to 1.

        Returns
        -------
        Gaussian
            Its correlation is ``sin(pi * tau / 2)``.

        Examples
        --------
        >>> round(gridcop.Gaussian.from_tau(0.5).correlation, 4)
        0.7071
        """
        return cls(correlation_of_tau(tau))

    @classmethod
    def from_xi(cls, xi: float) -> Gaussian:
        """The positively dependent Gaussian copula with this Chatterjee's xi.

        Parameters
        ----------
        xi : float
            Chatterjee's xi, from 0 to 1.

        Returns
        -------
        Gaussian
            Its correlation is at least 0.

        Examples
        --------
        >>> round(gridcop.Gaussian.from_xi(0.3).correlation, 4)
        0.6973
        """
        angle = math.pi / 6 * check_between("xi", xi, 0, 1)
        square = 4 * math.sin(angle) * math.cos(math.pi / 6 + angle)
        return cls(1.0 if xi == 1 else math.sqrt(min(square, 1.0)))

    def _arguments(self) -> dict[str, Any]:
        return {"rho": self._correlation}

    @classmethod
    def _nearest_to_independence(cls) -> Gaussian:
        return cls(0.0)

    def _as_joint(self) -> JointGaussian:
        return JointGaussian([[1, self._correlation], [self._correlation, 1]])

    def _has_tp2_density(self) -> bool:
        return 0 <= self._correlation < 1

    def _family_xi(self) -> float:
        return 3 / math.pi * math.asin((1 + self._correlation**2) / 2) - 0.5

    def _family_rho(self) -> float:
        return 6 / math.pi * math.asin(self._correlation / 2)

    def _log_abs_ppf(self, u: Vector) -> Vector:
        from scipy.special import ndtri

        return np.log(np.abs(ndtri(u)))

    def _family_cdf(self, u: Vector, v: Vector) -> Vector:
        from scipy.special import owens_t

        cdf = self._quadrant(u, v, lambda tail, log_h, a: tail / 2 - owens_t(np.exp(log_h), a))
        # Owen's T is quick, but the subtraction costs a rare event its leading digits.
        rare = cdf < 1e-4 * np.maximum(np.minimum(u, 1 - u), np.minimum(v, 1 - v))
        if rare.any():
            cdf[rare] = super()._family_cdf(u[rare], v[rare])
        return cdf

    def _family_pdf(self, u: Vector, v: Vector) -> Vector:
        from scipy.special import ndtri

        x, y = ndtri(u), ndtri(v)
        z = (y - self._correlation * x) / self._spread
        on_edge = np.where(np.sign(self._correlation) * x == y, np.inf, 0.0)
        inside = np.isfinite(x) & np.isfinite(y)
        return np.where(inside, np.exp((y - z) * (y + z) / 2) / self._spread, on_edge)

    def _family_conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        from scipy.special import ndtr, ndtri

        return ndtr((ndtri(v) - self._correlation * ndtri(u)) / self._spread)

    def _family_conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        from scipy.special import ndtr, ndtri

        centre = self._correlation * ndtri(u)
        return ndtr(np.where(np.isinf(centre), centre, centre + self._spread * ndtri(p)))

    def _sample(self, n: int, rng: np.random.Generator) -> Matrix:
        from scipy.special import ndtr

        return ndtr(self._correlated_normals(n, rng))


class JointGaussian(JointElliptical):
    """Its random scale is 1."""

    family, _TITLE = "gaussian", "Gaussian"

    def __init__(self, correlation: Any) -> None:
        super().__init__(correlation, math.inf)

    def _arguments(self) -> dict[str, Any]:
        return {"correlation": self._correlation}

    def _scales(self, n: int, rng: np.random.Generator) -> Vector:
        return np.ones(n)

    @classmethod
    def _estimate(cls, data: Observations) -> tuple[JointGaussian, list[DoubtfulResultWarning]]:
        correlation, warnings = fitted_correlation(data)
        return cls(correlation), warnings

    def _bivariate(self, rho: float) -> Copula:
        return Gaussian(rho)

    def _quantiles(self, u: Vector) -> Vector:
        from scipy.special import ndtri

        return ndtri(u)

    def _log_radial(self, squares: Vector, dim: int) -> Vector:
        return -squares / 2  # the constant cancels against the margins'

    def _log_pdf(self, points: Matrix) -> Vector:
        # An uncorrelated variable plays no part, even on a face of the cube.
        return super()._log_pdf(np.where(np.count_nonzero(self._correlation, 0) > 1, points, 0.5))

    def _closed_form(self, measure: str) -> Matrix | None:
        if measure not in _FORMULAS:
            return super()._closed_form(measure)
        values = _FORMULAS[measure](self._correlation).clip(-1, 1)
        return np.where(self._correlation == 0, 0.0, values)
