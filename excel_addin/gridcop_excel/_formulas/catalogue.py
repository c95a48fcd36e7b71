"""What a worksheet function is, how one is added to the catalogue, and how it is called."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .._sheet.areas import Options
from .._sheet.cells import Block, FormulaError, InheritedError, Result
from .._sheet.options import is_blank, is_options_text
from .messages import as_formula

OnFailure = Callable[[FormulaError, Block], Result]

_REQUIRED: Any = object()


@dataclass(frozen=True)
class Argument:
    """`read` takes the cells and the name, and if it `is_data` also the formula's options."""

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

    `on_failure` gets a failure and the first argument, and gives the result in place of a bare
    error value. It is not called if that argument is missing, or if an error cell is the cause.
    """

    name: str
    help: str
    details: str
    arguments: tuple[Argument, ...]
    example: str
    compute: Callable[..., Result]
    on_failure: OnFailure | None = None

    @property
    def signature(self) -> str:
        names = (f"[{a.name}]" if a.optional else a.name for a in self.arguments)
        return f"{self.name}({', '.join(names)})"

    def __call__(self, *given: Any) -> Result:
        """Evaluate on anything that `Block.of` takes; None is an argument left out."""
        padded = given + (None,) * (len(self.arguments) - len(given))
        try:
            with as_formula():
                return self.compute(
                    *read_arguments(self.arguments, self._with_options_last(padded))
                )
        except FormulaError as failure:
            first = Block.of(padded[0])
            if self.on_failure is None or isinstance(failure, InheritedError) or is_blank(first):
                return failure.error
            return self.on_failure(failure, first)

    def _with_options_last(self, given: tuple[Any, ...]) -> tuple[Any, ...]:
        """A text of options may follow the last argument that is given, to save the commas."""
        for k in reversed(range(len(given)) if self.arguments[-1].name == "options" else ()):
            if not is_blank(block := Block.of(given[k])):
                if self.arguments[k].optional and is_options_text(block):
                    return *given[:k], *[None] * (len(given) - 1 - k), given[k]
                break
        return given


FUNCTIONS: dict[str, Function] = {}


def formula(
    *arguments: Argument, example: str, on_failure: OnFailure | None = None
) -> Callable[[Callable[..., Result]], Function]:
    """Add a function to the catalogue. Its docstring's first paragraph is the wizard's help.

    Arguments are only ever appended: workbooks pass them by position.
    """

    def register(compute: Callable[..., Result]) -> Function:
        name = compute.__name__.upper()
        summary, _, details = (inspect.getdoc(compute) or "").partition("\n\n")
        summary = " ".join(summary.split())
        FUNCTIONS[name] = Function(
            name, summary, details, arguments, f"={name}({example})", compute, on_failure
        )
        return FUNCTIONS[name]

    return register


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
