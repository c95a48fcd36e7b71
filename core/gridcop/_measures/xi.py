"""Chatterjee's xi: the public function, the choice of method, and the paper's grid estimators.

The other methods are in `xi_auto`, `xi_adaptive` and `xi_chatterjee` (with "neighbor").
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridcop._data.options import (
    check_choice,
    check_number,
    check_whole,
    default_resolution,
    option_error,
)
from gridcop._data.tables import sole_column
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import BinnedEstimator, Estimator, estimate
from gridcop._measures.xi_adaptive import Adaptive
from gridcop._measures.xi_auto import Auto
from gridcop._measures.xi_chatterjee import Chatterjee, Neighbor, needs_neighbors, neighbor_xi
from gridcop._ranks.binning import Binning, Classes, grid_lines
from gridcop._ranks.buckets import index_type
from gridcop._runtime.threads import thread_map
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels import grid as kernels
from gridcop.kernels import rolling
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector
from gridcop.limits import MAX_RESOLUTION

_GRID_WEIGHTS = {"average": 0.5, "checkerboard": 0.0, "checkmin": 1.0}
_BY_RANKS: Any = {"chatterjee": Chatterjee(), "neighbor": Neighbor(), "adaptive": Adaptive()}
METHODS = (*_GRID_WEIGHTS, *_BY_RANKS, "auto")


@shared_paragraphs
def xi(
    x: Any,
    y: Any,
    *,
    method: str = "auto",
    kappa: float | None = None,
    resolution: int | None = None,
    nan_policy: str = "raise",
) -> float:
    """Chatterjee's xi: how far y is a function of x, from 0 (independent) to 1.

    It sees any relation, monotone or not, and the result never depends on row order. The default
    and the paper's three methods also take Dask arrays and columns, and give the same result out of
    core. Where the default would have to sort over 4 million such rows, it stops.

    Parameters
    ----------
    x : array_like
        The explaining column: numbers, booleans, dates or ordered categories. It may also be
        unordered categories or words, or a table, whose columns explain y together. Rows of a table
        are near if they share their categories and are close in ranks.
    y : array_like
        The explained column, as long as `x`. It may be a table of ordered columns. The result is
        then Ansari and Fuchs's T, which depends on the order of those columns.
    method : str, default "auto"
        "auto" is a checkerboard that chooses its own resolution, and suits any shape. For tables
        and unordered categories it is "neighbor", the only other method that takes them.
        "checkerboard" and "checkmin" are xi of those copulas fitted to the data, and "average" is
        their mean (Rockel). "chatterjee" is Chatterjee's rank coefficient and "neighbor" that of
        Azadkia and Chatterjee; these two can be negative. "adaptive" is Chatterjee's coefficient
        over as many neighbours as suit the data.
    kappa : float, optional
        The grid of Rockel's methods has ``max(2, floor(n ** kappa))`` strips a side, with a kappa
        of 1/3 unless it is given. With `kappa` or `resolution`, "auto" stands for "average".
    resolution : int, optional
        The number of strips, in place of that rule.
    $nan_policy

    Returns
    -------
    float
        The estimate. NaN, with a warning, if a column is constant.

    See Also
    --------
    measures : Xi both ways, beside other measures.
    confidence_interval : How sure the estimate is.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".
    * S. Chatterjee, "A new coefficient of correlation", arXiv:1909.10140.
    * M. Azadkia and S. Chatterjee, "A simple measure of conditional dependence", Annals of
      Statistics 49(6), 2021, doi:10.1214/21-AOS2073.
    * J. Ansari and S. Fuchs, "A direct extension of Azadkia & Chatterjee's rank correlation to
      multi-response vectors", arXiv:2212.01621, as in the R package didec.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 1001)
    >>> round(gridcop.xi(x, x**2), 2), round(gridcop.xi(x**2, x), 2)
    (1.0, 0.22)
    """
    estimator = xi_estimator(method, kappa, resolution)
    x, y = sole_column(x), sole_column(y)
    if isinstance(estimator, Auto | Neighbor) and needs_neighbors(x, y):
        return neighbor_xi(x, y, nan_policy)
    if isinstance(estimator, Auto):
        return estimator.of_data(x, y, nan_policy)
    return estimate(estimator, x, y, nan_policy)


def xi_estimator(method: Any = "auto", kappa: Any = None, resolution: Any = None) -> Estimator[Any]:
    """The estimator for these options of `xi`, which are checked here."""
    method = resolved_method(check_choice("method", method, METHODS), kappa, resolution)
    if method == "auto":
        return Auto()
    if not 0 < (kappa := 1 / 3 if kappa is None else check_number("kappa", kappa)) <= 1:
        raise option_error("kappa", "be above 0 and at most 1", kappa, OutOfRangeError)
    if resolution is not None:
        resolution = check_whole("resolution", resolution, 2, MAX_RESOLUTION)
    if method in _GRID_WEIGHTS:
        return _GridXi(_GRID_WEIGHTS[method], kappa, resolution)
    if resolution is not None or kappa != 1 / 3:
        option = "kappa" if resolution is None else "resolution"
        raise OptionError(f'Method "{method}" uses no grid. Leave out $option.', option=option)
    return _BY_RANKS[method]


def resolved_method(method: str, kappa: Any, resolution: Any) -> str:
    """The method to use: with `kappa` or `resolution`, "auto" stands for the paper's "average"."""
    sets_grid = kappa is not None or resolution is not None
    return "average" if method == "auto" and sets_grid else method


@dataclass(frozen=True)
class _GridXi(BinnedEstimator):
    """The paper's estimators: xi of a fitted grid. `weight` is 0 for CheckPi and 1 for CheckMin."""

    weight: float
    kappa: float
    resolution: int | None

    def size(self, n: int) -> int:
        """The number of strips a side."""
        return self.resolution or default_resolution(n, self.kappa)

    def check_size(self, n: int) -> None:
        self.size(n)

    def lines(self, n: int) -> Counts:
        return grid_lines(n, self.size(n))

    def of_counts(self, counts: Index, x: Classes, y: Classes) -> float:
        size = self.size(x.bounds.item(-1))
        return kernels.grid_xi(counts, x.bounds, y.bounds, y.tied, size, self.weight)

    def of_windows(self, x: rolling.Stack, y: rolling.Stack, windows: Counts, out: Vector) -> None:
        rolling.xi(x, y, windows, out, self.lines(x[0].shape[1]), self.weight)

    def matrix(self, columns: Sequence[Binning], n: int, split: int = 0) -> Matrix:
        d, size = len(columns), self.size(n)
        classes = np.array([len(column.classes.tied) for column in columns], np.int64)
        most = int(classes.max())
        codes = np.stack([column.codes for column in columns])
        bounds, tied = np.zeros((d, most + 1), np.int64), np.zeros((d, most), np.bool_)
        for j, column in enumerate(columns):
            bounds[j, : classes[j] + 1], tied[j, : classes[j]] = column.classes
        out = np.zeros((d, d))

        def fill_row(i: int) -> None:
            counts, flipped = np.empty((2, most * most), index_type(n))
            kernels.grid_xi_row(
                codes, bounds, tied, classes, size, self.weight, i, split or i, counts, flipped, out
            )

        thread_map(fill_row, range(split or d), n * d)
        return out
