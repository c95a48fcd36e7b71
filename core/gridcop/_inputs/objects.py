"""Columns from Python objects, without rounding any of them."""

import math
import numbers
import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from gridcop._inputs.column import Column, mask_or_none
from gridcop._inputs.refusals import complex_error, kind_error, text_error
from gridcop._inputs.times import time_reading
from gridcop.errors import Message

Exact = int | float | Fraction

_NUMBERS = "numbers"
_FLOATS = {float, np.float64, np.float32, type(None)}
_INTEGERS = {int, bool, np.int64, np.int32, np.bool_}


def from_objects(items: Sequence[Any], name: str) -> Column:
    """The column of a sequence of numbers or times, some perhaps missing."""
    column = _from_plain_numbers(items, name)
    if column is not None:
        return column
    exact = _exact_values(items, name)
    missing = mask_or_none(np.array([value is None for value in exact], dtype=bool))
    filler = next((value for value in exact if value is not None), 0)
    present = [filler if value is None else value for value in exact]
    if all(type(value) is int and -(2**63) <= value < 2**63 for value in present):
        return Column(name, np.array(present, dtype=np.int64), missing)
    if all(map(_fits_float, present)):
        return Column(name, np.array(present, dtype=np.float64), missing)
    levels = sorted(set(present))
    code = {level: i for i, level in enumerate(levels)}
    codes = np.array([code[value] for value in present], dtype=np.int64)
    rational = [Fraction(v) if type(v) is float and math.isfinite(v) else v for v in levels]
    return Column(name, codes, missing, np.array(rational, dtype=object))


def _from_plain_numbers(items: Sequence[Any], name: str) -> Column | None:
    """The usual lists, converted by NumPy; None where that could round."""
    types = set(map(type, items))
    if not types <= _FLOATS | _INTEGERS:
        return None
    try:
        if types <= _INTEGERS:
            return Column(name, np.array(items, dtype=np.int64))
        values = np.array(items, dtype=np.float64)
    except OverflowError:
        return None
    if types & _INTEGERS and (np.abs(values[np.isfinite(values)]) >= 2.0**53).any():
        return None
    return Column(name, values, mask_or_none(np.isnan(values)))


def _fits_float(value: Exact) -> bool:
    try:
        return float(value) == value
    except OverflowError:
        return False


def is_absent(item: Any) -> bool:
    """Whether an item is None, NaN or another library's mark for a missing value."""
    if item is None or item is np.ma.masked or (isinstance(item, float) and item != item):
        return True
    pandas = sys.modules.get("pandas")
    return pandas is not None and (item is pandas.NA or item is pandas.NaT)


def _exact_values(items: Sequence[Any], name: str) -> list[Exact | None]:
    """Each item as an exact number, None if missing. All must lie on one scale."""
    values: list[Exact | None] = []
    first_scale = None
    for position, item in enumerate(items):
        scale, value = ("", None) if is_absent(item) else _reading(item, name, position)
        values.append(value)
        if value is not None and scale != first_scale:
            if first_scale is not None:
                text = (
                    f"$name mixes {first_scale} with {scale} (first at position $position), "
                    "which have no common order. Convert them to one kind."
                )
                raise TypeError(Message(text, name=name, position=position))
            first_scale = scale
    return values


def _reading(item: Any, name: str, position: int) -> tuple[str, Exact | None]:
    """The scale that an item lies on, and its place there."""
    if isinstance(item, float):
        return _NUMBERS, None if item != item else float(item)
    if isinstance(item, Decimal):
        if item.is_finite():
            return _NUMBERS, _ratio(*item.as_integer_ratio())
        return _NUMBERS, None if item.is_nan() else float(item)
    # Before the integers, because NumPy counts timedelta64 among them.
    if reading := time_reading(item):
        return reading
    if isinstance(item, int | np.bool_ | numbers.Integral):
        return _NUMBERS, int(item)
    if isinstance(item, np.floating):
        if np.isfinite(item):
            return _NUMBERS, _ratio(*item.as_integer_ratio())
        return _NUMBERS, None if np.isnan(item) else float(item)
    if isinstance(item, numbers.Rational):
        return _NUMBERS, _ratio(int(item.numerator), int(item.denominator))
    if isinstance(item, np.ndarray) and item.ndim == 0:
        return ("", None) if np.ma.is_masked(item) else _reading(item[()], name, position)
    if isinstance(item, str | bytes):
        example = Message(" ($text at position $position)", text=repr(item[:40]), position=position)
        raise text_error(name, example)
    if isinstance(item, complex | np.complexfloating):
        raise complex_error(name)
    where = Message(" (first at position $position)", position=position)
    raise kind_error(name, type(item).__name__, where)


def _ratio(numerator: int, denominator: int) -> int | Fraction:
    return numerator if denominator == 1 else Fraction(numerator, denominator)
