"""Spearman's rho and footrule, and Gini's gamma.

Rho comes from scores: twice the average rank less n + 1, which is a whole number. The other two
come from the distances between a row's ranks. There, a tied row holds each rank of its tie group
equally often, in x and in y independently.
"""

import math

from .compiling import Index, Vector, kernel, signed, summing_kernel, unsigned


@kernel
def _score(group: int, bounds: Index, n: int) -> tuple[int, float]:
    """As a whole number and as a float. Vector instructions convert a level, but not 64 bits."""
    if len(bounds) > n:
        return 2 * signed(group) + 1 - n, 2 * float(group) + (1 - n)
    score = signed(bounds[group]) + signed(bounds[unsigned(group) + unsigned(1)]) - n
    return score, float(score)


@kernel
def fill_scores(level: Index, bounds: Index, out: Vector) -> None:
    for i in range(len(level)):
        out[i] = _score(level[i], bounds, len(level))[1]


@summing_kernel
def score_products(
    x_level: Index, x_bounds: Index, y_level: Index, y_bounds: Index
) -> tuple[int, float]:
    """The sum of the products of scores, twice: exact modulo 2^64, and rounded.

    Together they give the exact sum, which passes 2^63 at three million rows.
    """
    n = signed(x_bounds[-1])
    wrapped, rounded = unsigned(0), 0.0
    for i in range(len(x_level)):
        a, b = _score(x_level[i], x_bounds, n), _score(y_level[i], y_bounds, n)
        wrapped += unsigned(a[0]) * unsigned(b[0])
        rounded += a[1] * b[1]
    return wrapped, rounded


@kernel
def score_squares(bounds: Index) -> tuple[int, float]:
    """The sum of the squares of scores, in the two forms of `score_products`."""
    n = signed(bounds[-1])
    wrapped, rounded = unsigned(0), 0.0
    for group in range(len(bounds) - 1):
        size, score = bounds[group + 1] - bounds[group], _score(group, bounds, n)[0]
        wrapped += unsigned(size) * unsigned(score) * unsigned(score)
        rounded += float(size) * float(score) * float(score)
    return wrapped, rounded


@kernel
def correlation(products: float, x_squares: float, y_squares: float) -> float:
    return min(max(products / math.sqrt(x_squares * y_squares), -1.0), 1.0)


@kernel
def _ranks(group: int, bounds: Index, n: int) -> tuple[int, int]:
    """A tie group's first rank, and the one past its last."""
    if len(bounds) > n:
        return signed(group), signed(group) + 1
    return signed(bounds[group]), signed(bounds[unsigned(group) + unsigned(1)])


@kernel
def _mean_distance(a: int, b: int, c: int, d: int) -> float:
    """The mean of |r - s| over the ranks a <= r < b and c <= s < d.

    Where the two runs overlap, they are cut into the part below, the shared part and the part
    above. No term is negative, so no digits are lost however long a run is.
    """
    shared = float(min(b, d) - max(a, c))
    if shared <= 0:
        return abs(a + b - c - d) / 2
    below, above = float(abs(a - c)), float(abs(b - d))
    total = (shared * shared - 1) * shared / 3
    total += shared * (below * (below + shared) + above * (above + shared)) / 2
    if (a < c) == (b < d):  # the outer parts belong to different runs
        total += below * above * ((below + above) / 2 + shared)
    return total / (float(b - a) * float(d - c))


@kernel
def distance_sums(
    x_level: Index, x_bounds: Index, y_level: Index, y_bounds: Index, falling: bool
) -> tuple[float, float]:
    """The sum of |R - S|, or if `falling` of |R + S - n - 1|, as a mean over all orders of ties.

    Whole parts and fractions are summed apart, the fractions in steps so coarse that no sum
    rounds. So neither the order of the rows nor their division into runs changes a bit, while n^2
    is below 2^53.
    """
    n = signed(x_bounds[-1])
    steps = 2.0 ** (52 - math.frexp(n)[1])
    wholes, fractions = 0.0, 0.0
    for i in range(len(x_level)):
        (a, b), (c, d) = _ranks(x_level[i], x_bounds, n), _ranks(y_level[i], y_bounds, n)
        mean = _mean_distance(a, b, n - d, n - c) if falling else _mean_distance(a, b, c, d)
        wholes += int(mean)
        fractions += int((mean - int(mean)) * steps + 0.5)
    return wholes, fractions / steps


@kernel
def footrule(n: float, distance: float) -> float:
    return 1 - 3 * distance / (n * n - 1)


@kernel
def gini(n: float, distance: float, opposite: float) -> float:
    return (opposite - distance) / (n * n // 2)
