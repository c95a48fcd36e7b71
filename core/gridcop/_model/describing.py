"""A risk model in words that can go before a committee."""

import math
import textwrap
from typing import Any

import numpy as np

from gridcop._model.horizons import Horizon
from gridcop._model.layers import Layer
from gridcop._model.sampler import HISTORICAL, Makeup, Question, Sampler
from gridcop._printing import MOST_RISKS, WIDTH, aligned, brief_amount
from gridcop._risk.fitted_margin import FittedMargin
from gridcop._risk.pareto import ParetoTail
from gridcop._wording import escaped
from gridcop.copulas.joint.auto.explaining import describe_part
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.turned import Turned
from gridcop.copulas.joint.vine import is_vine
from gridcop.records import Capital

_MARGINS = {
    "auto": "follows its own data, with a tail for losses beyond those seen.",
    "pareto": "follows its own data, with the likeliest Pareto tail for losses beyond those seen.",
    "empirical": "follows its own data, and never exceeds its largest loss seen.",
    "uniform": "is given as its quantile level, from 0 to 1.",
}


def sentences(sampler: Sampler) -> list[str]:
    makeup, titles = sampler.makeup, sampler.labels.titles()
    filtered = f"Past rows are scaled to the next period's volatility (decay {makeup.volatility})."
    said = [filtered] * (makeup.volatility is not None) + _of_rows(makeup, len(titles))
    return said + [escaped(_of_layer(layer, titles)) for layer in makeup.layers[:MOST_RISKS]]


def _of_layer(layer: Layer, titles: list[str]) -> str:
    risks = layer.slopes.nonzero()[0]
    gross = titles[risks[0]] if len(risks) == 1 else f"the sum of {len(risks)} risks"
    shares, is_limited = np.abs(layer.slopes[risks]), math.isfinite(layer.limit)
    if np.ptp(shares) < 0.01 * shares[0]:
        start, end = (brief_amount(max(layer.start + x, 0) / shares[0]) for x in (0, layer.limit))
        span = f"between {start} and {end}" if is_limited else f"above {start}"
        terms = f"{100 * shares[0]:.3g} % of {gross} {span}"
    else:
        terms = "a layer of several risks" + f", up to {brief_amount(layer.limit)}" * is_limited
    unlimited = ", without a limit, since no row shows one; the intervals allow for one"
    return f"The recovery in {titles[layer.column]} is {terms}{'' if is_limited else unlimited}."


def _of_rows(makeup: Makeup, dim: int) -> list[str]:
    if makeup.family == HISTORICAL:
        return ["There is no model: the scenarios are made of the table's own rows."]
    which = "Every other risk" if makeup.own else "The risk" if dim == 1 else "Each risk"
    said = ["Some risks have the margin that was given for them."] * bool(makeup.own)
    if not makeup.share:
        scaled = ", scaled up in the tail" if makeup.total and makeup.total.upper else ""
        return [
            *said,
            "A model of each risk by itself would miss the totals in this table.",
            f"So the scenarios are the table's own rows{scaled}.",
        ]
    has_tails = makeup.kind == "uniform" or any(law.upper or law.lower for law in makeup.laws)
    said += [f"{which} {_MARGINS[makeup.kind if has_tails else 'empirical']}"] * (
        len(makeup.own) < dim
    )
    if makeup.copula is not None:
        said.append(_dependence(makeup))
    if makeup.share < 1:
        rest = f"{100 * (1 - makeup.share):.0f} %"
        said.append(f"To match the table's totals, {rest} of the scenarios are its own rows.")
    elif makeup.miss is not None and not makeup.own:
        said.append("The model's totals agree with the table's.")
    return said


def _dependence(makeup: Makeup) -> str:
    copula = makeup.copula
    if makeup.family != "auto":
        name = "vine copula" if is_vine(copula) else f"copula {copula!r}"
        name = describe_part(copula) if isinstance(copula, JointCopula) else name
        return f"They are joined as asked, with no check against the data: the {name}."
    parts = [*zip(copula.parameters["parts"], copula.parameters["weights"], strict=True)]
    families = [(part, weight) for part, weight in parts if part.family != "checkmin"]
    kept = sum(weight for _, weight in families)
    if not families:
        return "No standard copula fits this data, so the model follows the data's own ranks."
    standard = f"the {families[0][0]._TITLE} copula"
    standard = standard if families[0][1] > 2 / 3 * kept else "a blend of standard copulas"
    standard += "" if kept > 0.9 else ", mixed with the data's own ranks"
    is_turned = any(isinstance(part, Turned) for part, _ in parts if part.family != "frank")
    return f"Their dependence follows {standard}{', with opposed risks turned round' * is_turned}."


def why_no_interval(makeup: Makeup, question: Question) -> str | None:
    if question.is_stressed:
        return "the table holds too little of a stress to judge it"
    if makeup.own or makeup.kind == "uniform" or makeup.family == "given":
        return "the table cannot judge a margin or a copula that was not fitted to it"
    return None


def about(sampler: Sampler, question: Question, found: Capital) -> tuple[str, str, str]:
    """What a `Capital` prints as its heading, below its totals, and below its risks."""
    makeup, covered = sampler.makeup, period(sampler.table.period, question.horizon)
    parts = [textwrap.fill(" ".join(sentences(sampler)), WIDTH)]
    if rows := tail_rows(makeup, sampler.labels.titles()):
        key = "A shape near 0 is a light tail; from 0.5 it is very heavy."
        parts.insert(0, "\n".join([*aligned(rows), *[key] * any(row[2] for row in rows[1:])]))
    return (
        f"{found._title()}, for {covered}; losses are positive",
        "\n".join(textwrap.fill(note, WIDTH) for note in notes(sampler, question, found)),
        "\n\n".join(parts),
    )


def period(row: str | None, horizon: Horizon) -> str:
    """What a horizon covers, where one row is one `row`."""
    if horizon.is_one_row:
        return f"one {row}" if row else "the period of one row"
    noun, *rest = (row or "row").split(" ", 1)
    count = f"{horizon.mean:,.0f}" if horizon.mean >= 100 else f"{horizon.mean:.3g}"
    rows = " ".join([count, f"{noun}s", *rest, *["on average"] * bool(horizon.law)])
    return f"one year ({rows})" if horizon.is_year else rows


def notes(sampler: Sampler, question: Question, found: Capital) -> list[str]:
    titles = sampler.labels.titles()
    stressed = [(titles[j], levels) for j, levels in question.stress.items()]
    said = [
        f"Stress: {name} between its quantiles {low:.12g} and {high:.12g}."
        for name, (low, high) in stressed
        + ([("the total", question.band)] if question.band else [])
    ]
    times, horizon = sampler.table.times, question.horizon
    if horizon.law:
        said.append(
            f"The number of rows has a standard deviation of {brief_amount(horizon.counts.std())}."
        )
    if sampler.makeup.volatility is not None and times is not None:
        said.append(f"The volatility is that after {times.max().astype('datetime64[D]')}.")
    if found.less_mean and question.is_stressed:
        said.append("The mean is that without the stress.")
    if math.isinf(found.es):
        said.append("A tail has no finite mean, so there is no ES. Use the VaR, or cap the losses.")
    if found.es_interval is None:
        why = why_no_interval(sampler.makeup, question) or "the table has too few large totals"
        return [*said, f"There is no interval, since {why}."]
    rows = len(sampler.rows) if sampler.draws(question) else found.n
    return [*said, f"The intervals allow for having only {rows:,} rows, taken as independent."]


def named_laws(makeup: Makeup, titles: list[str], every: bool) -> list[tuple[str, Any]]:
    """The margins that were fitted with tails: those that the scenarios follow, or `every` one."""
    if makeup.family == HISTORICAL or makeup.kind not in ("auto", "pareto"):
        return []
    given = {**makeup.own, **{layer.column: layer for layer in makeup.layers}}
    laws = [given.get(j, law) for j, law in enumerate(makeup.laws)]
    named = [*zip(titles, laws, strict=True)][: MOST_RISKS * bool(makeup.share or every)]
    total = "the gross total" if makeup.layers else "the total"
    return [*named, *[(total, makeup.total)] * (makeup.share < 1)]


def tail_rows(makeup: Makeup, titles: list[str], every: bool = False) -> list[list[str]]:
    named = named_laws(makeup, titles, every)
    two_sided = any(getattr(law, "lower", None) for _, law in named)
    rows = [["risk", "upper tail from", "shape", *["lower tail from", "shape"] * two_sided]]
    for name, law in named:
        if isinstance(law, FittedMargin):
            cells = [*_tail(law.upper, 1), *_tail(law.lower, -1)]
        elif isinstance(law, Layer):
            cells = ["a layer", "", "", ""]
        else:
            cells = [*(_tail(law, 1) if isinstance(law, ParetoTail) else ["as given", ""]), "", ""]
        rows.append([name, *cells][: len(rows[0])])
    return rows if named else []


def _tail(tail: ParetoTail | None, sign: int) -> list[str]:
    if tail is None:
        return ["no tail", ""]
    return [brief_amount(sign * tail.threshold + 0.0), f"{tail.shape:.2f}"]


def details(makeup: Makeup) -> str:
    parts = [] if makeup.copula is None else [repr(makeup.copula)]
    if makeup.miss is not None:
        check = "The table's very largest totals tie, or are far below those of the copula."
        if math.isfinite(makeup.miss):
            check = "Under the copula below, the mean of the largest totals misses the table's by "
            check += f"{makeup.miss:+.1f} standard errors."
        share = f"So the copula draws {100 * makeup.share:.0f} % of the scenarios."
        parts.insert(0, textwrap.fill(f"{check} {share}", WIDTH))
    return "\n\n".join(parts) or "No copula was fitted."
