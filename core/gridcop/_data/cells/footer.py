"""Finding the rows among the data that are not observations: totals, subtotals and notes."""

import re
from collections.abc import Callable
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.columns import ColumnReader
from gridcop._data.cells.grid import (
    UNCALCULATED,
    Cell,
    CellGrid,
    Rows,
    folded,
    is_text,
    is_words,
)
from gridcop._data.cells.labels import RowLabels
from gridcop._data.cells.numerals import readings
from gridcop._data.cells.settings import Settings
from gridcop._data.excerpt import Excerpt
from gridcop._data.total_rows import adds_up, find_totals

# Words are needed only where the labels are names, or the row stands amid the data.
_STEMS = ["tota", "sum", "gesamt", "ergebnis", "somme", "mittel"]
_STEMS += ["average", "avg", "mean", "median", "min", "max", "std"]
_SUM = (
    r"(?:grand |sub-? ?|sous-)?tota(?:ls?|le|al)(?: général)?|sum|summa|somme|合計|合计|总计|итого"
    r"|(?:zwischen|gesamt)?(?:summe|ergebnis)|(?:ins)?gesamt"
)
_STATISTIC = r"average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|std|std?\.? ?dev|mittelwert"
_SUMMARY_LABEL = re.compile(rf"(?:{_SUM}|{_STATISTIC}) ?[:.]?")
_SUM_LABEL = re.compile(rf"\b(?:{_SUM})\b")
_SUMMARY_WORD = re.compile(rf"\b(?:{_SUM}|{_STATISTIC})\b")
_AVERAGE_LABEL = re.compile(r"(?:average|avg|mean|mittelwert) ?[:.]?")
_LONGEST_FOOTER = 30
_COLUMNS = 12  # of numbers, which are enough to show that a row adds up
_LONG = 5_000  # rows, past which columns are read only if a label or a last row gives cause
_NEAR = 64  # other totals on either side, at which the rows that one adds up may end
SUMMARY = "totals or other summary"


def names_summary(cell: Cell) -> bool:
    return bool(_SUMMARY_WORD.search(folded(cell)))


def is_summary_label(cell: Cell) -> bool:
    return is_text(cell) and bool(_SUMMARY_LABEL.fullmatch(folded(cell)))


class Summaries:
    """Finds them among `rows`, all that stand below the header, or among some of those."""

    def __init__(self, grid: CellGrid, rows: Rows, labels: RowLabels, settings: Settings) -> None:
        self._grid, self._rows, self._labels, self._settings = grid, rows, labels, settings
        self.worded = grid.rows_with(_STEMS)  # the rows that may name a summary
        self.unlabelled: Rows = rows[:0]  # the totals that `footer` came across, at the end or not

    def labelled(self, rows: Rows) -> tuple[list[int], list[int]]:
        """The rows with a label like "2023 Total" that add up others, and those that only may.

        If most of them do not add up, the word is a category ("Total loss"), and none is found.
        """
        worded = np.flatnonzero(np.isin(rows, self.worded))
        marks = np.array([at for at in worded if self._has(_SUM_LABEL.search, rows[at])], np.intp)
        few = rows[worded[: _LONGEST_FOOTER * (len(worded) <= _LONGEST_FOOTER)]].tolist()
        averages = [index for index in few if self._has(_AVERAGE_LABEL.fullmatch, index)]
        doubtful = averages * (len(averages) == 1)  # a word that repeats is a grade
        if not len(marks):
            return [], doubtful
        values = self._amounts(rows)
        terms = np.nan_to_num(values)
        terms[marks] = 0
        largest = np.abs(terms).max(axis=0)
        # What stands above the start, each of the marks, and the end.
        above = np.vstack([0 * largest, terms.cumsum(axis=0)[[*marks, -1]]])
        found: list[int] = []
        for k, at in enumerate(marks.tolist(), 1):
            runs = np.vstack([above[k] - above[max(k - _NEAR, 0) : k], above[k], above[-1]])
            runs = np.vstack([runs, above[k + 1 : k + _NEAR] - above[k]])
            if adds_up(values[at], runs):
                found.append(int(rows[at]))
            elif 2 * (np.abs(values[at]) > largest).sum() >= max(np.isfinite(values[at]).sum(), 1):
                doubtful.append(int(rows[at]))
            if k > 2 * len(found) + 10:
                break
        return (found, doubtful) if 2 * len(found) >= k else ([], doubtful + found * (k < 10))

    def footer(self, rows: Rows) -> dict[int, str]:
        """The rows at the end of `rows` that are notes or totals, each with the reason."""
        grid, labels = self._grid, self._labels
        end = len(rows) - labels.edge(rows[::-1])
        sample = rows[: -min(_LONGEST_FOOTER, len(rows) // 2) or None][-1000:]

        def is_labelled(index: int) -> bool:
            # "Total" or "Average" is a category, not a label, if the column uses it elsewhere.
            return any(
                is_summary_label(cell) and cell not in grid.column(j, sample)
                for j, cell in enumerate(grid.row(index))
            )

        # A summary row takes the rows below it along, if they too are labelled in words among
        # numbers, or if the first blank row sets them apart (a second may come before notes).
        gaps = rows[1:end][grid.blank[rows[1:end] - 1]]
        apart = gaps[0] if 0 < len(gaps) <= 2 else None
        for at in range(end - 1, max(len(rows) - _LONGEST_FOOTER, len(rows) // 2), -1):
            index = int(rows[at])
            (name,) = labels.of(rows[at : at + 1])
            foreign = labels.is_foreign(name)
            if labels.kind != "text" and not foreign:
                break
            if (foreign or index == apart) and names_summary(name) and is_labelled(index):
                end = at

        # Several statistics make a block, with what stands among and below them, such as quantiles.
        last = range(max(end - _LONGEST_FOOTER, len(rows) // 2), end)
        known = [at for at in last if is_labelled(int(rows[at]))]
        for k, at in enumerate(known[:-1]):
            if 2 * (len(known) - k) >= end - at:
                end = at
                break

        for count in range(end - 1, max(end - _LONGEST_FOOTER, 1), -1):
            index = int(rows[count])
            uncalculated = UNCALCULATED in grid.row(index) and self._has(_SUM_LABEL.search, index)
            if not (labels.is_note(index) or is_labelled(index) or uncalculated):
                break
            end = count
        end -= self._last_totals(rows[:end])
        return {
            index: "text below the data" if is_words(grid.row(index)) else SUMMARY
            for index in rows[end:].tolist()
        }

    def _has(self, label: Callable[[str], object], index: int) -> bool:
        return any(is_text(cell) and label(folded(cell)) for cell in self._grid.row(index))

    def _last_totals(self, rows: Rows) -> int:
        """How many of the last rows their numbers alone show to be totals or means."""
        if len(rows) > _LONG and self._grid.delimiter:  # its numbers have yet to be read
            last = np.abs(np.nan_to_num(self._read(rows[-_LONG // 5 :])))
            if not (last[-3:].max(axis=0) > 10 * last[:-_LONGEST_FOOTER].max(axis=0)).any():
                return 0
        found = set(certain := find_totals(Excerpt.of(self._amounts(rows))).certain)
        self.unlabelled = rows[certain]
        return next(count for count in range(len(rows) + 1) if len(rows) - count - 1 not in found)

    def _amounts(self, rows: Rows) -> NDArray[np.float64]:
        return self._all_amounts[np.searchsorted(self._rows, rows)]

    @cached_property
    def _all_amounts(self) -> NDArray[np.float64]:
        return self._read(self._rows)

    def _read(self, rows: Rows) -> NDArray[np.float64]:
        reader = ColumnReader(self._grid, rows, self._settings)
        return np.array([reader.amounts(j) for j in self._columns]).reshape(-1, len(rows)).T

    @cached_property
    def _columns(self) -> list[int]:
        """The first columns that hold numbers, without the times that label the rows."""
        rows = self._rows[:: len(self._rows) // 20 + 1]
        times = self._labels.column if self._labels.kind == "times" else None
        others = (j for j in range(self._grid.widths[rows].max()) if j != times)
        numeric = (j for j in others if any(map(_is_number, self._grid.column(j, rows))))
        return list(islice(numeric, _COLUMNS))


def _is_number(cell: Cell) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float)
