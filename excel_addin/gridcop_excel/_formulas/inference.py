"""Is the dependence real, how sure is it, does it change, and what drives it?"""

import hashlib
import pickle
from dataclasses import replace
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import MEASURE_TABLE

from .._sheet import results
from .._sheet.areas import Area
from .._sheet.cells import Cell, CellError, Result
from .._sheet.observations import (
    as_table,
    complete_cases,
    numbers_or_categories,
    read_table_columns,
    series,
)
from .._sheet.options import number_or_word, read_number
from .arguments import FIXED_SEED, GIVEN, MEASURE, METHOD, OPTIONS, TABLE, XS, X, Y, choice, words
from .catalogue import Argument, formula
from .messages import allowing_constant_columns
from .models import FIGURES

_PERMUTATIONS = Argument(
    "permutations",
    "How many to draw. By default a limit law is used where one holds, and 999 elsewhere.",
    read_number,
    None,
)
_BLOCK = Argument(
    "block",
    'For a time series: keep runs of this many rows together. "auto" chooses the length, and 1 '
    "says that the rows are independent.",
    number_or_word({"auto": "auto"}),
    None,
)
_WITH_INTERVAL = words(*(name for name, row in MEASURE_TABLE.items() if row.has_interval))
_INTERVAL_MEASURE = choice("measure", "The measure", _WITH_INTERVAL, "xi")
_CONFIDENCE = Argument("level", "The confidence level. By default 0.95.", read_number, 0.95)
_WINDOW = Argument("window", "The number of rows in each window.", read_number)
_STEP = Argument("step", "Rows from one window to the next. By default 1.", read_number, 1)
_MIN_PAIRS = Argument(
    "min_pairs", "A window with fewer pairs gives #N/A. By default 2.", read_number, 2
)
_CANDIDATES = replace(TABLE, read=read_table_columns)
_TARGET = replace(Y, help="The explained variable, with a cell for each row of the other ranges.")
_MAX_DRIVERS = Argument(
    "max_drivers", "Stop after this many. By default no limit.", read_number, None
)
_ALPHA = Argument(
    "alpha",
    'The chance of a useless column at each step. By default 0.05; "none" makes no test.',
    number_or_word({"none": None}),
    0.05,
)


@formula(X, Y, MEASURE, METHOD, _PERMUTATIONS, FIXED_SEED, _BLOCK, OPTIONS, example="A:A, B:B")
def cop_test(
    x: Area, y: Area, measure: str, method: str, permutations: Any, seed: Any, block: Any
) -> Result:
    """A test of independence: the labelled statistic and p-value.

    Two time series give `#VALUE!` without `block`, and `COP_CHECK` says what to do.
    A measure with a sign is tested on both sides. A p-value from permutations is never below
    1 / (permutations + 1).
    """
    test = gridcop.independence_test(
        *complete_cases(x, y),
        measure=measure,
        method=method,
        permutations=permutations,
        block=block,
        rng=seed,
    )
    return results.labelled(test._asdict())


@formula(
    X, Y, _INTERVAL_MEASURE, _CONFIDENCE, FIXED_SEED, _BLOCK, OPTIONS, example='A:A, B:B, "xi", 0.9'
)
def cop_interval(x: Area, y: Area, measure: str, level: float, seed: Any, block: Any) -> Result:
    """A confidence interval for a measure: the labelled low and high ends.

    Two time series give `#VALUE!` without `block`, and `COP_CHECK` says what to do. It gives
    `#DIV/0!` on fewer than 20 pairs, or if fewer than 8 values of a column differ from its
    commonest. The interval for xi holds the default estimate.
    """
    ends = gridcop.confidence_interval(
        *complete_cases(x, y), measure=measure, level=level, block=block, rng=seed
    )
    return results.labelled(ends._asdict())


@formula(X, Y, _WINDOW, MEASURE, _STEP, METHOD, _MIN_PAIRS, OPTIONS, example="A:A, B:B, 250")
def cop_rolling(
    x: Area, y: Area, window: Any, measure: str, step: Any, method: str, min_pairs: Any
) -> Result:
    """A measure of the last window rows, at each row, with rows kept in place.

    Enter it level with the first cell of x. It gives `#N/A` until the first window is full, and
    between steps; headers and blank rows above the data do not count. A later gap counts as a row
    of its windows, and is skipped within them. A window that is constant, or has fewer than 2
    pairs, gives `#DIV/0!`. The result ends with the last number, and is a row if x is one.
    """
    first, (xs, ys) = series(x, y)
    with allowing_constant_columns():
        values = gridcop.rolling(
            xs,
            ys,
            window,
            measure=measure,
            step=step,
            method=method,
            min_pairs=min_pairs,
            nan_policy="omit",
        )
    cells: list[Cell] = [CellError.NA] * (first + len(values))
    before = np.concatenate([[0], np.cumsum(~np.isnan(xs) & ~np.isnan(ys))])
    for end in range(int(window) - 1, len(values), int(step)):
        if min_pairs <= 2 or before[end + 1] - before[end + 1 - int(window)] >= min_pairs:
            cells[first + end] = results.number(values[end])
    return [cells] if x.shape[0] == 1 else [[cell] for cell in cells]


@formula(_CANDIDATES, _TARGET, _MAX_DRIVERS, _ALPHA, _BLOCK, OPTIONS, example="A:F, G:G, 3")
def cop_drivers(table: list[Area], y: Area, max_drivers: Any, alpha: Any, block: Any) -> Result:
    """The columns that explain y, in order of selection: each label, and the xi reached with it.

    Columns are added while one raises the `"neighbor"` xi by more than chance would. If none does,
    the result is `(none)` and 0. A column of words counts as unordered categories. One that is
    constant, or holds neither numbers nor such words, is passed over. A row with a gap in a column
    of numbers is skipped. Keep y out of the table. Time series give `#VALUE!` without `block`, and
    `COP_CHECK` says what to do.
    """
    (*columns, explained), labels = numbers_or_categories(*table, y)
    varied = {k: column for k, column in enumerate(columns) if _varies(column)}
    if not (varied and _varies(explained)):
        return CellError.DIV0
    # A sheet often picks from this result with INDEX, and so calls it once for each cell.
    data = hashlib.sha256(pickle.dumps((varied, explained))).digest()
    reached = FIGURES.get(
        (data, "drivers", max_drivers, alpha, block),
        lambda: gridcop.select_drivers(
            varied, explained, max_drivers=max_drivers, alpha=alpha, block=block
        ),
    ).value
    return [[labels[k], results.number(xi)] for k, xi in reached.items()] or [["(none)", 0.0]]


def _varies(column: Any) -> bool:
    return column is not None and any(value != column[0] for value in column)


@formula(XS, _TARGET, GIVEN, _BLOCK, OPTIONS, example="A:A, B:B, C:D")
def cop_conditional_xi(x: list[Area], y: Area, given: list[Area], block: Any) -> Result:
    """How much of what given leaves unexplained in y is explained by x, from about 0 to 1.

    A column of words counts as unordered categories. A row with a gap in a column of numbers is
    skipped. The estimate can be negative. Time series give `#VALUE!` without `block`, and a
    given that leaves too little of y to measure gives `#DIV/0!`; `COP_CHECK` says what to do.
    """
    *columns, explained = numbers_or_categories(*x, *given, y)[0]
    added, known = as_table(columns[: len(x)]), as_table(columns[len(x) :])
    return results.number(gridcop.conditional_xi(added, explained, given=known, block=block))
