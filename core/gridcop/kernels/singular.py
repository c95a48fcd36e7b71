"""Shuffles of min, and the copula of (X, f(X)) for a uniform X and a piecewise linear map f.

A row of `pieces` is (x0, x1, y0, y1): f runs straight from (x0, y0) to (x1, y1). A branch is a run
of pieces on which f is monotone; branch b has the pieces from `branches[b]` to `branches[b + 1]`.
"""

import numpy as np

from .compiling import Counts, Flags, Matrix, Vector, kernel


@kernel
def _add(tree: Vector, place: int, width: float) -> None:
    node = place + 1
    while node < len(tree):
        tree[node] += width
        node += node & -node


@kernel
def _width_before(tree: Vector, place: int) -> float:
    total = 0.0
    while place > 0:
        total += tree[place]
        place -= place & -place
    return total


@kernel
def width_below(permutation: Counts, widths: Vector, strips: Counts, places: Counts) -> Vector:
    """For each k, the width of the strips before `strips[k]` that land before `places[k]`.

    `strips` must ascend. A Fenwick tree over the places in v holds the widths of those passed.
    """
    tree, out = np.zeros(len(widths) + 1), np.empty(len(strips))
    passed = 0
    for k in range(len(strips)):
        while passed < strips[k]:
            _add(tree, permutation[passed], widths[passed])
            passed += 1
        out[k] = _width_before(tree, places[k])
    return out


@kernel
def _rises(pieces: Matrix, k: int) -> bool:
    return pieces[k, 3] >= pieces[k, 2]


@kernel
def _sublevel(pieces: Matrix, first: int, stop: int, level: float) -> tuple[float, float, int]:
    """The interval of a branch on which f <= level, and its highest piece (-1 if it is empty)."""
    rises = _rises(pieces, first)
    low, high = 0, stop - first
    while low < high:
        middle = (low + high) // 2
        if (pieces[first + middle, 2] if rises else pieces[stop - 1 - middle, 3]) <= level:
            low = middle + 1
        else:
            high = middle
    if low == 0:
        return 0.0, 0.0, -1
    k = first + low - 1 if rises else stop - low
    x0, x1, y0, y1 = pieces[k, 0], pieces[k, 1], pieces[k, 2], pieces[k, 3]
    if level >= max(y0, y1):
        x = x1 if rises else x0
    else:
        x = min(x0 + (level - y0) * ((x1 - x0) / (y1 - y0)), x1)
    return (pieces[first, 0], x, k) if rises else (x, pieces[stop - 1, 1], k)


@kernel
def cdf(pieces: Matrix, branches: Counts, s: Vector, t: Vector) -> Vector:
    """P(X <= s, f(X) <= t)."""
    out = np.zeros(len(s))
    for k in range(len(s)):
        for b in range(len(branches) - 1):
            if pieces[branches[b], 0] >= s[k]:
                break
            left, right, _ = _sublevel(pieces, branches[b], branches[b + 1], t[k])
            out[k] += max(min(right, s[k]) - left, 0.0)
    return out


@kernel
def tau_and_reverse_xi(pieces: Matrix, branches: Counts, levels: Vector) -> tuple[float, float]:
    """Sweep the bands between `levels`, the ascending heights of the pieces' ends.

    Each branch crosses a band in a straight line of some `width`, and has `below` under it. Lines
    in one band are concordant as often as not. Given f(X) in the band, the cdf of X steps up at
    each line by its share of the width.
    """
    count = len(branches) - 1
    below, widths = np.zeros(count), np.zeros(count)
    tau, squares = 0.0, 0.0
    for level in levels:
        for b in range(count):
            left, right, _ = _sublevel(pieces, branches[b], branches[b + 1], level)
            widths[b] = max(right - left - below[b], 0.0)
        band, lean, passed = widths.sum(), -below.sum(), 0.0
        for b in range(count):
            width, first, last = widths[b], branches[b], branches[b + 1] - 1
            lean += below[b]
            if width > 0:
                inset = below[b] + width / 2
                rises = _rises(pieces, first)
                tau += 2 * width * (lean + (inset if rises else -inset))
                middle = pieces[first, 0] + inset if rises else pieces[last, 1] - inset
                squares += width * (2 * passed + width) / band * (1 - middle)
                passed += width
            lean += below[b]
            below[b] += width
    return tau, 6 * squares - 2


@kernel
def _preimages(pieces: Matrix, branches: Counts, level: float, xs: Vector, shares: Vector) -> int:
    """Fill in the law of X given f(X) = level, as points and their cdf, and count the points."""
    count, total = 0, 0.0
    level = min(level, 1 - 2.0**-53)
    for b in range(len(branches) - 1):
        left, right, k = _sublevel(pieces, branches[b], branches[b + 1], level)
        if k >= 0 and level < max(pieces[k, 2], pieces[k, 3]):
            total += (pieces[k, 1] - pieces[k, 0]) / abs(pieces[k, 3] - pieces[k, 2])
            xs[count], shares[count] = right if _rises(pieces, k) else left, total
            count += 1
    if count == 0:  # rounding left a gap between two pieces: take the nearest end
        gap = np.inf
        for k in range(len(pieces)):
            for end in range(2):
                if abs(pieces[k, 2 + end] - level) < gap:
                    gap, xs[0] = abs(pieces[k, 2 + end] - level), pieces[k, end]
        shares[0] = 1.0
        return 1
    for a in range(count):
        shares[a] /= total
    return count


@kernel
def _between(left: float, right: float, share: float) -> float:
    return right if share == 1 else min(left + share * (right - left), right)


@kernel
def reverse_conditional_cdf(
    pieces: Matrix,
    branches: Counts,
    levels: Vector,
    j: Counts,
    n: int,
    left: Vector,
    right: Vector,
    v: Vector,
) -> Vector:
    """P((j + X) / n <= v given f(X) = level), rescaled to run from `left` to `right`."""
    out, xs, shares = left.copy(), np.empty(len(branches)), np.empty(len(branches))
    for k in range(len(v)):
        for a in range(_preimages(pieces, branches, levels[k], xs, shares)):
            if (j[k] + xs[a]) / n <= v[k]:
                out[k] = _between(left[k], right[k], shares[a])
    return out


@kernel
def reverse_conditional_quantile(
    pieces: Matrix, branches: Counts, levels: Vector, left: Vector, right: Vector, p: Vector
) -> Vector:
    """The first X at which `reverse_conditional_cdf` reaches p."""
    out, xs, shares = np.empty(len(p)), np.empty(len(branches)), np.empty(len(branches))
    for k in range(len(p)):
        for a in range(_preimages(pieces, branches, levels[k], xs, shares)):
            out[k] = xs[a]
            if _between(left[k], right[k], shares[a]) >= p[k]:
                break
    return out


ROUNDING = 2.0**-50  # what a few operations lose, in a function's argument or in its value


@kernel
def mark_bends(x: Vector, y: Vector, kept: Flags, tolerance: float) -> None:
    """Douglas and Peucker's rule: keep more points until the lines between them fit the rest."""
    ends = list(np.flatnonzero(kept)[::-1])
    a = ends.pop()
    while ends:
        b = ends[-1]
        slope = (y[b] - y[a]) / (x[b] - x[a])
        worst, largest = -1, tolerance + ROUNDING * (1 + abs(slope))
        for k in range(a + 1, b):
            miss = abs(y[k] - y[a] - slope * (x[k] - x[a]))
            if miss > largest:
                worst, largest = k, miss
        if worst < 0:
            a = ends.pop()
        else:
            kept[worst] = True
            ends.append(worst)


@kernel
def simple_fractions(values: Vector, slack: Vector) -> Vector:
    """Replace each value by a fraction with a small denominator, if one is within its slack."""
    out = values.copy()
    for k in range(len(values)):
        rest, top, bottom, old_top, old_bottom = values[k], 1.0, 0.0, 0.0, 1.0
        while bottom < 1e5:
            whole = np.floor(rest)
            top, old_top = whole * top + old_top, top
            bottom, old_bottom = whole * bottom + old_bottom, bottom
            if bottom <= 1e5 and abs(top / bottom - values[k]) <= slack[k]:
                out[k] = top / bottom
                break
            rest = 1 / (rest - whole)
    return out
