"""A block of cells read as numbers, with a record of every cell that is not one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop.text import readings

from .cells import Block, CellError, FormulaError, as_error

Place = tuple[int, int]
_LIKE_A_NUMBER = re.compile(r"\W*\d")
_LETTER = re.compile(r"[^\W\d_]")


@dataclass
class Grid:
    """The smallest rectangle that holds a block's filled cells. Places are within it.

    Attributes:
        numbers: NaN where a cell holds no number.
        shape, offset: As in `Block`.
        words: Text that is no number: headers, "n/a".
        faults: Error cells and unclear numbers, in reading order, with what is wrong.
        converted: How many numbers were stored as text.
    """

    name: str
    numbers: NDArray[np.float64]
    shape: Place
    offset: Place
    words: dict[Place, str]
    faults: dict[Place, tuple[CellError, str]]
    converted: int

    def describe(self, place: Place) -> str:
        row, column = (place[axis] + self.offset[axis] + 1 for axis in (0, 1))
        if self.shape == (1, 1):
            return self.name
        if 1 in self.shape:
            where = f"row {row}" if self.shape[1] == 1 else f"column {column}"
            return f"{where} of {self.name}"
        return f"row {row}, column {column} of {self.name}"

    def refuse_faults(self) -> "Grid":
        for place, (error, fault) in self.faults.items():
            raise FormulaError(error, f"{self.describe(place)} {fault}")
        return self

    def refuse_words(self) -> "Grid":
        for place, word in self.refuse_faults().words.items():
            raise FormulaError(CellError.VALUE, f'{self.describe(place)} is the text "{word}".')
        return self


def read_grid(block: Block, name: str) -> Grid:
    cells = block.flat()
    width = max(block.width, 1)
    plain = np.fromiter(map(float.__instancecheck__, cells), np.bool_, len(cells))
    texts: dict[Place, str] = {}
    faults: dict[Place, tuple[CellError, str]] = {}
    for k in np.flatnonzero(~plain).tolist():
        cell, cells[k] = cells[k], np.nan
        if cell is None:
            continue
        if isinstance(cell, str):
            if cell.strip():
                texts[divmod(k, width)] = cell
        elif (error := as_error(cell)) is not None:
            faults[divmod(k, width)] = error, f"holds {error.text}."
        elif isinstance(cell, Real | Decimal):
            cells[k] = float(cell)
        else:
            faults[divmod(k, width)] = CellError.VALUE, "holds neither a number nor text."
    numbers = np.fromiter(cells, np.float64, len(cells)).reshape(-1, width)
    grid = Grid(name, numbers, block.shape, block.offset, {}, faults, 0)
    if texts:
        _read_texts(grid, texts)
    return _trimmed(grid)


def _read_texts(grid: Grid, texts: dict[Place, str]) -> None:
    """A decimal mark that one cell of a column proves settles that column's unclear cells."""
    found = {text: readings(text) for text in set(texts.values())}
    across = grid.shape[0] == 1
    columns: dict[int, list[Place]] = {}
    for place in texts:
        columns.setdefault(0 if across else place[1], []).append(place)
    for column, places in columns.items():
        line = grid.numbers[0] if across else grid.numbers[:, column]
        first_number = next(iter(np.flatnonzero(~np.isnan(line))), len(line))
        marks = {mark for p in places if len(found[texts[p]]) == 1 for mark in found[texts[p]]}
        for place in places:
            text, position = texts[place], place[across]
            values = _settled(found[text], marks)
            if len(values) == 1:
                grid.numbers[place], first_number = values[0], min(first_number, position)
                grid.converted += 1
            elif values:
                fault = f'is the text "{text}", which could be {values[0]:g} or {values[1]:g}.'
                grid.faults[place] = CellError.VALUE, fault
            elif _LIKE_A_NUMBER.match(text) and not _is_header(text, position < first_number):
                fault = f'is the text "{text}", which starts like a number but is none.'
                grid.faults[place] = CellError.VALUE, fault
            else:
                grid.words[place] = text
    grid.faults = dict(sorted(grid.faults.items()))


def _settled(found: dict[str, Any], marks: set[str]) -> list[float]:
    if len(found) == 2 and len(marks) == 1:
        found = {mark: found[mark] for mark in marks}
    return sorted({float(Decimal(value)) for value in found.values()})


def _is_header(text: str, above_the_numbers: bool) -> bool:
    """A column may be headed "10y yield", but "10k" among its numbers is an unreadable one."""
    return above_the_numbers and bool(_LETTER.search(text))


def _trimmed(grid: Grid) -> Grid:
    filled = ~np.isnan(grid.numbers)
    for place in (*grid.words, *grid.faults):
        filled[place] = True
    if not filled.any():
        return Grid(grid.name, np.empty((0, 0)), grid.shape, (0, 0), {}, {}, 0)
    (top, bottom), (left, right) = _span(filled.any(axis=1)), _span(filled.any(axis=0))

    def moved(items: Iterable[tuple[Place, Any]]) -> dict[Place, Any]:
        return {(row - top, column - left): item for (row, column), item in items}

    return Grid(
        grid.name,
        grid.numbers[top:bottom, left:right],
        grid.shape,
        (grid.offset[0] + top, grid.offset[1] + left),
        moved(grid.words.items()),
        moved(grid.faults.items()),
        grid.converted,
    )


def _span(filled: Any) -> tuple[int, int]:
    return int(filled.argmax()), len(filled) - int(filled[::-1].argmax())
