"""The cdf, density, conditional law and draws of the grid families."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from gridcop import Bernstein, Checkerboard, CheckMin, CheckW
from grids import FAMILIES, SHAPES, random_mass

every_family = pytest.mark.parametrize("family", FAMILIES)
every_shape = pytest.mark.parametrize("shape", [*SHAPES, (49, 22)], ids=str)
LOCAL = {
    Checkerboard: np.multiply,
    CheckMin: np.minimum,
    CheckW: lambda s, t: np.maximum(s + t - 1, 0),
}


def awkward_points(size):
    """The grid lines, the floats next to them, and some ordinary points."""
    lines = np.arange(size + 1) / size
    near = [np.nextafter(lines[1:], 0), np.nextafter(lines[1:-1], 1)]
    return np.unique(np.concatenate([lines, *near, [1e-30, 0.013, 0.377, 0.81, 1 - 1e-9]]))


def mixture_cdf(family, mass, u, v):
    """The sum over cells of each cell's own cdf, at every pair of a u and a v."""
    (m, n), u, v = mass.shape, u[:, None], v[:, None]
    i, j = np.arange(m), np.arange(n)
    if family is Bernstein:
        return stats.beta.cdf(u, i + 1, m - i) @ mass @ stats.beta.cdf(v, j + 1, n - j).T
    s, t = np.clip(m * u - i, 0, 1), np.clip(n * v - j, 0, 1)
    return sum(mass[a, b] * LOCAL[family](s[:, [a]], t[:, b]) for a, b in np.argwhere(mass))


@every_family
@every_shape
def test_cdf_and_exceedance_are_those_of_the_mixture_of_cells(family, shape):
    mass, (u, v) = random_mass(*shape), map(awkward_points, shape)
    copula, expected = family(mass), mixture_cdf(family, mass, u, v)
    u = u[:, None]
    assert_allclose(copula.cdf(u, v), expected, atol=1e-14)
    assert_allclose(copula.transpose().cdf(v, u), expected, atol=1e-14)
    assert_allclose(copula.exceedance(u, v), 1 - u - v + expected, atol=1e-14)


@every_family
def test_the_cdf_is_exact_on_the_edges(family):
    copula, t = family(random_mass(7, 3)), awkward_points(7)
    assert_array_equal([copula.cdf(t, 1), copula.cdf(1, t)], [t, t])
    assert_array_equal([copula.cdf(t, 0), copula.cdf(0, t)], 0)


@pytest.mark.parametrize("family", [Checkerboard, Bernstein])
def test_both_far_tails_keep_their_relative_accuracy(family):
    copula, q = family([[5, 1, 3], [1, 5, 3]]), 2.0**-40
    assert_allclose(copula.cdf(q, q), 6 * 5 / 18 * q * q, rtol=1e-9)
    assert_allclose(copula.exceedance(1 - q, 1 - q), 6 * 3 / 18 * q * q, rtol=1e-9)


@every_family
@every_shape
def test_the_conditional_cdf_is_the_cdfs_slope_in_u(family, shape, rng):
    copula, (u, v), h = family(random_mass(*shape)), rng.uniform(0.001, 0.999, (2, 300)), 1e-8
    slope = (copula.cdf(u + h, v) - copula.cdf(u - h, v)) / (2 * h)
    assert_allclose(copula.conditional_cdf(u, v), slope, atol=1e-6)


@pytest.mark.parametrize("family", [Checkerboard, Bernstein])
@every_shape
def test_the_density_is_the_conditional_cdfs_slope_in_v(family, shape, rng):
    copula, (u, v), h = family(random_mass(*shape)), rng.uniform(0.001, 0.999, (2, 300)), 1e-8
    slope = (copula.conditional_cdf(u, v + h) - copula.conditional_cdf(u, v - h)) / (2 * h)
    assert_allclose(copula.pdf(u, v), slope, atol=1e-6)


def test_a_grid_line_belongs_to_the_cell_that_it_begins():
    lines = np.arange(50) / 49  # 1 / 49 * 49 is below 1
    assert_allclose(Checkerboard(np.eye(49)).pdf(lines, np.minimum(lines + 0.01, 1)), 49)


@every_family
@every_shape
def test_the_conditional_cdf_rises_to_one(family, shape):
    u, v = map(awkward_points, shape)
    values = family(random_mass(*shape)).conditional_cdf(u[:, None], v)
    assert values.min() >= 0
    assert np.diff(values).min() >= -1e-15
    assert_array_equal(values[:, -1], 1)


@every_family
@every_shape
def test_the_quantile_is_the_first_v_that_reaches_p(family, shape):
    copula, u = family(random_mass(*shape)), awkward_points(shape[0])[:, None]
    on_lines = copula.conditional_cdf(u, np.arange(shape[1] + 1) / shape[1])
    p = np.hstack([on_lines, np.tile([0, 1e-12, 0.2, 0.5, 0.77, 1 - 1e-12, 1], (len(u), 1))])
    v = copula.conditional_quantile(u, p)
    assert (copula.conditional_cdf(u, v) >= p - 1e-13).all()
    before = copula.conditional_cdf(u, np.maximum(v - 1e-9, 0))
    if family is Bernstein:
        assert_allclose(copula.conditional_cdf(u, v), p, atol=1e-13)
    else:
        assert (before < p)[(p > 1e-13) & (v > 1e-9)].all()


def test_the_quantile_at_zero_and_one_gives_the_ends_of_the_support():
    assert_allclose(Checkerboard(np.eye(4)).conditional_quantile(0.3, [0, 1]), [0.25, 0.5])


def test_bernstein_evaluates_at_high_degree(rng):
    mass, u, v = random_mass(1500, 1100), rng.random(6), rng.random(6)
    copula = Bernstein(mass)
    assert_allclose(copula.cdf(u[:, None], v), mixture_cdf(Bernstein, mass, u, v), atol=1e-12)
    sharp, p = Bernstein(np.eye(1500)), np.array([1e-60, 1e-9, 0.1, 0.5, 0.9, 1 - 1e-9])
    assert_allclose(sharp.conditional_cdf(u, sharp.conditional_quantile(u, p)), p, rtol=1e-9)


@every_family
def test_points_broadcast_and_scalars_give_floats(family):
    copula = family(random_mass(3, 5))
    for method in (copula.cdf, copula.exceedance, copula.conditional_cdf):
        assert type(method(0.3, 1)) is float
        assert method([[0.1], [0.3]], (0.2, 0.5, 0.9))[1, 2] == method(0.3, 0.9)
        assert method([], 0.5).shape == (0,)


@every_family
def test_a_seed_fixes_the_draws(family):
    copula = family(random_mass(3, 5))
    assert_array_equal(copula.sample(9, 4), copula.sample(9, np.random.default_rng(4)))
    assert (copula.sample(9, 4) != copula.sample(9, 5)).all()
    assert copula.sample(0).shape == (0, 2)
