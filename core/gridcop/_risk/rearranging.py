"""A table with each column's rows moved, in its own container and with its own dtypes."""

import sys
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from gridcop._inputs.containers import split_frame
from gridcop._inputs.frames import is_from, is_pandas_column
from gridcop.kernels.compiling import Counts
from gridcop.records import LossTable

_EXACT_IN_FLOAT = 2**53


def rearranged(table: Any, rows: Counts) -> Any:
    """Entry [i, j] comes from row `rows[j, i]` of column j."""
    if isinstance(table, LossTable):
        kept = {name: getattr(table, name) for name in ("has_header", "library", "period")}
        return LossTable(rearranged(table.losses, rows), table.labels, table.left_out, **kept)
    if isinstance(table, Mapping):
        return dict(zip(table, map(_taken, table.values(), rows), strict=True))
    if (frame := split_frame(table)) is not None:
        return _like_frame(table, list(map(_taken, frame[1], rows)))
    array = _exact_array(table)
    out = np.empty(array.shape, array.dtype, order="F")
    for key, taken in zip(array.dtype.names or range(len(rows)), rows, strict=True):
        column: Any = key if array.dtype.names else (slice(None), key)
        out[column] = array[column][taken]
    return out


def _taken(column: Any, rows: Counts) -> Any:
    if is_from(column, "pandas", "Series"):
        return column.take(rows).reset_index(drop=True)
    if is_from(column, "polars", "Series"):
        return column.gather(rows)
    if is_pandas_column(column) or is_from(column, "pyarrow", "Array", "ChunkedArray"):
        return column.take(rows)
    return _exact_array(column)[rows]


def _like_frame(frame: Any, columns: list[Any]) -> Any:
    if is_from(frame, "pandas", "DataFrame"):
        return sys.modules["pandas"].concat(columns, axis=1).set_axis(frame.columns, axis=1)
    if is_from(frame, "polars", "DataFrame"):
        return sys.modules["polars"].DataFrame(columns)
    return type(frame).from_arrays(columns, schema=frame.schema)


def _exact_array(values: Any) -> np.ndarray:
    """An array of objects, where one of floats would round a large integer."""
    array = np.asarray(values)
    if array.dtype.kind != "f" or hasattr(values, "__array__"):
        return array
    objects = np.array(values, object)
    large = objects[np.abs(array) >= _EXACT_IN_FLOAT]
    return objects if any(isinstance(value, Integral) for value in large) else array
