"""A block of cells read as numbers, with a record of every cell that is not one."""

import math
import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._frontend import readings

from .cells import Block, CellError, FormulaError, InheritedError, ZeroOrFalse, as_error
from .texts import is_year, read_texts, text_fault

Place = tuple[int, int]
_CHUNK_CELLS = 4096
_ZERO_OR_FALSE = (
    "shows 0, but its IF can give FALSE, which Calc does not tell from 0 there. "
    'Have it give "" to skip the row, or 0 to use it.'
)


@dataclass
class Area:
    """The smallest rectangle that holds a block's filled cells. Places are within it.

    Attributes:
        numbers: NaN where a cell holds no number.
        shape, offset: As in `Block`.
        words: Text that is no number: headers, "n/a".
        errors: Error cells, in reading order.
        unclear: Cells that may be numbers but cannot be read, with what is wrong.
        converted: The text of the numbers that were stored as text.
        logicals: TRUE and FALSE that stand beside numbers, and so are none themselves.
        doubtful: Numbers that will not do as observations, with what is wrong.
        texts: What each of the `words` and of the unreadable texts says.
        header: For a column of a table, its label there.
        options: What the formula was told about reading its data.
    """

    name: str
    numbers: NDArray[np.float64]
    shape: Place
    offset: Place
    words: dict[Place, str]
    errors: dict[Place, CellError]
    unclear: dict[Place, str]
    converted: dict[Place, str]
    logicals: dict[Place, bool] = field(default_factory=dict)
    doubtful: dict[Place, str] = field(default_factory=dict)
    texts: dict[Place, str] = field(default_factory=dict)
    header: str | None = None
    options: dict[str, Any] = field(default_factory=dict)

    def describe(self, place: Place) -> str:
        row, column = (place[axis] + self.offset[axis] + 1 for axis in (0, 1))
        if self.shape == (1, 1):
            return self.name
        if 1 in self.shape:
            where = f"row {row}" if self.shape[1] == 1 else f"column {column}"
            return f"{where} of {self.name}"
        return f"row {row}, column {column} of {self.name}"

    def refuse_errors(self) -> "Area":
        for place, error in self.errors.items():
            raise InheritedError(error, f"{self.describe(place)} holds {error.text}.")
        return self

    def refuse_faults(self, matters: Callable[[Place], bool] = lambda place: True) -> "Area":
        if unclear := list(filter(matters, self.refuse_errors().unclear)):
            place = min(unclear)
            raise FormulaError(CellError.VALUE, f"{self.describe(place)} {self.unclear[place]}")
        return self

    def as_observations(self, options: dict[str, Any]) -> "Area":
        """Unreadable text is refused later, since it does no harm in a title or a note."""
        self.unclear |= self.doubtful
        self.options = options
        return self.refuse_faults(lambda place: place not in self.texts)

    def refuse_words(self) -> "Area":
        if self.refuse_faults().words:
            place = min(self.words)
            reason = f"{self.describe(place)} {text_fault(self.words[place])}."
            raise FormulaError(CellError.VALUE, reason)
        return self


def read_area(block: Block, name: str) -> Area:
    numbers = _floats(block)
    area = Area(name, numbers, block.shape, block.offset, {}, {}, {}, {})
    texts: dict[Place, str] = {}
    logicals: dict[Place, bool] = {}
    others = np.flatnonzero(numbers == math.inf)
    numbers.flat[others] = math.nan
    for k in others.tolist():
        row, column = place = divmod(k, numbers.shape[1])
        cell = block.rows[row][column]
        if isinstance(cell, str):
            if cell.strip():
                texts[place] = cell
        elif isinstance(cell, bool | np.bool_):
            logicals[place] = bool(cell)
        elif (error := as_error(cell)) is not None:
            area.errors[place] = error
        elif isinstance(cell, Real | Decimal):
            numbers[place] = float(cell)
            if isinstance(cell, ZeroOrFalse):
                area.doubtful[place] = _ZERO_OR_FALSE
        else:
            area.unclear[place] = "holds neither a number nor text."
    _add_texts(area, texts)
    _add_logicals(area, logicals)
    return _trimmed(area)


def _floats(block: Block) -> NDArray[np.float64]:
    """The cells that are floats, NaN for blanks, and infinity for those that need a closer look.

    This is where a formula spends its time. Each cell is visited once, and `struct` packs floats
    faster than numpy does.
    """
    width, blank, other = block.width, math.nan, math.inf
    numbers = np.full((len(block.rows), width), blank)
    step = _CHUNK_CELLS // max(width, 1) + 1
    for start in range(0, len(numbers), step):
        rows = block.rows[start : start + step]
        if all(c is None or c == "" for c in rows[0]) and rows.count(rows[0]) == len(rows):
            continue
        if width == 1:
            cells = [
                c if type(c) is float else blank if c is None or c == "" else other for (c,) in rows
            ]
        else:
            cells = [
                c if type(c) is float else blank if c is None or c == "" else other
                for row in rows
                for c in row
            ]
        packed = struct.Struct(f"{len(cells)}d").pack(*cells)
        numbers[start : start + step] = np.frombuffer(packed).reshape(len(rows), width)
    return numbers


def _add_texts(area: Area, texts: dict[Place, str]) -> None:
    """Read the texts column by column, or along a range that is a single row."""
    across = area.shape[0] == 1
    lines: dict[int, dict[int, str]] = {}
    for place, text in texts.items():
        lines.setdefault(place[not across], {})[place[across]] = text
    for line, cells in lines.items():
        present = ~np.isnan(area.numbers[0] if across else area.numbers[:, line])
        read = read_texts(cells, int(present.argmax()) if present.any() else math.inf)
        names = 1 not in area.shape and not (read.numbers or present.any())
        for position, text in cells.items():
            place = (0, position) if across else (position, line)
            if position in read.numbers:
                area.numbers[place], area.converted[place] = read.numbers[position], text
                continue
            area.texts[place] = text
            if position in read.words or (names and not readings(text)):
                area.words[place] = text  # a table may have a column of codes or written dates
            else:
                area.unclear[place] = read.unclear[position]


def _add_logicals(area: Area, logicals: dict[Place, bool]) -> None:
    """TRUE and FALSE are 1 and 0 in a column without numbers, or a single row without any."""
    if not logicals:
        return
    across = area.shape[0] == 1
    counts = (~np.isnan(area.numbers)).sum(axis=int(across))
    for place in area.converted:
        if counts[place[not across]] == 1 and is_year(area.numbers[place]):
            counts[place[not across]] = 0  # it is the header
    for place, value in logicals.items():
        if counts[place[not across]]:
            area.logicals[place] = value
        else:
            area.numbers[place] = value


def _trimmed(area: Area) -> Area:
    filled = ~np.isnan(area.numbers)
    for place in (*area.words, *area.errors, *area.unclear, *area.logicals):
        filled[place] = True
    if not filled.any():
        return Area(area.name, np.empty((0, 0)), area.shape, (0, 0), {}, {}, {}, {})
    (top, bottom), (left, right) = _span(filled.any(axis=1)), _span(filled.any(axis=0))

    def moved(items: Iterable[tuple[Place, Any]]) -> dict[Place, Any]:
        return {(row - top, column - left): item for (row, column), item in items}

    return Area(
        area.name,
        area.numbers[top:bottom, left:right],
        area.shape,
        (area.offset[0] + top, area.offset[1] + left),
        moved(area.words.items()),
        moved(area.errors.items()),
        moved(area.unclear.items()),
        moved(area.converted.items()),
        moved(area.logicals.items()),
        moved(area.doubtful.items()),
        moved(area.texts.items()),
    )


def _span(filled: Any) -> tuple[int, int]:
    return int(filled.argmax()), len(filled) - int(filled[::-1].argmax())
