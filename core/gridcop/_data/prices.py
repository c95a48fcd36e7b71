"""When the rows of a table are, and the loss from one price to the next."""

import re
from contextlib import suppress

import numpy as np

from gridcop._data.excerpt import Matrix, Rows
from gridcop._data.long_tables import Times, cycle
from gridcop._data.request import TableRequest
from gridcop._data.roles import DATES, PERIODS, YEARS, is_time_name
from gridcop._data.sources import NUMBERS, TEXT
from gridcop._inputs.naming import option, sentence, setting
from gridcop.errors import OutOfRangeError, TableError
from gridcop.limits import MAX_DATED_ROWS

_DAYS = {"month": 365.25 / 12, "quarter": 365.25 / 4, "week": 7}
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def row_times(request: TableRequest) -> Times | None:
    """By the table's dates, or by its years and any months, quarters or weeks within them."""
    parts, roles = request.parts, request.times
    if (j := _time_column(request)) is None:
        return None
    (times,) = parts.each(lambda part, kept: part.times(j)[kept])
    for k in roles if roles[j] == YEARS else ():
        if (unit := cycle(request, k)) and request.source.content(k) == NUMBERS:
            (counts,) = parts.each(lambda part, kept: part.numbers([k])[kept, 0])  # noqa: B023
            return times + ((counts - 1) * _DAYS[unit] * 86_400).astype("timedelta64[s]")
    return times


def times_if_cheap(request: TableRequest) -> Times | None:
    """Losses need no dates to be read, so none that are ambiguous or very many stop or slow it."""
    if request.parts.lazy or request.use.argument or _time_column(request) is None:
        return None
    if (rows := sum(request.parts.sizes)) <= MAX_DATED_ROWS:
        with suppress(TableError):
            return row_times(request)
    return np.broadcast_to(np.datetime64("NaT", "us"), rows)


def _time_column(request: TableRequest) -> int | None:
    timed = [(what != DATES, j) for j, what in request.times.items() if what != PERIODS]
    return min(timed)[1] if timed else None


def time_order(request: TableRequest, times: Times | None) -> Rows:
    """The rows from the earliest on. Prices need each row to have a time of its own."""
    parts, j = request.parts, _time_column(request)
    if times is None or j is None:
        is_reversed = request.options.values == "prices" and _is_newest_first(request)
        return np.arange(sum(parts.sizes))[:: -1 if is_reversed else 1]
    order = np.argsort(times, kind="stable")
    repeats = order[1:][times[order][1:] == times[order][:-1]]
    if request.times[j] == YEARS and len(repeats):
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


def _is_newest_first(request: TableRequest) -> bool:
    """By the years in a column of dates that cannot be read. It stops if those do not tell."""
    source = request.source
    for j in (j for j in range(source.labels.size) if source.content(j) == TEXT):
        cells = source.cells(j, source.probe)
        years = [int(found[0]) for cell in cells if (found := _YEAR.search(str(cell)))]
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


def falls(
    request: TableRequest, prices: Matrix, titles: list[str], rows: Rows | None = None
) -> Matrix:
    """Each price's relative fall from the one before. `rows` are where they stand in the table."""
    for row, k in np.argwhere(prices <= 0)[:1].tolist():
        raise OutOfRangeError(
            f"$name is {prices[row, k]:.15g}$where, but prices must be positive. If that stands "
            "for no price, pass $missing.",
            name=titles[k],
            where="" if rows is None else sentence(" on ", request.parts.place(int(rows[row]))),
            missing=setting("missing", f"{prices[row, k]:.15g}"),
        )
    return 1 - prices[1:] / prices[:-1]
