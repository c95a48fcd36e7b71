"""Opening a file by what it holds, whatever its name."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from gridcop._data.cells.layout import CellTable
from gridcop._data.cells.settings import Settings
from gridcop._data.cells.table import FileTable
from gridcop._files.archives import ZIP, unpacked
from gridcop._files.parquet.parts import SUFFIXES, is_parquet
from gridcop._files.parquet.table import ParquetTable
from gridcop._files.text.decoding import recode
from gridcop._files.text.delimited import split
from gridcop._files.xlsx import read_sheet
from gridcop.errors import TableError
from gridcop.limits import MAX_FILE_BYTES

_BLOCK = 2**20


def read_table(path: str | Path, settings: Settings, wanted: Sequence[str] = ()) -> FileTable:
    """Read `path`, or standard input for "-". `wanted` names help to find sheet and header."""
    try:
        if path == "-":
            data = _read_stream(sys.stdin.buffer)
        elif _holds_parquet(path := Path(path)):
            return ParquetTable(path, settings)
        else:
            _check_size(path.stat().st_size)
            with path.open("rb") as stream:
                data = _read_stream(stream)
    except FileNotFoundError:
        raise TableError("there is no such file.") from None
    except PermissionError:
        raise TableError("permission to read is denied. Is it open in another program?") from None
    except OSError as error:
        raise TableError(f"the file cannot be read: {error.strerror}.") from None
    data = unpacked(data, _read_stream)
    if data.startswith(ZIP):
        grid, sheet = read_sheet(bytes(data), settings.sheet, wanted)
        table = CellTable(grid, settings, wanted)
        table.sheet = sheet
        return table
    notes = recode(data, settings.encoding)
    if settings.sheet is not None:
        raise TableError("the file is text and has no sheets. Leave out $option.", option="sheet")
    table = CellTable(split(data, settings.delimiter), settings, wanted)
    table.notes += notes
    return table


def _holds_parquet(path: Path) -> bool:
    if not path.is_file():  # a pipe cannot be looked into and then read
        return path.is_dir()
    return is_parquet(path) or path.suffix.lower() in SUFFIXES


def _read_stream(stream: IO[bytes]) -> bytearray:
    whole = bytearray()
    while block := stream.read(_BLOCK):
        _check_size(len(whole) + len(block))
        whole += block
    return whole


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise TableError(
            f"the file is past the limit of {MAX_FILE_BYTES:,} bytes. Save it as Parquet, "
            "which can be of any size."
        )
