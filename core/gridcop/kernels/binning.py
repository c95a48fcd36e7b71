"""Binning without a sort.

A grid needs to know only on which side of each grid line a value lies. So a column is reduced to
*classes*: each tie group that a line touches is a class, and so is each run of values between
such groups. Class c holds the ranks `bounds[c]` to `bounds[c + 1] - 1`, counted from 0.
"""

from .buckets import key_of
from .compiling import Codes, Counts, Flags, Keys, kernel, unsigned

OPEN = 0xFFFF  # marks a bucket whose values are looked at one by one


@kernel
def gather_keys(bits: Keys, floating: int, codes: Codes, wanted: Flags, out: Keys) -> None:
    found = 0
    for i in range(len(codes)):
        if wanted[codes[i]]:
            out[unsigned(found)] = key_of(bits[i], floating)
            found += 1


@kernel
def merge_pieces(
    edges: Counts, single: Flags, lines: Counts, class_of: Codes, bounds: Counts, tied: Flags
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
def classify(
    bits: Keys,
    floating: int,
    bucket_class: Codes,
    piece_keys: Keys,
    piece_class: Codes,
    codes: Codes,
) -> None:
    """Turn buckets into classes, in place. Values of open buckets search `piece_keys`."""
    for i in range(len(codes)):
        label = bucket_class[codes[i]]
        if label == OPEN:
            key = key_of(bits[i], floating)
            at, size = 0, len(piece_keys)
            while size > 1:
                half = size >> 1
                at += half * (piece_keys[unsigned(at + half)] <= key)
                size -= half
            label = piece_class[unsigned(at)]
        codes[i] = label
