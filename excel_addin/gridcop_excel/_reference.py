"""The function reference, docs/formulas.md, made from the catalogue."""

from ._formulas import FUNCTIONS, Function

_INTRODUCTION = """\
# Worksheet functions

<!-- Written by `gridcop-excel reference --out docs/formulas.md`. Edit the catalogue instead. -->

The same functions work in Excel and in LibreOffice Calc. Arguments in brackets may be left out.
[Excel and Calc](excel.md) covers installing, the input rules and the error values.

| Function | Gives |
|---|---|"""


def reference_page() -> str:
    functions = sorted(FUNCTIONS.values(), key=lambda function: function.name)
    index = [f"| [`{f.name}`](#{f.name.lower()}) | {_in_table(f.help)} |" for f in functions]
    return "\n\n".join(["\n".join([_INTRODUCTION, *index]), *map(_section, functions)]) + "\n"


def _section(function: Function) -> str:
    arguments = [f"| `{a.name}` | {_in_table(a.help)} |" for a in function.arguments]
    parts = [
        f"## {function.name}",
        f"`{function.signature}`",
        function.help,
        function.details,
        "\n".join(["| Argument | Meaning |", "|---|---|", *arguments]),
        f"Example: `{function.example}`",
    ]
    return "\n\n".join(filter(None, parts))


def _in_table(text: str) -> str:
    return text.replace("|", r"\|")
