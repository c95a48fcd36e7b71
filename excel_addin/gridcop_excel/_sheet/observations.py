"""Observations on a sheet: columns, tables with headers, and the rows in which they pair up.

The cells become numbers and texts here. Which rows are data is the core's decision.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._frontend import Layout, SheetCells, are_categories, find_layout

from .areas import (
    Area,
    Numbers,
    Options,
    Place,
    is_label,
    is_year,
    read_area,
    resembles_a_value,
    text_fault,
)
from .cells import SHEET_ROWS, Block, CellError, FormulaError

ROW_OPTIONS = ("missing", "zero", "keep", "header_row", "last_row")


class _Aligned(NamedTuple):
    """Columns side by side, as the rows of `values`, which start at position `first`."""

    first: int
    values: Numbers
    layout: Layout


@dataclass
class SheetTable:
    """One variable to a column. In `area`, the rows that are no data have no numbers."""

    area: Area
    layout: Layout
    labels: list[str]

    @property
    def header(self) -> int | None:
        """The row of `area` that names the columns, if there is one."""
        return self.layout.header

    @property
    def values(self) -> Numbers:
        return self.area.numbers[0 if self.header is None else self.header + 1 :]

    @property
    def columns(self) -> list[Area]:
        """Each variable below its header, in its place, so that it aligns with other ranges."""
        area, values = self.area, self.values
        top = area.offset[0] + len(area.numbers) - len(values)
        bare = Area(
            area.name, values, (area.shape[0], 1), (top, 0), {}, {}, {}, {}, options=area.options
        )
        named = zip(values.T, self.labels, strict=True)
        return [
            replace(bare, numbers=column[:, None], texts={}, header=label)
            for column, label in named
        ]


def read_column(block: Block, name: str, options: Options) -> Area:
    """One row or one column of cells."""
    area = read_area(block, name).as_observations(options)
    if 1 not in area.shape:
        rows, columns = area.shape
        raise FormulaError(
            CellError.VALUE, f"{name} is {rows} x {columns} cells, but must be one column or row."
        )
    return area


def read_numbers(block: Block, name: str, options: Options) -> Area:
    """Any range of observations that holds a number."""
    return _with_numbers(read_area(block, name).as_observations(options))


def read_table(block: Block, name: str, options: Options) -> SheetTable:
    return _table_of(read_area(block, name).as_observations(options), options)


def read_table_columns(block: Block, name: str, options: Options) -> list[Area]:
    """Each column of a table. One without numbers keeps its texts, and may have no `header`."""
    area = read_area(block, name).as_observations(options)
    if _has_numbers(area) or not area.texts:
        table = _table_of(area, options)
        columns = table.columns
    elif area.shape[0] == 1:
        return [area]
    else:  # words alone do not show their header, but y will
        table = SheetTable(area, Layout(None, area.numbers, {}, []), [""] * area.numbers.shape[1])
        numbered = enumerate(table.columns, area.offset[1] + 1)
        columns = [replace(column, name=f"Column {k}") for k, column in numbered]
    top = len(area.numbers) - len(table.values)
    worded = [not _has_numbers(column) for column in columns]
    skipped = {row for rows in table.layout.skipped.values() for row in rows}
    for (row, j), text in area.texts.items():
        if worded[j] and row >= top and row not in skipped:
            columns[j].texts[row - top, 0] = text
    return columns


def read_explanatory(block: Block, name: str, options: Options) -> list[Area]:
    """One row or column of cells, or each column of a table."""
    if 1 in block.shape:
        return [read_column(block, name, options)]
    return read_table_columns(block, name, options)


def aligned(*columns: Area) -> _Aligned:
    """The columns side by side, with NaN in the rows of titles, headers, totals and notes."""
    lengths = [max(column.shape) for column in columns]
    for column, length in zip(columns, lengths, strict=True):
        if length != lengths[0]:
            raise FormulaError(
                CellError.NA,
                f"{columns[0].name} has {lengths[0]:,} cells and {column.name} has {length:,}.",
            )
    spans = [(sum(c.offset), sum(c.offset) + c.numbers.size) for c in columns]
    first = min((start for start, stop in spans if stop > start), default=0)
    out = np.full((len(columns), max(stop for _, stop in spans) - first), np.nan)
    texts: dict[Place, str] = {}
    converted: dict[Place, str] = {}
    for k, (column, (start, stop)) in enumerate(zip(columns, spans, strict=True)):
        if stop > start:
            out[k, start - first : stop - first] = column.numbers.ravel()
        texts |= {(sum(at) + start - first, k): text for at, text in column.texts.items()}
        converted |= {(sum(at) + start - first, k): text for at, text in column.converted.items()}
    if np.isnan(out).all():
        layout = Layout(None, out.T, {}, [])
    else:
        options = columns[0].options | columns[-1].options
        if any(column.header for column in columns):  # a table has chosen the rows already
            options = options | {"header_row": 0, "last_row": SHEET_ROWS}
        cells, options = cells_for_core(out.T.copy(), texts, converted, (first, 0), options)
        layout = find_layout(cells, [column.header or column.name for column in columns], **options)
    for column in columns:
        _refuse_unread(column, sum(column.offset) - first, out, layout)
    return _Aligned(first, np.ascontiguousarray(layout.numbers.T), layout)


def complete_cases(*columns: Area) -> Numbers:
    """The columns, less every position where one of them has no number."""
    values = aligned(*columns).values
    return values.compress(~np.isnan(values).any(axis=0), axis=1)


def series(*columns: Area) -> tuple[int, Numbers]:
    """As `aligned`, from the first row of data to the last."""
    first, values, _ = aligned(*columns)
    filled = np.flatnonzero(~np.isnan(values).all(axis=0))
    if not len(filled):
        return first, values[:, :0]
    return first + int(filled[0]), values[:, filled[0] : filled[-1] + 1]


def numbers_or_categories(*columns: Area) -> tuple[list[Any], list[str]]:
    """The values and labels of columns, of which the last is y, in the rows without a gap.

    A column of words is a list of texts, where a blank is one more category. Any other column
    without numbers is None.
    """
    first, values, layout = aligned(*columns)
    numeric = [*map(_has_numbers, columns[:-1]), True]
    rows = np.flatnonzero(~np.isnan(values[numeric]).any(axis=0))
    header = np.array([] if layout.header is None else [first + layout.header], np.intp)
    found, labels = [], []
    for column, numbers, is_numeric in zip(columns, values, numeric, strict=True):
        texts = [] if is_numeric else _texts_at(column, first + rows)
        found.append(numbers[rows] if is_numeric else texts if are_categories(texts) else None)
        labels.append(column.header or "".join(_texts_at(column, header)) or column.name)
    return found, labels


def as_table(columns: list[Any]) -> dict[int, Any]:
    """Columns from `numbers_or_categories`, all of which the formula needs."""
    if any(column is None for column in columns):
        raise FormulaError(
            CellError.DIV0, "A column holds neither numbers nor words that name categories."
        )
    return dict(enumerate(columns))


def cells_for_core(
    numbers: Numbers,
    texts: dict[Place, str],
    converted: dict[Place, str],
    offset: Place,
    options: Options,
) -> tuple[SheetCells, Options]:
    """The cells and options for the core. Numbers stored as text may become the header."""
    header = _text_header(numbers, texts, converted) if converted else []
    for place in header:
        numbers[place] = np.nan
    if header:
        texts = texts | {place: converted[place] for place in header}
        options = {"header_row": offset[0] + header[0][0] + 1} | options
    return SheetCells(numbers, texts, offset), options


def _text_header(
    numbers: Numbers, texts: dict[Place, str], converted: Collection[Place]
) -> list[Place]:
    """The first row of numbers, if it is stored as text, with true numbers below it.

    Years always are a header. Other numbers must head each of several columns without names.
    """
    present = ~np.isnan(numbers)
    row = int(present.any(axis=1).argmax())
    places = [(row, column) for column in np.flatnonzero(present[row]).tolist()]
    below = present[row + 1 :]
    following = [(row + 1 + int(below[:, j].argmax()), j) for _, j in places if below[:, j].any()]
    if not following or any(p not in converted for p in places):
        return []
    if any(place in converted for place in following):
        return []
    named = {j for (above, j), word in texts.items() if above < row and is_label(word)}
    heads_all = len(places) == present.any(axis=0).sum() > 1 and not named >= {j for _, j in places}
    return places if heads_all or all(is_year(numbers[place]) for place in places) else []


def _table_of(area: Area, options: Options) -> SheetTable:
    given = _with_numbers(area).numbers
    if area.shape[0] == 1:  # a single row is one variable, which may start with its header
        _, values, layout = aligned(area)
        area.words |= {at: text for at, text in area.converted.items() if at[1] == layout.header}
        layout = Layout(None, values, {}, [])
    else:
        cells, options = cells_for_core(
            given.copy(), area.texts, area.converted, area.offset, options
        )
        layout = find_layout(cells, **options)
        area.refuse_faults(lambda place: _is_used(layout, place[0]))
    area.numbers, labels = layout.numbers, []
    for j in range(given.shape[1]):
        at = -1 if layout.header is None else layout.header, j
        if at[0] >= 0 and (at in area.texts or not np.isnan(given[at])):
            area.words[at] = area.texts.get(at) or area.converted.get(at) or f"{given[at]:.15g}"
        labels.append(area.words.get(at) or f"Column {area.offset[1] + j + 1}")
    return SheetTable(area, layout, labels)


def _refuse_unread(column: Area, start: int, values: Numbers, layout: Layout) -> None:
    """Stop at text that may be a value, unless it is in a title or a note."""
    column.refuse_faults(lambda place: _is_used(layout, start + sum(place)))
    for place, word in column.words.items():
        is_title = start + sum(place) < (layout.header or 0)
        if resembles_a_value(word) and not (
            is_title or np.isnan(values[:, start + sum(place)]).all()
        ):
            fault = f"{text_fault(word)} beside a number, so it is no header."
            raise FormulaError(CellError.VALUE, f"{column.describe(place)} {fault}")


def _is_used(layout: Layout, row: int) -> bool:
    return row != layout.header and not any(row in rows for rows in layout.skipped.values())


def _has_numbers(column: Area) -> bool:
    return not np.isnan(column.numbers).all()


def _with_numbers(area: Area) -> Area:
    if not _has_numbers(area):
        area.refuse_faults()
        raise FormulaError(CellError.DIV0, f"{area.name} holds no numbers.")
    return area


def _texts_at(column: Area, positions: NDArray[np.intp]) -> list[str]:
    """The texts at some positions along a column or a row, with "" for any other cell."""
    start = sum(column.offset)
    texts = {start + sum(place): text for place, text in column.texts.items()}
    return [" ".join(texts.get(position, "").split()) for position in positions.tolist()]
