"""What a host passes to a formula, and what it gets back."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain
from typing import Any

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
# Excel gives #VALUE! for the whole of a result with a longer text.
LONGEST_TEXT, LONGEST_TEXT_IN_ARRAY = 32_767, 255
_COM_OFFSET = -2146828288


class CellError(IntEnum):
    """An error value, numbered as COM delivers it."""

    NULL = _COM_OFFSET + 2000
    DIV0 = _COM_OFFSET + 2007
    VALUE = _COM_OFFSET + 2015
    REF = _COM_OFFSET + 2023
    NAME = _COM_OFFSET + 2029
    NUM = _COM_OFFSET + 2036
    NA = _COM_OFFSET + 2042
    GETTING_DATA = _COM_OFFSET + 2043
    SPILL = _COM_OFFSET + 2045
    CONNECT = _COM_OFFSET + 2046
    BLOCKED = _COM_OFFSET + 2047
    UNKNOWN = _COM_OFFSET + 2048
    FIELD = _COM_OFFSET + 2049
    CALC = _COM_OFFSET + 2050
    BUSY = _COM_OFFSET + 2051

    @property
    def number(self) -> int:
        """The number that VBA's CVErr takes."""
        return self.value - _COM_OFFSET

    @property
    def text(self) -> str:
        special = {"DIV0": "#DIV/0!", "NAME": "#NAME?", "NA": "#N/A"}
        special["GETTING_DATA"] = "#GETTING_DATA"
        return special.get(self.name, f"#{self.name}!")

    @property
    def calc_code(self) -> int:
        """Calc's code for this error, or for #VALUE! if Calc has no such error."""
        return _CALC_CODES.get(self, _CALC_CODES[CellError.VALUE])

    @staticmethod
    def from_calc_code(code: int) -> "CellError":
        return _CALC_ERRORS.get(code, CellError.VALUE)


_ERRORS = {error.value: error for error in CellError}
_CALC_CODES = {
    CellError.NUM: 503,
    CellError.VALUE: 519,
    CellError.NULL: 521,
    CellError.REF: 524,
    CellError.NAME: 525,
    CellError.DIV0: 532,
    CellError.NA: 32767,
}
_CALC_ERRORS = {code: error for error, code in _CALC_CODES.items()}
_CALC_ERRORS |= {502: CellError.NUM, 523: CellError.NUM}  # an invalid argument, no convergence

Cell = float | str | CellError
Result = Cell | list[list[Cell]]


def as_error(cell: Any) -> CellError | None:
    """The error that a cell holds. Numbers arrive as floats, so an int this low is an error."""
    if isinstance(cell, int) and 2000 <= cell - _COM_OFFSET < 2100:
        return _ERRORS.get(cell, CellError.VALUE)
    return None


class ZeroOrFalse(float):
    """A 0 that may stand for FALSE. Calc cannot tell, once the cell has lost its logical format."""


class FormulaError(Exception):
    """A formula's result is an error value. The message is what COP_CHECK says of it.

    If it `names_an_option`, the reader may need to be told where options go.
    """

    def __init__(self, error: CellError, reason: str = "", names_an_option: bool = False) -> None:
        super().__init__(reason)
        self.error, self.names_an_option = error, names_an_option


class InheritedError(FormulaError):
    """A cell of an argument holds an error value, which wins over any other fault."""


@dataclass(frozen=True)
class Block:
    """A range or array of `shape`, blank but for `rows`, which start at `offset` within it.

    So a host can trim A:A to the cells in use, and two ranges still pair up row by row.
    A cell is a number, a bool, text, an error, or None.
    """

    rows: Sequence[Sequence[Any]]
    shape: tuple[int, int]
    offset: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, value: Any) -> "Block":
        """From a block, a sequence of rows, one row, or a single cell."""
        if isinstance(value, Block):
            return value
        if not isinstance(value, list | tuple):
            return cls(((value,),), (1, 1))
        rows = value if value and isinstance(value[0], list | tuple) else (value,)
        return cls(rows, (len(rows), len(rows[0])))

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def flat(self) -> list[Any]:
        """The cells of `rows`, row by row."""
        return list(chain.from_iterable(self.rows))
