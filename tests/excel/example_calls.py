"""Calls of every worksheet function, made from its example in the catalogue."""

import json
import re
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from gridcop_excel._formulas import Argument, Function
from gridcop_excel._formulas.arguments import OPTIONS
from gridcop_excel._sheet.losses import read_losses, read_stress
from gridcop_excel._sheet.observations import read_table, read_table_columns

# The core changes its route with the size of a column, and with its ties.
_SIZES = (50, 40_000)
_MASS = [[2.0, 1.0, 0.0], [1.0, 1.0, 1.0], [0.0, 1.0, 2.0]]
# In place of the example's values: the same kernels, with far fewer repeats.
_QUICK: dict[str, list[Any]] = {"permutations": [2.0], "window": [20.0], "step": [10_000.0]}
_QUICK |= {"n": [1000.0], "replicates": [2.0]}
# These repeat the fits and draws of COP_CAPITAL and COP_SCENARIOS, so one sample is enough.
_REPEATS = ["COP_BACKTEST", "COP_CONTRIBUTIONS", "COP_DISTRIBUTION"]
_REPEATS += ["COP_CAPITAL_INTERVAL", "COP_VAR", "COP_ES"]
_TOKEN = re.compile(r'\{[^}]*\}|"[^"]*"|[^,\s]+')

Sample = dict[str, Any]


@cache
def samples() -> list[Sample]:
    """Small and large data, without ties and with them, and a table with a gap."""
    rng = np.random.default_rng(0)
    tables = [rng.standard_normal((n, 2)).cumsum(axis=1) for n in _SIZES]
    whole = [
        {"x": table[:, :1].tolist(), "y": table[:, 1:].tolist(), "table": table.tolist()}
        | {"given": rng.permutation(table).tolist()}
        for table in (*tables, *map(np.round, tables))
    ]
    return [*whole, whole[0] | {"table": [*whole[0]["table"], [0.0, None]]}]


def calls(function: Function, data: list[Sample]) -> Iterator[tuple[Any, ...]]:
    """The function's example on each sample, under every combination of its option words.

    A copula is fitted to ranks, whatever the margins. So on large samples, where a fit takes long,
    each kind of margins is tried with one family only. Likewise the methods, which only xi has.
    """
    tokens = _TOKEN.findall(function.example.partition("(")[2].removesuffix(")"))
    tokens += [""] * (len(function.arguments) - len(tokens))
    takes_data = any(_role(argument) in data[0] for argument in function.arguments)
    for sample in data if takes_data and function.name not in _REPEATS else data[:1]:
        pairs = zip(function.arguments, tokens, strict=True)
        values = {argument.name: _values(argument, token, sample) for argument, token in pairs}
        if "margins" in values and len(sample["table"]) == max(_SIZES):
            yield from product(*(values | {"family": ["gaussian"]}).values())
            values["margins"] = values["margins"][:1]
        if {"measure", "method"} <= values.keys() and len(sample["table"]) == max(_SIZES):
            yield from product(*(values | {"measure": ["xi"]}).values())
            values["method"] = [None]
        yield from product(*values.values())


def _role(argument: Argument) -> str:
    if argument.name in ("x", "y", "given"):
        return argument.name
    return "table" if argument.read in (read_table, read_table_columns, read_losses) else ""


def _values(argument: Argument, token: str, sample: Sample) -> list[Any]:
    if argument.name in _QUICK:
        return _QUICK[argument.name]
    if argument.name == "options":  # the samples have both signs
        return [None if argument is OPTIONS else "values=losses"]
    if argument.read is read_stress:
        return [None, [["Column 1", 0.5, 1.0]]]
    if ":" in token:
        return [sample.get(_role(argument), _MASS)]
    rows = token.replace("{", "[[").replace(";", "],[").replace("}", "]]")
    given = json.loads(rows) if token else None
    words = [word for word in re.findall(r'"([^"]+)"', argument.help) if word != given]
    # No example holds for every source: this parameter does, and df is there for the t copula.
    others = {"parameter": [0.5], "df": [4.0]}.get(argument.name, [])
    return [given, *words, *others]
