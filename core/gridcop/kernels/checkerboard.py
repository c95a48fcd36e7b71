"""The closed forms for checkerboard-type copulas, each in one O(mn) pass.

Running sums replace the paper's products with triangular matrices.
"""

import numpy as np

from .compiling import Matrix, kernel, summing_kernel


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
