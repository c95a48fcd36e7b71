"""Sorting values into pieces: piece p holds the keys from `cuts[p]` up to the next cut.

A bucket map (see `buckets`) narrows the search: bucket b can only hold the pieces from
`reach[b]` to `reach[b + 1]`.
"""

from .buckets import bucket_of, key_of, place_of
from .compiling import Counts, Flags, Index, Keys, kernel, signed, unsigned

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
