"""Narrowing down, pass by pass, the value on which each grid line of one column falls.

The column is cut into pieces by key, and a pass tallies each piece. A piece that a line crosses is
*open* until it holds one value. Open pieces are cut finer until their values are few enough to
fetch. A value that fills most of the column closes its piece, so is never fetched.
"""

from typing import Any, NamedTuple

import numpy as np

from gridcop._engine.binning import Classes, merge_pieces
from gridcop._engine.buckets import Buckets, as_bits
from gridcop._engine.ranking import rank
from gridcop._runtime import thresholds
from gridcop.kernels import binning
from gridcop.kernels.buckets import LARGEST_KEY
from gridcop.kernels.compiling import Counts, Flags, Index, Keys

_LEAST_KEY = -LARGEST_KEY - 1
_FOLDS = np.add, np.minimum, np.maximum  # for a tally's count, least key and greatest key
_NEW_PIECES = 2**18  # in one round of cutting finer


def find(values: Any, finder: binning.Finder) -> Index:
    pieces = np.empty(len(values), np.uint32)
    binning.find_pieces(*as_bits(values), finder, pieces)
    return pieces


class Request(NamedTuple):
    """What a pass is to bring back: the keys of the `wanted` pieces, or else a tally of all."""

    finder: binning.Finder
    wanted: Flags | None

    def of_chunk(self, values: Any) -> Counts:
        pieces, bits = find(values, self.finder), as_bits(values)
        if self.wanted is not None:
            keys = np.empty(len(values), np.int64)
            return keys[: binning.gather_pieces(*bits, pieces, self.wanted, keys)].copy()
        tally = np.empty((len(self.finder[0]), 3), np.int64)
        tally[:] = 0, LARGEST_KEY, _LEAST_KEY
        binning.tally_pieces(*bits, pieces, tally)
        return tally


def add_answers(first: Counts, second: Counts) -> Counts:
    if first.ndim == 1:
        return np.concatenate([first, second])
    return np.column_stack([fold(first[:, k], second[:, k]) for k, fold in enumerate(_FOLDS)])


class Pieces:
    """Call `learn` with the answer to `request`, until that is None."""

    def __init__(self, sample: Keys, lines: Counts) -> None:
        sample = np.sort(sample)
        self._lines, self._buckets = lines, Buckets.fit(sample, 2 * len(sample))
        self._tally = np.empty((0, 3), np.int64)
        repeated = sample[1:][(sample[1:] == sample[:-1]) & (sample[1:] < LARGEST_KEY)]
        cuts = np.unique(np.concatenate([[_LEAST_KEY], sample, repeated + 1]))
        self.request: Request | None = Request(self._finder(cuts), None)

    def learn(self, answer: Counts) -> None:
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

    def pairs_with(self, answer: Counts) -> int:
        """The length of the column, if `answer` is right."""
        assert self.request is not None
        if self.request.wanted is None:
            return int(answer[:, 0].sum())
        return len(answer) + int(self._tally[~self.request.wanted, 0].sum())

    @property
    def is_constant(self) -> bool:
        return bool(self._tally[0, 1] == self._tally[-1, 2])

    def classes(self) -> tuple[Classes, binning.Finder]:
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
        merged = [fold.reduceat(self._tally[:, k], starts) for k, fold in enumerate(_FOLDS)]
        self._tally = np.column_stack(merged)

    def _next_request(self) -> Request | None:
        counts, least, most = self._tally.T
        opened = self._crossed() & (least < most)
        if not opened.any():
            return None
        if counts[opened].sum() <= thresholds.FETCHED_KEYS:
            return Request(self._finder(least.copy()), opened)
        parts = min(_NEW_PIECES // int(opened.sum()), 4096)
        low, span = least[opened], (most[opened] - least[opened]).view(np.uint64)
        steps = (span // np.uint64(parts) + np.uint64(1))[:, None] * np.arange(
            parts, dtype=np.uint64
        )
        inner = low[:, None] + np.minimum(steps, span[:, None]).view(np.int64)
        return Request(self._finder(np.union1d(least, inner)), None)

    def _finder(self, cuts: Keys) -> binning.Finder:
        buckets = self._buckets
        reach = np.zeros(int(buckets.first[-1]) + 2, np.uint32)
        finder = cuts, reach, buckets.low, buckets.high, buckets.stretch, buckets.first
        binning.fill_reach(finder)
        return finder
