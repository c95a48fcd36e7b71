"""The names of the columns: which cell of the header is whose, and names over several rows."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from gridcop._data.cells.grid import CellGrid, Rows, filled, is_blank, is_text, is_words, label
from gridcop._data.cells.numerals import readings
from gridcop._data.cells.periods import time_parts
from gridcop.errors import TableError

_SAMPLE = 200


class ColumnNames(NamedTuple):
    names: list[str]
    aliases: list[list[str]]  # other rows of the header, which name the columns too
    row_names: bool  # whether a first column was added to the header's


def column_names(
    grid: CellGrid, header: int | None, opening: Sequence[int], rows: Rows, doubts: list[str]
) -> ColumnNames:
    """The names over `rows`. The `opening` rows stand between them and the header."""
    widths = grid.widths[rows]
    width = int(np.bincount(widths).argmax() if grid.delimiter else widths.max())
    if header is None:
        return ColumnNames([""] * width, [], False)
    own = _header_cells(grid, header, width)
    if _has_row_names(grid, header, own, rows, doubts):
        return ColumnNames(["", *own], [], True)
    own += [""] * (0 if grid.delimiter else width - len(own))
    lower = [_header_cells(grid, index, width) for index in opening if is_words(grid.row(index))]
    below = lower[0] if lower else []
    previous = np.flatnonzero(~grid.blank[:header])[-1:].tolist()
    above = next((_header_cells(grid, i, width) for i in previous if filled(grid.row(i)) > 1), [])
    above += [""] * (len(own) - len(above) if above and not grid.delimiter else 0)
    names = _told_apart(own, above, below)
    aliases = [own, [own[0].removeprefix("#")], *lower, above if names != own else []]
    # Under a header of several rows, pandas gives the name of the labels a row of its own.
    corner = lower[-1] if lower else [""]
    if corner[0] and filled(corner) == 1 and len(own) in (len(above), filled(below)):
        names[0] = corner[0]
    return ColumnNames(names, aliases, False)


def _header_cells(grid: CellGrid, index: int, width: int) -> list[str]:
    """A row of the header as text, without a "#" that stands before `width` names."""
    cells = [label(cell) for cell in grid.row(index)]
    return cells[1:] if grid.delimiter == " " and cells[0] == "#" and len(cells) > width else cells


def _has_row_names(
    grid: CellGrid, header: int, names: Sequence[str], rows: Rows, doubts: list[str]
) -> bool:
    """Whether the header is one cell short because the first column names the rows, as in R."""
    longer = rows[grid.widths[rows] == len(names) + 1]
    if grid.delimiter is None or 2 * len(longer) <= len(rows) or not names[-1]:
        return False
    sample = [[label(cell) for cell in grid.row(index)] for index in longer[:_SAMPLE].tolist()]
    firsts = [row[0] for row in sample]
    short = f"the header on {grid.place(header)} is one cell shorter than the rows"
    repair = "If their first cell is a row name, add a name for it to the header."
    if all(map(is_blank, grid.column(len(names), longer[:: len(longer) // 10_000 + 1]))):
        doubt = f"{short}, which end in a blank cell. {repair}"
        if grid.quotes_labels:
            raise TableError(f"{doubt} If not, end the header with {grid.delimiter!r} too.")
        if firsts == [str(number) for number in range(1, len(firsts) + 1)]:
            doubts.append(f"{doubt} It was read as {names[0]!r}.")
        return False
    # A delimiter inside a number, as in 1,5, also makes every row longer.
    if not grid.quotes_labels and any(
        all(readings(f"{a}{grid.delimiter}{b}") for a, b in zip(left, right, strict=True))
        for left, right in pairwise(zip(*sample, strict=True))
    ):
        raise TableError(
            f"{short}. {repair} If numbers hold {grid.delimiter!r}, put quotes around them."
        )
    unique = len(set(firsts)) == len(firsts)
    if not unique or not all(n.isdecimal() or is_text(n) or time_parts(n) for n in firsts):
        raise TableError(f"{short}, whose first cells are no row names. Name every column.")
    return True


def _told_apart(names: Sequence[str], above: Sequence[str], below: Sequence[str]) -> list[str]:
    """`names`, with the cell above or below added to those that repeat, where that helps."""
    # A merged cell that heads a group of columns is saved in the first of them.
    groups = list(above)
    for j in range(1, len(groups)):
        groups[j] = groups[j] or groups[j - 1]
    result = list(names)
    for other, form in ((groups, "{1} {0}"), (below, "{0} {1}")):
        uses = Counter(result)
        joined = [
            form.format(name, cell).strip() if name and uses[name] > 1 else name
            for name, cell in zip_longest(result, other[: len(result)], fillvalue="")
        ]
        if len(set(joined)) > len(uses):
            result = joined
    return result
