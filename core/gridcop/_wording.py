"""How the fields of a `Message` become text, in Python's terms or in those of another host.

Text from a file or a caller is escaped on the way, since a terminal obeys control characters.
"""

import re
import string
from collections.abc import Iterable, Sequence
from typing import Any


class Wording:
    """Python's spelling. A front end overrides the methods that differ in its host.

    A field is spelled by the method of the same name, or else by `of`.
    """

    counts_from = 0  # the number of the first row, column or position

    def of(self, said: object) -> str:
        """The text of an error, a warning or a `Message`. Anything else gives its ``str``."""
        text: Any = said
        if isinstance(said, BaseException) and len(said.args) == 1:
            text = said.args[0]
        has_fields = isinstance(text, str) and hasattr(text, "template")
        return self.fill(text.template, text.fields) if has_fields else str(said)

    def fill(self, template: str, fields: dict[str, Any]) -> str:
        spelled = {name: getattr(self, name, self.of)(field) for name, field in fields.items()}
        text = string.Template(template).safe_substitute(spelled) if fields else template
        return escaped_lines(text)

    def option(self, name: str) -> str:
        return name

    def call(self, name: str) -> str:
        """A function or method to use instead, such as "Checkerboard.fit"."""
        return name

    def value(self, value: Any) -> str:
        """A value that the caller gave."""
        is_pair = type(value) is tuple and len(value) == 2
        return self.span(tuple(map(repr, value))) if is_pair else repr(value)

    def choices(self, values: Iterable[object]) -> str:
        """Values that the caller may give."""
        return " or ".join(_quoted(v) if isinstance(v, str) else self.value(v) for v in values)

    def span(self, ends: Sequence[object]) -> str:
        """A low and a high end, to be passed as one value."""
        return "({}, {})".format(*ends)

    def setting(self, setting: tuple[str, object]) -> str:
        """An option's name with a value."""
        name, value = setting
        spelled = f"[{', '.join(self.each(value))}]" if isinstance(value, list) else None
        return f"{self.option(name)}={spelled or self.choices([value])}"

    def settings(self, settings: Iterable[tuple[str, object]]) -> str:
        """Several settings, to be passed together."""
        return ", ".join(map(self.setting, settings))

    def each(self, columns: Iterable[object]) -> list[str]:
        """Columns that the caller may name, by label or by position."""
        return [self.position(c) if isinstance(c, int) else self.choices([c]) for c in columns]

    def position(self, index: int) -> str:
        """A row, column or position, which comes counted from 0."""
        return str(index + self.counts_from)

    def entry(self, entry: tuple[str, Sequence[int]]) -> str:
        """An array's name with the indexes of one of its entries."""
        name, where = entry
        return f"{name}[{', '.join(map(self.position, where))}]" if len(where) else name


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


# C0, DEL and C1; the line and paragraph separators; and the marks that set a text's direction.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u061c\u200e\u200f\u2066-\u2069]")


def escaped(text: str) -> str:
    """With each control character spelled as in Python, such as ``\\x1b``."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def escaped_lines(text: str) -> str:
    """The same, but the lines stay lines."""
    return "\n".join(map(escaped, text.split("\n")))
