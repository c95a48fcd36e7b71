"""Copulas for R, which holds each as a description: a family and its constructor's arguments.

A copula of any dimension has the family "joint", and one that only R can evaluate has the family
"cdf". The core cannot call back into R, so an operation on the latter answers either with its
`result` or with the points it `needs`. R then asks again, with the cdf's values at all the points
needed so far in `answers`.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import FAMILY_TABLE, FAMILY_TITLES, measure_of_cdf
from gridcop.errors import OptionError

from .registry import operation
from .stored import restore, restore_for_r, restore_to_print, store

Description = dict[str, Any]

_GRIDS = {name: family.cls for name, family in FAMILY_TABLE.items() if family.kind == "grid"}
_TOLERANCE = 1e-4
_RESOLUTIONS = (307, 614)  # of the checkerboards that give rho and tau of a bare cdf


def describe(copula: Any) -> Description:
    """The description from which `build`, or R's `copula_from_description`, restores a copula."""
    if isinstance(copula, gridcop.JointCopula):
        return {"family": "joint", "arguments": store(copula)}
    for name, family in FAMILY_TABLE.items():
        if type(copula) is family.cls and family.kind != "singular":
            values = [copula.mass] if family.kind == "grid" else copula.parameters
            return {"family": name, "arguments": dict(zip(family.parameters, values, strict=True))}
    if type(copula) is gridcop.Shuffle:
        strips = {"permutation": (copula.permutation + 1).astype(np.int32), "widths": copula.widths}
        return {"family": "shuffle", "arguments": {**strips, "flips": copula.flips}}
    raise TypeError(
        f"R has no counterpart of {type(copula).__name__}. Pass a joint, grid or parametric "
        "copula or a shuffle, such as CheckMin.approximate(copula, 100)."
    )


def build(description: Description) -> gridcop.Copula:
    """The bivariate copula of a description whose family is not "cdf"."""
    name, arguments = description["family"], description["arguments"]
    if name == "joint":
        return restore(arguments | {"labels": None}).pair(0, 1)
    if name == "shuffle":  # R sends a vector of one number as a scalar
        strips = (key for key in ("permutation", "widths") if arguments.get(key) is not None)
        arguments = arguments | {key: np.atleast_1d(arguments[key]) for key in strips}
    return FAMILY_TABLE[name].cls(**arguments)


def build_any(description: Description) -> Any:
    """As `build`, but a joint copula keeps all its variables."""
    is_joint = description["family"] == "joint"
    return restore_for_r(description["arguments"]) if is_joint else build(description)


# Bivariate copulas that the core has.


@operation
def copula_check(copula: Description) -> Description:
    """The description with its arguments checked and normalised."""
    return describe(build(copula))


@operation
def copula_fit(x: Any, y: Any, family: Any, resolution: Any, nan_policy: str) -> Description:
    return describe(_grid_family(family).fit(x, y, resolution=resolution, nan_policy=nan_policy))


def _grid_family(family: Any) -> Any:
    if not (isinstance(family, str) and family in _GRIDS):
        listed = ", ".join(f'"{name}"' for name in _GRIDS)
        raise OptionError(f"family must be one of {listed}, not $value.", value=family)
    return _GRIDS[family]


@operation
def copula_measure(copula: Description, measure: str) -> Any:
    """`measure` names a method that takes no arguments."""
    return getattr(build(copula), measure)()


@operation
def copula_mass(copula: Description) -> Any:
    built: Any = build(copula)
    return built.mass


@operation
def copula_markov_product(a: Description, b: Description) -> Description:
    return describe(_checkerboard(a, "a").markov_product(_checkerboard(b, "b")))


def _checkerboard(copula: Description, name: str) -> gridcop.Checkerboard:
    if copula["family"] != "cdf" and isinstance(built := build(copula), gridcop.Checkerboard):
        return built
    raise TypeError(
        f"The Markov product needs two checkerboard copulas, and {name} is not one. "
        f"Use approximateCopula({name}, resolution)."
    )


@operation
def copula_evaluate(copula: Description, method: str, points: Any, log: bool = False) -> Any:
    return _at_points(lambda rows: getattr(build(copula), method)(*rows.T), points, log)


def _at_points(function: Callable[[Any], Any], points: Any, log: bool) -> Any:
    """The value at each row of `points`. A row with a missing entry gives NaN."""
    gaps = np.isnan(points)
    filled = np.where(gaps, 0.5, points)  # not dropped, so that an error counts the rows as R does
    values = np.where(gaps.any(axis=1), np.nan, function(filled))
    with np.errstate(divide="ignore"):
        return np.log(values) if log else values


@operation
def copula_sample(copula: Description, n: Any, seed: Any) -> Any:
    return build(copula).sample(n, rng=seed)


# Bivariate copulas that may be known only by their cdf in R.


@operation
def copula_reflect(points: Any, flip: Any, values: Any) -> Any:
    """The cdf of a rotated copula at `points`, from the original's at their mirror images."""
    u, v = points.T
    if flip[0]:
        values = (1 - v if flip[1] else v) - values
    return u - values if flip[1] else values


@operation
def copula_approximate(copula: Description, answers: Any, family: Any, resolution: Any) -> Any:
    grid = _grid_family(family)
    return _run_or_ask(
        copula, answers, lambda source: describe(grid.approximate(source, resolution))
    )


@operation
def copula_bracket(copula: Description, answers: Any, resolution: Any) -> Any:
    return _run_or_ask(copula, answers, lambda source: gridcop.xi_bracket(source, resolution))


@operation
def copula_xi(copula: Description, answers: Any) -> Any:
    def xi(source: Any) -> float:
        return source.xi() if isinstance(source, gridcop.Copula) else gridcop.xi_from_cdf(source)

    return _run_or_ask(copula, answers, xi)


@operation
def copula_diagonal(copula: Description, answers: Any, measure: str) -> Any:
    """Footrule, gamma or beta."""

    def value(source: Any) -> float:
        is_ours = isinstance(source, gridcop.Copula)
        return getattr(source, measure)() if is_ours else measure_of_cdf(source, measure)

    return _run_or_ask(copula, answers, value)


@operation
def copula_concordance(copula: Description, answers: Any) -> Any:
    """Rho and tau of a fine checkerboard, with a warning where one half as fine disagrees."""

    def concordance(source: Any) -> dict[str, float]:
        grids = [gridcop.Checkerboard.approximate(source, size) for size in _RESOLUTIONS]
        found = {}
        for name in ("rho", "tau"):
            coarse, found[name] = (getattr(grid, name)() for grid in grids)
            if not math.isclose(coarse, found[name], rel_tol=0, abs_tol=_TOLERANCE):
                message = f"{name} may be off by about {abs(coarse - found[name]):.1e}."
                warnings.warn(message, RuntimeWarning, stacklevel=1)
        return found

    return _run_or_ask(copula, answers, concordance)


class _NeedsCdfValues(BaseException):
    """Stops the core where it needs R. It is no `Exception`, which the core might handle."""


def _run_or_ask(copula: Description, answers: Any, task: Callable[[Any], Any]) -> dict[str, Any]:
    if copula["family"] != "cdf":
        return {"result": task(build(copula))}
    known = iter(answers or ())

    def cdf(u: Any, v: Any) -> Any:
        if np.ndim(u) == 0:  # spares R the core's spot checks of single points
            raise TypeError("This cdf takes arrays.")
        values = next(known, None)
        if values is None:
            raise _NeedsCdfValues(np.column_stack((u, v)))
        return np.atleast_1d(values)

    try:
        return {"result": task(cdf)}
    except _NeedsCdfValues as question:
        return {"needs": question.args[0]}


# Copulas of any dimension. With `is_read`, `table` comes from a lossTable() and is used as it is.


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


def _as_read(table: Any, is_read: bool) -> Any:
    return gridcop.LossTable(table) if is_read else table


@operation
def joint_given(family: str, dim: int, **parameters: Any) -> Description:
    return describe(gridcop.joint_copula(family, dim, **parameters))


@operation
def joint_about(copula: Description) -> dict[str, Any]:
    """The fields that R keeps in its object, so that printing it needs no call to the core."""
    joint = build_any(copula)
    return {
        "dimension": joint.dim,
        "title": FAMILY_TITLES[joint.family],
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
    return build_any(copula).sample(n, rng=seed)


@operation
def joint_evaluate(copula: Description, method: str, points: Any, log: bool = False) -> Any:
    return _at_points(getattr(build_any(copula), method), points, log)


@operation
def joint_pairwise(copula: Description, measure: str) -> Any:
    return build_any(copula).pairwise(measure)


@operation
def copula_log_likelihood(copula: Description, table: Any, nan_policy: str = "raise") -> float:
    if copula["family"] == "joint":
        return float(build_any(copula).log_likelihood(table, nan_policy=nan_policy))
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
    tested = copula if isinstance(copula, str) else build_any(copula)
    return gridcop.goodness_of_fit(tested, _as_read(table, is_read), **options)._asdict()
