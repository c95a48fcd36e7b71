"""A file as named columns, with an account of every row that is not data."""

import sys
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from gridcop._files.cells import Grid, Rows, folded, is_blank, label
from gridcop._files.columns import Column, ColumnReader
from gridcop._files.decoding import decode
from gridcop._files.delimited import split
from gridcop._files.footer import find_footer, find_subtotals
from gridcop._files.header import find_header, subheadings
from gridcop._files.settings import FileError, NotNumbersError, Settings
from gridcop._files.workbook import read_sheet


class Table:
    """The data rows of a grid. Columns are converted when asked for, so others cannot fail."""

    def __init__(self, grid: Grid, settings: Settings, wanted: Sequence[str] = ()) -> None:
        self.unit = grid.unit  # "line" of a text file or "row" of a sheet
        self.sheet: str | None = None
        self.notes: list[str] = []
        self.skipped: dict[str, list[int]] = {}  # reason -> lines
        self._grid = grid
        self._rows: Rows = np.flatnonzero(~grid.blank)
        if not len(self._rows):
            raise FileError("the file is empty." if grid.delimiter else "the sheet is empty.")
        if settings.last_row is not None:
            self._skip("after --last-row", self._rows[grid.lines[self._rows] > settings.last_row])
        self._require_rows()
        header = self._take_header(settings.header_row, wanted)
        self._require_rows()
        self._take_summaries(settings)
        first = self._rows[0] if header is None else header
        gaps = np.flatnonzero(grid.blank[: self._rows[-1]])
        self._skip("blank", gaps[gaps > first])
        self.header_line = None if header is None else int(grid.lines[header])
        self.names = self._name_columns(header)
        self._note_swallowed_rows()
        self.lines = grid.lines[self._rows]
        self._reader = ColumnReader(grid, self._rows, settings)

    def column(self, name: str) -> Column:
        """The column called `name`, in any letter case."""
        index = self._find(name)
        return self._reader.read(index, self._unique_name(index))

    def number_columns(self) -> tuple[list[Column], dict[str, str]]:
        """Every column of numbers, and what each other column holds."""
        columns, others = [], {}
        for index in range(len(self.names)):
            name = self._unique_name(index)
            try:
                columns.append(self._reader.read(index, name, dates=False))
            except NotNumbersError as error:
                if self.names[index] or error.content != "empty":
                    others[name] = error.content
        return columns, others

    def _unique_name(self, index: int) -> str:
        name, position = self.names[index], f"#{index + 1}"
        return name if name and self.names.count(name) == 1 else name + position

    def _find(self, name: str) -> int:
        unique = [self._unique_name(index) for index in range(len(self.names))]
        for same in (label, folded):
            for names in (self.names, unique):
                found = [index for index, other in enumerate(names) if same(other) == same(name)]
                if len(found) == 1:
                    return found[0]
                if found:
                    choices = " or ".join(f'"{unique[index]}"' for index in found)
                    raise FileError(f"{len(found)} columns are called {name!r}. Say {choices}.")
        position = name.removeprefix("#")
        if position.isdecimal() and 1 <= int(position) <= len(unique):
            return int(position) - 1
        close = get_close_matches(name, unique, n=1)
        listing = ", ".join(map(repr, unique[:30])) + (", ..." if len(unique) > 30 else "")
        if self.header_line is None:
            known = f"No header was found (see --header-row), so the columns are {listing}."
        else:
            known = f"The header on {self.unit} {self.header_line} has {listing}."
        hints = [f"Did you mean {close[0]!r}?"] if close else self.notes
        if len(unique) == 1 and self._grid.delimiter:
            hints = ["If that is several columns, pass --delimiter."]
        raise FileError(" ".join([f"there is no column {name!r}.", known, *hints]))

    def _skip(self, reason: str, rows: Sequence[int] | Rows) -> None:
        if len(rows):
            lines = self.skipped.get(reason, []) + self._grid.lines[np.asarray(rows)].tolist()
            self.skipped[reason] = sorted(lines)
            self._rows = self._rows[~np.isin(self._rows, rows)]

    def _require_rows(self) -> None:
        if not len(self._rows):
            raise FileError("there are no rows of data below the header.")

    def _take_header(self, line: int | None, wanted: Sequence[str]) -> int | None:
        if line is None:
            header = find_header(self._grid, self._rows, wanted)
        elif line == 0:
            header = None
        elif len(found := self._rows[self._grid.lines[self._rows] == line]):
            header = int(found[0])
        else:
            raise FileError(f"--header-row {line} is blank or past the end of the data.")
        if header is not None:
            self._skip("above the header", self._rows[self._rows < header])
            self._rows = self._rows[1:]
        self._skip("text above the data", subheadings(self._grid, self._rows))
        return header

    def _take_summaries(self, settings: Settings) -> None:
        amounts = ColumnReader(self._grid, self._rows, settings).amounts
        self._skip("totals or other summary", find_subtotals(self._grid, self._rows, amounts))
        if settings.last_row is None:
            footer = find_footer(self._grid, self._rows, amounts)
            for index, reason in footer.items():
                self._skip(reason, [index])
            if footer:
                self.notes.append("If a row skipped at the end is data, --last-row keeps it.")

    def _note_swallowed_rows(self) -> None:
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

    def _name_columns(self, header: int | None) -> list[str]:
        grid, rows = self._grid, self._rows
        names = [] if header is None else [label(cell) for cell in grid.row(header)]
        if grid.delimiter is None:
            return names + [""] * (int(grid.widths[rows].max()) - len(names))
        widths = grid.widths[rows]
        usual = int(np.bincount(widths).argmax())
        names = names or [""] * usual
        named = max((index + 1 for index, name in enumerate(names) if name), default=len(names))
        for index in rows[widths > len(names)].tolist():
            if (
                not all(map(is_blank, grid.row(index)[named:]))
                or grid.widths[index] > usual > named
            ):
                raise FileError(
                    f"{grid.place(index)} has {grid.widths[index]} cells where {len(names)} are "
                    f"expected. Put quotes around values that hold {grid.delimiter!r}, "
                    "or check --delimiter and --header-row."
                )
        short = rows[widths < named]
        if len(short) == 1 and short[0] == len(grid.lines) - 1:
            raise FileError(
                f"the file seems cut off: {grid.place(short[0])} has {widths[-1]} of {named} "
                f"cells. Pass --last-row {grid.lines[short[0]] - 1} to do without it."
            )
        if len(short):
            self.notes.append(
                f"Rows with fewer cells than the header: {len(short):,}, the first on "
                f"{grid.place(short[0])}. Their last cells were taken as blank."
            )
        return names


def read_table(path: str | Path, settings: Settings, wanted: Sequence[str] = ()) -> Table:
    """Read `path`, or standard input for "-". `wanted` names help to find sheet and header."""
    data = _read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        grid, sheet = read_sheet(data, settings.sheet, wanted)
        table = Table(grid, settings, wanted)
        table.sheet = sheet
        return table
    text, notes = decode(data, settings.encoding)
    if settings.sheet is not None:
        raise FileError("the file is text and has no sheets. Leave out --sheet.")
    table = Table(split(text, settings.delimiter), settings, wanted)
    table.notes += notes
    return table


def _read_bytes(path: str | Path) -> bytes:
    if path == "-":
        return sys.stdin.buffer.read()
    path = Path(path)
    try:
        if path.is_dir():
            raise FileError("this is a folder. Name a CSV, TSV or xlsx file.")
        return path.read_bytes()
    except FileNotFoundError:
        raise FileError("there is no such file.") from None
    except PermissionError:
        raise FileError("permission to read is denied. Is it open in another program?") from None
    except OSError as error:
        raise FileError(f"the file cannot be read: {error.strerror}.") from None
