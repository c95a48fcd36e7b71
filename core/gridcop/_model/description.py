"""A risk model in words that can go before a committee."""

import math
import textwrap
from typing import Any

import numpy as np

from gridcop._copulas.explanation import describe_part
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.reflection import Reflected
from gridcop._copulas.wrapped import is_vine
from gridcop._model.horizons import Horizon
from gridcop._model.layers import Layer
from gridcop._model.sampler import HISTORICAL, USER_COPULA, Conditions, ModelFit, Sampler
from gridcop._printing import MOST_RISKS, WIDTH, aligned, brief_amount
from gridcop._risk.margins import FittedMargin
from gridcop._risk.pareto import ParetoTail
from gridcop._wording import escaped
from gridcop.records import Capital

_MARGIN_PHRASES = {
    "auto": "follows its own data, with a tail for losses beyond those seen.",
    "pareto": "follows its own data, with the likeliest Pareto tail for losses beyond those seen.",
    "empirical": "follows its own data, and never exceeds its largest loss seen.",
    "uniform": "is given as its quantile level, from 0 to 1.",
}


def printout(sampler: Sampler, conditions: Conditions, found: Capital) -> tuple[str, str, str]:
    """What a `Capital` prints as its heading, below its totals, and below its risks."""
    fit, covered = sampler.fit, period(sampler.table.period, conditions.horizon)
    parts = [textwrap.fill(summary(sampler), WIDTH)]
    if rows := tail_rows(fit, sampler.labels.titles()):
        key = "A shape near 0 is a light tail; from 0.5 it is very heavy."
        parts.insert(0, "\n".join([*aligned(rows), *[key] * any(row[2] for row in rows[1:])]))
    return (
        f"{found._title()}, for {covered}; losses are positive",
        "\n".join(textwrap.fill(note, WIDTH) for note in notes(sampler, conditions, found)),
        "\n\n".join(parts),
    )


def summary(sampler: Sampler) -> str:
    """The model in a few plain sentences."""
    fit, titles, lines = sampler.fit, sampler.labels.titles(), []
    if (decay := fit.volatility) is not None:
        lines.append(f"Past rows are scaled to the next period's volatility (decay {decay}).")
    lines += _scenario_sentences(fit, len(titles))
    lines += [escaped(_layer_sentence(layer, titles)) for layer in fit.layers[:MOST_RISKS]]
    return " ".join(lines)


def details(fit: ModelFit) -> str:
    """The statistics behind the check on the totals, and behind the choice of copula."""
    parts = [] if fit.copula is None else [repr(fit.copula)]
    if fit.z_score is not None:
        check = "The table's very largest totals tie, or are far below those of the copula."
        if math.isfinite(fit.z_score):
            check = "Under the copula below, the mean of the largest totals misses the table's by "
            check += f"{fit.z_score:+.1f} standard errors."
        share = f"So the copula draws {100 * fit.copula_share:.0f} % of the scenarios."
        parts.insert(0, textwrap.fill(f"{check} {share}", WIDTH))
    return "\n\n".join(parts) or "No copula was fitted."


def notes(sampler: Sampler, conditions: Conditions, found: Capital) -> list[str]:
    """What a reader must know of these figures: their stress, horizon and intervals."""
    titles = sampler.labels.titles()
    stressed = [(titles[j], levels) for j, levels in conditions.stress.items()]
    if conditions.total_levels:
        stressed.append(("the total", conditions.total_levels))
    lines = [
        f"Stress: {name} between its quantiles {low:.12g} and {high:.12g}."
        for name, (low, high) in stressed
    ]
    times, horizon = sampler.table.times, conditions.horizon
    if horizon.law:
        lines.append(
            "The number of rows in a period varies, with a standard deviation of "
            f"{brief_amount(horizon.counts.std())}."
        )
    if sampler.fit.volatility is not None and times is not None:
        lines.append(f"The volatility is that after {times.max().astype('datetime64[D]')}.")
    if found.less_mean and conditions.is_stressed:
        lines.append("The mean is that without the stress.")
    if math.isinf(found.es):
        lines.append(
            "A tail has no finite mean, so there is no ES. Use the VaR, or cap the losses."
        )
    if found.es_interval is None:
        why = why_no_interval(sampler.fit, conditions) or "the table has too few large totals"
        return [*lines, f"There is no interval, since {why}."]
    rows = len(sampler.rows) if sampler.needs_scenarios(conditions) else found.n
    return [*lines, f"The intervals allow for having only {rows:,} rows, taken as independent."]


def why_no_interval(fit: ModelFit, conditions: Conditions) -> str | None:
    if conditions.is_stressed:
        return "the table holds too little of a stress to judge it"
    if fit.user_margins or fit.margin_kind == "uniform" or fit.family == USER_COPULA:
        return "the table cannot judge a margin or a copula that was not fitted to it"
    return None


def period(row: str | None, horizon: Horizon) -> str:
    """What a horizon covers, such as "one year (52 weeks)". `row` is a `LossTable.period`."""
    if horizon.is_one_row:
        return f"one {row}" if row else "the period of one row"
    noun, *rest = (row or "row").split(" ", 1)
    count = f"{horizon.mean:,.0f}" if horizon.mean >= 100 else f"{horizon.mean:.3g}"
    rows = " ".join([count, f"{noun}s", *rest, *["on average"] * bool(horizon.law)])
    return f"one year ({rows})" if horizon.is_year else rows


def margins_with_tails(fit: ModelFit, titles: list[str], every: bool) -> list[tuple[str, Any]]:
    """The margins that were fitted with tails: those that the scenarios follow, or `every` one."""
    if fit.family == HISTORICAL or fit.margin_kind not in ("auto", "pareto"):
        return []
    given = {**fit.user_margins, **{layer.column: layer for layer in fit.layers}}
    laws = [given.get(j, law) for j, law in enumerate(fit.fitted_margins)]
    named = [*zip(titles, laws, strict=True)][:MOST_RISKS] if fit.copula_share or every else []
    total = "the gross total" if fit.layers else "the total"
    return [*named, (total, fit.total_law)] if fit.copula_share < 1 else named


def tail_rows(fit: ModelFit, titles: list[str], every: bool = False) -> list[list[str]]:
    """A table of the thresholds and shapes of `margins_with_tails`, headings first."""
    named = margins_with_tails(fit, titles, every)
    two_sided = any(getattr(law, "lower", None) for _, law in named)
    rows = [["risk", "upper tail from", "shape", *["lower tail from", "shape"] * two_sided]]
    for name, law in named:
        if isinstance(law, FittedMargin):
            cells = [*_tail_cells(law.upper, 1), *_tail_cells(law.lower, -1)]
        elif isinstance(law, Layer):
            cells = ["a layer", "", "", ""]
        else:
            upper = _tail_cells(law, 1) if isinstance(law, ParetoTail) else ["as given", ""]
            cells = [*upper, "", ""]
        rows.append([name, *cells][: len(rows[0])])
    return rows if named else []


def _tail_cells(tail: ParetoTail | None, sign: int) -> list[str]:
    if tail is None:
        return ["no tail", ""]
    return [brief_amount(sign * tail.threshold + 0.0), f"{tail.shape:.2f}"]


def _scenario_sentences(fit: ModelFit, dim: int) -> list[str]:
    if fit.family == HISTORICAL:
        return ["There is no model: the scenarios are made of the table's own rows."]
    which = "Every other risk" if fit.user_margins else "The risk" if dim == 1 else "Each risk"
    lines = ["Some risks have the margin that was given for them."] * bool(fit.user_margins)
    if not fit.copula_share:
        scaled = ", scaled up in the tail" if fit.total_law and fit.total_law.upper else ""
        return [
            *lines,
            "A model of each risk by itself would miss the totals in this table.",
            f"So the scenarios are the table's own rows{scaled}.",
        ]
    if len(fit.user_margins) < dim:
        has_tails = any(law._has_tail for law in fit.fitted_margins)
        kind = fit.margin_kind if has_tails or fit.margin_kind == "uniform" else "empirical"
        lines.append(f"{which} {_MARGIN_PHRASES[kind]}")
    if fit.copula is not None:
        lines.append(_dependence_sentence(fit))
    if fit.copula_share < 1:
        rest = f"{100 * (1 - fit.copula_share):.0f} %"
        lines.append(f"To match the table's totals, {rest} of the scenarios are its own rows.")
    elif fit.z_score is not None and not fit.user_margins:
        lines.append("The model's totals agree with the table's.")
    return lines


def _dependence_sentence(fit: ModelFit) -> str:
    copula = fit.copula
    if fit.family != "auto":
        name = "vine copula" if is_vine(copula) else f"copula {copula!r}"
        name = describe_part(copula) if isinstance(copula, JointCopula) else name
        return f"They are joined as asked, with no check against the data: the {name}."
    if copula._has_many_rows:
        return "With so many rows, the model follows the data's own ranks."
    parameters = copula.parameters
    parts = [*zip(parameters["parts"], parameters["weights"], strict=True)]
    families = [(part, weight) for part, weight in parts if part.family != "checkmin"]
    family_weight = sum(weight for _, weight in families)
    if not families:
        return "No standard copula fits this data, so the model follows the data's own ranks."
    standard = f"the {families[0][0]._TITLE} copula"
    standard = standard if families[0][1] > 2 / 3 * family_weight else "a blend of standard copulas"
    standard += "" if family_weight > 0.9 else ", mixed with the data's own ranks"
    is_reflected = any(isinstance(part, Reflected) for part, _ in parts if part.family != "frank")
    return (
        f"Their dependence follows {standard}{', with opposed risks turned round' * is_reflected}."
    )


def _layer_sentence(layer: Layer, titles: list[str]) -> str:
    sizes = np.abs(layer.slopes)
    risks = np.flatnonzero(sizes > 1e-6 * sizes.max())  # the others are rounding
    gross = titles[risks[0]] if len(risks) == 1 else f"the sum of {len(risks)} risks"
    shares, is_limited = sizes[risks], math.isfinite(layer.limit)
    if np.ptp(shares) < 0.01 * shares[0]:
        start, end = (brief_amount(max(layer.start + x, 0) / shares[0]) for x in (0, layer.limit))
        span = f"between {start} and {end}" if is_limited else f"above {start}"
        terms = f"{100 * shares[0]:.3g} % of {gross} {span}"
    else:
        terms = "a layer of several risks" + f", up to {brief_amount(layer.limit)}" * is_limited
    unlimited = ", without a limit, since no row shows one; the intervals allow for one"
    return f"The recovery in {titles[layer.column]} is {terms}{'' if is_limited else unlimited}."
