"""The checkerboard copula."""

import numpy as np

from gridcop.copulas.grid.cellwise import CellwiseCopula
from gridcop.copulas.grid.mass import refilled
from gridcop.copulas.grid.positivity import is_stochastically_increasing, is_tp2
from gridcop.errors import OutOfRangeError
from gridcop.kernels import checkerboard
from gridcop.kernels.compiling import Vector
from gridcop.limits import MAX_RESOLUTION


class Checkerboard(CellwiseCopula):
    """The copula whose density is constant on each cell of a grid.

    Parameters
    ----------
    mass : array_like, shape (m, n)
        Probabilities, counts or percentages, with equal row sums and equal column sums. Rows are
        strips of u, and columns strips of v.
    balance : bool, default False
        Rescale the rows and columns of `mass` until their sums are equal.

    Attributes
    ----------
    mass : ndarray, shape (m, n)
        The mass of each cell, with a total of 1. It is read-only.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> gridcop.Checkerboard([[3, 1], [1, 3]]).xi()
    0.125
    """

    _slope = 0

    def zeta1(self) -> float:
        """Trutschnig's zeta1: 3 times the integral of ``abs(P(V <= v given U = u) - v)``.

        Returns
        -------
        float
            From 0 to 1.

        References
        ----------
        * R. Junker, F. Griessenberger and W. Trutschnig, "Estimating scale-invariant directed
          dependence of bivariate distributions", Computational Statistics and Data Analysis 153,
          2021, doi:10.1016/j.csda.2020.107058.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).zeta1()
        0.375
        """
        return checkerboard.zeta1(self.mass)

    def markov_product(self, other: "Checkerboard") -> "Checkerboard":
        """The copula of (U, W), if this is that of (U, V) and `other` that of (V, W).

        U and W are taken to be independent once V is known, as in a Markov chain. The result is
        exact, also where the two grids cut V into different strips.

        Parameters
        ----------
        other : Checkerboard
            The second step of the chain.

        Returns
        -------
        Checkerboard
            With this copula's strips of u, and `other`'s strips of v.

        Examples
        --------
        >>> c = gridcop.Checkerboard([[3, 1], [1, 3]])
        >>> c.markov_product(c)
        Checkerboard(mass=[[0.3125, 0.1875], [0.1875, 0.3125]])
        >>> round(c.transpose().markov_product(c).footrule(), 12) == c.xi()
        True
        """
        if not isinstance(other, Checkerboard):
            raise TypeError(
                f"The Markov product needs two checkerboard copulas, not {type(other).__name__}. "
                "Use Checkerboard.approximate(copula, resolution)."
            )
        if (strips := max(*self.mass.shape, *other.mass.shape)) > MAX_RESOLUTION:
            raise OutOfRangeError(
                f"A grid has {strips:,} strips a side, past the limit of {MAX_RESOLUTION:,} for a "
                "Markov product. Approximate it at a lower resolution."
            )
        # Both sets of grid lines cut V into pieces, whose ends are whole in units of 1 / (n p).
        n, p = self.mass.shape[1], len(other.mass)
        ends = np.union1d(np.arange(n + 1) * p, np.arange(p + 1) * n)
        mass = (self.mass[:, ends[:-1] // p] * np.diff(ends)) @ other.mass[ends[:-1] // n]
        return Checkerboard(refilled(mass))

    def is_tp2(self) -> bool:
        """Whether the density is totally positive: no 2 x 2 minor of `mass` is negative.

        The xi of such a copula is at least that of each of its checkerboard approximations.

        Returns
        -------
        bool
            The answer, up to rounding.

        References
        ----------
        * M. Rockel, "Measures of association for approximating copulas".

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).is_tp2()
        True
        """
        return is_tp2(self.mass)

    def is_stochastically_increasing(self) -> bool:
        """Whether P(V > v given U = u) never falls as u rises.

        Returns
        -------
        bool
            The answer, up to rounding.

        Examples
        --------
        >>> gridcop.Checkerboard([[3, 1], [1, 3]]).is_stochastically_increasing()
        True
        """
        return is_stochastically_increasing(self._row_cdfs)

    def _pdf(self, u: Vector, v: Vector) -> Vector:
        return checkerboard.pdf(self.mass, u, v)

    def _has_tp2_density(self) -> bool:
        return self.is_tp2()
