"""The checkerboard copula of any dimension."""

from functools import partial
from typing import Any

import numpy as np

from gridcop.copulas.grid.checkerboard import Checkerboard
from gridcop.copulas.joint.grid.cellwise import JointCellwise
from gridcop.kernels import joint_grids
from gridcop.kernels.compiling import Counts, Matrix, Vector


class JointCheckerboard(JointCellwise):
    """The density is constant on each cell."""

    family, _TITLE, _PAIR = "checkerboard", "checkerboard", Checkerboard
    _SLOPE = 0

    def _place(self, columns: Counts, picks: list[Any], rng: np.random.Generator) -> Matrix:
        (rows,) = picks
        draws, anywhere = rng.random((len(columns), len(rows))), np.empty(0)
        joint_grids.place_in_cells(*self._boxes, columns, rows, anywhere, draws)
        return draws

    def _cdf(self, points: Matrix) -> Vector:
        return self._over_threads(partial(joint_grids.checkerboard_cdf, *self._boxes), points)

    def _log_pdf(self, points: Matrix) -> Vector:
        return self._over_threads(partial(joint_grids.checkerboard_log_pdf, *self._boxes), points)
