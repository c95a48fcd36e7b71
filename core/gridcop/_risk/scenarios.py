"""Scenarios with given margins and a copula's dependence."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridcop._engine.ranking import rank
from gridcop._inputs.labels import Labels
from gridcop._inputs.losses import refuse_gap
from gridcop._inputs.options import check_rng
from gridcop._inputs.tables import as_table
from gridcop._risk.heavy_tails import warn_of_heavy_tail
from gridcop._risk.margins import as_margins
from gridcop._risk.quantile_function import QuantileFunction
from gridcop._risk.rearranging import rearranged
from gridcop._risk.strata import order_of, stratify, transform
from gridcop._risk.stress import Stress, as_stress, draw_stressed, warn_of_blunt_stress
from gridcop._runtime.threads import thread_map
from gridcop.copulas.base import Copula
from gridcop.copulas.joint.base import JointCopula, check_draws
from gridcop.copulas.joint.bivariate import WrappedPair, as_joint
from gridcop.copulas.joint.drawing import Box, draw_in_blocks
from gridcop.kernels.compiling import Matrix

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

    Each column holds its margin's quantiles at the levels (k + 1/2) / n, in the order of the
    copula's draws. So only the dependence is left to chance.

    Parameters
    ----------
    copula : JointCopula or Copula
        From `fit_copula` or `joint_copula`, or any bivariate copula.
    margins : table, LossTable, list or dict
        A table of data, which is read as by `loss_table`. Or one entry for each column: data of
        any length, an object with a ``ppf`` method such as a `ParetoTail` or a scipy distribution,
        or a quantile function. Data gives its empirical law, from all of that column's values that
        are not missing. Labels that the copula also has pair by label, in any order.
    n : int
        The number of scenarios.
    given : dict, optional
        A stress test, as ``{column: (low, high)}``: only scenarios in which these columns lie
        between these quantile levels. A column is a label, or a position in the result. A column
        that is stressed alone is stratified, and no other is. A stress that needs more than
        ``gridcop.limits.MAX_STRESS_TRIES`` draws is refused, where n counts as at least 1,000 for
        each stressed column.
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
        If a margin has no finite mean, or a tail too heavy for n scenarios; or if a stress is
        finer than its data, or cuts through a tied value.

    References
    ----------
    * N. Packham and W. Schmidt, "Latin hypercube sampling with dependence and applications in
      finance".

    Examples
    --------
    >>> margins = [[0, 0, 0, 50], lambda p: 8 * p]
    >>> scenarios = gridcop.simulate(gridcop.Gumbel(2), margins, 4, rng=0)
    >>> np.sort(scenarios, axis=0).T.tolist()
    [[0.0, 0.0, 0.0, 50.0], [1.0, 3.0, 5.0, 7.0]]
    >>> stressed = gridcop.simulate(gridcop.Gumbel(2), margins, 1000, given={1: (0.99, 1)}, rng=0)
    >>> bool(stressed[:, 0].mean() > 45)
    True
    """
    joint = as_joint(copula)
    n, generator = check_draws(n, joint.dim), check_rng(rng)
    laws, labels, places = as_margins(margins, joint._labels)
    stress = as_stress(given, labels)
    levels = [stress.get(j, (0.0, 1.0)) for j in range(joint.dim)]
    stratified = [stress.keys() <= {j} for j in range(joint.dim)]
    draws = _draws(joint, places, n, generator, stress)

    def fill(j: int) -> None:
        if stratified[j]:
            stratify(draws[j], laws[j]._quantiles, *levels[j])
        else:
            transform(draws[j], laws[j]._quantiles)

    ours = [j for j, law in enumerate(laws) if not isinstance(law, QuantileFunction)]
    thread_map(fill, ours, n * len(ours))
    for j, law in enumerate(laws):
        if isinstance(law, QuantileFunction):
            fill(j)
        if j in stress:
            warn_of_blunt_stress(law, labels.name(j), *levels[j])
        warn_of_heavy_tail(law, labels.name(j), *levels[j], n if stratified[j] else None)
    return labels.rows(draws.T)


def reorder(
    scenarios: Any, copula: JointCopula | Copula, *, rng: int | np.random.Generator | None = None
) -> Any:
    """Give scenarios a copula's dependence, by moving values within their columns.

    It joins risks that were simulated apart. Each column keeps its values exactly, and takes the
    order of the copula's draws. The order of the rows that come in changes nothing.

    Parameters
    ----------
    scenarios : array_like, dict or data frame
        One row for each scenario and one column for each risk, with no value missing. Labels that
        the copula also has pair by label, in any order.
    copula : JointCopula or Copula
        From `fit_copula` or `joint_copula`, or any bivariate copula.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. Without one, each call draws afresh.

    Returns
    -------
    ndarray, dict or data frame
        Like `scenarios`, with its labels and dtypes, and rows numbered afresh. A list of rows
        gives an array.

    References
    ----------
    * R. L. Iman and W. J. Conover, "A distribution-free approach to inducing rank correlation
      among input variables".

    Examples
    --------
    >>> together = gridcop.CheckMin([[1]])
    >>> sorted(gridcop.reorder([[1, 30], [2, 10], [3, 20]], together, rng=0).tolist())
    [[1, 10], [2, 20], [3, 30]]
    """
    joint, generator = as_joint(copula), check_rng(rng)
    table = as_table(scenarios)
    labels = Labels.of(scenarios, table.labels, len(table.columns))
    places = joint._labels.positions_of(labels, "the copula", "scenarios")
    for column in table.columns:
        if column.missing is not None:
            refuse_gap(column.name, int(column.missing.argmax()))
    n = check_draws(len(table.columns[0].values), joint.dim)
    draws = _draws(joint, places, n, generator, {})
    rows = draws.view(np.int64)  # each column's draws give way to the rows that it takes

    def fill(j: int) -> None:
        rows[j, order_of(draws[j])] = rank(table.columns[j].values).order

    thread_map(fill, range(joint.dim if n else 0), n * joint.dim)
    return rearranged(scenarios, rows)


def _draws(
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
