"""Values computed outside the project."""

import numpy as np
import pytest
from scipy import stats

import gridcop
import shapes
from definitions import METHODS


@pytest.mark.parametrize("kind", ["real", "small"])
def test_every_reference_value_is_met(kind, reference, columns_of):
    cases = reference("samples")[kind]
    assert cases
    for case in cases:
        x, y = columns_of(case)
        found = {method: gridcop.xi(x, y, method=method) for method in METHODS}
        assert found == pytest.approx(case["xi"], abs=1e-12)
        found = gridcop.rho(x, y), gridcop.tau(x, y), *gridcop.tail_dependence(x, y)
        expected = [case[name] for name in ("rho", "tau", "lambda_lower", "lambda_upper")]
        assert found == pytest.approx(expected, abs=1e-12)


def test_sorted_claims_give_the_same_figures_as_shuffled_ones(dataset, rng):
    claims = dataset("loss.csv")
    for rows in (claims, rng.permutation(claims)):
        x, y = rows["loss"], rows["alae"]
        record = gridcop.measures(x, y, method="average")
        found = record.xi, record.rho, record.tau, gridcop.xi(x, y, method="chatterjee")
        assert found == pytest.approx((0.136055, 0.451872, 0.315417, 0.128097), abs=5e-7)
        assert record.n == 1500


def test_omit_drops_the_pair_before_ranking():
    x, y = [1, 2, 2, 3, np.nan], [1, 3, 2, 4, 5]
    assert gridcop.rho(x, y, nan_policy="omit") == pytest.approx(0.948683, abs=5e-7)
    assert gridcop.tau(x, y, nan_policy="omit") == pytest.approx(0.912871, abs=5e-7)


@pytest.mark.parametrize("shape", ["normal", "mostly zero", "five values"])
def test_rho_is_that_of_scipy(shape):
    x, y = shapes.pair(shape, "capped", 2000)
    assert gridcop.rho(x, y) == pytest.approx(stats.spearmanr(x, y).statistic, abs=1e-13)


@pytest.mark.parametrize("method", METHODS)
def test_xi_approaches_the_gaussian_closed_form(method, rng):
    x, noise = rng.normal(size=(2, 100_000))
    population = 3 / np.pi * np.arcsin((1 + 0.6**2) / 2) - 0.5
    found = gridcop.xi(x, 0.6 * x + 0.8 * noise, method=method)
    assert found == pytest.approx(population, abs=0.012)


@pytest.mark.slow
def test_sums_of_cubed_ranks_do_not_overflow():
    n = 4_000_000  # n^3 / 6 is past 2^63
    x = np.arange(n, dtype=float)
    y = np.roll(x, n // 2)
    assert gridcop.rho(x, y) == pytest.approx(1 - 1.5 * n**2 / (n**2 - 1), abs=1e-12)
    assert gridcop.tau(x, y) == pytest.approx(-1 / (n - 1), abs=1e-12)
    expected = 1 - 3 * (2 * n - 3) / (n**2 - 1)
    assert gridcop.xi(x, y, method="chatterjee") == pytest.approx(expected, abs=1e-12)
    # One group of n - 1 tied x and a lone x above it, on y in order.
    within, last_step = (n - 2) * n / 3, n / 2
    expected = 1 - 3 * (within + last_step) / (n**2 - 1)
    assert gridcop.xi(x == n - 1, x, method="chatterjee") == pytest.approx(expected, abs=1e-12)
    minima = n * (n + 1) / 2 - 1 - (n - 2) / 2
    expected = (n * minima - n * (n + 1) * (2 * n + 1) / 6) / (n * (n**2 - 1) / 6)
    assert gridcop.xi(x, x, method="neighbor") == pytest.approx(expected, abs=1e-12)
