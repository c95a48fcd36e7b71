"""Finding cells in Calc, and reading them as plain values.

A range becomes (rows, shape, offset), in which an int is an error's code. To Calc, TRUE and FALSE
differ from 1 and 0 only in their format, so formats and formulas are read too.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, product
from typing import Any

from .pipe import ZERO_OR_FALSE
from .translation import LOGICALS, mixes_false_and_values

CONSTANTS, FORMULAS = 1 | 2 | 4, 16  # com.sun.star.sheet.CellFlags
_LOGICAL_FORMAT = 1024  # com.sun.star.util.NumberFormat
_LOGICAL_FORMULAS = ("=TRUE()", "=FALSE()")  # what Calc makes of Excel's TRUE and FALSE
_VALUE_ERROR = 519
_QUIET_NAN = 0x7FF8 << 48


def read_value(value: Any) -> Any:
    """An argument that Calc has evaluated. Blanks are "", and A:A comes with all its rows."""
    if not isinstance(value, tuple):
        return LOGICALS.get(value, value)
    blank, end = ("",) * len(value[0]), len(value)
    while end and value[end - 1] == blank:
        end -= 1
    rows = [
        [_error_code(cell) if cell != cell else LOGICALS.get(cell, cell) for cell in row]
        for row in value[:end]
    ]
    return rows, (len(value), len(blank)), (0, 0)


def read_range(document: Any, cells: Any) -> Any:
    """A reference, at the cost of its filled part."""
    if "." in cells.AbsoluteName.partition(":")[2]:  # across sheets: UNO would read only the first
        return [[_VALUE_ERROR]], (1, 1), (0, 0)
    whole = cells.getRangeAddress()
    shape = whole.EndRow - whole.StartRow + 1, whole.EndColumn - whole.StartColumn + 1
    filled = cells.queryContentCells(CONSTANTS | FORMULAS).getRangeAddresses()
    if not filled:
        return [], shape, (0, 0)
    left, top = min(a.StartColumn for a in filled), min(a.StartRow for a in filled)
    right, bottom = max(a.EndColumn for a in filled), max(a.EndRow for a in filled)
    part = cells.getSpreadsheet().getCellRangeByPosition(left, top, right, bottom)
    return _read_rows(document, part), shape, (top - whole.StartRow, left - whole.StartColumn)


def formula_results(document: Any, sheet: Any) -> Iterator[tuple[int, int, Any]]:
    """Row, column and value of every formula cell, counted from 1."""
    for block in sheet.queryContentCells(FORMULAS):
        corner = block.getRangeAddress()
        for i, row in enumerate(_read_rows(document, block), corner.StartRow + 1):
            for j, value in enumerate(row, corner.StartColumn + 1):
                yield i, j, 0.0 if value == ZERO_OR_FALSE else value


def formulas_with(area: Any, text: str) -> Iterator[Any]:
    """The formulas that contain the text, in any case: each as its cell, or its whole array."""
    formulas = area.queryContentCells(FORMULAS)
    if not formulas.Count:
        return
    search = formulas.createSearchDescriptor()
    search.SearchString = text
    seen: set[tuple[int, int, int]] = set()
    for block in formulas.findAll(search) or ():
        sheet = block.getSpreadsheet()
        for place in _places(block.getRangeAddress()):
            if place not in seen:
                cells = with_its_array(sheet.getCellByPosition(place[2], place[1]))
                seen.update(_places(cells.getRangeAddress()))
                yield cells


def with_its_array(cell: Any) -> Any:
    """The whole array formula that a cell is part of, or else the cell."""
    cells = cell.getSpreadsheet().createCursorByRange(cell)
    cells.collapseToCurrentArray()
    return cells


def error_value(code: int) -> float:
    """Calc keeps an error as a NaN with the code in its low bits."""
    return struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | code))[0]


def _error_code(value: float) -> int:
    return struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF


def _places(area: Any) -> Iterator[tuple[int, int, int]]:
    """Sheet, row and column of each cell at an address, row by row."""
    rows = range(area.StartRow, area.EndRow + 1)
    return product([area.Sheet], rows, range(area.StartColumn, area.EndColumn + 1))


def _read_rows(document: Any, cells: Any) -> list[Any]:
    rows = list(cells.getDataArray())
    for i, row in enumerate(rows):
        if None in row:
            rows[i] = [
                cells.getCellByPosition(j, i).getError() if cell is None else cell
                for j, cell in enumerate(row)
            ]
    return _with_logicals(document, cells, rows)


def _with_logicals(document: Any, cells: Any, rows: list[Any]) -> list[Any]:
    """The rows of these cells, with a bool for each TRUE and FALSE."""
    if {0.0, 1.0}.isdisjoint(chain.from_iterable(rows)):
        return rows
    corner, rows = cells.getRangeAddress(), [list(row) for row in rows]
    for (_, row, column), formula in _possibly_logical(document, cells):
        values, j = rows[row - corner.StartRow], column - corner.StartColumn
        if type(values[j]) is not float or values[j] not in (0, 1):
            continue  # a logical format can be left over on any number
        if formula is None or formula in _LOGICAL_FORMULAS:
            values[j] = bool(values[j])
        elif values[j] == 0 and _may_give_false(formula):
            values[j] = ZERO_OR_FALSE
    return rows


def _possibly_logical(
    document: Any, cells: Any
) -> Iterator[tuple[tuple[int, int, int], str | None]]:
    """First each place in a logical format, with None, and then each formula's place and text."""
    for alike in cells.getUniqueCellFormatRanges():
        if document.NumberFormats.getByKey(alike.NumberFormat).Type & _LOGICAL_FORMAT:
            for area in alike.getRangeAddresses():
                yield from ((place, None) for place in _places(area))
    for block in cells.queryContentCells(FORMULAS):
        formulas = chain.from_iterable(block.getFormulaArray())
        yield from ((place, next(formulas)) for place in _places(block.getRangeAddress()))


@lru_cache(maxsize=16)  # all cells of an array have the same formula
def _may_give_false(shown: str) -> bool:
    return mixes_false_and_values(shown[2:-1] if shown.startswith("{") else shown[1:], ";")
