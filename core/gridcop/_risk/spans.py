"""What each pass learns from a span of rows. Findings add up exactly, wherever rows are cut.

A *series* is a weighted column, or the totals, which come last.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, starmap
from operator import add
from typing import Any, Protocol, TypeVar

import numpy as np

from gridcop._risk.exact import empty_sums, exact_sum, read_sums
from gridcop._risk.sketch import Sketch
from gridcop._runtime.threads import thread_map
from gridcop.kernels import losses as kernels
from gridcop.kernels.compiling import Counts, Matrix, Vector
from gridcop.kernels.losses import MOST_TERMS

Finding = TypeVar("Finding")

_GATHERED = 2**18  # values that a kernel may set aside before they go into the sketches
_LEAST_SPAN = 2**17  # values that are worth a thread


@dataclass(frozen=True)
class RowSample:
    """A sample of every series.

    The rank of a share p, as a sketch gives it, has a variance of at most p (1 - p) `spread`. The
    sketches stand for all but `skipped` of the `n` rows.
    """

    n: int
    skipped: int
    spread: int
    sketches: list[Sketch]

    def __add__(self, other: "RowSample") -> "RowSample":
        return RowSample(
            self.n + other.n,
            self.skipped + other.skipped,
            self.spread + other.spread,
            list(map(add, self.sketches, other.sketches)),
        )


@dataclass(frozen=True)
class Sifting:
    """Every series against its bracket; see `kernels.losses.sift`.

    `flaw` is the position and the losses of the first row whose total is not finite.
    """

    n: int
    counts: Counts
    inside: list[Sketch]
    sums: np.ndarray
    grand_total: int
    flaw: tuple[int, Vector] | None

    def __add__(self, other: "Sifting") -> "Sifting":
        return Sifting(
            self.n + other.n,
            self.counts + other.counts,
            list(map(add, self.inside, other.inside)),
            self.sums + other.sums,
            self.grand_total + other.grand_total,
            self.flaw or (other.flaw and (self.n + other.flaw[0], other.flaw[1])),
        )


@dataclass(frozen=True)
class RowSums:
    """The number of some rows, and each weighted column's sum over them."""

    n: int
    sums: np.ndarray

    def __add__(self, other: "RowSums") -> "RowSums":
        return RowSums(self.n + other.n, self.sums + other.sums)


@dataclass(frozen=True)
class TailRows:
    """The rows at the VaR and those beyond it.

    `squares` is the sum of the squared excesses over the VaR. `below` and `above` are the rows
    whose totals lie near it, on each side.
    """

    at: "RowSums"
    beyond: "RowSums"
    below: "RowSums"
    above: "RowSums"
    squares: int

    def __add__(self, other: "TailRows") -> "TailRows":
        return TailRows(*map(add, vars(self).values(), vars(other).values()))


class RowSpan:
    """The rows of `losses` from `start` up to `stop`."""

    def __init__(self, losses: Matrix, weights: Vector, start: int, stop: int) -> None:
        self._losses, self._weights, self._start = losses, weights, start
        self._rows = losses[start:stop]
        self._totals: Vector | None = None

    def sample(self, room: int) -> RowSample:
        """One row from each stretch of about n^(1/3)."""
        n = len(self._rows)
        layer = n.bit_length() // 3 + 1
        size, skipped = divmod(n, step := 2**layer)
        picks = step * np.arange(size) + np.random.default_rng(0).integers(step, size=size)
        sketches, totals = [], np.zeros(size)
        with np.errstate(all="ignore"):  # sifting finds what is not finite
            for column, weight in zip(self._rows.T, self._weights, strict=True):
                totals += (values := weight * column[picks])
                sketches.append(Sketch.of(values, room, layer))
        sketches.append(Sketch.of(totals, room, layer))
        return RowSample(n, skipped, n * step, sketches)

    def sift(self, brackets: Matrix, rooms: Sequence[int]) -> Sifting:
        n, series = len(self._rows), len(brackets)
        totals = np.empty(n) if self._totals is None else self._totals
        inside = np.empty((series, kernels.TILE + min(n, max(_GATHERED // series, kernels.TILE))))
        counts, sums = np.zeros((series, 4), np.int64), empty_sums(series)
        sketches, done, gathered = [Sketch(room) for room in rooms], 0, np.zeros(series, np.int64)
        while done < n:
            rest = self._losses, self._start + done, self._weights, totals[done:]
            done += kernels.sift(*rest, brackets, counts, inside, sums)
            for j in np.flatnonzero(counts[:, 1]).tolist():
                sketches[j] += Sketch(rooms[j], (inside[j, : counts[j, 1]],))
            gathered += counts[:, 1]
            counts[:, 1] = 0
        counts[:, 1], self._totals, flaw = gathered, totals, None
        if not (finite := np.isfinite(totals)).all():
            flaw = int(finite.argmin()), self._rows[finite.argmin()].copy()
        return Sifting(n, counts, sketches, read_sums(sums), exact_sum(totals), flaw)

    def between(self, least: float, most: float) -> RowSums:
        """The rows whose totals lie there."""
        sums = empty_sums(len(self._weights))
        rows = self._losses, self._start, self._weights, self._known_totals()
        return RowSums(kernels.add_rows_between(*rows, least, most, sums), read_sums(sums))

    def tail(self, low: float, var: float, high: float, unit: float) -> TailRows:
        """Excesses are squared in multiples of `unit`, so that they cannot overflow."""
        squares, (before, after) = empty_sums(1), np.nextafter(var, [-np.inf, np.inf])
        kernels.add_squared_excesses(self._known_totals(), var, unit, squares)
        ends = (var, var), (after, np.inf), (low, before), (after, high)
        at, beyond, below, above = starmap(self.between, ends)
        return TailRows(at, beyond, below, above, read_sums(squares)[0])

    def _known_totals(self) -> Vector:
        if self._totals is None:
            series = len(self._weights) + 1
            self.sift(np.full((series, 2), np.inf), [0] * series)
        assert self._totals is not None
        return self._totals


class Passes(Protocol):
    """A table that can be read again and again. `size` counts the values that are in memory."""

    size: int

    def total(self, of_span: Callable[..., Finding], *plan: Any) -> Finding:
        """One pass: `of_span(span, *plan)` for each `RowSpan`, added up in order."""


class PassesInMemory:
    def __init__(self, losses: Matrix, weights: Vector, threads: int) -> None:
        losses, weights = losses.view(), weights.copy()
        losses.setflags(write=False)  # or the kernels would be compiled for both kinds
        n, self.size = len(losses), losses.size
        count = max(min(threads, self.size // _LEAST_SPAN), n // MOST_TERMS + 1)
        cuts = [n * k // count for k in range(count + 1)]
        self._spans = [RowSpan(losses, weights, *ends) for ends in pairwise(cuts)]

    def total(self, of_span: Callable[..., Finding], *plan: Any) -> Finding:
        return reduce(add, thread_map(lambda span: of_span(span, *plan), self._spans, self.size))
