"""The Bernstein copula of any dimension."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gridcop.copulas.grid.bernstein import Bernstein
from gridcop.copulas.joint.grid.bands import BandPair
from gridcop.copulas.joint.grid.legendre import beta_moments, integration
from gridcop.copulas.joint.grid.measures import MeasuredGrid
from gridcop.kernels import joint_grids
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector


class JointBernstein(MeasuredGrid):
    """Strip k of K, from 1, draws from Beta(k, K + 1 - k). K = n is the empirical beta copula."""

    family, _TITLE, _PAIR = "bernstein", "Bernstein", Bernstein

    def _place(self, columns: Counts, picks: list[Any], rng: np.random.Generator) -> Matrix:
        (rows,) = picks
        strips = rng.random((len(columns), len(rows)))
        joint_grids.pick_strips(*self._boxes, columns, rows, strips)
        draws = rng.beta(strips + 1, self._size - strips)
        return draws.clip(joint_grids.EDGE, 1 - joint_grids.EDGE, out=draws)

    def _cdf(self, points: Matrix) -> Vector:
        return self._over_threads(
            partial(joint_grids.bernstein_cdf, *self._spans(), self._size), points
        )

    def _log_pdf(self, points: Matrix) -> Vector:
        from scipy.special import betaln

        strips = np.arange(self._size)
        scales = -betaln(strips + 1, self._size - strips)
        return self._over_threads(
            partial(joint_grids.bernstein_log_pdf, *self._spans(), scales), points
        )

    def _spans(self) -> tuple[Index, Index, Index, Index]:
        """Each entry's ranks, and the first and last strip that it covers."""
        lines = np.arange(self._rows + 1, dtype=np.int64) * self._size
        first, last = (np.array([lines, lines - 1]) // self._rows).astype(np.int32)
        return self._below, self._up_to, first[self._below], last[self._up_to]

    def _rho_of(self, checkerboard_rho: Matrix) -> Matrix:
        return checkerboard_rho * (self._size / (self._size + 1)) ** 2

    def _quadratic(self, measure: str) -> Callable[[BandPair], Any]:
        self._check_matrix_fits()
        moments = beta_moments(self._size)
        integral = integration(moments.shape[1])

        def value(pair: BandPair) -> Any:
            density = pair.x.means(moments).T @ (pair.mass @ pair.y.means(moments))
            given_u, given_v = (integral @ density.T).T, integral @ density
            if measure == "tau":
                return 1 - 4 * (given_u * given_v).sum()
            return [6 * (given**2).sum() - 2 for given in (given_u, given_v)]

        return value

    def _diagonal_areas(self, falling: bool) -> Matrix:
        moments = beta_moments(self._size)
        cdfs = integration(moments.shape[1]) @ moments.T
        signs = (-1.0 if falling else 1.0) ** np.arange(len(cdfs))
        return cdfs.T @ (signs[:, None] * cdfs)
