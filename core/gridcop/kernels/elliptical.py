"""The Gaussian and t copulas: their cdf through Owen's T function, tables of the t law, and draws.

Cholesky factors and their products are computed here, since BLAS would give bits that vary with
the library and the threads.
"""

import math

import numpy as np

from .compiling import Counts, Index, Matrix, Vector, inlined_kernel, kernel, unsigned

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_UNDERFLOW = 745.0
_MOST_PANELS = 4096  # each is 1 wide or lowers the integrand's log by more than 1/2


@kernel
def _decay(log_h: float, s: float, df: float) -> float:
    """Minus the log of the integrand, P(R > h cosh s) / cosh s."""
    log_cosh = s + math.log1p(math.exp(-2 * s)) - math.log(2.0)
    return _radial_decay(math.exp(log_h + log_cosh), log_h + log_cosh, df) + log_cosh


@kernel
def _radial_decay(radius: float, log_radius: float, df: float) -> float:
    """-log P(R > radius). The log serves where the radius is too large to square."""
    if df == math.inf:
        return radius * radius / 2
    if radius > 1e100:
        return df * (log_radius - math.log(df) / 2)
    return df / 2 * math.log1p(radius * radius / df)


@kernel
def _panel(log_h: float, start: float, end: float, df: float) -> float:
    h, half, total = math.exp(log_h), (end - start) / 2, 0.0
    for k in range(len(_NODES)):
        s = start + half * (1 + _NODES[k])
        growth = math.exp(s)
        cosh = (growth + 1 / growth) / 2
        log_radius = log_h + math.log(cosh) if h * cosh > 1e100 else 0.0
        total += _WEIGHTS[k] * math.exp(-_radial_decay(h * cosh, log_radius, df)) / cosh
    return total * half


@kernel
def _cut(log_h: float, first: float, last: float, df: float, cuts: Vector) -> int:
    """Cut [first, infinity) into panels, and count them. Past `last` they widen as they fade."""
    cuts[0], count, depth = first, 0, 0.0
    level = _decay(log_h, first, df)
    while level < _UNDERFLOW and depth < 38 and count < len(cuts) - 1:
        width = 1 + depth / 8
        reached = _decay(log_h, cuts[count] + width, df)
        while reached - level > 3 + depth / 2:
            width /= 2
            reached = _decay(log_h, cuts[count] + width, df)
        if cuts[count] >= last:
            depth += reached - level
        cuts[count + 1], level = cuts[count] + width, reached
        count += 1
    return count


@kernel
def wedges(log_h: Vector, s: Vector, order: Index, df: float) -> Vector:
    """P(X > h, Y > X sinh s) for s >= 0: the integral from s of P(R > h cosh s) / (2 pi cosh s).

    `order` sorts `log_h`. Points with the same h, as on a grid, share all panels but one.
    """
    result = np.zeros(len(s))
    cuts, beyond = np.empty(_MOST_PANELS), np.empty(_MOST_PANELS)
    start = 0
    while start < len(s):
        shared, stop = log_h[order[start]], start + 1
        first = last = s[order[start]]
        while stop < len(s) and log_h[order[stop]] == shared:
            first, last = min(first, s[order[stop]]), max(last, s[order[stop]])
            stop += 1
        count = _cut(shared, first, last, df, cuts)
        beyond[count] = 0.0
        for k in range(count - 1, 0, -1):
            beyond[k] = beyond[k + 1] + _panel(shared, cuts[k], cuts[k + 1], df)
        for i in order[start:stop]:
            k = 1
            while k <= count and cuts[k] <= s[i]:
                k += 1
            if k <= count:
                result[i] = (beyond[k] + _panel(shared, s[i], cuts[k], df)) / (2 * math.pi)
        start = stop
    return result


PIECES_PER_OCTAVE = 4
TERMS = 14


@kernel
def tabled_quantiles(tails: Vector, table: Matrix) -> Vector:
    """Row k of `table` is a polynomial on [-1, 1] for the k-th piece of tails down from 1/2.

    The pieces cut each octave evenly, so a float's own bits say where it lies. NaN past the table.
    """
    out, bits, width = np.empty(len(tails)), tails.view(np.int64), 2**52 // PIECES_PER_OCTAVE
    for i in range(len(tails)):
        piece = 1022 * PIECES_PER_OCTAVE - 1 - bits[i] // width
        out[i] = np.nan
        if 0 <= piece < len(table):
            place, total = (bits[i] % width) * (2 / width) - 1, 0.0
            for k in range(TERMS):
                total = total * place + table[unsigned(piece), k]
            out[i] = total
    return out


@kernel
def whole_cdf(u: Vector, v: Vector, x: Vector, y: Vector, rho: float, df: int) -> Vector:
    """The copula for whole df, to about 1e-16 but with no relative accuracy.

    x and y are the quantiles, and are not 0. The ray through them cuts the cdf into two wedges.
    """
    out, spread = np.empty(len(x)), math.sqrt((1 - rho) * (1 + rho))
    at_centre, side = math.acos(-rho) / (2 * math.pi), math.copysign(1, rho)
    for i in range(len(x)):
        total = (1.0 if min(x[i], y[i]) > 0 else 0.0) if df % 2 else at_centre
        for w, h, k in ((u[i], x[i], y[i]), (v[i], y[i], x[i])):
            rise = (side * h - k) - (side - rho) * h  # rho h - k, with its digits as rho nears 1
            narrow = _wedge(h * h / df, abs(rise / (h * spread)), df)
            whole = min(w, 1 - w) - (0.0 if df % 2 else 0.5)
            total -= math.copysign(1, h) * (narrow if rise > 0 else whole - narrow)
        out[i] = total
    return out


@kernel
def _wedge(c: float, a: float, df: int) -> float:
    """P(X > h, Y > a X) for a from 0, where c = h^2 / df; for even df, less that at h = 0.

    It is 1 / 2 pi times the integral from a of 1 / (1 + t^2) over (1 + c + c t^2)^m, at m = df / 2.
    Raising m by 1 takes off a multiple of `beyond`: the integral of (1 + s^2)^-m from
    b = a sqrt(c / (1 + c)).
    """
    q = 1 / (1 + c)
    factor = math.sqrt(c * q)
    b = a * factor
    r = 1 / (1 + b * b)
    if df % 2:
        root = math.sqrt(r)
        wedge = math.atan(1 / math.sqrt(c)) - math.atan(a * root * math.sqrt(q))
        factor, beyond, edge = factor * math.sqrt(q), 1 - b * root, b * r * root
    else:
        wedge, beyond, edge = 0.0, math.pi / 2 - math.atan(b), b * r
    for twice_m in range(2 + df % 2, df + 1, 2):
        wedge -= factor * beyond
        beyond = ((twice_m - 1) * beyond - edge) / twice_m
        factor, edge = factor * q, edge * r
    return wedge / (2 * math.pi)


#: A variance that is left to a variable and is this small is rounding.
NO_VARIANCE = 1e-13
#: Points that are worked on at once, so that they stay in the cache.
STRIP = 256


@inlined_kernel
def eliminate(
    correlation: Matrix, order: Counts, factor: Matrix, left: Vector, k: int, pivot: int
) -> None:
    """Swap row `pivot` into place k, and fill column k of the factor.

    `left` holds the variance of each row that the earlier columns leave unexplained.
    """
    order[k], order[pivot] = order[pivot], order[k]
    left[k], left[pivot] = left[pivot], left[k]
    for j in range(k):
        factor[k, j], factor[pivot, j] = factor[pivot, j], factor[k, j]
    if left[k] <= NO_VARIANCE:
        return
    factor[k, k] = math.sqrt(left[k])
    for i in range(k + 1, len(order)):
        if left[i] > NO_VARIANCE:
            rest, most = correlation[order[k], order[i]], math.sqrt(left[i])
            for j in range(k):
                rest -= factor[i, j] * factor[k, j]
            factor[i, k] = min(max(rest / factor[k, k], -most), most)
            left[i] -= factor[i, k] * factor[i, k]


def cholesky(correlation: Matrix, order: Counts, leading: int) -> Matrix:
    """The lower factor of a semi-definite matrix, with a column of zeros for each lost rank.

    It pivots by rearranging `order`, whose first `leading` entries stay ahead of the others.
    """
    d = len(order)
    fill_cholesky(correlation, order, leading, factor := np.zeros((d, d)), np.ones(d))
    return factor


@kernel
def fill_cholesky(
    correlation: Matrix, order: Counts, leading: int, factor: Matrix, left: Vector
) -> None:
    d = len(order)
    for k in range(d):
        pivot = k
        for i in range(k, leading if k < leading else d):
            if left[i] > left[pivot]:
                pivot = i
        eliminate(correlation, order, factor, left, k, pivot)


@inlined_kernel
def combine(weights: Vector, count: int, rows: Matrix, start: int, out: Vector) -> None:
    """The weighted sum of the first `count` rows, from column `start`, added up in order."""
    stop, whole = start + len(out), count - count % 4
    for t in range(len(out)):
        out[t] = 0.0
    for k in range(0, whole, 4):
        a, b, c, d = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
        p, q = rows[k, start:stop], rows[k + 1, start:stop]
        r, s = rows[k + 2, start:stop], rows[k + 3, start:stop]
        for t in range(len(out)):
            out[t] = out[t] + a * p[t] + b * q[t] + c * r[t] + d * s[t]
    for k in range(whole, count):
        a, p = weights[k], rows[k, start:stop]
        for t in range(len(out)):
            out[t] += a * p[t]


@kernel
def squared_distances(factor: Matrix, points: Matrix) -> Vector:
    """The squared length of each column of inverse(factor) @ points, which overwrites `points`."""
    d, n = points.shape
    total, explained = np.zeros(n), np.empty(n)
    for i in range(d):
        combine(factor[i], i, points, 0, explained)
        row, scale = points[i], 1 / factor[i, i]
        for t in range(n):
            row[t] = (row[t] - explained[t]) * scale
            total[t] += row[t] * row[t]
    return total


#: Cubics in the table for each doubling of 1 + |x|.
PIECES = 2**9
_SHIFT = 52 - 9
_FRACTION = 2**_SHIFT - 1
_FIRST = 1023 * PIECES  # the leading bits of 1.0
_BELOW_ONE = 1 - 2.0**-53


@inlined_kernel
def tabled_cdf(cubics: Matrix, x: Vector, out: Vector) -> None:
    """The cdf of a symmetric law, strictly between 0 and 1.

    The leading bits of 1 + |x| choose a cubic for the tail beyond |x|, and the other bits are its
    argument. The last cubic is a constant, which serves for all that lies further out.
    """
    last = len(cubics) - 1
    for t in range(len(x)):
        bits = np.float64(1 + abs(x[t])).view(np.int64)
        k = unsigned(min((bits >> _SHIFT) - _FIRST, last))
        s = (bits & _FRACTION) * (1 / (_FRACTION + 1))
        out[t] = cubics[k, 0] + s * (cubics[k, 1] + s * (cubics[k, 2] + s * cubics[k, 3]))
    for t in range(len(x)):
        out[t] = min(1 - out[t], _BELOW_ONE) if x[t] > 0 else out[t]


def elliptical_draws(
    factor: Matrix, normals: Matrix, scales: Vector, cubics: Matrix, places: Counts, out: Matrix
) -> None:
    """Row i of cdf(scales * (factor @ normals)) goes to row `places[i]` of `out`."""
    fill_draws(factor, normals, scales, cubics, places, out, np.empty(STRIP))


@kernel
def fill_draws(
    factor: Matrix,
    normals: Matrix,
    scales: Vector,
    cubics: Matrix,
    places: Counts,
    out: Matrix,
    room: Vector,
) -> None:
    d, n = normals.shape
    for start in range(0, n, STRIP):
        stop = min(start + STRIP, n)
        x, scale = room[: stop - start], scales[start:stop]
        for i in range(d):
            combine(factor[i], i + 1, normals, start, x)
            for t in range(len(x)):
                x[t] *= scale[t]
            tabled_cdf(cubics, x, out[places[i], start:stop])
