"""What is my capital?

Its VaR and ES, each risk's share, the scenarios behind it, and a backtest.
"""

import math
import textwrap
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import DEFAULT_SCENARIOS, DEFAULT_SEED, FAMILY_TITLES, MARGINS

from .._sheet import results
from .._sheet.areas import Area, Numbers, read_area
from .._sheet.cells import Block, Cell, CellError, FormulaError, Result
from .._sheet.losses import LossRange, stress_of, weighted
from .._sheet.options import read_list, read_number, word_reader
from .arguments import (
    DEFAULT_LEVEL,
    DRAWS,
    LOSSES,
    MODEL_OPTIONS,
    SEED,
    STRESS,
    VAR_LEVEL,
    WEIGHTS,
    choice,
    family_names,
    words,
)
from .catalogue import Argument, formula
from .messages import left_out, worded
from .models import HISTORICAL, SheetModel, most_risks

_FAMILY = replace(
    choice("family", "The copula", words(*FAMILY_TITLES, HISTORICAL), "auto"),
    read=word_reader(words(*FAMILY_TITLES, HISTORICAL) | family_names(FAMILY_TITLES)),
)
_MARGINS_HELP = "Each risk's own distribution"
_ANY_MARGINS = choice("margins", _MARGINS_HELP, words(*MARGINS), "auto")
_MARGINS = choice("margins", _MARGINS_HELP, words(*(m for m in MARGINS if m != "uniform")), "auto")
_MODEL = _FAMILY, WEIGHTS, _MARGINS
_SIMULATION = (
    replace(
        DRAWS, help=f"{DRAWS.help} By default {DEFAULT_SCENARIOS:,}.", default=DEFAULT_SCENARIOS
    ),
    replace(SEED, help=f"{SEED.help} By default {DEFAULT_SEED}.", default=DEFAULT_SEED),
)
_OF_CAPITAL = (LOSSES, VAR_LEVEL, *_MODEL, *_SIMULATION, MODEL_OPTIONS)
_LEVELS = Argument(
    "levels",
    "The levels of the percentiles: one, or a row or column. By default 0.01 to 0.999.",
    read_list,
    (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999),
)
_WINDOW = Argument("window", "How many rows each fit sees. By default 1,000.", read_number, None)

_LINE_LENGTH = 80
_WHERE_OPTIONS_GO = (
    'Options are a formula\'s last argument, as in COP_CAPITAL(A:F, 0.99, "blanks=zero").'
)
_MARGIN_TITLES = {"auto": "margins with fitted tails", "pareto": "margins with Pareto tails"}
_BINS, _OUTSIDE = 40, 0.003  # at most this share of the totals is beyond each end of the even bins
_ROUND_STEPS = (1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10)
_DAY_ZERO = np.datetime64("1899-12-30")  # of a sheet's dates


def _model(table: LossRange, family: str, weights: Area | None, *rest: Any) -> SheetModel:
    """From a formula's table, and its arguments from `family` to `seed`."""
    return SheetModel(weighted(table, weights, most_risks(family)), family, *rest)


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _model_title(model: SheetModel) -> str:
    """Such as "Gumbel (theta 1.6); margins with fitted tails"."""
    if model.family == HISTORICAL:
        return "Historical: the rows as they are"
    copula = model.fit().value.copula
    if copula is None:
        title = "One risk, so no copula"
    elif model.family == "auto":
        title = "Recommended model"
    else:
        title, parameters = FAMILY_TITLES[copula.family], copula.parameters
        if name := next((name for name in ("df", "theta") if name in parameters), None):
            title += f" ({name} {parameters[name]:.3g})"
    margins = _MARGIN_TITLES.get(model.margins, f"{model.margins} margins")
    return f"{_capitalised(title)}; {margins}"


def _failed_capital(failure: FormulaError, table: Block) -> Result:
    """The usual rows, with errors for figures. The text is whole in the last column.

    There is a row for each column of the table, so that an array formula which is sized to this
    result has room for all risks once the cause is mended.
    """
    said, failed = _capitalised(worded(failure)), failure.error
    rows: list[list[Cell]] = [[results.text(f"Stop: {said}"), failed, "", ""]]
    rows += [[label, failed, "", failed] for label in ("VaR", "ES")]
    rows += [[label, failed, "", ""] for label in ("Mean", "Diversification", "Model")]
    rows += [["Rows used", failed, "", failed], ["Left out", "", "", ""], ["Why", "", "", ""]]
    rows += [["Warning", *results.long_text(said)]]
    whole = f"{said} {_WHERE_OPTIONS_GO}" if failure.names_an_option else said
    lines = textwrap.wrap(whole, _LINE_LENGTH, break_long_words=True, break_on_hyphens=False)
    columns = read_area(table, "table").numbers.shape[1]
    rows += [["", "", "", line] for line in lines + [""] * (1 + columns - len(lines))]
    return rows


@formula(*_OF_CAPITAL, example="A:F, 0.995", on_failure=_failed_capital)
def cop_capital(table: LossRange, level: float, *choices: Any) -> Result:
    """The VaR and ES of the total loss, with their errors, the model, and each risk's share.

    The result has four columns. Its first ten rows are `Level`, `VaR`, `ES`, `Mean`,
    `Diversification`, `Model`, `Rows used`, `Left out`, `Why` and `Warning`. Row 11 heads a row for
    each risk: its contribution to the ES, and its stand-alone VaR and ES.

    The figures are for the period of one row, unless the option `horizon` says otherwise, as in
    `=COP_CAPITAL(A:F, 0.995, "horizon=year")`. The last cell of the first row says what they cover.

    The standard errors are the whole error, that of having only this data included.
    `COP_CAPITAL_INTERVAL` gives the intervals that they come from. The family `"historical"` takes
    the complete rows as the scenarios.

    If something in the table is doubtful or an argument is wrong, the figures are error values, and
    the text in their place names the cause and the way out.
    """
    model, number = _model(table, *choices), results.number
    found, warnings = model.capital(level)
    losses, fit = model.losses, model.fit().value
    is_filtered = fit.volatility is not None
    omitted = left_out(losses, gaps_in_margins=model.family != HISTORICAL and not is_filtered)
    # A filter changes the figures of any family, so it is never left unsaid.
    why = fit.summary if model.family == "auto" or is_filtered else ""
    rows: list[list[Cell]] = [
        ["Level", number(found.level), "Covers", results.text(found.about[0])],
        ["VaR", number(found.var), "Standard error", number(found.var_error)],
        ["ES", number(found.es), "Standard error", number(found.es_error)],
        ["Mean", number(found.mean)],
        ["Diversification", number(found.diversification)],
        ["Model", _model_title(model)],
        ["Rows used", number(len(losses.table.losses)), "Scenarios", number(found.n)],
        ["Left out", *results.long_text(*omitted or ["Nothing"])],
        ["Why", *results.long_text(why)],
        ["Warning", *results.long_text(*warnings)],
        ["Risk", "Contribution to ES", "Stand-alone VaR", "Stand-alone ES"],
    ]
    shares = zip(found.contributions, found.standalone_var, found.standalone_es, strict=True)
    for name, figures in zip(losses.names, shares, strict=True):
        rows.append([results.text(name), *map(number, figures)])
    return results.padded(rows)


@formula(*_OF_CAPITAL, example="A:F, 0.995")
def cop_capital_interval(table: LossRange, level: float, *choices: Any) -> Result:
    """The VaR and ES of COP_CAPITAL, each with the ends of a 90 % interval for its true value.

    The result has a row of headings, then one for the VaR and one for the ES. An end is `#N/A` if
    the table has too few large totals to tell, and `#NUM!` if it is infinite.
    """
    found = _model(table, *choices).capital(level).value
    rows: list[list[Cell]] = [["", "Figure", "Low", "High"]]
    for name, figure, ends in (
        ("VaR", found.var, found.var_interval),
        ("ES", found.es, found.es_interval),
    ):
        cells = [CellError.NA] * 2 if ends is None else [*map(results.number, ends)]
        rows.append([name, results.number(figure), *cells])
    return rows


@formula(*_OF_CAPITAL, example='A:F, 0.99, "t"')
def cop_var(table: LossRange, level: float, *choices: Any) -> Result:
    """The value at risk of the total loss, as in COP_CAPITAL.

    One number cannot say what was left out, or why a table gives `#VALUE!`: `COP_CAPITAL` does.
    """
    return results.number(_model(table, *choices).capital(level).value.var)


@formula(*_OF_CAPITAL, example='A:F, 0.99, "historical"')
def cop_es(table: LossRange, level: float, *choices: Any) -> Result:
    """The expected shortfall of the total loss, as in COP_CAPITAL.

    One number cannot say what was left out, or why a table gives `#VALUE!`: `COP_CAPITAL` does.
    """
    return results.number(_model(table, *choices).capital(level).value.es)


@formula(LOSSES, VAR_LEVEL, *_MODEL, *_SIMULATION, STRESS, MODEL_OPTIONS, example="A:F, 0.995")
def cop_contributions(table: LossRange, level: float, *choices_and_stress: Any) -> Result:
    """Each risk's share of the VaR and ES of COP_CAPITAL, and its mean, also under a stress.

    The columns are `Risk`, `Contribution to VaR`, `Contribution to ES`, `Stand-alone VaR`,
    `Stand-alone ES`, `Mean` and `Warning`. Figures are after the weights. Row 2 is `Total`, with
    the VaR, the ES, the other sums and any warning. A row for each risk follows. Blank rows make
    them as many as the range has columns, so that the result keeps its size when a risk is added.

    With a row `total`, 0.995, 1 in `given`, `Mean` says what each risk loses when the total is in
    its worst 0.5 %.
    """
    *choices, given = choices_and_stress
    model = _model(table, *choices)
    losses, stress = model.losses, stress_of(model.losses, given)
    found, warnings = model.capital(level, stress)
    means = model.scenarios_of(found, stress).mean(axis=0) * losses.weights
    means[np.isinf(found.standalone_es)] = math.inf  # which no mean of scenarios would show
    columns = found.var_contributions, found.contributions, found.standalone_var
    each = np.column_stack([*columns, found.standalone_es, means]) + 0.0
    figures = results.matrix(np.vstack([[found.var, found.es, *each[:, 2:].sum(axis=0)], each]))
    headings: list[Cell] = ["Risk", "Contribution to VaR", "Contribution to ES"]
    rows = [[*headings, "Stand-alone VaR", "Stand-alone ES", "Mean", "Warning"]]
    for name, row in zip(["Total", *losses.names], figures, strict=True):
        rows.append([results.text(name), *row])
    rows[1].append(results.text(*warnings))
    return results.padded(rows + [[]] * (losses.widths[0] - len(each)))


@formula(LOSSES, _LEVELS, *_MODEL, *_SIMULATION, MODEL_OPTIONS, example="A:F")
def cop_distribution(table: LossRange, levels: list[float], *choices: Any) -> Result:
    """Percentiles and a histogram of the total loss, in the scenarios of COP_CAPITAL.

    Two tables stand side by side under a row of headings. `Level` and `Percentile` give the VaR at
    each level. `From`, `To` and `Share` give 40 bins, each with the share of totals from its lower
    end to just under its upper one. The bins have one round width, but the first and the last
    stretch to take in all other totals.
    """
    model = _model(table, *choices)
    found = model.capital(DEFAULT_LEVEL).value
    totals = np.zeros(found.n)
    for weight, column in zip(model.losses.weights, model.scenarios_of(found).T, strict=True):
        totals += weight * column  # summed in the core's order, to agree to the last bit
    totals -= found.mean if found.less_mean else 0
    scenarios = gridcop.LossTable(totals[:, None])
    percentiles = [[level, gridcop.capital(scenarios, level).var] for level in levels]
    edges = _bin_edges(totals)
    shares = np.histogram(totals, edges)[0] / len(totals)
    bins = results.matrix(np.column_stack([edges[:-1], edges[1:], shares]))
    rows: list[list[Cell]] = [["Level", "Percentile", "From", "To", "Share"]]
    rows += [
        [*(left or ["", ""]), *(right or [])] for left, right in zip_longest(percentiles, bins)
    ]
    return results.padded(rows)


def _bin_edges(totals: Numbers) -> Numbers:
    """Round and evenly spaced, but for the two outer ones, which take in all totals."""
    low, high = np.quantile(totals, [_OUTSIDE, 1 - _OUTSIDE])
    least = ((high - low) or np.ptp(totals) or abs(low) or 1) / (_BINS - 2)
    least = max(least, 1e-12 * max(abs(low), abs(high)))
    power = math.floor(math.log10(least))
    step = next((s for s in _ROUND_STEPS if s * 10.0**power >= least), _ROUND_STEPS[-1])
    first = math.floor(low / (step * 10.0**power))
    edges = np.array([float(f"{(first + k) * step:.1f}e{power}") for k in range(_BINS + 1)])
    edges[0], edges[-1] = min(edges[0], totals.min()), max(edges[-1], totals.max())
    return edges


@formula(
    LOSSES,
    DRAWS,
    SEED,
    _FAMILY,
    _ANY_MARGINS,
    STRESS,
    WEIGHTS,
    replace(MODEL_OPTIONS, help=MODEL_OPTIONS.help.replace("; less_mean=true", "")),
    example='A:F, 1000, 1, "auto", "auto", H2:J4',
)
def cop_scenarios(
    table: LossRange,
    n: Any,
    seed: Any,
    family: str,
    margins: str,
    given: Block | None,
    weights: Area | None,
) -> Result:
    """n scenarios of the risks in a table, under their headers if it has any.

    Without `given`, they are the scenarios of `COP_CAPITAL` for the same n, seed and weights. Each
    risk is given before its weight. `"uniform"` margins give probabilities, for the sheet's own
    inverse distributions. Under the option `horizon`, each scenario is a sum of rows. A row of
    `given` such as `total`, 0.995, 1 is a reverse stress test: only the worst weighted totals.
    """
    table.options.refuse("COP_SCENARIOS", "less_mean")
    model = _model(table, family, weights, margins, n, seed)
    losses = model.losses
    results.check_spill(n + losses.table.has_header, len(losses.names))
    return results.under_headers(losses, model.scenarios(stress_of(losses, given)).value)


def _failed_backtest(failure: FormulaError, table: Block) -> Result:
    """Two rows, since a range of fixed size would repeat a single one."""
    first, *rest = results.long_text(f"Stop: {_capitalised(worded(failure))}")
    return [
        [first, failure.error, *rest],
        ["Exceedances", failure.error, "Expected", failure.error],
    ]


@formula(
    LOSSES,
    replace(VAR_LEVEL, help="The level of the VaR. By default 0.99.", default=None),
    *_MODEL,
    _WINDOW,
    replace(
        MODEL_OPTIONS,
        help='Such as "values=returns", "volatility=0.94" or "volatility=none". This text may '
        "follow any argument.",
    ),
    example="A:F, 0.99",
    on_failure=_failed_backtest,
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
    table.options.refuse("COP_BACKTEST", "horizon", "less_mean")
    model = _model(table, family, weights, margins)
    asked = {name: x for name, x in (("level", level), ("window", window)) if x is not None}
    found, warnings = model.backtest(asked)
    count, is_dated = len(found.var), found.times is not None
    rows: list[list[Cell]] = [
        ["Verdict", "Passes" if found.passed else "Fails", results.text(found.verdict)],
        ["Exceedances", float(found.exceedances), "Expected", found.expected],
        ["Kupiec p-value", found.kupiec_pvalue],
        ["Christoffersen p-value", found.independence_pvalue],
        ["Basel traffic light", found.traffic_light],
        ["Level", found.level],
        ["Window", float(found.window), "Forecasts", float(count)],
        ["Volatility", found.volatility or "none"],
        ["Left out", *results.long_text(*left_out(model.losses) or ["Nothing"])],
        ["Warning", *results.long_text(*warnings)],
        ["Date" if is_dated else "Row", "Loss", "VaR", "ES"],
    ]
    results.check_spill(len(rows) + count, 4)
    when = found.window + 1.0 + np.arange(count)
    if is_dated:
        when = (found.times - _DAY_ZERO) / np.timedelta64(1, "D")
    series = np.column_stack([when, found.losses, found.var, found.es])
    return results.padded(rows) + results.matrix(series)
