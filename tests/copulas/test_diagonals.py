"""Footrule, gamma and beta of copulas, against quadrature of each one's own cdf."""

import math

import numpy as np
import pytest
from scipy import integrate

import gridcop
from gridcop._frontend import measure_of_cdf
from gridcop.errors import NotACopulaError, OptionError

NAMES = ("footrule", "gini", "blomqvist")
GRIDS = (gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein)


def all_three(copula):
    return [getattr(copula, name)() for name in NAMES]


def by_quadrature(copula, panels=100_003):
    """Gauss's rule on so many panels that a kink costs less than 1e-10."""
    nodes = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
    u = ((np.arange(panels)[:, None] + nodes) / panels).ravel()
    rising, falling = copula.cdf(u, u).mean(), copula.cdf(u, 1 - u).mean()
    return [6 * rising - 2, 4 * (rising + falling) - 2, 4 * copula.cdf(0.5, 0.5) - 1]


def random_mass(rng, shape):
    return gridcop.Checkerboard(rng.random(shape) ** 4, balance=True).mass


@pytest.mark.parametrize("family", GRIDS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (2, 2), (3, 5), (7, 2), (6, 4), (11, 11)])
def test_grid_families_equal_quadrature(family, shape, rng):
    copula = family(random_mass(rng, shape))
    assert all_three(copula) == pytest.approx(by_quadrature(copula), abs=3e-10)


@pytest.mark.parametrize("size", [1, 2, 7, 1000])
def test_diagonal_grids_are_exact(size):
    found = [family(np.eye(size)).footrule() for family in GRIDS[:3]]
    assert found == pytest.approx([1 - 1 / size, 1, 1 - 1.5 / size], abs=1e-14)
    assert all_three(gridcop.CheckW(np.eye(size)[::-1])) == pytest.approx([-0.5, -1, -1], abs=1e-14)


@pytest.mark.parametrize("strips", [1, 2, 5, 12])
def test_shuffles_equal_quadrature(strips, rng):
    for _ in range(3):
        copula = gridcop.Shuffle(
            rng.permutation(strips), rng.random(strips), rng.random(strips) < 0.5
        )
        assert all_three(copula) == pytest.approx(by_quadrature(copula), abs=1e-9)


def test_an_even_shuffle_is_exact(rng):
    order = rng.permutation(5000)
    expected = 1 - 3 * np.abs(order - np.arange(5000)).sum() / 5000**2
    assert gridcop.Shuffle(order).footrule() == pytest.approx(expected, abs=1e-14)


def curve(t):
    """Two curved branches whose widths below each height add up to that height."""
    return np.where(t < 0.5, np.sqrt(2 * t), 1 - np.sqrt(np.abs(2 - 2 * t)))


@pytest.mark.parametrize("shape", [(1, 1), (3, 3), (2, 5)])
@pytest.mark.parametrize(
    "f", [lambda t: 1 - abs(2 * t - 1), lambda t: 3 * t % 1, gridcop.Shuffle([2, 3, 1]), curve]
)
def test_perfect_dependence_and_its_transpose_equal_quadrature(shape, f, rng):
    copula = gridcop.PerfectDependence(random_mass(rng, shape), f)
    transposed, expected = copula.transpose(), by_quadrature(copula)
    assert all_three(copula) == pytest.approx(expected, abs=1e-9)
    assert all_three(transposed) == pytest.approx(expected, abs=1e-9)  # the diagonals are the same
    u, v = rng.random((2, 200))
    assert transposed.cdf(v, u) == pytest.approx(copula.cdf(u, v), abs=1e-12)


PARAMETRIC = [
    *map(gridcop.Gaussian, (-1, -0.999999, -0.3, 0, 0.8, 0.999999, 1)),
    *(gridcop.StudentT(*p) for p in ((0.5, 4), (-0.9, 0.3), (0, 1), (0.9999, 30))),
    *map(gridcop.Clayton, (-1, -0.99, -0.7, -0.2, 0.01, 2, 3000)),
    *map(gridcop.Gumbel, (1, 1.001, 2, 5000)),
    *map(gridcop.Frank, (-8000, -5, 0.001, 30, 8000)),
]


@pytest.mark.parametrize("copula", PARAMETRIC, ids=repr)
def test_parametric_families_equal_quadrature(copula):
    panels = 5000 if getattr(copula, "df", 1) < 1 else 30_000  # that cdf is smooth, and slow
    assert all_three(copula) == pytest.approx(by_quadrature(copula, panels), abs=2e-9)


@pytest.mark.parametrize("rho", [-0.95, -0.2, 0.5, 0.99])
def test_the_gaussian_copula_meets_its_closed_forms(rho):
    up, down = math.asin((1 + rho) / 2), math.asin((1 - rho) / 2)
    expected = [3 * up / math.pi - 0.5, 2 * (up - down) / math.pi, 2 * math.asin(rho) / math.pi]
    assert all_three(gridcop.Gaussian(rho)) == pytest.approx(expected, abs=1e-10)


def test_a_bare_cdf_with_a_kink_is_good_to_1e_8():
    def cdf(u, v):
        return np.minimum(u**0.5 * v, u * v**0.2)

    rising = 1 / 2.5
    falling = integrate.quad(lambda u: cdf(u, 1 - u), 0, 1, epsabs=1e-12, limit=200)[0]
    expected = [6 * rising - 2, 4 * (rising + falling) - 2, 4 * 0.5**1.5 - 1]
    assert [measure_of_cdf(cdf, name) for name in NAMES] == pytest.approx(expected, abs=1e-8)


def test_a_bare_cdf_with_fine_detail_is_good_to_1e_8(rng):
    copula = gridcop.Shuffle(rng.permutation(1024))
    found = [measure_of_cdf(lambda u, v: copula.cdf(u, v), name) for name in NAMES]
    assert found == pytest.approx(all_three(copula), abs=1e-8)


def test_a_bad_cdf_is_never_silent(rng):
    with pytest.warns(RuntimeWarning, match="may be off"):
        measure_of_cdf(lambda u, v: u * v * (1 + 1e-4 * np.sin(1e9 * u) * (1 - u) ** 2), "footrule")
    with pytest.warns(RuntimeWarning, match="strays"):
        measure_of_cdf(lambda u, v: u + v, "gini")
    with pytest.raises(NotACopulaError, match="undefined at u="):
        measure_of_cdf(lambda u, v: np.where(u > 0.9, np.nan, u * v), "gini")
    with pytest.raises(OptionError, match='"footrule", "gini", "blomqvist"'):
        measure_of_cdf(np.minimum, "rho")
