"""`capital`: the value at risk and expected shortfall of a total, and each risk's share."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from gridcop._data.messages import warn_doubtful
from gridcop._data.options import check_flag, check_level, check_number
from gridcop._printing import PER_RISK
from gridcop._risk.loss_table import AS_SCENARIOS, as_loss_table, checked_losses
from gridcop._risk.passes import UNITS_IN_ONE, RowBlock, TailRows, passes_over, sample_rows, select
from gridcop.errors import OutOfRangeError, TooFewPairsError
from gridcop.kernels.compiling import Vector
from gridcop.records import Capital, LossTable

__all__ = ["capital"]

FEW_ROWS = 10  # with fewer beyond the VaR, a result is doubtful

_ROUNDING = 2.0**-51  # how far arithmetic may have moved a level from the fraction that was meant
_FEW_EFFECTIVE = 25  # rows, which leave the mean excess uncertain by a fifth
_RESAMPLE_REACH = 6  # a resample's VaR lies within so many standard deviations of its rank
# The contributions to the VaR come from the rows just below and above it. Their numbers are these
# multiples of the rows beyond it, so that under an exponential tail both means lie equally far off.
_NEAR_BELOW, _NEAR_ABOVE, _MOST_NEAR = 2, 0.8, 10_000
_FEWEST_TIED = 30  # from so many rows at the VaR, they alone give the contributions to it


def capital(
    scenarios: Any, level: float = 0.995, *, weights: Any = None, less_mean: bool = False
) -> Capital:
    """Value at risk (VaR) and expected shortfall (ES) of the total loss, and each risk's share.

    The VaR is the smallest total that a share `level` of the rows stays at or below: at 0.99, the
    99th of 100. The ES is ``VaR + mean(max(total - VaR, 0)) / (1 - level)``. Given observed
    losses rather than scenarios, this is historical simulation.

    Parameters
    ----------
    scenarios : table, column or LossTable
        One row a scenario and one column a risk, or one column of totals. Losses are positive,
        and none may be missing or infinite. Dates, identifiers and totals are left out, as by
        `loss_table`. A Dask DataFrame or array gives the same result in bounded memory, usually in
        four passes.
    level : float, default 0.995
        Strictly between 0 and 1.
    weights : float, sequence, dict or pandas.Series, optional
        What each risk is multiplied by: negative for a short position, and 1 by default. A dict or
        Series is matched by label or, failing that, by position, and names every risk. A column
        that has a weight is a risk, whatever it looks like. One number stands for all the risks,
        and says that doubtful columns are among them.
    less_mean : bool, default False
        Give every figure less its mean, as Solvency II does.

    Returns
    -------
    Capital
        The figures of the total, their standard errors, and the figures of each weighted risk.

    Raises
    ------
    gridcop.errors.TableError
        If a column or a row may be no loss, such as a limit or a subtotal.

    Warns
    -----
    DoubtfulResultWarning
        If fewer than 10 rows lie beyond the VaR, if `level` is below 1/2, or if a few rows decide
        the ES.

    See Also
    --------
    fit_model : From a table of observed losses to capital, with intervals.
    var_bounds : The best and the worst VaR that any dependence could give.

    Notes
    -----
    A risk's contribution is Euler's: its mean loss over the worst ``1 - level`` of the rows. Rows
    tied at the VaR share evenly what the rows beyond it leave of that tail. Its contribution to the
    VaR is interpolated between its means over the rows just below the VaR and just above it.

    The standard errors are for independent rows, and say nothing of errors in the model.
    `var_error` is the VaR's spread over all resamples of the rows. `es_error` is that of the mean
    in the formula above; it is too low if the tail is so heavy as to have no variance.

    Each row is added up from left to right, and sums over rows are exact. So row order, memory
    layout, chunks and threads change no bit of the result.

    References
    ----------
    Acerbi and Tasche (2002), "On the coherence of expected shortfall", Journal of Banking and
    Finance 26, 1487-1503.

    Tasche (2007), "Euler allocation: theory and practice".

    Examples
    --------
    >>> losses = {"fire": np.arange(1000), "flood": np.arange(1000) % 100 * 5}
    >>> result = gridcop.capital(losses, 0.99)
    >>> result.var, result.es
    (1434.0, 1467.0)
    >>> result.contributions.tolist()
    [994.5, 472.5]
    """
    level = check_var_level(level)
    less_mean = check_flag("less_mean", less_mean)
    table, weights = as_loss_table(scenarios, AS_SCENARIOS, weights)
    found = capital_of(table, weights, level)
    return subtract_means(found, mean_losses(table, weights)) if less_mean else found


def capital_of(
    losses: LossTable, weights: Vector, level: float, is_stratified: bool = False
) -> Capital:
    """Of checked arguments. Stratified scenarios are spared the warnings about a sample."""
    values, labels = checked_losses(losses, "scenarios")
    table = passes_over(values, weights)
    sample = sample_rows(table, labels.size)
    n, within = sample.n, rows_within(level, sample.n)
    rank, tail = math.ceil(within), n - within

    # The ranks that the VaR's standard error needs, and the wider range for its contributions.
    reach = math.ceil(_RESAMPLE_REACH * (math.sqrt(within * tail / n) + 1))
    around = range(max(rank - reach, 1), min(rank + reach, n) + 1)
    below, above = (
        max(reach, math.ceil(k * min(float(tail), _MOST_NEAR))) for k in (_NEAR_BELOW, _NEAR_ABOVE)
    )
    near = range(max(rank - below, 1), min(rank + above, n) + 1)

    series, grand_total = select(table, sample, rank, near, labels)
    *standalone, es = (Fraction(one.var) + one.excess / (tail * UNITS_IN_ONE) for one in series)
    undiversified = sum(standalone)
    window, var, excess = series[-1]
    unit = max(float(es) / 2 - var / 2, math.ulp(var))  # about the size of an excess
    rows = table.run(RowBlock.tail, window[0], var, window[-1], unit)
    beyond = rows.beyond.n
    tail_sums = rows.beyond.sums + rows.at.sums * ((tail - beyond) / rows.at.n)

    window = window[around[0] - near[0] :][: len(around)]
    var_error = _var_error(window, around, rank, n) if n > 1 else math.nan
    es_error = var_error  # with no row beyond it, the VaR is the ES
    if beyond:
        squares = Fraction(rows.squares, UNITS_IN_ONE)
        about_mean = squares - (excess / Fraction(unit) / UNITS_IN_ONE) ** 2 / n
        es_error = unit * math.sqrt(max(float(about_mean * n / (n - 1) / tail**2), 0))
        if not is_stratified:
            _warn_of_outliers(beyond, float(1 - about_mean / squares) * n)

    if not is_stratified:
        _warn_of_few_rows(beyond, rank, n)
    elif n - rank < FEW_ROWS:
        text = f"Only {n - rank} of {n:,} scenarios lie beyond the VaR, so the figures are rough. "
        warn_doubtful(f"{text}Raise $option.", option="scenarios")
    return Capital(
        var=var,
        es=float(es),
        mean=grand_total / (n * UNITS_IN_ONE),
        var_error=var_error,
        es_error=es_error,
        contributions=labels.each((tail_sums / (tail * UNITS_IN_ONE)).astype(float)),
        standalone_var=labels.each(np.array([one.var for one in series[:-1]])),
        standalone_es=labels.each(np.array(standalone, float)),
        diversification=_diversification(es, undiversified),
        level=level,
        n=n,
        labels=labels.names,
        left_out=losses.left_out,
        var_contributions=labels.each(_var_contributions(rows)),
    )


def check_var_level(level: Any) -> float:
    if isinstance(level, np.float32):
        level = float(str(level))  # 0.99, and not 0.99000001
    if 1 < (value := check_number("level", level)) < 100:
        text = (
            "$option must lie strictly between 0 and 1, not $value. For $percent %, pass $setting."
        )
        meant = "level", round(value / 100, 14)
        raise OutOfRangeError(
            text, option="level", value=level, percent=f"{value:.12g}", setting=meant
        )
    if check_level(value) < 1 / 2:
        warn_doubtful(
            "$option is $value, so most losses exceed this VaR. For the worst $percent % of "
            "them, pass $setting.",
            option="level",
            value=value,
            percent=f"{100 * value:.12g}",
            setting=("level", round(1 - value, 14)),
        )
    return value


def rows_within(level: float, n: int) -> Fraction:
    """level * n, whole if it is so but for rounding. The VaR's rank, from 1, is its ceiling."""
    if n == 0:
        raise TooFewPairsError("$name has no rows. Pass one for each scenario.", name="scenarios")
    rows = Fraction(repr(level)) * n
    whole = round(rows)
    return Fraction(whole) if 0 < whole < n and abs(rows - whole) <= _ROUNDING * n else rows


def mean_losses(losses: LossTable, weights: Vector) -> Vector:
    """The mean of each weighted risk."""
    table = passes_over(checked_losses(losses, "scenarios").values, weights)
    rows = table.run(RowBlock.between, -np.inf, np.inf)
    return np.array([one / (rows.n * UNITS_IN_ONE) for one in rows.sums])


def subtract_means(found: Capital, means: Vector) -> Capital:
    """Every figure less its mean. `means` are those of the weighted risks."""
    mean, each = math.fsum(means), {name: getattr(found, name) - means for name in PER_RISK}
    var, es = found.var - mean, found.es - mean
    saved = _diversification(es, math.fsum(each["standalone_es"]))
    return replace(found, var=var, es=es, mean=mean, diversification=saved, less_mean=True, **each)


def subtracted_mean(found: Capital) -> float:
    """What has been taken off the total's figures."""
    return found.mean if found.less_mean else 0.0


def _diversification(es: Fraction | float, undiversified: Fraction | float) -> float:
    return max(float(1 - es / undiversified), 0.0) if undiversified > 0 else math.nan


def _var_contributions(rows: TailRows) -> Vector:
    """The mean rows just below and just above the VaR, interpolated so as to sum to it."""
    groups = rows.at, rows.at + rows.below, rows.at + rows.above
    at, low, high = (group.sums * Fraction(1, group.n * UNITS_IN_ONE) for group in groups)
    if rows.at.n < _FEWEST_TIED and high.sum() > low.sum():
        at = low + (high - low) * ((at.sum() - low.sum()) / (high.sum() - low.sum()))
    return at.astype(float)


def _var_error(totals: Vector, ranks: range, rank: int, n: int) -> float:
    """The bootstrap's standard error, with no draws. It needs no density, so ties do no harm.

    A resample's VaR is at most the total of rank i with a chance that is a beta cdf at i / n.
    """
    from scipy.special import betainc

    at_most = betainc(rank, n - rank + 1, np.arange(ranks[0], ranks[-1]) / n)
    chances = np.diff(at_most, prepend=0, append=1).clip(0)
    gaps = totals - totals[rank - ranks[0]]
    return float(np.hypot.reduce(np.sqrt(chances) * (gaps - (chances * gaps).sum())))


def _warn_of_outliers(beyond: int, effective: float) -> None:
    """`effective` is the number of equal excesses that would have the same sum and squares."""
    if beyond >= FEW_ROWS**2 and effective < min(beyond / FEW_ROWS, _FEW_EFFECTIVE):
        warn_doubtful(
            f"A few of the {beyond:,} rows beyond the VaR decide the ES, as in a tail with no "
            "finite mean or variance. Do not rely on the ES or its error: use the VaR, or cap "
            "the losses."
        )


def _warn_of_few_rows(beyond: int, rank: int, n: int) -> None:
    if beyond >= FEW_ROWS:
        return
    text = f"The VaR is exceeded in {f'only {beyond}' if beyond else 'none'} of {n:,} rows, so "
    if n - rank < FEW_ROWS:
        text += "it and the ES are rough, and so are their errors. Use more rows, or lower $option."
    else:
        text += "the ES says little more: the others in the tail tie with it. Unless the total has "
        text += "a cap, use more rows, or lower $option."
    warn_doubtful(text, option="level")
