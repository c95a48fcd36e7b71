"""An Archimedean copula with one variable turned round."""

from typing import Any

import numpy as np

from gridcop.copulas.base import Copula
from gridcop.copulas.parametric.archimedean import Archimedean
from gridcop.copulas.survival import Survival
from gridcop.errors import Message
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.records import TailDependence


class Mirrored(Copula):
    """The copula of (U, 1 - V), as of a risk and the hedge of another.

    Its cdf is ``u - C(u, 1 - v)``. Xi is that of C, and rho and tau change their sign. The other
    families hold their own mirror images: a negative correlation, or `CheckW` for `CheckMin`.

    Parameters
    ----------
    copula : Copula
        A `Clayton`, `Gumbel` or `Frank` copula without negative dependence, or its `Survival`.

    Examples
    --------
    >>> gridcop.Mirrored(gridcop.Gumbel(2)).tau()
    -0.5
    """

    _copula: Copula

    def __init__(self, copula: Copula) -> None:
        plain = copula.copula if isinstance(copula, Survival) else copula
        if not isinstance(plain, Archimedean) or plain.theta < 0:
            text = "$option must be a Clayton, Gumbel or Frank copula without negative dependence, "
            raise TypeError(Message(f"{text}not $value.", option="copula", value=copula))
        self._set(_copula=copula)

    @property
    def copula(self) -> Copula:
        """The copula that was mirrored."""
        return self._copula

    def xi(self) -> float:
        """Chatterjee's xi, with U explaining V."""
        return self._copula.xi()

    def rho(self) -> float:
        """Spearman's rho."""
        return -self._copula.rho()

    def tau(self) -> float:
        """Kendall's tau."""
        return -self._copula.tau()

    def tail_dependence(self) -> TailDependence:
        """Both are 0: its extremes meet only in the other two corners."""
        return TailDependence(0.0, 0.0)

    def transpose(self) -> "Mirrored":
        """The copula of (V, U)."""
        inner = self._copula
        return Mirrored(inner.copula if isinstance(inner, Survival) else Survival(inner))

    def _arguments(self) -> dict[str, Any]:
        return {"copula": self._copula}

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        return u - self._copula._bounded_cdf(u.copy(), 1 - v)

    def _pdf(self, u: Vector, v: Vector) -> Vector:
        return self._copula._pdf(u, 1 - v)

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return 1 - self._copula._conditional_cdf(u, 1 - v)

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        return np.where(p > 0, 1 - self._copula._conditional_quantile(u, 1 - p), 0.0)

    def _sample(self, n: int, rng: np.random.Generator) -> Matrix:
        u, v = self._copula._sample(n, rng).T
        return np.column_stack([u, 1 - v])
