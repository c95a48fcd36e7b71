"""The convex combination of bivariate copulas."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop.copulas.base import WITHOUT_DENSITY, Copula
from gridcop.copulas.crossing import cross_terms
from gridcop.copulas.weighting import Blend, as_weights
from gridcop.errors import Message, NoDensityError, OutOfRangeError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.records import TailDependence


class Mixture(Copula):
    """The copula that draws from one of several copulas, chosen at random by their weights.

    Its cdf, density, rho, tails, footrule, gamma and beta are the weighted means of the parts'.
    Xi and tau are quadratic in the weights. Each part's own term is its own xi or tau. The terms
    of two parts are integrated on a mesh that is refined where both have mass, singular or not.
    The result is good to 1e-4, usually to 1e-5, and exact for checkerboards on one grid. It comes
    with a warning if two parts are too fine for the mesh: if both have over 5,000 strips, or put
    their mass on the same steep lines.

    Parameters
    ----------
    copulas : sequence of Copula
        One or more bivariate gridcop copulas, of any families.
    weights : array_like
        One number from 0 up for each copula. They are divided by their total. A copula of weight
        0 plays no part.

    Attributes
    ----------
    copulas : tuple of Copula
        The parts.
    weights : ndarray
        Their weights, with a total of 1. It is read-only.

    References
    ----------
    * H. Joe, "Dependence Modeling with Copulas", 2014, p. 155.

    Examples
    --------
    >>> mixture = gridcop.Mixture([gridcop.CheckMin([[1]]), gridcop.Gaussian(0)], [1, 3])
    >>> mixture.weights.tolist(), mixture.rho(), round(mixture.xi(), 4), round(mixture.tau(), 4)
    ([0.25, 0.75], 0.25, 0.0625, 0.1875)
    """

    copulas: tuple[Copula, ...]
    weights: Vector
    _blend: Blend[Copula]

    def __init__(self, copulas: Iterable[Copula], weights: ArrayLike) -> None:
        parts = _as_copulas(copulas)
        shares = as_weights(weights, len(parts))
        # A mixture within a mixture is opened up, so that each part is of one kind.
        inner = [p._blend if isinstance(p, Mixture) else Blend([p], np.ones(1)) for p in parts]
        opened = np.concatenate([w * blend.weights for w, blend in zip(shares, inner, strict=True)])
        self._set(copulas=parts, weights=shares)
        self._set(_blend=Blend([part for blend in inner for part in blend.parts], opened))

    def xi(self) -> float:
        """Chatterjee's xi, with U explaining V, to within 1e-4."""
        own = self._blend.mean(lambda part: part.xi(), power=2)
        return float(np.clip(own + self._cross_terms()[0], 0.0, 1.0))

    def rho(self) -> float:
        """Spearman's rho: the weighted mean of the parts'."""
        return float(self._blend.mean(lambda part: part.rho()))

    def tau(self) -> float:
        """Kendall's tau, to within 1e-4."""
        own = self._blend.mean(lambda part: part.tau(), power=2)
        return float(np.clip(own + self._cross_terms()[2], -1.0, 1.0))

    def tail_dependence(self) -> TailDependence:
        """The weighted means of the parts' lower and upper tail coefficients."""
        means = self._blend.mean(lambda part: np.array(part.tail_dependence()))
        return TailDependence(*means.tolist())

    def transpose(self) -> Mixture:
        """The copula of (V, U)."""
        return Mixture([part.transpose() for part in self.copulas], self.weights)

    def _cross_terms(self) -> Vector:
        return cross_terms(self._blend.parts, self._blend.weights)

    def _arguments(self) -> dict[str, Any]:
        return {"copulas": list(self.copulas), "weights": self.weights}

    def _excess(self, falling: bool) -> float:
        return float(self._blend.mean(lambda part: part._excess(falling)))

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        return self._blend.mean(lambda part: part._bounded_cdf(u, v))

    def _exceedance(self, u: Vector, v: Vector) -> Vector:
        return self._blend.mean(lambda part: part._exceedance(u, v))

    def _pdf(self, u: Vector, v: Vector) -> Vector:
        def density(part: Copula) -> Vector:
            try:
                return part._pdf(u, v)
            except NoDensityError:
                raise NoDensityError(
                    f"The {type(part).__name__} part of this mixture is singular, so the mixture "
                    "has no density. $instead, or get a checkerboard from $call.",
                    instead=WITHOUT_DENSITY,
                    call="Checkerboard.approximate",
                ) from None

        return self._blend.mean(density)

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return self._blend.mean(lambda part: part._conditional_cdf(u, v))

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        """Bisection between the parts' quantiles. Halving a float's bits lands on atoms exactly."""
        quantiles = np.abs([part._conditional_quantile(u, p) for part in self._blend.parts])
        low, high = quantiles.min(axis=0).view(np.int64), quantiles.max(axis=0).view(np.int64)
        while len(unsure := np.flatnonzero((low < high) & (p < 1))):
            middle = (low[unsure] + high[unsure]) // 2
            reached = self._conditional_cdf(u[unsure], middle.view(np.float64)) >= p[unsure]
            high[unsure[reached]], low[unsure[~reached]] = middle[reached], middle[~reached] + 1
        return high.view(np.float64)

    def _sample(self, n: int, rng: np.random.Generator) -> Matrix:
        chosen, draws = (
            rng.choice(len(self._blend.parts), n, p=self._blend.weights),
            np.empty((n, 2)),
        )
        for k, part in enumerate(self._blend.parts):
            rows = np.flatnonzero(chosen == k)
            draws[rows] = part._sample(len(rows), rng)
        return draws


def _as_copulas(copulas: Any) -> tuple[Copula, ...]:
    if not isinstance(copulas, Iterable) or isinstance(copulas, str | Mapping | Set):
        text = f"$option must be a list of copulas, not a {type(copulas).__name__}."
        raise TypeError(Message(text, option="copulas"))
    parts = tuple(copulas)
    if not parts:
        raise OutOfRangeError("$option is empty. Give at least one copula.", option="copulas")
    for k, part in enumerate(parts):
        if not isinstance(part, Copula):
            text = (
                "$entry is $value, but must be a bivariate gridcop copula, such as Clayton(2) or "
                "a joint copula's pair(i, j)."
            )
            raise TypeError(Message(text, entry=("copulas", [k]), value=part))
    return parts
