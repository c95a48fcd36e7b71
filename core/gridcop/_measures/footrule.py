"""Spearman's footrule."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from gridcop._data.column import Column
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import RankEstimator, estimate, warn_of_heavy_ties
from gridcop._ranks.ranking import Ranking
from gridcop._runtime.threads import map_runs
from gridcop.kernels import rolling, spearman


@shared_paragraphs
def footrule(x: ArrayLike, y: ArrayLike, *, nan_policy: str = "raise") -> float:
    """Spearman's footrule: how near the two ranks of each row are.

    With ranks R and S, it is ``1 - 3 * sum(abs(R - S)) / (n**2 - 1)``. The sum is averaged over all
    orders of the ties in x and in y, so heavy ties pull the result towards 0.

    Parameters
    ----------
    $x_and_y
    $nan_policy

    Returns
    -------
    float
        1 if y rises with x, about 0 if they are independent, and about -1/2 if y falls with x. NaN,
        with a warning, if a column is constant.

    See Also
    --------
    gini : A similar measure that treats rising and falling alike.

    References
    ----------
    * C. Genest, J. Neslehova and N. Ben Ghorbal, "Spearman's footrule and Gini's gamma: a review
      with complements", 2010, doi:10.1080/10485250903499667.

    Examples
    --------
    >>> round(gridcop.footrule([1, 2, 3, 4], [1, 3, 2, 4]), 6)
    0.6
    """
    return estimate(Footrule(), x, y, nan_policy)


class Footrule(RankEstimator):
    symmetric = True
    of_windows = staticmethod(rolling.footrule)

    def warn_if_doubtful(self, n: int, columns: Sequence[Column]) -> None:
        warn_of_heavy_ties(columns)

    def value(self, x: Ranking, y: Ranking) -> float:
        return spearman.footrule(float(len(x.level)), rank_distance(x, y, falling=False))


def rank_distance(x: Ranking, y: Ranking, *, falling: bool) -> float:
    """The sum of |R - S| over the ranks of x and y, or of x and -y, averaged over ties."""

    def sums(run: slice) -> tuple[float, float]:
        return spearman.distance_sums(x.level[run], x.bounds, y.level[run], y.bounds, falling)

    wholes, fractions = zip(*map_runs(sums, len(x.level)), strict=True)
    return float(sum(wholes) + sum(fractions))
