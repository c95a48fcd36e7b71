"""COP_CHECK: what the other functions make of a range, in words."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

import gridcop
from gridcop._frontend import Layout, tail_level
from gridcop.errors import NotACopulaError
from gridcop.limits import MAX_RESOLUTION

from .._sheet.areas import Area, read_area
from .._sheet.cells import SHEET_ROWS, Block, CellError, FormulaError, InheritedError, Result
from .._sheet.data import (
    ROW_OPTIONS,
    Numbers,
    Options,
    SheetTable,
    aligned,
    complete,
    read_column,
    read_table,
)
from .._sheet.explaining import as_table, observations
from .._sheet.options import read_matrix
from . import check_losses, doubts
from .arguments import GIVEN, LEVEL, XS, Y
from .capital import MODEL_OPTIONS
from .captions import listed
from .catalogue import Argument, SheetWording, as_formula, formula, read_arguments, undefined_cells

FIRST = Argument("x", "A column of data, a table or a mass matrix.", lambda block, name: block)
SECOND = Argument("y", "The column that pairs with x.", lambda block, name: block, None)
THIRD = replace(SECOND, name="level", help="The level of COP_TAIL or COP_CAPITAL, to check it too.")
FOURTH = replace(
    SECOND, name="given", help="What COP_CONDITIONAL_XI or COP_SCENARIOS is given, to check it too."
)
FIFTH = replace(MODEL_OPTIONS, help="The options of the formula that is checked.")
_SEVERAL = "x has several columns, so formulas that need one give #VALUE!."


def _failed(failure: FormulaError, x: Block | None = None) -> str:
    return f"Formulas give {failure.error.text}: {failure}"


@formula(FIRST, SECOND, THIRD, FOURTH, FIFTH, example="A:A, B:B", explain=_failed)
def cop_check(
    x: Block, y: Block | None, level: Block | None, given: Block | None, options: Options | None
) -> Result:
    """In words: the pairs used, the rows skipped and why, ties, or why a formula fails here.

    It reads the cells just as the other formulas do. It also says where a result may mislead: on a
    time series, in a tail of few rows, or under heavy ties. Each such sentence starts with
    `Warning:`. Of x and y, it says whether tests, intervals and drivers need a `block`.

    Of a table it first says what the measures use, such as `COP_MATRIX`. After `As losses:` follows
    what `COP_CAPITAL` leaves out or stops at, if anything, and after `Doubt:` what is doubtful
    under the default model. Weights may stand in place of y. Of a square range with 1 on its
    diagonal, it says whether that is a valid correlation matrix.

    Rows and columns are counted from the first cell of the range.
    """
    options = options or {}
    if y is not None and _may_be_weights(x, y):
        return " ".join(
            [_said(x, y, level, given, options), *check_losses.of_weights(x, y, options)]
        )
    return _said(x, y, level, given, options)


def _may_be_weights(x: Block, y: Block) -> bool:
    return 1 not in x.shape and 1 in y.shape and x.shape[0] != max(y.shape) <= x.shape[1]


def _said(
    x: Block, y: Block | None, level: Block | None, given: Block | None, options: Options
) -> str:
    of_rows = {name: value for name, value in options.items() if name in ROW_OPTIONS}
    if y is None and 1 not in x.shape:
        return _of_rectangle(x, level, given, options, of_rows)
    try:
        with as_formula():
            if y is None:
                said = _data(read_column(x, "x", of_rows))
                is_losses = x.shape[0] > 1 and (options != of_rows or level is not None)
                return " ".join(
                    [said, *(check_losses.of_losses(x, level, given, options) if is_losses else [])]
                )
            xs, target, tail = read_arguments((XS, Y, LEVEL), (x, y, level), of_rows)
            if given is not None:
                return _conditional(xs, target, GIVEN.value(given, of_rows))
            return _pair(xs[0], target, tail) if 1 in x.shape else _table_and_target(xs, target)
    except FormulaError as failure:
        return _failed(failure)


def _of_rectangle(
    x: Block, level: Block | None, given: Block | None, options: Options, of_rows: Options
) -> str:
    """The measures may fail on a table whose losses can be read, as on a code in another column."""
    try:
        with as_formula():
            table = read_table(x, "x", of_rows)
            said, others = _rectangle(x, table), _as_matrix(x, table)
    except FormulaError as failure:
        said = _failed(failure)
        others = (
            [] if isinstance(failure, InheritedError) or failure.error is CellError.DIV0 else None
        )
        said = said if others is not None else f"As data: {said}"
    return " ".join(
        [said, *(check_losses.of_losses(x, level, given, options) if others is None else others)]
    )


def _pair(x: Area, y: Area, level: float | None) -> str:
    if isinstance(observations(x, y)[0][0], list):
        said = f"{_data(x, y, words=[x])} Other formulas give #DIV/0!."
        return " ".join([said, *_stop_of_drivers([x], y)])
    said = _data(x, y, doubts_of=partial(doubts.of_pair, level=level))
    if (pairs := (columns := complete(x, y)).shape[1]) < 2:
        return said
    test = partial(gridcop.independence_test, *columns, permutations=1, rng=0)
    stops = doubts.stop("Without a block, COP_TEST, COP_INTERVAL and COP_DRIVERS can give", test)
    said = " ".join([said, *stops])
    whose = "The default tail level" if level is None else "The tail level"
    used = tail_level(pairs, level)
    return f"{said} {whose} is {used:.3g}: independent data has about that much tail dependence."


def _conditional(xs: list[Area], target: Area, given: list[Area]) -> str:
    columns = [*xs, *given, target]
    observed = observations(*columns)[0]
    x, known = as_table(observed[: len(xs)]), as_table(observed[len(xs) : -1])
    call = partial(gridcop.conditional_xi, x, observed[-1], given=known)
    stops = doubts.stop("COP_CONDITIONAL_XI gives", partial(call, block=1))
    stops = stops or doubts.stop("Without a block, COP_CONDITIONAL_XI gives", call)
    return " ".join([_data(*columns, words=_worded(columns, observed)), *stops])


def _stop_of_drivers(xs: list[Area], target: Area) -> list[str]:
    (*columns, y), labels = observations(*xs, target)
    table = {
        f"{labels[k]}" + f" #{k + 1}" * (labels.count(labels[k]) > 1): column
        for k, column in enumerate(columns)
        if column is not None
    }

    def first_step() -> None:
        with undefined_cells():
            gridcop.select_drivers(table, y, max_drivers=1, alpha=None)

    return (
        doubts.stop("Without a block, COP_DRIVERS gives", first_step)
        if table and len(y) > 1
        else []
    )


def _worded(columns: list[Area], observed: list[object]) -> list[Area]:
    return [c for c, values in zip(columns, observed, strict=True) if isinstance(values, list)]


def _table_and_target(xs: list[Area], target: Area) -> str:
    observed = observations(*xs, target)[0][:-1]
    filled = [c for c, values in zip(xs, observed, strict=True) if values is not None]
    said = [_data(*filled, target, words=_worded(xs, observed))]
    if empty := len(xs) - len(filled):
        said.append(
            f"That is without {_count(empty, 'column')} of x with no numbers: COP_DRIVERS passes "
            "over such a column, and other formulas give #DIV/0!."
        )
    return " ".join([*said, *_stop_of_drivers(xs, target), _SEVERAL])


def _data(
    *columns: Area,
    words: Sequence[Area] = (),
    doubts_of: Callable[[Numbers, list[str]], list[str]] = doubts.of_table,
) -> str:
    """The columns among `words` hold categories, and so cost no row."""
    first, values, layout = aligned(*columns)
    numeric = [not any(column is other for other in words) for column in columns]
    columns, values = tuple(compress(columns, numeric)), values[numeric]
    gaps = np.asarray(np.isnan(values).any(axis=0))
    used = values[:, ~gaps]
    worded, logical = np.zeros_like(gaps), np.zeros_like(gaps)
    for column in columns:
        for rows, places in ((worded, column.words), (logical, column.logicals)):
            rows[[sum(place) + sum(column.offset) - first for place in places]] = True
    unit = {1: "value", 2: "pair"}.get(len(numeric), "row")
    said = [f"{_count(used.shape[1], unit)} used."]
    if layout.header is not None:
        said.append(f"Row {first + layout.header + 1} is the header.")
    said += _skipped(layout, first)
    rest = gaps.copy()
    rest[[row for why, rows in layout.skipped.items() if why != "blank" for row in rows]] = False
    rest[[] if layout.header is None else [layout.header]] = False
    reasons = {
        "text": rest & worded,
        "TRUE or FALSE beside numbers": rest & logical & ~worded,
        "a blank": rest & ~worded & ~logical,
    }
    for why, rows in reasons.items():
        if positions := (np.flatnonzero(rows) + first + 1).tolist():
            said.append(f"{_count(len(positions), 'row')} skipped for {why} ({listed(positions)}).")
    if gaps.sum() == (layout.header is not None):
        said.append("No rows skipped.")
    if words:
        said.append(
            f"{_count(len(words), 'column')} of words can explain y as categories, in COP_XI, "
            "COP_CONDITIONAL_XI and COP_DRIVERS."
        )
    if converted := sum(len(column.converted) for column in columns):
        said.append(f"{_count(converted, 'number')} read from text.")
    if used.shape[1] < 2:
        return " ".join([*said, f"Formulas give #DIV/0!: at least 2 {unit}s are needed."])
    names = _names(columns)
    said += _as_warning([*map(SheetWording().of, layout.doubts), *doubts_of(used, names)])
    named = list(zip(columns, used, strict=True))[-1 if len(columns) > 2 else 0 :]
    return " ".join([*said, *(_ties(column.name, row) for column, row in named)])


def _skipped(layout: Layout, top: int) -> list[str]:
    """The rows that are no data. `top` rows of the range stand above the layout's first."""
    return [
        f"{_count(len(rows), 'row')} left out ({listed([top + row + 1 for row in rows])}): {why}."
        for why, rows in layout.skipped.items()
        if why != "blank"
    ]


def _as_warning(sentences: list[str]) -> list[str]:
    """A sheet can search for this word, as the example workbooks do."""
    return [f"Warning: {sentence}" for sentence in sentences]


def _names(columns: tuple[Area, ...]) -> list[str]:
    """The columns of a table go by their headers, numbered where those repeat."""
    names = [column.header or column.name for column in columns]
    return [name if names.count(name) == 1 else f"{name} #{k}" for k, name in enumerate(names, 1)]


def _ties(name: str, values: Numbers) -> str:
    sizes = np.unique(values, return_counts=True)[1]
    if len(sizes) == 1:
        return f"{name} is constant, so formulas give #DIV/0!."
    if len(sizes) == len(values):
        return f"{name} has no ties."
    return f"{name} has ties: {len(sizes):,} distinct values, one of them {sizes.max():,} times."


def _rectangle(block: Block, table: SheetTable) -> str:
    """Short of whole columns, a rectangle may be a mass matrix or data, so speak of both."""
    values = table.values[~np.isnan(table.values).all(axis=1)]
    rows, columns = values.shape
    said = [f"As data: {_count(columns, 'column')} and {_count(rows, 'row')}"]
    said[0] += ", no header." if table.header is None else " under a header."
    said += _skipped(table.layout, table.area.offset[0])
    said += _as_warning([*map(SheetWording().of, table.layout.doubts)])
    if table.header is not None or rows > columns:  # and so hardly a mass matrix
        said += _as_warning(doubts.of_table(values.T, table.labels))
    if gaps := np.isnan(values).sum():
        said.append(f"{_count(gaps, 'cell')} without a number, skipped pair by pair.")
    flat = [
        label
        for label, column in zip(table.labels, values.T, strict=True)
        if len(np.unique(column[~np.isnan(column)])) < 2
    ]
    if flat:
        said.append(f"Constant or empty, so #DIV/0!: {', '.join(flat[:20])}.")
    if max(rows, columns) > MAX_RESOLUTION or block.shape[0] == SHEET_ROWS:
        return " ".join(said)
    return " ".join([_mass(block), *said] if table.header is None else [*said, _mass(block)])


def _as_matrix(block: Block, table: SheetTable) -> list[str] | None:
    """What is said of a range that is a matrix, or too short to be a table of losses."""
    rows, columns = table.values.shape
    if table.header is None and rows <= MAX_RESOLUTION and _is_mass(table.values):
        return []
    if rows <= columns and (said := check_losses.of_correlations(block)):
        return said
    return None if table.header is not None or rows > columns else []


def _is_mass(values: Numbers) -> bool:
    fits = values.shape[1] <= MAX_RESOLUTION
    return fits and _refusal(np.nan_to_num(values), balance=False) is None


def _mass(block: Block) -> str:
    try:
        mass = read_matrix(block, "x")
    except FormulaError as failure:
        return f"As a mass matrix it gives {failure.error.text}: {failure}"
    if (refusal := _refusal(mass, balance=False)) is None:
        return "A valid {} x {} mass matrix.".format(*mass.shape)
    margins = refusal.fields.get("fault")  # only uneven margins can be mended
    said = [f"As a mass matrix it gives #NUM!: {SheetWording().of(margins or refusal)}"]
    if margins:
        said.append(
            SheetWording().of(_refusal(mass, balance=True) or "COP_BALANCE can rescale it.")
        )
    if read_area(block, "x").offset != (0, 0):
        said.append("(Counted from the first filled row and column.)")
    return " ".join(said)


def _refusal(mass: Numbers, balance: bool) -> NotACopulaError | None:
    try:
        gridcop.Checkerboard(mass, balance=balance)
    except NotACopulaError as error:
        return error
    return None


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (int(number) != 1)}"
