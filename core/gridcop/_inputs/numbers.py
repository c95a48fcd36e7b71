"""Arrays of plain real numbers: points of the unit square, and matrices."""

from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._inputs.containers import is_row, refuse_lazy
from gridcop._inputs.naming import place
from gridcop._inputs.pairs import check_indexes
from gridcop.errors import LengthMismatchError, Message, MissingValuesError, OutOfRangeError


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
