"""A risk model in words that can go before a committee."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any

from gridcop._inputs.labels import Labels
from gridcop._risk.fitted_margin import FittedMargin
from gridcop._risk.pareto import ParetoTail
from gridcop._risk.report import MOST_RISKS, aligned, brief_amount
from gridcop._risk.stress import Stress
from gridcop.copulas.joint.auto.explaining import describe_part
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.turned import Turned
from gridcop.records import Capital, LossTable

if TYPE_CHECKING:
    from gridcop._risk.model import Makeup

_WIDTH = 88
_MARGINS = {
    "auto": "follows its own data, with a tail for losses beyond those seen.",
    "pareto": "follows its own data, with the likeliest Pareto tail for losses beyond those seen.",
    "empirical": "follows its own data, and never exceeds its largest loss seen.",
    "uniform": "is given as its quantile level, from 0 to 1.",
}


def sentences(makeup: Makeup, dim: int) -> list[str]:
    if makeup.family == "historical":
        return ["There is no model: each row of the table is one scenario."]
    which = "Every other risk" if makeup.own else "The risk" if dim == 1 else "Each risk"
    said = ["Some risks have the margin that was given for them."] * bool(makeup.own)
    if not makeup.share:
        scaled = ", scaled up in the tail" if makeup.total and makeup.total.upper else ""
        return [
            *said,
            "Modelled one by one, the risks do not add up to the totals in this table.",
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
        name = describe_part(copula) if isinstance(copula, JointCopula) else f"copula {copula!r}"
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


def why_no_interval(makeup: Makeup, stress: Stress) -> str | None:
    if stress:
        return "the table holds too little of a stress to judge it"
    if makeup.own or makeup.kind == "uniform" or makeup.family == "given":
        return "the table cannot judge a margin or a copula that was not fitted to it"
    return None


def about(
    table: LossTable,
    makeup: Makeup,
    labels: Labels,
    stress: Stress,
    found: Capital,
) -> tuple[str, str, str]:
    """What a `Capital` prints as its heading, below its totals, and below its risks."""
    period = f"one {table.period}" if table.period else "the period of one row"
    heading = f"Capital at {100 * found.level:.12g} %, for {period}; losses are positive"
    titles = labels.titles()
    notes = [
        f"Stress: {titles[j]} between its quantiles {low:.12g} and {high:.12g}."
        for j, (low, high) in stress.items()
    ]
    if math.isinf(found.es):
        notes.append(
            "A tail has no finite mean, so there is no ES. Use the VaR, or cap the losses."
        )
    if found.es_interval is None:
        why = why_no_interval(makeup, stress) or "the table has too few large totals"
        notes.append(f"There is no interval, since {why}.")
    else:
        rows = found.n if makeup.family == "historical" else len(table.losses)
        notes.append(f"The intervals allow for having only {rows:,} rows, taken as independent.")
    parts = [textwrap.fill(" ".join(sentences(makeup, labels.size)), _WIDTH)]
    if makeup.family != "historical" and makeup.kind in ("auto", "pareto"):
        parts.insert(0, _tails(makeup, titles))
    return heading, "\n".join(textwrap.fill(note, _WIDTH) for note in notes), "\n\n".join(parts)


def _tails(makeup: Makeup, titles: list[str]) -> str:
    laws = [makeup.own.get(j, law) for j, law in enumerate(makeup.laws)]
    named: list[tuple[str, Any]] = [*zip(titles, laws, strict=True)][:MOST_RISKS]
    named = [(title, law) for title, law in named if makeup.share]
    named += [("the total", makeup.total)] * (makeup.share < 1)
    two_sided = any(getattr(law, "lower", None) for _, law in named)
    rows = [["risk", "upper tail from", "shape", *["lower tail from", "shape"] * two_sided]]
    for title, law in named:
        if isinstance(law, FittedMargin):
            cells = [*_tail(law.upper, 1), *_tail(law.lower, -1)]
        else:
            cells = [*(_tail(law, 1) if isinstance(law, ParetoTail) else ["as given", ""]), "", ""]
        rows.append([title, *cells][: len(rows[0])])
    key = "A shape near 0 is a light tail; from 0.5 it is very heavy."
    return "\n".join([*aligned(rows), *[key] * any(row[2] for row in rows[1:])])


def _tail(tail: ParetoTail | None, sign: int) -> list[str]:
    if tail is None:
        return ["no tail", ""]
    return [brief_amount(sign * tail.threshold + 0.0), f"{tail.shape:.2f}"]


def details(makeup: Makeup) -> str:
    parts = [] if makeup.copula is None else [repr(makeup.copula)]
    if makeup.miss is not None:
        check = "The table's largest totals tie, as at a retention, which no copula follows."
        if math.isfinite(makeup.miss):
            check = "Under the copula below, the mean of the largest totals misses the table's by "
            check += f"{makeup.miss:+.1f} standard errors."
        share = f"So the copula draws {100 * makeup.share:.0f} % of the scenarios."
        parts.insert(0, textwrap.fill(f"{check} {share}", _WIDTH))
    return "\n\n".join(parts) or "No copula was fitted."
