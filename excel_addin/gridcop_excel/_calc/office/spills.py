"""Calc's array formulas have a fixed size. This gives them the size that Excel would spill to."""

from __future__ import annotations

from typing import Any

from .ranges import CONSTANTS, FORMULAS


def fit_spills(document: Any, spills: list[Any]) -> list[Any]:
    """Resize each [sheet, row, column, rows, columns] to its result, and return them all."""
    for _ in range(len(spills) + 1):  # one result's size can depend on another's
        resized = [_fit(document.Sheets.getByName(spill[0]), spill) for spill in spills]
        if not any(resized):
            return spills
        document.calculateAll()
    raise RuntimeError("The sizes of the array results do not settle.")


def _fit(sheet: Any, spill: list[Any]) -> bool:
    top, left = spill[1] - 1, spill[2] - 1

    def area(rows: int, columns: int) -> Any:
        if top + rows > sheet.Rows.Count or left + columns > sheet.Columns.Count:
            raise RuntimeError(f"The result of {name} runs over the edge of the sheet.")
        return sheet.getCellRangeByPosition(left, top, left + columns - 1, top + rows - 1)

    anchor = sheet.getCellByPosition(left, top)
    name, formula = anchor.AbsoluteName.replace("$", ""), anchor.getFormula()
    is_array = formula.startswith("{")
    formula = formula[2:-1] if is_array else formula[1:]
    size = [_measure(sheet, f"={side}({formula})") for side in ("ROWS", "COLUMNS")]
    if size == spill[3:]:
        return False
    if is_array:
        area(*spill[3:]).setArrayFormula("")
    anchor.setFormula("")
    if area(*size).queryContentCells(CONSTANTS | FORMULAS).Count:
        raise RuntimeError(
            f"The result of {name} needs {size[0]} x {size[1]} cells, and some are in use. "
            "Clear them, or pick one value with INDEX."
        )
    area(*size).setArrayFormula(f"={formula}")
    spill[3:] = size
    return True


def _measure(sheet: Any, formula: str) -> int:
    """Evaluate in an out-of-the-way cell of the same sheet. An error fills one cell."""
    corner = sheet.getCellByPosition(1023, sheet.Rows.Count - 1)
    corner.setArrayFormula(formula)
    value = 1 if corner.getError() else max(int(corner.getValue()), 1)
    corner.setArrayFormula("")
    return value
