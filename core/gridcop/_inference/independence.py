"""Tests of independence: by a limit law where that holds, and otherwise by permutations."""

from __future__ import annotations

import math
import sys
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._data.column import Column, warn_if_constant
from gridcop._data.options import check_rng, check_whole
from gridcop._data.tables import as_pair
from gridcop._docstrings import shared_paragraphs
from gridcop._inference.resampling import repeat, shuffled, shuffled_blocks
from gridcop._inference.series import block_length
from gridcop._measures.estimator import Estimator
from gridcop._measures.table import MEASURE_TABLE, named_estimator
from gridcop._measures.xi_auto import Auto, IndependenceStatistic
from gridcop._ranks.binning import Binning
from gridcop._ranks.ranking import Ranking, groups_along, rank
from gridcop._runtime.executors import check_executor
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Index
from gridcop.kernels.default_xi import has_few_unusual
from gridcop.limits import MAX_PERMUTATIONS
from gridcop.records import IndependenceTest

__all__ = ["independence_test"]

_PERMUTATIONS = 999
_FEWEST_PAIRS = 50  # for a limit law


@shared_paragraphs
def independence_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    measure: str = "xi",
    method: str = "auto",
    permutations: int | None = None,
    block: int | str | None = None,
    rng: int | np.random.Generator | None = None,
    nan_policy: str = "raise",
    executor: Executor | None = None,
) -> IndependenceTest:
    """Test whether x and y are independent.

    A measure with a sign is tested on both sides; for xi, zeta1 and the tails only large values
    count. Without `block` the rows must be independent of each other; they may be sorted.

    Parameters
    ----------
    $x_explains_y
    $measure
    method : str, default "auto"
        The estimator of xi, as in `xi`. The p-value of "auto" comes from whichever of five
        resolutions shows the dependence best, and allows for that choice.
    permutations : int, optional
        How many to draw. By default the limit law is used where it holds (rho, tau and
        "chatterjee", on enough data with few enough ties), and 999 permutations elsewhere. Their
        p-value is never below ``1 / (permutations + 1)``.
    $block
    $rng
    $nan_policy
    $executor

    Returns
    -------
    IndependenceTest
        ``(statistic, pvalue)``: the measure, and the chance of one as extreme under independence.

    Raises
    ------
    $autocorrelation_error

    See Also
    --------
    confidence_interval : The size of the dependence.

    References
    ----------
    * S. Chatterjee, "A new coefficient of correlation", arXiv:1909.10140.

    Examples
    --------
    >>> x = np.arange(50)
    >>> gridcop.independence_test(x, (x - 25) ** 2, rng=0).pvalue
    0.001
    """
    estimator = named_estimator(measure, method=method)
    if permutations is not None:
        permutations = check_whole("permutations", permutations, 1, MAX_PERMUTATIONS)
    generator, executor = check_rng(rng), check_executor(executor)
    pair = as_pair(x, y, nan_policy)
    if pair is None or warn_if_constant(*pair):
        return IndependenceTest(math.nan, math.nan)
    n = len(pair[0].values)
    rankings = thread_map(lambda column: rank(column.values), pair, n)
    statistic = estimator.value(*map(estimator.from_ranking, pair, rankings))
    estimator.warn_if_doubtful(n, pair)
    length = block_length(block, pair, rankings, volatility=not MEASURE_TABLE[measure].signed)
    if permutations is None and length is None:
        pvalue = _asymptotic_pvalue(method if measure == "xi" else measure, statistic, *rankings)
        if pvalue is not None:
            return IndependenceTest(statistic, max(pvalue, sys.float_info.min))
    permutations = permutations or _PERMUTATIONS

    if isinstance(estimator, Auto) and not has_few_unusual(rankings[1].bounds):
        score = IndependenceStatistic(*rankings)
        observed = score(groups_along(*rankings))
        if length:
            trial = partial(_score_in_blocks, score, rankings[0], rankings[1], length)
        else:
            trial = partial(_shuffled_score, score, np.sort(rankings[0].level))
    else:
        first, second = map(estimator.prepare, pair if length else map(_sorted, pair, rankings))
        trial, observed = partial(_shuffled_value, estimator, first, second, n, length), statistic
    values = repeat(trial, permutations, n, generator, "permuting", executor)
    if MEASURE_TABLE[measure].signed:
        values, observed = np.abs(values), abs(observed)
    reached = np.count_nonzero(values >= observed - 1e-12)  # a tie, up to rounding, counts
    return IndependenceTest(statistic, (int(reached) + 1) / (permutations + 1))


def _sorted(column: Column, ranking: Ranking) -> Column:
    """Shuffling starts from sorted columns, so that row order cannot change a seeded p-value."""
    return Column(column.name, column.values[ranking.order], None, column.levels)


def _shuffled_score(score: IndependenceStatistic, groups: Index, rng: np.random.Generator) -> float:
    return score(shuffled(groups, rng))


def _score_in_blocks(
    score: IndependenceStatistic, x: Ranking, y: Ranking, length: int, rng: np.random.Generator
) -> float:
    return score(groups_along(x, y.moved(shuffled_blocks(len(x.level), length, rng))))


def _shuffled_value(
    estimator: Estimator[Any], x: Any, y: Any, n: int, length: int | None, rng: np.random.Generator
) -> float:
    if length:
        return estimator.value(x, y.moved(shuffled_blocks(n, length, rng)))
    if isinstance(x, Binning):  # gives the same pairs as below, and is quicker
        return estimator.value(Binning(shuffled(x.codes, rng), x.classes), y)
    return estimator.value(x, y.moved(shuffled(np.arange(n), rng)))


def _asymptotic_pvalue(name: str, statistic: float, x: Ranking, y: Ranking) -> float | None:
    """From the limit law of a measure or a method of xi. None where only permutations are valid."""
    n = len(x.level)
    if n < _FEWEST_PAIRS:
        return None
    if name == "chatterjee" and x.groups == y.groups == n:
        variance = (n - 2) * (4 * n - 7) / (10 * (n + 1) * (n - 1) ** 2)
        return math.erfc(statistic / math.sqrt(2 * variance)) / 2
    if name in ("rho", "tau") and _near_normal(x, y):
        return _rho_pvalue(statistic, n) if name == "rho" else _tau_pvalue(statistic, x, y)
    return None


def _near_normal(x: Ranking, y: Ranking) -> bool:
    """False if the statistic rests on a few rows, as with rare events, or takes few values."""
    n = len(x.level)
    effective = float(n)
    for ranking in (x, y):
        effective *= min(1.0, 2 * (1 - int(np.diff(ranking.bounds).max()) / n))
    return effective >= _FEWEST_PAIRS * (1 if max(x.groups, y.groups) > 5 else 100)


def _rho_pvalue(rho: float, n: int) -> float:
    from scipy.special import betainc

    return float(betainc((n - 2) / 2, 0.5, (1 - rho) * (1 + rho)))  # Student's t, n - 2 df


def _tau_pvalue(tau: float, x: Ranking, y: Ranking) -> float:
    """From the exact variance of concordant less discordant pairs under permutation."""
    n = float(len(x.level))
    pairs, triples = n * (n - 1), n * (n - 1) * (n - 2)
    untied_pairs = untied_triples = 1.0
    for ranking in (x, y):
        sizes = np.diff(ranking.bounds).astype(np.float64)
        untied_pairs *= pairs - (sizes * (sizes - 1)).sum()
        untied_triples *= triples - (sizes * (sizes - 1) * (sizes - 2)).sum()
    variance = untied_triples / (9 * triples) + untied_pairs / (2 * pairs)
    return math.erfc(abs(tau) * math.sqrt(untied_pairs / (8 * variance)))
