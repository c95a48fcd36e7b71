"""The flags that choose a model, and how it is reported."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import gridcop
from gridcop._cli import options
from gridcop._cli.risks import FileRisks
from gridcop._inputs.options import check_rng, check_whole
from gridcop._risk.model import DEFAULT_SCENARIOS, DEFAULT_SEED
from gridcop._risk.model_scenarios import HISTORICAL
from gridcop.limits import MAX_SAMPLE

#: The flags of a simulation. Each is None in `args` unless it was given.
DEFAULTS: dict[str, Any] = {
    "margins": "auto",
    "scenarios": DEFAULT_SCENARIOS,
    "seed": DEFAULT_SEED,
    "given": (),
}


class Fitted(NamedTuple):
    """A model, the arguments of its scenarios, and the report's account of both."""

    model: gridcop.RiskModel
    n: int
    drawing: dict[str, Any]
    data: dict[str, Any]
    text: list[str]


def add_model(
    parser: argparse.ArgumentParser, families: Sequence[str], margins: Sequence[str]
) -> None:
    add = parser.add_argument_group("the model").add_argument
    about = f"{', '.join(families)} (default: auto, the recommended model)"
    add("--family", type=str.lower, choices=families, default="auto", metavar="NAME", help=about)
    about = "each risk's own law (default: auto, its data with a tail beyond it)"
    add("--margins", type=str.lower, choices=margins, help=about)
    add("--scenarios", type=int, metavar="N", help=f"default: {DEFAULT_SCENARIOS}")
    add("--seed", type=int, metavar="S", help=f"default: {DEFAULT_SEED}")
    about = "a stress: keep COL between these quantile levels, such as 0.99 1 (repeatable)"
    add("--given", nargs=3, action=_AddStress, metavar=("COL", "LOW", "HIGH"), help=about)
    add("--details", action="store_true", help="also print the statistics behind the model")


class _AddStress(argparse.Action):
    def __call__(self, parser: Any, args: Any, values: Any, option_string: Any = None) -> None:
        try:
            levels = tuple(map(options.fraction, values[1:]))
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None
        args.given = [*(args.given or ()), (values[0], levels)]


def fit(args: argparse.Namespace, risks: FileRisks) -> Fitted:
    margins, n, seed, stresses = (
        default if getattr(args, flag) is None else getattr(args, flag)
        for flag, default in DEFAULTS.items()
    )
    check_whole("n", n, 1, MAX_SAMPLE)
    check_rng(seed)
    given, table = risks.by_name("--given", stresses), replace(risks.losses, left_out=())
    model = gridcop.fit_model(table, weights=risks.weights, family=args.family, margins=margins)
    data = {"family": args.family, "model": plain(model.copula), "explanation": model.summary}
    data |= {"details": model.details, "given": given, "weights": risks.weights}
    text = []
    if args.weights:
        text.append("Weights: " + ", ".join(f"{k} {w:.12g}" for k, w in risks.weights.items()))
    if args.family == HISTORICAL:
        return Fitted(model, n, {}, data | {"margins": None, "seed": None}, text)
    if table.with_gaps is not None and margins != "uniform":
        risks.table.notes.append("A row with a gap still counts in the margins of its other risks.")
    text.append(f"Scenarios: {n:,}, with {margins} margins and seed {seed}.")
    data |= {"margins": margins, "seed": seed}
    text = ["\n".join(text), *[model.details] * args.details]
    return Fitted(model, n, {"given": given, "rng": seed}, data, text)


def plain(value: Any) -> Any:
    """A copula, or its parameters, as JSON can hold them."""
    if isinstance(value, gridcop.JointCopula):
        return {"family": value.family, "parameters": plain(value.parameters)}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items() if key != "explanation"}
    if isinstance(value, tuple):
        return list(map(plain, value))
    return np.asarray(value).tolist()
