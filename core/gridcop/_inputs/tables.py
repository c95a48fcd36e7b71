"""Tables: several columns of one length, each with its own dtype."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridcop._inputs.column import Column
from gridcop._inputs.containers import as_column, is_dask, is_row, refuse_lazy, split_frame
from gridcop._inputs.frames import is_from
from gridcop._inputs.naming import joined, place
from gridcop._inputs.pairs import check_aligned, complete_rows
from gridcop.errors import LengthMismatchError
from gridcop.records import LossTable

Read = Callable[[Any, str], Column]


@dataclass(slots=True, eq=False)
class Table:
    """The columns of a table, and the means to label a result like it."""

    columns: list[Column]
    labels: list[Any] | None
    source: Any

    def square(self, matrix: np.ndarray) -> Any:
        """A d x d result, as a frame if the table is a pandas or polars frame."""
        return self._framed(matrix, "columns")

    def like(self, matrix: np.ndarray) -> Any:
        """An n x d result, as a frame if the table is a pandas or polars frame."""
        return self._framed(matrix, "index")

    def _framed(self, matrix: np.ndarray, row_labels: str) -> Any:
        if is_from(self.source, "pandas", "DataFrame"):
            index = getattr(self.source, row_labels)
            return sys.modules["pandas"].DataFrame(matrix, index, self.source.columns)
        if is_from(self.source, "polars", "DataFrame"):
            return sys.modules["polars"].DataFrame(matrix, schema=self.labels, orient="row")
        return matrix


def is_table(data: Any) -> bool:
    """Whether `data` has rows and columns, be it only one column."""
    if isinstance(data, np.ndarray):
        return data.ndim == (1 if data.dtype.names else 2)
    if isinstance(data, list | tuple):
        return bool(data) and is_row(data[0])
    return isinstance(data, Mapping | LossTable) or len(getattr(data, "shape", ())) == 2


def sole_column(data: Any) -> Any:
    """The column of a table that has only one. Anything else stays as it is."""
    if is_dask(data) or not is_table(data) or getattr(data, "shape", ())[1:] not in ((), (1,)):
        return data
    columns = split_table(data)[1]
    return columns[0] if len(columns) == 1 else data


def as_table(table: Any, read: Read = as_column) -> Table:
    """Check a table and put each of its columns in the kernels' form."""
    labels, sources = split_table(table)
    if not sources:
        raise ValueError("The table has no columns. Pass one column for each variable.")
    columns = [
        read(source, place("column", j) if labels is None else f"column {labels[j]!r}")
        for j, source in enumerate(sources)
    ]
    if isinstance(table, Mapping):
        check_aligned(columns, sources)
    return Table(columns, labels, table)


def split_table(table: Any) -> tuple[list[Any] | None, list[Any]]:
    if isinstance(table, LossTable):
        names, columns = split_table(table.losses)
        return names if table.labels is None else list(table.labels), columns
    refuse_lazy(table, "The table")
    if (frame := split_frame(table)) is not None:
        return frame
    if isinstance(table, Mapping):
        return list(table), list(table.values())
    if isinstance(table, list | tuple):
        return None, _split_rows(table)
    if not hasattr(table, "__array__"):
        raise TypeError(
            "The table must be a 2-D array, a list of rows, a dict of columns or a data frame, "
            f"not {type(table).__name__}."
        )
    array = np.asanyarray(table)
    if array.dtype.names and array.ndim == 1:
        return list(array.dtype.names), [array[field] for field in array.dtype.names]
    if array.ndim != 2:
        raise _shape_error(array.shape)
    if isinstance(array, np.ma.MaskedArray):
        return None, [array[:, j] for j in range(array.shape[1])]
    return None, list(np.ascontiguousarray(array.T))


def _split_rows(rows: Sequence[Any]) -> list[Any]:
    if rows and (is_from(rows[0], "pandas", "Series") or is_from(rows[0], "polars", "Series")):
        raise TypeError(
            "A list of Series could mean rows or columns. Pass a dict of columns or a data frame."
        )
    for position, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray):  # spares a message for every row
            refuse_lazy(row, place("Row", position))
        if not is_row(row):
            raise _shape_error((len(rows),))
        if len(row) != len(rows[0]):
            raise LengthMismatchError(
                f"$first has {len(rows[0])} values and $other has {len(row)}. "
                "Fill the gaps with None.",
                first=place("Row", 0),
                other=place("row", position),
            )
    return list(zip(*rows, strict=True))


def _shape_error(shape: tuple[int, ...]) -> ValueError:
    return ValueError(
        f"The table must have rows and columns, but has shape {shape}. "
        "Pass one row for each observation and one column for each variable."
    )


def as_group(data: Any, name: str, read: Read = as_column) -> Table:
    """An argument that may be one column or a table of them."""
    if not is_table(data):
        return Table([read(data, name)], None, data)
    return as_table(data, lambda source, own: read(source, joined(" of ", [own, name])))


def complete_groups(nan_policy: str, *groups: Table) -> list[list[Column]] | None:
    """The columns of each group, on the rows that all of them fill."""
    columns = [column for group in groups for column in group.columns]
    sources = [source for group in groups for source in _indexed(group)]
    if (rows := complete_rows(columns, sources, nan_policy)) is None:
        return None
    kept = iter(rows)
    return [[next(kept) for _ in group.columns] for group in groups]


def _indexed(table: Table) -> list[Any]:
    """For each column, what holds its pandas index if it has one."""
    source = table.source
    return list(source.values()) if isinstance(source, Mapping) else [source] * len(table.columns)
