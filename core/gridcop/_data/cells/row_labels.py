"""The column that labels the rows, most often with dates.

Among times or numbers, a *word label* such as "Mean" marks a row that may be no observation.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile

import numpy as np

from gridcop._data.cells.dates import (
    MONTH_NAME,
    are_serials,
    first_unsorted,
    from_serial,
    time_unit,
)
from gridcop._data.cells.grid import CellGrid, Rows, is_text, is_value, is_words
from gridcop._data.cells.numerals import (
    Cell,
    digit_count,
    folded,
    is_blank,
    is_gap,
    label,
    readings,
)

_SAMPLE_ROWS = 200  # rows that show the kind of the labels, and the most that are skipped at an end
_DATE_DIGITS = 8
_OPENING_WORD = re.compile(rf"(?!{MONTH_NAME} \d)[^\W\d]{{3,}}\b")


class RowLabels:
    """`kind` is what most labels in `head` are: "times", "numbers" or "text"."""

    def __init__(self, grid: CellGrid, column: int, head: Rows, missing: Sequence[str]) -> None:
        self._grid, self.column, self._missing = grid, column, set(map(folded, missing))
        # A sheet passes a date as its number of days. Only their order tells days from amounts.
        days = grid.numbers(column, head, lenient=True)
        self._serials = days is not None and are_serials(days[~np.isnan(days)])
        self._sample = [c for c in self.of(head) if not (isinstance(c, str) and is_gap(c))]
        dated = [at for at, cell in enumerate(self._sample) if time_unit(cell)]
        times = [self._sample[at] for at in dated]
        numbers = 2 * sum(map(is_value, self._sample)) > len(self._sample)
        self._are_digits = all(label(cell).isdecimal() for cell in times)
        # Dates in one unbroken run count too, though a short table has more rows of details.
        run = len(times) >= 5 and not self._are_digits and bool(np.ptp(dated) == len(times) - 1)
        is_timed = run or 2 * len(times) > len(self._sample)
        self.kind = "times" if is_timed else "numbers" if numbers else "text"
        # A mistyped date keeps nearly all its digits; "VaR 99%" has far fewer.
        self._digits = max(min([_DATE_DIGITS, *map(digit_count, times)]) - 2, 1)
        self._digit_first = self.kind == "times" and all(label(c)[0].isdigit() for c in times)

    def of(self, rows: Rows) -> Sequence[Cell]:
        """The labels of these rows."""
        cells = self._grid.column(self.column, rows)
        return [from_serial(cell) for cell in cells] if self._serials else cells

    def is_note(self, index: int) -> bool:
        """Whether a row holds only words, and is not a period without values, such as 2023Q1."""
        if not is_words(self._grid.expanded_row(index)):
            return False
        return self.kind != "times" or not time_unit(self.of(np.array([index]))[0])

    def is_word_label(self, cell: Cell) -> bool:
        """Whether a label is words among times or numbers, and not a gap, a typo or an id."""
        if self.kind == "text" or not isinstance(cell, str) or time_unit(cell):
            return False
        text = folded(cell)
        if is_gap(text) or text in self._missing or (self.kind == "numbers" and is_value(cell)):
            return False
        if self._digit_first and _OPENING_WORD.match(text):  # as in "Mean 2015-2024"
            return True
        if digit_count(text) >= self._digits:
            return False
        if self._are_digits:  # A17 is an id like 2017
            return any(word[0].isalpha() and not digit_count(word) for word in text.split())
        return any(letter.isalpha() or letter == "%" for letter in text)

    def rows_before_times(self, rows: Rows) -> int:
        """How many rows at the start of `rows` stand before the times, by their labels.

        A word that labels several rows, such as "pending", marks observations without a date.
        """
        if self.kind != "times":
            return 0
        run = list(takewhile(lambda cell: not time_unit(cell), self.of(rows[:_SAMPLE_ROWS])))
        if len(run) == _SAMPLE_ROWS or 2 * len(run) >= len(rows):
            return 0
        uses = Counter(self._sample) | Counter(run)
        word_labelled = (
            at for at, cell in enumerate(run, 1) if uses[cell] < 2 and self.is_word_label(cell)
        )
        return max(word_labelled, default=0)

    def is_word_label_at_end(self, index: int, rows: Rows) -> bool:
        """Whether a row is labelled in words, above or below all of an ordered run of labels."""
        head = rows[:_SAMPLE_ROWS]
        for end in (head, rows[::-1][:_SAMPLE_ROWS]):
            run = takewhile(lambda cell: not (time_unit(cell) or is_value(cell)), self.of(end))
            if any(at == index and self.is_word_label(c) for at, c in zip(end, run, strict=False)):
                return len(head) > 5 and self.are_in_order(head)
        return False

    def word_labelled_rows(self, rows: Rows, candidates: Rows) -> Rows:
        """The rows with a word label. Among numbers, only the ends and `candidates` are tested."""
        if self.kind == "text":
            return rows[:0]
        if self.kind == "times":
            rows = self._grid.rows_with_text(self.column, rows, self._digits, self._digit_first)
        else:
            rows = np.union1d(rows[[0, -1]], candidates[np.isin(candidates, rows)])
        cells = self.of(rows)
        word_labelled = set(filter(self.is_word_label, set(cells)))
        return rows[np.array([cell in word_labelled for cell in cells], bool)]

    def time_units(self, rows: Rows) -> set[str]:
        return set(filter(None, map(time_unit, self.of(rows)))) if self.kind == "times" else set()

    def are_in_order(self, rows: Rows) -> bool:
        """Whether the labels of `rows` all go one way, forwards or back."""
        cells = self.of(rows)
        if self.kind == "times":
            return first_unsorted(cells) is None or first_unsorted(cells[::-1]) is None
        numbers = [min(found.values()) for cell in cells if (found := readings(str(cell)))]
        steps = {(a < b) - (a > b) for a, b in pairwise(numbers)}
        return self.kind == "numbers" and len(numbers) > 2 and steps in ({1}, {-1})


def find_row_labels(grid: CellGrid, rows: Rows, missing: Sequence[str]) -> RowLabels:
    """The first column in use, or else a later one of ordered dates with words at an end."""
    head = rows[:_SAMPLE_ROWS]
    columns = range(grid.widths[head].max())
    used = (j for j in columns if not all(map(is_blank, grid.column(j, head))))
    first = RowLabels(grid, next(used, 0), head, missing)
    if first.kind == "times" or 2 * sum(map(is_text, first.of(head))) > len(head):
        return first
    for j, cell in enumerate(grid.row(head[len(head) // 2])[:_SAMPLE_ROWS]):
        if time_unit(cell) and not label(cell).isdecimal():
            later = RowLabels(grid, j, head, missing)
            if later.are_in_order(head) and (
                later.rows_before_times(rows) or later.rows_before_times(rows[::-1])
            ):
                return later
    return first
