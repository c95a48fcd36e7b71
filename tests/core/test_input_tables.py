"""Tables of every kind give the same matrix, and frames keep their labels."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

import gridcop
from gridcop import errors

OFFSETS = [3, 0, 2, 1, 4]
DATA = {"id": [2**62 + i for i in OFFSETS], "loss": [0.5, 1.5, 0.1, 2.5, 0.2]}
ROWS = list(zip(*DATA.values(), strict=True))
RHO = stats.spearmanr(OFFSETS, DATA["loss"]).statistic


@pytest.mark.parametrize(
    "table",
    [
        DATA,
        ROWS,
        np.array(ROWS, dtype=object),
        np.array(ROWS, dtype=[("id", "i8"), ("loss", "f8")]),
        np.column_stack([OFFSETS, DATA["loss"]]),
        np.array([OFFSETS, DATA["loss"]]).T,
        pd.DataFrame(DATA),
        pd.DataFrame(DATA).set_axis(["same", "same"], axis=1),
        pl.DataFrame(DATA),
        pa.table(DATA),
        pa.record_batch(DATA),
    ],
    ids=lambda table: type(table).__name__,
)
def test_each_column_of_a_table_keeps_its_own_dtype(table):
    np.testing.assert_allclose(np.asarray(gridcop.pairwise(table, "rho")), [[1, RHO], [RHO, 1]])


def test_a_pandas_frame_labels_both_axes():
    matrix = gridcop.pairwise(pd.DataFrame(DATA), "rho")
    assert matrix.loc["id", "loss"] == pytest.approx(RHO)


def test_a_polars_frame_keeps_its_names_and_orientation(rng):
    x = rng.normal(size=200)
    matrix = gridcop.pairwise(pl.DataFrame({"x": x, "square": x * x}))
    assert matrix["square"][0] == pytest.approx(gridcop.xi(x, x * x))


def test_ranks_come_back_in_the_container_they_came_in():
    frame = pd.DataFrame(DATA, index=list("abcde"))
    expected = pd.DataFrame({"id": np.add(OFFSETS, 1.0), "loss": frame["loss"].rank()})
    pd.testing.assert_frame_equal(gridcop.ranks(frame), expected)
    pd.testing.assert_series_equal(gridcop.ranks(frame["loss"]), expected["loss"])
    ranked = gridcop.ranks(pl.Series("loss", DATA["loss"]))
    assert (ranked.name, ranked.to_list()) == ("loss", [3, 4, 1, 5, 2])


def test_masked_cells_of_a_table_are_missing():
    table = np.ma.masked_equal([[1, 1], [2, 2], [3, -99], [4, 4]], -99)
    assert gridcop.pairwise(table, "tau", nan_policy="omit")[0, 1] == pytest.approx(1)
    with pytest.raises(errors.MissingValuesError, match="column 1 has 1 missing value"):
        gridcop.pairwise(table)


@pytest.mark.parametrize(
    ("table", "error", "message"),
    [
        (pd.DataFrame({"a": [1, 2], "b": ["u", "v"]}), TypeError, "column 'b' holds text"),
        ({"a": [1, 2], "b": [1, 2, 3]}, errors.LengthMismatchError, "2 values .* has 3"),
        ([[1, 2], [3]], errors.LengthMismatchError, "row 1 has 1"),
        ([pd.Series([1, 2]), pd.Series([2, 1])], TypeError, "rows or columns"),
        ([1, 2, 3], ValueError, "rows and columns"),
        (np.ones((2, 2, 2)), ValueError, "rows and columns"),
        ({}, ValueError, "no columns"),
        ("claims.csv", TypeError, "not str"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(table, error, message):
    with pytest.raises(error, match=message):
        gridcop.pairwise(table)
