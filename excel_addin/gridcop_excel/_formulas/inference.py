"""Worksheet functions that ask whether a dependence is real, how sure, and whether it changes."""

from dataclasses import replace
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import MEASURE_TABLE

from .._sheet import results
from .._sheet.areas import Area
from .._sheet.cells import Cell, CellError, Result
from .._sheet.data import complete, series
from .._sheet.options import number_or_word, read_number
from .arguments import MEASURE, METHOD, OPTIONS, SEED, X, Y, choice, words
from .catalogue import Argument, formula, undefined_cells

FIXED_SEED = replace(SEED, help=f"{SEED.help} By default 0.", default=0)
PERMUTATIONS = Argument(
    "permutations",
    "How many to draw. By default a limit law is used where one holds, and 999 elsewhere.",
    read_number,
    None,
)
WITH_INTERVAL = words(*(name for name, row in MEASURE_TABLE.items() if row.has_interval))
RANK_MEASURE = choice("measure", "The measure", WITH_INTERVAL, "xi")
CONFIDENCE = Argument("level", "The confidence level. By default 0.95.", read_number, 0.95)
WINDOW = Argument("window", "The number of rows in each window.", read_number)
MIN_PAIRS = Argument(
    "min_pairs", "A window with fewer pairs gives #N/A. By default 2.", read_number, 2
)
BLOCK = Argument(
    "block",
    'For a time series: keep runs of this many rows together. "auto" chooses the length, and 1 '
    "says that the rows are independent.",
    number_or_word({"auto": "auto"}),
    None,
)
STEP = Argument("step", "Rows from one window to the next. By default 1.", read_number, 1)


@formula(X, Y, MEASURE, METHOD, PERMUTATIONS, FIXED_SEED, BLOCK, OPTIONS, example="A:A, B:B")
def cop_test(
    x: Area, y: Area, measure: str, method: str, permutations: Any, seed: Any, block: Any
) -> Result:
    """A test of independence: the labelled statistic and p-value.

    Two time series give `#VALUE!` without `block`, and `COP_CHECK` says what to do.
    A measure with a sign is tested on both sides. A p-value from permutations is never below
    1 / (permutations + 1).
    """
    test = gridcop.independence_test(
        *complete(x, y),
        measure=measure,
        method=method,
        permutations=permutations,
        block=block,
        rng=seed,
    )
    return results.labelled(test._asdict())


@formula(X, Y, RANK_MEASURE, CONFIDENCE, FIXED_SEED, BLOCK, OPTIONS, example='A:A, B:B, "xi", 0.9')
def cop_interval(x: Area, y: Area, measure: str, level: float, seed: Any, block: Any) -> Result:
    """A confidence interval for a measure: the labelled low and high ends.

    Two time series give `#VALUE!` without `block`, and `COP_CHECK` says what to do. It gives
    `#DIV/0!` on fewer than 20 pairs, or if fewer than 8 values of a column differ from its
    commonest. The interval for xi holds the default estimate.
    """
    ends = gridcop.confidence_interval(
        *complete(x, y), measure=measure, level=level, block=block, rng=seed
    )
    return results.labelled(ends._asdict())


@formula(X, Y, WINDOW, MEASURE, STEP, METHOD, MIN_PAIRS, OPTIONS, example="A:A, B:B, 250")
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
    with undefined_cells():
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
