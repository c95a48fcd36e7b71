"""The convex combination of copulas, of two variables or of more."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.bivariate import WITHOUT_DENSITY, Copula
from gridcop._copulas.drawing import Box
from gridcop._copulas.immutable import read_only
from gridcop._copulas.joint import JointCopula, matrix_of_pairs
from gridcop._copulas.mixture_measures import cross_terms, spline_measure
from gridcop._data.labels import Labels
from gridcop._data.reals import as_reals
from gridcop.errors import (
    LengthMismatchError,
    Message,
    MissingValuesError,
    NoDensityError,
    OutOfRangeError,
)
from gridcop.kernels import mixtures
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.records import TailDependence

_Part = TypeVar("_Part")

_PAIR_WORK = 100_000  # about the points at which one pair's cdfs are evaluated
_THREADED_RESOLUTION = 1000  # past it, a pair's dense matrices are too large to hold one a thread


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
    _active: _WeightedParts[Copula]

    def __init__(self, copulas: Iterable[Copula], weights: ArrayLike) -> None:
        parts = _as_copulas(copulas)
        shares = _as_weights(weights, len(parts))
        # A mixture within a mixture is flattened, so that each part is of one kind.
        inner = [
            part._active if isinstance(part, Mixture) else _WeightedParts([part], np.ones(1))
            for part in parts
        ]
        flat = np.concatenate([w * active.weights for w, active in zip(shares, inner, strict=True)])
        self._set(copulas=parts, weights=shares)
        self._set(_active=_WeightedParts([part for active in inner for part in active.parts], flat))

    def xi(self) -> float:
        """Chatterjee's xi, with U explaining V, to within 1e-4."""
        own = self._active.mean(lambda part: part.xi(), power=2)
        return float(np.clip(own + self._cross_terms()[0], 0.0, 1.0))

    def rho(self) -> float:
        """Spearman's rho: the weighted mean of the parts'."""
        return float(self._active.mean(lambda part: part.rho()))

    def tau(self) -> float:
        """Kendall's tau, to within 1e-4."""
        own = self._active.mean(lambda part: part.tau(), power=2)
        return float(np.clip(own + self._cross_terms()[2], -1.0, 1.0))

    def tail_dependence(self) -> TailDependence:
        """The weighted means of the parts' lower and upper tail coefficients."""
        means = self._active.mean(lambda part: np.array(part.tail_dependence()))
        return TailDependence(*means.tolist())

    def transpose(self) -> Mixture:
        """The copula of (V, U)."""
        return Mixture([part.transpose() for part in self.copulas], self.weights)

    def _cross_terms(self) -> Vector:
        return cross_terms(self._active.parts, self._active.weights)

    def _arguments(self) -> dict[str, Any]:
        return {"copulas": list(self.copulas), "weights": self.weights}

    def _diagonal_excess(self, falling: bool) -> float:
        return float(self._active.mean(lambda part: part._diagonal_excess(falling)))

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        return self._active.mean(lambda part: part._bounded_cdf(u, v))

    def _exceedance(self, u: Vector, v: Vector) -> Vector:
        return self._active.mean(lambda part: part._exceedance(u, v))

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

        return self._active.mean(density)

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return self._active.mean(lambda part: part._conditional_cdf(u, v))

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        """Bisection between the parts' quantiles. Halving a float's bits lands on atoms exactly."""
        quantiles = np.abs([part._conditional_quantile(u, p) for part in self._active.parts])
        low, high = quantiles.min(axis=0).view(np.int64), quantiles.max(axis=0).view(np.int64)
        while len(unsure := np.flatnonzero((low < high) & (p < 1))):
            middle = (low[unsure] + high[unsure]) // 2
            reached = self._conditional_cdf(u[unsure], middle.view(np.float64)) >= p[unsure]
            high[unsure[reached]], low[unsure[~reached]] = middle[reached], middle[~reached] + 1
        return high.view(np.float64)

    def _sample(self, n: int, rng: np.random.Generator) -> Matrix:
        chosen = rng.choice(len(self._active.parts), n, p=self._active.weights)
        draws = np.empty((n, 2))
        for k, part in enumerate(self._active.parts):
            rows = np.flatnonzero(chosen == k)
            draws[rows] = part._sample(len(rows), rng)
        return draws


class JointMixture(JointCopula):
    """The base of the recommended model, which adds `family`, `parameters` and `_arguments`.

    `_parts` and `_weights` include any part of weight 0. `_active` leaves those out.
    """

    _parts: tuple[JointCopula, ...]
    _weights: Vector
    _active: _WeightedParts[JointCopula]

    def __init__(self, parts: Sequence[JointCopula], weights: ArrayLike) -> None:
        self._set(_parts=tuple(parts), _weights=_as_weights(weights, len(parts)))
        self._set(_active=_WeightedParts(self._parts, self._weights), _labels=Labels(parts[0].dim))

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        parts = self._active.parts
        if len(parts) == 1:
            return parts[0]._draw(n, rng, box)
        tries = rng.multinomial(n, self._active.weights).tolist()
        drawn = [part._draw(k, rng, box) for part, k in zip(parts, tries, strict=True) if k]
        counts = np.array([draws.shape[1] for draws in drawn], np.int64)
        places = mixtures.deal(counts, rng.random(counts.sum()))
        out = np.empty((self.dim, len(places)))
        for draws, end in zip(drawn, counts.cumsum(), strict=True):
            mixtures.scatter(np.ascontiguousarray(draws), places[end - draws.shape[1] : end], out)
        return out

    def _cdf(self, points: Matrix) -> Vector:
        return self._active.mean(lambda part: part._cdf(points.copy()))

    def _exceedance(self, points: Matrix) -> Vector:
        return self._active.mean(lambda part: part._exceedance(points.copy()))

    def _log_pdf(self, points: Matrix) -> Vector:
        logs = []
        for part, weight in zip(self._active.parts, self._active.weights, strict=True):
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
        return pairs[0] if len(pairs) == 1 else Mixture(pairs, self._active.weights)

    def _pairs(self, i: int, j: int) -> list[Copula]:
        return [part._pair(i, j) for part in self._active.parts]

    def _pairwise(self, measure: str) -> Matrix:
        if measure not in ("xi", "tau") or len(self._active.parts) == 1:
            return self._active.mean(lambda part: part._pairwise(measure))

        by_splines = spline_measure(measure, self._active.parts, self._active.weights)

        def value(i: int, j: int) -> Any:
            found = by_splines(i, j)
            return self._by_mesh(measure, i, j) if found is None else found

        finest = max(part.parameters.get("resolution", 0) for part in self._active.parts)
        out = matrix_of_pairs(self.dim, value, _PAIR_WORK if finest <= _THREADED_RESOLUTION else 0)
        return out.clip(0.0 if measure == "xi" else -1.0, 1.0)

    def _by_mesh(self, measure: str, i: int, j: int) -> Any:
        pairs = _WeightedParts(self._pairs(i, j), self._active.weights)
        terms = cross_terms(pairs.parts, pairs.weights)
        if measure == "tau":
            return terms[2] + pairs.mean(lambda pair: pair.tau(), power=2)
        return terms[:2] + pairs.mean(lambda c: np.array([c.xi(), c.transpose().xi()]), power=2)


class _WeightedParts(Generic[_Part]):
    """The parts that have any weight."""

    def __init__(self, parts: Sequence[_Part], weights: Vector) -> None:
        self.parts = [part for part, weight in zip(parts, weights, strict=True) if weight > 0]
        self.weights: Vector = weights[weights > 0]

    def mean(self, value: Callable[[_Part], Any], power: int = 1) -> Any:
        """The weighted mean, which is exactly 1 if all values are. A power raises the weights."""
        weights = self.weights.tolist()
        total, weight_sum = 0.0, 0.0
        for part, weight in zip(self.parts, weights, strict=True):
            total, weight_sum = total + weight**power * value(part), weight_sum + weight
        return total / weight_sum


def _as_weights(data: Any, parts: int) -> Vector:
    """Checked, read-only, and with a total of 1. Passing them in again changes no bit."""
    weights = as_reals(data, "weights")
    if weights.shape != (parts,):
        found = len(weights) if weights.ndim == 1 else f"shape {weights.shape}"
        raise LengthMismatchError(
            f"$option must have one number for each of the {parts} copulas, but has {found}.",
            option="weights",
        )
    for k, weight in enumerate(weights.tolist()):
        if math.isnan(weight):
            text = "$entry is missing. Give 0 to leave its copula out."
            raise MissingValuesError(text, entry=("weights", [k]))
        if not 0 <= weight < math.inf:
            text = "$entry is $value, but must be finite and at least 0."
            raise OutOfRangeError(text, entry=("weights", [k]), value=weight)
    if not weights.any():
        raise OutOfRangeError("$option are all 0. Make one positive.", option="weights")
    if weights.max() > 1e100:  # or their sum could overflow
        weights /= weights.max()
    if abs((total := math.fsum(weights)) - 1) > 1e-15:
        weights /= total
    return read_only(weights)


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
