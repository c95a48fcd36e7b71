"""The core's warnings and stops, as sentences for COP_CHECK: a formula's cell cannot show one."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import gridcop
from gridcop._frontend import warn_of_series
from gridcop.errors import ConstantInputWarning, DoubtfulResultWarning

from .._sheet.cells import FormulaError
from .._sheet.data import Numbers
from .catalogue import SheetWording, as_formula

_WARNINGS = (DoubtfulResultWarning, ConstantInputWarning)


def of_table(columns: Numbers, names: Sequence[str]) -> list[str]:
    return _heard(lambda: warn_of_series(dict(zip(names, columns, strict=True))))


def of_pair(columns: Numbers, names: Sequence[str], level: float | None) -> list[str]:
    tails = partial(gridcop.tail_dependence, level=level)
    measures = (tails, gridcop.zeta1, gridcop.blomqvist)
    return of_table(columns, names) + _heard(*(partial(f, *columns) for f in measures))


def stop(formulas: str, call: Callable[[], object]) -> list[str]:
    """Why these `formulas` give an error, unless it is a constant column, which is said apart."""
    try:
        with as_formula():
            call()
    except FormulaError as failure:
        if not isinstance(failure.__cause__, ConstantInputWarning):
            return [f"{formulas} {failure.error.text}: {failure}"]
    return []


def _heard(*calls: Callable[[], object]) -> list[str]:
    with listening((DoubtfulResultWarning,)) as said:
        for call in calls:
            call()
    return said


@contextmanager
def listening(kinds: tuple[type[Warning], ...] = _WARNINGS) -> Iterator[list[str]]:
    """A list that holds these warnings once the block has ended. None of them stops it."""
    said: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        for kind in _WARNINGS:
            warnings.simplefilter("always", kind)
        yield said
    said += dict.fromkeys(SheetWording().of(w.message) for w in caught if w.category in kinds)
