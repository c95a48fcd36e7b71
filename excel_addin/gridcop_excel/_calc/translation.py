"""A formula as Excel saves it, reworded for Calc."""

import re
from collections.abc import Callable, Collection

from .._formulas import FUNCTIONS
from .extension import RANGE, SERVICE

_SHEET = r"(?:'(?:[^']|'')+'|[\w.]+)!"
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_AREA = rf"{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+"
_BRACKETS = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
REFERENCE = re.compile(rf"(?!'?\[)(?:{_SHEET})?(?:{_AREA})|[\w.]+{_BRACKETS}", re.IGNORECASE)
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*" | \{{(?:"[^"]*"|[^}}])*\}}
    | _xlfn\.ANCHORARRAY\((?P<sheet>{_SHEET})?(?P<anchor>{_CELL})\)
    | (?:\[\d+\]!|{_SHEET})?(?:_xludf\.|_xll\.|{re.escape(SERVICE)}\.)?(?P<ours>COP_\w+)\(
    | '(?:[^']|'')*' | {_BRACKETS} | [\w.]+\(? | .
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


def translate(formula: str, ranges: Collection[str], spilled: Callable[[str, str], str]) -> str:
    """Name our functions as Calc does, and pass references to them through COP_RANGE.

    `ranges` holds the defined names of ranges, in upper case. `spilled` gives the area that a
    sheet's cell spills to, for `D2#`.
    """
    calls = [[""]]  # each open call: its name, then its arguments so far
    for token in _TOKEN.finditer(formula):
        text, name = token[0], (token["ours"] or "").upper()
        if token["anchor"]:
            calls[-1][-1] += spilled(token["sheet"] or "", token["anchor"]) or text
        elif text.endswith("("):
            calls.append([f"{SERVICE}.{name}(" if name in (*FUNCTIONS, RANGE) else text, ""])
        elif text == "," and len(calls) > 1:
            calls[-1].append("")
        elif text == ")" and len(calls) > 1:
            head, *arguments = calls.pop()
            if head.removeprefix(f"{SERVICE}.")[:-1] in FUNCTIONS:
                arguments = [_passed(argument, ranges) for argument in arguments]
            calls[-1][-1] += f"{head}{','.join(arguments)})"
        else:
            calls[-1][-1] += text
    return calls[0][0] if len(calls) == 1 else formula


def is_one_call(formula: str, prefixes: tuple[str, ...] = ("COP_",)) -> bool:
    """Whether the whole formula is a call of a function whose name starts in one of these ways."""
    tokens = list(_TOKEN.finditer(formula.strip()))
    if not tokens or not (tokens[0]["ours"] or tokens[0][0]).upper().startswith(prefixes):
        return False
    depth = 0
    for token in tokens:
        depth += token[0].endswith("(") - (token[0] == ")")
        if depth == 0:
            return token is tokens[-1] and len(tokens) > 1
    return False


def _passed(argument: str, ranges: Collection[str]) -> str:
    bare = argument.strip()
    is_reference = (
        REFERENCE.fullmatch(bare)
        or bare.upper() in ranges
        or is_one_call(bare, ("OFFSET(", "INDIRECT("))
    )
    return f"{SERVICE}.{RANGE}({bare})" if is_reference else argument
