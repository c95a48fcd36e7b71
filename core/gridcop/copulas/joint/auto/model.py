"""The recommended model itself: a mixture of what `weighing` found, and its explanation."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from gridcop._inputs.warnings import doubt
from gridcop._wording import escaped, escaped_lines
from gridcop.copulas.joint.auto import explaining
from gridcop.copulas.joint.auto.orienting import orient
from gridcop.copulas.joint.auto.smoothing import smoothed_grid
from gridcop.copulas.joint.auto.weighing import Verdict, elliptical, weigh
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.matching import matched_correlation
from gridcop.copulas.joint.mixture import JointMixture
from gridcop.copulas.joint.parameterless import Comonotone, Independence
from gridcop.copulas.joint.parametric.archimedean import JointArchimedean
from gridcop.copulas.joint.parametric.frank import JointFrank, JointSurvivalFrank
from gridcop.copulas.joint.ranks import RankTable
from gridcop.copulas.joint.scores import Scores
from gridcop.copulas.joint.turned import turn
from gridcop.kernels.compiling import Flags, Matrix

_Parts = list[tuple[JointCopula, float]]

_LEAST_WEIGHT = 0.03  # a family with less is left out

_FEW_ROWS = 50
_PLENTY_OF_ROWS = 100_000  # past this, the data's grid needs no help from a family
_MOST_JUDGED = 64  # columns on which the families are compared


class Recommended(JointMixture):
    family, _TITLE = "auto", "recommended"
    _explanation: str

    def __init__(self, parts: list[dict[str, Any]], weights: Any, explanation: str) -> None:
        super().__init__([JointCopula._from_data(part) for part in parts], weights)
        self._set(_explanation=explanation)

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            "parts": tuple(part._labelled(self._labels) for part in self._parts),
            "weights": tuple(map(float, self._weights)),
            "explanation": self._explanation,
        }

    def _arguments(self) -> dict[str, Any]:
        return {
            "parts": [part._as_data() for part in self._parts],
            "weights": self._weights,
            "explanation": self._explanation,
        }

    def _turned(self, columns: Flags) -> Recommended:
        """The same draws, mirrored in these columns."""
        parts = [turn(part, columns)._as_data() for part in self._parts]
        return Recommended(parts, self._weights, self._explanation)._labelled(self._labels)

    def __repr__(self) -> str:
        parts = explaining.list_parts(self._parts, self._weights)
        heading = explaining.heading([*map(escaped, self._labels.titles())])
        return escaped_lines("\n\n".join([heading, parts, self._explanation]))

    @classmethod
    def _fit(cls, ranks: RankTable) -> Recommended:
        parts, explanation = _choose(ranks)
        for caution in (cautions := _cautions(*ranks.below.shape)):
            doubt(caution)
        explanation = explaining.with_cautions(cautions, explanation)
        parts.sort(key=lambda part: -part[1])
        weights = np.array([weight for _, weight in parts])
        return cls([part._as_data() for part, _ in parts], weights / weights.sum(), explanation)


def _choose(ranks: RankTable) -> tuple[_Parts, str]:
    dim, n, varying = ranks.labels.size, ranks.rows, ranks.varying
    if varying.sum() < 2:
        return [(Independence(dim), 1.0)], explaining.NO_PAIR
    found, turned = orient(ranks.take(varying)), np.zeros(dim, bool)
    # The families are judged as `orient` turns the columns. The model turns the fewer of them.
    is_reversed = 2 * found.turned.sum() + found.turned[0] > len(found.turned)
    turned[varying] = found.turned ^ is_reversed
    upright = ranks.turned(turned)
    inner = upright.take(varying)
    parts: _Parts
    if (inner.below == inner.below[0]).all():
        parts, explanation = [(Comonotone(dim), 1.0)], explaining.ALL_ALIKE
    elif n > _PLENTY_OF_ROWS:
        parts, explanation = [(smoothed_grid(upright), 1.0)], explaining.plenty_of_rows(n)
    else:
        d = len(found.order)
        judged = found.order[np.linspace(0, d - 1, min(d, _MOST_JUDGED)).round().astype(int)]
        weighing = weigh(ranks.take(varying).turned(found.turned).take(judged))
        weighing = weighing.reversed() if is_reversed else weighing
        earned = [(verdict, weighing.kept * verdict.share) for verdict in weighing.verdicts]
        parts = _members(earned, upright, inner)
        families, grid = sum(weight for _, weight in parts), 1 - weighing.kept
        parts.append((smoothed_grid(upright), grid))
        explanation = explaining.explain(weighing, families / (families + grid), n, len(judged), d)
    titles = [title for title, flag in zip(ranks.labels.titles(), turned, strict=True) if flag]
    parts = [(turn(part, turned), weight) for part, weight in parts]
    return parts, explaining.with_turned([*map(escaped, titles)], explanation)


def _members(earned: list[tuple[Verdict, float]], ranks: RankTable, varying: RankTable) -> _Parts:
    """Each verdict's copula, for all of the table's columns, with its weight."""

    @cache
    def scored() -> tuple[Scores, Matrix]:
        scores = Scores.of(varying)
        return scores, scores.correlations(varying)

    def member(verdict: Verdict) -> JointCopula:
        if verdict.family is JointSurvivalFrank:
            return turn(JointFrank(ranks.labels.size, verdict.parameter), ranks.varying)
        if issubclass(verdict.family, JointArchimedean):
            return verdict.family(ranks.labels.size, verdict.parameter)
        matrix, inner = np.eye(ranks.labels.size), np.ix_(ranks.varying, ranks.varying)
        matrix[inner] = matched_correlation(*scored(), verdict.parameter)
        return elliptical(matrix, verdict.parameter)

    return [(member(verdict), weight) for verdict, weight in earned if weight >= _LEAST_WEIGHT]


def _cautions(columns: int, rows: int) -> list[str]:
    if rows <= columns:
        return [
            f"The table has {columns:,} risks but only {rows:,} rows, too few to tell how all of "
            "them move together. Add up similar risks, or transpose it if its rows are the risks."
        ]
    few = f"{rows} rows say little about joint extremes, so capital from this model is rough."
    return [few] if rows < _FEW_ROWS else []
