"""Sorting keys by distribution, with the row numbers alongside."""

from typing import Any

import numpy as np

from gridcop._engine.sharing import map_buckets
from gridcop._runtime import thresholds
from gridcop.kernels import ranking
from gridcop.kernels.compiling import Counts, Index, Keys


def index_type(n: int) -> type[np.integer[Any]]:
    return np.uint32 if n < thresholds.WIDE_INDEX else np.int64


def sort_buckets(keys: Keys, rows: Index, ends: Counts) -> None:
    """In place. The buckets stop at `ends`."""
    map_buckets(lambda run, own: _sort(keys[run], rows[run], own), ends)


def _sort(keys: Keys, rows: Index, ends: Counts) -> None:
    largest = (ends[1:] - ends[:-1]).max(initial=ends[0])
    spare_keys, spare_rows = np.empty(largest, np.int64), np.empty(largest, rows.dtype)
    ranking.sort_buckets(keys, rows, ends, spare_keys, spare_rows)
