"""Reading Parquet's chunks, and turning Arrow's types into exact arrays.

All use of pyarrow for reading is here. It is optional, so `parquet` imports this module late.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute, parquet, types

from gridcop._data.cells.column_reader import FileColumn
from gridcop._data.cells.grid import (
    CATEGORIES,
    CLOCK_TIMES,
    DATES,
    EMPTY,
    NUMBERS,
    TEXT,
    CellGrid,
    Rows,
)
from gridcop._data.cells.numerals import Cell, parse_number
from gridcop._data.cells.settings import Settings
from gridcop.errors import TableError

_SAFE_DIGITS = 15  # a float64 keeps all decimals of this length apart


@dataclass(frozen=True)
class Chunk:
    """Adjacent row groups of one file. `keys` are the values that its folders' names give."""

    path: str
    groups: tuple[int, ...]
    rows: int
    keys: dict[str, str | None]

    def read(self, field: str, kind: Any) -> Any:
        """One column, as an Arrow array of type `kind`; all null if this file lacks it."""
        with opened(self.path) as file:
            if field in file.schema_arrow.names:
                table = file.read_row_groups(self.groups, [field], use_threads=False)
                return table.column(field).cast(kind)
        value = pa.scalar(self.keys.get(field), pa.string()).cast(kind)
        return pa.chunked_array([pa.repeat(value, self.rows)])

    def head(self, field: str) -> list[str]:
        """The first few cells of one column, as text."""
        with opened(self.path) as file:
            if field not in file.schema_arrow.names:
                return [self.keys.get(field) or ""]
            batches = file.iter_batches(20, self.groups, [field], use_threads=False)
            return [str(cell) for batch in islice(batches, 1) for cell in batch[0].to_pylist()]


def whole_column(chunks: Sequence[Chunk], field: str, kind: Any) -> Any:
    return pa.chunked_array([p for chunk in chunks for p in chunk.read(field, kind).chunks], kind)


@contextmanager
def opened(path: str | Path) -> Iterator[Any]:
    """A Parquet file, with any fault in it reported as a `TableError`."""
    try:
        with parquet.ParquetFile(path, pre_buffer=False, page_checksum_verification=True) as file:
            yield file
    except (MemoryError, PermissionError):
        raise
    except FileNotFoundError:
        raise TableError(f"{path} is gone, or a worker cannot see it under that path.") from None
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise TableError(
            f"{Path(path).name} is damaged, cut off or not Parquet ({str(error).strip():.150}). "
            "Write or copy it again."
        ) from None


@dataclass(frozen=True)
class ArrowColumn:
    """How to read one typed column. `levels` are an ordered category's labels, lowest first."""

    name: str
    stored_name: str
    kind: Any
    settings: Settings
    levels: Any = None

    def of_chunk(self, chunk: Chunk) -> NDArray[Any]:
        """One chunk's values, in a form that can be compared with every other chunk's."""
        return self.convert(chunk.read(self.stored_name, self.kind), whole=False).values

    def convert(self, cells: Any, *, whole: bool) -> FileColumn:
        missing = np.asarray(cells.is_null()).astype(bool)
        if types.is_dictionary(self.kind):
            labels = cells.cast(self.kind.value_type).cast(pa.string())
            gaps = compute.is_in(labels, pa.array(self.settings.missing, pa.string()))
            return FileColumn.of(self.name, self._codes(cells), missing | np.asarray(gaps, bool))
        if content(self.kind) == DATES:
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


def content(kind: Any) -> str:
    """What a column of this type holds, in a word or two."""
    if types.is_dictionary(kind):
        return NUMBERS if kind.ordered else content(kind.value_type)
    if types.is_null(kind):
        return EMPTY
    if types.is_date(kind) or types.is_timestamp(kind):
        return DATES
    if types.is_primitive(kind) or types.is_decimal(kind):
        return NUMBERS
    if types.is_string(kind) or types.is_large_string(kind) or str(kind) == "string_view":
        return TEXT
    return "nested values" if types.is_nested(kind) else "binary values"


def ordinal_content(kind: Any) -> str | None:
    """What a column of this type holds if it has an order but no amounts."""
    if types.is_dictionary(kind):
        return CATEGORIES if kind.ordered else None
    if content(kind) == DATES:
        return DATES
    return CLOCK_TIMES if types.is_temporal(kind) else None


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
