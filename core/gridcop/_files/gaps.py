"""Counting the gaps in Parquet columns a chunk at a time, for the command's account of its rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.settings import Settings
from gridcop._data.missing_codes import extremes, refuse_code
from gridcop._data.tables import shared_rows

if TYPE_CHECKING:
    from gridcop._files.arrow import ArrowColumn, Chunk


_LISTED = 1000  # lines for each kind of gap


class FirstLines(list[int]):
    """The first few of `total` lines."""

    def __init__(self, lines: Iterable[int] = (), total: int = 0) -> None:
        super().__init__(lines)
        self.total = total

    @classmethod
    def where(cls, found: NDArray[np.bool_]) -> "FirstLines":
        places = np.flatnonzero(found)
        return cls((places[:_LISTED] + 1).tolist(), len(places))

    def append_chunk(self, later: "FirstLines", rows_before: int) -> None:
        self.extend(line + rows_before for line in later[: _LISTED - len(self)])
        self.total += later.total


@dataclass
class GapCounts:
    """Of one chunk, or of all that were appended to it."""

    rows: int
    pairs: NDArray[Any]  # the rows that each two columns fill
    gaps: list[FirstLines]  # in each column
    second_only: FirstLines  # gaps in the second column beside a value in the first
    unpaired: FirstLines  # rows with fewer than two values
    ends: dict[str, list[float]]  # the `extremes` of each column's chunks

    def append_chunk(self, later: "GapCounts") -> None:
        mine, theirs = ([*c.gaps, c.second_only, c.unpaired] for c in (self, later))
        for lines, more in zip(mine, theirs, strict=True):
            lines.append_chunk(more, self.rows)
        self.rows += later.rows
        self.pairs = self.pairs + later.pairs
        for name, ends in later.ends.items():
            self.ends[name] += ends

    def refuse_codes(self, settings: Settings) -> None:
        for name, ends in self.ends.items():
            refuse_code(f"column {name!r}", ends, settings)


def count_gaps(columns: Sequence["ArrowColumn"], chunk: "Chunk") -> GapCounts:
    present, ends = np.empty((len(columns), chunk.rows), bool), {}
    for index, column in enumerate(columns):
        values = column.of_chunk(chunk)
        present[index], ends[column.name] = ~np.ma.getmaskarray(values), extremes(values)
    return GapCounts(
        chunk.rows,
        shared_rows(present),
        [FirstLines.where(~filled) for filled in present],
        FirstLines.where(present[0] & ~present[1]),
        FirstLines.where(present.sum(axis=0) < 2),
        ends,
    )
