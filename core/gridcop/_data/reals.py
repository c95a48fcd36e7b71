"""Arrays of real numbers: matrices, points of the unit square, and amounts of loss.

A measure needs only the order of a `Column`. Copulas and capital need the values, as floats.
"""

import re
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from gridcop._data.column import Column
from gridcop._data.containers import is_from, is_row, refuse_lazy, split_frame, stored_type
from gridcop._data.labels import Labels
from gridcop._data.messages import place
from gridcop._data.tables import check_aligned, check_indexes, is_table, split_table
from gridcop.errors import LengthMismatchError, Message, MissingValuesError, OutOfRangeError
from gridcop.kernels.compiling import Matrix, Vector

# The error for a column that cannot hold amounts, by how its `stored_type` begins.
_NO_AMOUNTS = {
    "categor|enum|dictionary": "$name holds categories, not amounts. Convert it, or leave it out.",
    "date|time|duration|period": "$name holds dates or times, not amounts. Leave it out.",
    "(large_)?(str(?!uct)|bytes|binary)": "$name holds text. Convert it, or leave it out.",
}


class Losses(NamedTuple):
    """`values` is n x d, in C or Fortran order. It may be the caller's own, and read-only."""

    values: Matrix
    labels: Labels


def as_reals(data: Any, name: str) -> NDArray[np.float64]:
    """A fresh C-ordered float64 array, with NaN where a value is missing."""
    refuse_lazy(data, name)
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), np.nan, as_reals(data.data, name))
    try:
        array = np.asarray(data)
    except ValueError:
        raise LengthMismatchError(_describe_ragged(data, name)) from None
    if array.dtype.kind in "biuf":
        return np.array(array, np.float64, order="C")
    array = np.asarray(data, dtype=object) if array.dtype.kind in "US" else array
    out = np.full(array.shape, np.nan)
    for where, value in np.ndenumerate(array):
        if isinstance(value, Real | Decimal | np.bool_) and not isinstance(value, np.timedelta64):
            try:
                out[where] = value
            except OverflowError:
                raise OutOfRangeError(
                    "$entry is too large for a float.", entry=(name, where)
                ) from None
        elif value is not None and type(value).__name__ != "NAType":
            text = "$name must hold real numbers, but $entry is $value."
            raise TypeError(Message(text, name=name, entry=(name, where), value=value))
    return out


def _describe_ragged(rows: Any, name: str) -> str:
    lengths = [len(row) if is_row(row) else 1 for row in rows]
    for position, length in enumerate(lengths):
        if length != lengths[0]:
            text = f"$name is ragged: $first has {lengths[0]} entries and $other has {length}."
            return Message(text, name=name, first=place("row", 0), other=place("row", position))
    return Message("$name is ragged: some entries are lists and others are numbers.", name=name)


def as_unit_values(data: Any, name: str) -> NDArray[np.float64]:
    """As `as_reals`, for values that must all be present and in [0, 1]."""
    values = as_reals(data, name)
    if values.size and not (values.min() >= 0 and values.max() <= 1):
        where = np.unravel_index(np.argmin((values >= 0) & (values <= 1)), values.shape)
        entry, value = (name, where), float(values[where])
        if np.isnan(value):
            raise MissingValuesError("$entry is missing. It must lie in [0, 1].", entry=entry)
        raise OutOfRangeError("$entry is $value, outside [0, 1].", entry=entry, value=value)
    return values


def as_unit_points(
    **coordinates: Any,
) -> tuple[NDArray[np.float64], NDArray[np.float64], tuple[int, ...]]:
    """Two named coordinates, broadcast and flattened, and the shape they broadcast to."""
    first, second = (as_unit_values(data, name) for name, data in coordinates.items())
    if first.shape == second.shape:
        check_indexes(coordinates, coordinates.values())
        return first.ravel(), second.ravel(), first.shape
    try:
        shape = np.broadcast_shapes(first.shape, second.shape)
    except ValueError:
        a, b = coordinates
        raise LengthMismatchError(
            f"{a} has shape {first.shape} and {b} has shape {second.shape}, which do not broadcast."
        ) from None
    return np.broadcast_to(first, shape).flatten(), np.broadcast_to(second, shape).flatten(), shape


def as_losses(table: Any, name: str) -> Losses:
    """A table of amounts, or one column of them, with NaN where one is missing."""
    refuse_lazy(table, name)
    if not is_table(table) and getattr(table, "ndim", 1) < 2:
        return Losses(as_amounts(table, name)[:, None], Labels(1))
    is_frame = is_from(table, "pandas", "DataFrame")
    if is_frame and table.shape[1] and all(dtype == np.float64 for dtype in table.dtypes):
        return Losses(_contiguous(table.to_numpy()), Labels.of(table, table, table.shape[1]))
    is_array = type(table) in (np.ndarray, np.memmap) and table.ndim == 2
    if is_array and table.dtype.kind in "biuf" and table.shape[1]:
        return Losses(_contiguous(table), Labels(table.shape[1]))
    names, sources = split_table(table)
    if not sources:
        raise no_risks_error(name)
    labels = Labels.of(table, names, len(sources))
    first = Column(labels.name(0), as_amounts(sources[0], labels.name(0)))
    values = np.empty((len(sources), len(first.values)))
    for j, source in enumerate(sources):
        column = Column(labels.name(j), as_amounts(source, labels.name(j))) if j else first
        check_aligned([first, column], [None, None])
        values[j] = column.values
    check_indexes(map(labels.name, range(labels.size)), sources)
    return Losses(values.T, labels)


def _contiguous(array: np.ndarray) -> Matrix:
    array = np.asarray(array, np.float64)
    is_whole = array.flags.aligned and (array.flags.c_contiguous or array.flags.f_contiguous)
    return array if is_whole else array.copy(order="K")


def as_amounts(data: Any, name: str) -> Vector:
    """One column of amounts, with NaN where one is missing."""
    if (frame := split_frame(data)) is not None and len(frame[1]) == 1:
        data = frame[1][0]
    dtype = stored_type(data)
    for pattern, text in _NO_AMOUNTS.items():
        if re.match(pattern, dtype):
            raise TypeError(Message(text, name=name))
    if is_from(data, "polars", "Series") and data.dtype.is_numeric():
        data = data.cast(float)  # NumPy cannot take its widest integers
    elif isinstance(data, list | tuple) and np.ma.core.MaskedConstant in set(map(type, data)):
        data = [None if item is np.ma.masked else item for item in data]
    values = as_reals(data, name)
    if values.shape[1:] not in ((), (1,)) or values.ndim == 0:
        text = f"$name must be one column of amounts, but has shape {values.shape}."
        raise ValueError(Message(text, name=name))
    return values.reshape(-1)


def no_risks_error(name: str) -> ValueError:
    return ValueError(Message("$name has no columns. Pass one for each risk.", name=name))


def refuse_unless_finite(values: Vector, name: str) -> None:
    if not (finite := np.isfinite(values)).all():
        first = int(finite.argmin())
        _refuse_amount(values[first], name, first)


def refuse_row(position: int, row: Vector, labels: Labels) -> NoReturn:
    """Say why a row has no finite total."""
    for j in np.flatnonzero(~np.isfinite(row)).tolist():
        _refuse_amount(row[j], labels.name(j), position)
    text = "The total at position $position is too large for a float. Use a larger unit."
    raise OutOfRangeError(text, position=position)


def refuse_gap(name: str, position: int) -> NoReturn:
    text = "$name has a missing value at position $position. Drop its row, or fill it in."
    raise MissingValuesError(text, name=name, position=position)


def _refuse_amount(value: float, name: str, position: int) -> NoReturn:
    if np.isnan(value):
        refuse_gap(name, position)
    text = "$name is infinite at position $position. Amounts must be finite."
    raise OutOfRangeError(text, name=name, position=position)
