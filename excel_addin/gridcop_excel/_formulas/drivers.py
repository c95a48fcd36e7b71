"""Worksheet functions that ask which of several variables explain another."""

from dataclasses import replace
from typing import Any

import numpy as np

import gridcop

from .._sheet import results
from .._sheet.areas import Area
from .._sheet.cells import CellError, Result
from .._sheet.data import SheetTable, complete
from .._sheet.options import number_or_word, read_number
from .arguments import GIVEN, OPTIONS, TABLE, XS, Y
from .catalogue import Argument, formula, undefined_cells

TARGET = replace(Y, help="The explained variable, with a cell for each row of the other ranges.")
MOST = Argument("max_drivers", "Stop after this many. By default no limit.", read_number, None)
ALPHA = Argument(
    "alpha",
    'The chance of a useless column at each step. By default 0.05; "none" makes no test.',
    number_or_word({"none": None}),
    0.05,
)


@formula(TABLE, TARGET, MOST, ALPHA, OPTIONS, example="A:F, G:G, 3")
def cop_drivers(table: SheetTable, y: Area, max_drivers: Any, alpha: Any) -> Result:
    """The columns that explain y, in order of selection: each label, and the xi reached with it.

    Columns are added while one raises the `"neighbor"` xi by more than chance would. If none does,
    the result is `(none)` and 0. A column that is constant or holds no numbers is passed over, and
    a row with a gap in any other is skipped. Keep y out of the table.
    """
    named = zip(table.labels, table.columns, strict=True)
    labels, columns = zip(*(c for c in named if not np.isnan(c[1].numbers).all()), strict=True)
    values = complete(*columns, y)
    if len(np.unique(values[-1])) < 2 or (values[:-1] == values[:-1, :1]).all():
        return CellError.DIV0
    with undefined_cells():
        reached = gridcop.select_drivers(
            values[:-1].T, values[-1], max_drivers=max_drivers, alpha=alpha
        )
    return [[labels[k], results.number(xi)] for k, xi in reached.items()] or [["(none)", 0.0]]


@formula(XS, TARGET, GIVEN, OPTIONS, example="A:A, B:B, C:D")
def cop_conditional_xi(x: list[Area], y: Area, given: list[Area]) -> Result:
    """How much of what given leaves unexplained in y is explained by x, from about 0 to 1.

    Columns are standardised, and a row with a gap in any of them is skipped. The estimate can be
    negative.
    """
    values = complete(*x, *given, y)
    added, known = values[: len(x)].T, values[len(x) : -1].T
    return results.number(gridcop.conditional_xi(added, values[-1], given=known))
