"""The joint counts of two Dask columns: exact, in a few passes, with no shuffle and no sort.

The first pass samples each column. The next ones narrow down the value on which each grid line
falls: the column is cut into *pieces* by value, and a pass tallies each piece. A piece that a line
crosses is *open* until it holds one value. Open pieces are cut finer until their values are few
enough to fetch; a value that fills most of the column closes its piece, so is never fetched. The
last pass counts the pairs.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._data.messages import warn_of_constants
from gridcop._data.tables import check_nan_policy, check_pair_count
from gridcop._ranks.binning import Classes, Tabulation, merge_pieces
from gridcop._ranks.buckets import Buckets, as_bits, index_type
from gridcop._ranks.dask_columns import Chunks, complete_values, survey
from gridcop._ranks.ranking import rank
from gridcop._runtime import thresholds
from gridcop._runtime.executors import check_unchanged
from gridcop._runtime.progress import progress_bar
from gridcop.kernels import binning
from gridcop.kernels.binning import Finder
from gridcop.kernels.buckets import LARGEST_KEY
from gridcop.kernels.compiling import Codes, Counts, Flags, Index, Keys
from gridcop.kernels.grid import count_pairs

_USUAL_PASSES = 4
_LEAST_KEY = -LARGEST_KEY - 1
_REDUCERS = np.add, np.minimum, np.maximum  # for a tally's count, least key and greatest key
_NEW_PIECES = 2**18  # in one round of cutting finer


def tabulate_chunks(
    x: Any, y: Any, lines: Callable[[int], Sequence[Counts]], nan_policy: str
) -> Tabulation | None:
    """`lines(n)` gives the grid lines of x and of y. None if "propagate" meets a missing value."""
    check_nan_policy(nan_policy)
    chunks = Chunks(x, y)
    with progress_bar(total=_USUAL_PASSES, desc="reading", unit=" passes") as bar:
        found = survey(chunks)
        check_pair_count(found.rows, found.rows)
        if nan_policy == "raise":
            found.refuse_missing()
        if nan_policy == "propagate" and found.pairs < found.rows:
            return None
        check_pair_count(found.pairs, found.rows)
        sides = zip(found.sides, lines(found.pairs), strict=True)
        columns = [_Pieces(np.concatenate(side.samples), ranks) for side, ranks in sides]
        bar.update()
        while any(requests := [column.request for column in columns]):
            answers = chunks.total(_answer_chunk, _add_both, requests)
            for column, answer in zip(columns, answers, strict=True):
                if answer is not None:
                    check_unchanged(column.length_given(answer) == found.pairs)
                    column.refine(answer)
            bar.total = max(bar.total, bar.n + 2)
            bar.update()
        (x_classes, x_finder), (y_classes, y_finder) = (column.classes() for column in columns)
        total = chunks.total(_count_chunk, _PartialCounts.plus, (x_finder, y_finder))
        counts = total.counts(found.pairs)
    for axis, classes in ((1, x_classes), (0, y_classes)):
        check_unchanged(np.array_equal(counts.sum(axis), np.diff(classes.bounds)))
    constant = [name for name, column in zip("xy", columns, strict=True) if column.is_constant]
    return Tabulation(counts, x_classes, y_classes, warn_of_constants(constant))


class _Request(NamedTuple):
    """What a pass is to bring back: the keys of the `wanted` pieces, or else a tally of all."""

    finder: Finder
    wanted: Flags | None

    def of_chunk(self, values: Any) -> Counts:
        pieces, bits = _find_pieces(values, self.finder), as_bits(values)
        if self.wanted is not None:
            keys = np.empty(len(values), np.int64)
            return keys[: binning.gather_pieces(*bits, pieces, self.wanted, keys)].copy()
        tally = np.empty((len(self.finder[0]), 3), np.int64)
        tally[:] = 0, LARGEST_KEY, _LEAST_KEY
        binning.tally_pieces(*bits, pieces, tally)
        return tally


class _Pieces:
    """The pieces of one column. Call `refine` with the answer to `request`, until that is None."""

    def __init__(self, sample: Keys, lines: Counts) -> None:
        sample = np.sort(sample)
        self._lines, self._buckets = lines, Buckets.fit(sample, 2 * len(sample))
        self._tally = np.empty((0, 3), np.int64)
        repeated = sample[1:][(sample[1:] == sample[:-1]) & (sample[1:] < LARGEST_KEY)]
        cuts = np.unique(np.concatenate([[_LEAST_KEY], sample, repeated + 1]))
        self.request: _Request | None = _Request(self._finder(cuts), None)

    def refine(self, answer: Counts) -> None:
        assert self.request is not None
        if self.request.wanted is None:
            self._tally = answer[answer[:, 0] > 0]
        else:
            ranking = rank(answer)
            keys = answer[ranking.order[ranking.bounds[:-1]]]
            groups = np.column_stack([np.diff(ranking.bounds), keys, keys])
            closed = self._tally[~self.request.wanted]
            self._tally = np.insert(groups, np.searchsorted(keys, closed[:, 1]), closed, axis=0)
        self._merge_uncrossed()
        self.request = self._next_request()

    def length_given(self, answer: Counts) -> int:
        """The length of the column, if `answer` is right."""
        assert self.request is not None
        if self.request.wanted is None:
            return int(answer[:, 0].sum())
        return len(answer) + int(self._tally[~self.request.wanted, 0].sum())

    @property
    def is_constant(self) -> bool:
        return bool(self._tally[0, 1] == self._tally[-1, 2])

    def classes(self) -> tuple[Classes, Finder]:
        """The classes, and the finder whose pieces they are."""
        counts, least, most = self._tally.T
        edges = np.concatenate([[0], np.cumsum(counts)])
        _, classes = merge_pieces(edges, least == most, self._lines)
        return classes, self._finder(least[np.searchsorted(edges, classes.bounds[:-1])])

    def _crossed(self) -> Flags:
        crossed = np.zeros(len(self._tally), np.bool_)
        crossed[np.searchsorted(np.cumsum(self._tally[:, 0]), self._lines, "right")] = True
        return crossed

    def _merge_uncrossed(self) -> None:
        """Make one piece of each run between lines, so that later passes carry less."""
        crossed = self._crossed()
        starts = np.flatnonzero(crossed | np.concatenate([[True], crossed[:-1]]))
        merged = [fold.reduceat(self._tally[:, k], starts) for k, fold in enumerate(_REDUCERS)]
        self._tally = np.column_stack(merged)

    def _next_request(self) -> _Request | None:
        counts, least, most = self._tally.T
        opened = self._crossed() & (least < most)
        if not opened.any():
            return None
        if counts[opened].sum() <= thresholds.FETCHED_KEYS:
            return _Request(self._finder(least.copy()), opened)
        parts = min(_NEW_PIECES // int(opened.sum()), 4096)
        low, span = least[opened], (most[opened] - least[opened]).view(np.uint64)
        step = span // np.uint64(parts) + np.uint64(1)
        steps = step[:, None] * np.arange(parts, dtype=np.uint64)
        inner = low[:, None] + np.minimum(steps, span[:, None]).view(np.int64)
        return _Request(self._finder(np.union1d(least, inner)), None)

    def _finder(self, cuts: Keys) -> Finder:
        buckets = self._buckets
        reach = np.zeros(int(buckets.first[-1]) + 2, np.uint32)
        finder = cuts, reach, buckets.low, buckets.high, buckets.stretch, buckets.first
        binning.fill_reach(finder)
        return finder


def _find_pieces(values: Any, finder: Finder) -> Index:
    pieces = np.empty(len(values), np.uint32)
    binning.find_pieces(*as_bits(values), finder, pieces)
    return pieces


def _answer_chunk(x: Any, y: Any, requests: Sequence[_Request | None]) -> list[Counts | None]:
    sides = zip(requests, complete_values(x, y)[0], strict=True)
    return [None if request is None else request.of_chunk(values) for request, values in sides]


def _add_both(first: Sequence[Any], second: Sequence[Any]) -> list[Counts | None]:
    return [None if a is None else _add_answers(a, b) for a, b in zip(first, second, strict=True)]


def _add_answers(first: Counts, second: Counts) -> Counts:
    if first.ndim == 1:
        return np.concatenate([first, second])
    return np.column_stack([fold(first[:, k], second[:, k]) for k, fold in enumerate(_REDUCERS)])


class _PartialCounts(NamedTuple):
    """The joint counts of some chunks: the pairs in `table`, if any, plus those in `codes`.

    A fine grid has far more cells than a chunk has rows. So pairs travel as their two class codes
    until they outweigh a table, and tables travel in the narrowest integers that hold them.
    """

    shape: tuple[int, int]
    codes: Codes
    table: NDArray[Any] | None = None

    def packed(self) -> "_PartialCounts":
        if self.codes.nbytes < self.shape[0] * self.shape[1]:
            return self
        table = np.zeros(self.shape, index_type(self.codes.shape[1]))
        count_pairs(self.codes[0], self.codes[1], table)
        table = table.astype(np.min_scalar_type(table.max()))
        return _PartialCounts(
            self.shape, np.empty((2, 0), np.uint16), _add_tables(self.table, table)
        )

    def plus(self, other: "_PartialCounts") -> "_PartialCounts":
        codes = np.concatenate([self.codes, other.codes], axis=1)
        return _PartialCounts(self.shape, codes, _add_tables(self.table, other.table)).packed()

    def counts(self, n: int) -> NDArray[Any]:
        """The plain table of all `n` pairs."""
        kind = index_type(n)
        counts = np.zeros(self.shape, kind) if self.table is None else self.table.astype(kind)
        count_pairs(*self.codes.copy(), counts)  # type: ignore[call-arg]
        return counts


def _count_chunk(x: Any, y: Any, finders: Sequence[Finder]) -> _PartialCounts:
    sides = complete_values(x, y)[0]
    codes = np.empty((2, len(sides[0])), np.uint16)
    for side in (0, 1):
        codes[side] = _find_pieces(sides[side], finders[side])
    return _PartialCounts((len(finders[0][0]), len(finders[1][0])), codes).packed()


def _add_tables(first: NDArray[Any] | None, second: NDArray[Any] | None) -> NDArray[Any] | None:
    if first is None or second is None:
        return second if first is None else first
    kind = np.min_scalar_type(int(first.max()) + int(second.max()))
    return np.add(first, second, dtype=kind, casting="unsafe")
