"""A Parquet file or folder as a table, in chunks that can be read on any machine.

Opening it reads only the metadata. This module loads without pyarrow.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

import numpy as np

from gridcop._data.cells.column_reader import ColumnReader, FileColumn
from gridcop._data.cells.dates import are_times
from gridcop._data.cells.file_table import FileTable, check_width
from gridcop._data.cells.grid import DATES, EMPTY, NUMBERS, TEXT, NotNumbersError, Rows
from gridcop._data.cells.numerals import Cell, label
from gridcop._data.cells.settings import Settings
from gridcop.errors import TableError

if TYPE_CHECKING:
    from gridcop._files.arrow import ArrowColumn, Chunk

_TEXT_FLAGS = ("sheet", "encoding", "delimiter", "header_row", "last_row")

SUFFIXES = (".parquet", ".parq", ".pq")
CHUNK_ROWS = 2**21
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_LAKE_TABLES = {"_delta_log": "Delta", ".hoodie": "Hudi", "metadata/*.metadata.json": "Iceberg"}


class ParquetTable(FileTable):
    """Rows count from 1 through all the files, in the order of their names."""

    def __init__(self, root: Path, settings: Settings) -> None:
        super().__init__("row", settings)
        files, others = _find_files(root)
        for flag in _TEXT_FLAGS:
            if getattr(settings, flag) is not None:
                raise TableError("Parquet has no use for $option. Leave it out.", option=flag)
        # Arrow's own allocator reserves a gigabyte of addresses, which a memory cap counts.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        require_dask_extra("Reading Parquet", "pyarrow.parquet", "psutil")
        self._file_count = len(files)
        self.chunks: list[Chunk] = []
        self._kinds = self._read_metadata(root, files)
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

    def _read_metadata(self, root: Path, files: list[Path]) -> dict[str, list[Any]]:
        """Fill `chunks`, and give each column's type in each file that has it."""
        from gridcop._files.arrow import key_type, opened

        kinds: dict[str, list[Any]] = defaultdict(list)
        keys: dict[str, list[str | None]] = defaultdict(list)
        for path in files:
            with opened(path) as file:
                schema, metadata = file.schema_arrow, file.metadata
            check_width(len(schema))
            names = set(schema.names)
            if len(names) < len(schema):
                raise TableError(f"two columns of {path.name} share a name. Rename one.")
            own = {k: text for k, text in _partition_keys(root, path).items() if k not in names}
            self.chunks += _chunks_of(path, metadata, own)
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
        others = {name: content for name, content in contents.items() if content != NUMBERS}
        return [name for name in contents if name not in others], others

    def stored_content(self, index: int) -> str | None:
        from gridcop._files.arrow import ordinal_content

        content = ordinal_content(self._kind(index)) or self._content(index)
        return None if content == TEXT else content

    def parts(self) -> list["ParquetTable"]:
        """Each chunk as a table of its own, which is small enough to be sent to a worker."""
        kinds = {name: list(dict.fromkeys(found)) for name, found in self._kinds.items()}
        parts = [copy(self) for _ in self.chunks]
        for part, chunk in zip(parts, self.chunks, strict=True):
            part.__dict__.pop("lines", None)
            part.chunks, part.size, part._kinds, part.notes = [chunk], chunk.rows, kinds, []
        return parts

    def field(self, name: str) -> "ArrowColumn":
        """A reader of one column, chunk by chunk."""
        index = self.find(name)
        if self._content(index) == TEXT:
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
                if content == DATES or (
                    (content == TEXT or index == 0) and are_times(self.chunks[0].head(stored))
                ):
                    yield index

    def _kind(self, index: int) -> Any:
        from gridcop._files.arrow import common_type

        kinds = dict.fromkeys(self._kinds[self._stored_names[index]])
        return common_type(self.unique_names[index], list(kinds))

    def _content(self, index: int) -> str:
        from gridcop._files.arrow import content

        contents = set(map(content, set(self._kinds[self._stored_names[index]]))) - {EMPTY}
        return contents.pop() if len(contents) == 1 else content(self._kind(index))

    def _field(self, index: int, *, dates: bool) -> "ArrowColumn":
        from gridcop._files.arrow import ArrowColumn

        name, stored = self.unique_names[index], self._stored_names[index]
        content = self._content(index)
        if content != NUMBERS and not (dates and content == DATES):
            what = "has no values" if content == EMPTY else f"holds {content}, not numbers"
            raise NotNumbersError(f"column {name!r} {what}.", content)
        kind, levels = self._kind(index), None
        if getattr(kind, "ordered", False):
            pieces = (piece for chunk in self.chunks for piece in chunk.read(stored, kind).chunks)
            levels = next((piece.dictionary for piece in pieces if len(piece.dictionary)), None)
            if levels is None:
                raise NotNumbersError(f"column {name!r} has no values.", EMPTY)
        if lacking := self._file_count - len(self._kinds[stored]):
            note = f"Column {name!r} is absent from {lacking:,} of {self._file_count:,} files."
            self.notes += [] if note in self.notes else [note]
        return ArrowColumn(name, stored, kind, self.settings, levels)

    def _cells(self, index: int) -> Any:
        from gridcop._files.arrow import whole_column

        return whole_column(self.chunks, self._stored_names[index], self._kind(index))

    def read(self, index: int, *, dates: bool) -> FileColumn:
        from gridcop._files.arrow import TextGrid

        name = self.unique_names[index]
        if self._content(index) == TEXT:
            grid = TextGrid(self._cells(index), self.lines)
            return ColumnReader(grid, self.lines - 1, self.settings).read(0, name, dates=dates)
        column = self._field(index, dates=dates).convert(self._cells(index), whole=True)
        if column.missing.all():
            raise NotNumbersError(f"column {name!r} has no values.", EMPTY)
        return column

    def _texts(self, index: int) -> list[str]:
        return ["" if cell is None else label(cell) for cell in self._cells(index).to_pylist()]


def require_dask_extra(purpose: str, *modules: str) -> None:
    """Import optional modules, or name the extra that installs them."""
    for module in modules:
        try:
            import_module(module)
        except ModuleNotFoundError:
            raise ImportError(
                f'{purpose} needs the extra "dask". In gridcop\'s folder, run: '
                'pip install ".[dask]"'
            ) from None


def is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(5) in (b"PAR1\x15", b"PAR1")


def _find_files(root: Path) -> tuple[list[Path], list[Path]]:
    """The Parquet files under `root`, with part 2 before part 10, and the other files."""
    if not root.is_dir():
        return [root], []
    for sign, kind in _LAKE_TABLES.items():
        if any(root.glob(sign)):
            raise TableError(
                f"this is a {kind} table, whose files may hold deleted rows. "
                "Export it to plain Parquet."
            )
    files: list[Path] = []
    others: list[Path] = []
    for path in sorted(_visible_files(root), key=_natural_order):
        # A part with no suffix, as Hive writes them, may be cut off to nothing.
        named = path.suffix.lower() in SUFFIXES or re.fullmatch(r"[\d_]+|part-.*\d", path.name)
        (files if named or is_parquet(path) else others).append(path)
    if not files:
        raise TableError("this is a folder with no Parquet files. Name a CSV, TSV or xlsx file.")
    return files, others


def _visible_files(folder: Path) -> Iterator[Path]:
    """Writers keep their own records, such as _SUCCESS, under names that start with _ or a dot."""
    for path in folder.iterdir():
        if not path.name.startswith(("_", ".")) or "=" in path.name:
            yield from _visible_files(path) if path.is_dir() else [path]


def _natural_order(path: Path) -> list[Any]:
    pieces = re.split(r"(\d+)", path.as_posix())
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)]


def _partition_keys(root: Path, path: Path) -> dict[str, str | None]:
    """The values that a file's folders give in their names, as in year=2024."""
    pairs = (name.split("=", 1) for name in path.relative_to(root).parts[:-1] if "=" in name)
    return {unquote(key): None if text == _NULL_PARTITION else unquote(text) for key, text in pairs}


def _chunks_of(path: Path, metadata: Any, keys: dict[str, str | None]) -> Iterator["Chunk"]:
    """A file's row groups, joined into chunks of up to `CHUNK_ROWS` rows."""
    from gridcop._files.arrow import Chunk

    groups: list[int] = []
    rows = 0
    for group in range(metadata.num_row_groups):
        size = metadata.row_group(group).num_rows
        if rows and rows + size > CHUNK_ROWS:
            yield Chunk(os.path.abspath(path), tuple(groups), rows, keys)
            groups, rows = [], 0
        groups.append(group)
        rows += size
    if rows:
        yield Chunk(os.path.abspath(path), tuple(groups), rows, keys)
