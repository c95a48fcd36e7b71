"""`simulate`: a copula's draws, turned into amounts by stratified sampling of each margin."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.drawing import Box, draw_in_blocks
from gridcop._copulas.joint import JointCopula, check_draws
from gridcop._copulas.wrapped import WrappedPair, as_joint
from gridcop._data.messages import warn_doubtful
from gridcop._data.options import check_rng
from gridcop._docstrings import shared_paragraphs
from gridcop._ranks.buckets import index_type
from gridcop._risk.margins import Margin, QuantileFunction, as_margins, clip_levels
from gridcop._risk.stress import (
    Stress,
    as_stress,
    draw_stressed,
    draw_within_total,
    split_total,
    warn_of_unresolved_stress,
)
from gridcop._runtime import thresholds
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.margins import group_draws, sort_groups

__all__ = ["simulate"]

MANY_SCENARIOS = 10_000  # from so many on, the outermost of a heavy tail is its stratum's mean

_OUTER_STRATA = 64  # strata at each end, in which the level follows the draw
_DIGIT_SHIFT = 2.0**24  # a draw's digits beyond this are as good as independent of its rank
_CHUNK = 2**14  # draws that become amounts at a time, so that little memory is needed
_BUCKET_ROWS = 1000  # so that a bucket is sorted within the fastest cache
_MOST_BUCKETS = 4096


@shared_paragraphs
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
    $rng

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
    laws, labels, copula_columns = as_margins(margins, joint._labels)
    given, total_levels = split_total(given, labels)
    stress = as_stress(given, labels)
    uses_tail_means = n >= MANY_SCENARIOS and not total_levels

    def draw(count: int, rng: np.random.Generator, stress: Stress | None = None) -> Matrix:
        stress = stress or {}
        return draw_scenarios(joint, laws, copula_columns, count, rng, stress, uses_tail_means)

    if total_levels is None:
        scenarios = draw(n, generator, stress)
    else:
        scenarios = draw_within_total(draw, np.ones(joint.dim), total_levels, n, generator, stress)
    for j, law in enumerate(laws):
        if j in stress:
            warn_of_unresolved_stress(law, labels.name(j), *stress[j])
        _warn_of_no_mean(law, labels.name(j), *stress.get(j, total_levels or (0.0, 1.0)))
    return labels.rows(scenarios.T)


def draw_scenarios(
    joint: JointCopula,
    laws: Sequence[Margin],
    copula_columns: list[int],
    n: int,
    rng: np.random.Generator,
    stress: Stress,
    uses_tail_means: bool,
    keep_hedges: bool = False,
) -> Matrix:
    """d x n amounts. `copula_columns` holds each law's column in the copula.

    Under a stress, only a column that is stressed alone is stratified. `keep_hedges` forgoes even
    that, since a hedge of the column would not follow it. `uses_tail_means` gives the outermost
    stratum of a heavy tail its mean.
    """
    draws = draw_levels(joint, copula_columns, n, rng, stress)

    def fill(j: int) -> None:
        if not stress or (stress.keys() == {j} and not keep_hedges):
            shapes = laws[j]._tail_shapes if uses_tail_means else (0.0, 0.0)
            stratify(draws[j], laws[j]._quantiles, stress.get(j, (0.0, 1.0)), shapes)
        else:
            _to_quantiles(draws[j], laws[j]._quantiles)

    threaded = [j for j, law in enumerate(laws) if not isinstance(law, QuantileFunction)]
    thread_map(fill, threaded, n * len(threaded))
    for j in sorted(set(range(len(laws))) - set(threaded)):
        fill(j)
    return draws


def draw_levels(
    joint: JointCopula, copula_columns: list[int], n: int, rng: np.random.Generator, stress: Stress
) -> Matrix:
    """d x n draws, of which the j-th comes from the copula's column `copula_columns[j]`."""
    order = slice(None) if copula_columns == sorted(copula_columns) else np.array(copula_columns)

    def draw(tries: int, generator: np.random.Generator, box: Box | None = None) -> Matrix:
        return joint._draw(tries, generator, box)[order]

    if not stress:
        return draw_in_blocks(draw, joint.dim, n, rng)
    stressed = sorted((copula_columns[j], pair) for j, pair in stress.items())
    columns, levels = zip(*stressed, strict=True)
    low, high = np.array(levels).T.copy()
    box = Box(np.array(columns, np.int64), low, high)
    known = joint._chance(box) if isinstance(joint, WrappedPair) else None
    return draw_stressed(draw, box, known, joint.dim, n, rng)


def _warn_of_no_mean(law: Margin, name: str, low: float, high: float) -> None:
    lower, upper = law._tail_shapes[0] * (low == 0), law._tail_shapes[1] * (high == 1)
    if max(lower, upper) >= 1:
        side, held = ("an upper", "") if upper >= 1 else ("a lower", " of a short position in it")
        warn_doubtful(
            f"The margin of $name has {side} tail of shape {max(lower, upper):.3g}. From 1 up "
            f"there is no finite mean, so an expected shortfall{held} does not exist: the "
            "simulated one grows with $option. Use the VaR, or cap the losses.",
            name=name,
            option="n",
        )


# From draws to amounts, in place


def stratify(
    draws: Vector,
    quantiles: Callable[[Vector], Vector],
    ends: tuple[float, float] = (0.0, 1.0),
    shapes: tuple[float, float] = (0.0, 0.0),
) -> None:
    """Replace the k-th smallest draw by the quantile at a random level of the k-th stratum.

    That level comes from the draw, so columns that move as one still do. Near the ends it is the
    draw's own cdf as the k-th of n, which keeps the joint tail even where n is 1.

    One random draw would decide much of a heavy tail's shortfall. So where `shapes` has one for the
    lower or the upper tail, the outermost level is the one that gives its stratum's mean.
    """
    from scipy.special import betainc

    (low, high), n = ends, len(draws)
    order = argsort_draws(draws, low, high)
    for start in range(0, n, _CHUNK):
        rows = order[start : start + _CHUNK]
        k, own = np.arange(float(start), start + len(rows)), draws.take(rows, mode="clip")
        own = own if ends == (0, 1) else (own - low) / (high - low)
        places = own * _DIGIT_SHIFT
        places -= np.floor(places)
        if start < _OUTER_STRATA or start + len(rows) > n - _OUTER_STRATA:
            outer = np.flatnonzero((k < _OUTER_STRATA) | (k >= n - _OUTER_STRATA))
            places[outer] = betainc(k[outer] + 1, n - k[outer], own[outer].clip(0, 1))
            if low == 0 and 0 < shapes[0] < 1:
                places[k == 0] = share_beyond_mean(shapes[0])
            if high == 1 and 0 < shapes[1] < 1:
                places[k == n - 1] = 1 - share_beyond_mean(shapes[1])
        # Keep off the stratum's edges, where an empirical quantile may jump to the next value.
        k += places.clip(1e-7, 1 - 1e-7, out=places)
        k /= n
        levels = k if ends == (0, 1) else low + (high - low) * k
        draws[rows] = quantiles(clip_levels(levels, out=levels))


def share_beyond_mean(shape: float) -> float:
    """The share of a generalised Pareto law that lies beyond its mean."""
    return float(np.exp(np.log1p(-shape) / shape))


def _to_quantiles(draws: Vector, quantiles: Callable[[Vector], Vector]) -> None:
    """Replace each draw by the quantile at its own level."""
    for start in range(0, len(draws), _CHUNK):
        chunk = draws[start : start + _CHUNK]
        chunk[:] = quantiles(clip_levels(chunk))


def argsort_draws(draws: Vector, low: float = 0.0, high: float = 1.0) -> Index:
    """A stable argsort. For many draws near uniform it takes linear time and no other memory."""
    n = len(draws)
    if n < thresholds.WORTH_LOADING:
        return _argsort_few(draws)
    order = np.empty(n, index_type(n))
    ends = np.zeros(min(n // _BUCKET_ROWS + 1, _MOST_BUCKETS), np.int64)
    group_draws(draws, low, high, ends, order)
    sort_groups(draws, ends, order, int(np.diff(ends, prepend=0).max()))
    return order


def _argsort_few(draws: Vector) -> Index:
    """Without a kernel: sort draws whose last bits hold their rows, then correct near ties."""
    last_bits = 2 ** len(draws).bit_length() - 1
    keys = (draws + 0.0).view(np.int64)  # -0.0 ties with 0.0
    keys &= ~last_bits
    keys |= np.arange(len(draws))
    keys.sort()
    keys &= last_bits
    return keys.take(draws.take(keys).argsort(kind="stable"))
