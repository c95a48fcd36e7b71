"""Amounts come out of any container as they went in, and what is no amount is refused."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from gridcop import errors
from gridcop._data.reals import as_amounts, as_losses, refuse_unless_finite

GAPPED = [1, None, 0]
MASKED = np.ma.masked_equal([1, 7, 0], 7)
DAYS = pd.Series(pd.date_range("2020-01-01", periods=3))
ROWS = np.array([[1.0, 2], [3, 4], [5, 6]])


@pytest.mark.parametrize(
    "column",
    [
        GAPPED,
        [[1], [None], [0]],
        [Decimal(1), pd.NA, False],
        MASKED,
        list(MASKED),
        *(pd.Series(GAPPED, dtype=t) for t in ("Int8", "Float32", "boolean", "int64[pyarrow]")),
        pd.Series(GAPPED, dtype=object),
        pd.Series([1, np.nan, 0], dtype="Sparse[float]"),
        *(pl.Series(GAPPED).cast(t) for t in (pl.UInt8, pl.Int128, pl.Boolean, pl.Decimal(9, 2))),
        pl.DataFrame({"a": GAPPED}),
        *(pa.array(GAPPED).cast(t) for t in (pa.int8(), pa.bool_(), pa.decimal128(22, 2))),
        pa.chunked_array([[1], [None, 0]]),
        pa.table({"a": GAPPED}),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_missing_amount_becomes_nan(column):
    np.testing.assert_array_equal(as_amounts(column, "x"), [1, np.nan, 0])
    np.testing.assert_array_equal(as_losses(column, "x").values, [[1], [np.nan], [0]])
    with pytest.raises(errors.MissingValuesError, match="x has a missing value at position 1"):
        refuse_unless_finite(as_amounts(column, "x"), "x")


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (np.array(["1", "2", "3"]), "holds text"),
        (pd.Series(["1", "2", "3"], dtype="string"), "holds text"),
        (pl.Series(["1", "2", "3"]), "holds text"),
        (pa.array(["1", "2", "3"], pa.large_string()), "holds text"),
        ([1, "2", 3], "must hold real numbers"),
        ([dt.date(2020, 1, 1)] * 3, "must hold real numbers"),
        (list(DAYS.to_numpy()), "must hold real numbers"),
        (np.ones(3, complex), "must hold real numbers"),
        *((days, "holds dates") for days in (DAYS, DAYS.to_numpy(), DAYS.diff(), pa.array(DAYS))),
        (DAYS.dt.tz_localize("UTC"), "holds dates"),
        (DAYS.dt.to_period("D"), "holds dates"),
        (pl.Series(DAYS.dt.tz_localize("UTC")), "holds dates"),
        (pl.Series([dt.time(1)] * 3), "holds dates"),
        (pd.Series([1, 2, 3], dtype="category"), "holds categories"),
        (pl.Series(["1", "2", "3"], dtype=pl.Categorical), "holds categories"),
        (pl.Series(["1", "2", "3"], dtype=pl.Enum(["1", "2", "3"])), "holds categories"),
        (pa.array([1, 2, 3]).dictionary_encode(), "holds categories"),
    ],
)
def test_what_is_no_amount_is_refused_by_its_label(column, message):
    with pytest.raises(TypeError, match=f"column 'b' {message}"):
        as_losses({"a": [1, 2, 3], "b": column}, "table")


@pytest.mark.parametrize(
    ("table", "names"),
    [
        *((t, None) for t in (ROWS.tolist(), list(ROWS), ROWS.astype(">f4"), ROWS.astype(object))),
        (np.repeat(ROWS, 2, axis=1)[:, ::2], None),
        (np.ma.MaskedArray(ROWS), None),
        (np.rec.fromarrays(ROWS.T, names="a,b"), ("a", "b")),
        (pd.DataFrame(ROWS, columns=["a", "a"]), ("a", "a")),
        (pd.DataFrame(ROWS).astype({0: "Int64"}), (0, 1)),
        (pl.DataFrame(ROWS, schema=["a", "b"]), ("a", "b")),
        (pa.table(list(ROWS.T), ["a", "b"]), ("a", "b")),
    ],
)
def test_a_table_keeps_its_amounts_and_labels(table, names):
    values, labels = as_losses(table, "table")
    assert (values.tolist(), labels.names) == (ROWS.tolist(), names)
    assert values.dtype == np.float64
    assert values.flags.forc


def test_a_mask_survives_in_a_table_and_in_a_list_of_its_rows():
    table = np.ma.masked_equal(ROWS, 4)
    for form in (table, list(table)):
        np.testing.assert_array_equal(as_losses(form, "table").values, table.filled(np.nan))


def test_an_array_of_floats_is_not_copied(tmp_path):
    np.save(tmp_path / "losses.npy", ROWS)
    for table in (ROWS, np.asfortranarray(ROWS), np.load(tmp_path / "losses.npy", mmap_mode="r")):
        assert np.shares_memory(as_losses(table, "table").values, table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"a": [1, 2], "b": [1]}, "column 'a' has 2 values and column 'b' has 1"),
        ({"a": pd.Series([1, 2]), "b": pd.Series([1, 2], [1, 0])}, "different indexes"),
        ([[1, 2], [3]], "row 1 has 1"),
        (np.ones((2, 2, 2)), "must have rows and columns"),
        ({"a": 1.0}, "must be one column"),
        ({}, "no columns"),
    ],
)
def test_a_table_of_the_wrong_shape_is_refused(table, message):
    with pytest.raises(ValueError, match=message):
        as_losses(table, "table")
