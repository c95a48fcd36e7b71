"""Xi and tau of a pair that mixes smooth copulas with a check-min grid, from the grid's cells.

Let the cdf be S + w G, where S is the weighted sum of the smooth cdfs and G is the grid's. By
parts, the integral of S_u G_u is the mean under G of the integral of S_u from V to 1, and that of
S dG + G dS is twice the mean of S under G. With a spline for S, each mean is a sum over the cells
that have mass, and each term of S alone is a quadratic form in the values at the nodes.

The matrices that multiply a pair's values are stored as sparse, which keeps BLAS and its threads
out of the work on each pair.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np

from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.grid.bands import BandPair
from gridcop.copulas.joint.grid.checkmin import JointCheckMin
from gridcop.copulas.joint.parametric.base import JointParametric
from gridcop.copulas.joint.parametric.elliptical import JointElliptical
from gridcop.copulas.joint.turned import Turned, turn
from gridcop.copulas.surfaces import DEGREE, SPLINE_STEPS, cdf_at_nodes, is_settled, spline_nodes
from gridcop.copulas.weighting import Blend
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.joint_grids import mean_of_spline

_STEPS = SPLINE_STEPS[:-1]  # the finest would take a kink for a bend
_NEGLIGIBLE = 1e-13  # beside the largest entry of a row
_LEAST_POINTS, _POINTS_A_STEP = 1000, 8  # along an axis, at which the grid meets the spline


class _Basis:
    """The splines that are 1 at one node and 0 at the others, and integrals of their products."""

    def __init__(self, steps: int) -> None:
        from scipy.interpolate import make_interp_spline

        self.nodes = nodes = spline_nodes(steps)
        value = make_interp_spline(nodes, np.eye(steps + 1), DEGREE)
        half = make_interp_spline(nodes[::2], np.eye(steps // 2 + 1), DEGREE)
        self.from_half = _sparse(half(nodes))
        x, weights = _gauss_points(nodes, DEGREE + 1)
        values, slopes = (_sparse(value(x.ravel(), order)) for order in (0, 1))
        weights = weights.reshape(-1, 1)
        self.values, self.slopes, self.mixed = (
            _sparse((a.T @ (b * weights)).toarray())
            for a, b in ((values, values), (slopes, slopes), (values, slopes))
        )
        rest = value.antiderivative()
        rest.c = rest(1.0) - rest.c
        self.splines = {"value": value, "slope": value.derivative(), "rest": rest}
        self.coefficients = {
            name: _sparse(s.c[: len(s.t) - s.k - 1]) for name, s in self.splines.items()
        }

    def on_strips(self, name: str, size: int) -> Any:
        """A row for each strip: the B-splines at each of its Gauss points in turn.

        They carry the root of the point's weight, since they come in products of two.
        """
        from scipy.interpolate import BSpline
        from scipy.sparse import csr_array

        spline, points = self.splines[name], max(_LEAST_POINTS, _POINTS_A_STEP * len(self.nodes))
        x, weights = _gauss_points(np.arange(size + 1) / size, max(math.ceil(points / size), 2))
        basis = BSpline.design_matrix(x.ravel(), spline.t, spline.k)
        return csr_array((basis * np.sqrt(size * weights).reshape(-1, 1)).reshape(size, -1))


_basis = cache(_Basis)


def _gauss_points(edges: Vector, count: int) -> tuple[Matrix, Matrix]:
    """A row of points and one of weights for each interval."""
    places, weights = np.polynomial.legendre.leggauss(count)
    halves = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + halves * (places + 1), halves * weights


def _sparse(matrix: Matrix) -> Any:
    from scipy.sparse import csr_array

    sizes = np.abs(matrix)
    return csr_array(matrix * (sizes > _NEGLIGIBLE * sizes.max(axis=1, keepdims=True)))


def spline_measure(measure: str, blend: Blend[JointCopula]) -> Callable[[int, int], Any]:
    """The function that gives a pair's "tau" or its "xi" both ways, or None if no spline fits."""
    parts, weights = list(blend.parts), blend.weights.tolist()
    k = next((k for k, part in enumerate(parts) if part.family == JointCheckMin.family), 0)
    grid, weight = parts.pop(k), weights.pop(k)
    # Turning every part as the grid is turned keeps xi, and changes only the sign of tau.
    turned = grid._columns if isinstance(grid, Turned) else np.zeros(grid.dim, bool)
    grid, parts = turn(grid, turned), [turn(part, turned) for part in parts]
    if not isinstance(grid, JointCheckMin) or not all(map(_is_smooth_and_symmetric, parts)):
        return lambda i, j: None
    tables, is_singular = [*map(_cdf_tables, parts)], np.zeros((grid.dim, grid.dim), bool)
    for part in parts:
        if isinstance(part, JointElliptical):
            is_singular |= np.abs(part._correlation) == 1

    def smooth(i: int, j: int, steps: int) -> Any:
        return sum(w * table(i, j, steps) for w, table in zip(weights, tables, strict=True))

    upright = _upright_measure(measure, grid, weight, smooth)

    def value(i: int, j: int) -> Any:
        found = None if is_singular[i, j] else upright(i, j)
        is_odd = measure == "tau" and turned[i] != turned[j]
        return -found if is_odd and found is not None else found

    return value


def _is_smooth_and_symmetric(part: JointCopula) -> bool:
    """Of the Archimedean copulas, only Frank's stays symmetric when one variable is turned."""
    return isinstance(part, JointParametric) or part.family == "frank"


def _cdf_tables(part: JointCopula) -> Callable[[int, int, int], Matrix]:
    """The function that gives a pair's cdf at the nodes of a spline with so many steps."""
    if isinstance(part, JointElliptical):
        rho, of_steps = part._correlation, cache(lambda n: part._cdf_tables(spline_nodes(n)))
        return lambda i, j, steps: of_steps(steps)(rho[i, j])
    of_pair = lru_cache(32)(lambda pair, steps: cdf_at_nodes(pair, spline_nodes(steps)))
    return lambda i, j, steps: of_pair(part._pair(i, j), steps)


def _upright_measure(
    measure: str, grid: JointCheckMin, weight: float, smooth: Callable[[int, int, int], Matrix]
) -> Callable[[int, int], Any]:
    """`smooth(i, j, steps)` is the pair's S at the nodes."""
    columns, of_grid = grid._bands(), grid._quadratic(measure)
    of_u, of_v = ("slope", "rest") if measure == "xi" else ("value", "value")
    on_strips = cache(lambda steps, name: _basis(steps).on_strips(name, grid._size))

    @cache
    def on_bands(column: int, steps: int, name: str) -> tuple[Index, Index, Vector]:
        means = columns[column].means(on_strips(steps, name))
        return means.indptr.astype(np.uint32), means.indices.astype(np.uint32), means.data

    def value(i: int, j: int) -> Any:
        for steps in _STEPS:
            basis, table = _basis(steps), smooth(i, j, steps)
            guess = basis.from_half @ (basis.from_half @ table[::2, ::2]).T
            if is_settled((guess - table) / table[-1, -1], basis.nodes):
                break
        else:
            return None
        spline = basis.coefficients[of_u] @ (basis.coefficients[of_v] @ table).T
        pair, room = BandPair.of(columns[i], columns[j]), np.empty(on_strips(steps, of_v).shape[1])

        def mean(way: BandPair, x: int, y: int) -> float:
            along_u, along_v = on_bands(x, steps, of_u), on_bands(y, steps, of_v)
            return mean_of_spline(*way.cells[:3], *along_u, *along_v, spline, room)

        if measure == "tau":
            own = np.sum(table * (basis.mixed @ (basis.mixed @ table).T))
            return 4 * own + 8 * weight * mean(pair, i, j) + weight**2 * (of_grid(pair) + 1) - 1
        own = np.sum((basis.slopes @ table) * (basis.values @ table).T)
        means = np.array([mean(pair, i, j), mean(pair.transpose(), j, i)])
        return 6 * own + 12 * weight * means + weight**2 * np.add(of_grid(pair), 2) - 2

    return value
