"""Trutschnig's zeta1, estimated as the R package qad does."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from gridcop._data.column import Column
from gridcop._data.messages import listed, warn_doubtful
from gridcop._data.options import check_whole
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import RankEstimator, estimate, warn_of_heavy_ties
from gridcop._ranks.binning import bin_ranking, grid_lines, joint_counts, mass_of_counts
from gridcop._ranks.ranking import Ranking
from gridcop._runtime.threads import thread_map
from gridcop.kernels import checkerboard
from gridcop.limits import MAX_RESOLUTION


@shared_paragraphs
def zeta1(
    x: ArrayLike, y: ArrayLike, *, resolution: int | None = None, nan_policy: str = "raise"
) -> float:
    """Trutschnig's zeta1: like xi, but from absolute and not squared distances.

    It is zeta1 of the fitted checkerboard, as in the R package qad. The grid is noisy, so
    independent columns score well above 0.

    Parameters
    ----------
    $x_explains_y
    resolution : int, optional
        The number of strips a side. By default the floored square root of the number of distinct
        values in the column that has fewer, kept from 2 to the limit on resolutions.
    $nan_policy

    Returns
    -------
    float
        From 0 to 1. NaN, with a warning, if a column is constant.

    References
    ----------
    * R. Junker, F. Griessenberger and W. Trutschnig, "Estimating scale-invariant directed
      dependence of bivariate distributions", Computational Statistics and Data Analysis 153, 2021,
      doi:10.1016/j.csda.2020.107058.

    Examples
    --------
    >>> gridcop.zeta1([1, 2, 3, 4], [1, 2, 3, 4])
    0.75
    """
    return estimate(Zeta1(resolution), x, y, nan_policy)


class Zeta1(RankEstimator):
    """The default grid depends on the ties of both columns, so neither can be binned alone."""

    def __init__(self, resolution: Any = None) -> None:
        self._size = 0  # for the default grid
        if resolution is not None:
            self._size = check_whole("resolution", resolution, 1, MAX_RESOLUTION)

    def warn_if_doubtful(self, n: int, columns: Sequence[Column]) -> None:
        few = [c.name for c in columns if c.has_at_most(min(n, 3**2) - 1)]
        if self._size == 1:
            warn_doubtful(
                "On a grid of one cell zeta1 is always 0. Raise $option.", option="resolution"
            )
        elif few and not self._size:
            warn_doubtful(
                "There are so few distinct values in $name that zeta1 gets a 2 x 2 grid, which can "
                "miss even perfect dependence. Use xi.",
                name=listed(few),
            )
        else:
            warn_of_heavy_ties(columns)

    def value(self, x: Ranking, y: Ranking) -> float:
        size = self._size or min(max(math.isqrt(min(x.groups, y.groups)), 2), MAX_RESOLUTION)
        n = len(x.level)
        rows, columns = thread_map(partial(bin_ranking, lines=grid_lines(n, size)), (x, y), n)
        counts = joint_counts(rows, columns)
        mass = mass_of_counts(counts, rows.classes, columns.classes, (size, size))
        return checkerboard.zeta1(mass.copy())
