"""The weight of each column of a table of losses."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from gridcop._inputs.containers import is_row
from gridcop._inputs.frames import is_from
from gridcop._inputs.labels import Labels
from gridcop._inputs.losses import as_amounts
from gridcop._inputs.naming import listed
from gridcop._inputs.options import refusal
from gridcop.errors import LengthMismatchError, MissingValuesError, OutOfRangeError
from gridcop.kernels.compiling import Vector


def as_weights(weights: Any, labels: Labels, find: Callable[[Any], int] | None = None) -> Vector:
    """`find` gives the column that a key names, if `labels` do not."""
    if weights is None:
        return np.ones(labels.size)
    if isinstance(weights, Real) and not isinstance(weights, bool):
        weights = [weights] * labels.size
    if is_from(weights, "pandas", "DataFrame") and 1 in weights.shape:
        weights = weights.iloc[:, 0] if weights.shape[1] == 1 else weights.iloc[0]
    if isinstance(weights, Mapping) or is_from(weights, "pandas", "Series"):
        weights = _in_order(list(weights.items()), labels, find)
    if not (is_row(weights) or hasattr(weights, "__array__")) or np.isscalar(weights):
        raise refusal("weights", "be one number, or one for each risk", weights)
    values = as_amounts(weights, "weights")
    if len(values) != labels.size:
        raise LengthMismatchError(
            f"$option has length {len(values):,}, but the number of risks is {labels.size:,}"
            "$names. Pass one weight for each, or one for all.",
            names=f" ({listed([repr(name) for name in labels.names], 8)})" if labels.names else "",
            option="weights",
        )
    for j in np.flatnonzero(~np.isfinite(values)).tolist():
        if np.isnan(values[j]):
            text = "$option is missing for $name. A weight of 0 leaves a column out."
            raise MissingValuesError(text, option="weights", name=labels.name(j))
        text = "$option is infinite for $name. Weights must be finite."
        raise OutOfRangeError(text, option="weights", name=labels.name(j))
    return values


def _in_order(
    pairs: list[tuple[Any, Any]], labels: Labels, find: Callable[[Any], int] | None
) -> list[Any]:
    if tuple(key for key, _ in pairs) == labels.names:
        return [weight for _, weight in pairs]
    placed: dict[int, Any] = {}
    for key, weight in pairs:
        if (j := find(key) if find else labels.position(key, "weights")) in placed:
            text = "$option names $name twice. Pass one weight for each column."
            raise LengthMismatchError(text, option="weights", name=labels.name(j))
        placed[j] = weight
    if absent := [labels.name(j) for j in range(labels.size) if j not in placed]:
        text = "$option has nothing for $name. A weight of 0 leaves a column out."
        raise LengthMismatchError(text, option="weights", name=listed(absent))
    return [placed[j] for j in range(labels.size)]
