"""Sorting by distribution, the first step of both ranking and binning.

`assign_buckets` assigns each row to one of many ordered buckets. Threads then move their rows into
the buckets (`map_with_cursors`), and share out the buckets to sort them (`sort_buckets`).
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from gridcop._runtime import thresholds
from gridcop._runtime.threads import row_runs, thread_map
from gridcop.kernels import buckets as kernels
from gridcop.kernels import ranking
from gridcop.kernels.compiling import Codes, Counts, Index, Keys

_Result = TypeVar("_Result")

_SAMPLE = 4096  # values from which the edges of the buckets are fitted
_ZOOMS = 3  # attempts to fit them, each to a narrower range
_MOST_CROWDING = 5  # how much fuller than an even share the bucket of a usual row may be
_TRIMMED = 512  # one part in this many, at each end of the sample, does not set the range
_PADDING = 32  # entries between the rows of two threads, which must not write to one cache line


def index_type(n: int) -> type[np.integer[Any]]:
    """The type for the row numbers and counts of n rows."""
    return np.uint32 if n < thresholds.WIDE_INDEX else np.int64


def as_bits(values: NDArray[Any]) -> tuple[Keys, int]:
    """A float64 or int64 column as the kernels take it: an int64 view, and -1 if it is floats."""
    bits = (values if values.flags.aligned else values.copy()).view(np.int64)
    bits.setflags(write=False)
    return bits, -1 if values.dtype.kind == "f" else 0


def sample_keys(bits: Keys, floating: int, size: int) -> Keys:
    sample = np.empty(min(size, len(bits)), np.int64)
    kernels.sample_keys(bits, floating, sample)
    return sample


class Spread(NamedTuple):
    """`codes` has each row's bucket, and `counts[k]` the buckets' shares of the rows `runs[k]`."""

    codes: Codes
    runs: list[slice]
    counts: Counts
    pivoted: bool
    has_nan: bool


def assign_buckets(bits: Keys, floating: int, size: int) -> Spread:
    """Assign the rows to about `size` buckets, or three times as many if the sample has ties."""
    n = len(bits)
    sample = sample_keys(bits, floating, min(_SAMPLE, n // 512 + _TRIMMED))
    sample.sort()
    buckets = (floating and _Rings.fit(sample, size)) or Buckets.fit(sample, size)
    codes, runs = np.empty(n, np.uint16), row_runs(n)
    counts = counters(runs, buckets.size, np.uint32)

    def fill(k: int) -> bool:
        return buckets.fill(bits[runs[k]], floating, codes[runs[k]], counts[k])

    has_nan = any(thread_map(fill, range(len(runs)), n))
    return Spread(codes, runs, counts.astype(np.int64), buckets.pivoted, has_nan)


class Buckets(NamedTuple):
    """An increasing map from values to buckets. A poor sample costs time, never accuracy.

    If the sample has ties, each bucket gets a *pivot* value, and is split into the values below,
    at and above it. So a large tie group needs no sorting.
    """

    low: int
    high: int
    stretch: int
    first: Index
    pivots: Keys
    size: int

    @classmethod
    def fit(cls, sample: Keys, buckets: int) -> "Buckets":
        """From sorted keys. `fill` needs three 16-bit codes for each, so takes up to 21,000."""
        trimmed = len(sample) // _TRIMMED
        start, stop = trimmed, len(sample) - trimmed
        for _ in range(_ZOOMS):
            low, high = int(sample[start]), int(sample[stop - 1])
            stretch = 64 - max((high - low).bit_length(), 1)
            first = np.zeros(kernels.CELLS + 1, np.uint32)
            pivots = np.zeros(buckets + 1, np.int64)
            tied, *crowd = kernels.fit_buckets(sample, low, high, stretch, first, pivots)
            start, stop = max(start, crowd[0]), min(stop, crowd[1])
            if start >= stop:  # else most of the sample is in one tight cluster: zoom in on it
                break
        if tied:
            return cls(low, high, stretch, first, pivots, 3 * len(pivots))
        return cls(low, high, stretch, first, pivots[:0], len(pivots))

    @property
    def pivoted(self) -> bool:
        return len(self.pivots) > 0

    def fill(self, bits: Keys, floating: int, codes: Codes, counts: Index) -> bool:
        """Write each value's bucket to `codes`, and count it. Returns whether one is NaN."""
        shape = self.low, self.high, self.stretch, self.first, self.pivots
        return kernels.fill_buckets(bits, floating, *shape, codes, counts)


class _Rings(NamedTuple):
    """Buckets by distance from the median: twice as quick, for floats that they spread evenly."""

    shape: kernels.Shape
    size: int
    pivoted: bool = False

    @classmethod
    def fit(cls, sample: Keys, buckets: int) -> "_Rings | None":
        """From the sorted keys of floats. None if some buckets would get too many."""
        shape, size, companions = kernels.fit_rings(sample, len(sample) // _TRIMMED, buckets)
        return cls(shape, size) if companions <= _MOST_CROWDING * len(sample) / buckets else None

    def fill(self, bits: Keys, floating: int, codes: Codes, counts: Index) -> bool:
        return kernels.fill_rings(bits, self.shape, codes, counts)


def counters(runs: list[slice], size: int, dtype: type = np.int64) -> Counts:
    """A row of `size` zeros for each run of rows, for its thread to count in."""
    return np.zeros((len(runs), size + _PADDING), dtype)[:, :size]


def map_with_cursors(
    function: Callable[[slice, Counts], None], runs: list[slice], counts: Counts
) -> None:
    """Call `function` with each run of rows, and the places at which it starts in each bucket.

    Run k has `counts[k]` rows for the buckets. Within a bucket the rows keep their order.
    """
    totals, cursors = counts.sum(axis=0), counters(runs, counts.shape[1])
    totals[:-1].cumsum(out=cursors[0, 1:])
    for k in range(1, len(runs)):
        cursors[k] = cursors[k - 1] + counts[k - 1]
    thread_map(lambda k: function(runs[k], cursors[k]), range(len(runs)), runs[-1].stop)


def bucket_runs(ends: Index) -> list[slice]:
    """The buckets that stop at `ends`, in one run for each free thread, with about equal rows."""
    if len(runs := row_runs(ends.item(-1))) == 1:
        return [slice(0, len(ends))]
    stops = ends.searchsorted(np.array([run.stop for run in runs], ends.dtype)) + 1
    return [slice(*cuts) for cuts in pairwise(dict.fromkeys([0, *stops.tolist()]))]


def map_buckets(function: Callable[[slice, Counts], _Result], ends: Counts) -> list[_Result]:
    """Call `function` with each of the `bucket_runs`.

    It gets a run's places, and the ends of its buckets as counted from the first of those.
    """

    def call(buckets: slice) -> _Result:
        start, own = ends.item(buckets.start - 1) if buckets.start else 0, ends[buckets]
        return function(slice(start, own.item(-1)), own - start)

    return thread_map(call, bucket_runs(ends), ends.item(-1))


def sort_buckets(keys: Keys, rows: Index, ends: Counts) -> None:
    """Sort the keys of each bucket in place, and their rows with them. Buckets stop at `ends`."""
    map_buckets(lambda run, own: _sort(keys[run], rows[run], own), ends)


def _sort(keys: Keys, rows: Index, ends: Counts) -> None:
    largest = (ends[1:] - ends[:-1]).max(initial=ends[0])
    spare_keys, spare_rows = np.empty(largest, np.int64), np.empty(largest, rows.dtype)
    ranking.sort_buckets(keys, rows, ends, spare_keys, spare_rows)
