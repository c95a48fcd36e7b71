"""Columns that follow from others: totals, subtotals, and the same loss on another basis."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridcop.kernels.compiling import Matrix, Vector

_ROUNDING = 1e-3  # how far a total may be from the sum of its parts, beyond their last digits
_MOST_GAP = 0.2  # how far it may be on average, however coarse the rounding
_FEWEST_ROWS = 8  # so that chance makes no subtotal, and no duplicate
_MOST_RESIDUAL = 0.03  # a column with a smaller relative residual follows from the others
_MOST_COLUMNS = 300  # with more, only the total of all the others is looked for


class _Relation(NamedTuple):
    """`column` follows from `parts`. `is_sum` says that it is their plain sum."""

    column: int
    parts: list[int]
    is_sum: bool


def total_column(values: Matrix) -> int | None:
    """The position of the one of three or more columns that is the sum of the others, if any."""
    rows = _nonzero_rows(values)
    if min(rows.shape) < 3 or _are_proportional(rows):
        return None
    gaps, sizes = np.abs(rows.sum(axis=1, keepdims=True) - 2 * rows), np.abs(rows)
    found = np.flatnonzero(gaps.sum(axis=0) < _MOST_GAP * sizes.sum(axis=0)).tolist()
    found = [j for j in found if _is_sum(rows[:, j], np.delete(rows, j, axis=1))]
    return found[0] if len(found) == 1 else None


def relations(values: Matrix) -> list[_Relation]:
    """The columns that two or more others add up to, with any positive factors.

    Columns that add up to zero are a hedge, and no such relation.
    """
    rows = _nonzero_rows(values)
    used = np.flatnonzero(np.count_nonzero(rows, axis=0) > 1)
    if not 2 < len(used) <= min(_MOST_COLUMNS, len(rows) - 3) or len(rows) < _FEWEST_ROWS:
        return []
    # Parts come before their sum, and no row outweighs the others.
    order = used[np.argsort(np.abs(rows[:, used]).sum(axis=0), kind="stable")]
    scaled = rows[:, order] / np.abs(rows).max(axis=1, keepdims=True)
    norms = np.linalg.norm(scaled, axis=0)
    scaled /= np.maximum(norms, 1e-300)
    residuals = np.abs(np.diagonal(np.linalg.qr(scaled, mode="r")))
    found = []
    for k in np.flatnonzero((residuals < _MOST_RESIDUAL) & (norms > 0)).tolist():
        basis = np.flatnonzero(residuals[:k] >= _MOST_RESIDUAL)
        shares = np.linalg.lstsq(scaled[:, basis], scaled[:, k], rcond=None)[0]
        factors = shares * norms[k] / norms[basis]
        is_part = (np.abs(shares) > _MOST_RESIDUAL) | (np.abs(np.abs(factors) - 1) < _MOST_GAP)
        column, parts = int(order[k]), order[basis[is_part]]
        plus, minus = parts[factors[is_part] > 0].tolist(), parts[factors[is_part] < 0].tolist()
        if len(plus) == 1 and minus:
            column, plus, minus = plus[0], [column, *minus], []
        if len(plus) > 1:
            is_sum = _is_sum(rows[:, [column, *minus]].sum(axis=1), rows[:, plus])
            if is_sum or (residuals[k] < _ROUNDING and len(rows) > 2 * len(used) + _FEWEST_ROWS):
                found.append(_Relation(column, sorted(plus + minus), is_sum and not minus))
    return found


def duplicates(values: Matrix, has_basis: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Pairs of columns that look like one loss twice.

    `has_basis` marks those with a word such as "gross" or "EUR" in their names.
    A pair's ratio hardly changes from row to row, as with another currency or price level. Or
    the two are often equal, or move together with the same one always larger, as gross and net do.
    """
    n, d = values.shape
    if n < _FEWEST_ROWS or not 1 < d <= _MOST_COLUMNS:
        return []
    rows = np.nan_to_num(values)
    ordered = np.sort(rows, axis=0)
    ranks = np.array([np.searchsorted(*pair) for pair in zip(ordered.T, rows.T, strict=True)])
    correlations = np.triu(np.nan_to_num(np.corrcoef(ranks)), 1)
    found = []
    for j in np.flatnonzero(correlations.max(axis=0) > 0.5).tolist():
        i = int(correlations[:, j].argmax())
        a, b = rows[(rows[:, i] != 0) & (rows[:, j] != 0)][:, [i, j]].T
        if len(np.unique(a)) < _FEWEST_ROWS or (np.median(np.abs(a)) < 30 and not (a % 1).any()):
            continue  # small counts are often equal
        moves, drift = (np.abs(np.diff(np.log(np.abs(x)))) for x in (a, a / b))
        one_is_larger = ((a >= b).all() or (a <= b).all()) and 1 / 5 < np.median(a / b) < 5
        both_named, correlation = has_basis[i] and has_basis[j], correlations[i, j]
        close = correlation > 0.6 if both_named else correlation > 0.95 and len(a) > 30
        steady = moves / (5 if both_named else 20)  # a rate of exchange moves too
        if np.mean(drift < steady) > 1 / 2 or np.mean(a == b) > 1 / 3 or (one_is_larger and close):
            found.append((i, j))
    return found


def _nonzero_rows(values: Matrix) -> Matrix:
    rows = np.nan_to_num(values, posinf=0, neginf=0)
    rows = rows[rows.any(axis=1)]
    return rows / 2.0**600 if np.abs(rows).max(initial=0) > 1e150 else rows  # no overflow


def _are_proportional(rows: Matrix) -> bool:
    """Whether the columns are like x, 2x and 3x, which add up by accident."""
    shares = rows / np.abs(rows).sum(axis=1, keepdims=True)
    return bool(np.ptp(np.abs(shares), axis=0).max() < 1e-9)


def _is_sum(total: Vector, parts: Matrix) -> bool:
    """Whether `total` is the sum of `parts`, to the rounding of each column."""
    gaps = np.abs(parts.sum(axis=1) - total)
    slack = sum(map(_rounding_unit, [total, *parts.T])) / 2
    close = gaps <= _ROUNDING * (np.abs(parts).sum(axis=1) + np.abs(total)) + slack
    # Where the rounding is as large as the values, only exact sums tell.
    coarse = slack > _MOST_GAP * np.abs(total[total != 0]).mean()
    exact = coarse and np.mean(gaps == 0) > 1 / 2 and len(total) >= _FEWEST_ROWS
    small = gaps.sum() < _MOST_GAP * np.abs(total).sum()
    return bool(close.all() and small and (not coarse or exact or not gaps.any()))


def _rounding_unit(column: Vector) -> float:
    """The unit to which all amounts are rounded, from 1,000 down to 0.001; otherwise 0."""
    units = (k for k in range(-3, 4) if np.array_equal(column.round(k), column))
    return next((10.0**-k for k in units), 0.0) if column.any() else 0.0
