"""Turning one column of cells into an exact array."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.complaints import complaint, is_dash, is_error
from gridcop._data.cells.conventions import (
    Quote,
    Readings,
    date_order,
    decimal_mark,
    number_readings,
    proven_marks,
)
from gridcop._data.cells.dates import date_parts, instant, nanoseconds
from gridcop._data.cells.grid import (
    BOOLEANS,
    UNCALCULATED,
    Cell,
    CellGrid,
    Rows,
    digit_count,
    folded,
    is_gap,
    is_text,
)
from gridcop._data.cells.numerals import currency, readings, tidy
from gridcop._data.cells.plain_numbers import formatted_numbers, long_numbers, plain_numbers
from gridcop._data.cells.settings import NotNumbersError, Settings
from gridcop._data.cells.suffixes import shortened_amounts
from gridcop._inputs.naming import sentence
from gridcop.errors import TableError

_SAMPLE = 1000  # rows enough to show a column's habits


@dataclass(frozen=True)
class FileColumn:
    """`values` holds floats, integers or datetime64, and is a masked array if any is `missing`."""

    name: str
    values: NDArray[Any]
    missing: NDArray[np.bool_]

    @classmethod
    def of(cls, name: str, values: NDArray[Any], missing: NDArray[np.bool_]) -> "FileColumn":
        return cls(name, np.ma.array(values, mask=missing) if missing.any() else values, missing)


class ColumnReader:
    """Converts the columns of one grid, sharing what they show of the file's conventions.

    `check_row` sees the row of a cell that is no number, and may raise a better error about it.
    """

    def __init__(
        self,
        grid: CellGrid,
        rows: Rows,
        settings: Settings,
        check_row: Callable[[int], None] = lambda index: None,
    ) -> None:
        self._grid, self._rows, self._settings, self._check_row = grid, rows, settings, check_row

    def read(self, index: int, name: str, *, dates: bool = True) -> FileColumn:
        """Column `index`. Raises `NotNumbersError` for text, and for dates unless `dates`."""
        try:
            values, missing = self._plain(index, self._rows) or self._general(index, dates)
        except NotNumbersError as error:
            raise NotNumbersError(
                sentence(f"column {name!r} ", error.args[0]), error.content
            ) from None
        except TableError as error:
            raise TableError(sentence(f"column {name!r}: ", error.args[0])) from None
        return FileColumn.of(name, values, missing)

    def amounts(self, index: int) -> NDArray[np.float64]:
        """A lenient reading, for checking totals only: what is no number is NaN."""
        if (found := self._grid.numbers(index, self._rows, lenient=True)) is not None:
            return found
        if plain := self._plain(index, self._rows):
            return np.where(plain[1], np.nan, plain[0])
        cells = self._grid.column(index, self._rows)
        numbers, mark = number_readings(dict.fromkeys(cells)), self._settings.decimal or "."
        with suppress(TableError):
            mark = self._decimal(numbers, str)
        values = (numbers.get(c, {}).get(mark) if isinstance(c, str) else c for c in cells)
        return np.array(
            [v if isinstance(v, int | float) and abs(v) < 1e300 else np.nan for v in values], float
        )

    def _marks(self, index: int, rows: Rows) -> set[str]:
        sample = self._grid.column(index, rows[:: len(rows) // _SAMPLE + 1])
        marked = (c for c in dict.fromkeys(sample) if isinstance(c, str) and not c.isdigit())
        numbers = number_readings(marked)
        return set(proven_marks(numbers)) if numbers and not any(map(is_text, sample)) else set()

    @cached_property
    def _file_marks(self) -> set[str]:
        columns = range(self._grid.widths[self._rows].max())
        return set().union(*(self._marks(index, self._rows) for index in columns))

    def _decimal(self, numbers: Readings, quote: Quote) -> str:
        return self._settings.decimal or decimal_mark(
            numbers, lambda: self._file_marks, self._grid.delimiter, quote
        )

    def _plain(self, index: int, rows: Rows) -> tuple[NDArray[Any], NDArray[np.bool_]] | None:
        if self._settings.missing or self._settings.zero:
            return None
        if (values := self._grid.numbers(index, rows)) is not None:
            return None if (missing := np.isnan(values)).all() else (values, missing)
        if self._grid.column_bytes(index, rows[:_SAMPLE]) is None:
            return None
        sample = self._grid.column(index, rows[:: len(rows) // 100 + 1])
        marks = proven_marks(number_readings(sample)) or self._marks(index, rows)
        mark = self._settings.decimal or next(iter(marks), None)
        if found := long_numbers(self._grid, index, rows, mark):
            return found
        if (cells := self._grid.column_bytes(index, rows)) is None:
            return None
        return plain_numbers(cells, mark) or formatted_numbers(cells, mark)

    def _general(self, index: int, allow_dates: bool) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        # In a long file, an even sample is enough to leave out a column of names or dates.
        rows = self._rows
        if not allow_dates and len(rows) > 10 * _SAMPLE:
            sample = self._grid.column(index, rows[:: len(rows) // _SAMPLE])
            if all(isinstance(cell, str) and date_parts(cell) for cell in sample):
                raise NotNumbersError("holds dates.", "dates")
            if all(map(is_text, sample)) and not _amounts_among(sample):
                raise NotNumbersError("holds text, not numbers.", "text")
        cells = self._grid.column(index, rows)

        def quote(cell: Cell) -> str:
            shown = "the cell" if cell == UNCALCULATED else repr(tidy(str(cell))[:40])
            return sentence(f"{shown} on ", self._grid.place(rows[cells.index(cell)]))

        known: dict[Cell, int | float] = {}
        present = self._present(cells, known)
        rest = [cell for cell in present if cell not in known]
        if UNCALCULATED in rest:
            raise TableError(
                f"{quote(UNCALCULATED)} is a formula with no stored result. "
                "Recalculate the workbook in a spreadsheet program and save it."
            )
        numbers = number_readings(rest)
        dates = [c for c in rest if not isinstance(c, str) or (c not in numbers and date_parts(c))]
        readable = {*known, *numbers, *dates}
        stray = [cell for cell in rest if cell not in readable]
        if shortened := _amounts_among(stray):
            numbers = {**numbers, **shortened}
            readable.update(shortened)
            stray = [cell for cell in stray if cell not in shortened]
        if not present:
            raise NotNumbersError("has no values.", "empty")
        if sum(is_text(c) and not is_error(c) and not is_dash(c) for c in stray) > len(readable):
            raise NotNumbersError(f"holds text, not numbers: {quote(stray[0])}.", "text")
        if not allow_dates and len(dates) > len(known) + len(numbers):
            raise NotNumbersError("holds dates.", "dates")
        if stray:
            self._check_row(int(rows[cells.index(stray[0])]))
            raise TableError(sentence(quote(stray[0]), " ", complaint(stray[0])))
        if dates and (known or numbers):
            number = next(iter(known or numbers))
            text = "$date is a date, but $number is a number."
            raise TableError(text, date=quote(dates[0]), number=quote(number))

        if dates:
            values, dtype = self._times(dates, quote)
        else:
            values = self._numbers(numbers, known, quote)
            dtype = _exact_type(values, quote)
        missing = np.array([cell not in values for cell in cells], bool)
        return np.array([values.get(cell, 0) for cell in cells], dtype), missing

    def _present(self, cells: Sequence[Cell], known: dict[Cell, int | float]) -> list[Cell]:
        """The distinct cells that are not missing. Those that need no convention enter `known`."""
        missing = set(map(folded, self._settings.missing))
        words = {**BOOLEANS, **dict.fromkeys(map(folded, self._settings.zero), 0)}
        present = []
        for cell in dict.fromkeys(cells):
            word = folded(cell)
            if word in words:
                known[cell] = words[word]
            elif word in missing or is_gap(word):
                continue
            elif isinstance(cell, int | float):
                known[cell] = cell
            present.append(cell)
        return present

    def _numbers(
        self, numbers: Readings, known: Mapping[Cell, int | float], quote: Quote
    ) -> dict[Cell, int | float]:
        """The value of each cell, less those equal to a number that `missing` names."""
        mark = self._decimal(numbers, quote)
        currencies: dict[str, str] = {}
        for text, found in numbers.items():
            if mark not in found:
                word = "point" if mark == "." else "comma"
                reason = "$cell is not a number under $setting."
                raise TableError(reason, cell=quote(text), setting=("decimal", word))
            if sign := currency(text):
                currencies.setdefault(sign, text)
        if len(currencies) > 1:
            one, other, *_ = map(quote, currencies.values())
            raise TableError(f"{one} and {other} are in different currencies. Convert to one.")
        values = dict(known)
        values.update((text, found[mark]) for text, found in numbers.items())
        missing, zero = (
            {found.get(mark, next(iter(found.values()))) for found in map(readings, said) if found}
            for said in (self._settings.missing, self._settings.zero)
        )
        for cell in [cell for cell, value in values.items() if value in missing or value in zero]:
            if values[cell] in zero:
                values[cell] = 0
            elif cell in numbers or not isinstance(cell, str):  # not a word that `zero` names
                del values[cell]
        return values

    def _times(self, dates: Sequence[Cell], quote: Quote) -> tuple[dict[Cell, int | float], str]:
        texts = {c: parts for c in dates if isinstance(c, str) and (parts := date_parts(c))}
        # Dates with dots may come from another source than those with slashes beside them.
        orders = {
            dot: self._settings.date_order
            or date_order({c: p for c, p in texts.items() if p.get("dot") == dot}, quote)
            for dot in (".", None)
        }
        times: dict[Cell, int] = {c: nanoseconds(c) for c in dates if isinstance(c, datetime)}
        zoned = [text for text, parts in texts.items() if "zone" in parts]
        if 0 < len(zoned) < len(dates):
            raise TableError(f"{quote(zoned[0])} has a time zone, but other dates have none.")
        for text, parts in texts.items():
            if len(parts["year"]) == 2:
                raise TableError(f"{quote(text)} lacks its century. Save years with four digits.")
            time = instant(parts, order := orders[parts.get("dot")])
            if time is None:
                how = f" when read as {order}" if "first" in parts else ""
                raise TableError(f"{quote(text)} is not in the calendar{how}.")
            times[text] = time
        if not any(time % 1000 for time in times.values()):
            return {cell: time // 1000 for cell, time in times.items()}, "datetime64[us]"
        for cell, time in times.items():
            if abs(time) >= 2**63:
                raise TableError(f"{quote(cell)} is too far off for a column with nanoseconds.")
        return dict(times), "datetime64[ns]"


def _exact_type(values: Mapping[Cell, int | float], quote: Quote) -> str:
    """int64 if it holds every value; else float64, provided that it keeps them all apart."""
    if all(abs(value) < 2**63 and value == int(value) for value in values.values()):
        return "int64"
    seen: dict[float, Cell] = {}
    for cell, value in values.items():
        if 1.7976931348623157e308 < abs(value) < math.inf:
            raise TableError(f"{quote(cell)} is too large for a 64-bit number.")
        other = seen.setdefault(float(value), cell)
        if values[other] != value:
            raise TableError(
                f"{quote(other)} and {quote(cell)} have too many digits to be told apart. "
                "Subtract a common offset from the column."
            )
    return "float64"


def _amounts_among(texts: Sequence[Cell]) -> Readings:
    """The shortened amounts in `texts`, unless they stand among codes, as 1B does beside 1A."""
    found = shortened_amounts(texts)
    codes = (c for c in texts if c not in found and digit_count(c) and not is_error(c))
    return found if found and 10 * sum(1 for _ in codes) < len(found) else {}
