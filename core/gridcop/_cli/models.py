"""The flags that choose a model, the scenarios that it gives, and how it is reported."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gridcop
from gridcop._cli import options
from gridcop._cli.risks import FileRisks
from gridcop._inputs.options import check_rng, check_whole
from gridcop._risk.recipes import DEFAULT_SCENARIOS, DEFAULT_SEED, JOINT_FAMILIES, named_margins
from gridcop.copulas.joint.parametric.correlation import mean_off_diagonal
from gridcop.limits import MAX_SAMPLE

#: The flags of a simulation. Each is None in `args` unless it was given.
DEFAULTS: dict[str, Any] = {
    "margins": "empirical",
    "scenarios": DEFAULT_SCENARIOS,
    "seed": DEFAULT_SEED,
    "given": (),
}


@dataclass(frozen=True)
class DrawnScenarios:
    """`values` has one column for each risk. `data` and `text` say how they were drawn."""

    model: gridcop.JointCopula
    values: NDArray[np.float64]
    data: dict[str, Any]
    text: list[str]


def add_model(
    parser: argparse.ArgumentParser, families: Sequence[str], margins: Sequence[str]
) -> None:
    add = parser.add_argument_group("the model").add_argument
    about = f"{', '.join(families)} (default: auto, the recommended model)"
    add("--family", type=str.lower, choices=families, default="auto", metavar="NAME", help=about)
    about = "each risk's own law; pareto fits a tail beyond the data (default: empirical)"
    add("--margins", type=str.lower, choices=margins, help=about)
    add("--scenarios", type=int, metavar="N", help=f"default: {DEFAULT_SCENARIOS}")
    add("--seed", type=int, metavar="S", help=f"default: {DEFAULT_SEED}")
    about = "a stress: keep COL between these quantile levels, such as 0.99 1 (repeatable)"
    add("--given", nargs=3, action=_AddStress, metavar=("COL", "LOW", "HIGH"), help=about)


class _AddStress(argparse.Action):
    def __call__(self, parser: Any, args: Any, values: Any, option_string: Any = None) -> None:
        try:
            levels = tuple(map(options.fraction, values[1:]))
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None
        args.given = [*(args.given or ()), (values[0], levels)]


def draw(args: argparse.Namespace, risks: FileRisks) -> DrawnScenarios:
    margins, n, seed, stresses = (
        default if getattr(args, flag) is None else getattr(args, flag)
        for flag, default in DEFAULTS.items()
    )
    check_whole("n", n, 1, MAX_SAMPLE)
    check_rng(seed)
    given = risks.by_name("--given", stresses)
    model = gridcop.fit_copula(risks.losses, args.family)
    values = gridcop.simulate(model, named_margins(risks.losses, margins), n, given=given, rng=seed)
    if risks.losses.with_gaps is not None and margins != "uniform":
        risks.table.notes.append(
            "Rows with a gap are left out of the copula's fit only: each margin uses all the "
            "values of its column."
        )
    drawn = [f"Scenarios: {n:,}, with {margins} margins and seed {seed}."]
    drawn += [
        f"Stress: only scenarios with {name} between its quantiles {low:.12g} and {high:.12g}."
        for name, (low, high) in given.items()
    ]
    explanation = model.parameters.get("explanation") or _as_asked(model)
    data = {"family": args.family, "model": plain(model), "explanation": explanation}
    data |= {"margins": margins, "seed": seed, "given": given}
    described = repr(model) if args.family == "auto" else explanation
    return DrawnScenarios(model, values, data, ["\n".join(drawn), described])


def plain(value: Any) -> Any:
    """A copula, or its parameters, as JSON can hold them."""
    if isinstance(value, gridcop.JointCopula):
        return {"family": value.family, "parameters": plain(value.parameters)}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items() if key != "explanation"}
    if isinstance(value, tuple):
        return list(map(plain, value))
    return np.asarray(value).tolist()


def _as_asked(model: gridcop.JointCopula) -> str:
    shown = "".join(
        f", {'mean ' * (model.dim > 2)}{name} {mean_off_diagonal(value):.3f}"
        if np.ndim(value)
        else f", {name} {value:.4g}"
        for name, value in model.parameters.items()
    )
    return (
        f"Model: the {JOINT_FAMILIES[model.family]} copula{shown}.\n"
        "It was chosen by --family, and was not compared with the data."
    )
