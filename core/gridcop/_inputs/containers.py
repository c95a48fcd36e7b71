"""Finding the one column in whatever holds it."""

import sys
from collections.abc import Iterable, Mapping, Sequence, Set, ValuesView
from typing import Any

import numpy as np

from gridcop._inputs.arrays import from_array, from_masked
from gridcop._inputs.column import Column
from gridcop._inputs.frames import from_arrow, from_pandas, from_polars, is_from, is_pandas_column
from gridcop._inputs.objects import from_objects
from gridcop._inputs.refusals import text_error
from gridcop.errors import Message


def as_column(data: Any, name: str) -> Column:
    """Check one variable and put it in the kernels' form. `name` is for messages."""
    if type(data) is np.ndarray and data.ndim == 1:
        return from_array(data, name)
    if isinstance(data, Column):
        return data
    if isinstance(data, list | tuple):
        return _from_sequence(data, name)
    if isinstance(data, np.ndarray):
        return _from_any_array(data, name)
    if is_pandas_column(data):
        return from_pandas(data, name)
    if is_from(data, "polars", "Series"):
        return from_polars(data, name)
    if is_from(data, "pyarrow", "Array", "ChunkedArray"):
        return from_arrow(data, name)
    if (frame := split_frame(data)) is not None:
        _check_one_column(data.shape, name)
        return as_column(frame[1][0], name)
    refuse_lazy(data, name)
    if isinstance(data, str | bytes | bytearray):
        raise text_error(name)
    if hasattr(data, "__array__") and not isinstance(data, np.generic):
        return _from_any_array(np.asanyarray(data), name)
    if isinstance(data, Sequence | ValuesView):
        return _from_sequence(list(data), name)
    raise _not_a_column(data, name)


def like_column(data: Any, values: np.ndarray) -> Any:
    """One result for each row of `data`: a Series like it if it is one, else `values`."""
    if is_from(data, "pandas", "Series"):
        return sys.modules["pandas"].Series(values, index=data.index, name=data.name)
    if is_from(data, "polars", "Series"):
        return sys.modules["polars"].Series(data.name, values)
    return values


def split_frame(data: Any) -> tuple[list[Any], list[Any]] | None:
    """The labels and columns of a data frame or Arrow table; None for anything else."""
    if is_from(data, "pandas", "DataFrame"):
        return list(data.columns), [series for _, series in data.items()]
    if is_from(data, "polars", "DataFrame"):
        return data.columns, data.get_columns()
    if is_from(data, "pyarrow", "Table", "RecordBatch"):
        return data.schema.names, data.columns
    return None


def is_row(item: Any) -> bool:
    return isinstance(item, list | tuple | range) or getattr(item, "ndim", 0) > 0


def is_dask(data: Any) -> bool:
    return hasattr(type(data), "__dask_graph__") and data.__dask_graph__() is not None


def refuse_lazy(data: Any, name: str) -> None:
    """Refuse data that is not in memory: loading it may be more than the machine can take."""
    if is_dask(data):
        text = (
            "$name is a Dask collection, but this needs full ranks, and so all of it in memory. "
            "Call .compute() to load it. Only the grid methods of xi, tail_dependence, blomqvist "
            "and fit, and capital of one Dask table, work out of core."
        )
        raise TypeError(Message(text, name=name))
    if is_from(data, "polars", "LazyFrame"):
        text = "$name is a polars LazyFrame. Call .collect() to load it into memory."
        raise TypeError(Message(text, name=name))


def _from_sequence(items: Sequence[Any], name: str) -> Column:
    if items and is_row(items[0]):
        refuse_lazy(items[0], Message("The first item of $name", name=name))
        _check_one_column((len(items), len(items[0])), name)
        if not all(is_row(row) and len(row) == 1 for row in items):
            text = "$name has rows of different lengths. Pass one value for each row."
            raise ValueError(Message(text, name=name))
        items = [value for (value,) in items]
    return from_objects(items, name)


def _from_any_array(array: np.ndarray, name: str) -> Column:
    if array.ndim == 0:
        raise _not_a_column(array[()], name)
    _check_one_column(array.shape, name)
    if isinstance(array, np.ma.MaskedArray):
        data, mask = np.asarray(array.data).reshape(-1), np.ma.getmaskarray(array).reshape(-1)
        return from_masked(np.ma.MaskedArray(data, mask), name)
    return from_array(np.asarray(array).reshape(-1), name)


def _check_one_column(shape: tuple[int, ...], name: str) -> None:
    if shape[1:] not in ((), (1,)):
        text = (
            f"$name must be one column, but has shape {shape}. "
            "Select a column, or use pairwise for a table. Only xi takes several columns as x "
            'or y, by default or with the method "neighbor".'
        )
        raise ValueError(Message(text, name=name))


def _not_a_column(data: Any, name: str) -> TypeError:
    kind = type(data).__name__
    if isinstance(data, Set):
        cause = f"a {kind} has no row order. Pass a list or an array"
    elif isinstance(data, Mapping):
        cause = f"is a {kind}. Select one of its columns, or pass its .values()"
    elif isinstance(data, Iterable):
        cause = f"is a {kind}. Collect it into a list or an array"
    else:
        cause = f"is a single {kind}. Pass a list, an array or a Series"
    return TypeError(Message(f"$name must be a column of values, but {cause}.", name=name))
