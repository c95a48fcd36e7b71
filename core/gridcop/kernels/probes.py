"""The default xi of a long sample from one table of classes (see `binning`), if that is enough.

A *strip* is a class of many values of x, and may hide how y changes within it. So each follows a
*probe*, of a few cells of a few rows. A class that is one tie group hides nothing.
"""

import math

import numpy as np

from .compiling import Counts, Flags, Index, Vector, kernel, signed

CELL_ROWS, PROBE_ROWS = 8, 64
_HIDDEN_LIMIT = 3.5  # standard deviations for a flag as y, and over 5 without ties
_TRIFLE, _MOST_HIDDEN = 0.001, 0.01  # of xi: the least and the most that pass as noise
_FEWEST_UNUSUAL = 400  # rows in the probes where y is not its commonest value
FEW_VALUES = 200  # of x; with no more, the probes have nothing to find


@kernel
def _count_below(counts: Index, start: int, stop: int, out: Vector) -> None:
    """The rows in some classes of x that lie below each class of y, and last all of them."""
    for j in range(len(out)):
        out[j] = 0.0
    after = out[1:]
    for k in range(start, stop):
        row = counts[k]
        for j in range(len(row)):
            after[j] += row[j]
    total = 0
    for j in range(len(after)):
        total += signed(after[j])
        after[j] = total


@kernel
def _unexplained(below: Vector, weights: Vector) -> float:
    total, rows = 0.0, below[-1]
    for j in range(len(weights)):
        total += weights[j] * below[j] * (rows - below[j])
    return total / (rows - 1)


@kernel
def _clustering(below: Vector, strip: Vector, weights: Vector) -> float:
    """The mean product of two different rows' departures from a strip's law of y."""
    total, rows, per_row = 0.0, below[-1], 1 / strip[-1]
    for j in range(len(weights)):
        count, share = below[j], strip[j] * per_row
        total += weights[j] * (
            count * (count - 1) - (rows - 1) * share * (2 * count - rows * share)
        )
    return total / (rows * (rows - 1))


@kernel
def _probe(
    counts: Index, x_bounds: Counts, first: int, stop: int, strip: Vector, weights: Vector
) -> tuple[float, float]:
    """The clustering within cells, and within the whole probe, among the classes before a strip."""
    cell, probe, cells, total = np.empty(len(strip)), np.zeros(len(strip)), 0, 0.0
    for start in range(stop - 1, first - 1, -1):
        if x_bounds[stop] - x_bounds[start] >= CELL_ROWS and probe[-1] < PROBE_ROWS:
            _count_below(counts, start, stop, cell)
            stop, cells, total = start, cells + 1, total + _clustering(cell, strip, weights)
            for j in range(len(probe)):
                probe[j] += cell[j]
    return (total / cells, _clustering(probe, strip, weights)) if cells else (0.0, 0.0)


@kernel
def is_rare(commonest_share: float, probes: int) -> bool:
    """Whether y changes too seldom for the probes to tell."""
    return probes * PROBE_ROWS * (1 - commonest_share) < _FEWEST_UNUSUAL


@kernel
def table_xi(
    counts: Index,
    x_bounds: Counts,
    x_tied: Flags,
    y_bounds: Counts,
    y_tied: Flags,
    probes: int,
    most_blur: float,
) -> float:
    """Xi, or NaN if the table may have blurred y.

    It has if joining adjacent strips loses over `most_blur`, or if the rows of a probe or of a cell
    are more alike than those of its strip.
    """
    n, commonest, weights = y_bounds[-1], 0, np.zeros(len(y_bounds))
    for j in range(len(y_tied)):  # the trapezoid rule, which is exact for a tie group
        size = y_bounds[j + 1] - y_bounds[j]
        weights[j] += size if y_tied[j] else size / 2
        weights[j + 1] += 0.0 if y_tied[j] else size / 2
        commonest = max(commonest, size * y_tied[j])
    below, previous = np.empty(len(weights)), np.zeros(len(weights))
    left, blur, in_cells, in_probes, squares, start, after_strip = 0.0, 0.0, 0.0, 0.0, 0.0, 0, 0
    most_values = 0
    for k in range(len(x_tied)):
        size = x_bounds[k + 1] - x_bounds[k]
        most_values += 1 if x_tied[k] else size
        if k + 1 == len(x_tied) or min(size, n - x_bounds[k + 1]) > CELL_ROWS:
            _count_below(counts, start, k + 1, below)  # with the small classes before it
            left, start = left + _unexplained(below, weights), k + 1
        if x_tied[k] or size <= CELL_ROWS:
            continue
        _count_below(counts, k, k + 1, below)
        own = _unexplained(below, weights)
        if after_strip:
            apart = own + _unexplained(previous, weights)
            for j in range(len(below)):
                previous[j] += below[j]
            blur += (_unexplained(previous, weights) - apart) / 2
        of_cells, of_probe = _probe(counts, x_bounds, after_strip, k, below, weights)
        in_cells, in_probes = in_cells + size * of_cells, in_probes + size * of_probe
        below, previous, squares, after_strip = previous, below, squares + own * own, k + 1
    for j in range(len(below)):
        below[j] = y_bounds[j]
    whole = _unexplained(below, weights)
    blur, noise = max(blur / whole, 0.0), math.sqrt(squares) / whole
    is_sharp = (
        blur <= most_blur
        and (most_values <= FEW_VALUES or not is_rare(commonest / n, probes))
        and _is_noise(in_cells / whole, blur, noise, CELL_ROWS)
        and _is_noise(in_probes / whole, blur, noise, PROBE_ROWS)
    )
    # The strips blur as much as joining them does if y jumps or has no noise, and else a third.
    restored = blur * (2 + min(blur * whole / max(left, 1e-300), 1.0)) / 3
    return min(max(1 - left / whole + restored, 0.0), 1.0) if is_sharp else math.nan


@kernel
def _is_noise(hidden: float, blur: float, noise: float, rows: int) -> bool:
    """A probe lies at the edge of its strip, so shows up to three times the blur of a trend."""
    by_chance = _HIDDEN_LIMIT * noise / math.sqrt(PROBE_ROWS * (rows - 1) / 2)
    return abs(hidden) <= 3 * blur + min(_TRIFLE + by_chance, _MOST_HIDDEN)
