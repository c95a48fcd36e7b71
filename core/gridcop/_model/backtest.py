"""A risk model's forecasts of rows that it has not seen, and the tests of how they fared."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridcop._inputs.containers import refuse_lazy
from gridcop._inputs.labels import Labels
from gridcop._inputs.options import check_whole
from gridcop._model.figures import bare_capital
from gridcop._model.fitting import FEWEST_ROWS, refitted
from gridcop._model.own_rows import totals_of
from gridcop._model.sampler import HISTORICAL, Question, Sampler
from gridcop._model.volatility import Filter, in_time_order
from gridcop._risk.levels import rows_within
from gridcop._runtime.progress import progress_bar
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Flags, Matrix
from gridcop.records import Backtest, LossTable

DEFAULT_LEVEL, DEFAULT_WINDOW = 0.99, 1000

_FITS_A_WINDOW = 5  # so a fit is at most a fifth of a window old
_BEYOND, _SCENARIOS = 200, (20_000, 200_000)  # scenarios beyond the VaR, and the range of all
# Basel's zones end where a right VaR has this chance of at most so many exceedances.
_ZONES = {"green": 0.95, "yellow": 0.9999, "red": math.inf}
_VALUES_AT_ONCE = 2**21


def backtest(
    sampler: Sampler, level: float = DEFAULT_LEVEL, window: Any = DEFAULT_WINDOW
) -> Backtest:
    table, makeup = sampler.table, sampler.makeup
    refuse_lazy(table.losses, "table")
    if makeup.kind == "uniform":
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
    losses, times = (
        totals_of(rows[window:], sampler.weights),
        times if times is None else times[window:],
    )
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
        volatility=makeup.volatility,
    )


def _forecasts(sampler: Sampler, rows: Matrix, level: float, window: int) -> Iterator[Matrix]:
    """The VaR and the ES of the rows after each fit. Between fits only the volatilities move."""
    makeup, weights, rng = sampler.makeup, sampler.weights, np.random.default_rng(1)
    is_historical = makeup.family == HISTORICAL
    step = 1 if is_historical else max(window // _FITS_A_WINDOW, 1)
    n = int(np.clip(_BEYOND / (1 - level), *_SCENARIOS))
    for start in range(window, len(rows), step):
        seen = rows[start - window : min(start + step, len(rows)) - 1]
        path = makeup.volatility and Filter.of(seen, weights, makeup.volatility, window)
        scenarios, has_es = path.rows_before(window) if path else seen[:window], True
        if not is_historical:
            model = refitted(sampler, LossTable(scenarios, sampler.table.labels))
            found, drawn = bare_capital(model, Question(), level, False, n, rng)
            scenarios, has_es = drawn.losses, math.isfinite(found.es)
        totals = totals_of(scenarios, weights)
        if not path or step == 1:
            figures = _figures(totals[None], level).repeat(len(seen) + 1 - window, axis=1)
        else:
            columns, total = (x[window:] / x[window] for x in (path.columns, path.total))
            columns[:, [*makeup.own]] = 1
            # As in `Filter.rows_before`, the total's own filter counts as far as the risks offset.
            moved = np.column_stack([(1 - path.offset) * weights * columns, path.offset * total])
            parts = min(math.ceil(len(moved) * n / _VALUES_AT_ONCE), len(moved))
            series = np.vstack([scenarios.T, totals])
            figures = np.hstack([_figures(x @ series, level) for x in np.array_split(moved, parts)])
        figures[1] += 0 if has_es else math.inf
        yield figures


def _figures(totals: Matrix, level: float) -> Matrix:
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
