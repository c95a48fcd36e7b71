"""A subcommand's result, and how it is printed."""

import json
import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gridcop._wording import escaped


@dataclass
class Report:
    """`data` is for --json, `text` holds paragraphs for people, `warnings` go to stderr."""

    data: dict[str, Any]
    text: list[str]
    warnings: list[str] = field(default_factory=list)

    def as_json(self) -> str:
        return json.dumps(_strict(self.data), allow_nan=False)

    def as_text(self) -> str:
        return "\n\n".join(self.text)


def number(value: float) -> str:
    return "undefined" if math.isnan(value) else f"{round(value, 6) + 0.0:.6f}"


def aligned(rows: Sequence[Sequence[str]], sides: str) -> str:
    """`rows` in columns, each flush left ("<") or right (">") as `sides` says."""
    rows = [[*map(escaped, row)] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]

    def pad(cell: str, width: int, side: str) -> str:
        space = " " * (width - _width(cell))
        return cell + space if side == "<" else space + cell

    return "\n".join("  ".join(map(pad, row, widths, sides)).rstrip() for row in rows)


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _strict(value: Any) -> Any:
    """`value` with null for NaN, which JSON lacks."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
