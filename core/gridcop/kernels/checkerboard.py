"""Checkerboard-type copulas: their measures in O(mn), a point in O(1) and a quantile in O(log n).

Running sums replace the paper's products with triangular matrices. `slope` is 0 for independence
within a cell, and 1 or -1 for its rising or falling diagonal.
"""

import numpy as np

from .compiling import Counts, Matrix, Vector, kernel, summing_kernel


@kernel
def xi(mass: Matrix, weight: int) -> float:
    """`weight` is 0 for independence within cells, and 1 for any perfect dependence.

    In each row, the conditional cdf less v runs from `left` to `right` across a cell. Summing
    its square spares the paper's final "- 2", and so is accurate near independence.
    """
    m, n = mass.shape
    total = 0.0
    for i in range(m):
        left, row = 0.0, 0.0
        for j in range(n):
            cell = m * mass[i, j]
            right = left + (cell - 1 / n)
            row += 2 * (left * (left + right) + right * right) + weight * cell * cell
            left = right
        total += row
    return min(total / (m * n), 1.0)


@summing_kernel
def rho(mass: Matrix) -> float:
    """12 times the covariance of the cells' midpoints."""
    m, n = mass.shape
    offsets = np.empty(n)
    for j in range(n):
        offsets[j] = 2 * j + 1 - n
    total = 0.0
    for i in range(m):
        row = 0.0
        for j in range(n):
            row += mass[i, j] * offsets[j]
        total += (2 * i + 1 - m) * row
    return 3 * total / (m * n)


@kernel
def tau(mass: Matrix, slope: int) -> float:
    """Concordant less discordant pairs of cells; a cell with itself counts `slope` times.

    `above[j]` is column j's mass in earlier rows, and `lean` that left of j less that right of it.
    """
    m, n = mass.shape
    above = np.zeros(n)
    total, earlier = 0.0, 0.0
    for i in range(m):
        lean, row, squares, added = -earlier, 0.0, 0.0, 0.0
        for j in range(n):
            cell, column = mass[i, j], above[j]
            row += cell * (lean + column)
            lean += 2 * column
            above[j] = column + cell
            squares += cell * cell
            added += cell
        total += 2 * row + slope * squares
        earlier += added
    return min(max(total, -1.0), 1.0)


@kernel
def zeta1(mass: Matrix) -> float:
    """3 times the integral of |conditional cdf less v|, which is linear across each cell."""
    m, n = mass.shape
    total = 0.0
    for i in range(m):
        left, row = 0.0, 0.0
        for j in range(n):
            right = left + (m * mass[i, j] - 1 / n)
            heights = abs(left) + abs(right)
            row += (left * left + right * right) / heights if left * right < 0 else heights
            left = right
        total += row
    return 1.5 * total / (m * n)


@kernel
def corner_sums(mass: Matrix) -> Matrix:
    m, n = mass.shape
    out = np.zeros((m + 1, n + 1))
    for i in range(m):
        left = 0.0
        for j in range(n):
            left += mass[i, j]
            out[i + 1, j + 1] = out[i, j + 1] + left
    return out


@kernel
def row_cdfs(mass: Matrix) -> Matrix:
    """Each row runs from exactly 0 to exactly 1."""
    m, n = mass.shape
    out = np.zeros((m, n + 1))
    for i in range(m):
        left = 0.0
        for j in range(n):
            left += mass[i, j]
            out[i, j + 1] = left
        for j in range(n + 1):
            out[i, j] /= left
    return out


@kernel
def locate(x: float, size: int) -> tuple[int, float]:
    """The strip [k / size, (k + 1) / size) that holds x, and x's place in it. 1 is in the last."""
    k = int(x * size)
    k += (k + 1) / size <= x  # x * size may round across a line
    k -= k / size > x
    k = min(k, size - 1)
    return k, min(max(x * size - k, 0.0), 1.0)


@kernel
def pick_column(row_cdf: Vector, p: float) -> int:
    """The first cell with mass by whose end the row reaches p."""
    low, high = 0, len(row_cdf) - 2
    while low < high:
        middle = (low + high) // 2
        if row_cdf[middle + 1] >= p and row_cdf[middle + 1] > 0:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def pick_columns(row_cdfs: Matrix, rows: Counts, p: Vector) -> Counts:
    out = np.empty(len(p), np.int64)
    for k in range(len(p)):
        out[k] = pick_column(row_cdfs[rows[k]], p[k])
    return out


@kernel
def outside_cell(corners: Matrix, i: int, j: int, s: float, t: float) -> float:
    """The part of the cdf that comes from other cells than (i, j), in which the point lies."""
    below = corners[i, j]
    return below + s * (corners[i + 1, j] - below) + t * (corners[i, j + 1] - below)


@kernel
def cdf(mass: Matrix, corners: Matrix, slope: int, u: Vector, v: Vector) -> Vector:
    m, n = mass.shape
    out = np.empty(len(u))
    for k in range(len(u)):
        (i, s), (j, t) = locate(u[k], m), locate(v[k], n)
        local = s * t if slope == 0 else min(s, t) if slope > 0 else max(s + t - 1, 0.0)
        out[k] = outside_cell(corners, i, j, s, t) + mass[i, j] * local
    return out


@kernel
def pdf(mass: Matrix, u: Vector, v: Vector) -> Vector:
    m, n = mass.shape
    out = np.empty(len(u))
    for k in range(len(u)):
        out[k] = m * n * mass[locate(u[k], m)[0], locate(v[k], n)[0]]
    return out


@kernel
def _on_diagonal(j: int, n: int, slope: int, s: float) -> float:
    return (j + (s if slope > 0 else 1 - s)) / n


@kernel
def conditional_cdf(row_cdfs: Matrix, slope: int, u: Vector, v: Vector) -> Vector:
    m, n = row_cdfs.shape[0], row_cdfs.shape[1] - 1
    out = np.empty(len(u))
    for k in range(len(u)):
        (i, s), (j, t) = locate(u[k], m), locate(v[k], n)
        left, right = row_cdfs[i, j], row_cdfs[i, j + 1]
        if slope != 0:
            t = 1.0 if v[k] >= _on_diagonal(j, n, slope, s) else 0.0
        out[k] = right if t == 1 else min(left + t * (right - left), right)
    return out


@kernel
def conditional_quantile(row_cdfs: Matrix, slope: int, u: Vector, p: Vector) -> Vector:
    m, n = row_cdfs.shape[0], row_cdfs.shape[1] - 1
    out = np.empty(len(u))
    for k in range(len(u)):
        i, s = locate(u[k], m)
        j = pick_column(row_cdfs[i], p[k])
        if slope == 0:
            left, right = row_cdfs[i, j], row_cdfs[i, j + 1]
            out[k] = (j + (p[k] - left) / (right - left)) / n
        else:
            out[k] = _on_diagonal(j, n, slope, s)
    return out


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
