"""Which columns of numbers are not risks, but times, identifiers, totals or attributes.

A column is left out only if its values prove it, most often together with its name. A name alone,
or values that a risk could have too, only make it doubtful.
"""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gridcop._data.cells.dates import SERIALS, are_serials, is_steady
from gridcop._data.cells.grid import DATES, Rows
from gridcop._data.cells.profiles import RUN_ROWS, Profile
from gridcop._data.losses.related_columns import duplicates, relations, total_column
from gridcop._data.messages import listed, sentence
from gridcop.kernels.compiling import Vector

YEARS, PERIODS, ROW_NUMBERS = "years", "periods", "row numbers"
TIMES = (DATES, YEARS, PERIODS)
IDENTIFIERS, TOTAL, SUBTOTAL = "identifiers", "the total of the others", "a subtotal"

_FEWEST = 8  # rows, so that chance does not make a pattern
_RECENT_SERIALS = (25_569, 54_789)  # 1970 to 2050
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+|\d+|#")  # also splits "PolicyID"
_UNIT = re.compile(r"\s*[(\[].*[)\]]\s*$")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words in the names of columns.
_DATE_WORDS = _words("date datum datetime timestamp dt")
_TIME_WORDS = _DATE_WORDS | _words("year yr jahr quarter qtr month monat week day time period")
_ROW_WORDS = _words("row scenario simulation sim trial iteration sample index obs unnamed")
_ID_WORDS = _words("id key code ref no nr num number nummer #")
_ID_NOUNS = _words("policy contract account event zip postcode")
_TOTAL_WORDS = _words("total totals subtotal sum all overall aggregate combined gesamt summe")
_PROBABILITY_WORDS = _words(
    "probability prob weight rate frequency freq share pct percent likelihood"
)
_COUNT_WORDS = _words("count counts deaths fatalities injured injuries age days")
_TERM_WORDS = _words("limit deductible retention attachment premium exposure tiv ratio")
_TERM_WORDS |= _words("gwp nwp gep nep budget forecast revenue turnover")
_BASIS_WORDS = _words("gross net paid incurred adjusted unadjusted nominal real insured economic")
_BASIS_WORDS |= _words("eur usd gbp chf jpy")


class ColumnDoubt(NamedTuple):
    """Why a column may not be a risk. `text` follows its name. A `Purpose` may waive a `kind`."""

    kind: Literal["identifier", "sum", "duplicate", "attribute", "flag", "probability"]
    text: str


class Roles(NamedTuple):
    """By column: what it holds if it is certainly not a risk, or else why that is in doubt."""

    non_risks: dict[int, str]
    doubts: dict[int, ColumnDoubt]


class _NumberColumn:
    """One column of a profile. `words` are those of its name, and `noun` is the main one."""

    def __init__(self, name: str | None, profile: Profile, j: int) -> None:
        present = np.isfinite(column := profile.rows[:, j])
        self.values: Vector = column[present]
        self.positions: Rows = profile.positions[present]
        self.n, self.sum = profile.n - int(profile.gaps[j]), float(profile.sums[j])
        self.low, self.high = min(profile.ends[j], default=0), max(profile.ends[j], default=0)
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
        later, earlier = self.values[1:], self.values[:-1]
        return bool((later > earlier).any() != (later < earlier).any())

    @cached_property
    def steady(self) -> bool:
        return (
            len(self.values) >= _FEWEST and self.ordered and is_steady(self.values, self.positions)
        )

    @cached_property
    def median_size(self) -> float:
        """The median size of the values that are not zero."""
        return float(np.median(np.abs(self.values[self.values != 0]))) if self.values.any() else 0.0

    @cached_property
    def is_counter(self) -> bool:
        """Whether it holds the whole numbers of a range once each, but for a few, in any order."""
        exact = self.high - self.low < self.n * 1.1 and self.distinct == len(self.values)
        return self.whole and exact and self.n >= (5 if self.ordered else _FEWEST + 4)

    @cached_property
    def has_one_step(self) -> bool:
        """Whether it mostly moves in one step, as a column that is made by counting does."""
        steps = np.diff(self.values[:RUN_ROWS])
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
        months = (self.values // 100 if is_days else self.values) % 100
        days = self.values % 100 if is_days else 1
        is_valid = (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)
        return DATES if is_valid.all() else None

    @cached_property
    def is_flag(self) -> bool:
        return self.whole and (self.low, self.high) == (0, 1)


def is_time_name(name: str) -> bool:
    return bool(_TIME_WORDS & _words_in(name))


def _words_in(name: str | None) -> set[str]:
    return {word.lower() for word in _WORD.findall(name or "")}


def time_role(name: str | None, profile: Profile) -> str | None:
    """What a single column of numbers holds, if that is certainly times."""
    role = _label_role(_NumberColumn(name, profile, 0), is_first=True, any_unordered=True)
    return role if role in TIMES else None


def find_roles(names: Sequence[str | None], titles: Sequence[str], profile: Profile) -> Roles:
    """Judge each column of a profile. `titles` are what a message calls the columns."""
    with np.errstate(all="ignore"):
        columns = [_NumberColumn(name, profile, j) for j, name in enumerate(names)]
        # Quantiles and made-up examples are in order too, but then so is every column.
        any_unordered = any(not (c.ordered or c.has_one_step) and c.low < c.high for c in columns)
        roles = (_label_role(c, j == 0, any_unordered) for j, c in enumerate(columns))
        non_risks = {j: role for j, role in enumerate(roles) if role}
        rest = [j for j in range(len(columns)) if j not in non_risks]
        sums = find_sums(names, titles, profile, rest)
        non_risks |= sums.non_risks
        if not sums.non_risks and non_risks and (j := total_column(profile.rows)) is not None:
            non_risks[j] = TOTAL  # of every column, even the years
        amounts = [j for j in rest if j not in non_risks and j not in sums.doubts]
        # Among codes of states or countries, ID is Idaho and NO is Norway, and no identifier.
        are_codes = sum(len(name) == 2 and name.isupper() for name in filter(None, names)) > 2
        doubts = dict(sums.doubts)
        peers = _Peers([columns[j] for j in amounts])
        for j in amounts:
            named = not (are_codes and len(names[j] or "") == 2)
            if doubt := _column_doubt(columns[j], named, peers):
                doubts[j] = doubt
        amounts = [j for j in amounts if j not in doubts]
        doubts |= _duplicate_doubts(columns, titles, profile, amounts)
    return Roles(non_risks, dict(sorted(doubts.items())))


def _label_role(column: _NumberColumn, is_first: bool, any_unordered: bool) -> str | None:
    """What a column holds, if it certainly names or dates the rows.

    `any_unordered` says that some column of the table is in no order, as real losses are.
    """
    noun, alone = column.noun, len(column.words) == 1
    timed = noun in _TIME_WORDS
    if column.calendar and (timed or (any_unordered and column.steady)):
        return column.calendar
    may_be_days = column.within(SERIALS) and noun in _DATE_WORDS | {"day", "week", "month"}
    if may_be_days and (column.steady or (column.whole and (alone or noun in _DATE_WORDS))):
        return DATES
    if not column.whole or column.low < 0:
        return None
    are_days = any_unordered and column.steady and are_serials(first := column.values[:RUN_ROWS])
    if are_days and (is_first or len(np.unique(np.diff(first))) <= _FEWEST / 2):
        return DATES
    dense = column.high - column.low < max(min(4 * column.n, 366), 2 * column.distinct)
    if timed and (column.steady or column.is_counter or (alone and dense and column.low > 0)):
        return PERIODS
    numbers_rows = noun in _ROW_WORDS or column.words[:1] == ["unnamed"]
    if noun in _ID_WORDS | _ID_NOUNS and (column.is_counter or column.steady):
        return IDENTIFIERS
    if (column.is_counter and (any_unordered or numbers_rows)) or (numbers_rows and column.steady):
        return ROW_NUMBERS
    like_codes = column.digits > 3 and column.distinct > 1 and column.is_flat
    return IDENTIFIERS if noun in _ID_WORDS | _ID_NOUNS and like_codes else None


def find_sums(
    names: Sequence[str | None], titles: Sequence[str], profile: Profile, among: list[int]
) -> Roles:
    """The totals and subtotals among these columns."""
    rows = np.vstack([profile.rows, profile.large[:RUN_ROWS], profile.sums / max(profile.n, 1)])
    rows = rows[: None if profile.n > len(profile.rows) else -1, among]
    found = {relation.column: relation for relation in relations(rows)}
    filled = np.flatnonzero(np.nan_to_num(rows).any(axis=0)).tolist()
    leaves = [k for k in filled if k not in found]
    total = total_column(rows)
    if total is None:
        total = next((k for k, one in found.items() if one.is_sum and one.parts == leaves), None)
    named = [k for k, j in enumerate(among) if _TOTAL_WORDS & _words_in(names[j])]
    if total is None and len(named) == 1 and len(filled) == 2 and len(rows) >= _FEWEST:
        total = named[0] if np.array_equal(*np.nan_to_num(rows[:, filled]).T) else None
    if total is not None:
        found.pop(total, None)
        # Among amounts of both signs, any one is as much the rest's total as another.
        signed = (rows < 0).mean() > 0.1 and total not in (*named, len(among) - 1)
        if not signed and (total in named or "gross" not in _words_in(names[among[total]])):
            subtotals = {among[k]: SUBTOTAL for k, one in found.items() if one.is_sum}
            if not any(total in one.parts for one in found.values()):
                return Roles({**subtotals, among[total]: TOTAL}, {})
        return Roles({}, {among[total]: ColumnDoubt("sum", "is the sum of the other columns")})
    doubts = {}
    for k, one in found.items():
        parts = listed([titles[among[part]] for part in one.parts])
        doubts[among[k]] = (
            ColumnDoubt("sum", sentence("is the sum of ", parts, ", and would count them twice"))
            if one.is_sum
            else ColumnDoubt("duplicate", sentence("follows exactly from ", parts))
        )
    return Roles({}, doubts)


class _Peers:
    """What the columns that may be risks are like. One that differs from them is doubted."""

    def __init__(self, columns: list[_NumberColumn]) -> None:
        self.columns = columns

    @cached_property
    def has_amounts(self) -> bool:
        """Whether some hold more than small counts."""
        return any(c.values.any() and (not c.whole or c.median_size > 10) for c in self.columns)

    @cached_property
    def has_varied(self) -> bool:
        return any(2 * c.distinct > np.count_nonzero(c.values) > 1 for c in self.columns)

    @cached_property
    def has_unordered(self) -> bool:
        return not all(column.ordered or column.has_one_step for column in self.columns)

    @cached_property
    def largest_size(self) -> float:
        return max(column.median_size for column in self.columns)

    def resemble(self, one: _NumberColumn) -> bool:
        """Whether another column holds whole amounts of about the same size."""
        rest = (c for c in self.columns if c is not one and c.whole and c.median_size > 0)
        limits = ((c, 30 if c.is_flat or one.n < 3 * _FEWEST else 10) for c in rest)
        return any(abs(np.log(one.median_size / c.median_size)) < np.log(k) for c, k in limits)


def _column_doubt(column: _NumberColumn, named: bool, peers: _Peers) -> ColumnDoubt | None:
    """Why a column may not be a risk, by its own values and, if `named`, by its name."""
    values, noun, several = column.values, column.noun if named else "", len(peers.columns) > 1
    if not values.any() or not several:
        return None
    if column.is_flag:
        return ColumnDoubt("flag", "holds only 0 and 1, like a flag") if peers.has_amounts else None
    if column.within((0, 1)):
        tolerance = 0.02 if noun in _PROBABILITY_WORDS else 1e-4
        if abs(column.sum - 1) < tolerance and column.n >= _FEWEST:
            text = "adds up to 1, like the probabilities of the rows, which are taken as equal"
            return ColumnDoubt("probability", text)
        if noun in _PROBABILITY_WORDS and peers.largest_size > 10:
            text = "is named like a probability or a rate, and lies from 0 to 1"
            return ColumnDoubt("probability", text)
    if noun.removesuffix("s") in _TERM_WORDS or column.words[-2:] == ["sum", "insured"]:
        text = "is named like a term or a measure of the business, not a loss"
        return ColumnDoubt("attribute", text)
    if column.words[:2] == ["of", "which"] or column.words[:1] in (["thereof"], ["davon"]):
        return ColumnDoubt("sum", "is named like a part of another column")
    if column.within(SERIALS) and noun in _DATE_WORDS:
        return ColumnDoubt("identifier", "may hold dates")
    if not column.whole or column.low < 0:
        return None
    counted = noun in _COUNT_WORDS or column.words[:1] == ["days"]
    counted |= column.words[:2] in (["number", "of"], ["no", "of"])
    if counted and peers.has_amounts:
        return ColumnDoubt("attribute", "is named like a count, and holds whole numbers")
    labels = noun in _ID_WORDS or (noun in _TIME_WORDS | _ROW_WORDS and len(column.words) == 1)
    if labels and (column.low > 0 or column.ordered):
        text = "is named like an identifier or a time, and holds whole numbers"
        return ColumnDoubt("identifier", text)
    return _doubt_of_whole_numbers(column, peers) if len(values) >= _FEWEST + 4 else None


def _doubt_of_whole_numbers(column: _NumberColumn, peers: _Peers) -> ColumnDoubt | None:
    values, distinct = column.values, column.distinct
    like_years = column.within((1950, 2040)) and distinct > 1
    if column.calendar == DATES or (like_years and column.is_flat):
        return ColumnDoubt("identifier", f"may hold {column.calendar}")
    if column.steady and are_serials(values[:RUN_ROWS]) and peers.has_unordered:
        return ColumnDoubt("identifier", "may hold dates")
    if column.steady and peers.has_unordered and column.high - column.low < 10 * column.n:
        return ColumnDoubt("identifier", "rises or falls steadily, like the numbers of the rows")
    if 3 * distinct <= len(values) and distinct <= 30 and peers.has_varied:
        is_round = column.median_size >= 100 and not (values % 50).any()
        if is_round and np.mean(values == 0) < 1 / 2:
            count = f"{distinct} round values" if distinct > 1 else "one round value"
            return ColumnDoubt("attribute", f"takes only {count}, like a limit or a deductible")
        if column.low > 0 and distinct > 1 and 20 * column.high < peers.largest_size:
            text = f"takes only {distinct} small values, like a code or a count"
            return ColumnDoubt("attribute", text)
    if column.digits > 4 and column.is_flat and (values % 10).any() and not peers.resemble(column):
        if column.within(_RECENT_SERIALS):
            return ColumnDoubt("identifier", "may hold dates")
        if column.digits > 5 or column.high < 1.25 * column.low:
            text = f"holds whole numbers of {column.digits} digits, like codes"
            return ColumnDoubt("identifier", text)
    return None


def _duplicate_doubts(
    columns: list[_NumberColumn], titles: Sequence[str], profile: Profile, among: list[int]
) -> dict[int, ColumnDoubt]:
    """The columns that repeat others, though they are no exact sum of them."""
    rows, doubts = np.nan_to_num(profile.rows[:RUN_ROWS, among]), {}
    words = [frozenset(columns[j].words) for j in among]
    if len(among) < 2 or len(rows) < _FEWEST:
        return {}
    has_basis = np.array([not _BASIS_WORDS.isdisjoint(one) for one in words])
    for i, k in duplicates(rows, has_basis):
        differences = words[i] ^ words[k]  # of "line 1" and "line 2", or "Cost" and "Cost USD"
        related = words[i] & words[k] and any(len(w) > 1 and w.isalpha() for w in differences)
        text: str = sentence("looks like ", titles[among[i]], " again, on another basis")
        is_sum = has_basis[i] or has_basis[k] or related
        doubts[among[k]] = ColumnDoubt("sum" if is_sum else "duplicate", text)
    totals = rows.sum(axis=1)
    for k, j in enumerate(among):
        column, rest = rows[:, k], totals - rows[:, k]
        if words[k] & _TOTAL_WORDS and rest.any():
            some = rest != 0
            ratios = column[some] / rest[some]
            most = 3 if words[k] <= _TOTAL_WORDS else 1.2  # "Total loss" may be a risk
            if np.mean((ratios > 0.95) & (ratios < most)) > 0.9 and some.sum() >= _FEWEST:
                text = "is named like a total, and is about the sum of the others"
                doubts[j] = ColumnDoubt("sum", text)
        elif np.mean(rises := np.diff(column) >= 0) > 0.7 and columns[j].distinct >= _FEWEST:
            # It may start again in each year, which shows as a fall.
            rises &= column[:-1] != 0
            steps, added = np.diff(column)[rises, None], np.c_[rows, rest][1:][rises]
            close = np.isclose(steps, added, rtol=1e-3, atol=1e-4 * column.max())[steps[:, 0] > 0]
            if len(close) >= _FEWEST and (np.delete(close, k, axis=1).mean(axis=0) > 0.85).any():
                doubts[j] = ColumnDoubt("sum", "is a running total")
    return doubts
