"""Statistics of many simulated samples in one call, to compare a copula with a table."""

import numpy as np

from .compiling import Counts, Index, Matrix, Vector, kernel, signed, summing_kernel, unsigned


def ranks_of_draws(draws: Matrix) -> Index:
    """The ranks from 0 within each row of independent uniform draws.

    Each falls into one of n buckets, which it shares with about one other.
    """
    n = draws.shape[1]
    ranks, order = np.empty(draws.shape, np.int32), np.empty(n, np.uint32)
    fill_ranks(draws, ranks, order, np.empty(n + 2, np.uint32), np.empty(n))
    return ranks


@kernel
def fill_ranks(draws: Matrix, ranks: Index, order: Index, starts: Index, values: Vector) -> None:
    n = draws.shape[1]
    for row in range(len(draws)):
        for bucket in range(n + 2):
            starts[bucket] = 0
        for i in range(n):
            starts[unsigned(signed(draws[row, i] * n) + 1)] += 1
        for bucket in range(n):
            starts[bucket + 1] += starts[bucket]
        for i in range(n):
            bucket = unsigned(signed(draws[row, i] * n))
            order[starts[bucket]], values[starts[bucket]] = i, draws[row, i]
            starts[bucket] += 1
        for i in range(1, n):
            value, index, k = values[i], order[i], i
            while k > 0 and values[unsigned(k - 1)] > value:
                values[unsigned(k)] = values[unsigned(k - 1)]
                order[unsigned(k)] = order[unsigned(k - 1)]
                k -= 1
            values[unsigned(k)], order[unsigned(k)] = value, index
        for rank in range(n):
            ranks[row, order[rank]] = rank


def tally(scores: Matrix, ranks: Index) -> tuple[Matrix, Matrix]:
    """Each entry's normal score; and each draw's sums of those, their squares, and two others.

    `scores` is d x ranks x 3.
    """
    normal, sums = np.empty(ranks.shape), np.zeros((4, ranks.shape[1]))
    fill_tally(scores, ranks, normal, sums)
    return normal, sums


@kernel
def fill_tally(scores: Matrix, ranks: Index, normal: Matrix, sums: Matrix) -> None:
    for j in range(len(ranks)):
        for i in range(ranks.shape[1]):
            rank = unsigned(ranks[j, i])
            normal[j, i] = score = scores[j, rank, 0]
            sums[0, i] += score
            sums[1, i] += score * score
            sums[2, i] += scores[j, rank, 1]
            sums[3, i] += scores[j, rank, 2]


def cosines(rows: Matrix, samples: int) -> Matrix:
    """The d x d cosines between d rows, for each of the equal samples that lie side by side."""
    fill_products(rows, out := np.empty((samples, len(rows), len(rows))))
    squares = out.diagonal(axis1=1, axis2=2)
    with np.errstate(all="ignore"):
        out /= np.sqrt(squares[:, :, None] * squares[:, None])
    return out.clip(-1.0, 1.0, out=out)


@summing_kernel
def fill_products(rows: Matrix, out: Matrix) -> None:
    n = rows.shape[1] // len(out)
    for s in range(len(out)):
        for i in range(len(rows)):
            for j in range(i + 1):
                a, b, total = rows[i, s * n : (s + 1) * n], rows[j, s * n : (s + 1) * n], 0.0
                for k in range(n):
                    total += a[k] * b[k]
                out[s, i, j] = out[s, j, i] = total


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
