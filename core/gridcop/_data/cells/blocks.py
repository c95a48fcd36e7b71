"""The data is one block of rows. This finds where another table starts below it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

import numpy as np

from gridcop._data.cells.grid import CellGrid, Rows, folded, is_blank, is_text, is_value, is_words
from gridcop._data.cells.labels import RowLabels

_NEAR = 5  # rows on either side of a break that are compared
_BREAKS = 200  # at either end of a file: with more, they are its habit and part no tables

Verdict = Literal["repeated header", "other table", "unclear", "doubtful"]


@dataclass(frozen=True)
class Blocks:
    """`grouped` says that the data opens with a heading, so that later ones head groups too."""

    grid: CellGrid
    labels: RowLabels
    header: int | None
    grouped: bool
    missing: set[str]  # what `missing` names, folded

    def breaks(self, rows: Rows, foreign: Rows) -> Iterator[tuple[int, Verdict]]:
        """Each row at which the table may end. It can be after a blank row, or be `foreign`."""
        starts = np.union1d(rows[1:][self.grid.blank[rows[1:] - 1]], foreign)
        done = 0
        for start in np.searchsorted(rows, np.union1d(starts[:_BREAKS], starts[-_BREAKS:])):
            if start > done:
                heads = list(takewhile(self._is_heading, rows[start : start + 30].tolist()))
                done = start + len(heads)
                before, after = rows[max(start - _NEAR, 0) : start], rows[done:]
                if len(after) and (verdict := self._judge(before, heads, after)):
                    yield int(rows[start]), verdict

    def is_header(self, index: int, data: int) -> bool:
        """Whether a row repeats the header, or has different words over the values of `data`."""
        row = self.grid.spelled_out(index)
        pairs = zip(row, self.grid.spelled_out(data), strict=False)
        names = {folded(name) for name, value in pairs if is_text(name) and is_value(value)}
        names -= self.missing
        return self.repeats_header(index) or (is_words(row) and len(names) > 1)

    def repeats_header(self, index: int) -> bool:
        if self.header is None:
            return False
        return [*map(folded, self.grid.row(index))] == [*map(folded, self.grid.row(self.header))]

    def _is_heading(self, index: int) -> bool:
        row = self.grid.spelled_out(index)
        # A row that spells out its gaps, as "Bern, NA, NA" does, is an observation.
        gaps = any(not is_blank(c) and (not is_text(c) or folded(c) in self.missing) for c in row)
        return (is_words(row) and not gaps) or self.repeats_header(index)

    def _judge(self, before: Rows, heads: list[int], after: Rows) -> Verdict | None:
        grid, labels, near = self.grid, self.labels, after[:_NEAR]
        old, new = labels.grains(before), labels.grains(near)
        if old and new and not old & new:
            return "other table"  # years below months
        if not heads:
            return None
        runs_on = bool(old) == bool(new) and labels.run_on(np.concatenate([before, near]))
        if runs_on and len(heads) == 1 and self.repeats_header(heads[0]):
            return "repeated header"
        named = any(self.is_header(index, before[-1]) for index in heads)
        if not named and (runs_on or (self.grouped and labels.kind != "times")):
            return None
        apart = grid.blank[heads[0] - 1]
        pairs = (sum(map(is_value, grid.spelled_out(index))) > 1 for index in after.tolist())
        if apart and len(after) <= _BREAKS and not any(pairs) and labels.kind != "text":
            return "other table"  # a legend
        # Among names, a title looks like a row that has a name and no values.
        return (
            "unclear"
            if named or (apart and labels.kind != "text" and not self.grouped)
            else "doubtful"
        )
