"""Measuring the columns of a file, in memory or out of core, behind one interface: `Sample`."""

import argparse
import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import partial
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import gridcop
from gridcop._cli import columns, memory, options
from gridcop._cli.report import Report, RowAccount, file_title
from gridcop._data.cells.file_table import FileTable
from gridcop._data.containers import as_column
from gridcop._data.tables import shared_rows
from gridcop._files.gaps import GapCounts, count_gaps
from gridcop._files.parquet import ParquetTable, require_dask_extra
from gridcop._inference.series import warn_of_autocorrelation, warn_of_ranked_series
from gridcop._measures.estimator import BinnedEstimator, Estimator, prepare_all
from gridcop._measures.table import named_estimator
from gridcop._measures.xi_auto import Auto
from gridcop._ranks.binning import Tabulation
from gridcop._ranks.ranking import rank_without_kernel
from gridcop._ranks.tabulation import tabulate
from gridcop._runtime.executors import run_on
from gridcop._runtime.progress import progress_bar
from gridcop._runtime.threads import thread_map
from gridcop.errors import TableError

BothWays = tuple[float, float]  # a measure with x explaining y, and with y explaining x

_UNDEFINED = (math.nan, math.nan)


class _Pair(NamedTuple):
    """The rows that --x and --y both fill."""

    file: str
    names: Sequence[str]
    rows: RowAccount
    constant: list[str]  # the names of the constant columns
    values: Sequence[NDArray[Any]] = ()  # empty out of core

    def report(self, data: dict[str, Any], *paragraphs: str) -> Report:
        """A result, between the names of its columns and the account of its rows."""
        x, y = self.names
        title = f"{file_title(self.file, self.rows.table)}: x = {x}, y = {y}"
        return Report(
            data={**data, "n": self.rows.used, "x": x, "y": y, **self.rows.data()},
            text=[title, *paragraphs, self.rows.text()],
            warnings=[
                columns.constant_warning(name, "so no measure is defined") for name in self.constant
            ],
        )


class _Gaps(NamedTuple):
    """Where several columns lack values."""

    shared: NDArray[Any]  # how many rows each two columns fill
    missing: Sequence[list[int]]  # each column's lines without a value
    unpaired: list[int]  # the lines with fewer than two values


class PairwiseResult(NamedTuple):
    names: list[str]
    left_out: columns.LeftOutColumns
    gaps: _Gaps
    matrix: NDArray[Any]
    constant: NDArray[np.bool_]  # for each column


class Sample(ABC):
    """A table, to be measured as the flags say. `shortage` is why it is not loaded, or empty."""

    def __init__(self, args: argparse.Namespace, table: FileTable, shortage: str = "") -> None:
        self.args, self.table, self.shortage = args, table, shortage

    @abstractmethod
    def supports(self, estimator: Estimator[Any]) -> bool: ...

    @abstractmethod
    def measure_pair(self, estimators: Collection[Estimator[Any]]) -> tuple[_Pair, list[BothWays]]:
        """--x and --y, with the values of each of these supported estimators."""

    def measure_pairwise(self) -> PairwiseResult:
        """--measure for each two of --columns."""
        names, left_out = self._choose_columns()
        if len(names) < 2:
            problem = f"pairwise needs two columns of numbers and has {len(names)}."
            raise columns.too_few_error(problem, left_out)
        gaps = self._find_gaps(names)
        if np.triu(gaps.shared, 1).max() < 2:
            raise TableError("at least 2 rows need values in the same two columns.")
        return PairwiseResult(names, left_out, gaps, *self._matrix(names, gaps))

    @abstractmethod
    def _choose_columns(self) -> tuple[list[str], columns.LeftOutColumns]: ...

    @abstractmethod
    def _find_gaps(self, names: list[str]) -> _Gaps: ...

    @abstractmethod
    def _matrix(self, names: list[str], gaps: _Gaps) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """The measure of each two columns, and which columns are constant."""


def sample_of(args: argparse.Namespace, table: FileTable, width: int) -> Sample:
    """In memory if `width` columns of the table fit there, and else out of core."""
    shortage = memory.shortage(args, table, width)
    return _OutOfCore(args, table, shortage) if shortage else _InMemory(args, table)


def loaded_sample(args: argparse.Namespace) -> "_InMemory":
    """FILE, for the columns --x and --y of a subcommand that cannot work out of core."""
    table = options.open_table(args, [args.x, args.y])
    memory.require(args, table, 2)
    return _InMemory(args, table)


class _InMemory(Sample):
    def supports(self, estimator: Estimator[Any]) -> bool:
        return True

    def pair(self) -> _Pair:
        both = [self.table.column(self.args.x), self.table.column(self.args.y)]
        names = [column.name for column in both]
        values, rows = columns.complete_rows(self.table, both)
        constant = [name for name, v in zip(names, values, strict=True) if columns.is_constant(v)]
        return _Pair(self.args.file, names, rows, constant, values)

    def measure_pair(self, estimators: Collection[Estimator[Any]]) -> tuple[_Pair, list[BothWays]]:
        pair = self.pair()
        self.table.close()
        if pair.constant:
            return pair, [_UNDEFINED] * len(estimators)
        named = zip(pair.values, pair.names, strict=True)
        both = [as_column(values, f"column {name!r}") for values, name in named]
        for estimator in estimators:
            estimator.warn_if_doubtful(pair.rows.used, both)
        rankings = thread_map(
            lambda column: rank_without_kernel(column.values), both, pair.rows.used
        )
        warn_of_ranked_series(both, rankings)
        prepared = prepare_all([*estimators], *both, rankings=rankings)
        return pair, [one.both_ways(*xy) for one, xy in zip(estimators, prepared, strict=True)]

    def _choose_columns(self) -> tuple[list[str], columns.LeftOutColumns]:
        self._columns, left_out = columns.numeric(self.table, self.args.columns)
        return [column.name for column in self._columns], left_out

    def _find_gaps(self, names: list[str]) -> _Gaps:
        lines, present = self.table.lines, np.array([~column.missing for column in self._columns])
        missing = [lines[column.missing].tolist() for column in self._columns]
        return _Gaps(shared_rows(present), missing, lines[present.sum(axis=0) < 2].tolist())

    def _matrix(self, names: list[str], gaps: _Gaps) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        named = {column.name: column.values for column in self._columns}
        warn_of_autocorrelation(named)
        matrix = gridcop.pairwise(
            gridcop.LossTable(named),  # so that codes such as -999 are not looked for again
            self.args.measure,
            nan_policy="omit",
            executor=self.args.cluster.executor(),
            **options.estimator_options(self.args),
        )
        constant = [columns.is_constant(column.values) for column in self._columns]
        return np.asarray(matrix), np.array(constant)


class _OutOfCore(Sample):
    """Parquet in chunks, on the cluster or on this machine's threads."""

    table: ParquetTable

    def supports(self, estimator: Estimator[Any]) -> bool:
        return isinstance(estimator, Auto | BinnedEstimator)

    def measure_pair(self, estimators: Collection[Estimator[Any]]) -> tuple[_Pair, list[BothWays]]:
        names = [self.table.full_name(self.args.x), self.table.full_name(self.args.y)]
        counted = self._open_columns(names)
        gaps, complete = [counted.gaps[0], counted.second_only], int(counted.pairs[0, 1])
        rows = columns.account_of_gaps(self.table, names, gaps, complete)
        x, y = self._arrays
        values, joint = _measure_arrays(estimators, x, y, names)
        sides = zip(names, (joint.x, joint.y), strict=True)
        constant = [name for name, classes in sides if classes.tied.tolist() == [True]]
        for estimator in estimators:
            estimator.warn_if_doubtful(complete, ())
        return _Pair(self.args.file, names, rows, constant), values

    def _choose_columns(self) -> tuple[list[str], columns.LeftOutColumns]:
        args = self.args
        self._estimator = named_estimator(args.measure, **options.estimator_options(args))
        if not self.supports(self._estimator):
            memory.refuse(args.measure + options.method_note(args), self.shortage)
        if args.columns:
            return columns.full_names(self.table, args.columns), {}
        return self.table.number_names()

    def _find_gaps(self, names: list[str]) -> _Gaps:
        counted = self._open_columns(names)
        return _Gaps(counted.pairs, counted.gaps, counted.unpaired)

    def _matrix(self, names: list[str], gaps: _Gaps) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        d = len(names)
        matrix, constant = np.full((d, d), np.nan), np.ones(d, bool)
        pairs = [at for at in combinations_with_replacement(range(d), 2) if gaps.shared[at] >= 2]
        with progress_bar(pairs, desc="pairwise", unit=" pairs") as bar:
            for i, j in bar:
                x, y = self._arrays[i], self._arrays[j]
                (both,), joint = _measure_arrays([self._estimator], x, y, [names[i], names[j]])
                matrix[i, j], matrix[j, i] = both
                if i == j:
                    constant[i] = joint.constant
        self._estimator.warn_if_doubtful(max(int(gaps.shared.min()), 2), ())
        return matrix, constant

    def _open_columns(self, names: Sequence[str]) -> GapCounts:
        """Keep the columns as Dask arrays, and count their gaps, which takes one pass."""
        require_dask_extra("Measuring out of core", "dask.array")
        import dask.array

        fields, chunks = [self.table.field(name) for name in names], self.table.chunks
        threads = memory.threads_for(max(chunk.rows for chunk in chunks))
        by_chunk = run_on(
            self.args.cluster.for_chunks(threads), partial(count_gaps, fields), chunks
        )
        with progress_bar(by_chunk, total=len(chunks), desc="counting", unit=" chunks") as bar:
            counted = next(parts := iter(bar))
            for part in parts:
                counted.append_chunk(part)
        counted.refuse_codes(self.table.settings)

        def lazy(field: Any, chunk: Any) -> Any:
            # The declared type is a placeholder: the measures take each chunk's own.
            values = dask.delayed(partial(field.of_chunk, chunk))()
            return dask.array.from_delayed(values, (chunk.rows,), float)

        self._arrays = [
            dask.array.concatenate([lazy(field, chunk) for chunk in chunks]) for field in fields
        ]
        return counted


def _measure_arrays(
    estimators: Collection[Any], x: Any, y: Any, names: Sequence[str]
) -> tuple[list[BothWays], Tabulation]:
    """Each measure of two Dask arrays, and the one table that serves all with a fixed grid."""

    def lines(n: int) -> list[NDArray[np.int64]]:
        own = [e.lines(n) for e in estimators if isinstance(e, BinnedEstimator)]
        return [np.unique(np.concatenate(own or [np.zeros(1, np.int64)]))] * 2

    joint = tabulate(x, y, lines, "omit")
    assert joint is not None

    def both_ways(estimator: Auto | BinnedEstimator) -> BothWays:
        if joint.constant:
            return _UNDEFINED
        if isinstance(estimator, BinnedEstimator):
            return estimator.both_of_counts(*joint[:3])
        called = [f"column {name!r}" for name in names]
        forward = estimator.of_data(x, y, "omit", called)
        return forward, forward if x is y else estimator.of_data(y, x, "omit", called[::-1])

    return list(map(both_ways, estimators)), joint
