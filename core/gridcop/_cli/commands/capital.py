"""`gridcop capital`: value at risk and expected shortfall of the total of several columns."""

import argparse
from dataclasses import fields, replace
from typing import Any

import numpy as np

import gridcop
from gridcop._cli import models, options, pictures, risks, weights
from gridcop._cli.report import Report
from gridcop._risk.levels import check_var_level
from gridcop._risk.recipes import JOINT_FAMILIES, MARGINS
from gridcop.errors import OptionError

SUMMARY = "VaR and expected shortfall of a portfolio of losses, and each risk's share"

_HISTORICAL = "historical"
_PER_RISK = ("contributions", "standalone_var", "standalone_es")
_NO_MODEL = "No model: with --family historical, each complete row is one scenario."
_SIMULATION_ERRORS = (
    "The standard errors are those of the simulation alone. They leave out the error of the\n"
    "model and of the data that it was fitted to, which is usually far larger."
)
_ROW_ERRORS = (
    "The standard errors are those of sampling these rows alone, taken as independent. If the\n"
    "rows were simulated, they leave out the error of the model behind them."
)


def configure(parser: argparse.ArgumentParser) -> None:
    risks.add_losses(parser)
    about = "the level of the VaR and the ES (default: 99.5%%)"
    parser.add_argument("--level", type=options.fraction, default=0.995, metavar="Q", help=about)
    weights.add_weights(parser)
    pictures.add_plot(parser, "the total, the contributions and the model's joint tail")
    amounts = [kind for kind in MARGINS if kind != "uniform"]
    models.add_model(parser, [*JOINT_FAMILIES, _HISTORICAL], amounts)
    options.add_file(parser)


def run(args: argparse.Namespace) -> Report:
    pictures.check(args)
    check_var_level(args.level)
    historical = args.family == _HISTORICAL
    if historical:
        _refuse_simulation_flags(args)
    found = risks.read(args, for_model=not historical)
    weight = found.weights
    data: dict[str, Any]
    if historical:
        scenarios, fit, text = replace(found.losses, left_out=()), None, [_ROW_ERRORS, _NO_MODEL]
        data = {"family": _HISTORICAL, "model": None, "explanation": _NO_MODEL}
        data |= {"margins": None, "seed": None, "given": {}}
    else:
        drawn = models.draw(args, found)
        scenarios = gridcop.LossTable(drawn.values, found.losses.labels)
        fit, data, text = (drawn.model, found.losses), drawn.data, [_SIMULATION_ERRORS, *drawn.text]
    result = gridcop.capital(scenarios, args.level, weights=weight)
    if args.plot:
        pictures.save_capital(args, result, scenarios, weight, fit)
    if args.weights:
        text.insert(1, "Weights: " + ", ".join(f"{name} {w:.12g}" for name, w in weight.items()))
    data = {**_record(result, found.names), "weights": weight, **data}
    return found.report("capital of the total loss", data, repr(result), *text)


def _refuse_simulation_flags(args: argparse.Namespace) -> None:
    if idle := [f"--{flag}" for flag in models.DEFAULTS if getattr(args, flag) is not None]:
        raise OptionError(
            f"--family historical simulates nothing, so it has no use for {' or '.join(idle)}. "
            f"Leave {'them' if idle[1:] else 'it'} out, or choose another family."
        )


def _record(result: gridcop.Capital, names: list[str]) -> dict[str, Any]:
    """The record's fields, with each risk's figures under its name."""
    data = {field.name: getattr(result, field.name) for field in fields(result)}
    del data["left_out"]  # the report has its own account
    for key in _PER_RISK:
        data[key] = dict(zip(names, np.asarray(data[key]).tolist(), strict=True))
    return data
