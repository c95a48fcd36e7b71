import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

import gridcop
import shapes
from definitions import METHODS
from gridcop.errors import ConstantInputWarning, MissingValuesError, OptionError

SINGLE = {
    "xi": gridcop.xi,
    "rho": gridcop.rho,
    "tau": gridcop.tau,
    "lambda_lower": lambda x, y, **options: gridcop.tail_dependence(x, y, **options).lower,
    "lambda_upper": lambda x, y, **options: gridcop.tail_dependence(x, y, **options).upper,
}
CALLS = [
    *[(measure, {}) for measure in SINGLE],
    *[("xi", {"method": method}) for method in METHODS if method != "average"],
    ("xi", {"kappa": 0.5}),
    ("xi", {"resolution": 70}),
    ("lambda_lower", {"level": 0.123}),
    ("lambda_upper", {"level": 0.123}),
]
every_call = pytest.mark.parametrize(("measure", "options"), CALLS, ids=str)
every_measure = pytest.mark.parametrize("measure", SINGLE)


def table_of(n):
    names = ["normal", "pareto", "mostly zero", "five values", "infinities", "small groups"]
    return np.column_stack([shapes.pair("normal", name, n)[1] for name in names])


def single_calls(columns, measure, **options):
    return [[SINGLE[measure](x, y, **options) for y in columns] for x in columns]


@every_call
@pytest.mark.parametrize("n", [2, 30, 2500])
def test_every_entry_is_the_single_call_bit_for_bit(measure, options, n):
    table = table_of(n)
    found = gridcop.pairwise(table, measure, **options)
    assert_array_equal(found, single_calls(table.T, measure, **options))


@every_call
def test_omit_drops_missing_values_pair_by_pair(measure, options, rng):
    table = table_of(230)
    table[:, 1:4][rng.random((230, 3)) < 0.3] = np.nan
    found = gridcop.pairwise(table, measure, nan_policy="omit", **options)
    assert_array_equal(found, single_calls(table.T, measure, nan_policy="omit", **options))


@every_call
def test_a_frame_of_mixed_types_is_not_rounded_through_float64(measure, options):
    names = ["int64 ends", "normal", "binary", "uint64 middle"]
    columns = {name: shapes.column(name, 60) for name in names}
    found = gridcop.pairwise(pd.DataFrame(columns), measure, **options)
    assert_array_equal(found, single_calls(columns.values(), measure, **options))


@every_measure
@pytest.mark.parametrize("policy", ["propagate", "constant"])
def test_an_unusable_column_spoils_its_own_row_and_column_only(measure, policy):
    table = table_of(50)
    expected = gridcop.pairwise(table, measure)
    expected[2, :] = expected[:, 2] = np.nan
    if policy == "propagate":
        table[7, 2] = np.nan
        found = gridcop.pairwise(table, measure, nan_policy="propagate")
    else:
        table[:, 2] = 4
        with pytest.warns(ConstantInputWarning):
            found = gridcop.pairwise(table, measure)
    assert_array_equal(found, expected)


def test_a_constant_column_leaves_the_other_pair_at_minus_one():
    with pytest.warns(ConstantInputWarning):
        found = gridcop.pairwise(np.column_stack([[5, 5, 5], [1, 2, 3], [3, 2, 1]]), "rho")
    assert_array_equal(found, [[np.nan] * 3, [np.nan, 1, -1], [np.nan, -1, 1]])


@every_measure
def test_a_column_constant_within_one_pair_spoils_that_pair_only(measure):
    table = np.column_stack([[1, 1, 1, 2], [1, 2, 3, np.nan], [4, 2, 3, 1]])
    with pytest.warns(ConstantInputWarning):
        found = gridcop.pairwise(table, measure, nan_policy="omit")
    assert np.argwhere(np.isnan(found)).tolist() == [[0, 1], [1, 0]]


@every_measure
@pytest.mark.parametrize("second", [[np.nan, np.nan, 1, 2], [np.nan, 3, 1, 2]])
def test_columns_that_share_too_few_rows_spoil_that_pair_only(measure, second):
    table = np.column_stack([[1, 2, np.nan, np.nan], second, [4, 2, 3, 1]])
    with pytest.warns(ConstantInputWarning, match="fewer than 2"):
        found = gridcop.pairwise(table, measure, nan_policy="omit")
    assert np.argwhere(np.isnan(found)).tolist() == [[0, 1], [1, 0]]


def test_the_row_explains_the_column_and_xi_is_the_default():
    x = np.linspace(-1, 1, 1000)
    found = gridcop.pairwise(np.column_stack([x, x**2]))
    assert (found[0, 1], found[1, 0]) == (gridcop.xi(x, x**2), gridcop.xi(x**2, x))
    assert found[0, 1] > 0.8 > 0.3 > found[1, 0]


def test_a_pandas_frame_keeps_its_labels():
    frame = pd.DataFrame(table_of(40)[:, :3], columns=["motor", "fire", 7])
    found = gridcop.pairwise(frame)
    assert list(found.index) == list(found.columns) == ["motor", "fire", 7]
    assert found.loc["motor", "fire"] == gridcop.xi(frame["motor"], frame["fire"])


def test_a_polars_frame_keeps_its_labels():
    table = table_of(40)[:, :2]
    found = gridcop.pairwise(pl.DataFrame({"motor": table[:, 0], "fire": table[:, 1]}))
    assert_array_equal(found.select("motor", "fire").to_numpy(), gridcop.pairwise(table))


def test_missing_values_are_refused_with_the_column_named():
    frame = pd.DataFrame({"motor": [1, 2, 3], "fire": [1, np.nan, 2]})
    with pytest.raises(MissingValuesError, match=r"fire.*nan_policy"):
        gridcop.pairwise(frame)


def test_an_unknown_measure_is_refused_with_the_valid_ones():
    with pytest.raises(OptionError) as error:
        gridcop.pairwise(table_of(10), "pearson")
    assert all(valid in str(error.value) for valid in SINGLE)


@every_measure
def test_the_table_is_left_as_it_was(measure):
    table = np.asfortranarray(table_of(300))
    gridcop.pairwise(table, measure)
    assert_array_equal(table, table_of(300))
