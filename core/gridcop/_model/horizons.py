"""The sum of many independent rows: how many there are, and scenarios of that sum."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

from gridcop._inputs.options import check_whole, refusal
from gridcop._risk.strata import MANY, inside, place_of_mean, stratify
from gridcop._runtime.threads import thread_map
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Counts, Matrix, Vector
from gridcop.limits import MAX_DATED_ROWS, MAX_HORIZON
from gridcop.records import LossTable

_PER_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52}
_YEAR = 365.25  # days
_EVEN = 0.9  # the share of steps between dates that must be alike
_ALIKE = 0.12  # by which such steps may differ, as months do
_NODES = (np.arange(2000) + 0.5) / 2000  # the levels at which a law of counts is read
_MOST_OUTER = 0.25  # of a pool's rows


class Horizon(NamedTuple):
    """How many rows a scenario sums.

    Attributes:
        counts: Equally likely counts, ascending. A fixed count is the only one.
        law: The quantile function of a random count.
        is_year: Whether the table's dates gave the count.
        error: The relative standard error of the mean count, if that was estimated.
    """

    counts: Counts
    law: Callable[[Vector], Any] | None = None
    is_year: bool = False
    error: float = 0.0

    @property
    def is_one_row(self) -> bool:
        return self.law is None and self.counts[0] == 1

    @property
    def mean(self) -> float:
        return float(self.counts.mean())

    def draw(self, n: int, rng: np.random.Generator) -> Counts:
        if self.law is None:
            return np.full(n, self.counts[0])
        stratify(counts := rng.random(n), partial(_counts_at, self.law))
        return counts.astype(np.int64)


ONE_ROW = Horizon(np.array([1]))


def as_horizon(horizon: Any, table: LossTable) -> Horizon:
    if isinstance(horizon, str) and horizon.strip().lower() == "year":
        return _year(table)._replace(is_year=True)
    if isinstance(horizon, Real):
        return _fixed(horizon)
    if not callable(law := getattr(horizon, "ppf", getattr(horizon, "icdf", None))):
        raise refusal("horizon", 'be a number of rows, "year", or a law for that number', horizon)
    return _random(law)


def _fixed(count: Any) -> Horizon:
    return Horizon(np.array([check_whole("horizon", count, 1, MAX_HORIZON)]))


def _random(law: Callable[[Vector], Any], error: float = 0.0) -> Horizon:
    counts = _counts_at(law, _NODES).astype(np.int64)
    if not counts.any():
        raise OutOfRangeError("$option is a law that hardly ever gives a row.", option="horizon")
    return Horizon(counts, law, error=error)


def _counts_at(law: Callable[[Vector], Any], levels: Vector) -> Vector:
    """A law may be slow, so it is asked only where its steps are yet to be found."""
    if not len(levels):
        return levels
    known = np.unique(np.linspace(0, len(levels) - 1, 9).astype(np.intp))
    counts, asked = np.empty(len(levels)), known
    while len(asked):
        counts[asked] = _checked(np.asarray(law(levels[asked]), float))
        is_open = (np.diff(known) > 1) & (np.diff(counts[known]) != 0)
        asked = (known[:-1] + known[1:])[is_open] // 2
        known = np.union1d(known, asked)
    return np.repeat(counts[known], np.diff(known, append=len(levels)))


def _checked(counts: Vector) -> Vector:
    for count in counts[~((counts >= 0) & (counts == np.floor(counts)))][:1]:
        text = f"$option must be a law of whole numbers from 0, but it gives {count:.6g}."
        raise OptionError(text, option="horizon")
    if counts.max() > MAX_HORIZON:
        text = f"$option gives {counts.max():,.0f} rows, past the limit of {MAX_HORIZON:,}. Sum "
        raise OutOfRangeError(f"{text}the table by $other first.", option="horizon", other="period")
    return counts


def _year(table: LossTable) -> Horizon:
    """A fixed count for evenly spaced rows, and a fitted one for events."""
    if table.period in _PER_YEAR:
        return _fixed(_PER_YEAR[table.period])
    if table.times is None:
        _refuse_year("the table has no dates")
    if np.isnat(table.times).any():
        _refuse_year(f"some dates are missing or ambiguous, or there are over {MAX_DATED_ROWS:,}")
    days = np.sort((table.times - np.datetime64(0, "D")) / np.timedelta64(1, "D"))
    steps = np.diff(days)
    usual = float(np.median(steps)) if len(steps) else 0.0
    dates = np.floor(days).astype("datetime64[D]")
    working = np.busday_count(dates[:-1], dates[1:])
    # A weekend or a holiday is part of the rhythm. A longer hole is missing data.
    is_rhythm = steps <= max(7, (1 + _ALIKE) * usual)
    if round(usual) == 1 and np.mean(working == 1) >= _EVEN:
        rows = _YEAR * 5 / 7 / working[is_rhythm].mean()
    elif usual and np.mean(abs(steps - usual) <= _ALIKE * usual) >= _EVEN:
        rows = _YEAR / steps[is_rhythm].mean()
    else:
        return _of_events(days)
    if rows < 1 - _ALIKE:
        _refuse_year("its rows are more than a year apart")
    return _fixed(round(rows))


def _of_events(days: Vector) -> Horizon:
    """Poisson, or negative binomial if the yearly counts vary more than that."""
    from scipy import stats

    # The record is taken to start and end one usual gap beyond its events, but within their years.
    gap = np.ptp(days) / max(len(np.unique(days)) - 1, 1)
    first, last = np.floor(days[[0, -1]]).astype("datetime64[D]").astype("datetime64[Y]")
    edges = np.arange(first, last + 2).astype("datetime64[D]").astype(float)
    shares = np.diff(edges.clip(days[0] - gap, days[-1] + gap)) / np.diff(edges)
    if shares.sum() < _EVEN:
        _refuse_year(f"the table's events span only {np.ptp(days):.0f} days")
    counts, mean = np.histogram(days, edges)[0], len(days) / shares.sum()
    if len(counts) > 2 and not np.ptp(counts) and shares.min() > _EVEN:
        return _fixed(int(counts[0]))
    pearson = (counts - mean * shares) ** 2 / (mean * shares)
    dispersion = max(pearson.sum() / max(len(counts) - 1, 1), 1)
    law = stats.poisson(mean)
    if dispersion > 1:
        law = stats.nbinom(mean / (dispersion - 1), 1 / dispersion)
    return _random(law.ppf, math.sqrt(dispersion / len(days)))


def _refuse_year(cause: str) -> NoReturn:
    text = f"$setting cannot count the rows of a year, since {cause}. Pass their number instead."
    raise OptionError(text, setting=("horizon", "year"))


class Pool(NamedTuple):
    """Rows as quantile levels, stratified in each of c columns.

    Attributes:
        levels: c x m.
        shapes: Of each column's lower and upper tail.
        amounts: Turns c x k levels into d x k amounts.
    """

    levels: Matrix
    shapes: Sequence[tuple[float, float]]
    amounts: Callable[[Matrix], Matrix]


def sums(pools: Sequence[Pool], counts: Counts, rng: np.random.Generator, are_many: bool) -> Matrix:
    """d x n sums of rows from the pools, `counts[i]` in the i-th. The pools have n rows or more.

    A pool's outermost rows are too coarse for the tail of a sum, which lies far further out. So
    each time that one is used, it gets a fresh level within its stratum.
    """
    n, left = len(counts), counts.copy()
    size, uses = sum(pool.levels.shape[1] for pool in pools), int(counts.sum())
    bodies, outer = [], []
    for pool in pools:
        c, m = pool.levels.shape
        strata = max(int(min(n / max(uses, 1), _MOST_OUTER) * m / (2 * c)), 1)  # for about n uses
        is_outer = (np.abs(pool.levels - 0.5) > 0.5 - strata / m).any(axis=0)
        is_outer &= np.count_nonzero(is_outer) < m / 2  # a pool of few rows is left as it is
        bodies.append(pool.amounts(pool.levels[:, ~is_outer]))
        outer.append((pool, pool.levels[:, is_outer], strata))
    out = np.zeros((len(bodies[0]), n))
    at_once = max(max(n, MANY) * size // max(uses, 1), 1)
    for pool, levels, strata in outer:
        for start, stop in pairwise([*range(0, levels.shape[1], at_once), levels.shape[1]]):
            hits = rng.binomial(left, (stop - start) / size)
            left, size = left - hits, size - (stop - start)
            owners = rng.permutation(np.repeat(np.arange(n), hits))
            fresh = _afresh(pool, levels[:, start:stop], strata, len(owners), rng, are_many)
            for total, column in zip(out, pool.amounts(fresh) if len(owners) else (), strict=False):
                total += np.bincount(owners, column, n)
    return add_rows(out, np.hstack(bodies), left, rng)


def _afresh(
    pool: Pool, rows: Matrix, strata: int, n: int, rng: np.random.Generator, are_many: bool
) -> Matrix:
    """n uses of these rows, in turn. Each row's uses are stratified within its outer strata."""
    m, count = pool.levels.shape[1], rows.shape[1]
    turns, which = np.divmod(np.arange(n), count)
    uses, places = (n - 1 - which) // count + 1, rng.random(n)
    out = rows.take(rng.permutation(count)[which], axis=1)
    for levels, shapes in zip(out, pool.shapes, strict=True):
        for is_upper, shape in enumerate(shapes):
            stratum = np.floor((1 - levels if is_upper else levels) * m)
            at = np.flatnonzero(stratum < strata)
            place = places[at]
            if are_many and 0 < shape < 1:
                place[(turns[at] == 0) & (stratum[at] == 0)] = place_of_mean(shape)
            chance = (stratum[at] + (turns[at] + place) / uses[at]) / m
            levels[at] = inside(1 - chance if is_upper else chance)
    return out


def add_rows(out: Matrix, rows: Matrix, counts: Counts, rng: np.random.Generator) -> Matrix:
    """Add `counts[i]` random ones of the d x m rows to the i-th scenario, in log(count) steps.

    Each step adds the rows up in random pairs, and gives a sum to the counts that have its bit.
    Every row is used about equally often, so the mean has no error of its own.
    """
    m = rows.shape[1]
    for bit in range(int(counts.max(initial=0)).bit_length()):
        takers = np.flatnonzero(counts >> bit & 1)
        picks = np.resize(rng.permutation(m), len(takers)) if len(takers) else takers
        partners = rng.permutation(m) if bit else None
        thread_map(partial(_step, out, rows, partners, takers, picks), range(len(rows)), rows.size)
    return out


def _step(
    out: Matrix, rows: Matrix, partners: Counts | None, takers: Counts, picks: Counts, j: int
) -> None:
    if partners is not None:
        rows[j] += rows[j].take(partners)
    out[j, takers if len(takers) < out.shape[1] else slice(None)] += rows[j].take(picks)
