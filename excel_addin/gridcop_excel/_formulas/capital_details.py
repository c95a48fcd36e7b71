"""Worksheet functions on what lies behind a capital: its risks, its distribution, its record."""

import math
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

import gridcop

from .._sheet import results
from .._sheet.areas import Area
from .._sheet.cells import Block, Cell, FormulaError, Result
from .._sheet.data import Numbers
from .._sheet.losses import LossRange
from .._sheet.options import read_list, read_number
from .._sheet.per_risk import stress_of, weighted
from . import captions
from .capital import DRAWING, LOSSES, MODEL, MODEL_OPTIONS, STRESS, VAR_LEVEL
from .catalogue import Argument, formula
from .models import DEFAULT_LEVEL, Model, most_risks

_LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999)
_BINS, _OUTSIDE = 40, 0.003  # at most this share of the totals is beyond each end of the even bins
_ROUND_STEPS = (1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10)
_DAY_ZERO = np.datetime64("1899-12-30")

LEVELS = Argument(
    "levels",
    "The levels of the percentiles: one, or a row or column. By default 0.01 to 0.999.",
    read_list,
    _LEVELS,
)
WINDOW = Argument("window", "How many rows each fit sees. By default 1,000.", read_number, None)


@formula(LOSSES, VAR_LEVEL, *MODEL, *DRAWING, STRESS, MODEL_OPTIONS, example="A:F, 0.995")
def cop_contributions(
    table: LossRange,
    level: float,
    family: str,
    weights: Area | None,
    margins: str,
    n: Any,
    seed: Any,
    given: Block | None,
) -> Result:
    """Each risk's share of the VaR and ES of COP_CAPITAL, and its mean, also under a stress.

    The columns are `Risk`, `Contribution to VaR`, `Contribution to ES`, `Stand-alone VaR`,
    `Stand-alone ES`, `Mean` and `Warning`. Figures are after the weights. Row 2 is `Total`, with
    the VaR, the ES, the other sums and any warning. A row for each risk follows. Blank rows make
    them as many as the range has columns, so that the result keeps its size when a risk is added.

    With a row `total`, 0.995, 1 in `given`, `Mean` says what each risk loses when the total is in
    its worst 0.5 %.
    """
    losses = weighted(table, weights, most_risks(family))
    model, stress = Model(losses, family, margins, n, seed), stress_of(losses, given)
    found, doubts = model.capital(level, stress)
    means = model.scenarios_of(found, stress).mean(axis=0) * losses.weights
    means[np.isinf(found.standalone_es)] = math.inf  # scenarios always have a mean
    columns = found.var_contributions, found.contributions, found.standalone_var
    each = np.column_stack([*columns, found.standalone_es, means]) + 0.0
    figures = results.matrix(np.vstack([[found.var, found.es, *each[:, 2:].sum(axis=0)], each]))
    headings: list[Cell] = ["Risk", "Contribution to VaR", "Contribution to ES"]
    rows = [[*headings, "Stand-alone VaR", "Stand-alone ES", "Mean", "Warning"]]
    for name, row in zip(["Total", *losses.names], figures, strict=True):
        rows.append([captions.fitted([name]), *row])
    rows[1].append(captions.fitted(doubts))
    return results.padded(rows + [[]] * (losses.widths[0] - len(each)))


@formula(LOSSES, LEVELS, *MODEL, *DRAWING, MODEL_OPTIONS, example="A:F")
def cop_distribution(
    table: LossRange, levels: list[float], family: str, weights: Area | None, *simulation: Any
) -> Result:
    """Percentiles and a histogram of the total loss, in the scenarios of COP_CAPITAL.

    Two tables stand side by side under a row of headings. `Level` and `Percentile` give the VaR at
    each level. `From`, `To` and `Share` give 40 bins, each with the share of totals from its lower
    end to just under its upper one. The bins have one round width, but the first and the last
    stretch to take in all other totals.
    """
    losses = weighted(table, weights, most_risks(family))
    model = Model(losses, family, *simulation)
    found = model.capital(DEFAULT_LEVEL).value
    totals = np.zeros(found.n)
    for weight, column in zip(losses.weights, model.scenarios_of(found).T, strict=True):
        totals += weight * column  # in the core's order, for its bits
    totals -= found.mean if found.less_mean else 0
    scenarios = gridcop.LossTable(totals[:, None])
    percentiles = [[level, gridcop.capital(scenarios, level).var] for level in levels]
    edges = _edges(totals)
    shares = np.histogram(totals, edges)[0] / len(totals)
    bins = results.matrix(np.column_stack([edges[:-1], edges[1:], shares]))
    rows: list[list[Cell]] = [["Level", "Percentile", "From", "To", "Share"]]
    rows += [
        [*(left or ["", ""]), *(right or [])] for left, right in zip_longest(percentiles, bins)
    ]
    return results.padded(rows)


def _edges(totals: Numbers) -> Numbers:
    low, high = np.quantile(totals, [_OUTSIDE, 1 - _OUTSIDE])
    least = ((high - low) or np.ptp(totals) or abs(low) or 1) / (_BINS - 2)
    least = max(least, 1e-12 * max(abs(low), abs(high)))
    power = math.floor(math.log10(least))
    step = next((s for s in _ROUND_STEPS if s * 10.0**power >= least), _ROUND_STEPS[-1])
    first = math.floor(low / (step * 10.0**power))
    edges = np.array([float(f"{(first + k) * step:.1f}e{power}") for k in range(_BINS + 1)])
    edges[0], edges[-1] = min(edges[0], totals.min()), max(edges[-1], totals.max())
    return edges


def _stopped(stop: FormulaError, table: Block) -> Result:
    """Two rows, since a range of fixed size would repeat a single one."""
    first, *rest = captions.continued([f"Stop: {captions.stop(stop)}"])
    return [[first, stop.error, *rest], ["Exceedances", stop.error, "Expected", stop.error]]


@formula(
    LOSSES,
    replace(VAR_LEVEL, help="The level of the VaR. By default 0.99.", default=None),
    *MODEL,
    WINDOW,
    replace(
        MODEL_OPTIONS,
        help='Such as "values=returns", "volatility=0.94" or "volatility=none". This text may '
        "follow any argument.",
    ),
    example="A:F, 0.99",
    explain=_stopped,
)
def cop_backtest(
    table: LossRange,
    level: float | None,
    family: str,
    weights: Area | None,
    margins: str,
    window: Any,
) -> Result:
    """Forecasts each row's VaR from the rows before it, and tests how often it was exceeded.

    The result has four columns. Its first ten rows are `Verdict` (`Passes` or `Fails`, with a
    sentence beside it), `Exceedances`, `Kupiec p-value`, `Christoffersen p-value`,
    `Basel traffic light`, `Level`, `Window`, `Volatility`, `Left out` and `Warning`. Row 11 heads
    the forecasts, in order of time: the date, the total loss, the VaR and the ES. Without dates,
    the first column counts the complete rows.

    If there is no result, the first cell says why.
    """
    table.settings.refuse("COP_BACKTEST", "horizon", "less_mean")
    losses = weighted(table, weights, most_risks(family))
    asked = {name: x for name, x in (("level", level), ("window", window)) if x is not None}
    found, doubts = Model(losses, family, margins).backtest(asked)
    count, is_dated = len(found.var), found.times is not None
    rows: list[list[Cell]] = [
        ["Verdict", "Passes" if found.passed else "Fails", captions.fitted([found.verdict])],
        ["Exceedances", float(found.exceedances), "Expected", found.expected],
        ["Kupiec p-value", found.kupiec_pvalue],
        ["Christoffersen p-value", found.independence_pvalue],
        ["Basel traffic light", found.traffic_light],
        ["Level", found.level],
        ["Window", float(found.window), "Forecasts", float(count)],
        ["Volatility", found.volatility or "none"],
        ["Left out", *captions.continued(captions.left_out(losses) or ["Nothing"])],
        ["Warning", *captions.continued(doubts)],
        ["Date" if is_dated else "Row", "Loss", "VaR", "ES"],
    ]
    results.check_spill(len(rows) + count, 4)
    when = found.window + 1.0 + np.arange(count)
    if is_dated:
        when = (found.times - _DAY_ZERO) / np.timedelta64(1, "D")
    series = np.column_stack([when, found.losses, found.var, found.es])
    return results.padded(rows) + results.matrix(series)
