"""Whatever holds a table, as columns that are numbers, dates or text."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.footer import is_summary_label
from gridcop._data.cells.grid import BOOLEANS, Cell, folded, is_gap, is_text
from gridcop._data.cells.layout import CellTable
from gridcop._data.cells.numerals import readings
from gridcop._data.cells.periods import SERIAL_ZERO, SERIALS, as_times, time_parts
from gridcop._data.cells.settings import NotNumbersError, Settings
from gridcop._data.cells.suffixes import shortened_amounts
from gridcop._data.cells.table import FileTable
from gridcop._data.excerpt import Matrix, Rows
from gridcop._inputs.labels import Labels
from gridcop._inputs.naming import place

NUMBERS, DATES, TEXT, EMPTY = "numbers", "dates", "text", "empty"
ENDS, _BETWEEN = 30, 500  # rows that show what a column of objects holds
_SHAPES, _FEW_WORDS = 60, 3
_ZEROS = str.maketrans("123456789", "000000000")


class Source(ABC):
    """The rows of data, once any titles, notes and labelled totals are gone.

    Attributes:
        labels: Those of the columns. The last `index_levels` are a frame's index, and no risks.
        size: The number of rows.
        skipped: By reason, the rows that are gone, as the source numbers them.
    """

    labels: Labels
    size: int
    settings: Settings
    index_levels = 0
    unit = "row"
    has_names = True
    is_laid_out = True  # whether its words were searched for rows that are no data
    skipped: Mapping[str, Sequence[int]] = {}
    doubts: Sequence[str] = ()
    notes: Sequence[str] = ()

    @property
    def width(self) -> int:
        """The columns that are no index."""
        return self.labels.size - self.index_levels

    @abstractmethod
    def content(self, j: int) -> str: ...

    @abstractmethod
    def cells(self, j: int, rows: Rows) -> Sequence[Cell]: ...

    @abstractmethod
    def _numbers(self, columns: list[int]) -> Matrix: ...

    def numbers(self, columns: list[int]) -> Matrix:
        """These columns, with NaN for a gap. The matrix may be the caller's own."""
        known, values = self.__dict__.get("_read", ([], None))
        if columns and set(columns) <= set(known):
            return values if columns == known else values[:, [*map(known.index, columns)]]
        values = self._numbers(columns) if columns else np.empty((self.size, 0))
        if not known:
            self.__dict__["_read"] = columns, values
        return values

    def times(self, j: int) -> NDArray[np.datetime64]:
        """A column as the start of each date or period, with NaT where a cell names none."""
        if self.content(j) != NUMBERS:
            return as_times(self.cells(j, np.arange(self.size)), self.settings.date_order)
        values, codes = np.unique(self.numbers([j])[:, 0], return_inverse=True)
        if SERIALS[0] <= values[0] and np.nanmax(values) <= SERIALS[1]:
            steps = (values * 86_400).round().astype("timedelta64[s]")
            return (np.datetime64(SERIAL_ZERO, "us") + steps)[codes]
        return as_times([f"{value:.15g}" for value in values], None)[codes]

    def find(self, column: Any, option: str) -> int:
        """A column by its label, in any letter case, or by its position."""
        names = self.labels.names or ()
        if isinstance(column, str) and column not in names:
            alike = [j for j, name in enumerate(names) if folded(str(name)) == folded(column)]
            if len(alike) == 1:
                return alike[0]
        return self.labels.position(column, option)

    def numbered(self, rows: Rows) -> Rows:
        """Rows as the source numbers them."""
        return rows

    def place(self, row: int) -> str:
        return place("row", row)

    def name(self, j: int) -> str | None:
        """The words that a column's label has, if any."""
        if self.labels.names is None or not self.has_names:
            return None
        name = self.labels.names[j]
        return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)

    def headings(self, j: int) -> list[str]:
        """A column's name, and what else stands above it, such as its unit."""
        return [self.name(j) or ""]

    def is_headed(self, j: int) -> bool:
        return bool(self.name(j))

    def count_numbers(self) -> int:
        """About how many columns hold numbers, without reading them."""
        return sum(self.content(j) == NUMBERS for j in range(self.width))

    def usual_word(self, j: int) -> str | None:
        """Of a column of text that may be amounts, with a word such as "nil" in most rows."""
        if not self.kinds(j)["number"]:
            return None
        words = Counter(str(cell).strip() for cell in self.cells(j, self.probe) if is_text(cell))
        return words.most_common(1)[0][0] if 0 < len(words) <= _FEW_WORDS else None

    def last_summaries(self, columns: list[int]) -> list[int]:
        """The last rows whose label, such as "Mean", is one that these columns use only there."""
        found = []
        for j in columns:
            uses = Counter(cells := self.cells(j, self.probe))
            last = zip(self.probe[-ENDS:].tolist(), cells[-ENDS:], strict=True)
            found += [row for row, cell in last if uses[cell] == 1 and is_summary_label(cell)]
        return found

    @cached_property
    def probe(self) -> Rows:
        """The rows whose cells stand for a column."""
        n = self.size
        ends = np.arange(min(ENDS, n))
        return np.unique([*ends, *range(0, n, n // _BETWEEN + 1), *(n - 1 - ends)]).astype(np.intp)

    def kinds(self, j: int) -> Counter[str]:
        """How many of a column's probed cells are "number", "time" and "word"."""
        known = self.__dict__.setdefault("_kinds", {})
        if j not in known:
            known[j] = kinds_of(self.cells(j, self.probe))
        return known[j]  # type: ignore[no-any-return]


def kinds_of(cells: Sequence[Cell]) -> Counter[str]:
    """Texts that differ only in their digits are judged together."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    times = sum(isinstance(cell, datetime) for cell in cells)
    kinds = Counter(time=times, number=len(cells) - len(texts) - times)
    shapes = [text.translate(_ZEROS) for text in texts]
    examples, counts = dict(zip(shapes, texts, strict=True)), Counter(shapes)
    shortened = shortened_amounts(examples.values())
    for k, (shape, count) in enumerate(counts.most_common()):
        text = examples[shape]
        if k > _SHAPES and "0" not in shape:
            kinds["word"] += count
        elif readings(text) or text in shortened or text.strip().lower() in BOOLEANS:
            kinds["number"] += count
        elif not is_gap(text):
            kinds["time" if time_parts(text) else "word"] += count
    return +kinds


class FileSource(Source):
    """A file, or cells whose layout has been read. `labels` replace those of its header."""

    def __init__(self, table: FileTable, labels: Labels | None = None, first: int = 0) -> None:
        self._table, self._first = table, first
        self.settings, self.unit, self.size = table.settings, table.unit, table.size
        self.labels = labels or Labels(len(table.names), tuple(table.unique_names))
        self.has_names, self.doubts, self.notes = table.named, table.doubts, table.notes
        # A frame's labels are no row of it, even where they turn out to be a title.
        rows = {why: [n - first for n in at if n >= first] for why, at in table.skipped.items()}
        self.skipped = {why: at for why, at in rows.items() if at}
        self._own_labels, self.is_laid_out = labels is not None, isinstance(table, CellTable)

    def is_headed(self, j: int) -> bool:
        return bool(self._table.names[j])

    def name(self, j: int) -> str | None:
        return self._table.names[j] if self.has_names else None

    def headings(self, j: int) -> list[str]:
        return [self.name(j) or "", *(row[j] for row in self._table.aliases if j < len(row))]

    def count_numbers(self) -> int:
        return self._table.number_count()

    def content(self, j: int) -> str:
        table = self._table
        if table.row_names and j == 0:
            return "row names"
        if stored := table.stored_content(j):
            return stored
        kinds = self.kinds(j)
        if not kinds:  # in the probe, at least
            try:
                table.read(j, dates=False)
            except NotNumbersError as error:
                return error.content
            return NUMBERS
        return {"number": NUMBERS, "time": DATES, "word": TEXT}[kinds.most_common(1)[0][0]]

    def cells(self, j: int, rows: Rows) -> Sequence[Cell]:
        return self._table.sample(j, rows)

    def _numbers(self, columns: list[int]) -> Matrix:
        values = np.full((len(columns), self.size), np.nan)
        for out, j in zip(values, columns, strict=True):
            try:
                column = self._table.read(j, dates=False)
            except NotNumbersError as error:
                if error.content != EMPTY:
                    raise
            else:
                np.copyto(out, np.ma.getdata(column.values), where=~column.missing)
        return values.T

    def kinds(self, j: int) -> Counter[str]:
        kinds = super().kinds(j).copy()
        if said := {*map(folded, (*self.settings.missing, *self.settings.zero))}:
            cells = [c for c in self.cells(j, self.probe) if folded(c) not in said]
            return kinds_of(cells) or Counter(number=1)
        return kinds

    def find(self, column: Any, option: str) -> int:
        is_own = isinstance(column, str) and not self._own_labels
        return self._table.find(column) if is_own else super().find(column, option)

    def numbered(self, rows: Rows) -> Rows:
        return self._table.line_numbers(rows) - self._first

    def place(self, row: int) -> str:
        return self._table.place(row)
