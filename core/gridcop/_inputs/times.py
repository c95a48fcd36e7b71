"""Single dates, times and durations as exact counts of nanoseconds."""

import datetime as dt
import sys
from fractions import Fraction
from typing import Any

import numpy as np

_DATES = "dates"
_DURATIONS = "durations"
_EPOCH = dt.date(1970, 1, 1).toordinal()
_SECOND = 10**9
_DAY = 86_400 * _SECOND
_UNITS: dict[str, int | Fraction] = {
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

Reading = tuple[str, int | Fraction | None]


def time_reading(item: Any) -> Reading | None:
    """The scale that a time lies on and its place there; None for anything else."""
    if isinstance(item, np.datetime64 | np.timedelta64):
        return _numpy_reading(item)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(item, pandas.Timestamp | pandas.Timedelta):
        scale, ticks = _numpy_reading(item.asm8)
        return scale if getattr(item, "tz", None) is None else f"{scale} in a time zone", ticks
    if pandas and isinstance(item, pandas.Period):
        return f"periods of frequency {item.freqstr}", int(item.ordinal)
    if isinstance(item, dt.datetime):
        return _clock_reading(item, _DATES, _midnight(item))
    if isinstance(item, dt.date):
        return _DATES, _midnight(item)
    if isinstance(item, dt.time):
        return _clock_reading(item, "times of day", 0)
    if isinstance(item, dt.timedelta):
        return _DURATIONS, _nanoseconds(item)
    return None


def _midnight(day: dt.date) -> int:
    return (day.toordinal() - _EPOCH) * _DAY


def _nanoseconds(span: dt.timedelta) -> int:
    return span.days * _DAY + span.seconds * _SECOND + span.microseconds * 1000


def _clock_reading(item: dt.datetime | dt.time, scale: str, midnight: int) -> Reading:
    seconds = item.hour * 3600 + item.minute * 60 + item.second
    ticks = midnight + seconds * _SECOND + item.microsecond * 1000
    offset = item.utcoffset()
    if offset is None:
        return scale, ticks
    return f"{scale} in a time zone", ticks - _nanoseconds(offset)


def _numpy_reading(item: Any) -> Reading:
    scale = _DATES if isinstance(item, np.datetime64) else _DURATIONS
    if np.isnat(item):
        return scale, None
    unit, step = np.datetime_data(item.dtype)
    ticks = int(item.astype(np.int64)) * step
    if unit in _UNITS:
        return scale, ticks * _UNITS[unit]
    if scale == _DATES:
        return _numpy_reading(item.astype("datetime64[D]"))
    return "durations in months", ticks * (12 if unit == "Y" else 1)
