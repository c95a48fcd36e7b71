"""Spreading a column over ordered buckets: the first step of both ranking and binning."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._engine.sharing import counters
from gridcop._runtime.threads import row_runs, thread_map
from gridcop.kernels import buckets as kernels
from gridcop.kernels.compiling import Codes, Counts, Index, Keys

_SAMPLE = 4096
_ZOOMS = 3
_MOST_CROWDING = 5  # how much fuller than an even share the bucket of a usual row may be
_TRIMMED = 512  # one part in this many, at each end of the sample, does not set the range


def as_bits(values: NDArray[Any]) -> tuple[Keys, int]:
    """A float64 or int64 column in the one form that the kernels are compiled for."""
    bits = (values if values.flags.aligned else values.copy()).view(np.int64)
    bits.setflags(write=False)
    return bits, -1 if values.dtype.kind == "f" else 0


def sample_keys(bits: Keys, floating: int, size: int | None = None) -> Keys:
    sample = np.empty(min(size or _SAMPLE, len(bits)), np.int64)
    kernels.sample_keys(bits, floating, sample)
    return sample


class Buckets(NamedTuple):
    """An increasing map from values to buckets. A poor sample costs time, never accuracy."""

    low: int
    high: int
    stretch: int
    first: Index
    pivots: Keys
    size: int

    @classmethod
    def fit(cls, sample: Keys, buckets: int) -> "Buckets":
        """From sorted keys. `fill` numbers thirds in 16 bits, so takes up to 21,000 `buckets`."""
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


class Rings(NamedTuple):
    """Buckets by distance from the median: twice as quick, for floats that they spread evenly."""

    shape: kernels.Shape
    size: int
    pivoted: bool = False

    @classmethod
    def fit(cls, sample: Keys, buckets: int) -> "Rings | None":
        """From the sorted keys of floats. None if they would crowd."""
        shape, size, companions = kernels.fit_rings(sample, len(sample) // _TRIMMED, buckets)
        return cls(shape, size) if companions <= _MOST_CROWDING * len(sample) / buckets else None

    def fill(self, bits: Keys, floating: int, codes: Codes, counts: Index) -> bool:
        return kernels.fill_rings(bits, self.shape, codes, counts)


class Spread(NamedTuple):
    """Each row's bucket, and for each thread's run of rows its counts in the buckets."""

    codes: Codes
    runs: list[slice]
    counts: Counts
    pivoted: bool
    has_nan: bool


def spread_column(bits: Keys, floating: int, size: int) -> Spread:
    """Over about `size` buckets, or their thirds if they are `pivoted`."""
    n = len(bits)
    sample = sample_keys(bits, floating, min(_SAMPLE, n // 512 + _TRIMMED))
    sample.sort()
    buckets = (floating and Rings.fit(sample, size)) or Buckets.fit(sample, size)
    codes, runs = np.empty(n, np.uint16), row_runs(n)
    counts = counters(runs, buckets.size, np.uint32)

    def fill(k: int) -> bool:
        return buckets.fill(bits[runs[k]], floating, codes[runs[k]], counts[k])

    has_nan = any(thread_map(fill, range(len(runs)), n))
    return Spread(codes, runs, counts.astype(np.int64), buckets.pivoted, has_nan)
