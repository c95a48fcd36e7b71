"""Chatterjee's coefficient, and its forms with more neighbours, averaged exactly over ties.

`ranks` holds, for rows sorted by x and then y, the number of y at or below each row's. A row's
neighbour is the next row, the rows of its strip of x, or the nearest rows in several columns.
"""

import numpy as np

from .compiling import AHEAD, Counts, Index, Matrix, Vector, kernel, prefetch, signed, unsigned


@kernel
def rank_spread(y_bounds: Index) -> float:
    """The mean over rows of l (n - l), where l counts the y at or above the row's."""
    n = float(y_bounds[-1])
    if len(y_bounds) > n:
        return (n * n - 1) / 6
    total, lost = 0.0, 0.0
    for group in range(len(y_bounds) - 1):
        below = float(y_bounds[group])
        term = (y_bounds[group + 1] - below) * below * (n - below)
        new_total = total + term
        lost += term - (new_total - total)
        total = new_total
    return (total + lost) / n


@kernel
def levels_to_ranks(levels: Index, bounds: Index) -> None:
    """In place. Without ties the levels stay: they are the ranks less one, and only gaps count."""
    if len(bounds) <= bounds[-1]:
        for i in range(len(levels)):
            levels[i] = bounds[unsigned(levels[i]) + unsigned(1)]


@kernel
def gaps_within(ranks: Index, start: int, stop: int) -> float:
    """The sum of |a - b| over the pairs of one ascending run."""
    total = 0.0
    for i in range(start + 1, stop):
        gap = float(ranks[unsigned(i)] - ranks[unsigned(i - 1)])
        total += gap * (i - start) * (stop - i)
    return total


@kernel
def gaps_to(ranks: Index, start: int, stop: int, other: int) -> float:
    """The sum of |a - other| over one run."""
    total = 0
    for i in range(start, stop):
        total += abs(signed(ranks[unsigned(i)]) - signed(other))
    return float(total)


@kernel
def _gaps_between(ranks: Index, start: int, middle: int, stop: int) -> float:
    """The sum of |a - b| over all a in one ascending run and b in the next, by merging them."""
    total, i, j, beyond = 0.0, start, middle, len(ranks) + 1
    previous = signed(min(ranks[start], ranks[middle]))
    while i < middle or j < stop:
        a = signed(ranks[unsigned(i)]) if i < middle else beyond
        b = signed(ranks[unsigned(j)]) if j < stop else beyond
        across = float(i - start) * (stop - j) + float(j - middle) * (middle - i)
        total += (min(a, b) - previous) * across
        previous = min(a, b)
        i += a <= b
        j += a > b
    return total


@kernel
def steps(ranks: Index) -> int:
    """The sum of |r[i + 1] - r[i]|."""
    total = unsigned(0)
    for i in range(len(ranks) - 1):
        total += unsigned(abs(signed(ranks[i + 1]) - signed(ranks[i])))
    return total


@kernel
def successor_gaps(ranks: Index, x_bounds: Index, first: int, out: Vector) -> None:
    """For each tie group of x from `first`, its sum of |r[i + 1] - r[i]| as a mean over all orders.

    In a random order of a group of g, each of its pairs is adjacent with chance 2 / g, and each
    member is equally likely to meet each member of the next group.
    """
    for k in range(len(out)):
        group = first + k
        start, middle = signed(x_bounds[unsigned(group)]), signed(x_bounds[unsigned(group + 1)])
        stop = signed(x_bounds[unsigned(min(group + 2, len(x_bounds) - 1))])
        size, next_size = middle - start, stop - middle
        if next_size == 0:
            onward = 0.0
        elif size == next_size == 1:
            onward = abs(float(ranks[unsigned(middle)]) - float(ranks[unsigned(start)]))
        elif size == 1:
            onward = gaps_to(ranks, middle, stop, ranks[start]) / next_size
        elif next_size == 1:
            onward = gaps_to(ranks, start, middle, ranks[middle]) / size
        else:
            onward = _gaps_between(ranks, start, middle, stop) / (float(size) * next_size)
        out[k] = onward + 2 * gaps_within(ranks, start, middle) / size if size > 1 else onward


@kernel
def sum_in_order(terms: Vector) -> float:
    total = 0.0
    for term in terms:
        total += term
    return total


@kernel
def tabled_gaps(counts: Counts, x_bounds: Index, y_bounds: Index) -> float:
    """The sum of `successor_gaps` from the joint counts of the tie groups, rounded as it is."""
    total = 0.0
    for group in range(len(counts)):
        other = min(group + 1, len(counts) - 1)
        size = signed(x_bounds[group + 1] - x_bounds[group])
        other_size = signed(x_bounds[other + 1] - x_bounds[other])
        within, between, below, other_below, last, last_in_either = 0.0, 0.0, 0, 0, 0.0, 0.0
        for level in range(counts.shape[1]):
            rank = float(y_bounds[level + 1])
            if counts[group, level]:
                within += (rank - last) * below * (size - below)
                last = rank
            if counts[group, level] or counts[other, level]:
                across = float(below) * (other_size - other_below)
                between += (rank - last_in_either) * (across + float(other_below) * (size - below))
                last_in_either = rank
            below, other_below = below + counts[group, level], other_below + counts[other, level]
        onward = between / (float(size) * other_size) if other > group else 0.0
        total += onward + 2 * within / size
    return total


@kernel
def chatterjee_xi(ranks: Index, x_bounds: Index, y_bounds: Index) -> float:
    if len(x_bounds) > len(ranks):
        return 1 - steps(ranks) / (2 * rank_spread(y_bounds))
    gaps = np.empty(len(x_bounds) - 1)
    successor_gaps(ranks, x_bounds, signed(0), gaps)
    return 1 - sum_in_order(gaps) / (2 * rank_spread(y_bounds))


@kernel
def neighbor_drops(ranks: Index, x_bounds: Index, nearer: Index, first: int, out: Vector) -> None:
    """For each tie group of x from `first`, its sum of max(r - r', 0), with r' at the nearest x.

    That is a mean over equally near ones. `nearer[g]` is -1, 0 or 1 as the group below g is nearer
    than, as near as, or farther than the group above.
    """
    for group in range(first, first + len(out)):
        start, stop = signed(x_bounds[group]), signed(x_bounds[group + 1])
        if stop - start > 1:
            out[group - first] = gaps_within(ranks, start, stop) / (stop - start - 1)
        else:
            low = signed(x_bounds[group - 1]) if nearer[group] <= 0 else start
            high = signed(x_bounds[group + 2]) if nearer[group] >= 0 else stop
            drops = 0.0
            for i in range(low, high):
                drops += max(float(ranks[start]) - float(ranks[i]), 0.0)
            out[group - first] = drops / (high - low - 1)


_BLOCK = 512


@kernel
def group_gaps(ranks: Index, x_bounds: Index, out: Vector) -> None:
    """For each tie group of x, the sum of |a - b| over its pairs."""
    for group in range(len(out)):
        out[group] = gaps_within(ranks, signed(x_bounds[group]), signed(x_bounds[group + 1]))


@kernel
def _enter(sums: Matrix, strip: int, share: float, rank: float) -> float:
    """Add a row to a strip whose rows all rank no higher. Returns its gaps to them."""
    at = unsigned(strip)
    gaps = share * (sums[at, 0] * rank - sums[at, 1])
    sums[at, 0] += share
    sums[at, 1] += share * rank
    return gaps


@kernel
def strip_gaps(levels: Index, ranks: Index, width: int, offset: int, sums: Matrix) -> float:
    """The sum of |a - b| over the pairs of ranks of y that lie in one strip of untied x.

    Rank k of x, from 0, lies in strip (k + offset) // width. Rows come in order of y, with their
    `levels` of x. `sums` comes in zeroed, with a row for each strip.
    """
    total, inverse, strips = 0.0, 1 / width, np.zeros(_BLOCK + AHEAD, levels.dtype)
    for start in range(0, len(ranks), _BLOCK):
        x, y = levels[start : start + _BLOCK + AHEAD], ranks[start : start + _BLOCK]
        for i in range(len(x)):  # on its own, this loop is vectorised
            strips[i] = (float(x[i]) + (offset + 0.5)) * inverse
        for i in range(len(y)):
            prefetch(sums, 2 * strips[i + AHEAD])
            total += _enter(sums, strips[i], 1.0, float(y[i]))
    return total


@kernel
def tied_strip_gaps(
    levels: Index,
    ranks: Index,
    x_bounds: Index,
    within: Vector,
    width: int,
    offset: int,
    sums: Matrix,
) -> float:
    """`strip_gaps` as a mean over all orders of tied x. `within` is from `group_gaps`.

    Only a group's first and last strip hold other rows too, so a row enters those two.
    """
    total, inverse = 0.0, 1 / width
    for i in range(len(ranks)):
        group = unsigned(levels[i])
        start = signed(x_bounds[group]) + offset
        stop = signed(x_bounds[group + unsigned(1)]) + offset
        first, last = int((start + 0.5) * inverse), int((stop - 0.5) * inverse)
        head, size = min((first + 1) * width, stop) - start, stop - start
        tail = (stop - last * width) * (first < last)  # a branch here would often be mispredicted
        total += _enter(sums, first, head / size, float(ranks[i]))
        total += _enter(sums, last, tail / size, float(ranks[i]))

    # Two rows of one group do not land independently: put in their true chance to share a strip.
    for group in range(len(within)):
        if within[group] > 0:
            start, stop = signed(x_bounds[group]) + offset, signed(x_bounds[group + 1]) + offset
            first, last = start // width, (stop - 1) // width
            if first < last:
                head, tail = float((first + 1) * width - start), float(stop - last * width)
                size, whole = float(stop - start), float(last - first - 1)
                shared = head * (head - 1) + tail * (tail - 1) + whole * width * (width - 1)
                counted = (head * head + tail * tail) / (size * size)
                total += (shared / (size * (size - 1)) - counted) * within[group]
    return total


@kernel
def _cut_between_groups(x_bounds: Index, wide: int, width: int, offset: int, strips: Index) -> int:
    """Give each tie group of x a strip, and return the number of strips.

    A group of more than `wide` rows is a strip of its own. The runs between such groups are cut
    every `width` rows, at the nearest edge of a group. A lone row has no pair, and joins a
    neighbour.
    """
    strip, rows, origin, last_cell = 0, 0, 0, -1
    for group in range(len(strips)):
        start, stop = signed(x_bounds[group]), signed(x_bounds[group + 1])
        is_wide = stop - start > wide
        cell = -1 if is_wide else ((start + stop) // 2 - origin + offset) // width
        ends_run = group + 1 == len(strips) or x_bounds[group + 2] - stop > wide
        if (is_wide or cell != last_cell) and rows > 1 and not (ends_run and stop - start == 1):
            strip, rows = strip + 1, 0
        strips[group], rows, last_cell = strip, rows + stop - start, cell
        origin = stop if is_wide else origin
    return strip + 1


@kernel
def mean_strip_gap(
    levels: Index, ranks: Index, x_bounds: Index, wide: int, width: int, offset: int
) -> float:
    """Each row's mean |a - b| to the other rows of its strip, as a mean over the rows."""
    strips = np.empty(len(x_bounds) - 1, levels.dtype)
    sums = np.zeros((_cut_between_groups(x_bounds, wide, width, offset, strips), 3))
    for i in range(len(ranks)):
        strip = strips[levels[i]]
        sums[strip, 2] += _enter(sums, strip, 1.0, float(ranks[i]))
    total = 0.0
    for strip in range(len(sums)):
        total += 2 * sums[strip, 2] / (sums[strip, 0] - 1)
    return total / len(ranks)


AXES_AT_ONCE = 4
_TILE = 256  # points that stay in the fastest cache while all queries pass


@kernel
def scan(axes: Matrix, queries: Index, squares: Matrix, near: Index) -> None:
    """Keep each query's least squared distances in rising order, and whose they are.

    Point i is `axes[:, i]`, filled up with zeros to a multiple of `AXES_AT_ONCE`. `squares` comes
    as infinities.
    """
    room, last = np.empty(_TILE), squares.shape[1] - 1
    for start in range(0, axes.shape[1], _TILE):
        stop = min(start + _TILE, axes.shape[1])
        for q, query in enumerate(queries):
            for t in range(stop - start):
                room[t] = 0.0
            for j in range(0, len(axes), AXES_AT_ONCE):
                w, x, y, z = (
                    axes[j, query],
                    axes[j + 1, query],
                    axes[j + 2, query],
                    axes[j + 3, query],
                )
                for t in range(stop - start):
                    i = unsigned(start + t)
                    a, b, c, d = (
                        axes[j, i] - w,
                        axes[j + 1, i] - x,
                        axes[j + 2, i] - y,
                        axes[j + 3, i] - z,
                    )
                    room[t] += (a * a + b * b) + (c * c + d * d)
            nearer, worst = False, squares[q, last]
            for t in range(stop - start):
                nearer |= room[t] < worst
            for t in range(stop - start if nearer else 0):
                if room[t] < squares[q, last]:
                    k = last
                    while k > 0 and room[t] < squares[q, k - 1]:
                        squares[q, k], near[q, k] = squares[q, k - 1], near[q, k - 1]
                        k -= 1
                    squares[q, k], near[q, k] = room[t], start + t
