"""Correlation matrices that users give: checking one, and finding the nearest."""

from typing import Any

import numpy as np

from gridcop._data.containers import is_from, split_frame
from gridcop._data.labels import Labels
from gridcop._data.messages import warn_doubtful
from gridcop._data.reals import as_reals
from gridcop.errors import (
    LengthMismatchError,
    Message,
    MissingValuesError,
    NotACopulaError,
    OutOfRangeError,
)
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_JOINT_COLUMNS

_ROUNDING = 1e-6  # forgiven in an entry or eigenvalue: enough for single precision
_LARGEST_ENTRY = 1e6
_LARGE_MISS = 1e-4  # a miss of the unit diagonal that deserves a warning


def nearest_correlation(matrix: Any) -> Any:
    """The correlation matrix that is nearest to a square matrix, in the Frobenius norm.

    Use it on correlations that were set or estimated pair by pair, and contradict each other. A
    repaired matrix is singular: its copula can be drawn from, but has no density.

    Parameters
    ----------
    matrix : array_like or data frame, shape (d, d)
        There is a warning unless it is symmetric, with 1 on its diagonal and entries from -1 to 1.

    Returns
    -------
    ndarray or data frame, shape (d, d)
        A positive semi-definite matrix with 1 on its diagonal, which `joint_copula` accepts. A
        pandas or polars frame keeps its labels, and a valid matrix its values.

    References
    ----------
    * N. J. Higham, "Computing the nearest correlation matrix: a problem from finance".
    * J. Malick, "A dual approach to semidefinite least-squares problems".

    Examples
    --------
    >>> gridcop.nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])[0].round(4).tolist()
    [1.0, 0.7607, 0.1573]
    """
    values, labels = as_square(matrix, "matrix")
    if fault := fault_of_entries(values, "matrix"):
        warn_doubtful("$fault The result may be far from what was meant.", fault=fault)
    elif np.linalg.eigvalsh(tidy := _without_rounding(values))[0] > -1e-14 * len(values):
        return labels.square(values if np.abs(values - tidy).max() < 1e-15 else tidy)
    return labels.square(_nearest((values + values.T) / 2))


def as_correlation(matrix: Any, name: str) -> tuple[Matrix, Labels]:
    """A correlation matrix, freed of rounding, and its labels."""
    values, labels = as_square(matrix, name)
    if fault := fault_of_entries(values, name):
        text = "$fault Correct it, or get the nearest correlation matrix from $call."
        raise NotACopulaError(text, fault=fault, call="nearest_correlation")
    values = _without_rounding(values)
    if (least := np.linalg.eigvalsh(values)[0]) < -_ROUNDING:
        raise NotACopulaError(
            f"$option is not positive semi-definite: its least eigenvalue is {least:.3g}, so its "
            "entries contradict each other. $call gives the nearest matrix that is.",
            option=name,
            call="nearest_correlation",
        )
    return values, labels


def as_square(matrix: Any, name: str) -> tuple[Matrix, Labels]:
    """A square matrix that could be meant as correlations, and its labels."""
    values, frame = as_reals(matrix, name), split_frame(matrix)
    if values.ndim != 2 or not 0 < len(values) == values.shape[1]:
        text = f"$option must be a square matrix, but has shape {values.shape}."
        raise LengthMismatchError(text, option=name)
    if len(values) > MAX_JOINT_COLUMNS:
        text = f"$option has {len(values):,} columns, past the limit of {MAX_JOINT_COLUMNS:,}."
        raise OutOfRangeError(text, option=name)
    if is_from(matrix, "pandas", "DataFrame"):
        _check_index(list(matrix.index), list(matrix.columns), name)
    for where in np.argwhere(~(np.abs(values) <= _LARGEST_ENTRY))[:1].tolist():
        entry, value = (name, where), float(values[tuple(where)])
        if np.isnan(value):
            raise MissingValuesError("$entry is missing. Fill in every correlation.", entry=entry)
        raise OutOfRangeError("$entry is $value, far outside [-1, 1].", entry=entry, value=value)
    _refuse_other_kinds(values, name)
    return values, Labels.of(matrix, frame and frame[0], len(values))


def _refuse_other_kinds(values: Matrix, name: str) -> None:
    """Refuse a triangle or covariances, whose nearest correlation matrix would be meaningless."""
    if np.triu(values, 1).any() != np.tril(values, -1).any():
        text = "$option has zeros all over one triangle. Mirror the other into it."
        raise NotACopulaError(text, option=name)
    if (far := np.abs(values.diagonal() - 1) > 1).any():
        raise NotACopulaError(
            "$entry is $value, but the diagonal must be 1. If these are percentages or "
            "covariances, scale them to correlations.",
            entry=(name, (int(far.argmax()),) * 2),
            value=float(values.diagonal()[far][0]),
        )


def _check_index(rows: list[Any], columns: list[Any], name: str) -> None:
    """Row labels that are those of the columns, in whole or in part, must be in their order."""
    mine, theirs = [str(row) for row in rows], [str(column) for column in columns]
    unlabelled = rows == list(range(len(rows))) and set(mine) != set(theirs)
    if mine != theirs and set(mine) & set(theirs) and not unlabelled:
        k = next(k for k in range(len(rows)) if mine[k] != theirs[k])
        raise LengthMismatchError(
            "The rows of $option are not labelled like its columns: row $position is $row, but "
            "that column is $column. Put both in one order, as frame.loc[frame.columns] does.",
            row=repr(rows[k]),
            column=repr(columns[k]),
            option=name,
            position=k,
        )


def fault_of_entries(values: Matrix, name: str) -> Message | None:
    """What is wrong with the first entry that no correlation matrix could have."""
    faults = {
        "but the diagonal must be 1.": np.diag(np.abs(values.diagonal() - 1)),
        "outside [-1, 1].": np.abs(values) - 1,
        "but its mirror image is $mirror: the matrix must be symmetric.": np.abs(values - values.T),
    }
    for text, excess in faults.items():
        for i, j in np.argwhere(excess > _ROUNDING)[:1].tolist():
            value, mirror = float(values[i, j]), float(values[j, i])
            return Message(
                f"$entry is $value, {text}", entry=(name, (i, j)), value=value, mirror=mirror
            )
    return None


def _without_rounding(values: Matrix) -> Matrix:
    tidy = (values + values.T) / 2
    np.fill_diagonal(tidy, 1.0)
    return np.where(np.abs(tidy) > 1 - 1e-14, np.sign(tidy), tidy)


def _nearest(matrix: Matrix) -> Matrix:
    """Shift the diagonal until the positive semi-definite part has a unit one; give that part.

    The shift minimises a smooth dual function. Higham's alternating projections descend its
    gradient; a quasi-Newton method takes far fewer steps.
    """
    from scipy.optimize import minimize

    def roots(diagonal: Vector) -> Matrix:
        np.fill_diagonal(matrix, diagonal)
        values, vectors = np.linalg.eigh(matrix)
        return vectors[:, values > 0] * np.sqrt(values[values > 0])

    def dual(diagonal: Vector) -> tuple[float, Vector]:
        squares = np.square(roots(diagonal))
        return np.square(squares.sum(axis=0)).sum() / 2 - diagonal.sum(), squares.sum(axis=1) - 1

    options = {"ftol": 0.0, "gtol": 1e-9, "maxiter": 500, "maxls": 10}
    found = minimize(dual, np.ones(len(matrix)), jac=True, method="L-BFGS-B", options=options)
    if np.abs(found.jac).max() > _LARGE_MISS:
        warn_doubtful(
            "The search did not settle: this is a correlation matrix, but may not be the nearest."
        )
    rows = roots(found.x)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    return _without_rounding(rows @ rows.T)


def mean_off_diagonal(matrix: Matrix) -> float:
    return float(matrix[np.triu_indices(len(matrix), 1)].mean())
