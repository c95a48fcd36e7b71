"""The parts of messages that each front end spells its own way, and how to issue a warning."""

import sys
import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache
from types import FrameType
from typing import Any

from gridcop.errors import ConstantInputWarning, DoubtfulResultWarning, Message


@lru_cache(maxsize=1024, typed=True)  # every column of a table is named, on every call
def place(kind: str, position: Any) -> Message:
    """Such as "row 3"."""
    return Message(f"{kind} $position", position=position)


def option(name: str) -> Message:
    return Message("$option", option=name)


def setting(name: str, value: Any) -> Message:
    return Message("$setting", setting=(name, value))


def joined(separator: str, names: Sequence[str]) -> Message:
    """As `str.join`, but each name keeps its fields."""
    fields = {f"name{k}": name for k, name in enumerate(names)}
    return Message(separator.join(f"${field}" for field in fields), **fields)


def sentence(*parts: str) -> Message:
    """Concatenate texts and messages. A "$" in a plain text is not taken for a field."""
    return joined("", parts)


def listed(names: Sequence[str], most: int = 4) -> str:
    """Such as "a, b and c", or "a, b, c, d and 7 more"."""
    *first, last = names if len(names) <= most else [*names[:most], f"{len(names) - most:,} more"]
    return joined(" and ", [joined(", ", first), last]) if first else last


def python_call(function: str, first: str, **options: Any) -> str:
    """A call as source code. `first` is source code already; a value that has none is `...`."""
    return f"{function}({', '.join([first, *(f'{k}={_source(v)}' for k, v in options.items())])})"


def _source(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_source(k)}: {_source(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        items = ", ".join(map(_source, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        arguments = [
            *map(_source, value.args),
            *(f"{k}={_source(v)}" for k, v in value.kwds.items()),
        ]
        return f"scipy.stats.{value.dist.name}({', '.join(arguments)})"
    return repr(value) if value is None or isinstance(value, str | int | float) else "..."


def warn(warning: Warning) -> None:
    """Issue a warning that points at the first caller outside gridcop."""
    depth = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("gridcop."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(warning, stacklevel=depth)


def warn_doubtful(text: str, **fields: Any) -> None:
    """Warn that a result may not mean what it seems to."""
    warn(DoubtfulResultWarning(text, **fields))


def warn_of_constants(names: list[str]) -> bool:
    if names:
        text = f"$name {'is' if len(names) == 1 else 'are'} constant, so dependence is undefined."
        warn(ConstantInputWarning(text, name=joined(" and ", names)))
    return bool(names)
