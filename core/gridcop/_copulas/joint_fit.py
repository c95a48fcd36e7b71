"""Fitting copulas to a table: one family, or the parametric ones side by side."""

import math
from typing import Any

import numpy as np

from gridcop._copulas.families import JOINT_FAMILIES, PARAMETRIC_FAMILIES
from gridcop._copulas.grid_families import JointGrid
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.observations import Observations
from gridcop._copulas.parameterless import Parameterless
from gridcop._copulas.parametric import JointParametric
from gridcop._copulas.rank_table import RankTable, as_rank_table
from gridcop._data.messages import joined, listed, warn, warn_doubtful, warn_of_constants
from gridcop._data.options import check_choice
from gridcop._runtime.progress import progress_bar
from gridcop.errors import (
    ConstantInputWarning,
    NoDensityError,
    OptionError,
    OutOfRangeError,
    TooFewPairsError,
)
from gridcop.records import CopulaComparison, FamilyFit, TailDependence


def fit_copula(
    table: Any, family: str = "auto", *, resolution: int | None = None, nan_policy: str = "raise"
) -> JointCopula:
    """Fit a copula to a table of risks. The default is the model to use for capital.

    "auto" compares seven parametric families with the data, above all in the joint tail, and mixes
    those that match. As far as none does, the weight goes to the data's own check-min copula. Ties
    do not bias it. Print it to read what it chose, and why.

    A fit is deterministic, and ignores the order of the rows. Under "auto", moving or negating a
    column only moves or mirrors it in the model.

    Parameters
    ----------
    table : array_like, data frame or LossTable
        One row for each observation and one column for each risk. Losses are positive. Totals and
        identifiers are refused: `loss_table` leaves them out.
    family : str, default "auto"
        The grid families "checkerboard", "checkmin" and "bernstein" spread each row over its ranks.
        "gaussian" and "t" take each pair's correlation from Kendall's tau, and df from the
        pseudo-likelihood. "clayton", "gumbel", "frank", "survival_clayton" and "survival_gumbel"
        maximise the pseudo-likelihood. Under heavy ties, a tied entry counts with its whole range
        of ranks. "independence" and "comonotone" have nothing to fit.
    resolution : int, optional
        A grid family's strips along each axis. For n rows the default is n ** (2/3) for
        "checkmin", or more if a column is mostly one value, and n for the other two; at most 5,000.
        "bernstein" at n is the empirical beta copula.
    nan_policy : {"raise", "omit"}, default "raise"
        Whether a missing value raises an error or drops its row.

    Returns
    -------
    JointCopula
        It keeps the table's labels. The `parameters` of "auto" are its "parts", their "weights"
        and the "explanation". It has a singular part, and so no density.

    See Also
    --------
    joint_copula : A copula from given parameters.
    compare_copulas : The parametric families side by side.
    simulate, capital : From the copula to VaR and expected shortfall.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas", for grids of two variables.

    Examples
    --------
    >>> table = gridcop.joint_copula("gumbel", 3, theta=2).sample(1000, rng=1)
    >>> model = gridcop.fit_copula(table)
    >>> model.parameters["parts"][0].family
    'gumbel'
    >>> round(gridcop.fit_copula(table, "gumbel").parameters["theta"], 1)
    2.0
    """
    cls = JOINT_FAMILIES[check_choice("family", family, JOINT_FAMILIES)]
    if resolution is not None and not issubclass(cls, JointGrid):
        text = "$setting takes no $option. Leave it out, or choose a grid family."
        raise OptionError(text, setting=("family", family), option="resolution")
    ranks = as_rank_table(table, nan_policy, to_fit=True)
    if not issubclass(cls, Parameterless):
        check_constants(ranks, needs_pair=issubclass(cls, JointParametric))
    options = {} if resolution is None else {"resolution": resolution}
    return cls._fit(ranks, **options)._labelled(ranks.labels)


def compare_copulas(table: Any, *, nan_policy: str = "raise") -> CopulaComparison:
    """Fit each parametric family, and set its tails beside the data's.

    The best likelihood need not mean the right tail, and capital depends on the tail. Both are
    taken at the default level of `tail_dependence`, not in the limit, and averaged over the pairs.
    Under heavy ties, the likelihood is that of each tie's whole range of ranks, pair by pair.

    Parameters
    ----------
    table : array_like or data frame
        One row for each observation, and one column for each variable. A column that is constant,
        or that repeats or reverses the ranks of an earlier one, is left out with a warning.
    nan_policy : {"raise", "omit"}, default "raise"
        Whether a missing value raises an error or drops its row.

    Returns
    -------
    CopulaComparison
        A tuple of one `FamilyFit` for each family, by rising AIC, that prints as a table. A family
        that cannot be fitted comes last, with NaN and the cause in its `note`.

    References
    ----------
    * C. Genest, K. Ghoudi and L.-P. Rivest, "A semiparametric estimation procedure of dependence
      parameters in multivariate families of distributions".

    Examples
    --------
    >>> table = gridcop.joint_copula("gumbel", 3, theta=2).sample(2000, rng=0)
    >>> best = gridcop.compare_copulas(table)[0]
    >>> best.family, round(best.parameters["theta"])
    ('gumbel', 2)
    """
    ranks = as_rank_table(table, nan_policy, to_fit=True)
    level, data = 1 / max(2, math.isqrt(ranks.rows)), _comparable_columns(ranks)
    if len(data.columns) < 2:
        note, unknown = "Fewer than two columns vary.", TailDependence(math.nan, math.nan)
        rows = [_unfitted(cls, unknown, note) for cls in PARAMETRIC_FAMILIES.values()]
        return CopulaComparison(rows, level)
    tails = _data_tails(data.ranks, level)
    with progress_bar(PARAMETRIC_FAMILIES.values(), desc="comparing", unit=" families") as families:
        rows = [_family_fit(cls, data, tails, level) for cls in families]
    return CopulaComparison(sorted(rows, key=lambda r: (math.isnan(r.aic), r.aic)), level)


def check_constants(ranks: RankTable, needs_pair: bool) -> None:
    """Warn of constant columns, or refuse them if the fit needs two that vary and has fewer."""
    names = [ranks.labels.name(j) for j in np.flatnonzero(~ranks.varying).tolist()]
    cause = f"$name {'is' if len(names) == 1 else 'are'} constant"
    if needs_pair and ranks.labels.size - len(names) < 2:
        text = f"{cause}, which leaves no two columns whose dependence could be fitted."
        raise TooFewPairsError(text, name=listed(names))
    if names:
        text = f"{cause}, so only the other columns have a part in the fit."
        warn(ConstantInputWarning(text, name=listed(names)))


def _comparable_columns(ranks: RankTable) -> Observations:
    """Without the columns that would leave some family with no likelihood to compare."""
    warn_of_constants([ranks.labels.name(j) for j in np.flatnonzero(~ranks.varying).tolist()])
    data = Observations(ranks)
    if len(data.columns) < 2:
        return data
    own = data.originals == np.arange(len(data.columns))
    if own.sum() == 1:  # nothing would be left, so each family says why it has no fit
        own[:] = True
    if not own.all():
        warn_doubtful(
            "The comparison leaves out $name, whose ranks repeat or reverse an earlier column's.",
            name=listed([data.names[j] for j in np.flatnonzero(~own)]),
        )
    kept = Observations(data.ranks.take(own), [data.names[j] for j in np.flatnonzero(own)])
    kept.correlation = data.correlation[np.ix_(own, own)]
    return kept


def _family_fit(
    cls: type[JointParametric], data: Observations, tails: TailDependence, level: float
) -> FamilyFit:
    try:
        copula, warnings = cls._estimate(data)
        copula = copula._labelled(data.ranks.labels)
        likelihood = copula._likelihood(data)
    except (OutOfRangeError, NoDensityError) as error:
        return _unfitted(cls, tails, error.args[0])
    aic, model = 2 * (copula._free_parameters - likelihood), copula._mean_tails(level)
    note = joined(" ", [warning.args[0] for warning in warnings]) if warnings else ""
    return FamilyFit(cls.family, copula.parameters, likelihood, aic, *model, *tails, note)


def _unfitted(cls: type[JointParametric], tails: TailDependence, note: str) -> FamilyFit:
    return FamilyFit(cls.family, {}, math.nan, math.nan, math.nan, math.nan, *tails, note)


def _data_tails(ranks: RankTable, level: float) -> TailDependence:
    """The mean of `tail_dependence` over all pairs, from each row's share in each column's tail."""
    d, n = ranks.below.shape
    means = []
    for outside in (ranks.below, n - ranks.up_to):
        shares = np.clip((level * n - outside) / (ranks.up_to - ranks.below), 0.0, 1.0)
        both = np.square(shares.sum(axis=0)) - np.square(shares).sum(axis=0)
        means.append(float(both.sum()) / (d * (d - 1) * level * n))
    return TailDependence(*means)
