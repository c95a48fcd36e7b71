"""The contingency table of two columns with few distinct values, which spares ranking them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._ranks.buckets import as_bits, index_type
from gridcop._runtime import thresholds
from gridcop._runtime.threads import map_runs
from gridcop.kernels.compiling import Counts, Index, Keys
from gridcop.kernels.pairing import MOST_VALUES, count_values


class ContingencyTable(NamedTuple):
    """The number of rows for each value of x and of y, and their `bounds` as in a `Ranking`."""

    counts: Counts
    x_bounds: Index
    y_bounds: Index


def contingency_table(x: NDArray[Any], y: NDArray[Any]) -> ContingencyTable | None:
    """None if either column has many values, or if they are short, or too long for 64-bit sums."""
    n = len(x)
    if not thresholds.CONTINGENCY_TABLE <= n < thresholds.WIDE_INDEX:
        return None
    if not (_may_have_few(x) and _may_have_few(y)):
        return None
    (x_bits, x_floating), (y_bits, y_floating) = as_bits(x), as_bits(y)

    def count(run: slice) -> tuple[Keys, Keys, Index]:
        keys = np.zeros((2, MOST_VALUES + 2), np.int64)
        counts = np.zeros((MOST_VALUES + 1, MOST_VALUES + 1), np.uint32)
        a, b = count_values(x_bits[run], x_floating, y_bits[run], y_floating, keys, counts)
        return keys[0, 1 : a + 1], keys[1, 1 : b + 1], counts[1 : a + 1, 1 : b + 1]

    parts = map_runs(count, n)
    x_keys, y_keys = (np.unique(np.concatenate([part[k] for part in parts])) for k in (0, 1))
    if not all(part[2].size for part in parts) or max(len(x_keys), len(y_keys)) > MOST_VALUES:
        return None
    flat = np.zeros(len(x_keys) * len(y_keys), np.int64)
    for xs, ys, counts in parts:
        cells = np.add.outer(x_keys.searchsorted(xs) * len(y_keys), y_keys.searchsorted(ys))
        np.add.at(flat, cells.ravel(), counts.astype(np.int64).ravel())
    table = flat.reshape(len(x_keys), -1)
    return ContingencyTable(table, _bounds(table.sum(axis=1), n), _bounds(table.sum(axis=0), n))


def _may_have_few(values: NDArray[Any]) -> bool:
    """Check a sample first, which spares most columns the full pass and its compilation."""
    sample = np.sort(values[:: len(values) // (2 * MOST_VALUES) + 1])
    return bool(np.count_nonzero(sample[1:] != sample[:-1]) < MOST_VALUES)


def _bounds(sizes: Counts, n: int) -> Index:
    bounds = np.zeros(len(sizes) + 1, index_type(n))
    bounds[1:] = sizes.cumsum()
    return bounds
