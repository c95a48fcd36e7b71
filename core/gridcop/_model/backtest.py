"""A risk model's forecasts of rows that it has not seen, and the tests of how they fared."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridcop._data.containers import refuse_lazy
from gridcop._data.labels import Labels
from gridcop._data.options import check_whole
from gridcop._model.fitting import FEWEST_ROWS, refitted
from gridcop._model.model_capital import CapitalOptions, point_capital
from gridcop._model.sampler import HISTORICAL, Conditions, ModelFit, Sampler, row_totals
from gridcop._model.volatility import VolatilityFilter, in_time_order
from gridcop._risk.capital import rows_within
from gridcop._runtime.progress import progress_bar
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Flags, Matrix, Vector
from gridcop.records import Backtest, LossTable

DEFAULT_LEVEL, DEFAULT_WINDOW = 0.99, 1000

_FITS_A_WINDOW = 5  # so a fit is at most a fifth of a window old
_SCENARIOS_BEYOND_VAR = 200  # wanted of each fit
_SCENARIO_RANGE = (20_000, 200_000)  # for each fit
# Basel's zones end where a right VaR has this chance of at most so many exceedances.
_ZONES = {"green": 0.95, "yellow": 0.9999, "red": math.inf}
_VALUES_AT_ONCE = 2**21


def run_backtest(
    sampler: Sampler, level: float = DEFAULT_LEVEL, window: Any = DEFAULT_WINDOW
) -> Backtest:
    table, fit = sampler.table, sampler.fit
    refuse_lazy(table.losses, "table")
    if fit.margin_kind == "uniform":
        raise OptionError("$setting forecasts no amounts.", setting=("margins", "uniform"))
    if (window := check_whole("window", window, FEWEST_ROWS)) >= len(table.losses):
        raise OutOfRangeError(
            f"$option is {window:,}, but the table has only {len(table.losses):,} rows, so none is "
            "left to forecast. Pass a shorter one.",
            option="window",
        )
    rows, times = in_time_order(table, "A backtest")
    forecasts = []
    with progress_bar(total=len(rows) - window, desc="forecasting", unit=" rows") as bar:
        for figures in _forecasts(sampler, rows, level, window):
            forecasts.append(figures)
            bar.update(figures.shape[1])
    var, es = np.hstack(forecasts)
    losses = row_totals(rows[window:], sampler.weights)
    times = None if times is None else times[window:]
    hits = losses > var
    kupiec, independence = _kupiec(hits, 1 - level), _christoffersen(hits)
    index = range(window, len(rows)) if times is None else times
    series = Labels(len(hits), tuple(index), table.library).each
    return Backtest(
        exceedances=int(hits.sum()),
        expected=float(len(hits) - rows_within(level, len(hits))),
        kupiec_pvalue=kupiec,
        independence_pvalue=independence,
        passed=min(kupiec, independence) > Backtest._TEST_SIZE,
        traffic_light=_traffic_light(hits[-Backtest._BASEL_ROWS :], 1 - level),
        var=series(var),
        es=series(es),
        losses=series(losses),
        times=times,
        level=level,
        window=window,
        volatility=fit.volatility,
    )


def _forecasts(sampler: Sampler, rows: Matrix, level: float, window: int) -> Iterator[Matrix]:
    """The VaR and the ES of the rows after each fit. Between fits only the volatilities move."""
    fit, weights, rng = sampler.fit, sampler.weights, np.random.default_rng(1)
    is_historical = fit.family == HISTORICAL
    step = 1 if is_historical else max(window // _FITS_A_WINDOW, 1)
    n = int(np.clip(_SCENARIOS_BEYOND_VAR / (1 - level), *_SCENARIO_RANGE))
    for start in range(window, len(rows), step):
        seen = rows[start - window : min(start + step, len(rows)) - 1]
        filtered = fit.volatility and VolatilityFilter.of(seen, weights, fit.volatility, window)
        scenarios, has_es = filtered.rows_before(window) if filtered else seen[:window], True
        if not is_historical:
            model = refitted(sampler, LossTable(scenarios, sampler.table.labels))
            found, drawn = point_capital(model, CapitalOptions(Conditions(), level, False, n), rng)
            scenarios, has_es = drawn.losses, math.isfinite(found.es)
        totals = row_totals(scenarios, weights)
        if not filtered or step == 1:
            figures = _var_and_es(totals[None], level).repeat(len(seen) + 1 - window, axis=1)
        else:
            figures = _at_later_volatilities(scenarios, totals, filtered, window, fit, level)
        figures[1] += 0 if has_es else math.inf
        yield figures


def _at_later_volatilities(
    scenarios: Matrix,
    totals: Vector,
    filtered: VolatilityFilter,
    window: int,
    fit: ModelFit,
    level: float,
) -> Matrix:
    """The VaR and the ES of the scenarios, rescaled to the volatilities of each row to forecast."""
    columns, total = (x[window:] / x[window] for x in (filtered.columns, filtered.total))
    columns[:, [*fit.user_margins]] = 1
    # As in `rows_before`, the total's own filter counts as far as the risks offset each other.
    offset = filtered.offset
    factors = np.column_stack([(1 - offset) * filtered.weights * columns, offset * total])
    parts = min(math.ceil(len(factors) * len(totals) / _VALUES_AT_ONCE), len(factors))
    series = np.vstack([scenarios.T, totals])
    return np.hstack([_var_and_es(x @ series, level) for x in np.array_split(factors, parts)])


def _var_and_es(totals: Matrix, level: float) -> Matrix:
    """The VaR and the ES of each row of totals."""
    within = rows_within(level, n := totals.shape[1])
    top = np.partition(totals, math.ceil(within) - 1)[:, math.ceil(within) - 1 :]
    return np.array([top[:, 0], top[:, 0] + (top - top[:, :1]).sum(axis=1) / float(n - within)])


def _traffic_light(hits: Flags, chance: float) -> str:
    from scipy.special import bdtr

    at_most = bdtr(hits.sum(), len(hits), chance) if hits.any() else 0.0
    return next(zone for zone, end in _ZONES.items() if at_most < end)


def _kupiec(hits: Flags, chance: float) -> float:
    return _pvalue(_log_likelihood(hits) - _log_likelihood(hits, chance))


def _christoffersen(hits: Flags) -> float:
    before, after = hits[:-1], hits[1:]
    apart = _log_likelihood(after[before]) + _log_likelihood(after[~before])
    return _pvalue(apart - _log_likelihood(after))


def _log_likelihood(hits: Flags, chance: float | None = None) -> float:
    """At this chance of a hit, or else at the likeliest."""
    from scipy.special import xlogy

    k, n = int(hits.sum()), len(hits)
    chance = k / max(n, 1) if chance is None else chance
    return float(xlogy(k, chance) + xlogy(n - k, 1 - chance))


def _pvalue(gain: float) -> float:
    """Of a likelihood ratio with one degree of freedom."""
    return math.erfc(math.sqrt(max(gain, 0)))
