"""The Cramer-von Mises distance from a copula to a table's empirical copula."""

import math
from functools import cached_property

import numpy as np

from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.parametric.cdf_table import cdf_table
from gridcop.copulas.joint.parametric.elliptical import JointElliptical
from gridcop.copulas.joint.parametric.orthant import sobol_points
from gridcop.copulas.joint.ranks import RankTable
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.elliptical import elliptical_draws
from gridcop.kernels.samples import count_below, ranks_of_draws

_POINTS_A_ROW = 8
_FEWEST_BITS, _MOST_BITS, _REPORTED_BITS = 12, 16, 18  # log2 of the number of points
_KNOTS = np.linspace(-6, 6, 193)  # normal scores, between which the log of a t scale is straight


def empirical_copula(ranks: RankTable) -> Vector:
    """At each row, the share of the rows that are at most it in every column."""
    up_to = np.ascontiguousarray(ranks.up_to)
    return count_below(up_to, up_to, ranks.rows) / ranks.rows


class Distance:
    """The sum over a table's rows of (empirical copula - copula)^2, at their top ranks over n + 1.

    A Gaussian or t cdf is an integral, which beyond two variables takes milliseconds a point. It is
    counted instead among Sobol's points, which are the same in every call. There are enough of them
    to compare tables of so many `rows`; without `rows`, enough for a figure that is reported.
    """

    def __init__(self, model: JointCopula, rows: int | None = None) -> None:
        self._model, self._bits = model, _REPORTED_BITS
        if rows is not None:
            self._bits = min(max((_POINTS_A_ROW * rows).bit_length(), _FEWEST_BITS), _MOST_BITS)

    def __call__(self, copula: JointCopula, ranks: RankTable) -> float:
        """For a copula of the model's family."""
        n, up_to = ranks.rows, np.ascontiguousarray(ranks.up_to)
        if not isinstance(copula, JointElliptical):
            chances = copula._cdf(np.ascontiguousarray(up_to.T) / (n + 1))
        elif copula.dim == 2 and self._bits == _REPORTED_BITS:
            chances = copula._pair(0, 1)._bounded_cdf(*up_to / (n + 1))
        else:
            chances = count_below(self._levels(copula, n + 1), up_to, n + 1) / 2**self._bits
        return float(np.square(empirical_copula(ranks) - chances).sum())

    @cached_property
    def _normals(self) -> Matrix:
        """A row for each variable, and a last one for the scale."""
        from scipy.special import ndtri

        cube = sobol_points(self._model.dim + 1, 2**self._bits)
        return np.ascontiguousarray(ndtri(np.roll(cube, -1, axis=0) + 0.5 ** (self._bits + 1)))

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
