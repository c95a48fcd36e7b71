"""Owen's T function, complemented, for the spherical t law and its normal limit."""

import math

import numpy as np

from .compiling import Index, Vector, kernel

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
