"""What a front end needs besides the measures and copulas. Analyses need none of it.

`Command` needs the standard library alone, and the other names load on first use. So a front
end can still print its help, or diagnose an installation, when numba does not load.
"""

import importlib as _importlib
import typing as _typing

from ._positions import counted_from_one
from ._shell import Command

if _typing.TYPE_CHECKING:
    from ._estimators import MEASURES, METHODS
    from ._files.numerals import is_missing, readings
    from ._files.writing import write_whole
    from ._warmup import warm_up

__all__ = [
    "MEASURES",
    "METHODS",
    "Command",
    "counted_from_one",
    "is_missing",
    "readings",
    "warm_up",
    "write_whole",
]

_HOMES = {
    "MEASURES": "_estimators",
    "METHODS": "_estimators",
    "is_missing": "_files.numerals",
    "readings": "_files.numerals",
    "warm_up": "_warmup",
    "write_whole": "_files.writing",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_importlib.import_module(f"gridcop.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
