"""A file of any format, or a range of cells, as named columns."""

import warnings
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from gridcop._data.cells.columns import FileColumn
from gridcop._data.cells.grid import Cell, Rows, folded, label
from gridcop._data.cells.settings import NotNumbersError, Settings
from gridcop._data.codes import extremes, refuse_code
from gridcop._inputs.naming import joined
from gridcop.errors import TableError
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
        self.doubts: list[str] = []  # of rows that are used, but may be no data

    @property
    @abstractmethod
    def lines(self) -> Rows:
        """Where each row of data stands in the file, from 1."""

    @abstractmethod
    def read(self, index: int, *, dates: bool) -> FileColumn:
        """A column as it stands. Raises `NotNumbersError` for text, and for dates unless asked."""

    @abstractmethod
    def _texts(self, index: int) -> list[str]: ...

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
                others[name] = "row names"
                continue
            try:
                columns.append(self._checked_column(index, dates=False))
            except NotNumbersError as error:
                if self.names[index] or error.content != "empty":
                    others[name] = error.content
        return columns, others

    @cached_property
    def unique_names(self) -> list[str]:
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
                    return self._only(name, found)
        position = name.removeprefix("#")
        if position.isdecimal() and 1 <= int(position) <= len(names):
            return int(position) - 1
        aliased = {
            index
            for row in self.aliases
            for index, alias in enumerate(row[: len(names)])
            if alias and folded(name) in (folded(alias), folded(f"{alias}#{index + 1}"))
        }
        if aliased:
            return self._only(name, sorted(aliased))
        close = get_close_matches(name, names, n=1)
        listing = ", ".join(map(repr, names[:30])) + (", ..." if len(names) > 30 else "")
        hints = [f"Did you mean {close[0]!r}?"] if close else self.notes
        raise TableError(
            joined(" ", [f"there is no column {name!r}.", *self._absence(listing, hints)])
        )

    def _only(self, name: str, found: Sequence[int]) -> int:
        if len(found) > 1:
            choices = " or ".join(f'"{self.unique_names[index]}"' for index in found)
            raise TableError(f"{len(found)} columns are called {name!r}. Say {choices}.")
        return found[0]

    def _absence(self, listing: str, hints: list[str]) -> list[str]:
        """What to add to "there is no such column"."""
        return [f"The columns are {listing}.", *hints]


def check_width(columns: int) -> None:
    if columns > MAX_FILE_COLUMNS:
        raise TableError(
            f"the file has {columns:,} columns, past the limit of {MAX_FILE_COLUMNS:,}. "
            "Save it with one row for each observation, or with fewer columns."
        )
