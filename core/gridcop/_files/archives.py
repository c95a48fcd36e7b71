"""Opening the one file inside a gzip or zip archive."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from typing import IO

from gridcop._files.text.decoding import SAVE_AS
from gridcop.errors import TableError

ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"


def unpacked(data: bytearray, read: Callable[[IO[bytes]], bytearray]) -> bytearray:
    """The file that `data` packs, as `read` takes it in. Other data is returned as it is."""
    try:
        if data.startswith(_GZIP):
            with io.BufferedReader(gzip.GzipFile(fileobj=io.BytesIO(data))) as packed:
                return read(packed)
        if data.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if not any(name.endswith("workbook.xml") for name in archive.namelist()):
                    with archive.open(_only_file(archive)) as member:
                        return read(member)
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
