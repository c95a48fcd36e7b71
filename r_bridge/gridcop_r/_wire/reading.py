"""From R's serialized values to Python's."""

import math
import struct
from typing import Any

import numpy as np

from . import layout

_INT = struct.Struct("=i")
_LONG = 4096
_DTYPES = {layout.LOGICAL: np.int32, layout.INTEGER: np.int32, layout.DOUBLE: np.float64}


def read(buffer: Any) -> Any:
    """The value that `serialize(value, NULL, xdr = FALSE, version = 2)` wrote.

    A vector of length 1 without `dim` is a scalar, and any other an array (strings: a list).
    A list with names is a dict. Integers and logicals that hold an NA become floats with NaN.
    A writable buffer is used up: it can be read only once.
    """
    return _Reader(buffer).value()


class _Reader:
    def __init__(self, buffer: Any) -> None:
        self.data = memoryview(buffer).cast("B")
        if self.data[:2] != layout.HEADER[:2]:
            raise ValueError("The request is not in R's native serialization format.")
        self.at = len(layout.HEADER)
        self.symbols: list[str] = []

    def value(self) -> Any:
        flags = self._int()
        kind = flags & 0xFF
        if kind == layout.NULL:
            return None
        items = self._items(kind)
        attributes = self._attributes() if flags & layout.HAS_ATTRIBUTES else {}
        if kind == layout.LIST:
            names = attributes.get("names")
            if names is not None and len(set(names)) < len(names):
                raise ValueError("A list sent to the core needs distinct names, or none.")
            return items if names is None else dict(zip(names, items, strict=True))
        if kind == layout.STRINGS:
            return items[0] if len(items) == 1 else items
        items = _with_missing(items, kind, attributes.get("class", ()))
        if "dim" in attributes:
            return items.reshape(attributes["dim"], order="F")
        if len(items) != 1:
            return items
        return math.nan if items[0] is np.ma.masked else items.item()

    def _int(self) -> int:
        self.at += 4
        return _INT.unpack_from(self.data, self.at - 4)[0]

    def _items(self, kind: int) -> Any:
        length = self._int()
        if length == -1:  # a long vector
            length = self._int() << 32 | self._int() & 0xFFFF_FFFF
        if kind == layout.LIST:
            return [self.value() for _ in range(length)]
        if kind == layout.STRINGS:
            return [self._text() for _ in range(length)]
        if kind not in _DTYPES:
            raise TypeError(f"R values of internal type {kind} cannot be sent to the core.")
        return self._numbers(np.dtype(_DTYPES[kind]), length)

    def _numbers(self, dtype: np.dtype, length: int) -> np.ndarray:
        start = self.at
        array = np.frombuffer(self.data, dtype, length, start)
        self.at += array.nbytes
        if self.data.readonly or length < _LONG:
            return array.copy()
        # The kernels need aligned numbers. Sliding them back over the 8 bytes just read is
        # several times faster than a copy into fresh memory.
        aligned = start - array.ctypes.data % dtype.itemsize
        self.data[aligned : aligned + array.nbytes] = self.data[start : self.at]
        return np.frombuffer(self.data, dtype, length, aligned)

    def _text(self) -> str | None:
        flags, length = self._int(), self._int()
        if length == -1:
            return None
        self.at += length
        encoding = "cp1252" if flags & layout.LATIN1 else "utf-8"
        return str(self.data[self.at - length : self.at], encoding, "replace")

    def _attributes(self) -> dict[str, Any]:
        attributes = {}
        while self._int() & 0xFF == layout.PAIRLIST:
            name = self._symbol()
            attributes[name] = self._items(self._int() & 0xFF)
        return attributes

    def _symbol(self) -> str:
        flags = self._int()
        if flags & 0xFF == layout.REFERENCE:
            return self.symbols[(flags >> 8) - 1]
        self.symbols.append(self._text() or "")
        return self.symbols[-1]


def _with_missing(array: np.ndarray, kind: int, classes: Any) -> np.ndarray:
    if "integer64" in classes:
        return np.ma.masked_equal(array.view(np.int64), layout.NA_INTEGER64, copy=False)
    if kind == layout.DOUBLE:
        return array
    if len(array) and array.min() == layout.NA_INTEGER:
        return np.where(array == layout.NA_INTEGER, np.nan, array)
    return array != 0 if kind == layout.LOGICAL else array
