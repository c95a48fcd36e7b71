"""Order-preserving keys, and a map from keys to buckets of about equal size.

A column reaches a kernel as `bits`, its int64 view, with `floating` set to -1 for float64 and
to 0 for int64, so that one compiled kernel serves both.

There are two maps. One is a table that is fitted to a sample. The other, *rings*, needs no table:
it goes by a float's distance from the median. A float's bits are about its logarithm, so those of
an offset plus the distance give buckets that are even near the centre and widen in the tails. Each
side has its own width, so that skewed losses do not crowd on the short one.
"""

import math

import numpy as np

from .compiling import Codes, Index, Keys, kernel, prefetch, signed, unsigned

LARGEST_KEY = 0x7FFF_FFFF_FFFF_FFFF
_INFINITY = 0x7FF0_0000_0000_0000
CELLS = 4096
BLOCK = 512
_FEW_KEYS = 8


@kernel
def key_of(bits: int, floating: int) -> int:
    """An integer that orders as the value does. -0.0 and 0.0 get the same key."""
    sign = (bits >> 63) & floating
    return (bits ^ (sign & LARGEST_KEY)) - sign


@kernel
def float_of(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))


@kernel
def bits_of(value: float) -> int:
    return signed(np.float64(value).view(np.int64))


@kernel
def value_of(key: int) -> float:
    """The float that has this key."""
    return math.copysign(float_of(abs(key)), key)


@kernel
def sample_keys(bits: Keys, floating: int, sample: Keys) -> None:
    """One key from a scrambled position in each of `len(sample)` equal stretches."""
    stretch = len(bits) // len(sample)
    state = unsigned(1)
    for s in range(len(sample)):
        state = state * unsigned(6364136223846793005) + unsigned(1442695040888963407)
        sample[s] = key_of(bits[s * stretch + signed(state >> unsigned(33)) % stretch], floating)


@kernel
def place_of(key: int, low: int, high: int, stretch: int) -> int:
    """The key's place in [low, high], as a 64-bit fraction. Its top 12 bits are its cell."""
    return (unsigned(min(max(key, low), high)) - unsigned(low)) << unsigned(stretch)


@kernel
def bucket_of(place: int, first: Index) -> int:
    cell = place >> unsigned(52)
    within = (place >> unsigned(20)) & unsigned(0xFFFF_FFFF)
    width = unsigned(first[cell + unsigned(1)] - first[cell])
    return unsigned(first[cell]) + ((within * width) >> unsigned(32))


@kernel
def fit_buckets(
    sample: Keys, low: int, high: int, stretch: int, first: Index, pivots: Keys
) -> tuple[bool, int, int]:
    """Share the buckets among the cells as the sorted sample's distinct keys are shared.

    Fills `first`, each cell's first bucket, and `pivots`, each bucket's most repeated key.
    Returns whether the sample has ties, and the run of it, if any, that crowds most of its
    distinct keys into one or two buckets. `first` comes in zeroed.
    """
    distinct = 0
    for s in range(len(sample)):
        if s == 0 or sample[s] != sample[s - 1]:
            first[(place_of(sample[s], low, high, stretch) >> unsigned(52)) + unsigned(1)] += 1
            distinct += 1
    below = 0
    for cell in range(CELLS + 1):
        below += first[cell]
        first[cell] = below * (len(pivots) - 1) // distinct
    run, longest, previous = 0, 0, unsigned(0)
    start, keys, start_before, keys_before, crowd_start, crowd_stop = 0, 0, 0, 0, 0, 0
    for s in range(len(sample)):
        run = run + 1 if s > 0 and sample[s] == sample[s - 1] else 1
        bucket = bucket_of(place_of(sample[s], low, high, stretch), first)
        if bucket != previous:
            start_before, keys_before = start, keys
            longest, previous, start, keys = 0, bucket, s, 0
        keys += run == 1
        shared = min(keys, keys_before) > _FEW_KEYS  # a cluster may lie across an edge
        if keys + keys_before * shared > max(distinct // 2, 8 * _FEW_KEYS):
            crowd_start, crowd_stop = start_before if shared else start, s + 1
        if run > longest:
            longest, pivots[bucket] = run, sample[s]
    return distinct < len(sample), crowd_start, crowd_stop


@kernel
def holds_one_value(bucket: int, pivoted: bool) -> bool:
    return pivoted and bucket % 3 == 1


@kernel
def fill_buckets(
    bits: Keys,
    floating: int,
    low: int,
    high: int,
    stretch: int,
    first: Index,
    pivots: Keys,
    codes: Codes,
    counts: Index,
) -> bool:
    """Write each value's bucket to `codes`, and add it to `counts`. Returns whether one is NaN.

    With pivots, bucket b splits into 3b, 3b + 1 and 3b + 2: below, at and above its pivot.
    """
    keys, places = np.empty(BLOCK, np.int64), np.empty(BLOCK, np.uint64)
    largest = 0
    for start in range(0, len(bits), BLOCK):
        block, out = bits[start : start + BLOCK], codes[start : start + BLOCK]
        for i in range(len(block)):  # apart from the look-ups, this loop is vectorised
            keys[i] = key_of(block[i], floating)
            places[i] = place_of(keys[i], low, high, stretch)
            largest = max(largest, block[i] & floating & LARGEST_KEY)
        if len(pivots) == 0:
            for i in range(len(block)):
                prefetch(block, i + BLOCK)
                out[i] = bucket = bucket_of(places[i], first)
                counts[bucket] += 1
        else:
            for i in range(len(block)):
                prefetch(block, i + BLOCK)
                bucket = bucket_of(places[i], first)
                third = unsigned(keys[i] >= pivots[bucket]) + unsigned(keys[i] > pivots[bucket])
                out[i] = bucket = unsigned(3) * bucket + third
                counts[bucket] += 1
    return largest > _INFINITY


# The centre, the offset, the shifts on the left and on the right, and the buckets on the left.
Shape = tuple[float, float, int, int, int]


@kernel
def _steps(distance: float, offset: float, shift: int) -> int:
    return signed(unsigned(bits_of(distance + offset) - bits_of(offset)) >> unsigned(shift))


@kernel
def _ring_of(value: float, shape: Shape, size: int) -> int:
    centre, offset, left_shift, right_shift, below = shape
    steps = _steps(abs(value - centre), offset, left_shift if value < centre else right_shift)
    return min(max(below - 1 - steps if value < centre else below + steps, 0), size - 1)


@kernel
def _fit_side(reach: float, offset: float, buckets: int) -> tuple[int, int]:
    """The least shift with which at most `buckets` cover a side, and how many then do."""
    shift = signed(0)
    while _steps(reach, offset, shift) >= buckets:
        shift += 1
    return shift, _steps(reach, offset, shift) + 1


@kernel
def fit_rings(sample: Keys, trimmed: int, buckets: int) -> tuple[Shape, int, float]:
    """From sorted keys, less `trimmed` at each end.

    Returns the shape, the number of buckets, and with how many others a key of the sample shares
    its bucket on average. That is infinite if the sample has no spread, or no finite range.
    """
    n = len(sample)
    least, centre, most = (
        value_of(sample[trimmed]),
        value_of(sample[n // 2]),
        value_of(sample[-1 - trimmed]),
    )
    offset = min(centre - value_of(sample[n // 4]), value_of(sample[3 * n // 4]) - centre)
    if not 0 < offset <= most - least + offset < math.inf:
        return (centre, offset, 0, 0, 0), 0, math.inf
    left_shift, below = _fit_side(centre - least, offset, buckets // 2 + 1)
    right_shift, above = _fit_side(most - centre, offset, buckets // 2 + 1)
    shape = centre, offset, left_shift, right_shift, below
    pairs, run, previous = 0, 0, -1
    for key in sample:
        ring = _ring_of(value_of(key), shape, below + above)
        run, previous = run + 1 if ring == previous else 0, ring
        pairs += run
    return shape, below + above, 2 * pairs / n


@kernel
def fill_rings(bits: Keys, shape: Shape, codes: Codes, counts: Index) -> bool:
    """As `fill_buckets`. Vector instructions do all but the counting."""
    met_nan = False
    for start in range(0, len(bits), BLOCK):
        block, out = bits[start : start + BLOCK], codes[start : start + BLOCK]
        for i in range(len(block)):
            value = float_of(block[i])
            out[i] = _ring_of(value, shape, len(counts))
            met_nan |= value != value
        for i in range(len(block)):
            prefetch(block, i + 2 * BLOCK)
            counts[out[i]] += 1
    return met_nan
