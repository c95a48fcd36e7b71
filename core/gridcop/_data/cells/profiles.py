"""The profile of a table of numbers: some of its rows, and each column's sum, gaps and extremes.

The profiles of chunks add up to that of the whole. So a table of any length is judged by the same
rules, after one pass over it.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.grid import Rows
from gridcop._data.missing_codes import extremes
from gridcop._runtime.threads import map_runs
from gridcop.kernels.compiling import Matrix, Vector

RUN_ROWS = 400  # rows kept from the start, from the end, and evenly from between them
# A row is large at this many times the usual size. A total of fewer rows shows within `RUN_ROWS`.
_LARGE_FACTOR = 200
_MOST_LARGE = 4096  # large rows that are kept
_BLOCK = 2**16  # values that stay in the cache while they are summed and compared
_THREAD_ROWS = 200_000


@dataclass(frozen=True)
class Profile:
    """NaN is a gap, and counts as zero in a sum.

    Attributes:
        n: The rows of the whole table.
        rows, positions: The rows that are kept, and where they stand.
        large, large_positions: Those of the others that are far larger than usual.
        sums, gaps, ends: Each column's sum, number of gaps and `extremes`.
        infinite: The row and the column of the first infinite value, if there is one.
    """

    n: int
    rows: Matrix
    positions: Rows
    large: Matrix
    large_positions: Rows
    sums: Vector
    gaps: NDArray[np.int64]
    ends: list[list[float]]
    infinite: tuple[int, int] | None

    @classmethod
    def of(cls, values: Matrix) -> "Profile":
        n, d = values.shape
        positions = _rows_to_keep(None, n)
        rows = values[positions]
        with np.errstate(all="ignore"):
            low, high, sums = _spans_and_sums(values)
            gaps, infinite = np.zeros(d, np.int64), []
            for j in np.flatnonzero(~np.isfinite(sums)).tolist():
                column = values[:, j]
                gaps[j], finite = np.count_nonzero(column != column), column[np.isfinite(column)]
                infinite += [(row, j) for row in np.flatnonzero(np.isinf(column))[:1].tolist()]
                low[j], high[j] = finite.min(initial=np.inf), finite.max(initial=-np.inf)
                sums[j] = finite.sum()
            large = _large_rows(values, rows, np.maximum(high, -low), sums)
        large = large[~np.isin(large, positions)]
        ends = [
            extremes(values[:, j], span) if span[0] <= span[1] else []
            for j, span in enumerate(zip(low.tolist(), high.tolist(), strict=True))
        ]
        first = min(infinite, default=None)
        return cls(n, rows, positions, values[large], large, sums, gaps, ends, first)

    def __add__(self, later: "Profile") -> "Profile":
        positions = np.concatenate([self.positions, later.positions + self.n])
        rows = np.concatenate([self.rows, later.rows])
        kept = np.isin(positions, _rows_to_keep(positions, self.n + later.n))
        # A total at the end of a chunk must not be lost with the rows around it.
        sizes = np.abs(np.nan_to_num(rows)).max(axis=1, initial=0)
        stays = ~kept & (sizes > _LARGE_FACTOR * np.median(sizes)) if len(sizes) else kept
        large = np.concatenate([self.large, later.large, rows[stays]])
        at = np.concatenate(
            [self.large_positions, later.large_positions + self.n, positions[stays]]
        )
        largest = np.argsort(np.abs(np.nan_to_num(large)).max(axis=1, initial=0))[-_MOST_LARGE:]
        infinite = later.infinite and (later.infinite[0] + self.n, later.infinite[1])
        with np.errstate(all="ignore"):
            sums = self.sums + later.sums
        return Profile(
            n=self.n + later.n,
            rows=rows[kept],
            positions=positions[kept],
            large=large[largest],
            large_positions=at[largest],
            sums=sums,
            gaps=self.gaps + later.gaps,
            ends=[[*mine, *theirs] for mine, theirs in zip(self.ends, later.ends, strict=True)],
            infinite=self.infinite or infinite,
        )

    def take(self, columns: list[int]) -> "Profile":
        return replace(
            self,
            rows=self.rows[:, columns],
            large=self.large[:, columns],
            sums=self.sums[columns],
            gaps=self.gaps[columns],
            ends=[self.ends[j] for j in columns],
            infinite=(self.infinite[0], columns.index(self.infinite[1]))
            if self.infinite and self.infinite[1] in columns
            else None,
        )


def _rows_to_keep(positions: Rows | None, n: int) -> Rows:
    """The rows to keep, of these `positions` or else of all n."""
    if (count := n if positions is None else len(positions)) <= 3 * RUN_ROWS:
        return np.arange(n) if positions is None else positions
    even = np.linspace(RUN_ROWS, n - RUN_ROWS - 1, RUN_ROWS).astype(np.intp)
    if positions is not None:
        even = np.unique(
            positions[np.searchsorted(positions, even).clip(RUN_ROWS, count - RUN_ROWS - 1)]
        )
    return np.concatenate([np.arange(RUN_ROWS), even, np.arange(n - RUN_ROWS, n)])


def _spans_and_sums(values: Matrix) -> tuple[Vector, Vector, Vector]:
    """Each column's minimum, maximum and sum, in one pass over memory."""
    n, d = values.shape
    step, fold = max(_BLOCK // max(d, 1), 64) // 64 * 64, 64 if values.flags.c_contiguous else 1

    def of_run(run: slice) -> list[Matrix]:
        found = []
        with np.errstate(all="ignore"):
            for start in range(run.start, run.stop, step):
                block = values[start : min(start + step, run.stop)]
                if fold > 1 < d and len(block) == step:  # NumPy is slow along short rows
                    block = block.reshape(-1, fold * d)
                found.append(np.array([block.min(0), block.max(0), block.sum(0)]).reshape(3, -1, d))
        return found

    if not values.size:
        return np.full(d, np.inf), np.full(d, -np.inf), np.zeros(d)
    blocks = [block for run in map_runs(of_run, n, _THREAD_ROWS) for block in run]
    low, high, sums = np.concatenate(blocks, axis=1)
    return low.min(axis=0), high.max(axis=0), sums.sum(axis=0)


def _large_rows(values: Matrix, rows: Matrix, largest: Vector, sums: Vector) -> Rows:
    """The rows that are far larger than usual, in the column where that is most marked."""
    if len(rows) == len(values) or not values.size:
        return np.arange(0)
    usual = np.maximum(np.abs(np.nan_to_num(rows)).mean(axis=0), np.abs(sums) / len(values))
    usual = np.minimum(
        usual, 10 * np.abs(np.nan_to_num(rows[RUN_ROWS:-RUN_ROWS])).mean(axis=0) + 1e-300
    )
    j = int(np.nan_to_num(largest / usual).argmax())
    if not largest[j] > _LARGE_FACTOR * usual[j]:
        return np.arange(0)
    found = np.flatnonzero(np.abs(values[:, j]) > _LARGE_FACTOR * usual[j])
    return found[np.argsort(np.abs(values[found, j]))[-_MOST_LARGE:]]
