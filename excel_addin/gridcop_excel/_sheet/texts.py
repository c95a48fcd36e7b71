"""Text in a column of data: a number, a word that skips its row, or something unclear."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from gridcop._frontend import is_missing, readings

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


def text_fault(text: str) -> str:
    """What a message says of a cell that holds this text."""
    return f'is the text "{text[:_LONGEST_QUOTE]}{"..." * (len(text) > _LONGEST_QUOTE)}"'


def is_label(word: str) -> bool:
    """Whether a word could name a variable, as "n/a" and "-" could not."""
    return any(map(str.isalnum, word)) and not is_missing(word)


def is_year(number: float) -> bool:
    return 1900 <= number < 2200 and number % 1 == 0


def resembles_a_value(word: str) -> bool:
    """Whether a word, such as "10k" or "<5", could as well be an unreadable value as a header."""
    if not _LIKE_A_NUMBER.match(word) or _IN_THOUSANDS.fullmatch(word):
        return False
    return not _LETTER.search(word) or bool(_AMOUNT.fullmatch(word))


def _settled(found: Mapping[str, float], marks: set[str]) -> list[float]:
    if len(found) == 2 and len(marks) == 1:
        found = {mark: found[mark] for mark in marks}
    return sorted({float(Decimal(value)) for value in found.values()})
