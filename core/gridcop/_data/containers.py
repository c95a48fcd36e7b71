"""The one column in a list, an array or a Series, and what kind of container something is.

pandas, polars and pyarrow are never imported here: if an object is theirs, they are loaded already.
"""

import sys
from collections.abc import Iterable, Mapping, Sequence, Set, ValuesView
from typing import Any

import numpy as np

from gridcop._data.column import LONG_COLUMN, Column, UnscannedColumn, find_nans, mask_or_none
from gridcop._data.objects import (
    complex_error,
    from_objects,
    kind_error,
    text_error,
    unordered_error,
)
from gridcop.errors import Message

_FLOAT64 = np.dtype(np.float64)
_INT64 = np.dtype(np.int64)


def as_column(data: Any, name: str) -> Column:
    """Check one variable and put it in the kernels' form. `name` is for messages."""
    if type(data) is np.ndarray and data.ndim == 1:
        return _from_array(data, name)
    if isinstance(data, Column):
        return data
    if isinstance(data, list | tuple):
        return _from_sequence(data, name)
    if isinstance(data, np.ndarray):
        return _from_shaped_array(data, name)
    if is_pandas_column(data):
        return _from_pandas(data, name)
    if is_from(data, "polars", "Series"):
        return _from_polars(data, name)
    if is_from(data, "pyarrow", "Array", "ChunkedArray"):
        return _from_arrow(data, name)
    if (frame := split_frame(data)) is not None:
        _check_one_column(data.shape, name)
        return as_column(frame[1][0], name)
    refuse_lazy(data, name)
    if isinstance(data, str | bytes | bytearray):
        raise text_error(name)
    if hasattr(data, "__array__") and not isinstance(data, np.generic):
        return _from_shaped_array(np.asanyarray(data), name)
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


def is_from(data: object, library: str, *classes: str) -> bool:
    """Whether `data` is of one of a library's classes."""
    module = sys.modules.get(library)
    return module is not None and any(isinstance(data, getattr(module, c, ())) for c in classes)


def is_pandas_column(data: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(
        data, (pandas.Series, pandas.Index, pandas.api.extensions.ExtensionArray)
    )


def stored_type(column: Any) -> str:
    """The name of a column's dtype in NumPy, pandas, polars or Arrow, in lower case, or ""."""
    dtype = getattr(column, "dtype", None)
    dtype = getattr(column, "type", "") if dtype is None else dtype
    return dtype.name if isinstance(dtype, np.dtype) else str(dtype).lower()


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


def _from_shaped_array(array: np.ndarray, name: str) -> Column:
    if array.ndim == 0:
        raise _not_a_column(array[()], name)
    _check_one_column(array.shape, name)
    if not isinstance(array, np.ma.MaskedArray):
        return _from_array(np.asarray(array).reshape(-1), name)
    data, mask = np.asarray(array.data).reshape(-1), np.ma.getmaskarray(array).reshape(-1)
    if data.dtype.kind == "O":  # whatever lies under the mask is not read
        data = data.copy()
        data[mask] = None
    return _from_array(data, name).with_missing(mask)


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


def _from_array(array: np.ndarray, name: str) -> Column:
    """The column of a plain 1-D array; contiguous float64 and int64 are not copied."""
    kind = array.dtype.kind
    if kind == "f":
        if array.itemsize > 8:
            return _from_long_doubles(array, name)
        values = _native(array, _FLOAT64)
        if len(values) >= LONG_COLUMN:
            return UnscannedColumn(name, values)
        return Column(name, values, find_nans(values))
    if kind == "u" and array.itemsize == 8:
        shifted = array.astype(np.uint64)  # down by 2**63, which keeps the order
        shifted ^= np.uint64(1 << 63)
        return Column(name, shifted.view(np.int64))
    if kind in "iub":
        return Column(name, _native(array, _INT64))
    if kind in "mM":
        ticks = _native(array, array.dtype.newbyteorder("="))
        return Column(name, ticks.view(np.int64), mask_or_none(np.isnat(ticks)))
    if kind == "O":
        return from_objects(array.tolist(), name)
    if kind in "SUT":
        raise text_error(name)
    raise complex_error(name) if kind == "c" else kind_error(name, array.dtype)


def _native(array: np.ndarray, dtype: np.dtype) -> np.ndarray:
    values = np.ascontiguousarray(array, dtype)
    return values if values.flags.aligned else values.copy()


def _from_long_doubles(array: np.ndarray, name: str) -> Column:
    with np.errstate(over="ignore", under="ignore"):
        rounded = array.astype(np.float64)
    if np.array_equal(rounded, array, equal_nan=True):
        return _from_array(rounded, name)
    return from_objects(list(array), name)


def _from_pandas(data: Any, name: str) -> Column:
    """The column of a Series, an Index or an extension array."""
    pandas, dtype = sys.modules["pandas"], data.dtype
    if isinstance(dtype, np.dtype):
        return _from_array(np.asarray(data), name)
    array = getattr(data, "array", data)
    if isinstance(dtype, pandas.ArrowDtype):
        return _from_arrow(array.__arrow_array__(), name)
    if isinstance(dtype, pandas.StringDtype):
        raise text_error(name)
    if isinstance(dtype, pandas.CategoricalDtype):
        if not dtype.ordered:
            raise unordered_error(name, "pandas.Categorical(values, categories, ordered=True)")
        values = array.codes
    elif isinstance(dtype, pandas.DatetimeTZDtype | pandas.PeriodDtype):
        values = array.asi8
    elif dtype.kind in "iufb" and hasattr(dtype, "numpy_dtype"):
        values = array.to_numpy(dtype=dtype.numpy_dtype, na_value=dtype.numpy_dtype.type(0))
    else:
        return from_objects(array.astype(object).tolist(), name)
    return _from_array(values, name).with_missing(np.asarray(array.isna()))


def _from_polars(series: Any, name: str) -> Column:
    """The column of a polars Series. Both null and NaN are missing."""
    polars, dtype = sys.modules["polars"], series.dtype
    if dtype == polars.Categorical:
        raise unordered_error(name, ".cast(polars.Enum(categories))")
    if dtype in (polars.String, polars.Binary):
        raise text_error(name)
    if dtype.is_nested():
        raise kind_error(name, dtype)
    if dtype.is_temporal() or dtype == polars.Enum:
        series = series.to_physical()
    elif dtype == polars.Boolean:
        series = series.cast(polars.Int64)
    elif not (dtype.is_float() or dtype.is_integer()) or str(dtype).endswith("128"):
        return from_objects(series.to_list(), name)
    if not series.null_count():
        return _from_array(series.to_numpy(), name)
    return _from_array(series.fill_null(0).to_numpy(), name).with_missing(
        series.is_null().to_numpy()
    )


def _from_arrow(array: Any, name: str) -> Column:
    """The column of an Arrow array, chunked or not. Both null and NaN are missing."""
    arrow, dtype = sys.modules["pyarrow"], array.type
    types = arrow.types
    if types.is_dictionary(dtype):
        return _from_arrow_categories(array, name)
    if isinstance(array, arrow.ChunkedArray):
        array = array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()
    if getattr(dtype, "extension_name", None) == "pandas.period":
        array = array.storage
    elif types.is_temporal(dtype) and dtype.bit_width <= 64:
        array = array.view(arrow.int64() if dtype.bit_width == 64 else arrow.int32())
    elif types.is_boolean(dtype):
        array = array.cast(arrow.int64())
    elif types.is_floating(dtype):
        return _from_array(array.to_numpy(zero_copy_only=False), name)
    elif not types.is_integer(dtype):
        return from_objects(array.to_pylist(), name)
    if not array.null_count:
        return _from_array(array.to_numpy(), name)
    nulls = array.is_null().to_numpy(zero_copy_only=False)
    return _from_array(array.fill_null(0).to_numpy(), name).with_missing(nulls)


def _from_arrow_categories(array: Any, name: str) -> Column:
    if not array.type.ordered:
        raise unordered_error(name, "a dictionary type that has ordered=True")
    chunks = getattr(array, "chunks", [array])
    if not chunks:
        return from_objects([], name)
    categories = chunks[0].dictionary
    if not all(chunk.dictionary.equals(categories) for chunk in chunks):
        text = (
            "The chunks of $name list different categories, so their order is unclear. "
            "Give every chunk the same dictionary."
        )
        raise TypeError(Message(text, name=name))
    arrow = sys.modules["pyarrow"]
    codes = _from_arrow(arrow.chunked_array([chunk.indices for chunk in chunks]), name)
    if not categories.null_count:
        return codes
    nulls = [value is None for value in array.to_pylist()]
    return codes.with_missing(np.array(nulls, dtype=bool))
