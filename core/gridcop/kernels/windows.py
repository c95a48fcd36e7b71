"""Rank gaps within windows of x: Chatterjee's coefficient, with more neighbours than one."""

from .chatterjee import gaps_within
from .compiling import Index, Matrix, Vector, kernel, signed, unsigned


@kernel
def group_gaps(ranks: Index, x_bounds: Index, out: Vector) -> None:
    """For each tie group of x, the sum of |a - b| over its pairs. `ranks` as in `chatterjee`."""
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
def strip_gaps(
    starts: Index,
    stops: Index,
    ranks: Index,
    x_bounds: Index,
    within: Vector,
    width: int,
    offset: int,
    sums: Matrix,
) -> float:
    """The sum of |a - b| over pairs in one strip of x, as a mean over all orders of tied x.

    Rank k of x, from 0, lies in strip (k + offset) // width. Rows come in order of y; a row's tie
    group of x holds the ranks from its start to its stop. `within` is from `group_gaps`, or empty
    if x has no ties. `sums` comes in zeroed, with a row for each strip.
    """
    total, inverse = 0.0, 1 / width
    for i in range(len(ranks)):
        start, stop = signed(starts[i]) + offset, signed(stops[i]) + offset
        first = int((start + 0.5) * inverse)
        if stop <= (first + 1) * width:
            total += _enter(sums, first, 1.0, float(ranks[i]))
        else:  # only the group's first and last strip hold other rows too
            last, size = int((stop - 0.5) * inverse), stop - start
            total += _enter(sums, first, ((first + 1) * width - start) / size, float(ranks[i]))
            total += _enter(sums, last, (stop - last * width) / size, float(ranks[i]))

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
