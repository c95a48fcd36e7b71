"""Opening a file by what it holds, whatever its name, and also inside a gzip or zip archive."""

import gzip
import io
import sys
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from gridcop._data.cells.file_table import CellTable, FileTable
from gridcop._data.cells.settings import Settings
from gridcop._files.parquet import SUFFIXES, ParquetTable, is_parquet
from gridcop._files.text import SAVE_AS, recode, split
from gridcop._files.xlsx import read_sheet
from gridcop.errors import TableError
from gridcop.limits import MAX_FILE_BYTES

_BLOCK = 2**20  # bytes that are read at a time

_ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"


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
    data = _unpacked(data)
    if data.startswith(_ZIP):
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


def _unpacked(data: bytearray) -> bytearray:
    """The one file in an archive. Other data, and a workbook, is returned as it is."""
    try:
        if data.startswith(_GZIP):
            with io.BufferedReader(gzip.GzipFile(fileobj=io.BytesIO(data))) as packed:
                return _read_stream(packed)
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if not any(name.endswith("workbook.xml") for name in archive.namelist()):
                    with archive.open(_only_file(archive)) as member:
                        return _read_stream(member)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError) as error:
        raise TableError(f"the file is damaged or cut off ({error}). Save it again.") from None
    except RuntimeError:
        raise TableError("the archive has a password or a rare format. Unpack it first.") from None
    return data


def _only_file(archive: zipfile.ZipFile) -> str:
    # Folders end in "/", and macOS adds hidden files of its own.
    names = [name for name in archive.namelist() if name.rpartition("/")[2][:1] not in ("", ".")]
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise TableError(f"the file is .ods, .xlsb or some other office document. {SAVE_AS}")
    if len(names) != 1:
        raise TableError(f"the archive holds {len(names):,} files. Unpack it, and name one.")
    return names[0]
