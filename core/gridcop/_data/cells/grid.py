"""A grid of raw cells, and the words for what a cell or a column holds."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.dates import date_parts
from gridcop._data.cells.numerals import (
    Cell,
    digit_count,
    is_blank,
    is_gap,
    readings,
    shortened_amounts,
    tidy,
)
from gridcop.errors import TableError

Rows = NDArray[np.intp]

HEAD_ROWS = 200  # the first rows, in which a header is looked for
BOOLEANS = {"true": 1, "false": 0, "wahr": 1, "falsch": 0, "vrai": 1, "faux": 0}
UNCALCULATED = "\0formula"  # a formula with no stored result; no real cell holds a NUL
_BARE_NUMBER = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?")

# What a column holds. Users see these words as the reason why it was left out.
NUMBERS, DATES, TEXT, EMPTY = "numbers", "dates", "text", "empty"
CATEGORIES, CLOCK_TIMES, ROW_NAMES = "categories", "times", "row names"


class NotNumbersError(TableError):
    """A column as a whole is not numbers. `content` is what it holds, such as `TEXT`."""

    def __init__(self, message: str, content: str = "") -> None:
        super().__init__(message)
        self.content = content


class CellGrid(ABC):
    """Rows of cells, before any is taken for a header or for data."""

    lines: Rows  # the line of the file, or row of the sheet, on which each row starts
    widths: Rows  # cells in each row
    blank: NDArray[np.bool_]
    delimiter: str | None = None  # None for a worksheet
    is_range = False  # whether the user selected these cells on a worksheet
    offset = (0, 0)  # the rows and columns of a range that stand before these cells
    quotes_labels = False  # whether only the first number of a row is quoted, as R's row names are

    @abstractmethod
    def row(self, index: int) -> Sequence[Cell]: ...

    @abstractmethod
    def column(self, index: int, rows: Rows) -> Sequence[Cell]:
        """One cell of each of `rows`; blank where a row is too short."""

    def rows_with_words(self, words: Sequence[str]) -> Rows:
        """The rows that hold one of some lower-case ASCII `words`, in any case."""
        rows = map(self.row, range(len(self.lines)))
        texts = (" ".join(c for c in row if isinstance(c, str)).lower() for row in rows)
        return np.flatnonzero([any(map(text.__contains__, words)) for text in texts])

    def numbers(self, index: int, rows: Rows, lenient: bool = False) -> NDArray[np.float64] | None:
        """`column` with NaN for blanks, where the grid holds numbers as such.

        It is None if some cell holds anything else, unless `lenient` makes that NaN too.
        """
        return None

    def column_bytes(self, index: int, rows: Rows) -> NDArray[np.bytes_] | None:
        """`column` as one array, where the grid has a quick way to it."""
        return None

    def decimals(
        self, index: int, rows: Rows, point: str
    ) -> tuple[NDArray[np.float64], bool] | None:
        """The bare numbers of a long `column`, where the grid has a quick way to them.

        Other cells are NaN. With them comes whether a number has a `point` or an exponent.
        """
        return None

    def rows_with_text(self, index: int, rows: Rows, digits: int, digit_first: bool) -> Rows:
        """Those of `rows` whose cell in a column is text with fewer than `digits` digits.

        With `digit_first`, so are those whose text opens with a letter.
        """
        found = [
            isinstance(cell, str)
            and cell != ""
            and (digit_count(cell) < digits or (digit_first and cell[0] >= "A"))
            for cell in self.column(index, rows)
        ]
        return rows[np.array(found, bool)]

    def align(self, header: int | None, rows: Rows, width: int) -> Rows:
        """Put blanks into the short ones of `rows` where the text shows that cells are lacking.

        Returns the rows in which it shows that some are, but not which.
        """
        return rows[:0]

    def head(self, rows: Rows) -> Rows:
        """Those of `rows` among which a header is looked for."""
        return rows[:HEAD_ROWS]

    def doubts(self, rows: Rows) -> list[str]:
        """What may be wrong with these rows of data, because of how the cells came about."""
        return []

    def expanded_row(self, index: int) -> Sequence[Cell]:
        """A row with numbers for amounts such as 1.2M, which in other columns are words."""
        row = list(self.row(index))
        for j, examples in self._shortened.items():
            if j < len(row) and (found := shortened_amounts([*examples, row[j]]).get(str(row[j]))):
                row[j] = next(iter(found.values()))
        return row

    @cached_property
    def _shortened(self) -> dict[int, list[str]]:
        """The columns that hold shortened amounts, each with some of them."""
        rows = np.flatnonzero(~self.blank[:400])
        later = [self.row(index) for index in rows[len(rows) // 2 :][:20].tolist()]
        found = map(shortened_amounts, zip_longest(*later))
        return {j: list(amounts) for j, amounts in enumerate(found) if amounts}

    @property
    def unit(self) -> str:
        return "line" if self.delimiter else "row"

    def place(self, index: int) -> str:
        """What a message calls a row."""
        return f"{self.unit} {self.lines[index]}"


class ListGrid(CellGrid):
    """A grid held as Python lists."""

    def __init__(
        self, rows: Sequence[Sequence[Cell]], lines: Sequence[int], delimiter: str | None = None
    ) -> None:
        self._rows = rows
        self.lines = np.array(lines, np.intp)
        self.widths = np.array([len(row) for row in rows], np.intp)
        self.blank = np.array([all(map(is_blank, row)) for row in rows], bool)
        self.delimiter = delimiter

    def row(self, index: int) -> Sequence[Cell]:
        return self._rows[index]

    def column(self, index: int, rows: Rows) -> Sequence[Cell]:
        chosen = map(self._rows.__getitem__, rows.tolist())
        return [row[index] if index < len(row) else "" for row in chosen]


def is_value(cell: Cell) -> bool:
    """Whether `cell` is a number, a date or a truth value, by any convention."""
    if not isinstance(cell, str) or cell == UNCALCULATED or _BARE_NUMBER.fullmatch(cell):
        return True
    return bool(readings(cell) or tidy(cell).lower() in BOOLEANS or date_parts(cell))


def is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_value(cell) and not is_gap(cell)


def is_words(row: Sequence[Cell]) -> bool:
    """Whether a row has some text and no value."""
    return any(map(is_text, row)) and not any(map(is_value, row))


def n_filled(row: Sequence[Cell]) -> int:
    return sum(not is_blank(cell) for cell in row)
