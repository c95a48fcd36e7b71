"""One number, as people and spreadsheets write it."""

from __future__ import annotations

import math
import re
import unicodedata

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "#n/a", "#n/a n/a", "#na", "<na>", "nan", "-nan", "nat"}
    | {"null", "(null)", "none", "\\n", ".", "#nv", "#n/d", "#n/b"}
)
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|HKD|SGD|SEK|NOK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|KRW"
_CURRENCY = re.compile(rf"[A-Z]{{0,2}}\$|[¢-¥\u20a0-\u20c0฿円元]|{_CODES}|kr\.?|Fr\.|zł|Kč")
_SHAPE = re.compile(
    r"(?P<before>[-+(% ]*)(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)"
    r"(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?(?P<after>[-)% ]*)"
)
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}
_LOOKALIKES: dict[int, str | None] = {
    **dict.fromkeys(map(ord, "\u2212\u2010\u2012\u2013\u2014"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\ufeff")),
    **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " "),
    0x2019: "'",
    0xFFE5: "¥",
}
_LONGEST = 400


def _digits(decimal: str, group: str) -> re.Pattern[str]:
    """Digits that are ungrouped, in threes, or in lakhs and crores; then the decimals."""
    threes = rf"[1-9]\d{{0,2}}(?P<mark>[{group}' ])\d{{3}}(?:(?P=mark)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(rf"(?P<whole>\d*|{threes}{lakhs})(?:[{decimal}](?P<fraction>\d*))?")


_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}


def tidy(text: str) -> str:
    """Trim `text`, and put ASCII for typographic and full-width signs, digits and spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_LOOKALIKES)
    return text.strip()


def is_missing(text: str) -> bool:
    """Whether `text` is blank or a usual mark for no value, such as NA or #N/A.

    Parameters
    ----------
    text : str
        A cell's text.

    Returns
    -------
    bool
        The answer.

    Examples
    --------
    >>> gridcop._frontend.is_missing(" n/a ")
    True
    """
    return tidy(text).lower() in _MISSING


def currency(text: str) -> str | None:
    """The currency sign or code in `text`."""
    found = _CURRENCY.search(tidy(text))
    return found[0] if found else None


def parse_number(text: str, decimal: str = ".") -> int | float | None:
    """The number in `text` if `decimal` is its decimal mark, or None if there is none.

    Whole numbers come back as `int`, exactly. "5%" is 0.05, "(1,200)" and "1200-" are -1200,
    and "$ -" is the accounting format's zero. Thousands marks must stand in the right places,
    so "1,5" is no number when `decimal` is ".".
    """
    text = tidy(text)
    if text.startswith('="') and text.endswith('"'):  # how exports stop Excel from rounding
        text = text[2:-1]
    if len(text) > _LONGEST:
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


def readings(text: str) -> dict[str, int | float]:
    """The value of `text` under each decimal mark that makes it a number.

    One entry is evidence for that mark. Two that differ, as for "1,234", make `text` ambiguous.

    Parameters
    ----------
    text : str
        A cell's text.

    Returns
    -------
    dict
        The value under "." and under ",". It is empty if `text` is no number.

    Examples
    --------
    >>> gridcop._frontend.readings("1,234")
    {'.': 1234, ',': 1.234}
    """
    point = parse_number(text, ".")
    comma = parse_number(text, ",") if re.search("[.,]", tidy(text)) else point
    values = {".": point, ",": comma}
    return {mark: value for mark, value in values.items() if value is not None}
