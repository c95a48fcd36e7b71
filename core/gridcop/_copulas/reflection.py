"""Copulas with some variables reflected: 1 - U in place of U.

Printouts say "turned round" for it, and stored copulas list such columns as "turned".
"""

from __future__ import annotations

from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.checkerboard import Checkerboard
from gridcop._copulas.checkmin import CheckMin, CheckW, JointCheckMin
from gridcop._copulas.drawing import Box
from gridcop._copulas.elliptical import JointElliptical
from gridcop._copulas.immutable import read_only
from gridcop._copulas.joint import REFLECTED_FORMAT, JointCopula
from gridcop._data.labels import Labels
from gridcop.errors import Message, OutOfRangeError
from gridcop.kernels.compiling import Flags, Matrix, Vector
from gridcop.records import TailDependence

_MOST_CORNERS = 2**12
_ODD_MEASURES = ("rho", "tau", "gini", "blomqvist")  # reflecting one variable changes their sign
_OTHER_TAIL = {"lambda_lower": "lambda_upper", "lambda_upper": "lambda_lower"}


class _Reflection(Copula):
    """A bivariate copula with V reflected, or both variables. Neither changes xi."""

    _copula: Copula

    @property
    def copula(self) -> Copula:
        """The copula before it was reflected."""
        return self._copula

    def xi(self) -> float:
        """Chatterjee's xi, with U explaining V."""
        return self._copula.xi()

    def _arguments(self) -> dict[str, Any]:
        return {"copula": self._copula}


class Survival(_Reflection):
    """The copula of (1 - U, 1 - V): another copula turned by half a circle, so its tails swap.

    Its cdf is ``u + v - 1 + C(1 - u, 1 - v)``. Xi, rho, tau, footrule, gamma and beta are those of
    C. Since ``1 - u`` is rounded, a cdf near 0 is good to 1e-16, not to 16 digits.

    Parameters
    ----------
    copula : Copula
        The bivariate copula C of (U, V).

    References
    ----------
    * R. B. Nelsen, "An Introduction to Copulas".

    Examples
    --------
    >>> gridcop.Survival(gridcop.Clayton(1)).tail_dependence()
    TailDependence(lower=0.0, upper=0.5)
    """

    def __init__(self, copula: Copula) -> None:
        if not isinstance(copula, Copula):
            text = "$option must be a bivariate copula, such as Clayton(2), not $value."
            raise TypeError(Message(text, option="copula", value=copula))
        self._set(_copula=copula)

    def rho(self) -> float:
        """Spearman's rho."""
        return self._copula.rho()

    def tau(self) -> float:
        """Kendall's tau."""
        return self._copula.tau()

    def tail_dependence(self) -> TailDependence:
        """The tail coefficients of `copula`, swapped."""
        return TailDependence(*reversed(self._copula.tail_dependence()))

    def transpose(self) -> Survival:
        """The copula of (V, U)."""
        other = self._copula.transpose()
        return self if other is self._copula else Survival(other)

    def _diagonal_excess(self, falling: bool) -> float:
        return self._copula._diagonal_excess(falling)

    def _has_tp2_density(self) -> bool:
        return self._copula._has_tp2_density()

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        return self._copula._exceedance(1 - u, 1 - v)

    def _exceedance(self, u: Vector, v: Vector) -> Vector:
        return self._copula._bounded_cdf(1 - u, 1 - v)

    def _pdf(self, u: Vector, v: Vector) -> Vector:
        return self._copula._pdf(1 - u, 1 - v)

    # Reflecting swaps the sides of a jump or a flat stretch, so these look just past the point.

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        below = self._copula._conditional_cdf(1 - u, np.nextafter(1 - v, 0.0))
        return np.where((v > 0) & (v < 1), 1 - below, v)

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        past = np.maximum(np.nextafter(1 - p, 1.0), 1e-300)
        return np.where(p > 0, 1 - self._copula._conditional_quantile(1 - u, past), 0.0)

    def _sample(self, n: int, rng: np.random.Generator) -> Matrix:
        return 1 - self._copula._sample(n, rng)


class Mirrored(_Reflection):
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

    def __init__(self, copula: Copula) -> None:
        plain = copula.copula if isinstance(copula, Survival) else copula
        if not isinstance(plain, Copula) or not plain._can_be_mirrored():
            text = "$option must be a Clayton, Gumbel or Frank copula without negative dependence, "
            raise TypeError(Message(f"{text}not $value.", option="copula", value=copula))
        self._set(_copula=copula)

    def rho(self) -> float:
        """Spearman's rho."""
        return -self._copula.rho()

    def tau(self) -> float:
        """Kendall's tau."""
        return -self._copula.tau()

    def tail_dependence(self) -> TailDependence:
        """Both are 0: its extremes meet only in the other two corners."""
        return TailDependence(0.0, 0.0)

    def transpose(self) -> Mirrored:
        """The copula of (V, U)."""
        inner = self._copula
        return Mirrored(inner.copula if isinstance(inner, Survival) else Survival(inner))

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


class Reflected(JointCopula):
    """A part of the recommended model. An instance takes the family of the copula within."""

    family, _FORMAT = "reflected", REFLECTED_FORMAT
    _inner: JointCopula
    _columns: Flags

    def __init__(self, inner: JointCopula, columns: Any) -> None:
        self._set(_inner=inner, _columns=read_only(columns, bool), _labels=Labels(inner.dim))
        self._set(family=inner.family, _TITLE=inner._TITLE)

    @cached_property
    def _elliptical(self) -> JointCopula | None:
        """The same law as a plain member of its family, which only the elliptical ones have."""
        if not isinstance(self._inner, JointElliptical):
            return None
        signs, arguments = np.where(self._columns, -1.0, 1.0), self._inner._arguments()
        arguments["correlation"] = arguments["correlation"] * np.outer(signs, signs)
        return type(self._inner)(**arguments)

    @property
    def parameters(self) -> dict[str, Any]:
        if self._elliptical is not None:
            return self._elliptical._labelled(self._labels).parameters
        names = self.labels or range(self.dim)
        reflected = tuple(name for name, flag in zip(names, self._columns, strict=True) if flag)
        return {**self._inner.parameters, "turned": reflected}

    def _arguments(self) -> dict[str, Any]:
        return {**self._inner._arguments(), "turned": np.flatnonzero(self._columns).tolist()}

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        if box is not None:
            (columns, low, high), flags = box, self._columns[box.columns]
            box = Box(columns, np.where(flags, 1 - high, low), np.where(flags, 1 - low, high))
        draws = self._inner._draw(n, rng, box)
        for j in np.flatnonzero(self._columns):
            np.subtract(1, draws[j], out=draws[j])
        return draws

    def _cdf(self, points: Matrix) -> Vector:
        if self._elliptical is not None:
            return self._elliptical._cdf(points)
        return self._orthant(points, self._columns)

    def _exceedance(self, points: Matrix) -> Vector:
        if self._elliptical is not None:
            return self._elliptical._exceedance(points)
        return self._orthant(points, ~self._columns)

    def _orthant(self, points: Matrix, above: Flags) -> Vector:
        """The chance that the inner variables lie `above` the reflected points, or else below."""
        points = np.where(self._columns, 1 - points, points)
        if isinstance(self._inner, JointCheckMin):
            return self._inner._orthant(points, above)
        return np.array([_by_corners(self._inner, point, above) for point in points])

    def _log_pdf(self, points: Matrix) -> Vector:
        return self._inner._log_pdf(np.where(self._columns, 1 - points, points))

    def _pair(self, i: int, j: int) -> Copula:
        if self._elliptical is not None:
            return self._elliptical._pair(i, j)
        pair, first, second = self._inner._pair(i, j), self._columns[i], self._columns[j]
        if isinstance(pair, CheckMin):
            mass = pair.mass[:: -1 if first else 1, :: -1 if second else 1]
            return (CheckMin if first == second else CheckW)(mass)
        if isinstance(pair, Checkerboard):  # independence
            return pair
        if first:
            pair = pair.copula if isinstance(pair, Survival) else Survival(pair)
        return pair if first == second else Mirrored(pair)

    def _pairwise(self, measure: str) -> Matrix:
        if self._elliptical is not None:
            return self._elliptical._pairwise(measure)
        inner, reflected = self._inner._pairwise(measure), self._columns
        is_mirrored = reflected != reflected[:, None]
        if measure == "footrule":  # mirroring swaps the diagonals, and gamma covers both
            return inner - 1.5 * is_mirrored * self._inner._pairwise("gini")
        if measure in _OTHER_TAIL:  # no family within has a tail in the other two corners
            swapped = self._inner._pairwise(_OTHER_TAIL[measure])
            return np.where(is_mirrored, 0.0, np.where(reflected, swapped, inner))
        return np.where(is_mirrored & (measure in _ODD_MEASURES), -inner, inner)


def reflect(copula: JointCopula, columns: Flags) -> JointCopula:
    """The copula whose draws are those of `copula`, reflected in these columns."""
    if isinstance(copula, Reflected):
        return reflect(copula._inner, copula._columns ^ columns)
    return Reflected(copula, columns) if columns.any() else copula


def _by_corners(copula: JointCopula, point: Vector, above: Flags) -> float:
    """By inclusion and exclusion, over the side on which fewer variables are bound."""
    over, under = np.flatnonzero(above & (point > 0)), np.flatnonzero(~above & (point < 1))
    is_cdf = len(over) <= len(under)
    few, many = (over, under) if is_cdf else (under, over)
    if 2 ** len(few) > _MOST_CORNERS:
        raise OutOfRangeError(
            f"The point binds {len(few):,} variables on each side of a {copula._TITLE} copula, "
            "which is too many for an exact chance. Count them in a sample."
        )
    bound = np.array(list(product((False, True), repeat=len(few))), bool)
    corners = np.full((len(bound), copula.dim), float(is_cdf))
    corners[:, many], corners[:, few] = point[many], np.where(bound, point[few], float(is_cdf))
    chances = copula.cdf(corners) if is_cdf else copula.exceedance(corners)
    return float((-1.0) ** bound.sum(axis=1) @ chances)
