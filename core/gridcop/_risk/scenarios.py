"""Scenarios with given margins and a copula's dependence."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gridcop._engine.ranking import rank
from gridcop._inputs.labels import Labels
from gridcop._inputs.losses import refuse_gap
from gridcop._inputs.options import check_rng
from gridcop._inputs.tables import as_table
from gridcop._inputs.warnings import doubt
from gridcop._risk.margins import Margin, as_margins
from gridcop._risk.quantile_function import QuantileFunction
from gridcop._risk.rearranging import rearranged
from gridcop._risk.strata import MANY, order_of, stratify, transform
from gridcop._risk.stress import (
    Stress,
    as_stress,
    draw_stressed,
    split_total,
    warn_of_blunt_stress,
    within_total,
)
from gridcop._risk.trees import is_tree, joined_by_totals, read_branches
from gridcop._runtime.threads import thread_map
from gridcop.copulas.base import Copula
from gridcop.copulas.joint.base import JointCopula, check_draws
from gridcop.copulas.joint.bivariate import WrappedPair, as_joint
from gridcop.copulas.joint.drawing import Box, draw_in_blocks
from gridcop.errors import LengthMismatchError
from gridcop.kernels.compiling import Matrix
from gridcop.records import LossTable

__all__ = ["reorder", "simulate"]


def simulate(
    copula: JointCopula | Copula,
    margins: Any,
    n: int,
    *,
    given: Mapping[Any, tuple[float, float]] | None = None,
    rng: int | np.random.Generator | None = None,
) -> Any:
    """Scenarios of losses, with the given margins and the copula's dependence.

    Each column holds one quantile of its margin from each of n equal strata, at a random level
    within it, in the order of the copula's draws. So every row has the margins' law, for any n,
    and little but the dependence is left to chance. From 10,000 scenarios on, the outermost stratum
    of a heavy tail gives its mean, so that no single draw decides the expected shortfall.

    Parameters
    ----------
    copula : JointCopula, Copula or vine
        From `fit_copula` or `joint_copula`, any bivariate copula, or a ``Vinecop`` or ``Bicop`` of
        pyvinecopulib, whose variables pair by position.
    margins : table, LossTable, list or dict
        A table of data, which is read as by `loss_table`. Or one entry for each column: data of
        any length, a `ParetoTail`, a scipy distribution or any object with ``ppf`` or ``icdf``,
        or a quantile function. Data gives its empirical law, from all of that column's values that
        are not missing. Labels that the copula also has pair by label, in any order.
    n : int
        The number of scenarios.
    given : dict, optional
        A stress test, as ``{column: (low, high)}``: only scenarios in which these columns lie
        between these quantile levels. A column is a label, or a position in the result. A column
        that is stressed alone is stratified, and no other is. ``{"total": (0.995, 1)}`` is a
        reverse stress test: only the scenarios with the worst 0.5 % of row sums. All levels are
        those without any stress. A stress that needs more than ``gridcop.limits.MAX_STRESS_TRIES``
        draws is refused, where n counts as at least 1,000 for each stressed column.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. Without one, each call draws afresh.

    Returns
    -------
    ndarray or data frame, shape (n, d)
        The columns are in the order of `margins`. It is a pandas or polars frame if `margins` is
        one, or else if the copula was fitted to one.

    Warns
    -----
    gridcop.errors.DoubtfulResultWarning
        If a margin has no finite mean; or if a stress is finer than its data, or cuts through a
        tied value.

    References
    ----------
    * N. Packham and W. Schmidt, "Latin hypercube sampling with dependence and applications in
      finance".

    Examples
    --------
    >>> margins = [[0, 0, 0, 50], lambda p: 8 * p]
    >>> scenarios = gridcop.simulate(gridcop.Gumbel(2), margins, 4, rng=0)
    >>> (np.sort(scenarios, axis=0).T // 2).tolist()
    [[0.0, 0.0, 0.0, 25.0], [0.0, 1.0, 2.0, 3.0]]
    >>> stressed = gridcop.simulate(gridcop.Gumbel(2), margins, 1000, given={1: (0.99, 1)}, rng=0)
    >>> bool(stressed[:, 0].mean() > 45)
    True
    """
    joint = as_joint(copula)
    n, generator = check_draws(n, joint.dim), check_rng(rng)
    laws, labels, places = as_margins(margins, joint._labels)
    given, band = split_total(given, labels)
    stress = as_stress(given, labels)

    def draw(count: int, rng: np.random.Generator, stress: Stress | None = None) -> Matrix:
        return draw_scenarios(joint, laws, places, count, rng, stress or {}, n >= MANY and not band)

    if band is None:
        scenarios = draw(n, generator, stress)
    else:
        scenarios = within_total(draw, np.ones(joint.dim), band, n, generator, stress)
    for j, law in enumerate(laws):
        if j in stress:
            warn_of_blunt_stress(law, labels.name(j), *stress[j])
        _warn_of_no_mean(law, labels.name(j), *stress.get(j, band or (0.0, 1.0)))
    return labels.rows(scenarios.T)


def draw_scenarios(
    joint: JointCopula,
    laws: Sequence[Margin],
    places: list[int],
    n: int,
    rng: np.random.Generator,
    stress: Stress,
    are_many: bool,
    keeps_hedges: bool = False,
) -> Matrix:
    """d x n amounts. `places` holds each law's column in the copula.

    A column that is stressed alone can be stratified, but its hedge would not follow.
    """
    draws = draw_levels(joint, places, n, rng, stress)

    def fill(j: int) -> None:
        if not stress or (stress.keys() == {j} and not keeps_hedges):
            shapes = laws[j]._shapes if are_many else (0.0, 0.0)
            stratify(draws[j], laws[j]._quantiles, stress.get(j, (0.0, 1.0)), shapes)
        else:
            transform(draws[j], laws[j]._quantiles)

    ours = [j for j, law in enumerate(laws) if not isinstance(law, QuantileFunction)]
    thread_map(fill, ours, n * len(ours))
    for j in sorted(set(range(len(laws))) - set(ours)):
        fill(j)
    return draws


def _warn_of_no_mean(law: Margin, name: str, low: float, high: float) -> None:
    lower, upper = law._shapes[0] * (low == 0), law._shapes[1] * (high == 1)
    if max(lower, upper) >= 1:
        side, held = ("an upper", "") if upper >= 1 else ("a lower", " of a short position in it")
        doubt(
            f"The margin of $name has {side} tail of shape {max(lower, upper):.3g}. From 1 up "
            f"there is no finite mean, so an expected shortfall{held} does not exist: the "
            "simulated one grows with $option. Use the VaR, or cap the losses.",
            name=name,
            option="n",
        )


def reorder(
    scenarios: Any, copula: JointCopula | Copula, *, rng: int | np.random.Generator | None = None
) -> Any:
    """Give scenarios a copula's dependence, by moving values within columns, or rows within tables.

    It joins risks that were simulated apart. Each column keeps its values exactly, and takes the
    order of the copula's draws. The order of the rows that come in changes nothing.

    A dict of tables is a node of an aggregation tree. The copula then joins the tables' totals,
    and whole rows move, so the dependence within each table stays. The result can be a table of the
    next node, and `capital` gives every risk's contribution.

    Parameters
    ----------
    scenarios : table, or dict of tables
        One row for each scenario and one column for each risk, with no value missing. Labels that
        the copula also has pair by label, in any order. In a dict of tables, plain columns may
        stand beside them, and all need the same number of rows. Each table is read as by
        `capital`, which leaves out totals and identifiers.
    copula : JointCopula, Copula or vine
        As in `simulate`. For a dict, it has one variable for each entry.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. Without one, each call draws afresh.

    Returns
    -------
    ndarray, dict, data frame or LossTable
        Like `scenarios`, with its labels and dtypes, and rows numbered afresh. A list of rows
        gives an array. A dict of data frames gives one of all their risks; if it holds no frame, or
        a `LossTable`, the result is a `LossTable`. A label that two tables share becomes
        "life.lapse", and the columns of an array "life.1", "life.2" and so on.

    References
    ----------
    * R. L. Iman and W. J. Conover, "A distribution-free approach to inducing rank correlation
      among input variables".

    Examples
    --------
    >>> together = gridcop.CheckMin([[1]])
    >>> sorted(gridcop.reorder([[1, 30], [2, 10], [3, 20]], together, rng=0).tolist())
    [[1, 10], [2, 20], [3, 30]]
    >>> life = {"death": [9.5, 0.5, 2.0], "lapse": [0.0, 4.0, 5.0]}
    >>> tree = gridcop.reorder({"life": life, "market": [10, 30, 20]}, together, rng=0)
    >>> tree.labels, sorted(tree.losses.tolist())
    (('death', 'lapse', 'market'), [[0.5, 4.0, 10.0], [2.0, 5.0, 20.0], [9.5, 0.0, 30.0]])
    """
    joint, generator = as_joint(copula), check_rng(rng)
    if is_tree(scenarios):
        return _reorder_tables(scenarios, joint, generator)
    table = as_table(scenarios)
    labels = Labels.of(scenarios, table.labels, len(table.columns))
    places = joint._labels.positions_of(labels, "the copula", "scenarios")
    for column in table.columns:
        if column.missing is not None:
            refuse_gap(column.name, int(column.missing.argmax()))
    n = check_draws(len(table.columns[0].values), joint.dim)
    draws = draw_levels(joint, places, n, generator, {})
    rows = draws.view(np.int64)  # each column's draws give way to the rows that it takes

    def fill(j: int) -> None:
        rows[j, order_of(draws[j])] = rank(table.columns[j].values).order

    thread_map(fill, range(joint.dim if n else 0), n * joint.dim)
    return rearranged(scenarios, rows)


def _reorder_tables(tree: Mapping[Any, Any], joint: JointCopula, rng: np.random.Generator) -> Any:
    if len(tree) != joint.dim:
        raise LengthMismatchError(
            f"The copula has {joint.dim:,} variables, but needs one for each table or column in "
            f"$option, of which there are {len(tree):,}. It joins their totals, not their risks.",
            option="scenarios",
        )
    places = joint._labels.positions_of(Labels(len(tree), tuple(tree)), "the copula", "scenarios")
    branches = read_branches(tree)
    shapes = [table.losses.shape for table in branches.values()]
    n = check_draws(shapes[0][0], sum(width for _, width in shapes))
    joined = joined_by_totals(branches, draw_levels(joint, places, n, rng, {}), rng)
    if not joined.library or any(isinstance(entry, LossTable) for entry in tree.values()):
        return joined
    return Labels(joined.losses.shape[1], joined.labels, joined.library).rows(joined.losses)


def draw_levels(
    joint: JointCopula, places: list[int], n: int, rng: np.random.Generator, stress: Stress
) -> Matrix:
    """d x n draws, of which the j-th comes from the copula's column `places[j]`."""
    order = slice(None) if places == sorted(places) else np.array(places)

    def draw(tries: int, generator: np.random.Generator, box: Box | None = None) -> Matrix:
        return joint._draw(tries, generator, box)[order]

    if not stress:
        return draw_in_blocks(draw, joint.dim, n, rng)
    columns, levels = zip(*sorted((places[j], pair) for j, pair in stress.items()), strict=True)
    low, high = np.array(levels).T.copy()
    box = Box(np.array(columns, np.int64), low, high)
    known = joint._chance(box) if isinstance(joint, WrappedPair) else None
    return draw_stressed(draw, box, known, joint.dim, n, rng)
