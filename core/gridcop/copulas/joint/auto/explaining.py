"""The recommended model's reasons, in words that can go into a model document."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from gridcop._inputs.naming import listed
from gridcop.copulas.joint.auto import evidence
from gridcop.copulas.joint.auto.weighing import Weighing
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.parametric.correlation import mean_off_diagonal

NO_PAIR = "Fewer than two columns vary, so there is no dependence to fit."
ALL_ALIKE = "Every column orders the rows in the same way, so the risks move as one."

_WIDTH = 88
_HEADINGS = {
    evidence.HIGH_TAIL: "High tail",
    evidence.LOW_TAIL: "Low tail",
    evidence.SCATTER: "Scatter",
    evidence.SKEW: "Skew",
    evidence.UNEVEN: "Uneven",
}
_KEY = (
    "The table gives the data less each family, in standard errors; within 2 is a good match. "
    "High tail and low tail: how strongly the largest, or the smallest, values come together. "
    "Scatter: how much the gaps between the risks vary from row to row. Skew: whether those gaps "
    "are wider among large values. Uneven: how much the pairs differ in strength, which a family "
    "of one parameter cannot follow. All figures are of the columns together, so a model for "
    "just a few of them is better fitted to those alone."
)


def list_parts(parts: Sequence[JointCopula], weights: Any) -> str:
    lines = [
        f"{100 * weight:5.1f} %  {describe_part(part)}"
        for part, weight in zip(parts, weights, strict=True)
    ]
    return "\n".join(["Each scenario is drawn from one of these parts, with this chance:", *lines])


def heading(titles: list[str]) -> str:
    return _paragraphs(f"Recommended copula of {len(titles):,} risks: {listed(titles, 30)}.")


def with_cautions(cautions: list[str], explanation: str) -> str:
    return "\n\n".join([*(_paragraphs(f"Caution: {text}") for text in cautions), explanation])


def with_turned(titles: list[str], explanation: str) -> str:
    if not titles:
        return explanation
    text = f"Turned round for the fit, since they move against the rest: {listed(titles, 30)}."
    return f"{_paragraphs(text)}\n\n{explanation}"


def plenty_of_rows(rows: int) -> str:
    return _paragraphs(
        f"With {rows:,} rows the data shows its own joint tail, so no parametric family is assumed."
    )


def explain(weighing: Weighing, kept: float, rows: int, judged: int, columns: int) -> str:
    """`kept` is the families' weight in the model, once the lightest have been dropped."""
    some = f", on {judged} typical columns of the {columns:,}" if judged < columns else ""
    method = (
        f"Each family below was matched to the rank correlations of the {rows:,} complete rows. "
        f"It was then compared with the data{some}, by way of {weighing.samples} simulated samples "
        "of the same size and with the same ties. The better the match, the larger its weight."
    )
    if len(weighing.verdicts) == 2:
        method += (
            " Clayton, Gumbel and Frank copulas are left out: they give all pairs one positive "
            "strength, and here the pairs differ too much."
        )
    reasons = _paragraphs(method, _conclusion(weighing, kept))
    return "\n\n".join([reasons, _table(weighing), _paragraphs(_KEY)])


def _conclusion(weighing: Weighing, kept: float) -> str:
    miss, best = weighing.tail_miss, weighing.verdicts[0].family._TITLE
    side = "more" if miss > 0 else "less"
    text = (
        f"The closest family is the {best} copula. In the tail that is matched worse, the outer "
        f"{100 * evidence.TAIL_SHARE:g} % of rows, extremes come together {side} in the data than "
        f"the closest families predict on average, by {abs(miss):.1f} standard errors"
    )
    text += ", which is within chance." if abs(miss) < 2 else ", which chance alone seldom gives."
    if weighing.kept < weighing.after_tail / 2:
        text += " Taken over all the figures, no family describes the data well."
    return (
        f"{text} So the families keep {100 * kept:.0f} % of the weight. The rest goes to "
        "the data's own pattern of ranks, which assumes no family: a check-min copula cuts each "
        "risk into equally likely strips, repeats the combinations of strips that were seen or lie "
        "near them, and moves the risks in step within them."
    )


def _table(weighing: Weighing) -> str:
    lines = [f"{'Closest first':<17}" + "".join(f"{name:>11}" for name in _HEADINGS.values())]
    for verdict in weighing.verdicts:
        cells = (f"{round(verdict.misses[k], 1) + 0.0:11,.1f}" for k in _HEADINGS)
        lines.append(f"{verdict.family._TITLE:<17}" + "".join(cells))
    return "\n".join(lines)


def describe_part(part: JointCopula) -> str:
    found, text = part.parameters, f"{part._TITLE} copula"
    if "resolution" in found:
        text += f" of the data's ranks, {found['resolution']:,} strips for each risk"
    if "theta" in found:
        text += f", theta {found['theta']:.3f}"
    if "df" in found:
        text += f", {found['df']:.1f} degrees of freedom"
    if "correlation" in found:
        mean = "mean " if part.dim > 2 else ""
        text += f", {mean}correlation {mean_off_diagonal(np.asarray(found['correlation'])):.3f}"
    return text


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(textwrap.fill(text, _WIDTH) for text in texts)
