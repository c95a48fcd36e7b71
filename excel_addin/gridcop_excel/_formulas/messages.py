"""The core's errors and warnings on a sheet: as error values, and as sentences in its terms."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from gridcop import errors
from gridcop._frontend import Wording

from .._sheet.cells import CellError, FormulaError
from .._sheet.losses import SheetLosses
from .._sheet.options import ALL_OPTIONS

# The first that matches counts.
_ERROR_VALUES: dict[type[Exception], CellError] = {
    errors.TooFewPairsError: CellError.DIV0,
    errors.ConstantInputWarning: CellError.DIV0,
    errors.LengthMismatchError: CellError.NA,
    errors.OutOfRangeError: CellError.NUM,
    errors.NotACopulaError: CellError.NUM,
    errors.NoDensityError: CellError.NUM,
    MemoryError: CellError.NUM,
    OverflowError: CellError.NUM,
    ValueError: CellError.VALUE,
    TypeError: CellError.VALUE,
}
_WARNINGS = (errors.DoubtfulResultWarning, errors.ConstantInputWarning)
# Python's functions and keywords, with what a sheet has in their place.
_CALLS = {
    "capital": "COP_CAPITAL",
    "fit_copula": "COP_CAPITAL",
    "nearest_correlation": "COP_NEAREST",
    "ParetoTail": 'fitted one, with "auto"',
}
_ARGUMENTS = {"rng": "seed", "scenarios": "n"}
_MOST_LISTED = 3


class SheetWording(Wording):
    """A keyword of Python is either an argument of the formula, or goes in its text of options."""

    counts_from = 1
    has_named_an_option = False

    def call(self, name: str) -> str:
        return _CALLS.get(name, name)

    def option(self, name: str) -> str:
        if name not in ALL_OPTIONS:
            return _ARGUMENTS.get(name, name)
        self.has_named_an_option = True
        return f'the option "{name}"'

    def span(self, ends: Sequence[object]) -> str:
        return "{} and {}".format(*ends)

    def setting(self, setting: tuple[str, object]) -> str:
        return self.settings([setting])

    def settings(self, settings: Iterable[tuple[str, object]]) -> str:
        parts = []
        for are_options, run in groupby(settings, lambda setting: setting[0] in ALL_OPTIONS):
            if are_options:
                self.has_named_an_option = True
                parts.append('options "{}"'.format("; ".join(self._typed(*each) for each in run)))
            else:
                parts += [f"the {name} {self.choices([value])}" for name, value in run]
        return "; ".join(parts)

    def each(self, columns: Iterable[object]) -> list[str]:
        return [self.position(c) if isinstance(c, int) else str(c) for c in columns]

    def entry(self, entry: tuple[str, Sequence[int]]) -> str:
        places = [*map(self.position, entry[1])]
        return "row {}, column {}".format(*places) if len(places) == 2 else super().entry(entry)

    def _typed(self, name: str, value: object) -> str:
        """An option as it is typed within a formula's quotes."""
        value = "none" if value is None else value
        words = self.each(value) if isinstance(value, list) else [str(value)]
        return f"{name}={','.join(words)}".replace('"', '""')


def worded(message: object) -> str:
    """An error, a warning or a note of the core, in a sheet's terms."""
    return SheetWording().of(message)


@contextmanager
def as_formula() -> Iterator[None]:
    """Turn the core's errors, and its warning of a constant column, into error values."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", errors.ConstantInputWarning)
            warnings.simplefilter("ignore", errors.DoubtfulResultWarning)  # COP_CHECK says these
            yield
    except tuple(_ERROR_VALUES) as error:
        value = next(value for kind, value in _ERROR_VALUES.items() if isinstance(error, kind))
        wording = SheetWording()
        reason = wording.of(error)
        raise FormulaError(value, reason, wording.has_named_an_option) from error


@contextmanager
def allowing_constant_columns() -> Iterator[None]:
    """For tables, in which a constant column spoils only its own cells."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", errors.ConstantInputWarning)
        yield


@contextmanager
def recorded_warnings(kinds: tuple[type[Warning], ...] = _WARNINGS) -> Iterator[list[str]]:
    """A list that holds these warnings once the block has ended. None of them stops it."""
    sentences: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        for kind in _WARNINGS:
            warnings.simplefilter("always", kind)
        yield sentences
    sentences += dict.fromkeys(worded(w.message) for w in caught if w.category in kinds)


def left_out(losses: SheetLosses, gaps_in_margins: bool = False) -> list[str]:
    """What the core left out of a table, in a sentence for each reason, and its notes."""
    table, columns = losses.table, dict[str, list[str]]()
    for item in table.left_out:
        if item.kind == "column":
            columns.setdefault(item.reason, []).append(f'"{item.which[0]}"')
    said = [f"{_named('Column', labels)}: {reason}." for reason, labels in columns.items()]
    said += [
        f"{_named('Row', [row + 1 for row in item.which])}: {item.reason}."
        for item in table.left_out
        if item.kind != "column"
    ]
    if gaps_in_margins and table.with_gaps is not None:
        said.append("Rows with a gap count in the margins only.")
    return [*said, *map(worded, table.notes)]


def listed(items: Sequence[object]) -> str:
    """Such as "2, 5, 9, ..."."""
    return ", ".join(map(str, items[:_MOST_LISTED])) + ", ..." * (len(items) > _MOST_LISTED)


def _named(noun: str, items: Sequence[object]) -> str:
    count = f" ({len(items):,} in all)" * (len(items) > _MOST_LISTED)
    return f"{noun}{'s' * (len(items) > 1)} {listed(items)}{count}"
