"""Spearman's rho. Its sums are whole numbers, kept exact."""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import ContingencyEstimator, estimate
from gridcop._ranks.contingency import ContingencyTable
from gridcop._ranks.ranking import Ranking, centred_group_ranks
from gridcop._runtime import thresholds
from gridcop._runtime.threads import map_runs
from gridcop.kernels import rolling, short, spearman
from gridcop.kernels.compiling import Index, Matrix


@shared_paragraphs
def rho(x: ArrayLike, y: ArrayLike, *, nan_policy: str = "raise") -> float:
    """Spearman's rho: the correlation of the ranks.

    Tied values get the average of their ranks.

    Parameters
    ----------
    $x_and_y
    $nan_policy

    Returns
    -------
    float
        From -1 to 1. NaN, with a warning, if a column is constant.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> gridcop.rho([1, 2, 3, 4], [1, 3, 2, 4])
    0.8
    """
    return estimate(Spearman(), x, y, nan_policy)


class Spearman(ContingencyEstimator):
    symmetric = True
    of_windows = staticmethod(rolling.rho)
    of_short = staticmethod(short.rho)

    def value(self, x: Ranking, y: Ranking) -> float:
        n = len(x.level)

        def products(run: slice) -> int:
            return _exact(*spearman.score_products(x.level[run], x.bounds, y.level[run], y.bounds))

        return _correlation(sum(map_runs(products, n)), x.bounds, y.bounds)

    def of_table(self, table: ContingencyTable) -> float:
        counts, x_bounds, y_bounds = table
        x, y = centred_group_ranks(x_bounds), centred_group_ranks(y_bounds)
        return _correlation(sum(map(mul, x.tolist(), (counts @ y).tolist())), x_bounds, y_bounds)

    def matrix(self, columns: Sequence[Ranking], n: int, split: int = 0) -> Matrix:
        if n >= thresholds.EXACT_MATMUL:
            return super().matrix(columns, n, split)
        scores = np.empty((len(columns), n))
        for column, row in zip(columns, scores, strict=True):
            spearman.fill_scores(column.level, column.bounds, row)
        products = scores @ scores.T
        squares = products.diagonal()
        return np.clip(products / np.sqrt(np.outer(squares, squares)), -1.0, 1.0)


def _correlation(products: int, x_bounds: Index, y_bounds: Index) -> float:
    return spearman.correlation(float(products), _squares(x_bounds), _squares(y_bounds))


def _squares(bounds: Index) -> float:
    n = bounds.item(-1)
    return float((n**3 - n) // 3 if len(bounds) > n else _exact(*spearman.score_squares(bounds)))


def _exact(wrapped: int, rounded: float) -> int:
    """The sum that is `wrapped` modulo 2^64 and near `rounded`."""
    return wrapped + (round((rounded - wrapped) / 2**64) << 64)
