"""Mass matrices: non-negative, with a total of 1 and uniform margins. Checking and making one."""

from typing import Any

import numpy as np

from gridcop._data.messages import listed, place
from gridcop._data.reals import as_reals
from gridcop.errors import Message, NotACopulaError, OptionError
from gridcop.kernels.compiling import Index, Matrix, Vector

_MARGIN_TOLERANCE = 1e-9  # relative; a matrix saved with 15 digits stays well within it
_CDF_TOLERANCE = 1e-8  # absolute; other libraries' cdfs are no better
_NEGATIVE_TOLERANCE = 1e-6  # over all cells, since on a fine grid each is below _CDF_TOLERANCE
_NOISE = 1e-14  # in a cell whose mass is a difference of cdf values

_BALANCED_ERROR = 1e-13  # relative; balancing stops here
_SWEEPS = 200
_NEWTON_STEPS = 200
_IMPOSSIBLE = "No rescaling gives mass uniform margins"


def as_mass(data: Any, balance: bool) -> Matrix:
    """A checked, read-only mass matrix. Passing it in again changes no bit."""
    if not isinstance(balance, bool | np.bool_):
        text = "$option must be $choices, not $value."
        raise OptionError(text, option="balance", choices=[True, False], value=balance)
    mass = as_matrix(data, "mass")
    if mass.min() < 0:
        where = np.unravel_index(mass.argmin(), mass.shape)
        raise NotACopulaError(
            f"$entry is {mass[where]:.6g}, but mass cannot be negative.", entry=("mass", where)
        )
    largest = mass.max()
    if largest == 0:
        raise NotACopulaError("mass is zero in every cell.")
    if not 1e-100 < largest < 1e100:
        mass /= largest
    mass = _with_unit_total(mass)
    if balance:
        mass = _with_unit_total(_balanced(mass))
    else:
        _check_margins(mass)
    mass.setflags(write=False)
    return mass.view()  # a view of a read-only array cannot be made writable again


def _with_unit_total(mass: Matrix) -> Matrix:
    total = mass.sum()
    return mass if abs(total - 1) <= 1e-14 else mass / total


def as_matrix(data: Any, name: str) -> Matrix:
    """A matrix of finite numbers, with at least one cell."""
    matrix = as_reals(data, name)
    if matrix.ndim != 2 or matrix.size == 0:
        raise NotACopulaError(
            f"{name} must be a matrix with at least one cell, but has shape {matrix.shape}."
        )
    if not np.isfinite(matrix).all():
        where = tuple(np.argwhere(~np.isfinite(matrix))[0])
        raise NotACopulaError(
            "$entry is $value, but must be finite.", entry=(name, where), value=float(matrix[where])
        )
    return matrix


def mass_of_cdf_grid(grid: Matrix, name: str, way_out: str) -> Matrix:
    """The cells' masses from a cdf's values at (i / m, j / n), for i and j from 0."""
    m, n = grid.shape[0] - 1, grid.shape[1] - 1
    u, v = np.arange(m + 1) / m, np.arange(n + 1) / n
    advice = f" If it is only inexact (by more than {_CDF_TOLERANCE:g}), $way_out."
    exact = grid.copy()
    exact[0], exact[:, 0], exact[-1], exact[:, -1] = 0.0, 0.0, v, u
    errors = np.abs(grid - exact)
    i, j = np.unravel_index(errors.argmax(), errors.shape)
    if not errors[i, j] <= _CDF_TOLERANCE:
        raise NotACopulaError(
            f"{name} is not a copula: at u={u[i]:.6g}, v={v[j]:.6g} it is {grid[i, j]:.10g}, "
            + (
                f"where uniform margins need {exact[i, j]:.10g}."
                if i in (0, m) or j in (0, n)
                else "which is no probability."
            )
            + advice,
            way_out=way_out,
        )
    mass = np.diff(np.diff(exact, axis=0), axis=1)
    i, j = np.unravel_index(mass.argmin(), mass.shape)
    if mass[i, j] < -_CDF_TOLERANCE or mass[mass < 0].sum() < -_NEGATIVE_TOLERANCE:
        raise NotACopulaError(
            f"{name} is not a copula: it gives the negative mass {mass[i, j]:.6g} to the cell "
            f"with u from {u[i]:.6g} to {u[i + 1]:.6g} and v from {v[j]:.6g} to {v[j + 1]:.6g}."
            + advice,
            way_out=way_out,
        )
    mass[mass < 4 * np.finfo(float).eps * exact[1:, 1:]] = 0.0  # rounding, left by differencing
    return with_exact_margins(mass)


def with_exact_margins(mass: Matrix) -> Matrix:
    """For margins that are nearly uniform: scale down heavy rows and columns, and fill the rest."""
    if _margin_error(mass) <= 1e-12:
        return mass
    m, n = mass.shape
    mass /= np.maximum(m * mass.sum(axis=1, keepdims=True), 1)
    mass /= np.maximum(n * mass.sum(axis=0, keepdims=True), 1)
    rows, columns = np.maximum(1 / m - mass.sum(axis=1), 0), np.maximum(1 / n - mass.sum(axis=0), 0)
    return mass + np.outer(rows, columns) / rows.sum() if rows.sum() > 0 else mass


def is_tp2(mass: Matrix) -> bool:
    """Whether no 2 x 2 minor is negative, up to rounding.

    It takes O(mn): the adjacent minors decide, once the support is known to be a rising band.
    """
    most = mass * (1 + 1e-12) + _NOISE
    least = np.maximum(mass - _NOISE, 0.0)
    if (most[:-1, :-1] * most[1:, 1:] < least[:-1, 1:] * least[1:, :-1]).any():
        return False
    # Adjacent minors cannot see across zeros. Set each cell against the heaviest one before it in
    # its row and in its column, and likewise after it; no fourth corner exceeds the maximum.
    for flip in (slice(None), slice(None, None, -1)):
        cells = least[flip, flip]
        across = np.maximum.accumulate(cells, 1)[1:, :-1] * np.maximum.accumulate(cells, 0)[:-1, 1:]
        if (most[flip, flip][1:, 1:] * most.max() < across).any():
            return False
    return True


def is_stochastically_increasing(row_cdfs: Matrix) -> bool:
    """Whether each row's cdf is at most that of the row before, up to rounding."""
    noise = max(1e-12, _NOISE * max(row_cdfs.shape))
    return bool((np.diff(row_cdfs, axis=0) <= noise).all())


def _check_margins(mass: Matrix) -> None:
    if _margin_error(mass) <= _MARGIN_TOLERANCE:
        return
    margins = {"row": mass.sum(axis=1), "column": mass.sum(axis=0)}
    errors = {kind: np.abs(sums * len(sums) - 1) for kind, sums in margins.items()}
    kind = max(errors, key=lambda kind: errors[kind].max())
    worst, sums = errors[kind].argmax(), margins[kind]
    fault = Message(
        f"The margins of mass are not uniform: {kind} $position holds {sums[worst]:.10g} of the "
        f"total instead of 1/{len(sums)}.",
        position=worst,
    )
    raise NotACopulaError(
        "$fault Pass $setting to rescale it.", fault=fault, setting=("balance", True)
    )


def _margin_error(mass: Matrix) -> float:
    """The largest relative error of a row or column sum."""
    return float(max(np.abs(sums * len(sums) - 1).max() for sums in (mass.sum(0), mass.sum(1))))


def _balanced(mass: Matrix) -> Matrix:
    """The rows and columns rescaled until the margins are uniform. Zeros stay zeros.

    It takes Sinkhorn's sweeps, and then Newton's method if those converge slowly.
    """
    for kind, axis in (("row", 1), ("column", 0)):
        if len(empty := np.flatnonzero(mass.sum(axis) == 0)):
            raise NotACopulaError(
                f"{_IMPOSSIBLE}: {kind} $position is all zero.", position=empty[0]
            )
    support = mass > 0
    goal = max(_BALANCED_ERROR, max(mass.shape) * np.finfo(float).eps)  # a long sum's rounding
    for _ in range(_SWEEPS):
        if _margin_error(mass) <= goal:
            return mass
        mass = _sinkhorn_sweep(mass)
    if not support.all():
        _check_support(support)
    for _ in range(_NEWTON_STEPS):
        mass = _sinkhorn_sweep(_newton_step(mass))
        if _margin_error(mass) <= goal:
            break
    if not _margin_error(mass) <= 100 * goal:
        raise NotACopulaError(f"{_IMPOSSIBLE}: its entries span too many orders of magnitude.")
    return mass


def _sinkhorn_sweep(mass: Matrix) -> Matrix:
    m, n = mass.shape
    mass = mass / (m * mass.sum(axis=1, keepdims=True))
    return mass / (n * mass.sum(axis=0, keepdims=True))


def _newton_step(mass: Matrix) -> Matrix:
    """One damped step for the logarithms of the row factors; the columns are kept uniform."""
    m, n = mass.shape
    if m > n:
        return np.ascontiguousarray(_newton_step(_sinkhorn_sweep(mass.T)).T)
    rows = mass.sum(axis=1)
    hessian = np.diag(rows * (1 + 1e-13)) - n * mass @ mass.T
    step = np.linalg.solve(hessian + 1 / m**2, 1 / m - rows)
    step *= min(1.0, 8 / max(np.abs(step).max(), 1e-300))

    def change(step: Vector) -> float:  # of the convex potential that balancing minimises
        return float(np.log1p(n * (np.expm1(step) @ mass)).mean() - step.mean())

    while change(step) > 0 and np.abs(step).max() > 1e-6:
        step /= 2
    mass = mass * np.exp(step)[:, None]
    return mass / (n * mass.sum(axis=0, keepdims=True))


def _check_support(support: Index) -> None:
    """Refuse a pattern of zeros that no copula has, by a maximum flow from rows to columns."""
    from scipy.sparse import csgraph, csr_array

    m, n = support.shape
    source, sink = m + n, m + n + 1
    i, j = np.nonzero(support)
    tails = np.concatenate([i, np.full(m, source), m + np.arange(n)])
    heads = np.concatenate([m + j, np.arange(m), np.full(n, sink)])
    room = np.concatenate([np.full(len(i), m + n), np.full(m, n), np.full(n, m)])
    room, tails, heads = np.array([room, tails, heads], np.int32)  # all that csgraph takes
    graph = csr_array((room, (tails, heads)), shape=(sink + 1, sink + 1))
    result = csgraph.maximum_flow(graph, source, sink)
    residual = (graph - result.flow) > 0
    if result.flow_value < m * n:
        reached = np.sort(csgraph.breadth_first_order(residual, source)[0])
        rows, columns = reached[reached < m], reached[(reached >= m) & (reached < source)] - m
        raise NotACopulaError(
            f"{_IMPOSSIBLE}: {len(rows)}/{m} of the total must lie in $rows, "
            f"where only $columns can take it, at most {len(columns)}/{n}.",
            rows=_listed("row", rows),
            columns=_listed("column", columns),
        )
    _, component = csgraph.connected_components(residual, connection="strong")
    if len(forced := np.flatnonzero(component[i] != component[m + j])):
        raise NotACopulaError(
            f"{_IMPOSSIBLE}: beside its zeros, $entry would have to "
            "be zero too. Make it so, or give the empty cells a little mass.",
            entry=("mass", (i[forced[0]], j[forced[0]])),
        )


def _listed(kind: str, positions: Index) -> str:
    return listed([place(kind, position) for position in positions])
