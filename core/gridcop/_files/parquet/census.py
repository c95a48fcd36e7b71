"""Counting the rows that lack values, a chunk at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.settings import Settings
from gridcop._data.codes import extremes, refuse_code
from gridcop._engine.gaps import shared_rows
from gridcop._files.parquet.parts import Chunk

if TYPE_CHECKING:
    from gridcop._files.parquet.arrow import Field

LISTED = 1000


class FirstLines(list[int]):
    """The first few of `total` lines."""

    def __init__(self, lines: Iterable[int] = (), total: int = 0) -> None:
        super().__init__(lines)
        self.total = total

    @classmethod
    def where(cls, found: NDArray[np.bool_]) -> "FirstLines":
        places = np.flatnonzero(found)
        return cls((places[:LISTED] + 1).tolist(), len(places))

    def append_chunk(self, later: "FirstLines", rows_before: int) -> None:
        self.extend(line + rows_before for line in later[: LISTED - len(self)])
        self.total += later.total


@dataclass
class Census:
    rows: int
    pairs: NDArray[Any]  # the rows that each two columns fill
    gaps: list[FirstLines]  # in each column
    second_only: FirstLines  # gaps in the second column beside a value in the first
    unpaired: FirstLines  # rows with fewer than two values
    ends: dict[str, list[float]]  # the `extremes` of each column's chunks

    def append_chunk(self, later: "Census") -> None:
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


def take_census(fields: Sequence["Field"], chunk: Chunk) -> Census:
    present, ends = np.empty((len(fields), chunk.rows), bool), {}
    for index, field in enumerate(fields):
        values = field.of_chunk(chunk)
        present[index], ends[field.name] = ~np.ma.getmaskarray(values), extremes(values)
    return Census(
        chunk.rows,
        shared_rows(present),
        [FirstLines.where(~column) for column in present],
        FirstLines.where(present[0] & ~present[1]),
        FirstLines.where(present.sum(axis=0) < 2),
        ends,
    )
