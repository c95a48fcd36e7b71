"""Checkerboard, check-min and Bernstein copulas of any dimension, from each row's box of ranks.

`below` and `up_to` are d x n. With `size` strips an axis, lengths are counted in units of
1 / (n size), so all are whole: an entry runs from `below * size` to `up_to * size`, and strip k
from k n to (k + 1) n. Floats hold such numbers exactly.

In a Bernstein copula, strip k stands for the law Beta(k + 1, size - k). Tied entries share their
`below`, under which `known` keeps what was computed for them, so a column costs O(n + size).

A pair's measures come from its sparse masses on *bands*: runs of strips that are alike. `starts`,
`columns` and `masses` are a compressed sparse row matrix with sorted columns. Band a of u holds the
strips from `x_edges[a]` up to `x_edges[a + 1]`, and likewise for v.
"""

import math

import numpy as np

from .bernstein import fill_basis
from .checkerboard import locate_all
from .compiling import (
    Counts,
    Flags,
    Index,
    Matrix,
    Vector,
    inlined_kernel,
    kernel,
    summing_kernel,
    unsigned,
)

EDGE = 2.0**-53  # no draw is closer to 0 or 1


@inlined_kernel
def _pick_strip(below: int, up_to: int, n: int, size: int, p: float) -> tuple[float, float]:
    """The strip at the share p of an entry's length, and the place within what they have in common.

    If p is uniform, so is the place, whatever the strip.
    """
    start, length = float(below) * size, float(up_to - below) * size
    along = p * length
    strip = np.floor((start + np.floor(along)) / n)
    low = max(strip * n - start, 0.0)
    return strip, (along - low) / (min((strip + 1) * n - start, length) - low)


@kernel
def pick_strips(
    below: Index, up_to: Index, size: int, columns: Counts, rows: Counts, draws: Matrix
) -> None:
    """Turn uniform `draws`, one for each of `columns` and `rows`, into strips."""
    n = below.shape[1]
    for c, j in enumerate(columns):
        for k in range(len(rows)):
            row = unsigned(rows[k])
            draws[c, k] = _pick_strip(below[j, row], up_to[j, row], n, size, draws[c, k])[0]


@kernel
def place_in_cells(
    below: Index,
    up_to: Index,
    size: int,
    columns: Counts,
    rows: Counts,
    diagonal: Vector,
    draws: Matrix,
) -> None:
    """Turn uniform `draws` into points: on their cells' diagonals, unless `diagonal` is empty."""
    n = below.shape[1]
    for c, j in enumerate(columns):
        for k in range(len(rows)):
            row = unsigned(rows[k])
            strip, place = _pick_strip(below[j, row], up_to[j, row], n, size, draws[c, k])
            value = (strip + (diagonal[k] if len(diagonal) else place)) / size
            draws[c, k] = min(max(value, EDGE), 1 - EDGE)


@kernel
def shares(below: int, up_to: int, n: int, size: int, strip: int) -> tuple[float, float]:
    """The shares of an entry that lie before a strip, and within it."""
    length, line = float(up_to - below) * size, float(strip) * n - float(below) * size
    before, through = min(max(line, 0.0), length), min(max(line + n, 0.0), length)
    return before / length, (through - before) / length


@kernel
def checkerboard_cdf(below: Index, up_to: Index, size: int, points: Matrix) -> Vector:
    """Given the row, the coordinates are independent."""
    d, n = below.shape
    out, chances = np.empty(len(points)), np.empty(n)
    for k in range(len(points)):
        strips, places = locate_all(points[k], size)
        chances[:] = 1.0
        for j in range(d):
            strip, place = strips[j], places[j]
            for row in range(n):
                before, within = shares(below[j, row], up_to[j, row], n, size, strip)
                chances[row] *= before + place * within
        out[k] = chances.sum() / n
    return out


@kernel
def checkmin_orthant(
    below: Index, up_to: Index, size: int, points: Matrix, orders: Counts, above: Flags
) -> Vector:
    """The chance that the columns `above` exceed a point, and that the others do not.

    Given the row and the place T on the diagonal, the coordinates are independent. A coordinate's
    own strip counts as below while T is below its place. `orders` sorts each point's places, so the
    integral over T grows by one step a column; `passed` is the product of those left behind.
    """
    n = below.shape[1]
    out, chances, passed = np.empty(len(points)), np.empty(n), np.empty(n)
    for k in range(len(points)):
        strips, places = locate_all(points[k], size)
        chances[:], passed[:], reached = 0.0, 1.0, 0.0
        for j in orders[k]:
            strip, step, reached = strips[j], places[j] - reached, places[j]
            for row in range(n):
                before, within = shares(below[j, row], up_to[j, row], n, size, strip)
                early = 1 - before - within if above[j] else before + within
                chances[row] = (chances[row] + step * passed[row]) * early
                passed[row] *= 1 - before if above[j] else before
        out[k] = (chances.sum() + (1 - reached) * passed.sum()) / n
    return out


@kernel
def checkerboard_log_pdf(below: Index, up_to: Index, size: int, points: Matrix) -> Vector:
    """The mass of the point's cell over its volume. Most rows miss it at their first column."""
    d, n = below.shape
    out = np.empty(len(points))
    for k in range(len(points)):
        strips, total = locate_all(points[k], size)[0], -math.inf
        for row in range(n):
            log = 0.0
            for j in range(d):
                line = strips[j] * n
                if (below[j, row] * size >= line + n) | (up_to[j, row] * size <= line):
                    break
                log += math.log(size * shares(below[j, row], up_to[j, row], n, size, strips[j])[1])
            else:
                total = np.logaddexp(total, log)
        out[k] = total - math.log(n)
    return out


_UNSEEN = 40.0  # a term whose log is this far below that of a sum changes no digit of it
_LOG_ZERO = -1e200  # finite, so that 0 times it is 0


@kernel
def bernstein_cdf(
    below: Index, up_to: Index, first: Index, last: Index, size: int, points: Matrix
) -> Vector:
    """An entry covers the strips `first` to `last`, whose cdfs are the tails of a binomial law."""
    d, n = below.shape
    out, chances, known, tails = np.empty(len(points)), np.empty(n), np.empty(n), np.empty(size + 1)
    for k in range(len(points)):
        chances[:] = 1.0
        for j in range(d):
            start, stop = fill_basis(points[k, j], tails)
            tails[:start], tails[stop:], known[:] = 0.0, 0.0, -1.0
            for count in range(stop - 2, -1, -1):
                tails[count] += tails[count + 1]
            for row in range(n):
                if first[j, row] == last[j, row]:
                    chances[row] *= tails[unsigned(first[j, row] + 1)]
                    continue
                low, high = below[j, row], up_to[j, row]
                if known[low] < 0:
                    known[low] = 0.0
                    for strip in range(first[j, row], last[j, row] + 1):
                        known[low] += shares(low, high, n, size, strip)[1] * tails[strip + 1]
                chances[row] *= known[low]
        out[k] = chances.sum() / n
    return out


@kernel
def _log_beta(scales: Vector, strip: int, log_u: float, log_rest: float) -> float:
    return scales[unsigned(strip)] + strip * log_u + (len(scales) - 1 - strip) * log_rest


@kernel
def _logs_and_mode(u: float, size: int) -> tuple[float, float, int]:
    """log u, log(1 - u), and the strip whose density is highest at u."""
    return max(np.log(u), _LOG_ZERO), max(np.log1p(-u), _LOG_ZERO), min(int(u * size), size - 1)


@kernel
def _entry_log_pdf(below: int, up_to: int, n: int, scales: Vector, u: float) -> float:
    """Summed outwards from the entry's strip of highest density, while the terms matter."""
    size = len(scales)
    first, last = below * size // n, (up_to * size - 1) // n
    log_u, log_rest, mode = _logs_and_mode(u, size)
    peak = min(max(mode, first), last)
    top = _log_beta(scales, peak, log_u, log_rest)
    total = shares(below, up_to, n, size, peak)[1]
    for step, end in ((1, last + 1), (-1, first - 1)):
        for strip in range(peak + step, end, step):
            ratio = math.exp(_log_beta(scales, strip, log_u, log_rest) - top)
            if ratio < math.exp(-_UNSEEN) * total:
                break
            total += shares(below, up_to, n, size, strip)[1] * ratio
    return top + math.log(total)


@kernel
def _log_sum(
    below: Index, up_to: Index, scales: Vector, point: Vector, rows: Counts, known: Vector
) -> float:
    """The log of the sum of these rows' densities."""
    logs = np.zeros(len(rows))
    for j in range(len(point)):
        for row in rows:
            known[below[j, row]] = np.nan
        for k, row in enumerate(rows):
            low = below[j, row]
            if np.isnan(known[low]):
                known[low] = _entry_log_pdf(low, up_to[j, row], len(known), scales, point[j])
            logs[k] += known[low]
    top = logs.max()
    return top + math.log(np.exp(logs - top).sum())


@kernel
def bernstein_log_pdf(
    below: Index, up_to: Index, first: Index, last: Index, scales: Vector, points: Matrix
) -> Vector:
    """`scales` holds the log of each strip's normalising constant.

    Each entry's strip of highest density bounds its row from above, without an exp or a log. Only
    the rows whose bound is near the top are then summed in full.
    """
    d, n = below.shape
    out, bounds, known = np.empty(len(points)), np.empty(n), np.empty(n)
    for k, point in enumerate(points):
        bounds[:] = 0.0
        for j in range(d):
            log_u, log_rest, mode = _logs_and_mode(point[j], len(scales))
            for row in range(n):
                peak = min(max(mode, first[j, row]), last[j, row])
                bounds[row] += _log_beta(scales, peak, log_u, log_rest)
        least = _log_sum(below, up_to, scales, point, np.full(1, bounds.argmax()), known)
        if least < _LOG_ZERO / 2:
            out[k] = -math.inf
            continue
        rows = np.flatnonzero(bounds >= least - _UNSEEN - math.log(n))
        out[k] = _log_sum(below, up_to, scales, point, rows, known) - math.log(n)
    return out


@kernel
def _square_area(left: float, right: float, width: float) -> float:
    """The integral of the square of a straight line."""
    return width * (left * (left + right) + right * right) / 3


@kernel
def xi(starts: Index, columns: Index, masses: Vector, x_edges: Counts, y_edges: Counts) -> float:
    """The conditional cdf less v is linear across each cell, and across each gap between cells."""
    size, total = x_edges[-1], 0.0
    for a in range(len(x_edges) - 1):
        width = (x_edges[a + 1] - x_edges[a]) / size
        cdf, reached, row = 0.0, 0.0, 0.0
        for cell in range(starts[a], starts[a + 1]):
            low, high = y_edges[columns[cell]] / size, y_edges[columns[cell] + 1] / size
            after = cdf + masses[cell] / width
            row += _square_area(cdf - reached, cdf - low, low - reached)
            row += _square_area(cdf - low, after - high, high - low)
            cdf, reached = after, high
        total += width * (row + _square_area(cdf - reached, 0.0, 1 - reached))
    return 6 * total


@kernel
def _before(tree: Vector, column: int) -> float:
    total = 0.0
    while column > 0:
        total += tree[column]
        column &= column - 1
    return total


@kernel
def tau(starts: Index, columns: Index, masses: Vector, y_bands: int) -> float:
    """Concordant less discordant pairs of cells. A Fenwick tree holds the earlier rows' masses."""
    tree, earlier, total = np.zeros(y_bands + 1), 0.0, 0.0
    for a in range(len(starts) - 1):
        for cell in range(starts[a], starts[a + 1]):
            left, right = _before(tree, columns[cell]), earlier - _before(tree, columns[cell] + 1)
            total += 2 * masses[cell] * (left - right)
        for cell in range(starts[a], starts[a + 1]):
            earlier += masses[cell]
            node = columns[cell] + 1
            while node <= y_bands:
                tree[node] += masses[cell]
                node += node & -node
    return total


@kernel
def squares(
    starts: Index, columns: Index, masses: Vector, x_edges: Counts, y_edges: Counts
) -> float:
    """The sum of the squared masses of the cells that the strips make."""
    total = 0.0
    for a in range(len(x_edges) - 1):
        for cell in range(starts[a], starts[a + 1]):
            b = columns[cell]
            total += (
                masses[cell] ** 2 / (x_edges[a + 1] - x_edges[a]) / (y_edges[b + 1] - y_edges[b])
            )
    return total


@kernel
def mean_of(
    starts: Index, columns: Index, masses: Vector, x_edges: Counts, y_edges: Counts, values: Matrix
) -> float:
    """The expectation of `values`, which has an entry for each pair of strips."""
    total = 0.0
    for a in range(len(x_edges) - 1):
        for cell in range(starts[a], starts[a + 1]):
            b = columns[cell]
            block = values[x_edges[a] : x_edges[a + 1], y_edges[b] : y_edges[b + 1]]
            total += masses[cell] * block.mean()
    return total


@summing_kernel
def mean_of_spline(
    starts: Index,
    columns: Index,
    masses: Vector,
    x_starts: Index,
    x_places: Index,
    x_values: Vector,
    y_starts: Index,
    y_places: Index,
    y_values: Vector,
    coefficients: Matrix,
    room: Vector,
) -> float:
    """The expectation of a spline in u and v, by a rule of a few points in each cell.

    The x and y arrays are sparse matrices too. A band's row holds the B-splines at its first point,
    then at its second, and so on. `room` is as long as a row of y.
    """
    (m, n), total = coefficients.shape, 0.0
    for a in range(len(starts) - 1):
        for k in range(len(room)):
            room[k] = 0.0
        for entry in range(x_starts[a], x_starts[a + 1]):
            first, row = unsigned(x_places[entry] // m * n), unsigned(x_places[entry] % m)
            share = x_values[entry]
            for k in range(n):
                room[first + unsigned(k)] += share * coefficients[row, k]
        for cell in range(starts[a], starts[a + 1]):
            b, value = unsigned(columns[cell]), 0.0
            for entry in range(y_starts[b], y_starts[b + unsigned(1)]):
                value += y_values[entry] * room[y_places[entry]]
            total += masses[cell] * value
    return total
