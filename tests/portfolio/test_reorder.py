"""Reordering moves values within their columns, and changes none."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import gridcop
from gridcop._copulas.parameterless import Comonotone
from gridcop._copulas.wrapped import as_joint
from gridcop.errors import LengthMismatchError, MissingValuesError

CYCLE = gridcop.Shuffle([1, 2, 0])
LARGE = [2**62 + k for k in (2, 0, 1)]


@pytest.mark.parametrize("n", [1, 50, 40_000])
def test_reordering_is_simulating_from_the_same_values_in_any_row_order(n, rng):
    table = rng.lognormal(size=(n, 2)).round(1)
    before, expected = table.copy(), gridcop.simulate(CYCLE, table, n, rng=4)
    for rows in (table, rng.permuted(table, axis=0)):
        np.testing.assert_array_equal(gridcop.reorder(rows, CYCLE, rng=4), expected)
    np.testing.assert_array_equal(table, before)


def test_a_pandas_frame_keeps_its_dtypes_and_labels_and_gets_a_fresh_index():
    columns = {"a": LARGE, "b": np.float32([1, 3, 2]), "c": pd.array([5, 4, 6], "Int8")}
    frame = pd.DataFrame(columns | {"d": [True, False, True]}, index=[7, 7, 3])
    frame = frame.set_axis(pd.Index(list("abad"), name="risk"), axis=1)
    found = gridcop.reorder(frame, Comonotone(4), rng=0)
    pd.testing.assert_series_equal(found.dtypes, frame.dtypes)
    assert found.index.tolist() == [0, 1, 2]
    expected = zip(sorted(LARGE), [1, 2, 3], [4, 5, 6], [False, True, True], strict=True)
    assert sorted(found.itertuples(index=False, name=None)) == list(expected)


@pytest.mark.parametrize("form", [pl.DataFrame, pa.table, pa.RecordBatch.from_pydict, dict])
def test_other_tables_keep_their_kind_and_dtypes(form):
    table = form({"a": np.array(LARGE), "b": np.float32([1, np.inf, 2])})
    found = gridcop.reorder(table, Comonotone(2), rng=0)
    a, b = np.asarray(found["a"]), np.asarray(found["b"])
    assert (type(found), a.dtype, b.dtype) == (type(table), np.int64, np.float32)
    assert (sorted(a), b[a.argsort()].tolist()) == (sorted(LARGE), [1, 2, np.inf])


def test_arrays_and_lists_keep_large_integers():
    rows = list(zip(LARGE, [1, 3, 2], strict=True))
    tables = [rows, np.array(rows), np.array(rows, np.uint64), [(a, float(b)) for a, b in rows]]
    for table in (*tables, np.array(rows, "i8,f4")):
        found = gridcop.reorder(table, Comonotone(2), rng=0).tolist()
        assert sorted(map(tuple, found)) == list(zip(sorted(LARGE), [1, 2, 3], strict=True))


def test_labels_pair_columns_with_the_copula(rng):
    plain = as_joint(CYCLE)
    labelled = plain._labelled(plain._labels._replace(names=("u", "v")))
    frame = pd.DataFrame(rng.random((30, 2)), columns=["u", "v"])
    found = gridcop.reorder(frame[["v", "u"]], labelled, rng=0)
    pd.testing.assert_frame_equal(found, gridcop.reorder(frame, CYCLE, rng=0)[["v", "u"]])


def test_no_rows_give_no_rows():
    assert gridcop.reorder(np.empty((0, 2)), CYCLE).shape == (0, 2)


def test_bad_input_is_refused_with_its_cause():
    with pytest.raises(MissingValuesError, match="column 'b' has a missing value at position 1"):
        gridcop.reorder({"a": [1, 2], "b": [1, None]}, CYCLE)
    with pytest.raises(LengthMismatchError, match="scenarios has 3 columns"):
        gridcop.reorder(np.ones((4, 3)), CYCLE)
    with pytest.raises(TypeError, match="order of the arguments"):
        gridcop.reorder(CYCLE, np.ones((4, 2)))
