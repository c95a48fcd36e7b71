"""Copulas of any dimension for R. Their description has the family "joint"."""

import math
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import JOINT_FAMILIES

from .copulas import Description, build, describe
from .registry import operation
from .stored import restore_for_r, restore_to_print


def _joint(description: Description) -> Any:
    return restore_for_r(description["arguments"])


def _as_read(table: Any, is_read: bool) -> Any:
    return gridcop.LossTable(table) if is_read else table


@operation
def joint_fit(
    table: Any,
    family: Any = "auto",
    resolution: Any = None,
    nan_policy: str = "raise",
    is_read: bool = False,
) -> Description:
    table = _as_read(table, is_read)
    return describe(gridcop.fit_copula(table, family, resolution=resolution, nan_policy=nan_policy))


@operation
def joint_given(family: str, dim: int, **parameters: Any) -> Description:
    return describe(gridcop.joint_copula(family, dim, **parameters))


@operation
def joint_about(copula: Description) -> dict[str, Any]:
    """What R's object says of itself without the core."""
    joint = _joint(copula)
    return {
        "dimension": joint.dim,
        "title": JOINT_FAMILIES[joint.family],
        "parameters": _parameters(joint, copula),
    }


def _parameters(joint: Any, copula: Description) -> dict[str, Any]:
    found = dict(joint.parameters)
    if "parts" in found:
        found["parts"] = [{"family": part.family, **part.parameters} for part in found["parts"]]
        found["weights"] = np.array(found["weights"])
        found["explanation"] = repr(restore_to_print(copula["arguments"], joint.dim))
    return found


@operation
def joint_sample(copula: Description, n: Any, seed: Any) -> Any:
    return _joint(copula).sample(n, rng=seed)


@operation
def joint_evaluate(copula: Description, method: str, points: Any, log: bool = False) -> Any:
    """A method's value at each row of `points`. A row with a missing entry gives NaN."""
    gaps = np.isnan(points)
    values = getattr(_joint(copula), method)(np.where(gaps, 0.5, points))
    values = np.where(gaps.any(axis=1), np.nan, values)
    with np.errstate(divide="ignore"):
        return np.log(values) if log else values


@operation
def joint_pairwise(copula: Description, measure: str) -> Any:
    return _joint(copula).pairwise(measure)


@operation
def copula_log_likelihood(copula: Description, table: Any, nan_policy: str = "raise") -> float:
    if copula["family"] == "joint":
        return float(_joint(copula).log_likelihood(table, nan_policy=nan_policy))
    # This checks the table as for any other copula of two variables.
    gridcop.joint_copula("independence", 2).log_likelihood(table, nan_policy=nan_policy)
    columns = list(table.values() if isinstance(table, dict) else table.T)
    complete = ~np.isnan(gridcop.ranks(table, nan_policy="omit")).any(axis=1)
    points = [gridcop.pseudo_observations(column[complete]) for column in columns]
    with np.errstate(divide="ignore"):
        return math.fsum(np.log(build(copula).pdf(*points)))


@operation
def compare_copulas(table: Any, nan_policy: str = "raise", is_read: bool = False) -> dict[str, Any]:
    found = gridcop.compare_copulas(_as_read(table, is_read), nan_policy=nan_policy)
    return {"rows": list(found), "level": found.level}


@operation
def goodness_of_fit(
    copula: Description | str, table: Any, is_read: bool, **options: Any
) -> dict[str, Any]:
    """`copula` may be the name of a family."""
    tested: Any = copula
    if not isinstance(copula, str):
        tested = _joint(copula) if copula["family"] == "joint" else build(copula)
    return gridcop.goodness_of_fit(tested, _as_read(table, is_read), **options)._asdict()
