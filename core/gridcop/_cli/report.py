"""What a subcommand prints: its report, the account of its rows, and messages in terms of flags."""

import json
import math
import re
import shlex
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gridcop._data.cells.file_table import FileTable
from gridcop._files.gaps import FirstLines
from gridcop._measures.table import MEASURE_TABLE
from gridcop._measures.tail_dependence import tail_level
from gridcop._wording import Wording, escaped

Skipped = dict[str, list[int]]  # the lines that were skipped for each reason

_OPTIONS = {"rng": "--seed", "n": "--scenarios"}
_CALLS = {
    "fit_copula": "gridcop capital or simulate",
    "capital": "gridcop capital --family historical",
    "ParetoTail": "Pareto tail, with --margins auto",
}


@dataclass
class Report:
    """`data` is for --json, `text` holds paragraphs for people, `warnings` go to stderr."""

    data: dict[str, Any]
    text: list[str]
    warnings: list[str] = field(default_factory=list)

    def as_json(self) -> str:
        return json.dumps(_without_nan(self.data), allow_nan=False)

    def as_text(self) -> str:
        return "\n\n".join(self.text)

    def add_tail_level(self, measures: Iterable[str], level: float | None, n: int) -> "Report":
        """Add the tail level for n rows as the third paragraph, if one of the measures has one."""
        if any("level" in MEASURE_TABLE[name].parameters for name in measures):
            used = self.data["tail_level"] = tail_level(n, level)
            given = "" if level is None or level == used else f", for --level {level:g}"
            self.text.insert(
                2,
                f"Tails are at level {used:.3g}{given}. Independent columns give about {used:.3g}.",
            )
        return self


class RowAccount(NamedTuple):
    """How many rows of a table were used, and which were skipped and why."""

    table: FileTable
    used: int
    skipped: Skipped

    def data(self) -> dict[str, Any]:
        return {
            "sheet": self.table.sheet,
            "header_row": self.table.header_line,
            "rows_used": self.used,
            "rows_skipped": self._skipped_count(),
            "skipped": [{"reason": why, "lines": lines} for why, lines in self.skipped.items()],
            "notes": self._notes(),
        }

    def text(self, *more: str) -> str:
        """One paragraph, which ends with the lines in `more`."""
        text = [f"{self.used:,} rows used, {self._skipped_count():,} skipped"]
        text += [f"  {why}: {line_list(self.table, at)}" for why, at in self.skipped.items()]
        if not self.table.named:
            text.append("The file was read as having no header; --header-row names one.")
        return "\n".join([*text, *self._notes(), *more])

    def _skipped_count(self) -> int:
        return sum(map(line_count, self.skipped.values()))

    def _notes(self) -> list[str]:
        return [*map(FlagWording().of, self.table.notes)]


def line_count(lines: Sequence[int]) -> int:
    """Out of core only the first lines are listed, but all are counted."""
    return lines.total if isinstance(lines, FirstLines) else len(lines)


def line_list(table: FileTable, lines: Sequence[int]) -> str:
    """Such as "2 (lines 7, 9)"."""
    shown = ", ".join(map(str, lines[:6])) + (", ..." if len(lines) > 6 else "")
    return f"{line_count(lines):,} ({table.unit}{'s' if len(lines) > 1 else ''} {shown})"


def file_title(file: str, table: FileTable) -> str:
    return file if table.sheet is None else f"{file}, sheet {table.sheet}"


def number(value: float) -> str:
    return "undefined" if math.isnan(value) else f"{round(value, 6) + 0.0:.6f}"


def aligned(rows: Sequence[Sequence[str]], sides: str) -> str:
    """`rows` in columns, each flush left ("<") or right (">") as `sides` says."""
    rows = [[*map(escaped, row)] for row in rows]
    widths = [max(map(_printed_width, column)) for column in zip(*rows, strict=True)]

    def pad(cell: str, width: int, side: str) -> str:
        space = " " * (width - _printed_width(cell))
        return cell + space if side == "<" else space + cell

    return "\n".join("  ".join(map(pad, row, widths, sides)).rstrip() for row in rows)


def _printed_width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _without_nan(value: Any) -> Any:
    """`value` with null for NaN, which JSON lacks."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class FlagWording(Wording):
    """The core's messages in the terms of the command line."""

    def span(self, ends: Sequence[object]) -> str:
        return "{} {}".format(*ends)

    def option(self, name: str) -> str:
        return _OPTIONS.get(name, f"--{name.replace('_', '-')}")

    def settings(self, settings: Iterable[tuple[str, object]]) -> str:
        return " ".join(map(self.setting, settings))

    def setting(self, setting: tuple[str, object]) -> str:
        name, value = setting
        words = (
            self.each(value)
            if isinstance(value, list)
            else [shell_word(str("none" if value is None else value))]
        )
        # A value that may begin with a dash would be taken for a flag, unless it follows "=".
        needs_equals = name in ("missing", "zero") or "".join(words).startswith("-")
        separator = "=" if needs_equals and not words[1:] else " "
        return f"{self.option(name)}{separator}{' '.join(words)}"

    def each(self, columns: Iterable[object]) -> list[str]:
        return [str(c + 1) if isinstance(c, int) else shell_word(str(c)) for c in columns]

    def call(self, name: str) -> str:
        return _CALLS.get(name, name)


def shell_word(text: str) -> str:
    """As a shell takes it. Double quotes work on Windows too."""
    if re.fullmatch(r"[\w.+-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\]|!.', text) else f'"{text}"'
