"""Rolling windows, each held to the single call."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

import definitions
import gridcop
from gridcop import errors

OPTIONS = [
    *({"method": method} for method in ("auto", *definitions.METHODS, "adaptive")),
    *({"measure": measure} for measure in ("rho", "tau", "lambda_lower", "lambda_upper")),
    {"resolution": 50},
    {"kappa": 0.6},
    {"measure": "lambda_upper", "level": 0.3},
]
each_measure = pytest.mark.parametrize("options", OPTIONS, ids=str)


def single(x, y, measure="xi", **options):
    if measure.startswith("lambda"):
        return gridcop.tail_dependence(x, y, **options)[measure == "lambda_upper"]
    return getattr(gridcop, measure)(x, y, **options)


def looped(x, y, window, step=1, **options):
    out = np.full(len(x), np.nan)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", errors.ConstantInputWarning)
        for stop in range(window, len(x) + 1, step):
            rows = slice(stop - window, stop)
            try:
                out[stop - 1] = single(x[rows], y[rows], **options)
            except errors.TooFewPairsError:
                continue
    return out


@each_measure
@pytest.mark.parametrize(("window", "step"), [(27, 1), (64, 7), (150, 1), (30, 10**30)])
def test_each_window_equals_the_single_call(options, window, step, rng):
    x, noise = rng.normal(size=(2, 150))
    extreme = np.where(x > 1.5, np.inf, x * (x > 0))
    for pair in [(x, x + noise), (x.round(1), np.round(x + noise).astype(int)), (extreme, noise)]:
        found = gridcop.rolling(*pair, window, step=step, **options)
        assert_array_equal(found, looped(*pair, window, step, **options))


@each_measure
@pytest.mark.parametrize("window", [2, 3, 5])
def test_constant_windows_are_nan_with_one_warning(options, window, rng):
    x, y = rng.integers(4, size=(2, 60))
    x[10:20] = 1
    expected = looped(x, y, window, **options)
    count = np.isnan(expected[window - 1 :]).sum()
    with pytest.warns(errors.ConstantInputWarning, match=f"In {count} of {61 - window} ") as caught:
        assert_array_equal(gridcop.rolling(x, y, window, **options), expected)
    assert [w.category for w in caught].count(errors.ConstantInputWarning) == 1


@each_measure
@pytest.mark.parametrize("nan_policy", ["omit", "propagate"])
def test_missing_values_touch_only_their_own_windows(options, nan_policy, rng):
    x, y = rng.normal(size=(2, 120))
    x[[0, 50]], y[[52, 119]] = np.nan, np.nan
    found = gridcop.rolling(x, y, 20, nan_policy=nan_policy, **options)
    assert_array_equal(found, looped(x, y, 20, nan_policy=nan_policy, **options))


@each_measure
def test_a_long_gap_is_nan(options, rng):
    x, y = rng.normal(size=(2, 40))
    x[10:25] = np.nan
    with pytest.warns(errors.ConstantInputWarning, match="fewer than 2"):
        found = gridcop.rolling(x, y, 8, nan_policy="omit", **options)
    assert_array_equal(found, looped(x, y, 8, nan_policy="omit", **options))
    assert np.isnan(gridcop.rolling(x, y, 30, nan_policy="propagate", **options)).all()


@each_measure
@pytest.mark.parametrize(
    ("window", "step"), [(250, 97), (323, 131), (324, 131), (15_999, 5000), (31_000, 1000)]
)
def test_many_batches_and_long_windows_equal_single_calls(options, window, step, rng, monkeypatch):
    x, noise = rng.normal(size=(2, 33_000))
    y = (x + noise).round(3)
    monkeypatch.setenv("GRIDCOP_THREADS", "3")
    found = gridcop.rolling(x, y, window, step=step, **options)
    assert_array_equal(found, looped(x, y, window, step, **options))


@pytest.mark.parametrize("method", ["average", "neighbor"])
@pytest.mark.parametrize("offset", [2**62, 10**30])
def test_huge_integers_are_ranked_exactly(method, offset, rng):
    x, y = rng.permutation(40), rng.normal(size=40)
    found = gridcop.rolling([offset + int(k) for k in x], y, 12, method=method)
    assert_array_equal(found, looped(x, y, 12, method=method))


def test_a_series_keeps_its_index(rng):
    x, y = rng.normal(size=(2, 30))
    days = pd.date_range("2024-01-01", periods=30)
    a, b = pd.Series(x, days), pd.Series(y, days)
    for pair in [(a, b), (a, y), (x, b)]:
        pd.testing.assert_series_equal(gridcop.rolling(*pair, 9), pd.Series(looped(x, y, 9), days))
    found = gridcop.rolling(pl.Series(x), pl.Series(y), 9)
    assert isinstance(found, pl.Series)
    assert_array_equal(found.to_numpy(), looped(x, y, 9))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"window": 1}, errors.OutOfRangeError, "window must be at least 2"),
        ({"window": 5}, errors.TooFewPairsError, "window is 5, but there are only 4 rows"),
        ({"window": "30D"}, errors.OptionError, "whole number"),
        ({"window": 3, "step": 0}, errors.OutOfRangeError, "step must be at least 1"),
        ({"window": 3, "measure": "r"}, errors.OptionError, '"xi", "rho", "tau"'),
    ],
)
def test_bad_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        gridcop.rolling([1, 2, 3, 4], [1, 3, 2, 4], **options)
