"""Choosing columns of a file, and the rows that they all fill."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._cli.report import RowAccount
from gridcop._data.categories import are_categories
from gridcop._data.cells.column_reader import FileColumn
from gridcop._data.cells.file_table import FileTable
from gridcop._data.cells.grid import TEXT, NotNumbersError
from gridcop.errors import TableError

LeftOutColumns = dict[str, str]  # what each column that is not used holds, by name


def full_names(table: FileTable, names: Sequence[str]) -> list[str]:
    """Each name once, as the file spells it. One argument may list several, with commas."""
    if len(names) == 1 and names[0] not in table.names:
        names = names[0].split(",")
    return list(dict.fromkeys(map(table.full_name, names)))


def count(table: FileTable, names: Sequence[str]) -> int:
    """About how many columns `numeric` will give, without reading any."""
    return len(full_names(table, names)) if names else table.number_count()


def numeric(table: FileTable, names: Sequence[str]) -> tuple[list[FileColumn], LeftOutColumns]:
    """The named columns, or else all that hold numbers."""
    if names:
        return [table.column(name) for name in full_names(table, names)], {}
    return table.number_columns()


def explanatory(table: FileTable, names: Sequence[str]) -> tuple[list[FileColumn], LeftOutColumns]:
    """As `numeric`, but a column may also hold categories."""
    if names:
        return [_numbers_or_categories(table, name) for name in full_names(table, names)], {}
    found, left_out = table.number_columns()
    for name in [name for name, content in left_out.items() if content == TEXT]:
        with suppress(NotNumbersError):
            found.append(_numbers_or_categories(table, name))
            del left_out[name]
    return found, left_out


def _numbers_or_categories(table: FileTable, name: str) -> FileColumn:
    """Among categories, a blank is one more category, so no row is dropped for it."""
    try:
        return table.column(name)
    except NotNumbersError as error:
        if error.content != TEXT or not are_categories(texts := table.labels(name)[1]):
            raise
    if len(set(texts)) in (1, len(texts)):
        raise NotNumbersError(
            f"column {name!r} explains nothing, since its text is the same in all rows or in no "
            "two. Leave it out.",
            TEXT,
        )
    return FileColumn(name, np.array(texts, object), np.zeros(len(texts), bool))


def left_out_lines(left_out: LeftOutColumns) -> list[str]:
    """For a report: one line, or none."""
    return [f"Columns left out: {_listed(left_out)}"] if left_out else []


def left_out_sentence(left_out: LeftOutColumns) -> str:
    """For an error: a sentence after a space, or nothing."""
    return f" Left out: {_listed(left_out)}." if left_out else ""


def _listed(left_out: LeftOutColumns) -> str:
    return ", ".join(f"{name} ({content})" for name, content in left_out.items())


def too_few_error(problem: str, left_out: LeftOutColumns) -> TableError:
    advice = "Check --columns, --delimiter and --header-row."
    return TableError(f"{problem}{left_out_sentence(left_out)} {advice}")


def complete_rows(
    table: FileTable, columns: Sequence[FileColumn]
) -> tuple[list[NDArray[Any]], RowAccount]:
    """The values in the rows that all `columns` fill."""
    keep, gaps = np.ones(len(table.lines), bool), []
    for column in columns:
        gaps.append(table.lines[keep & column.missing].tolist())
        keep &= ~column.missing
    account = account_of_gaps(table, [column.name for column in columns], gaps, int(keep.sum()))
    rows = slice(None) if keep.all() else keep
    return [np.ma.getdata(column.values)[rows] for column in columns], account


def account_of_gaps(
    table: FileTable, names: Sequence[str], gaps: Iterable[list[int]], complete: int
) -> RowAccount:
    """`gaps` has, for each column, the lines on which it is the first without a value."""
    require_two_rows(names, complete)
    skipped = {f"no value in {name}": at for name, at in zip(names, gaps, strict=True) if at}
    return RowAccount(table, complete, {**table.skipped, **skipped})


def require_two_rows(names: Sequence[str], complete: int) -> None:
    if complete < 2:
        listed = " and ".join(map(repr, names))
        raise TableError(
            f"at least 2 rows need values in {listed}, but only {complete} can be used."
        )


def is_constant(values: NDArray[Any]) -> bool:
    present = np.ma.compressed(values)
    return bool((present == present[:1]).all())


def constant_warnings(used: Mapping[str, NDArray[Any]], consequence: str) -> list[str]:
    return [constant_warning(name, consequence) for name in used if is_constant(used[name])]


def constant_warning(name: str, consequence: str) -> str:
    return f"column {name!r} is constant in the rows used, {consequence}."
