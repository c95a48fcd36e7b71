"""The labels of a table's columns, kept apart from the table so that results can carry them."""

import numbers
import sys
from collections.abc import Hashable
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from gridcop._data.containers import is_from, split_frame
from gridcop._data.messages import listed, place
from gridcop.errors import LengthMismatchError, OptionError
from gridcop.records import LossTable


class Labels(NamedTuple):
    """`names` is None for a bare array. `library` is "pandas", "polars" or None."""

    size: int
    names: tuple[Hashable, ...] | None = None
    library: str | None = None

    @classmethod
    def of(cls, source: Any, names: Any, size: int) -> "Labels":
        library = next((n for n in ("pandas", "polars") if is_from(source, n, "DataFrame")), None)
        library = source.library if isinstance(source, LossTable) else library
        return cls(size, None if names is None else tuple(names), library)

    @classmethod
    def of_points(cls, points: Any, size: int) -> "Labels":
        """The labels of a frame's columns, or of a pandas Series that stands for one row."""
        if is_from(points, "pandas", "Series"):
            return cls(size, tuple(points.index))
        frame = split_frame(points)
        return cls(size, None if frame is None else tuple(frame[0]))

    def name(self, j: int) -> str:
        """What a message calls column j."""
        return place("column", j) if self.names is None else f"column {self.names[j]!r}"

    def titles(self) -> list[str]:
        """What a printout or a picture calls the columns."""
        if self.names is None:
            return [f"column {j}" for j in range(self.size)]
        return [str(name) for name in self.names]

    def position(self, column: Any, option: str) -> int:
        """The column with this label or, failing that, at this position."""
        names = self.names or ()
        if names.count(column) > 1:
            text = "$option is $value, the label of several columns. Give them different labels."
            raise OptionError(text, option=option, value=column)
        if column in names:
            return names.index(column)
        is_whole = isinstance(column, numbers.Integral) and not isinstance(column, bool)
        if is_whole and 0 <= column < self.size:
            return int(column)
        known = f"The labels are {listed([repr(name) for name in names], 8)}. " if names else ""
        raise OptionError(
            "$option names $value, which is no column. ${known}The last is $last.",
            option=option,
            value=column,
            known=known,
            last=place("at position", self.size - 1),
        )

    def positions_of(self, other: "Labels", mine: str, theirs: str) -> list[int]:
        """For each of the other's columns, the one here that it belongs to.

        They pair by label, whatever its case and spaces; or by position, if one side has none.
        """
        if other.size != self.size:
            raise LengthMismatchError(
                f"$option has {other.size:,} columns, but {mine} has {self.size:,}.",
                option=theirs,
            )
        here, there, in_order = self.names or (), other.names or (), list(range(self.size))
        if not here and set(there) == set(in_order) and list(there) != in_order:
            raise LengthMismatchError(
                f"The labels of $option are positions out of order, but {mine} has no labels. "
                "Put them in order, or remove the labels to pair the columns as they stand.",
                option=theirs,
            )
        is_unlabelled = not {here, there}.isdisjoint([(), tuple(in_order)])
        if here == there or (is_unlabelled and not set(here) & set(there)):
            return in_order
        if set(here) != set(there) and {*map(_folded, here)} == {*map(_folded, there)}:
            here, there = (*map(_folded, here),), (*map(_folded, there),)
        if set(here) == set(there) and len(set(here)) == self.size:
            return [here.index(name) for name in there]
        odd = [
            repr(name)
            for name in dict.fromkeys(here + there)
            if here.count(name) != 1 or there.count(name) != 1
        ]
        raise LengthMismatchError(
            f"The labels of $option and of {mine} differ in $labels. Rename the columns, or pass "
            "an array to pair them by position.",
            option=theirs,
            labels=listed(odd),
        )

    def rows(self, matrix: np.ndarray, index: Any = None) -> Any:
        """An n x d result, as a frame if the table was one."""
        if (library := self._module()) is None:
            return matrix
        names = list(self.names or ())
        if self.library == "pandas":
            return library.DataFrame(matrix, index, names, copy=False)
        return library.DataFrame(dict(zip(names, matrix.T, strict=True)))

    def square(self, matrix: np.ndarray) -> Any:
        """A d x d result, as a frame if the table was one."""
        return self.rows(matrix, list(self.names or ()))

    def each(self, values: np.ndarray) -> Any:
        """One number a column: a labelled Series if the table was a pandas frame."""
        if self.library == "pandas" and (pandas := self._module()):
            return pandas.Series(values, list(self.names or ()))
        return values

    def _module(self) -> Any:
        if self.library is not None:
            with suppress(ImportError):  # a stored copula may be opened where the library is not
                return sys.modules.get(self.library) or import_module(self.library)
        return None


def _folded(label: Hashable) -> Hashable:
    return "".join(label.split()).casefold() if isinstance(label, str) else label
