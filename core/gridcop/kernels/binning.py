"""Binning without a sort.

A grid needs to know only on which side of each grid line a value lies. So a column is reduced to
*classes*: each tie group that a line touches is a class, and so is each run of values between
such groups. Class c holds the ranks `bounds[c]` to `bounds[c + 1] - 1`, counted from 0.

Buckets are first joined into *stretches* by the same rule. Only a stretch of one bucket with
several values is *open*: its values must be put in order.

Out of core, values are counted into *pieces*: piece p holds the keys from `cuts[p]` up to the next
cut. A bucket map narrows the search: bucket b can only hold the pieces from `reach[b]` to
`reach[b + 1]`.
"""

import numpy as np

from .buckets import bucket_of, holds_one_value, key_of, place_of
from .compiling import AHEAD, Codes, Counts, Flags, Index, Keys, kernel, prefetch, signed, unsigned


@kernel
def join_buckets(
    counts: Counts,
    lines: Counts,
    pivoted: bool,
    stretch_of: Codes,
    firsts: Counts,
    opened: Flags,
    single: Flags,
) -> int:
    """Fill in each stretch's first bucket, and whether it is open or a `single` value.

    Returns the number of stretches.
    """
    stretches, rank, line, after_line = 0, 0, 0, True
    for bucket in range(len(counts)):
        if counts[bucket] == 0:
            continue
        rank, on_line = rank + counts[bucket], False
        while line < len(lines) and lines[line] < rank:
            line, on_line = line + 1, True
        if on_line or after_line:
            firsts[stretches], single[stretches] = bucket, holds_one_value(bucket, pivoted)
            opened[stretches] = not single[stretches]
            stretches += 1
        else:
            opened[stretches - 1] = single[stretches - 1] = False
        stretch_of[bucket], after_line = stretches - 1, on_line
    return stretches


@kernel
def gather_open(
    bits: Keys,
    floating: int,
    codes: Codes,
    first_row: int,
    stretch_of: Codes,
    opened: Flags,
    cursor: Counts,
    keys: Keys,
    rows: Index,
    listed: Index,
) -> None:
    """Turn a run's buckets into stretches, and group the keys and rows of the open ones.

    `cursor` holds the next place of each stretch. `listed` has room for the rows, and one more.
    """
    found = unsigned(0)
    for i in range(len(codes)):
        codes[i] = stretch = stretch_of[codes[i]]
        if opened[stretch]:  # so rare that a branch is quicker than arithmetic
            listed[found] = i
            found += unsigned(1)
    for k in range(signed(found)):
        prefetch(bits, listed[min(k + AHEAD, signed(found))])
        row = listed[k]
        to = cursor[codes[row]]
        cursor[codes[row]] = to + 1
        keys[unsigned(to)], rows[unsigned(to)] = key_of(bits[row], floating), first_row + row


@kernel
def cut_pieces(
    counts: Counts, opened: Flags, whole: Flags, keys: Keys, edges: Counts, single: Flags
) -> int:
    """Cut a column into closed stretches and the tie groups among the open ones' sorted `keys`.

    `whole` marks the closed ones that are a single value. Returns the number of pieces.
    """
    pieces, rank, k = 0, 0, 0
    for stretch in range(len(counts)):
        if opened[stretch]:
            for i in range(counts[stretch]):
                edges[pieces], single[pieces] = rank + i, True
                pieces += i == 0 or keys[k + i] != keys[k + i - 1]
            k += counts[stretch]
        else:
            edges[pieces], single[pieces] = rank, whole[stretch]
            pieces += 1
        rank += counts[stretch]
    edges[pieces] = rank
    return pieces


@kernel
def merge_pieces(
    edges: Index, single: Flags, lines: Counts, class_of: Codes, bounds: Counts, tied: Flags
) -> int:
    """Merge the pieces of a sorted column into classes. Returns the number of classes.

    Piece p holds the ranks from `edges[p]`, and is `single` if it has one value only. Each of
    the ascending ranks in `lines` lies in a single piece. A class is `tied` if it is exactly one
    group of two or more equal values.
    """
    classes, line, piece, end = 0, 0, unsigned(0), signed(edges[len(single)])
    while piece < len(single):
        first, start = piece, signed(edges[piece])
        while line < len(lines) and lines[line] < start:
            line += 1
        next_line = lines[line] if line < len(lines) else end
        while piece < len(single) and edges[piece + unsigned(1)] <= next_line:
            class_of[piece] = classes
            piece += unsigned(1)
        if piece == first:  # the line lies in this piece
            class_of[piece] = classes
            piece += unsigned(1)
        alone = piece == first + unsigned(1)
        bounds[classes], tied[classes] = start, alone and single[first] and edges[piece] > start + 1
        classes += 1
    bounds[classes] = end
    return classes


@kernel
def classify_ranking(
    level: Index,
    group_bounds: Index,
    lines: Counts,
    class_of: Codes,
    codes: Codes,
    bounds: Counts,
    tied: Flags,
) -> int:
    """Classes from a full ranking, whose pieces are its tie groups. Returns their number.

    `class_of` has room for the groups. It is read at random, so NumPy's huge pages pay.
    """
    groups = len(group_bounds) - 1
    single = np.empty(groups, np.bool_)
    for group in range(groups):
        single[group] = True
    classes = merge_pieces(group_bounds, single, lines, class_of, bounds, tied)
    for i in range(len(level)):
        codes[i] = class_of[level[i]]
    return classes


@kernel
def classify(
    counts: Counts, opened: Flags, edges: Counts, class_of: Codes, of_stretch: Codes, of_row: Codes
) -> bool:
    """The class of each closed stretch, and of each row of the open ones, in sorted order.

    Returns whether every closed stretch keeps its number, as it usually does.
    """
    piece, rank, k, kept = 0, 0, 0, True
    for stretch in range(len(counts)):
        if opened[stretch]:
            for i in range(counts[stretch]):
                of_row[k + i] = class_of[piece]
                piece += rank + i + 1 == edges[piece + 1]
            k += counts[stretch]
        else:
            of_stretch[stretch] = class_of[piece]
            kept &= class_of[piece] == stretch
            piece += 1
        rank += counts[stretch]
    return kept


Finder = tuple[Keys, Index, int, int, int, Index]  # cuts, reach, and the bucket map


@kernel
def fill_reach(finder: Finder) -> None:
    """`reach` comes in zeroed."""
    cuts, reach, low, high, stretch, first = finder
    for p in range(1, len(cuts)):
        reach[bucket_of(place_of(cuts[p], low, high, stretch), first) + unsigned(1)] += 1
    for bucket in range(1, len(reach)):
        reach[bucket] += reach[bucket - 1]


@kernel
def find_pieces(bits: Keys, floating: int, finder: Finder, out: Index) -> None:
    cuts, reach, low, high, stretch, first = finder
    for i in range(len(bits)):
        key = key_of(bits[i], floating)
        bucket = bucket_of(place_of(key, low, high, stretch), first)
        at = signed(reach[bucket])
        size = signed(reach[bucket + unsigned(1)]) - at + 1
        while size > 1:
            half = size >> 1
            at += half * (cuts[unsigned(at + half)] <= key)
            size -= half
        out[i] = at


@kernel
def tally_pieces(bits: Keys, floating: int, pieces: Index, tally: Counts) -> None:
    """Add to each piece's row: its number of values, its least key and its greatest."""
    for i in range(len(bits)):
        key, piece = key_of(bits[i], floating), pieces[i]
        tally[piece, 0] += 1
        tally[piece, 1] = min(tally[piece, 1], key)
        tally[piece, 2] = max(tally[piece, 2], key)


@kernel
def gather_pieces(bits: Keys, floating: int, pieces: Index, wanted: Flags, out: Keys) -> int:
    found = 0
    for i in range(len(bits)):
        if wanted[pieces[i]]:
            out[found] = key_of(bits[i], floating)
            found += 1
    return found
