"""Why the recommended model is what it is: as plain data, and in words for a model document.

The data is stored with the model, and worded only when it is shown, with the labels of that moment.
A change of its fields needs a new format number in `joint.py`.
"""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Literal, TypedDict

import numpy as np

from gridcop._copulas.correlation import mean_off_diagonal
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.weighing import (
    CANDIDATE_TITLES,
    HIGH_TAIL,
    LOW_TAIL,
    SCATTER,
    SKEW,
    TAIL_SHARE,
    UNEVEN,
    Weighing,
)
from gridcop._data.labels import Labels
from gridcop._data.messages import listed
from gridcop._printing import WIDTH
from gridcop._wording import escaped
from gridcop.kernels.compiling import Vector

_MOST_TITLES = 30  # of columns, in one list
_FEW_ROWS = 50

# For each statistic in the table: its stored name, its position in `misses`, and its heading.
_STATISTICS = (
    ("high_tail", HIGH_TAIL, "High tail"),
    ("low_tail", LOW_TAIL, "Low tail"),
    ("scatter", SCATTER, "Scatter"),
    ("skew", SKEW, "Skew"),
    ("uneven", UNEVEN, "Uneven"),
)
_WITHOUT_COMPARISON = {
    "no_pair": "Fewer than two columns vary, so there is no dependence to fit.",
    "comonotone": "Every column orders the rows in the same way, so the risks move as one.",
    "many_rows": (
        "With {rows:,} rows the data shows its own joint tail, so no parametric family is assumed."
    ),
}
_KEY = (
    "The table gives the data less each family, in standard errors; within 2 is a good match. "
    "High tail and low tail: how strongly the largest, or the smallest, values come together. "
    "Scatter: how much the gaps between the risks vary from row to row. Skew: whether those gaps "
    "are wider among large values. Uneven: how much the pairs differ in strength, which a family "
    "of one parameter cannot follow. All figures are of the columns together, so a model for "
    "just a few of them is better fitted to those alone."
)


class _FamilyComparison(TypedDict):
    """How the families matched the data."""

    columns: int  # that vary
    judged: int  # of those, the columns on which the families were compared
    samples: int  # of each family
    misses: dict[str, dict[str, float]]  # in standard errors, by family and statistic; best first
    tail_miss: float  # in standard errors, in the tail that is matched worse
    fits_badly: bool  # over all statistics, beyond what the tail shows
    weight: float  # of the families in the model, once the lightest have been dropped


class Explanation(TypedDict):
    """Numbers and names in lists and dicts, which both a pickle and R keep as they are."""

    rows: int
    reflected: list[int]  # the positions of the columns that were reflected for the fit
    basis: Literal["no_pair", "comonotone", "many_rows", "comparison"]
    comparison: _FamilyComparison | None


def comparison_of(
    weighing: Weighing, weight: float, judged: int, columns: int
) -> _FamilyComparison:
    misses = {
        candidate.family.family: {name: float(candidate.misses[k]) for name, k, _ in _STATISTICS}
        for candidate in weighing.candidates
    }
    return _FamilyComparison(
        columns=columns,
        judged=judged,
        samples=weighing.samples,
        misses=misses,
        tail_miss=weighing.tail_miss,
        fits_badly=weighing.weight < weighing.tail_weight / 2,
        weight=weight,
    )


def explanation_text(explanation: Explanation | str, labels: Labels) -> str:
    """Its paragraphs. A model that was stored before format 3 has only its text."""
    if isinstance(explanation, str):
        return explanation
    rows, comparison = explanation["rows"], explanation["comparison"]
    paragraphs = [f"Caution: {text}" for text in cautions(labels.size, rows)]
    if explanation["reflected"]:
        names = _listed_titles(labels, explanation["reflected"])
        paragraphs.append(f"Turned round for the fit, since they move against the rest: {names}.")
    if comparison is None:
        return _wrapped(*paragraphs, _WITHOUT_COMPARISON[explanation["basis"]].format(rows=rows))
    reasons = _wrapped(*paragraphs, _method(comparison, rows), _conclusion(comparison))
    return "\n\n".join([reasons, _table(comparison), _wrapped(_KEY)])


def parts_text(parts: Sequence[JointCopula], weights: Vector, labels: Labels) -> str:
    """The start of the model's printout: its risks, and its parts with their weights."""
    names = _listed_titles(labels, range(labels.size))
    lines = [
        _wrapped(f"Recommended copula of {labels.size:,} risks: {names}."),
        "",
        "Each scenario is drawn from one of these parts, with this chance:",
    ]
    for part, weight in zip(parts, weights, strict=True):
        lines.append(f"{100 * weight:5.1f} %  {describe_part(part)}")
    return "\n".join(lines)


def describe_part(part: JointCopula) -> str:
    """Such as "Gumbel copula, theta 2.000"."""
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


def cautions(columns: int, rows: int) -> list[str]:
    """What to warn of in a table of this size."""
    if rows <= columns:
        return [
            f"The table has {columns:,} risks but only {rows:,} rows, too few to tell how all of "
            "them move together. Add up similar risks, or transpose it if its rows are the risks."
        ]
    few = f"{rows} rows say little about joint extremes, so capital from this model is rough."
    return [few] if rows < _FEW_ROWS else []


def _method(comparison: _FamilyComparison, rows: int) -> str:
    judged, columns = comparison["judged"], comparison["columns"]
    some = f", on {judged} typical columns of the {columns:,}" if judged < columns else ""
    text = (
        f"Each family below was matched to the rank correlations of the {rows:,} complete rows. "
        f"It was then compared with the data{some}, by way of {comparison['samples']} simulated "
        "samples of the same size and with the same ties. The better the match, the larger its "
        "weight."
    )
    if set(comparison["misses"]) == {"gaussian", "t"}:
        text += (
            " Clayton, Gumbel and Frank copulas are left out: they give all pairs one positive "
            "strength, and here the pairs differ too much."
        )
    return text


def _conclusion(comparison: _FamilyComparison) -> str:
    miss, weight = comparison["tail_miss"], comparison["weight"]
    best = CANDIDATE_TITLES[next(iter(comparison["misses"]))]
    side = "more" if miss > 0 else "less"
    text = (
        f"The closest family is the {best} copula. In the tail that is matched worse, the outer "
        f"{100 * TAIL_SHARE:g} % of rows, extremes come together {side} in the data than "
        f"the closest families predict on average, by {abs(miss):.1f} standard errors"
    )
    text += ", which is within chance." if abs(miss) < 2 else ", which chance alone seldom gives."
    if comparison["fits_badly"]:
        text += " Taken over all the figures, no family describes the data well."
    return (
        f"{text} So the families keep {100 * weight:.0f} % of the weight. The rest goes to "
        "the data's own pattern of ranks, which assumes no family: a check-min copula cuts each "
        "risk into equally likely strips, repeats the combinations of strips that were seen or lie "
        "near them, and moves the risks in step within them."
    )


def _table(comparison: _FamilyComparison) -> str:
    lines = [f"{'Closest first':<17}" + "".join(f"{heading:>11}" for *_, heading in _STATISTICS)]
    for family, misses in comparison["misses"].items():
        # Adding 0 keeps a small negative miss from printing as -0.0.
        cells = (f"{np.round(misses[name], 1) + 0.0:11,.1f}" for name, *_ in _STATISTICS)
        lines.append(f"{CANDIDATE_TITLES[family]:<17}" + "".join(cells))
    return "\n".join(lines)


def _listed_titles(labels: Labels, columns: Iterable[int]) -> str:
    titles = labels.titles()
    return listed([escaped(titles[j]) for j in columns], _MOST_TITLES)


def _wrapped(*texts: str) -> str:
    return "\n\n".join(textwrap.fill(text, WIDTH) for text in texts)
