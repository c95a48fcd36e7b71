"""Exact order statistics and sums of a table of losses, in a few passes and bounded memory.

A pass summarises each block of rows and adds the summaries up. Sums are Python integers that count
units of the least float, so no result depends on where the rows are cut, by threads or by Dask.
A *series* is a weighted column, or the row totals, which come last.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import pairwise, starmap, zip_longest
from operator import add
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from gridcop._data.containers import is_dask
from gridcop._data.labels import Labels
from gridcop._data.reals import as_losses, refuse_row
from gridcop._runtime.executors import check_unchanged
from gridcop._runtime.threads import get_threads, thread_map
from gridcop.kernels import losses as kernels
from gridcop.kernels.compiling import Counts, Matrix, Vector
from gridcop.kernels.losses import LIMBS, MOST_TERMS, add_all_exactly, hash_rows

UNITS_IN_ONE = 2**1074  # the least float is the unit of an exact sum

_LIMB_UNITS = np.array([2 ** (32 * k) for k in range(LIMBS)], object)
_BRACKET_ERRORS = 4.0  # standard errors of the sample, from the ranks to the first bracket's ends
_MOST_HELD = 2**20  # values that one layer of all the sketches may hold,
_MEMORY_DIVISOR = 16  # or one part in this many of a table that is in memory
_LEAST_CAPACITY = 4096
_GATHERED = 2**18  # values that a kernel may set aside before they go into the sketches
_LEAST_BLOCK = 2**17  # values that are worth a thread
_NOTHING = np.empty(0)

_Summary = TypeVar("_Summary")


# Passes over a table


class Passes(Protocol):
    """A table that can be read again and again. `size` counts the values that are in memory."""

    size: int

    def run(self, summarise: Callable[..., _Summary], *arguments: Any) -> _Summary:
        """One pass: `summarise(block, *arguments)` for each `RowBlock`, added up in order."""


def passes_over(losses: Any, weights: Vector) -> Passes:
    if is_dask(losses):
        return _PassesInChunks(losses, weights)
    return _PassesInMemory(losses, weights, get_threads())


class _PassesInMemory:
    def __init__(self, losses: Matrix, weights: Vector, threads: int) -> None:
        losses, weights = losses.view(), weights.copy()
        losses.setflags(write=False)  # or the kernels would be compiled for both kinds
        n, self.size = len(losses), losses.size
        count = max(min(threads, self.size // _LEAST_BLOCK), n // MOST_TERMS + 1)
        cuts = [n * k // count for k in range(count + 1)]
        self._blocks = [RowBlock(losses, weights, *ends) for ends in pairwise(cuts)]

    def run(self, summarise: Callable[..., _Summary], *arguments: Any) -> _Summary:
        parts = thread_map(lambda block: summarise(block, *arguments), self._blocks, self.size)
        return reduce(add, parts)


class _PassesInChunks:
    """Over a Dask array. Each pass hashes the rows, to notice data that changes between passes."""

    size = 0

    def __init__(self, table: Any, weights: Vector) -> None:
        self._chunks = table.rechunk({1: -1}).to_delayed()[:, 0]
        self._weights = weights
        self._hash: int | None = None

    def run(self, summarise: Callable[..., _Summary], *arguments: Any) -> _Summary:
        import dask

        read = dask.delayed(partial(_summarise_chunk, self._weights, summarise, arguments))
        join = dask.delayed(_join)
        parts = [read(chunk) for chunk in self._chunks]
        while len(parts) > 1:  # a binary tree keeps the fewest summaries waiting in memory
            parts = [reduce(join, parts[k : k + 2]) for k in range(0, len(parts), 2)]
        summary, hashed = parts[0].compute()
        check_unchanged(self._hash in (None, hashed))
        self._hash = hashed
        return summary


class _Hashed(NamedTuple):
    summary: Any
    hashed: int


def _summarise_chunk(
    weights: Vector, summarise: Callable[..., Any], arguments: tuple[Any, ...], chunk: Any
) -> _Hashed:
    values = as_losses(chunk, "scenarios").values
    bits = values.view(np.int64)
    bits.setflags(write=False)
    summary = _PassesInMemory(values, weights, threads=1).run(summarise, *arguments)
    return _Hashed(summary, int(hash_rows(bits)))


def _join(first: _Hashed, second: _Hashed) -> _Hashed:
    return _Hashed(first.summary + second.summary, (first.hashed + second.hashed) % 2**64)


# Selecting ranks


class _Selected(NamedTuple):
    """One series' values at the ranks asked for, its VaR, and the exact sum of its excesses."""

    window: Vector
    var: float
    excess: int


def sample_rows(table: Passes, d: int) -> RowSample:
    """The first pass, which also counts the rows."""
    return table.run(RowBlock.sample, _capacity(table, d))


def select(
    table: Passes, sample: RowSample, rank: int, around: range, labels: Labels
) -> tuple[list[_Selected], int]:
    """Each series' value at `rank`, and the exact sum of all totals.

    The totals also get their values at the ranks `around` it.

    Nothing is sorted whole. The sample suggests a bracket round the ranks. A pass counts what lies
    outside it or on its ends, and fetches what lies inside, so a value that fills most of a series
    is never fetched. If the bracket missed, it is opened on that side. If it held too much, a
    sketch of its content gives a narrower one that cannot miss. A poor sample costs passes, never
    accuracy.
    """
    wanted = [range(rank, rank + 1)] * labels.size + [around]
    capacities = [_capacity(table, labels.size) + 2 * len(ranks) for ranks in wanted]
    brackets = np.array([_first_bracket(sample, j, ranks) for j, ranks in enumerate(wanted)])
    found: dict[int, _Selected] = {}
    while len(found) < len(wanted):
        counted = table.run(RowBlock.sift, brackets, capacities)
        if counted.nonfinite:
            refuse_row(*counted.nonfinite, labels)
        for j in set(range(len(wanted))) - set(found):
            outcome = _select_or_rebracket(counted, j, rank, wanted[j], *brackets[j])
            if isinstance(outcome, _Selected):
                found[j], brackets[j] = outcome, np.inf
            else:
                brackets[j] = outcome
    return [found[j] for j in range(len(wanted))], counted.grand_total


def _capacity(table: Passes, d: int) -> int:
    """How many values of each series one pass may hold."""
    return max(max(_MOST_HELD, table.size // _MEMORY_DIVISOR) // (d + 1), _LEAST_CAPACITY)


def _first_bracket(sample: RowSample, j: int, ranks: range) -> tuple[float, float]:
    share, step = ranks[0] / sample.n, sample.rank_variance / sample.n
    error = math.sqrt(share * (1 - share) * sample.rank_variance) + step
    margin = math.ceil(_BRACKET_ERRORS * error)
    first, last = ranks[0] - margin - sample.skipped, ranks[-1] + margin
    return sample.sketches[j].bracket(first, last, -np.inf, np.inf)


def _select_or_rebracket(
    counted: _BracketCounts, j: int, rank: int, ranks: range, low: float, high: float
) -> _Selected | tuple[float, float]:
    """The result for series j if its bracket held the ranks, or else the bracket to try next."""
    at_low, inside, at_high, beyond = counted.counts[j].tolist()
    before = counted.n - inside - at_high - beyond
    first, last, sketch = ranks[0] - before, ranks[-1] - before, counted.inside[j]
    too_high, too_low = first <= -at_low, last > inside + at_high
    if too_high or too_low:
        return -np.inf if too_high else low, np.inf if too_low else high
    if sketch.rank_error:
        return sketch.bracket(first, last, low, high)
    values = np.concatenate([[low], np.sort(sketch.layers[0]), [high]]) + 0.0  # no -0.0
    window = values.take(np.arange(first, last + 1), mode="clip")
    var = float(window[rank - ranks[0]])
    greater = values[1:-1][values[1:-1] > var]
    count = len(greater) + at_high + beyond
    return _Selected(window, var, counted.sums[j] + exact_sum(greater) - count * _in_units(var))


# The summaries of a block of rows


class RowBlock:
    """The rows of `losses` from `start` up to `stop`. Each public method gives a summary."""

    def __init__(self, losses: Matrix, weights: Vector, start: int, stop: int) -> None:
        self._losses, self._weights, self._start = losses, weights, start
        self._rows = losses[start:stop]
        self._totals: Vector | None = None

    def sample(self, capacity: int) -> RowSample:
        """One row from each stretch of about n^(1/3)."""
        n = len(self._rows)
        layer = n.bit_length() // 3 + 1
        size, skipped = divmod(n, step := 2**layer)
        picks = step * np.arange(size) + np.random.default_rng(0).integers(step, size=size)
        sketches, totals = [], np.zeros(size)
        with np.errstate(all="ignore"):  # `sift` reports what is not finite
            for column, weight in zip(self._rows.T, self._weights, strict=True):
                totals += (values := weight * column[picks])
                sketches.append(Sketch.of(values, capacity, layer))
        sketches.append(Sketch.of(totals, capacity, layer))
        return RowSample(n, skipped, n * step, sketches)

    def sift(self, brackets: Matrix, capacities: Sequence[int]) -> _BracketCounts:
        """Count each series against its bracket, and sketch what lies inside."""
        n, series = len(self._rows), len(brackets)
        totals = np.empty(n) if self._totals is None else self._totals
        inside = np.empty((series, kernels.TILE + min(n, max(_GATHERED // series, kernels.TILE))))
        counts, sums = np.zeros((series, 4), np.int64), _empty_sums(series)
        sketches, done, gathered = [*map(Sketch, capacities)], 0, np.zeros(series, np.int64)
        while done < n:
            rest = self._losses, self._start + done, self._weights, totals[done:]
            done += kernels.sift(*rest, brackets, counts, inside, sums)
            for j in np.flatnonzero(counts[:, 1]).tolist():
                sketches[j] += Sketch(capacities[j], (inside[j, : counts[j, 1]],))
            gathered += counts[:, 1]
            counts[:, 1] = 0
        counts[:, 1], self._totals, nonfinite = gathered, totals, None
        if not (finite := np.isfinite(totals)).all():
            nonfinite = int(finite.argmin()), self._rows[finite.argmin()].copy()
        return _BracketCounts(n, counts, sketches, _read_sums(sums), exact_sum(totals), nonfinite)

    def between(self, least: float, most: float) -> _RowSums:
        """Of the rows whose totals lie from `least` to `most`."""
        sums = _empty_sums(len(self._weights))
        rows = self._losses, self._start, self._weights, self._known_totals()
        return _RowSums(kernels.add_rows_between(*rows, least, most, sums), _read_sums(sums))

    def tail(self, low: float, var: float, high: float, unit: float) -> TailRows:
        """Excesses are squared in multiples of `unit`, so that they cannot overflow."""
        squares, (before, after) = _empty_sums(1), np.nextafter(var, [-np.inf, np.inf])
        kernels.add_squared_excesses(self._known_totals(), var, unit, squares)
        ends = (var, var), (after, np.inf), (low, before), (after, high)
        at, beyond, below, above = starmap(self.between, ends)
        return TailRows(at, beyond, below, above, _read_sums(squares)[0])

    def _known_totals(self) -> Vector:
        if self._totals is None:
            series = len(self._weights) + 1
            self.sift(np.full((series, 2), np.inf), [0] * series)
        assert self._totals is not None
        return self._totals


@dataclass(frozen=True)
class RowSample:
    """A sample of every series.

    The rank of a share p, as a sketch gives it, has a variance of at most p (1 - p) times
    `rank_variance`. The sketches stand for all but `skipped` of the `n` rows.
    """

    n: int
    skipped: int
    rank_variance: int
    sketches: list[Sketch]

    def __add__(self, other: RowSample) -> RowSample:
        return RowSample(
            self.n + other.n,
            self.skipped + other.skipped,
            self.rank_variance + other.rank_variance,
            list(map(add, self.sketches, other.sketches)),
        )


@dataclass(frozen=True)
class _BracketCounts:
    """How every series lies against its bracket; see `kernels.losses.sift`.

    `nonfinite` is the position and the losses of the first row whose total is not finite.
    """

    n: int
    counts: Counts
    inside: list[Sketch]
    sums: np.ndarray
    grand_total: int
    nonfinite: tuple[int, Vector] | None

    def __add__(self, other: _BracketCounts) -> _BracketCounts:
        later = other.nonfinite and (self.n + other.nonfinite[0], other.nonfinite[1])
        return _BracketCounts(
            self.n + other.n,
            self.counts + other.counts,
            list(map(add, self.inside, other.inside)),
            self.sums + other.sums,
            self.grand_total + other.grand_total,
            self.nonfinite or later,
        )


@dataclass(frozen=True)
class _RowSums:
    """The number of some rows, and each weighted column's sum over them."""

    n: int
    sums: np.ndarray

    def __add__(self, other: _RowSums) -> _RowSums:
        return _RowSums(self.n + other.n, self.sums + other.sums)


@dataclass(frozen=True)
class TailRows:
    """The rows at the VaR and those beyond it.

    `squares` is the sum of the squared excesses over the VaR. `below` and `above` are the rows
    whose totals lie near it, on each side.
    """

    at: _RowSums
    beyond: _RowSums
    below: _RowSums
    above: _RowSums
    squares: int

    def __add__(self, other: TailRows) -> TailRows:
        return TailRows(*map(add, vars(self).values(), vars(other).values()))


@dataclass(frozen=True)
class Sketch:
    """A column in bounded memory, with a known error in rank: Munro and Paterson's halving.

    Each value in `layers[k]` stands for 2^k values of the column. Counting so, the number of values
    up to any point is too low by at most `rank_error`. A layer of more than `capacity` values is
    sorted, and every second one moves up a layer.
    """

    capacity: int
    layers: tuple[Vector, ...] = (_NOTHING,)
    rank_error: int = 0

    @classmethod
    def of(cls, values: Vector, capacity: int, layer: int = 0) -> Sketch:
        return cls(capacity) + cls(capacity, (*[_NOTHING] * layer, values))

    def __add__(self, other: Sketch) -> Sketch:
        layers: list[Vector] = []
        rising, rank_error = _NOTHING, self.rank_error + other.rank_error
        for pair in zip_longest(self.layers, other.layers, fillvalue=_NOTHING):
            layer, rising = np.concatenate([*pair, rising]), _NOTHING
            if len(layer) > self.capacity:
                layer, rising = _NOTHING, np.sort(layer)[1::2].copy()
                rank_error += 2 ** len(layers)
            layers.append(layer)
        if len(rising):
            layers.append(rising)
        return Sketch(self.capacity, tuple(layers), rank_error)

    def bracket(self, first: int, last: int, low: float, high: float) -> tuple[float, float]:
        """Two values that enclose the ranks from `first` to `last`, which count from 1.

        `low` stands for all that lies below the column, and `high` for all above.
        """
        values, step = np.sort(self.layers[0]), 1
        for layer in self.layers[1:]:
            values, step = np.sort(np.concatenate([values[1::2], layer])), 2 * step
        rank_error = self.rank_error + step - 1
        below = min(max((first - 1 - rank_error) // step + 1, 0), len(values))
        above = min(max(-(-last // step), 0), len(values) + 1)
        values = np.concatenate([[low], values, [high]])
        return values[below], values[above]


# Exact sums


def exact_sum(values: Vector) -> int:
    sums = _empty_sums(1)
    add_all_exactly(sums, 0, values)
    return int(_read_sums(sums)[0])


def _empty_sums(count: int) -> Counts:
    """Exact sums for a kernel to add to, each in limbs of 32 bits."""
    return np.zeros((count, LIMBS), np.int64)


def _read_sums(sums: Counts) -> np.ndarray:
    used = sums.any(axis=0)
    return (sums[:, used].astype(object) * _LIMB_UNITS[used]).sum(axis=1, initial=0)


def _in_units(value: float) -> int:
    numerator, denominator = value.as_integer_ratio()
    return numerator * (UNITS_IN_ONE // denominator)
