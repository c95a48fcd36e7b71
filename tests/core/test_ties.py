import itertools
from fractions import Fraction

import numpy as np
import pytest

import definitions
import gridcop
import shapes
from agreement import assert_meets_definitions


def test_chatterjee_is_the_mean_over_orders_of_tied_x():
    assert gridcop.xi([1, 1, 2, 2], [1, 2, 3, 4], method="chatterjee") == pytest.approx(0.2)


@pytest.mark.parametrize("method", ["chatterjee", "neighbor"])
@pytest.mark.parametrize("shape", ["five values", "small groups", "int64 ends", "subnormals"])
def test_rank_methods_equal_enumeration(method, shape):
    literal = getattr(definitions, f"{method}_by_enumeration")
    for seed in range(30):
        x, y = shapes.pair(shape, "small groups", 2 + seed % 7, seed)
        assert gridcop.xi(x, y, method=method) == pytest.approx(literal(x, y), abs=1e-13)


def test_every_tie_pattern_of_five_values_meets_the_definitions(rng):
    for steps in list(itertools.product([0.0, 1.0], repeat=4))[1:]:
        y = np.cumsum([0, *steps])
        for resolution in (2, 3, 5, 11):
            assert_meets_definitions(rng.permutation([0.0, 1, 1, 2, 4]), y, resolution)


@pytest.mark.parametrize("size", [2, 9, 10, 11, 20])
@pytest.mark.parametrize("start", [0, 9, 10, 11, 20])
def test_a_tie_group_may_end_on_beside_or_across_a_cut(start, size, rng):
    y = np.arange(40.0)
    y[start : start + size] = start
    x = y + 8 * rng.normal(size=40)
    for method in definitions.GRID_METHODS:
        for a, b in [(x, y), (y, x)]:
            found = gridcop.xi(a, b, method=method, resolution=4)
            assert found == pytest.approx(definitions.xi(a, b, method, 4), abs=1e-13)


@pytest.mark.parametrize("method", definitions.METHODS)
def test_every_method_finds_the_population_xi_of_a_flag(method, rng):
    # With P(flag | x) = x uniform, xi = Var(x) / Var(flag) = 1/3.
    x = rng.random(50_000)
    assert gridcop.xi(x, rng.random(x.size) < x, method=method) == pytest.approx(1 / 3, abs=0.02)


@pytest.mark.parametrize("method", definitions.GRID_METHODS)
def test_a_rating_set_by_x_has_xi_one(method):
    x = np.arange(1000)
    assert gridcop.xi(x, x // 200, method=method) == pytest.approx(1, abs=1e-13)


@pytest.mark.parametrize(
    ("x", "same_neighbours"),
    [
        ([-np.inf, 0, np.inf], [-1, 0, 1]),
        ([-np.inf, -np.inf, 0, 1, np.inf, np.inf], [-9, -9, 0, 1, 9, 9]),
        ([-1.7e308, 1.6e308, np.inf], [0, 1, 9]),
        ([-np.inf, -1.6e308, 1.7e308], [-9, 0, 1]),
        ([-(2**63), 0, 2**63 - 1], [-2, 0, 1]),
        ([-(2**63), 2**63 - 2, 2**63 - 1], [-9, 0, 1]),
        ([2**60, 2**60 + 2, 2**60 + 3, 2**60 + 4], [0, 2, 3, 4]),
        ([-5e-324, -0.0, 5e-324, 1.5e-323], [-1, 0, 1, 3]),
    ],
)
def test_neighbor_compares_distances_at_the_ends_of_the_number_range(x, same_neighbours):
    y = [1, 3, 4, 2, 6, 5][: len(x)]
    expected = definitions.neighbor_by_enumeration(same_neighbours, y)
    assert gridcop.xi(np.array(x), y, method="neighbor") == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("unit", [1, 2**70, Fraction(1, 10)], ids=str)
def test_neighbor_keeps_the_distances_of_numbers_that_fit_no_dtype(unit):
    steps, y = [0, 5, 6, 7, 11, 12, 20], [1, 3, 4, 2, 7, 6, 5]
    x = [2**80 + unit * step for step in steps]
    expected = pytest.approx(definitions.neighbor_by_enumeration(steps, y), abs=1e-13)
    assert gridcop.xi(x, y, method="neighbor") == expected
    assert gridcop.measures(y, x, method="neighbor").xi_reverse == expected
    assert gridcop.pairwise({"x": x, "y": y}, method="neighbor")[0, 1] == expected
