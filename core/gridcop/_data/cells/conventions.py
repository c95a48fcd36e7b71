"""Deciding a column's decimal mark and date order from evidence, never cell by cell."""

import re
from collections.abc import Callable, Iterable, Mapping

from gridcop._data.cells.dates import Parts, instant
from gridcop._data.cells.grid import Cell
from gridcop._data.cells.numerals import readings
from gridcop._inputs.naming import setting
from gridcop.errors import TableError

Readings = Mapping[str, Mapping[str, int | float]]  # text -> decimal mark -> value
Quote = Callable[[Cell], str]  # a cell and its place, for a message


def number_readings(cells: Iterable[Cell]) -> Readings:
    return {cell: found for cell in cells if isinstance(cell, str) and (found := readings(cell))}


def proven_marks(numbers: Readings) -> dict[str, str]:
    """Each decimal mark that some text requires, with the first such text."""
    proof: dict[str, str] = {}
    for text, found in numbers.items():
        if len(found) == 1:
            proof.setdefault(next(iter(found)), text)
    return proof


def decimal_mark(
    numbers: Readings, file_marks: Callable[[], set[str]], delimiter: str | None, quote: Quote
) -> str:
    """The decimal mark of a column: by its own cells, else other columns, else the delimiter."""
    proof = proven_marks(numbers)
    if len(proof) == 2:
        text = "$comma needs a decimal comma, but $point needs a decimal point. Write the column "
        raise TableError(f"{text}one way.", comma=quote(proof[","]), point=quote(proof["."]))
    unclear = [text for text, found in numbers.items() if len(set(found.values())) == 2]
    if proof or not unclear:
        return next(iter(proof), ".")

    written = {"," if "," in text else "." for text in unclear}
    marks = file_marks()
    if len(marks) == 1 and not (delimiter == "," and marks == {","} and "." in written):
        return next(iter(marks))
    if len(written) == 1 and not marks:
        uniform = len(unclear) == len(numbers)
        # A uniform column is ranked the same either way, and points are the common case.
        if (written == {"."} and uniform) or (delimiter == "," and not uniform):
            return "."
        # A format that pads 1,500 with zeros would not leave 950 bare: the mark is for thousands.
        padded = any(re.search(r"[.,]\d\d0", text) for text in unclear)
        if padded and any(re.fullmatch(r"\D*[1-9]\d\d\D*", text) for text in numbers):
            return "." if written == {","} else ","
    values = numbers[unclear[0]]
    raise TableError(
        f"$cell could be {values['.']} or {values[',']}. Pass $point for the first or $comma for "
        "the second.",
        cell=quote(unclear[0]),
        point=setting("decimal", "point"),
        comma=setting("decimal", "comma"),
    )


def date_order(dates: Mapping[str, Parts], quote: Quote) -> str:
    """Whether a column writes the day ("dmy") or the month ("mdy") first.

    Where nothing shows it, dates with dots have the day first, as nearly everywhere they are used.
    """
    either = {text: parts for text, parts in dates.items() if "first" in parts}
    day_first = any(int(parts["first"]) > 12 for parts in either.values())
    if day_first or any(int(parts["next"]) > 12 for parts in either.values()):
        return "dmy" if day_first else "mdy"
    for text, parts in either.items():
        if "dot" not in parts and instant(parts, "dmy") != instant(parts, "mdy"):
            raise TableError(
                "$cell could have the day or the month first. Pass $day or $month.",
                cell=quote(text),
                day=setting("date_order", "dmy"),
                month=setting("date_order", "mdy"),
            )
    return "dmy"
