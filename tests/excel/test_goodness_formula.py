"""COP_GOODNESS gives the core's test of fit."""

import pytest

import gridcop
from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._sheet.cells import CellError

GOODNESS = FUNCTIONS["COP_GOODNESS"]
LOSSES = gridcop.joint_copula("gumbel", 3, theta=1.6).sample(100, rng=4).round(6)
TABLE = [["fire", "flood", "storm"], *LOSSES.tolist()]


@pytest.mark.parametrize(("typed", "family"), [("Gumbel", "gumbel"), ("normal", "gaussian")])
def test_the_rows_are_the_cores_statistic_and_pvalue(typed, family):
    test = gridcop.goodness_of_fit(family, LOSSES, replicates=49, rng=7)
    expected = [["statistic", test.statistic], ["pvalue", test.pvalue], ["Rows used", 100]]
    assert GOODNESS(TABLE, typed, 49.0, 7.0)[:3] == expected


@pytest.mark.slow
def test_by_default_it_has_the_cores_replicates_and_the_seed_0():
    assert GOODNESS(TABLE, "gumbel")[1][1] == gridcop.goodness_of_fit("gumbel", LOSSES, rng=0)[1]


def test_what_cannot_be_tested_gives_an_error_value():
    assert GOODNESS(TABLE, "auto") is CellError.VALUE
    assert GOODNESS(TABLE, "gumbel", 100_001.0) is CellError.NUM
    assert GOODNESS(TABLE[:9], "gumbel") is CellError.DIV0
