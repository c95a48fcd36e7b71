"""Confidence intervals, from how much random halves of the sample disagree.

Halves are drawn without replacement. The ordinary bootstrap repeats rows, and a row that is its
own neighbour makes xi look larger than it is. The interval is then widened for what halves cannot
show: the smoothing in xi, a tied median in Blomqvist's beta, and rare events.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._data.column import Column, warn_if_constant
from gridcop._data.options import check_choice, check_level, check_rng
from gridcop._data.tables import as_pair
from gridcop._docstrings import shared_paragraphs
from gridcop._inference.resampling import block_of_rows, repeat, shuffled, shuffled_blocks
from gridcop._inference.series import block_length
from gridcop._measures.estimator import Estimator
from gridcop._measures.rho import Spearman
from gridcop._measures.table import MEASURE_TABLE, named_estimator
from gridcop._measures.xi_adaptive import Windows, has_wide_ties, windows_of
from gridcop._measures.xi_auto import Auto
from gridcop._ranks.ranking import Ranking, levels_along, rank, restricted
from gridcop._runtime.executors import check_executor
from gridcop._runtime.threads import thread_map
from gridcop.errors import TooFewPairsError
from gridcop.kernels.compiling import Flags
from gridcop.records import ConfidenceInterval

__all__ = ["confidence_interval"]

_Statistic = Callable[[Ranking, Ranking], float]

_SPLITS = 100  # of the sample into halves
_SHUFFLES = 30  # of blocks, to find the xi that autocorrelation alone gives
_FEWEST_PAIRS = 20
_NARROW_WIDTH = 4  # rows: a window this narrow cannot lose its bias by narrowing further
_STEEP_GROWTH = 0.15  # the growth of rank gaps, on doubling a window, that noise no longer hides
_WIDENING_FOR_XI = 1.06  # the halves keep the window's width, so miss the noise of choosing it

# A row is *unusual* in a column if it differs from the commonest value, as a flag's events do.
_FEWEST_UNUSUAL = 8
_MANY_JOINT_ROWS = 10  # from here, halves of the sample show how uncertain their number is


@shared_paragraphs
def confidence_interval(
    x: ArrayLike,
    y: ArrayLike,
    *,
    measure: str = "xi",
    level: float = 0.95,
    block: int | str | None = None,
    rng: int | np.random.Generator | None = None,
    nan_policy: str = "raise",
    executor: Executor | None = None,
) -> ConfidenceInterval:
    """An interval for the population's value of a measure.

    Its width comes from how much random halves of the sample disagree, since the ordinary bootstrap
    fails for xi (Dalitz and others). Without `block` the rows must be independent of each other;
    they may be sorted.

    The interval for xi holds the default estimate. The paper's estimates are biased low under
    strong dependence, and can then lie below it.

    Parameters
    ----------
    $x_explains_y
    measure : {"xi", "rho", "tau", "footrule", "gini", "blomqvist"}, default "xi"
        The measure.
    level : float, default 0.95
        The share of such intervals that should hold the true value.
    $block
    $rng
    $nan_policy
    $executor

    Returns
    -------
    ConfidenceInterval
        ``(low, high)``.

    Raises
    ------
    gridcop.errors.TooFewPairsError
        If there are fewer than 20 pairs, or too few values differ from a column's commonest.
    $autocorrelation_error

    References
    ----------
    * C. Dalitz, J. Arning and S. Goebbels, "A simple bias reduction for Chatterjee's correlation",
      arXiv:2312.15496.

    Examples
    --------
    >>> x, y = gridcop.Clayton(2).sample(1000, rng=0).T  # its tau is 0.5
    >>> low, high = gridcop.confidence_interval(x, y, measure="tau", rng=0)
    >>> low < 0.5 < high
    True
    """
    from scipy.special import stdtrit

    check_choice("measure", measure, [name for name, m in MEASURE_TABLE.items() if m.has_interval])
    level = check_level(level)
    generator, executor = check_rng(rng), check_executor(executor)
    pair = as_pair(x, y, nan_policy)
    if pair is None or warn_if_constant(*pair):
        return ConfidenceInterval(math.nan, math.nan)
    n = len(pair[0].values)
    if n < _FEWEST_PAIRS:
        raise TooFewPairsError(f"An interval needs at least {_FEWEST_PAIRS} pairs, not {n}.")
    rankings = thread_map(lambda column: rank(column.values), pair, n)
    fewest = min(map(_count_unusual, pair, rankings))
    length = block_length(block, pair, rankings)

    # Student's t allows for the few splits, and the few blocks, that estimate the error.
    freedom = 1 / (1 / _SPLITS + 1 / (n // length - 1)) if length else _SPLITS
    critical = -float(stdtrit(freedom, (1 - level) / 2))
    statistic: _Statistic
    bias, least = 0.0, MEASURE_TABLE[measure].least
    if measure == "xi":
        windows = windows_of(*rankings)
        width = max(2, round(windows.width() / 3))
        bias = _smoothing_bias(windows, width)
        statistic, floor = partial(_windowed_xi, type(windows), width), windows.floor(width)
        critical *= _WIDENING_FOR_XI
    else:
        estimator = named_estimator(measure)
        estimator.warn_if_doubtful(n, pair)
        statistic, floor = partial(_of_rankings, estimator), least

    x_sorted, y_sorted = _in_sorted_rows(*rankings)
    first, second = rankings if length else (x_sorted, y_sorted)
    trial = partial(_half_difference, statistic, first, second, length)
    error = math.sqrt(np.nanmean(repeat(trial, _SPLITS, n, generator, "splitting", executor) ** 2))
    estimate = statistic(*rankings)
    if length and measure == "xi":
        by_chance = _xi_of_autocorrelation(statistic, first, second, length, generator)
        estimate -= (1 - estimate) * by_chance
    low, high = _wilson_interval(estimate, critical * error, floor, n)

    if measure == "blomqvist" and (peak := _beta_between_ties(rankings, critical)) is not None:
        ends = _wilson_interval(peak, critical * error, floor, n)
        low, high = min(low, ends[0]), max(high, ends[1])
    informative = n
    if all(map(has_wide_ties, rankings)):  # as with two flags, which few rows may share
        informative = fewest
        if (paired := _with_more_joint_rows(x_sorted, y_sorted, critical, generator)) is not None:
            possible = statistic(x_sorted, paired)
            low, high = min(low, possible), max(high, possible)
            if Spearman().value(*rankings) * Spearman().value(x_sorted, paired) <= 0:
                low = min(low, 0.0)  # on the way there the association changes sign
    # Even a sample in perfect order leaves room for about 3 informative rows that are not.
    low = min(low, 1 + math.log1p(-level) / informative)
    high = max(high, least - math.log1p(-level) / n)
    low, high = max(low, least), min(high + bias, 1.0)
    if measure == "xi":
        default = Auto().value(*rankings)
        low, high = min(low, default), max(high, default)
    return ConfidenceInterval(low, high)


def _of_rankings(estimator: Estimator[Any], *pair: Ranking) -> float:
    return estimator.value(*(estimator.from_ranking(Column("", r.level), r) for r in pair))


def _windowed_xi(kind: type[Windows], width: int, x: Ranking, y: Ranking) -> float:
    return kind(x, y).extrapolated(width)


def _in_sorted_rows(x: Ranking, y: Ranking) -> tuple[Ranking, Ranking]:
    """The same pairs sorted by x and y, so that row order cannot change a seeded interval."""
    return rank(x.level[x.order].astype(np.int64)), rank(levels_along(x, y).astype(np.int64))


def _half_difference(
    statistic: _Statistic, x: Ranking, y: Ranking, length: int | None, rng: np.random.Generator
) -> float:
    """Half the difference of two halves. Its variance is that of the whole sample's statistic."""
    n = len(x.level)
    if length:
        first = block_of_rows(n, length, rng) < n // length // 2
    else:
        first = np.zeros(n, np.bool_)
        first[: n // 2] = True
        first = shuffled(first, rng)
    halves = [restricted((x, y), keep) for keep in (first, ~first)]
    if any(ranking.groups == 1 for half in halves for ranking in half):
        return math.nan
    return (statistic(*halves[0]) - statistic(*halves[1])) / 2


def _wilson_interval(estimate: float, margin: float, floor: float, n: int) -> tuple[float, float]:
    """Wilson's interval on the range from `floor` to 1: noise shrinks towards both ends.

    It holds each value t within `margin` of the estimate, once `margin` is rescaled from the
    estimate to t as the square root of (t - floor)(1 - t).
    """
    span = 1 - floor
    share_of_span = min(max((estimate - floor) / span, 0.0), 1.0)
    noise = max(share_of_span * (1 - share_of_span), margin / span / 2, 1 / n**2)
    k = (margin / span) ** 2 / noise
    middle = (share_of_span + k / 2) / (1 + k)
    half = math.sqrt(k * share_of_span * (1 - share_of_span) + k * k / 4) / (1 + k)
    return floor + span * (middle - half), floor + span * (middle + half)


def _smoothing_bias(windows: Windows, width: int) -> float:
    """How far the estimate may lie below xi only because rows of a window differ in x.

    If y is a function of x, rank gaps grow with the lag, by 5/3 from a width of 2 to one of 4, and
    xi may be 1. Otherwise the loss is at most linear in the mean lag, (width + 1) / 3, and is
    small beside the noise unless the window is narrow or the loss steep.
    """
    if 1 - windows.xi(4) >= 1.5 * (1 - windows.xi(2)):
        return 2.0
    value = windows.xi(width)
    loss = value - windows.xi(2 * width)
    if width > _NARROW_WIDTH and loss < _STEEP_GROWTH * (1 - value):
        return 0.0
    at_no_lag = value + loss * (1 + 1 / width)
    at_no_lag *= 1 + 3 * windows.share / windows.n  # two untied ranks are never less than 1 apart
    return max(at_no_lag - windows.extrapolated(width), 0.0)


def _xi_of_autocorrelation(
    statistic: _Statistic, x: Ranking, y: Ranking, length: int, rng: np.random.Generator
) -> float:
    """What independent series like these would score: rows near in time are near in x and in y."""
    moves = (shuffled_blocks(len(x.level), length, rng) for _ in range(_SHUFFLES))
    return max(float(np.mean([statistic(x, y.moved(places)) for places in moves])), 0.0)


def _beta_between_ties(pair: Sequence[Ranking], critical: float) -> float | None:
    """Beta if each median lay at the edge of its tie group, where chance could have moved it off.

    Beta peaks there, as on an even flag, so a sample falls short on whichever side its median
    lands. None if no median is tied and within `critical` + 1 standard errors of an edge.
    """
    n, below, moved = len(pair[0].level), [], False
    for ranking in pair:
        bounds = ranking.bounds.astype(np.int64)
        cut = bounds[1 + np.abs(bounds[1:-1] - n / 2).argmin()]
        is_near = 1 <= abs(cut - n / 2) <= (critical + 1) * math.sqrt(n) / 2
        shares = np.clip(((cut if is_near else n / 2) - bounds[:-1]) / np.diff(bounds), 0, 1)
        mean = cut / n if is_near else 0.5
        below.append(((shares - mean) / math.sqrt(mean * (1 - mean)))[ranking.level])
        moved |= is_near
    return float(np.sort(below[0] * below[1]).mean()) if moved else None


def _unusual_rows(ranking: Ranking) -> Flags:
    return ranking.level != np.diff(ranking.bounds).argmax()


def _count_unusual(column: Column, ranking: Ranking) -> int:
    """The number of unusual rows. Refuses a column with too few for an interval."""
    if (count := int(np.count_nonzero(_unusual_rows(ranking)))) < _FEWEST_UNUSUAL:
        raise TooFewPairsError(
            f"An interval needs at least {_FEWEST_UNUSUAL} values of {column.name} that differ "
            f"from its commonest, but there are {count}."
        )
    return count


def _with_more_joint_rows(
    x: Ranking, y: Ranking, critical: float, rng: np.random.Generator
) -> Ranking | None:
    """y paired anew, so that as many rows are unusual in both columns as chance allows.

    Their number is taken to the top of its Poisson interval, `critical` standard deviations wide.
    None if there are many such rows already.
    """
    in_x, in_y = _unusual_rows(x), _unusual_rows(y)
    if (joint := np.count_nonzero(in_x & in_y)) >= _MANY_JOINT_ROWS:
        return None
    only_x, only_y = (
        rng.permutation(np.flatnonzero(a & ~b)) for a, b in ((in_x, in_y), (in_y, in_x))
    )
    more = round(critical**2 / 2 + critical * math.sqrt(joint + critical**2 / 4))
    first, second = (rows[: min(more, len(only_x), len(only_y))] for rows in (only_x, only_y))
    levels = y.level.astype(np.int64)
    levels[first], levels[second] = levels[second], levels[first]
    return rank(levels)
