"""A range of losses, and what the core has read in it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import weighted_table

from .areas import Area
from .cells import Block, CellError, FormulaError
from .data import Options, as_cells, read_numbers
from .settings import ModelOptions, split_settings


@dataclass(frozen=True)
class SheetLosses:
    """`widths` are the range's columns, and those up to its last filled one."""

    table: gridcop.LossTable
    weights: tuple[float, ...]
    widths: tuple[int, int]
    settings: ModelOptions

    @property
    def names(self) -> list[str]:
        return list(map(str, self.table.labels or ()))

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """Equal for tables of the same risks, amounts, dates and meaning, wherever they stand."""
        table = self.table
        amounts = table.losses if table.with_gaps is None else table.with_gaps
        digests = [
            None if array is None else (str(array.dtype), hashlib.sha256(array.tobytes()).digest())
            for array in (amounts, table.times)
        ]
        return *digests, tuple(self.names), table.period, table.values

    def position(self, name: str, where: str) -> int:
        """The risk with this header, if need be in another case or with other spaces."""
        if name in self.names:
            return self.names.index(name)
        found = [j for j, own in enumerate(self.names) if folded(own) == folded(name)]
        if len(found) != 1:
            reason = f'{where} names "{name}", which is not one of the risks used.'
            raise FormulaError(CellError.NA, reason)
        return found[0]


@dataclass(frozen=True)
class LossRange:
    """A range that has yet to be read, since weights have a say in what its risks are."""

    area: Area
    settings: ModelOptions

    def read(self, weights: Any = None, most_risks: int | None = None) -> SheetLosses:
        area, (top, left) = self.area, self.area.offset
        # The blank columns on the left stay, so that positions are those in the range.
        numbers = np.pad(area.numbers, ((0, 0), (left, 0)), constant_values=np.nan)
        texts, converted = (
            {(row, column + left): text for (row, column), text in found.items()}
            for found in (area.texts, area.converted)
        )
        cells, options = as_cells(numbers, texts, converted, (top, 0), area.options)
        table, found = weighted_table(cells, weights, most_risks, **options)
        widths = area.shape[1], numbers.shape[1]
        return SheetLosses(table, tuple(found.tolist()), widths, self.settings)


def folded(name: str) -> str:
    return " ".join(name.split()).casefold()


def read_losses(block: Block, name: str, options: Options) -> LossRange:
    settings, reading = split_settings(options)
    return LossRange(read_numbers(block, name, reading), settings)
