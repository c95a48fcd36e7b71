"""Margins, simulating and reordering for R.

A copula is a description. One that only R can draw from has the family "draws", and holds them
in the order of the margins, with any "labels".
A margin is data, `{"tail": ...}` for a Pareto tail, or `{"levels": ..., "values": ...}` for what R
has said so far of a quantile function.
"""

import math
import warnings
import zlib
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import margins_of_kind
from gridcop.errors import OptionError, OutOfRangeError

from .copulas import Description, build_any
from .registry import operation
from .stored import restore, store
from .tables import as_table, by_position, columns_of, left_out_for_r

Stress = dict[int, Any]  # the levels, by a column's position

_EDGE = 2.0**-53  # a draw may round to 0 or 1, where a quantile may be infinite
_FEWEST_IN_BAND = 1000  # so that its edges lie within 3 % of its width
_MOST_VALUES_FOR_TOTAL = 50_000_000  # that pass between R and the core


@operation
def data_margins(table: Any) -> dict[str, Any]:
    """The columns of a table that `gridcop.simulate` takes as its margins."""
    found = margins_of_kind(as_table(table), "empirical")
    values = found.losses if found.with_gaps is None else found.with_gaps
    return {"values": values, "labels": found.labels}


@operation
def pareto_tail(data: Any, **options: Any) -> dict[str, Any]:
    return tail_fields(gridcop.ParetoTail(data, **options))


def tail_fields(tail: gridcop.ParetoTail) -> dict[str, Any]:
    names = ("threshold", "shape", "scale", "exceedances", "cap")
    return {name: getattr(tail, name) for name in names} | {"stored": store(tail)}


@operation
def pareto_quantiles(tail: dict[str, Any], levels: Any) -> Any:
    return restore(tail).ppf(levels)


def margin_of(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return np.atleast_1d(entry)
    return restore(entry["tail"]) if "tail" in entry else _QuantilesInR(**entry)


class _QuantilesInR:
    """A quantile function of R's. Until R has answered for some levels, it is the uniform law's."""

    def __init__(self, levels: list[Any], values: list[Any]) -> None:
        pairs = zip(levels, values, strict=True)
        self._known = {np.atleast_1d(at).tobytes(): np.atleast_1d(found) for at, found in pairs}
        self.needs: list[np.ndarray] = []

    def ppf(self, levels: np.ndarray) -> np.ndarray:
        if (key := levels.tobytes()) not in self._known:
            self._known[key] = levels.copy()
            self.needs += [levels.copy()] if len(levels) else []
        return self._known[key].copy()


def copula_or_draws(copula: Description) -> Any:
    return copula["arguments"]["draws"] if copula["family"] == "draws" else build_any(copula)


@operation
def joint_simulate(
    copula: Description, margins: Any, n: Any, given: Any = None, seed: Any = None, band: Any = None
) -> dict[str, Any]:
    """The `scenarios` and their `labels`, or else the levels that each margin `needs` from R.

    R then asks again with the same seed, and so the core checks R's functions as it does Python's.
    `band` is from `total_band`, and says which of the n scenarios to keep.
    """
    names = list(margins) if isinstance(margins, dict) else None
    if isinstance(margins, np.ndarray):
        margins = margins.T
    laws = [margin_of(entry) for entry in (margins.values() if names else margins)]
    source = copula_or_draws(copula)
    labels = names or getattr(source, "labels", copula["arguments"].get("labels"))
    stress = by_position(given, labels, len(laws))
    with warnings.catch_warnings(record=True) as caught:
        if isinstance(source, np.ndarray):
            scenarios = _from_draws(source, laws, names, stress)
        else:
            scenarios = gridcop.simulate(source, _margins(laws, names), n, given=stress, rng=seed)
    needs = [law.needs if isinstance(law, _QuantilesInR) else [] for law in laws]
    if any(needs):
        return {"needs": needs}
    for warning in {str(found.message): found.message for found in caught}.values():
        warnings.warn(warning, stacklevel=1)
    if band is not None:
        rows = np.argsort(scenarios.sum(axis=1), kind="stable")
        rows = rows[round(band["low"] * n) : math.ceil(band["high"] * n)]
        scenarios = scenarios[np.random.default_rng(int(seed)).permutation(rows)[: int(band["n"])]]
    return {"scenarios": scenarios, "labels": labels}


def _margins(laws: list[Any], names: list[str] | None) -> Any:
    """The margins in a form that the core cannot take for rows. A table has been read already."""
    if all(isinstance(law, np.ndarray) for law in laws) and len(set(map(len, laws))) == 1:
        return gridcop.LossTable(np.column_stack(laws), tuple(names) if names else None)
    return dict(zip(names, laws, strict=True)) if names else laws


def _from_draws(draws: np.ndarray, laws: list[Any], names: Any, given: Stress) -> np.ndarray:
    """As `gridcop.simulate` does: a column is stratified unless another one is stressed."""
    n, dim = draws.shape
    stress = {j: levels for j, levels in given.items() if tuple(levels) != (0, 1)}
    independent, margins = _independence(dim), _margins(laws, names)
    for j, levels in stress.items():  # for its warnings
        gridcop.simulate(independent, margins, 0, given={j: levels})
    one, seed = stress if len(stress) == 1 else {}, zlib.crc32(draws[:9].tobytes())
    scenarios = gridcop.simulate(independent, margins, n, given=one, rng=seed)
    for j, law in enumerate(laws):
        if stress.keys() <= {j}:
            scenarios[np.argsort(draws[:, j], kind="stable"), j] = np.sort(scenarios[:, j])
        else:
            scenarios[:, j] = _quantiles(law, draws[:, j].clip(_EDGE, 1 - _EDGE))
        if not np.isfinite(scenarios[:, j]).all():
            text = "The margin of column $position has no finite amount at some levels."
            raise OutOfRangeError(text, position=j)
    return np.asarray(scenarios)


def _quantiles(law: Any, levels: np.ndarray) -> Any:
    if isinstance(law, np.ndarray):
        return np.nanquantile(law, levels, method="inverted_cdf")
    return law.ppf(levels)


@operation
def total_band(dim: int, names: Any, n: Any, given: Any, seed: Any) -> dict[str, Any] | None:
    """For a stress on the total, where R holds a margin or the copula: how many `tries` it takes.

    The core cannot ask R block by block, so all the tries are made at once, without a stress.
    """
    names = None if names is None else np.atleast_1d(names).tolist()
    is_risk = any(name.strip().casefold() == "total" for name in names or ())
    totals = [key for key in given or () if key.strip().casefold() == "total"]
    if is_risk or not totals:
        return None
    _check_simulation(dim, names=names, given=by_position(given, names, dim))
    _check_simulation(dim, n, rng=seed)
    low, high = map(float, given[totals[0]])
    ways = "Give the margins as data or as a $call, with a copula that gridcop draws itself"
    if len(given) > 1:
        text = "With a quantile function or a copula that only R has, $option cannot stress both "
        raise OptionError(f"{text}the total and a risk. {ways}.", option="given", call="ParetoTail")
    variance = max(low * (1 - low), high * (1 - high))
    tries = math.ceil(max(n, _FEWEST_IN_BAND * max(variance / (high - low), 1)) / (high - low)) + 1
    if tries * dim > _MOST_VALUES_FOR_TOTAL:
        raise OutOfRangeError(
            f"The stress in $option needs {tries * dim:,} values from R, past the limit of "
            f"{_MOST_VALUES_FOR_TOTAL:,}. {ways}; or widen the levels, or lower n.",
            option="given",
            call="ParetoTail",
        )
    return {"low": low, "high": high, "n": n, "tries": tries}


@operation
def stress_box(dim: int, names: Any, n: Any, given: Any, seed: Any) -> Any:
    """Check a simulation before R draws for it. The result has each column's low and high level."""
    _check_simulation(dim, n, rng=seed)
    box = np.tile([0.0, 1.0], (dim, 1))
    for j, levels in by_position(given, names, dim).items():
        _check_simulation(dim, names=names, given={j: levels})
        box[j] = levels
    return box


def _check_simulation(dim: int, n: Any = 0, names: Any = None, **options: Any) -> None:
    """Let the core check `n` and the options, on independent uniform margins."""
    margins = _margins([lambda levels: levels] * dim, names)
    gridcop.simulate(_independence(dim), margins, n, **options)


def _independence(dim: int) -> gridcop.JointCopula:
    return gridcop.joint_copula("independence", dim)


@operation
def joint_reorder(scenarios: Any, copula: Description, seed: Any = None) -> Any:
    """For each entry of the result, the row of `scenarios` that it comes from, counted from 1."""
    source = copula_or_draws(copula)
    if isinstance(source, np.ndarray):
        gridcop.reorder(scenarios, _independence(source.shape[1]), rng=seed)  # for its checks
        moved = source
    else:
        moved = gridcop.reorder(scenarios, source, rng=seed)
    pairs = list(zip(columns_of(scenarios), columns_of(moved), strict=True))
    rows = np.empty((len(pairs), len(pairs[0][0])), np.int64)
    for taken, (before, after) in zip(rows, pairs, strict=True):
        taken[np.argsort(after, kind="stable")] = np.argsort(before, kind="stable") + 1
    return rows.T


@operation
def join_tables(tables: dict[str, Any], copula: Description, seed: Any = None) -> dict[str, Any]:
    """A node of a tree, as the fields of a table of losses."""
    tree = {name: _as_branch(table) for name, table in tables.items()}
    source = copula_or_draws(copula)
    if isinstance(source, np.ndarray):
        independent = _independence(source.shape[1])
        found = gridcop.reorder(tree, independent, rng=seed)
        rng, draws = np.random.default_rng(int(seed)), source[: len(found.losses)].T
        losses = np.hstack(
            [_reordered_by_draws(*pair, rng) for pair in zip(tree.values(), draws, strict=True)]
        )
    else:
        found = gridcop.reorder(tree, source, rng=seed)
        losses = found.losses
    return {"losses": losses, "labels": found.labels, "left_out": left_out_for_r(found.left_out)}


def _as_branch(table: Any) -> Any:
    """A table, even if R sent one column."""
    table = as_table(table)
    if isinstance(table, dict | gridcop.LossTable) or np.shape(table)[1:] not in ((), (1,)):
        return table
    return gridcop.LossTable(np.reshape(table, (-1, 1)))


def _reordered_by_draws(table: Any, draws: np.ndarray, rng: np.random.Generator) -> Any:
    """A table's losses, with their totals in the order of the draws."""
    pair = {0: table, 1: np.arange(len(draws))}
    rows = gridcop.reorder(pair, gridcop.joint_copula("comonotone", 2), rng=rng).losses
    return rows[rows[:, -1].argsort()[draws.argsort().argsort()], :-1]
