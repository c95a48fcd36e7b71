"""Results as cells. A number's place holds a number or an error value, and a text fits its cell."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from gridcop.limits import MAX_SPILLED_CELLS

from .areas import Area, Numbers
from .cells import (
    LONGEST_TEXT_IN_ARRAY,
    SHEET_COLUMNS,
    SHEET_ROWS,
    Cell,
    CellError,
    FormulaError,
    Result,
)
from .losses import SheetLosses


def number(value: float, undefined: CellError = CellError.DIV0) -> Cell:
    if math.isfinite(value):
        return float(value)
    return undefined if math.isnan(value) else CellError.NUM


def text(*sentences: str) -> str:
    """The first sentences, as far as a cell in an array holds them."""
    whole = " ".join(sentences)
    if len(whole) <= LONGEST_TEXT_IN_ARRAY:
        return whole
    room = whole[: LONGEST_TEXT_IN_ARRAY - len("...")]
    kept, _, _ = room.rpartition(". ")
    return f"{kept}. ..." if 0 < len(kept) < len(room) - 1 else f"{room}..."


def long_text(*sentences: str) -> list[Cell]:
    """Three cells. What the first cannot hold goes on in the others, after its "..."."""
    whole, more = " ".join(sentences), " ..."
    if len(whole) <= LONGEST_TEXT_IN_ARRAY:
        return [whole, "", ""]
    room = LONGEST_TEXT_IN_ARRAY - len(more)
    first, second, *rest = *textwrap.wrap(whole, room, break_on_hyphens=False), ""
    third = text(*rest).strip()
    return [first + more * bool(second), second + more * bool(third), third]


def check_spill(rows: float, columns: float) -> None:
    """Refuse a result that is too large for a sheet."""
    if rows > SHEET_ROWS or columns > SHEET_COLUMNS or rows * columns > MAX_SPILLED_CELLS:
        raise FormulaError(
            CellError.NUM,
            f"The result would be {rows:,.0f} x {columns:,.0f} cells. The limit is a sheet's "
            f"size, and {MAX_SPILLED_CELLS:,} cells.",
        )


def matrix(values: Numbers, undefined: CellError = CellError.DIV0) -> list[list[Cell]]:
    check_spill(*values.shape)
    rows: list[list[Cell]] = values.tolist()
    for row, column in np.argwhere(~np.isfinite(values)).tolist():
        rows[row][column] = number(values[row, column], undefined)
    return rows


def labelled(record: Mapping[str, float]) -> list[list[Cell]]:
    return [[label, number(value)] for label, value in record.items()]


def padded(rows: list[list[Cell]]) -> list[list[Cell]]:
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))] for row in rows]


def under_headers(losses: SheetLosses, scenarios: Numbers) -> list[list[Cell]]:
    """Scenarios of a table's risks, under its headers if it has any."""
    headers: list[Cell] = [*map(text, losses.names)]
    return [headers] * losses.table.has_header + matrix(scenarios)


def pointwise(function: Callable[[Any, Any], Any], first: Area, second: Area) -> Result:
    """A function of two probabilities, cell by cell; a row against a column gives a table.

    A bad cell spoils only its own results.
    """
    try:
        np.broadcast_shapes(first.shape, second.shape)
    except ValueError:
        reason = f"{first.name} and {second.name} differ in shape."
        raise FormulaError(CellError.NA, reason) from None
    used = [max(_used(area, axis) for area in (first, second)) for axis in (0, 1)]
    check_spill(*used)
    u, u_held, u_faults = _probabilities(first, used)
    v, v_held, v_faults = _probabilities(second, used)
    errors = v_faults
    for stronger in (u_faults, v_held, u_held):
        errors = np.where(stronger != 0, stronger, errors)
    rows = matrix(function(u, v))
    for row, column in np.argwhere(errors).tolist():
        rows[row][column] = CellError(errors[row, column])
    return rows[0][0] if errors.shape == (1, 1) else rows


def _used(area: Area, axis: int) -> int:
    """The cells along an axis that get a result: A:A stops at its last filled row."""
    whole = area.shape[axis] >= (SHEET_ROWS, 1024)[axis]  # older Calc has 1,024 columns
    return max(area.offset[axis] + area.numbers.shape[axis], 1) if whole else area.shape[axis]


def _probabilities(area: Area, used: Sequence[int]) -> tuple[Numbers, Any, Any]:
    """Safe values, the errors that the cells hold, and the errors that they cause."""
    shape = min(area.shape[0], used[0]), min(area.shape[1], used[1])
    values, errors = np.full(shape, np.nan), np.zeros(shape, np.int64)
    inner = np.s_[area.offset[0] :, area.offset[1] :]
    values[inner][: area.numbers.shape[0], : area.numbers.shape[1]] = area.numbers
    errors[np.isnan(values)] = CellError.NA
    errors[(values < 0) | (values > 1)] = CellError.NUM
    for place in (*area.words, *area.unclear):
        errors[inner][place] = CellError.VALUE
    held = np.zeros_like(errors)
    for place, error in area.errors.items():
        held[inner][place] = error
    return np.where(errors != 0, 0.5, values), held, errors
