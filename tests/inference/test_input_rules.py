"""The input rules of the sample measures hold for every function of two columns."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import gridcop
from gridcop import errors

FUNCTIONS = {
    "adaptive": partial(gridcop.xi, method="adaptive"),
    "test": partial(gridcop.independence_test, permutations=19, rng=0),
    "interval": partial(gridcop.confidence_interval, rng=0),
    "zeta1": gridcop.zeta1,
}
WITH_ROLLING = FUNCTIONS | {"rolling": partial(gridcop.rolling, window=10)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_missing_values_and_constants_follow_the_rules(name, rng):
    function, (x, y) = FUNCTIONS[name], rng.normal(size=(2, 40))
    gap = [None, *x[1:]]
    assert function(gap, y, nan_policy="omit") == function(x[1:], y[1:])
    assert np.isnan(function(gap, y, nan_policy="propagate")).all()
    with pytest.warns(errors.ConstantInputWarning, match="y is constant"):
        assert np.isnan(function(x, np.ones(40))).all()


@pytest.mark.parametrize("name", WITH_ROLLING)
def test_bad_columns_are_refused(name, rng):
    function, (x, y) = WITH_ROLLING[name], rng.normal(size=(2, 40))
    with pytest.raises(errors.MissingValuesError, match="nan_policy"):
        function([None, *x[1:]], y)
    with pytest.raises(errors.OptionError, match="nan_policy"):
        function(x, y, nan_policy="drop")
    with pytest.raises(errors.LengthMismatchError, match="39 .* 40"):
        function(x[1:], y)
    with pytest.raises(errors.TooFewPairsError):
        function([], [])
    with pytest.raises(TypeError, match="text"):
        function(["a"] * 40, y)
    with pytest.raises(ValueError, match="different indexes"):
        function(pd.Series(x), pd.Series(y)[::-1])


@pytest.mark.parametrize("name", WITH_ROLLING)
def test_only_the_order_of_values_counts(name, rng):
    function, x, y = WITH_ROLLING[name], rng.permutation(40), rng.normal(size=40)
    expected = function(x, y)
    y.flags.writeable = False
    for same in (x.astype("datetime64[D]"), [10**30 + int(k) for k in x], np.where(x, x, -np.inf)):
        np.testing.assert_array_equal(function(same, y), expected)
