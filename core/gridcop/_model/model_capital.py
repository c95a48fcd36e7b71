"""A risk model's capital: the figures of its scenarios, with intervals for their true values."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridcop._data.messages import option, warn_doubtful
from gridcop._model.description import printout, why_no_interval
from gridcop._model.intervals import Z_90, Interval, interval_scalings, row_intervals, sum_intervals
from gridcop._model.layers import with_lowest_limits
from gridcop._model.sampler import HISTORICAL, Conditions, Sampler, row_totals
from gridcop._model.volatility import volatility_error
from gridcop._risk.capital import FEW_ROWS, capital_of, mean_losses, subtract_means, subtracted_mean
from gridcop.errors import OutOfRangeError
from gridcop.kernels.compiling import Vector
from gridcop.limits import MAX_JOINT_ROWS
from gridcop.records import Capital, LossTable

_PLENTY_OF_ROWS = 1000  # beyond the VaR, from which their standard errors make the interval
_FEW_SCENARIOS = 250  # beyond the VaR, under which the simulation's error counts too


class CapitalOptions(NamedTuple):
    """The checked arguments of `RiskModel.capital`."""

    conditions: Conditions
    level: float
    less_mean: bool
    n: int  # scenarios


def model_capital(
    sampler: Sampler, options: CapitalOptions, rng: np.random.Generator
) -> tuple[Capital, LossTable]:
    """The capital as it is reported, and the scenarios or rows that it was computed from."""
    conditions = options.conditions
    found, scenarios = point_capital(sampler, options, rng)
    found = _with_intervals(found, sampler, conditions)
    resamples_rows = sampler.fit.family == HISTORICAL and conditions.horizon.is_one_row
    if resamples_rows and conditions.is_stressed:
        totals = row_totals(scenarios.losses, sampler.weights) - subtracted_mean(found)
        _warn_of_few_totals(totals, found)
    return replace(found, about=printout(sampler, conditions, found)), scenarios


def point_capital(
    sampler: Sampler, options: CapitalOptions, rng: np.random.Generator
) -> tuple[Capital, LossTable]:
    """`model_capital` without intervals or description."""
    conditions, level, less_mean, n = options
    is_drawn = sampler.needs_scenarios(conditions)
    rows = sampler.draw(n, conditions, rng).T if is_drawn else sampler.rows
    table = replace(sampler.table, losses=rows, with_gaps=None, times=None)
    found = capital_of(table, sampler.weights, level, is_stratified=is_drawn)
    if is_drawn:
        found = _with_infinite_means(found, sampler, conditions)
    if not less_mean:
        return found, table

    unstressed, unstressed_table = found, table
    if conditions.is_stressed:  # the means that are taken off are those without the stress
        plain = CapitalOptions(Conditions(conditions.horizon), level, False, n)
        unstressed, unstressed_table = point_capital(sampler, plain, rng)
    if (has_no_mean := np.isinf(np.asarray(unstressed.standalone_es))).any():
        raise OutOfRangeError(
            "The tail of $name has no finite mean, so $option has none to take off. Give it a "
            "$call with a cap in $other.",
            name=sampler.labels.name(int(has_no_mean.argmax())),
            option="less_mean",
            call="ParetoTail",
            other=option("margins"),
        )
    return subtract_means(found, mean_losses(unstressed_table, sampler.weights)), table


def _with_infinite_means(found: Capital, sampler: Sampler, conditions: Conditions) -> Capital:
    """Scenarios always have a finite mean. Put infinity where the model's tails have none."""
    fit, (_, stress, total_levels) = sampler.fit, conditions
    if total_levels and total_levels[1] < 1:
        return found
    sides = (sampler.weights > 0).astype(int)  # on which each position loses: 1 is the upper tail
    is_open = [stress.get(j, (0, 1))[side] == side for j, side in enumerate(sides)]
    shapes = [law._tail_shapes[side] for law, side in zip(sampler.laws, sides, strict=True)]
    # The risks whose own ES is infinite, and those that make the total's so.
    alone = in_total = (np.array(shapes) >= 1) & is_open & (sampler.gross_weights != 0)
    if not fit.copula_share:
        in_total = alone & np.isin(np.arange(len(alone)), [*fit.user_margins])
    rows_have_none = fit.copula_share < 1 and fit.total_law and fit.total_law._tail_shapes[1] >= 1
    if rows_have_none and not stress and not in_total.any():
        in_total = np.asarray(found.contributions) > 0
    if not (alone | in_total).any():
        return found
    contributions, standalone = np.array(found.contributions), np.array(found.standalone_es)
    contributions[in_total] = standalone[alone | in_total] = math.inf
    return replace(
        found,
        es=math.inf if in_total.any() else found.es,
        mean=math.inf if in_total.any() else found.mean,
        contributions=sampler.labels.each(contributions),
        standalone_es=sampler.labels.each(standalone),
        diversification=math.nan,
    )


def _with_intervals(found: Capital, sampler: Sampler, conditions: Conditions) -> Capital:
    """Add the data's intervals, widened by the errors of the simulation and of the volatility."""
    fit, beyond, horizon = sampler.fit, found.n * (1 - found.level), conditions.horizon
    is_drawn = sampler.needs_scenarios(conditions)
    intervals: Sequence[Interval] | None = None
    figures, errors = (found.var, found.es), (found.var_error, found.es_error)
    if not is_drawn and beyond >= _PLENTY_OF_ROWS:  # `around` adds the standard errors
        intervals = [Interval(figure, figure, figure) for figure in figures]
    elif not is_drawn and found.n > MAX_JOINT_ROWS:
        return found
    elif why_no_interval(fit, conditions) is None:
        intervals = _data_intervals(found, sampler, conditions)
        is_rough = beyond < _FEW_SCENARIOS or not horizon.is_one_row
        errors = errors if is_drawn and beyond > 1 and is_rough else (0.0, 0.0)
        if not horizon.is_one_row:  # its largest rows are stratified, so none decides the ES
            errors = errors[0], min(errors[1], 2 * errors[0])
    if intervals is None:
        return replace(found, var_error=math.nan, es_error=math.nan) if is_drawn else found
    if fit.family == "auto" and fit.margin_kind == "auto":
        # The recommended model's figure is a second estimate, beside that of the totals' tail.
        moved = [*map(Interval.towards, intervals, figures)]
        # A sum rests on the spread of the rows, which the table knows better than any copula.
        intervals = moved if horizon.is_one_row else [*map(Interval.joined, intervals, moved)]
    if fit.volatility is not None:
        share = volatility_error(fit.volatility, horizon)
        errors = math.hypot(errors[0], share * found.var), math.hypot(errors[1], share * found.es)
    var, es = map(Interval.around, intervals, figures, errors)
    es = max(es[0], var[0]), max(es[1], var[1])  # no ES lies below its VaR
    var_error, es_error = ((high - low) / (2 * Z_90) for low, high in (var, es))
    return replace(found, var_interval=var, es_interval=es, var_error=var_error, es_error=es_error)


def _data_intervals(
    found: Capital, sampler: Sampler, conditions: Conditions
) -> Sequence[Interval] | None:
    if sampler.fit.layers:
        return _intervals_under_layers(found, sampler, conditions)
    if not conditions.horizon.is_one_row:
        scale, shifts = sampler.horizon_adjustment(conditions.horizon)
        totals = sampler.totals * scale + shifts @ sampler.weights
        return sum_intervals(totals, found.level, conditions.horizon, found.less_mean)
    intervals, mean = row_intervals(sampler.totals, found.level), subtracted_mean(found)
    return intervals and [Interval(*(end - mean for end in interval)) for interval in intervals]


def _intervals_under_layers(
    found: Capital, sampler: Sampler, conditions: Conditions
) -> list[Interval] | None:
    """From the lightest gross losses that the table allows, to the heaviest with least cover."""
    if not (scalings := interval_scalings(sampler.rows, sampler.gross_weights, sampler.totals)):
        return None
    fit, options = sampler.fit, CapitalOptions(conditions, found.level, found.less_mean, found.n)
    least_cover = fit._replace(layers=with_lowest_limits(fit.layers, sampler.rows))
    samplers = (
        Sampler(sampler.table, sampler.weights, *end)
        for end in zip((fit, least_cover), scalings, strict=True)
    )
    ends = [point_capital(end, options, np.random.default_rng(0))[0] for end in samplers]
    each = zip(*((one.var, one.es) for one in (found, *ends)), strict=True)
    return [Interval(min(figures), figures[0], max(figures)) for figures in each]


def _warn_of_few_totals(totals: Vector, found: Capital) -> None:
    if (count := len(np.unique(totals[totals > found.var]))) < FEW_ROWS:
        text = f"Under the stress, the table has only {count} different totals beyond the VaR, so "
        warn_doubtful(
            f"{text}it and the ES are rough. Read the mean, or lower $option.", option="level"
        )
