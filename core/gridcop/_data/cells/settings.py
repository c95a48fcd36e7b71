"""What a user can say about the cells of a file or a range."""

from dataclasses import dataclass
from typing import Any

from gridcop._data.cells.numerals import readings
from gridcop._data.options import check_choice, check_whole, option_error

DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
DELIMITERS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


@dataclass(frozen=True)
class Settings:
    """One field for each flag of the command. What is None is found out from the cells."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    header_row: int | None = None
    last_row: int | None = None
    missing: tuple[str, ...] = ()
    zero: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()

    @classmethod
    def of(cls, **options: Any) -> "Settings":
        """Check the options as a caller gives them."""
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            if name in ("missing", "zero", "keep"):
                given[name] = tuple(map(_as_text, as_list(value)))
            elif name in ("header_row", "last_row"):
                given[name] = check_whole(name, value, 0)
            elif name == "decimal":
                given[name] = DECIMALS[check_choice(name, value, DECIMALS)]
            elif name == "date_order":
                check_choice(name, value, ("dmy", "mdy"))
            elif name == "delimiter":
                given[name] = DELIMITERS.get(str(value).lower(), str(value))
                if len(given[name]) != 1 or given[name] in '"\r\n':
                    raise option_error(name, "be one character that can part cells", value)
            elif name in ("sheet", "encoding"):
                given[name] = _as_text(value)
            else:
                raise TypeError(f"There is no option {name!r} for reading a table.")
        for word in given.get("keep", ()):
            if word != "rows" and not readings(word):
                raise option_error("keep", 'be a number, or "rows"', word)
        return cls(**given)

    def numbers(self, option: str) -> list[float]:
        """The numbers among the cells that `missing`, `zero` or `keep` names."""
        found = filter(None, map(readings, getattr(self, option)))
        return [float(next(iter(values.values()))) for values in found]


def as_list(value: Any) -> list[Any]:
    """An option that takes one value or several."""
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    return list(value) if several else [] if value is None else [value]


def _as_text(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)
