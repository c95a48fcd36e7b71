"""Full ranks by distribution: values are counted into place, and barely compared.

A ranking is three arrays. `order` lists the rows from smallest to largest. Tie group g fills
`order[bounds[g]:bounds[g + 1]]`. `level` is each row's group.
"""

import numpy as np

from .buckets import key_of
from .compiling import Codes, Counts, Flags, Index, Keys, kernel, signed, unsigned

SHORT_RUN = 24  # left to insertion
MOST_SLOTS = 4096


@kernel
def copy_if_sorted(bits: Keys, floating: int, keys: Keys, order: Index) -> bool:
    """Copy a column that comes sorted, either way. Gives up at the first value out of order."""
    last = len(bits) - 1
    falling = key_of(bits[last], floating) < key_of(bits[0], floating)
    previous = key_of(bits[last if falling else 0], floating)
    for i in range(len(bits)):
        row = unsigned(last - i if falling else i)
        key = key_of(bits[row], floating)
        if key < previous:
            return False
        keys[i], order[i], previous = key, row, key
    return True


@kernel
def scatter_keys(
    bits: Keys, floating: int, codes: Codes, cursor: Counts, keys: Keys, order: Index
) -> None:
    """Group keys and rows by bucket. `cursor` moves from each bucket's start to its end."""
    for i in range(len(bits)):
        to = cursor[codes[i]]
        cursor[codes[i]] = to + 1
        keys[unsigned(to)] = key_of(bits[i], floating)
        order[unsigned(to)] = i


@kernel
def _distribute(
    keys: Keys, order: Index, spare_keys: Keys, spare_order: Index, ends: Index
) -> tuple[int, int]:
    """Count a run into equal slots between its smallest and largest key.

    Leaves each slot's end in `ends`. Returns the number of slots and the size of the fullest,
    or zeros if the run is now in order.
    """
    size = len(keys)
    low = high = keys[0]
    for i in range(size):
        low, high = min(low, keys[i]), max(high, keys[i])
    if low == high:
        return 0, 0
    span, shift = unsigned(high) - unsigned(low), unsigned(0)
    while span >> shift >= unsigned(min(3 * size, MOST_SLOTS)):
        shift += unsigned(1)
    slots = signed(span >> shift) + 1
    for slot in range(slots):
        ends[slot] = 0
    for i in range(size):
        ends[(unsigned(keys[i]) - unsigned(low)) >> shift] += 1
    start, fullest = 0, 0
    for slot in range(slots):
        count = signed(ends[slot])
        ends[slot] = start
        start += count
        fullest = max(fullest, count)
    for i in range(size):
        at = (unsigned(keys[i]) - unsigned(low)) >> shift
        to = ends[at]
        ends[at] = to + 1
        spare_keys[to], spare_order[to] = keys[i], order[i]
    # One branch-free bubble pass on the way back settles every slot of two.
    key, row = spare_keys[0], signed(spare_order[0])
    for i in range(size - 1):
        next_key, next_row = spare_keys[i + 1], signed(spare_order[i + 1])
        swap = -signed(next_key < key)
        rows = (row ^ next_row) & swap
        keys[i], order[i] = min(key, next_key), row ^ rows
        key, row = max(key, next_key), next_row ^ rows
    keys[size - 1], order[size - 1] = key, row
    return (slots, fullest) if shift > 0 else (0, 0)


@kernel
def _insert(keys: Keys, order: Index) -> None:
    """Insertion sort: linear, when no key is more than a short run from its place."""
    for i in range(len(keys) - 1):
        key = keys[i + 1]
        if key < keys[i]:
            row, j = order[i + 1], i + 1
            while j > 0 and key < keys[unsigned(j - 1)]:
                keys[unsigned(j)] = keys[unsigned(j - 1)]
                order[unsigned(j)] = order[unsigned(j - 1)]
                j -= 1
            keys[unsigned(j)], order[unsigned(j)] = key, row


@kernel
def sort_buckets(
    keys: Keys, order: Index, bucket_ends: Counts, spare_keys: Keys, spare_order: Index
) -> None:
    """Sort each bucket, distributing again whatever stays crowded.

    Every round cuts a run's span by a factor of 32 or more, so no key sees more than 13 rounds.
    The spares hold the largest bucket.
    """
    slot_ends = np.empty(MOST_SLOTS, order.dtype)
    pending = np.empty(2 * (len(spare_keys) // SHORT_RUN + 1), np.int64)
    begin = 0
    for end in bucket_ends:
        depth = 0
        if end - begin > SHORT_RUN:
            pending[0], pending[1], depth = begin, end, 2
        while depth > 0:
            depth -= 2
            start, stop = pending[depth], pending[depth + 1]
            slots, fullest = _distribute(
                keys[start:stop], order[start:stop], spare_keys, spare_order, slot_ends
            )
            if fullest > SHORT_RUN:
                left = start
                for slot in range(slots):
                    right = start + slot_ends[slot]
                    if right - left > SHORT_RUN:
                        pending[depth], pending[depth + 1] = left, right
                        depth += 2
                    left = right
        _insert(keys[begin:end], order[begin:end])
        begin = end


@kernel
def group_ties(keys: Keys, order: Index, level: Index, bounds: Index) -> int:
    """Fill `level` and `bounds` from sorted keys. Returns the number of groups."""
    group = unsigned(0)
    bounds[0] = 0
    previous = keys[0]
    for i in range(len(keys)):
        group += unsigned(keys[i] != previous)
        previous = keys[i]
        bounds[group + unsigned(1)] = i + 1
        level[order[i]] = group
    return signed(group) + 1


@kernel
def _distribute_by_value(bits: Keys, keys: Keys, order: Index, slots: Index) -> bool:
    """Count floats into equal slots of their values, which suits light tails better than keys.

    Leaves every key within a short run of its place, or returns False if some slot is crowded.
    """
    values, n = bits.view(np.float64), len(bits)
    low = high = key_of(bits[0], -1)
    for i in range(n):
        low, high = min(low, key_of(bits[i], -1)), max(high, key_of(bits[i], -1))
    keys[0], keys[1] = abs(low), abs(high)  # as floats, these are the extremes' magnitudes
    sizes = keys.view(np.float64)
    least, most = -sizes[0] if low < 0 else sizes[0], -sizes[1] if high < 0 else sizes[1]
    scale = 2 * n / (most - least)
    if not 0 < scale < np.inf:
        return False
    ends = np.empty(2 * n + 2, order.dtype)
    for slot in range(len(ends)):
        ends[slot] = 0
    for i in range(n):
        slots[i] = signed((values[i] - least) * scale)
    for i in range(n):
        ends[slots[i]] += 1
    start, fullest = 0, 0
    for slot in range(len(ends)):
        count = signed(ends[slot])
        ends[slot] = start
        start += count
        fullest = max(fullest, count)
    if fullest > SHORT_RUN:
        return False
    for i in range(n):
        to = ends[slots[i]]
        ends[slots[i]] = to + 1
        keys[to], order[to] = key_of(bits[i], -1), i
    return True


@kernel
def rank_short(bits: Keys, floating: int, order: Index, level: Index, bounds: Index) -> int:
    """The whole ranking of a column that fits in cache. Returns the number of groups."""
    n = len(bits)
    keys, ends = np.empty(n, np.int64), np.empty(1, np.int64)
    if copy_if_sorted(bits, floating, keys, order):
        pass
    elif floating and _distribute_by_value(bits, keys, order, level):
        _insert(keys, order)
    else:
        for i in range(n):
            keys[i], order[i] = key_of(bits[i], floating), i
        ends[0] = n
        sort_buckets(keys, order, ends, np.empty(n, np.int64), level)
    return group_ties(keys, order, level, bounds)


@kernel
def restrict(
    order: Index,
    level: Index,
    keep: Flags,
    new_row: Index,
    kept_levels: Keys,
    kept_order: Index,
) -> None:
    """The old levels and new row numbers of the kept rows, in sorted order."""
    kept = 0
    for row in order:
        if keep[row]:
            kept_levels[kept], kept_order[kept] = level[row], new_row[row]
            kept += 1


@kernel
def levels_along(
    x_order: Index, x_level: Index, x_bounds: Index, y_order: Index, y_level: Index, out: Index
) -> None:
    """The levels of y with the rows sorted by x, then y: the same whatever the row order."""
    if len(x_bounds) > len(x_order):
        for i in range(len(out)):
            out[i] = y_level[x_order[i]]
    else:
        cursor = x_bounds.copy()
        for row in y_order:
            group = x_level[row]
            out[cursor[group]] = y_level[row]
            cursor[group] += 1
