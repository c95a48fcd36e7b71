"""The sum of many independent rows: how many there are, and scenarios of that sum."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

from gridcop._data.options import check_whole, option_error
from gridcop._risk.margins import clip_levels
from gridcop._risk.scenarios import MANY_SCENARIOS, share_beyond_mean, stratify
from gridcop._runtime.threads import thread_map
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Counts, Flags, Matrix, Vector
from gridcop.limits import MAX_DATED_ROWS, MAX_HORIZON
from gridcop.records import LossTable

_FORMS = 'be a number of rows, "year", or a law for that number, such as scipy.stats.poisson(197)'
_PER_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52}
_DAYS_A_YEAR = 365.25  # days
_REGULAR_SHARE = 0.9  # of the steps between dates, which must be alike for a fixed count
_WHOLE_YEAR = 0.9  # the share of a year that counts as all of it
_STEP_TOLERANCE = 0.12  # by which such steps may differ, as months do
_LONG_GAP = 20  # times the usual step between events; chance hardly ever gives one so long
_NODES = (np.arange(2000) + 0.5) / 2000  # the levels at which a law of counts is read

_MOST_OUTER = 0.25  # the share of a pool's rows that may count as outer
_HEAVY_SHAPE = 0.25  # the tail shape from which outer rows come from a larger pool
_ROWS_A_COPY = 5  # a copy of a pool costs as much as this many rows of the horizon a column
_MOST_COPIES = 24
_DEVIATIONS = 5  # standard deviations by which the number of outer rows may exceed its mean


class Horizon(NamedTuple):
    """How many rows a scenario sums."""

    counts: Counts  # equally likely ones, ascending; a fixed count is the only one
    law: Callable[[Vector], Any] | None = None  # the quantile function of a random count
    is_year: bool = False  # whether the table's dates gave the count
    error: float = 0.0  # the relative standard error of the mean count, if that was estimated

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
        return _rows_a_year(table)._replace(is_year=True)
    if isinstance(horizon, Real):
        return _fixed_horizon(horizon)
    if not callable(law := getattr(horizon, "ppf", getattr(horizon, "icdf", None))):
        raise option_error("horizon", _FORMS, horizon)
    try:
        return _random_horizon(law)
    except TypeError:  # a family of laws, without its parameters
        raise option_error("horizon", _FORMS, horizon) from None


def _fixed_horizon(count: Any) -> Horizon:
    return Horizon(np.array([check_whole("horizon", count, 1, MAX_HORIZON)]))


def _random_horizon(law: Callable[[Vector], Any], error: float = 0.0) -> Horizon:
    counts = _counts_at(law, _NODES).astype(np.int64)
    if not counts.any():
        raise OutOfRangeError("$option is a law that hardly ever gives a row.", option="horizon")
    return Horizon(counts, law, error=error)


def _counts_at(law: Callable[[Vector], Any], levels: Vector) -> Vector:
    """At ascending levels. A law may be slow, so its steps are found by bisection."""
    if not len(levels):
        return levels
    known = np.unique(np.linspace(0, len(levels) - 1, 9).astype(np.intp))
    counts, asked = np.empty(len(levels)), known
    while len(asked):
        counts[asked] = _check_counts(np.asarray(law(levels[asked]), float))
        is_open = (np.diff(known) > 1) & (np.diff(counts[known]) != 0)
        asked = (known[:-1] + known[1:])[is_open] // 2
        known = np.union1d(known, asked)
    return np.repeat(counts[known], np.diff(known, append=len(levels)))


def _check_counts(counts: Vector) -> Vector:
    for count in counts[~((counts >= 0) & (counts == np.floor(counts)))][:1]:
        text = f"$option must be a law of whole numbers from 0, but it gives {count:.6g}."
        raise OptionError(text, option="horizon")
    if counts.max() > MAX_HORIZON:
        text = f"$option gives {counts.max():,.0f} rows, past the limit of {MAX_HORIZON:,}. Sum "
        raise OutOfRangeError(f"{text}the table by $other first.", option="horizon", other="period")
    return counts


# The rows of a year, from the table's dates


def _rows_a_year(table: LossTable) -> Horizon:
    """A fixed count for evenly spaced rows, and a fitted one for events."""
    if table.period in _PER_YEAR:
        return _fixed_horizon(_PER_YEAR[table.period])
    if table.times is None:
        _refuse_year("the table has no dates")
    if np.isnat(table.times).any():
        _refuse_year(f"some dates are missing or ambiguous, or there are over {MAX_DATED_ROWS:,}")
    days = np.sort((table.times - np.datetime64(0, "D")) / np.timedelta64(1, "D"))
    steps = np.diff(days)
    usual = float(np.median(steps)) if len(steps) else 0.0
    dates = np.floor(days).astype("datetime64[D]")
    working = np.busday_count(dates[:-1], dates[1:])
    # A weekend or a holiday counts as a regular step. A longer gap is missing data.
    is_regular = steps <= max(7, (1 + _STEP_TOLERANCE) * usual)
    if round(usual) == 1 and np.mean(working == 1) >= _REGULAR_SHARE:
        rows = _DAYS_A_YEAR * 5 / 7 / working[is_regular].mean()
    elif usual and np.mean(abs(steps - usual) <= _STEP_TOLERANCE * usual) >= _REGULAR_SHARE:
        rows = _DAYS_A_YEAR / steps[is_regular].mean()
    else:
        return _events_a_year(days)
    if rows < 1 - _STEP_TOLERANCE:
        _refuse_year("its rows are more than a year apart")
    return _fixed_horizon(round(rows))


def _events_a_year(days: Vector) -> Horizon:
    """Poisson, or negative binomial if the yearly counts vary more than that."""
    from scipy import stats

    _refuse_long_gap(np.unique(days))
    # The record is taken to start and end one usual gap beyond its events, but within their years.
    gap = np.ptp(days) / max(len(np.unique(days)) - 1, 1)
    first, last = np.floor(days[[0, -1]]).astype("datetime64[D]").astype("datetime64[Y]")
    edges = np.arange(first, last + 2).astype("datetime64[D]").astype(float)
    shares = np.diff(edges.clip(days[0] - gap, days[-1] + gap)) / np.diff(edges)
    if shares.sum() < _WHOLE_YEAR:
        _refuse_year(f"the table's events span only {np.ptp(days):.0f} days")
    counts, mean = np.histogram(days, edges)[0], len(days) / shares.sum()
    if len(counts) > 2 and not np.ptp(counts) and shares.min() > _WHOLE_YEAR:
        return _fixed_horizon(int(counts[0]))
    pearson = (counts - mean * shares) ** 2 / (mean * shares)
    dispersion = max(pearson.sum() / max(len(counts) - 1, 1), 1)
    law = stats.poisson(mean)
    if dispersion > 1:
        law = stats.nbinom(mean / (dispersion - 1), 1 / dispersion)
    return _random_horizon(law.ppf, math.sqrt(dispersion / len(days)))


def _refuse_long_gap(days: Vector) -> None:
    """A wrong date, or a year that is missing, would count as years without events."""
    order = np.argsort(steps := np.diff(days))
    shorter = np.arange(len(steps))
    usual = (steps[order].cumsum() - steps[order]) / np.maximum(shorter, 1)
    is_long = (steps[order] >= 365) & (steps[order] > _LONG_GAP * usual) & (shorter >= _LONG_GAP)
    for k in order[is_long][-1:]:
        first, last = np.floor(days[k : k + 2]).astype("datetime64[D]")
        _refuse_year(
            f"there is no event between {first} and {last}. If a date is wrong, correct it. If "
            "years are missing, the others give the count"
        )


def _refuse_year(cause: str) -> NoReturn:
    text = f"$setting cannot count the rows of a year, since {cause}. Pass that number instead."
    raise OptionError(text, setting=("horizon", "year"))


# Scenarios of a sum


class Pool(NamedTuple):
    """The m rows from which sums are drawn, as quantile levels stratified in each of c columns."""

    levels: Matrix  # c x m
    shapes: Sequence[tuple[float, float]]  # of each column's lower and upper tail
    amounts: Callable[[Matrix], Matrix]  # turns c x k levels into d x k amounts
    # Gives more levels, unstratified, if it is random which columns are extreme together.
    draw: Callable[[int], Matrix] | None = None


def sum_pools(
    pools: Sequence[Pool], counts: Counts, rng: np.random.Generator, uses_tail_means: bool
) -> Matrix:
    """d x n sums of rows from the pools, `counts[i]` in the i-th. The pools have n rows or more.

    A pool's outermost rows are too coarse for the tail of a sum, which lies far further out. So
    each time that one is used, it gets a fresh level within its stratum. Under heavy tails those
    few rows also decide which risks strike together, so they are taken from a larger pool.
    """
    n, left, uses = len(counts), counts.copy(), max(int(counts.sum()), 1)
    size = float(sum(pool.levels.shape[1] for pool in pools))
    bodies, outer = [], []
    for pool in pools:  # split each into its body and its outer rows
        c, m = pool.levels.shape
        strata = max(int(min(n / uses, _MOST_OUTER) * m / (2 * c)), 1)  # for about n uses
        bodies.append(pool.amounts(pool.levels[:, ~(is_outer := _is_outer(pool.levels, strata))]))
        copies = min(uses // (max(n, 1) * c * _ROWS_A_COPY), _MOST_COPIES)
        may_enlarge = uses_tail_means and min(c, copies) > 1
        if pool.draw and may_enlarge and np.max(pool.shapes) > _HEAVY_SHAPE:
            levels = _outer_of_larger_pool(pool.draw, m, copies, strata * copies)
            outer.append((pool, levels, strata, copies))
        else:
            outer.append((pool, pool.levels[:, is_outer], strata, 1))
    out = np.zeros((len(bodies[0]), n))
    at_once = max(int(max(n, MANY_SCENARIOS) * size / uses), 1)
    # Each scenario draws how many of its rows are outer ones, and the rest come from the bodies.
    for pool, levels, strata, copies in outer:
        count = levels.shape[1]
        for start, stop in pairwise([*range(0, count, at_once * copies), count]):
            hits = rng.binomial(left, (stop - start) / copies / size)
            left, size = left - hits, size - (stop - start) / copies
            scenarios = rng.permutation(np.repeat(np.arange(n), hits))
            resolution = strata * copies, pool.levels.shape[1] * copies
            rows = levels[:, start:stop]
            fresh = _fresh_levels(pool, rows, *resolution, len(scenarios), rng, uses_tail_means)
            if len(scenarios):
                for total, column in zip(out, pool.amounts(fresh), strict=True):
                    total += np.bincount(scenarios, column, n)
    return add_rows(out, np.hstack(bodies), left, rng)


def _is_outer(levels: Matrix, strata: int) -> Flags:
    """The rows that lie in one of the outermost `strata` of any column. A small pool has none."""
    found = np.logical_or.reduce(_is_near_end(levels, strata / levels.shape[1]))
    return found & (np.count_nonzero(found) < found.size / 2)


def _is_near_end(levels: Matrix, share: float) -> Flags:
    return (levels < share) | (levels > 1 - share)


def _outer_of_larger_pool(
    draw: Callable[[int], Matrix], m: int, copies: int, strata: int
) -> Matrix:
    """The outer rows of a pool of `copies` times m, which is never held whole."""
    size = m * copies
    reach = (strata + _DEVIATIONS * (math.sqrt(strata) + _DEVIATIONS)) / size
    blocks = (draw(m * len(part)) for part in np.array_split(range(copies), (copies + 1) // 2))
    rows = np.hstack([x[:, _is_near_end(x, reach).any(axis=0)] for x in blocks])
    for levels in rows:  # only their ranks count
        order = levels.argsort()
        low, high = order[levels[order] < reach], order[levels[order] > 1 - reach][::-1]
        levels[low] = (np.arange(len(low)) + 0.5) / size
        levels[high] = 1 - (np.arange(len(high)) + 0.5) / size
    return rows[:, _is_near_end(rows, strata / size).any(axis=0)]


def _fresh_levels(
    pool: Pool,
    rows: Matrix,
    strata: int,
    m: int,
    n: int,
    rng: np.random.Generator,
    uses_tail_means: bool,
) -> Matrix:
    """n uses of these rows, in turn. Each row's uses are stratified in its outer strata, of m."""
    count = rows.shape[1]
    turns, which = np.divmod(np.arange(n), count)
    uses, places = (n - 1 - which) // count + 1, rng.random(n)
    out = rows.take(rng.permutation(count)[which], axis=1)
    for levels, shapes in zip(out, pool.shapes, strict=True):
        for is_upper, shape in enumerate(shapes):
            stratum = np.floor((1 - levels if is_upper else levels) * m)
            at = np.flatnonzero(stratum < strata)
            place = places[at]
            if uses_tail_means and 0 < shape < 1:
                place[(turns[at] == 0) & (stratum[at] == 0)] = share_beyond_mean(shape)
            chance = (stratum[at] + (turns[at] + place) / uses[at]) / m
            levels[at] = clip_levels(1 - chance if is_upper else chance)
    return out


def add_rows(out: Matrix, rows: Matrix, counts: Counts, rng: np.random.Generator) -> Matrix:
    """Add `counts[i]` random ones of the d x m rows to the i-th scenario, in log(count) steps.

    Each step adds the rows up in random pairs, and gives a sum to the counts that have its bit.
    Every row is used about equally often, so the mean has no error of its own.
    """
    m = rows.shape[1]
    order = rng.permutation(m)  # each rotation of it pairs the rows anew
    for bit in range(int(counts.max(initial=0)).bit_length()):
        receivers = np.flatnonzero(counts >> bit & 1)
        picks = np.resize(np.roll(order, rng.integers(m)), len(receivers))
        partners = np.roll(order, rng.integers(m)) if bit else None
        step = partial(_add_step, out, rows, partners, receivers, picks)
        thread_map(step, range(len(rows)), rows.size)
    return out


def _add_step(
    out: Matrix, rows: Matrix, partners: Counts | None, receivers: Counts, picks: Counts, j: int
) -> None:
    if partners is not None:
        rows[j] += rows[j].take(partners)
    out[j, receivers if len(receivers) < out.shape[1] else slice(None)] += rows[j].take(picks)
