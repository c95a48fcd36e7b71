"""Choosing several columns of a file."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from gridcop._data.categories import are_categories
from gridcop._data.cells.columns import FileColumn
from gridcop._data.cells.settings import NotNumbersError
from gridcop._data.cells.table import FileTable

LeftOut = dict[str, str]  # name -> what the column holds


def chosen(table: FileTable, names: Sequence[str]) -> list[str]:
    """Each name once, as the file spells it. They may come as one word, parted by commas."""
    if len(names) == 1 and names[0] not in table.names:
        names = names[0].split(",")
    return list(dict.fromkeys(map(table.full_name, names)))


def width(table: FileTable, names: Sequence[str]) -> int:
    """About how many columns `named_or_all` will give, without reading any."""
    return len(chosen(table, names)) if names else table.number_count()


def named(table: FileTable, names: Sequence[str]) -> list[FileColumn]:
    return [table.column(name) for name in chosen(table, names)]


def named_or_all(table: FileTable, names: Sequence[str]) -> tuple[list[FileColumn], LeftOut]:
    return (named(table, names), {}) if names else table.number_columns()


def explaining(table: FileTable, names: Sequence[str]) -> list[FileColumn]:
    """`named`, for columns that may also hold words."""
    return [_numbers_or_words(table, name) for name in chosen(table, names)]


def explaining_or_all(table: FileTable, names: Sequence[str]) -> tuple[list[FileColumn], LeftOut]:
    if names:
        return explaining(table, names), {}
    found, left_out = table.number_columns()
    for name in [name for name, content in left_out.items() if content == "text"]:
        with suppress(NotNumbersError):
            found.append(_numbers_or_words(table, name))
            del left_out[name]
    return found, left_out


def _numbers_or_words(table: FileTable, name: str) -> FileColumn:
    """Among words, a blank is one more category, so they never cost a row."""
    try:
        return table.column(name)
    except NotNumbersError as error:
        if error.content != "text" or not are_categories(texts := table.labels(name)[1]):
            raise
    if len(set(texts)) in (1, len(texts)):
        raise NotNumbersError(
            f"column {name!r} explains nothing, since its text is the same in all rows or in no "
            "two. Leave it out.",
            "text",
        )
    return FileColumn(name, np.array(texts, object), np.zeros(len(texts), bool))


def listing(left_out: LeftOut) -> str:
    return ", ".join(f"{name} ({content})" for name, content in left_out.items())


def advice(left_out: LeftOut) -> str:
    """What to say when too few columns were found."""
    others = f"Left out: {listing(left_out)}. " if left_out else ""
    return f"{others}Check --columns, --delimiter and --header-row."
