"""The fast path for regular CSV: it is split by array operations, a block at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.grid import Cell, CellGrid, Rows
from gridcop._runtime import thresholds
from gridcop._runtime.threads import thread_map
from gridcop.kernels.decimals import read_decimals

_NEWLINE, _QUOTE, _SPACE, _ZERO = b'\n" 0'
_BLOCK = 2**15  # rows that are scanned at a time
_BYTES = 2**18  # and bytes
_WIDEST_NUMBER = 40


class PlainGrid(CellGrid):
    """A grid held as offsets into the text: cell k lies between `edges[k]` and `edges[k + 1]`."""

    def __init__(self, text: bytearray, edges: Rows, delimiter: str) -> None:
        self._text, self._edges, self.delimiter = text, edges, delimiter
        self._bytes = data = np.frombuffer(text, np.uint8)
        breaks = _places(edges, lambda block: data[block] == _NEWLINE)
        self._first, self.widths = breaks[:-1], np.diff(breaks)
        self._starts = edges[breaks] + 1
        if b'"' in text:  # a cell may hold line ends
            ends = _places(data, lambda block: block == _NEWLINE)
            self.lines = np.searchsorted(ends, self._starts[:-1]).astype(edges.dtype)
        else:
            self.lines = np.arange(1, len(breaks), dtype=edges.dtype)
        blocks = range(0, len(self.lines), _BLOCK)
        self.blank = np.concatenate([self._blank(self._starts[k : k + _BLOCK + 1]) for k in blocks])

    def _blank(self, starts: Rows) -> NDArray[np.bool_]:
        """For the rows between `starts`. Most show at their first byte that they are not."""

        def is_ink(data: NDArray[np.uint8]) -> NDArray[np.bool_]:
            return np.logical_and(
                data > _SPACE, (data != _QUOTE) & (data != ord(self.delimiter or ","))
            )

        if is_ink(self._bytes[starts[:-1]]).all():
            return np.zeros(len(starts) - 1, bool)
        ink = is_ink(self._bytes[starts[0] : starts[-1]])
        return ~np.logical_or.reduceat(ink, starts[:-1] - starts[0])

    def _spans(self, cells: Rows) -> tuple[Rows, Rows]:
        starts, ends = self._edges[cells] + 1, self._edges[cells + 1]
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
            spans = self._column_spans(index, rows[start : start + _BLOCK])
            return read_decimals(self._bytes, *spans, ord(point), values[start : start + _BLOCK])

        return values, any(thread_map(read, range(0, len(rows), _BLOCK), len(rows)))

    def wordy(self, index: int, rows: Rows, digits: int, digit_first: bool) -> Rows:
        found = []
        for block in np.array_split(rows, len(rows) // _BLOCK + 1):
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

    def rows_with(self, words: Sequence[str]) -> Rows:
        spelled, places = list(map(str.encode, words)), []
        for start in range(0, len(self._bytes), _BYTES):
            block = self._bytes[start : start + _BYTES + max(map(len, spelled))]
            text = (block | np.uint8(ord("a") - ord("A"))).tobytes()
            for word in spelled:
                place = text.find(word) if max(word) in text else -1  # one letter is found faster
                while place >= 0:
                    places.append(start + place)
                    place = text.find(word, place + 1)
        found = np.array(places, self._starts.dtype)
        return np.unique(np.searchsorted(self._starts, found, "right") - 1)


def split_plain(text: bytearray, delimiter: str) -> CellGrid | None:
    """Split `text`, and take it over, if its quotes all enclose whole cells."""
    if delimiter == " " or not delimiter.isascii():
        return None
    length = len(text)
    text += (b"" if text.endswith(b"\n") else b"\n") + bytes(_WIDEST_NUMBER)
    text.insert(0, _NEWLINE)
    if (edges := _edges(text, ord(delimiter))) is not None:
        return PlainGrid(text, edges, delimiter)
    del text[length + 1 :], text[0]
    return None


def _edges(text: bytearray, delimiter: int) -> Rows | None:
    """Where the delimiters and line ends outside quotes are."""
    data, found, inside = np.frombuffer(text, np.uint8), [], 0
    for start in range(0, len(data), _BYTES):
        block = data[start : start + _BYTES]
        edges = np.flatnonzero((block == delimiter) | (block == _NEWLINE)) + start
        if inside or text.find(_QUOTE, start, start + _BYTES) >= 0:
            quotes = np.flatnonzero(block == _QUOTE) + start
            beside = np.concatenate([quotes[inside::2] - 1, quotes[1 - inside :: 2] + 1])
            if not np.isin(data[beside], [delimiter, _NEWLINE, _QUOTE]).all():
                return None
            edges = edges[np.searchsorted(quotes, edges) % 2 == inside]
            inside = (inside + len(quotes)) % 2
        found.append(edges.astype(_place_type(data)))
    return None if inside else np.concatenate(found)


def _places(items: NDArray[Any], test: Callable[[NDArray[Any]], NDArray[np.bool_]]) -> Rows:
    """Where `test` holds, found with no mask of all the items."""
    starts = range(0, len(items), _BYTES)
    return np.concatenate(
        [
            (np.flatnonzero(test(items[k : k + _BYTES])) + k).astype(_place_type(items))
            for k in starts
        ]
    )


def _place_type(items: NDArray[Any]) -> type[np.integer[Any]]:
    return np.int32 if len(items) < thresholds.WIDE_INDEX else np.int64
