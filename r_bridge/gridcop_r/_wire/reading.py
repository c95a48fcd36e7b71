"""From R's serialized values to Python's."""

import math
import struct
from typing import Any

import numpy as np

from . import layout

_INT = struct.Struct("=i")
_DTYPES = {layout.LOGICAL: np.int32, layout.INTEGER: np.int32, layout.DOUBLE: np.float64}


def read(buffer: Any) -> Any:
    """The value that `serialize(value, NULL, xdr = FALSE, version = 2)` wrote.

    A vector of length 1 without `dim` is a scalar, and any other an array (strings: a list).
    A list with names is a dict. Integers and logicals that hold an NA become floats with NaN.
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
        array = np.frombuffer(self.data, _DTYPES[kind], length, self.at)
        self.at += array.nbytes
        return array if array.flags.aligned else array.copy()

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
