"""Passes over a table of losses, in either layout, with sums that are the same in any order.

`totals[i]` belongs to row `start + i`, and is that row's weighted losses added from left to right.

An exact sum is held in `LIMBS` integers: limb k counts units of 2^(32 k - 1074). Nothing is
carried, so one sum takes at most `MOST_TERMS` terms.
"""

import numpy as np

from .compiling import Counts, Index, Matrix, Vector, kernel, signed, unsigned

LIMBS = 66
MOST_TERMS = 2**30
_LOW_HALF = 0xFFFF_FFFF


@kernel
def add_exactly(sums: Counts, row: int, value: float) -> None:
    bits = int(np.float64(value).view(np.int64))
    exponent = (bits >> 52) & 0x7FF
    is_normal = min(exponent, 1)
    digits = ((bits & (2**52 - 1)) | (is_normal << 52)) * ((bits >> 63) | 1)
    limb, shift = (exponent - is_normal) >> 5, (exponent - is_normal) & 31
    upper = digits >> (32 - shift)
    sums[unsigned(row), unsigned(limb)] += (digits << shift) & _LOW_HALF
    sums[unsigned(row), unsigned(limb + 1)] += upper & _LOW_HALF
    sums[unsigned(row), unsigned(limb + 2)] += upper >> 32


@kernel
def add_all_exactly(sums: Counts, row: int, values: Vector) -> None:
    for i in range(len(values)):
        add_exactly(sums, row, values[i])


TILE = 1024  # rows taken at a time, so that they stay in the cache; a multiple of 8


def sift(
    losses: Matrix,
    start: int,
    weights: Vector,
    totals: Vector,
    brackets: Matrix,
    counts: Counts,
    inside: Matrix,
    sums: Counts,
) -> int:
    """Fill `totals`, and set each weighted column, and last the totals, against its bracket.

    Values strictly inside bracket j go to `inside[j]`, and greater ones are added to `sums[j]`.
    `counts[j]` holds the number at the low end, inside, at the high end, and beyond that.
    `inside` comes empty. Stops before it can overflow, and returns the number of rows done.
    """
    flags = np.empty(TILE, np.uint8)
    room = np.empty(TILE), flags, flags.view(np.uint64), np.empty(TILE // 8, np.uint64)
    return sift_tiles(losses, start, weights, totals, brackets, counts, inside, sums, *room)


@kernel
def sift_tiles(
    losses: Matrix,
    start: int,
    weights: Vector,
    totals: Vector,
    brackets: Matrix,
    counts: Counts,
    inside: Matrix,
    sums: Counts,
    part: Vector,
    flags: Index,
    eights: Index,
    groups: Index,
) -> int:
    d, done, fullest = len(weights), 0, 0
    while done < len(totals) and fullest + TILE <= inside.shape[1]:
        total = totals[done : done + TILE]
        for i in range(len(total)):
            total[i] = 0.0
        for i in range(len(total), TILE):
            flags[i] = 0
        for j in range(d + 1):
            if j < d:
                weight, first = weights[j], unsigned(start + done)
                for i in range(len(total)):
                    part[i] = weight * losses[first + unsigned(i), j]
                    total[i] += part[i]
            else:
                for i in range(len(total)):
                    part[i] = total[i]
            low, high, at_low = brackets[j, 0], brackets[j, 1], 0
            for i in range(len(total)):
                at_low += part[i] == low
                flags[i] = part[i] > low
            counts[j, 0] += at_low
            for i in range(_keep_flagged(part, flags, eights, groups)):
                if part[i] < high:
                    inside[j, counts[j, 1]] = part[i]
                    counts[j, 1] += 1
                else:
                    counts[j, 2 + (part[i] > high)] += 1
                    add_exactly(sums, j, part[i])
            fullest = max(fullest, counts[j, 1])
        done += len(total)
    return done


@kernel
def _keep_flagged(values: Vector, flags: Index, eights: Index, groups: Index) -> int:
    """Move the flagged values to the front, and count them. Flags are tested eight at a time."""
    marked, kept = 0, 0
    for group in range(len(eights)):
        groups[unsigned(marked)] = group
        marked += eights[group] != 0
    for k in range(marked):
        for step in range(8):
            i = groups[k] * unsigned(8) + unsigned(step)
            values[unsigned(kept)] = values[i]
            kept += flags[i]
    return kept


def add_rows_between(
    losses: Matrix,
    start: int,
    weights: Vector,
    totals: Vector,
    least: float,
    most: float,
    sums: Counts,
) -> int:
    """Add up each weighted column over the rows with a total in [least, most], and count these."""
    rows = np.empty(TILE, np.uint64)
    return add_tiles_between(losses, start, weights, totals, least, most, sums, rows)


@kernel
def add_tiles_between(
    losses: Matrix,
    start: int,
    weights: Vector,
    totals: Vector,
    least: float,
    most: float,
    sums: Counts,
    rows: Index,
) -> int:
    count = 0
    for done in range(0, len(totals), TILE):
        total, found = totals[done : done + TILE], 0
        for i in range(len(total)):
            rows[unsigned(found)] = start + done + i
            found += (total[i] >= least) & (total[i] <= most)
        for j in range(len(weights)):
            for i in range(found):
                loss = losses[rows[i], j]
                if loss != 0:
                    add_exactly(sums, j, weights[j] * loss)
        count += found
    return count


@kernel
def add_squared_excesses(totals: Vector, var: float, unit: float, sums: Counts) -> None:
    for i in range(len(totals)):
        if totals[i] > var:
            excess = (totals[i] - var) / unit
            add_exactly(sums, signed(0), excess * excess)


@kernel
def hash_rows(bits: Counts) -> int:
    """A number that changes with any value, but not with the order of the rows."""
    total = unsigned(0)
    for i in range(bits.shape[0]):
        state = unsigned(1)
        for j in range(bits.shape[1]):
            state ^= unsigned(bits[i, j])
            state = (state ^ (state >> unsigned(32))) * unsigned(0x9E37_79B9_7F4A_7C15)
            state ^= state >> unsigned(29)
        total += state
    return total
