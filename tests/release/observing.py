"""What the installed gridcop offers and computes, as plain data."""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import re
from importlib import import_module
from pathlib import Path
from unittest import mock

import numpy as np

import gridcop

HERE = Path(__file__).parent
MODULES = ("gridcop", "gridcop.errors", "gridcop.limits", "gridcop.plot", "gridcop_r")
PROGRAMS = ("gridcop", "gridcop_r", "gridcop_excel")


def signature(function):
    """A row [name, kind, default] for each parameter. A required one has the default None."""

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return "a function" if callable(value) else repr(value)

    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, default(p.default)] for p in parameters if p.name != "self"]


def offered():
    """Each public name, and each public member of a class, with its signature or its value."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found |= _described(f"{module.__name__}.{name}", getattr(module, name))
    return found


def _described(path, member):
    if not inspect.isclass(member):
        return {path: {"signature": signature(member)} if callable(member) else {"value": member}}
    if issubclass(member, Exception):
        return {path: {"bases": [base.__name__ for base in member.__mro__]}}
    if issubclass(member, tuple):
        return {path: {"fields": list(getattr(member, "_fields", ()))}}
    found = {path: {"signature": signature(member)}}
    for name in dir(member):
        if not name.startswith("_") and not (issubclass(member, str) and hasattr(str, name)):
            part = getattr(member, name)
            found[f"{path}.{name}"] = {"signature": signature(part)} if callable(part) else {}
    return found


def flags():
    """For each subcommand: its flags, and its positional arguments by position."""
    found = {}
    for program in PROGRAMS:
        parse = mock.patch.object(
            argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
        )
        with parse as called:
            import_module(f"{program}._cli").main([])
        for name, parser in called.call_args.args[0]._subparsers._group_actions[0].choices.items():
            positional = iter(range(len(parser._actions)))
            found[f"{program} {name}"] = {
                flag: {
                    "required": action.required,
                    "values": action.nargs,
                    "default": repr(action.default),
                    "choices": list(action.choices or ()),
                }
                for action in parser._actions
                for flag in action.option_strings or [f"#{next(positional)}"]
            }
    return found


def worksheet():
    """Each formula's arguments, with the words that its help offers for each."""
    from gridcop_excel._formulas import FUNCTIONS

    return {
        name: [[a.name, a.optional, re.findall(r'"(\w+)"', a.help)] for a in function.arguments]
        for name, function in FUNCTIONS.items()
    }


def command_output(line, folder):
    """The JSON that `gridcop` prints. FILE stands for the sample, and OUT for a scratch folder."""
    from gridcop._cli import main

    places = {"FILE": str(HERE / folder / "sample.csv"), "OUT": "study"}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*(places.get(word, word) for word in line.split()), "--json"]) == 0
    found = json.loads(printed.getvalue())
    if "files" in found:
        found["files"] = [Path(name).name for name in found["files"]]
    return found


def variables(folder):
    """The names that frozen expressions use."""
    sample = np.genfromtxt(HERE / folder / "sample.csv", delimiter=",", names=True)
    names = {name: getattr(gridcop, name) for name in gridcop.__all__}
    names |= {name: sample[name] for name in sample.dtype.names}
    table = np.column_stack([sample[name] for name in ("x", "y", "z", "grade", "zeros")])
    names["losses"] = {name: names[name] for name in ("fire", "flood", "storm") if name in names}
    return names | {"np": np, "errors": gridcop.errors, "table": table, "gridcop": gridcop}


def plain(value):
    """A result as JSON holds it. A copula is what it is called and what it computes."""
    if isinstance(value, gridcop.Copula):
        u, v = np.array([0.05, 0.3, 0.62, 0.9]), np.array([0.11, 0.83, 0.47, 0.96])
        methods = ("cdf", "exceedance", "conditional_cdf", "conditional_quantile")
        found = {name: getattr(value, name)(u, v) for name in methods}
        with contextlib.suppress(gridcop.errors.NoDensityError):
            found["pdf"] = value.pdf(u, v)
        for name in ("mass", "parameters", "theta", "correlation", "df", "permutation", "widths"):
            found[name] = getattr(value, name, None)
        found |= {"measures": value.measures(), "sample": value.sample(3, rng=1)}
        return {"class": type(value).__name__, **plain(found)}
    if isinstance(value, gridcop.JointCopula):
        found = {name: getattr(value, name) for name in ("family", "labels", "parameters")}
        found |= {"cdf": value.cdf([0.3, 0.8, 0.6]), "rho": value.pairwise("rho")}
        found |= {"sample": value.sample(3, rng=1)}
        return plain(found)
    if isinstance(value, gridcop.ParetoTail):
        found = {name: getattr(value, name) for name in ("shape", "scale", "threshold")}
        return plain(found | {"ppf": value.ppf([0.5, 0.9, 0.999])})
    if isinstance(value, Exception):
        return {"class": type(value).__name__, "message": str(value)}
    if isinstance(value, type):
        return {"the class": value.__name__}
    if hasattr(value, "_asdict") or dataclasses.is_dataclass(value):
        fields = value._asdict() if hasattr(value, "_asdict") else dataclasses.asdict(value)
        return {"class": type(value).__name__, **plain(fields)}
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if value != value else value
