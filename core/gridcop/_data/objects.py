"""Columns from Python objects, without rounding any of them.

Each number, date or duration becomes an exact value on a *scale*, such as "numbers" or "dates".
Only values on one scale have an order. The errors for values that have none are here too.
"""

import datetime as dt
import math
import numbers
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from gridcop._data.column import Column, mask_or_none
from gridcop.errors import Message

_Exact = int | float | Fraction
_ExactTime = tuple[str, int | Fraction | None]  # a scale, and a value unless it is missing

_NUMBERS, _DATES, _DURATIONS = "numbers", "dates", "durations"  # scales
_FLOATS = {float, np.float64, np.float32, type(None)}
_INTEGERS = {int, bool, np.int64, np.int32, np.bool_}

_EPOCH = dt.date(1970, 1, 1).toordinal()
_SECOND = 10**9
_DAY = 86_400 * _SECOND
_NANOSECONDS: dict[str, int | Fraction] = {
    "W": 7 * _DAY,
    "D": _DAY,
    "h": 3600 * _SECOND,
    "m": 60 * _SECOND,
    "s": _SECOND,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
    "generic": 1,
    "ps": Fraction(1, 10**3),
    "fs": Fraction(1, 10**6),
    "as": Fraction(1, 10**9),
}

_WHERE_UNORDERED_WORK = (
    "Unordered categories can only explain y: in conditional xi, the selection of drivers, and xi "
    'by default or with the method "neighbor".'
)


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


def is_absent(item: Any) -> bool:
    """Whether an item is None, NaN or another library's mark for a missing value."""
    if item is None or item is np.ma.masked or (isinstance(item, float) and item != item):
        return True
    pandas = sys.modules.get("pandas")
    return pandas is not None and (item is pandas.NA or item is pandas.NaT)


def text_error(name: str, example: str = "") -> TypeError:
    text = "$name holds text$example. Convert it to numbers or dates, or to ordered categories. "
    return TypeError(Message(text + _WHERE_UNORDERED_WORK, name=name, example=example))


def unordered_error(name: str, remedy: str) -> TypeError:
    text = f"$name holds unordered categories. Give them an order with {remedy}. "
    return TypeError(Message(text + _WHERE_UNORDERED_WORK, name=name))


def complex_error(name: str) -> TypeError:
    text = "$name holds complex numbers, which have no order. Pass their real part or modulus."
    return TypeError(Message(text, name=name))


def kind_error(name: str, kind: object, where: str = "") -> TypeError:
    text = (
        "$name holds values of type $kind$where, which cannot be ranked. "
        "Pass numbers, booleans, dates, durations or ordered categories."
    )
    return TypeError(Message(text, name=name, kind=str(kind), where=where))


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


def _fits_float(value: _Exact) -> bool:
    try:
        return float(value) == value
    except OverflowError:
        return False


def _exact_values(items: Sequence[Any], name: str) -> list[_Exact | None]:
    """Each item as an exact number, None if missing. All must lie on one scale."""
    values: list[_Exact | None] = []
    first_scale = None
    for position, item in enumerate(items):
        if isinstance(item, str):  # one word makes a reader of files leave all the numbers as text
            position, item = next(_words(items), (position, item))
        scale, value = ("", None) if is_absent(item) else _exact_value(item, name, position)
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


def _words(items: Sequence[Any]) -> Iterator[tuple[int, str]]:
    """The texts without a digit, each with its position."""
    texts = ((k, item) for k, item in enumerate(items) if isinstance(item, str))
    return ((k, text) for k, text in texts if not any(map(str.isdigit, text)))


def _exact_value(item: Any, name: str, position: int) -> tuple[str, _Exact | None]:
    """An item's scale, and its value on that scale."""
    if isinstance(item, float):
        return _NUMBERS, None if item != item else float(item)
    if isinstance(item, Decimal):
        if item.is_finite():
            return _NUMBERS, _ratio(*item.as_integer_ratio())
        return _NUMBERS, None if item.is_nan() else float(item)
    # Before the integers, because NumPy counts timedelta64 among them.
    if time := _exact_time(item):
        return time
    if isinstance(item, int | np.bool_ | numbers.Integral):
        return _NUMBERS, int(item)
    if isinstance(item, np.floating):
        if np.isfinite(item):
            return _NUMBERS, _ratio(*item.as_integer_ratio())
        return _NUMBERS, None if np.isnan(item) else float(item)
    if isinstance(item, numbers.Rational):
        return _NUMBERS, _ratio(int(item.numerator), int(item.denominator))
    if isinstance(item, np.ndarray) and item.ndim == 0:
        return ("", None) if np.ma.is_masked(item) else _exact_value(item[()], name, position)
    if isinstance(item, str | bytes):
        example = Message(" ($text at position $position)", text=repr(item[:40]), position=position)
        raise text_error(name, example)
    if isinstance(item, complex | np.complexfloating):
        raise complex_error(name)
    where = Message(" (first at position $position)", position=position)
    raise kind_error(name, type(item).__name__, where)


def _ratio(numerator: int, denominator: int) -> int | Fraction:
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def _exact_time(item: Any) -> _ExactTime | None:
    """A time's scale and its value, mostly in nanoseconds; None for anything else."""
    if isinstance(item, np.datetime64 | np.timedelta64):
        return _numpy_time(item)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(item, pandas.Timestamp | pandas.Timedelta):
        scale, ticks = _numpy_time(item.asm8)
        return scale if getattr(item, "tz", None) is None else f"{scale} in a time zone", ticks
    if pandas and isinstance(item, pandas.Period):
        return f"periods of frequency {item.freqstr}", int(item.ordinal)
    if isinstance(item, dt.datetime):
        return _clock_time(item, _DATES, _midnight(item))
    if isinstance(item, dt.date):
        return _DATES, _midnight(item)
    if isinstance(item, dt.time):
        return _clock_time(item, "times of day", 0)
    if isinstance(item, dt.timedelta):
        return _DURATIONS, _nanoseconds(item)
    return None


def _clock_time(item: dt.datetime | dt.time, scale: str, midnight: int) -> _ExactTime:
    seconds = item.hour * 3600 + item.minute * 60 + item.second
    ticks = midnight + seconds * _SECOND + item.microsecond * 1000
    offset = item.utcoffset()
    if offset is None:
        return scale, ticks
    return f"{scale} in a time zone", ticks - _nanoseconds(offset)


def _numpy_time(item: Any) -> _ExactTime:
    scale = _DATES if isinstance(item, np.datetime64) else _DURATIONS
    if np.isnat(item):
        return scale, None
    unit, step = np.datetime_data(item.dtype)
    ticks = int(item.astype(np.int64)) * step
    if unit in _NANOSECONDS:
        return scale, ticks * _NANOSECONDS[unit]
    if scale == _DATES:
        return _numpy_time(item.astype("datetime64[D]"))
    return "durations in months", ticks * (12 if unit == "Y" else 1)


def _midnight(day: dt.date) -> int:
    return (day.toordinal() - _EPOCH) * _DAY


def _nanoseconds(span: dt.timedelta) -> int:
    return span.days * _DAY + span.seconds * _SECOND + span.microseconds * 1000
