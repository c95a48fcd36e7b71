"""A file of any format, or a range of cells, as named columns over its rows of data."""

import warnings
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import zip_longest

import numpy as np

from gridcop._data.cells.column_reader import ColumnReader, FileColumn
from gridcop._data.cells.data_rows import RowSelection
from gridcop._data.cells.dates import are_times
from gridcop._data.cells.grid import (
    EMPTY,
    ROW_NAMES,
    CellGrid,
    NotNumbersError,
    Rows,
    is_text,
    is_words,
    n_filled,
)
from gridcop._data.cells.header import column_names
from gridcop._data.cells.numerals import Cell, folded, label
from gridcop._data.cells.settings import Settings
from gridcop._data.messages import joined, option, sentence
from gridcop._data.missing_codes import extremes, refuse_code
from gridcop.errors import Message, TableError
from gridcop.limits import MAX_FILE_COLUMNS


class FileTable(ABC):
    """The data rows of a file. Columns are converted when asked for, so others cannot fail."""

    names: list[str]
    size: int  # rows of data

    def __init__(self, unit: str, settings: Settings) -> None:
        self.settings = settings
        self.unit = unit  # "line" of a text file, or else "row"
        self.sheet: str | None = None
        self.header_line: int | None = None
        self.named = True  # whether the file names its columns
        self.row_names = False  # whether the first column only names the rows
        self.aliases: Sequence[Sequence[str]] = ()  # other rows of a header, which name columns too
        self.notes: list[str] = []
        self.skipped: dict[str, list[int]] = {}  # reason -> lines
        self.doubts: list[str] = []  # warnings about rows that are used, but may not be data

    @property
    @abstractmethod
    def lines(self) -> Rows:
        """Where each row of data stands in the file, from 1."""

    @abstractmethod
    def read(self, index: int, *, dates: bool) -> FileColumn:
        """A column as it stands. Raises `NotNumbersError` for text, and for dates unless asked."""

    @abstractmethod
    def _texts(self, index: int) -> list[str]:
        """Every cell of a column, as text."""

    @abstractmethod
    def sample(self, index: int, positions: Rows) -> Sequence[Cell]:
        """The cells of a column at some rising `positions` among the rows of data."""

    @abstractmethod
    def date_columns(self) -> Iterator[int]:
        """The columns that look like dates, judged by a few rows."""

    def stored_content(self, index: int) -> str | None:
        """What a column holds, where the format says so and its cells need not be judged."""
        return None

    def place(self, position: int) -> str:
        """What a message calls a row of data."""
        return f"{self.unit} {self.line_numbers(np.array([position]))[0]}"

    def line_numbers(self, positions: Rows) -> Rows:
        return self.lines[positions]

    def close(self) -> None:  # noqa: B027
        """Free the cells. The names and the account of the rows stay."""

    def column(self, name: str) -> FileColumn:
        """The column called `name`, in any letter case."""
        return self._checked_column(self.find(name), dates=True)

    def _checked_column(self, index: int, *, dates: bool) -> FileColumn:
        column = self.read(index, dates=dates)
        refuse_code(f"column {column.name!r}", extremes(column.values), self.settings)
        while self.doubts:
            warnings.warn(UserWarning(self.doubts.pop(0)), stacklevel=1)
        return column

    def full_name(self, name: str) -> str:
        """`name` as the file spells it, with its position if another column shares it."""
        return self.unique_names[self.find(name)]

    def labels(self, name: str) -> tuple[str, list[str]]:
        """A column's full name, and its cells as text."""
        return self.full_name(name), self._texts(self.find(name))

    def number_count(self) -> int:
        """How many columns may hold numbers, as far as is known without reading them."""
        return len(self.names)

    def number_columns(self) -> tuple[list[FileColumn], dict[str, str]]:
        """Every column of numbers, and what each other column holds."""
        columns, others = [], {}
        for index, name in enumerate(self.unique_names):
            if self.row_names and index == 0:
                others[name] = ROW_NAMES
                continue
            try:
                columns.append(self._checked_column(index, dates=False))
            except NotNumbersError as error:
                if self.names[index] or error.content != EMPTY:
                    others[name] = error.content
        return columns, others

    @cached_property
    def unique_names(self) -> list[str]:
        """The names, with the position added to one that repeats or is blank: "x#2", "#3"."""
        uses = Counter(self.names)
        return [
            name if name and uses[name] == 1 else f"{name}#{position}"
            for position, name in enumerate(self.names, 1)
        ]

    @cached_property
    def _indexes(self) -> dict[tuple[object, bool, str], list[int]]:
        indexes: dict[tuple[object, bool, str], list[int]] = defaultdict(list)
        for same in (label, folded):
            for unique, names in ((False, self.names), (True, self.unique_names)):
                for index, name in enumerate(names):
                    indexes[same, unique, same(name)].append(index)
        return dict(indexes)

    def find(self, name: str) -> int:
        """The index of a column, by its name, else its position, else another row of the header."""
        names = self.unique_names
        for same in (label, folded):
            for unique in (False, True):
                found = self._indexes.get((same, unique, same(name)), [])
                if found:
                    return self._sole_match(name, found)
        position = name.removeprefix("#")
        if position.isdecimal() and 1 <= int(position) <= len(names):
            return int(position) - 1
        aliased = {
            index
            for row in self.aliases
            for index, alias in enumerate(row[: len(names)])
            if alias and folded(alias) == folded(name)
        }
        if aliased:
            return self._sole_match(name, sorted(aliased))
        close = get_close_matches(name, names, n=1)
        listing = ", ".join(map(repr, names[:30])) + (", ..." if len(names) > 30 else "")
        hints = [f"Did you mean {close[0]!r}?"] if close else self.notes
        raise TableError(
            joined(" ", [f"there is no column {name!r}.", *self._describe_columns(listing, hints)])
        )

    def _sole_match(self, name: str, found: Sequence[int]) -> int:
        if len(found) > 1:
            choices = " or ".join(f'"{self.unique_names[index]}"' for index in found)
            raise TableError(f"{len(found)} columns are called {name!r}. Say {choices}.")
        return found[0]

    def _describe_columns(self, listing: str, hints: list[str]) -> list[str]:
        """What to add to "there is no such column"."""
        return [f"The columns are {listing}.", *hints]


class CellTable(FileTable):
    """The data rows of a text file or a worksheet."""

    def __init__(self, grid: CellGrid, settings: Settings, wanted: Sequence[str] = ()) -> None:
        super().__init__(grid.unit, settings)
        check_width(int(grid.widths.max(initial=0)))
        self._grid = grid
        self._selection = chosen = RowSelection(grid, settings, wanted)
        header = chosen.header
        self.names, self.aliases, self.row_names = column_names(
            grid, header, chosen.subheader, chosen.rows, chosen.doubts
        )
        unplaced = grid.align(header, chosen.rows, len(self.names))
        chosen.finish()
        self._rows, self.skipped, self.notes = chosen.rows, chosen.skipped, chosen.notes
        self.doubts = [] if "rows" in settings.keep else chosen.doubts
        if self.row_names:
            self.notes.append(
                "The header is one cell short, so the first cell of each row was read as its name."
            )
        if grid.delimiter:
            self._check_widths(unplaced)
        self.header_line = None if header is None else int(grid.lines[header])
        self.named = header is not None
        if not grid.is_range:
            self._note_stray_quotes()
        self._lines, self.size = grid.lines[self._rows], len(self._rows)
        self._reader = ColumnReader(grid, self._rows, settings, chosen.check_unreadable)

    @property
    def lines(self) -> Rows:
        return self._lines

    def place(self, position: int) -> str:
        return self._grid.place(self._rows[position])

    @cached_property
    def unique_names(self) -> list[str]:
        if not self._grid.is_range:
            return super().unique_names
        uses = Counter(self.names)
        return [
            (name if uses[name] == 1 else f"{name} #{k}") if name else f"Column {k}"
            for k, name in enumerate(self.names, self._grid.offset[1] + 1)
        ]

    def number_count(self) -> int:
        rows = [
            self._grid.expanded_row(index) for index in self._rows[:: self.size // 3 + 1].tolist()
        ]
        columns = zip_longest(*rows, fillvalue="")
        return sum(not any(map(is_text, cells)) and n_filled(cells) > 0 for cells in columns)

    def close(self) -> None:
        del self._grid, self._selection, self._reader, self._rows

    def sample(self, index: int, positions: Rows) -> Sequence[Cell]:
        return self._grid.column(index, self._rows[positions])

    def date_columns(self) -> Iterator[int]:
        for index in range(len(self.names)):
            cells = self._grid.column(index, self._rows[:20])
            # A bare 2023 or 202301 is taken for a time only where it labels the row.
            if index != self._selection.labels.column:
                cells = ["0" if label(cell).isdecimal() else cell for cell in cells]
            if are_times(cells):
                yield index

    def read(self, index: int, *, dates: bool) -> FileColumn:
        return self._reader.read(index, self.unique_names[index], dates=dates)

    def _texts(self, index: int) -> list[str]:
        return [label(cell) for cell in self._grid.column(index, self._rows)]

    def _describe_columns(self, listing: str, hints: list[str]) -> list[str]:
        if len(self.names) == 1 and self._grid.delimiter:
            hints = [Message("If that is several columns, pass $option.", option="delimiter")]
        if self.header_line is None:
            end = f"), so the columns are {listing}."
            known: str = sentence("No header was found (see ", option("header_row"), end)
        else:
            known = f"The header on {self.unit} {self.header_line} has {listing}."
        return [known, *hints]

    def _check_widths(self, unplaced: Rows) -> None:
        """Stop at rows with too many cells, and at short ones whose cells may have shifted."""
        grid = self._grid
        rows, names = self._rows, self.names
        widths = grid.widths[rows]
        usual = int(np.bincount(widths).argmax())
        named = max((index + 1 for index, name in enumerate(names) if name), default=len(names))
        for index in rows[widths > len(names)].tolist():
            if n_filled(grid.row(index)[named:]) or grid.widths[index] > usual > named:
                # Other flags can be the cure only if most rows disagree with the header.
                check = ", or check $option and $header" if usual > len(names) else ""
                raise TableError(
                    f"{grid.place(index)} has {grid.widths[index]} cells where {len(names)} are "
                    f"expected. Put quotes around values that hold {grid.delimiter!r}{check}.",
                    option="delimiter",
                    header=option("header_row"),
                )
        short = rows[widths < named]
        if len(short) == 1 and short[0] == len(grid.lines) - 1 and len(rows) > 1:
            raise TableError(
                f"the file seems cut off: {grid.place(short[0])} has {grid.widths[-1]} of "
                f"{named} cells. Pass $setting to do without it.",
                setting=("last_row", self._selection.last_row_before(short[0])),
            )
        for index in unplaced[np.isin(unplaced, self._rows)].tolist():
            if not is_words(grid.expanded_row(index)):
                raise TableError(
                    f"{grid.place(index)} has {grid.widths[index]} of {len(self.names)} cells, and "
                    "its spaces do not show which are blank. Write NA in those, and put quotes "
                    "around names that hold a space."
                )
        if len(short):
            self.notes.append(
                f"Rows with fewer cells than the header: {len(short):,}, the first on "
                f"{grid.place(short[0])}. Their last cells were taken as blank."
            )

    def _note_stray_quotes(self) -> None:
        """Two stray quotes make one valid cell of all the rows between them."""
        grid = self._grid
        for index in [*np.flatnonzero(np.diff(grid.lines) > 1).tolist(), len(grid.lines) - 1]:
            inner = [line for cell in grid.row(index) for line in str(cell).split("\n")[1:]]
            if any(line.count(grid.delimiter or ",") == len(self.names) - 1 for line in inner):
                self.notes.append(
                    f"A quoted cell on {grid.place(index)} runs over lines that look like rows. "
                    "They were read as its text; check the quotes."
                )
                return


def check_width(columns: int) -> None:
    if columns > MAX_FILE_COLUMNS:
        raise TableError(
            f"the file has {columns:,} columns, past the limit of {MAX_FILE_COLUMNS:,}. "
            "Save it with one row for each observation, or with fewer columns."
        )
