"""Measure-preserving maps of [0, 1], held as straight pieces."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from gridcop._inputs.containers import is_row
from gridcop._inputs.numbers import as_reals
from gridcop.copulas.grid.mass import as_matrix
from gridcop.copulas.singular.shuffle import Shuffle
from gridcop.copulas.singular.tracing import trace
from gridcop.errors import LengthMismatchError, NotACopulaError
from gridcop.kernels import singular
from gridcop.kernels.compiling import Counts, Matrix, Vector

MEASURE_TOLERANCE = 1e-7
_SAME = 1e-12  # heights that differ by less differ by rounding


class Map:
    """A map f, and the measures of (X, f(X)) for a uniform X.

    `pieces` has a row (x0, x1, y0, y1) for each straight piece. `corners` is 1 / slope where f
    meets (0, 0) and (1, 1), or 0 where it does not; for a curve it is finer than the pieces.
    """

    def __init__(self, pieces: Matrix, corners: Vector | None = None) -> None:
        self.pieces = pieces
        x0, x1, y0, y1 = pieces.T
        rises = y1 >= y0
        goes_on = (rises[1:] == rises[:-1]) & np.where(
            rises[1:], y0[1:] >= y1[:-1], y0[1:] <= y1[:-1]
        )
        self.branches = np.flatnonzero(np.concatenate(([True], ~goes_on, [True])))
        if corners is None:
            corners = np.zeros(2)
            for k, gap in ((0, y0[0]), (-1, 1 - y1[-1])):
                if gap <= _SAME and y1[k] > y0[k]:
                    corners[k] = min((x1[k] - x0[k]) / (y1[k] - y0[k]), 1.0)
        self.corners = corners

    def __call__(self, s: Vector) -> Vector:
        x0, x1, y0, y1 = self.pieces[np.searchsorted(self._breaks, s, side="right")].T
        return np.clip(y0 + (s - x0) * ((y1 - y0) / (x1 - x0)), 0.0, 1.0)

    def cdf(self, s: Vector, t: Vector) -> Vector:
        return singular.cdf(self.pieces, self.branches, s, t)

    def table(self) -> dict[str, Any]:
        """Plain data that `as_map` turns back into this map. Pickles hold it: never change it."""
        return {"pieces": self.pieces.copy(), "corners": self.corners.copy()}

    def key(self) -> bytes:
        return (np.append(self.pieces, self.corners) + 0.0).tobytes()

    @cached_property
    def rho(self) -> float:
        x0, x1, y0, y1 = (self.pieces - 0.5).T
        return 2 * float(np.sum((x1 - x0) * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1))))

    @cached_property
    def tau_and_reverse_xi(self) -> tuple[float, float]:
        if self.inverse is None:
            return singular.tau_and_reverse_xi(self.pieces, self.branches, self.levels)
        x0, x1, y0, y1 = self.pieces.T
        return Shuffle(np.argsort(np.argsort(y0 + y1)), x1 - x0, y1 < y0).tau(), 1.0

    @cached_property
    def inverse(self) -> "Map | None":
        """None unless the pieces have slope 1 or -1 and their heights tile [0, 1]."""
        pieces = self.pieces[np.argsort(self.pieces[:, 2:].sum(axis=1))]
        x0, x1, y0, y1 = pieces.T
        low, high = np.minimum(y0, y1), np.maximum(y0, y1)
        tops = np.append(low[1:], 1.0)
        if max(low[0], np.abs(tops - high).max(), np.abs(high - low - (x1 - x0)).max()) > _SAME:
            return None
        low[0] = 0.0
        rises = y1 >= y0
        turned = np.column_stack((low, tops, np.where(rises, x0, x1), np.where(rises, x1, x0)))
        return Map(turned[tops > low], self.corners)

    @property
    def levels(self) -> Vector:
        return np.unique(self.pieces[:, 2:])

    @cached_property
    def _breaks(self) -> Vector:
        return self.pieces[1:, 0].copy()


def as_maps(data: Any, shape: tuple[int, ...]) -> tuple[tuple[Map, ...], Counts]:
    """The distinct maps in order of first use, and each cell's number among them."""
    which = np.zeros(shape, np.int64)
    if not _is_nest(data):
        return (as_map(data, "maps (the map of every cell)"),), which
    m, n = shape
    need = f"maps must be one map, or {m} rows of {n} like mass"
    if len(data) != m:
        raise LengthMismatchError(f"{need}, but has {len(data)} rows.")
    numbers: dict[int, int] = {}
    distinct: dict[bytes, tuple[int, Map]] = {}
    rows = [list(row) if _is_nest(row) else None for row in data]  # held, so that ids stay unique
    for i, row in enumerate(rows):
        if row is None or len(row) != n:
            found = "is not a list" if row is None else f"has {len(row)}"
            raise LengthMismatchError(f"{need}, but row {i} {found}.")
        for j, given in enumerate(row):
            if id(given) not in numbers:
                f = as_map(given, f"maps[{i}, {j}]")
                numbers[id(given)] = distinct.setdefault(f.key(), (len(distinct), f))[0]
            which[i, j] = numbers[id(given)]
    return tuple(f for _, f in distinct.values()), which


def _is_nest(data: Any) -> bool:
    return is_row(data) and not callable(data)


def as_map(data: Any, name: str) -> Map:
    if isinstance(data, Shuffle):
        f = Map(data._pieces())
    elif isinstance(data, Mapping):
        f = _from_table(data, name)
    elif callable(data):
        f = Map(*trace(data, name))
    else:
        raise TypeError(f"{name} must be a function of t or a Shuffle, but is {data!r}.")
    if f.inverse is None:
        _check_measure(f, name)
    return f


def _from_table(table: Mapping[str, Any], name: str) -> Map:
    if set(table) != {"pieces", "corners"}:
        raise TypeError(f"{name} must be a function of t or a Shuffle, but is a dictionary.")
    pieces, corners = as_matrix(table["pieces"], name), as_reals(table["corners"], name)
    numbers = np.append(pieces, corners)
    if not (
        (pieces.shape[1], corners.shape) == (4, (2,))
        and ((numbers >= 0) & (numbers <= 1)).all()
        and np.array_equal(np.append(pieces[:, 0], 1), np.append(0, pieces[:, 1]))
        and (pieces[:, 0] < pieces[:, 1]).all()
    ):
        raise NotACopulaError(f"{name} is a damaged table: its pieces do not cover [0, 1].")
    return Map(pieces, corners)


def _check_measure(f: Map, name: str) -> None:
    # P(f(X) <= y) is linear between levels, so these points settle it. Round ones read better.
    for levels in (np.arange(101) / 100, f.levels, np.nextafter(f.levels, 0)):
        shares = f.cdf(np.ones(len(levels)), levels)
        k = np.abs(shares - levels).argmax()
        if abs(shares[k] - levels[k]) > MEASURE_TOLERANCE:
            raise NotACopulaError(
                f"{name} does not preserve measure: it is at most {levels[k]:.8g} on a share "
                f"{shares[k]:.8g} of [0, 1], but that share must be {levels[k]:.8g}."
            )
