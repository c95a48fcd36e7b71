"""Blomqvist's beta."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from gridcop._data.column import Column
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import estimate, warn_of_heavy_ties
from gridcop._measures.tail_dependence import Tail
from gridcop._ranks.binning import Classes
from gridcop.kernels import rolling
from gridcop.kernels.compiling import Counts, Index, Vector


@shared_paragraphs
def blomqvist(x: ArrayLike, y: ArrayLike, *, nan_policy: str = "raise") -> float:
    """Blomqvist's beta: how often x and y lie on the same side of their medians.

    It is ``4 * C(1/2, 1/2) - 1`` for the sample's copula C: the share of rows on the same side,
    less that on opposite sides. Rows at a median are shared between its sides, so heavy ties pull
    the result towards 0. It also takes Dask arrays and columns.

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
    * R. B. Nelsen, "An Introduction to Copulas", 2006, p. 182.

    Examples
    --------
    >>> round(gridcop.blomqvist([1, 2, 3, 4, 5, 6], [1, 2, 4, 3, 5, 6]), 6)
    0.333333
    """
    return estimate(Blomqvist(), x, y, nan_policy)


@dataclass(frozen=True)
class Blomqvist(Tail):
    """From the lower tail coefficient at the median, which is 2 C(1/2, 1/2)."""

    level: float = 0.5

    def warn_if_doubtful(self, n: int, columns: Sequence[Column]) -> None:
        warn_of_heavy_ties(columns)

    def of_counts(self, counts: Index, x: Classes, y: Classes) -> float:
        return 2 * super().of_counts(counts, x, y) - 1

    def of_windows(self, x: rolling.Stack, y: rolling.Stack, windows: Counts, out: Vector) -> None:
        super().of_windows(x, y, windows, out)
        out[windows] = 2 * out[windows] - 1
