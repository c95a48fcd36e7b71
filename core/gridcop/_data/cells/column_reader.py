"""Turning one column of cells into an exact array.

Its decimal mark and date order are decided from all its cells, never cell by cell. Plain numbers
take a fast path that converts a whole array at a time. That path gives None for what it is not sure
of, and the general path then reads each distinct cell.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.dates import Quote, date_order, date_parts, instant, nanoseconds
from gridcop._data.cells.grid import (
    BOOLEANS,
    DATES,
    EMPTY,
    TEXT,
    UNCALCULATED,
    CellGrid,
    NotNumbersError,
    Rows,
    is_text,
)
from gridcop._data.cells.numerals import (
    Cell,
    currency,
    digit_count,
    folded,
    is_dash,
    is_error,
    is_gap,
    readings,
    shortened_amounts,
    tidy,
)
from gridcop._data.cells.settings import Settings
from gridcop._data.messages import sentence, setting
from gridcop.errors import TableError

_SAMPLE_ROWS = 1000  # rows, which are enough to show how a column is written

_Readings = Mapping[str, Mapping[str, int | float]]  # text -> decimal mark -> value
_Converted = tuple[NDArray[Any], NDArray[np.bool_]]  # values, and where they are missing

_GAPS = [b"", b"NA", b"NaN", b"nan", b"#N/A", b"NULL"]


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
            values, missing = self._read_plain(index) or self._read_general(index, dates)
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
        if plain := self._read_plain(index):
            return np.where(plain[1], np.nan, plain[0])
        cells = self._grid.column(index, self._rows)
        numbers, mark = _number_readings(dict.fromkeys(cells)), self._settings.decimal or "."
        with suppress(TableError):
            mark = self._decimal(numbers, str)
        values = (numbers.get(c, {}).get(mark) if isinstance(c, str) else c for c in cells)
        return np.array(
            [v if isinstance(v, int | float) and abs(v) < 1e300 else np.nan for v in values], float
        )

    def _column_marks(self, index: int) -> set[str]:
        """The decimal marks that a sample of a column requires."""
        sample = self._grid.column(index, self._rows[:: len(self._rows) // _SAMPLE_ROWS + 1])
        marked = (c for c in dict.fromkeys(sample) if isinstance(c, str) and not c.isdigit())
        numbers = _number_readings(marked)
        return set(_proven_marks(numbers)) if numbers and not any(map(is_text, sample)) else set()

    @cached_property
    def _file_marks(self) -> set[str]:
        columns = range(self._grid.widths[self._rows].max())
        return set().union(*(self._column_marks(index) for index in columns))

    def _decimal(self, numbers: _Readings, quote: Quote) -> str:
        return self._settings.decimal or _decimal_mark(
            numbers, lambda: self._file_marks, self._grid.delimiter, quote
        )

    def _read_plain(self, index: int) -> _Converted | None:
        """The fast path: None unless the whole column is plainly numbers."""
        rows = self._rows
        if self._settings.missing or self._settings.zero:
            return None
        if (values := self._grid.numbers(index, rows)) is not None:
            return None if (missing := np.isnan(values)).all() else (values, missing)
        if self._grid.column_bytes(index, rows[:_SAMPLE_ROWS]) is None:
            return None
        sample = self._grid.column(index, rows[:: len(rows) // 100 + 1])
        marks = _proven_marks(_number_readings(sample)) or self._column_marks(index)
        mark = self._settings.decimal or next(iter(marks), None)
        if found := _long_numbers(self._grid, index, rows, mark):
            return found
        if (cells := self._grid.column_bytes(index, rows)) is None:
            return None
        return _plain_numbers(cells, mark) or formatted_numbers(cells, mark)

    def _read_general(self, index: int, allow_dates: bool) -> _Converted:
        # In a long file, an even sample is enough to leave out a column of names or dates.
        rows = self._rows
        if not allow_dates and len(rows) > 10 * _SAMPLE_ROWS:
            sample = self._grid.column(index, rows[:: len(rows) // _SAMPLE_ROWS])
            if all(isinstance(cell, str) and date_parts(cell) for cell in sample):
                raise NotNumbersError("holds dates.", DATES)
            if all(map(is_text, sample)) and not _shortened_among(sample):
                raise NotNumbersError("holds text, not numbers.", TEXT)
        cells = self._grid.column(index, rows)

        def quote(cell: Cell) -> str:
            shown = "the cell" if cell == UNCALCULATED else repr(tidy(str(cell))[:40])
            return sentence(f"{shown} on ", self._grid.place(rows[cells.index(cell)]))

        known: dict[Cell, int | float] = {}
        present = self._distinct_present(cells, known)
        rest = [cell for cell in present if cell not in known]
        if UNCALCULATED in rest:
            raise TableError(
                "$cell is a formula with no stored result. "
                "Recalculate the workbook in a spreadsheet program and save it.",
                cell=quote(UNCALCULATED),
            )
        numbers = _number_readings(rest)
        dates = [c for c in rest if not isinstance(c, str) or (c not in numbers and date_parts(c))]
        readable = {*known, *numbers, *dates}
        unreadable = [cell for cell in rest if cell not in readable]
        if shortened := _shortened_among(unreadable):
            numbers = {**numbers, **shortened}
            readable.update(shortened)
            unreadable = [cell for cell in unreadable if cell not in shortened]
        if not present:
            raise NotNumbersError("has no values.", EMPTY)
        words = sum(is_text(c) and not is_error(c) and not is_dash(c) for c in unreadable)
        if words > len(readable):
            raise NotNumbersError(
                sentence("holds text, not numbers: ", quote(unreadable[0]), "."), TEXT
            )
        if not allow_dates and len(dates) > len(known) + len(numbers):
            raise NotNumbersError("holds dates.", DATES)
        if unreadable:
            self._check_row(int(rows[cells.index(unreadable[0])]))
            raise TableError(sentence(quote(unreadable[0]), " ", _why_no_number(unreadable[0])))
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

    def _distinct_present(
        self, cells: Sequence[Cell], known: dict[Cell, int | float]
    ) -> list[Cell]:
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
        self, numbers: _Readings, known: Mapping[Cell, int | float], quote: Quote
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
            text = "$one and $other are in different currencies. Convert to one."
            raise TableError(text, one=one, other=other)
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
            raise TableError(
                "$cell has a time zone, but other dates have none.", cell=quote(zoned[0])
            )
        for text, parts in texts.items():
            if len(parts["year"]) == 2:
                raise TableError(
                    "$cell lacks its century. Save years with four digits.", cell=quote(text)
                )
            time = instant(parts, order := orders[parts.get("dot")])
            if time is None:
                how = f" when read as {order}" if "first" in parts else ""
                raise TableError(f"$cell is not in the calendar{how}.", cell=quote(text))
            times[text] = time
        if not any(time % 1000 for time in times.values()):
            return {cell: time // 1000 for cell, time in times.items()}, "datetime64[us]"
        for cell, time in times.items():
            if abs(time) >= 2**63:
                raise TableError(
                    "$cell is too far off for a column with nanoseconds.", cell=quote(cell)
                )
        return dict(times), "datetime64[ns]"


def _exact_type(values: Mapping[Cell, int | float], quote: Quote) -> str:
    """int64 if it holds every value; else float64, provided that it keeps them all apart."""
    if all(abs(value) < 2**63 and value == int(value) for value in values.values()):
        return "int64"
    seen: dict[float, Cell] = {}
    for cell, value in values.items():
        if 1.7976931348623157e308 < abs(value) < math.inf:
            raise TableError("$cell is too large for a 64-bit number.", cell=quote(cell))
        other = seen.setdefault(float(value), cell)
        if values[other] != value:
            raise TableError(
                "$one and $other have too many digits to be told apart. "
                "Subtract a common offset from the column.",
                one=quote(other),
                other=quote(cell),
            )
    return "float64"


def _shortened_among(texts: Sequence[Cell]) -> _Readings:
    """The shortened amounts in `texts`, unless they stand among codes, as 1B does beside 1A."""
    found = shortened_amounts(texts)
    codes = (c for c in texts if c not in found and digit_count(c) and not is_error(c))
    return found if found and 10 * sum(1 for _ in codes) < len(found) else {}


def _why_no_number(cell: Cell) -> str:
    """The rest of the error after the quoted cell. It never advises to drop or invent a value."""
    text = " ".join(str(cell).split())
    if is_dash(cell) and len(text) <= 2:  # a longer one is a ruled line, and never zero
        zero, missing = setting("zero", text), setting("missing", text)
        return sentence("could be zero or no value. Pass ", zero, " or ", missing, ".")
    if not text.strip("#"):
        return "stands for a number too wide for its column. Widen that, and save the file again."
    # Cells such as ">1000" and "12 kg" hold a value. Skipping them would bias the result.
    if digit_count(cell) and not is_error(cell):
        return "is not a number. Write it as one, or leave the cell blank if it has no value."
    what = "a spreadsheet error" if is_error(cell) else "not a number"
    missing = setting("missing", text[:80])
    return sentence(f"is {what}. Correct it, or if it stands for no value, pass ", missing, ".")


def _number_readings(cells: Iterable[Cell]) -> _Readings:
    return {cell: found for cell in cells if isinstance(cell, str) and (found := readings(cell))}


def _proven_marks(numbers: _Readings) -> dict[str, str]:
    """Each decimal mark that some text requires, with the first such text."""
    proof: dict[str, str] = {}
    for text, found in numbers.items():
        if len(found) == 1:
            proof.setdefault(next(iter(found)), text)
    return proof


def _decimal_mark(
    numbers: _Readings, file_marks: Callable[[], set[str]], delimiter: str | None, quote: Quote
) -> str:
    """The decimal mark of a column: by its own cells, else other columns, else the delimiter."""
    proof = _proven_marks(numbers)
    if len(proof) == 2:
        text = "$comma needs a decimal comma, but $point needs a decimal point. Write the column "
        raise TableError(f"{text}one way.", comma=quote(proof[","]), point=quote(proof["."]))
    unclear = [text for text, found in numbers.items() if len(set(found.values())) == 2]
    if proof or not unclear:
        return next(iter(proof), ".")

    written = {"," if "," in text else "." for text in unclear}
    marks = file_marks()
    if len(marks) == 1 and not (delimiter == "," and marks == {","} and "." in written):
        return next(iter(marks))
    if len(written) == 1 and not marks:
        uniform = len(unclear) == len(numbers)
        # A uniform column is ranked the same either way, and points are the common case.
        if (written == {"."} and uniform) or (delimiter == "," and not uniform):
            return "."
        # A format that pads 1,500 with zeros would not leave 950 bare: the mark is for thousands.
        padded = any(re.search(r"[.,]\d\d0", text) for text in unclear)
        if padded and any(re.fullmatch(r"\D*[1-9]\d\d\D*", text) for text in numbers):
            return "." if written == {","} else ","
    values = numbers[unclear[0]]
    raise TableError(
        f"$cell could be {values['.']} or {values[',']}. Pass $point for the first or $comma for "
        "the second.",
        cell=quote(unclear[0]),
        point=setting("decimal", "point"),
        comma=setting("decimal", "comma"),
    )


def _long_numbers(grid: CellGrid, index: int, rows: Rows, decimal: str | None) -> _Converted | None:
    """`_plain_numbers` of a long column, most of which the grid's kernel reads."""
    if (found := grid.decimals(index, rows, decimal or ".")) is None:
        return None
    (values, marked), missing = found, np.isnan(found[0])
    rest = np.flatnonzero(missing)
    if 2 * len(rest) > len(rows) or (cells := grid.column_bytes(index, rows[rest])) is None:
        return None
    # A dummy cell is added, since `_plain_numbers` gives None for nothing but gaps.
    if (others := _plain_numbers(np.append(cells, b"0"), decimal)) is None:
        return None
    values[rest], missing[rest] = others[0][:-1], others[1][:-1]
    marked |= others[0].dtype.kind == "f"
    if (marked and decimal is None) or np.abs(values[rest]).max(initial=0) >= 2**53:
        return None
    return values if marked else values.astype(np.int64), missing


def _plain_numbers(cells: NDArray[np.bytes_], decimal: str | None) -> _Converted | None:
    """The values of `cells` and where they are missing, if all are bare numbers.

    With `decimal` None, only integers qualify.
    """
    missing = np.isin(cells, _GAPS)
    if missing.all():
        return None
    cells = np.where(missing, b"0", cells)
    marks = cells.tobytes().translate(None, b"\0 0123456789+-")
    try:
        if not marks:
            return cells.astype(np.int64), missing
        if decimal is None or marks.translate(None, b"eE" + decimal.encode()):
            return None
        if decimal == ",":
            cells = np.frombuffer(cells.tobytes().replace(b",", b"."), cells.dtype)
        with np.errstate(over="ignore"):
            values = cells.astype(np.float64)
    except (ValueError, OverflowError):
        return None
    return (values, missing) if np.abs(values).max() < 2**53 else None


def formatted_numbers(cells: NDArray[np.bytes_], decimal: str | None) -> _Converted | None:
    """As `_plain_numbers`, for thousands marks, brackets, and either % or one of $, € and £."""
    if decimal is None:
        return None
    texts = cells.tolist()
    joined = b"\n".join(texts)
    unit = next((sign for sign in map(str.encode, "$€£") if sign in joined), b"%")
    point, group = decimal.encode(), b"," if decimal == "." else b"."
    digits = rb"(?:[1-9]\d{0,2}(?:[%b]\d{3})+|\d+)(?:[%b]\d+)?" % (group, point)
    amount = rb"%b(?: ?%b)?" % (digits, re.escape(unit))
    if unit != b"%":
        amount = rb"(?:%b ?%b|%b)" % (re.escape(unit), digits, amount)
    form = re.compile(b"|".join([b"-?" + amount, rb"\(%b\)" % amount, *_GAPS]))
    if not all(map(form.fullmatch, texts)):
        return None
    joined = joined.replace(unit, b"e-2" if unit == b"%" else b"")
    bare = joined.translate(bytes.maketrans(b"(", b"-"), b") " + group)
    return _plain_numbers(np.array(bare.split(b"\n")), decimal)
