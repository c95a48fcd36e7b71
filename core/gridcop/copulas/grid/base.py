"""Copulas that are given by a mass matrix, and the ways to get one."""

from __future__ import annotations

from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gridcop._engine.binning import grid_lines, mass_of_counts
from gridcop._engine.tabulating import tabulate
from gridcop._inputs.options import check_choice, check_shape, default_resolution
from gridcop.copulas.base import Copula
from gridcop.copulas.grid.mass import as_mass, as_matrix, mass_of_cdf_grid
from gridcop.copulas.sources import cdf_grid
from gridcop.errors import Message
from gridcop.kernels import checkerboard
from gridcop.kernels.compiling import Matrix, Vector

_Grid = TypeVar("_Grid", bound="GridCopula")


class MassCopula(Copula):
    """A copula built on an m x n mass matrix, whose rows are strips of u and columns of v."""

    mass: Matrix

    @cached_property
    def _corners(self) -> Matrix:
        """The mass below and left of each of the (m + 1) x (n + 1) grid points."""
        return checkerboard.corner_sums(self.mass)

    @cached_property
    def _row_cdfs(self) -> Matrix:
        """The share of each row's mass left of each of the n + 1 grid lines."""
        return checkerboard.row_cdfs(self.mass)


class GridCopula(MassCopula):
    """A family that a mass matrix alone determines."""

    def __init__(self, mass: ArrayLike, *, balance: bool = False) -> None:
        self._set(mass=as_mass(mass, balance))

    @classmethod
    def fit(
        cls: type[_Grid],
        x: ArrayLike,
        y: ArrayLike,
        *,
        resolution: int | tuple[int, int] | None = None,
        nan_policy: str = "raise",
    ) -> _Grid:
        """Fit to data: each pair spreads its mass evenly over its rectangle of ranks.

        The margins are uniform whatever the ties. Dask arrays and columns are fitted out of core.
        The default resolution suits xi, and understates joint extremes: for capital, use
        `fit_copula`.

        Parameters
        ----------
        x, y : array_like
            Two columns of one length: numbers, booleans, dates or ordered categories.
        resolution : int or (int, int), optional
            K for K x K cells, or (m, n). By default ``max(2, floor(N ** (1/3)))`` for N pairs.
        nan_policy : {"raise", "omit"}, default "raise"
            Whether a missing value raises an error or drops its pair.

        Returns
        -------
        Copula
            A member of this family.

        References
        ----------
        * M. Rockel, "Measures of association for approximating copulas".

        Examples
        --------
        >>> gridcop.Checkerboard.fit([1, 2, 3, 4], [10, 20, 40, 30])
        Checkerboard(mass=[[0.5, 0.0], [0.0, 0.5]])
        """
        shape = None if resolution is None else check_shape(resolution)

        def sizes(n: int) -> tuple[int, int]:
            return shape or (default_resolution(n),) * 2

        check_choice("nan_policy", nan_policy, ("raise", "omit"))  # a copula cannot be NaN
        table = tabulate(x, y, lambda n: [grid_lines(n, size) for size in sizes(n)], nan_policy)
        assert table is not None
        return cls(mass_of_counts(*table[:3], sizes(int(table.x.bounds[-1]))))

    @classmethod
    def approximate(
        cls: type[_Grid], copula_or_cdf: Any, resolution: int | tuple[int, int]
    ) -> _Grid:
        """Give each cell the mass that another copula gives it.

        Parameters
        ----------
        copula_or_cdf : copula or callable
            A gridcop, statsmodels or pyvinecopulib copula, or a function ``cdf(u, v)``.
        resolution : int or (int, int)
            K for K x K cells, or (m, n).

        Returns
        -------
        Copula
            A member of this family.

        References
        ----------
        * M. Rockel, "Measures of association for approximating copulas".

        Examples
        --------
        >>> gridcop.CheckMin.approximate(gridcop.Clayton(1), 2)
        CheckMin(mass=[[0.333333, 0.166667], [0.166667, 0.333333]])
        """
        grid = cdf_grid(copula_or_cdf, *check_shape(resolution))
        way_out = Message(
            "use gridcop's own family, or $call on a large sample", call=f"{cls.__name__}.fit"
        )
        return cls(mass_of_cdf_grid(grid, "The cdf", way_out))

    @classmethod
    def from_cdf_grid(cls: type[_Grid], D: ArrayLike) -> _Grid:
        """Build from the values of a cdf on a grid: the paper's grid copula matrix.

        Parameters
        ----------
        D : array_like, shape (m, n)
            C(i / m, j / n) for i and j from 1. A leading row and column of zeros, for i = j = 0,
            may be included.

        Returns
        -------
        Copula
            A member of this family.

        References
        ----------
        * M. Rockel, "Measures of association for approximating copulas".

        Examples
        --------
        >>> gridcop.Bernstein.from_cdf_grid([[0.375, 0.5], [0.5, 1.0]])
        Bernstein(mass=[[0.375, 0.125], [0.125, 0.375]])
        """
        grid = as_matrix(D, "D")
        if min(grid.shape) == 1 or grid[0].any() or grid[:, 0].any():
            grid = np.pad(grid, (1, 0))
        return cls(mass_of_cdf_grid(grid, "D", "pass its cells' masses with balance=True"))

    def transpose(self: _Grid) -> _Grid:
        """The copula of (V, U)."""
        return type(self)(self.mass.T)

    @cached_property
    def _survival(self) -> GridCopula:
        """The copula of (1 - U, 1 - V). Its cdf is the exceedance, without cancellation."""
        return type(self)(self.mass[::-1, ::-1])

    def _exceedance(self, u: Vector, v: Vector) -> Vector:
        return self._survival._bounded_cdf(1 - u, 1 - v)

    def _arguments(self) -> dict[str, Any]:
        return {"mass": self.mass}
