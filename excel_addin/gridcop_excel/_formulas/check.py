"""What do the formulas make of my range, and why does one fail?

A cell that holds a number cannot show a warning or the cause of an error, so COP_CHECK says them.
`_of_*` picks what to say by the shape of the arguments, and `_as_*` speaks of one way to read them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

import gridcop
from gridcop._frontend import BLANK, Layout, tail_level, warn_of_autocorrelation
from gridcop.errors import ConstantInputWarning, DoubtfulResultWarning, NotACopulaError
from gridcop.limits import MAX_RESOLUTION

from .._sheet.areas import Area, Numbers, Options, read_area
from .._sheet.cells import SHEET_ROWS, Block, CellError, FormulaError, InheritedError, Result
from .._sheet.losses import SheetLosses, read_correlations, read_losses, stress_of, weighted
from .._sheet.observations import (
    ROW_OPTIONS,
    SheetTable,
    aligned,
    as_table,
    complete_cases,
    numbers_or_categories,
    read_column,
    read_table,
)
from .._sheet.options import read_matrix
from .arguments import GIVEN, MODEL_OPTIONS, STRESS, TAIL_LEVEL, VAR_LEVEL, WEIGHTS, XS, Y
from .catalogue import Argument, formula, read_arguments
from .messages import (
    allowing_constant_columns,
    as_formula,
    left_out,
    listed,
    recorded_warnings,
    worded,
)
from .models import HISTORICAL, SheetModel

_X = Argument("x", "A column of data, a table or a mass matrix.", lambda block, name: block)
_Y = Argument("y", "The column that pairs with x.", lambda block, name: block, None)
_LEVEL = replace(_Y, name="level", help="The level of COP_TAIL or COP_CAPITAL, to check it too.")
_GIVEN = replace(
    _Y, name="given", help="What COP_CONDITIONAL_XI or COP_SCENARIOS is given, to check it too."
)
_OPTIONS = replace(MODEL_OPTIONS, help="The options of the formula that is checked.")

_SEVERAL_COLUMNS = "x has several columns, so formulas that need one give #VALUE!."
_MOST_VALUES, _MOST_RISKS = 500_000, 64  # a check should not wait for a larger table's model
_STRESSED_SCENARIOS = 1000
# The core's key in `Layout.skipped` for empty rows. They are counted with the other gaps.


def _failed(failure: FormulaError, x: Block | None = None) -> str:
    return f"Formulas give {failure.error.text}: {failure}"


@formula(_X, _Y, _LEVEL, _GIVEN, _OPTIONS, example="A:A, B:B", on_failure=_failed)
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
    if y is not None:
        said = _of_x_and_y(x, y, level, given, options)
        said += _as_weights(x, y, options) if _may_be_weights(x, y) else []
    elif 1 in x.shape:
        said = _of_column(x, level, given, options)
    else:
        said = _of_rectangle(x, level, given, options)
    return " ".join(said)


def _may_be_weights(x: Block, y: Block) -> bool:
    return 1 not in x.shape and 1 in y.shape and x.shape[0] != max(y.shape) <= x.shape[1]


def _row_options(options: Options) -> Options:
    """Those that the measures take. The others are for a table of losses."""
    return {name: value for name, value in options.items() if name in ROW_OPTIONS}


def _of_column(x: Block, level: Block | None, given: Block | None, options: Options) -> list[str]:
    try:
        with as_formula():
            said = _rows_used(read_column(x, "x", _row_options(options)))
    except FormulaError as failure:
        return [_failed(failure)]
    is_losses = x.shape[0] > 1 and (options != _row_options(options) or level is not None)
    return said + (_as_losses(x, level, given, options) if is_losses else [])


def _of_rectangle(
    x: Block, level: Block | None, given: Block | None, options: Options
) -> list[str]:
    """A rectangle may be data, a mass matrix, correlations or losses."""
    try:
        with as_formula():
            table = read_table(x, "x", _row_options(options))
            said = _as_data_or_mass(x, table)
            rows, columns = table.values.shape
            if table.header is None and _is_mass(table.values):
                return said
            if rows <= columns and (correlations := _as_correlations(x)):
                return said + correlations
            if rows <= columns and table.header is None:  # too short to be a table of losses
                return said
    except FormulaError as failure:
        if isinstance(failure, InheritedError) or failure.error is CellError.DIV0:
            return [_failed(failure)]
        # The measures may fail on a table whose losses can be read, as on a code in another column.
        said = [f"As data: {_failed(failure)}"]
    return said + _as_losses(x, level, given, options)


def _of_x_and_y(
    x: Block, y: Block, level: Block | None, given: Block | None, options: Options
) -> list[str]:
    options = _row_options(options)
    try:
        with as_formula():
            xs, target, tail = read_arguments((XS, Y, TAIL_LEVEL), (x, y, level), options)
            if given is not None:
                return _of_conditional(xs, target, GIVEN.value(given, options))
            return _of_pair(xs[0], target, tail) if 1 in x.shape else _of_drivers(xs, target)
    except FormulaError as failure:
        return [_failed(failure)]


def _of_pair(x: Area, y: Area, level: float | None) -> list[str]:
    if isinstance(numbers_or_categories(x, y)[0][0], list):
        said = _rows_used(x, y, words=[x])
        return [*said, "Other formulas give #DIV/0!.", *_failure_of_drivers([x], y)]
    tails = partial(gridcop.tail_dependence, level=level)
    said = _rows_used(x, y, measures=(tails, gridcop.zeta1, gridcop.blomqvist))
    if (pairs := (columns := complete_cases(x, y)).shape[1]) < 2:
        return said
    test = partial(gridcop.independence_test, *columns, permutations=1, rng=0)
    said += _failure("Without a block, COP_TEST, COP_INTERVAL and COP_DRIVERS can give", test)
    whose = "The default tail level" if level is None else "The tail level"
    used = tail_level(pairs, level)
    return [*said, f"{whose} is {used:.3g}: independent data has about that much tail dependence."]


def _of_conditional(xs: list[Area], target: Area, given: list[Area]) -> list[str]:
    columns = [*xs, *given, target]
    observed = numbers_or_categories(*columns)[0]
    x, known = as_table(observed[: len(xs)]), as_table(observed[len(xs) : -1])
    call = partial(gridcop.conditional_xi, x, observed[-1], given=known)
    failure = _failure("COP_CONDITIONAL_XI gives", partial(call, block=1))
    failure = failure or _failure("Without a block, COP_CONDITIONAL_XI gives", call)
    return _rows_used(*columns, words=_categorical(columns, observed)) + failure


def _of_drivers(xs: list[Area], target: Area) -> list[str]:
    observed = numbers_or_categories(*xs, target)[0][:-1]
    filled = [c for c, values in zip(xs, observed, strict=True) if values is not None]
    said = _rows_used(*filled, target, words=_categorical(xs, observed))
    if empty := len(xs) - len(filled):
        said.append(
            f"That is without {_count(empty, 'column')} of x with no numbers: COP_DRIVERS passes "
            "over such a column, and other formulas give #DIV/0!."
        )
    return [*said, *_failure_of_drivers(xs, target), _SEVERAL_COLUMNS]


def _failure_of_drivers(xs: list[Area], target: Area) -> list[str]:
    (*columns, y), labels = numbers_or_categories(*xs, target)
    named = zip(_distinct(labels), columns, strict=False)
    table = {label: column for label, column in named if column is not None}
    if not table or len(y) < 2:
        return []

    def first_step() -> None:
        with allowing_constant_columns():
            gridcop.select_drivers(table, y, max_drivers=1, alpha=None)

    return _failure("Without a block, COP_DRIVERS gives", first_step)


def _categorical(columns: list[Area], observed: list[object]) -> list[Area]:
    return [c for c, values in zip(columns, observed, strict=True) if isinstance(values, list)]


def _rows_used(
    *columns: Area,
    words: Sequence[Area] = (),
    measures: Sequence[Callable[..., object]] = (),
) -> list[str]:
    """The rows that are used and skipped, the warnings of these `measures`, and the ties.

    The columns among `words` hold categories, so their texts skip no row.
    """
    first, values, layout = aligned(*columns)
    numeric = [not any(column is other for other in words) for column in columns]
    columns, values = tuple(compress(columns, numeric)), values[numeric]
    gaps = np.asarray(np.isnan(values).any(axis=0))
    used = values[:, ~gaps]
    textual, logical = np.zeros_like(gaps), np.zeros_like(gaps)
    for column in columns:
        for rows, places in ((textual, column.words), (logical, column.logicals)):
            rows[[sum(place) + sum(column.offset) - first for place in places]] = True
    unit = {1: "value", 2: "pair"}.get(len(numeric), "row")
    said = [f"{_count(used.shape[1], unit)} used."]
    if layout.header is not None:
        said.append(f"Row {first + layout.header + 1} is the header.")
    said += _left_out_rows(layout, first)
    rest = gaps.copy()
    rest[[row for why, rows in layout.skipped.items() if why != BLANK for row in rows]] = False
    rest[[] if layout.header is None else [layout.header]] = False
    reasons = {
        "text": rest & textual,
        "TRUE or FALSE beside numbers": rest & logical & ~textual,
        "a blank": rest & ~textual & ~logical,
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
        return [*said, f"Formulas give #DIV/0!: at least 2 {unit}s are needed."]
    names = _distinct([column.header or column.name for column in columns])
    said += _marked([*map(worded, layout.doubts), *_warnings(used, names, measures)])
    named = list(zip(columns, used, strict=True))[-1 if len(columns) > 2 else 0 :]
    return said + [_ties(column.name, row) for column, row in named]


def _left_out_rows(layout: Layout, top: int) -> list[str]:
    """The rows that are no data. `top` rows of the range stand above the layout's first."""
    return [
        f"{_count(len(rows), 'row')} left out ({listed([top + row + 1 for row in rows])}): {why}."
        for why, rows in layout.skipped.items()
        if why != BLANK
    ]


def _ties(name: str, values: Numbers) -> str:
    sizes = np.unique(values, return_counts=True)[1]
    if len(sizes) == 1:
        return f"{name} is constant, so formulas give #DIV/0!."
    if len(sizes) == len(values):
        return f"{name} has no ties."
    return f"{name} has ties: {len(sizes):,} distinct values, one of them {sizes.max():,} times."


def _warnings(
    columns: Numbers, names: Sequence[str], measures: Sequence[Callable[..., object]] = ()
) -> list[str]:
    """The core's warnings of time series among the columns, and those of these measures."""
    with recorded_warnings((DoubtfulResultWarning,)) as said:
        warn_of_autocorrelation(dict(zip(names, columns, strict=True)))
        for measure in measures:
            measure(*columns)
    return said


def _as_data_or_mass(block: Block, table: SheetTable) -> list[str]:
    """Short of whole columns, a rectangle may be a mass matrix or data, so speak of both."""
    values = table.values[~np.isnan(table.values).all(axis=1)]
    rows, columns = values.shape
    header = ", no header" if table.header is None else " under a header"
    said = [f"As data: {_count(columns, 'column')} and {_count(rows, 'row')}{header}."]
    said += _left_out_rows(table.layout, table.area.offset[0])
    said += _marked([*map(worded, table.layout.doubts)])
    if table.header is not None or rows > columns:  # and so hardly a mass matrix
        said += _marked(_warnings(values.T, table.labels))
    if gaps := np.isnan(values).sum():
        said.append(f"{_count(gaps, 'cell')} without a number, skipped pair by pair.")
    constant = [
        label
        for label, column in zip(table.labels, values.T, strict=True)
        if len(np.unique(column[~np.isnan(column)])) < 2
    ]
    if constant:
        said.append(f"Constant or empty, so #DIV/0!: {', '.join(constant[:20])}.")
    if max(rows, columns) > MAX_RESOLUTION or block.shape[0] == SHEET_ROWS:
        return said
    return _as_mass(block) + said if table.header is None else said + _as_mass(block)


def _as_mass(block: Block) -> list[str]:
    try:
        mass = read_matrix(block, "x")
    except FormulaError as failure:
        return [f"As a mass matrix it gives {failure.error.text}: {failure}"]
    if (fault := _mass_fault(mass, balance=False)) is None:
        return ["A valid {} x {} mass matrix.".format(*mass.shape)]
    margins = fault.fields.get("fault")  # only uneven margins can be mended
    said = [f"As a mass matrix it gives #NUM!: {worded(margins or fault)}"]
    if margins:
        said.append(worded(_mass_fault(mass, balance=True) or "COP_BALANCE can rescale it."))
    if read_area(block, "x").offset != (0, 0):
        said.append("(Counted from the first filled row and column.)")
    return said


def _is_mass(values: Numbers) -> bool:
    fits = max(values.shape) <= MAX_RESOLUTION
    return fits and _mass_fault(np.nan_to_num(values), balance=False) is None


def _mass_fault(mass: Numbers, balance: bool) -> NotACopulaError | None:
    try:
        gridcop.Checkerboard(mass, balance=balance)
    except NotACopulaError as error:
        return error
    return None


def _as_correlations(block: Block) -> list[str]:
    """Nothing, unless the range is square, with labels on both sides or 1 on its diagonal."""
    try:
        matrix = read_correlations(block, "x")
    except FormulaError:
        return []
    values = matrix.values
    if len(values) < 2 or not (
        (matrix.above and matrix.beside) or np.allclose(values.diagonal(), 1)
    ):
        return []

    def check() -> list[str]:
        gridcop.joint_copula("gaussian", correlation=values)
        return [f"A valid correlation matrix of {len(values):,} risks."]

    return _or_failure("With it as the correlation, COP_REORDER", check)


def _as_losses(
    block: Block, level: Block | None, given: Block | None, options: Options
) -> list[str]:
    """Nothing, if all of the table is used and nothing is in doubt.

    Doubts are not called warnings, since the table may well be meant for other formulas.
    """

    def check() -> list[str]:
        losses = read_losses(block, "x", options).read()
        used = f"{len(losses.names):,} of the columns ({listed(losses.names)})"
        said = [f"COP_CAPITAL uses {used} and {len(losses.table.losses):,} complete rows."]
        if omitted := left_out(losses, gaps_in_margins=True):
            said.append(f"It leaves these out. {' '.join(omitted)}")
        said += _or_failure("COP_CAPITAL", lambda: _capital_doubts(losses, level))
        if given is not None:
            said += _or_failure("COP_SCENARIOS", lambda: _stress_doubts(losses, given))
        return said if len(said) > 1 else []

    return ["As losses:", *said] if (said := _or_failure("COP_CAPITAL", check)) else []


def _capital_doubts(losses: SheetLosses, level: Block | None) -> list[str]:
    is_small = losses.table.losses.size <= _MOST_VALUES and len(losses.names) <= _MOST_RISKS
    model = SheetModel(losses, "auto" if is_small else HISTORICAL)
    doubts = model.capital(VAR_LEVEL.value(level)).warnings
    return [f"Doubt: {doubt}" for doubt in doubts]


def _stress_doubts(losses: SheetLosses, given: Block) -> list[str]:
    stress = stress_of(losses, STRESS.value(given))
    model = SheetModel(losses, n=_STRESSED_SCENARIOS)
    usual = model.scenarios().warnings
    doubts = [f"Doubt: {d}" for d in model.scenarios(stress).warnings if d not in usual]
    levels = [f"{name} from {low:g} to {high:g}" for name, (low, high) in stress.items()]
    return [f"The stress holds {listed(levels) or 'nothing'}.", *doubts]


def _as_weights(block: Block, weights: Block, options: Options) -> list[str]:
    def check() -> list[str]:
        losses = weighted(read_losses(block, "x", options), WEIGHTS.value(weights))
        pairs = [
            f"{name} {weight:g}" for name, weight in zip(losses.names, losses.weights, strict=True)
        ]
        return [f"As weights, y gives {listed(pairs)}."]

    return _or_failure("With y as its weights, COP_CAPITAL", check)


def _failure(formulas: str, call: Callable[[], object]) -> list[str]:
    """Why these `formulas` give an error, unless it is a constant column, which is said apart."""
    try:
        with as_formula():
            call()
    except FormulaError as failure:
        if not isinstance(failure.__cause__, ConstantInputWarning):
            return [f"{formulas} {failure.error.text}: {failure}"]
    return []


def _or_failure(formula: str, check: Callable[[], list[str]]) -> list[str]:
    """What `check` says, or else why `formula` gives an error."""
    try:
        with as_formula():
            return check()
    except FormulaError as failure:
        return [f"{formula} gives {failure.error.text}: {failure}"]


def _marked(sentences: list[str]) -> list[str]:
    """A sheet can search for this word, as the example workbooks do."""
    return [f"Warning: {sentence}" for sentence in sentences]


def _distinct(names: list[str]) -> list[str]:
    """The names, numbered where they repeat."""
    return [name if names.count(name) == 1 else f"{name} #{k}" for k, name in enumerate(names, 1)]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (int(number) != 1)}"
