"""The usual measures of one pair, in one call."""

from __future__ import annotations

import math

from numpy.typing import ArrayLike

from gridcop._data.column import warn_if_constant
from gridcop._data.tables import as_pair
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import prepare_all
from gridcop._measures.rho import Spearman
from gridcop._measures.tail_dependence import tail_estimator
from gridcop._measures.tau import Kendall
from gridcop._measures.xi import xi_estimator
from gridcop._ranks.binning import joint_counts
from gridcop.records import Measures

__all__ = ["measures"]


@shared_paragraphs
def measures(
    x: ArrayLike,
    y: ArrayLike,
    *,
    method: str = "auto",
    kappa: float | None = None,
    resolution: int | None = None,
    level: float | None = None,
    nan_policy: str = "raise",
) -> Measures:
    """Xi both ways, rho, tau and tail dependence, ranking each column once.

    Parameters
    ----------
    $x_explains_y
    $method_and_kappa
    resolution : int, optional
        The number of strips a side of that grid.
    $tail_level
    $nan_policy

    Returns
    -------
    Measures
        The six measures, each equal to its single call, and the number of pairs `n`.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> gridcop.measures([1, 2, 3, 4], [1, 3, 2, 4]).rho
    0.8
    """
    estimator, tail = xi_estimator(method, kappa, resolution), tail_estimator(level)
    pair = as_pair(x, y, nan_policy)
    n = len(x if pair is None else pair[0].values)  # type: ignore[arg-type]
    if pair is None or warn_if_constant(*pair):
        return Measures(math.nan, math.nan, math.nan, math.nan, math.nan, math.nan, n)
    for_xi, rankings, (u, v) = prepare_all([estimator, Spearman(), tail], *pair)
    estimator.warn_if_doubtful(n, pair)
    tail.warn_of_tails(n, pair)
    concordance = Spearman().value(*rankings), Kendall().value(*rankings)
    tails = tail.both_tails(joint_counts(u, v), u.classes, v.classes)
    return Measures(*estimator.both_ways(*for_xi), *concordance, *tails, n)
