"""The fit of an elliptical copula's correlation matrix, from sin(pi tau / 2) of each pair."""

import math

import numpy as np

from gridcop._copulas.observations import Observations
from gridcop.errors import DoubtfulResultWarning
from gridcop.kernels.compiling import Counts, Matrix
from gridcop.kernels.elliptical import cholesky, squared_distances

_LARGE_REPAIR = 0.05  # a change of one correlation that deserves a warning
_LEAST_EIGENVALUE, _SHRINKAGE = 1e-9, 0.01
_ROWS_A_COLUMN = 10  # with fewer, the noise in a block's matrix biases df
_MOST_MEDIAN_DISTANCE = 1.25  # squared and per column, under a well-conditioned matrix
_PROBED_ROWS = 2000


def fitted_correlation(
    data: Observations, df: float = math.inf
) -> tuple[Matrix, list[DoubtfulResultWarning]]:
    """For the whole table: constants get 0, and columns with the same or reversed ranks 1 or -1."""
    distinct, copied = np.unique(data.originals, return_inverse=True)
    pairs = data.tied_correlation(df) if data.has_heavy_ties else data.correlation
    matrix = raw = pairs[np.ix_(distinct, distinct)]
    if not _pivoted_cholesky(raw)[1].diagonal().all():
        # Matched correlations lack only an inverse, and ties hide the scores' true variance.
        shrunk = raw + _SHRINKAGE * (np.eye(len(raw)) - raw)
        matrix = shrunk if data.has_heavy_ties else _repaired(raw, _normal_scores(data, distinct))
    signs = np.sign(data.correlation[np.arange(len(copied)), data.originals])
    whole = np.eye(data.dim)
    varying = matrix[np.ix_(copied, copied)] * np.outer(signs, signs)
    whole[np.ix_(data.columns, data.columns)] = varying
    return whole, _warnings(data.rows, len(raw), float(np.abs(matrix - raw).max()))


def _warnings(rows: int, columns: int, repair: float) -> list[DoubtfulResultWarning]:
    causes = []
    if rows <= columns:
        causes.append(f"{rows:,} rows are too few for the correlations of {columns:,} columns.")
    if repair > _LARGE_REPAIR:
        causes.append(
            f"The pairs' correlations contradict each other, and were moved by up to {repair:.2g}."
        )
    text = " ".join([*causes, "Use more rows, or add up similar risks."])
    return [DoubtfulResultWarning(text)] if causes else []


def well_conditioned_blocks(data: Observations, columns: Counts) -> list[Counts]:
    """For the fit of df: the columns, halved until no part's inverse matrix is mostly noise."""
    d = len(columns)
    if d == 2 or (data.rows >= _ROWS_A_COLUMN * d and _is_well_conditioned(data, columns)):
        return [columns]
    halves = (columns[:2], columns[1:]) if d == 3 else np.array_split(columns, 2)
    return [block for half in halves for block in well_conditioned_blocks(data, half)]


def _is_well_conditioned(data: Observations, columns: Counts) -> bool:
    order, factor = _pivoted_cholesky(data.correlation[np.ix_(columns, columns)])
    if not factor.diagonal().all():
        return False
    distances = squared_distances(factor, _normal_scores(data, columns[order], _PROBED_ROWS))
    return bool(np.median(distances) < _MOST_MEDIAN_DISTANCE * len(columns))


def _pivoted_cholesky(matrix: Matrix) -> tuple[Counts, Matrix]:
    order = np.arange(len(matrix), dtype=np.int64)
    return order, cholesky(matrix, order, 0)


def _normal_scores(data: Observations, columns: Counts, rows: int | None = None) -> Matrix:
    """Of all rows, or of about `rows` evenly spaced ones."""
    from scipy.special import ndtri

    levels, places = data.levels
    step = max(data.rows // rows, 1) if rows else 1
    return np.ascontiguousarray(ndtri(levels)[places[columns, ::step]])


def _repaired(matrix: Matrix, scores: Matrix) -> Matrix:
    """Replace each eigenvalue under half the scores' variance along its vector by that variance.

    The nearest correlation matrix would be singular, and so have no likelihood.
    """
    values, vectors = np.linalg.eigh(matrix)
    scores = scores / np.sqrt(np.square(scores).sum(axis=1, keepdims=True))
    seen = (vectors * (scores @ scores.T @ vectors)).sum(axis=0)
    values = np.maximum(np.where(values < seen / 2, seen, values), _LEAST_EIGENVALUE)
    roots = vectors * np.sqrt(values)
    roots /= np.linalg.norm(roots, axis=1, keepdims=True)
    upper = np.triu(roots @ roots.T, 1)
    return upper + upper.T + np.eye(len(matrix))
