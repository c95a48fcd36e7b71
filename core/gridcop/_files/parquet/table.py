"""A Parquet file or folder as a table. Opening it reads only the metadata."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridcop._data.cells.columns import ColumnReader, FileColumn
from gridcop._data.cells.grid import Cell, Rows, label
from gridcop._data.cells.periods import are_times
from gridcop._data.cells.settings import NotNumbersError, Settings
from gridcop._data.cells.table import FileTable, check_width
from gridcop._files.parquet.extra import require_dask_extra
from gridcop._files.parquet.parts import Chunk, chunks_of, find_parts, opened, partition_keys
from gridcop.errors import TableError

if TYPE_CHECKING:
    from gridcop._files.parquet.arrow import Field

_TEXT_FLAGS = ("sheet", "encoding", "delimiter", "header_row", "last_row")


class ParquetTable(FileTable):
    """Rows count from 1 through all the files, in the order of their names."""

    def __init__(self, root: Path, settings: Settings) -> None:
        super().__init__("row", settings)
        parts, others = find_parts(root)
        for flag in _TEXT_FLAGS:
            if getattr(settings, flag) is not None:
                raise TableError("Parquet has no use for $option. Leave it out.", option=flag)
        # Arrow's own allocator reserves a gigabyte of addresses, which a memory cap counts.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        require_dask_extra("Reading Parquet", "pyarrow.parquet", "psutil")
        self._files = len(parts)
        self.chunks: list[Chunk] = []
        self._kinds = self._survey(root, parts)
        self._stored_names = list(self._kinds)
        self.names = [label(name) for name in self._kinds]
        self.size = sum(chunk.rows for chunk in self.chunks)
        if not self.size:
            raise TableError("there are no rows of data.")
        if others:
            self.notes.append(
                f"Files that are not Parquet and were not read: {len(others):,}, "
                f"the first being {others[0].name}."
            )

    def _survey(self, root: Path, parts: list[Path]) -> dict[str, list[Any]]:
        """Fill `chunks`, and give each column's type in each file that has it."""
        from gridcop._files.parquet.arrow import key_type

        kinds: dict[str, list[Any]] = defaultdict(list)
        keys: dict[str, list[str | None]] = defaultdict(list)
        for path in parts:
            with opened(path) as file:
                schema, metadata = file.schema_arrow, file.metadata
            check_width(len(schema))
            names = set(schema.names)
            if len(names) < len(schema):
                raise TableError(f"two columns of {path.name} share a name. Rename one.")
            own = {k: text for k, text in partition_keys(root, path).items() if k not in names}
            self.chunks += chunks_of(path, metadata, own)
            for field in schema:
                if not field.name.startswith(("__index_level_", "__null_dask_index__")):
                    kinds[field.name].append(field.type)
            for key, text in own.items():
                keys[key].append(text)
        for key, texts in keys.items():
            kinds[key] += [key_type(texts)] * len(texts)
        check_width(len(kinds))
        return dict(kinds)

    @cached_property
    def lines(self) -> Rows:
        return np.arange(1, self.size + 1)

    def line_numbers(self, positions: Rows) -> Rows:
        return positions + 1

    def number_count(self) -> int:
        return len(self.number_names()[0])

    def number_names(self) -> tuple[list[str], dict[str, str]]:
        """The columns whose type is numeric, and what each other column holds."""
        contents = {name: self._content(index) for index, name in enumerate(self.unique_names)}
        others = {name: content for name, content in contents.items() if content != "numbers"}
        return [name for name in contents if name not in others], others

    def stored_content(self, index: int) -> str | None:
        from gridcop._files.parquet.arrow import ordinal_content

        content = ordinal_content(self._kind(index)) or self._content(index)
        return None if content == "text" else content

    def parts(self) -> list["ParquetTable"]:
        """Each chunk as a table of its own, which is small enough to be sent to a worker."""
        kinds = {name: list(dict.fromkeys(found)) for name, found in self._kinds.items()}
        parts = [copy(self) for _ in self.chunks]
        for part, chunk in zip(parts, self.chunks, strict=True):
            part.__dict__.pop("lines", None)
            part.chunks, part.size, part._kinds, part.notes = [chunk], chunk.rows, kinds, []
        return parts

    def field(self, name: str) -> "Field":
        """The means to read a column chunk by chunk."""
        index = self.find(name)
        if self._content(index) == "text":
            raise TableError(
                f"column {self.unique_names[index]!r} holds text, which is not converted out of "
                "core. Store it as numbers."
            )
        return self._field(index, dates=True)

    def sample(self, index: int, positions: Rows) -> Sequence[Cell]:
        stored, kind = self._stored_names[index], self._kind(index)
        cells, start = [], 0
        for chunk in self.chunks:
            if len(inside := positions[(start <= positions) & (positions < start + chunk.rows)]):
                cells += chunk.read(stored, kind).take(inside - start).to_pylist()
            start += chunk.rows
        return ["" if cell is None else label(cell) for cell in cells]

    def date_columns(self) -> Iterator[int]:
        for index, stored in enumerate(self._stored_names):
            with suppress(TableError):  # a column that differs between files is not in use
                content = self._content(index)
                if content == "dates" or (
                    (content == "text" or index == 0) and are_times(self.chunks[0].head(stored))
                ):
                    yield index

    def _kind(self, index: int) -> Any:
        from gridcop._files.parquet.arrow import common_type

        kinds = dict.fromkeys(self._kinds[self._stored_names[index]])
        return common_type(self.unique_names[index], list(kinds))

    def _content(self, index: int) -> str:
        from gridcop._files.parquet.arrow import content

        contents = set(map(content, set(self._kinds[self._stored_names[index]]))) - {"empty"}
        return contents.pop() if len(contents) == 1 else content(self._kind(index))

    def _field(self, index: int, *, dates: bool) -> "Field":
        from gridcop._files.parquet.arrow import Field

        name, stored = self.unique_names[index], self._stored_names[index]
        content = self._content(index)
        if content != "numbers" and not (dates and content == "dates"):
            what = "has no values" if content == "empty" else f"holds {content}, not numbers"
            raise NotNumbersError(f"column {name!r} {what}.", content)
        kind, levels = self._kind(index), None
        if getattr(kind, "ordered", False):
            pieces = (piece for chunk in self.chunks for piece in chunk.read(stored, kind).chunks)
            levels = next((piece.dictionary for piece in pieces if len(piece.dictionary)), None)
            if levels is None:
                raise NotNumbersError(f"column {name!r} has no values.", "empty")
        if lacking := self._files - len(self._kinds[stored]):
            note = f"Column {name!r} is absent from {lacking:,} of {self._files:,} files."
            self.notes += [] if note in self.notes else [note]
        return Field(name, stored, kind, self.settings, levels)

    def _cells(self, index: int) -> Any:
        import pyarrow as pa

        stored, kind = self._stored_names[index], self._kind(index)
        pieces = [piece for chunk in self.chunks for piece in chunk.read(stored, kind).chunks]
        return pa.chunked_array(pieces, kind)

    def read(self, index: int, *, dates: bool) -> FileColumn:
        from gridcop._files.parquet.arrow import TextGrid

        name = self.unique_names[index]
        if self._content(index) == "text":
            grid = TextGrid(self._cells(index), self.lines)
            return ColumnReader(grid, self.lines - 1, self.settings).read(0, name, dates=dates)
        column = self._field(index, dates=dates).convert(self._cells(index), whole=True)
        if column.missing.all():
            raise NotNumbersError(f"column {name!r} has no values.", "empty")
        return column

    def _texts(self, index: int) -> list[str]:
        return ["" if cell is None else label(cell) for cell in self._cells(index).to_pylist()]
