"""The two joint copulas without a parameter: independence and comonotonicity."""

from typing import Any, TypeVar

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.checkerboard import Checkerboard
from gridcop._copulas.checkmin import CheckMin
from gridcop._copulas.drawing import Box
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.rank_table import RankTable
from gridcop._data.labels import Labels
from gridcop.kernels.compiling import Matrix, Vector

_Joint = TypeVar("_Joint", bound="Parameterless")


class Parameterless(JointCopula):
    """A family with one member in each dimension, which is its own survival copula."""

    _EXCHANGEABLE = True

    def __init__(self, dim: int) -> None:
        self._set(_labels=Labels(dim))

    @property
    def parameters(self) -> dict[str, Any]:
        return {}

    @classmethod
    def _fit(cls: type[_Joint], ranks: RankTable) -> _Joint:
        return cls(ranks.labels.size)

    def _arguments(self) -> dict[str, Any]:
        return {"dim": self.dim}

    def _exceedance(self, points: Matrix) -> Vector:
        return self._cdf(1 - points)


class Independence(Parameterless):
    family, _TITLE = "independence", "independence"

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        if box is None:
            return rng.random((self.dim, n))
        widths = box.high - box.low
        draws = rng.random((self.dim, rng.binomial(n, widths.prod())))
        draws[box.columns] = box.high[:, None] - widths[:, None] * draws[box.columns]
        return draws

    def _cdf(self, points: Matrix) -> Vector:
        return points.prod(axis=1)

    def _log_pdf(self, points: Matrix) -> Vector:
        return np.zeros(len(points))

    def _pair(self, i: int, j: int) -> Copula:
        return Checkerboard([[1.0]])


class Comonotone(Parameterless):
    family, _TITLE = "comonotone", "comonotone"

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        common = rng.random((1, n))
        return np.tile(common if box is None else common[:, box.holds(common)], (self.dim, 1))

    def _cdf(self, points: Matrix) -> Vector:
        return points.min(axis=1)

    def _pair(self, i: int, j: int) -> Copula:
        return CheckMin([[1.0]])
