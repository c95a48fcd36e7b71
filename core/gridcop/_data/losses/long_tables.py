"""Tables with one row an event or a claim, summed into one row a period and one column a risk."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gridcop._data.cells.grid import DATES, NUMBERS, Rows
from gridcop._data.cells.numerals import folded, is_gap, label
from gridcop._data.losses.parts import KeptRows
from gridcop._data.losses.request import TableRequest
from gridcop._data.losses.roles import YEARS
from gridcop._data.losses.row_times import UNITS, Times, unit_within_year
from gridcop._data.losses.sources import Source
from gridcop._data.messages import option, setting
from gridcop.errors import OptionError, OutOfRangeError, TableError
from gridcop.kernels.compiling import Matrix
from gridcop.limits import MAX_PERIOD_VALUES

_MANY_DAYS = 7  # a span that usually has rows on so many days is empty by chance once in 1,000
_MATERIAL_SHARE = 0.05  # of all the table's rows
_FEWEST_DAYS = 20  # without a weekend, to show that only working days count


class PeriodRule(NamedTuple):
    """How a row's period is known. `title` is what a note calls one.

    `column` holds "times", whole "numbers" or "names". Times fall into periods of `months`, or
    else of their own length. Numbers may count the periods within the years of column `years`.
    """

    title: str
    column: int
    holds: str
    months: int = 0
    years: int | None = None

    @property
    def columns(self) -> tuple[int, int | None]:
        return self.column, self.years


class _Sums(NamedTuple):
    """One entry for each period and risk that has a row. `days` are the distinct dates, if any."""

    keys: np.ndarray
    risks: np.ndarray
    amounts: Matrix
    days: Times


class _Pivot(NamedTuple):
    """`is_summed` says whether any period had several rows of one risk."""

    values: Matrix
    risks: list[str] | None
    note: str
    is_summed: bool
    times: Times | None


def find_period(request: TableRequest) -> PeriodRule:
    """Read the option `period`: a column, a unit, or a column of dates and then a unit."""
    source, words = request.source, request.option_as_list(request.options.period)
    unit = str(words[-1]).lower() if words else ""
    if len(words) not in (1, 1 + (unit in UNITS)):
        text = "$option must be a column, or $choices, or a column and then one of those."
        raise OptionError(text, option="period", choices=UNITS)
    if len(words) == 2:
        return PeriodRule(unit, source.find(words[0], "period"), "times", UNITS[unit])
    dates, years = (
        [j for j, what in request.time_columns.items() if what == role] for role in (DATES, YEARS)
    )
    if unit not in UNITS or request.has_column(unit):
        j = source.find(words[0], "period")
        holds = "times" if j in dates else "numbers" if source.content(j) == NUMBERS else "names"
        unit = unit_within_year(request, j) or ""
        if holds == "times" or not unit or not (years or dates):
            return PeriodRule(f"value of {request.title(j)}", j, holds)
        if len(years) == 1 and unit in UNITS and holds == "numbers":
            return PeriodRule(unit, j, holds, UNITS[unit], years[0])
        if unit not in UNITS or not dates:
            text = "$name starts again in each year, so it would mix the years. Add a column that "
            raise TableError(f"{text}tells them apart.", name=request.labels.name(j))
    if len(dates) == 1:
        return PeriodRule(unit, dates[0], "times", UNITS[unit])
    if not dates and len(years) == 1 and unit == "year":
        return PeriodRule(unit, years[0], "numbers")
    if dates:
        text = "the table has several columns of dates: $dates. Say which, as in $setting."
        example = "period", [request.label(dates[0]), unit]
        raise TableError(text, dates=request.titles(dates), setting=example)
    text = "$setting needs a column of dates, and none was found. Name it first, as in $example."
    raise TableError(text, setting=("period", unit), example=setting("period", ["Date", unit]))


def summed_period(request: TableRequest, period: PeriodRule) -> str:
    """What one row is once the table is summed, such as a "year"."""
    name = folded(request.source.name(period.column) or "")
    return name if name in UNITS and period.holds != "times" else period.title


def pivot(request: TableRequest, amounts: list[int], period: PeriodRule) -> _Pivot:
    """Sum the rows of each period and risk. Of prices, a period has its last one, or a gap."""
    parts, risk, count = request.parts, request.risk, request.options.periods
    if risk is not None and len(amounts) > 1:
        text = "With $option, $columns must name one column of amounts."
        raise OptionError(text, option="risk", columns=option("columns"))
    are_prices, are_zero = request.options.values == "prices", request.options.blanks == "zero"
    pieces = parts.each(partial(_sum_part, amounts, period, risk, are_zero, are_prices))
    for start, piece in zip(np.cumsum([0, *parts.sizes]), pieces, strict=False):
        if not isinstance(piece, _Sums):
            raise TableError(
                "$name has no value on $row, so that row belongs nowhere. Fill it in, or remove "
                "the row.",
                name=parts.head.labels.name(piece[1]),
                row=parts.place(int(start + piece[0])),
            )
    keys, names, sums, days = (np.concatenate(field) for field in zip(*pieces, strict=True))
    if count is None and period.holds == "times" and period.months and not are_prices:
        _refuse_partial_periods(request, days, period)
    keys, rows = np.unique(keys, return_inverse=True)
    risks, columns = _risks(names)
    places, span = (np.arange(len(keys)), len(keys)) if are_prices else _period_index(keys, period)
    if count is not None and count < len(keys):
        text = f"$option is {count:,}, but the rows fall into {len(keys):,} periods."
        raise OutOfRangeError(text, option="periods")
    if count is not None and count < span:
        places = np.arange(len(keys))
    shape = count or span, len(risks) * len(amounts)
    if shape[0] * shape[1] > MAX_PERIOD_VALUES:
        raise OutOfRangeError(
            f"$option gives {shape[0]:,} periods of {shape[1]:,} risks, past the limit of "
            f"{MAX_PERIOD_VALUES:,} values. Check that it names the right column.",
            option="period",
        )
    values = np.full(shape, np.nan if are_prices else 0.0)
    at = places[rows][:, None], columns[:, None] + np.arange(len(amounts))
    if are_prices:
        values[at] = sums
    else:
        np.add.at(values, at, sums)
    note = f"One row is one {period.title}: {shape[0]:,} in all"
    if count is None and period.holds != "names":
        note += f", from {_period_name(keys[0], period)} to {_period_name(keys[-1], period)}"
    if empty := shape[0] - len(keys):
        note += f". Of these, {empty:,} have no row, and count as zero"
    times = _starts(keys, places, period) if shape[0] == places[-1] + 1 else None
    is_summed = len(sums) < sum(parts.sizes)
    return _Pivot(values, None if risk is None else risks, f"{note}.", is_summed, times)


def _refuse_partial_periods(request: TableRequest, days: Times, period: PeriodRule) -> None:
    """Stop if the first or last period lacks a stretch in which the others have many rows."""
    days = np.unique(days)
    months = days.astype("datetime64[M]")
    numbers, within = np.divmod(months.astype(np.int64), period.months)
    if not 1 < (span := int(np.ptp(numbers)) + 1) <= len(days):
        return
    places = numbers - numbers[0]
    ages = 31 * within + (days - months).astype(np.int64)
    sizes = np.bincount(places)
    is_regular = span > 3 and sizes[1] > 2 and not np.ptp(sizes[1:-1])  # such as a row a month
    for end, side, lacks in ((0, "starts", ages < ages[0]), (-1, "ends", ages > ages[-1])):
        missed = np.delete(np.bincount(places[lacks], minlength=span), end)
        many = 1 if is_regular and sizes[end] < sizes[1] else _MANY_DAYS
        if np.median(missed) >= max(many, _MATERIAL_SHARE * len(days)):
            raise TableError(
                f"the table {side} on {days[end]}, so it covers only part of "
                f"{_period_name(numbers[end], period)}. Remove the rows of that "
                f"{period.title}. To count it as a whole one, pass $advice.",
                advice=request.advice("periods", span),
            )


def _starts(keys: np.ndarray, places: Rows, period: PeriodRule) -> Times | None:
    """When each period starts. One without a row lies evenly between those that have one."""
    if not period.months and period.holds != "times":
        return None
    steps = np.interp(np.arange(places[-1] + 1), places, keys.astype(np.int64)).round()
    unit = f"{period.months}M" if period.months else "D"
    return steps.astype(np.int64).astype(f"datetime64[{unit}]").astype("datetime64[us]")


def _sum_part(
    amounts: list[int],
    period: PeriodRule,
    risk: int | None,
    blanks_are_zero: bool,
    are_prices: bool,
    part: Source,
    kept: KeptRows,
) -> _Sums | tuple[int, int]:
    """The part's sums, or else the first row and column that lack a period or a risk."""
    values, keys = part.numbers(amounts)[kept], _keys(part, period)[kept]
    names = np.full(len(keys), "0") if risk is None else _names(part, risk)[kept]
    for column, lacking in ((period.column, _missing_keys(keys)), (risk, names == "")):
        if lacking.any():
            return int(lacking.argmax()), column or 0
    if are_prices:
        order = np.argsort(keys, kind="stable")
        values, keys, names = values[order], keys[order], names[order]
    days = np.empty(0, "datetime64[D]")
    if period.holds == "times" and period.months:
        days = np.unique(keys.astype("datetime64[D]"))
        keys = keys.astype("datetime64[M]").astype(np.int64) // period.months
    elif period.holds == "times":
        keys = keys.astype("datetime64[D]")
    (keys, rows), (names, columns) = (np.unique(x, return_inverse=True) for x in (keys, names))
    cells, groups = np.unique(rows * len(names) + columns, return_inverse=True)
    sums = np.zeros((len(cells), len(amounts)))
    if are_prices:
        np.maximum.at(last := np.zeros(len(cells), np.intp), groups, np.arange(len(groups)))
        sums = values[last]
    else:
        np.add.at(sums, groups, np.nan_to_num(values) if blanks_are_zero else values)
    width = max(len(names), 1)
    return _Sums(keys[cells // width], names[cells % width], sums, days)


def _keys(part: Source, period: PeriodRule) -> np.ndarray:
    """Each row's time, or the number or the name of its period."""
    if period.holds != "numbers":
        return part.times(period.column) if period.holds == "times" else _names(part, period.column)
    keys = part.numbers([period.column])[:, 0]
    if period.years is None:
        return keys
    return (part.numbers([period.years])[:, 0] - 1970) * (12 // period.months) + keys - 1


def _missing_keys(keys: np.ndarray) -> Any:
    return keys == "" if keys.dtype.kind == "U" else keys != keys


def _names(part: Source, column: int) -> np.ndarray:
    cells = part.cells(column, np.arange(part.size))
    whole = {c: int(c) if isinstance(c, float) and c.is_integer() else c for c in set(cells)}
    names = {cell: label(value) for cell, value in whole.items()}
    # "NA" may well be North America.
    names = {c: "" if is_gap(name) and name != "NA" else name for c, name in names.items()}
    return np.array([names[cell] for cell in cells], str)


def _risks(names: np.ndarray) -> tuple[list[str], Rows]:
    """The risks in alphabetical order, whatever their case, and the position of each name."""
    spellings, codes = np.unique(names, return_inverse=True)
    _, first, merged = np.unique([*map(folded, spellings)], return_index=True, return_inverse=True)
    return spellings[first].tolist(), merged[codes]


def _period_index(keys: np.ndarray, period: PeriodRule) -> tuple[Rows, int]:
    """The number of each period from the first on, and how many that makes."""
    if period.holds == "names":
        return np.arange(len(keys)), len(keys)
    if keys.dtype.kind == "M":
        months = keys.astype("datetime64[M]")
        is_end = (keys + 1).astype("datetime64[M]") != months
        if is_end.all() or len(set((keys - months).tolist())) == 1:
            steps = months.astype(np.int64)
        elif len(keys) >= _FEWEST_DAYS and np.is_busday(keys).all():
            steps = np.busday_count(keys[0], keys)
        else:
            steps = keys.astype(np.int64)
        places = (steps - steps[0]) // max(np.gcd.reduce(steps - steps[0]), 1)
    elif (keys % 1).any():
        text = "$option must name a column of whole numbers, dates or names, but it holds $value."
        raise TableError(text, option="period", value=float(keys[(keys % 1).argmax()]))
    else:
        places = np.minimum(keys - keys[0], 2**62).astype(np.intp)
    return places, int(places[-1]) + 1


def _period_name(key: Any, period: PeriodRule) -> str:
    if not period.months:
        return str(key) if period.holds == "times" else f"{key:.0f}"
    month = str(np.datetime64(int(key) * period.months, "M"))
    quarter = f"{month[:-3]} Q{int(key) % 4 + 1}"
    return {12: month[:-3], 3: quarter, 1: month}[period.months]
