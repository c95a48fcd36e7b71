"""Reading one worksheet of an xlsx file into a grid."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from gridcop._data.cells.grid import HEAD_ROWS, UNCALCULATED, CellGrid, ListGrid, is_value
from gridcop._data.cells.numerals import Cell, folded
from gridcop._data.messages import option, sentence
from gridcop.errors import TableError
from gridcop.limits import MAX_WORKBOOK_BYTES

_STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"  # the namespace of that format


def read_sheet(data: bytes, sheet: str | None, wanted: Sequence[str]) -> tuple[CellGrid, str]:
    """The cells and name of `sheet`; by default, of the only sheet that can be meant."""
    try:
        with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            if not any(name.endswith("workbook.xml") for name in archive.namelist()):
                raise TableError("the file is an archive within an archive. Unpack it first.")
            if (size := sum(part.file_size for part in archive.infolist())) > MAX_WORKBOOK_BYTES:
                raise TableError(
                    f"the workbook unpacks to {size:,} bytes, past the limit of "
                    f"{MAX_WORKBOOK_BYTES:,}. Save the one sheet as CSV or Parquet."
                )
            books = (part for part in archive.namelist() if part.endswith("workbook.xml"))
            workbook = b"".join(map(archive.read, books))
            if _STRICT in workbook:
                raise TableError(
                    "the file is a Strict Open XML workbook, which cannot be read. Save it as an "
                    "Excel Workbook (.xlsx), or as CSV."
                )
            with closing(_open(data, values=True)) as book:
                name = _choose(book.worksheets, sheet, wanted)
                rows = [[_cell(cell) for cell in row] for row in _rows(book[name])]
            parts = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
            if any(re.search(rb"[<:]f[ >/]", part) for part in parts):
                _mark_uncalculated(rows, data, name, stale=b'fullCalcOnLoad="1"' in workbook)
    except (TableError, MemoryError):
        raise
    except Exception as error:  # A damaged archive can fail anywhere in zipfile, XML or openpyxl.
        raise TableError(f"the workbook is damaged or cut off ({error}). Save it again.") from None
    cells = [["" if cell is None else cell for cell in row] for row in rows]
    return ListGrid(cells, range(1, len(rows) + 1)), name


def _open(data: bytes, *, values: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some writers declare too small a range.
    return sheet.iter_rows()


def _cell(cell: Any) -> Cell | None:
    """The stored value; None if there is none, which differs from a formula's empty text."""
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else None
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return value / timedelta(days=1)
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return value


def _mark_uncalculated(rows: list[list[Cell | None]], data: bytes, name: str, stale: bool) -> None:
    """Mark formulas with no result, or with the zeros that scripts store in place of results."""
    with closing(_open(data, values=False)) as book:
        formulas = [
            (i, j)
            for i, row in enumerate(_rows(book[name]))
            for j, cell in enumerate(row)
            if cell.data_type == "f"
        ]
    placeholders = stale and not any(rows[i][j] for i, j in formulas)
    for i, j in formulas:
        if placeholders or rows[i][j] is None:
            rows[i][j] = UNCALCULATED


def _choose(sheets: Sequence[Any], name: str | None, wanted: Sequence[str]) -> str:
    titles = [sheet.title for sheet in sheets]
    listing = ", ".join(map(repr, titles))
    if name is not None:
        for title in titles:
            if folded(title) == folded(name):
                return title
        if name.isdecimal() and 1 <= int(name) <= len(titles):
            return titles[int(name) - 1]
        raise TableError(
            sentence(f"there is no sheet {name!r}. ", option("sheet"), f" takes one of {listing}.")
        )
    words = {}
    for sheet in sheets:
        filled = filter(None, ([c.value for c in r if c.value is not None] for r in _rows(sheet)))
        if head := list(islice(filled, HEAD_ROWS)):
            words[sheet] = {folded(value) for row in head for value in row}
    used = [sheet for sheet in words if sheet.sheet_state == "visible"] or list(words)
    fitting = [sheet for sheet in used if words[sheet].issuperset(map(folded, wanted))] or used
    fitting = [sheet for sheet in fitting if sum(map(is_value, words[sheet])) > 1] or fitting
    if len(fitting) > 1:
        text = "the workbook has several sheets. Choose one with $option: $titles."
        raise TableError(text, option="sheet", titles=listing)
    return fitting[0].title if fitting else titles[0]
