"""R's serialization format, version 2 ("R Internals", section 1.8), to Python's values and back.

Values travel in that format, in native byte order, because R reads and writes it in compiled
code and it keeps every bit. The conversions of reticulate and rpy2 garble NA and factors.
"""

import math
import struct
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gridcop.errors import Message

from .conditions import condition_fields

_HEADER = b"B\n" + struct.pack("=3i", 2, 0x020300, 0x020300)
# The types of values, and the flags beside them.
_SYMBOL, _PAIRLIST, _CHARACTERS, _STRINGS, _LIST = 1, 2, 9, 16, 19
_LOGICAL, _INTEGER, _DOUBLE = 10, 13, 14
_NULL, _REFERENCE = 254, 255
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_LATIN1, _UTF8 = 1 << 14, 1 << 15

_NA_INTEGER = -(2**31)
_NA_INTEGER64 = -(2**63)
_NA_DOUBLE_BITS = np.uint64(0x7FF8_0000_0000_07A2)
_MAX_INTEGER = 2**31 - 1

_INT = struct.Struct("=i")
_DTYPES = {_LOGICAL: np.int32, _INTEGER: np.int32, _DOUBLE: np.float64}
_SHORTEST_READ_IN_PLACE = 4096  # shorter vectors are copied out of the buffer


def read(buffer: Any) -> Any:
    """The value that `serialize(value, NULL, xdr = FALSE, version = 2)` wrote.

    A vector of length 1 without `dim` is a scalar, and any other an array (strings: a list).
    A list with names is a dict. Integers and logicals that hold an NA become floats with NaN.
    A writable buffer is used up: it can be read only once.
    """
    return _Reader(buffer).value()


def write(value: Any) -> bytes:
    """What R's `unserialize` reads as `value`.

    Dicts and records become named lists, other sequences lists, and 2-D arrays matrices.
    NaN becomes `NA_real_`. Integers too large for R's become doubles. A message of the core's is
    put in R's words.
    """
    return b"".join([_HEADER, *_pack_value(value)])


class _Reader:
    def __init__(self, buffer: Any) -> None:
        self.data = memoryview(buffer).cast("B")
        if self.data[:2] != _HEADER[:2]:
            raise ValueError("The request is not in R's native serialization format.")
        self.at = len(_HEADER)
        self.symbols: list[str] = []

    def value(self) -> Any:
        flags = self._int()
        kind = flags & 0xFF
        if kind == _NULL:
            return None
        items = self._items(kind)
        attributes = self._attributes() if flags & _HAS_ATTRIBUTES else {}
        if kind == _LIST:
            names = attributes.get("names")
            if names is not None and len(set(names)) < len(names):
                raise ValueError("A list sent to the core needs distinct names, or none.")
            return items if names is None else dict(zip(names, items, strict=True))
        if kind == _STRINGS:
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
        if kind == _LIST:
            return [self.value() for _ in range(length)]
        if kind == _STRINGS:
            return [self._text() for _ in range(length)]
        if kind not in _DTYPES:
            raise TypeError(f"R values of internal type {kind} cannot be sent to the core.")
        return self._numbers(np.dtype(_DTYPES[kind]), length)

    def _numbers(self, dtype: np.dtype, length: int) -> np.ndarray:
        start = self.at
        array = np.frombuffer(self.data, dtype, length, start)
        self.at += array.nbytes
        if self.data.readonly or length < _SHORTEST_READ_IN_PLACE:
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
        encoding = "cp1252" if flags & _LATIN1 else "utf-8"
        return str(self.data[self.at - length : self.at], encoding, "replace")

    def _attributes(self) -> dict[str, Any]:
        attributes = {}
        while self._int() & 0xFF == _PAIRLIST:
            name = self._symbol()
            attributes[name] = self._items(self._int() & 0xFF)
        return attributes

    def _symbol(self) -> str:
        flags = self._int()
        if flags & 0xFF == _REFERENCE:
            return self.symbols[(flags >> 8) - 1]
        self.symbols.append(self._text() or "")
        return self.symbols[-1]


def _with_missing(array: np.ndarray, kind: int, classes: Any) -> np.ndarray:
    if "integer64" in classes:
        return np.ma.masked_equal(array.view(np.int64), _NA_INTEGER64, copy=False)
    if kind == _DOUBLE:
        return array
    if len(array) and array.min() == _NA_INTEGER:
        return np.where(array == _NA_INTEGER, np.nan, array)
    return array != 0 if kind == _LOGICAL else array


def _pack_value(value: Any) -> Iterator[Any]:
    if value is None:
        yield _INT.pack(_NULL)
    elif isinstance(value, Message):
        yield _pack_strings([condition_fields(value)["message"] or ""])
    elif isinstance(value, str):
        yield _pack_strings([value])
    elif isinstance(value, Mapping) or hasattr(value, "_asdict"):
        fields = value if isinstance(value, Mapping) else value._asdict()
        yield _pack_start(_LIST | _HAS_ATTRIBUTES, len(fields))
        for field in fields.values():
            yield from _pack_value(field)
        yield _pack_attribute("names", _pack_strings(list(fields)))
    elif isinstance(value, list | tuple):
        yield _pack_start(_LIST, len(value))
        for item in value:
            yield from _pack_value(item)
    else:
        yield from _pack_array(np.asarray(value))


def _pack_array(array: np.ndarray) -> Iterator[Any]:
    flat = array.ravel(order="F")
    if array.dtype.kind == "U":
        yield _pack_strings(flat.tolist())
        return
    if array.dtype.kind not in "biuf":
        raise TypeError(f"Values of type {array.dtype} cannot be sent to R.")
    if array.dtype.kind == "b":
        kind, flat = _LOGICAL, flat.astype(np.int32)
    elif array.dtype.kind != "f" and ((flat >= -_MAX_INTEGER) & (flat <= _MAX_INTEGER)).all():
        kind, flat = _INTEGER, flat.astype(np.int32)
    else:
        kind, flat = _DOUBLE, flat.astype(np.float64, copy=False)
        if (missing := np.isnan(flat)).any():
            flat = np.where(missing, _NA_DOUBLE_BITS, flat.view(np.uint64))
    yield _pack_start(kind | _HAS_ATTRIBUTES * (array.ndim > 1), len(flat))
    yield flat.data
    if array.ndim > 1:
        sides = b"".join(map(_INT.pack, array.shape))
        yield _pack_attribute("dim", _pack_start(_INTEGER, array.ndim) + sides)


def _pack_start(flags: int, length: int) -> bytes:
    if length > _MAX_INTEGER:
        return struct.pack("=iiII", flags, -1, *divmod(length, 2**32))
    return _INT.pack(flags) + _INT.pack(length)


def _pack_text(text: str) -> bytes:
    encoded = text.encode("utf-8", "replace")
    return _pack_start(_CHARACTERS | _UTF8, len(encoded)) + encoded


def _pack_strings(texts: list[str]) -> bytes:
    return _pack_start(_STRINGS, len(texts)) + b"".join(map(_pack_text, texts))


def _pack_attribute(name: str, value: bytes) -> bytes:
    tag = _INT.pack(_PAIRLIST | _HAS_TAG) + _INT.pack(_SYMBOL) + _pack_text(name)
    return tag + value + _INT.pack(_NULL)
