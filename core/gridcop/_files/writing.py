"""Writing files: whole or not at all, and CSV that a spreadsheet opens safely.

This module needs only the standard library, since the installers load it.
"""

import csv
import io
import math
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@")


def check_writable(path: Path) -> None:
    """Raise now what `write_whole` would raise after the work is done."""
    if path.is_dir():
        raise IsADirectoryError(f"Cannot write {path}: it is a folder. Name a file.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: there is no folder {path.parent}.")
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(f"Cannot write {path}: it is read-only. Choose another name.")
    try:
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise _write_error(path, error) from None


def check_not_input(path: Path, source: Path) -> None:
    """Refuse to write a result over its input, also through a link or another spelling."""
    if path.exists() and source.exists() and path.samefile(source):
        raise FileExistsError(f"Cannot write {path}: it is the input. Choose another name.")


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a failure leaves what was there before."""
    with replacing(path) as draft:
        draft.write_bytes(content)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` once all of it is written."""
    target = path.resolve()
    draft = target.with_name(f".gridcop-{uuid.uuid4().hex}.tmp")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _write_error(path, error) from None
    finally:
        with suppress(OSError):  # it may never have been made
            draft.unlink()


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """Numbers at full precision, NaN and None as blanks, and text that stays text.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. Excel needs a
    byte-order mark to read UTF-8, so there is one unless everything is ASCII.
    """
    buffer = io.StringIO(newline="")
    csv.writer(buffer).writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    return value


def _write_error(path: Path, error: OSError) -> OSError:
    hint = " If it is open in another program, close it." if path.is_file() else ""
    return type(error)(f"Cannot write {path}: {error.strerror or error}.{hint}")
