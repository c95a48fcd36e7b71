"""Joint copulas, Pareto tails and risk models as the plain data that R keeps, and back."""

from numbers import Integral
from typing import Any

import numpy as np

from gridcop._frontend import as_data, from_data


class _NumberedLabel(str):
    """A label such as "column 3". Messages put "column" before a label's repr themselves."""

    number: int

    def __repr__(self) -> str:
        return str(self.number)


def store(item: Any) -> dict[str, Any]:
    data = as_data(item)
    if data.get("labels"):  # R has no counterpart of other labels, such as tuples
        data["labels"] = [x if isinstance(x, str | Integral) else str(x) for x in data["labels"]]
    return data


def restore(data: dict[str, Any]) -> Any:
    return from_data(_restore_arrays(data))


def restore_for_r(data: dict[str, Any]) -> Any:
    """A joint copula whose labels are texts, as R's names are, and whose results are arrays."""
    labels = data["labels"] and [str(label) for label in data["labels"]]
    return restore(data | {"labels": labels, "library": None})


def restore_to_print(copula: dict[str, Any], size: int) -> Any:
    """A joint copula whose printout counts unlabelled columns from 1, as R does."""
    return restore_for_r(copula | {"labels": copula["labels"] or _numbered_labels(size)})


def restore_model(model: dict[str, Any]) -> Any:
    """A risk model whose printouts and pictures count unlabelled columns from 1."""
    table, copula = model["table"], model["copula"]
    labels = table["labels"] or _numbered_labels(table["losses"].shape[1])
    if isinstance(copula, dict) and not (table["labels"] and copula["labels"]):
        copula = copula | {"labels": labels}  # they pair by position
    return restore(model | {"table": table | {"labels": labels}, "copula": copula})


def _numbered_labels(size: int) -> list[_NumberedLabel]:
    labels = [_NumberedLabel(f"column {number}") for number in range(1, size + 1)]
    for number, label in enumerate(labels, 1):
        label.number = number
    return labels


def _restore_arrays(value: Any, key: str = "") -> Any:
    """R gives matrices back by column, and a vector of one weight as a scalar."""
    if isinstance(value, dict):
        return {name: _restore_arrays(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_restore_arrays(item) for item in value]
    is_array = isinstance(value, np.ndarray) or key == "weights"
    return np.ascontiguousarray(value) if is_array else value
