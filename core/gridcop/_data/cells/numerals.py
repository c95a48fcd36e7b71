"""What one cell's text says: a number as people and spreadsheets write it, no value, or a name.

This module needs only the standard library, since the installers load it.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

Cell = str | int | float | datetime

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "#n/a", "#n/a n/a", "#na", "<na>", "nan", "-nan", "nat"}
    | {"null", "(null)", "none", "\\n", ".", "#nv", "#n/d", "#n/b"}
)
CURRENCY_CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|HKD|SGD|SEK|NOK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|KRW"
)
_CURRENCY = re.compile(rf"[A-Z]{{0,2}}\$|[¢-¥\u20a0-\u20c0฿円元]|{CURRENCY_CODES}|kr\.?|Fr\.|zł|Kč")
_SHAPE = re.compile(
    r"(?P<before>[-+(% ]*)(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)"
    r"(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?(?P<after>[-)% ]*)"
)
# Most cells are like this. Three decimals are left out, since they could be thousands.
_PLAIN_DECIMAL = re.compile(r"(?P<whole>-?[0-9]{1,30})\.(?P<fraction>[0-9]{1,2}|[0-9]{4,30})")
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}
_LOOKALIKES: dict[int, str | None] = {
    **dict.fromkeys(map(ord, "\u2212\u2010\u2012\u2013\u2014"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\ufeff")),
    **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " "),
    0x2019: "'",
    0xFFE5: "¥",
}
_LONGEST_NUMBER = 400

# Amounts such as 9.90K.
_SHORTENED = re.compile(r"(.*\d) ?([kKMB])(?![A-Za-z])([^\d%]*)")
_POWERS = {"K": 3, "M": 6, "B": 9}
_NO_DIGITS = str.maketrans("", "", "0123456789")


def _digit_pattern(decimal: str, group: str) -> re.Pattern[str]:
    """Digits that are ungrouped, in threes, or in lakhs and crores; then the decimals."""
    threes = rf"[1-9]\d{{0,2}}(?P<mark>[{group}' ])\d{{3}}(?:(?P=mark)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(rf"(?P<whole>\d*|{threes}{lakhs})(?:[{decimal}](?P<fraction>\d*))?")


_DIGITS = {".": _digit_pattern(".", ","), ",": _digit_pattern(",", ".")}


def readings(text: str) -> dict[str, int | float]:
    """The value of `text` under each decimal mark, "." or ",", that makes it a number.

    One entry is evidence for that mark. Two that differ, as for "1,234", make `text` ambiguous.
    """
    if plain := _PLAIN_DECIMAL.fullmatch(text):
        return {".": float(text) if plain["fraction"].strip("0") else int(plain["whole"])}
    point = parse_number(text, ".")
    comma = parse_number(text, ",") if re.search("[.,]", tidy(text)) else point
    values = {".": point, ",": comma}
    return {mark: value for mark, value in values.items() if value is not None}


def parse_number(text: str, decimal: str = ".") -> int | float | None:
    """The number in `text` if `decimal` is its decimal mark, or None if there is none.

    Whole numbers come back as `int`, exactly. "5%" is 0.05, "(1,200)" and "1200-" are -1200,
    and "$ -" is the accounting format's zero. Thousands marks must stand in the right places,
    so "1,5" is no number when `decimal` is ".".
    """
    text = tidy(text)
    if text.startswith('="') and text.endswith('"'):  # how exports stop Excel from rounding
        text = text[2:-1]
    if len(text) > _LONGEST_NUMBER:
        return None
    if text.isascii() and text.isdigit():
        return int(text)
    if text.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        return -math.inf if text[0] == "-" else math.inf
    if money := _CURRENCY.search(text):
        before, after = text[: money.start()], text[money.end() :]
        if re.search(r"\d", before) and re.search(r"\d", after):
            return None
        text = before + after
        if text.strip() in ("-", "-??"):
            return 0
        if text.strip() == "000":  # a unit: thousands
            return None
    shape = _SHAPE.fullmatch(text)
    digits = shape and _DIGITS[decimal].fullmatch(shape["digits"])
    if not shape or not digits or not (digits["whole"] or digits["fraction"]):
        return None
    percent = text.count("%")
    sign = _SIGNS.get((re.sub("[% ]", "", shape["before"]), re.sub("[% ]", "", shape["after"])))
    if sign is None or percent > 1:
        return None
    whole, fraction = re.sub(r"\D", "", digits["whole"]) or "0", digits["fraction"] or "0"
    exponent = int(shape["exponent"] or 0) - 2 * percent
    if exponent == 0 and not fraction.strip("0"):
        return int(sign + whole)
    value = float(f"{sign}{whole}.{fraction}e{exponent}")
    return value if math.isfinite(value) else None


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


def currency(text: str) -> str | None:
    """The currency sign or code in `text`."""
    found = _CURRENCY.search(tidy(text))
    return found[0] if found else None


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not tidy(cell)


def is_missing_mark(text: str) -> bool:
    """Whether `text` is blank or a usual mark for no value, such as NA or #N/A."""
    return tidy(text).lower() in _MISSING


def is_gap(text: str) -> bool:
    """As `is_missing_mark`, but also for #N/A with a reason after it, as data vendors write it."""
    return is_missing_mark(text) or text.lstrip()[:5].lower() == "#n/a "


def is_dash(cell: Cell) -> bool:
    return not tidy(str(cell)).strip("-")


def is_error(cell: Cell) -> bool:
    """Whether `cell` is a spreadsheet's error, such as #DIV/0! or ####."""
    text = tidy(str(cell))
    return text.startswith("#") and (text[-1] in "!?" or not text.strip("#"))


def tidy(text: str) -> str:
    """Trim `text`, and put ASCII for typographic and full-width signs, digits and spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_LOOKALIKES)
    return text.strip()


def label(cell: Cell) -> str:
    """`cell` as a name on one line."""
    return " ".join(tidy(str(cell)).removesuffix(" 00:00:00").split())


def folded(cell: Cell) -> str:
    """`cell` as a name to compare: letter case, spacing and Unicode form are evened out."""
    return unicodedata.normalize("NFKC", label(cell)).casefold()


def digit_count(cell: Cell) -> int:
    text = str(cell)
    return len(text) - len(text.translate(_NO_DIGITS))
