"""The options that say which figure is wanted of a table of losses, not how to read it."""

import re
from typing import Any, NamedTuple

from .cells import CellError, FormulaError
from .data import Options

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DECAY = re.compile(r"\d*[.,]?\d+")  # a sheet joins a number to text with its locale's mark


class ModelOptions(NamedTuple):
    """As `gridcop.fit_model` and `RiskModel.capital` take them. The core checks their ranges."""

    horizon: int | str = 1
    less_mean: bool = False
    volatility: float | str | None = "auto"

    def refuse(self, formula: str, *names: str) -> None:
        """For a formula that has no use for these."""
        for name in names:
            if getattr(self, name) != self._field_defaults[name]:
                raise FormulaError(CellError.VALUE, f'{formula} does not take the option "{name}".')


def split_settings(options: Options) -> tuple[ModelOptions, Options]:
    """The settings, and the options for reading the table."""
    said = {name: _value(name, options[name]) for name in ModelOptions._fields if name in options}
    return ModelOptions(**said), {
        name: value for name, value in options.items() if name not in said
    }


def _value(name: str, text: str | list[str]) -> Any:
    if isinstance(text, list):
        raise FormulaError(CellError.VALUE, f'the option "{name}" is given more than once.')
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
    raise FormulaError(CellError.VALUE, f'the option "{name}" must be {need}, not "{text}".')
