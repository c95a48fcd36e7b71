"""Mass matrices: non-negative, with a total of 1 and uniform margins."""

from typing import Any

import numpy as np

from gridcop._inputs.numbers import as_reals
from gridcop.copulas.grid.balancing import balanced, margin_error
from gridcop.errors import Message, NotACopulaError, OptionError
from gridcop.kernels.compiling import Matrix

MARGIN_TOLERANCE = 1e-9  # relative; a matrix saved with 15 digits stays well within it
CDF_TOLERANCE = 1e-8  # absolute; other libraries' cdfs are no better
NEGATIVE_TOLERANCE = 1e-6  # over all cells, since on a fine grid each is below CDF_TOLERANCE


def as_matrix(data: Any, name: str) -> Matrix:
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


def as_mass(data: Any, balance: bool = False) -> Matrix:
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
        mass = _with_unit_total(balanced(mass))
    else:
        _check_margins(mass)
    mass.setflags(write=False)
    return mass.view()  # a view of a read-only array cannot be made writable again


def _with_unit_total(mass: Matrix) -> Matrix:
    total = mass.sum()
    return mass if abs(total - 1) <= 1e-14 else mass / total


def _check_margins(mass: Matrix) -> None:
    if margin_error(mass) <= MARGIN_TOLERANCE:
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


def mass_of_cdf_grid(grid: Matrix, name: str, way_out: str) -> Matrix:
    """The cells' masses from a cdf's values at (i / m, j / n), for i and j from 0."""
    m, n = grid.shape[0] - 1, grid.shape[1] - 1
    u, v = np.arange(m + 1) / m, np.arange(n + 1) / n
    advice = f" If it is only inexact (by more than {CDF_TOLERANCE:g}), $way_out."
    exact = grid.copy()
    exact[0], exact[:, 0], exact[-1], exact[:, -1] = 0.0, 0.0, v, u
    errors = np.abs(grid - exact)
    i, j = np.unravel_index(errors.argmax(), errors.shape)
    if not errors[i, j] <= CDF_TOLERANCE:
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
    if mass[i, j] < -CDF_TOLERANCE or mass[mass < 0].sum() < -NEGATIVE_TOLERANCE:
        raise NotACopulaError(
            f"{name} is not a copula: it gives the negative mass {mass[i, j]:.6g} to the cell "
            f"with u from {u[i]:.6g} to {u[i + 1]:.6g} and v from {v[j]:.6g} to {v[j + 1]:.6g}."
            + advice,
            way_out=way_out,
        )
    mass[mass < 4 * np.finfo(float).eps * exact[1:, 1:]] = 0.0  # rounding, left by differencing
    return refilled(mass)


def refilled(mass: Matrix) -> Matrix:
    """Mend margins that are off by a trace: trim the heavy lines, then top up the light ones."""
    if margin_error(mass) <= 1e-12:
        return mass
    m, n = mass.shape
    mass /= np.maximum(m * mass.sum(axis=1, keepdims=True), 1)
    mass /= np.maximum(n * mass.sum(axis=0, keepdims=True), 1)
    rows, columns = np.maximum(1 / m - mass.sum(axis=1), 0), np.maximum(1 / n - mass.sum(axis=0), 0)
    return mass + np.outer(rows, columns) / rows.sum() if rows.sum() > 0 else mass
