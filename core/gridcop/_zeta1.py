"""Trutschnig's zeta1, estimated as the R package qad does."""

import math

from numpy.typing import ArrayLike

from ._binning import bin_ranking, grid_lines, joint_counts
from ._inputs import as_pair
from ._options import check_whole
from ._ranking import rank
from ._threads import share
from ._warnings import warn_if_constant
from .copulas.fitting import mass_of_counts
from .kernels import checkerboard
from .limits import MAX_RESOLUTION


def zeta1(
    x: ArrayLike, y: ArrayLike, *, resolution: int | None = None, nan_policy: str = "raise"
) -> float:
    """Zeta1 of the fitted checkerboard: like xi, but from absolute and not squared distances.

    `resolution` is by default qad's: the square root of the number of distinct values in the
    column that has fewer, floored. It is kept from 2 to the limit on resolutions.

    Example:
        >>> zeta1([1, 2, 3, 4], [1, 2, 3, 4])
        0.75
    """
    if resolution is not None:
        resolution = check_whole("resolution", resolution, 1, MAX_RESOLUTION)
    pair = as_pair(x, y, nan_policy)
    if pair is None or warn_if_constant(*pair):
        return math.nan
    n = len(pair[0].values)
    rankings = share(lambda column: rank(column.values), pair, n)
    distinct = min(ranking.groups for ranking in rankings)
    size = resolution or min(max(math.isqrt(distinct), 2), MAX_RESOLUTION)
    rows, columns = (bin_ranking(ranking, grid_lines(n, size)) for ranking in rankings)
    mass = mass_of_counts(joint_counts(rows, columns), rows.classes, columns.classes, (size, size))
    return checkerboard.zeta1(mass.copy())
