"""The full ranking of one column."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _thresholds
from ._buckets import Buckets, as_bits, sample_keys
from .kernels import ranking as kernels
from .kernels.compiling import Flags, Index, Keys

_BUCKET_ROWS = 1000  # so that a bucket is sorted within the fastest cache
_MOST_BUCKETS = 4096


class Ranking(NamedTuple):
    """`order` sorts the rows, `level` is each row's tie group, and `bounds` the groups' ranks."""

    order: Index
    level: Index
    bounds: Index

    @property
    def groups(self) -> int:
        return len(self.bounds) - 1

    def restrict(self, keep: Flags) -> "Ranking":
        """The ranking of one or more kept rows, without ranking again."""
        new_row = np.cumsum(keep) - 1
        n = int(new_row[-1]) + 1
        keys, order = np.empty(n, np.int64), np.empty(n, index_type(n))
        kernels.restrict(self.order, self.level, keep, new_row, keys, order)
        return _grouped(keys, order)


def index_type(n: int) -> type[np.integer[Any]]:
    return np.uint32 if n < _thresholds.WIDE_INDEX else np.int64


def rank(values: NDArray[Any]) -> Ranking:
    """Rank one or more float64 or int64 values, none of them NaN."""
    bits, floating = as_bits(values)
    n = len(bits)
    index = index_type(n)
    keys, order = np.empty(n, np.int64), np.empty(n, index)
    if n < _thresholds.BUCKET_RANKING:
        kernels.copy_keys(bits, floating, keys, order)
        ends, largest = np.array([n], np.int64), n
    else:
        size = min(n // _BUCKET_ROWS + 1, _MOST_BUCKETS)
        codes, counts = Buckets.fit(sample_keys(bits, floating), size).fill(bits, floating)
        ends, largest = np.cumsum(counts) - counts, int(counts.max())
        kernels.scatter_keys(bits, floating, codes, ends, keys, order)
    kernels.sort_buckets(
        keys,
        order,
        ends,
        np.empty(largest, np.int64),
        np.empty(largest, index),
        np.empty(kernels.MOST_SLOTS, index),
        np.empty(2 * (largest // kernels.SHORT_RUN + 1), np.int64),
    )
    return _grouped(keys, order)


def _grouped(keys: Keys, order: Index) -> Ranking:
    level, bounds = np.empty_like(order), np.empty(len(order) + 1, order.dtype)
    groups = kernels.group_ties(keys, order, level, bounds)
    return Ranking(order, level, bounds[: groups + 1])


def levels_along(x: Ranking, y: Ranking) -> Index:
    """The levels of y, with the rows sorted by x and then y."""
    levels = np.empty_like(y.level)
    kernels.levels_along(x.order, x.level, x.bounds, y.order, y.level, levels)
    return levels
