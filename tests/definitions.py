"""The sample measures written as they are defined, to hold the fast kernels to.

Nothing here comes from gridcop. Input is complete and not constant. A `*_by_enumeration`
function is the literal definition, for tiny samples; its twin reaches a few 100,000 pairs.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy import sparse, stats

GRID_METHODS = {"checkerboard": 0.0, "average": 0.5, "checkmin": 1.0}
METHODS = (*GRID_METHODS, "chatterjee", "neighbor")


def tie_groups(values):
    """Each value's group, numbered upwards, and the number of values below each group, then n."""
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return group, np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def ranks(values, ties="average"):
    group, ends = tie_groups(values)
    low, high = ends[group] + 1, ends[group + 1]
    return {"min": low, "max": high, "average": (low + high) / 2, "dense": group + 1}[ties]


def default_resolution(n, kappa=Fraction(1, 3)):
    """max(2, floor(n ** kappa)) in whole numbers, for a rational kappa."""
    k = 2
    while (k + 1) ** kappa.denominator <= n**kappa.numerator:
        k += 1
    return k


def shares(ends, cuts):
    """Entry [g, c]: the part of the interval between ends g, g + 1 that lies in cell c."""
    points = np.union1d(ends, cuts)
    group = np.searchsorted(ends, points[:-1], side="right") - 1
    cell = np.searchsorted(cuts, points[:-1], side="right") - 1
    part = np.diff(points) / np.diff(ends)[group]
    return sparse.csr_array((part, (group, cell)), shape=(len(ends) - 1, len(cuts) - 1))


def mass(x, y, row_cuts, column_cuts, scale=1):
    """Each pair's 1/n, spread evenly over its rank rectangle and summed by cell.

    Cuts run from 0 to n * scale, so that a cut at j/K can be a whole number.
    """
    (x_group, x_ends), (y_group, y_ends) = tie_groups(x), tie_groups(y)
    pairs = sparse.csr_array((np.ones(len(x)), (x_group, y_group)))
    rows, columns = shares(x_ends * scale, row_cuts), shares(y_ends * scale, column_cuts)
    return (rows.T @ pairs @ columns).toarray() / len(x)


def square_mass(x, y, k):
    cuts = np.arange(k + 1, dtype=np.int64) * len(x)
    return mass(x, y, cuts, cuts, scale=k)


def columns(y, k):
    """The column cuts, from 0 to n * k, and which columns are exactly one group of tied y."""
    ends = tie_groups(y)[1] * k
    cuts = set()
    for cut in range(0, len(y) * k + 1, len(y)):
        above = np.searchsorted(ends, cut)
        inside_tie = ends[above] != cut and ends[above] - ends[above - 1] > k
        cuts.update(ends[above - 1 : above + 1].tolist() if inside_tie else [cut])
    cuts = np.array(sorted(cuts), dtype=np.int64)
    group = np.searchsorted(ends, cuts[:-1], side="right") - 1
    one_group = (ends[group] == cuts[:-1]) & (ends[group + 1] == cuts[1:])
    return cuts, one_group & (np.diff(cuts) > k)


def rows(x, k):
    """The row cuts, from 0 to n * k, and which rows are one wide group of tied x."""
    n, ends = len(x), tie_groups(x)[1] * k
    wide = [(a, b) for a, b in itertools.pairwise(ends.tolist()) if b - a > max(n, k)]
    plain = {cut for cut in range(0, n * k + 1, n) if not any(a < cut < b for a, b in wide)}
    cuts = sorted(plain.union(*wide))
    return np.array(cuts, np.int64), np.array([row in wide for row in itertools.pairwise(cuts)])


_last_grid = {}


def fitted_grid(x, y, k):
    """The rows, the columns and their mass. The last is kept, since three methods share it."""
    key = (k, *(tie_groups(values)[0].tobytes() for values in (x, y)))
    if key not in _last_grid:
        of_x, of_y = rows(x, k), columns(y, k)
        _last_grid.clear()
        _last_grid[key] = of_x, of_y, mass(x, y, of_x[0], of_y[0], scale=k)
    return _last_grid[key]


def grid_xi(x, y, method="average", resolution=None):
    n, p = len(x), GRID_METHODS[method]
    k = resolution or default_resolution(n)
    (row_cuts, wide), (cuts, tied), cell = fitted_grid(x, y, k)
    w, p = np.diff(row_cuts)[:, None] / (n * k), np.where(wide, 0.0, p)[:, None]
    left = np.cumsum(cell, axis=1) - cell
    start, width = cuts[:-1] / (n * k), np.diff(cuts) / (n * k)
    explained = total = 0.0
    # Both integrands are quadratic in t, so Simpson's rule is exact.
    for position, weight in [(0.0, 1 / 6), (0.5, 4 / 6), (1.0, 1 / 6)]:
        t = np.where(tied, 0.0, position)
        v = start + t * width
        # The rows' S + D t sum to v, so centring them subtracts v^2 without cancellation.
        variance = (((left + cell * t - v * w) ** 2 + p * cell**2 * t * (1 - t)) / w).sum(axis=0)
        explained += weight * width @ variance
        total += weight * width @ (v * (1 - v))
    return explained / total


def counts_below_and_above(y):
    """R, the number of values at most each y, and L, the number at least each y."""
    return ranks(y, "max"), len(y) + 1 - ranks(y, "min")


def chatterjee_from_jumps(jumps, y):
    n, above = len(y), counts_below_and_above(y)[1]
    return 1 - n * jumps / (2 * int(np.sum(above * (n - above))))


def chatterjee_by_enumeration(x, y):
    r, (group, ends) = ranks(y, "max"), tie_groups(x)
    orders = [itertools.permutations(r[group == g].tolist()) for g in range(len(ends) - 1)]
    jumps = [np.abs(np.diff(sum(order, ()))).sum() for order in itertools.product(*orders)]
    return chatterjee_from_jumps(np.mean(jumps), y)


def sums_of_minima(r, group, ends, shift):
    """For each point k, the sum of min(r[k], r[j]) over the group `shift` places above its own."""
    stride = len(r) + 1
    other = np.clip(group + shift, 0, len(ends) - 2)
    keys = np.sort(group * stride + r)
    running = np.concatenate([[0], np.cumsum(keys % stride)])
    split = np.searchsorted(keys, other * stride + r)
    return running[split] - running[ends[other]] + r * (ends[other + 1] - split)


def points_in_order(x, y):
    group, ends = tie_groups(x)
    r = ranks(y, "max")
    order = np.lexsort((r, group))
    return r[order], group[order], ends


def chatterjee(x, y):
    """A step joins a random pair of one group, or of two adjacent ones; |a-b| = a + b - 2 min."""
    r, group, ends = points_in_order(x, y)
    size, total = np.diff(ends), np.add.reduceat(r, ends[:-1])
    own = np.add.reduceat(sums_of_minima(r, group, ends, 0), ends[:-1])
    following = np.add.reduceat(sums_of_minima(r, group, ends, 1), ends[:-1])[:-1]
    within = (2 * size * total - 2 * own) / size
    between = (total[:-1] * size[1:] + total[1:] * size[:-1] - 2 * following) / (
        size[:-1] * size[1:]
    )
    return chatterjee_from_jumps(math.fsum(within) + math.fsum(between), y)


def neighbor_from_minima(minima, y):
    n, above = len(y), counts_below_and_above(y)[1]
    numerator = n * Fraction(math.fsum(minima)) - int(np.sum(above**2))
    return float(numerator / int(np.sum(above * (n - above))))


def neighbor_by_enumeration(x, y):
    """For finite x."""
    x, r = np.asarray(x).tolist(), ranks(y, "max")
    minima = []
    for k in range(len(x)):
        distance = {j: abs(x[j] - x[k]) for j in range(len(x)) if j != k}
        nearest = min(distance.values())
        minima.append(np.mean([min(r[k], r[j]) for j in distance if distance[j] == nearest]))
    return neighbor_from_minima(minima, y)


def neighbor(x, y):
    """A tied x has its own group as neighbours; a lone x the nearer adjacent group, or both."""
    r, group, ends = points_in_order(x, y)
    size = np.diff(ends)
    levels = np.unique(x)
    gaps = np.diff(levels.astype(float if levels.dtype.kind == "f" else object))
    down = np.concatenate([[False], gaps[:-1] <= gaps[1:], [True]]) & (size == 1)
    up = np.concatenate([[True], gaps[1:] <= gaps[:-1], [False]]) & (size == 1)
    count = size - 1 + down * np.roll(size, 1) + up * np.roll(size, -1)
    total = sums_of_minima(r, group, ends, 0) - r
    total += down[group] * sums_of_minima(r, group, ends, -1)
    total += up[group] * sums_of_minima(r, group, ends, 1)
    return neighbor_from_minima(total / count[group], y)


def xi(x, y, method="average", resolution=None):
    if method in GRID_METHODS:
        return grid_xi(x, y, method, resolution)
    return {"chatterjee": chatterjee, "neighbor": neighbor}[method](x, y)


def rho(x, y):
    a, b = (ranks(values) - (len(x) + 1) / 2 for values in (x, y))
    return np.sum(a * b) / np.sqrt(np.sum(a * a) * np.sum(b * b))


def tau_by_enumeration(x, y):
    a, b = (np.sign(np.subtract.outer(ranks(values), ranks(values))) for values in (x, y))
    return np.sum(a * b) / np.sqrt(np.sum(a * a) * np.sum(b * b))


def tau(x, y):
    return stats.kendalltau(ranks(x, "dense"), ranks(y, "dense")).statistic


def tail_dependence(x, y, level=None):
    n = len(x)
    reach = n / max(2, math.isqrt(n)) if level is None else n * level

    def inside(values):
        """The part of each value's rank interval within `reach` of the bottom, and of the top."""
        low, high = ranks(values, "min") - 1, ranks(values, "max")
        return np.clip([(reach - low) / (high - low), (reach - (n - high)) / (high - low)], 0, 1)

    lower, upper = np.sum(inside(x) * inside(y), axis=1) / reach
    return lower, upper


def footrule_and_gini_of_sums(rising, falling, n):
    return 1 - 3 * rising / (n**2 - 1), (falling - rising) / (n**2 // 2)


def footrule_and_gini_by_enumeration(x, y):
    n = len(x)
    orders = np.array(list(itertools.permutations(range(1, n + 1))))
    r, s = (
        orders[(np.diff(tie_groups(v)[0][orders.argsort(axis=1)]) >= 0).all(axis=1)] for v in (x, y)
    )
    sums = (np.abs(d).sum(axis=2).mean() for d in (r[:, None] - s, r[:, None] + s - n - 1))
    return footrule_and_gini_of_sums(*sums, n)


def footrule_and_gini(x, y):
    """In fractions. The second difference of (|k|^3 - |k|) / 6 is |k|."""

    def total(r, s):
        runs = (ranks(v, ties).tolist() for v in (r, s) for ties in ("min", "max"))
        found = Fraction(0)
        for (a, b, c, d), rows in Counter(zip(*runs, strict=True)).items():
            p, q, v, w = (abs(k) ** 3 - abs(k) for k in (b - c + 1, a - 1 - d, a - c, b - d))
            found += Fraction(rows * (p + q - v - w), 6 * (b - a + 1) * (d - c + 1))
        return found

    sums = total(x, y), total(x, -tie_groups(y)[0])
    return tuple(map(float, footrule_and_gini_of_sums(*sums, len(x))))


def blomqvist(x, y):
    return 4 * square_mass(x, y, 2)[0, 0] - 1
