"""Gini's gamma."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from gridcop._data.column import Column
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import RankEstimator, estimate, warn_of_heavy_ties
from gridcop._measures.footrule import rank_distance
from gridcop._ranks.ranking import Ranking
from gridcop.kernels import rolling, spearman


@shared_paragraphs
def gini(x: ArrayLike, y: ArrayLike, *, nan_policy: str = "raise") -> float:
    """Gini's gamma: how much nearer the two ranks are to equal than to opposite.

    With ranks R and S, it is ``sum(abs(R + S - n - 1) - abs(R - S)) / floor(n**2 / 2)``. The sum is
    averaged over all orders of the ties in x and in y, so heavy ties pull the result towards 0. It
    is not Gini's index of inequality, nor the Gini coefficient of a credit score.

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
    * C. Genest, J. Neslehova and N. Ben Ghorbal, "Spearman's footrule and Gini's gamma: a review
      with complements", 2010, doi:10.1080/10485250903499667.

    Examples
    --------
    >>> gridcop.gini([1, 2, 3, 4], [1, 3, 2, 4])
    0.5
    """
    return estimate(Gini(), x, y, nan_policy)


class Gini(RankEstimator):
    symmetric = True
    of_windows = staticmethod(rolling.gini)

    def warn_if_doubtful(self, n: int, columns: Sequence[Column]) -> None:
        warn_of_heavy_ties(columns)

    def value(self, x: Ranking, y: Ranking) -> float:
        rising, falling = rank_distance(x, y, falling=False), rank_distance(x, y, falling=True)
        return spearman.gini(float(len(x.level)), rising, falling)
