"""The default xi: checkerboards with strips of x of several widths, and no row paired with itself.

1 - xi is the mean gap between the ranks of y of two rows with the same x, over that of any two
rows. Rows of one strip stand in for rows with the same x. Wide strips blur, and narrow ones are
noisy. A *cut* divides x into strips, and its *summary* holds the mean gap within them, the mean
square of the strips' own mean gaps, and their number.

A long sample is first tried in one table of classes (see `binning`), by `table_xi`. There a strip
is a class of many values of x, and may hide how y changes within it. So each follows a *probe*, of
a few cells of a few rows. A class that is one tie group hides nothing.
"""

import math

import numpy as np

from .chatterjee import gaps_to, gaps_within, rank_spread
from .compiling import Counts, Flags, Index, Matrix, Vector, kernel, signed, unsigned
from .pairing import take

# For several cuts: each tie group's strip, the strips' sizes, and where those of each cut end.
Cuts = tuple[Index, Index, Counts]
FEWEST = 12  # rows where y is not its commonest value, for strips to resolve them

# Fitted for the least error on simulated laws. `benchmarks/suites/accuracy.py` has other ones.
_NOISE = 4.6  # a gain whose square is this many nominal variances counts half
_NOISE_OF_FLAGS = 2.1  # how much more that takes for a flag as y
_CARRIED = 0.63  # the share of one width's gain that the next narrower is expected to repeat
_CARRIED_ERROR = 1.7  # the error of that expectation, as a share of it
_FEW_ROWS = 40.0  # with fewer, no gain can be told from noise, so most of it is kept
_BEYOND = (0.27, 0.14, 2.4, 0.2)  # the terms of `_beyond`


@kernel
def has_few_unusual(y_bounds: Index) -> bool:
    commonest = 0
    for group in range(len(y_bounds) - 1 if len(y_bounds) <= FEWEST + 1 else 0):
        commonest = max(commonest, signed(y_bounds[group + 1] - y_bounds[group]))
    return commonest > 0 and y_bounds[-1] - commonest < FEWEST


@kernel
def over_ceiling(chatterjee: float, with_itself: float) -> float:
    """Xi where y has few unusual rows. With only two rows in all, the ceiling is 0."""
    return min(max(chatterjee / with_itself, 0.0), 1.0) if with_itself > 0 else 0.0


@kernel
def cut_strips(bounds: Index, width: int, mirrored: bool, strip_of: Index, sizes: Index) -> int:
    """Fill in each tie group's strip, and each strip's rows. Returns the number of strips.

    Lines move to the nearer edge of a tie group, and a group that nearly fills a strip is one. A
    row that is left alone joins the smaller neighbour. The `mirrored` cut is that of -x, and its
    lines lie about midway between the others. Without ties, `strip_of` may be empty.
    """
    groups, n = len(bounds) - 1, signed(bounds[-1])
    line, rank, strip, rows, was_large = (n + width // 2 + 1) // 2 % width, 0, 0, 0, False
    if groups == n:
        return _cut_untied(n, width, line if line > 1 else line + width, mirrored, strip_of, sizes)
    group = last = unsigned(0)
    for k in range(groups):
        last, group = group, unsigned(groups - 1 - k if mirrored else k)
        size = signed(bounds[group + unsigned(1)]) - signed(bounds[group])
        is_large = 3 * size >= 2 * width
        if 2 * line <= 2 * rank + size or is_large or was_large:
            while 2 * line <= 2 * rank + size:
                line += width
            if rows > 1:
                sizes[strip], strip, rows = rows, strip + 1, 0
            elif rows == 1 and strip > 0 and sizes[strip - 1] < size:
                sizes[strip - 1] += 1
                strip_of[last], rows = strip - 1, 0
        strip_of[group], rows, rank, was_large = strip, rows + size, rank + size, is_large
    if rows == 1:
        sizes[strip - 1] += 1
        strip_of[group] = strip - 1
        return strip
    sizes[strip] = rows
    return strip + 1


@kernel
def _cut_untied(
    n: int, width: int, stop: int, mirrored: bool, strip_of: Index, sizes: Index
) -> int:
    start, strip = 0, 0
    while start < n:
        stop = stop if stop < n - 1 else n
        for rank in range(start, min(stop, len(strip_of))):
            strip_of[unsigned(n - 1 - rank if mirrored else rank)] = strip
        sizes[unsigned(strip)], strip, start, stop = stop - start, strip + 1, stop, stop + width
    return strip


@kernel
def ascending_ranks(bounds: Index, ranks: Vector) -> None:
    """For each row in sorted order, the number of values at or below its own."""
    if len(bounds) > len(ranks):
        for i in range(len(ranks)):
            ranks[i] = i + 1
        return
    group = unsigned(1)
    for i in range(len(ranks)):
        group += unsigned(bounds[group] <= i)
        ranks[i] = bounds[group]


@kernel
def _add(sums: Vector, strip: int, rank: float) -> None:
    """The sum of a strip's ascending ranks, and the sum of those running sums, give its gaps."""
    at = unsigned(2) * unsigned(strip)
    sums[at] = total = sums[at] + rank
    sums[at + unsigned(1)] += total


@kernel
def summarize(
    places: Index, ranks: Vector, strip_of: Index, sizes: Index, sums: Vector, out: Vector
) -> None:
    """Write the summary of one cut. In ascending order of y, the rows lie at `places` of it.

    `sums` is room for two numbers a strip, and is zero before and after.
    """
    for i in range(len(places) // 2):  # two look-ups at a time overlap
        one, other = strip_of[places[2 * i]], strip_of[places[2 * i + 1]]
        _add(sums, one, ranks[2 * i])
        _add(sums, other, ranks[2 * i + 1])
    if len(places) % 2:
        _add(sums, strip_of[places[-1]], ranks[-1])
    gaps, squares = 0.0, 0.0
    for k in range(len(sizes)):
        rows = float(sizes[k])
        gap = 2 * ((rows + 1) * sums[2 * k] - 2 * sums[2 * k + 1]) / (rows * (rows - 1))
        gaps, squares = gaps + rows * gap, squares + gap * gap
        sums[2 * k] = sums[2 * k + 1] = 0.0
    out[0], out[1], out[2] = gaps / len(places), squares / len(sizes), len(sizes)


@kernel
def summarize_cut(
    groups: Index, ranks: Vector, x_bounds: Index, width: int, mirrored: bool, out: Vector
) -> None:
    """`groups` holds the rows' tie groups of x, in ascending order of y."""
    strip_of, sizes = np.empty(len(x_bounds), groups.dtype), np.empty(len(x_bounds), groups.dtype)
    strips = cut_strips(x_bounds, width, mirrored, strip_of, sizes)
    summarize(groups, ranks, strip_of, sizes[:strips], np.zeros(2 * strips), out)


@kernel
def _gaps_of_few(ranks: Index, start: int, rows: int) -> float:
    total = 0
    for i in range(rows):
        for j in range(i):
            total += abs(signed(ranks[unsigned(start + i)]) - signed(ranks[unsigned(start + j)]))
    return float(total)


@kernel
def summarize_narrow(ranks: Index, x_bounds: Index, width: int, out: Vector) -> None:
    """The same from the ranks of y in the order of x and then y, which spares the cache."""
    sizes = np.empty(len(x_bounds), ranks.dtype)
    unused = np.empty(len(x_bounds) if len(x_bounds) <= len(ranks) else 0, ranks.dtype)
    strips = cut_strips(x_bounds, width, False, unused, sizes)
    gaps, squares, stop = 0.0, 0.0, 0
    for k in range(strips):
        start, stop, rows = stop, stop + sizes[k], float(sizes[k])
        if rows == 3:  # a constant lets the compiler unroll the loops
            total = _gaps_of_few(ranks, start, 3)
        elif rows == 9:
            total = _gaps_of_few(ranks, start, 9)
        elif rows <= 3 * width:
            total = _gaps_of_few(ranks, start, stop - start)
        else:  # one tie group, and perhaps a lone row at either end
            total = gaps_within(ranks, start + 1, stop - 1)
            total += gaps_to(ranks, start + 1, stop, ranks[start])
            total += gaps_to(ranks, start + 1, stop - 1, ranks[stop - 1])
        gap = 2 * total / (rows * (rows - 1))
        gaps, squares = gaps + rows * gap, squares + gap * gap
    out[0], out[1], out[2] = gaps / len(ranks), squares / strips, strips


@kernel
def summarize_side_by_side(ranks: Index, sizes: Index, mirrored: bool, out: Matrix) -> None:
    """The same for many short samples with one cut. Each is a column of `ranks`, in order of x.

    All pairs of a strip are compared, but vector instructions do that for many samples at once.
    """
    n, samples = ranks.shape
    gaps, squares, totals = np.zeros(samples), np.zeros(samples), np.zeros(samples, np.int32)
    start = 0
    for size in sizes:
        first, rows = n - start - size if mirrored else start, float(size)
        for i in range(first, first + size):
            for j in range(first, i):
                for k in range(samples):
                    one, other = ranks[unsigned(i), k], ranks[unsigned(j), k]
                    totals[k] += max(one, other) - min(one, other)
        for k in range(samples):
            gap = 2.0 * totals[k] / (rows * (rows - 1))
            gaps[k], squares[k], totals[k] = gaps[k] + rows * gap, squares[k] + gap * gap, 0
        start += size
    for k in range(samples):
        out[k, 0], out[k, 1], out[k, 2] = gaps[k] / n, squares[k] / len(sizes), len(sizes)


@kernel
def scales(y_bounds: Index) -> tuple[float, float]:
    """The mean gap of any two rows, and how much y is like a flag: from 0 without ties, to 1."""
    n, spread, squares = float(y_bounds[-1]), rank_spread(y_bounds), 0.0
    for group in range(len(y_bounds) - 1 if len(y_bounds) <= n else 0):
        below = float(y_bounds[group])
        squares += ((y_bounds[group + 1] - below) * below * (n - below)) ** 2
    return 2 * spread / (n - 1), squares / (n * spread) ** 2


@kernel
def weigh_widths(summaries: Matrix, n: int, groups: int, scale: tuple[float, float]) -> float:
    """Xi from the summaries of two cuts at each width, the narrowest first.

    From the widest on, each narrowing explains a little more of y. Such a gain counts in full
    where it stands out from the noise, and else as what the previous gain leads one to expect.
    Part of the last is counted again, for what even the narrowest strips blur.
    """
    whole, flag = scale
    if summaries[0, 0] + summaries[1, 0] < 1e-12 * whole:
        return 1.0
    left, gain, gap, square, strips, added = 1.0, 0.0, 1.0, 1.0, 1.0, 0.0
    for k in range(len(summaries) - 2, -1, -2):
        one, other = summaries[k], summaries[k + 1]
        finer_gap, finer_strips = (one[0] + other[0]) / (2 * whole), (one[2] + other[2]) / 2
        more = max(finer_strips - strips, 0.0)
        noise = _NOISE * (1 + _NOISE_OF_FLAGS * flag) * square * more / n / n + 1e-18
        expected = _CARRIED * max(gain, 0.0) * min(more / max(3 * added, 1.0), 1.0)
        surprise = gap - finer_gap - expected
        odds = (max(surprise, 0.0) ** 2 / noise) ** 4 + (_CARRIED_ERROR * expected) ** 2 / noise
        gain = expected + surprise * (1 - 1 / (1 + odds + (_FEW_ROWS / n) ** 4))
        left, gap, strips, added = left - gain, finer_gap, finer_strips, more
        square = (one[1] + other[1]) / (2 * whole * whole)
    if left <= 0:
        return 1.0
    last = max(gain, 0.0) * min((groups - strips) / max(3 * added, 1.0), 1.0)
    return min(max(1 - left + last * _beyond(last / left, n), 0.0), 1.0)


@kernel
def _beyond(steepness: float, n: int) -> float:
    """The share of the last gain that lies beyond all strips. It is large if y has little noise."""
    least, linear, for_few_rows, steep = _BEYOND
    return least + (linear + for_few_rows / math.sqrt(n)) * steepness + steep * steepness**4


@kernel
def all_cuts(x_bounds: Index, widths: Counts, both: bool) -> Cuts:
    """A cut at each width, and with `both` also its mirror image."""
    count = len(widths) * (1 + both)
    strip_of = np.empty((count, len(x_bounds) - 1), x_bounds.dtype)
    sizes = np.empty(count * (x_bounds[-1] // 2), x_bounds.dtype)
    ends = np.zeros(count + 1, np.int64)
    for k in range(count):
        width, mirrored = widths[k // (1 + both)], both and k % 2 == 1
        ends[k + 1] = ends[k] + cut_strips(x_bounds, width, mirrored, strip_of[k], sizes[ends[k] :])
    return strip_of, sizes[: ends[-1]], ends


@kernel
def summarize_all(places: Index, ranks: Vector, cuts: Cuts, sums: Vector) -> Matrix:
    strip_of, sizes, ends = cuts
    summaries = np.empty((len(strip_of), 3))
    for k in range(len(strip_of)):
        summarize(places, ranks, strip_of[k], sizes[ends[k] : ends[k + 1]], sums, summaries[k])
    return summaries


@kernel
def auto_xi(
    x_level: Index, x_bounds: Index, y_order: Index, y_bounds: Index, widths: Counts
) -> float:
    n, cuts = len(x_level), all_cuts(x_bounds, widths, True)
    groups, ranks = np.empty_like(x_level), np.empty(n)
    take(x_level, y_order, groups)
    ascending_ranks(y_bounds, ranks)
    summaries = summarize_all(groups, ranks, cuts, np.zeros(n))
    return weigh_widths(summaries, n, cuts[0].shape[1], scales(y_bounds))


@kernel
def auto_xi_row(
    x_level: Index, cuts: Cuts, orders: Index, ranks: Matrix, scale: Matrix, out: Vector
) -> None:
    """`auto_xi` of one x and many y."""
    strip_of, sizes, ends = cuts
    n, of_row = len(x_level), np.empty((len(strip_of), len(x_level)), strip_of.dtype)
    for k in range(len(strip_of)):
        take(strip_of[k], x_level, of_row[k])
    sums = np.zeros(n)
    for j in range(len(out)):
        summaries = summarize_all(orders[j], ranks[j], (of_row, sizes, ends), sums)
        out[j] = weigh_widths(summaries, n, strip_of.shape[1], (scale[j, 0], scale[j, 1]))


@kernel
def strongest_evidence(groups: Index, ranks: Vector, whole: float, cuts: Cuts) -> float:
    """The largest xi of some cuts, in proportion to its noise under independence."""
    summaries, best = summarize_all(groups, ranks, cuts, np.zeros(len(groups))), -math.inf
    for k in range(len(summaries)):
        best = max(best, (1 - summaries[k, 0] / whole) / math.sqrt(max(summaries[k, 2] - 1, 1.0)))
    return best


CELL_ROWS, PROBE_ROWS = 8, 64
_HIDDEN_LIMIT = 3.5  # standard deviations for a flag as y, and over 5 without ties
_LEAST_HIDDEN, _MOST_HIDDEN = 0.001, 0.01  # of xi: the least and the most that pass as noise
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
    return abs(hidden) <= 3 * blur + min(_LEAST_HIDDEN + by_chance, _MOST_HIDDEN)
