import numpy as np
import pytest
from scipy import stats

import definitions
import gridcop
import shapes
from gridcop.errors import MissingValuesError, OptionError

TIES = ["average", "min", "max", "dense"]


@pytest.mark.parametrize("shape", shapes.SHAPES)
@pytest.mark.parametrize("n", [2, 40, 9000])
def test_ranks_meet_their_definition(shape, n):
    x = shapes.column(shape, n)
    for ties in TIES:
        np.testing.assert_array_equal(gridcop.ranks(x, ties=ties), definitions.ranks(x, ties))


@pytest.mark.parametrize("ties", TIES)
def test_a_table_is_ranked_by_column_as_scipy_does(ties, rng):
    table = rng.integers(0, 9, (30, 4))
    expected = stats.rankdata(table, ties, axis=0)
    np.testing.assert_array_equal(gridcop.ranks(table, ties=ties), expected)
    np.testing.assert_array_equal(gridcop.pseudo_observations(table, ties=ties), expected / 31)


def test_ties_share_their_average_rank_by_default():
    assert gridcop.ranks([np.inf, 0.0, -0.0, -np.inf]).tolist() == [4, 2.5, 2.5, 1]
    assert gridcop.pseudo_observations([30, 10, 10]).tolist() == [0.75, 0.375, 0.375]


def test_a_constant_column_has_ranks():
    assert gridcop.ranks([5, 5, 5]).tolist() == [2, 2, 2]


def test_omit_leaves_missing_values_in_place_and_out_of_the_count():
    x = [30, np.nan, 10, 20]
    np.testing.assert_array_equal(gridcop.ranks(x, nan_policy="omit"), [3, np.nan, 1, 2])
    found = gridcop.pseudo_observations(np.column_stack([x, [1, 2, 3, 4]]), nan_policy="omit")
    np.testing.assert_array_equal(found.T, [[0.75, np.nan, 0.25, 0.5], [0.2, 0.4, 0.6, 0.8]])


def test_propagate_spoils_only_the_incomplete_column():
    found = gridcop.ranks(np.array([[1, 9], [np.nan, 8], [3, 7]]), nan_policy="propagate")
    np.testing.assert_array_equal(found.T, [[np.nan] * 3, [3, 2, 1]])


@pytest.mark.parametrize("name", ["ranks", "pseudo_observations"])
def test_missing_values_and_unknown_tie_rules_are_refused(name):
    with pytest.raises(MissingValuesError, match="nan_policy"):
        getattr(gridcop, name)([1, np.nan, 2])
    with pytest.raises(OptionError, match="dense"):
        getattr(gridcop, name)([1, 2], ties="ordinal")
