"""`capital` of a Dask table: the same bits, in a few passes and bounded memory."""

import dataclasses
import itertools
import tracemalloc

import dask
import dask.array as da
import dask.bag
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import gridcop
from clusters import local_client
from gridcop import errors
from gridcop._risk import passes

TABLE = np.random.default_rng(2).lognormal(size=(20_000, 3))
FRAME = pd.DataFrame(TABLE, columns=["a", "b", "c"])


@pytest.fixture(autouse=True)
def _in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def fields(result):
    return [np.asarray(field).tolist() for field in dataclasses.astuple(result)]


def never(*_):
    raise AssertionError("The data was computed.")


@pytest.mark.parametrize("level", [0.5, 0.995])
@pytest.mark.parametrize("table", [TABLE, TABLE.astype(int), TABLE * (TABLE > 30)])
@pytest.mark.parametrize("chunks", [(3000, 3), (7000, 2), ((0, 1, 19_000, 0, 999), 1)])
def test_an_array_gives_the_bits_that_it_gives_in_memory(table, chunks, level, monkeypatch):
    expected = gridcop.capital(table, level, weights=[1, -1, 2])
    monkeypatch.setattr(passes, "_MOST_HELD", 0)
    monkeypatch.setattr(passes, "_LEAST_CAPACITY", 256)
    result = gridcop.capital(da.from_array(table, chunks), level, weights=[1, -1, 2])
    assert fields(result) == fields(expected)


def test_a_frame_keeps_its_labels_through_filters_and_shuffles():
    frame = FRAME.astype({"b": "Float64", "c": "float32"})
    lazy, weights = dd.from_pandas(frame, 5), {"c": 2, "b": 1, "a": -1}
    result = gridcop.capital(lazy[lazy.a > 1].shuffle("a"), weights=weights)
    assert fields(result) == fields(gridcop.capital(frame[frame.a > 1], weights=weights))
    assert list(result.contributions.index) == list(frame)


def test_one_column_and_unknown_lengths_are_accepted():
    lazy = dd.from_pandas(FRAME, 4)
    for column in (lazy.a, lazy.a.values):
        assert fields(gridcop.capital(column)) == fields(gridcop.capital(FRAME.a))
    assert fields(gridcop.capital(lazy.values)) == fields(gridcop.capital(TABLE))


@pytest.mark.slow
def test_a_distributed_client_gives_the_same_bits():
    with (
        local_client() as client,
        dask.config.set(scheduler=client),
    ):
        for table, lazy in ((FRAME, dd.from_pandas(FRAME, 5)), (TABLE, da.from_array(TABLE, 6000))):
            assert fields(gridcop.capital(lazy)) == fields(gridcop.capital(table))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("level", "top", "most_passes"), [(0.995, 2**50, 4), (0.5, 2**50, 5), (0.5, 2, 4)]
)
def test_a_long_table_takes_few_passes_and_less_memory_than_a_column(level, top, most_passes):
    reads, rows, count = [], 160_000, 25

    def draw(k):
        reads.append(k)
        return pd.DataFrame(np.random.default_rng(k).integers(top, size=(rows, 2)) * 1.0)

    lazy = dd.from_map(draw, range(count), meta=pd.DataFrame(np.empty((0, 2))))
    gridcop.capital(lazy.partitions[0])
    reads.clear()
    tracemalloc.start()
    try:
        result = gridcop.capital(lazy, level)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.n == rows * count
    assert peak < 8 * rows * count / 2
    assert len(reads) <= most_passes * count


@pytest.mark.parametrize("changes_at", [2, 3])
@pytest.mark.parametrize(
    "changed", [TABLE[:100], TABLE[:0], TABLE + 1e-9, TABLE[:, ::-1], np.sort(TABLE, axis=0)]
)
def test_data_that_changes_between_passes_is_refused(changed, changes_at):
    calls = itertools.count()
    lazy = dd.from_map(
        lambda _: pd.DataFrame(TABLE if next(calls) < changes_at else changed),
        [0],
        meta=pd.DataFrame(TABLE[:0]),
    )
    with pytest.raises(ValueError, match="changed from one pass"):
        gridcop.capital(lazy)


def test_a_missing_loss_is_placed_in_the_whole_table():
    frame = FRAME.copy()
    frame.iloc[[12_345, 19_000], 1] = np.nan
    with pytest.raises(errors.MissingValuesError, match="column 'b'.*position 12345"):
        gridcop.capital(dd.from_pandas(frame, 7), weights=[1, 0, 1])


def test_chunks_with_other_columns_than_declared_are_refused():
    for part in (FRAME[["c", "b", "a"]], FRAME[["a", "b"]]):
        lazy = dd.from_map(lambda _, p=part: p, [0], meta=FRAME[:0], enforce_metadata=False)
        with pytest.raises(errors.LengthMismatchError, match="other columns"):
            gridcop.capital(lazy)


def test_no_rows_are_refused():
    lazy = dd.from_pandas(FRAME, 3)
    with pytest.raises(ValueError, match="no rows"):
        gridcop.capital(lazy[lazy.a < 0])


def test_what_is_wrong_on_its_face_is_refused_before_any_pass():
    unread = dd.from_map(never, [0, 1], meta=FRAME[:0])
    for other in (da.zeros((2, 2, 2)), dask.delayed(never)(), dask.bag.range(3, 1), unread.a.sum()):
        with pytest.raises(TypeError, match="must be a Dask DataFrame"):
            gridcop.capital(other)
    with pytest.raises(TypeError, match="capital of one Dask table"):
        gridcop.capital({"a": unread.a, "b": unread.b})
    with pytest.raises(TypeError, match=r"\.compute\(\)"):
        gridcop.var_bounds(unread)
