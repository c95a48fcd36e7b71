"""Which columns of numbers are no risks.

A column is left out only where its values show what it is, most often with its name. A name alone,
or values that a risk could have too, make it doubtful.
"""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gridcop._data.cells.periods import SERIALS, are_serials, is_steady
from gridcop._data.excerpt import RUN, Excerpt, Rows, Vector
from gridcop._data.related_columns import relations, total_column, twins
from gridcop._data.sources import DATES
from gridcop._inputs.naming import listed, sentence

YEARS, PERIODS, ROW_NUMBERS = "years", "periods", "row numbers"
TIMES = (DATES, YEARS, PERIODS)
IDENTIFIERS, TOTAL, SUBTOTAL = "identifiers", "the total of the others", "a subtotal"

_FEWEST = 8  # rows, so that chance does not make a pattern
_RECENT_SERIALS = (25_569, 54_789)  # 1970 to 2050
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+|\d+|#")  # also those of PolicyID
_UNIT = re.compile(r"\s*[(\[].*[)\]]\s*$")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_DATE_WORDS = _words("date datum datetime timestamp dt")
_TIME_WORDS = _DATE_WORDS | _words("year yr jahr quarter qtr month monat week day time period")
_ROW_WORDS = _words("row scenario simulation sim trial iteration sample index obs unnamed")
_ID_WORDS = _words("id key code ref no nr num number nummer #")
_ID_NOUNS = _words("policy contract account event zip postcode")
_TOTAL_WORDS = _words("total totals subtotal sum all overall aggregate combined gesamt summe")
_CHANCE_WORDS = _words("probability prob weight rate frequency freq share pct percent likelihood")
_COUNT_WORDS = _words("count counts deaths fatalities injured injuries age days")
_TERM_WORDS = _words("limit deductible retention attachment premium exposure tiv ratio")
_TERM_WORDS |= _words("gwp nwp gep nep budget forecast revenue turnover")
_BASIS_WORDS = _words("gross net paid incurred adjusted unadjusted nominal real insured economic")
_BASIS_WORDS |= _words("eur usd gbp chf jpy")


class Doubt(NamedTuple):
    """`text` follows the column's name. A step function may have no use for some kinds."""

    kind: Literal["identifier", "sum", "twin", "attribute", "flag", "chances"]
    text: str


class Roles(NamedTuple):
    """By column: what it holds if it is certainly no risk, or else why it may be none."""

    others: dict[int, str]
    doubts: dict[int, Doubt]


class _Values:
    """One column of an excerpt, with its name as words."""

    def __init__(self, name: str | None, excerpt: Excerpt, j: int) -> None:
        present = np.isfinite(column := excerpt.rows[:, j])
        self.values: Vector = column[present]
        self.positions: Rows = excerpt.positions[present]
        self.n, self.sum = excerpt.n - int(excerpt.gaps[j]), float(excerpt.sums[j])
        self.low, self.high = min(excerpt.ends[j], default=0), max(excerpt.ends[j], default=0)
        self.words = [word.lower() for word in _WORD.findall(_UNIT.sub("", name or ""))]
        # "Loss per week" and "Paid to date" are amounts.
        is_amount = len(self.words) > 1 and self.words[-2] in ("per", "to", "of", "by")
        self.noun = "" if is_amount or not self.words else self.words[-1]
        if self.words[:1] in (["date"], ["year"]) and self.words[1:2] == ["of"]:
            self.noun = self.words[0]
        self.whole = bool(len(self.values)) and not (self.values % 1).any()

    def within(self, span: tuple[int, int]) -> bool:
        return span[0] <= self.low and self.high <= span[1]

    @cached_property
    def distinct(self) -> int:
        return len(np.unique(self.values))

    @cached_property
    def ordered(self) -> bool:
        rises, falls = (self.values[1:] > self.values[:-1]), (self.values[1:] < self.values[:-1])
        return bool(rises.any() != falls.any())

    @cached_property
    def steady(self) -> bool:
        return (
            len(self.values) >= _FEWEST and self.ordered and is_steady(self.values, self.positions)
        )

    @cached_property
    def size(self) -> float:
        """Of a usual value that is not zero."""
        return float(np.median(np.abs(self.values[self.values != 0]))) if self.values.any() else 0.0

    @cached_property
    def counts(self) -> bool:
        """Whether it holds the whole numbers of a range once each, but for a few, in any order."""
        exact = self.high - self.low < self.n * 1.1 and self.distinct == len(self.values)
        return self.whole and exact and self.n >= (5 if self.ordered else _FEWEST + 4)

    @cached_property
    def is_made_up(self) -> bool:
        """Whether it mostly moves in one step, as a column that is made by counting does."""
        steps = np.diff(self.values[:RUN])
        return len(steps) > 0 and np.mean((steps == np.median(steps)) & (steps != 0)) > 1 / 2

    @cached_property
    def digits(self) -> int:
        """How many digits all its values have, or 0 if they differ or are not whole."""
        same = self.whole and self.low > 0 and len(f"{self.low:.0f}") == len(f"{self.high:.0f}")
        return len(f"{self.low:.0f}") * same

    @cached_property
    def is_flat(self) -> bool:
        """Whether its values fill their range, with no tail. Amounts thin out at an end."""
        return len(self.values) >= _FEWEST + 4 and np.ptp(self.values) < 4.2 * self.values.std()

    @cached_property
    def calendar(self) -> str | None:
        """What its values can be: years such as 2024, or dates such as 202401 and 20240131."""
        if self.within((1900, 2199)) and len(self.values):
            return YEARS if self.whole or self.steady else None
        is_days = self.within((19_000_101, 21_991_231))
        if not self.whole or not (is_days or self.within((190_001, 219_912))):
            return None
        months, days = (
            (self.values // 100 % 100, self.values % 100) if is_days else (self.values % 100, 1)
        )
        return (
            DATES if np.all((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)) else None
        )

    @cached_property
    def is_flag(self) -> bool:
        return self.whole and (self.low, self.high) == (0, 1)


def is_time_name(name: str) -> bool:
    return bool(_TIME_WORDS & _words_of(name))


def time_role(name: str | None, excerpt: Excerpt) -> str | None:
    """What a single column of numbers holds, if that is certainly times."""
    role = _label_role(_Values(name, excerpt, 0), leads=True, beside_data=True)
    return role if role in TIMES else None


def find_roles(names: Sequence[str | None], titles: Sequence[str], excerpt: Excerpt) -> Roles:
    """`titles` are what a message calls the columns."""
    with np.errstate(all="ignore"):
        columns = [_Values(name, excerpt, j) for j, name in enumerate(names)]
        # Quantiles and made-up examples are in order too, but then so is every column.
        data = (not (c.ordered or c.is_made_up) and c.low < c.high for c in columns)
        beside_data = any(data)
        roles = (_label_role(c, j == 0, beside_data) for j, c in enumerate(columns))
        others = {j: role for j, role in enumerate(roles) if role}
        rest = [j for j in range(len(columns)) if j not in others]
        sums = find_sums(names, titles, excerpt, rest)
        others |= sums.others
        if not sums.others and others and (j := total_column(excerpt.rows)) is not None:
            others[j] = TOTAL  # of every column, even the years
        amounts = [j for j in rest if j not in others and j not in sums.doubts]
        states = sum(name is not None and len(name) == 2 and name.isupper() for name in names) > 2
        doubts = dict(sums.doubts)
        beside = _Neighbours([columns[j] for j in amounts])
        for j in amounts:
            named = not (states and len(names[j] or "") == 2)  # ID is Idaho, and NO is Norway
            if doubt := _doubt(columns[j], named, beside):
                doubts[j] = doubt
        amounts = [j for j in amounts if j not in doubts]
        doubts |= _derived(columns, titles, excerpt, amounts)
    return Roles(others, dict(sorted(doubts.items())))


def _label_role(column: _Values, leads: bool, beside_data: bool) -> str | None:
    """What a column holds, if it certainly names or dates the rows."""
    noun, alone = column.noun, len(column.words) == 1
    timed = noun in _TIME_WORDS
    if column.calendar and (timed or (beside_data and column.steady)):
        return column.calendar
    may_be_days = column.within(SERIALS) and noun in _DATE_WORDS | {"day", "week", "month"}
    if may_be_days and (column.steady or (column.whole and (alone or noun in _DATE_WORDS))):
        return DATES
    if not column.whole or column.low < 0:
        return None
    are_days = beside_data and column.steady and are_serials(first := column.values[:RUN])
    if are_days and (leads or len(np.unique(np.diff(first))) <= _FEWEST / 2):
        return DATES
    dense = column.high - column.low < max(min(4 * column.n, 366), 2 * column.distinct)
    if timed and (column.steady or column.counts or (alone and dense and column.low > 0)):
        return PERIODS
    numbers_rows = noun in _ROW_WORDS or column.words[:1] == ["unnamed"]
    if noun in _ID_WORDS | _ID_NOUNS and (column.counts or column.steady):
        return IDENTIFIERS
    if (column.counts and (beside_data or numbers_rows)) or (numbers_rows and column.steady):
        return ROW_NUMBERS
    agrees = column.digits > 3 and column.distinct > 1 and column.is_flat
    return IDENTIFIERS if noun in _ID_WORDS | _ID_NOUNS and agrees else None


def find_sums(
    names: Sequence[str | None], titles: Sequence[str], excerpt: Excerpt, among: list[int]
) -> Roles:
    """The totals and subtotals among these columns."""
    rows = np.vstack([excerpt.rows, excerpt.large[:RUN], excerpt.sums / max(excerpt.n, 1)])
    rows = rows[: None if excerpt.n > len(excerpt.rows) else -1, among]
    found = {relation.column: relation for relation in relations(rows)}
    filled = np.flatnonzero(np.nan_to_num(rows).any(axis=0)).tolist()
    leaves = [k for k in filled if k not in found]
    total = total_column(rows)
    if total is None:
        total = next((k for k, one in found.items() if one.is_sum and one.parts == leaves), None)
    named = [k for k, j in enumerate(among) if _names_total(names[j])]
    if total is None and len(named) == 1 and len(filled) == 2 and len(rows) >= _FEWEST:
        total = named[0] if np.array_equal(*np.nan_to_num(rows[:, filled]).T) else None
    if total is not None:
        found.pop(total, None)
        # Among amounts of both signs, any one is as much the rest's total as another.
        signed = (rows < 0).mean() > 0.1 and total not in (*named, len(among) - 1)
        if not signed and (total in named or "gross" not in _words_of(names[among[total]])):
            subtotals = {among[k]: SUBTOTAL for k, one in found.items() if one.is_sum}
            if not any(total in one.parts for one in found.values()):
                return Roles({**subtotals, among[total]: TOTAL}, {})
        return Roles({}, {among[total]: Doubt("sum", "is the sum of the other columns")})
    doubts = {}
    for k, one in found.items():
        parts = listed([titles[among[part]] for part in one.parts])
        doubts[among[k]] = (
            Doubt("sum", sentence("is the sum of ", parts, ", and would count them twice"))
            if one.is_sum
            else Doubt("twin", sentence("follows exactly from ", parts))
        )
    return Roles({}, doubts)


def _names_total(name: str | None) -> bool:
    return bool(_TOTAL_WORDS & _words_of(name))


def _words_of(name: str | None) -> set[str]:
    return {word.lower() for word in _WORD.findall(name or "")}


class _Neighbours:
    """What the columns that may be risks are like. A column is doubted for standing apart."""

    def __init__(self, columns: list[_Values]) -> None:
        self.columns = columns

    @cached_property
    def has_amounts(self) -> bool:
        """Whether some hold more than small counts."""
        return any(
            column.values.any() and (not column.whole or column.size > 10)
            for column in self.columns
        )

    @cached_property
    def has_varied(self) -> bool:
        return any(
            2 * column.distinct > np.count_nonzero(column.values) > 1 for column in self.columns
        )

    @cached_property
    def has_unordered(self) -> bool:
        return not all(column.ordered or column.is_made_up for column in self.columns)

    @cached_property
    def largest_size(self) -> float:
        return max(column.size for column in self.columns)

    def resemble(self, one: _Values) -> bool:
        """Whether the others are whole amounts, and some of about the same size."""
        others = (c for c in self.columns if c is not one and c.whole and c.size > 0)
        return any(
            abs(np.log(one.size / c.size)) < np.log(30 if c.is_flat or one.n < 3 * _FEWEST else 10)
            for c in others
        )


def _doubt(column: _Values, named: bool, beside: _Neighbours) -> Doubt | None:
    values, noun, several = column.values, column.noun if named else "", len(beside.columns) > 1
    if not values.any() or not several:
        return None
    if column.is_flag:
        return Doubt("flag", "holds only 0 and 1, like a flag") if beside.has_amounts else None
    if column.within((0, 1)):
        if abs(column.sum - 1) < (0.02 if noun in _CHANCE_WORDS else 1e-4) and column.n >= _FEWEST:
            text = "adds up to 1, like the probabilities of the rows, which are taken as equal"
            return Doubt("chances", text)
        if noun in _CHANCE_WORDS and beside.largest_size > 10:
            return Doubt("chances", "is named like a probability or a rate, and lies from 0 to 1")
    if noun.removesuffix("s") in _TERM_WORDS or column.words[-2:] == ["sum", "insured"]:
        return Doubt("attribute", "is named like a term or a measure of the business, not a loss")
    if column.words[:2] == ["of", "which"] or column.words[:1] in (["thereof"], ["davon"]):
        return Doubt("sum", "is named like a part of another column")
    if column.within(SERIALS) and noun in _DATE_WORDS:
        return Doubt("identifier", "may hold dates")
    if not column.whole or column.low < 0:
        return None
    counted = (
        noun in _COUNT_WORDS
        or column.words[:1] == ["days"]
        or column.words[:2] in (["number", "of"], ["no", "of"])
    )
    if counted and beside.has_amounts:
        return Doubt("attribute", "is named like a count, and holds whole numbers")
    labels = noun in _ID_WORDS or (noun in _TIME_WORDS | _ROW_WORDS and len(column.words) == 1)
    if labels and (column.low > 0 or column.ordered):
        return Doubt("identifier", "is named like an identifier or a time, and holds whole numbers")
    return _doubt_of_whole_numbers(column, beside) if len(values) >= _FEWEST + 4 else None


def _doubt_of_whole_numbers(column: _Values, beside: _Neighbours) -> Doubt | None:
    values, distinct = column.values, column.distinct
    if column.calendar == DATES or (
        column.within((1950, 2040)) and distinct > 1 and column.is_flat
    ):
        return Doubt("identifier", f"may hold {column.calendar}")
    if column.steady and are_serials(values[:RUN]) and beside.has_unordered:
        return Doubt("identifier", "may hold dates")
    if column.steady and beside.has_unordered and column.high - column.low < 10 * column.n:
        return Doubt("identifier", "rises or falls steadily, like the numbers of the rows")
    if 3 * distinct <= len(values) and distinct <= 30 and beside.has_varied:
        is_round = column.size >= 100 and not (values % 50).any()
        if is_round and np.mean(values == 0) < 1 / 2:
            count = f"{distinct} round values" if distinct > 1 else "one round value"
            return Doubt("attribute", f"takes only {count}, like a limit or a deductible")
        if column.low > 0 and distinct > 1 and 20 * column.high < beside.largest_size:
            return Doubt("attribute", f"takes only {distinct} small values, like a code or a count")
    if column.digits > 4 and column.is_flat and (values % 10).any() and not beside.resemble(column):
        if column.within(_RECENT_SERIALS):
            return Doubt("identifier", "may hold dates")
        if column.digits > 5 or column.high < 1.25 * column.low:
            return Doubt("identifier", f"holds whole numbers of {column.digits} digits, like codes")
    return None


def _derived(
    columns: list[_Values], titles: Sequence[str], excerpt: Excerpt, among: list[int]
) -> dict[int, Doubt]:
    """The columns that repeat others, though they are no exact sum of them."""
    rows, doubts = np.nan_to_num(excerpt.rows[:RUN, among]), {}
    words = [frozenset(columns[j].words) for j in among]
    if len(among) < 2 or len(rows) < _FEWEST:
        return {}
    based = np.array([not _BASIS_WORDS.isdisjoint(one) for one in words])
    for i, k in twins(rows, based):
        differences = words[i] ^ words[k]  # of "line 1" and "line 2", or "Cost" and "Cost USD"
        related = words[i] & words[k] and any(
            len(word) > 1 and word.isalpha() for word in differences
        )
        text = sentence("looks like ", titles[among[i]], " again, on another basis")
        doubts[among[k]] = Doubt("sum" if based[i] or based[k] or related else "twin", text)
    totals = rows.sum(axis=1)
    for k, j in enumerate(among):
        column, rest = rows[:, k], totals - rows[:, k]
        if words[k] & _TOTAL_WORDS and rest.any():
            some = rest != 0
            ratios = column[some] / rest[some]
            most = 3 if words[k] <= _TOTAL_WORDS else 1.2  # "Total loss" may be a risk
            if np.mean((ratios > 0.95) & (ratios < most)) > 0.9 and some.sum() >= _FEWEST:
                doubts[j] = Doubt(
                    "sum", "is named like a total, and is about the sum of the others"
                )
        elif np.mean(rises := np.diff(column) >= 0) > 0.7 and columns[j].distinct >= _FEWEST:
            # It may start again in each year, which shows as a fall.
            rises &= column[:-1] != 0
            steps, added = np.diff(column)[rises, None], np.c_[rows, rest][1:][rises]
            close = np.isclose(steps, added, rtol=1e-3, atol=1e-4 * column.max())[steps[:, 0] > 0]
            if len(close) >= _FEWEST and (np.delete(close, k, axis=1).mean(axis=0) > 0.85).any():
                doubts[j] = Doubt("sum", "is a running total")
    return doubts
