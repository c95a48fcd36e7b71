"""Unordered categories. They cannot be ranked, but they can explain y."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gridcop._data.column import Categories, Column, mask_or_none
from gridcop._data.containers import as_column, is_from, is_pandas_column
from gridcop._data.objects import is_absent
from gridcop.errors import Message

_LIKE_A_VALUE = re.compile(r"\W*\d|\D*\d+\D+\d")  # such as "12 kg" and "Mon, 1 Jan 2024"


def as_explanatory(data: Any, name: str) -> Column:
    """`as_column`, for a column that may also hold unordered categories or words."""
    if not is_unordered(data):
        return as_column(data, name)
    items, declared = _as_list(data), _has_order(data) is not None
    if not (declared or all(isinstance(item, str) or is_absent(item) for item in items)):
        return as_column(data, name)  # raises the usual error
    code = {item: k for k, item in enumerate(dict.fromkeys(items)) if not is_absent(item)}
    if not declared and (example := _first_non_category(code)) is not None:
        text = (
            "$name holds text ($example) that may stand for values. Convert it to "
            "numbers or dates. If it names categories, pass it as a categorical column or a factor."
        )
        raise TypeError(Message(text, name=name, example=repr(example[:40])))
    codes = np.array([code.get(item, -1) for item in items], np.int64)
    return Categories(name, codes, mask_or_none(codes < 0))


def is_unordered(data: Any) -> bool:
    """Whether a column holds unordered categories or text, as its type or first value shows."""
    if (ordered := _has_order(data)) is not None:
        return not ordered
    first = next((item for item in _objects(data) if not is_absent(item)), None)
    return isinstance(first, str)


def are_categories(texts: Iterable[str]) -> bool:
    """Whether a column's texts are words, with nothing like a number or a date among them."""
    return _first_non_category(texts) is None


def _first_non_category(texts: Iterable[str]) -> str | None:
    """A text that shows that these are not categories, such as a number or a date; else None."""
    from gridcop._data.cells import dates, grid, numerals  # a measure of numbers needs none of them

    distinct = dict.fromkeys(texts)
    tests = _LIKE_A_VALUE.match, numerals.readings, dates.time_parts, numerals.is_error
    for text in distinct:
        if any(test(text) for test in tests):
            return text
    return None if any(map(grid.is_text, distinct)) else next(iter(distinct), "")


def _has_order(data: Any) -> bool | None:
    """Whether the categories of a categorical column are ordered. Other columns may give None."""
    if is_from(data, "polars", "Series"):
        return False if data.dtype == sys.modules["polars"].Categorical else None
    if is_pandas_column(data):
        kind = getattr(data.dtype, "pyarrow_dtype", data.dtype)
    else:
        kind = data.type if is_from(data, "pyarrow", "Array", "ChunkedArray") else None
    return getattr(kind, "ordered", None)


def _objects(data: Any) -> Iterable[Any]:
    """The values of a column whose type can hold text; else none."""
    if isinstance(data, list | tuple):
        return data
    if isinstance(data, np.ndarray):
        return data if data.ndim == 1 and data.dtype.kind in "OUT" else ()
    if is_pandas_column(data):
        return data if data.dtype.kind in "OU" else ()
    if is_from(data, "polars", "Series"):
        return data if data.dtype == sys.modules["polars"].String else ()
    if is_from(data, "pyarrow", "Array", "ChunkedArray") and "string" in str(data.type):
        return (item.as_py() for item in data)
    return ()


def _as_list(data: Any) -> Sequence[Any]:
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(data, method):
            return getattr(data, method)()
    return data
