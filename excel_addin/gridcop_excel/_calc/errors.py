"""Calc's error codes and the error values that they stand for."""

from .._sheet.cells import CellError

CODES = {
    CellError.NUM: 503,
    CellError.VALUE: 519,
    CellError.NULL: 521,
    CellError.REF: 524,
    CellError.NAME: 525,
    CellError.DIV0: 532,
    CellError.NA: 32767,
}
_ERRORS = {code: error for error, code in CODES.items()} | {502: CellError.NUM, 523: CellError.NUM}


def from_code(code: int) -> CellError:
    return _ERRORS.get(code, CellError.VALUE)


def to_code(error: CellError) -> int:
    return CODES.get(error, CODES[CellError.VALUE])
