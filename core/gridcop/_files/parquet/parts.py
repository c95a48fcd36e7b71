"""The files of a Parquet data set, cut into chunks that can be read on any machine."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from gridcop.errors import TableError

SUFFIXES = (".parquet", ".parq", ".pq")
CHUNK_ROWS = 2**21
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_VERSIONED = {"_delta_log": "Delta", ".hoodie": "Hudi", "metadata/*.metadata.json": "Iceberg"}


@dataclass(frozen=True)
class Chunk:
    """Adjacent row groups of one file. `keys` are the values that its folders' names give."""

    path: str
    groups: tuple[int, ...]
    rows: int
    keys: dict[str, str | None]

    def read(self, field: str, kind: Any) -> Any:
        """One column, as an Arrow array of type `kind`; all null if this file lacks it."""
        import pyarrow as pa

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


@contextmanager
def opened(path: str | Path) -> Iterator[Any]:
    import pyarrow as pa
    from pyarrow import parquet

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


def is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(5) in (b"PAR1\x15", b"PAR1")


def find_parts(root: Path) -> tuple[list[Path], list[Path]]:
    """The Parquet files under `root`, with part 2 before part 10, and the other files."""
    if not root.is_dir():
        return [root], []
    for sign, kind in _VERSIONED.items():
        if any(root.glob(sign)):
            raise TableError(
                f"this is a {kind} table, whose files may hold deleted rows. "
                "Export it to plain Parquet."
            )
    parts: list[Path] = []
    others: list[Path] = []
    for path in sorted(_visible_files(root), key=_natural_order):
        # A part with no suffix, as Hive writes them, may be cut off to nothing.
        named = path.suffix.lower() in SUFFIXES or re.fullmatch(r"[\d_]+|part-.*\d", path.name)
        (parts if named or is_parquet(path) else others).append(path)
    if not parts:
        raise TableError("this is a folder with no Parquet files. Name a CSV, TSV or xlsx file.")
    return parts, others


def _visible_files(folder: Path) -> Iterator[Path]:
    """Writers keep their own records, such as _SUCCESS, under names that start with _ or a dot."""
    for path in folder.iterdir():
        if not path.name.startswith(("_", ".")) or "=" in path.name:
            yield from _visible_files(path) if path.is_dir() else [path]


def _natural_order(path: Path) -> list[Any]:
    pieces = re.split(r"(\d+)", path.as_posix())
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)]


def partition_keys(root: Path, path: Path) -> dict[str, str | None]:
    pairs = (name.split("=", 1) for name in path.relative_to(root).parts[:-1] if "=" in name)
    return {unquote(key): None if text == _NO_VALUE else unquote(text) for key, text in pairs}


def chunks_of(path: Path, metadata: Any, keys: dict[str, str | None]) -> Iterator[Chunk]:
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
