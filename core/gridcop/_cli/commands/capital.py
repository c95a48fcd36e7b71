"""`gridcop capital`: value at risk and expected shortfall of the total of several columns."""

import argparse
from dataclasses import fields
from typing import Any

import numpy as np

import gridcop
from gridcop._cli import models, options, pictures, risks, weights
from gridcop._cli.report import Report
from gridcop._risk.levels import check_var_level
from gridcop._risk.margins import MARGINS
from gridcop._risk.model_scenarios import HISTORICAL
from gridcop._risk.printout import PER_RISK
from gridcop._risk.storing import JOINT_FAMILIES
from gridcop.errors import OptionError

SUMMARY = "VaR and expected shortfall of a portfolio of losses, and each risk's share"


def configure(parser: argparse.ArgumentParser) -> None:
    risks.add_losses(parser)
    about = "the level of the VaR and the ES (default: 99.5%%)"
    parser.add_argument("--level", type=options.fraction, default=0.995, metavar="Q", help=about)
    weights.add_weights(parser)
    pictures.add_plot(parser, "the total, the contributions and the model's joint tail")
    amounts = [kind for kind in MARGINS if kind != "uniform"]
    models.add_model(parser, [*JOINT_FAMILIES, HISTORICAL], amounts)
    options.add_file(parser)


def run(args: argparse.Namespace) -> Report:
    pictures.check(args)
    check_var_level(args.level)
    if is_historical := args.family == HISTORICAL:
        _refuse_simulation_flags(args)
    found = risks.read(args, for_model=not is_historical)
    model, n, drawing, data, text = models.fit(args, found)
    result = model.capital(args.level, scenarios=n, **drawing)
    if args.plot:
        rows = model.table if is_historical else gridcop.LossTable(model.scenarios(n, **drawing))
        pictures.save_capital(args, result, rows, model)
    data = _record(result, found.names) | data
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
    del data["left_out"], data["about"]  # the report has its own account
    for key in PER_RISK:
        data[key] = dict(zip(names, np.asarray(data[key]).tolist(), strict=True))
    return data
