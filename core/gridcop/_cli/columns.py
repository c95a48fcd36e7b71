"""Choosing several columns of a file."""

from collections.abc import Sequence

from gridcop._files import Column, Table

LeftOut = dict[str, str]  # name -> what the column holds


def named(table: Table, names: Sequence[str]) -> list[Column]:
    """Each column once. The names may come as one word, parted by commas."""
    if len(names) == 1 and names[0] not in table.names:
        names = names[0].split(",")
    return list({column.name: column for column in map(table.column, names)}.values())


def named_or_all(table: Table, names: Sequence[str]) -> tuple[list[Column], LeftOut]:
    return (named(table, names), {}) if names else table.number_columns()


def listing(left_out: LeftOut) -> str:
    return ", ".join(f"{name} ({content})" for name, content in left_out.items())


def advice(left_out: LeftOut) -> str:
    """What to say when too few columns were found."""
    others = f"Left out: {listing(left_out)}. " if left_out else ""
    return f"{others}Check --columns, --delimiter and --header-row."
