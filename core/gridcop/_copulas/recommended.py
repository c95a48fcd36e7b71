"""The recommended model: the parametric families that match the data, mixed with its own grid.

Check-min cells, their smoothing and the one-parameter families move all columns up together, which
would separate a hedge from its risk. So opposed columns are reflected for the fit. `weighing.py`
then gives each family its weight, and the rest goes to the data's smoothed check-min copula.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gridcop._copulas.archimedean import JointArchimedean
from gridcop._copulas.checkmin import JointCheckMin, tail_resolution
from gridcop._copulas.explanation import (
    Explanation,
    cautions,
    comparison_of,
    explanation_text,
    parts_text,
)
from gridcop._copulas.frank import JointFrank, JointSurvivalFrank
from gridcop._copulas.joint import EXPLAINED_FORMAT, JointCopula
from gridcop._copulas.mixture import JointMixture
from gridcop._copulas.observations import Observations
from gridcop._copulas.parameterless import Comonotone, Independence
from gridcop._copulas.rank_table import RankTable, rank_table
from gridcop._copulas.reflection import reflect
from gridcop._copulas.scores import Scores
from gridcop._copulas.weighing import Candidate, elliptical_copula, weigh
from gridcop._data.column import Column
from gridcop._data.messages import warn_doubtful
from gridcop._wording import escaped_lines
from gridcop.kernels.compiling import Counts, Flags, Matrix
from gridcop.kernels.samples import cosines

_Parts = list[tuple[JointCopula, float]]

_LEAST_WEIGHT = 0.03  # a family with less is left out
_MANY_ROWS = 100_000  # past this, the data's grid needs no help from a family
_MOST_COMPARED_COLUMNS = 64  # columns on which the families are compared
_DIGITS = 9  # beyond which two columns' statistics differ by rounding alone

# Fitted for the 99 % shortfall: n rows are smoothed as if there were n^(1 - this) of them.
_SMOOTHING_POWER = 1 / 6
_STRIPS = 500
_MOST_COPIES = 16  # of each row, which the smoothing spreads out
_MOST_ROWS = 16_000  # of all copies together; a long table needs less smoothing


class Recommended(JointMixture):
    """The family "auto". Its constructor takes each part as plain data."""

    family, _TITLE, _FORMAT = "auto", "recommended", EXPLAINED_FORMAT
    _explanation: Explanation | str

    def __init__(
        self, parts: list[dict[str, Any]], weights: Any, explanation: Explanation | str
    ) -> None:
        super().__init__([JointCopula._from_data(part) for part in parts], weights)
        self._set(_explanation=explanation)

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            "parts": tuple(part._labelled(self._labels) for part in self._parts),
            "weights": tuple(map(float, self._weights)),
            "explanation": explanation_text(self._explanation, self._labels),
        }

    @property
    def _has_many_rows(self) -> bool:
        """Whether it was fitted to so many rows that no family was tried."""
        return isinstance(self._explanation, dict) and self._explanation["basis"] == "many_rows"

    @classmethod
    def _fit(cls, ranks: RankTable) -> Recommended:
        parts, explanation = _choose_parts(ranks)
        for caution in cautions(ranks.labels.size, ranks.rows):
            warn_doubtful(caution)
        parts.sort(key=lambda part: -part[1])
        weights = np.array([weight for _, weight in parts])
        return cls([part._as_data() for part, _ in parts], weights / weights.sum(), explanation)

    def _arguments(self) -> dict[str, Any]:
        return {
            "parts": [part._as_data() for part in self._parts],
            "weights": self._weights,
            "explanation": self._explanation,
        }

    def _reflected(self, columns: Flags) -> Recommended:
        """The same draws, reflected in these columns."""
        parts = [reflect(part, columns)._as_data() for part in self._parts]
        return Recommended(parts, self._weights, self._explanation)._labelled(self._labels)

    def __repr__(self) -> str:
        parts = parts_text(self._parts, self._weights, self._labels)
        return escaped_lines(f"{parts}\n\n{explanation_text(self._explanation, self._labels)}")


def _choose_parts(ranks: RankTable) -> tuple[_Parts, Explanation]:
    """The model's parts with their weights, and why."""
    dim, varying = ranks.labels.size, ranks.varying
    why = Explanation(rows=ranks.rows, reflected=[], basis="no_pair", comparison=None)
    if varying.sum() < 2:
        return [(Independence(dim), 1.0)], why
    opposed, order = _orientation(ranks.take(varying))
    # The families are compared with the opposed columns reflected. If those are the majority, the
    # model reflects the others instead, and takes each family's survival copula.
    is_majority = 2 * opposed.sum() + opposed[0] > len(opposed)
    reflected = np.zeros(dim, bool)
    reflected[varying] = opposed ^ is_majority
    why["reflected"] = np.flatnonzero(reflected).tolist()
    aligned = ranks.reflected(reflected)
    data = Observations(aligned)
    parts: _Parts
    if (data.ranks.below == data.ranks.below[0]).all():
        parts, why["basis"] = [(Comonotone(dim), 1.0)], "comonotone"
    elif ranks.rows > _MANY_ROWS:
        parts, why["basis"] = [(_smoothed_grid(aligned), 1.0)], "many_rows"
    else:
        d = len(order)
        judged = order[np.linspace(0, d - 1, min(d, _MOST_COMPARED_COLUMNS)).round().astype(int)]
        weighing = weigh(ranks.take(varying).reflected(opposed).take(judged))
        weighing = weighing.reflected() if is_majority else weighing
        parts = [
            (_member(candidate, data), weight)
            for candidate in weighing.candidates
            if (weight := weighing.weight * candidate.share) >= _LEAST_WEIGHT
        ]
        families, grid = sum(weight for _, weight in parts), 1 - weighing.weight
        parts.append((_smoothed_grid(aligned), grid))
        why["basis"] = "comparison"
        why["comparison"] = comparison_of(weighing, families / (families + grid), len(judged), d)
    return [(reflect(part, reflected), weight) for part, weight in parts], why


def _member(candidate: Candidate, data: Observations) -> JointCopula:
    """The candidate's copula for all of the table's columns, constant ones included."""
    if candidate.family is JointSurvivalFrank:  # it is no public family, so it is never stored
        varying = np.isin(np.arange(data.dim), data.columns)
        return reflect(JointFrank(data.dim, candidate.parameter), varying)
    if issubclass(candidate.family, JointArchimedean):
        return candidate.family(data.dim, candidate.parameter)
    matrix = np.eye(data.dim)
    matrix[np.ix_(data.columns, data.columns)] = data.tied_correlation(candidate.parameter)
    return elliptical_copula(matrix, candidate.parameter)


def _orientation(ranks: RankTable) -> tuple[Flags, Counts]:
    """Which columns to reflect, and all in order from the one that moves least with the rest.

    The columns all vary. Once reflected they move together, and most so when large. Nothing goes by
    a column's own sign or position, so negating or moving one changes the model in no other way.
    """
    normal = np.take_along_axis(Scores.of(ranks).normal, ranks.below, axis=1)
    seen = cosines(normal, 1)[0]
    signs = np.copysign(1, np.linalg.eigh(seen)[1][:, -1])
    # The first principal component says little of a group that is unrelated to the largest.
    signed_squares = seen * np.abs(seen) - np.eye(len(seen))
    while (agreement := signs * (signed_squares @ signs)).min() < -(10.0**-_DIGITS):
        signs[agreement.argmin()] *= -1
    level = signs @ normal / len(signs)
    side = np.copysign(1, np.mean(level**3))
    strength, skew = signs * (seen @ signs), side * (normal**2 @ level) / ranks.rows
    return signs * side < 0, np.lexsort(np.round([skew, strength], _DIGITS))


def _smoothed_grid(ranks: RankTable) -> JointCheckMin:
    """The data's own copula, smoothed so that risks seen large together can be larger together.

    A plain grid lets only its top strip reach past the data. A row with the ranks 1, 3 and 8 then
    never grows as a whole, and the shortfall of strongly dependent risks is some 10 % too low.
    """
    copies = min(_MOST_COPIES, _MOST_ROWS // ranks.rows)
    resolution = max(min(_STRIPS, ranks.rows * _MOST_COPIES), tail_resolution(ranks))
    if copies > 1:
        columns = [Column("", keys) for keys in _smoothed_copies(ranks, copies)]
        ranks = rank_table(columns, ranks.labels)  # which makes the margins exactly uniform again
    return JointCheckMin._fit(ranks, resolution)


def _smoothed_copies(ranks: RankTable, count: int) -> Matrix:
    """Copies of each row, in which all entries move to the same quantile of their ranks' beta laws.

    A tie that is wider than its beta law stays as it is, and nothing moves across it.
    """
    from scipy.special import betaincinv

    n, sizes = ranks.rows, ranks.up_to - ranks.below
    width, levels = n**_SMOOTHING_POWER, (np.arange(count) + 0.5) / count
    middles, places = np.unique((ranks.below + ranks.up_to).ravel() / 2, return_inverse=True)
    lower, upper = middles[:, None] / width + 0.5, (n - middles[:, None]) / width + 0.5
    places = places.reshape(sizes.shape)
    keys = betaincinv(lower, upper, levels)[places]
    wide = sizes**2.0 > np.maximum(width * middles * (1 - middles / n), 1)[places]
    keys[wide] = 0
    for column, below, is_wide in zip(keys, ranks.below, wide, strict=True):
        passed = np.searchsorted(np.unique(below[is_wide]), below, "right")
        column += (2 * passed - is_wide)[:, None]
    return keys.reshape(len(keys), -1)
