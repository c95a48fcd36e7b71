"""Xi and tau of a mixture, which are quadratic in the cdf C and so are no weighted means.

Xi is 6 times the integral of C_u C_u, less 2, and tau is 1 less 4 times that of C_u C_v.

`cross_terms` serves any parts. For two different ones it takes these integrals with both cdfs
bilinear on each cell of a mesh. That is right wherever either cdf is nearly flat, however rough the
other. Where both bend, as along a line that carries mass of both, cells are quartered.

`spline_measure` is quicker for the many pairs of a recommended model, whose cdf is S + w G for a
smooth S and a check-min grid G. By parts, the integral of S_u G_u is the mean under G of the
integral of S_u from V to 1, and that of S dG + G dS is twice the mean of S under G. With a spline
for S, each mean is a sum over the cells that have mass, and each term of S alone is a quadratic
form in the values at the nodes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.checkmin import JointCheckMin
from gridcop._copulas.elliptical import JointElliptical
from gridcop._copulas.grid_families import BandPair
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.parametric import JointParametric
from gridcop._copulas.reflection import Reflected, reflect
from gridcop._data.messages import warn_doubtful
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.joint_grids import mean_of_spline
from gridcop.kernels.mixtures import cell_products
from gridcop.limits import MAX_RESOLUTION

# The mesh of `cross_terms`.
_CELLS = 199  # the fewest along an axis
_FEW_STRIPS = 1000  # a grid with more is crossed by `_FINE_CELLS`, in place of its own lines
_FINE_CELLS = 797  # a prime, so that it shares no line with that grid
_ROUND_ERROR = 3e-6  # the error that each round of quartering may leave behind
_LAST_ROUND_FACTOR = 10  # times that, in a last round that is too large to quarter
_BLOCK_CELLS = 2**15  # evaluated at once
_MOST_QUARTERED = 2**17  # in one round of one block

# The splines that stand in for a smooth cdf.
_SPLINE_STEPS = (32, 64, 128, 256, 512)
_DEGREE = 5
# The mean error along a line that a spline on every other node may have. Set so that the spline
# on all nodes moves xi and tau by about 1e-5 at most.
_SPLINE_ERROR = 2e-4

# For `spline_measure` alone.
_PAIR_STEPS = _SPLINE_STEPS[:-1]  # the finest would take a kink for a bend
_NEGLIGIBLE = 1e-13  # beside the largest entry of a row
_LEAST_POINTS, _POINTS_A_STEP = 1000, 8  # along an axis, at which the grid meets the spline


def cross_terms(parts: Sequence[Copula], weights: Vector) -> Vector:
    """What pairs of different parts add to xi, to the transpose's xi, and to tau."""
    total = np.zeros(3)
    cdfs = [_MeshCdf(part) for part in parts] if len(parts) > 1 else []
    for a, b in combinations(range(len(parts)), 2):
        products, is_accurate = _integrate(cdfs[a], cdfs[b])
        total += 2 * weights[a] * weights[b] * (products * [6, 6, -2] + [-2, -2, 1])
        if not is_accurate:
            warn_doubtful(
                "Two parts of this mixture both vary on a finer scale than its integrals resolve, "
                "so its xi and tau may be inaccurate. Check them on a large sample."
            )
    return total


def _integrate(a: _MeshCdf, b: _MeshCdf) -> tuple[Vector, bool]:
    """The integrals of `cell_products` over the unit square, and whether they can be trusted."""
    (u, u_followed), (v, v_followed) = map(_mesh, a.lines, b.lines)
    total, is_accurate = np.zeros(3), u_followed and v_followed
    step = 2 * max(2 * _BLOCK_CELLS // len(v), 1)
    for start in range(0, len(u) - 1, step):
        rows = u[start : start + step + 1]
        products, done = _refine(a, b, rows[None], v[None], _ROUND_ERROR * (rows[-1] - rows[0]))
        total, is_accurate = total + products, is_accurate and done
    return total, is_accurate


def _mesh(*both: Vector) -> tuple[Vector, bool]:
    """One axis in cells of two steps, and whether it follows the lines of at least one part.

    One part that is flat between the lines is enough, so a very fine grid need not be followed.
    """
    coarse, fine = sorted(both, key=len)
    followed = len(coarse) <= MAX_RESOLUTION + 1
    if len(fine) <= _FEW_STRIPS + 1:
        lines, cells = np.append(coarse, fine), _CELLS
    else:
        lines, cells = coarse if followed else coarse[[0, -1]], _FINE_CELLS
    lines = np.unique(lines.round(12))  # a thinner cell would hold only rounding
    ends = np.append(0, np.cumsum(2 * np.ceil(np.diff(lines) * cells)))
    return np.interp(np.arange(ends[-1] + 1), ends, lines), followed


def _refine(a: _MeshCdf, b: _MeshCdf, u: Matrix, v: Matrix, accepted: float) -> tuple[Vector, bool]:
    """Each round keeps the most accurate cells, and makes each of the others a mesh of 2 x 2."""
    total = np.zeros(3)
    while True:
        products, errors = cell_products(u, v, a.on(u, v), b.on(u, v))
        total += products.sum(axis=(1, 2, 3))
        if errors.sum() <= accepted:
            return total, True
        ordered = np.sort(errors, axis=None)
        mesh, i, j = np.nonzero(errors >= ordered[ordered.cumsum().searchsorted(accepted)])
        if len(mesh) > _MOST_QUARTERED:
            return total, bool(errors.sum() <= _LAST_ROUND_FACTOR * accepted)
        total -= products[:, mesh, i, j].sum(axis=1)
        u, v = (
            np.linspace(x[mesh, 2 * k], x[mesh, 2 * k + 2], 5).T.copy() for x, k in ((u, i), (v, j))
        )


class _MeshCdf:
    """A copula's cdf on many meshes at once. A smooth cdf is slow, so a spline stands in for it.

    `lines` holds the u and the v across which the cdf may have a kink.
    """

    def __init__(self, copula: Copula) -> None:
        kinks = copula._kink_lines()
        self._copula, self._spline = copula, None if kinks else _fit_spline(copula)
        self.lines = kinks or [np.array([0.0, 1.0])] * 2

    def on(self, u: Matrix, v: Matrix) -> Matrix:
        """Entry [t, i, j] is the cdf at `u[t, i]` and `v[t, j]`."""
        if self._spline is None:
            return _at_points(self._copula._cdf, u, v)
        if len(u) > 1:
            return _at_points(self._spline.ev, u, v)
        return _spline_table(self._spline, u[0], v[0])[None]


def _at_points(cdf: Any, u: Matrix, v: Matrix) -> Matrix:
    shape = len(u), u.shape[1], v.shape[1]
    return cdf(u.repeat(shape[2]), np.tile(v, shape[1]).ravel()).reshape(shape)


def _fit_spline(copula: Copula) -> Any:
    """A spline whose nodes are doubled until half of them predict the rest, or else None."""
    from scipy.interpolate import RectBivariateSpline

    for steps in _SPLINE_STEPS:
        nodes = _spline_nodes(steps)
        table, half = copula._cdf_at_nodes(nodes), nodes[::2]
        coarse = RectBivariateSpline(half, half, table[::2, ::2], kx=_DEGREE, ky=_DEGREE)
        if _has_enough_nodes(coarse(nodes, nodes) - table, nodes):
            return RectBivariateSpline(nodes, nodes, table, kx=_DEGREE, ky=_DEGREE)
    return None


def _spline_table(spline: Any, u: Vector, v: Vector) -> Matrix:
    """`spline(u, v)`, one axis at a time, which is several times as fast."""
    from scipy.interpolate import BSpline

    knots, _, coefficients = spline.tck
    across = BSpline(knots, coefficients.reshape(len(knots) - _DEGREE - 1, -1).T, _DEGREE)(v)
    return BSpline(knots, across.T, _DEGREE)(u)


def _spline_nodes(steps: int) -> Vector:
    """Nodes from 0 to 1 that crowd towards both ends."""
    return np.sin(np.linspace(0, np.pi / 2, steps + 1)) ** 2


def _has_enough_nodes(misses: Matrix, nodes: Vector) -> bool:
    """Whether the nodes are enough, given how a spline on half of them misses the cdf."""
    errors, widths = np.abs(misses), np.gradient(nodes)
    return bool(max(errors.max(axis) @ widths for axis in (0, 1)) < _SPLINE_ERROR)


def spline_measure(
    measure: str, copulas: Sequence[JointCopula], shares: Vector
) -> Callable[[int, int], Any]:
    """The function that gives a pair's "tau" or its "xi" both ways, or None if no spline fits."""
    parts, weights = list(copulas), shares.tolist()
    k = next((k for k, part in enumerate(parts) if part.family == JointCheckMin.family), 0)
    grid, weight = parts.pop(k), weights.pop(k)
    # Reflecting every part as the grid is reflected keeps xi, and can only negate tau.
    reflected = grid._columns if isinstance(grid, Reflected) else np.zeros(grid.dim, bool)
    grid, parts = reflect(grid, reflected), [reflect(part, reflected) for part in parts]
    if not isinstance(grid, JointCheckMin) or not all(map(_is_smooth_and_symmetric, parts)):
        return lambda i, j: None
    tables, is_singular = [*map(_cdf_tables, parts)], np.zeros((grid.dim, grid.dim), bool)
    for part in parts:
        if isinstance(part, JointElliptical):
            is_singular |= np.abs(part._correlation) == 1

    def smooth(i: int, j: int, steps: int) -> Any:
        return sum(w * table(i, j, steps) for w, table in zip(weights, tables, strict=True))

    unreflected = _unreflected_measure(measure, grid, weight, smooth)

    def value(i: int, j: int) -> Any:
        found = None if is_singular[i, j] else unreflected(i, j)
        is_odd = measure == "tau" and reflected[i] != reflected[j]
        return -found if is_odd and found is not None else found

    return value


def _is_smooth_and_symmetric(part: JointCopula) -> bool:
    """Only Frank's, of the Archimedean copulas, stays symmetric with one variable reflected."""
    return isinstance(part, JointParametric) or part.family == "frank"


def _cdf_tables(part: JointCopula) -> Callable[[int, int, int], Matrix]:
    """The function that gives a pair's cdf at the nodes of a spline with so many steps."""
    if isinstance(part, JointElliptical):
        rho, of_steps = part._correlation, cache(lambda n: part._cdf_tables(_spline_nodes(n)))
        return lambda i, j, steps: of_steps(steps)(rho[i, j])
    of_pair = lru_cache(32)(lambda pair, steps: pair._cdf_at_nodes(_spline_nodes(steps)))
    return lambda i, j, steps: of_pair(part._pair(i, j), steps)


def _unreflected_measure(
    measure: str, grid: JointCheckMin, weight: float, smooth: Callable[[int, int, int], Matrix]
) -> Callable[[int, int], Any]:
    """`smooth(i, j, steps)` is the pair's S at the nodes."""
    columns, of_grid = grid._bands(), grid._xi_or_tau(measure)
    of_u, of_v = ("slope", "rest") if measure == "xi" else ("value", "value")
    on_strips = cache(lambda steps, name: _basis(steps).on_strips(name, grid._size))

    @cache
    def on_bands(column: int, steps: int, name: str) -> tuple[Index, Index, Vector]:
        means = columns[column].means(on_strips(steps, name))
        return means.indptr.astype(np.uint32), means.indices.astype(np.uint32), means.data

    def value(i: int, j: int) -> Any:
        for steps in _PAIR_STEPS:
            basis, table = _basis(steps), smooth(i, j, steps)
            guess = basis.from_half @ (basis.from_half @ table[::2, ::2]).T
            if _has_enough_nodes((guess - table) / table[-1, -1], basis.nodes):
                break
        else:
            return None
        spline = basis.coefficients[of_u] @ (basis.coefficients[of_v] @ table).T
        pair = BandPair.of(columns[i], columns[j])
        buffer = np.empty(on_strips(steps, of_v).shape[1])

        def mean(way: BandPair, x: int, y: int) -> float:
            along_u, along_v = on_bands(x, steps, of_u), on_bands(y, steps, of_v)
            return mean_of_spline(*way.cells[:3], *along_u, *along_v, spline, buffer)

        if measure == "tau":
            own = np.sum(table * (basis.mixed @ (basis.mixed @ table).T))
            return 4 * own + 8 * weight * mean(pair, i, j) + weight**2 * (of_grid(pair) + 1) - 1
        own = np.sum((basis.slopes @ table) * (basis.values @ table).T)
        means = np.array([mean(pair, i, j), mean(pair.transpose(), j, i)])
        return 6 * own + 12 * weight * means + weight**2 * np.add(of_grid(pair), 2) - 2

    return value


class _Basis:
    """The splines that are 1 at one node and 0 at the others, and integrals of their products.

    Its matrices are stored as sparse, which keeps BLAS and its threads out of the work on a pair.
    """

    def __init__(self, steps: int) -> None:
        from scipy.interpolate import make_interp_spline

        self.nodes = nodes = _spline_nodes(steps)
        value = make_interp_spline(nodes, np.eye(steps + 1), _DEGREE)
        half = make_interp_spline(nodes[::2], np.eye(steps // 2 + 1), _DEGREE)
        self.from_half = _sparse(half(nodes))
        x, weights = _gauss_points(nodes, _DEGREE + 1)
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
