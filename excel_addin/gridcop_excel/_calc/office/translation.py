"""Formulas in their plain form, as Excel has them, and in the form that Calc needs.

A parameter of a Calc add-in takes either references or values. As a value, a range loses its
error cells and blanks, and A:A costs a million rows. So COP_XI takes references for its data,
its twin COP_XI_ARRAY takes values, and COP_RANGE carries a reference into a parameter for values.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping

SERVICE = "org.gridcop.Formulas"
RANGE, TWIN = "COP_RANGE", "_ARRAY"

_SHEET = r"\$?(?:'(?:[^']|'')+'|[\w.]+)[!.]"
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_AREA = "|".join(
    [_CELL, *(rf"{end}:(?:{_SHEET})?{end}" for end in (_CELL, r"\$?[A-Z]{1,3}", r"\$?\d+"))]
)
_BRACKETS = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
_QUOTED = r"""  "(?:[^"]|"")*" | '(?:[^']|'')*'  """
REFERENCE = re.compile(
    rf"(?!'?\[|'[^']*'#)(?:(?:\w+:)?{_SHEET})?(?:{_AREA})|[\w.]+{_BRACKETS}", re.IGNORECASE
)
_SPILL = re.compile(rf"_xlfn\.ANCHORARRAY\(({_SHEET})?({_CELL})\)", re.IGNORECASE)
_TOKEN = re.compile(
    rf"""(?:\[\d+\]!|{_SHEET})?(?P<ours>COP_\w+)\(
    | {_QUOTED} | \{{(?:"[^"]*"|[^}}])*\}} | {_BRACKETS} | [\w.]+\(? | .""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


def for_calc(
    formula: str, functions: Mapping[str, Collection[int]], ranges: Collection[str], comma: str
) -> str:
    """`functions` gives each one's parameters for references, `ranges` the names of ranges."""

    def call(name: str, _: str, arguments: list[str]) -> str:
        references = {k for k, text in enumerate(arguments) if _is_reference(text.strip(), ranges)}
        direct = set(functions[name])
        if not direct <= references:
            name, direct = name + TWIN, set()
        for k in references - direct:
            arguments[k] = f"{SERVICE}.{RANGE}({arguments[k]})"
        return f"{SERVICE}.{name}({comma.join(arguments)})"

    return _reworded(formula, functions, comma, call)


def plain(formula: str, functions: Collection[str]) -> str:
    """Undo `for_calc`. Excel's own prefixes, which name its add-in file, stay."""

    def call(name: str, head: str, arguments: list[str]) -> str:
        start = head if "!" in head else f"{name}("
        return f"{start}{','.join(arguments)})"

    return _reworded(formula, functions, ",", call)


def with_spilled_areas(formula: str, area: Callable[[str, str], str]) -> str:
    """Replace `D2#` by the area that a sheet's cell spills to."""
    return _SPILL.sub(lambda spill: area(spill[1] or "", spill[2]) or spill[0], formula)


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


def _reworded(
    formula: str, functions: Collection[str], comma: str, call: Callable[[str, str, list[str]], str]
) -> str:
    if "COP_" not in formula.upper():
        return formula
    calls = [[""]]  # each open call: its name, its opening text, and its arguments so far
    for token in _TOKEN.finditer(formula):
        text = token[0]
        if text.endswith("("):
            calls.append([re.sub(f"{TWIN}$", "", (token["ours"] or "").upper()), text, ""])
        elif text == comma and len(calls) > 1:
            calls[-1].append("")
        elif text == ")" and len(calls) > 1:
            name, head, *arguments = calls.pop()
            if name in functions:
                calls[-1][-1] += call(name, head, arguments)
            else:
                inner = comma.join(arguments)
                calls[-1][-1] += inner if name == RANGE else f"{head}{inner})"
        else:
            calls[-1][-1] += text
    return calls[0][0] if len(calls) == 1 else formula


def _is_reference(text: str, ranges: Collection[str]) -> bool:
    if REFERENCE.fullmatch(text) or text.upper() in ranges:
        return True
    call = re.sub(rf"^(?:{_SHEET})?{_CELL}:", "", text)  # A2:INDEX(A:A, n)
    if is_one_call(call, ("INDEX(",)):
        return _is_reference(re.split("[,;]", call[len("INDEX(") :])[0].strip(), ranges)
    return is_one_call(call, ("OFFSET(", "INDIRECT("))
