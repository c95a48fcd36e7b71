"""What to say about a cell that is no number. No advice may drop or invent a value."""

from gridcop._data.cells.grid import Cell, digit_count
from gridcop._data.cells.numerals import tidy
from gridcop._inputs.naming import sentence, setting


def is_error(cell: Cell) -> bool:
    text = tidy(str(cell))
    return text.startswith("#") and (text[-1] in "!?" or not text.strip("#"))


def is_dash(cell: Cell) -> bool:
    return not tidy(str(cell)).strip("-")


def complaint(cell: Cell) -> str:
    text = " ".join(str(cell).split())
    if is_dash(cell) and len(text) <= 2:  # a longer one is a ruled line, and never zero
        return sentence(
            "could be zero or no value. Pass ",
            setting("zero", text),
            " or ",
            setting("missing", text),
            ".",
        )
    if not text.strip("#"):
        return "stands for a number too wide for its column. Widen that, and save the file again."
    # Cells such as ">1000" and "12 kg" hold a value. Skipping them would bias the result.
    if digit_count(cell) and not is_error(cell):
        return "is not a number. Write it as one, or leave the cell blank if it has no value."
    what = "a spreadsheet error" if is_error(cell) else "not a number"
    return sentence(
        f"is {what}. Correct it, or if it stands for no value, pass ",
        setting("missing", text[:80]),
        ".",
    )
