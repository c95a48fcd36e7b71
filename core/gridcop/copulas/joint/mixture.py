"""The convex combination of copulas of any one dimension."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._inputs.labels import Labels
from gridcop.copulas.base import WITHOUT_DENSITY, Copula
from gridcop.copulas.crossing import cross_terms
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.drawing import Box
from gridcop.copulas.joint.pairs import matrix_of_pairs
from gridcop.copulas.joint.splines import spline_measure
from gridcop.copulas.mixture import Mixture
from gridcop.copulas.weighting import Blend, as_weights
from gridcop.errors import NoDensityError
from gridcop.kernels import mixtures
from gridcop.kernels.compiling import Matrix, Vector

_PAIR_WORK = 100_000  # about the points at which one pair's cdfs are evaluated
_THREADED_RESOLUTION = 1000  # past it, a pair's dense matrices are too large to hold one a thread


class JointMixture(JointCopula):
    """A subclass supplies `family`, `_fit`, `parameters` and `_arguments`.

    `_parts` and `_weights` keep any part of weight 0, which plays no part in the results.
    """

    _parts: tuple[JointCopula, ...]
    _weights: Vector
    _blend: Blend[JointCopula]

    def __init__(self, parts: Sequence[JointCopula], weights: ArrayLike) -> None:
        self._set(_parts=tuple(parts), _weights=as_weights(weights, len(parts)))
        self._set(_blend=Blend(self._parts, self._weights), _labels=Labels(parts[0].dim))

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        parts = self._blend.parts
        if len(parts) == 1:
            return parts[0]._draw(n, rng, box)
        tries = rng.multinomial(n, self._blend.weights).tolist()
        drawn = [part._draw(k, rng, box) for part, k in zip(parts, tries, strict=True) if k]
        counts = np.array([draws.shape[1] for draws in drawn], np.int64)
        places = mixtures.deal(counts, rng.random(counts.sum()))
        out = np.empty((self.dim, len(places)))
        for draws, end in zip(drawn, counts.cumsum(), strict=True):
            mixtures.scatter(np.ascontiguousarray(draws), places[end - draws.shape[1] : end], out)
        return out

    def _cdf(self, points: Matrix) -> Vector:
        return self._blend.mean(lambda part: part._cdf(points.copy()))

    def _exceedance(self, points: Matrix) -> Vector:
        return self._blend.mean(lambda part: part._exceedance(points.copy()))

    def _log_pdf(self, points: Matrix) -> Vector:
        logs = []
        for part, weight in zip(self._blend.parts, self._blend.weights, strict=True):
            try:
                logs.append(np.log(weight) + part._log_pdf(points.copy()))
            except NoDensityError:
                raise NoDensityError(
                    f"The {part._TITLE} part of this copula is singular, so the copula has no "
                    "density and no likelihood. $instead.",
                    instead=WITHOUT_DENSITY,
                ) from None
        return np.logaddexp.reduce(logs)

    def _pair(self, i: int, j: int) -> Copula:
        pairs = self._pairs(i, j)
        return pairs[0] if len(pairs) == 1 else Mixture(pairs, self._blend.weights)

    def _pairs(self, i: int, j: int) -> list[Copula]:
        return [part._pair(i, j) for part in self._blend.parts]

    def _pairwise(self, measure: str) -> Matrix:
        if measure not in ("xi", "tau") or len(self._blend.parts) == 1:
            return self._blend.mean(lambda part: part._pairwise(measure))

        quick = spline_measure(measure, self._blend)

        def value(i: int, j: int) -> Any:
            found = quick(i, j)
            return self._by_mesh(measure, i, j) if found is None else found

        finest = max(part.parameters.get("resolution", 0) for part in self._blend.parts)
        out = matrix_of_pairs(self.dim, value, _PAIR_WORK if finest <= _THREADED_RESOLUTION else 0)
        return out.clip(0.0 if measure == "xi" else -1.0, 1.0)

    def _by_mesh(self, measure: str, i: int, j: int) -> Any:
        pairs = Blend(self._pairs(i, j), self._blend.weights)
        terms = cross_terms(pairs.parts, pairs.weights)
        if measure == "tau":
            return terms[2] + pairs.mean(lambda pair: pair.tau(), power=2)
        return terms[:2] + pairs.mean(lambda c: np.array([c.xi(), c.transpose().xi()]), power=2)
