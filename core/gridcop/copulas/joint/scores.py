"""The score of every rank of every column. Tied ranks share the mean of their scores."""

from typing import NamedTuple

import numpy as np

from gridcop.copulas.joint.ranks import RankTable
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.kernels.samples import cosines


class Scores(NamedTuple):
    """Three d x n tables, each in order of rank.

    A sample of a copula that is scored by these has the data's ties, which is what keeps the fit
    and the comparison free of any bias from ties.
    """

    normal: Matrix  # with mean 0 and variance 1
    high: Matrix  # exponential, so large for large values
    low: Matrix  # and for small ones

    @classmethod
    def of(cls, ranks: RankTable) -> "Scores":
        """For columns that all vary."""
        from scipy.special import ndtri, xlogy

        levels = np.linspace(0, 1, ranks.rows + 1)
        below, up_to = np.sort(ranks.below), np.sort(ranks.up_to)

        def means(integral: Vector) -> Matrix:
            return (integral[up_to] - integral[below]) / (levels[up_to] - levels[below])

        normal = means(-np.exp(-(ndtri(levels) ** 2) / 2))
        normal /= normal.std(axis=1, keepdims=True)
        high = means(levels + xlogy(1 - levels, 1 - levels))
        return cls(normal, high, means(levels - xlogy(levels, levels)))

    def correlations(self, ranks: RankTable) -> Matrix:
        """The correlation matrix of the table's normal scores."""
        return cosines(np.take_along_axis(self.normal, ranks.below, axis=1), 1)[0]

    def normal_at(self, levels: Matrix) -> Matrix:
        """Each column's normal score at these quantile levels."""
        n = self.normal.shape[1]
        return self.normal[:, np.minimum(levels * n, n - 1).astype(np.intp)]
