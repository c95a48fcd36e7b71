"""Which copula fits my risks, and what if their dependence were different?"""

import math
from dataclasses import replace
from typing import Any

import gridcop
from gridcop._frontend import FAMILY_TABLE, FAMILY_TITLES

from .._sheet import results
from .._sheet.cells import Cell, CellError, FormulaError, Result
from .._sheet.losses import Correlations, LossRange, SheetLosses, read_correlations
from .._sheet.options import read_number, word_reader
from .arguments import DF, FIXED_SEED, LOSS_OPTIONS, LOSSES, SEED, VAR_LEVEL, family_names
from .catalogue import Argument, formula
from .messages import left_out, worded
from .models import FIGURES, HISTORICAL, complete_rows, most_risks

_MATRIX = Argument(
    "matrix", "Correlations, with or without labels. One triangle is enough.", read_correlations
)
_CORRELATION = Argument(
    "correlation",
    "One number for every pair, or a matrix. Its labels, if any, are matched to the headers.",
    read_correlations,
)
_UNTESTABLE = ("auto", *(name for name, family in FAMILY_TABLE.items() if family.kind == "grid"))
_TESTABLE = [name for name in FAMILY_TITLES if name not in _UNTESTABLE]
_FAMILY = Argument(
    "family",
    "The family to test: {}.".format(", ".join(f'"{name}"' for name in _TESTABLE)),
    word_reader(family_names(_TESTABLE)),
)
_REPLICATES = Argument("replicates", "How many tables to draw. By default 999.", read_number, 999)
_PARAMETERS = ("theta", "df")
_HEADINGS = {
    "log_likelihood": "Log-likelihood",
    "aic": "AIC",
    "lower_tail": "Lower tail",
    "upper_tail": "Upper tail",
    "data_lower_tail": "Data lower tail",
    "data_upper_tail": "Data upper tail",
}


@formula(LOSSES, LOSS_OPTIONS, example="A:F")
def cop_compare(table: LossRange) -> Result:
    """The parametric families, best first by AIC, with their tails beside the data's.

    The columns are `Family`, `theta`, `df`, `Log-likelihood`, `AIC`, the family's two tails, the
    data's two tails, and `Note`. A family that cannot be fitted comes last, with `#N/A` and the
    cause. Below follow `Tail level`, `Rows used`, `Left out` and `Warning`.
    """
    losses = _several_risks(table)
    fits, warnings = FIGURES.get(
        (losses.key, "compare"),
        lambda: gridcop.compare_copulas(losses.table),
        len(losses.names) ** 2,
    )
    rows: list[list[Cell]] = [["Family", *_PARAMETERS, *_HEADINGS.values(), "Note"]]
    for fit in fits:
        parameters = [fit.parameters.get(name, math.nan) for name in _PARAMETERS]
        figures = [results.number(getattr(fit, name), CellError.NA) for name in _HEADINGS]
        shown: list[Cell] = ["" if math.isnan(value) else float(value) for value in parameters]
        rows.append([fit.family, *shown, *figures, results.text(worded(fit.note))])
    return results.padded([*rows, ["Tail level", fits.level], *_footer(losses, warnings)])


@formula(LOSSES, _FAMILY, _REPLICATES, FIXED_SEED, LOSS_OPTIONS, example='A:F, "gumbel"')
def cop_goodness(table: LossRange, family: str, replicates: Any, seed: Any) -> Result:
    """A test of whether a copula family fits the table. A small p-value says that it does not.

    The rows are `statistic`, `pvalue`, `Rows used`, `Left out` and `Warning`. The statistic is the
    Cramer-von Mises distance from the fit to the data. It is set against that of tables which are
    drawn from the fit, with the data's ties. The rows must be independent of each other. The
    p-value is never below 1 / (replicates + 1).
    """
    losses = _several_risks(table)
    test, warnings = FIGURES.get(
        (losses.key, "goodness", family, replicates, seed),
        lambda: gridcop.goodness_of_fit(family, losses.table, replicates=replicates, rng=seed),
    )
    return [*results.labelled(test._asdict()), *_footer(losses, warnings)]


@formula(
    replace(LOSSES, help="Scenarios, one risk to a column, with or without headers, and no gaps."),
    _CORRELATION,
    SEED,
    replace(DF, help="Degrees of freedom, for a t copula. By default the copula is Gaussian."),
    LOSS_OPTIONS,
    example="A:F, 0.5, 1",
)
def cop_reorder(table: LossRange, correlation: Correlations, seed: Any, df: float | None) -> Result:
    """Your own scenarios under a Gaussian or t copula. Each column keeps its values exactly.

    The correlations are the copula's parameters, not those of the amounts. A labelled matrix may
    hold more risks than the table. One that contradicts itself gives `#NUM!`: pass it through
    `COP_NEAREST`. A row with a gap gives `#N/A`.
    """
    losses = _several_risks(table)
    if losses.table.with_gaps is not None:
        raise FormulaError(CellError.NA, "COP_REORDER needs a table without gaps.")
    results.check_spill(len(losses.table.losses) + losses.table.has_header, len(losses.names))
    copula = gridcop.joint_copula(
        "gaussian" if df is None else "t",
        len(losses.names),
        correlation=correlation.of(losses, _CORRELATION.name),
        df=df,
    )
    return results.under_headers(losses, gridcop.reorder(losses.table.losses, copula, rng=seed))


@formula(_MATRIX, example="{1,0.9,0.1;0.9,1,0.8;0.1,0.8,1}")
def cop_nearest(matrix: Correlations) -> Result:
    """The valid correlation matrix that is nearest to this one, with its labels.

    Use it on correlations that were set pair by pair, and contradict each other. A valid matrix
    keeps its values. `COP_CHECK` says what is wrong with one that is not.
    """
    rows = results.matrix(gridcop.nearest_correlation(matrix.values))
    if matrix.beside:
        rows = [[label, *row] for label, row in zip(matrix.beside, rows, strict=True)]
    above: list[Cell] = [*[matrix.corner] * bool(matrix.beside), *matrix.above]
    return [above, *rows] if matrix.above else rows


@formula(LOSSES, VAR_LEVEL, LOSS_OPTIONS, example="A:F, 0.99")
def cop_var_bounds(table: LossRange, level: float) -> Result:
    """The best and the worst VaR of the total that any dependence between the risks could give.

    The rows are `Best VaR`, `Worst VaR`, `Level`, `Rows used`, `Left out` and `Warning`. Only
    complete rows count. For over two risks this is a search, so the true range can only be wider.
    """
    losses = table.read()
    bounds, warnings = FIGURES.get(
        (losses.key, "bounds", level),
        lambda: gridcop.var_bounds(
            gridcop.LossTable(complete_rows(losses), losses.table.labels), level
        ),
    )
    figures = {"Best VaR": bounds.best, "Worst VaR": bounds.worst, "Level": level}
    return [*results.labelled(figures), *_footer(losses, warnings)]


def _footer(losses: SheetLosses, warnings: tuple[str, ...]) -> list[list[Cell]]:
    return [
        ["Rows used", results.number(len(losses.table.losses))],
        ["Left out", results.text(*left_out(losses)) or "Nothing"],
        ["Warning", results.text(*warnings)],
    ]


def _several_risks(table: LossRange) -> SheetLosses:
    losses = table.read(None, most_risks())
    if len(losses.names) < 2:
        reason = f'A copula needs two risks, but the only one is "{losses.names[0]}".'
        raise FormulaError(CellError.VALUE, f'{reason} The family "{HISTORICAL}" takes one.')
    return losses
