"""A grid of cells as a table: named columns over the rows that are data."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import zip_longest

import numpy as np

from gridcop._data.cells.columns import ColumnReader, FileColumn
from gridcop._data.cells.grid import Cell, CellGrid, Rows, filled, is_text, is_words, label
from gridcop._data.cells.names import column_names
from gridcop._data.cells.periods import are_times
from gridcop._data.cells.selection import RowSelection
from gridcop._data.cells.settings import Settings
from gridcop._data.cells.table import FileTable, check_width
from gridcop._inputs.naming import option, sentence
from gridcop.errors import Message, TableError


class CellTable(FileTable):
    """The data rows of a text file or a worksheet."""

    def __init__(self, grid: CellGrid, settings: Settings, wanted: Sequence[str] = ()) -> None:
        super().__init__(grid.unit, settings)
        check_width(int(grid.widths.max(initial=0)))
        self._grid = grid
        self._selection = chosen = RowSelection(grid, settings, wanted)
        header = chosen.header
        self.names, self.aliases, self.row_names = column_names(
            grid, header, chosen.opening, chosen.rows, chosen.doubts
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
            self._note_swallowed_rows()
        self._lines, self.size = grid.lines[self._rows], len(self._rows)
        self._reader = ColumnReader(grid, self._rows, settings, chosen.check_stray)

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
            self._grid.spelled_out(index) for index in self._rows[:: self.size // 3 + 1].tolist()
        ]
        columns = zip_longest(*rows, fillvalue="")
        return sum(not any(map(is_text, cells)) and filled(cells) > 0 for cells in columns)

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

    def _absence(self, listing: str, hints: list[str]) -> list[str]:
        if len(self.names) == 1 and self._grid.delimiter:
            hints = [Message("If that is several columns, pass $option.", option="delimiter")]
        if self.header_line is None:
            known: str = sentence(
                "No header was found (see ",
                option("header_row"),
                f"), so the columns are {listing}.",
            )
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
            if filled(grid.row(index)[named:]) or grid.widths[index] > usual > named:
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
                setting=("last_row", self._selection.end_before(short[0])),
            )
        for index in unplaced[np.isin(unplaced, self._rows)].tolist():
            if not is_words(grid.spelled_out(index)):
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
