"""The Cramer-von Mises distance from a copula to a table's empirical copula."""

import math
from functools import cached_property

import numpy as np

from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.parametric.cdf_table import cdf_table
from gridcop.copulas.joint.parametric.elliptical import JointElliptical
from gridcop.copulas.joint.ranks import RankTable
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.dominance import count_below
from gridcop.kernels.elliptical_draws import elliptical_draws
from gridcop.kernels.samples import ranks_of_draws

_KNOTS = np.linspace(-6, 6, 193)  # normal scores, between which the log of a t scale is straight


class Distance:
    """The sum over a table's rows of (empirical copula - copula)^2, at their top ranks over n + 1.

    Beyond two variables, a Gaussian or t cdf is an integral that takes milliseconds a point. It is
    counted instead among 2 ** `bits` of Sobol's points, which are the same in every call.
    """

    def __init__(self, model: JointCopula, bits: int) -> None:
        self._model, self._bits = model, bits

    def __call__(self, copula: JointCopula, ranks: RankTable) -> float:
        """For a copula of the model's family."""
        n, up_to = ranks.rows, np.ascontiguousarray(ranks.up_to)
        if not isinstance(copula, JointElliptical):
            chances = copula._cdf(np.ascontiguousarray(up_to.T) / (n + 1))
        elif copula.dim == 2:
            chances = copula._pair(0, 1)._bounded_cdf(*up_to / (n + 1))
        else:
            chances = count_below(self._levels(copula, n + 1), up_to, n + 1) / 2**self._bits
        return float(np.square(count_below(up_to, up_to, n) / n - chances).sum())

    @cached_property
    def _normals(self) -> Matrix:
        """A row for each variable, and a last one for the scale."""
        from scipy.special import ndtri
        from scipy.stats.qmc import Sobol

        cube = Sobol(self._model.dim + 1, scramble=False).random_base2(self._bits)
        return np.ascontiguousarray(ndtri(np.roll(cube.T, -1, axis=0) + 0.5 ** (self._bits + 1)))

    def _levels(self, copula: JointElliptical, top: int) -> Index:
        """The points as draws of the copula, in units of 1 / top, rounded up."""
        assert isinstance(self._model, JointElliptical)
        normals, (order, factor) = self._normals, copula._factor()
        draws, scales = np.empty_like(normals[:-1]), _scales(normals[-1], copula._df)
        # Ranking makes the margins uniform, so the model's table serves for any df.
        elliptical_draws(factor, normals[:-1], scales, cdf_table(self._model._df), order, draws)
        size = len(scales)
        return np.ceil((np.arange(size) + 0.5) * top / size).astype(np.int32)[ranks_of_draws(draws)]


def _scales(scores: Vector, df: float) -> Vector:
    """sqrt(df / chi-square), at these normal scores of the chi-square law."""
    from scipy.special import gammaincinv, ndtr

    if math.isinf(df):
        return np.ones(len(scores))
    logs = np.log(gammaincinv(df / 2, ndtr(_KNOTS)) / (df / 2))
    return np.exp(np.interp(scores, _KNOTS, logs / -2))
