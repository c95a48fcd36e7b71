"""The grid's share in evaluating a perfect-dependence copula, for many points at once."""

import numpy as np

from .cells import locate, outside_cell
from .compiling import Counts, Matrix, Vector, kernel


@kernel
def locate_all(x: Vector, size: int) -> tuple[Counts, Vector]:
    strips, places = np.empty(len(x), np.int64), np.empty(len(x))
    for k in range(len(x)):
        strips[k], places[k] = locate(x[k], size)
    return strips, places


@kernel
def outside_cells(corners: Matrix, i: Counts, j: Counts, s: Vector, t: Vector) -> Vector:
    out = np.empty(len(s))
    for k in range(len(s)):
        out[k] = outside_cell(corners, i[k], j[k], s[k], t[k])
    return out
