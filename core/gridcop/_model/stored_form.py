"""A risk model as plain data, which its pickle and a saved R object hold.

The fitted parameters are stored, so that opening a model fits nothing again.
"""

from dataclasses import fields
from typing import Any

import numpy as np

from gridcop._copulas.joint import JointCopula
from gridcop._data.messages import option
from gridcop._model.layers import Layer, gross_weights
from gridcop._model.sampler import ModelFit, Sampler, row_totals
from gridcop._model.volatility import at_next_volatility
from gridcop._risk.margins import Empirical, FittedMargin, Margin, QuantileFunction, sorted_present
from gridcop._risk.pareto import ParetoTail
from gridcop.records import LeftOut, LossTable

_FORMAT = 1
_PLAIN_FIELDS = ("family", "margin_kind", "volatility", "copula_share", "z_score")  # of a fit


def model_as_data(sampler: Sampler) -> dict[str, Any]:
    fit, copula = sampler.fit, sampler.fit.copula
    return {
        "format": _FORMAT,
        "table": _table_as_data(sampler.table),
        "weights": sampler.weights,
        **{name: getattr(fit, name) for name in _PLAIN_FIELDS},
        "tails": [law._tail_parameters() for law in fit.fitted_margins],
        "total": fit.total_law and fit.total_law._tail_parameters(),
        "user_margins": [(j, _margin_as_data(law)) for j, law in fit.user_margins.items()],
        "layers": [tuple(layer) for layer in fit.layers],
        "copula": copula._as_data() if isinstance(copula, JointCopula) else copula,
    }


def model_from_data(data: dict[str, Any]) -> Sampler:
    if data["format"] > _FORMAT:
        raise ValueError("This model was stored by a later gridcop. Upgrade to open it.")
    table, copula = _table_from_data(data["table"]), data["copula"]
    weights = np.atleast_1d(data["weights"])
    rows = at_next_volatility(table, weights, data["volatility"])
    values = rows if table.with_gaps is None or data["volatility"] else table.with_gaps
    columns = map(sorted_present, values.T)
    fit = ModelFit(
        **{name: data[name] for name in _PLAIN_FIELDS},
        fitted_margins=[FittedMargin._from_fit(next(columns), fits) for fits in data["tails"]],
        user_margins={j: _margin_from_data(law) for j, law in data["user_margins"]},
        copula=JointCopula._from_data(copula) if isinstance(copula, dict) else copula,
        layers=[Layer(*terms) for terms in data["layers"]],
    )
    if data["total"]:
        totals = np.sort(row_totals(rows, gross_weights(weights, fit.layers)))
        fit = fit._replace(total_law=FittedMargin._from_fit(totals, data["total"]))
    return Sampler(table, weights, fit)


def _table_as_data(table: LossTable) -> dict[str, Any]:
    """Messages become plain texts, and dates seconds."""
    data = {field.name: getattr(table, field.name) for field in fields(table)}
    data["left_out"] = [(x.kind, x.which, str(x.reason), x.size) for x in table.left_out]
    data["notes"] = [str(note) for note in table.notes]
    if table.times is not None:
        data["times"] = (table.times - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    return data


def _table_from_data(data: dict[str, Any]) -> LossTable:
    stored: Any = {name: tuple(x) if isinstance(x, list) else x for name, x in data.items()}
    stored["left_out"] = tuple(
        LeftOut(kind, tuple(which), reason, size) for kind, which, reason, size in data["left_out"]
    )
    if stored["times"] is not None:
        stored["times"] = (np.atleast_1d(stored["times"]) * 1e6).astype("datetime64[us]")
    return LossTable(**stored)


def _margin_as_data(law: Margin) -> Any:
    if isinstance(law, QuantileFunction):
        return law.function
    return law.ascending if isinstance(law, Empirical) else law._as_data()


def _margin_from_data(law: Any) -> Margin:
    if isinstance(law, dict):
        return (FittedMargin if "fits" in law else ParetoTail)._from_data(law)
    if callable(law):
        return QuantileFunction(law, option("margins"))
    return Empirical(np.atleast_1d(law))
