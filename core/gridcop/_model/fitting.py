"""From a table of losses to a risk model: margins, a copula, and a check on the data's totals."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from gridcop._copulas.families import JOINT_FAMILIES
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.joint_fit import fit_copula
from gridcop._copulas.rank_table import as_rank_table
from gridcop._copulas.recommended import Recommended
from gridcop._copulas.wrapped import as_joint, is_vine
from gridcop._data.containers import is_dask
from gridcop._data.labels import Labels
from gridcop._data.options import check_choice
from gridcop._model.intervals import row_intervals
from gridcop._model.layers import Layer, find_layers, gross_weights
from gridcop._model.sampler import HISTORICAL, USER_COPULA, ModelFit, Sampler, row_totals
from gridcop._model.trends import refuse_trend
from gridcop._model.volatility import check_decay
from gridcop._risk.loss_table import checked_losses, weighted_table
from gridcop._risk.margins import MARGINS, FittedMargin, Margin, as_margin, fit_margins
from gridcop._risk.pareto_fit import ties_at_cap
from gridcop._risk.scenarios import draw_scenarios
from gridcop.errors import OptionError, OutOfRangeError, TooFewPairsError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_JOINT_COLUMNS, MAX_JOINT_ROWS
from gridcop.records import LossTable

FEWEST_ROWS = 10
FAMILY_TITLES = {name: cls._TITLE for name, cls in JOINT_FAMILIES.items()}  # for the front ends

_CHECKED_SHARE = 0.1  # the largest totals, on which the copula is checked
_CHECK_SCENARIOS = 20_000
_FEWEST_CHECKED = 15  # rows; a short table is checked on more than its worst tenth
_SIGNIFICANCE = 0.001  # a smaller p-value refutes the model
_ALWAYS_ALLOWED_SHAPE = 0.8  # of the total's tail, however light those of its risks
_CLOSE_HEDGE = -0.5  # the correlation of a risk with the rest, below which they hedge it
_LEAST_SHARE = 0.05  # of the scenarios; a part with less is left out


def fit_sampler(
    data: Any, weights: Any, family: Any, margins: Any, volatility: Any, **options: Any
) -> Sampler:
    """Check the arguments of `gridcop.fit_model`, and fit."""
    entries = margins if isinstance(margins, Mapping) else {}
    kind = "auto" if isinstance(margins, Mapping) else check_choice("margins", margins, MARGINS)
    if isinstance(family, str):
        check_choice("family", family, (*JOINT_FAMILIES, HISTORICAL))
    is_historical = isinstance(family, str) and family == HISTORICAL
    most_risks = None if is_historical else MAX_JOINT_COLUMNS
    table, weights = weighted_table(data, weights, most_risks, **options)
    losses, labels = checked_losses(table, "table")
    table = replace(table, losses=losses, labels=labels.names, library=labels.library)
    decay = check_decay(volatility, table, not is_historical)
    if is_historical and (entries or kind not in ("auto", "empirical")):
        text = "$setting takes the rows as they are, so it has no use for $option."
        raise OptionError(text, setting=("family", family), option="margins")
    if not is_historical:
        _check_size(losses)
    user_margins = {
        (j := labels.position(key, "margins")): as_margin(entry, labels.name(j))
        for key, entry in entries.items()
    }
    fit = ModelFit(family, "empirical" if is_historical else kind, user_margins, decay)
    if not isinstance(family, str):
        as_joint(family)._labels.positions_of(labels, "the copula", "table")
        copula = deepcopy(family) if is_vine(family) else family  # a vine is mutable
        fit = fit._replace(family=USER_COPULA, copula=copula)

    unfitted = Sampler(table, weights, fit)
    if kind != "uniform":
        refuse_trend(unfitted)
    fit = _with_layers(fit, unfitted.fitted_table, weights)
    if user_margins:
        _check_unhedged(user_margins, losses * gross_weights(weights, fit.layers), labels)
    return Sampler(table, weights, _with_margins_and_copula(fit, unfitted.fitted_table, weights))


def refitted(sampler: Sampler, table: LossTable, **changes: Any) -> Sampler:
    """The same choices, but for `changes`, on a table that has been through any filter."""
    old, weights = sampler.fit._replace(**changes), sampler.weights
    copula = old.copula if old.family == USER_COPULA else None
    fit = ModelFit(old.family, old.margin_kind, old.user_margins, copula=copula)
    fit = _with_margins_and_copula(_with_layers(fit, table, weights), table, weights)
    return Sampler(table, weights, fit)


def _with_layers(fit: ModelFit, table: LossTable, weights: Vector) -> ModelFit:
    if fit.margin_kind == "uniform" or not _needs_copula(fit, table):
        return fit
    losses = checked_losses(table, "table").values
    return fit._replace(layers=find_layers(losses, weights, fit.user_margins))


def _with_margins_and_copula(fit: ModelFit, table: LossTable, weights: Vector) -> ModelFit:
    if fit.family == HISTORICAL:
        return fit._replace(copula_share=0.0)
    (losses, labels), kind = checked_losses(table, "table"), fit.margin_kind
    laws = fit_margins(checked_losses(table, "table", with_gaps=True).values, kind)
    fit = fit._replace(fitted_margins=laws)
    if not _needs_copula(fit, table):
        return fit
    if fit.family != "auto":
        return fit._replace(copula=_named_copula(table, fit.family, fit.layers))
    fit = fit._replace(copula=_recommended_copula(losses, labels, weights < 0))
    if kind == "uniform":
        return fit
    of_whole_rows = laws if table.with_gaps is None else fit_margins(losses, kind)
    return _checked_on_totals(fit, of_whole_rows, losses, gross_weights(weights, fit.layers))


def _needs_copula(fit: ModelFit, table: LossTable) -> bool:
    if fit.family in (HISTORICAL, USER_COPULA):
        return False
    return bool(np.count_nonzero(np.ptp(table.losses, axis=0)) > 1)


def _check_size(losses: Any) -> None:
    advice = {"setting": ("family", HISTORICAL)}
    if is_dask(losses) or len(losses) > MAX_JOINT_ROWS:
        text = f"A model is fitted to at most {MAX_JOINT_ROWS:,} rows, in memory. So many need "
        raise OutOfRangeError(f"{text}none: pass $setting.", **advice)
    if len(losses) < FEWEST_ROWS:
        raise TooFewPairsError(
            f"A model needs at least {FEWEST_ROWS} complete rows, but the table has "
            f"{len(losses)}. Use shorter periods, or pass $setting for the rows as they are.",
            **advice,
        )


def _check_unhedged(user_margins: Mapping[int, Margin], positions: Matrix, labels: Labels) -> None:
    """Refuse a new margin for a closely hedged risk: its hedge would keep the old amounts."""
    rest = np.delete(positions, [*user_margins], axis=1).sum(axis=1)
    for j in user_margins if np.ptp(rest) else ():
        if np.ptp(positions[:, j]) and np.corrcoef(positions[:, j], rest)[0, 1] < _CLOSE_HEDGE:
            raise OptionError(
                "$name is closely hedged by other risks, which would not follow its new margin. "
                "Give them margins in $option too, or net them off in one column.",
                name=labels.name(j),
                option="margins",
            )


def _named_copula(table: LossTable, family: str, layers: Sequence[Layer]) -> JointCopula | None:
    """Recoveries follow from the gross losses, so they are set to zero, which the fit ignores."""
    if not layers:
        return fit_copula(table, family)
    gross = table.losses * gross_weights(np.ones(table.losses.shape[1]), layers)
    ranks = as_rank_table(replace(table, losses=gross), "raise")
    cls: Any = JOINT_FAMILIES[family]
    return cls._fit(ranks)._labelled(ranks.labels) if ranks.varying.sum() > 1 else None


def _recommended_copula(losses: Matrix, labels: Labels, short: Any) -> JointCopula:
    """Fitted with short positions negated, so that they get the draws of a negative column."""
    copula = fit_copula(LossTable(np.where(short, -losses, losses), labels.names))
    assert isinstance(copula, Recommended)
    return (copula._reflected(short) if short.any() else copula)._labelled(labels)


def _checked_on_totals(
    fit: ModelFit, laws: list[FittedMargin], losses: Matrix, weights: Vector
) -> ModelFit:
    """Compare the 90 % ES of the copula's totals with the table's, as a z-score.

    The copula keeps exp(-z^2 / 2) of the scenarios, and the table's own rows get the rest.
    """
    rng, columns = np.random.default_rng(0), list(range(len(laws)))
    drawn = draw_scenarios(
        fit.copula, laws, columns, _CHECK_SCENARIOS, rng, {}, uses_tail_means=True
    )
    totals, drawn = np.sort(row_totals(losses, weights)), np.sort(weights @ drawn)
    worst = min(max(_CHECKED_SHARE, _FEWEST_CHECKED / len(totals)), 2 / 3)
    (seen, error), (modelled, _) = (_shortfall(x, worst) for x in (totals, drawn))
    error *= math.sqrt(1 + len(totals) / _CHECK_SCENARIOS)
    # Totals that stop at a retention show that risks which have tails offset each other exactly.
    is_retained = any(law._has_tail for law in laws) and ties_at_cap(totals)
    is_refuted = not error or is_retained or _misses_the_extremes(totals, drawn)
    z_score = math.inf if is_refuted else (modelled - seen) / error
    share = round(math.exp(-(min(abs(z_score), 10) ** 2) / 2), 2)
    share = share if _LEAST_SHARE <= share <= 1 - _LEAST_SHARE else round(share)
    total = FittedMargin._fitted(totals, fit.margin_kind, is_total=True)
    heaviest = max(_ALWAYS_ALLOWED_SHAPE, *(shape for law in laws for shape in law._tail_shapes))
    if total.upper and total.upper.shape > heaviest:  # no sum has a heavier tail than its terms
        start, _, scale = total.upper._parameters()
        total = FittedMargin._from_fit(totals, [(start, heaviest, scale), None])
    return fit._replace(copula_share=float(share), z_score=z_score, total_law=total)


def _misses_the_extremes(totals: Vector, drawn: Vector) -> bool:
    """Whether the table's largest totals, ascending, rule out the model's.

    The model may exceed them too often, as when it weakens a hedge. Or one risk's tail may take it
    far beyond every tail that the totals allow, which decides the figure of a long horizon.
    """
    from scipy.special import pdtr

    n, noise = len(totals), 1e-9 * np.abs(totals).max()
    top = totals[-1 - n // 50] + noise
    if pdtr(np.count_nonzero(totals > top), n * np.mean(drawn > top)) < _SIGNIFICANCE:
        return True
    share = max(1 / n, _FEWEST_CHECKED / len(drawn))
    allowed = row_intervals(totals, 1 - share)
    return bool(allowed and _shortfall(drawn, share)[0] > allowed[1].high + noise)


def _shortfall(ascending: Vector, worst: float) -> tuple[float, float]:
    """The ES of the `worst` share of these totals, and its standard error."""
    var = ascending[math.ceil((1 - worst) * len(ascending)) - 1]
    excesses = np.maximum(ascending - var, 0) / worst
    size = excesses.max() or 1.0  # so that no square overflows
    error = size * (excesses / size).std() / len(excesses) ** 0.5
    return float(var + excesses.mean()), float(error)
