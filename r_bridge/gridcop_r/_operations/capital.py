"""Capital for R: of scenarios, and of a risk model, which R keeps as plain data."""

import dataclasses
import sys
import textwrap
from importlib import invalidate_caches
from importlib.util import find_spec
from types import SimpleNamespace
from typing import Any

import numpy as np

import gridcop
from gridcop.errors import OptionError

from .copulas import Description, describe
from .registry import operation
from .scenarios import copula_or_draws, margin_of, tail_fields
from .stored import restore, restore_model, store
from .tables import as_seconds, as_table, by_position, columns_of, left_out_for_r


@operation
def capital(
    scenarios: Any, level: Any = 0.995, weights: Any = None, less_mean: Any = False
) -> dict[str, Any]:
    table = as_table(scenarios)
    if isinstance(weights, dict):
        labels = list(table) if isinstance(table, dict) else getattr(table, "labels", None)
        size = len(labels or columns_of(getattr(table, "losses", table)))
        weights = by_position(weights, labels, size, "weights")
    return _capital_fields(gridcop.capital(table, level, weights=weights, less_mean=less_mean))


@operation
def var_bounds(scenarios: Any, level: Any = 0.995) -> Any:
    return gridcop.var_bounds(as_table(scenarios), level)


@operation
def model_fit(
    table: Any, weights: Any, family: str | Description, margins: Any, volatility: Any
) -> dict[str, Any]:
    """`table` has been read. A copula that was given is stored apart, as R described it."""
    table = as_table(table)
    size = table.losses.shape[1]
    if isinstance(weights, dict):
        weights = by_position(weights, table.labels, size, "weights")
    if isinstance(margins, dict):
        named = by_position(margins, table.labels, size, "margins")
        margins = {j: margin_of(entry) for j, entry in named.items()}
    copula = family if isinstance(family, str) else copula_or_draws(family)
    if not isinstance(copula, str | gridcop.JointCopula):
        text = "$option must be a name, or a copula from $call, or a normal, t or Archimedean one."
        raise OptionError(text, option="family", call="fit_copula")
    model = gridcop.fit_model(
        table, weights=weights, family=copula, margins=margins, volatility=volatility
    )
    tails = (getattr(law, "upper", law) for law in model.margins.values())
    stored = store(model)
    shown = restore_model(stored)
    return {
        "weights": model.weights,
        "tails": [tail and tail_fields(tail) for tail in tails],
        "volatility": model.volatility,
        "summary": shown.summary,
        "details": shown.details,
        "stored": stored,
    }


@operation
def model_copula(model: dict[str, Any]) -> Description | None:
    copula = restore(model).copula
    return copula and describe(copula)


@operation
def model_capital(model: dict[str, Any], level: Any, **options: Any) -> dict[str, Any]:
    fitted = restore_model(model)
    return _capital_fields(fitted.capital(level, **_scenario_options(fitted, **options)))


@operation
def model_scenarios(model: dict[str, Any], n: Any, **options: Any) -> Any:
    fitted = restore_model(model)
    return fitted.scenarios(n, **_scenario_options(fitted, **options))


@operation
def model_backtest(model: dict[str, Any], level: Any, window: Any) -> dict[str, Any]:
    found = restore_model(model).backtest(level, window=window)
    times = None if found.times is None else as_seconds(found.times)
    return vars(found) | {"times": times, "about": repr(found)}


@operation
def python_without(module: str) -> str | None:
    """This Python's executable, if it lacks the module."""
    invalidate_caches()  # it may have been installed since the last call
    return None if find_spec(module) else sys.executable


@operation
def model_report(
    model: dict[str, Any], path: str, level: Any, left_out: Any, notes: Any, **options: Any
) -> dict[str, Any]:
    """R keeps the account of the table, and any backtest, in its own form."""
    items = [(x["kind"], [textwrap.shorten(x["which"], 80)], x["reason"], 1) for x in left_out]
    account = {"left_out": items, "notes": [*notes]}
    fitted = restore_model(model | {"table": model["table"] | account})
    if isinstance(done := options["backtest"], dict):
        options["backtest"] = fitted.backtest(done["level"], window=done["window"])
    found = fitted.report(path, level, **_scenario_options(fitted, **options))
    return _capital_fields(dataclasses.replace(found, left_out=()))


def _scenario_options(
    model: Any, given: Any, horizon: Any, seed: Any, **others: Any
) -> dict[str, Any]:
    """R's quantile function of a count comes as its values at even levels."""
    if isinstance(horizon, dict):
        counts = horizon["counts"]
        horizon = SimpleNamespace(ppf=lambda p: counts[(p * len(counts)).astype(int)])
    given = by_position(given, model.table.labels, len(model.weights))
    return {"given": given, "horizon": horizon, "rng": seed, **others}


def _capital_fields(found: gridcop.Capital) -> dict[str, Any]:
    fields = {field.name: getattr(found, field.name) for field in dataclasses.fields(found)}
    for name in ("var_interval", "es_interval"):
        fields[name] = fields[name] and np.array(fields[name])
    fields["left_out"] = left_out_for_r(found.left_out)
    return fields | {"about": found.about and repr(found)}
