"""How dependent are my variables?"""

from dataclasses import replace
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import MEASURE_TABLE

from .._sheet import results
from .._sheet.areas import Area, is_label
from .._sheet.cells import Cell, CellError, FormulaError, Result
from .._sheet.observations import SheetTable, as_table, complete_cases, numbers_or_categories
from .._sheet.options import read_number
from .arguments import MEASURE, METHOD, OPTIONS, TABLE, TAIL_LEVEL, XS, X, Y, choice, words
from .catalogue import Argument, formula
from .messages import allowing_constant_columns

_RESOLUTION = Argument(
    "resolution",
    "Strips on each side of the paper's grid, by default the cube root of the number of pairs. "
    "Without a method, it selects the paper's estimator.",
    read_number,
    None,
)
_ZETA1_RESOLUTION = replace(
    _RESOLUTION,
    help="Strips on each side of the grid. By default the square root of the number of distinct "
    "values in x or y, whichever has fewer.",
)
_X_OR_TABLE = replace(
    XS, help=f'{X.help} By default or with "neighbor", also several columns, or words.'
)
_LEAVE_OUT = "Leave out the method and the resolution."
_SIDE = replace(
    choice("side", "The tail", words("lower", "upper")),
    help='The tail: "lower" or "upper". By default the upper one if the level is above 0.5, as in '
    "0.99, and otherwise the lower one.",
)


@formula(_X_OR_TABLE, Y, METHOD, _RESOLUTION, OPTIONS, example="A:A, B:B")
def cop_xi(x: list[Area], y: Area, method: str, resolution: int | None) -> Result:
    """Chatterjee's xi: how far y is a function of x, from 0 (independent) to 1.

    Several columns as x count by their ranks, and a column of words as unordered categories. A row
    with a gap in a column of numbers is skipped.
    """
    numbers_only = method not in ("auto", "neighbor") or resolution is not None
    if len(x) > 1 and numbers_only:
        raise FormulaError(CellError.VALUE, f"x has several columns. {_LEAVE_OUT}")
    *columns, explained = numbers_or_categories(*x, y)[0]
    if isinstance(columns[0], list) and numbers_only:
        raise FormulaError(CellError.DIV0, f"x holds words. {_LEAVE_OUT}")
    return results.number(
        gridcop.xi(as_table(columns), explained, method=method, resolution=resolution)
    )


@formula(X, Y, _ZETA1_RESOLUTION, OPTIONS, example="A:A, B:B")
def cop_zeta1(x: Area, y: Area, resolution: int | None) -> Result:
    """Zeta1, as in the R package qad: like xi, but from absolute and not squared distances."""
    return results.number(gridcop.zeta1(*complete_cases(x, y), resolution=resolution))


def _add_plain_measure(name: str, row: Any) -> None:
    """A measure without parameters gets its formula from the table, as COP_RHO does."""

    def compute(x: Area, y: Area) -> Result:
        return results.number(getattr(gridcop, name)(*complete_cases(x, y)))

    compute.__name__ = f"cop_{name}"
    compute.__doc__ = f"{row.title}: {row.meaning}, from {row.least:g} to 1."
    formula(X, Y, OPTIONS, example="A:A, B:B")(compute)


for _name, _row in MEASURE_TABLE.items():
    if not _row.parameters:
        _add_plain_measure(_name, _row)


@formula(X, Y, _SIDE, TAIL_LEVEL, OPTIONS, example='A:A, B:B, "upper", 0.05')
def cop_tail(x: Area, y: Area, side: str | None, level: float | None) -> Result:
    """Tail dependence: the chance that y is in its tail, given that x is in its own."""
    side = side or ("upper" if level is not None and level > 0.5 else "lower")
    return results.number(
        getattr(gridcop.tail_dependence(*complete_cases(x, y), level=level), side)
    )


@formula(X, Y, OPTIONS, example="A:A, B:B")
def cop_measures(x: Area, y: Area) -> Result:
    """A labelled table of xi both ways, rho, tau, both tails and the number of pairs used."""
    return results.labelled(gridcop.measures(*complete_cases(x, y))._asdict())


@formula(TABLE, MEASURE, METHOD, OPTIONS, example='A1:F500, "tau"')
def cop_matrix(table: SheetTable, measure: str, method: str) -> Result:
    """A labelled matrix of one measure for all pairs of columns. The row explains the column.

    Rows are skipped pair by pair. A constant column, or one without numbers, gets `#DIV/0!` in
    its own row and column. `method` applies to xi alone. If the header holds only numbers other
    than years, store it as text, or name its row in `options`.
    """
    labels = table.labels
    results.check_spill(len(labels) + 1, len(labels) + 1)
    with allowing_constant_columns():
        read = gridcop.LossTable(table.values)  # so that the core does not judge its cells again
        values = gridcop.pairwise(read, measure, method=method, nan_policy="omit")
    body = zip(labels, results.matrix(values), strict=True)
    return [[measure, *labels], *([label, *row] for label, row in body)]


@formula(TABLE, OPTIONS, example="A1:B500")
def cop_ranks(table: SheetTable) -> Result:
    """Pseudo-observations: each column's average ranks over n + 1, with rows kept in place.

    Headers stay, and a cell without a number gives `#N/A`. The result ends with the last filled
    row. A single row of cells is ranked as one variable.
    """
    area = table.area
    top, left = area.offset
    results.check_spill(top + area.numbers.shape[0], left + area.numbers.shape[1])
    if area.shape[0] == 1:
        ranks = gridcop.pseudo_observations(area.numbers.T, nan_policy="omit").T
        first = np.isnan(ranks).argmin()
        labels = {at: word for at, word in area.words.items() if at[1] < first and is_label(word)}
    else:
        ranks = gridcop.pseudo_observations(table.values, nan_policy="omit")
        headings = len(area.numbers) - len(ranks)
        ranks = np.pad(ranks, ((headings, 0), (0, 0)), constant_values=np.nan)
        labels = {at: word for at, word in area.words.items() if at[0] < headings}
    rows: list[list[Cell]] = results.matrix(
        np.pad(ranks, ((top, 0), (left, 0)), constant_values=np.nan), CellError.NA
    )
    for (row, column), word in labels.items():
        rows[top + row][left + column] = word
    return rows
