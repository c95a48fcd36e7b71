"""Columns that explain y. A column of words among them holds unordered categories."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._frontend import Layout, are_categories

from .areas import Area, read_area
from .cells import Block, CellError, FormulaError
from .data import Options, SheetTable, aligned, read_column, table_of


def read_explaining(block: Block, name: str, options: Options) -> list[Area]:
    """One row or column of cells, or each column of a table."""
    if 1 in block.shape:
        return [read_column(block, name, options)]
    return read_candidates(block, name, options)


def read_candidates(block: Block, name: str, options: Options) -> list[Area]:
    """Each column of a table. One without numbers keeps its texts, and may have no `header`."""
    area = read_area(block, name).as_observations(options)
    if has_numbers(area) or not area.texts:
        table = table_of(area, options)
        columns = table.columns
    elif area.shape[0] == 1:
        return [area]
    else:  # words alone do not show their header, but y will
        table = SheetTable(area, Layout(None, area.numbers, {}, []), [""] * area.numbers.shape[1])
        numbered = enumerate(table.columns, area.offset[1] + 1)
        columns = [replace(column, name=f"Column {k}") for k, column in numbered]
    top = len(area.numbers) - len(table.values)
    worded = [not has_numbers(column) for column in columns]
    skipped = {row for rows in table.layout.skipped.values() for row in rows}
    for (row, j), text in area.texts.items():
        if worded[j] and row >= top and row not in skipped:
            columns[j].texts[row - top, 0] = text
    return columns


def has_numbers(column: Area) -> bool:
    return not np.isnan(column.numbers).all()


def texts_at(column: Area, positions: NDArray[np.intp]) -> list[str]:
    """The texts at some positions along a column or a row, with "" for any other cell."""
    start = sum(column.offset)
    texts = {start + sum(place): text for place, text in column.texts.items()}
    return [" ".join(texts.get(position, "").split()) for position in positions.tolist()]


def observations(*columns: Area) -> tuple[list[Any], list[str]]:
    """The values and labels of columns, of which the last is y, in the rows without a gap.

    A column of words is a list of texts, where a blank is one more category. Any other column
    without numbers is None.
    """
    first, values, layout = aligned(*columns)
    numeric = [*map(has_numbers, columns[:-1]), True]
    rows = np.flatnonzero(~np.isnan(values[numeric]).any(axis=0))
    header = np.array([] if layout.header is None else [first + layout.header], np.intp)
    found, labels = [], []
    for column, numbers, is_numeric in zip(columns, values, numeric, strict=True):
        texts = [] if is_numeric else texts_at(column, first + rows)
        found.append(numbers[rows] if is_numeric else texts if are_categories(texts) else None)
        labels.append(column.header or "".join(texts_at(column, header)) or column.name)
    return found, labels


def as_table(columns: list[Any]) -> dict[int, Any]:
    """Columns from `observations`, all of which the formula needs."""
    if any(column is None for column in columns):
        raise FormulaError(
            CellError.DIV0, "A column holds neither numbers nor words that name categories."
        )
    return dict(enumerate(columns))
