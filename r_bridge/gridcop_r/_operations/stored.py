"""Joint copulas, Pareto tails and risk models as the plain data that R keeps, and back."""

from numbers import Integral
from typing import Any

import numpy as np

from gridcop.frontend import as_data, from_data


def store(item: Any) -> dict[str, Any]:
    data = as_data(item)
    if data.get("labels"):  # R has no counterpart of other labels, such as tuples
        data["labels"] = [x if isinstance(x, str | Integral) else str(x) for x in data["labels"]]
    return data


def restore(data: dict[str, Any]) -> Any:
    return from_data(_as_sent(data))


def restore_for_r(data: dict[str, Any]) -> Any:
    """A joint copula whose labels are texts, as R's names are, and whose results are arrays."""
    labels = data["labels"] and [str(label) for label in data["labels"]]
    return restore(data | {"labels": labels, "library": None})


def _as_sent(value: Any, key: str = "") -> Any:
    """R gives matrices back by column, and a vector of one weight as a scalar."""
    if isinstance(value, dict):
        return {name: _as_sent(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_as_sent(item) for item in value]
    is_array = isinstance(value, np.ndarray) or key == "weights"
    return np.ascontiguousarray(value) if is_array else value
