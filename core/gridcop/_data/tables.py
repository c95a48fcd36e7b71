"""Columns that pair up row by row, as x and y or as a table, and the policy for missing values."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.column import Column
from gridcop._data.containers import as_column, is_dask, is_from, is_row, refuse_lazy, split_frame
from gridcop._data.messages import joined, place
from gridcop._data.options import check_choice
from gridcop.errors import LengthMismatchError, Message, MissingValuesError, TooFewPairsError
from gridcop.records import LossTable

_ARRAYS = {np.ndarray}
_BIT_COUNTS = np.array([byte.bit_count() for byte in range(256)], np.uint8)

_Read = Callable[[Any, str], Column]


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


def as_columns(x: Any, y: Any) -> tuple[Column, Column]:
    """x and y, paired row by row, with their missing values still in place."""
    pair = as_column(x, "x"), as_column(y, "y")
    check_aligned(pair, (x, y))
    return pair


def as_pair(x: Any, y: Any, nan_policy: str) -> tuple[Column, Column] | None:
    """The complete pairs of x and y; None if "propagate" meets a missing value."""
    rows = complete_rows((as_column(x, "x"), as_column(y, "y")), (x, y), nan_policy)
    return None if rows is None else (rows[0], rows[1])


def as_table(table: Any, read: _Read = as_column) -> Table:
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


def as_group(data: Any, name: str, read: _Read = as_column) -> Table:
    """An argument that may be one column or a table of them."""
    if not is_table(data):
        return Table([read(data, name)], None, data)
    return as_table(data, lambda source, own: read(source, joined(" of ", [own, name])))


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


def split_table(table: Any) -> tuple[list[Any] | None, list[Any]]:
    """A table's labels, if it has any, and its columns as they are."""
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
        if not isinstance(row, (list, tuple, np.ndarray)):  # spares a message for every row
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


def complete_rows(
    columns: Sequence[Column], sources: Sequence[Any], nan_policy: str
) -> Sequence[Column] | None:
    """The columns on the rows that all of them fill; None if "propagate" meets a missing value."""
    check_nan_policy(nan_policy)
    check_aligned(columns, sources)
    n = len(columns[0].values)
    check_pair_count(n, n)
    gaps = [column for column in columns if column.missing is not None]
    if not gaps:
        return columns
    if nan_policy == "propagate":
        return None
    complete = np.ones(n, dtype=bool)
    for column in gaps:
        if nan_policy == "raise":
            refuse_missing(column)
        complete[column.missing] = False
    check_pair_count(int(np.count_nonzero(complete)), n)
    return [column.take(complete) for column in columns]


def complete_groups(nan_policy: str, *groups: Table) -> list[list[Column]] | None:
    """The columns of each group, on the rows that all of them fill."""
    columns = [column for group in groups for column in group.columns]
    sources = [source for group in groups for source in _index_holders(group)]
    if (rows := complete_rows(columns, sources, nan_policy)) is None:
        return None
    kept = iter(rows)
    return [[next(kept) for _ in group.columns] for group in groups]


def _index_holders(table: Table) -> list[Any]:
    """For each column, what holds its pandas index if it has one."""
    source = table.source
    return list(source.values()) if isinstance(source, Mapping) else [source] * len(table.columns)


def shared_rows(present: NDArray[np.bool_]) -> NDArray[np.int64]:
    """How many rows each two columns fill; `present` has one row of flags for each column."""
    d, n = present.shape
    # Packed bits, not a matrix product: BLAS ends the process if a memory cap denies its buffer.
    counts = np.empty((d, d), np.int64)
    counts[:] = np.minimum.outer(*[present.sum(axis=1)] * 2)
    gapped = np.flatnonzero(counts.diagonal() < n)
    packed = np.packbits(present[gapped], axis=1)
    for k, column in enumerate(gapped):
        later = gapped[k:]
        both = _BIT_COUNTS[packed[k] & packed[k:]].sum(axis=1)
        counts[column, later] = counts[later, column] = both
    return counts


def check_nan_policy(value: object) -> None:
    check_choice("nan_policy", value, ("raise", "omit", "propagate"))


def check_pair_count(complete: int, rows: int) -> None:
    if rows < 2:
        raise TooFewPairsError(f"At least 2 pairs are needed, but x and y hold {rows}.")
    if complete < 2:
        raise TooFewPairsError(
            f"At least 2 pairs are needed, but dropping missing values leaves {complete} of {rows}."
        )


def refuse_missing(column: Column) -> None:
    """Raise if the column has a missing value."""
    if column.missing is not None:
        raise missing_error(column.name, int(column.missing.sum()), int(column.missing.argmax()))


def missing_error(name: str, count: int, first: int) -> MissingValuesError:
    if count == 1:
        found, those = "1 missing value (at position $position)", "that pair"
    else:
        found, those = "$count missing values (first at position $position)", "those pairs"
    text, omit = f"$name has {found}. Pass $setting to drop {those}.", ("nan_policy", "omit")
    return MissingValuesError(text, name=name, count=count, position=first, setting=omit)


def check_aligned(columns: Sequence[Column], sources: Sequence[Any]) -> None:
    """Refuse columns that differ in length or, where their sources have one, in pandas index."""
    n = len(columns[0].values)
    for column in columns:
        if len(column.values) != n:
            raise length_error(columns[0].name, n, column.name, len(column.values))
    if set(map(type, sources)) != _ARRAYS:
        check_indexes([column.name for column in columns], sources)


def length_error(name: str, length: int, other: str, other_length: int) -> LengthMismatchError:
    text = f"$name has {length} values and $other has {other_length}. They must pair up row by row."
    return LengthMismatchError(text, name=name, other=other)


def check_indexes(names: Iterable[str], sources: Iterable[Any]) -> None:
    """Refuse pandas objects whose rows would pair up differently by label and by position."""
    index, owner = None, ""
    for name, source in zip(names, sources, strict=True):
        if not is_from(source, "pandas", "Series", "DataFrame"):
            continue
        if index is None:
            index, owner = source.index, name
        elif not index.equals(source.index):
            text = (
                "$name and $other have different indexes. Use .align() to pair them "
                "by label, or .to_numpy() to pair them by position."
            )
            raise ValueError(Message(text, name=owner, other=name))
