"""The mass matrix of a sample."""

from typing import Any

from .._binning import Classes, grid_lines
from .._options import check_choice, default_resolution
from .._tabulating import tabulate
from ..kernels.compiling import Index, Matrix
from ..kernels.grid import merge_strips


def fitted_mass(x: Any, y: Any, shape: tuple[int, int] | None, nan_policy: str) -> Matrix:
    def sizes(n: int) -> tuple[int, int]:
        return shape or (default_resolution(n),) * 2

    check_choice("nan_policy", nan_policy, ("raise", "omit"))  # a copula cannot be NaN
    table = tabulate(x, y, lambda n: [grid_lines(n, size) for size in sizes(n)], nan_policy)
    assert table is not None
    return mass_of_counts(*table[:3], sizes(int(table.x.bounds[-1])))


def mass_of_counts(counts: Index, x: Classes, y: Classes, shape: tuple[int, int]) -> Matrix:
    by_strip = merge_strips(counts, x.bounds, shape[0])
    return merge_strips(by_strip.T.copy(), y.bounds, shape[1]).T / x.bounds[-1]
