"""Worksheet functions on the dependence between risks: compared, imposed, repaired, bounded."""

import math
from dataclasses import replace
from typing import Any

import gridcop
from gridcop._frontend import FAMILY_TABLE, JOINT_FAMILIES

from .._sheet import results
from .._sheet.cells import Cell, CellError, FormulaError, Result
from .._sheet.correlations import Correlations, read_correlations
from .._sheet.losses import LossRange, SheetLosses
from .._sheet.options import read_number, word_reader
from . import captions
from .arguments import SEED
from .capital import LOSS_OPTIONS, LOSSES, VAR_LEVEL, under_headers
from .catalogue import Argument, formula
from .copulas import DF
from .inference import FIXED_SEED
from .models import FIGURES, check_several, complete_rows, most_risks

MATRIX = Argument(
    "matrix", "Correlations, with or without labels. One triangle is enough.", read_correlations
)
CORRELATION = Argument(
    "correlation",
    "One number for every pair, or a matrix. Its labels, if any, are matched to the headers.",
    read_correlations,
)
_UNTESTED = ("auto", *(name for name, family in FAMILY_TABLE.items() if family.kind == "grid"))
_TESTED = {name: title for name, title in JOINT_FAMILIES.items() if name not in _UNTESTED}
_SPELLINGS = {
    word: name
    for name, title in _TESTED.items()
    for word in (name, title, *(FAMILY_TABLE[name].aliases if name in FAMILY_TABLE else ()))
}
TESTED = Argument(
    "family",
    "The family to test: {}.".format(", ".join(f'"{name}"' for name in _TESTED)),
    word_reader(_SPELLINGS),
)
REPLICATES = Argument("replicates", "How many tables to draw. By default 999.", read_number, 999)
_PARAMETERS = ("theta", "df")
_FIGURES = {
    "log_likelihood": "Log-likelihood",
    "aic": "AIC",
    "lower_tail": "Lower tail",
    "upper_tail": "Upper tail",
    "data_lower_tail": "Data lower tail",
    "data_upper_tail": "Data upper tail",
}


@formula(LOSSES, LOSS_OPTIONS, example="A:F")
def cop_compare(cells: LossRange) -> Result:
    """The seven parametric families, best first by AIC, with their tails beside the data's.

    The columns are `Family`, `theta`, `df`, `Log-likelihood`, `AIC`, the family's two tails, the
    data's two tails, and `Note`. A family that cannot be fitted comes last, with `#N/A` and the
    cause. Below follow `Tail level`, `Rows used`, `Left out` and `Warning`.
    """
    table = cells.read(None, most_risks())
    check_several(table)
    fits, doubts = FIGURES.recall(
        (table.key, "compare"),
        lambda: gridcop.compare_copulas(table.table),
        len(table.names) ** 2,
    )
    rows: list[list[Cell]] = [["Family", *_PARAMETERS, *_FIGURES.values(), "Note"]]
    for fit in fits:
        parameters = [fit.parameters.get(name, math.nan) for name in _PARAMETERS]
        figures = [results.number(getattr(fit, name), CellError.NA) for name in _FIGURES]
        shown: list[Cell] = ["" if math.isnan(value) else float(value) for value in parameters]
        rows.append([fit.family, *shown, *figures, captions.noted(fit.note)])
    return results.padded([*rows, ["Tail level", fits.level], *_footer(table, doubts)])


@formula(LOSSES, TESTED, REPLICATES, FIXED_SEED, LOSS_OPTIONS, example='A:F, "gumbel"')
def cop_goodness(cells: LossRange, family: str, replicates: Any, seed: Any) -> Result:
    """A test of whether a copula family fits the table. A small p-value says that it does not.

    The rows are `statistic`, `pvalue`, `Rows used`, `Left out` and `Warning`. The statistic is the
    Cramer-von Mises distance from the fit to the data. It is set against that of tables which are
    drawn from the fit, with the data's ties. The rows must be independent of each other. The
    p-value is never below 1 / (replicates + 1).
    """
    table = cells.read(None, most_risks())
    check_several(table)
    test, doubts = FIGURES.recall(
        (table.key, "goodness", family, replicates, seed),
        lambda: gridcop.goodness_of_fit(family, table.table, replicates=replicates, rng=seed),
    )
    return [*results.labelled(test._asdict()), *_footer(table, doubts)]


@formula(
    replace(LOSSES, help="Scenarios, one risk to a column, with or without headers, and no gaps."),
    CORRELATION,
    SEED,
    replace(DF, help="Degrees of freedom, for a t copula. By default the copula is Gaussian."),
    LOSS_OPTIONS,
    example="A:F, 0.5, 1",
)
def cop_reorder(cells: LossRange, correlation: Correlations, seed: Any, df: float | None) -> Result:
    """Your own scenarios under a Gaussian or t copula. Each column keeps its values exactly.

    The correlations are the copula's parameters, not those of the amounts. A labelled matrix may
    hold more risks than the table. One that contradicts itself gives `#NUM!`: pass it through
    `COP_NEAREST`. A row with a gap gives `#N/A`.
    """
    table = cells.read(None, most_risks())
    check_several(table)
    if table.table.with_gaps is not None:
        raise FormulaError(CellError.NA, "COP_REORDER needs a table without gaps.")
    results.check_spill(len(table.table.losses) + table.table.has_header, len(table.names))
    copula = gridcop.joint_copula(
        "gaussian" if df is None else "t",
        len(table.names),
        correlation=correlation.of(table, CORRELATION.name),
        df=df,
    )
    return under_headers(table, gridcop.reorder(table.table.losses, copula, rng=seed))


@formula(MATRIX, example="{1,0.9,0.1;0.9,1,0.8;0.1,0.8,1}")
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
def cop_var_bounds(cells: LossRange, level: float) -> Result:
    """The best and the worst VaR of the total that any dependence between the risks could give.

    The rows are `Best VaR`, `Worst VaR`, `Level`, `Rows used`, `Left out` and `Warning`. Only
    complete rows count. For over two risks this is a search, so the true range can only be wider.
    """
    table = cells.read()
    bounds, doubts = FIGURES.recall(
        (table.key, "bounds", level),
        lambda: gridcop.var_bounds(
            gridcop.LossTable(complete_rows(table), table.table.labels), level
        ),
    )
    figures = {"Best VaR": bounds.best, "Worst VaR": bounds.worst, "Level": level}
    return [*results.labelled(figures), *_footer(table, doubts)]


def _footer(table: SheetLosses, doubts: tuple[str, ...]) -> list[list[Cell]]:
    return [
        ["Rows used", results.number(len(table.table.losses))],
        ["Left out", captions.fitted(captions.left_out(table)) or "Nothing"],
        ["Warning", captions.fitted(doubts)],
    ]
