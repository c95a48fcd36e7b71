"""Arguments that say something of each risk in a table: its weight, or its stress."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from gridcop.errors import LengthMismatchError

from .areas import Area, read_area
from .cells import Block, CellError, FormulaError
from .data import Numbers
from .losses import LossRange, SheetLosses, folded
from .options import as_label

Stress = dict[str, tuple[float, float]]
_TOTAL = "total"


def weighted(table: LossRange, area: Area | None, most_risks: int | None = None) -> SheetLosses:
    """The losses under one weight for all risks, one for each, or a cell for each column."""
    if area is not None and 1 not in area.shape:
        raise FormulaError(CellError.VALUE, f"{area.name} must be one row or column.")
    if area is None or np.isnan(area.refuse_faults().numbers).all():
        if area is not None:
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
        meant = [j for j in filled.tolist() if j in columns or cells[j]]
        if len(meant) == len(columns):
            return replace(losses, weights=tuple(cells[list(columns)].tolist()))
        return table.read({j: cells[j] for j in meant}, most_risks)
    headed = filled[0] == 0 or (filled[0] == 1 and (0, 0) in area.words and not by_column)
    if headed and len(filled) == filled[-1] - filled[0] + 1:
        if len(filled) == len(losses.names):
            return replace(losses, weights=tuple(cells[filled].tolist()))
        with suppress(LengthMismatchError):  # they may be for a total too
            return table.read(cells[filled], most_risks)
    area.refuse_words()
    raise FormulaError(
        CellError.NA,
        f"{area.name} has {len(filled):,} numbers, but needs one for each of the "
        f"{len(losses.names):,} risks used, without gaps, or for each column of the table.",
    )


def read_stress(block: Block, name: str) -> Block:
    """Only an error cell can be judged without the table."""
    read_area(block, name).refuse_errors()
    return block


def stress_of(losses: SheetLosses, block: Block | None, name: str = "given") -> Stress:
    """The low and high level of each risk that is not free, and of the total if it is named."""
    if block is None or not any(map(as_label, block.flat())):
        return {}
    if block.shape[1] == 3 and (block.shape[0] != 2 or _starts_with_names(losses, block)):
        return _named(losses, block, name)
    area = read_area(block, name).refuse_words()
    found = [
        _stress(losses.names, levels)
        for axis in (0, 1)
        if (levels := _along(losses, area, axis)) is not None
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


def _along(losses: SheetLosses, area: Area, axis: int) -> Numbers | None:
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
    if _stress([""] * len(others), others):
        reason = f"{area.name} has levels for a column that is not one of the risks used."
        raise FormulaError(CellError.NA, reason)
    return levels[places]


def _named(losses: SheetLosses, block: Block, name: str) -> Stress:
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
        if not _stress([""], pair[None]):
            continue
        if not (label := as_label(row[0])):
            raise FormulaError(CellError.VALUE, f"row {k} of {name} has levels, but no header.")
        is_total = folded(label) == _TOTAL and _TOTAL not in map(folded, losses.names)
        risk = _TOTAL if is_total else losses.names[losses.position(label, name)]
        if risk in stress:
            raise FormulaError(CellError.VALUE, f'{name} names "{risk}" twice.')
        stress |= _stress([risk], pair[None])
    return stress


def _stress(names: list[str], levels: Numbers) -> Stress:
    filled = np.where(np.isnan(levels), (0.0, 1.0), levels).tolist()
    pairs = zip(names, filled, strict=True)
    return {name: (low, high) for name, (low, high) in pairs if (low, high) != (0, 1)}
