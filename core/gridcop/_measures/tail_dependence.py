"""The lower and upper coefficients of tail dependence."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._data.column import Column
from gridcop._data.messages import listed, warn_doubtful
from gridcop._data.options import check_level
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import BinnedEstimator
from gridcop._ranks.binning import Classes
from gridcop._ranks.tabulation import tabulate
from gridcop.kernels import rolling
from gridcop.kernels.compiling import Counts, Index, Vector
from gridcop.kernels.grid import corner_mass
from gridcop.records import TailDependence

_FEWEST_IN_TAIL = 5  # rows, below which there is a warning


@shared_paragraphs
def tail_dependence(
    x: ArrayLike, y: ArrayLike, *, level: float | None = None, nan_policy: str = "raise"
) -> TailDependence:
    """How likely y is to be extreme given that x is, at the low and at the high end.

    The lower value is ``C(q, q) / q`` of the sample's copula, and the upper is the same for -x and
    -y. Ties share evenly. Independent data gives about q, not 0. It also takes Dask arrays and
    columns.

    Parameters
    ----------
    $x_and_y
    level : float, optional
        The share q of the data that counts as a tail. By default ``1 / max(2, floor(sqrt(n)))``.
        A level above 1/2 is a confidence level, as for VaR: 0.99 means q = 0.01. There is a warning
        if a tail holds fewer than 5 rows.
    $nan_policy

    Returns
    -------
    TailDependence
        ``(lower, upper)``, each from 0 to 1. NaN, with a warning, if a column is constant.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> gridcop.tail_dependence([1, 2, 3, 4], [1, 4, 2, 3], level=0.25)
    TailDependence(lower=1.0, upper=0.0)
    """
    tail = tail_estimator(level)
    table = tabulate(x, y, tail.both_lines, nan_policy, tail.warn_of_tails)
    if table is None or table.constant:
        return TailDependence(math.nan, math.nan)
    return TailDependence(*tail.both_tails(*table[:3]))


def tail_estimator(level: Any = None, upper: bool = False) -> Tail:
    if level is not None and (level := check_level(level)) > 0.5:
        level = float(1 - Decimal(repr(level)))  # so that 0.99 gives exactly what 0.01 gives
    return Tail(level, upper)


def tail_level(n: int, level: float | None = None) -> float:
    """The share of n rows that counts as a tail, which is about what independent columns score."""
    tail = tail_estimator(level)
    return tail.level or tail.rows_in_tail(n) / n


@dataclass(frozen=True)
class Tail(BinnedEstimator):
    """The lower or the upper coefficient. It has the grid lines of both, for `both_tails`."""

    level: float | None
    upper: bool = False
    symmetric = True

    def rows_in_tail(self, n: int) -> float:
        """The number of rows in a tail, which need not be whole."""
        return n / max(2, math.isqrt(n)) if self.level is None else n * self.level

    def warn_if_doubtful(self, n: int, columns: Sequence[Column]) -> None:
        self.warn_of_tails(n, columns, [self.upper])

    def warn_of_tails(
        self, n: int, columns: Sequence[Column], uppers: Sequence[bool] = (False, True)
    ) -> None:
        """`warn_if_doubtful` for each tail in `uppers`, where True is the upper one."""
        if (rows := round(self.rows_in_tail(n), 9)) < _FEWEST_IN_TAIL:
            warn_doubtful(
                f"At level {rows / n:.3g}, a tail holds only {rows:.2g} of the {n:,} rows, so "
                f"tail dependence is mostly chance. It takes at least {_FEWEST_IN_TAIL}."
            )
            return
        for upper in uppers:
            if tied := [c.name for c in columns if 2 * rows / n < c.tied_share_at_end(upper) < 1]:
                side = "upper" if upper else "lower"
                warn_doubtful(
                    f"The {side} tail of $name lies within one tied value, which pulls {side} tail "
                    "dependence down, however strong it is.",
                    name=listed(tied),
                )

    def lines(self, n: int) -> Counts:
        line = min(int(self.rows_in_tail(n)), n - 1)
        return np.array(sorted((line, n - 1 - line)), np.int64)

    def of_counts(self, counts: Index, x: Classes, y: Classes) -> float:
        rows = self.rows_in_tail(int(x.bounds[-1]))
        return corner_mass(counts, x.bounds, y.bounds, rows, self.upper)

    def of_windows(self, x: rolling.Stack, y: rolling.Stack, windows: Counts, out: Vector) -> None:
        n = x[0].shape[1]
        rolling.tail(x, y, windows, out, self.lines(n), self.rows_in_tail(n), self.upper)

    def both_tails(self, counts: Index, x: Classes, y: Classes) -> tuple[float, float]:
        given = counts, x.bounds, y.bounds, self.rows_in_tail(int(x.bounds[-1]))
        return corner_mass(*given, False), corner_mass(*given, True)
