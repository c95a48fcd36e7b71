"""Spearman's footrule, Gini's gamma and Blomqvist's beta of samples."""

import numpy as np
import pytest

import definitions
import gridcop
import shapes
from gridcop.errors import ConstantInputWarning, MissingValuesError

NAMES = ("footrule", "gini", "blomqvist")


def all_three(x, y, **options):
    return [getattr(gridcop, name)(x, y, **options) for name in NAMES]


@pytest.mark.parametrize("real", [True, False], ids=["real", "small"])
def test_every_reference_value_is_met(real, reference, columns_of):
    cases = [case for case in reference("concordance")["samples"] if ("file" in case) == real]
    assert len(cases) >= 5
    for case in cases:
        assert all_three(*columns_of(case)) == pytest.approx([case[n] for n in NAMES], abs=1e-12)


@pytest.mark.parametrize("shape", ["five values", "small groups", "mostly zero", "normal"])
def test_ties_are_averaged_over_all_their_orders(shape):
    for seed in range(15):
        x, y = shapes.pair(shape, "small groups", 2 + seed % 5, seed)
        expected = definitions.footrule_and_gini_by_enumeration(x, y)
        assert all_three(x, y)[:2] == pytest.approx(expected, abs=1e-14)
        assert definitions.footrule_and_gini(x, y) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("x_shape", shapes.SHAPES)
@pytest.mark.parametrize("y_shape", ["normal", "mostly zero", "five values"])
def test_the_definitions_hold_and_no_order_changes_a_bit(x_shape, y_shape, rng):
    x, y = shapes.pair(x_shape, y_shape, 301)
    found, rows = all_three(x, y), rng.permutation(len(x))
    expected = [*definitions.footrule_and_gini(x, y), definitions.blomqvist(x, y)]
    assert found == pytest.approx(expected, abs=1e-14)
    assert all_three(x[rows], y[rows]) == all_three(y, x) == found
    assert all_three(x, -y)[1:] == pytest.approx([-value for value in found[1:]], abs=1e-14)


@pytest.mark.slow
def test_a_huge_tie_group_costs_no_digits():
    n = 3_000_001  # n^3 is past 2^63
    x, y = np.arange(n) == n - 1, np.arange(n)
    # n - 1 ranks in random order are ((n - 1)^2 - 1) / 3 from their places.
    assert gridcop.footrule(x, y) == pytest.approx((2 * n - 1) / (n**2 - 1), abs=1e-15)
    assert all_three(y, y) == pytest.approx([1, 1, 1 - 1 / n], abs=1e-15)
    assert all_three(y, -y) == pytest.approx([-0.5, -1, 1 / n - 1], abs=1e-15)


def test_a_large_sample_is_near_its_copula():
    for copula in (gridcop.Clayton(2), gridcop.Frank(-6), gridcop.Shuffle([2, 3, 1])):
        expected = [getattr(copula, name)() for name in NAMES]
        assert all_three(*copula.sample(200_000, rng=1).T) == pytest.approx(expected, abs=0.008)


@pytest.mark.parametrize("name", NAMES)
def test_the_input_rules_hold(name):
    measure, x, y = getattr(gridcop, name), [1, 2, None, 4, 3], [1, 3, 2, 4, 5]
    assert measure(x, y, nan_policy="omit") == measure([1, 2, 4, 3], [1, 3, 4, 5])
    assert np.isnan(measure(x, y, nan_policy="propagate"))
    with pytest.raises(MissingValuesError):
        measure(x, y)
    with pytest.warns(ConstantInputWarning):
        assert np.isnan(measure([1] * 5, y))
