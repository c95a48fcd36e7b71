"""Turning Arrow's types into exact arrays. This module is imported only once Parquet is read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute, types

from gridcop._data.cells.columns import FileColumn
from gridcop._data.cells.grid import Cell, CellGrid, Rows
from gridcop._data.cells.numerals import parse_number
from gridcop._data.cells.settings import Settings
from gridcop._files.parquet.parts import Chunk
from gridcop.errors import TableError

_SAFE_DIGITS = 15  # a float64 keeps all decimals of this length apart


def content(kind: Any) -> str:
    """What a column of this type holds, in a word or two."""
    if types.is_dictionary(kind):
        return "numbers" if kind.ordered else content(kind.value_type)
    if types.is_null(kind):
        return "empty"
    if types.is_date(kind) or types.is_timestamp(kind):
        return "dates"
    if types.is_primitive(kind) or types.is_decimal(kind):
        return "numbers"
    if types.is_string(kind) or types.is_large_string(kind) or str(kind) == "string_view":
        return "text"
    return "nested values" if types.is_nested(kind) else "binary values"


def ordinal_content(kind: Any) -> str | None:
    """What a column of this type holds if it has an order but no amounts."""
    if types.is_dictionary(kind):
        return "categories" if kind.ordered else None
    if content(kind) == "dates":
        return "dates"
    return "times" if types.is_temporal(kind) else None


def common_type(name: str, kinds: Sequence[Any]) -> Any:
    """The type that holds a column's values from all files."""
    plain = [k.value_type if types.is_dictionary(k) and not k.ordered else k for k in kinds]
    try:
        schemas = [pa.schema([(name, kind)]) for kind in plain]
        return pa.unify_schemas(schemas, promote_options="permissive").field(0).type
    except pa.ArrowException:
        raise TableError(
            f"column {name!r} differs in type between files ({' and '.join(map(str, kinds))}). "
            "Write it with one type."
        ) from None


def key_type(texts: Sequence[str | None]) -> Any:
    """The type of a column that stands in the names of folders."""
    for kind in (pa.int64(), pa.float64(), pa.date32(), pa.bool_()):
        with suppress(pa.ArrowException):
            return pa.array(texts, pa.string()).cast(kind).type
    return pa.string()


@dataclass(frozen=True)
class Field:
    """How to read one typed column. `levels` are an ordered category's labels, lowest first."""

    name: str
    stored_name: str
    kind: Any
    settings: Settings
    levels: Any = None

    def of_chunk(self, chunk: Chunk) -> NDArray[Any]:
        """One chunk's values, in a form that compares rightly with every other chunk's."""
        return self.convert(chunk.read(self.stored_name, self.kind), whole=False).values

    def convert(self, cells: Any, *, whole: bool) -> FileColumn:
        missing = np.asarray(cells.is_null()).astype(bool)
        if types.is_dictionary(self.kind):
            labels = cells.cast(self.kind.value_type).cast(pa.string())
            gaps = compute.is_in(labels, pa.array(self.settings.missing, pa.string()))
            return FileColumn.of(self.name, self._codes(cells), missing | np.asarray(gaps, bool))
        if content(self.kind) == "dates":
            return FileColumn.of(self.name, cells.to_numpy(), missing)
        values = self._numbers(cells, whole)
        missing |= (values != values) | _among(values, self.settings.missing)
        if self.settings.zero:
            values = np.where(_among(values, self.settings.zero), 0, values)
        return FileColumn.of(self.name, values, missing)

    def _numbers(self, cells: Any, whole: bool) -> NDArray[Any]:
        kind = self.kind
        if types.is_decimal(kind):
            cells = self._decimals(cells, whole)
        elif types.is_floating(kind):
            # Kept in its own width until `missing` has been compared with it.
            return cells.to_numpy()
        elif types.is_time32(kind):
            cells = cells.cast(pa.int32()).cast(pa.int64())
        elif not types.is_uint64(kind):
            cells = cells.cast(pa.int64())
        return cells.fill_null(0).to_numpy()

    def _decimals(self, cells: Any, whole: bool) -> Any:
        if self.kind.scale == 0 and self.kind.precision <= 18:
            return cells.cast(pa.int64())
        floats = cells.cast(pa.string()).cast(pa.float64())  # a direct cast rounds loosely
        if self.kind.precision <= _SAFE_DIGITS:
            return floats
        if whole and len(floats.unique()) == len(cells.unique()):
            return floats
        with suppress(pa.ArrowInvalid):
            if floats.cast(pa.string()).cast(self.kind).equals(cells):
                return floats
        raise TableError(
            f"column {self.name!r} has decimals with too many digits to be told apart. "
            f"Round them to {_SAFE_DIGITS} digits, or store them as floats."
        )

    def _codes(self, cells: Any) -> NDArray[Any]:
        for piece in cells.chunks:
            places = compute.index_in(piece.dictionary, self.levels)
            if places.null_count or (np.diff(places.to_numpy()) < 0).any():
                raise TableError(
                    f"column {self.name!r} has categories that differ between parts of the data, "
                    "so their order is unknown. Write it with one list of categories."
                )
        codes = compute.index_in(cells.cast(self.kind.value_type), self.levels)
        return codes.fill_null(0).to_numpy().astype(np.int64)


def _among(values: NDArray[Any], words: Sequence[str]) -> NDArray[np.bool_]:
    found = np.zeros(len(values), bool)
    for number in map(parse_number, words):
        if number is not None:
            found |= values == number
    return found


class TextGrid(CellGrid):
    """One column of text, which may spell numbers or dates as a CSV file does."""

    def __init__(self, cells: Any, lines: Rows) -> None:
        self._cells = cells.cast(pa.large_string()).fill_null("")
        self.lines, self.widths = lines, np.ones(len(lines), np.intp)

    def row(self, index: int) -> Sequence[Cell]:
        return [self._cells[index].as_py()]

    def column(self, index: int, rows: Rows) -> Sequence[Cell]:
        return self._cells.take(rows).to_pylist()

    def rows_with(self, words: Sequence[str]) -> Rows:
        found = compute.match_substring_regex(self._cells, "|".join(words), ignore_case=True)
        return np.flatnonzero(found)
