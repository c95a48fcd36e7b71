"""Full ranks of a column, by distribution: keys are counted into place, and barely compared.

A ranking is three arrays. `order` lists the rows from smallest to largest. Tie group g fills
`order[bounds[g]:bounds[g + 1]]`. `level` is each row's group.
"""

import numpy as np

from .buckets import BLOCK, float_of, key_of, value_of
from .compiling import (
    AHEAD,
    CACHED,
    Codes,
    Counts,
    Flags,
    Index,
    Keys,
    kernel,
    prefetch,
    signed,
    unsigned,
)

SHORT_RUN = 24  # left to insertion
MOST_SLOTS = 4096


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
    start, fullest = 0, ends[0]
    for slot in range(slots):
        fullest = max(fullest, ends[slot])
    for slot in range(slots):
        ends[slot], start = start, start + signed(ends[slot])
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
    return (slots, signed(fullest)) if shift > 0 else (0, 0)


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
    bits: Keys,
    floating: int,
    codes: Codes,
    first_row: int,
    cursor: Counts,
    keys: Keys,
    order: Index,
) -> None:
    """Group by bucket the keys of the run from `first_row`, and its rows if `order` has room.

    `cursor` holds the next place in each bucket.
    """
    for i in range(len(bits)):
        to = cursor[codes[i]]
        cursor[codes[i]] = to + 1
        prefetch(keys, to + 8)
        keys[unsigned(to)] = key_of(bits[i], floating)
        if len(order):
            prefetch(order, to + 16)
            order[unsigned(to)] = first_row + i


@kernel
def count_from(first: int, out: Index) -> None:
    for i in range(len(out)):
        out[i] = first + i


@kernel
def swap_levels_for_rows(
    codes: Codes, first_row: int, cursor: Counts, placed: Index, level: Index
) -> None:
    """Retrace `scatter_keys`: each row takes the level at its place, and leaves its number."""
    for i in range(len(codes)):
        to = cursor[codes[i]]
        cursor[codes[i]] = to + 1
        prefetch(placed, to + 16)
        level[i], placed[unsigned(to)] = placed[unsigned(to)], first_row + i


@kernel
def count_groups(keys: Keys) -> int:
    groups = 1
    for i in range(len(keys) - 1):
        groups += keys[i] != keys[i + 1]
    return groups


@kernel
def _all_differ(keys: Keys) -> bool:
    """Of sorted keys. A tie ends the search within a block."""
    for start in range(0, len(keys) - 1, BLOCK):
        block = keys[start : start + BLOCK + 1]
        if count_groups(block) < len(block):
            return False
    return True


@kernel
def group_ties(
    keys: Keys, order: Index, first_rank: int, first_group: int, level: Index, bounds: Index
) -> int:
    """Fill `level` and `bounds` from a run of whole tie groups. Returns the next group's number."""
    group, previous, last = unsigned(first_group), keys[0], len(keys) - 1
    bounds[group] = first_rank
    if _all_differ(keys):
        count_from(first_rank + 1, bounds[first_group + 1 : first_group + len(keys) + 1])
        for i in range(len(keys)):
            level[order[i]] = first_group + i
        return first_group + len(keys)
    for i in range(len(keys)):
        if len(level) > CACHED:
            prefetch(level, order[unsigned(min(i + AHEAD, last))])
        group += unsigned(keys[i] != previous)
        previous = keys[i]
        bounds[group + unsigned(1)] = first_rank + i + 1
        level[order[i]] = group
    return signed(group) + 1


@kernel
def _distribute_by_value(bits: Keys, keys: Keys, order: Index, slots: Index) -> bool:
    """Count floats into equal slots of their values, which suits light tails better than keys.

    Leaves every key within a short run of its place, or returns False if some slot is crowded.
    """
    n = len(bits)
    low = high = np.int32(key_of(bits[0], signed(-1)) >> 32)
    for i in range(n):  # vector instructions compare halves far faster
        half = np.int32(key_of(bits[i], signed(-1)) >> 32)
        low, high = min(low, half), max(high, half)
    least, most = value_of(signed(low) << 32), value_of(signed(high) << 32 | 0xFFFF_FFFF)
    scale = 2 * n / (most - least)
    if not 0 < scale < np.inf:
        return False
    ends = np.empty(2 * n + 2, order.dtype)
    for slot in range(len(ends)):
        ends[slot] = 0
    for i in range(n):
        slots[i] = np.int32((float_of(bits[i]) - least) * scale)
    for i in range(n):
        ends[slots[i]] += 1
    start, fullest = 0, ends[0]
    for slot in range(len(ends)):
        fullest = max(fullest, ends[slot])
    if fullest > SHORT_RUN:
        return False
    for slot in range(len(ends)):
        ends[slot], start = start, start + signed(ends[slot])
    for i in range(n):
        to = ends[slots[i]]
        ends[slots[i]] = to + 1
        keys[to], order[to] = key_of(bits[i], signed(-1)), i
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
    return group_ties(keys, order, signed(0), signed(0), level, bounds)


@kernel
def renumber(keep: Flags, new_row: Index) -> int:
    """Number the kept rows from 1, and give the others 0. Returns how many are kept."""
    kept = 0
    for i in range(len(keep)):
        kept += keep[i]
        new_row[i] = kept * keep[i]
    return kept


@kernel
def restrict(
    old_order: Index,
    old_level: Index,
    old_bounds: Index,
    new_row: Index,
    order: Index,
    level: Index,
    bounds: Index,
) -> int:
    """The ranking of the rows that `renumber` kept. Returns its number of groups.

    To spare a branch, the other rows write too: to `level[0]`, and to one place past `order`.
    """
    kept, groups, previous = unsigned(0), unsigned(0), -1
    if len(old_bounds) > len(old_order):
        for old_row in old_order:
            row = new_row[old_row]
            order[kept], level[row] = row - 1, kept
            kept += unsigned(row > 0)
        count_from(signed(0), bounds)
        return signed(kept)
    for old_row in old_order:
        row, group = new_row[old_row], signed(old_level[old_row])
        groups += unsigned((row > 0) & (group != previous))
        previous = max(previous, group | -signed(row == 0))  # groups rise, and -1 is below all
        order[kept], level[row] = row - 1, groups - unsigned(1)
        kept += unsigned(row > 0)
        bounds[groups] = kept
    bounds[0] = 0
    return signed(groups)
