"""From a file's bytes to its text in UTF-8, or to a message that says what the file is instead."""

import codecs
import math
import re

from charset_normalizer import from_bytes

from gridcop.errors import Message, TableError

SAVE_AS = "Save the table as .xlsx or CSV."
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": f"an old .xls workbook, or one with a password. {SAVE_AS}",
    b"%PDF-": f"a PDF document. {SAVE_AS}",
    b"PAR1\x15": "Parquet, which cannot be read from a pipe or an archive. Name the file itself.",
    b"ARROW1\0": "an Arrow or Feather file. Save the table as Parquet or CSV.",
    b"SQLite format 3": f"an SQLite database. {SAVE_AS}",
    b"\x1f\x8b": "an archive within an archive. Unpack it first.",
}
# In order of preference. Digits are the same in every code page, and latin_1 takes any bytes, so
# another page only garbles words.
_ENCODINGS = ["utf_32", "utf_16", "utf_16_le", "utf_16_be", "utf_8", "cp1252", "latin_1"]
_NOT_TABLES = {
    "HTML or XML": re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE),
    "JSON": re.compile(r'\s*(\[\s*)?\{\s*"|\s*\[\s*\['),
}
_LINES = re.compile(r"[\r\n][^\0]")


def recode(data: bytearray, encoding: str | None) -> list[str]:
    """Turn `data` into UTF-8 with "\\n" line ends. Returns notes on what was assumed.

    It is changed in place, so that a large file is not held several times over.
    """
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise TableError(f"the file is {what}")
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:100]:
        raise TableError("the file is a tar archive. Unpack it first.")
    text, used = _decoded(data, encoding)
    data[:] = text.encode()
    del text
    head = opening(data, 4096)
    if len(re.findall("[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise TableError(f"the file is binary, not a table of text. {SAVE_AS}")
    if data.startswith(codecs.BOM_UTF8):
        del data[: len(codecs.BOM_UTF8)]
    if data.endswith(b"\x1a"):
        del data[-1]
    if b"\0" in data:
        if re.search(rb"\d\x00+\d", data):
            text = "the file has NUL bytes between digits. It is cut off, or needs its $option."
            raise TableError(text, option="encoding")
        data[:] = data.replace(b"\0", b"")
    head = opening(data, 100_000)
    for what, start in _NOT_TABLES.items():
        if start.match(head):
            raise TableError(f"the file is {what}, whatever its name says. {SAVE_AS}")
    for ending in (b"\r\r\n", b"\r\n", b"\r"):
        if b"\r" in data and ending in data:
            data[:] = data.replace(ending, b"\n")
    note = f"The file is not UTF-8 and was read as {used}; $option names another."
    return [] if encoding or used.startswith("utf") else [Message(note, option="encoding")]


def opening(data: bytearray, characters: int) -> str:
    return data[: 4 * characters].decode(errors="ignore")[:characters]


def _decoded(data: bytearray, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    if encoding is None:
        found = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)
        # Any bytes pass for UTF-16, but then they have no lines.
        best = min(found, key=lambda m: (not _LINES.search(str(m)), _ENCODINGS.index(m.encoding)))
        return str(best), best.encoding
    try:
        return data.decode(encoding), encoding
    except LookupError:
        text = "$setting is unknown. Try utf-8 or cp1252."
        raise TableError(text, setting=("encoding", encoding)) from None
    except UnicodeError as error:
        text = f"the file is cut off or is not {encoding} ({error}). Name its $option."
        raise TableError(text, option="encoding") from None
