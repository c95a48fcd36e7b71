"""Finding the row of column names among titles, export details and units."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from gridcop._data.cells.grid import (
    Cell,
    CellGrid,
    Rows,
    filled,
    folded,
    is_blank,
    is_text,
    is_value,
    is_words,
    label,
)
from gridcop._data.cells.numerals import currency
from gridcop._inputs.naming import setting
from gridcop.errors import Message, TableError

_WIDTH = 200  # columns enough to show which row is the header
_MOST_DETAILS = 20
_UNIT = re.compile(r"[(\[].*[)\]]|%|-|units?|days|years|bps?|kg|km", re.IGNORECASE)


def find_header(grid: CellGrid, rows: Rows, wanted: Sequence[str], doubts: list[str]) -> int | None:
    """The row of names, or None if the table has none. `wanted` are names the user expects."""
    head = {index: grid.spelled_out(index)[:_WIDTH] for index in grid.head(rows).tolist()}
    valued = [index for index, row in head.items() if any(map(is_value, row))]
    sizes = Counter(filled(head[index]) for index in valued or head)
    size = max(sizes, key=lambda count: (sizes[count], count))
    wide = [index for index, row in head.items() if filled(row) >= max(min(size, 2), size / 2)]

    names = set(map(folded, wanted))
    for index, row in head.items():
        named = len(names) > 1 and names.issubset(
            map(folded, row if len(row) < _WIDTH else grid.row(index))
        )
        if named and not all(map(is_value, names)):
            return index
        if named and index == wide[0]:
            if all(name.isdecimal() and 1 <= int(name) <= len(row) for name in names):
                doubts += _check_numbered(grid, index, [head[i] for i in wide[1:]])
            return index
    if not valued:
        return wide[0]

    valued = valued[_details(head, valued, size) :]
    wide = [index for index in wide if index >= valued[0] or not any(map(is_value, head[index]))]

    # The header is the fullest row of words above the first rows of numbers.
    numeric = [index for index in wide if sum(map(is_value, head[index])) >= 2]
    if len(numeric) > 1 and numeric[0] == wide[0] and wide[1] not in valued:
        del numeric[0]  # details such as "From, 2024-01-01, To, 2024-12-31"
    if len(numeric) > 1 and _counts_up(head[numeric[0]], range(1900, 2200)):
        years, *others = numeric
        unlike = not any(_has_year(head[index]) for index in others[:5])
        named_above = any(_name_count(head[i]) >= filled(head[years]) for i in wide if i < years)
        if unlike and not named_above:
            return years
    above = [index for index in head if index < (numeric or valued)[0]]
    if candidates := [
        index
        for index in above
        if index in wide and index not in valued and _name_count(head[index])
    ]:
        # Spaces also part the words of a title, which then looks fuller than the names.
        fitting = [i for i in candidates if grid.delimiter == " " and abs(len(head[i]) - size) < 2]
        return max(fitting or candidates, key=lambda index: (_name_count(head[index]), index))

    # Some names are numbers: one word above a column of values still gives the header away.
    first, last = head[wide[0]], head[(numeric or valued)[-1]]
    for index in sorted([*above, *numeric[:1]], key=lambda index: index not in wide):
        pairs = zip(head[index], last, strict=False)
        spans = index in wide or len(head[index]) == len(last) == filled(head[index]) + 1
        if spans and any(_name_count([name]) and is_value(value) for name, value in pairs):
            return index
    numbered = _counts_up(first, range(1)) and not all(label(cell).isdecimal() for cell in last)
    if not any(map(is_text, first)) and filled(first) >= size and not numbered:
        return None
    if grid.is_range and not (numbered and len(first) > 2):
        return None
    raise TableError(_names_or_data(grid, wide[0]))


def _details(head: Mapping[int, Sequence[Cell]], valued: list[int], size: int) -> int:
    """How many rows such as "As of, 2025-12-31" stand above the first full row of names."""
    full = (i for i, row in head.items() if is_words(row) and _name_count(row) >= max(size, 2))
    count = bisect(valued, next(full, -1))
    labelled = all(is_text(next(c for c in head[i] if not is_blank(c))) for i in valued[:count])
    return count if labelled and count <= min(_MOST_DETAILS, len(valued) - count) else 0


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
        raise TableError(_names_or_data(grid, index))
    text = "the numbers on $row were taken for column names. If they are data, pass $setting."
    return [Message(text, row=grid.place(index), setting=("header_row", 0))]


def _names_or_data(grid: CellGrid, index: int) -> str:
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


def _has_year(row: Sequence[Cell]) -> bool:
    return sum(bool(re.fullmatch(r"(19|20|21)\d\d", label(cell))) for cell in row) > 1


def _name_count(row: Sequence[Cell]) -> int:
    words = {label(cell) for cell in row if is_text(cell) and str(cell).strip(" -")}
    return sum(not _UNIT.fullmatch(word) and currency(word) != word for word in words)
