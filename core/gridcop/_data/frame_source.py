"""A frame, an array or rows of cells as a `Source`. Its types say what its columns hold."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.footer import names_summary
from gridcop._data.cells.grid import Cell
from gridcop._data.cells.layout import CellTable
from gridcop._data.cells.ranges import RangeGrid, SheetCells, as_cell
from gridcop._data.cells.settings import Settings
from gridcop._data.cells.table import FileTable
from gridcop._data.excerpt import Matrix, Rows, Vector
from gridcop._data.sources import DATES, EMPTY, ENDS, NUMBERS, TEXT, FileSource, Source, kinds_of
from gridcop._inputs.containers import is_row, refuse_lazy
from gridcop._inputs.frames import is_from
from gridcop._inputs.labels import Labels
from gridcop._inputs.losses import as_amounts, as_losses
from gridcop._inputs.pairs import check_indexes
from gridcop._inputs.tables import is_table, split_table
from gridcop._runtime.threads import thread_map
from gridcop.errors import LengthMismatchError, Message

_ROW_NAMES = "(row names)"  # a last column that stands for an index, as R passes it
# How the names of dtypes begin in NumPy, pandas, polars and Arrow.
_CONTENTS = {
    "categor|enum|dictionary": "categories",
    "date|timestamp|period": DATES,
    "time|duration": "times",
    "null": EMPTY,
    "(large_)?(str(?!uct)|bytes|binary)|object|$": None,  # the cells decide
}


class FrameSource(Source):
    """A frame, a dict of columns, an array or a single column."""

    is_laid_out = False

    def __init__(self, data: Any, name: str, settings: Settings) -> None:
        refuse_lazy(data, name)
        self.settings, self._data, self._name = settings, data, name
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
            raise ValueError(Message("$name has no columns. Pass one for each risk.", name=name))
        self.has_names = names is not None and names != list(range(len(names)))
        own = Labels.of(data, names, len(self._columns))
        if isinstance(data, Mapping):
            self._check_aligned(own)
        self.size = len(self._columns[0])
        if is_from(data, "pandas", "DataFrame") and type(data.index).__name__ != "RangeIndex":
            self.index_levels = data.index.nlevels
            self._columns += map(data.index.get_level_values, range(self.index_levels))
            names = [*(names or ()), *(level or "index" for level in data.index.names)]
        elif names and names[-1] == _ROW_NAMES:
            self.index_levels = 1
        self.labels = Labels.of(data, names, len(self._columns))
        self._contents: dict[int, str] = {}

    def _check_aligned(self, labels: Labels) -> None:
        for j, column in enumerate(self._columns):
            refuse_lazy(column, labels.name(j))
            if (not is_row(column) and not hasattr(column, "__array__")) or np.isscalar(column):
                as_amounts(column, labels.name(j))  # for its error
            if len(column) != len(self._columns[0]):
                raise LengthMismatchError(
                    f"$name has {len(self._columns[0])} values and $other has {len(column)}. "
                    "They must pair up row by row.",
                    name=labels.name(0),
                    other=labels.name(j),
                )
        check_indexes(map(labels.name, range(labels.size)), self._columns)

    def content(self, j: int) -> str:
        if j not in self._contents:
            self._contents[j] = self.stored_content(j) or self._by_cells(j)
        return self._contents[j]

    def stored_content(self, j: int) -> str | None:
        """What a column holds by its type, unless that is text or objects."""
        column = self._columns[j]
        dtype = getattr(column, "dtype", None)
        dtype = getattr(column, "type", "") if dtype is None else dtype
        name = dtype.name if isinstance(dtype, np.dtype) else str(dtype).lower()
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
        else:
            found = (
                list(column[rows]) if isinstance(column, np.ndarray) else column.take(rows).tolist()
            )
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
        out[:] = (
            column if is_plain and column.ndim == 1 else as_amounts(column, self.labels.name(j))
        )

    def laid_out(self) -> Source:
        """The source itself, unless its words show titles, totals or numbers that are text.

        A frame that was read from such a file is then read as the file would be.
        """
        loose = [
            j for j in range(self.labels.size) if self.stored_content(j) in (None, "categories")
        ]
        if not self.size or not any(map(self._shows_layout, loose)):
            self.is_laid_out = True
            return self
        order = list(range(self.labels.size))
        order = order[self.width :] + order[: self.width]
        order = [j for j in order if j < self.width or self.stored_content(j) != NUMBERS]
        headed, rows = self.has_names, np.arange(self.size)
        names: Sequence[Hashable] = self.labels.names or ()
        cells = RangeGrid.of([[*[self.name(j)] * headed, *self.cells(j, rows)] for j in order])
        cells.first_position = -headed
        first = np.arange(min(self.size, ENDS))
        numeric = (j for j in loose if 2 * self.kinds(j)["number"] > self.kinds(j).total())
        titled = not headed or any(kinds_of(self.cells(j, first))["word"] for j in numeric)
        settings = self.settings
        if settings.header_row is None and not titled:
            settings = replace(settings, header_row=1)
        table = CellTable(cells, settings)
        own = (
            Labels(len(order), tuple(names[j] for j in order), self.labels.library)
            if names
            else None
        )
        if headed and table.header_line == 1:
            return FileSource(table, own, first=2)
        found = tuple(table.unique_names) if table.named else None
        return FileSource(table, Labels(len(order), found, self.labels.library), first=1 + headed)

    def _shows_layout(self, j: int) -> bool:
        cells = self.cells(j, self.probe)
        texts = {cell for cell in cells if isinstance(cell, str) and cell}
        if not texts:
            return False
        kinds = self.kinds(j)
        mixed = len(kinds) > 1 or (set(kinds) <= {"number"} and self.stored_content(j) is None)
        return mixed or names_summary("\n".join(texts)) or self._ends_in_words()

    def _ends_in_words(self) -> bool:
        numeric = [j for j in range(self.width) if self.stored_content(j) == NUMBERS]
        ends = [self.cells(j, np.array([0, self.size - 1])) for j in numeric[:ENDS]]
        return any(not any(cell != "" for cell in row) for row in zip(*ends, strict=True))


def as_source(data: Any, name: str, settings: Settings) -> Source:
    if isinstance(data, FileTable):
        return FileSource(data)
    if isinstance(data, SheetCells):
        return FileSource(CellTable(RangeGrid(data), settings), first=1)
    is_rows = isinstance(data, list | tuple) and all(isinstance(r, list | tuple) for r in data)
    if is_rows and any(isinstance(cell, str) for row in data[:ENDS] for cell in row):
        data = list(zip(*zip_longest(*data), strict=True))  # a title is a short row
    return FrameSource(data, name, settings).laid_out()
