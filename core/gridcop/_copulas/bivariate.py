"""The interface of a copula of two variables.

Public methods check their input. A family writes the raw methods, which hold only the mathematics.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.immutable import Immutable, show
from gridcop._data.messages import warn
from gridcop._data.options import check_rng, check_whole
from gridcop._data.reals import as_unit_points
from gridcop._docstrings import shared_paragraphs
from gridcop.errors import Message, NoDensityError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_SAMPLE
from gridcop.records import CopulaMeasures, TailDependence

WITHOUT_DENSITY = Message(
    "Use $cdf or $sample", cdf=Message("$call", call="cdf"), sample=Message("$call", call="sample")
)

# Unevenly spaced, so that they miss the lines of any grid. Strong dependence bends the cdf at 1/2.
_KNOTS = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 129)) / 2 + 0.5
_NODES = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 7))  # within a panel, from -1 to 1
_TO_LEGENDRE = np.linalg.inv(np.polynomial.legendre.legvander(_NODES, len(_NODES) - 1))
_PANEL_ERROR = 1e-13  # the error that is accepted in one panel's integral
_MOST_PANELS = 200_000
DIAGONAL_ACCURACY = 1e-8


class DiagonalMeasures(ABC):
    """Footrule, gamma and beta, which need the cdf on the two diagonals only.

    A family with a closed form overrides `_diagonal_excess`.
    """

    def footrule(self) -> float:
        """Spearman's footrule: 6 times the integral of C(u, u), less 2.

        It is exact for the grid families and shuffles, and good to 1e-8 for the others.

        Returns
        -------
        float
            From -1/2 to 1.

        References
        ----------
        * C. Genest, J. Neslehova and N. Ben Ghorbal, "Spearman's footrule and Gini's gamma: a
          review with complements", 2010, doi:10.1080/10485250903499667.

        Examples
        --------
        >>> round(gridcop.Gaussian(0.5).footrule(), 4)
        0.3098
        """
        return min(max(6 * self._diagonal_excess(falling=False), -0.5), 1.0)

    def gini(self) -> float:
        """Gini's gamma: 4 times the integral of C(u, u) + C(u, 1 - u), less 2.

        It is exact for the grid families and shuffles, and good to 1e-8 for the others.

        Returns
        -------
        float
            From -1 to 1.

        References
        ----------
        * C. Genest, J. Neslehova and N. Ben Ghorbal, "Spearman's footrule and Gini's gamma: a
          review with complements", 2010, doi:10.1080/10485250903499667.

        Examples
        --------
        >>> round(gridcop.Gaussian(0.5).gini(), 4)
        0.379
        """
        excess = self._diagonal_excess(falling=False) + self._diagonal_excess(falling=True)
        return min(max(4 * excess, -1.0), 1.0)

    def blomqvist(self) -> float:
        """Blomqvist's beta: 4 C(1/2, 1/2) - 1.

        Returns
        -------
        float
            From -1 to 1.

        References
        ----------
        * R. B. Nelsen, "An Introduction to Copulas", 2006, p. 182.

        Examples
        --------
        >>> round(gridcop.Gaussian(0.5).blomqvist(), 4)
        0.3333
        """
        return 4 * float(self._bounded_cdf(np.full(1, 0.5), np.full(1, 0.5))[0]) - 1

    @abstractmethod
    def _bounded_cdf(self, u: Vector, v: Vector) -> Vector: ...

    def _knots(self) -> Vector:
        """Where to cut the diagonals at first. If C is a cubic in between, the result is exact."""
        return _KNOTS

    def _diagonal_excess(self, falling: bool) -> float:
        """The integral of C(u, v) - u v along v = u, or if `falling` along v = 1 - u.

        Each panel is fitted by a polynomial, and halved until its two highest terms are negligible.
        """
        knots = self._knots()
        start, width, total = knots[:-1], np.diff(knots), 0.0
        while True:
            u = np.minimum(start + np.outer(_NODES / 2 + 0.5, width), 1.0).ravel()
            v = 1 - u if falling else u
            heights = (self._bounded_cdf(u, v) - u * v).reshape(len(_NODES), -1)
            terms = width * np.einsum("kn,np->kp", _TO_LEGENDRE, heights)
            areas, errors = terms[0], np.abs(terms[-2:]).sum(axis=0)
            halve = errors > _PANEL_ERROR
            if not 0 < halve.sum() < _MOST_PANELS / 2:
                if (error := 6 * errors.sum()) > DIAGONAL_ACCURACY:
                    text = f"The result may be off by about {error:.1e}: the cdf is inexact."
                    warn(RuntimeWarning(text))
                return total + float(areas.sum())
            total += float(areas[~halve].sum())
            start, width = start[halve], width[halve] / 2
            start, width = np.concatenate([start, start + width]), np.tile(width, 2)


class Copula(DiagonalMeasures, Immutable):
    """The joint law of two uniform variables U and V: the base class of every family.

    Copulas are immutable, hashable and picklable, and equal when family and parameters are.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> isinstance(gridcop.Clayton(2), gridcop.Copula)
    True
    """

    @abstractmethod
    def xi(self) -> float:
        """Chatterjee's xi, with U explaining V.

        Returns
        -------
        float
            0 under independence, and 1 if V is a function of U.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).xi()
        0.125
        """

    @abstractmethod
    def rho(self) -> float:
        """Spearman's rho: the correlation of U and V.

        Returns
        -------
        float
            From -1 to 1.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).rho()
        0.375
        """

    @abstractmethod
    def tau(self) -> float:
        """Kendall's tau: the chance that two draws are concordant, less that they are not.

        Returns
        -------
        float
            From -1 to 1.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).tau()
        0.25
        """

    @abstractmethod
    def tail_dependence(self) -> TailDependence:
        """The limit of C(q, q) / q as q falls to 0, and the same in the upper corner.

        Returns
        -------
        TailDependence
            ``(lower, upper)``, each from 0 to 1.

        Examples
        --------
        >>> gridcop.Clayton(1).tail_dependence()
        TailDependence(lower=0.5, upper=0.0)
        """

    @abstractmethod
    def transpose(self) -> Copula:
        """The copula of (V, U).

        Returns
        -------
        Copula
            Use it to condition on V.

        Examples
        --------
        >>> gridcop.Shuffle([1, 2, 0]).transpose()
        Shuffle(permutation=[2, 0, 1], widths=None, flips=None)
        """

    def measures(self) -> CopulaMeasures:
        """Xi both ways, rho, tau and both tail coefficients.

        Returns
        -------
        CopulaMeasures
            Each field equals its single call.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).measures().rho
        0.375
        """
        return CopulaMeasures(
            self.xi(), self.transpose().xi(), self.rho(), self.tau(), *self.tail_dependence()
        )

    def cdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """P(U <= u, V <= v).

        Parameters
        ----------
        u, v : array_like
            Points of the unit square. They broadcast as in NumPy.

        Returns
        -------
        float or ndarray
            The probability at each point.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).cdf(0.5, [0.5, 1]).tolist()
        [0.375, 0.5]
        """
        return _evaluate(self._bounded_cdf, u=u, v=v)

    def exceedance(self, u: ArrayLike, v: ArrayLike) -> Any:
        """P(U > u, V > v).

        Parameters
        ----------
        u, v : array_like
            Points of the unit square. They broadcast as in NumPy.

        Returns
        -------
        float or ndarray
            The probability at each point.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).exceedance(0.5, 0.5)
        0.375
        """
        return _evaluate(self._exceedance, u=u, v=v)

    def pdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """The density.

        Parameters
        ----------
        u, v : array_like
            Points of the unit square. They broadcast as in NumPy.

        Returns
        -------
        float or ndarray
            The density at each point.

        Raises
        ------
        gridcop.errors.NoDensityError
            If the copula is singular.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).pdf(0.2, 0.2)
        1.5
        """
        return _evaluate(self._pdf, u=u, v=v)

    def conditional_cdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """P(V <= v given U = u).

        Parameters
        ----------
        u, v : array_like
            Points of the unit square. They broadcast as in NumPy.

        Returns
        -------
        float or ndarray
            The probability at each point.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).conditional_cdf(0.2, 0.5)
        0.75
        """
        return _evaluate(self._conditional_cdf, u=u, v=v)

    def conditional_quantile(self, u: ArrayLike, p: ArrayLike) -> Any:
        """The smallest v with P(V <= v given U = u) >= p.

        Parameters
        ----------
        u : array_like
            The value of U, from 0 to 1.
        p : array_like
            The probability, from 0 to 1. It broadcasts with `u`.

        Returns
        -------
        float or ndarray
            The quantile of V.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).conditional_quantile(0.2, 0.75)
        0.5
        """
        return _evaluate(self._conditional_quantile, u=u, p=p)

    @shared_paragraphs
    def sample(self, n: int, rng: int | np.random.Generator | None = None) -> Matrix:
        """Random draws of (U, V).

        Parameters
        ----------
        n : int
            The number of draws.
        $rng

        Returns
        -------
        ndarray, shape (n, 2)
            Each column is uniform on 0 to 1.

        Examples
        --------
        >>> gridcop.Clayton(2).sample(1000, rng=0).shape
        (1000, 2)
        """
        return self._sample(check_whole("n", n, 0, MAX_SAMPLE), check_rng(rng))

    # The raw methods get flat, contiguous, writable float64 arrays of one length, within [0, 1].

    @abstractmethod
    def _arguments(self) -> dict[str, Any]:
        """The constructor's positional arguments, by name, that rebuild this copula exactly."""

    @abstractmethod
    def _cdf(self, u: Vector, v: Vector) -> Vector: ...

    @abstractmethod
    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector: ...

    @abstractmethod
    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector: ...

    def _pdf(self, u: Vector, v: Vector) -> Vector:
        raise NoDensityError(
            f"This {type(self).__name__} copula is singular, so it has no density. "
            "$instead, or get a checkerboard from $call.",
            instead=WITHOUT_DENSITY,
            call="Checkerboard.approximate",
        )

    def _has_tp2_density(self) -> bool:
        """Whether the density is known to be totally positive of order 2."""
        return False

    def _kink_lines(self) -> list[Vector] | None:
        """The u and the v at which the cdf has kinks, if it is built on strips."""
        return None

    def _cdf_at_nodes(self, nodes: Vector) -> Matrix:
        """Entry [i, j] is the cdf at `nodes[i]` and `nodes[j]`."""
        size = len(nodes)
        return self._bounded_cdf(nodes.repeat(size), np.tile(nodes, size)).reshape(size, size)

    def _can_be_mirrored(self) -> bool:
        """Whether `Mirrored` takes it."""
        return False

    def _sample(self, n: int, rng: np.random.Generator) -> Matrix:
        draws = rng.random((n, 2))
        draws[:, 1] = self._conditional_quantile(draws[:, 0].copy(), draws[:, 1].copy())
        return draws

    def _bounded_cdf(self, u: Vector, v: Vector) -> Vector:
        """Held within the Frechet bounds, which also makes it exact on the square's edges."""
        upper = np.minimum(u, v)
        lower = np.maximum(upper - (1 - np.maximum(u, v)), 0.0)
        return np.clip(self._cdf(u, v), lower, upper)

    def _exceedance(self, u: Vector, v: Vector) -> Vector:
        low, high = np.minimum(u, v), np.maximum(u, v)
        return np.clip((1 - high) - (low - self._bounded_cdf(u, v)), 0.0, 1 - high)

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle is a call of the public constructor, so every later release can open it.
        return type(self), tuple(self._arguments().values())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Copula) or type(other) is not type(self):
            return NotImplemented
        pairs = zip(self._arguments().values(), other._arguments().values(), strict=True)
        return all(np.array_equal(mine, theirs) for mine, theirs in pairs)

    def __hash__(self) -> int:
        arguments = self._arguments().values()
        return hash((type(self), *(a if isinstance(a, float) else None for a in arguments)))

    def __repr__(self) -> str:
        shown = (f"{name}={show(value)}" for name, value in self._arguments().items())
        return f"{type(self).__name__}({', '.join(shown)})"


def _evaluate(raw: Callable[[Vector, Vector], Vector], **points: ArrayLike) -> Any:
    first, second, shape = as_unit_points(**points)
    values = raw(first, second)
    return values.reshape(shape) if shape else float(values[0])
