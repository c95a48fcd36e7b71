"""Calc's array formulas have a fixed size. This gives them the size that Excel would spill to."""

from __future__ import annotations

from typing import Any

from .ranges import CONSTANTS, FORMULAS


class NoRoomError(RuntimeError):
    """A result does not fit where it stands."""


def fit_spills(document: Any, spills: list[Any]) -> list[Any]:
    """Resize each [sheet, row, column, rows, columns] to its result, and return them all."""
    for _ in range(len(spills) + 1):  # one result's size can depend on another's
        resized = [_fit(document.Sheets.getByName(spill[0]), spill) for spill in spills]
        if not any(resized):
            return spills
        document.calculateAll()
    raise RuntimeError("The sizes of the array results do not settle.")


def grow(cell: Any, formula: str) -> None:
    """Replace the array formula of one cell by this one, at the size of its result."""
    size = _measure(cell, formula)
    _free_area(cell, size).setArrayFormula(formula)


def _fit(sheet: Any, spill: list[Any]) -> bool:
    anchor = sheet.getCellByPosition(spill[2] - 1, spill[1] - 1)
    formula = anchor.getFormula()
    is_array = formula.startswith("{")
    formula = formula[1:-1] if is_array else formula
    out_of_the_way = sheet.getCellByPosition(1023, sheet.Rows.Count - 1)
    size = _measure(out_of_the_way, formula)
    if size == spill[3:]:
        return False
    if is_array:
        _area(anchor, spill[3:]).setArrayFormula("")
    anchor.setFormula("")
    _free_area(anchor, size).setArrayFormula(formula)
    spill[3:] = size
    return True


def _measure(cell: Any, formula: str) -> list[int]:
    """A result's rows and columns, worked out in `cell`, which is left empty. An error is 1 x 1."""
    size = []
    for side in ("ROWS", "COLUMNS"):
        cell.setArrayFormula(f"={side}({formula[1:]})")
        size.append(1 if cell.getError() else max(int(cell.getValue()), 1))
    cell.setArrayFormula("")
    return size


def _area(anchor: Any, size: list[int]) -> Any:
    sheet, corner = anchor.getSpreadsheet(), anchor.getCellAddress()
    bottom, right = corner.Row + size[0] - 1, corner.Column + size[1] - 1
    if bottom >= sheet.Rows.Count or right >= sheet.Columns.Count:
        raise NoRoomError(f"The result of {_name(anchor)} runs over the edge of the sheet.")
    return sheet.getCellRangeByPosition(corner.Column, corner.Row, right, bottom)


def _free_area(anchor: Any, size: list[int]) -> Any:
    area = _area(anchor, size)
    if area.queryContentCells(CONSTANTS | FORMULAS).Count:
        raise NoRoomError(
            f"The result of {_name(anchor)} needs {size[0]} x {size[1]} cells, and some are in "
            "use. Clear them, or pick one value with INDEX."
        )
    return area


def _name(cell: Any) -> str:
    return cell.AbsoluteName.replace("$", "")
