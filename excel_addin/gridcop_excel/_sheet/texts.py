"""Text in a column of data: a number, a word that skips its row, or something unclear."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from gridcop.text import is_missing, readings

_LIKE_A_NUMBER = re.compile(r"\W*\d")
_LETTER = re.compile(r"[^\W\d_]")
_AMOUNT = re.compile(r"\W*\d[\d.,' ]*(k|m|mm|mn|mio|b|bn|bps?|thousand|million|billion)\W*", re.I)
_IN_THOUSANDS = re.compile(r"[^\d.,]+000s?\W*")  # a unit, such as $000
_LONGEST_QUOTE = 40


@dataclass
class Texts:
    """By position: the numbers, the words, and what is wrong with each of the rest."""

    numbers: dict[int, float] = field(default_factory=dict)
    words: dict[int, str] = field(default_factory=dict)
    unclear: dict[int, str] = field(default_factory=dict)


def read_texts(texts: Mapping[int, str], first_number: float) -> Texts:
    """Sort a column's texts, given in order. Its first true number is at `first_number`.

    A decimal mark that one cell proves settles the cells that could be read either way.
    """
    found = {text: readings(text) for text in set(texts.values())}
    marks = {mark for values in found.values() if len(values) == 1 for mark in values}
    settled = {text: _settled(values, marks) for text, values in found.items()}
    read = Texts()
    for position, text in texts.items():
        values, above = settled[text], position < first_number
        if above and _IN_THOUSANDS.fullmatch(text):
            read.words[position] = text
        elif len(values) == 1:
            read.numbers[position], first_number = values[0], min(first_number, position)
        elif values:
            read.unclear[position] = f"{is_text(text)}, which could be {values[0]} or {values[1]}."
        elif not _LIKE_A_NUMBER.match(text) or (above and _is_header(text, position - 1 in texts)):
            read.words[position] = text
        else:
            read.unclear[position] = f"{is_text(text)}, which starts like a number but is none."
    return read


def is_text(text: str) -> str:
    """What a message says of a cell that holds this text."""
    return f'is the text "{text[:_LONGEST_QUOTE]}{"..." * (len(text) > _LONGEST_QUOTE)}"'


def is_label(word: str) -> bool:
    """Whether a word could name a variable, as "n/a" and "-" could not."""
    return any(map(str.isalnum, word)) and not is_missing(word)


def _settled(found: Mapping[str, float], marks: set[str]) -> list[float]:
    if len(found) == 2 and len(marks) == 1:
        found = {mark: found[mark] for mark in marks}
    return sorted({float(Decimal(value)) for value in found.values()})


def _is_header(text: str, under_text: bool) -> bool:
    """A column may be headed "3M" or "2020/21", but under a header "10k" is an unreadable value."""
    return not under_text or bool(_LETTER.search(text) and not _AMOUNT.fullmatch(text))
