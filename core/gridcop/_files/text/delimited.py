"""Splitting delimited text into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from gridcop._data.cells.grid import Cell, CellGrid, ListGrid
from gridcop._files.text.decoding import opening
from gridcop._files.text.plain import split_plain
from gridcop._files.text.spaced import SpacedGrid
from gridcop.errors import TableError

_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)


def split(data: bytearray, delimiter: str | None) -> CellGrid:
    """The cells of UTF-8 text, which the grid takes over.

    Without `delimiter`, a `sep=` line or the rows themselves decide.
    """
    head = opening(data, 1_000_000)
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
        return SpacedGrid(rows, lines[:-1], text)
    return ListGrid(rows, lines[:-1], delimiter)
