"""Counting the rows that columns with gaps have in common."""

import numpy as np
from numpy.typing import NDArray

_ONES = np.array([byte.bit_count() for byte in range(256)], np.uint8)


def shared_rows(present: NDArray[np.bool_]) -> NDArray[np.int64]:
    """How many rows each two columns fill; `present` has one row of flags for each column."""
    d, n = present.shape
    # Packed bits, not a matrix product: BLAS ends the process if a memory cap denies its buffer.
    counts = np.empty((d, d), np.int64)
    counts[:] = np.minimum.outer(*[present.sum(axis=1)] * 2)
    gapped = np.flatnonzero(counts.diagonal() < n)
    packed = np.packbits(present[gapped], axis=1)
    for k, column in enumerate(gapped):
        later = gapped[k:]
        counts[column, later] = counts[later, column] = _ONES[packed[k] & packed[k:]].sum(axis=1)
    return counts
