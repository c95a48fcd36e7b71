"""Binning without a sort.

A grid needs to know only on which side of each grid line a value lies. So a column is reduced to
*classes*: each tie group that a line touches is a class, and so is each run of values between
such groups. Class c holds the ranks `bounds[c]` to `bounds[c + 1] - 1`, counted from 0.
"""

import numpy as np

from .buckets import holds_one_value, key_of
from .compiling import Codes, Counts, Flags, Index, Keys, kernel, unsigned


@kernel
def gather_buckets(
    bits: Keys, floating: int, codes: Codes, wanted: Flags, cursor: Counts, keys: Keys, rows: Index
) -> None:
    """Group the wanted buckets' keys, and their rows in `rows[0]`; `rows[1]` is scratch.

    `cursor` moves from each bucket's start to its end.
    """
    found = 0
    for i in range(len(codes)):  # branch-free; `rows` has one entry to spare
        rows[1, unsigned(found)] = i
        found += wanted[codes[i]]
    for k in range(len(keys)):
        row = rows[1, k]
        to = cursor[codes[row]]
        cursor[codes[row]] = to + 1
        keys[unsigned(to)], rows[0, unsigned(to)] = key_of(bits[row], floating), row


@kernel
def cut_pieces(
    counts: Counts, opened: Flags, pivoted: bool, keys: Keys, edges: Counts, single: Flags
) -> int:
    """Cut a column into closed buckets and the tie groups among the open ones' sorted `keys`.

    Returns the number of pieces.
    """
    pieces, rank, k = 0, 0, 0
    for bucket in range(len(counts)):
        if opened[bucket]:
            for i in range(counts[bucket]):
                edges[pieces], single[pieces] = rank + i, True
                pieces += i == 0 or keys[k + i] != keys[k + i - 1]
            k += counts[bucket]
        elif counts[bucket]:
            edges[pieces], single[pieces] = rank, holds_one_value(bucket, pivoted)
            pieces += 1
        rank += counts[bucket]
    edges[pieces] = rank
    return pieces


@kernel
def open_buckets(counts: Counts, lines: Counts, pivoted: bool, opened: Flags) -> None:
    """Mark the buckets whose values must be put in order.

    These are the buckets that a line crosses, and any lone bucket between two of them, which
    may be one tie group. A bucket known to hold one value stays closed.
    """
    rank, line, between, last = 0, 0, 0, 0
    for bucket in range(len(counts)):
        if counts[bucket] == 0:
            continue
        rank += counts[bucket]
        if line < len(lines) and lines[line] < rank:
            while line < len(lines) and lines[line] < rank:
                line += 1
            opened[bucket] = not holds_one_value(bucket, pivoted)
            if between == 1:
                opened[last] = not holds_one_value(last, pivoted)
            between = 0
        else:
            between, last = between + 1, bucket
    if between == 1:
        opened[last] = not holds_one_value(last, pivoted)


@kernel
def merge_pieces(
    edges: Index, single: Flags, lines: Counts, class_of: Codes, bounds: Counts, tied: Flags
) -> int:
    """Merge the pieces of a sorted column into classes. Returns the number of classes.

    Piece p holds the ranks from `edges[p]`, and is `single` if it has one value only. Each of
    the ascending ranks in `lines` lies in a single piece. A class is `tied` if it is exactly one
    group of two or more equal values.
    """
    classes, line, after_line = 0, 0, True
    for piece in range(len(single)):
        start, stop = edges[piece], edges[piece + 1]
        on_line = False
        while line < len(lines) and lines[line] < stop:
            on_line = True
            line += 1
        if on_line or after_line:
            bounds[classes] = start
            tied[classes] = single[piece] and stop - start > 1
            classes += 1
        else:
            tied[classes - 1] = False
        class_of[piece] = classes - 1
        after_line = on_line
    bounds[classes] = edges[len(single)]
    return classes


@kernel
def classify_ranking(
    level: Index, group_bounds: Index, lines: Counts, codes: Codes, bounds: Counts, tied: Flags
) -> int:
    """Classes from a full ranking, whose pieces are its tie groups. Returns their number."""
    groups = len(group_bounds) - 1
    class_of, single = np.empty(groups, np.uint16), np.empty(groups, np.bool_)
    for group in range(groups):
        single[group] = True
    classes = merge_pieces(group_bounds, single, lines, class_of, bounds, tied)
    for i in range(len(level)):
        codes[i] = class_of[level[i]]
    return classes


@kernel
def classify(
    counts: Counts, opened: Flags, rows: Index, edges: Counts, class_of: Codes, codes: Codes
) -> None:
    """Turn buckets into classes, in place. `rows` lists the open buckets' rows in order."""
    bucket_class, row_class = np.empty(len(counts), np.uint16), np.empty(len(rows), np.uint16)
    piece, rank, k = 0, 0, 0
    for bucket in range(len(counts)):
        if opened[bucket]:
            for i in range(counts[bucket]):
                row_class[k + i] = class_of[piece]
                piece += rank + i + 1 == edges[piece + 1]
            k += counts[bucket]
        elif counts[bucket]:
            bucket_class[bucket] = class_of[piece]
            piece += 1
        rank += counts[bucket]
    for i in range(len(codes)):
        codes[i] = bucket_class[codes[i]]
    for k in range(len(rows)):
        codes[rows[k]] = row_class[k]
