"""Two columns set against each other, in a form that does not depend on the order of the rows.

Ranked columns give the levels of y with the rows sorted by x, then y. Rows that come in the order
of y are dealt out to their tie groups of x. For several threads that takes two steps: first to
*parts*, which are runs of 2^shift groups, and then within each part.

Columns with few values need no ranks: `count_values` counts their pairs in one pass.
"""

import numpy as np

from .buckets import key_of
from .compiling import AHEAD, CACHED, Counts, Index, Keys, kernel, prefetch, signed, unsigned


@kernel
def take(table: Index, places: Index, out: Index) -> None:
    for i in range(len(out)):
        out[i] = table[places[i]]


@kernel
def put(table: Index, places: Index, entries: Index) -> None:
    for i in range(len(places)):
        table[places[i]] = entries[i]


@kernel
def translate(table: Index, entries: Index) -> None:
    """Replace each entry by what the table holds there."""
    for i in range(len(entries)):
        entries[i] = table[entries[i]]


@kernel
def levels_along(
    x_order: Index, x_level: Index, x_bounds: Index, y_order: Index, y_level: Index, out: Index
) -> None:
    """In one step."""
    if len(x_bounds) > len(x_order):
        take(y_level, x_order, out)
    else:
        cursor, last = x_bounds.copy(), len(out) - 1
        for i in range(len(out)):
            if len(out) > CACHED:
                coming = y_order[unsigned(min(i + AHEAD, last))]
                prefetch(x_level, coming)
                prefetch(y_level, coming)
            row = y_order[i]
            group = x_level[row]
            out[cursor[group]] = y_level[row]
            cursor[group] += 1


@kernel
def count_parts(levels: Index, shift: int, counts: Counts) -> None:
    for i in range(len(levels)):
        counts[unsigned(levels[i]) >> unsigned(shift)] += 1


@kernel
def deal_to_parts(
    groups: Index,
    first_rank: int,
    first_level: int,
    y_bounds: Index,
    shift: int,
    cursor: Counts,
    pairs: Index,
) -> None:
    """`groups` are those of x in a run of y's ranks. A row of `pairs` takes a group and a level."""
    level = unsigned(first_level)
    for i in range(len(groups)):
        level += unsigned(first_rank + i == y_bounds[level + unsigned(1)])
        part = unsigned(groups[i]) >> unsigned(shift)
        to = cursor[part]
        cursor[part] = to + 1
        prefetch(pairs, 2 * to + 16)
        pairs[unsigned(to), 0], pairs[unsigned(to), 1] = groups[i], level


@kernel
def deal_to_groups(pairs: Index, cursor: Index, out: Index) -> None:
    for i in range(len(pairs)):
        to = cursor[pairs[i, 0]]
        cursor[pairs[i, 0]] = to + 1
        out[to] = pairs[i, 1]


MOST_VALUES = 256
_SLOT_BITS = 13  # so many more slots than values that two rarely meet


@kernel
def _slot(bits: int) -> int:
    """Whole floats differ only in their top bits, and whole numbers in their lowest."""
    mixed = unsigned(bits) ^ (unsigned(bits) >> unsigned(32))
    return (mixed * unsigned(0x9E37_79B9_7F4A_7C15)) >> unsigned(64 - _SLOT_BITS)


@kernel
def _number(bits: int, slots: Index, seen: Keys, known: int) -> int:
    """A value's number from 1, which is `known + 1` if it is new."""
    slot = _slot(bits)
    while slots[slot] and seen[slots[slot]] != bits:
        slot = (slot + unsigned(1)) % unsigned(len(slots))
    if not slots[slot]:
        slots[slot], seen[known + 1] = known + 1, bits
    return signed(slots[slot])


@kernel
def count_values(
    x: Keys, x_floating: int, y: Keys, y_floating: int, keys: Keys, counts: Index
) -> tuple[int, int]:
    """Number each column's values as they come, list their `keys`, and count their pairs.

    Returns how many each has, or zeros at the first value too many. 0.0 and -0.0 are listed
    apart, with the same key. `keys` is 2 x (MOST_VALUES + 2), and numbers start at 1.
    """
    x_slots, y_slots = np.zeros(2**_SLOT_BITS, np.uint16), np.zeros(2**_SLOT_BITS, np.uint16)
    x_seen, y_seen, x_known, y_known = keys[0], keys[1], 0, 0
    for i in range(len(x)):
        a, b = signed(x_slots[_slot(x[i])]), signed(y_slots[_slot(y[i])])
        if (a == 0) | (b == 0) | (x_seen[unsigned(a)] != x[i]) | (y_seen[unsigned(b)] != y[i]):
            a, b = _number(x[i], x_slots, x_seen, x_known), _number(y[i], y_slots, y_seen, y_known)
            x_known, y_known = max(x_known, a), max(y_known, b)
            if max(a, b) > MOST_VALUES:
                return 0, 0
        counts[unsigned(a), unsigned(b)] += 1
    for k in range(len(x_seen)):
        x_seen[k], y_seen[k] = key_of(x_seen[k], x_floating), key_of(y_seen[k], y_floating)
    return x_known, y_known
