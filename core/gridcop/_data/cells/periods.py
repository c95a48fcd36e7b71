"""Labels that name a time, be it a date or a period such as 202301, and their order."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.conventions import date_order
from gridcop._data.cells.dates import MONTH_NAME, Parts, date_parts, instant
from gridcop._data.cells.grid import Cell, is_gap, label

_YEAR = r"(?P<year>(?:18|19|20|21)\d\d)"
_MONTH = r"(?P<month>0[1-9]|1[0-2])"
_PERIODS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_YEAR}(?:[/M]?{_MONTH}(?P<day>[0-3]\d)?)?",
        rf"{_MONTH}/{_YEAR}",
        rf"{_YEAR}[- ]?Q(?P<quarter>[1-4])",
        rf"Q(?P<quarter>[1-4])[- /]?{_YEAR}",
        rf"{MONTH_NAME}[- ](?P<year>\d{{4}}|\d\d)",
    )
]
SERIALS = (10_959, 73_051)  # 1930 to 2100, in a spreadsheet's days
SERIAL_ZERO = datetime(1899, 12, 30)
_FEWEST_SERIALS = 8  # so that chance does not put them in order
_LONGEST_STEP = 366
_MOST_SAG = 0.2  # of their span, by which times may miss even steps; sorted losses miss by more
_FIRST_SHORT_YEAR = 69  # as in POSIX, 69 is 1969 and 68 is 2068
_HALF_A_CENTURY = 50 * 365 * 86_400 * 10**9


def time_parts(cell: Cell) -> Parts | None:
    if isinstance(cell, float) or (isinstance(cell, int) and cell < 1800):
        return None
    text = label(cell)
    for form in _PERIODS:
        if found := form.fullmatch(text):
            return {name: part for name, part in found.groupdict().items() if part}
    return date_parts(text)


def grain(cell: Cell) -> str | None:
    """Whether `cell` names a "day", "month", "quarter" or "year"; None if it names no time."""
    parts = time_parts(cell) or {}
    grains = {"day": "day", "first": "day", "name": "month", "month": "month"}
    grains |= {"quarter": "quarter", "year": "year"}
    return next((name for part, name in grains.items() if part in parts), None)


def are_times(cells: Sequence[Cell]) -> bool:
    """Whether most of the filled `cells` name a time."""
    present = [cell for cell in cells if not is_gap(str(cell))]
    return 2 * sum(time_parts(cell) is not None for cell in present) > len(present)


def are_serials(values: NDArray[np.float64]) -> bool:
    """Whether numbers pass like a spreadsheet's days: whole, in order, and in fairly even steps."""
    if len(values) < _FEWEST_SERIALS or values.min() < SERIALS[0] or values.max() > SERIALS[1]:
        return False
    steps = np.diff(values)
    return is_steady(values) and not (values % 1).any() and np.abs(steps).max() <= _LONGEST_STEP


def is_steady(values: NDArray[np.float64], places: NDArray[np.intp] | None = None) -> bool:
    """Whether values go one way, and at a fairly even pace over the rows at `places`."""
    if (values[1:] > values[:-1]).any() == (values[1:] < values[:-1]).any():
        return False
    places = np.arange(len(values)) if places is None else places
    even = np.interp(places, places[[0, -1]], values[[0, -1]])
    return bool(np.abs(values - even).max() <= _MOST_SAG * np.ptp(values))


def from_serial(cell: Cell) -> Cell:
    is_day = isinstance(cell, int | float) and SERIALS[0] <= cell <= SERIALS[1]
    return SERIAL_ZERO + timedelta(cell) if is_day else cell  # type: ignore[arg-type]


def as_times(cells: Sequence[Cell], order: str | None) -> NDArray[np.datetime64]:
    """When each cell's date or period starts, or NaT if it names none."""
    dated = {cell: parts for cell in dict.fromkeys(cells) if (parts := time_parts(cell))}
    order = order or date_order({str(cell): parts for cell, parts in dated.items()}, repr)
    times = {}
    for cell, parts in dated.items():
        if len(year := parts["year"]) == 2:
            parts["year"] = ("20" if int(year) < _FIRST_SHORT_YEAR else "19") + year
        if (time := _start(parts, order)) is not None:
            times[cell] = time // 1000
    return np.array([times.get(cell) for cell in cells], "datetime64[us]")


def first_fall(cells: Sequence[Cell], order: str | None = None) -> int | None:
    """The position of the first time in `cells` that is before the time above it.

    Without `order`, there must be such a fall however a date like 01/02/24 can be read.
    """
    dated = {at: parts for at, cell in enumerate(cells) if (parts := time_parts(cell))}
    short = any(len(parts["year"]) == 2 for parts in dated.values())
    calendars = [
        [(at, time) for at, parts in dated.items() if (time := _start(parts, way)) is not None]
        for way in ([order] if order else ["dmy", "mdy"])
    ]
    falls = []
    for times in calendars:
        if len(times) == max(map(len, calendars)):
            # With two-digit years, a leap of over half a century crosses into another century.
            found = [
                at
                for (_, before), (at, time) in pairwise(times)
                if (time < before) != (short and abs(time - before) > _HALF_A_CENTURY)
            ]
            if not found:
                return None
            falls.append(found[0])
    return max(falls)


def _start(parts: Parts, order: str) -> int | None:
    whole = {"month": str(3 * int(parts.get("quarter", 1)) - 2), **parts}
    return instant({**whole, "year": parts["year"].rjust(3, "0").rjust(4, "2")}, order)
