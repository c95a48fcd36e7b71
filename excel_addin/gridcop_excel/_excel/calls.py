"""The Python end of a call from Excel, by either of two routes.

The add-in's wrappers all call `evaluate`. Installed add-ins, also those of earlier releases, name
it and this module.

The wrappers that xlwings' "Import Functions" writes each call a `udf`. They pass ranges as objects
and hand the result to the cell as it is. pywin32 cannot make an error value, so there an error is
its name as text, and that text is read back as the error.
"""

import inspect
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import xlwings
from xlwings.conversion import Accessor, Pipeline

from .._formulas import FUNCTIONS, Function
from .._sheet.cells import LONGEST_TEXT, LONGEST_TEXT_IN_ARRAY, Block, CellError
from .xlam import CATEGORY, wizard_text

Rows = list[list[Any]]
_ERROR_NAMES = {error.text: error for error in CellError}


@xlwings.func
@xlwings.arg("name", "raw")
@xlwings.arg("packed", "raw")
@xlwings.ret("raw")
def evaluate(name, *packed):  # type: ignore[no-untyped-def]  # xlwings takes hints for converters
    """Call a formula on arguments from Bridge.bas, which makes each int an error value."""
    if name not in FUNCTIONS:
        return [[CellError.NAME.number]]
    return _answer(FUNCTIONS[name], [_unpacked(*each) for each in packed], lambda e: e.number)


def udf(function: Function, module: str) -> Callable[..., Rows]:
    def call(*given: Any) -> Rows:
        return _answer(function, [_with_errors(value) for value in given], lambda e: e.text)

    kind, required = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
    signature = inspect.Signature(
        [
            inspect.Parameter(a.name, kind, default=None if a.optional else required)
            for a in function.arguments
        ]
    )
    call.__signature__ = signature  # type: ignore[attr-defined]
    call.__name__ = call.__qualname__ = function.name
    call.__module__, call.__doc__, call.__annotations__ = module, wizard_text(function.help), {}
    for argument in function.arguments:
        xlwings.arg(argument.name, _RawCells, doc=wizard_text(argument.help))(call)
    # Last, because every other decorator resets the category.
    return xlwings.func(category=CATEGORY)(xlwings.ret("raw")(call))


def _answer(function: Function, given: Sequence[Any], error: Callable[[CellError], Any]) -> Rows:
    """The result as lists of floats, text and `error(value)`: COM treats a tuple otherwise."""
    try:
        result = function(*given)
    except Exception:  # xlwings would put the traceback in the cell
        logging.getLogger(__name__).exception("%s failed", function.name)
        result = CellError.VALUE

    rows = result if isinstance(result, list) else [[result]]
    longest = LONGEST_TEXT if len(rows) * len(rows[0]) == 1 else LONGEST_TEXT_IN_ARRAY

    def converted(cell: Any) -> Any:
        if isinstance(cell, CellError):
            return error(cell)
        return _cut(cell, longest) if isinstance(cell, str) else float(cell)

    return [[cell if type(cell) is float else converted(cell) for cell in row] for row in rows]


def _cut(text: str, longest: int) -> str:
    """Excel counts in UTF-16, where a rare character takes two places."""
    units = text.encode("utf-16-le", "surrogatepass")
    if len(units) <= 2 * longest:
        return text
    return units[: 2 * (longest - len("..."))].decode("utf-16-le", "ignore") + "..."


def _unpacked(values: Any, *frame: int) -> Block:
    block = Block.of(values)
    if not frame:
        return block
    rows, columns, top, left = map(int, frame)
    return Block(block.rows, (rows, columns), (top, left))


class _RawCells(Accessor):
    """In place of xlwings' converters, which blank errors and round currency."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Pipeline:
        return Pipeline().append_stage(cls._read)

    @staticmethod
    def _read(context: Any) -> None:
        if context.range is not None:
            context.value = _used_cells(context.range.api)


def _used_cells(area: Any) -> Block | CellError:
    if area.Areas.Count > 1:
        return CellError.VALUE
    shape = area.Rows.Count, area.Columns.Count
    used = area.Application.Intersect(area, area.Worksheet.UsedRange)
    if used is None:
        return Block(((None,),), shape)
    return Block(
        Block.of(used.Value2).rows, shape, (used.Row - area.Row, used.Column - area.Column)
    )


def _with_errors(value: Any) -> Block:
    block = Block.of(value)
    if _ERROR_NAMES.keys().isdisjoint(block.flat()):
        return block
    return replace(block, rows=[[_ERROR_NAMES.get(c, c) for c in row] for row in block.rows])
