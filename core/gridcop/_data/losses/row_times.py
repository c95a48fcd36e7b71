"""The times of a table's rows, their order, and the period that one row covers."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.dates import as_times, from_serial
from gridcop._data.cells.grid import DATES, NUMBERS, TEXT, Rows
from gridcop._data.cells.numerals import folded
from gridcop._data.losses.request import TableRequest
from gridcop._data.losses.roles import PERIODS, YEARS, is_time_name
from gridcop._data.messages import option, setting
from gridcop.errors import TableError
from gridcop.limits import MAX_DATED_ROWS

Times = NDArray[np.datetime64]

UNITS = {"year": 12, "quarter": 3, "month": 1}  # in months
_STEP_DAYS = {"week": (7, 7), "month": (27, 34), "quarter": (88, 94), "year": (362, 368)}
_FEWEST_TIMES = 5
_FIRST_TIMES = 20  # that show the step from one row to the next
_MEAN_DAYS = {"month": 365.25 / 12, "quarter": 365.25 / 4, "week": 7}
_YEAR_IN_TEXT = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def read_times(request: TableRequest) -> Times | None:
    """Each row's date, or else its year with any month, quarter or week within that."""
    parts, roles = request.parts, request.time_columns
    if (j := _time_column(request)) is None:
        return None
    (times,) = parts.each(lambda part, kept: part.times(j)[kept])
    for k in roles if roles[j] == YEARS else ():
        if (unit := unit_within_year(request, k)) and request.source.content(k) == NUMBERS:
            (counts,) = parts.each(lambda part, kept: part.numbers([k])[kept, 0])  # noqa: B023
            return times + ((counts - 1) * _MEAN_DAYS[unit] * 86_400).astype("timedelta64[s]")
    return times


def optional_times(request: TableRequest) -> Times | None:
    """As `read_times`, for a table that needs no order. Ambiguous or very many dates give NaT."""
    if request.parts.lazy or request.purpose.argument or _time_column(request) is None:
        return None
    if (rows := sum(request.parts.sizes)) <= MAX_DATED_ROWS:
        with suppress(TableError):
            return read_times(request)
    return np.broadcast_to(np.datetime64("NaT", "us"), rows)


def time_order(request: TableRequest, times: Times | None) -> Rows:
    """The rows from the earliest on. Prices need each row to have a time of its own."""
    parts, j = request.parts, _time_column(request)
    if times is None or j is None:
        is_reversed = request.options.values == "prices" and _is_newest_first(request)
        return np.arange(sum(parts.sizes))[:: -1 if is_reversed else 1]
    order = np.argsort(times, kind="stable")
    repeats = order[1:][times[order][1:] == times[order][:-1]]
    if request.time_columns[j] == YEARS and len(repeats):
        return np.arange(len(times))[:: -1 if times[0] > times[-1] else 1]
    faults = [*np.flatnonzero(np.isnat(times))[:1], *repeats[:1]]
    if faults and request.options.values == "prices":
        fault = "has no date" if np.isnat(times[faults[0]]) else "repeats a date"
        raise TableError(
            f"$name {fault} on $row, so the prices cannot be put in order. Correct it. If the "
            "table has a row for each date and asset, pass $period and $risk.",
            name=request.labels.name(j),
            row=parts.place(int(faults[0])),
            period=setting("period", request.label(j)),
            risk=option("risk"),
        )
    return order


def row_period(request: TableRequest, times: Times | None) -> str | None:
    """What one row is, such as a "week", by the first few of the table's times."""
    source = request.source
    timed = sorted((what != DATES, j) for j, what in request.time_columns.items())
    if not timed or source.size < _FEWEST_TIMES:
        return None
    j = timed[0][1]
    cells = source.cells(j, np.arange(min(source.size, _FIRST_TIMES)))
    if request.time_columns[j] != DATES:
        is_own = len(timed) == 1 and len(set(cells)) == len(cells)
        unit = "year" if request.time_columns[j] == YEARS else folded(source.name(j) or "")
        return unit if is_own and unit in (*UNITS, "week", "day") else None
    try:
        if times is None or np.isnat(times[0]):
            times = as_times([*map(from_serial, cells)], source.settings.date_order)
    except TableError:  # dates that can be read two ways
        return None
    steps = np.abs(np.diff(np.sort(times)[:_FIRST_TIMES]) / np.timedelta64(1, "D"))
    if (steps == 0).any():
        return "event"
    if np.median(steps) == 1 and np.mean(steps <= 4) > 0.9:  # working days too
        return "day"
    units = (
        unit for unit, (low, high) in _STEP_DAYS.items() if ((low <= steps) & (steps <= high)).all()
    )
    is_even = np.ptp(steps) == 0 and steps[0] > 1
    return next(units, f"period of {steps[0]:g} days" if is_even else None)


def unit_within_year(request: TableRequest, j: int) -> str | None:
    """What a column counts within each year, if it does: "month", "quarter" or "week"."""
    source, name = request.source, folded(request.source.name(j) or "")
    for unit, most in (("month", 12), ("quarter", 4), ("week", 53)):
        if unit in name and len({*source.cells(j, source.sample_rows)} - {""}) <= most:
            is_number = source.content(j) == NUMBERS
            if not is_number or max(request.parts.profile([j]).ends[0], default=0) <= most:
                return unit
    return None


def _time_column(request: TableRequest) -> int | None:
    timed = [(what != DATES, j) for j, what in request.time_columns.items() if what != PERIODS]
    return min(timed)[1] if timed else None


def _is_newest_first(request: TableRequest) -> bool:
    """Judged by the years in a column of unreadable dates. Raises if they show no order."""
    source = request.source
    for j in (j for j in range(source.labels.size) if source.content(j) == TEXT):
        cells = source.cells(j, source.sample_rows)
        years = [int(found[0]) for cell in cells if (found := _YEAR_IN_TEXT.search(str(cell)))]
        steps = set(np.sign(np.diff(years)).tolist()) - {0}
        if (is_dated := 2 * len(years) > len(cells)) and len(steps) == 1:
            return steps == {-1}
        if (is_dated or is_time_name(source.name(j) or "")) and "rows" not in source.settings.keep:
            raise TableError(
                "$name holds times such as $cell, which cannot be put in order. Write them like "
                "2024-01-31. If the oldest price comes first, pass $keep.",
                name=request.labels.name(j),
                cell=repr(cells[0]),
                keep=request.advice("keep", "rows"),
            )
    return False
