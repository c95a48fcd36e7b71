"""A correlation matrix on a sheet: with labels above it, beside it, both or neither."""

from dataclasses import dataclass

import numpy as np

from .areas import read_area
from .cells import Block, CellError, FormulaError
from .data import Numbers
from .losses import SheetLosses, folded
from .options import as_label


@dataclass(frozen=True)
class Correlations:
    """`above` and `beside` are the labels, or empty. `corner` is the cell between the two."""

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
            found = found or [k for k, label in enumerate(labels) if folded(label) == folded(risk)]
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
    if rows - down != columns - across:
        reason = f"{name} is {rows:,} x {columns:,} cells, but must be square."
        raise FormulaError(CellError.NA, reason)
    above = [as_label(cell) for cell in cells[0][across:]] * down
    beside = [as_label(row[0]) for row in cells[down:]] * across
    edge = area.numbers[0] if down else area.numbers[:, 0]
    if down != across and (np.abs(edge) <= 1).any():
        reason = f"{name} is {rows:,} x {columns:,} cells, but must be square."
        raise FormulaError(CellError.NA, reason)
    if both and list(map(folded, above)) != list(map(folded, beside)):
        reason = f"The rows of {name} must have the labels of its columns, in the same order."
        raise FormulaError(CellError.NA, reason)
    corner = area.offset[0] + down, area.offset[1] + across
    inner = read_area(Block([row[across:] for row in cells[down:]], block.shape, corner), name)
    if inner.refuse_words().numbers.shape != (rows - down, columns - across):
        raise FormulaError(CellError.VALUE, f"{name} has a label without numbers.")
    values = np.where(np.isnan(inner.numbers), inner.numbers.T, inner.numbers)
    return Correlations(values, above, beside, as_label(cells[0][0]) * both)
