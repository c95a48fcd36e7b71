"""The checkerboard copula, and what it shares with check-min: one local copula in every cell."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import numpy as np

from gridcop._copulas.grid_families import BandPair, GridCopula, JointGrid
from gridcop._copulas.mass import is_stochastically_increasing, is_tp2, with_exact_margins
from gridcop._docstrings import shared_paragraphs
from gridcop.errors import OutOfRangeError
from gridcop.kernels import checkerboard, joint_grids
from gridcop.kernels.compiling import Counts, Matrix, Vector
from gridcop.limits import MAX_RESOLUTION
from gridcop.records import TailDependence


class CellwiseCopula(GridCopula):
    """One local copula, scaled into every cell."""

    #: Within a cell: 0 for independence, 1 for the rising diagonal, -1 for the falling one.
    _SLOPE: ClassVar[int]

    def xi(self) -> float:
        """Chatterjee's xi, with U explaining V, in O(mn)."""
        return checkerboard.xi(self.mass, abs(self._SLOPE))

    def rho(self) -> float:
        """Spearman's rho, in O(mn)."""
        return checkerboard.rho(self.mass) + self._SLOPE / self.mass.size

    def tau(self) -> float:
        """Kendall's tau, in O(mn)."""
        return checkerboard.tau(self.mass, self._SLOPE)

    def tail_dependence(self) -> TailDependence:
        """The lower and upper tail coefficients."""
        return TailDependence(0.0, 0.0)

    def _knots(self) -> Vector:
        """The diagonals meet grid lines, and the cells' own diagonals, only at these points."""
        m, n = self.mass.shape
        return np.unique(
            np.concatenate([np.linspace(0, 1, k + 1) for k in (m, n, m + n, abs(m - n))])
        )

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        return checkerboard.cdf(self.mass, self._corners, self._SLOPE, u, v)

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return checkerboard.conditional_cdf(self._row_cdfs, self._SLOPE, u, v)

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        return checkerboard.conditional_quantile(self._row_cdfs, self._SLOPE, u, p)


@shared_paragraphs
class Checkerboard(CellwiseCopula):
    """The copula whose density is constant on each cell of a grid.

    $mass_sections

    Examples
    --------
    >>> gridcop.Checkerboard([[3, 1], [1, 3]]).xi()
    0.125
    """

    _SLOPE = 0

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

    def markov_product(self, other: Checkerboard) -> Checkerboard:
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
        return Checkerboard(with_exact_margins(mass))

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


class JointCellwise(JointGrid):
    """A grid of any dimension whose cells each hold independence, or their main diagonal."""

    _BIVARIATE: ClassVar[type[CellwiseCopula]]

    def _rho_of(self, checkerboard_rho: Matrix) -> Matrix:
        return checkerboard_rho + self._BIVARIATE._SLOPE / self._size**2

    def _xi_or_tau(self, measure: str) -> Callable[[BandPair], Any]:
        def value(pair: BandPair) -> Any:
            within = self._BIVARIATE._SLOPE * joint_grids.squares(*pair.cells)
            if measure == "tau":
                return joint_grids.tau(*pair.cells[:3], pair.mass.shape[1]) + within
            return [joint_grids.xi(*way.cells) + within for way in (pair, pair.transpose())]

        return value

    def _diagonal_areas(self, falling: bool) -> Matrix:
        """The mean of max(1 - U - V, 0) if `falling`, and else of 1 - max(U, V)."""
        size, strips = self._size, np.arange(self._size)
        if falling:
            areas = np.maximum(size - 1.0 - np.add.outer(strips, strips), 0.0)
            areas[strips, strips[::-1]] = 1 / 4 if self._BIVARIATE._SLOPE else 1 / 6
        else:
            areas = size - 0.5 - np.maximum.outer(strips, strips)
            areas[strips, strips] -= 0 if self._BIVARIATE._SLOPE else 1 / 6
        return areas / size


class JointCheckerboard(JointCellwise):
    """The density is constant on each cell."""

    family, _TITLE, _BIVARIATE = "checkerboard", "checkerboard", Checkerboard

    def _place(self, columns: Counts, picks: list[Any], rng: np.random.Generator) -> Matrix:
        (rows,) = picks
        draws, anywhere = rng.random((len(columns), len(rows))), np.empty(0)
        joint_grids.place_in_cells(*self._boxes, columns, rows, anywhere, draws)
        return draws

    def _cdf(self, points: Matrix) -> Vector:
        return self._over_threads(partial(joint_grids.checkerboard_cdf, *self._boxes), points)

    def _log_pdf(self, points: Matrix) -> Vector:
        return self._over_threads(partial(joint_grids.checkerboard_log_pdf, *self._boxes), points)
