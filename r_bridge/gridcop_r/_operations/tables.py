"""Tables of losses for R, and the names by which R refers to their columns.

A table is a path, a matrix, or `{"columns": ...}` with one entry for each column: numbers,
`{"seconds": ...}` for dates, or `{"levels": ..., "codes": ...}` for text. One that has been read
already is `{"losses": ..., "labels": ...}`.
"""

from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import weighted_table
from gridcop.errors import OptionError

from .registry import operation


@operation
def loss_table(data: Any, weights: Any = None, **options: Any) -> dict[str, Any]:
    for name in ("columns", "period", "risk"):
        options[name] = _from_zero(options.get(name))
    if isinstance(weights, dict) and all(map(str.isdecimal, weights)):
        weights = 1  # by position among the risks, which are not known yet
    found = weighted_table(as_table(data), weights, **options)[0]
    return {
        "losses": found.losses,
        "labels": found.labels,
        "left_out": left_out_for_r(found.left_out, is_file=isinstance(data, str)),
        "notes": found.notes,
        "with_gaps": found.with_gaps,
        "period": found.period,
        "times": None if found.times is None else as_seconds(found.times),
        "values": found.values,
    }


def as_table(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    if "columns" in table:
        return {name: _column(column) for name, column in table["columns"].items()}
    labels = table["labels"] and tuple(np.atleast_1d(table["labels"]).tolist())
    known: Any = {name: table.get(name) for name in ("with_gaps", "period", "values")}
    times = None if table.get("times") is None else _column({"seconds": table["times"]})
    return gridcop.LossTable(table["losses"], labels, times=times, **known)


def as_seconds(times: np.ndarray) -> np.ndarray:
    return (times - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def left_out_for_r(
    items: tuple[gridcop.LeftOut, ...], is_file: bool = False
) -> list[dict[str, Any]]:
    """Positions count from 1, as a file's lines do already."""

    def shown(one: Any) -> str:
        return str(one + (not is_file) if isinstance(one, int) else one)

    return [
        {"kind": item.kind, "which": np.array([*map(shown, item.which)]), "reason": item.reason}
        for item in items
    ]


def columns_of(table: Any) -> Any:
    return list(table.values()) if isinstance(table, dict) else np.atleast_2d(table.T)


def by_position(named: Any, labels: Any, size: int, option: str = "given") -> dict[Any, Any]:
    """R's names are labels or else positions from 1. Any other is left for the core to refuse."""
    places = {str(j + 1): j for j in range(size)}
    places |= {label: j for j, label in enumerate(labels or ())}
    found = {places.get(name, name): value for name, value in (named or {}).items()}
    if len(found) < len(named or {}):
        raise OptionError("$option names one column twice, by name and by position.", option=option)
    return found


def _column(column: Any) -> Any:
    if not isinstance(column, dict):
        return column
    if "seconds" in column:
        return np.atleast_1d(column["seconds"] * 1.0).round().astype("datetime64[s]")
    return np.array([None, *column["levels"]], object)[column["codes"]]


def _from_zero(columns: Any) -> Any:
    """R's numbers are positions from 1."""
    if isinstance(columns, np.ndarray | list):
        return [_from_zero(one) for one in columns]
    return int(columns) - 1 if isinstance(columns, int | float | np.number) else columns
