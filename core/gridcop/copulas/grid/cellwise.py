"""The checkerboard-type families: one local copula, scaled into every cell."""

from typing import ClassVar

import numpy as np

from gridcop.copulas.grid.base import GridCopula
from gridcop.kernels import checkerboard
from gridcop.kernels.compiling import Vector
from gridcop.records import TailDependence


class CellwiseCopula(GridCopula):
    #: Within a cell: 0 for independence, 1 for the rising diagonal, -1 for the falling one.
    _slope: ClassVar[int]

    def xi(self) -> float:
        """Chatterjee's xi, with U explaining V, in O(mn)."""
        return checkerboard.xi(self.mass, abs(self._slope))

    def rho(self) -> float:
        """Spearman's rho, in O(mn)."""
        return checkerboard.rho(self.mass) + self._slope / self.mass.size

    def tau(self) -> float:
        """Kendall's tau, in O(mn)."""
        return checkerboard.tau(self.mass, self._slope)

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
        return checkerboard.cdf(self.mass, self._corners, self._slope, u, v)

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return checkerboard.conditional_cdf(self._row_cdfs, self._slope, u, v)

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        return checkerboard.conditional_quantile(self._row_cdfs, self._slope, u, p)
