"""Cells that name a time, and their order.

A time is a date, a period such as 2023Q1, or a *serial*: a spreadsheet's count of days since 1899.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.numerals import Cell, is_gap, label, tidy
from gridcop._data.messages import setting
from gridcop.errors import TableError

_DateParts = dict[str, str]  # by the names of the groups in the patterns below
Quote = Callable[[Cell], str]  # gives a cell with its place, for a message

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
MONTH_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_ANY_YEAR = r"(?P<year>\d{4}|\d\d)"
_TIME = (
    r"(?:(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?)?"
)
_DATE_FORMS = [
    re.compile(form + _TIME, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})-(?P<month>\d\d)",
        rf"(?P<first>\d\d?)(?P<dot>\.)(?P<next>\d\d?)\.{_ANY_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/]{_ANY_YEAR}",
        rf"(?P<day>\d\d?)[- ]?{MONTH_NAME}[- ]?{_ANY_YEAR}",
        rf"{MONTH_NAME} (?P<day>\d\d?),? {_ANY_YEAR}",
    )
]

_FULL_YEAR = r"(?P<year>(?:18|19|20|21)\d\d)"
_MONTH = r"(?P<month>0[1-9]|1[0-2])"
_PERIOD_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_FULL_YEAR}(?:[/M]?{_MONTH}(?P<day>[0-3]\d)?)?",
        rf"{_MONTH}/{_FULL_YEAR}",
        rf"{_FULL_YEAR}[- ]?Q(?P<quarter>[1-4])",
        rf"Q(?P<quarter>[1-4])[- /]?{_FULL_YEAR}",
        rf"{MONTH_NAME}[- ](?P<year>\d{{4}}|\d\d)",
    )
]
SERIALS = (10_959, 73_051)  # 1930 to 2100, in a spreadsheet's days
SERIAL_ZERO = datetime(1899, 12, 30)
_FEWEST_SERIALS = 8  # so that chance does not put them in order
_LONGEST_STEP = 366
# How far times may lie from even steps, as a share of their span. Sorted losses lie further.
_MOST_UNEVEN = 0.2
_FIRST_SHORT_YEAR = 69  # as in POSIX, 69 is 1969 and 68 is 2068
_HALF_A_CENTURY = 50 * 365 * 86_400 * 10**9  # in nanoseconds


def date_parts(text: str) -> _DateParts | None:
    """The named parts of `text` if it has the shape of a date."""
    text = tidy(text)
    for form in _DATE_FORMS:
        if found := form.fullmatch(text):
            return {name: part for name, part in found.groupdict().items() if part}
    return None


def time_parts(cell: Cell) -> _DateParts | None:
    """As `date_parts`, but also for a period."""
    if isinstance(cell, float) or (isinstance(cell, int) and cell < 1800):
        return None
    text = label(cell)
    for form in _PERIOD_FORMS:
        if found := form.fullmatch(text):
            return {name: part for name, part in found.groupdict().items() if part}
    return date_parts(text)


def time_unit(cell: Cell) -> str | None:
    """Whether `cell` names a "day", "month", "quarter" or "year"; None if it names no time."""
    parts = time_parts(cell) or {}
    units = {"day": "day", "first": "day", "name": "month", "month": "month"}
    units |= {"quarter": "quarter", "year": "year"}
    return next((name for part, name in units.items() if part in parts), None)


def are_times(cells: Sequence[Cell]) -> bool:
    """Whether most of the filled `cells` name a time."""
    present = [cell for cell in cells if not is_gap(str(cell))]
    return 2 * sum(time_parts(cell) is not None for cell in present) > len(present)


def date_order(dates: Mapping[str, _DateParts], quote: Quote) -> str:
    """Whether a column writes the day ("dmy") or the month ("mdy") first.

    Where nothing shows it, dates with dots have the day first, as nearly everywhere they are used.
    """
    either = {text: parts for text, parts in dates.items() if "first" in parts}
    day_first = any(int(parts["first"]) > 12 for parts in either.values())
    if day_first or any(int(parts["next"]) > 12 for parts in either.values()):
        return "dmy" if day_first else "mdy"
    for text, parts in either.items():
        if "dot" not in parts and instant(parts, "dmy") != instant(parts, "mdy"):
            raise TableError(
                "$cell could have the day or the month first. Pass $day or $month.",
                cell=quote(text),
                day=setting("date_order", "dmy"),
                month=setting("date_order", "mdy"),
            )
    return "dmy"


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


def instant(parts: _DateParts, order: str) -> int | None:
    """The time that `parts` name, in UTC if they have a zone; None if the calendar lacks it.

    `order`, "dmy" or "mdy", says how to take 01/02/2024.
    """
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["next"])
        if order == "mdy":
            day, month = month, day
    else:
        day = int(parts.get("day", 1))
        month = _MONTHS.index(parts["name"].lower()) + 1 if "name" in parts else int(parts["month"])
    hour, minute, second = (int(parts.get(unit, 0)) for unit in ("hour", "minute", "second"))
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"].lower() == "pm")
    try:
        time = nanoseconds(datetime(int(parts["year"]), month, day, hour, minute, second))
    except ValueError:
        return None
    zone = parts.get("zone", "Z").replace(":", "")
    if zone[0] in "+-":
        time -= int(zone[0] + "1") * (int(zone[1:3]) * 60 + int(zone[3:] or 0)) * 60 * 10**9
    return time + int(parts.get("fraction", "").ljust(9, "0"))


def nanoseconds(moment: datetime) -> int:
    return (moment - datetime(1970, 1, 1)) // timedelta(microseconds=1) * 1000


def _start(parts: _DateParts, order: str) -> int | None:
    """The `instant` at which a date or a period starts."""
    whole = {"month": str(3 * int(parts.get("quarter", 1)) - 2), **parts}
    return instant({**whole, "year": parts["year"].rjust(3, "0").rjust(4, "2")}, order)


def first_unsorted(cells: Sequence[Cell], order: str | None = None) -> int | None:
    """The position of the first time in `cells` that is before the time above it.

    Without `order`, it is None if either reading of a date like 01/02/24 puts them in order.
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


def from_serial(cell: Cell) -> Cell:
    """The date of a number that can be a serial. Any other cell stays as it is."""
    is_day = isinstance(cell, int | float) and SERIALS[0] <= cell <= SERIALS[1]
    return SERIAL_ZERO + timedelta(cell) if is_day else cell  # type: ignore[arg-type]


def are_serials(values: NDArray[np.float64]) -> bool:
    """Whether numbers look like serials: whole, in order, and in fairly even steps."""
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
    return bool(np.abs(values - even).max() <= _MOST_UNEVEN * np.ptp(values))
