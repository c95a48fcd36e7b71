"""Amounts shortened by K, M or B, as in 9.90K."""

import re
from collections.abc import Iterable
from decimal import Decimal

from gridcop._data.cells.numerals import readings, tidy

_SHORTENED = re.compile(r"(.*\d) ?([kKMB])(?![A-Za-z])([^\d%]*)")
_POWERS = {"K": 3, "M": 6, "B": 9}


def shortened_amounts(cells: Iterable[object]) -> dict[str, dict[str, int | float]]:
    """The `readings` of those cells of one column that end in K, M or B.

    Whole numbers that all end in M, or all in B, may be months or codes (3M, 12B), and give none.
    """
    found, suffixes, decimals = {}, set(), False
    for cell in cells:
        parts = isinstance(cell, str) and _SHORTENED.fullmatch(tidy(cell))
        if parts and (bare := readings(parts[1] + parts[3])):
            suffix = parts[2].upper()
            found[str(cell)] = {mark: _scaled(v, _POWERS[suffix]) for mark, v in bare.items()}
            suffixes.add(suffix)
            decimals |= bool(re.search("[.,]", parts[1]))
    return found if decimals or suffixes not in ({"M"}, {"B"}) else {}


def _scaled(value: int | float, power: int) -> int | float:
    """In decimal arithmetic, so that 1.1K ties with 1100."""
    exact = Decimal(repr(value)).scaleb(power)
    return int(exact) if exact == exact.to_integral_value() else float(exact)
