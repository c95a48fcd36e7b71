"""Tests of independence."""

from __future__ import annotations

import math
import sys
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._engine.binning import Binning
from gridcop._engine.ranking import Ranking, rank
from gridcop._estimators.auto import Auto, Evidence, groups_along
from gridcop._estimators.base import Estimator
from gridcop._inference.null_laws import asymptotic_pvalue
from gridcop._inference.resampling import repeat
from gridcop._inference.series import block_length, shuffled_blocks
from gridcop._inference.shuffling import shuffled
from gridcop._inputs import Column, as_pair
from gridcop._inputs.options import check_rng, check_whole
from gridcop._inputs.warnings import warn_if_constant
from gridcop._measures.table import MEASURE_TABLE, named_estimator
from gridcop._runtime.executors import check_executor
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Index
from gridcop.kernels.default_xi import has_few_unusual
from gridcop.limits import MAX_PERMUTATIONS
from gridcop.records import IndependenceTest

__all__ = ["independence_test"]

_PERMUTATIONS = 999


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
    x : array_like
        The explaining column: numbers, booleans, dates or ordered categories.
    y : array_like
        The explained column, as long as `x`.
    measure : str, default "xi"
        "xi", "rho", "tau", "lambda_lower", "lambda_upper", "zeta1", "footrule", "gini" or
        "blomqvist".
    method : str, default "auto"
        The estimator of xi, as in `xi`. The p-value of "auto" comes from whichever of five
        resolutions shows the dependence best, and allows for that choice.
    permutations : int, optional
        How many to draw. By default the limit law is used where it holds (rho, tau and
        "chatterjee", on enough data with few enough ties), and 999 permutations elsewhere. Their
        p-value is never below ``1 / (permutations + 1)``.
    block : int or "auto", optional
        For rows in order of time: keep runs of this many together. "auto" chooses the length from
        the autocorrelations. 1 says that the rows are independent, however they look.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. Without one, each call draws afresh.
    nan_policy : {"raise", "omit", "propagate"}, default "raise"
        What a missing value does: raise an error, drop its pair, or make the result NaN.
    executor : concurrent.futures.Executor or Dask client, optional
        Runs the work, in place of this process's threads. The result is the same.

    Returns
    -------
    IndependenceTest
        ``(statistic, pvalue)``: the measure, and the chance of one as extreme under independence.

    Raises
    ------
    gridcop.errors.OptionError
        If both columns are autocorrelated and `block` is missing or too short, or if they
        wander too slowly for any block, as prices do.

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
    estimator.examine(n, pair)
    length = block_length(block, pair, rankings, sizes=not MEASURE_TABLE[measure].signed)
    if permutations is None and length is None:
        pvalue = asymptotic_pvalue(method if measure == "xi" else measure, statistic, *rankings)
        if pvalue is not None:
            return IndependenceTest(statistic, max(pvalue, sys.float_info.min))
    permutations = permutations or _PERMUTATIONS

    if isinstance(estimator, Auto) and not has_few_unusual(rankings[1].bounds):
        evidence = Evidence(*rankings)
        observed = evidence(groups_along(*rankings))
        if length:
            trial = partial(_evidence_in_blocks, evidence, rankings[0], rankings[1], length)
        else:
            trial = partial(_shuffled_evidence, evidence, np.sort(rankings[0].level))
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


def _shuffled_evidence(evidence: Evidence, groups: Index, rng: np.random.Generator) -> float:
    return evidence(shuffled(groups, rng))


def _evidence_in_blocks(
    evidence: Evidence, x: Ranking, y: Ranking, length: int, rng: np.random.Generator
) -> float:
    return evidence(groups_along(x, y.moved(shuffled_blocks(len(x.level), length, rng))))


def _shuffled_value(
    estimator: Estimator[Any], x: Any, y: Any, n: int, length: int | None, rng: np.random.Generator
) -> float:
    if length:
        return estimator.value(x, y.moved(shuffled_blocks(n, length, rng)))
    if isinstance(x, Binning):  # the same pairs, with no list of places between
        return estimator.value(Binning(shuffled(x.codes, rng), x.classes), y)
    return estimator.value(x, y.moved(shuffled(np.arange(n), rng)))
