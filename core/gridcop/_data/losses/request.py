"""A request to read a table of losses: what the user has said, and how to ask them for more."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gridcop._data.cells.grid import DATES, NUMBERS
from gridcop._data.cells.numerals import folded
from gridcop._data.cells.settings import as_list
from gridcop._data.losses import roles
from gridcop._data.losses.parts import Parts
from gridcop._data.messages import listed, option, setting
from gridcop._data.options import check_choice, check_whole
from gridcop.errors import Message, OptionError

VALUES, BLANKS = ("losses", "returns", "prices"), ("zero", "missing")


@dataclass(frozen=True)
class LossOptions:
    """The options of `gridcop.loss_table`, and the `weights` of `gridcop.capital`."""

    columns: Any = None
    values: str | None = None
    blanks: str | None = None
    period: Any = None
    risk: Any = None
    periods: Any = None
    weights: Any = None

    def __post_init__(self) -> None:
        for name, choices in (("values", VALUES), ("blanks", BLANKS)):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        if self.periods is not None:
            object.__setattr__(self, "periods", check_whole("periods", self.periods, 1))
        for name in ("risk", "periods"):
            if getattr(self, name) is not None and self.period is None:
                text = "$option needs $period too, which says what rows belong together."
                raise OptionError(text, option=name, period=option("period"))
        if self.values == "prices" and (self.blanks == "zero" or self.periods):
            other = setting("blanks", "zero") if self.blanks == "zero" else option("periods")
            text = "A price cannot be zero, so $setting does not go with $other."
            raise OptionError(text, setting=("values", "prices"), other=other)

    @property
    def names(self) -> list[str]:
        """The names in `columns`, which help to find a file's sheet and header."""
        return [name for name in as_list(self.columns) if isinstance(name, str)]


@dataclass(frozen=True)
class Purpose:
    """What a table is read for.

    Attributes:
        argument: For a function such as `capital`, which lacks the options of `loss_table`, the
            name of its table argument.
        waived: The doubts that do not matter to it: kinds of `roles.ColumnDoubt`, "signs" for
            amounts of both signs, and "negative" for amounts that are all negative.
        takes_gaps: Whether rows with a gap can be skipped without being asked.
        has_weights: Whether it takes `weights`, which can declare every column a risk.
        most_risks: A limit, so that a table far past it is refused before it is read.
        needs_whole_rows: Whether a row with a gap is dropped whole.
    """

    argument: str | None = None
    waived: frozenset[str] = frozenset()
    takes_gaps: bool = True
    has_weights: bool = False
    most_risks: int | None = None
    needs_whole_rows: bool = True


class TableRequest:
    """A table with its options and purpose, as every rule takes it.

    `named` and `risk` are the positions of the columns that the options name.
    """

    def __init__(self, parts: Parts, options: LossOptions, purpose: Purpose) -> None:
        self.parts, self.source, self.options, self.purpose = parts, parts.head, options, purpose
        self.labels = self.source.labels
        # An array of scenarios has no names to go by, and its columns may have any laws at all.
        self.is_plain_array = purpose.argument is not None and not self.source.has_names
        named = (self.source.find(one, "columns") for one in self.option_as_list(options.columns))
        self.named = list(dict.fromkeys(named))
        self.risk = None if options.risk is None else self.source.find(options.risk, "risk")

    def option_as_list(self, value: Any) -> list[Any]:
        """One text may list several names, with commas."""
        words = [value] if isinstance(value, tuple) and self.has_column(value) else as_list(value)
        if len(words) == 1 and isinstance(words[0], str) and not self.has_column(words[0]):
            return [word.strip() for word in words[0].split(",")]
        return words

    def has_column(self, label: Any) -> bool:
        return any(folded(str(own)) == folded(str(label)) for own in self.labels.names or ())

    @cached_property
    def time_columns(self) -> dict[int, str]:
        """The columns that hold times, whether or not the risks are named."""
        source, found = self.source, {}
        for j in set(range(self.labels.size)) - {*self.named, self.risk}:
            name, content = source.name(j), source.content(j)
            may_be = content == NUMBERS and (j < 2 or roles.is_time_name(name or ""))
            role = roles.time_role(name, self.parts.profile([j])) if may_be else None
            if role or content == DATES:
                found[j] = role or DATES
        return dict(sorted(found.items()))

    def label(self, j: int) -> Hashable:
        return j if self.labels.names is None else self.labels.names[j]

    def title(self, j: int) -> str:
        """What a message calls column j within a list: its label alone, if it has one."""
        return self.labels.name(j) if self.labels.names is None else repr(self.labels.names[j])

    def titles(self, columns: list[int], most: int = 4) -> str:
        return listed([self.title(j) for j in columns], most)

    def advice(self, name: str, value: Any, **more: Any) -> str:
        """Options with their values, ready to paste."""
        text = "$settings" if self.purpose.argument is None else "$call(table, $settings)"
        return Message(text, call="loss_table", settings=((name, value), *more.items()))

    def advice_to_name(self, columns: list[int], **more: Any) -> str:
        """The advice to name these columns: by position, where their labels would not do."""
        labels, names = [self.label(j) for j in columns], self.labels.names or ()
        plain = (
            isinstance(x, str) and names.count(x) == 1 and not set(x) & set(",;=") for x in labels
        )
        return self.advice("columns", labels if all(plain) else columns, **more)
