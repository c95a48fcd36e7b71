"""The short cuts that only long columns take."""

import pickle
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest

import definitions
import gridcop
import shapes
from gridcop._data.containers import as_column
from gridcop._measures import xi_chatterjee
from gridcop._ranks.buckets import as_bits, assign_buckets
from gridcop._ranks.ranking import levels_along, rank, rank_without_kernel, restricted
from gridcop._runtime import thresholds

N = 130_001
NANS = [np.nan, -np.nan, np.array(0x7FF0_0000_0000_0001).view(np.float64)]


@pytest.fixture(scope="module")
def pair_of():
    return cache(lambda shape: shapes.pair(shape, shape, N))


@pytest.mark.parametrize("shape", ["normal", "mostly zero", "infinities", "five values", "sorted"])
@pytest.mark.parametrize("rows", [[0], [N // 2], [N - 1], np.arange(3, N, 3)], ids=len)
@pytest.mark.parametrize("side", [0, 1])
def test_binning_meets_every_nan(shape, rows, side, pair_of):
    pair, binned = np.array(pair_of(shape)), partial(gridcop.xi, method="average")
    expected = binned(*np.delete(pair, rows, axis=1))
    for nan, kind in zip(NANS, (np.asarray, pd.Series, np.asarray), strict=True):
        pair[side][rows] = nan
        x, y = map(kind, pair)
        for xi in (binned, gridcop.xi):
            with pytest.raises(ValueError, match=f"{'xy'[side]} has .*position {rows[0]}"):
                xi(x, y)
            assert np.isnan(xi(x, y, nan_policy="propagate"))
        assert binned(x, y, nan_policy="omit") == expected


@pytest.mark.parametrize("measure", ["xi", "rho", "tau"])
@pytest.mark.parametrize("gaps", [5, N // 3])
def test_a_matrix_of_long_columns_with_gaps_holds_the_single_calls(measure, gaps, rng):
    table = np.column_stack([*shapes.pair("normal", "mostly zero", N), rng.normal(size=N)])
    for column, nan in zip(table.T, NANS, strict=True):
        column[rng.choice(N, gaps)] = nan
    found = gridcop.pairwise(table, measure, nan_policy="omit")
    for i, j in ((0, 1), (1, 0), (2, 0)):
        single = getattr(gridcop, measure)(table[:, i], table[:, j], nan_policy="omit")
        assert found[i, j] == single


def test_a_column_that_was_not_yet_searched_for_nan_reaches_a_worker_whole():
    values = np.arange(float(N))
    values[77] = np.nan
    assert np.flatnonzero(pickle.loads(pickle.dumps(as_column(values, "x"))).missing) == [77]


def assert_ranks(ranking, values):
    order, level, bounds = ranking
    np.testing.assert_array_equal(level + 1, definitions.ranks(values, "dense"))
    np.testing.assert_array_equal(bounds[1:][level], definitions.ranks(values, "max"))
    np.testing.assert_array_equal(np.sort(order), np.arange(len(values)))
    assert bounds[0] == 0
    assert (np.diff(level[order].astype(int)) >= 0).all()


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_a_ranking_by_numpys_sort_or_of_some_rows_meets_the_definition(shape, rng):
    values = as_column(shapes.column(shape, 500), "x").values
    assert_ranks(rank_without_kernel(values), values)
    for keep in (rng.random(500) < 0.5, np.arange(500) == 499, np.ones(500, bool)):
        assert_ranks(*restricted([rank(values)], keep), values[keep])


@pytest.mark.parametrize("n", [100_000, 1_000_000])
@pytest.mark.parametrize("seed", range(6))
def test_far_outliers_do_not_crowd_a_cluster_into_few_buckets(n, seed):
    z = np.random.default_rng(seed).normal(size=n)
    values = np.where(np.abs(z) > 2.8 + seed / 10, 1e12 * z, 1 + 1e-6 * z)
    assert assign_buckets(*as_bits(values), 1000).counts.sum(axis=0).max() < n / 20


@pytest.mark.parametrize("x_values", [2, 1023, 1024, 1025, 4096, 4097, 10**6])
@pytest.mark.parametrize("y_values", [3, 4096, 4097, 10**9])
def test_threads_pair_tied_columns_as_a_sort_does(x_values, y_values, rng, monkeypatch):
    monkeypatch.setenv("GRIDCOP_THREADS", "3")
    monkeypatch.setattr(thresholds, "THREADED", 8000)  # so that 50,000 rows make three runs
    x, y = rng.integers(x_values, size=50_000), rng.integers(y_values, size=50_000)
    for column, values in ((x, x_values), (y, y_values)):
        if values < len(column):
            column[rng.choice(len(column), values, replace=False)] = range(values)  # all occur
    expected = (definitions.ranks(y, "dense") - 1)[np.lexsort((y, x))]
    np.testing.assert_array_equal(levels_along(rank(x), rank(y)), expected)
    assert gridcop.tau(x, y) == pytest.approx(definitions.tau(x, y), abs=1e-13)


@pytest.mark.parametrize("groups", range(2, 12))
def test_neighbours_are_right_across_the_blocks_in_which_they_are_found(groups, rng, monkeypatch):
    monkeypatch.setattr(xi_chatterjee, "_BLOCK", 3)
    x, y = rng.permutation(rng.integers(1, 4, groups).cumsum()), rng.permutation(groups)
    expected = definitions.xi(x, y, method="neighbor")
    assert gridcop.xi(x, y, method="neighbor") == pytest.approx(expected, abs=1e-13)
