"""The core's messages in the terms of the command line."""

import re
import shlex
from collections.abc import Iterable

from gridcop._wording import Wording

_OPTIONS = {"rng": "--seed", "n": "--scenarios"}
_CALLS = {
    "fit_copula": "gridcop capital or simulate",
    "capital": "gridcop capital --family historical",
    "ParetoTail": "Pareto tail, with --margins auto",
}


class FlagWording(Wording):
    def span(self, ends: tuple[object, object]) -> str:
        return "{} {}".format(*ends)

    def value(self, value: object) -> str:
        return self.span(value) if isinstance(value, tuple) and len(value) == 2 else repr(value)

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
        is_cell = name in ("missing", "zero") or "".join(words).startswith("-")
        return f"{self.option(name)}{'=' if is_cell and not words[1:] else ' '}{' '.join(words)}"

    def each(self, columns: Iterable[object]) -> list[str]:
        return [str(c + 1) if isinstance(c, int) else shell_word(str(c)) for c in columns]

    def call(self, name: str) -> str:
        return _CALLS.get(name, name)


def shell_word(text: str) -> str:
    """As a shell takes it. Double quotes work on Windows too."""
    if re.fullmatch(r"[\w.+-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\]|!.', text) else f'"{text}"'
