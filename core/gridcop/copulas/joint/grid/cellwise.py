"""What the checkerboard and check-min copulas of any dimension share."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from gridcop.copulas.joint.grid.bands import BandPair
from gridcop.copulas.joint.grid.measures import MeasuredGrid
from gridcop.kernels import joint_grids
from gridcop.kernels.compiling import Matrix


class JointCellwise(MeasuredGrid):
    #: Within a cell: 0 for independence, 1 for the main diagonal.
    _SLOPE: ClassVar[int]

    def _rho_of(self, checkerboard_rho: Matrix) -> Matrix:
        return checkerboard_rho + self._SLOPE / self._size**2

    def _quadratic(self, measure: str) -> Callable[[BandPair], Any]:
        def value(pair: BandPair) -> Any:
            within = self._SLOPE * joint_grids.squares(*pair.cells)
            if measure == "tau":
                return joint_grids.tau(*pair.cells[:3], pair.mass.shape[1]) + within
            return [joint_grids.xi(*way.cells) + within for way in (pair, pair.transpose())]

        return value

    def _diagonal_areas(self, falling: bool) -> Matrix:
        """The mean of max(1 - U - V, 0) if `falling`, and else of 1 - max(U, V)."""
        size, strips = self._size, np.arange(self._size)
        if falling:
            areas = np.maximum(size - 1.0 - np.add.outer(strips, strips), 0.0)
            areas[strips, strips[::-1]] = 1 / 4 if self._SLOPE else 1 / 6
        else:
            areas = size - 0.5 - np.maximum.outer(strips, strips)
            areas[strips, strips] -= 0 if self._SLOPE else 1 / 6
        return areas / size
