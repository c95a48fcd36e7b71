"""The function reference, docs/formulas.md, made from the catalogue.

An argument that several formulas share is described once, in a table at the top.
"""

import re
import textwrap
from collections import defaultdict
from types import ModuleType

from ._formulas import FUNCTIONS, TOPICS, Function

_WIDTH = 100
_INTRODUCTION = """\
# Worksheet functions

<!-- Written by `gridcop-excel reference --out docs/formulas.md`. Edit the catalogue instead. -->

The same functions work in Excel and in LibreOffice Calc. Arguments in brackets may be left out.
[Excel and Calc](excel.md) covers installing, the input rules and the error values."""
_SHARED = """\
## Shared arguments

An argument that is not described under its formula is in this table.

| Argument | In | Meaning |
|---|---|---|"""

# The formulas that take an argument, by the argument's name and then its help.
Uses = dict[str, dict[str, list[str]]]


def reference_page() -> str:
    topics = {_question(module): _functions(module) for module in TOPICS}
    uses: Uses = defaultdict(lambda: defaultdict(list))
    for functions in topics.values():
        for function in functions:
            for argument in function.arguments:
                uses[argument.name][argument.help].append(function.name)
    parts = [_INTRODUCTION, _index(topics), _shared_arguments(uses)]
    for question, functions in topics.items():
        parts += [f"## {question}", *(_section(function, uses) for function in functions)]
    return "\n\n".join(parts) + "\n"


def _question(module: ModuleType) -> str:
    return (module.__doc__ or "").partition("\n")[0]


def _functions(module: ModuleType) -> list[Function]:
    return [f for f in FUNCTIONS.values() if f.compute.__module__ == module.__name__]


def _index(topics: dict[str, list[Function]]) -> str:
    rows = [
        _row(_link(question), ", ".join(_link(function.name) for function in functions))
        for question, functions in topics.items()
    ]
    return "\n".join(["| Question | Formulas |", "|---|---|", *rows])


def _shared_arguments(uses: Uses) -> str:
    """Where one name has several meanings, each but the commonest names its formulas."""
    rows = []
    for name, meanings in sorted(uses.items()):
        shared = [(text, users) for text, users in meanings.items() if len(users) > 1]
        shared.sort(key=lambda meaning: len(meaning[1]))
        for text, users in shared[:-1]:
            rows.append(_row(f"`{name}`", ", ".join(users), text))
        for text, _ in shared[-1:]:
            rows.append(_row(f"`{name}`", "the others" if shared[1:] else "any", text))
    return "\n".join([_SHARED, *rows])


def _section(function: Function, uses: Uses) -> str:
    own = [
        _filled(f"- `{argument.name}`: {argument.help}", indent="  ")
        for argument in function.arguments
        if len(uses[argument.name][argument.help]) == 1
    ]
    text = f"{function.help} {function.details} Example: `{function.example}`"
    paragraphs = "\n\n".join(map(_filled, text.split("\n\n")))
    # In Markdown, a backslash ends the line.
    parts = [f"### {function.name}", f"`{function.signature}`\\\n{paragraphs}", "\n".join(own)]
    return "\n\n".join(filter(None, parts))


def _filled(text: str, indent: str = "") -> str:
    """A paragraph in lines, none of which ends within code."""
    text = re.sub("`[^`]*`", lambda code: code[0].replace(" ", "\0"), " ".join(text.split()))
    lines = textwrap.fill(
        text, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return lines.replace("\0", " ")


def _link(heading: str) -> str:
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{heading}](#{anchor})"


def _row(*cells: str) -> str:
    return "| {} |".format(" | ".join(cell.replace("|", r"\|") for cell in cells))
