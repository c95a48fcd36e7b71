"""Risk models for R, which keeps each as plain data."""

from typing import Any

import gridcop
from gridcop.errors import OptionError

from .copulas import Description, describe
from .registry import operation
from .scenarios import by_position, capital_fields, margin_of, source_of, tail_fields
from .stored import restore, store
from .tables import as_table


@operation
def model_fit(table: Any, weights: Any, family: str | Description, margins: Any) -> dict[str, Any]:
    """`table` has been read. A copula that was given is stored apart, as R described it."""
    table = as_table(table)
    size = table.losses.shape[1]
    if isinstance(weights, dict):
        weights = by_position(weights, table.labels, size, "weights")
    if isinstance(margins, dict):
        named = by_position(margins, table.labels, size, "margins")
        margins = {j: margin_of(entry) for j, entry in named.items()}
    copula = family if isinstance(family, str) else source_of(family)
    if not isinstance(copula, str | gridcop.JointCopula):
        text = "$option must be a name, or a copula from $call, or a normal, t or Archimedean one."
        raise OptionError(text, option="family", call="fit_copula")
    model = gridcop.fit_model(table, weights=weights, family=copula, margins=margins)
    tails = (getattr(law, "upper", law) for law in model.margins.values())
    return {
        "weights": model.weights,
        "tails": [tail and tail_fields(tail) for tail in tails],
        "summary": model.summary,
        "details": model.details,
        "stored": store(model),
    }


@operation
def model_copula(model: dict[str, Any]) -> Description | None:
    copula = restore(model).copula
    return copula and describe(copula)


@operation
def model_capital(
    model: dict[str, Any], level: Any, given: Any, scenarios: Any, seed: Any
) -> dict[str, Any]:
    fitted, stress = _with_stress(model, given)
    return capital_fields(fitted.capital(level, given=stress, scenarios=scenarios, rng=seed))


@operation
def model_scenarios(model: dict[str, Any], n: Any, given: Any, seed: Any) -> Any:
    fitted, stress = _with_stress(model, given)
    return fitted.scenarios(n, given=stress, rng=seed)


def _with_stress(model: dict[str, Any], given: Any) -> tuple[Any, dict[Any, Any]]:
    fitted = restore(model)
    return fitted, by_position(given, fitted.table.labels, len(fitted.weights))
