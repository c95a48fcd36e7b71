"""A column reduced to the classes that a set of grid lines needs (see `kernels.binning`)."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _thresholds
from ._buckets import Buckets, as_bits, sample_keys
from ._ranking import Ranking, index_type, rank
from .kernels import binning as kernels
from .kernels.compiling import Codes, Counts, Flags, Index
from .kernels.grid import count_pairs

_BUCKETS_PER_LINE = 64
_FEWEST_BUCKETS, _MOST_BUCKETS = 1024, 20_000


class Classes(NamedTuple):
    """The ranks at which classes start, and which classes are exactly one tie group."""

    bounds: Counts
    tied: Flags


class Binning(NamedTuple):
    codes: Codes
    classes: Classes


def grid_lines(n: int, size: int) -> Counts:
    """The ranks, from 0, in which `size` equal strips begin."""
    return np.arange(0, n * size, n, dtype=np.int64) // size


def bin_values(values: NDArray[Any], lines: Counts) -> Binning:
    """Bin a column, ordering only the buckets that a line crosses."""
    if len(values) < _thresholds.SORT_FREE_BINNING:
        return bin_ranking(rank(values), lines)
    bits, floating = as_bits(values)
    size = min(max(_BUCKETS_PER_LINE * len(lines), _FEWEST_BUCKETS), _MOST_BUCKETS)
    buckets = Buckets.fit(sample_keys(bits, floating), size)
    codes, counts = buckets.fill(bits, floating)

    filled = np.flatnonzero(counts)
    sizes, pure = counts[filled], buckets.hold_one_value(filled)
    ends = np.cumsum(sizes)
    crossed = np.searchsorted(ends, lines, "right")
    opened = needs_order(crossed, len(filled)) & ~pure
    wanted = np.zeros(buckets.size, np.bool_)
    wanted[filled[opened]] = True
    keys = np.empty(sizes[opened].sum(), np.int64)
    if len(keys):
        kernels.gather_keys(bits, floating, codes, wanted, keys)
        keys.sort()

    # A rank in an open bucket, less that bucket's `skipped`, is a position in `keys`.
    skipped = np.cumsum(sizes * ~opened)
    inner = opened[crossed]
    offset = skipped[crossed[inner]]
    on_line = keys[lines[inner] - offset]
    groups = [np.searchsorted(keys, on_line, side) + offset for side in ("left", "right")]  # type: ignore[call-overload]
    edges = np.sort(np.concatenate([[0], ends, *groups]))
    edges = edges[np.concatenate([[True], edges[1:] != edges[:-1]])]

    bucket = np.searchsorted(ends, edges[:-1], "right")
    is_open, single = opened[bucket], pure[bucket]
    offset = skipped[bucket[is_open]]
    first_keys = keys[edges[:-1][is_open] - offset]
    single[is_open] = first_keys == keys[edges[1:][is_open] - offset - 1]
    class_of, classes = merge_pieces(edges, single, lines)

    bucket_class = np.full(buckets.size, kernels.OPEN, np.uint16)
    bucket_class[filled[bucket[~is_open]]] = class_of[~is_open]
    kernels.classify(bits, floating, bucket_class, first_keys, class_of[is_open], codes)
    return Binning(codes, classes)


def needs_order(crossed: Index, buckets: int) -> Flags:
    """The crossed buckets, and any lone bucket between two of them: it may be one tie group."""
    marked = np.zeros(buckets + 2, np.bool_)
    marked[crossed + 1] = marked[0] = marked[-1] = True
    return marked[1:-1] | (marked[:-2] & marked[2:])


def bin_ranking(ranking: Ranking, lines: Counts) -> Binning:
    """The same binning, for a column that is already ranked."""
    edges = ranking.bounds.astype(np.int64)
    class_of, classes = merge_pieces(edges, np.ones(ranking.groups, np.bool_), lines)
    return Binning(class_of.take(ranking.level), classes)


def merge_pieces(edges: Counts, single: Flags, lines: Counts) -> tuple[Codes, Classes]:
    most = 2 * len(lines) + 1
    class_of = np.empty(len(single), np.uint16)
    bounds, tied = np.empty(most + 1, np.int64), np.empty(most, np.bool_)
    found = kernels.merge_pieces(edges, single, lines, class_of, bounds, tied)
    return class_of, Classes(bounds[: found + 1], tied[:found])


def joint_counts(x: Binning, y: Binning) -> Index:
    """The number of pairs in each class of x and class of y."""
    counts = np.zeros((len(x.classes.tied), len(y.classes.tied)), index_type(len(x.codes)))
    count_pairs(x.codes, y.codes, counts)
    return counts
