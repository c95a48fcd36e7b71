"""Unordered categories. They cannot be ranked, but they can explain y."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gridcop._data.cells.complaints import is_error
from gridcop._data.cells.grid import is_text
from gridcop._data.cells.numerals import readings
from gridcop._data.cells.periods import time_parts
from gridcop._inputs import Column, as_column
from gridcop._inputs.column import Categories, mask_or_none
from gridcop._inputs.frames import is_from, is_pandas_column
from gridcop._inputs.objects import is_absent

_LIKE_A_VALUE = re.compile(r"\W*\d|\D*\d+\D+\d")  # such as "12 kg" and "Mon, 1 Jan 2024"


def are_categories(texts: Iterable[str]) -> bool:
    """Whether a column's texts are words, with nothing like a number or a date among them.

    Parameters
    ----------
    texts : iterable of str
        The cells of the column.

    Returns
    -------
    bool
        Whether the column counts as unordered categories where it explains y.

    Examples
    --------
    >>> are_categories = gridcop._frontend.are_categories
    >>> are_categories(["nurse", "pilot"]), are_categories(["1.5", "unknown"])
    (True, False)
    """
    distinct = dict.fromkeys(texts)
    return not any(map(_is_like_a_value, distinct)) and any(map(is_text, distinct))


def _is_like_a_value(text: str) -> bool:
    return bool(_LIKE_A_VALUE.match(text) or readings(text) or time_parts(text) or is_error(text))


def is_unordered(data: Any) -> bool:
    """Whether a column holds unordered categories or text, as its type or first value shows."""
    if (ordered := _has_order(data)) is not None:
        return not ordered
    first = next((item for item in _objects(data) if not is_absent(item)), None)
    return isinstance(first, str)


def as_explaining(data: Any, name: str) -> Column:
    """`as_column`, for a column that may also hold unordered categories or words."""
    if not is_unordered(data):
        return as_column(data, name)
    items, declared = _as_list(data), _has_order(data) is not None
    if not (declared or all(isinstance(item, str) or is_absent(item) for item in items)):
        return as_column(data, name)  # which refuses it
    code = {item: k for k, item in enumerate(dict.fromkeys(items)) if not is_absent(item)}
    if not declared and not are_categories(code):
        example = next(filter(_is_like_a_value, code), next(iter(code)))
        raise TypeError(
            f"{name} holds text ({example[:40]!r}) that may stand for values. Convert it to "
            "numbers or dates. If it names categories, pass it as a categorical column or a factor."
        )
    codes = np.array([code.get(item, -1) for item in items], np.int64)
    return Categories(name, codes, mask_or_none(codes < 0))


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
