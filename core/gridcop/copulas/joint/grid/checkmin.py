"""The check-min copula of any dimension."""

from typing import Any

import numpy as np

from gridcop.copulas.grid.checkmin import CheckMin
from gridcop.copulas.joint.grid.cellwise import JointCellwise
from gridcop.copulas.joint.grid.resolution import tail_resolution
from gridcop.copulas.joint.ranks import RankTable
from gridcop.kernels import checkerboard, joint_grids
from gridcop.kernels.compiling import Counts, Flags, Matrix, Vector


class JointCheckMin(JointCellwise):
    """Each cell's mass lies on its main diagonal."""

    family, _TITLE, _PAIR = "checkmin", "check-min", CheckMin
    _SLOPE = 1

    @staticmethod
    def _default_resolution(ranks: RankTable) -> int:
        return tail_resolution(ranks)

    def _pick(self, n: int, rng: np.random.Generator) -> list[Any]:
        return [*super()._pick(n, rng), rng.random(n)]

    def _place(self, columns: Counts, picks: list[Any], rng: np.random.Generator) -> Matrix:
        rows, diagonal = picks
        draws = rng.random((len(columns), len(rows)))
        joint_grids.place_in_cells(*self._boxes, columns, rows, diagonal, draws)
        return draws

    def _cdf(self, points: Matrix) -> Vector:
        return self._orthant(points, np.zeros(self.dim, bool))

    def _orthant(self, points: Matrix, above: Flags) -> Vector:
        def evaluate(block: Matrix) -> Vector:
            places = checkerboard.locate_all(block.ravel(), self._size)[1].reshape(block.shape)
            orders = places.argsort(kind="stable")
            return joint_grids.checkmin_orthant(*self._boxes, block, orders, np.array(above))

        return self._over_threads(evaluate, points)

    def _tail(self, upper: bool) -> float:
        corner = np.full((1, 2), 1 / self._size)
        return self._size * float((self._reversed() if upper else self)._cdf(corner)[0])
