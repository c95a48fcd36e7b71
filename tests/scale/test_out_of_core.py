"""Dask collections give what the same data gives in memory."""

import datetime
from itertools import pairwise

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import gridcop
import shapes
from gridcop._ranks import dask_columns
from gridcop._ranks.dask_counts import _PartialCounts
from gridcop._runtime import thresholds

pytestmark = pytest.mark.usefixtures("passes")
N = 1500
NAMES = list(shapes.SHAPES)


def results(x, y, **options):
    mass = gridcop.Checkerboard.fit(x, y, resolution=(7, 12), **options).mass
    tails = gridcop.tail_dependence(x, y, **options)
    xis = [gridcop.xi(x, y, method=method, **options) for method in ("auto", "average")]
    return [*xis, *tails, *mass.ravel()]


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12, equal_nan=False)


def partitioned(data, *cuts):
    parts = [data.iloc[a:b] for a, b in pairwise([0, *cuts, len(data)])]
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_map(lambda k: parts[k], range(len(parts)), meta=data.iloc[:0])


@pytest.fixture
def frame():
    return pd.DataFrame(dict(zip("xy", shapes.pair("small groups", "mostly zero", N), strict=True)))


@pytest.mark.parametrize("fetched", [10**6, 0], ids=["fetching", "refining"])
@pytest.mark.parametrize("k", range(len(NAMES)), ids=NAMES)
def test_every_shape_gives_the_result_in_memory(k, fetched, monkeypatch):
    monkeypatch.setattr(thresholds, "FETCHED_KEYS", fetched)
    x, y = shapes.pair(NAMES[k], NAMES[k - 5], N)
    assert_close(results(da.from_array(x, 900), da.from_array(y, 900)), results(x, y))


@pytest.mark.parametrize(
    "options",
    [{"method": "checkerboard"}, {"method": "checkmin"}, {"kappa": 0.45}, {"resolution": 2000}],
)
def test_xi_takes_its_options(frame, options):
    lazy = partitioned(frame, 400, 401)
    assert_close(gridcop.xi(lazy.x, lazy.y, **options), gridcop.xi(frame.x, frame.y, **options))


@pytest.mark.parametrize("grid", [gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein])
def test_every_grid_fits(frame, grid):
    lazy = partitioned(frame, 400)
    assert_close(grid.fit(lazy.x, lazy.y).mass, grid.fit(frame.x, frame.y).mass)


def arrays(x_chunks, y_chunks):
    return lambda f: (
        da.from_array(f.x.values, (x_chunks,)),
        da.from_array(f.y.values, (y_chunks,)),
    )


CHUNKINGS = {
    "one chunk": arrays(N, N),
    "empty and one-row chunks": arrays(*[(0, 1, 0, 1, N - 3, 1, 0)] * 2),
    "cut differently": arrays((700, 0, 800), (1, 999, 300, 200)),
    "as many chunks, cut differently": arrays((700, 800), (800, 700)),
    "n x 1": lambda f: (da.from_array(f[["x"]].values, 600), da.from_array(f.y.values, 600)),
    "columns": lambda f: (partitioned(f, 0, 1, 900, 900).x, partitioned(f, 0, 1, 900, 900).y),
    "columns cut differently": lambda f: (partitioned(f, 500).x, partitioned(f, 20, 900).y),
    "equal but shifted partitions": lambda f: (
        partitioned(f, 100, 600).x,
        partitioned(f, 200, 700).y,
    ),
    "known divisions": lambda f: (dd.from_pandas(f, 2).x, dd.from_pandas(f, 3).y),
    "one-column frames": lambda f: (partitioned(f, 500)[["x"]], partitioned(f, 500)[["y"]]),
    "array and column": lambda f: (da.from_array(f.x.values, 800), partitioned(f, 500).y),
    "array in memory": lambda f: (f.x.values, da.from_array(f.y.values, 700)),
    "list in memory": lambda f: (partitioned(f, 500).x, f.y.tolist()),
    "Series in memory": lambda f: (f.x, partitioned(f, 500).y),
}


@pytest.mark.parametrize("chunking", CHUNKINGS)
def test_chunking_changes_nothing(frame, chunking, monkeypatch):
    monkeypatch.setattr(dask_columns, "_ROWS_OF_A_SLICE", 1000)
    assert_close(results(*CHUNKINGS[chunking](frame)), results(frame.x, frame.y))


def test_every_row_may_be_its_own_chunk(frame):
    x, y = frame.x.values[:17], frame.y.values[:17]
    assert_close(gridcop.xi(da.from_array(x, 1), da.from_array(y, 1)), gridcop.xi(x, y))


def test_sizes_may_be_unknown_after_a_filter(frame):
    frame = frame.sort_values("x", ignore_index=True)  # so that the filter empties a chunk
    kept = frame[frame.x > 700]
    x, y = arrays(500, 500)(frame)
    lazy = partitioned(frame, 500, 1000)
    lazy = lazy[lazy.x > 700]
    for pair in ((x[x > 700], y[x > 700]), (lazy.x, lazy.y), (x[x > 700], kept.y.values)):
        assert_close(results(*pair), results(kept.x, kept.y))


def test_columns_of_one_frame_stay_paired_when_its_row_order_is_not_repeatable(frame, rng):
    reads = []

    def read(start, columns=("x", "y")):
        reads.append(start)
        rows = start + rng.permutation(750)
        return frame.iloc[rows][list(columns)].reset_index(drop=True)

    lazy = dd.from_map(read, [0, 750], meta=frame.iloc[:0])
    assert_close(gridcop.xi(lazy.x, lazy.y), gridcop.xi(frame.x, frame.y))
    assert len(reads) == 2 * 3


def test_columns_of_a_join_stay_paired(frame):
    keyed = frame.assign(key=np.arange(N))
    left, right = dd.from_pandas(keyed[["key", "x"]], 3), dd.from_pandas(keyed[["key", "y"]], 3)
    joined = left.merge(right, on="key", shuffle_method="disk", broadcast=False)
    with dask.config.set(scheduler="threads"):
        assert_close(gridcop.xi(joined.x, joined.y), gridcop.xi(frame.x, frame.y))


def test_parquet_columns_are_read_as_they_come(frame, tmp_path):
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(k) for k in frame.x]
    flags = [None if k % 9 == 0 else bool(y) for k, y in enumerate(frame.y)]
    pd.DataFrame({"x": days, "y": flags}).to_parquet(tmp_path / "a.parquet", row_group_size=600)
    with dask.config.set({"dataframe.convert-string": False}):
        lazy = dd.read_parquet(tmp_path / "a.parquet", split_row_groups=True)
        found = gridcop.xi(lazy.x, lazy.y, nan_policy="omit")
    assert_close(found, gridcop.xi(days, flags, nan_policy="omit"))


DTYPES = {
    "int64 past 2^53": lambda s: s + 2**60,
    "int8": lambda s: (s // 20).astype("int8"),
    "Int64": lambda s: (s + 2**60).astype("Int64").mask(s % 7 == 0),
    "UInt64": lambda s: (s.astype("UInt64") + np.uint64(2**63 - 700)).mask(s % 7 == 0),
    "Float32": lambda s: s.astype("Float32").mask(s % 7 == 0),
    "boolean": lambda s: (s > 400).astype("boolean").mask(s % 7 == 0),
    "arrow": lambda s: s.astype(pd.ArrowDtype(pa.int32())).mask(s % 7 == 0),
    "dates": lambda s: pd.to_datetime(s + 2**60).mask(s % 7 == 0),
    "zoned dates": lambda s: pd.to_datetime(s, unit="h", utc=True).mask(s % 7 == 0),
    "durations": lambda s: pd.to_timedelta(s, unit="s").mask(s % 7 == 0),
    "ratings": lambda s: pd.cut(s, [99, 500, 900, N], labels=["B", "AA", "AAA"]),
}


@pytest.mark.parametrize("dtype", DTYPES)
def test_every_dtype_is_ranked_exactly(frame, dtype):
    frame["x"] = DTYPES[dtype](frame.x.astype("int64"))
    lazy = partitioned(frame, 2, 800)
    found = gridcop.xi(lazy.y, lazy.x, nan_policy="omit")
    assert_close(found, gridcop.xi(frame.y, frame.x, nan_policy="omit"))


@pytest.fixture
def gaps(frame):
    frame.loc[500:999, "x"] = np.nan  # a whole chunk
    frame.loc[[3, 700, 1400], "y"] = np.nan
    return frame


def test_omit_drops_incomplete_pairs(gaps):
    lazy, kept = partitioned(gaps, 500, 1000), gaps.dropna()
    masked = np.ma.masked_array(gaps.y.fillna(0).values, gaps.y.isna())
    for y in (lazy.y, masked, da.from_array(masked, 600)):
        assert_close(results(lazy.x, y, nan_policy="omit"), results(kept.x, kept.y))


def test_propagate_gives_nan_after_one_pass(gaps, passes):
    x, y = arrays(500, 500)(gaps)
    assert np.isnan(gridcop.xi(x, y, nan_policy="propagate"))
    assert len(passes) == 1
    assert np.isnan(gridcop.tail_dependence(x, y, nan_policy="propagate")).all()


def test_raise_counts_the_missing_values_of_all_chunks(gaps):
    with pytest.raises(ValueError, match=r"x has 500 missing values \(first at position 500\)"):
        gridcop.xi(*arrays(200, 700)(gaps))


def test_blomqvists_beta_works_out_of_core(rng):
    x, noise = rng.normal(size=(2, 20_001)).round(1)
    chunked = da.from_array(x, 3000), da.from_array(x + noise, 7000)
    assert_close(gridcop.blomqvist(*chunked), gridcop.blomqvist(x, x + noise))


def test_each_chunk_is_read_four_times_and_shared_work_is_done_once(frame):
    reads = []

    def read(block):
        reads.append(len(block))
        return block

    table = da.from_array(frame.values, (500, 2)).map_blocks(read, meta=np.empty((0, 0)))
    gridcop.xi(table[:, 0], table[:, 1], method="average")
    assert reads == [500] * 3 * 4


def test_few_distinct_values_take_three_passes(passes):
    gridcop.xi(
        *(da.from_array(c, 500) for c in shapes.pair("five values", "binary", N)), method="average"
    )
    assert len(passes) == 3


@pytest.mark.parametrize("sampled", [True, False])
def test_a_value_that_fills_most_of_a_column_is_never_fetched(passes, monkeypatch, rng, sampled):
    monkeypatch.setattr(thresholds, "FETCHED_KEYS", 2000)
    x = rng.normal(size=100_000)
    y = np.where(rng.random(len(x)) < 0.9, 0.25, x)
    if not sampled:
        monkeypatch.setattr(
            "gridcop._ranks.dask_columns.sample_keys", lambda *_: np.zeros(1, "int64")
        )
    found = gridcop.xi(da.from_array(x, 30_000), da.from_array(y, 30_000), method="average")
    assert_close(found, gridcop.xi(x, y, method="average"))
    fetched = [len(keys) for both in passes[1:-1] for keys in both if np.ndim(keys) == 1]
    assert max(fetched, default=0) <= 2000
    assert len(passes) <= 7


def test_a_small_chunk_sends_its_pairs_and_not_a_fine_table(passes, frame):
    gridcop.xi(*arrays(500, 500)(frame), resolution=1000)
    assert passes[-1].table is None
    assert passes[-1].codes.nbytes == 4 * N


@pytest.mark.parametrize("count", [200, 60_000, 2**32 - 1])
def test_narrow_tables_widen_before_they_overflow(count):
    table = np.full((3, 3), count, np.min_scalar_type(count))
    part = _PartialCounts((3, 3), np.zeros((2, 2), np.uint16), table)
    expected = np.full((3, 3), 2 * count)
    expected[0, 0] += 4
    assert (part.plus(part).counts(int(expected.sum())) == expected).all()
