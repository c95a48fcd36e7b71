"""What a risk model is made of, and how it draws scenarios.

A scenario comes from the copula and the margins, or is a row of the table itself, scaled so that
the totals follow a fitted tail. Layers are then worked out, and rows are summed over the horizon.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from gridcop._copulas.joint import JointCopula
from gridcop._copulas.parameterless import Independence
from gridcop._copulas.wrapped import as_joint
from gridcop._data.containers import is_dask, refuse_lazy
from gridcop._data.labels import Labels
from gridcop._model.horizons import ONE_ROW, Horizon, Pool, add_rows, sum_pools
from gridcop._model.layers import Layer, apply_layers, gross_weights
from gridcop._model.volatility import at_next_volatility, drifts, volatility_over
from gridcop._risk.margins import FittedMargin, Margin, QuantileFunction, clip_levels
from gridcop._risk.scenarios import MANY_SCENARIOS, draw_levels, draw_scenarios, stratify
from gridcop._risk.stress import Stress, draw_within_total, warn_of_unresolved_stress
from gridcop._runtime.threads import thread_map
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Counts, Flags, Matrix, Vector
from gridcop.records import LossTable

HISTORICAL = "historical"
USER_COPULA = "given"  # the family of a model whose copula is the caller's

_KEPT_BITS = 44  # of the largest amount: below them, a total is only the rounding of its terms


class ModelFit(NamedTuple):
    """The caller's choices, and what was fitted under them."""

    family: str  # of `fit_copula`, or HISTORICAL, or USER_COPULA
    margin_kind: str  # one of MARGINS
    user_margins: Mapping[int, Margin] = MappingProxyType({})  # by position
    volatility: float | None = None  # the decay of the filter that the rows go through first
    layers: Sequence[Layer] = ()  # the recoveries that are worked out from the other risks
    fitted_margins: Sequence[FittedMargin] = ()  # of every risk, even one with a user margin
    copula: Any = None
    copula_share: float = 1.0  # of the scenarios; the rest are the table's own rows
    z_score: float | None = None  # standard errors by which the copula missed the table's totals
    total_law: FittedMargin | None = None  # of the table's totals, before any layers


class Conditions(NamedTuple):
    """Which scenarios are wanted: their horizon, and any stress on the risks or on the total."""

    horizon: Horizon = ONE_ROW
    stress: Stress = MappingProxyType({})  # type: ignore[assignment]
    total_levels: tuple[float, float] | None = None

    @property
    def is_stressed(self) -> bool:
        return bool(self.stress or self.total_levels)


class Sampler:
    """A table, its weights and its fit, which together give scenarios.

    `rescale` changes the d x n gross amounts that are drawn, before the layers apply.
    """

    def __init__(
        self,
        table: LossTable,
        weights: Vector,
        fit: ModelFit,
        rescale: Callable[[Matrix], Matrix] = np.asarray,
    ) -> None:
        self.table, self.weights, self.fit, self._rescale = table, weights, fit, rescale
        self.gross_weights = gross_weights(weights, fit.layers)
        self.labels = Labels(len(weights), table.labels, table.library)

    @cached_property
    def rows(self) -> Any:
        """What the model is fitted to: the table's rows, after any volatility filter."""
        return at_next_volatility(self.table, self.weights, self.fit.volatility)

    @property
    def fitted_table(self) -> LossTable:
        """`rows` as a table. Under a filter, rows with a gap are not used."""
        is_filtered = self.fit.volatility is not None
        return replace(self.table, losses=self.rows, with_gaps=None) if is_filtered else self.table

    @cached_property
    def laws(self) -> list[Margin]:
        """The margin that each risk is drawn from."""
        fit = self.fit
        if fit.margin_kind == "uniform":
            return [QuantileFunction(np.asarray, "")] * len(self.weights)
        if fit.family == HISTORICAL:
            columns = () if is_dask(self.rows) else self.rows.T
            return [FittedMargin._fitted(np.sort(column), "empirical") for column in columns]
        return [fit.user_margins.get(j, law) for j, law in enumerate(fit.fitted_margins)]

    @cached_property
    def totals(self) -> Vector:
        """Ascending, and before any layers."""
        if self.fit.total_law is not None:
            return self.fit.total_law._ascending
        return np.sort(row_totals(self.rows, self.gross_weights))

    def needs_scenarios(self, conditions: Conditions) -> bool:
        """Whether the capital is of drawn scenarios, and not of the rows as they are."""
        is_plain = conditions.horizon.is_one_row and not conditions.is_stressed
        return not (is_plain and self.fit.family == HISTORICAL)

    def horizon_adjustment(self, horizon: Horizon) -> tuple[float, Vector]:
        """A factor and a shift for the rows of a sum, since today's volatility does not last."""
        if self.fit.volatility is None:
            return 1.0, np.zeros(len(self.weights))
        totals = row_totals(self.table.losses, self.gross_weights)
        scale = volatility_over(horizon, totals, self.totals, self.fit.volatility)
        return scale, (1 - scale) * drifts(self.rows)

    def draw(self, n: int, conditions: Conditions, rng: np.random.Generator) -> Matrix:
        """d x n amounts."""
        refuse_lazy(self.rows, "table")
        horizon, stress, total_levels = conditions
        if not horizon.is_one_row:
            out = self._draw_horizon(n, conditions, rng)
            scale, shifts = self.horizon_adjustment(horizon)
            out *= scale
            out += horizon.mean * shifts[:, None]
            return out
        if layers := [x.column for x in self.fit.layers if x.column in stress]:
            return self._draw_within_layer(layers, n, conditions, rng)
        for j, levels in stress.items():
            warn_of_unresolved_stress(self.laws[j], self.labels.name(j), *levels)
        if total_levels is None or self.fit.family == HISTORICAL:
            return self._draw_rows(n, rng, stress, total_levels, n >= MANY_SCENARIOS)
        return draw_within_total(self._draw_rows, self.weights, total_levels, n, rng, stress)

    @cached_property
    def _table_rows(self) -> _TableRows:
        total = self.fit.total_law or FittedMargin._fitted(self.totals, "empirical")
        laws = self.fit.fitted_margins or self.laws
        scaled = np.array([isinstance(law, FittedMargin) and law._has_tail for law in laws])
        return _TableRows(self.rows, self.gross_weights, total, scaled, self.fit.user_margins)

    def _net(self, gross: Matrix) -> Matrix:
        """With the recoveries of the layers filled in."""
        return apply_layers(self._rescale(gross), self.fit.layers)

    def _draw_within_layer(
        self, layers: list[int], n: int, conditions: Conditions, rng: np.random.Generator
    ) -> Matrix:
        """A recovery is no column of the copula, so it is stressed as a total of one risk."""
        if len(layers) + bool(conditions.total_levels) > 1:
            text = "$option takes one recovery, or else the total. Stress the gross risks instead."
            raise OptionError(text, option="given")
        others, weights = dict(conditions.stress), np.eye(1, len(self.weights), layers[0])[0]
        return draw_within_total(self._draw_rows, weights, others.pop(layers[0]), n, rng, others)

    def _draw_rows(
        self,
        n: int,
        rng: np.random.Generator,
        stress: Stress | None = None,
        total_levels: tuple[float, float] | None = None,
        uses_tail_means: bool = False,
    ) -> Matrix:
        """Scenarios of one row: the copula's share and the table's, shuffled together."""
        fit, rows = self.fit, None
        if fit.copula_share < 1:
            count = self._count_table_rows(n, rng)
            if not stress and not total_levels:
                pool = self._table_rows.pool(count, rng, uses_tail_means)
                rows = pool.amounts(pool.levels)
            else:
                rows = self._table_rows.draw_stressed(count, rng, stress or {}, total_levels)
            if rows is None and fit.copula_share < 1 / 2:
                raise OutOfRangeError(
                    "The stress in $option is rarer than one row of the table, and no copula "
                    "follows it well enough to go beyond its rows. Widen the levels, or stress "
                    "fewer risks.",
                    option="given",
                )
        if rows is not None and rows.shape[1] == n:
            return self._net(rows)
        count = n if rows is None else n - rows.shape[1]
        (joint, columns), stress = self._joint, stress or {}
        drawn = draw_scenarios(
            joint, self.laws, columns, count, rng, stress, uses_tail_means, keep_hedges=True
        )
        if rows is None:
            return self._net(drawn)
        out, order = np.empty((len(self.weights), n)), rng.permutation(n)
        for column, *parts in zip(out, drawn, rows, strict=True):
            np.concatenate(parts).take(order, out=column)
        return self._net(out)

    def _count_table_rows(self, n: int, rng: np.random.Generator) -> int:
        return n - math.floor(n * self.fit.copula_share + rng.random())

    @cached_property
    def _joint(self) -> tuple[JointCopula, list[int]]:
        """The copula, and each risk's column in it."""
        copula = self.fit.copula
        joint = Independence(len(self.weights)) if copula is None else as_joint(copula)
        return joint, joint._labels.positions_of(self.labels, "the copula", "table")

    def _draw_horizon(self, n: int, conditions: Conditions, rng: np.random.Generator) -> Matrix:
        """Under a horizon, a stress is on the sums, and its levels are theirs."""
        horizon, stress, total_levels = conditions
        if self.fit.margin_kind == "uniform":
            text = "$setting gives quantile levels, which $option cannot sum."
            raise OptionError(text, setting=("margins", "uniform"), option="horizon")
        if not conditions.is_stressed:
            return self._draw_sums(horizon, n, rng, n >= MANY_SCENARIOS)
        if len(stress) + bool(total_levels) > 1:
            text = "Over a horizon of several rows, $option takes one risk, or else the total."
            raise OptionError(text, option="given")
        weights = self.weights if total_levels else np.eye(1, len(self.weights), min(stress))[0]
        levels = total_levels or next(iter(stress.values()))
        return draw_within_total(partial(self._draw_sums, horizon), weights, levels, n, rng)

    def _draw_sums(
        self, horizon: Horizon, n: int, rng: np.random.Generator, uses_tail_means: bool = False
    ) -> Matrix:
        counts, size = horizon.draw(n, rng), max(n, MANY_SCENARIOS, int(horizon.counts[-1]))
        if self.fit.family == HISTORICAL:
            rows = np.tile(self._table_rows.ordered, math.ceil(size / len(self.rows)))
            return add_rows(np.zeros((len(rows), n)), rows, counts, rng)
        pools, from_table = [], self._count_table_rows(size, rng)
        if from_table:
            pools.append(self._table_rows.pool(from_table, rng))
        if from_table < size:
            (joint, columns), shapes = self._joint, [law._tail_shapes for law in self.laws]
            more = partial(draw_levels, joint, columns, rng=rng, stress={})
            levels = more(size - from_table)
            thread_map(lambda column: stratify(column, np.copy), list(levels), levels.size)
            pools.append(Pool(levels, shapes, self._amounts, more))
        pools = [pool._replace(amounts=partial(self._net_of, pool)) for pool in pools]
        return sum_pools(pools, counts, rng, uses_tail_means)

    def _net_of(self, pool: Pool, levels: Matrix) -> Matrix:
        return self._net(pool.amounts(levels))

    def _amounts(self, levels: Matrix) -> Matrix:
        """Each risk's quantiles at its row of d x n levels."""
        out = np.empty(levels.shape)

        def fill(j: int) -> None:
            out[j] = self.laws[j]._quantiles(np.ascontiguousarray(levels[j]))

        is_thread_safe = not any(isinstance(law, QuantileFunction) for law in self.laws)
        thread_map(fill, range(len(out)), out.size * is_thread_safe)
        return out


class _TableRows:
    """Scenarios that are the table's own rows, scaled so that their totals follow the law `total`.

    No copula of a few hundred rows keeps a hedge as close as it is. Whole rows do. Only the columns
    that are flagged in `scaled` move, and those in `user_margins` keep only their ranks. `ordered`
    holds the rows, d x n, by ascending total.
    """

    def __init__(
        self,
        losses: Matrix,
        weights: Vector,
        total: FittedMargin,
        scaled: Flags,
        user_margins: Mapping[int, Margin],
    ) -> None:
        totals = row_totals(losses, weights)
        is_tied = len(np.unique(totals)) < len(totals)
        signs = np.where(weights < 0, -1.0, 1.0)
        order = np.lexsort([*(losses * signs).T, totals]) if is_tied else totals.argsort()
        self.ordered, self._totals = np.ascontiguousarray(losses[order].T), totals[order]
        self._weights, self._total, self._scaled = weights, total, scaled
        self._user_margins = user_margins
        # Rows are scaled about zero, unless even a bad total is about zero or less.
        start = math.inf if total.upper is None else total.upper.threshold
        is_offset = start <= (start - self._totals.mean()) / 2 < math.inf
        self._centre = self.ordered.mean(axis=1) * is_offset

    def pool(self, n: int, rng: np.random.Generator, uses_tail_means: bool = False) -> Pool:
        """n rows as levels: those of the total, and then those of the user's margins."""
        user_margins = self._user_margins

        def rows_at(levels: Vector) -> Counts:
            return np.minimum(levels * len(self._totals), len(self._totals) - 1).astype(np.int64)

        def amounts(levels: Matrix) -> Matrix:
            out = self._scaled_rows(rows_at(levels[0]), np.ascontiguousarray(levels[0]))
            for (j, law), column in zip(user_margins.items(), levels[1:], strict=True):
                out[j] = law._quantiles(np.ascontiguousarray(column))
            return out

        levels = rng.random((1 + len(user_margins), n))
        shapes = [law._tail_shapes for law in (self._total, *user_margins.values())]
        for j, column, ends in zip((None, *user_margins), levels, shapes, strict=True):
            if j is not None:
                column[:] = self._levels(self.ordered[j], rows_at(levels[0]), column)
            stratify(column, np.asarray, shapes=ends if uses_tail_means else (0.0, 0.0))
        return Pool(levels, shapes, amounts)

    def draw_stressed(
        self,
        n: int,
        rng: np.random.Generator,
        stress: Stress,
        total_levels: tuple[float, float] | None,
    ) -> Matrix | None:
        """d x n amounts from the rows whose ranks meet the stress. None if less than one row does.

        A row stands for a range of levels in each column, so a part of it may meet the stress.
        """
        # For each row, the part from `first` to `last` that meets every stress so far.
        every = np.arange(len(self._totals))
        first, last = np.zeros(len(every)), np.ones(len(every))
        stressed = [(self.ordered[j], levels) for j, levels in stress.items()]
        for column, levels in stressed + ([(self._totals, total_levels)] if total_levels else []):
            bottom, top = (self._levels(column, every, place) for place in (0.0, 1.0))
            low, high = ((end - bottom) / (top - bottom) for end in levels)
            first, last = np.maximum(first, low), np.minimum(last, high)
        lengths = np.where(last - first > 1e-9, last - first, 0)
        if lengths.sum() < 1 - 1e-9:
            return None
        points, ends = rng.random(n), lengths.cumsum()
        stratify(points, np.asarray)
        rows = np.searchsorted(ends, points * ends[-1])
        places = last[rows] - (ends[rows] - points * ends[-1])
        within_row = rng.uniform(1e-7, 1 - 1e-7, n)
        out = self._scaled_rows(rows, clip_levels((rows + within_row) / len(every)))
        for j, law in self._user_margins.items():
            out[j] = law._quantiles(clip_levels(self._levels(self.ordered[j], rows, places)))
        return out

    def _scaled_rows(self, rows: Counts, levels: Vector) -> Matrix:
        """These rows, scaled to the total's quantiles at these levels. A zero stays zero."""
        out = self.ordered.take(rows, axis=1)
        gaps = self._total._quantiles(levels) - self._totals[rows]
        at = np.flatnonzero(gaps)
        moves = self._scaled[:, None] & (out[:, at] != 0)
        directions = (out[:, at] - self._centre[:, None]) * moves
        from_centre = self._totals[rows[at]] - self._weights @ self._centre
        out[:, at] += directions * (gaps[at] / np.maximum(self._weights @ directions, from_centre))
        return out

    @staticmethod
    def _levels(column: Vector, rows: Counts, places: Vector | float) -> Vector:
        """A column's levels, at `places` from 0 to 1 within the ranks of these rows' entries."""
        ascending = np.sort(column)
        below, up_to = (np.searchsorted(ascending, column, side) for side in ("left", "right"))
        return (below[rows] + places * (up_to - below)[rows]) / len(column)


def row_totals(losses: Any, weights: Vector) -> Vector:
    """Each row's weighted sum, rounded so that losses net of a recovery tie at the retention."""

    def sums(rows: Matrix) -> Matrix:
        found = np.zeros((2, len(rows)))
        for column, weight in zip(rows.T, weights, strict=True):
            found[0] += (term := weight * column)
            found[1] += np.abs(term)
        return found.T

    if is_dask(losses):
        rows = losses.rechunk({1: -1})
        totals, sizes = np.asarray(rows.map_blocks(sums, chunks=(rows.chunks[0], 2), dtype=float)).T
    else:
        totals, sizes = sums(losses).T
    if (sizes == np.abs(totals)).all():  # nothing offsets
        return totals
    grain = math.ldexp(1, math.frexp(sizes.max())[1] - _KEPT_BITS)
    return np.round(totals / grain) * grain + 0.0
