"""From the bytes of a text file to a grid of cells.

`recode` makes the bytes UTF-8, and `split` finds the delimiter and the cells. Regular CSV is split
by array operations, a block at a time; anything else by the `csv` module.
"""

import codecs
import csv
import io
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import Any

import numpy as np
from charset_normalizer import from_bytes
from numpy.typing import NDArray

from gridcop._data.cells.grid import CellGrid, ListGrid, Rows
from gridcop._data.cells.numerals import Cell
from gridcop._runtime import thresholds
from gridcop._runtime.threads import thread_map
from gridcop.errors import Message, TableError
from gridcop.kernels.decimals import read_decimals

SAVE_AS = "Save the table as .xlsx or CSV."
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": f"an old .xls workbook, or one with a password. {SAVE_AS}",
    b"%PDF-": f"a PDF document. {SAVE_AS}",
    b"PAR1\x15": "Parquet, which cannot be read from a pipe or an archive. Name the file itself.",
    b"ARROW1\0": "an Arrow or Feather file. Save the table as Parquet or CSV.",
    b"SQLite format 3": f"an SQLite database. {SAVE_AS}",
    b"\x1f\x8b": "an archive within an archive. Unpack it first.",
}
# In order of preference. Digits are the same in every code page, and latin_1 takes any bytes, so
# another page only garbles words.
_ENCODINGS = ["utf_32", "utf_16", "utf_16_le", "utf_16_be", "utf_8", "cp1252", "latin_1"]
_NOT_TABLES = {
    "HTML or XML": re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE),
    "JSON": re.compile(r'\s*(\[\s*)?\{\s*"|\s*\[\s*\['),
}
_LINE_END = re.compile(r"[\r\n][^\0]")

_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)

_NEWLINE, _QUOTE, _SPACE, _ZERO = b'\n" 0'
_BLOCK_ROWS = 2**15  # rows that are scanned at a time
_BLOCK_BYTES = 2**18
_WIDEST_NUMBER = 40  # bytes

_CELL = re.compile(r'"(?:[^"]|"")*"|[^ ]+')
_SAMPLE_ROWS = 1000  # full rows, enough to show where the columns stand

_Span = tuple[int, int]


def recode(data: bytearray, encoding: str | None) -> list[str]:
    """Turn `data` into UTF-8 with "\\n" line ends. Returns notes on what was assumed.

    It is changed in place, so that a large file is not held several times over.
    """
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise TableError(f"the file is {what}")
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:100]:
        raise TableError("the file is a tar archive. Unpack it first.")
    text, used = _decoded(data, encoding)
    data[:] = text.encode()
    del text
    head = _first_text(data, 4096)
    if len(re.findall("[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise TableError(f"the file is binary, not a table of text. {SAVE_AS}")
    if data.startswith(codecs.BOM_UTF8):
        del data[: len(codecs.BOM_UTF8)]
    if data.endswith(b"\x1a"):
        del data[-1]
    if b"\0" in data:
        if re.search(rb"\d\x00+\d", data):
            text = "the file has NUL bytes between digits. It is cut off, or needs its $option."
            raise TableError(text, option="encoding")
        data[:] = data.replace(b"\0", b"")
    head = _first_text(data, 100_000)
    for what, start in _NOT_TABLES.items():
        if start.match(head):
            raise TableError(f"the file is {what}, whatever its name says. {SAVE_AS}")
    for ending in (b"\r\r\n", b"\r\n", b"\r"):
        if b"\r" in data and ending in data:
            data[:] = data.replace(ending, b"\n")
    note = f"The file is not UTF-8 and was read as {used}; $option names another."
    return [] if encoding or used.startswith("utf") else [Message(note, option="encoding")]


def _decoded(data: bytearray, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    if encoding is None:
        found = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)
        # `best()` would take some Shift JIS for UTF-16, in which such bytes have no line ends.
        best = min(
            found, key=lambda m: (not _LINE_END.search(str(m)), _ENCODINGS.index(m.encoding))
        )
        return str(best), best.encoding
    try:
        return data.decode(encoding), encoding
    except LookupError:
        text = "$setting is unknown. Try utf-8 or cp1252."
        raise TableError(text, setting=("encoding", encoding)) from None
    except UnicodeError as error:
        text = f"the file is cut off or is not {encoding} ({error}). Name its $option."
        raise TableError(text, option="encoding") from None


def _first_text(data: bytearray, characters: int) -> str:
    return data[: 4 * characters].decode(errors="ignore")[:characters]


def split(data: bytearray, delimiter: str | None) -> CellGrid:
    """The cells of UTF-8 text. The grid owns `data` from here on.

    Without `delimiter`, a `sep=` line or the rows themselves decide.
    """
    head = _first_text(data, 1_000_000)
    if declared := _SEP_LINE.match(head):
        del data[: len(declared[0].encode())]
        head, delimiter = head[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _find_delimiter(head)
    grid = split_plain(data, delimiter) or split_general(data.decode(), delimiter)
    grid.quotes_labels = bool(re.search(rf'\n"\d+"{re.escape(delimiter)}-?\d', head[:100_000]))
    return grid


def _find_delimiter(text: str) -> str:
    """The delimiter that gives most rows the same width.

    The comma comes last and so loses ties: it also stands inside numbers.
    """

    def regular_rows(delimiter: str) -> int:
        widths: Counter[int] = Counter()
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            widths.update(len(row) for row in islice(reader, 500) if len(row) > 1)
        return max(widths.values(), default=0)

    counts = {delimiter: regular_rows(delimiter) for delimiter in "\t;|,"}
    best = max(counts, key=counts.__getitem__)
    return " " if counts[best] <= 1 and regular_rows(" ") > 2 * counts[best] + 1 else best


def split_general(text: str, delimiter: str) -> CellGrid:
    """Split with the `csv` module, which takes any delimiter and any use of quotes."""
    if delimiter == " ":
        text = re.sub(r"(?m) +$", "", text)
    else:
        text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Sequence[Cell]] = []
    lines = [1]
    try:
        for row in reader:
            rows.append(row or [""])
            lines.append(reader.line_num + 1)
    except csv.Error as error:
        raise TableError(
            f"line {lines[-1]} has a quote that does not close at the end of its cell ({error}). "
            "Repair the line."
        ) from None
    if delimiter == " ":
        return _SpacedGrid(rows, lines[:-1], text)
    return ListGrid(rows, lines[:-1], delimiter)


def split_plain(text: bytearray, delimiter: str) -> CellGrid | None:
    """Split `text` if its quotes all enclose whole cells. The grid then owns the bytes."""
    if delimiter == " " or not delimiter.isascii():
        return None
    length = len(text)
    text += (b"" if text.endswith(b"\n") else b"\n") + bytes(_WIDEST_NUMBER)
    text.insert(0, _NEWLINE)
    if (edges := _cell_edges(text, ord(delimiter))) is not None:
        return _PlainGrid(text, edges, delimiter)
    del text[length + 1 :], text[0]
    return None


class _PlainGrid(CellGrid):
    """A grid held as offsets into the text: cell k lies between `edges[k]` and `edges[k + 1]`."""

    def __init__(self, text: bytearray, edges: Rows, delimiter: str) -> None:
        self._text, self._cell_edges, self.delimiter = text, edges, delimiter
        self._bytes = data = np.frombuffer(text, np.uint8)
        breaks = _offsets_where(edges, lambda block: data[block] == _NEWLINE)
        self._first, self.widths = breaks[:-1], np.diff(breaks)
        self._starts = edges[breaks] + 1
        if b'"' in text:  # a cell may hold line ends
            ends = _offsets_where(data, lambda block: block == _NEWLINE)
            self.lines = np.searchsorted(ends, self._starts[:-1]).astype(edges.dtype)
        else:
            self.lines = np.arange(1, len(breaks), dtype=edges.dtype)
        blocks = range(0, len(self.lines), _BLOCK_ROWS)
        self.blank = np.concatenate(
            [self._blank(self._starts[k : k + _BLOCK_ROWS + 1]) for k in blocks]
        )

    def _blank(self, starts: Rows) -> NDArray[np.bool_]:
        """Which rows between `starts` are blank. The first byte rules out most."""

        def is_visible(data: NDArray[np.uint8]) -> NDArray[np.bool_]:
            return np.logical_and(
                data > _SPACE, (data != _QUOTE) & (data != ord(self.delimiter or ","))
            )

        if is_visible(self._bytes[starts[:-1]]).all():
            return np.zeros(len(starts) - 1, bool)
        visible = is_visible(self._bytes[starts[0] : starts[-1]])
        return ~np.logical_or.reduceat(visible, starts[:-1] - starts[0])

    def _spans(self, cells: Rows) -> tuple[Rows, Rows]:
        starts, ends = self._cell_edges[cells] + 1, self._cell_edges[cells + 1]
        quoted = self._bytes[starts] == _QUOTE
        return starts + quoted, ends - quoted

    def _column_spans(self, index: int, rows: Rows) -> tuple[Rows, Rows]:
        present = self.widths[rows] > index
        starts, ends = self._spans(self._first[rows] + index * present)
        return starts, np.where(present, ends, starts)

    def _cells(self, starts: Rows, ends: Rows) -> list[str]:
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        return [self._text[start:end].decode().replace('""', '"') for start, end in spans]

    def row(self, index: int) -> Sequence[Cell]:
        return self._cells(*self._spans(self._first[index] + np.arange(self.widths[index])))

    def column(self, index: int, rows: Rows) -> Sequence[Cell]:
        return self._cells(*self._column_spans(index, rows))

    def column_bytes(self, index: int, rows: Rows) -> NDArray[np.bytes_] | None:
        starts, ends = self._column_spans(index, rows)
        lengths = ends - starts
        width = int(lengths.max(initial=1))
        if width > _WIDEST_NUMBER:
            return None
        cells = np.lib.stride_tricks.sliding_window_view(self._bytes, width)[starts]
        cells *= np.arange(width) < lengths[:, None]
        return cells.view(f"S{width}")[:, 0]

    def decimals(
        self, index: int, rows: Rows, point: str
    ) -> tuple[NDArray[np.float64], bool] | None:
        if len(rows) < thresholds.WORTH_LOADING:
            return None
        values = np.empty(len(rows))

        def read(start: int) -> bool:
            spans = self._column_spans(index, rows[start : start + _BLOCK_ROWS])
            return read_decimals(
                self._bytes, *spans, ord(point), values[start : start + _BLOCK_ROWS]
            )

        return values, any(thread_map(read, range(0, len(rows), _BLOCK_ROWS), len(rows)))

    def rows_with_text(self, index: int, rows: Rows, digits: int, digit_first: bool) -> Rows:
        found = []
        for block in np.array_split(rows, len(rows) // _BLOCK_ROWS + 1):
            starts, ends = self._column_spans(index, block)
            count = np.zeros(len(block), np.uint8)
            for offset in range(min(int((ends - starts).max(initial=0)), _WIDEST_NUMBER)):
                if count.min() >= digits:
                    break
                places = starts + offset
                count += (self._bytes[places] - np.uint8(_ZERO) < 10) & (places < ends)
            lettered = digit_first & (self._bytes[starts] >= ord("A"))
            found.append(block[((count < digits) | lettered) & (starts < ends)])
        return np.concatenate(found)

    def rows_with_words(self, words: Sequence[str]) -> Rows:
        spelled, places = list(map(str.encode, words)), []
        for start in range(0, len(self._bytes), _BLOCK_BYTES):
            block = self._bytes[start : start + _BLOCK_BYTES + max(map(len, spelled))]
            text = (block | np.uint8(ord("a") - ord("A"))).tobytes()
            for word in spelled:
                place = text.find(word) if max(word) in text else -1  # one letter is found faster
                while place >= 0:
                    places.append(start + place)
                    place = text.find(word, place + 1)
        found = np.array(places, self._starts.dtype)
        return np.unique(np.searchsorted(self._starts, found, "right") - 1)


def _cell_edges(text: bytearray, delimiter: int) -> Rows | None:
    """Where the delimiters and line ends outside quotes are."""
    data, found, inside = np.frombuffer(text, np.uint8), [], 0
    for start in range(0, len(data), _BLOCK_BYTES):
        block = data[start : start + _BLOCK_BYTES]
        edges = np.flatnonzero((block == delimiter) | (block == _NEWLINE)) + start
        if inside or text.find(_QUOTE, start, start + _BLOCK_BYTES) >= 0:
            quotes = np.flatnonzero(block == _QUOTE) + start
            beside = np.concatenate([quotes[inside::2] - 1, quotes[1 - inside :: 2] + 1])
            if not np.isin(data[beside], [delimiter, _NEWLINE, _QUOTE]).all():
                return None
            edges = edges[np.searchsorted(quotes, edges) % 2 == inside]
            inside = (inside + len(quotes)) % 2
        found.append(edges.astype(_offset_type(data)))
    return None if inside else np.concatenate(found)


def _offsets_where(items: NDArray[Any], test: Callable[[NDArray[Any]], NDArray[np.bool_]]) -> Rows:
    """Where `test` holds. It works in blocks, to avoid a mask of all the items."""
    starts = range(0, len(items), _BLOCK_BYTES)
    return np.concatenate(
        [
            (np.flatnonzero(test(items[k : k + _BLOCK_BYTES])) + k).astype(_offset_type(items))
            for k in starts
        ]
    )


def _offset_type(items: NDArray[Any]) -> type[np.integer[Any]]:
    return np.int32 if len(items) < thresholds.WIDE_INDEX else np.int64


class _SpacedGrid(ListGrid):
    """Text separated by spaces, where a blank cell shows only in the places of the others."""

    def __init__(self, rows: list[Sequence[Cell]], lines: Sequence[int], text: str) -> None:
        super().__init__(rows, lines, " ")
        self._cells, self._text = rows, text

    def align(self, header: int | None, rows: Rows, width: int) -> Rows:
        short = rows[self.widths[rows] < width]
        if not len(short):
            return short
        lines = self._text.split("\n")
        full = rows[self.widths[rows] == width][:_SAMPLE_ROWS].tolist()
        examples = [lines[self.lines[i] - 1] for i in full or [header] if i is not None]
        padded = any(_is_padded(line) for line in examples)
        columns = _extents([_cell_spans(line) for line in examples], width)
        unclear = []
        for index in short.tolist():
            line, cells = lines[self.lines[index] - 1], self._cells[index]
            if not padded and not _is_padded(line):
                continue  # single spaces all through: the row ends early
            places = _by_extent(line, columns) if padded else _by_spaces(line)
            if len(set(places)) == len(cells) and max(places) < width:
                placed = dict(zip(places, cells, strict=True))
                self._cells[index] = [placed.get(j, "") for j in range(width)]
                self.widths[index] = width
            else:
                unclear.append(index)
        return np.array(unclear, np.intp)


def _is_padded(line: str) -> bool:
    return "  " in " " + _CELL.sub("x", line).rstrip(" ")


def _cell_spans(line: str) -> list[_Span]:
    return [cell.span() for cell in _CELL.finditer(line)]


def _extents(rows: Sequence[Sequence[_Span]], width: int) -> list[_Span]:
    """Where each column starts and ends; empty unless spaces separate each from the next."""
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    extents = [(min(s for s, _ in column), max(e for _, e in column)) for column in columns]
    return extents if all(a[1] < b[0] for a, b in pairwise(extents)) else []


def _by_extent(line: str, columns: Sequence[_Span]) -> list[int]:
    """The column of each cell; empty unless each stands in exactly one."""
    found = [
        [j for j, (left, right) in enumerate(columns) if start < right and left < end]
        for start, end in _cell_spans(line)
    ]
    return [j for (j,) in found] if all(len(one) == 1 for one in found) else []


def _by_spaces(line: str) -> list[int]:
    """The column of each cell, where every single space is a delimiter."""
    return [j for j, cell in enumerate(_CELL.sub("x", line).split(" ")) if cell]
