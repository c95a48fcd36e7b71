"""The mass matrix of a sample."""

from typing import Any

from .._binning import Classes, bin_values, grid_lines, joint_counts
from .._inputs import as_pair
from .._options import check_choice, default_resolution
from .._threads import share
from .._warnings import warn_if_constant
from ..kernels.compiling import Index, Matrix
from ..kernels.grid import merge_strips


def fitted_mass(x: Any, y: Any, shape: tuple[int, int] | None, nan_policy: str) -> Matrix:
    # A copula cannot be NaN, so there is nothing to propagate.
    pair = as_pair(x, y, check_choice("nan_policy", nan_policy, ("raise", "omit")))
    assert pair is not None
    warn_if_constant(*pair)
    n = len(pair[0].values)
    sizes = shape or (default_resolution(n),) * 2
    rows, columns = share(lambda k: bin_values(pair[k].values, grid_lines(n, sizes[k])), (0, 1), n)
    return mass_of_counts(joint_counts(rows, columns), rows.classes, columns.classes, sizes)


def mass_of_counts(counts: Index, x: Classes, y: Classes, shape: tuple[int, int]) -> Matrix:
    by_strip = merge_strips(counts, x.bounds, shape[0])
    return merge_strips(by_strip.T.copy(), y.bounds, shape[1]).T / x.bounds[-1]
