"""A block of cells read as numbers, with a record of every cell that is not one.

A text is a number stored as text, a word such as a header or "n/a", or unclear, as "1,234" is.
"""

import math
import re
import struct
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._frontend import is_missing_mark, readings

from .cells import Block, CellError, FormulaError, InheritedError, ZeroOrFalse, as_error

Place = tuple[int, int]
Numbers = NDArray[np.float64]
Options = dict[str, Any]

_CHUNK_CELLS = 4096
_LONGEST_QUOTE = 40
_ZERO_OR_FALSE = (
    "shows 0, but its IF can give FALSE, which Calc does not tell from 0 there. "
    'Have it give "" to skip the row, or 0 to use it.'
)
_LIKE_A_NUMBER = re.compile(r"\W*\d")
_LETTER = re.compile(r"[^\W\d_]")
_AMOUNT = re.compile(r"\W*\d[\d.,' ]*(k|m|mm|mn|mio|b|bn|bps?|thousand|million|billion)\W*", re.I)
_IN_THOUSANDS = re.compile(r"[^\d.,]+000s?\W*")  # a unit, such as $000


@dataclass
class Area:
    """The smallest rectangle that holds a block's filled cells. Places are within it.

    Attributes:
        name: The argument that it was passed as.
        numbers: NaN where a cell holds no number.
        shape, offset: As in `Block`.
        words: Text that is no number: headers, "n/a".
        errors: Error cells, in reading order.
        unclear: Cells that may be numbers but cannot be read, with what is wrong.
        converted: The text of the numbers that were stored as text.
        logicals: TRUE and FALSE that stand beside numbers, and so are none themselves.
        maybe_false: Zeros that may stand for FALSE, and so will not do as observations.
        texts: What each of the `words` and of the unreadable texts says.
        header: For a column of a table, its label there.
        options: What the formula was told about reading its data.
    """

    name: str
    numbers: Numbers
    shape: Place
    offset: Place
    words: dict[Place, str]
    errors: dict[Place, CellError]
    unclear: dict[Place, str]
    converted: dict[Place, str]
    logicals: dict[Place, bool] = field(default_factory=dict)
    maybe_false: dict[Place, str] = field(default_factory=dict)
    texts: dict[Place, str] = field(default_factory=dict)
    header: str | None = None
    options: Options = field(default_factory=dict)

    def describe(self, place: Place) -> str:
        """A cell as messages name it, such as "row 3 of x"."""
        row, column = (place[axis] + self.offset[axis] + 1 for axis in (0, 1))
        if self.shape == (1, 1):
            return self.name
        if 1 in self.shape:
            where = f"row {row}" if self.shape[1] == 1 else f"column {column}"
            return f"{where} of {self.name}"
        return f"row {row}, column {column} of {self.name}"

    def refuse_errors(self) -> "Area":
        for place, error in self.errors.items():
            raise InheritedError(error, f"{self.describe(place)} holds {error.text}.")
        return self

    def refuse_faults(self, matters: Callable[[Place], bool] = lambda place: True) -> "Area":
        """Stop at an error cell, or else at the first unclear cell that `matters`."""
        if unclear := list(filter(matters, self.refuse_errors().unclear)):
            place = min(unclear)
            raise FormulaError(CellError.VALUE, f"{self.describe(place)} {self.unclear[place]}")
        return self

    def as_observations(self, options: Options) -> "Area":
        """Unreadable text is refused later, since it does no harm in a title or a note."""
        self.unclear |= self.maybe_false
        self.options = options
        return self.refuse_faults(lambda place: place not in self.texts)

    def refuse_words(self) -> "Area":
        """As `refuse_faults`, and stop at a word too."""
        if self.refuse_faults().words:
            place = min(self.words)
            reason = f"{self.describe(place)} {text_fault(self.words[place])}."
            raise FormulaError(CellError.VALUE, reason)
        return self


def read_area(block: Block, name: str) -> Area:
    """`name` is that of the argument, for messages."""
    numbers = _floats(block)
    area = Area(name, numbers, block.shape, block.offset, {}, {}, {}, {})
    texts: dict[Place, str] = {}
    logicals: dict[Place, bool] = {}
    others = np.flatnonzero(numbers == math.inf)
    numbers.flat[others] = math.nan
    for k in others.tolist():
        row, column = place = divmod(k, numbers.shape[1])
        cell = block.rows[row][column]
        if isinstance(cell, str):
            if cell.strip():
                texts[place] = cell
        elif isinstance(cell, bool | np.bool_):
            logicals[place] = bool(cell)
        elif (error := as_error(cell)) is not None:
            area.errors[place] = error
        elif isinstance(cell, Real | Decimal):
            numbers[place] = float(cell)
            if isinstance(cell, ZeroOrFalse):
                area.maybe_false[place] = _ZERO_OR_FALSE
        else:
            area.unclear[place] = "holds neither a number nor text."
    _add_texts(area, texts)
    _add_logicals(area, logicals)
    return _trimmed(area)


def text_fault(text: str) -> str:
    """What a message says of a cell that holds this text."""
    return f'is the text "{text[:_LONGEST_QUOTE]}{"..." * (len(text) > _LONGEST_QUOTE)}"'


def is_label(word: str) -> bool:
    """Whether a word could name a variable, as "n/a" and "-" could not."""
    return any(map(str.isalnum, word)) and not is_missing_mark(word)


def is_year(number: float) -> bool:
    return 1900 <= number < 2200 and number % 1 == 0


def resembles_a_value(word: str) -> bool:
    """Whether a word, such as "10k" or "<5", could as well be an unreadable value as a header."""
    if not _LIKE_A_NUMBER.match(word) or _IN_THOUSANDS.fullmatch(word):
        return False
    return not _LETTER.search(word) or bool(_AMOUNT.fullmatch(word))


def _floats(block: Block) -> Numbers:
    """The cells that are floats, NaN for blanks, and infinity for those that need a closer look.

    This is where a formula spends its time. Each cell is visited once, and `struct` packs floats
    faster than numpy does.
    """
    width, blank, other = block.width, math.nan, math.inf
    numbers = np.full((len(block.rows), width), blank)
    step = _CHUNK_CELLS // max(width, 1) + 1
    for start in range(0, len(numbers), step):
        rows = block.rows[start : start + step]
        if all(c is None or c == "" for c in rows[0]) and rows.count(rows[0]) == len(rows):
            continue
        if width == 1:
            cells = [
                c if type(c) is float else blank if c is None or c == "" else other for (c,) in rows
            ]
        else:
            cells = [
                c if type(c) is float else blank if c is None or c == "" else other
                for row in rows
                for c in row
            ]
        packed = struct.Struct(f"{len(cells)}d").pack(*cells)
        numbers[start : start + step] = np.frombuffer(packed).reshape(len(rows), width)
    return numbers


def _add_texts(area: Area, texts: dict[Place, str]) -> None:
    """Read the texts column by column, or along a range that is a single row."""
    across = area.shape[0] == 1
    lines: dict[int, dict[int, str]] = {}
    for place, text in texts.items():
        lines.setdefault(place[not across], {})[place[across]] = text
    for line, cells in lines.items():
        present = ~np.isnan(area.numbers[0] if across else area.numbers[:, line])
        read = _read_texts(cells, int(present.argmax()) if present.any() else math.inf)
        is_all_text = 1 not in area.shape and not (read.numbers or present.any())
        for position, text in cells.items():
            place = (0, position) if across else (position, line)
            if position in read.numbers:
                area.numbers[place], area.converted[place] = read.numbers[position], text
                continue
            area.texts[place] = text
            if position in read.words or (is_all_text and not readings(text)):
                area.words[place] = text  # a table may have a column of codes or written dates
            else:
                area.unclear[place] = read.unclear[position]


@dataclass
class _Texts:
    """By position: the numbers, the words, and what is wrong with each of the rest."""

    numbers: dict[int, float] = field(default_factory=dict)
    words: dict[int, str] = field(default_factory=dict)
    unclear: dict[int, str] = field(default_factory=dict)


def _read_texts(texts: Mapping[int, str], first_number: float) -> _Texts:
    """Classify a column's texts, given in order. Its first true number is at `first_number`.

    A decimal mark that one cell proves settles the cells that could be read either way.
    """
    found = {text: readings(text) for text in set(texts.values())}
    marks = {mark for values in found.values() if len(values) == 1 for mark in values}
    settled = {text: _settled(values, marks) for text, values in found.items()}
    read = _Texts()
    for position, text in texts.items():
        values, above = settled[text], position < first_number
        may_be_header = above and not (position - 1 in texts and resembles_a_value(text))
        if above and _IN_THOUSANDS.fullmatch(text):
            read.words[position] = text
        elif len(values) == 1:
            read.numbers[position], first_number = values[0], min(first_number, position)
        elif values:
            read.unclear[position] = (
                f"{text_fault(text)}, which could be {values[0]} or {values[1]}."
            )
        elif may_be_header or not _LIKE_A_NUMBER.match(text):
            read.words[position] = text
        else:
            read.unclear[position] = f"{text_fault(text)}, which starts like a number but is none."
    return read


def _settled(found: Mapping[str, float], marks: set[str]) -> list[float]:
    """The numbers that a text can mean, where other cells have proved these decimal marks."""
    if len(found) == 2 and len(marks) == 1:
        found = {mark: found[mark] for mark in marks}
    return sorted({float(Decimal(value)) for value in found.values()})


def _add_logicals(area: Area, logicals: dict[Place, bool]) -> None:
    """TRUE and FALSE are 1 and 0 in a column without numbers, or a single row without any."""
    if not logicals:
        return
    across = area.shape[0] == 1
    counts = (~np.isnan(area.numbers)).sum(axis=int(across))
    for place in area.converted:
        if counts[place[not across]] == 1 and is_year(area.numbers[place]):
            counts[place[not across]] = 0  # it is the header
    for place, value in logicals.items():
        if counts[place[not across]]:
            area.logicals[place] = value
        else:
            area.numbers[place] = value


def _trimmed(area: Area) -> Area:
    filled = ~np.isnan(area.numbers)
    for place in (*area.words, *area.errors, *area.unclear, *area.logicals):
        filled[place] = True
    if not filled.any():
        return Area(area.name, np.empty((0, 0)), area.shape, (0, 0), {}, {}, {}, {})
    (top, bottom), (left, right) = _span(filled.any(axis=1)), _span(filled.any(axis=0))

    def moved(items: Iterable[tuple[Place, Any]]) -> dict[Place, Any]:
        return {(row - top, column - left): item for (row, column), item in items}

    return Area(
        area.name,
        area.numbers[top:bottom, left:right],
        area.shape,
        (area.offset[0] + top, area.offset[1] + left),
        moved(area.words.items()),
        moved(area.errors.items()),
        moved(area.unclear.items()),
        moved(area.converted.items()),
        moved(area.logicals.items()),
        moved(area.maybe_false.items()),
        moved(area.texts.items()),
    )


def _span(filled: Any) -> tuple[int, int]:
    return int(filled.argmax()), len(filled) - int(filled[::-1].argmax())
