"""Arguments that are not observations: words, numbers, matrices, and the text of options.

A reader takes an argument's cells and its name, and gives its value or raises a `FormulaError`.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from difflib import get_close_matches
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .areas import Numbers, Options, read_area
from .cells import Block, CellError, FormulaError
from .observations import ROW_OPTIONS

Reader = Callable[[Block, str], Any]

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DECAY = re.compile(r"\d*[.,]?\d+")  # a sheet joins a number to text with its locale's mark


class ModelOptions(NamedTuple):
    """The options that say which figure is wanted of a table of losses, not how to read it.

    They are as `gridcop.fit_model` and `RiskModel.capital` take them. The core checks their ranges.
    """

    horizon: int | str = 1
    less_mean: bool = False
    volatility: float | str | None = "auto"

    def refuse(self, formula: str, *names: str) -> None:
        """Stop if one of these was given to a formula that has no use for it."""
        for name in names:
            if getattr(self, name) != self._field_defaults[name]:
                raise _bad_option(f'{formula} does not take the option "{name}".')


# The options that say how to read a table of losses, and those that formulas with a model take.
TABLE_OPTIONS = ["columns", "values", "blanks", "period", "risk", "periods", *ROW_OPTIONS]
TABLE_OPTIONS += ["decimal", "date_order"]
ALL_OPTIONS = [*ModelOptions._fields, *TABLE_OPTIONS]


def is_blank(block: Block) -> bool:
    """Whether an optional argument was left out, or points at one empty cell."""
    return block.shape == (1, 1) and all(
        cell is None or (isinstance(cell, str) and not cell.strip()) for cell in block.flat()
    )


def is_options_text(block: Block) -> bool:
    """Whether this is one text such as "horizon=year", which no other argument takes."""
    return block.shape == (1, 1) and any(isinstance(c, str) and "=" in c for c in block.flat())


def as_label(cell: Any) -> str:
    """A cell as the header that it would be in a table, or "" if it is blank."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None or not str(cell).strip() else str(cell)


def read_number(block: Block, name: str) -> float:
    numbers = read_area(block, name).refuse_words().numbers
    if block.shape != (1, 1) or numbers.size != 1:
        raise FormulaError(CellError.VALUE, f"{name} must be one number.")
    return float(numbers[0, 0])


def read_list(block: Block, name: str) -> list[float]:
    numbers = read_area(block, name).refuse_words().numbers
    if 1 not in numbers.shape or np.isnan(numbers).any():
        raise FormulaError(CellError.VALUE, f"{name} must be a row or column of numbers, no gaps.")
    return numbers.ravel().tolist()


def read_size(block: Block, name: str) -> float | tuple[float, ...]:
    """A grid's strips: one number for both sides, or two cells with its rows and columns."""
    sides = read_list(block, name)
    return sides[0] if len(sides) == 1 else tuple(sides)


def read_matrix(block: Block, name: str) -> Numbers:
    """Blank cells among the numbers are zeros; blank rows and columns around them are left out.

    A matrix has no row to skip, so TRUE and FALSE are 1 and 0.
    """
    area = read_area(block, name).refuse_words()
    if not area.numbers.size:
        raise FormulaError(CellError.VALUE, f"{name} holds no numbers.")
    for place, value in area.logicals.items():
        area.numbers[place] = value
    return np.where(np.isnan(area.numbers), 0.0, area.numbers)


def word_reader(choices: Mapping[str, Any]) -> Reader:
    """Reads one of these words, whatever its case, spaces, hyphens and underscores."""
    folded = {_bare_word(word): value for word, value in choices.items()}

    def read(block: Block, name: str) -> Any:
        words = read_area(block, name).refuse_faults().words
        if block.shape != (1, 1) or _bare_word(words.get((0, 0), "")) not in folded:
            raise FormulaError(CellError.VALUE, f"{name} must be one of {', '.join(choices)}.")
        return folded[_bare_word(words[0, 0])]

    return read


def number_or_word(choices: Mapping[str, Any]) -> Reader:
    """Reads one of these words, or else a number."""
    read_word = word_reader(choices)

    def read(block: Block, name: str) -> Any:
        try:
            return read_word(block, name)
        except FormulaError:
            return read_number(block, name)

    return read


def _bare_word(word: str) -> str:
    return re.sub(r"[\s_\-']", "", word).casefold()


def options_reader(names: Collection[str]) -> Reader:
    """Reads texts such as "values=returns; blanks=zero", or rows of a name and its values."""

    def read(block: Block, name: str) -> Options:
        read_area(block, name).refuse_errors()
        found: dict[str, list[str]] = {}
        for key, *values in chain.from_iterable(map(_options_in, block.rows)):
            key = re.sub(r"[\s-]+", "_", key.strip(' -"')).lower()
            if key not in names:
                close = get_close_matches(key, names, 1, 0.75)
                advice = f"Choose from {', '.join(names)}."
                advice = f'Did you mean "{close[0]}"?' if close else advice
                raise _bad_option(f'there is no option "{key}". {advice}')
            if not values:
                raise FormulaError(CellError.VALUE, f'"{key}" needs a value, as in "{key}=value".')
            found.setdefault(key, []).extend(value.strip(' "') for value in values)
        return {key: _option_value(key, values) for key, values in found.items()}

    return read


def split_options(options: Options) -> tuple[ModelOptions, Options]:
    """The options of the model, and those for reading the table."""
    given = [name for name in ModelOptions._fields if name in options]
    of_table = {name: value for name, value in options.items() if name not in given}
    return ModelOptions(**{name: _model_option(name, options[name]) for name in given}), of_table


def _options_in(row: Sequence[Any]) -> list[list[str]]:
    """Each name in a row, with its values. Beside a name, a blank cell says nothing."""
    texts = [text for cell in row if (text := as_label(cell).strip())]
    if texts and "=" in texts[0]:
        return [text.split("=", 1) for text in ";".join(texts).split(";") if text.strip(' "')]
    return [texts] if texts[1:] or (texts and len(row) == 1) else []


def _option_value(name: str, texts: list[str]) -> Any:
    if name in ("periods", "header_row", "last_row") and texts[-1].isdecimal():
        return int(texts[-1])
    if name in ("values", "blanks", "decimal", "date_order", "keep"):
        texts = [text.lower() for text in texts]
    return texts if texts[1:] else texts[0]


def _model_option(name: str, text: str | list[str]) -> Any:
    if isinstance(text, list):
        raise _bad_option(f'the option "{name}" is given more than once.')
    word = text.lower()
    if name == "horizon":
        if word == "year" or word.isdecimal():
            return word if word == "year" else int(word)
        need = "a whole number of rows, or year"
    elif name == "less_mean":
        if word in _FLAGS:
            return _FLAGS[word]
        need = "true or false"
    else:
        if word in ("auto", "none"):
            return None if word == "none" else word
        if _DECAY.fullmatch(word):
            return float(word.replace(",", "."))
        need = "a decay such as 0.94, none or auto"
    raise _bad_option(f'the option "{name}" must be {need}, not "{text}".')


def _bad_option(reason: str) -> FormulaError:
    return FormulaError(CellError.VALUE, reason, names_an_option=True)
