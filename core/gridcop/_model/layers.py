"""Recoveries under excess-of-loss terms, which a model works out from the gross losses.

Net totals are flat for as long as a layer pays, so their own tail says nothing of what lies beyond
its limit. The gross losses do.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gridcop.kernels.compiling import Flags, Matrix, Vector

_FEWEST_AMOUNTS = 3  # between no recovery and the largest: two give the terms, one checks them
_MOST_FITTED = 200  # rows
# How far the recoveries may depart from the terms, in sum.
_ALLOWANCE = 0.05  # as a share of the largest 1 % of net totals
_ALLOWANCE_RANGE = (0.005, 0.05)  # its limits, as shares of the recoveries' sum
_LEAST_UNPAID = 0.01  # of the largest recovery; a smaller unpaid amount does not show a limit


class Layer(NamedTuple):
    """The risk in `column` is `sign` times `slopes @ row - start`, kept from 0 to `limit`."""

    column: int
    sign: float
    slopes: Vector
    start: float
    limit: float


def find_layers(losses: Matrix, weights: Vector, exempt: Collection[int]) -> tuple[Layer, ...]:
    """The risks, outside `exempt`, that only ever lower the total and are a layer of the others."""
    signs = np.where(weights < 0, -1.0, 1.0)
    is_recovery = np.where(weights < 0, losses.min(axis=0) >= 0, losses.max(axis=0) <= 0)
    left = [j for j in np.flatnonzero(is_recovery).tolist() if j not in exempt]
    found: list[Layer] = []
    is_known = ~is_recovery
    largest = np.sort(losses @ weights)[-1 - len(losses) // 100 :].sum() if left else 0.0
    tolerated = _ALLOWANCE * largest / (np.abs(weights).max() or 1)
    # A layer may be on what other layers leave, so each round builds on those before it.
    while is_known.any():
        fits = (_fit_layer(losses, j, signs, is_known, tolerated) for j in left)
        if not (new := [layer for layer in fits if layer]):
            break
        found += new
        is_known[[layer.column for layer in new]] = True
        left = [j for j in left if not is_known[j]]
    return tuple(found)


def gross_weights(weights: Vector, layers: Sequence[Layer]) -> Vector:
    """With 0 for each recovery."""
    return np.where(np.isin(np.arange(len(weights)), [x.column for x in layers]), 0.0, weights)


def apply_layers(rows: Matrix, layers: Sequence[Layer]) -> Matrix:
    """Write the recoveries into d x n amounts."""
    for column, sign, slopes, start, limit in layers:
        gross = sum(slopes[j] * rows[j] for j in np.flatnonzero(slopes))
        rows[column] = sign * np.clip(gross - start, 0, limit) + 0.0
    return rows


def with_lowest_limits(layers: Sequence[Layer], losses: Matrix) -> tuple[Layer, ...]:
    """With the lowest limits that the table allows: the largest recoveries in it."""
    return tuple(x._replace(limit=float(np.abs(losses[:, x.column]).max())) for x in layers)


def _fit_layer(
    losses: Matrix, column: int, signs: Vector, is_gross: Flags, tolerated: float
) -> Layer | None:
    """The terms under which this column is a recovery of the `is_gross` ones, if any fit."""
    paid = np.abs(losses[:, column])
    amounts, rows = np.unique(paid, return_index=True)
    rows = rows[(amounts > 0) & (amounts < (most := amounts[-1]))]
    if len(rows) < _FEWEST_AMOUNTS:
        return None
    # Rounding moves a recovery and each loss under it by up to half a step.
    step = np.diff(amounts).min()
    step *= np.allclose(amounts / step, (amounts / step).round(), rtol=0, atol=0.01)
    rows = rows[:: math.ceil(len(rows) / _MOST_FITTED)]
    # A huge loss that was settled short would bend the terms, so the smaller losses go first.
    rows = rows[np.argsort(losses[rows] @ (signs * is_gross), kind="stable")]
    first = rows[: max(3 * len(rows) // 4, _FEWEST_AMOUNTS)]
    allowed = np.clip(tolerated / paid.sum(), *_ALLOWANCE_RANGE) * paid.sum()
    for basis in _candidate_bases(losses[first], paid[first], signs, is_gross):
        slopes, start = _robust_line(losses[rows], paid[rows], basis, len(first))
        due, rounding = losses @ slopes - start, step * (1 + np.abs(slopes).sum()) / 2
        misses = np.abs(due.clip(0, most) - paid)
        if np.maximum(misses - rounding, 0).sum() > allowed:
            continue
        slack = max(2 * rounding * most / paid[rows].max(), _LEAST_UNPAID * most)
        is_limited = due.max() > most + slack
        if is_limited or due.min() < -2 * rounding - _LEAST_UNPAID * paid[rows].mean():
            limit = float(most) if is_limited else math.inf
            return Layer(column, -float(signs[column]), slopes, start, limit)
        break  # a quota share, with no retention or limit, is no layer
    return None


def _robust_line(rows: Matrix, paid: Vector, basis: Matrix, first: int) -> tuple[Vector, float]:
    """By least squares of the `first` rows, and again of all that are not far off."""
    design = np.column_stack([rows @ basis, np.full(len(rows), paid.mean())])
    kept = np.arange(first)
    for _ in range(3):
        *factors, constant = fit = np.linalg.lstsq(design[kept], paid[kept], rcond=None)[0]
        misses = np.abs(design @ fit - paid)
        kept = np.flatnonzero(misses <= 5 * np.median(misses))
    return basis @ np.array(factors), -float(constant * paid.mean())


def _candidate_bases(
    rows: Matrix, paid: Vector, signs: Vector, is_gross: Flags
) -> Iterator[Matrix]:
    """What a layer may be on, as factors of the risks: one risk, their sum, or any blend."""
    deviations = (rows - rows.mean(axis=0)) * is_gross
    correlations = np.abs(paid @ deviations) / (np.linalg.norm(deviations, axis=0) + 1e-300)
    yield np.eye(1, len(signs), int(correlations.argmax())).T
    yield (signs * is_gross)[:, None]
    if 2 * is_gross.sum() + _FEWEST_AMOUNTS <= len(rows):
        yield np.eye(len(signs))[:, is_gross]
