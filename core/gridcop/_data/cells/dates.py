"""Dates and times written as text, to exact nanoseconds since 1970."""

import re
from datetime import datetime, timedelta

from gridcop._data.cells.numerals import tidy

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
MONTH_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_TIME = (
    r"(?:(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?)?"
)
_FORMS = [
    re.compile(form + _TIME, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})-(?P<month>\d\d)",
        rf"(?P<first>\d\d?)(?P<dot>\.)(?P<next>\d\d?)\.{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/]{_YEAR}",
        rf"(?P<day>\d\d?)[- ]?{MONTH_NAME}[- ]?{_YEAR}",
        rf"{MONTH_NAME} (?P<day>\d\d?),? {_YEAR}",
    )
]

Parts = dict[str, str]


def date_parts(text: str) -> Parts | None:
    """The named parts of `text` if it has the shape of a date."""
    text = tidy(text)
    for form in _FORMS:
        if found := form.fullmatch(text):
            return {name: part for name, part in found.groupdict().items() if part}
    return None


def nanoseconds(moment: datetime) -> int:
    return (moment - datetime(1970, 1, 1)) // timedelta(microseconds=1) * 1000


def instant(parts: Parts, order: str) -> int | None:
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
