"""Input that cannot be measured gets an error that names the cause."""

import datetime as dt
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import gridcop
from gridcop import errors

WORDS = ["1", "2", "3"]
NOON = dt.datetime(2024, 1, 1, 12)


class Lazy:
    """Speaks Dask's collection protocol, and fails if it is computed."""

    def __dask_graph__(self):
        return {}

    def __array__(self, dtype=None, copy=None):
        raise AssertionError("computed")


@pytest.mark.parametrize(
    ("y", "cause"),
    [
        ("123", "text"),
        ([1, "2", 3], "text .'2' at position 1"),
        (np.array(WORDS), "text"),
        (pd.Series(WORDS), "text"),
        (pd.Series(WORDS, dtype="string"), "text"),
        (pl.Series(WORDS), "text"),
        (pa.array(WORDS), "text"),
        ([1, 2j, 3], "complex"),
        (np.ones(3, complex), "complex"),
        (pd.Categorical([1, 2, 3]), "unordered"),
        (pl.Series(WORDS, dtype=pl.Categorical), "unordered"),
        (pa.array([1, 2, 3]).dictionary_encode(), "unordered"),
        ({1, 2, 3}, "no row order"),
        ({1: 1, 2: 2, 3: 3}, "dict"),
        (iter([1, 2, 3]), "Collect it"),
        (1.5, "single"),
        (np.array(1.5), "single"),
        (None, "single"),
        ([1, [2], 3], "type list"),
        (np.zeros(3, "f8,f8"), "cannot be ranked"),
        ([1, NOON, 3], "mixes numbers with dates"),
        ([NOON, NOON, NOON.replace(tzinfo=dt.timezone.utc)], "time zone"),
        ([pd.Period("2024"), pd.Period("2024-01"), None], "frequency"),
        (Lazy(), "Dask"),
        (pl.LazyFrame({"a": [1, 2, 3]}), "collect"),
    ],
)
def test_values_without_an_order_are_refused(y, cause):
    with pytest.raises(TypeError, match=f"^y .*{cause}"):
        gridcop.rho([1, 2, 3], y)


def test_a_lazy_table_is_not_computed():
    with pytest.raises(TypeError, match="Dask"):
        gridcop.pairwise(Lazy())


def test_arrow_chunks_must_agree_on_their_categories():
    chunks = [pa.DictionaryArray.from_arrays([0, 1], list(c), ordered=True) for c in ("ab", "ba")]
    with pytest.raises(TypeError, match="different categories"):
        gridcop.rho(pa.chunked_array(chunks), range(4))


@pytest.mark.parametrize("x", [np.eye(3), np.ones((1, 3)), [[1, 2]] * 3, pd.DataFrame(np.eye(3))])
def test_a_table_is_not_a_column(x):
    with pytest.raises(ValueError, match="x must be one column, but has shape"):
        gridcop.rho(x, [1, 2, 3])


def test_missing_values_are_counted_and_located():
    with pytest.raises(errors.MissingValuesError) as caught:
        gridcop.xi([1, 2, 3, 4], [1, None, 3, np.nan])
    assert str(caught.value) == (
        'y has 2 missing values (first at position 1). Pass nan_policy="omit" to drop those pairs.'
    )


def test_omit_drops_pairs_before_ranking():
    x, y = [1, 2, 2, 3, np.nan, 0], [1, 3, 2, 4, 5, None]
    assert gridcop.rho(x, y, nan_policy="omit") == pytest.approx(3 / 10**0.5)


def test_unequal_lengths_are_both_named():
    with pytest.raises(errors.LengthMismatchError, match="x has 3 values and y has 2"):
        gridcop.tau([1, 2, None], [1, 2], nan_policy="propagate")


@pytest.mark.parametrize(("x", "y"), [([], []), ([1], [1]), ([1, None, 3], [None, 2, 3])])
def test_fewer_than_two_pairs_are_refused(x, y):
    with pytest.raises(errors.TooFewPairsError, match="At least 2 pairs"):
        gridcop.rho(x, y, nan_policy="omit")


@pytest.mark.parametrize("policy", ["drop", None, ["omit"]])
def test_a_bad_nan_policy_lists_the_valid_ones(policy):
    with pytest.raises(errors.OptionError, match='"raise", "omit", "propagate"'):
        gridcop.rho([1, 2], [1, 2], nan_policy=policy)


def test_series_with_different_indexes_are_refused():
    x = pd.Series([1, 2, 3])
    with pytest.raises(ValueError, match="different indexes"):
        gridcop.rho(x, x[::-1])
    with pytest.raises(ValueError, match="different indexes"):
        gridcop.pairwise({"a": [1, 2, 3], "b": x, "c": x[::-1]})
    assert gridcop.rho(x, x[::-1].to_numpy()) == pytest.approx(-1)


def test_a_column_left_constant_by_omit_gives_nan_and_a_warning():
    with pytest.warns(errors.ConstantInputWarning):
        assert np.isnan(gridcop.rho([0.0, -0.0, 1.0], [1, 2, None], nan_policy="omit"))


def test_one_odd_value_makes_a_column_vary():
    x = np.zeros(1000)
    x[7] = 1
    assert gridcop.rho(x, x) == pytest.approx(1)


@pytest.mark.slow
def test_plain_input_loads_no_data_frame_library_and_no_reader_of_cells():
    code = (
        "import sys, gridcop; gridcop.rho([1, None, 2**70], range(3), nan_policy='omit'); "
        "gridcop.xi([1, 3, 2], range(3)); "
        "assert not {'pandas', 'polars', 'pyarrow', 'gridcop._data.cells'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], timeout=300).returncode == 0


@pytest.mark.parametrize("method", ["cdf", "pdf", "exceedance", "conditional_quantile"])
def test_a_copula_refuses_points_whose_series_have_different_indexes(method):
    evaluate = getattr(gridcop.Clayton(2), method)
    u, v = pd.Series([0.1, 0.9], ["a", "b"]), pd.Series([0.2, 0.7], ["a", "b"])
    assert np.array_equal(evaluate(u, v), evaluate([0.1, 0.9], [0.2, 0.7]))
    with pytest.raises(ValueError, match="different indexes"):
        evaluate(u, v[::-1])


def test_among_numbers_as_text_the_word_is_named():
    with pytest.raises(TypeError, match="'pending' at position 2"):
        gridcop.rho(pd.Series(["0.5", "1.5", "pending"], dtype=object), [1, 2, 3])
