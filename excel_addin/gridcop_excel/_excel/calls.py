"""The Python end of a call from Excel, and the one UDF that the add-in's wrappers use."""

import logging
from collections.abc import Callable, Sequence
from typing import Any

import xlwings

from .._formulas import FUNCTIONS, Function
from .._sheet.cells import Block, CellError

Rows = list[list[Any]]


@xlwings.func
@xlwings.arg("name", "raw")
@xlwings.arg("packed", "raw")
@xlwings.ret("raw")
def evaluate(name, *packed):  # type: ignore[no-untyped-def]  # xlwings takes hints for converters
    """Call a formula on arguments from Bridge.bas, which makes each int an error value."""
    if name not in FUNCTIONS:
        return [[CellError.NAME.number]]
    return answer(FUNCTIONS[name], [_unpacked(*each) for each in packed], lambda e: e.number)


def answer(function: Function, given: Sequence[Any], error: Callable[[CellError], Any]) -> Rows:
    """The result as lists of floats, text and `error(value)`: COM treats a tuple otherwise."""
    try:
        result = function(*given)
    except Exception:  # xlwings would put the traceback in the cell
        logging.getLogger(__name__).exception("%s failed", function.name)
        result = CellError.VALUE

    def converted(cell: Any) -> Any:
        if isinstance(cell, CellError):
            return error(cell)
        return cell if isinstance(cell, str) else float(cell)

    rows = result if isinstance(result, list) else [[result]]
    return [[cell if type(cell) is float else converted(cell) for cell in row] for row in rows]


def _unpacked(values: Any, *frame: int) -> Block:
    block = Block.of(values)
    if not frame:
        return block
    rows, columns, top, left = map(int, frame)
    return Block(block.rows, (rows, columns), (top, left))
