"""The flags that choose a model and its scenarios, and how both are reported."""

import argparse
import textwrap
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

import gridcop
from gridcop._cli import options
from gridcop._cli.losses import FileRisks
from gridcop._data.options import check_rng, check_whole
from gridcop._model.fitting import FAMILY_TITLES
from gridcop._model.model import DEFAULT_SCENARIOS, DEFAULT_SEED
from gridcop._model.sampler import HISTORICAL
from gridcop._printing import WIDTH
from gridcop._risk.margins import MARGINS
from gridcop.limits import MAX_SAMPLE


class _Fitted(NamedTuple):
    """A model, and the report's account of it."""

    model: gridcop.RiskModel
    data: dict[str, Any]
    text: list[str]


class _ScenarioPlan(NamedTuple):
    """The arguments of a model's scenarios, and the report's account of them."""

    n: int
    arguments: dict[str, Any]
    data: dict[str, Any]
    text: str


def add_model(parser: argparse.ArgumentParser, for_capital: bool) -> None:
    add = parser.add_argument_group("the model").add_argument
    families = [*FAMILY_TITLES, *[HISTORICAL] * for_capital]
    about = f"{', '.join(families)} (default: auto, the recommended model)"
    add("--family", type=str.lower, choices=families, default="auto", metavar="NAME", help=about)
    margins = [kind for kind in MARGINS if kind != "uniform" or not for_capital]
    about = "each risk's own law (default: auto, its data with a tail beyond it)"
    add("--margins", type=str.lower, choices=margins, help=about)
    about = "the decay of a volatility filter, or none (default: 0.94 for returns and prices)"
    add("--volatility", type=_decay, default="auto", metavar="DECAY", help=about)
    add("--details", action="store_true", help="also print the statistics behind the model")


def add_scenarios(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the scenarios").add_argument
    about = "how many rows each sums: a number, year, or poisson:MEAN (default: 1)"
    add("--horizon", type=_horizon, default="1", metavar="ROWS", help=about)
    add("--scenarios", type=int, metavar="N", help=f"default: {DEFAULT_SCENARIOS}")
    add("--seed", type=int, metavar="S", help=f"default: {DEFAULT_SEED}")
    about = "a stress: keep COL, or the total, between these levels, such as 0.99 1 (repeatable)"
    add("--given", nargs=3, action=_AddStress, metavar=("COL", "LOW", "HIGH"), help=about)


class _AddStress(argparse.Action):
    def __call__(self, parser: Any, args: Any, values: Any, option_string: Any = None) -> None:
        try:
            levels = tuple(map(options.fraction, values[1:]))
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None
        args.given = [*(args.given or ()), (values[0], levels)]


def _decay(text: str) -> float | str | None:
    words = {"none": None, "auto": "auto"}
    return words[text.lower()] if text.lower() in words else options.fraction(text)


def _horizon(text: str) -> Any:
    law, _, mean = (text := text.lower()).partition(":")
    with suppress(ValueError):
        if law == "poisson" and 0 < float(mean) < np.inf:
            from scipy.stats import poisson

            return poisson(float(mean))
        return text if text == "year" else int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is no whole number, year, or poisson:MEAN")


def fit(args: argparse.Namespace, risks: FileRisks) -> _Fitted:
    margins, is_fitted = args.margins or "auto", args.family != HISTORICAL
    choices = {"family": args.family, "margins": margins, "volatility": args.volatility}
    args.status.step = "fitting the model"
    model = gridcop.fit_model(risks.losses, weights=risks.weights, **choices)
    data = {"family": args.family, "model": for_json(model.copula), "explanation": model.summary}
    data |= {"details": model.details, "weights": risks.weights, "volatility": model.volatility}
    data |= {"margins": margins if is_fitted else None}
    has_gaps = risks.losses.with_gaps is not None and model.volatility is None
    if is_fitted and has_gaps and margins != "uniform":
        risks.table.notes.append("A row with a gap still counts in the margins of its other risks.")
    weights = "Weights: " + ", ".join(f"{k} {w:.12g}" for k, w in risks.weights.items())
    return _Fitted(model, data, [weights] * bool(args.weights) + [model.details] * args.details)


def plan_scenarios(args: argparse.Namespace, risks: FileRisks) -> _ScenarioPlan:
    n = DEFAULT_SCENARIOS if args.scenarios is None else args.scenarios
    check_whole("n", n, 1, MAX_SAMPLE)
    check_rng(seed := DEFAULT_SEED if args.seed is None else args.seed)
    given, horizon = risks.by_name("--given", args.given or ()), args.horizon
    as_typed = horizon if isinstance(horizon, int | str) else f"poisson:{horizon.args[0]:.12g}"
    margins = f"{args.margins or 'auto'} margins and " * (args.family != HISTORICAL)
    return _ScenarioPlan(
        n,
        {"horizon": horizon, "given": given, "rng": seed},
        {"horizon": as_typed, "given": given, "seed": seed},
        f"Scenarios: {n:,}, with {margins}seed {seed}.",
    )


def summary(model: gridcop.RiskModel) -> str:
    return textwrap.fill(model.summary, WIDTH)


def for_json(value: Any) -> Any:
    """A copula, its parameters or an array, as JSON can hold them."""
    if isinstance(value, gridcop.JointCopula):
        return {"family": value.family, "parameters": for_json(value.parameters)}
    if isinstance(value, dict):
        return {key: for_json(item) for key, item in value.items() if key != "explanation"}
    if isinstance(value, tuple):
        return list(map(for_json, value))
    return np.asarray(value).tolist()
