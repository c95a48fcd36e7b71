"""One variable, in the form the kernels take."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gridcop._data.messages import warn_of_constants
from gridcop._runtime.threads import map_runs

# Steps of the golden ratio, so that no period in the data lines up with the sample.
_SAMPLE_FRACTIONS = np.arange(256) * (5**0.5 - 1) / 2 % 1

LONG_COLUMN = 4096  # rows; a column this long is searched for NaN only when that is needed
_THREAD_ROWS = 250_000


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
        """The column cut down to the rows that a mask, a slice or positions select."""
        values, levels = np.ascontiguousarray(self.values[rows]), self.levels
        if levels is not None:
            used, codes = np.unique(values, return_inverse=True)
            values, levels = codes.astype(np.int64, copy=False), levels[used]
        missing = None if self.missing is None else mask_or_none(self.missing[rows])
        return Column(self.name, values, missing, levels)

    def _present(self) -> np.ndarray:
        return self.values if self.missing is None else self.values[~self.missing]

    def is_constant(self) -> bool:
        """Whether the values that are present are all equal."""
        values = self._present()
        n = len(values)
        if n < 2:
            return True
        first = values.item(0)
        if first != values.item(-1) or first != values.item(n // 2):
            return False
        if (values[:: n // 64 + 1] != first).any():
            return False
        return bool(values.min() == values.max())

    def has_at_most(self, distinct: int) -> bool:
        """Whether it has no more distinct values than that. A sample spares most columns a sort."""
        values = self._present()
        ascending = map(np.sort, (_sample(values), values))
        return all(np.count_nonzero(run[1:] != run[:-1]) < distinct for run in ascending)

    def majority_share(self) -> float:
        """The share of the value that fills over half the column, or 0 if there is none."""
        values = self._present()
        sample = np.sort(_sample(values, 64))
        later = sample[len(sample) // 4 :]  # a value that recurs this far on fills a quarter
        for value in set(later[later == sample[: len(later)]].tolist()):
            if 2 * (count := np.count_nonzero(values == value)) > len(values):
                return float(count / len(values))
        return 0.0

    def tied_share_at_end(self, upper: bool) -> float:
        """The share of the lowest or highest value, or 0 if a sample has it only once."""
        values = self._present()
        sample = _sample(values)
        if len(sample) < 2:
            return 0.0
        if np.count_nonzero(sample == sample[sample.argmax() if upper else sample.argmin()]) < 2:
            return 0.0
        end = values.max() if upper else values.min()
        return float(np.count_nonzero(values == end) / len(values))

    def with_missing(self, mask: np.ndarray) -> "Column":
        """The column with the rows under `mask` missing as well."""
        missing = mask if self.missing is None else mask | self.missing
        return Column(self.name, self.values, mask_or_none(missing), self.levels)


class Categories(Column):
    """Unordered categories: the values are codes, and only their ties mean anything."""

    def take(self, rows: np.ndarray | slice) -> "Categories":
        taken = super().take(rows)
        return Categories(self.name, taken.values, taken.missing)


class UnscannedColumn(Column):
    """A long column of floats, which is searched for NaN only once `missing` is asked for."""

    def __init__(self, name: str, values: np.ndarray) -> None:
        self.name, self.values, self.levels = name, values, None

    @cached_property
    def missing(self) -> np.ndarray | None:  # type: ignore[override]
        return find_nans(self.values)


def _sample(values: np.ndarray, size: int = len(_SAMPLE_FRACTIONS)) -> np.ndarray:
    if len(values) <= size:
        return values
    return values[_sample_positions(len(values), size)]


@lru_cache(maxsize=16)
def _sample_positions(n: int, size: int) -> np.ndarray:
    return (_SAMPLE_FRACTIONS[:size] * n).astype(np.intp)


def warn_if_constant(*columns: Column) -> bool:
    """Warn that a measure of these columns is undefined, and say whether it is."""
    return warn_of_constants([column.name for column in columns if column.is_constant()])


def mask_or_none(mask: np.ndarray) -> np.ndarray | None:
    return mask if mask.any() else None


def find_nans(values: np.ndarray) -> np.ndarray | None:
    """Where the NaNs are. A minimum is NaN if any value is, so most columns need no mask."""
    n = len(values)
    if n == 0:
        return None
    if n < LONG_COLUMN:  # argmin is the cheaper call, but it copies a read-only array
        found = math.isnan(values.item(values.argmin()))
    else:
        found = any(map_runs(lambda run: math.isnan(values[run].min()), n, _THREAD_ROWS))
    return np.isnan(values) if found else None
