"""The text of formulas: in their plain form, as Excel has them, and in the form that Calc needs.

A parameter of a Calc add-in takes either references or values. As a value, a range loses its
error cells and blanks, and A:A costs a million rows. So COP_XI takes references for its data,
its twin COP_XI_ARRAY takes values, and COP_RANGE carries a reference into a parameter for values.

An add-in cannot ask for an argument to be computed as an array, as CORREL does, so Calc would take
one row of -A1:A8. TRANSPOSE does ask for that, and computed data passes through it twice. In such
an array TRUE is just 1, so where IF puts logical values beside numbers they travel as marked text.

`comma` is what separates arguments: "," in a file, and ";" in a running Calc.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

SERVICE = "org.gridcop.Formulas"
RANGE, ARRAY_SUFFIX = "COP_RANGE", "_ARRAY"
NEW_PREFIX = "_xlfn."  # marks a function that older Excel lacks, and Calc may lack too
LOGICALS = {"gridcop:TRUE": True, "gridcop:FALSE": False}

# For each function, the positions of its "data", and of the "references" among them.
Functions = Mapping[str, Mapping[str, Collection[int]]]

_MARKS = [f'"{mark}"' for mark in LOGICALS]
_SHEET = r"\$?(?:'(?:[^']|'')+'|[\w.]+)[!.]"
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_AREA = "|".join(
    [_CELL, *(rf"{end}:(?:{_SHEET})?{end}" for end in (_CELL, r"\$?[A-Z]{1,3}", r"\$?\d+"))]
)
_BRACKETS = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
_TEXT = r'"(?:[^"]|"")*"'
_INLINE_ARRAY = r'\{(?:"[^"]*"|[^}])*\}'
_NUMBER = r"[\d.]+(?:E[-+]?\d+)?"
REFERENCE = re.compile(
    rf"(?!'?\[|'[^']*'#)(?:(?:\w+:)?{_SHEET})?(?:{_AREA})|[\w.]+{_BRACKETS}", re.IGNORECASE
)
_ONE_CELL = re.compile(rf"({_SHEET})?({_CELL})", re.IGNORECASE)
_CONSTANT = re.compile(rf"(?:{_NUMBER}|{_TEXT}|{_INLINE_ARRAY})?", re.IGNORECASE)
_SINGLE_VALUE = re.compile(
    rf"{_TEXT}|[\w.]+\(|(?:{_SHEET})?{_CELL}\b|\b(?:{_NUMBER}|TRUE|FALSE)\b", re.IGNORECASE
)
_LOGICAL = re.compile(r"TRUE|FALSE|NOT|AND|X?OR|EXACT|IS(?!O[W.])[A-Z]+")
# The functions that give back one of their arguments, and the first argument that can be.
_CHOICES = {"IF": 1, "CHOOSE": 1, "IFERROR": 0, "IFNA": 0, "": 0}
_TOKEN = re.compile(
    rf"""(?:\[\d+\]!)?(?:{_SHEET})?(?P<ours>COP_\w+)\(
    | {_TEXT} | '(?:[^']|'')*' | {_INLINE_ARRAY} | {_BRACKETS} | [\w.]+\(? | .""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


class _CallText(NamedTuple):
    """`head` is the text up to the first argument. Bare parentheses are a call without a name."""

    name: str
    head: str
    arguments: list[str]
    comma: str

    def __str__(self) -> str:
        return f"{self.head}{self.comma.join(self.arguments)})"


def for_calc(formula: str, functions: Functions, ranges: Collection[str], comma: str) -> str:
    """`ranges` are the names that stand for ranges."""

    def translated(call: _CallText) -> str:
        name, arguments = call.name, call.arguments
        references = {k for k, a in enumerate(arguments) if _is_reference(a, comma, ranges)}
        direct = set(functions[name]["references"])
        if not direct <= references:
            name, direct = name + ARRAY_SUFFIX, set()
        for k, text in enumerate(arguments):
            if k in references:
                arguments[k] = text if k in direct else f"{SERVICE}.{RANGE}({text})"
            elif k in functions[call.name]["data"] and _is_computed(text, comma):
                arguments[k] = f"TRANSPOSE(TRANSPOSE({_with_marked_logicals(text, comma)}))"
        return str(call._replace(head=f"{SERVICE}.{name}("))

    return _with_our_calls_rewritten(formula, functions, comma, translated)


def plain(formula: str, functions: Collection[str]) -> str:
    """Undo `for_calc`. Excel's own prefixes, which name its add-in file, stay."""

    def restored(call: _CallText) -> str:
        return str(call if "!" in call.head else call._replace(head=f"{call.name}("))

    return _with_our_calls_rewritten(formula, functions, ",", restored)


def is_array_in_excel(formula: str, functions: Collection[str]) -> bool:
    """Whether Excel needs a formula of Calc's as an array formula, and the rest allows that."""
    rest = _with_our_calls_rewritten(formula, functions, ",", lambda _: "0")
    has_ranges_or_names = re.search(r"[\w:\[{]", _SINGLE_VALUE.sub("", rest))
    return "TRANSPOSE(TRANSPOSE(" in formula and not has_ranges_or_names


def without_new_operators(formula: str, comma: str, area: Callable[[str, str], str]) -> str:
    """Replace Excel's `D2#`, and its `@` before a cell or a call of ours, which Calc lacks.

    `area(sheet, cell)` is the array that starts at a cell, or "". The formula's own sheet is "".
    """

    def rewrite(call: _CallText) -> str:
        operand = call.arguments[0]
        cell = _ONE_CELL.fullmatch(operand)
        if call.name == "SINGLE" and is_our_call(operand, comma):
            return f"INDEX({comma.join([operand, '1', '1'])})"
        if call.name == "SINGLE" and cell:
            return operand
        if call.name == "ANCHORARRAY" and cell:
            prefix, anchor = cell[1] or "", cell[2]
            sheet = prefix[:-1].lstrip("$").strip("'").replace("''", "'")
            if spilled := area(sheet, anchor.replace("$", "")):
                column, row = "$" * anchor.startswith("$"), "$" * ("$" in anchor[1:])
                return prefix + re.sub(r"([A-Z]+)(\d+)", rf"{column}\1{row}\2", spilled)
        return str(call)

    return _rewritten(formula, comma, rewrite) if NEW_PREFIX in formula.lower() else formula


def is_our_call(formula: str, comma: str) -> bool:
    call = _as_call(formula, comma)
    return call is not None and call.name.startswith("COP_")


def mixes_false_and_values(formula: str, comma: str) -> bool:
    """Whether the formula gives FALSE in some cases and a value in others, as IF(test, A1) does."""
    outcomes = _outcomes(formula, comma)
    return len({_is_logical(outcome, comma) for outcome in outcomes}) == 2


def _with_our_calls_rewritten(
    formula: str, functions: Collection[str], comma: str, rewrite_ours: Callable[[_CallText], str]
) -> str:
    """Pass each call of ours to `rewrite_ours`, without what `for_calc` has put in before."""

    def rewrite(call: _CallText) -> str:
        if call.name == RANGE or (call.name == "IF" and call.arguments[1:] == _MARKS):
            return call.arguments[0]
        name = re.sub(f"{ARRAY_SUFFIX}$", "", call.name)
        if name not in functions:
            return str(call)
        arguments = [_untransposed(text, comma) for text in call.arguments]
        return rewrite_ours(call._replace(name=name, arguments=arguments))

    return _rewritten(formula, comma, rewrite) if "COP_" in formula.upper() else formula


def _is_computed(text: str, comma: str) -> bool:
    return not (_CONSTANT.fullmatch(text.strip()) or is_our_call(text, comma))


def _untransposed(text: str, comma: str) -> str:
    inner = text
    for _ in range(2):
        call = _as_call(inner, comma)
        if call is None or call.name != "TRANSPOSE":
            return text
        inner = call.arguments[0]
    return inner


def _with_marked_logicals(text: str, comma: str) -> str:
    call = _as_call(text, comma)
    if call is None or call.name not in _CHOICES:
        return text
    for k in range(_CHOICES[call.name], len(call.arguments)):
        choice = call.arguments[k]
        if _is_logical(choice, comma):
            call.arguments[k] = f"IF({comma.join([choice, *_MARKS])})"
        else:
            call.arguments[k] = _with_marked_logicals(choice, comma)
    return text.replace(text.strip(), str(call))


def _rewritten(formula: str, comma: str, rewrite: Callable[[_CallText], str]) -> str:
    """Replace each call, from the innermost outwards."""
    calls = [_CallText("", "", [""], comma)]
    for token in _TOKEN.finditer(formula):
        text = token[0]
        if text.endswith("("):
            name = (token["ours"] or text[:-1]).upper().replace("_XLFN.", "")
            calls.append(_CallText(name, text, [""], comma))
        elif text == comma and len(calls) > 1:
            calls[-1].arguments.append("")
        else:
            if text == ")" and len(calls) > 1:
                text = rewrite(calls.pop())
            calls[-1].arguments[-1] += text
    return calls[0].arguments[0] if len(calls) == 1 else formula


def _as_call(formula: str, comma: str) -> _CallText | None:
    """The call that is the whole formula, if there is one."""
    calls: list[_CallText] = []

    def note(call: _CallText) -> str:
        calls.append(call)
        return str(call)

    _rewritten(formula, comma, note)
    return calls[-1] if calls and str(calls[-1]) == formula.strip() else None


def _is_reference(formula: str, comma: str, ranges: Collection[str]) -> bool:
    """`ranges` are the names that stand for ranges."""
    formula = formula.strip()
    if REFERENCE.fullmatch(formula) or formula.upper() in ranges:
        return True
    call = _as_call(re.sub(rf"^(?:{_SHEET})?{_CELL}:", "", formula), comma)  # A2:INDEX(A:A, n)
    if call is not None and call.name == "INDEX":
        return _is_reference(call.arguments[0], comma, ranges)
    return call is not None and call.name in ("OFFSET", "INDIRECT")


def _is_logical(formula: str, comma: str) -> bool:
    """Whether the formula gives TRUE or FALSE, whatever its cells hold."""
    call = _as_call(formula, comma)
    outermost = _TOKEN.finditer(_rewritten(formula, comma, lambda _: "0"))
    compares = any(token[0] in ("=", "<", ">") for token in outermost)
    word = formula.strip().upper()
    return compares or word in ("TRUE", "FALSE") or bool(call and _LOGICAL.fullmatch(call.name))


def _outcomes(formula: str, comma: str) -> list[str]:
    call = _as_call(formula, comma)
    if call is None or call.name not in _CHOICES:
        return [formula]
    omitted = ["FALSE"] * (call.name == "IF" and len(call.arguments) == 2)
    choices = call.arguments[_CHOICES[call.name] :] + omitted
    return [outcome for choice in choices for outcome in _outcomes(choice, comma)]
