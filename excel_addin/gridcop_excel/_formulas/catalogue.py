"""What a worksheet function is, and how one is called."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gridcop import errors
from gridcop._frontend import Wording

from .._sheet.cells import Block, CellError, FormulaError, InheritedError, Result
from .._sheet.data import ROW_OPTIONS, Options
from .._sheet.options import is_blank, is_options_text
from .._sheet.settings import ModelOptions

Explain = Callable[[FormulaError, Block], Result]

_REQUIRED: Any = object()

_ERRORS: dict[type[Exception], CellError] = {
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
READING = ["columns", "values", "blanks", "period", "risk", "periods", *ROW_OPTIONS]
READING += ["decimal", "date_order"]
MODELLING = [*ModelOptions._fields, *READING]
_CALLS = {
    "capital": "COP_CAPITAL",
    "fit_copula": "COP_CAPITAL",
    "nearest_correlation": "COP_NEAREST",
    "ParetoTail": 'fitted one, with "auto"',
}
_OPTIONS = {"rng": "seed", "scenarios": "n"}


class SheetWording(Wording):
    counts_from = 1

    def call(self, name: str) -> str:
        return _CALLS.get(name, name)

    def option(self, name: str) -> str:
        return f'the option "{name}"' if name in MODELLING else _OPTIONS.get(name, name)

    def setting(self, setting: tuple[str, object]) -> str:
        name, value = setting
        if name not in MODELLING:
            return f"the {name} {self.choices([value])}"
        value = "none" if value is None else value
        words = self.each(value) if isinstance(value, list) else [str(value)]
        return 'options "{}"'.format(f"{name}={','.join(words)}".replace('"', '""'))

    def settings(self, settings: Iterable[tuple[str, object]]) -> str:
        return "; ".join(map(self.setting, settings)).replace('"; options "', "; ")

    def each(self, columns: Iterable[object]) -> list[str]:
        return [self.position(c) if isinstance(c, int) else str(c) for c in columns]

    def entry(self, entry: tuple[str, Sequence[int]]) -> str:
        places = [*map(self.position, entry[1])]
        return "row {}, column {}".format(*places) if len(places) == 2 else super().entry(entry)


@dataclass(frozen=True)
class Argument:
    """If it `is_data`, then `read` also takes the value of the formula's argument `options`."""

    name: str
    help: str
    read: Callable[..., Any]
    default: Any = _REQUIRED
    is_data: bool = False

    @property
    def optional(self) -> bool:
        return self.default is not _REQUIRED

    def value(self, given: Any, options: Options | None = None) -> Any:
        block = Block.of(given)
        if self.optional and is_blank(block):
            return self.default
        return self.read(block, self.name, *[options or {}] * self.is_data)


@dataclass(frozen=True)
class Function:
    """`help` fits Excel's function wizard; `details` is for the reference alone.

    `explain` makes the result of a failure, from it and the first argument, unless that is
    missing or an error cell is the cause.
    """

    name: str
    help: str
    details: str
    arguments: tuple[Argument, ...]
    example: str
    compute: Callable[..., Result]
    explain: Explain | None = None

    @property
    def signature(self) -> str:
        names = (f"[{a.name}]" if a.optional else a.name for a in self.arguments)
        return f"{self.name}({', '.join(names)})"

    def __call__(self, *given: Any) -> Result:
        """Evaluate on anything that `Block.of` takes; None is an argument left out."""
        padded = given + (None,) * (len(self.arguments) - len(given))
        try:
            with as_formula():
                return self.compute(*read_arguments(self.arguments, self._in_place(padded)))
        except FormulaError as failure:
            first = Block.of(padded[0])
            if self.explain is None or isinstance(failure, InheritedError) or is_blank(first):
                return failure.error
            return self.explain(failure, first)

    def _in_place(self, given: tuple[Any, ...]) -> tuple[Any, ...]:
        """A text of options may follow the last argument that is given, to save the commas."""
        for k in reversed(range(len(given)) if self.arguments[-1].name == "options" else ()):
            if not is_blank(block := Block.of(given[k])):
                if self.arguments[k].optional and is_options_text(block):
                    return *given[:k], *[None] * (len(given) - 1 - k), given[k]
                break
        return given


def read_arguments(
    arguments: Sequence[Argument], given: Sequence[Any], options: Options | None = None
) -> list[Any]:
    """The arguments' values. The first error cell wins, and failing that the first other fault.

    Where some are data, the argument `options` goes to their readers, and is not among the values.
    """
    pairs = list(zip(arguments, given, strict=True))
    if any(argument.is_data for argument in arguments):
        options = next((a.value(value) for a, value in pairs if a.name == "options"), options)
        pairs = [pair for pair in pairs if pair[0].name != "options"]
    values, faults = [], []
    for argument, value in pairs:
        try:
            values.append(argument.value(value, options))
        except InheritedError:
            raise
        except FormulaError as fault:
            faults.append(fault)
    if faults:
        raise faults[0]
    return values


FUNCTIONS: dict[str, Function] = {}


def formula(
    *arguments: Argument, example: str, explain: Explain | None = None
) -> Callable[[Callable[..., Result]], Function]:
    """Add a function to the catalogue. Its docstring's first paragraph is the wizard's help.

    Arguments are only ever appended: workbooks pass them by position.
    """

    def register(compute: Callable[..., Result]) -> Function:
        name = compute.__name__.upper()
        summary, _, details = (inspect.getdoc(compute) or "").partition("\n\n")
        summary = " ".join(summary.split())
        FUNCTIONS[name] = Function(
            name, summary, details, arguments, f"={name}({example})", compute, explain
        )
        return FUNCTIONS[name]

    return register


@contextmanager
def as_formula() -> Iterator[None]:
    """Turn the core's errors, and its warning of a constant column, into error values."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", errors.ConstantInputWarning)
            warnings.simplefilter("ignore", errors.DoubtfulResultWarning)  # COP_CHECK says these
            yield
    except tuple(_ERRORS) as error:
        value = next(value for kind, value in _ERRORS.items() if isinstance(error, kind))
        raise FormulaError(value, SheetWording().of(error)) from error


@contextmanager
def undefined_cells() -> Iterator[None]:
    """For tables, in which a constant column spoils only its own cells."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", errors.ConstantInputWarning)
        yield
