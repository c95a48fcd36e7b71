"""`var_bounds`: the best and the worst value at risk over all copulas, by rearrangement."""

import math
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from gridcop._data.containers import refuse_lazy
from gridcop._data.messages import warn_doubtful
from gridcop._data.reals import refuse_row
from gridcop._ranks.ranking import rank
from gridcop._risk.capital import FEW_ROWS, check_var_level, rows_within
from gridcop._risk.loss_table import UNWEIGHTED_SCENARIOS, as_loss_table, checked_losses
from gridcop._runtime.threads import thread_map
from gridcop.errors import OutOfRangeError
from gridcop.kernels.compiling import Matrix
from gridcop.records import LossTable, VarBounds

__all__ = ["var_bounds"]

_FINE_ROWS = 8192  # a shorter block is also tried with its rows split, up to this many
_VALUES_IN_STARTS = 2**17  # values in all the random starts of one block together
_MOST_STARTS = 100
_MOST_SWEEPS = 100
_TOLERANCE = 1e-6  # stop when a sweep gains less than this share of the gain over comonotone risks


def var_bounds(scenarios: Any, level: float = 0.995) -> VarBounds:
    """The best and the worst value at risk (VaR) of the total, whatever the dependence.

    Each column keeps its empirical law, and how the rows pair the values plays no part. The VaR
    is that of `capital`.

    Parameters
    ----------
    scenarios : table or LossTable
        One column of losses, or of equally likely quantiles, for each risk. Losses are positive,
        and none may be missing or infinite. Of a known law, pass the quantiles at
        ``(i + 0.5) / n``: those at ``i / (n + 1)`` cut its tail short. Dates, identifiers and
        totals are left out, and a doubtful column raises, as in `loss_table`.
    level : float, default 0.995
        Strictly between 0 and 1.

    Returns
    -------
    VarBounds
        A named tuple of `best` and `worst`.

    Warns
    -----
    DoubtfulResultWarning
        If the tail has fewer than 10 rows, or if `level` is below 1/2.

    See Also
    --------
    capital : The VaR under the dependence that the rows have.

    Notes
    -----
    The rearrangement algorithm sorts one column after another against the sum of the others. On
    the columns' largest values that raises the least total, which is the worst VaR; on the rest
    it lowers the greatest, which is the best. Short blocks get several seeded starts, and are also
    tried with each row split into equal parts, as a copula may split them.

    For two risks the result is exact. For more it is a search: some copula attains each figure,
    so the true range can only be wider, and is seldom so by much.

    References
    ----------
    Embrechts, Puccetti and Rüschendorf (2013), "Model uncertainty and VaR aggregation".

    Examples
    --------
    >>> losses = np.arange(1, 1001)
    >>> gridcop.var_bounds({"fire": losses, "flood": losses}, 0.95)
    VarBounds(best=951.0, worst=1950.0)
    """
    level = check_var_level(level)
    refuse_lazy(scenarios.losses if isinstance(scenarios, LossTable) else scenarios, "scenarios")
    losses = checked_losses(as_loss_table(scenarios, UNWEIGHTED_SCENARIOS)[0], "scenarios")
    n = len(losses.values)
    within = rows_within(level, n)
    columns = np.array(losses.values.T, order="C")
    thread_map(np.ndarray.sort, list(columns), columns.size)
    if not np.isfinite(ends := columns[:, [0, -1]]).all():
        first = int(np.isfinite(losses.values).all(axis=1).argmin())
        refuse_row(first, losses.values[first], losses.labels)
    if not math.isfinite(2 * sum(np.abs(ends).max(axis=1).tolist())):
        text = "$name has totals too large for a float. Use a larger unit."
        raise OutOfRangeError(text, name="scenarios")
    if (beyond := n - math.ceil(within)) < FEW_ROWS:
        warn_doubtful(
            f"The tail holds only {beyond} of {n:,} rows, so the bounds rest on a few values of "
            "each column. Use more rows, or lower $option.",
            option="level",
        )
    best, worst = (_bound(columns, within, sign) for sign in (-1, 1))
    return VarBounds(best + 0.0, worst + 0.0)


def _bound(columns: Matrix, within: Fraction, sign: int) -> float:
    """The worst VaR of sorted columns if `sign` is 1, and the best if it is -1."""
    d, n = columns.shape
    if d < 3:  # opposite orders are the optimum
        block = _tail_block(columns, within, sign, 1)
        return sign * float((block[0] + block[1:, ::-1].sum(axis=0)).min())
    attempts = []
    for parts in {1, _FINE_ROWS // math.ceil(n - within if sign > 0 else within) or 1}:
        block = _tail_block(columns, within, sign, parts)
        starts = min(max(_VALUES_IN_STARTS // block.size, 1), _MOST_STARTS)
        attempts += [(block, seed) for seed in range(starts)]
    size = max(block.size for block, _ in attempts)
    return sign * max(thread_map(lambda attempt: _least_total(*attempt), attempts, size))


def _tail_block(columns: Matrix, within: Fraction, sign: int, parts: int) -> Matrix:
    """The values from the VaR's rank upwards, or those downwards negated, each in `parts` parts."""
    place = math.ceil(within * parts) - 1
    places = np.arange(place, columns.shape[1] * parts if sign > 0 else -1, sign)
    block = columns.take(places // parts, axis=1)
    block *= sign
    return block


def _least_total(block: Matrix, seed: int) -> float:
    """The least total, made as great as rearranging can. Each row of `block` is a risk, sorted."""
    risks = np.random.default_rng(seed).permuted(block, axis=1, out=np.empty(block.shape))
    totals = reduce(np.add, risks)
    floor, least = block[:, 0].sum(), -np.inf
    for _ in range(_MOST_SWEEPS):
        for risk, values in zip(risks, block, strict=True):
            others = totals - risk
            risk[rank(others).order] = values[::-1]
            totals = others + risk
        totals = reduce(np.add, risks)  # afresh, without drift, and in the order of `capital`
        gain, least = totals.min() - least, max(least, totals.min())
        if gain <= _TOLERANCE * max(least - floor, 0):
            break
    return float(least)
