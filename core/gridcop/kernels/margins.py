"""Margins: their quantiles in the order of a copula's draws, and a Pareto tail's likelihood."""

import math

import numpy as np

from .buckets import key_of
from .compiling import Counts, Index, Vector, kernel, signed, unsigned
from .ranking import sort_buckets


@kernel
def _bucket(draw: float, low: float, scale: float, last: float) -> int:
    place = (draw - low) * scale
    return unsigned(signed(min(place, last) if place > 0 else 0.0))


@kernel
def group_draws(draws: Vector, low: float, high: float, ends: Counts, order: Index) -> None:
    """List the rows by equal buckets from `low` to `high`. `ends` comes as zeros."""
    scale, last = len(ends) / (high - low), len(ends) - 1.0
    for i in range(len(draws)):
        ends[_bucket(draws[i], low, scale, last)] += 1
    start = 0
    for bucket in range(len(ends)):
        ends[bucket], start = start, start + ends[bucket]
    for i in range(len(draws)):
        bucket = _bucket(draws[i], low, scale, last)
        order[unsigned(ends[bucket])] = i
        ends[bucket] += 1


@kernel
def sort_groups(draws: Vector, ends: Counts, order: Index, largest: int) -> None:
    """Sort the rows of each bucket by their draws. Tied rows keep their order."""
    bits = draws.view(np.int64)
    keys, spare_keys = np.empty(largest, np.int64), np.empty(largest, np.int64)
    spare_rows, size = np.empty(largest, order.dtype), np.empty(1, np.int64)
    start = 0
    for end in ends:
        rows = order[start:end]
        for i in range(len(rows)):
            keys[i] = key_of(bits[rows[i]], signed(-1))
        size[0] = len(rows)
        sort_buckets(keys, rows, size, spare_keys, spare_rows)
        start = end


def empirical_quantiles(ascending: Vector, levels: Vector) -> Vector:
    """The i-th smallest of m values, for the least i >= 1 with i / m >= level.

    The product level * m may round across a whole number, so the quotient decides.
    """
    fill_quantiles(ascending, levels, out := np.empty(len(levels)))
    return out


@kernel
def fill_quantiles(ascending: Vector, levels: Vector, out: Vector) -> None:
    m = len(ascending)
    for k in range(len(levels)):
        nearest = signed(levels[k] * m + 0.5)
        out[k] = ascending[unsigned(max(nearest - (nearest / m >= levels[k]), 0))]


_FACTORS = 8  # that share one logarithm


def log_growths(excesses: Vector, ratios: Vector) -> Vector:
    """For each ratio r, the sum of log(1 + r y) over excesses y from 0 to 1. NaN unless r > -1."""
    fill_log_growths(excesses, ratios, out := np.full(len(ratios), np.nan))
    return out


@kernel
def fill_log_growths(excesses: Vector, ratios: Vector, out: Vector) -> None:
    n = len(excesses)
    for k in range(len(ratios)):
        if ratios[k] > -1:
            total = 0.0
            for start in range(0, n, _FACTORS):
                product = 1.0
                for i in range(start, min(start + _FACTORS, n)):
                    product *= 1 + ratios[k] * excesses[i]
                total += math.log(product)
            out[k] = total
