"""One variable, in the form the kernels take."""

from dataclasses import dataclass

import numpy as np


@dataclass(slots=True, eq=False)
class Column:
    """Values with exactly the order and the ties of the input.

    Attributes:
        name: What messages call the column.
        values: A contiguous, native, 1-D float64 or int64 array. It may be the caller's own
            memory, and may be read-only. Entries under `missing` mean nothing.
        missing: Where values are missing, or None if none is.
        levels: None, unless the input fits neither dtype. Then `values` are dense codes into
            this sorted object array of ints, Fractions and float infinities.
    """

    name: str
    values: np.ndarray
    missing: np.ndarray | None = None
    levels: np.ndarray | None = None

    def take(self, rows: np.ndarray | slice) -> "Column":
        """The column cut down to the rows that a mask or a slice selects."""
        values, levels = np.ascontiguousarray(self.values[rows]), self.levels
        if levels is not None:
            used, codes = np.unique(values, return_inverse=True)
            values, levels = codes.astype(np.int64, copy=False), levels[used]
        missing = None if self.missing is None else mask_or_none(self.missing[rows])
        return Column(self.name, values, missing, levels)

    def is_constant(self) -> bool:
        """Whether the values that are present are all equal."""
        values = self.values if self.missing is None else self.values[~self.missing]
        n = len(values)
        if n < 2:
            return True
        first = values[0]
        if first != values[-1] or first != values[n // 2]:
            return False
        if (values[:: n // 64 + 1] != first).any():
            return False
        return bool(values.min() == values.max())

    def hide(self, mask: np.ndarray) -> "Column":
        """The column with the rows under `mask` missing as well."""
        missing = mask if self.missing is None else mask | self.missing
        return Column(self.name, self.values, mask_or_none(missing), self.levels)


def mask_or_none(mask: np.ndarray) -> np.ndarray | None:
    return mask if mask.any() else None
