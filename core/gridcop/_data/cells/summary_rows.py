"""The rows among the data that are no observations: totals, subtotals, statistics and notes.

`SummaryFinder` goes by the labels in a grid, and `find_total_rows` by the numbers alone. Totals are
rounded, and losses add up by accident. So each match is judged by the chance that it is an
accident: its relative gap, multiplied over the columns. A row is left out only where that chance is
negligible, and doubted where it is small.
"""

import re
from collections.abc import Callable
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.column_reader import ColumnReader
from gridcop._data.cells.grid import UNCALCULATED, CellGrid, Rows, is_text, is_words
from gridcop._data.cells.numerals import Cell, folded, readings
from gridcop._data.cells.profiles import RUN_ROWS, Profile
from gridcop._data.cells.row_labels import RowLabels
from gridcop._data.cells.settings import Settings
from gridcop.kernels.compiling import Matrix, Vector

SUMMARY = "totals or other summary"  # the reason that users see

# Words are needed only where the labels are names, or the row stands amid the data. The stems
# find the rows quickly, and the patterns then judge them.
_SUMMARY_STEMS = [
    *("tota", "sum", "gesamt", "ergebnis", "somme", "mittel"),
    *("average", "avg", "mean", "median", "min", "max", "std"),
]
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
_MOST_COLUMNS = 12  # of numbers; enough to show that a row adds up
_LONG_FILE = 5_000  # rows; with more, columns are read only if a label or last row suggests it
_REACH = 64  # how many other totals, on each side, the rows of one total may span

# Chances of an accident. They were fitted so that of 10,000 simulated ordinary tables, with heavy
# tails, zeros and small counts, a few are doubted and none loses a row.
_CERTAIN, _DOUBTFUL = 1e-5, 1e-4
_ONE_OF_SEVERAL = 0.1  # for one of several subtotals, whose chances are multiplied
_LABELLED = 0.05  # for a row whose label says that it is a total
_WIDEST_GAP, _ROUNDING = 0.05, 0.01  # relative gaps between a total and its sum
_BEST_COLUMNS = 3  # only the chances of this many best columns are multiplied
_LAST_ROWS = 10  # a total may have a mean or a count around it
_FEWEST_TERMS = 4
_MOST_TERMS = 10  # a row as large as many others suggests a total, but may be a catastrophe


class SummaryFinder:
    """Finds summaries and notes in a grid. `rows` are all that stand below its header."""

    def __init__(self, grid: CellGrid, rows: Rows, labels: RowLabels, settings: Settings) -> None:
        self._grid, self._rows, self._labels, self._settings = grid, rows, labels, settings
        self.candidates = grid.rows_with_words(_SUMMARY_STEMS)  # the rows that may name a summary
        self.unlabelled: Rows = rows[:0]  # the totals that `footer` came across, at the end or not

    def labelled(self, rows: Rows) -> tuple[list[int], list[int]]:
        """The rows with a label like "2023 Total" that add up others, and those that only may.

        If most of them do not add up, the word is a category ("Total loss"), and none is found.
        """
        candidates = np.flatnonzero(np.isin(rows, self.candidates))
        marked = np.array(
            [at for at in candidates if self._has_text(_SUM_LABEL.search, rows[at])], np.intp
        )
        few = rows[candidates[: _LONGEST_FOOTER * (len(candidates) <= _LONGEST_FOOTER)]].tolist()
        averages = [index for index in few if self._has_text(_AVERAGE_LABEL.fullmatch, index)]
        doubtful = averages * (len(averages) == 1)  # if it repeats, "Average" is a rating
        if not len(marked):
            return [], doubtful
        values = self._amounts(rows)
        terms = np.nan_to_num(values)
        terms[marked] = 0
        largest = np.abs(terms).max(axis=0)
        # The running sums: at the start, at each marked row, and at the end.
        above = np.vstack([0 * largest, terms.cumsum(axis=0)[[*marked, -1]]])
        found: list[int] = []
        for k, at in enumerate(marked.tolist(), 1):
            runs = np.vstack([above[k] - above[max(k - _REACH, 0) : k], above[k], above[-1]])
            runs = np.vstack([runs, above[k + 1 : k + _REACH] - above[k]])
            if _adds_up(values[at], runs):
                found.append(int(rows[at]))
            elif 2 * (np.abs(values[at]) > largest).sum() >= max(np.isfinite(values[at]).sum(), 1):
                doubtful.append(int(rows[at]))
            if k > 2 * len(found) + 10:
                break
        return (found, doubtful) if 2 * len(found) >= k else ([], doubtful + found * (k < 10))

    def footer(self, rows: Rows) -> dict[int, str]:
        """The rows at the end of `rows` that are notes or totals, each with the reason."""
        grid, labels = self._grid, self._labels
        end = len(rows) - labels.rows_before_times(rows[::-1])
        sample = rows[: -min(_LONGEST_FOOTER, len(rows) // 2) or None][-1000:]

        def is_labelled(index: int) -> bool:
            # "Total" or "Average" is a category, not a label, if the column uses it elsewhere.
            return any(
                is_summary_label(cell) and cell not in grid.column(j, sample)
                for j, cell in enumerate(grid.row(index))
            )

        # The rows below a summary go too, if they also have word labels, or if the first blank row
        # sets them apart (a second may come before notes).
        gaps = rows[1:end][grid.blank[rows[1:end] - 1]]
        apart = gaps[0] if 0 < len(gaps) <= 2 else None
        for at in range(end - 1, max(len(rows) - _LONGEST_FOOTER, len(rows) // 2), -1):
            index = int(rows[at])
            (name,) = labels.of(rows[at : at + 1])
            word_labelled = labels.is_word_label(name)
            if labels.kind != "text" and not word_labelled:
                break
            if (word_labelled or index == apart) and has_summary_word(name) and is_labelled(index):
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
            formula = UNCALCULATED in grid.row(index) and self._has_text(_SUM_LABEL.search, index)
            if not (labels.is_note(index) or is_labelled(index) or formula):
                break
            end = count
        end -= self._count_last_totals(rows[:end])
        return {
            index: "text below the data" if is_words(grid.row(index)) else SUMMARY
            for index in rows[end:].tolist()
        }

    def _has_text(self, label: Callable[[str], object], index: int) -> bool:
        return any(is_text(cell) and label(folded(cell)) for cell in self._grid.row(index))

    def _count_last_totals(self, rows: Rows) -> int:
        """How many of the last rows their numbers alone show to be totals or means."""
        if len(rows) > _LONG_FILE and self._grid.delimiter:  # its numbers have yet to be read
            last = np.abs(np.nan_to_num(self._read(rows[-_LONG_FILE // 5 :])))
            if not (last[-3:].max(axis=0) > 10 * last[:-_LONGEST_FOOTER].max(axis=0)).any():
                return 0
        found = set(certain := find_total_rows(Profile.of(self._amounts(rows))).certain)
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
        return list(islice(numeric, _MOST_COLUMNS))


def has_summary_word(cell: Cell) -> bool:
    """Whether a cell has a word such as "total" or "mean" in it."""
    return bool(_SUMMARY_WORD.search(folded(cell)))


def is_summary_label(cell: Cell) -> bool:
    """Whether a cell is such a word and nothing more."""
    return is_text(cell) and bool(_SUMMARY_LABEL.fullmatch(folded(cell)))


def _is_number(cell: Cell) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


class TotalRows(NamedTuple):
    """The positions of the rows that certainly are totals, or else of one that may be."""

    certain: list[int]
    doubtful: int | None = None

    @property
    def first(self) -> int | None:
        return self.certain[0] if self.certain else self.doubtful


def find_total_rows(profile: Profile, chance_factor: float = 1.0) -> TotalRows:
    """The rows of totals, subtotals and means. A `chance_factor` below 1 asks for more evidence."""
    columns = np.flatnonzero(np.isfinite(profile.sums) & (profile.sums != 0))[
        :_MOST_COLUMNS
    ].tolist()
    if profile.n < _FEWEST_TERMS or not columns or profile.infinite:
        return TotalRows([])
    with np.errstate(all="ignore"):
        table = _TotalSearch(profile.take(columns), chance_factor)
        found = [table.last_rows(), table.grand_total(), *map(table.subtotals, (1, -1))]
        if certain := max((one.certain for one in found), key=len):
            return TotalRows(certain)
        doubts = [*(one.doubtful for one in found), table.large_rows(), table.lone_subtotal()]
    return TotalRows([], next((row for row in doubts if row is not None), None))


class _TotalSearch:
    """One method for each place where totals can stand. `terms` are the rows, with 0 for gaps."""

    def __init__(self, profile: Profile, chance_factor: float) -> None:
        self.drop_limit, self.doubt_limit = _CERTAIN * chance_factor, _DOUBTFUL * chance_factor
        self.n, self.sums, self.counts = profile.n, profile.sums, profile.n - profile.gaps
        self.rows, self.positions = profile.rows, profile.positions
        self.terms = np.nan_to_num(self.rows)
        step = np.array([_value_step(column) for column in self.terms[:RUN_ROWS].T])
        self._chance = partial(_chance, step=step, dense=(self.terms != 0).mean(axis=0) > 1 / 2)
        # The kept rows with the large ones, largest first.
        rows = np.concatenate([self.rows, profile.large])
        sizes = np.abs(np.nan_to_num(rows))
        order = np.argsort(-(sizes / (sizes.sum(axis=0) + 1e-300)).sum(axis=1), kind="stable")
        self.largest, self.sizes = rows[order], sizes[order]
        self.largest_at: Rows = np.concatenate([self.positions, profile.large_positions])[order]

    def last_rows(self) -> TotalRows:
        """Rows at the end among which is the sum or the mean of all that come before them."""
        count = min(_LAST_ROWS, self.n - _FEWEST_TERMS + 1)
        last, terms = self.rows[-count:], self.terms[-count:]
        sums = self.sums - terms[::-1].cumsum(axis=0)[::-1]  # of the rows above each
        counts = self.counts - (last == last)[::-1].cumsum(axis=0)[::-1]
        body = self.terms[: max(len(self.terms) - count, _FEWEST_TERMS - 1)]
        # Entry [i, k] tests the k-th of the last rows, if the summaries start at the i-th.
        start, row = np.indices((count, count))
        tries = np.where(row < start, np.inf, np.where(start == count - 1, 1, count**2))
        total = self._chance(last, sums[:, None], _ROUNDING)
        mean = self._chance(last, (sums / counts)[:, None], _ROUNDING, body.std(axis=0))
        # A sum and a mean of the same rows confirm each other. A mean alone is of a usual size.
        mean *= np.where(row < start, 1, total).min(axis=1, keepdims=True) * _MOST_TERMS**2
        total, mean = tries * total / min(self._effective_terms(body), _MOST_TERMS), tries * mean
        exact = np.abs(last[-1] - sums[-1]) <= 1e-9 * np.abs(sums[-1])
        several = np.count_nonzero(self.terms[:-1], axis=0) >= _FEWEST_TERMS
        if (exact & several).sum() > 1 and 2 * exact.sum() >= np.isfinite(last[-1]).sum():
            total[-1, -1] = 0  # not an accident, even with small whole numbers
        best = np.minimum(total, mean)
        i, k = divmod(int(best.argmin()), count)
        while i < k and not terms[i].any():  # rows without a loss add nothing, and are data
            i += 1
        ends_block = k == count - 1 or mean[i].min() < self.doubt_limit
        if best[i, k] < self.drop_limit and ends_block:
            return TotalRows(list(range(self.n - count + i, self.n)))
        return TotalRows([], self.n - count + k if best[i, k] < self.doubt_limit else None)

    def grand_total(self) -> TotalRows:
        """The sum of all other rows, wherever it stands; or half that, if subtotals are there."""
        rows = self.largest[:_LAST_ROWS]
        for levels in (1, 2, 3):
            rest = (self.sums - np.nan_to_num(rows)) / levels
            chances = self._chance(rows, rest, _WIDEST_GAP)
            if (chance := chances[k := int(chances.argmin())]) == 1:
                continue
            terms = self._effective_terms(np.delete(self.sizes, k, axis=0)) / levels
            close = self._chance(rows[k], rest[k], _ROUNDING) / min(terms, _MOST_TERMS)
            if levels == 1 and terms > 2 and close < self.drop_limit:
                return TotalRows([int(self.largest_at[k])])
            if chance / max(terms, 1) ** 3 < self.doubt_limit:
                return TotalRows([], int(self.largest_at[k]))
        return TotalRows([])

    def subtotals(self, direction: int) -> TotalRows:
        """Each group's sum below it, from the first row on; or with `direction` -1, above it."""
        whole = len(self.rows) == self.n
        part = slice(None if whole else RUN_ROWS)
        rows, terms = self.rows[::direction][part], self.terms[::direction][part]
        positions = self.positions[::direction][part]
        found, chance, start = [], 1.0, 0
        while len(run := terms[start : start + RUN_ROWS]) > 2:
            sums = run.cumsum(axis=0)[1:-1]
            chances = self._chance(rows[start + 2 : start + RUN_ROWS], sums, _ROUNDING / 2)
            k = int(chances.argmin())
            if not chances[k] < _ONE_OF_SEVERAL:
                break
            is_repeat = run[: k + 2].any(axis=1).sum() < 2  # which may be two equal losses
            if is_repeat:
                chance *= _ONE_OF_SEVERAL
            else:
                chance *= chances[k] * (k + 2) / self._effective_terms(run[: k + 2], sums[k])
            found.append(start + k + 2)
            start += k + 3
        if found and start == len(rows) - 1 and _adds_up(rows[-1], terms[found].sum(axis=0)[None]):
            found, start = [*found, start], start + 1
        # The subtotal of a group without losses would look like one of its rows.
        if chance < self.drop_limit**2 and start == self.n and terms.any(axis=1).all():
            return TotalRows(sorted(positions[found].tolist()))
        return TotalRows([], int(positions[found[0]]) if chance < self.doubt_limit / 10 else None)

    def large_rows(self) -> int | None:
        """The largest row, if a few of the largest add up to all the others."""
        count = min(len(self.largest) - 1, self.n // _FEWEST_TERMS)
        sums = np.nan_to_num(self.largest[:count]).cumsum(axis=0)
        chances = self._chance(sums, self.sums - sums, _ROUNDING / 10)
        apart = (self.sizes[:count] > 2 * self.sizes[1 : count + 1]).any(axis=1)
        tries = np.arange(1, count + 1) ** np.where(apart, 1, 2)
        chance = (chances * tries)[1:].min(initial=1)
        return int(self.largest_at[0]) if chance < self.doubt_limit / 10 else None

    def lone_subtotal(self) -> int | None:
        """The largest row, if it is the sum of some rows just above it or just below."""
        if self.largest_at[0] not in self.positions:
            return None
        at = int(np.searchsorted(self.positions, self.largest_at[0]))
        for run in (self.terms[:at][::-1][:RUN_ROWS], self.terms[at + 1 :][:RUN_ROWS]):
            chances = self._chance(self.rows[at], run.cumsum(axis=0), _ROUNDING / 2)
            several = run.any(axis=1).cumsum() > 2
            tries = np.arange(1, len(run) + 1)
            if (chances * tries)[several].min(initial=1) < self.doubt_limit / 2:
                return int(self.largest_at[0])
        return None

    def _effective_terms(self, rows: Matrix, sums: Vector | None = None) -> float:
        """The sum over its largest term, as a median over the columns.

        The default `sums` are half the table's, which is the sum of the rest beside a grand total.
        """
        sums = self.sums / 2 if sums is None else sums
        counts = np.abs(sums) / np.abs(rows).max(axis=0)
        return float(np.median(np.nan_to_num(counts, posinf=1).clip(min=1)))


def _adds_up(row: Vector, sums: Matrix) -> bool:
    """Whether a row that is labelled as a total holds one of these rows of sums."""
    with np.errstate(all="ignore"):
        empty = not np.nan_to_num(row).any() and not sums.any(axis=1).all()
        return empty or _chance(row, sums, _ROUNDING * 2).min() * len(sums) ** 0.5 < _LABELLED


def _chance(
    rows: Matrix,
    sums: Matrix,
    widest: float,
    spread: Vector | None = None,
    step: Vector | float = 0.0,
    dense: Any = True,
) -> Vector:
    """For each row, the chance of coming so close to `sums`. It is 1 unless most columns are close.

    A gap counts as at least half the column's `step`, and is relative to `spread` or else the sum.
    Exactly half the columns will do if one is `dense`: a mostly-zero column adds up too easily.
    """
    gaps, sizes = np.abs(rows - sums), np.abs(sums)
    close = (gaps <= widest * sizes) & (sizes > 0)
    informative = (rows == rows) & ((rows != 0) | (sums != 0))
    enough = 2 * close.sum(axis=-1) + (close & dense).any(axis=-1) > informative.sum(axis=-1)
    if not enough.any():
        return np.ones(enough.shape)
    gaps = np.maximum(np.maximum(gaps, step / 2), 1e-12 * sizes)
    each = np.sort(np.where(close, 8 * gaps / (sizes if spread is None else spread), 1), axis=-1)
    repeats = each[..., 1:] <= each[..., :-1] * (1 + 1e-6)  # a copied column is no more evidence
    each[..., 1:][repeats & (each[..., 1:] > 1e-9)] = 1
    best = np.sort(each, axis=-1)[..., :_BEST_COLUMNS].clip(max=1)
    return np.where(enough, best.prod(axis=-1), 1)


def _value_step(column: Vector) -> float:
    """The step between the values that a column can take: 0.01 for cents, or else 0."""
    values = np.unique(np.append(column, 0))
    step = np.diff(values).min(initial=np.inf)
    for unit in (step, 1.0, 0.1, 0.01, 0.001):
        counts = values / unit
        if unit > 0 and np.abs(counts - counts.round()).max() < 1e-4 < 1e8 / np.abs(counts).max():
            return float(unit)
    return 0.0
