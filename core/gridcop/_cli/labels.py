"""The `--label` column, which names rows and is not measured, and the order of the rows."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.periods import are_times, first_fall
from gridcop._data.cells.table import FileTable
from gridcop.errors import TableError

_SAMPLE = 1000  # rows enough to show the order of a long file


@dataclass(frozen=True)
class LabelColumn:
    """`texts` are as the file has them. `scale` holds them as dates or numbers, if all are."""

    name: str
    texts: list[str]
    scale: NDArray[Any]
    warnings: list[str]


def read(table: FileTable, name: str) -> LabelColumn:
    index = table.find(name)
    name, texts = table.labels(name)
    try:
        column = table.column(name)
    except TableError:  # any text will do as a label
        return LabelColumn(
            name, texts, np.array(texts), _sampled_order(table, index) or order_warnings(table)
        )
    present = np.ma.getdata(column.values)[~column.missing]
    warnings = []
    if len(falls := table.lines[~column.missing][1:][present[1:] < present[:-1]]):
        warnings.append(_goes_back(table, name, falls[0]))
    return LabelColumn(name, texts, np.array(texts) if column.missing.any() else present, warnings)


def order_warnings(table: FileTable) -> list[str]:
    """A warning if the file has dates, and none of its first few columns of them is in order."""
    found = [_sampled_order(table, index) for index in islice(table.date_columns(), 3)]
    return found[0] if found and all(found) else []


def _sampled_order(table: FileTable, index: int) -> list[str]:
    """Judge by the first rows and an even sample, since reading every date takes long."""
    size = len(table.lines)
    positions = np.union1d(np.arange(min(size, _SAMPLE)), np.arange(0, size, size // _SAMPLE + 1))
    cells = table.sample(index, positions)
    fall = first_fall(cells, table.settings.date_order) if are_times(cells) else None
    if fall is None:
        return []
    return [_goes_back(table, table.unique_names[index], table.lines[positions[fall]])]


def _goes_back(table: FileTable, name: str, line: int) -> str:
    return (
        f"{name!r} goes back on {table.unit} {line}. Windows follow the order of the file, "
        "so sort it with the earliest row first."
    )
