"""Choosing the rows of a grid that are data, with a reason for every other row."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import dropwhile, takewhile
from typing import Literal, NoReturn

import numpy as np

from gridcop._data.cells.grid import CellGrid, Rows, is_text, is_value, is_words, n_filled
from gridcop._data.cells.header import find_header
from gridcop._data.cells.numerals import folded, is_blank, label
from gridcop._data.cells.row_labels import RowLabels, find_row_labels
from gridcop._data.cells.settings import Settings
from gridcop._data.cells.summary_rows import SUMMARY, SummaryFinder, has_summary_word
from gridcop._data.messages import sentence, setting
from gridcop.errors import Message, TableError

BLANK = "blank"  # the reason that users see

_COMPARED_ROWS = 5  # on either side of a possible break between tables
_MOST_BREAKS = 200  # judged at each end of a file; with more, they do not separate tables

_Verdict = Literal["repeated header", "other table", "unclear", "doubtful"]


class RowSelection:
    """Takes the header and the `subheader` below it out of `rows`. `finish` leaves only the data.

    Between the two steps, a caller may name the columns and align the cells.
    """

    def __init__(self, grid: CellGrid, settings: Settings, wanted: Sequence[str]) -> None:
        self._grid, self._settings = grid, settings
        self.skipped: dict[str, list[int]] = {}  # reason -> lines
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.rows: Rows = np.flatnonzero(~grid.blank)
        if not len(self.rows):
            raise TableError("the file is empty." if grid.delimiter else "the sheet is empty.")
        if settings.last_row is not None:
            self._skip("after the last row", self.rows[grid.lines[self.rows] > settings.last_row])
        self._require_rows()
        self.header = self._take_header(settings.header_row, wanted)
        self._require_rows()
        self.labels = find_row_labels(grid, self.rows, settings.missing)
        self.subheader = self._take_subheader()
        self._summaries = SummaryFinder(grid, self.rows, self.labels, settings)
        grouped = bool(self.subheader) and n_filled(grid.row(self.subheader[-1])) == 1
        self._breaks = _TableBreaks(
            grid, self.labels, self.header, grouped, set(map(folded, settings.missing))
        )

    def finish(self) -> None:
        """Skip the totals, notes, other tables and blank rows among and below the data."""
        subtotals, doubtful = self._summaries.labelled(self.rows)
        self._skip(SUMMARY, subtotals)
        footer = self._summaries.footer(self.rows) if self._settings.last_row is None else {}
        body = self.rows[: len(self.rows) - len(footer)]
        word_labelled = self.labels.word_labelled_rows(body, self._summaries.candidates)
        if self._take_other_tables(body, word_labelled):
            footer = self._summaries.footer(self.rows)
        for reason in dict.fromkeys(reversed(footer.values())):
            self._skip(reason, [index for index in footer if footer[index] == reason])
        if len(totals := self._summaries.unlabelled):
            self._skip(SUMMARY, totals[np.isin(totals, self.rows)])
        if footer and not self._grid.is_range:
            text = "If a row skipped at the end is data, $option keeps it."
            self.notes.append(Message(text, option="last_row"))
        self._take_word_labelled(word_labelled[np.isin(word_labelled, self.rows)])
        self._require_rows()
        for index in self.rows[np.isin(self.rows, doubtful)][:1].tolist():
            text = "$row is labelled like a summary of other rows. Remove it if it is one."
            self.doubts.append(Message(text, row=self._grid.place(index)))
        self._refuse_unless_kept(self._grid.doubts(self.rows))
        first = self.rows[0] if self.header is None else self.header
        gaps = np.flatnonzero(self._grid.blank[: self.rows[-1]])
        self._skip(BLANK, gaps[gaps > first])

    def last_row_before(self, index: int) -> int:
        """The `last_row` that ends the data before a row, and above any footer there.

        That option turns off the search for a footer.
        """
        rows = self.rows[self.rows < index]
        return int(self._grid.lines[rows[-1 - len(copy(self._summaries).footer(rows))]])

    def check_unreadable(self, index: int) -> None:
        """Raise if a row with text among numbers is not data, which `missing` would only hide."""
        grid, first = self._grid, int(self.rows[0])
        alone = grid.widths[index] == 1 or (
            grid.blank[index - 1] and n_filled(grid.row(index)) == 1
        )
        title = alone and n_filled(grid.row(first)) > 1
        if first < index < self.rows[-1] and (title or self._breaks.is_header(index, first)):
            self._refuse_second_table(index)
        if self.labels.is_word_label_at_end(index, self.rows):
            raise TableError(
                "$row. Remove any such row that is no observation, or leave its cells blank where "
                "it has no number.",
                row=self._describe_label(index),
            )

    def _refuse_unless_kept(self, doubts: Sequence[str]) -> None:
        """Raise, not warn: these doubts cover enough rows to distort even a rank measure."""
        refuse_rows(() if "rows" in self._settings.keep else doubts)

    def _describe_label(self, index: int) -> str:
        name = label(self._grid.row(index)[self.labels.column])
        return sentence(self._grid.place(index), f" is labelled {name!r} among {self.labels.kind}")

    def _skip(self, reason: str, rows: Sequence[int] | Rows) -> None:
        if len(rows):
            lines = self.skipped.get(reason, []) + self._grid.lines[np.asarray(rows)].tolist()
            self.skipped[reason] = sorted(lines)
            self.rows = self.rows[~np.isin(self.rows, rows)]

    def _require_rows(self) -> None:
        if not len(self.rows):
            raise TableError("there are no rows of data below the header.")

    def _take_header(self, line: int | None, wanted: Sequence[str]) -> int | None:
        if line is None:
            header = find_header(self._grid, self.rows, wanted, self.doubts)
        elif line == 0:
            header = None
        elif len(found := self.rows[self._grid.lines[self.rows] == line]):
            header = int(found[0])
        else:
            text = "$setting is blank or past the end of the data."
            raise TableError(text, setting=("header_row", line))
        if header is not None:
            self._skip("above the header", self.rows[self.rows < header])
            self.rows = self.rows[1:]
        return header

    def _take_subheader(self) -> list[int]:
        """Skip the rows between header and data: units, more names, details of each column."""
        grid, header = self._grid, self.header
        subheader = self.rows[: self.labels.rows_before_times(self.rows)].tolist()
        names = set() if header is None else set(map(folded, filter(is_text, grid.row(header))))
        below_numbers = dropwhile(lambda index: is_words(grid.row(index)), subheader)
        if any(len(names.intersection(map(folded, grid.row(i)))) > 1 for i in below_numbers):
            subheader = []  # a small table of its own, with another header below it
        if not subheader:
            rows = self.rows[:3].tolist()
            words = list(takewhile(self.labels.is_note, rows))
            subheader = words if len(words) < len(rows) else []
        self._skip("text above the data", words := [i for i in subheader if is_words(grid.row(i))])
        if details := [index for index in subheader if index not in words]:
            first = label(self.labels.of(np.array(details))[0])
            self._skip(SUMMARY if has_summary_word(first) else "details above the data", details)
            self.notes.append(
                Message(
                    "The rows skipped above the data are labelled in words, such as $label, and "
                    "the others by a time. To keep one, name its label with $option.",
                    label=repr(first),
                    option="missing",
                )
            )
        return subheader

    def _take_other_tables(self, body: Rows, word_labelled: Rows) -> bool:
        """Skip repeated headers and any table below the first. Says whether there was one."""
        grid, repeats, doubts, end = self._grid, [], [], None
        for index, verdict in self._breaks.find(body, word_labelled):
            if verdict == "repeated header":
                repeats.append(index)
            elif verdict == "doubtful":
                doubts.append(index)
            elif self._settings.last_row is not None:
                continue
            elif verdict == "unclear" or 2 * np.searchsorted(body, index) < len(body):
                self._refuse_second_table(index)  # the larger table may be the one that is meant
            else:
                end = index
                break
        self._skip("repeated header", repeats)
        if doubts:
            text = "the heading on $row may start another table. If it does, pass $setting."
            last = "last_row", self.last_row_before(doubts[0])
            self._refuse_unless_kept([Message(text, row=grid.place(doubts[0]), setting=last)])
        if end is not None:
            self._skip("another table", self.rows[self.rows >= end])
            self.notes.append(
                sentence("Another table starts on ", grid.place(end), ". Only the first was read.")
            )
        return end is not None

    def _take_word_labelled(self, rows: Rows) -> None:
        """Skip those that name a summary, and doubt the others: their date may be unknown."""
        grid, labels = self._grid, self.labels
        cells = labels.of(rows)
        words = set(filter(has_summary_word, set(cells)))
        summary = np.array([cell in words for cell in cells], bool)
        if self._settings.last_row is not None:  # the user has said that the last rows are data
            summary &= rows <= self.rows[-1 - labels.rows_before_times(self.rows[::-1])]
        self._skip(SUMMARY, rows[summary])
        kept = (i for i in rows[~summary].tolist() if not is_words(grid.expanded_row(i)))
        if (index := next(kept, None)) is not None:
            text = "$row. Remove any such row that is no observation."
            self.doubts.append(Message(text, row=self._describe_label(index)))

    def _refuse_second_table(self, index: int) -> NoReturn:
        raise TableError(
            "another table seems to start on $row. If so, pass $setting to read only the first. "
            "If it is all one table, remove the headings within it.",
            row=self._grid.place(index),
            setting=("last_row", self.last_row_before(index)),
        )


def refuse_rows(doubts: Sequence[str], advice: str = setting("keep", "rows")) -> None:
    """Raise the first of these doubts about rows, if any, with the option that overrides it."""
    if doubts:
        raise TableError(sentence(doubts[0], " If those rows are all data, pass ", advice, "."))


@dataclass(frozen=True)
class _TableBreaks:
    """Finds where another table starts below the first.

    `grouped` says that the data opens with a heading, so that later headings start groups too.
    """

    grid: CellGrid
    labels: RowLabels
    header: int | None
    grouped: bool
    missing: set[str]  # what `missing` names, folded

    def find(self, rows: Rows, word_labelled: Rows) -> Iterator[tuple[int, _Verdict]]:
        """Each row at which the table may end: one after a blank row, or with a word label."""
        starts = np.union1d(rows[1:][self.grid.blank[rows[1:] - 1]], word_labelled)
        done, starts = 0, np.union1d(starts[:_MOST_BREAKS], starts[-_MOST_BREAKS:])
        for start in np.searchsorted(rows, starts):
            if start > done:
                heads = list(takewhile(self._is_heading, rows[start : start + 30].tolist()))
                done = start + len(heads)
                before, after = rows[max(start - _COMPARED_ROWS, 0) : start], rows[done:]
                if len(after) and (verdict := self._judge(before, heads, after)):
                    yield int(rows[start]), verdict

    def is_header(self, index: int, data: int) -> bool:
        """Whether a row repeats the header, or has different words over the values of `data`."""
        row = self.grid.expanded_row(index)
        pairs = zip(row, self.grid.expanded_row(data), strict=False)
        names = {folded(name) for name, value in pairs if is_text(name) and is_value(value)}
        names -= self.missing
        return self.repeats_header(index) or (is_words(row) and len(names) > 1)

    def repeats_header(self, index: int) -> bool:
        if self.header is None:
            return False
        return [*map(folded, self.grid.row(index))] == [*map(folded, self.grid.row(self.header))]

    def _is_heading(self, index: int) -> bool:
        row = self.grid.expanded_row(index)
        # A row that spells out its gaps, as "Bern, NA, NA" does, is an observation.
        gaps = any(not is_blank(c) and (not is_text(c) or folded(c) in self.missing) for c in row)
        return (is_words(row) and not gaps) or self.repeats_header(index)

    def _judge(self, before: Rows, heads: list[int], after: Rows) -> _Verdict | None:
        """What the heading rows `heads` between two runs of rows mean. None: the table goes on."""
        grid, labels, near = self.grid, self.labels, after[:_COMPARED_ROWS]
        old, new = labels.time_units(before), labels.time_units(near)
        if old and new and not old & new:
            return "other table"  # years below months
        if not heads:
            return None
        continues = bool(old) == bool(new) and labels.are_in_order(np.concatenate([before, near]))
        if continues and len(heads) == 1 and self.repeats_header(heads[0]):
            return "repeated header"
        named = any(self.is_header(index, before[-1]) for index in heads)
        if not named and (continues or (self.grouped and labels.kind != "times")):
            return None
        apart = grid.blank[heads[0] - 1]
        pairs = (sum(map(is_value, grid.expanded_row(index))) > 1 for index in after.tolist())
        if apart and len(after) <= _MOST_BREAKS and not any(pairs) and labels.kind != "text":
            return "other table"  # a legend
        # Among names, a title looks like a row that has a name and no values.
        is_unclear = named or (apart and labels.kind != "text" and not self.grouped)
        return "unclear" if is_unclear else "doubtful"
