"""Chatterjee's coefficient and its nearest-neighbour twin, averaged exactly over ties.

`ranks` holds, for rows sorted by x and then y, the number of y at or below each row's.
"""

import numpy as np

from .compiling import Counts, Index, Vector, kernel, signed, unsigned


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
