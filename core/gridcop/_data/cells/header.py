"""The header: which row it is, among titles, export details and units, and each column's name."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from gridcop._data.cells.dates import time_parts
from gridcop._data.cells.grid import CellGrid, Rows, is_text, is_value, is_words, n_filled
from gridcop._data.cells.numerals import Cell, currency, folded, is_blank, label, readings
from gridcop._data.messages import setting
from gridcop.errors import Message, TableError

_MOST_COLUMNS = 200  # enough to show which row is the header
_MOST_DETAILS = 20  # rows such as "As of, 2025-12-31" above the header
_UNIT = re.compile(r"[(\[].*[)\]]|%|-|units?|days|years|bps?|kg|km", re.IGNORECASE)

_SAMPLE_ROWS = 200  # enough to show whether the first cells are row names


class _ColumnNames(NamedTuple):
    names: list[str]
    aliases: list[list[str]]  # other rows of the header, which name the columns too
    row_names: bool  # whether a first column was added to the header's


def find_header(grid: CellGrid, rows: Rows, wanted: Sequence[str], doubts: list[str]) -> int | None:
    """The row of names, or None if the table has none. `wanted` are names the user expects."""
    head = {index: grid.expanded_row(index)[:_MOST_COLUMNS] for index in grid.head(rows).tolist()}
    with_values = [index for index, row in head.items() if any(map(is_value, row))]
    sizes = Counter(n_filled(head[index]) for index in with_values or head)
    size = max(sizes, key=lambda count: (sizes[count], count))
    wide = [index for index, row in head.items() if n_filled(row) >= max(min(size, 2), size / 2)]

    names = set(map(folded, wanted))
    for index, row in head.items():
        named = len(names) > 1 and names.issubset(
            map(folded, row if len(row) < _MOST_COLUMNS else grid.row(index))
        )
        if named and not all(map(is_value, names)):
            return index
        if named and index == wide[0]:
            if all(name.isdecimal() and 1 <= int(name) <= len(row) for name in names):
                doubts += _check_numbered(grid, index, [head[i] for i in wide[1:]])
            return index
    if not with_values:
        return wide[0]

    with_values = with_values[_detail_rows(head, with_values, size) :]
    wide = [
        index for index in wide if index >= with_values[0] or not any(map(is_value, head[index]))
    ]

    # The header is the fullest row of words above the first rows of numbers.
    numeric = [index for index in wide if sum(map(is_value, head[index])) >= 2]
    if len(numeric) > 1 and numeric[0] == wide[0] and wide[1] not in with_values:
        del numeric[0]  # details such as "From, 2024-01-01, To, 2024-12-31"
    if len(numeric) > 1 and _counts_up(head[numeric[0]], range(1900, 2200)):
        years, *others = numeric
        unlike = not any(_has_several_years(head[index]) for index in others[:5])
        named_above = any(_name_count(head[i]) >= n_filled(head[years]) for i in wide if i < years)
        if unlike and not named_above:
            return years
    above = [index for index in head if index < (numeric or with_values)[0]]
    if candidates := [
        index
        for index in above
        if index in wide and index not in with_values and _name_count(head[index])
    ]:
        # Spaces also part the words of a title, which then looks fuller than the names.
        fitting = [i for i in candidates if grid.delimiter == " " and abs(len(head[i]) - size) < 2]
        return max(fitting or candidates, key=lambda index: (_name_count(head[index]), index))

    # Some names are numbers. One word above a column of values is then enough to show the header.
    first, last = head[wide[0]], head[(numeric or with_values)[-1]]
    for index in sorted([*above, *numeric[:1]], key=lambda index: index not in wide):
        pairs = zip(head[index], last, strict=False)
        spans = index in wide or len(head[index]) == len(last) == n_filled(head[index]) + 1
        if spans and any(_name_count([name]) and is_value(value) for name, value in pairs):
            return index
    numbered = _counts_up(first, range(1)) and not all(label(cell).isdecimal() for cell in last)
    if not any(map(is_text, first)) and n_filled(first) >= size and not numbered:
        return None
    if grid.is_range and not (numbered and len(first) > 2):
        return None
    raise TableError(_ask_names_or_data(grid, wide[0]))


def _detail_rows(head: Mapping[int, Sequence[Cell]], with_values: list[int], size: int) -> int:
    """How many rows such as "As of, 2025-12-31" stand above the first full row of names."""
    full = (i for i, row in head.items() if is_words(row) and _name_count(row) >= max(size, 2))
    count = bisect(with_values, next(full, -1))
    labelled = all(
        is_text(next(c for c in head[i] if not is_blank(c))) for i in with_values[:count]
    )
    return count if labelled and count <= min(_MOST_DETAILS, len(with_values) - count) else 0


def _check_numbered(grid: CellGrid, index: int, below: Sequence[Sequence[Cell]]) -> list[str]:
    """Stop unless a row shows that the numbers asked for are its names, and not positions."""
    row = grid.row(index)
    for j, name in enumerate(row):
        cells = [other[j] for other in below if j < len(other)]
        if (is_text(name) or (j == 0 and not label(name))) and all(map(is_value, cells)):
            return []
    numbers = [label(cell) for cell in row if is_value(cell)]
    rising = all(map(str.isdecimal, numbers)) and all(int(a) < int(b) for a, b in pairwise(numbers))
    fractions = any(re.search(r"\d[.,]\d", label(cell)) for other in below for cell in other[1:])
    if not (rising and fractions):
        raise TableError(_ask_names_or_data(grid, index))
    text = "the numbers on $row were taken for column names. If they are data, pass $setting."
    return [Message(text, row=grid.place(index), setting=("header_row", 0))]


def _ask_names_or_data(grid: CellGrid, index: int) -> str:
    return Message(
        "$row could be column names or data. Pass $names if it holds the names, or $none if there "
        "are none.",
        row=grid.place(index),
        names=setting("header_row", int(grid.lines[index])),
        none=setting("header_row", 0),
    )


def _counts_up(row: Sequence[Cell], starts: range) -> bool:
    """Whether the values in `row` are consecutive integers, as years or pandas' names are."""
    values = [label(cell) for cell in row if is_value(cell)]
    return len(values) > 1 and any(
        all(value == str(number) for number, value in enumerate(values, start)) for start in starts
    )


def _has_several_years(row: Sequence[Cell]) -> bool:
    return sum(bool(re.fullmatch(r"(19|20|21)\d\d", label(cell))) for cell in row) > 1


def _name_count(row: Sequence[Cell]) -> int:
    """How many different words a row has, apart from units."""
    words = {label(cell) for cell in row if is_text(cell) and str(cell).strip(" -")}
    return sum(not _UNIT.fullmatch(word) and currency(word) != word for word in words)


def column_names(
    grid: CellGrid, header: int | None, subheader: Sequence[int], rows: Rows, doubts: list[str]
) -> _ColumnNames:
    """The names over `rows`. The `subheader` rows stand between them and the header."""
    widths = grid.widths[rows]
    width = int(np.bincount(widths).argmax() if grid.delimiter else widths.max())
    if header is None:
        return _ColumnNames([""] * width, [], False)
    own = _header_cells(grid, header, width)
    if _has_row_names(grid, header, own, rows, doubts):
        return _ColumnNames(["", *own], [], True)
    own += [""] * (0 if grid.delimiter else width - len(own))
    lower = [_header_cells(grid, index, width) for index in subheader if is_words(grid.row(index))]
    below = lower[0] if lower else []
    previous = np.flatnonzero(~grid.blank[:header])[-1:].tolist()
    above = next((_header_cells(grid, i, width) for i in previous if n_filled(grid.row(i)) > 1), [])
    above += [""] * (len(own) - len(above) if above and not grid.delimiter else 0)
    names = _disambiguated(own, above, below)
    aliases = [own, [own[0].removeprefix("#")], *lower, above if names != own else []]
    # Under a header of several rows, pandas writes the name of the index in a row of its own.
    corner = lower[-1] if lower else [""]
    if corner[0] and n_filled(corner) == 1 and len(own) in (len(above), n_filled(below)):
        names[0] = corner[0]
    return _ColumnNames(names, aliases, False)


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
    sample = [[label(cell) for cell in grid.row(index)] for index in longer[:_SAMPLE_ROWS].tolist()]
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


def _disambiguated(names: Sequence[str], above: Sequence[str], below: Sequence[str]) -> list[str]:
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
