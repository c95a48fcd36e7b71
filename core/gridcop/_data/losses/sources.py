"""Whatever holds a table, behind one interface: columns that are numbers, dates or text."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.dates import SERIAL_ZERO, SERIALS, as_times, time_parts
from gridcop._data.cells.file_table import CellTable, FileTable
from gridcop._data.cells.grid import (
    BOOLEANS,
    CATEGORIES,
    CLOCK_TIMES,
    DATES,
    EMPTY,
    NUMBERS,
    ROW_NAMES,
    TEXT,
    NotNumbersError,
    Rows,
    is_text,
)
from gridcop._data.cells.numerals import Cell, folded, is_gap, readings, shortened_amounts
from gridcop._data.cells.ranges import RangeGrid, SheetCells, as_cell
from gridcop._data.cells.settings import Settings
from gridcop._data.cells.summary_rows import has_summary_word, is_summary_label
from gridcop._data.containers import is_from, is_row, refuse_lazy, stored_type
from gridcop._data.labels import Labels
from gridcop._data.messages import place
from gridcop._data.reals import as_amounts, as_losses, no_risks_error
from gridcop._data.tables import check_indexes, is_table, length_error, split_table
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Matrix, Vector

_END_ROWS, _MIDDLE_ROWS = 30, 500  # rows that show what a column of objects holds
_MOST_SHAPES = 60  # different texts that are parsed; further ones without a digit count as words
_FEW_WORDS = 3  # numbers among at most this many different words may be amounts
_DIGITS_TO_ZERO = str.maketrans("123456789", "000000000")

_R_INDEX = "(row names)"  # a last column that stands for an index, as R passes it
# What a column holds, by how its `stored_type` begins.
_CONTENTS = {
    "categor|enum|dictionary": CATEGORIES,
    "date|timestamp|period": DATES,
    "time|duration": CLOCK_TIMES,
    "null": EMPTY,
    "(large_)?(str(?!uct)|bytes|binary)|object|$": None,  # the cells decide
}


class Source(ABC):
    """The rows of data, once any titles, notes and labelled totals are gone.

    Attributes:
        labels: Those of the columns. The last `index_levels` are a frame's index, and no risks.
        size: The number of rows.
        skipped: By reason, the rows that are gone, as the source numbers them.
    """

    labels: Labels
    size: int
    index_levels = 0
    unit = "row"
    has_names = True
    is_layout_read = True  # whether titles, notes and labelled totals were looked for
    skipped: Mapping[str, Sequence[int]] = {}
    doubts: Sequence[str] = ()
    notes: Sequence[str] = ()

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._first_read: tuple[list[int], Matrix] | None = None  # most later reads repeat it
        self._kinds: dict[int, Counter[str]] = {}

    @property
    def width(self) -> int:
        """The columns that are no index."""
        return self.labels.size - self.index_levels

    @abstractmethod
    def content(self, j: int) -> str:
        """What column j holds, such as `NUMBERS` or `DATES`."""

    @abstractmethod
    def cells(self, j: int, rows: Rows) -> Sequence[Cell]: ...

    @abstractmethod
    def _numbers(self, columns: list[int]) -> Matrix: ...

    def numbers(self, columns: list[int]) -> Matrix:
        """These columns, with NaN for a gap. The matrix may be the caller's own."""
        if not columns:
            return np.empty((self.size, 0))
        if self._first_read is None:
            self._first_read = columns, self._numbers(columns)
        known, values = self._first_read
        if not set(columns) <= set(known):
            return self._numbers(columns)
        return values if columns == known else values[:, [*map(known.index, columns)]]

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
        """A column's label as text, or None if the table has no names."""
        if self.labels.names is None or not self.has_names:
            return None
        name = self.labels.names[j]
        return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)

    def headings(self, j: int) -> list[str]:
        """A column's name, and what else stands above it, such as its unit."""
        return [self.name(j) or ""]

    def has_heading(self, j: int) -> bool:
        return bool(self.name(j))

    def count_numbers(self) -> int:
        """About how many columns hold numbers, without reading them."""
        return sum(self.content(j) == NUMBERS for j in range(self.width))

    def commonest_word(self, j: int) -> str | None:
        """The commonest word, such as "nil", in a column of text that may be amounts."""
        if not self.kinds(j)["number"]:
            return None
        words = Counter(str(c).strip() for c in self.cells(j, self.sample_rows) if is_text(c))
        return words.most_common(1)[0][0] if 0 < len(words) <= _FEW_WORDS else None

    def last_summaries(self, columns: list[int]) -> list[int]:
        """The last rows whose label, such as "Mean", is one that these columns use only there."""
        found = []
        for j in columns:
            uses = Counter(cells := self.cells(j, self.sample_rows))
            last = zip(self.sample_rows[-_END_ROWS:].tolist(), cells[-_END_ROWS:], strict=True)
            found += [row for row, cell in last if uses[cell] == 1 and is_summary_label(cell)]
        return found

    @cached_property
    def sample_rows(self) -> Rows:
        """The rows whose cells stand for a column."""
        n = self.size
        ends = np.arange(min(_END_ROWS, n))
        middle = range(0, n, n // _MIDDLE_ROWS + 1)
        return np.unique([*ends, *middle, *(n - 1 - ends)]).astype(np.intp)

    def kinds(self, j: int) -> Counter[str]:
        """How many of a column's sampled cells are "number", "time" and "word"."""
        if j not in self._kinds:
            self._kinds[j] = _kinds_of(self.cells(j, self.sample_rows))
        return self._kinds[j]


def as_source(data: Any, name: str, settings: Settings) -> Source:
    if isinstance(data, FileTable):
        return FileSource(data)
    if isinstance(data, SheetCells):
        return FileSource(CellTable(RangeGrid(data), settings), first=1)
    is_rows = isinstance(data, list | tuple) and all(isinstance(r, list | tuple) for r in data)
    if is_rows and any(isinstance(cell, str) for row in data[:_END_ROWS] for cell in row):
        data = list(zip(*zip_longest(*data), strict=True))  # a title is a short row
    return FrameSource(data, name, settings).with_layout()


class FileSource(Source):
    """A file, or cells whose layout has been read.

    `labels` replace those of its header, and `first` is the line that users know as row 0.
    """

    def __init__(self, table: FileTable, labels: Labels | None = None, first: int = 0) -> None:
        super().__init__(table.settings)
        self._table, self._first, self.unit, self.size = table, first, table.unit, table.size
        self.labels = labels or Labels(len(table.names), tuple(table.unique_names))
        self.has_names, self.doubts, self.notes = table.named, table.doubts, table.notes
        # A frame's labels are no row of it, even where they turn out to be a title.
        rows = {why: [n - first for n in at if n >= first] for why, at in table.skipped.items()}
        self.skipped = {why: at for why, at in rows.items() if at}
        self._own_labels, self.is_layout_read = labels is not None, isinstance(table, CellTable)

    def has_heading(self, j: int) -> bool:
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
            return ROW_NAMES
        if stored := table.stored_content(j):
            return stored
        kinds = self.kinds(j)
        if not kinds:  # in the sample, at least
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
        if said := {*map(folded, (*self.settings.missing, *self.settings.zero))}:
            cells = [c for c in self.cells(j, self.sample_rows) if folded(c) not in said]
            return _kinds_of(cells) or Counter(number=1)
        return super().kinds(j)

    def find(self, column: Any, option: str) -> int:
        is_own = isinstance(column, str) and not self._own_labels
        return self._table.find(column) if is_own else super().find(column, option)

    def numbered(self, rows: Rows) -> Rows:
        return self._table.line_numbers(rows) - self._first

    def place(self, row: int) -> str:
        return self._table.place(row)


class FrameSource(Source):
    """A frame, a dict of columns, an array or one column. Dtypes say what the columns hold."""

    is_layout_read = False

    def __init__(self, data: Any, name: str, settings: Settings) -> None:
        refuse_lazy(data, name)
        super().__init__(settings)
        self._data, self._name = data, name
        self._is_matrix = (
            isinstance(data, np.ndarray) and data.ndim == 2 and data.dtype.kind in "biuf"
        )
        names: list[Any] | None = None
        if self._is_matrix:
            self._columns = list(data.T)
        elif not is_table(data) and getattr(data, "ndim", 1) < 2:
            self._columns = [as_amounts(data, name)]
        else:
            names, self._columns = split_table(data)
        if not self._columns:
            raise no_risks_error(name)
        self.has_names = names is not None and names != list(range(len(names)))
        own = Labels.of(data, names, len(self._columns))
        if isinstance(data, Mapping):
            self._check_aligned(own)
        self.size = len(self._columns[0])
        if is_from(data, "pandas", "DataFrame") and type(data.index).__name__ != "RangeIndex":
            self.index_levels = data.index.nlevels
            self._columns += map(data.index.get_level_values, range(self.index_levels))
            names = [*(names or ()), *(level or "index" for level in data.index.names)]
        elif names and names[-1] == _R_INDEX:
            self.index_levels = 1
        self.labels = Labels.of(data, names, len(self._columns))
        self._contents: dict[int, str] = {}

    def _check_aligned(self, labels: Labels) -> None:
        for j, column in enumerate(self._columns):
            refuse_lazy(column, labels.name(j))
            if (not is_row(column) and not hasattr(column, "__array__")) or np.isscalar(column):
                as_amounts(column, labels.name(j))  # for its error
            if len(column) != (size := len(self._columns[0])):
                raise length_error(labels.name(0), size, labels.name(j), len(column))
        check_indexes(map(labels.name, range(labels.size)), self._columns)

    def content(self, j: int) -> str:
        if j not in self._contents:
            self._contents[j] = self.stored_content(j) or self._by_cells(j)
        return self._contents[j]

    def stored_content(self, j: int) -> str | None:
        """What a column holds by its type, unless that is text or objects."""
        name = stored_type(self._columns[j])
        return next((c for pattern, c in _CONTENTS.items() if re.match(pattern, name)), NUMBERS)

    def _by_cells(self, j: int) -> str:
        kinds = self.kinds(j)
        return DATES if set(kinds) == {"time"} else NUMBERS if set(kinds) <= {"number"} else TEXT

    def cells(self, j: int, rows: Rows) -> Sequence[Cell]:
        column = self._columns[j]
        if isinstance(column, list | tuple | range):
            found = [column[row] for row in rows.tolist()]
        elif is_from(column, "polars", "Series"):
            found = column.gather(rows).to_list()
        elif hasattr(column, "to_pylist"):
            found = column.take(rows).to_pylist()
        elif isinstance(column, np.ndarray):
            found = list(column[rows])
        else:
            found = column.take(rows).tolist()
        return [as_cell(cell) for cell in found]

    def times(self, j: int) -> NDArray[np.datetime64]:
        dtype = getattr(self._columns[j], "dtype", None)
        if isinstance(dtype, np.dtype) and dtype.kind == "M":
            return np.asarray(self._columns[j]).astype("datetime64[us]")
        return super().times(j)

    def _numbers(self, columns: list[int]) -> Matrix:
        run = slice(columns[0], columns[-1] + 1)
        is_run = columns == list(range(self.width))[run]
        if is_run and self._is_matrix:
            values = as_losses(self._data[:, run], self._name).values
        elif is_run and self._is_one_block(run):
            values = as_losses(self._data.iloc[:, run], self._name).values
        else:
            values = np.empty((len(columns), self.size)).T
            thread_map(
                lambda k: self._copy(columns[k], values[:, k]), range(len(columns)), values.size
            )
        for option, value in (("missing", np.nan), ("zero", 0.0)):
            for code in self.settings.numbers(option):
                values = np.where((values == code) | (values == np.float32(code)), value, values)
        return values

    def _is_one_block(self, run: slice) -> bool:
        """Whether pandas holds these columns as one matrix of floats, which then needs no copy."""
        if not is_from(self._data, "pandas", "DataFrame"):
            return False
        bases = {
            id(np.asarray(c).base) if c.dtype == np.float64 else None for c in self._columns[run]
        }
        return len(bases) == 1 and None not in bases

    def _copy(self, j: int, out: Vector) -> None:
        column, dtype = self._columns[j], getattr(self._columns[j], "dtype", None)
        is_plain = isinstance(dtype, np.dtype) and dtype.kind in "biuf" and not np.ma.isMA(column)
        is_plain = is_plain and column.ndim == 1
        out[:] = column if is_plain else as_amounts(column, self.labels.name(j))

    def with_layout(self) -> Source:
        """The source itself, unless its words show titles, totals or numbers that are text.

        A frame that was read from such a file is then read as the file would be.
        """
        order = list(range(self.labels.size))
        untyped = [j for j in order if self.stored_content(j) in (None, CATEGORIES)]
        if not self.size or not any(map(self._needs_layout, untyped)):
            self.is_layout_read = True
            return self
        order = order[self.width :] + order[: self.width]
        order = [j for j in order if j < self.width or self.stored_content(j) != NUMBERS]
        headed, rows = self.has_names, np.arange(self.size)
        names: Sequence[Hashable] = self.labels.names or ()
        cells = RangeGrid.of([[*[self.name(j)] * headed, *self.cells(j, rows)] for j in order])
        cells.first_position = -headed
        first = np.arange(min(self.size, _END_ROWS))
        numeric = (j for j in untyped if 2 * self.kinds(j)["number"] > self.kinds(j).total())
        titled = not headed or any(_kinds_of(self.cells(j, first))["word"] for j in numeric)
        settings = self.settings
        if settings.header_row is None and not titled:
            settings = replace(settings, header_row=1)
        table = CellTable(cells, settings)
        if headed and table.header_line == 1:  # a frame with a header has names
            own = Labels(len(order), tuple(names[j] for j in order), self.labels.library)
            return FileSource(table, own, first=2)
        found = tuple(table.unique_names) if table.named else None
        return FileSource(table, Labels(len(order), found, self.labels.library), first=1 + headed)

    def _needs_layout(self, j: int) -> bool:
        """Whether a column has numbers as text, mixed cells, or a word like "Total"."""
        cells = self.cells(j, self.sample_rows)
        texts = {cell for cell in cells if isinstance(cell, str) and cell}
        if not texts:
            return False
        kinds = self.kinds(j)
        mixed = len(kinds) > 1 or (set(kinds) <= {"number"} and self.stored_content(j) is None)
        return mixed or has_summary_word("\n".join(texts)) or self._has_end_row_without_numbers()

    def _has_end_row_without_numbers(self) -> bool:
        numeric = [j for j in range(self.width) if self.stored_content(j) == NUMBERS]
        ends = [self.cells(j, np.array([0, self.size - 1])) for j in numeric[:_END_ROWS]]
        return any(not any(cell != "" for cell in row) for row in zip(*ends, strict=True))


def _kinds_of(cells: Sequence[Cell]) -> Counter[str]:
    """Count numbers, times and words. Texts that differ only in their digits are parsed once."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    times = sum(isinstance(cell, datetime) for cell in cells)
    kinds = Counter(time=times, number=len(cells) - len(texts) - times)
    shapes = [text.translate(_DIGITS_TO_ZERO) for text in texts]
    examples, counts = dict(zip(shapes, texts, strict=True)), Counter(shapes)
    shortened = shortened_amounts(examples.values())
    for k, (shape, count) in enumerate(counts.most_common()):
        text = examples[shape]
        if k > _MOST_SHAPES and "0" not in shape:
            kinds["word"] += count
        elif readings(text) or text in shortened or text.strip().lower() in BOOLEANS:
            kinds["number"] += count
        elif not is_gap(text):
            kinds["time" if time_parts(text) else "word"] += count
    return +kinds
