"""The closed forms against reference values, the paper, quadrature and samples."""

import re

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import gridcop
from gridcop import Bernstein, Checkerboard, CheckMin, CheckW, xi_bracket
from grids import FAMILIES, SHAPES, bernstein_formulas, cellwise_formulas, random_mass

every_family = pytest.mark.parametrize("family", FAMILIES)
every_shape = pytest.mark.parametrize("shape", SHAPES, ids=str)


def assert_measures(copula, expected, tolerance):
    found = *closed_forms(copula), *copula.tail_dependence()
    names = "xi", "rho", "tau", "lambda_lower", "lambda_upper"
    assert found == approx([expected[name] for name in names], abs=tolerance)


def closed_forms(copula):
    return copula.xi(), copula.rho(), copula.tau()


@every_family
def test_measures_meet_the_reference(family, reference):
    values = reference("copulas")
    for grid in values["grids"]:
        assert_measures(family(grid["mass"]), grid[family.__name__], values["tolerance"])
    clayton = family.approximate(lambda u, v: (u**-2 + v**-2 - 1) ** -0.5, 20)
    assert_measures(clayton, values["clayton_2_on_20x20"][family.__name__], values["tolerance"])


@pytest.mark.slow
def test_bernstein_is_accurate_at_high_degree(reference):
    for case in reference("copulas")["bernstein_high_degree"]:
        degree = int(re.search(r"\d+", case["mass"])[0])
        assert_measures(Bernstein(np.eye(degree)), case, case["tolerance"])


@pytest.mark.parametrize("shape", [*SHAPES, (40, 23), (17, 90)], ids=str)
def test_measures_equal_the_papers_matrix_formulas(shape):
    mass = random_mass(*shape)
    for family, slope in [(Checkerboard, 0), (CheckMin, 1), (CheckW, -1)]:
        assert closed_forms(family(mass)) == approx(cellwise_formulas(mass, slope), abs=1e-12)
    assert closed_forms(Bernstein(mass)) == approx(bernstein_formulas(mass), abs=1e-11)


@every_family
@every_shape
def test_measures_equal_integrals_of_the_cdf(family, shape):
    copula, h = family(random_mass(*shape)), 1e-7
    if family in (CheckMin, CheckW):  # the derivatives jump within cells
        u, v = np.clip(stats.qmc.Sobol(2, seed=1).random_base2(17), h, 1 - h).T
        weights, tolerance = 1 / len(u), 2e-3
    else:
        nodes, w = np.polynomial.legendre.leggauss(8)
        u, v = ((np.arange(k)[:, None] + (nodes + 1) / 2).ravel() / k for k in shape)
        weights, tolerance = np.outer(*(np.tile(w, k) / (2 * k) for k in shape)), 1e-7
        u = u[:, None]
    by_u = (copula.cdf(u + h, v) - copula.cdf(u - h, v)) / (2 * h)
    by_v = (copula.cdf(u, v + h) - copula.cdf(u, v - h)) / (2 * h)
    found = copula.measures()
    assert found.xi == approx(6 * np.sum(weights * by_u**2) - 2, abs=tolerance)
    assert found.xi_reverse == approx(6 * np.sum(weights * by_v**2) - 2, abs=tolerance)
    assert found.rho == approx(12 * np.sum(weights * copula.cdf(u, v)) - 3, abs=tolerance)
    assert found.tau == approx(1 - 4 * np.sum(weights * by_u * by_v), abs=tolerance)


@every_family
@every_shape
def test_tail_coefficients_are_limits_of_the_cdf(family, shape):
    q = 1e-7
    for seed in range(4):
        copula = family(random_mass(*shape, seed))
        limits = copula.cdf(q, q) / q, (2 * q - 1 + copula.cdf(1 - q, 1 - q)) / q
        assert copula.tail_dependence() == approx(limits, abs=1e-5)


@every_family
@every_shape
def test_samples_have_the_copulas_measures_and_cdf(family, shape):
    copula = family(random_mass(*shape))
    u, v = copula.sample(60_000, rng=3).T
    xi = gridcop.xi(u, v, method="chatterjee")
    found = xi, stats.spearmanr(u, v)[0], stats.kendalltau(u, v)[0]
    assert found == approx(closed_forms(copula), abs=0.015)
    edges = np.linspace(0, 1, 14)
    below = np.histogram2d(u, v, [edges, edges])[0].cumsum(0).cumsum(1) / len(u)
    assert below == approx(copula.cdf(edges[1:, None], edges[1:]), abs=0.008)


def test_stochastic_increase_does_not_make_the_checkerboard_a_lower_bound():
    copula = Checkerboard([[1, 2, 0, 1], [1, 0, 2, 1]])
    assert copula.is_stochastically_increasing()
    assert not copula.is_tp2()
    assert copula.xi() == approx(1 / 16)
    assert xi_bracket(copula, 2).checkerboard == approx(1 / 8)
    assert not xi_bracket(copula, 2).proven_lower_bound


def test_checkmin_is_no_upper_bound_even_under_total_positivity():
    copula = Checkerboard([[2, 0, 0, 0], [0, 1, 1, 0], [0, 1, 1, 0], [0, 0, 0, 2]])
    assert copula.xi() == approx(5 / 8)
    assert xi_bracket(copula, 2) == (approx(1 / 8), approx(7 / 16), 0.5, True)


def test_a_permutation_has_xi_one_which_coarsening_loses():
    copula = CheckMin(np.eye(4)[[0, 2, 1, 3]])
    assert copula.xi() == approx(1, abs=1e-15)
    assert xi_bracket(copula, 2).checkmin < 0.5
    assert not xi_bracket(copula, 2).proven_lower_bound


@every_shape
def test_the_corollary_bounds_the_gap(shape):
    m, n = shape
    bracket = xi_bracket(Checkerboard(random_mass(m, n)), shape)
    assert bracket.gap_bound == approx(m / n**2 if m <= n else 1 / n)
    assert 0 < bracket.checkmin - bracket.checkerboard <= bracket.gap_bound + 1e-15


@pytest.mark.parametrize("shape", [(2, 6), (4, 4), (6, 2)], ids=str)
def test_the_corollarys_bound_is_attained(shape):
    bracket = xi_bracket(np.minimum, shape)
    assert bracket.checkmin - bracket.checkerboard == approx(bracket.gap_bound)
    assert not bracket.proven_lower_bound  # nothing is known of a bare function


@pytest.mark.parametrize("family", [Checkerboard, Bernstein])
@every_shape
def test_checkerboards_of_a_totally_positive_copula_are_lower_bounds(family, shape):
    copula = family(np.exp(np.outer(np.arange(7) ** 1.5, np.arange(9)) / 12), balance=True)
    bracket = xi_bracket(copula, shape)
    assert bracket.proven_lower_bound
    assert bracket.checkerboard <= copula.xi()
