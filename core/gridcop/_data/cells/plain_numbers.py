"""The fast path for numbers: a whole array of cells is converted at a time.

Each function returns None for input it is not sure of, which then takes the general path.
"""

import re

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.grid import CellGrid, Rows

_GAPS = [b"", b"NA", b"NaN", b"nan", b"#N/A", b"NULL"]


def long_numbers(
    grid: CellGrid, index: int, rows: Rows, decimal: str | None
) -> tuple[NDArray[np.generic], NDArray[np.bool_]] | None:
    """`plain_numbers` of a long column, most of which the grid reads by itself."""
    if (found := grid.decimals(index, rows, decimal or ".")) is None:
        return None
    (values, marked), missing = found, np.isnan(found[0])
    rest = np.flatnonzero(missing)
    if 2 * len(rest) > len(rows) or (cells := grid.column_bytes(index, rows[rest])) is None:
        return None
    # One cell more, since a column of nothing but gaps is refused.
    if (others := plain_numbers(np.append(cells, b"0"), decimal)) is None:
        return None
    values[rest], missing[rest] = others[0][:-1], others[1][:-1]
    marked |= others[0].dtype.kind == "f"
    if (marked and decimal is None) or np.abs(values[rest]).max(initial=0) >= 2**53:
        return None
    return values if marked else values.astype(np.int64), missing


def plain_numbers(
    cells: NDArray[np.bytes_], decimal: str | None
) -> tuple[NDArray[np.generic], NDArray[np.bool_]] | None:
    """The values of `cells` and where they are missing, if all are bare numbers.

    With `decimal` None, only integers qualify.
    """
    missing = np.isin(cells, _GAPS)
    if missing.all():
        return None
    cells = np.where(missing, b"0", cells)
    marks = cells.tobytes().translate(None, b"\0 0123456789+-")
    try:
        if not marks:
            return cells.astype(np.int64), missing
        if decimal is None or marks.translate(None, b"eE" + decimal.encode()):
            return None
        if decimal == ",":
            cells = np.frombuffer(cells.tobytes().replace(b",", b"."), cells.dtype)
        with np.errstate(over="ignore"):
            values = cells.astype(np.float64)
    except (ValueError, OverflowError):
        return None
    return (values, missing) if np.abs(values).max() < 2**53 else None


def formatted_numbers(
    cells: NDArray[np.bytes_], decimal: str | None
) -> tuple[NDArray[np.generic], NDArray[np.bool_]] | None:
    """As `plain_numbers`, for thousands marks, brackets, and either % or one of $, € and £."""
    if decimal is None:
        return None
    texts = cells.tolist()
    joined = b"\n".join(texts)
    unit = next((sign for sign in map(str.encode, "$€£") if sign in joined), b"%")
    point, group = decimal.encode(), b"," if decimal == "." else b"."
    digits = rb"(?:[1-9]\d{0,2}(?:[%b]\d{3})+|\d+)(?:[%b]\d+)?" % (group, point)
    amount = rb"%b(?: ?%b)?" % (digits, re.escape(unit))
    if unit != b"%":
        amount = rb"(?:%b ?%b|%b)" % (re.escape(unit), digits, amount)
    form = re.compile(b"|".join([b"-?" + amount, rb"\(%b\)" % amount, *_GAPS]))
    if not all(map(form.fullmatch, texts)):
        return None
    joined = joined.replace(unit, b"e-2" if unit == b"%" else b"")
    bare = joined.translate(bytes.maketrans(b"(", b"-"), b") " + group)
    return plain_numbers(np.array(bare.split(b"\n")), decimal)
