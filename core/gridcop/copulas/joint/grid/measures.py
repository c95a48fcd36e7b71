"""The measures of every pair of a grid copula, without a dense mass matrix for any."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop.copulas.joint.grid.bands import BandPair, Bands
from gridcop.copulas.joint.grid.base import JointGrid
from gridcop.copulas.joint.pairs import matrix_of_pairs
from gridcop.kernels import joint_grids
from gridcop.kernels.compiling import Matrix


class MeasuredGrid(JointGrid):
    """`_pairwise` gives the numbers of `_pair`, up to rounding."""

    @abstractmethod
    def _rho_of(self, checkerboard_rho: Matrix) -> Matrix: ...

    @abstractmethod
    def _quadratic(self, measure: str) -> Callable[[BandPair], Any]:
        """The function that gives a pair's "tau", or its "xi" both ways."""

    @abstractmethod
    def _diagonal_areas(self, falling: bool) -> Matrix:
        """Each cell's integral of its own cdf along v = u, or if `falling` along v = 1 - u."""

    def _tail(self, upper: bool) -> float:
        """A tail coefficient, if there are two columns. A bounded density has none."""
        return 0.0

    def _pairwise(self, measure: str) -> Matrix:
        if measure == "rho":
            middles = np.array([column.middles() for column in self._bands()])
            out = self._rho_of(12 * (middles @ middles.T) / self._rows)
            np.fill_diagonal(out, 1.0)
        elif measure in ("xi", "tau"):
            out = self._of_bands(self._quadratic(measure))
        elif measure in ("footrule", "gini"):
            self._check_matrix_fits()
            rising = self._diagonal_areas(False)
            areas = (
                6 * rising if measure == "footrule" else 4 * (rising + self._diagonal_areas(True))
            )
            out = self._of_bands(lambda pair: joint_grids.mean_of(*pair.cells, areas) - 2)
        elif measure == "blomqvist":
            out = self._of_columns(lambda two: 4 * two._cdf(np.full((1, 2), 0.5))[0] - 1)
        else:
            out = self._of_columns(lambda two: two._tail(measure == "lambda_upper"))
        return out.clip(0.0 if measure == "xi" else -1.0, 1.0)

    def _bands(self) -> list[Bands]:
        return [Bands.of(self._below[j], self._up_to[j], self._size) for j in range(self.dim)]

    def _of_bands(self, value: Callable[[BandPair], Any]) -> Matrix:
        columns = self._bands()
        return matrix_of_pairs(
            self.dim, lambda i, j: value(BandPair.of(columns[i], columns[j])), self._rows
        )

    def _of_columns(self, value: Callable[[MeasuredGrid], float]) -> Matrix:
        def of_two(*both: int) -> float:
            return value(type(self)(self._below[[*both]], self._up_to[[*both]], self._size))

        return matrix_of_pairs(self.dim, of_two, self._rows)
