"""The Markov product of checkerboard copulas."""

import numpy as np
import pytest

import gridcop
from gridcop import Checkerboard, errors, limits

SHAPES = [((3, 3), (3, 3)), ((2, 4), (6, 3)), ((5, 7), (3, 2)), ((1, 1), (4, 5))]


def drawn(shape, rng):
    return Checkerboard(rng.random(shape) ** 3 + 0.01, balance=True)


@pytest.mark.parametrize("shapes", SHAPES)
def test_the_product_is_the_integral_of_the_two_conditional_laws(shapes, rng):
    a, b = (drawn(shape, rng) for shape in shapes)
    u, v = rng.random((2, 40, 1))
    t = (np.arange(84) + 0.5) / 84  # the midpoint rule is exact, since every grid divides 84
    expected = (a.transpose().conditional_cdf(t, u) * b.conditional_cdf(t, v)).mean(axis=1)
    product = a.markov_product(b)
    assert product.mass.shape == (shapes[0][0], shapes[1][1])
    assert product.cdf(u[:, 0], v[:, 0]) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("shape", [(4, 4), (3, 7), (9, 2)])
def test_xi_is_the_footrule_of_the_transpose_times_the_copula(shape, rng):
    c = drawn(shape, rng)
    assert c.transpose().markov_product(c).footrule() == pytest.approx(c.xi(), abs=1e-10)
    assert c.markov_product(c.transpose()).footrule() == pytest.approx(
        c.transpose().xi(), abs=1e-10
    )


def test_gaussian_copulas_multiply_their_correlations():
    a, b = (Checkerboard.approximate(gridcop.Gaussian(r), k) for r, k in [(0.8, 90), (-0.5, 70)])
    assert a.markov_product(b).rho() == pytest.approx(gridcop.Gaussian(-0.4).rho(), abs=1e-3)


def test_a_long_chain_keeps_uniform_margins():
    step = chain = Checkerboard([[1 + 1.5e-9, 0], [0, 1]])
    for _ in range(20):
        chain = chain.markov_product(step)
    assert chain.mass == pytest.approx(np.eye(2) / 2, abs=1e-7)


def test_other_copulas_and_huge_grids_are_refused():
    c = Checkerboard([[1]])
    for other in (gridcop.CheckMin([[1]]), gridcop.Clayton(2), [[1]]):
        with pytest.raises(TypeError, match="Checkerboard.approximate"):
            c.markov_product(other)
    with pytest.raises(errors.OutOfRangeError, match="limit of 5,000"):
        c.markov_product(Checkerboard(np.ones((1, limits.MAX_RESOLUTION + 1))))
