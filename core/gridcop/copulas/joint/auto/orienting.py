"""Which way up each column is fitted, and in what order, by the data alone.

Check-min cells, their smoothing and the one-parameter families move all columns up together, which
would tear a hedge from its risk. So opposed columns are turned round for the fit. Nothing here
goes by a column's own sign or place, so negating or moving one changes the model in no other way.
"""

from typing import NamedTuple

import numpy as np

from gridcop.copulas.joint.ranks import RankTable
from gridcop.copulas.joint.scores import Scores
from gridcop.kernels.compiling import Counts, Flags
from gridcop.kernels.samples import cosines

_DIGITS = 9  # beyond which two columns' figures differ by rounding alone


class Orientation(NamedTuple):
    """`order` lists the columns from the one that moves least with the rest."""

    turned: Flags
    order: Counts


def orient(ranks: RankTable) -> Orientation:
    """For columns that all vary. Once turned, they move together, and most so when large."""
    normal = np.take_along_axis(Scores.of(ranks).normal, ranks.below, axis=1)
    seen = cosines(normal, 1)[0]
    signs = np.copysign(1, np.linalg.eigh(seen)[1][:, -1])
    # The first principal component says little of a group that is unrelated to the largest.
    pulls = seen * np.abs(seen) - np.eye(len(seen))
    while (agreement := signs * (pulls @ signs)).min() < -(10.0**-_DIGITS):
        signs[agreement.argmin()] *= -1
    level = signs @ normal / len(signs)
    side = np.copysign(1, np.mean(level**3))
    strength, skew = signs * (seen @ signs), side * (normal**2 @ level) / ranks.rows
    return Orientation(signs * side < 0, np.lexsort(np.round([skew, strength], _DIGITS)))
