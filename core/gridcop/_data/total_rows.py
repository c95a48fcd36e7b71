"""Rows that add up other rows, found by their numbers alone.

Totals are rounded, and losses add up by accident. So each match is judged by the chance that it is
an accident: its relative gap, multiplied over the columns. A row is left out only where that is
negligible, and doubted where it is small.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gridcop._data.excerpt import RUN, Excerpt, Matrix, Rows, Vector

# Chances of an accident. They were fitted so that of 10,000 simulated ordinary tables, with heavy
# tails, zeros and small counts, a few are doubted and none loses a row.
_CERTAIN, _DOUBTFUL = 1e-5, 1e-4
_LINK = 0.1  # for one of several subtotals, whose chances are multiplied
_LABELLED = 0.05  # for a row whose label says that it is a total
_WIDEST_GAP, _ROUNDING = 0.05, 0.01
_BEST_COLUMNS, _COLUMNS = 3, 12
_LAST_ROWS = 10  # a total may have a mean or a count around it
_FEWEST_TERMS = 4
_MOST_TERMS = 10  # a row of the size of many others is rare, but a catastrophe is one too


class Totals(NamedTuple):
    """Positions of rows."""

    certain: list[int]
    doubtful: int | None = None


def adds_up(row: Vector, sums: Matrix) -> bool:
    """Whether a row that is labelled as a total holds one of these rows of sums."""
    with np.errstate(all="ignore"):
        empty = not np.nan_to_num(row).any() and not sums.any(axis=1).all()
        return empty or _chance(row, sums, _ROUNDING * 2).min() * len(sums) ** 0.5 < _LABELLED


def find_totals(excerpt: Excerpt, caution: float = 1.0) -> Totals:
    """The rows of totals, subtotals and means. A `caution` below 1 asks for more evidence."""
    columns = np.flatnonzero(np.isfinite(excerpt.sums) & (excerpt.sums != 0))[:_COLUMNS].tolist()
    if excerpt.n < _FEWEST_TERMS or not columns or excerpt.infinite:
        return Totals([])
    with np.errstate(all="ignore"):
        table = _Search(excerpt.take(columns), caution)
        found = [table.last_rows(), table.grand_total(), *map(table.subtotals, (1, -1))]
        if certain := max((one.certain for one in found), key=len):
            return Totals(certain)
        doubts = [*(one.doubtful for one in found), table.large_rows(), table.lone_subtotal()]
    return Totals([], next((row for row in doubts if row is not None), None))


def _chance(
    rows: Matrix,
    sums: Matrix,
    widest: float,
    spread: Vector | None = None,
    grain: Vector | float = 0.0,
    dense: Any = True,
) -> Vector:
    """For each row, the chance of coming so close to `sums`, and 1 unless most columns do.

    No gap counts as smaller than half a column's `grain`. It is set against the sum, or `spread`.
    Half the columns will do if those are `dense`: the few values of a recovery add up too easily.
    """
    gaps, sizes = np.abs(rows - sums), np.abs(sums)
    close = (gaps <= widest * sizes) & (sizes > 0)
    telling = (rows == rows) & ((rows != 0) | (sums != 0))
    enough = 2 * close.sum(axis=-1) + (close & dense).any(axis=-1) > telling.sum(axis=-1)
    if not enough.any():
        return np.ones(enough.shape)
    gaps = np.maximum(np.maximum(gaps, grain / 2), 1e-12 * sizes)
    each = np.sort(np.where(close, 8 * gaps / (sizes if spread is None else spread), 1), axis=-1)
    repeats = each[..., 1:] <= each[..., :-1] * (1 + 1e-6)  # a column's twin adds nothing
    each[..., 1:][repeats & (each[..., 1:] > 1e-9)] = 1
    best = np.sort(each, axis=-1)[..., :_BEST_COLUMNS].clip(max=1)
    return np.where(enough, best.prod(axis=-1), 1)


def _grain(column: Vector) -> float:
    """The step between the values that a column can take: 0.01 for cents, or else 0."""
    values = np.unique(np.append(column, 0))
    step = np.diff(values).min(initial=np.inf)
    for unit in (step, 1.0, 0.1, 0.01, 0.001):
        counts = values / unit
        if unit > 0 and np.abs(counts - counts.round()).max() < 1e-4 < 1e8 / np.abs(counts).max():
            return float(unit)
    return 0.0


class _Search:
    def __init__(self, excerpt: Excerpt, caution: float) -> None:
        self.certain, self.doubtful = _CERTAIN * caution, _DOUBTFUL * caution
        self.n, self.sums, self.counts = excerpt.n, excerpt.sums, excerpt.n - excerpt.gaps
        self.rows, self.positions = excerpt.rows, excerpt.positions
        self.terms = np.nan_to_num(self.rows)
        grain = np.array([_grain(column) for column in self.terms[:RUN].T])
        self._chance = partial(_chance, grain=grain, dense=(self.terms != 0).mean(axis=0) > 1 / 2)
        # The kept rows with the large ones, largest first.
        rows = np.concatenate([self.rows, excerpt.large])
        sizes = np.abs(np.nan_to_num(rows))
        order = np.argsort(-(sizes / (sizes.sum(axis=0) + 1e-300)).sum(axis=1), kind="stable")
        self.ranked, self.sizes = rows[order], sizes[order]
        self.ranks: Rows = np.concatenate([self.positions, excerpt.large_positions])[order]

    def last_rows(self) -> Totals:
        """Rows at the end among which is the sum or the mean of all that come before them."""
        count = min(_LAST_ROWS, self.n - _FEWEST_TERMS + 1)
        last, terms = self.rows[-count:], self.terms[-count:]
        sums = self.sums - terms[::-1].cumsum(axis=0)[::-1]  # of the rows above each
        counts = self.counts - (last == last)[::-1].cumsum(axis=0)[::-1]
        body = self.terms[: max(len(self.terms) - count, _FEWEST_TERMS - 1)]
        # Entry [i, k] is for a block that starts at the last rows' i-th, and for their k-th.
        start, row = np.indices((count, count))
        tries = np.where(row < start, np.inf, np.where(start == count - 1, 1, count**2))
        total = self._chance(last, sums[:, None], _ROUNDING)
        mean = self._chance(last, (sums / counts)[:, None], _ROUNDING, body.std(axis=0))
        # A sum and a mean of the same rows confirm each other. A mean alone is of a usual size.
        mean *= np.where(row < start, 1, total).min(axis=1, keepdims=True) * _MOST_TERMS**2
        total, mean = tries * total / min(self._terms(body), _MOST_TERMS), tries * mean
        exact = np.abs(last[-1] - sums[-1]) <= 1e-9 * np.abs(sums[-1])
        several = np.count_nonzero(self.terms[:-1], axis=0) >= _FEWEST_TERMS
        if (exact & several).sum() > 1 and 2 * exact.sum() >= np.isfinite(last[-1]).sum():
            total[-1, -1] = 0  # also small whole numbers do not do that by accident
        best = np.minimum(total, mean)
        i, k = divmod(int(best.argmin()), count)
        while i < k and not terms[i].any():  # rows without a loss add nothing, and are data
            i += 1
        ends_block = k == count - 1 or mean[i].min() < self.doubtful
        if best[i, k] < self.certain and ends_block:
            return Totals(list(range(self.n - count + i, self.n)))
        return Totals([], self.n - count + k if best[i, k] < self.doubtful else None)

    def grand_total(self) -> Totals:
        """The sum of all other rows, wherever it stands; or half that, if subtotals are there."""
        rows = self.ranked[:_LAST_ROWS]
        for levels in (1, 2, 3):
            rest = (self.sums - np.nan_to_num(rows)) / levels
            chances = self._chance(rows, rest, _WIDEST_GAP)
            if (chance := chances[k := int(chances.argmin())]) == 1:
                continue
            terms = self._terms(np.delete(self.sizes, k, axis=0)) / levels
            close = self._chance(rows[k], rest[k], _ROUNDING) / min(terms, _MOST_TERMS)
            if levels == 1 and terms > 2 and close < self.certain:
                return Totals([int(self.ranks[k])])
            if chance / max(terms, 1) ** 3 < self.doubtful:
                return Totals([], int(self.ranks[k]))
        return Totals([])

    def subtotals(self, way: int) -> Totals:
        """Each group's sum below it, from the first row on; or with `way` -1, above it."""
        whole = len(self.rows) == self.n
        part = slice(None if whole else RUN)
        rows, terms = self.rows[::way][part], self.terms[::way][part]
        positions = self.positions[::way][part]
        found, chance, start = [], 1.0, 0
        while len(run := terms[start : start + RUN]) > 2:
            sums = run.cumsum(axis=0)[1:-1]
            chances = self._chance(rows[start + 2 : start + RUN], sums, _ROUNDING / 2)
            k = int(chances.argmin())
            if not chances[k] < _LINK:
                break
            is_repeat = run[: k + 2].any(axis=1).sum() < 2  # as equal losses are too
            chance *= (
                _LINK if is_repeat else chances[k] * (k + 2) / self._terms(run[: k + 2], sums[k])
            )
            found.append(start + k + 2)
            start += k + 3
        if found and start == len(rows) - 1 and adds_up(rows[-1], terms[found].sum(axis=0)[None]):
            found, start = [*found, start], start + 1
        # The subtotal of a group without losses would look like one of its rows.
        if chance < self.certain**2 and start == self.n and terms.any(axis=1).all():
            return Totals(sorted(positions[found].tolist()))
        return Totals([], int(positions[found[0]]) if chance < self.doubtful / 10 else None)

    def large_rows(self) -> int | None:
        """The largest row, if a few of the largest add up to all the others."""
        count = min(len(self.ranked) - 1, self.n // _FEWEST_TERMS)
        sums = np.nan_to_num(self.ranked[:count]).cumsum(axis=0)
        chances = self._chance(sums, self.sums - sums, _ROUNDING / 10)
        apart = (self.sizes[:count] > 2 * self.sizes[1 : count + 1]).any(axis=1)
        tries = np.arange(1, count + 1) ** np.where(apart, 1, 2)
        return (
            int(self.ranks[0])
            if (chances * tries)[1:].min(initial=1) < self.doubtful / 10
            else None
        )

    def lone_subtotal(self) -> int | None:
        """The largest row, if it is the sum of some rows just above it or just below."""
        if self.ranks[0] not in self.positions:
            return None
        at = int(np.searchsorted(self.positions, self.ranks[0]))
        for run in (self.terms[:at][::-1][:RUN], self.terms[at + 1 :][:RUN]):
            chances = self._chance(self.rows[at], run.cumsum(axis=0), _ROUNDING / 2)
            several = run.any(axis=1).cumsum() > 2
            if (chances * np.arange(1, len(run) + 1))[several].min(initial=1) < self.doubtful / 2:
                return int(self.ranks[0])
        return None

    def _terms(self, rows: Matrix, sums: Vector | None = None) -> float:
        """How many of the largest of `rows` make their sum: by default half the table's."""
        sums = self.sums / 2 if sums is None else sums
        counts = np.abs(sums) / np.abs(rows).max(axis=0)
        return float(np.median(np.nan_to_num(counts, posinf=1).clip(min=1)))
