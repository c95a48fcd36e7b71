"""A range of losses, and the arguments that go with its risks: weights, stress and correlations.

The core decides which columns are risks. Here the other arguments' cells are matched to them.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import weighted_table
from gridcop.errors import LengthMismatchError

from .areas import Area, Numbers, Options, read_area
from .cells import Block, CellError, FormulaError
from .observations import cells_for_core, read_numbers
from .options import ModelOptions, as_label, split_options

Stress = dict[str, tuple[float, float]]
_TOTAL = "total"


@dataclass(frozen=True)
class SheetLosses:
    """What the core has read in a range.

    `widths` counts the range's columns: all of them, and those up to the last filled one.
    """

    table: gridcop.LossTable
    weights: tuple[float, ...]
    widths: tuple[int, int]
    options: ModelOptions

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
        found = [j for j, own in enumerate(self.names) if _folded(own) == _folded(name)]
        if len(found) != 1:
            reason = f'{where} names "{name}", which is not one of the risks used.'
            raise FormulaError(CellError.NA, reason)
        return found[0]


@dataclass(frozen=True)
class LossRange:
    """A range that the core has yet to read, since weights can settle which columns are risks."""

    area: Area
    options: ModelOptions

    def read(self, weights: Any = None, most_risks: int | None = None) -> SheetLosses:
        area, (top, left) = self.area, self.area.offset
        # The blank columns on the left stay, so that positions are those in the range.
        numbers = np.pad(area.numbers, ((0, 0), (left, 0)), constant_values=np.nan)
        texts, converted = (
            {(row, column + left): text for (row, column), text in found.items()}
            for found in (area.texts, area.converted)
        )
        cells, options = cells_for_core(numbers, texts, converted, (top, 0), area.options)
        table, found = weighted_table(cells, weights, most_risks, **options)
        widths = area.shape[1], numbers.shape[1]
        return SheetLosses(table, tuple(found.tolist()), widths, self.options)


def read_losses(block: Block, name: str, options: Options) -> LossRange:
    of_model, of_table = split_options(options)
    return LossRange(read_numbers(block, name, of_table), of_model)


def weighted(table: LossRange, area: Area | None, most_risks: int | None = None) -> SheetLosses:
    """The losses under one weight for all risks, one for each, or a cell for each column."""
    if area is None:
        return table.read(None, most_risks)
    if 1 not in area.shape:
        raise FormulaError(CellError.VALUE, f"{area.name} must be one row or column.")
    if np.isnan(area.refuse_faults().numbers).all():
        area.refuse_words()
        return table.read(None, most_risks)
    cells = np.append(np.full(sum(area.offset), np.nan), area.numbers)
    filled = np.flatnonzero(~np.isnan(cells))
    if area.shape == (1, 1):
        return table.read(float(cells[0]), most_risks)
    losses = table.read(1.0, most_risks)
    columns = losses.table.positions
    by_column = not {max(area.shape), len(cells)}.isdisjoint(losses.widths) and bool(columns)
    if by_column and len(cells) <= losses.widths[0] and set(columns) <= set(filled.tolist()):
        # A weight other than 0 makes a risk of a column that the core would leave out.
        meant = [j for j in filled.tolist() if j in columns or cells[j]]
        if len(meant) == len(columns):
            return replace(losses, weights=tuple(cells[list(columns)].tolist()))
        return table.read({j: cells[j] for j in meant}, most_risks)
    starts_in_place = filled[0] == 0 or (filled[0] == 1 and (0, 0) in area.words and not by_column)
    if starts_in_place and len(filled) == filled[-1] - filled[0] + 1:
        if len(filled) == len(losses.names):
            return replace(losses, weights=tuple(cells[filled].tolist()))
        with suppress(LengthMismatchError):  # a total column may have a weight too
            return table.read(cells[filled], most_risks)
    area.refuse_words()
    raise FormulaError(
        CellError.NA,
        f"{area.name} has {len(filled):,} numbers, but needs one for each of the "
        f"{len(losses.names):,} risks used, without gaps, or for each column of the table.",
    )


def read_stress(block: Block, name: str) -> Block:
    """Only error cells are refused here. The rest needs the table, and is left to `stress_of`."""
    read_area(block, name).refuse_errors()
    return block


def stress_of(losses: SheetLosses, block: Block | None, name: str = "given") -> Stress:
    """The low and high level of each risk that is not free, and of the total if it is named."""
    if block is None or not any(map(as_label, block.flat())):
        return {}
    if block.shape[1] == 3 and (block.shape[0] != 2 or _starts_with_names(losses, block)):
        return _named_stress(losses, block, name)
    area = read_area(block, name).refuse_words()
    found = [
        _as_stress(losses.names, levels)
        for axis in (0, 1)
        if (levels := _levels_along(losses, area, axis)) is not None
    ]
    if not found:
        raise FormulaError(
            CellError.NA,
            f"{name} must be rows of a header, a low and a high level; or a low and a high level "
            f"for each of the {len(losses.names):,} risks, in two rows or two columns.",
        )
    possible = [stress for stress in found if all(low < high for low, high in stress.values())]
    if len(possible) == 2 and possible[0] != possible[1]:
        raise FormulaError(
            CellError.VALUE,
            f"{name} can be read by rows or by columns. Use rows of a header, a low and a high "
            "level.",
        )
    return (possible or found)[0]


def _starts_with_names(losses: SheetLosses, block: Block) -> bool:
    first = [row[0] for row in block.rows if block.offset[1] == 0]
    return any(isinstance(cell, str) and cell in losses.names for cell in first) or any(
        letter.isalpha() for cell in first if isinstance(cell, str) for letter in cell
    )


def _levels_along(losses: SheetLosses, area: Area, axis: int) -> Numbers | None:
    """A row of two levels for each risk, if the range has the risks along this axis."""
    length, used = area.shape[axis], area.offset[axis] + area.numbers.shape[axis]
    count = len(losses.names)
    if area.shape[1 - axis] != 2 or length < count:
        return None
    by_column = length in losses.widths and length != count and losses.table.positions
    places = list(losses.table.positions) if by_column else list(range(count))
    levels = np.full((max(used, max(places) + 1), 2), np.nan)
    numbers = area.numbers.T if axis else area.numbers
    levels[area.offset[axis] : used, area.offset[1 - axis] :][:, : numbers.shape[1]] = numbers
    others = np.delete(levels, places, axis=0)
    if _as_stress([""] * len(others), others):
        reason = f"{area.name} has levels for a column that is not one of the risks used."
        raise FormulaError(CellError.NA, reason)
    return levels[places]


def _named_stress(losses: SheetLosses, block: Block, name: str) -> Stress:
    """From rows of a header, a low and a high level."""
    top, left = block.offset
    rows: list[list[Any]] = [[*[None] * left, *row, None, None][:3] for row in block.rows]
    first = next(row for row in rows if any(map(as_label, row)))
    if first[0] not in losses.names and all(as_label(cell)[:1].isalpha() for cell in first[1:]):
        first[:] = [None] * 3  # headings
    bare = Block([[None, *row[1:]] for row in rows], block.shape, (top, 0))
    area = read_area(bare, name).refuse_words()
    levels = np.full((len(rows), 3), np.nan)
    if area.numbers.size:
        corner = levels[area.offset[0] - top :, area.offset[1] :]
        corner[: area.numbers.shape[0], : area.numbers.shape[1]] = area.numbers
    stress: Stress = {}
    for k, (row, pair) in enumerate(zip(rows, levels[:, 1:], strict=True), top + 1):
        if not _as_stress([""], pair[None]):
            continue
        if not (label := as_label(row[0])):
            raise FormulaError(CellError.VALUE, f"row {k} of {name} has levels, but no header.")
        is_total = _folded(label) == _TOTAL and _TOTAL not in map(_folded, losses.names)
        risk = _TOTAL if is_total else losses.names[losses.position(label, name)]
        if risk in stress:
            raise FormulaError(CellError.VALUE, f'{name} names "{risk}" twice.')
        stress |= _as_stress([risk], pair[None])
    return stress


def _as_stress(names: list[str], levels: Numbers) -> Stress:
    """A blank level is 0 or 1, and a risk from 0 to 1 is not stressed."""
    filled = np.where(np.isnan(levels), (0.0, 1.0), levels).tolist()
    pairs = zip(names, filled, strict=True)
    return {name: (low, high) for name, (low, high) in pairs if (low, high) != (0, 1)}


@dataclass(frozen=True)
class Correlations:
    """A correlation matrix with labels above it, beside it, both or neither.

    `corner` is the cell between the two.
    """

    values: Numbers
    above: list[str]
    beside: list[str]
    corner: str = ""

    def of(self, losses: SheetLosses, name: str) -> Numbers | float:
        """One number for every pair, or the matrix in the order of the table's risks."""
        labels, risks = self.above or self.beside, len(losses.names)
        if self.values.size == 1 and not labels:
            return float(self.values[0, 0])
        if not (labels and losses.table.has_header):
            if len(self.values) != risks:
                reason = f"{name} is of {len(self.values):,} risks, but {risks:,} are used."
                raise FormulaError(CellError.NA, reason)
            return self.values
        order = []
        for risk in losses.names:
            found = [k for k, label in enumerate(labels) if label == risk]
            found = found or [
                k for k, label in enumerate(labels) if _folded(label) == _folded(risk)
            ]
            if len(found) != 1:
                raise FormulaError(CellError.NA, f'{name} must have the label "{risk}" once.')
            order += found
        return self.values[np.ix_(order, order)]


def read_correlations(block: Block, name: str) -> Correlations:
    """A blank takes the value of its mirror image, so one triangle is enough."""
    area = read_area(block, name).refuse_errors()
    rows, columns = area.numbers.shape
    if not rows:
        raise FormulaError(CellError.VALUE, f"{name} holds no numbers.")
    top, left = (area.offset[axis] - block.offset[axis] for axis in (0, 1))
    cells = [row[left : left + columns] for row in block.rows[top : top + rows]]
    # A matrix starts with a number of its diagonal, and labels on both sides with their corner.
    both = rows == columns > 1 and bool(np.isnan(area.numbers[0, 0]))
    down, across = int(both or rows == columns + 1), int(both or columns == rows + 1)
    edge = area.numbers[0] if down else area.numbers[:, 0]
    has_correlations_as_labels = down != across and (np.abs(edge) <= 1).any()
    if rows - down != columns - across or has_correlations_as_labels:
        reason = f"{name} is {rows:,} x {columns:,} cells, but must be square."
        raise FormulaError(CellError.NA, reason)
    above = [as_label(cell) for cell in cells[0][across:]] * down
    beside = [as_label(row[0]) for row in cells[down:]] * across
    if both and list(map(_folded, above)) != list(map(_folded, beside)):
        reason = f"The rows of {name} must have the labels of its columns, in the same order."
        raise FormulaError(CellError.NA, reason)
    corner = area.offset[0] + down, area.offset[1] + across
    inner = read_area(Block([row[across:] for row in cells[down:]], block.shape, corner), name)
    if inner.refuse_words().numbers.shape != (rows - down, columns - across):
        raise FormulaError(CellError.VALUE, f"{name} has a label without numbers.")
    values = np.where(np.isnan(inner.numbers), inner.numbers.T, inner.numbers)
    return Correlations(values, above, beside, as_label(cells[0][0]) * both)


def _folded(name: str) -> str:
    """A header, for comparing whatever its case and spacing."""
    return " ".join(name.split()).casefold()
