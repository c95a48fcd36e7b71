"""Cells that are in memory already, as those of a worksheet's range, and their layout."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.data_rows import RowSelection
from gridcop._data.cells.grid import CellGrid, Rows
from gridcop._data.cells.numerals import Cell, readings
from gridcop._data.cells.settings import Settings
from gridcop._data.messages import place
from gridcop._data.missing_codes import extremes, refuse_code

_BELOW_HEADER = 40  # rows of numbers, which are enough to tell a header from them
_BY_CHANCE = 1e-9  # a run of zeros at the end is doubted if its chance is lower than this


class SheetCells(NamedTuple):
    """A range of a worksheet, as `gridcop.loss_table` and `find_layout` take it.

    Attributes:
        numbers: Rows by columns, with NaN where a cell holds no number.
        texts: The text or the date of each other cell that is not blank, by row and column.
        offset: The rows above these cells and the columns to their left, which messages count too.
    """

    numbers: NDArray[np.float64]
    texts: Mapping[tuple[int, int], Any]
    offset: tuple[int, int] = (0, 0)


class Layout(NamedTuple):
    """Where the data is in a range. Rows are positions in that range.

    Attributes:
        header: The row of names, if there is one.
        numbers: The range's numbers, with NaN in every row that is no data.
        skipped: The rows that were left out, by reason.
        doubts: What is said of rows that are used, but may be no data.
    """

    header: int | None
    numbers: NDArray[np.float64]
    skipped: dict[str, list[int]]
    doubts: list[str]


def find_layout(cells: SheetCells, names: Sequence[str] = (), **options: Any) -> Layout:
    """The observations in a range, by the rules for a file. A code such as -999 is refused.

    `names` are what messages call the columns, and `options` are those of `Settings`.
    """
    settings, numbers = Settings.of(**options), cells.numbers.copy()
    chosen = RowSelection(grid := RangeGrid(cells), settings, ())
    chosen.finish()
    unused = np.ones(len(numbers), bool)
    unused[chosen.rows] = False
    numbers[unused] = np.nan
    for option, value in (("missing", np.nan), ("zero", 0.0)):
        if codes := settings.numbers(option):
            numbers[np.isin(numbers, codes)] = value
    for (row, j), text in cells.texts.items() if settings.zero else ():
        if not unused[row] and str(text).strip() in settings.zero:
            numbers[row, j] = 0
    header = [] if chosen.header is None else grid.row(chosen.header)
    for j, column in enumerate(numbers.T):
        span = float(np.fmin.reduce(column)), float(np.fmax.reduce(column))
        own = f"column {str(header[j])!r}" if header else place("column", j + cells.offset[1])
        refuse_code(names[j] if names else own, extremes(column, span), settings)
    first = int(grid.lines[0])
    skipped = {why: [line - first for line in lines] for why, lines in chosen.skipped.items()}
    return Layout(chosen.header, numbers, skipped, [] if "rows" in settings.keep else chosen.doubts)


class RangeGrid(CellGrid):
    """A grid held as a matrix of numbers, and a dict of the other cells."""

    is_range = True

    def __init__(self, cells: SheetCells) -> None:
        numbers, texts, offset = cells
        self._numbers, self._texts, self.offset = numbers, texts, offset
        self._is_text = np.zeros(numbers.shape, bool)
        if texts:
            self._is_text[tuple(np.array(list(texts)).T)] = True
        self.first_position = offset[0]  # what messages call the first row, counted from 0
        self.lines = np.arange(len(numbers)) + offset[0] + 1
        self.widths = np.full(len(numbers), numbers.shape[1])
        self.blank = np.ones(len(numbers), bool)
        for column, is_text in zip(numbers.T, self._is_text.T, strict=True):
            self.blank &= np.isnan(column) & ~is_text

    @classmethod
    def of(cls, columns: Sequence[Sequence[Any]]) -> "RangeGrid":
        """From columns of Python's objects."""
        numbers, texts = np.full((len(columns), len(columns[0])), np.nan), {}
        for j, column in enumerate(columns):
            for i, cell in enumerate(map(as_cell, column)):
                if isinstance(cell, float):
                    numbers[j, i] = cell
                elif cell != "":
                    texts[i, j] = cell
        return cls(SheetCells(numbers.T, texts))

    def row(self, index: int) -> Sequence[Cell]:
        cells = _as_cells(self._numbers[index])
        for j in np.flatnonzero(self._is_text[index]).tolist():
            cells[j] = self._texts[index, j]
        return cells

    def column(self, index: int, rows: Rows) -> Sequence[Cell]:
        cells, with_text = _as_cells(self._numbers[rows, index]), self._is_text[rows, index]
        for at, row in zip(
            np.flatnonzero(with_text).tolist(), rows[with_text].tolist(), strict=True
        ):
            cells[at] = self._texts[row, index]
        return cells

    def numbers(self, index: int, rows: Rows, lenient: bool = False) -> NDArray[np.float64] | None:
        with_text = rows[self._is_text[rows, index]].tolist()
        texts = {self._texts[row, index] for row in with_text}
        if texts and (not lenient or any(isinstance(t, str) and readings(t) for t in texts)):
            return None
        return self._numbers[rows, index]

    def rows_with_text(self, index: int, rows: Rows, digits: int, digit_first: bool) -> Rows:
        return super().rows_with_text(index, rows[self._is_text[rows, index]], digits, digit_first)

    def rows_with_words(self, words: Sequence[str]) -> Rows:
        texts = {text for text in self._texts.values() if isinstance(text, str)}
        found = {text for text in texts if any(map(text.lower().__contains__, words))}
        return np.unique([row for (row, _), t in self._texts.items() if t in found]).astype(np.intp)

    def head(self, rows: Rows) -> Rows:
        with_text = np.flatnonzero(self._is_text[head := super().head(rows)].any(axis=1))
        return head[: with_text.max(initial=0) + _BELOW_HEADER]

    def doubts(self, rows: Rows) -> list[str]:
        if self._numbers[rows[-1]].any():  # NaN counts too
            return []
        values = np.nan_to_num(self._numbers[rows])
        zeros = np.count_nonzero(values, axis=1) == 0
        run = int(np.append(zeros[::-1], False).argmin())
        if run == len(rows) or (np.diff(values.sum(axis=1)) <= 0).all():
            return []
        if ((zeros[:-run].sum() + 1) / (len(rows) - run + 1)) ** run > _BY_CHANCE or run < 3:
            return []
        return [
            f"the last {run:,} rows are all 0. Arithmetic such as -A:A turns blank cells into 0: "
            "if so, end the range where the data ends."
        ]

    def place(self, index: int) -> str:
        return place("row", int(index) + self.first_position)

    @cached_property
    def _shortened(self) -> dict[int, list[str]]:
        return super()._shortened if self._texts else {}


def as_cell(value: Any) -> Cell:
    """Any Python or NumPy value as a cell. What is missing becomes blank."""
    if isinstance(value, str):
        return value if value.strip() else ""
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(value, np.datetime64):
        return as_cell(value.astype("datetime64[us]").item())
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, Real | Decimal | np.bool_) and not isinstance(value, np.timedelta64):
        return float(value) if value == value else ""
    return str(value)


def _as_cells(numbers: NDArray[np.float64]) -> list[Cell]:
    """Whole numbers as such, so that 2024 reads as a year."""
    return ["" if v != v else int(v) if v.is_integer() else v for v in numbers.tolist()]
