"""The check-min copula, its mirror image check-W, and the bracket of xi that check-min gives."""

from typing import Any

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.checkerboard import CellwiseCopula, Checkerboard, JointCellwise
from gridcop._copulas.rank_table import RankTable
from gridcop._data.options import whole_power
from gridcop._docstrings import shared_paragraphs
from gridcop.kernels import checkerboard, joint_grids
from gridcop.kernels.compiling import Counts, Flags, Matrix, Vector
from gridcop.limits import MAX_RESOLUTION
from gridcop.records import TailDependence, XiBracket


@shared_paragraphs
class CheckMin(CellwiseCopula):
    """The copula that puts each cell's mass on the cell's rising diagonal.

    It is the one grid family with tail dependence. It has no density.

    $mass_sections

    Examples
    --------
    >>> gridcop.CheckMin([[3, 1], [1, 3]]).xi()
    0.4375
    """

    _SLOPE = 1

    def tail_dependence(self) -> TailDependence:
        """The mass of the corner cells, times min(m, n)."""
        size = min(self.mass.shape)
        return TailDependence(*(min(size * float(self.mass[k, k]), 1.0) for k in (0, -1)))


@shared_paragraphs
class CheckW(CellwiseCopula):
    """The copula that puts each cell's mass on the cell's falling diagonal. It has no density.

    $mass_sections

    Examples
    --------
    >>> gridcop.CheckW([[3, 1], [1, 3]]).rho()
    0.125
    """

    _SLOPE = -1


class JointCheckMin(JointCellwise):
    """Each cell's mass lies on its main diagonal."""

    family, _TITLE, _BIVARIATE = "checkmin", "check-min", CheckMin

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
        """The chance that the variables marked `above` exceed the point, and the others do not."""

        def evaluate(block: Matrix) -> Vector:
            places = checkerboard.locate_all(block.ravel(), self._size)[1].reshape(block.shape)
            orders = places.argsort(kind="stable")
            return joint_grids.checkmin_orthant(*self._boxes, block, orders, np.array(above))

        return self._over_threads(evaluate, points)

    def _tail(self, upper: bool) -> float:
        corner = np.full((1, 2), 1 / self._size)
        return self._size * float((self._survival() if upper else self)._cdf(corner)[0])


def tail_resolution(ranks: RankTable) -> int:
    """The resolution that suits capital: floor(n^(2/3)), or more if a column is mostly one value.

    A risk that strikes in m rows gets m^(2/3) strips for those rows alone. With fewer, its
    losses would share a strip with its zeros, and so lose their link to the other risks.
    """
    n, tied = ranks.rows, (ranks.up_to - ranks.below).max(axis=1)
    rows = n + 1 - int(tied[tied < n].max(initial=1))
    return min(whole_power(rows, 2 / 3) * n // rows, MAX_RESOLUTION)


def xi_bracket(copula: Any, resolution: int | tuple[int, int]) -> XiBracket:
    """Xi of the checkerboard and of the check-min approximation of a copula.

    The first is a lower bound for the copula's own xi if its density is totally positive, and
    `proven_lower_bound` says whether that is known. The second is **not** an upper bound, even
    then. `gap_bound` limits only the distance between the two.

    Parameters
    ----------
    copula : copula or callable
        A gridcop, statsmodels or pyvinecopulib copula, or a function ``cdf(u, v)``.
    resolution : int or (int, int)
        K for K x K cells, or (m, n).

    Returns
    -------
    XiBracket
        The two values, the most that they can differ, and whether the first is a proven bound.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> gridcop.xi_bracket(gridcop.Checkerboard([[3, 1], [1, 3]]), 2)
    XiBracket(checkerboard=0.125, checkmin=0.4375, gap_bound=0.5, proven_lower_bound=True)
    """
    grid = Checkerboard.approximate(copula, resolution)
    m, n = grid.mass.shape
    proven = isinstance(copula, Copula) and copula._has_tp2_density()
    return XiBracket(grid.xi(), CheckMin(grid.mass).xi(), min(m, n) / n**2, proven)
