"""Worksheet functions that take a table of losses to capital and scenarios."""

import textwrap
from dataclasses import replace
from typing import Any

from gridcop._frontend import DEFAULT_SCENARIOS, DEFAULT_SEED, FAMILY_TABLE, JOINT_FAMILIES, MARGINS

from .._sheet import results
from .._sheet.areas import Area, read_area
from .._sheet.cells import Block, Cell, CellError, FormulaError, Result
from .._sheet.data import Numbers
from .._sheet.losses import LossRange, SheetLosses, read_losses
from .._sheet.options import options_reader, read_number, word_reader
from .._sheet.per_risk import read_stress, stress_of, weighted
from . import captions
from .arguments import SEED, choice, words
from .catalogue import MODELLING, READING, Argument, formula
from .copulas import DRAWS
from .models import DEFAULT_LEVEL, HISTORICAL, Model, most_risks

_LINE = 80  # characters
_WHERE = 'Options are a formula\'s last argument, as in COP_CAPITAL(A:F, 0.99, "blanks=zero").'
_ALIASES = {
    alias: name
    for name, title in JOINT_FAMILIES.items()
    for alias in (title, *(FAMILY_TABLE[name].aliases if name in FAMILY_TABLE else ()))
}


def _family() -> Argument:
    families = words(*JOINT_FAMILIES, HISTORICAL)
    argument = choice("family", "The copula", families, "auto")
    return replace(argument, read=word_reader(families | _ALIASES))


LOSSES = Argument(
    "table",
    "Losses, one risk to a column, with or without headers. Text, dates and totals are left out.",
    read_losses,
    is_data=True,
)
LOSS_OPTIONS = Argument(
    "options",
    'How to read a doubtful table, such as "columns=Motor,Fire", "values=returns", "blanks=zero" '
    'or "period=year; risk=Line". COP_CAPITAL says what it needs.',
    options_reader(READING),
    None,
)
MODEL_OPTIONS = Argument(
    "options",
    'Such as "horizon=year; less_mean=true", "horizon=10" for 10 rows, or "volatility=0.94". Also '
    'how to read a doubtful table, such as "values=returns". This text may follow any argument.',
    options_reader(MODELLING),
    None,
)
VAR_LEVEL = Argument(
    "level", f"The level of the VaR. By default {DEFAULT_LEVEL}.", read_number, DEFAULT_LEVEL
)
WEIGHTS = Argument(
    "weights",
    "What each risk is multiplied by: one number for all, or a row or column with a number for "
    "each risk used, or for each column of the table. Weights say that doubtful columns are meant.",
    lambda block, name: read_area(block, name).refuse_faults(),
    None,
)
STRESS = Argument(
    "given",
    "A stress test: rows of a header or the word total, a low and a high quantile level. Or the "
    "two levels of every risk, in two rows or two columns. A blank is free.",
    read_stress,
    None,
)
_LAW = "Each risk's own distribution"
MODEL = (
    _family(),
    WEIGHTS,
    choice("margins", _LAW, words(*(m for m in MARGINS if m != "uniform")), "auto"),
)
DRAWING = (
    replace(
        DRAWS, help=f"{DRAWS.help} By default {DEFAULT_SCENARIOS:,}.", default=DEFAULT_SCENARIOS
    ),
    replace(SEED, help=f"{SEED.help} By default {DEFAULT_SEED}.", default=DEFAULT_SEED),
)
_OF_CAPITAL = (LOSSES, VAR_LEVEL, *MODEL, *DRAWING, MODEL_OPTIONS)


def _stopped(stop: FormulaError, table: Block) -> Result:
    """The usual rows, with errors for figures. The text is whole in the last column.

    A range of fixed size that is made for it has room for all risks once the stop is settled.
    """
    said, failed = captions.stop(stop), stop.error
    rows: list[list[Cell]] = [[captions.fitted([f"Stop: {said}"]), failed, "", ""]]
    rows += [[label, failed, "", failed] for label in ("VaR", "ES")]
    rows += [[label, failed, "", ""] for label in ("Mean", "Diversification", "Model")]
    rows += [["Rows used", failed, "", failed], ["Left out", "", "", ""], ["Why", "", "", ""]]
    rows += [["Warning", *captions.continued([said])]]
    whole = f"{said} {_WHERE}" if "option" in said else said
    lines = textwrap.wrap(whole, _LINE, break_long_words=True, break_on_hyphens=False)
    columns = read_area(table, "table").numbers.shape[1]
    rows += [["", "", "", line] for line in lines + [""] * (1 + columns - len(lines))]
    return rows


@formula(*_OF_CAPITAL, example="A:F, 0.995", explain=_stopped)
def cop_capital(
    table: LossRange, level: float, family: str, weights: Area | None, *simulation: Any
) -> Result:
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
    losses = weighted(table, weights, most_risks(family))
    model = Model(losses, family, *simulation)
    found, doubts = model.capital(level)
    is_fitted = family != HISTORICAL and model.fit().value.volatility is None
    number, left_out = results.number, captions.left_out(losses, of_fit=is_fitted)
    rows: list[list[Cell]] = [
        ["Level", number(found.level), "Covers", captions.fitted(found.about[:1])],
        ["VaR", number(found.var), "Standard error", number(found.var_error)],
        ["ES", number(found.es), "Standard error", number(found.es_error)],
        ["Mean", number(found.mean)],
        ["Diversification", number(found.diversification)],
        ["Model", captions.described(model)],
        ["Rows used", number(len(losses.table.losses)), "Scenarios", number(found.n)],
        ["Left out", *captions.continued(left_out or ["Nothing"])],
        ["Why", *captions.continued(captions.reasons(model))],
        ["Warning", *captions.continued(doubts)],
        ["Risk", "Contribution to ES", "Stand-alone VaR", "Stand-alone ES"],
    ]
    shares = zip(found.contributions, found.standalone_var, found.standalone_es, strict=True)
    for name, figures in zip(losses.names, shares, strict=True):
        rows.append([captions.fitted([name]), *map(number, figures)])
    return results.padded(rows)


@formula(*_OF_CAPITAL, example="A:F, 0.995")
def cop_capital_interval(
    table: LossRange, level: float, family: str, weights: Area | None, *simulation: Any
) -> Result:
    """The VaR and ES of COP_CAPITAL, each with the ends of a 90 % interval for its true value.

    The result has a row of headings, then one for the VaR and one for the ES. An end is `#N/A` if
    the table has too few large totals to tell, and `#NUM!` if it is infinite.
    """
    model = Model(weighted(table, weights, most_risks(family)), family, *simulation)
    found = model.capital(level).value
    rows: list[list[Cell]] = [["", "Figure", "Low", "High"]]
    for name, figure, ends in (
        ("VaR", found.var, found.var_interval),
        ("ES", found.es, found.es_interval),
    ):
        cells = [CellError.NA] * 2 if ends is None else [*map(results.number, ends)]
        rows.append([name, results.number(figure), *cells])
    return rows


@formula(*_OF_CAPITAL, example='A:F, 0.99, "t"')
def cop_var(
    table: LossRange, level: float, family: str, weights: Area | None, *simulation: Any
) -> Result:
    """The value at risk of the total loss, as in COP_CAPITAL.

    One number cannot say what was left out, or why a table gives `#VALUE!`: `COP_CAPITAL` does.
    """
    model = Model(weighted(table, weights, most_risks(family)), family, *simulation)
    return results.number(model.capital(level).value.var)


@formula(*_OF_CAPITAL, example='A:F, 0.99, "historical"')
def cop_es(
    table: LossRange, level: float, family: str, weights: Area | None, *simulation: Any
) -> Result:
    """The expected shortfall of the total loss, as in COP_CAPITAL.

    One number cannot say what was left out, or why a table gives `#VALUE!`: `COP_CAPITAL` does.
    """
    model = Model(weighted(table, weights, most_risks(family)), family, *simulation)
    return results.number(model.capital(level).value.es)


@formula(
    LOSSES,
    DRAWS,
    SEED,
    _family(),
    choice("margins", _LAW, words(*MARGINS), "auto"),
    STRESS,
    WEIGHTS,
    replace(MODEL_OPTIONS, help=MODEL_OPTIONS.help.replace("; less_mean=true", "")),
    example='A:F, 1000, 1, "auto", "auto", H2:J4',
)
def cop_scenarios(
    cells: LossRange,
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
    cells.settings.refuse("COP_SCENARIOS", "less_mean")
    table = weighted(cells, weights, most_risks(family))
    results.check_spill(n + table.table.has_header, len(table.names))
    drawn = Model(table, family, margins, n, seed).scenarios(stress_of(table, given))
    return under_headers(table, drawn.value)


def under_headers(table: SheetLosses, scenarios: Numbers) -> Result:
    headers: list[Cell] = [captions.fitted([name]) for name in table.names]
    return [headers] * table.table.has_header + results.matrix(scenarios)
