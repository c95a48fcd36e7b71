"""Measuring Parquet columns out of core, on the cluster or on this machine's threads."""

import argparse
import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._cli import capacity
from gridcop._data.cells.table import FileTable
from gridcop._engine.binning import Classes, Tabulation
from gridcop._engine.tabulating import tabulate
from gridcop._estimators.auto import Auto
from gridcop._estimators.grid import BinnedEstimator
from gridcop._files.parquet.census import Census, take_census
from gridcop._files.parquet.extra import require_dask_extra
from gridcop._files.parquet.table import ParquetTable
from gridcop._runtime.executors import run_on
from gridcop._runtime.progress import progress_bar

OutOfCore = Auto | BinnedEstimator


def read(
    args: argparse.Namespace, table: FileTable, names: Sequence[str]
) -> tuple[list[Any], Census]:
    """The columns as Dask arrays, and their gaps, which take one pass to count."""
    assert isinstance(table, ParquetTable)
    require_dask_extra("Measuring out of core", "dask.array")
    import dask.array

    fields, chunks = [table.field(name) for name in names], table.chunks
    executor = args.cluster.for_chunks(capacity.threads_for(max(chunk.rows for chunk in chunks)))
    counted = run_on(executor, partial(take_census, fields), chunks)
    with progress_bar(counted, total=len(chunks), desc="counting", unit=" chunks") as bar:
        census = next(parts := iter(bar))
        for part in parts:
            census.append_chunk(part)
    census.refuse_codes(table.settings)

    def lazy(field: Any) -> Any:
        # The declared type is a placeholder: the measures take each chunk's own.
        parts = (dask.delayed(partial(field.of_chunk, chunk))() for chunk in chunks)
        return dask.array.concatenate(
            [
                dask.array.from_delayed(part, (chunk.rows,), float)
                for part, chunk in zip(parts, chunks, strict=True)
            ]
        )

    return list(map(lazy, fields)), census


def measure(
    estimators: Sequence[OutOfCore], x: Any, y: Any, names: Sequence[str]
) -> tuple[list[tuple[float, float]], Tabulation]:
    """Each measure both ways, and the one table that serves all those with a fixed grid."""

    def lines(n: int) -> list[NDArray[np.int64]]:
        own = [e.lines(n) for e in estimators if isinstance(e, BinnedEstimator)]
        return [np.unique(np.concatenate(own or [np.zeros(1, np.int64)]))] * 2

    joint = tabulate(x, y, lines, "omit")
    assert joint is not None

    def both_ways(estimator: OutOfCore) -> tuple[float, float]:
        if joint.constant:
            return math.nan, math.nan
        if isinstance(estimator, BinnedEstimator):
            return estimator.both_of_counts(*joint[:3])
        called = [f"column {name!r}" for name in names]
        forward = estimator.of_data(x, y, "omit", called)
        return forward, forward if x is y else estimator.of_data(y, x, "omit", called[::-1])

    return list(map(both_ways, estimators)), joint


def is_constant(side: Classes) -> bool:
    return side.tied.tolist() == [True]


def matrix(
    estimator: OutOfCore, arrays: Sequence[Any], names: Sequence[str], shared: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The measure of each two columns, given the rows they share, and which are constant."""
    d = len(arrays)
    values, constant = np.full((d, d), np.nan), np.ones(d, bool)
    pairs = [pair for pair in combinations_with_replacement(range(d), 2) if shared[pair] >= 2]
    with progress_bar(pairs, desc="pairwise", unit=" pairs") as bar:
        for i, j in bar:
            (both,), joint = measure([estimator], arrays[i], arrays[j], (names[i], names[j]))
            values[i, j], values[j, i] = both
            if i == j:
                constant[i] = joint.constant
    return values, constant
