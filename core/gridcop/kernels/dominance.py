"""How many of a sample's rows lie below each of many points, in any dimension."""

import numpy as np

from .compiling import Counts, Index, kernel, signed, unsigned

_WORDS = 8  # of 64 bits: one cache line
_BLOCK = 64 * _WORDS


@kernel
def _set_bits(word: int) -> int:
    word -= (word >> unsigned(1)) & unsigned(0x5555555555555555)
    pairs = unsigned(0x3333333333333333)
    word = (word & pairs) + ((word >> unsigned(2)) & pairs)
    word = (word + (word >> unsigned(4))) & unsigned(0x0F0F0F0F0F0F0F0F)
    return signed((word * unsigned(0x0101010101010101)) >> unsigned(56))


@kernel
def count_below(sample: Index, points: Index, top: int) -> Counts:
    """For each of d x n points, how many of d x m draws are at most it in every coordinate.

    Both hold whole numbers from 0 to `top`. A block of draws is a set of bits: `lowest[k]` has
    those with the k lowest values of one coordinate, and a point intersects d such sets.
    """
    (d, m), n = sample.shape, points.shape[1]
    counts, ends = np.zeros(n, np.int64), np.empty(top + 2, np.uint16)
    lowest, order = np.zeros((_BLOCK + 1, _WORDS), np.uint64), np.empty(_BLOCK, np.uint64)
    inside = np.empty((n, _WORDS), np.uint64)
    for start in range(0, m, _BLOCK):
        inside[:] = ~unsigned(0)
        for j in range(d):
            values = sample[j, start : start + _BLOCK]
            ends[:] = 0
            for value in values:
                ends[unsigned(value + 1)] += 1
            total = 0
            for level in range(top + 1):
                total += ends[level]
                ends[level] = total
            for k in range(len(values)):
                order[ends[unsigned(values[k])]] = k
                ends[unsigned(values[k])] += 1
            for k in range(len(values)):
                for w in range(_WORDS):
                    lowest[k + 1, w] = lowest[k, w]
                lowest[k + 1, order[k] >> unsigned(6)] |= unsigned(1) << (order[k] & unsigned(63))
            for i in range(n):
                size = ends[unsigned(points[j, i])]
                for w in range(_WORDS):
                    inside[i, w] &= lowest[size, w]
        for i in range(n):
            for w in range(_WORDS):
                counts[i] += _set_bits(inside[i, w])
    return counts
