"""Text parted by spaces, where a blank cell shows only in the places of the others."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gridcop._data.cells.grid import Cell, ListGrid, Rows

_CELL = re.compile(r'"(?:[^"]|"")*"|[^ ]+')
_SAMPLE = 1000  # full rows enough to show where the columns stand

Span = tuple[int, int]


class SpacedGrid(ListGrid):
    def __init__(self, rows: list[Sequence[Cell]], lines: Sequence[int], text: str) -> None:
        super().__init__(rows, lines, " ")
        self._cells, self._text = rows, text

    def align(self, header: int | None, rows: Rows, width: int) -> Rows:
        short = rows[self.widths[rows] < width]
        if not len(short):
            return short
        lines = self._text.split("\n")
        full = rows[self.widths[rows] == width][:_SAMPLE].tolist()
        models = [lines[self.lines[i] - 1] for i in full or [header] if i is not None]
        padded = any(_is_padded(line) for line in models)
        columns = _extents([_spans(line) for line in models], width)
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


def _spans(line: str) -> list[Span]:
    return [cell.span() for cell in _CELL.finditer(line)]


def _extents(rows: Sequence[Sequence[Span]], width: int) -> list[Span]:
    """Where each column starts and ends; empty unless a gutter parts each from the next."""
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    extents = [(min(s for s, _ in column), max(e for _, e in column)) for column in columns]
    return extents if all(a[1] < b[0] for a, b in pairwise(extents)) else []


def _by_extent(line: str, columns: Sequence[Span]) -> list[int]:
    """The column of each cell; empty unless each stands in exactly one."""
    found = [
        [j for j, (left, right) in enumerate(columns) if start < right and left < end]
        for start, end in _spans(line)
    ]
    return [j for (j,) in found] if all(len(one) == 1 for one in found) else []


def _by_spaces(line: str) -> list[int]:
    """The column of each cell, where every single space is a delimiter."""
    return [j for j, cell in enumerate(_CELL.sub("x", line).split(" ")) if cell]
