"""Zeta1, against qad and quadrature."""

import numpy as np
import pytest

import definitions
import gridcop


def by_quadrature(mass):
    m, n = mass.shape
    v = (np.arange(200_000) + 0.5) / 200_000
    cdfs = (np.interp(v, np.arange(n + 1) / n, np.r_[0, m * row.cumsum()]) for row in mass)
    return 3 * np.mean([np.abs(cdf - v).mean() for cdf in cdfs])


def test_zeta1_is_that_of_qad(reference, dataset):
    qad, claims = reference("samples")["qad"], dataset("loss.csv")
    expected = pytest.approx(qad["zeta1"], abs=1e-12)
    assert gridcop.zeta1(claims["loss"], claims["alae"], resolution=11) == expected
    assert gridcop.Checkerboard(qad["mass"]).zeta1() == expected


@pytest.mark.parametrize("shape", [(2, 2), (3, 7), (8, 3), (1, 4)])
def test_a_checkerboards_zeta1_is_its_integral(shape, rng):
    copula = gridcop.Checkerboard(rng.random(shape) ** 3, balance=True)
    assert copula.zeta1() == pytest.approx(by_quadrature(copula.mass), abs=1e-8)


@pytest.mark.parametrize("k", [1, 2, 10])
def test_ordered_pairs_give_the_zeta1_of_a_diagonal(k):
    expected = pytest.approx(by_quadrature(np.eye(k) / k), abs=1e-8)
    assert gridcop.Checkerboard(np.eye(k)).zeta1() == expected
    assert gridcop.zeta1(range(20), range(20), resolution=k) == expected


@pytest.mark.parametrize(("values", "resolution"), [(300, 17), (30, 5), (2, 2)])
def test_the_default_resolution_follows_the_column_with_fewer_values(values, resolution, rng):
    x = np.arange(300) % values
    y, rows = x + values * rng.normal(size=300), rng.permutation(300)
    for a, b in [(x, y), (y, x)]:
        expected = by_quadrature(definitions.square_mass(a, b, resolution))
        assert gridcop.zeta1(a, b) == pytest.approx(expected, abs=1e-8)
        assert gridcop.zeta1(a[rows], b[rows]) == gridcop.zeta1(a, b)


@pytest.mark.parametrize("resolution", [0, 2.5, 10**6, (2, 3)])
def test_a_bad_resolution_is_refused(resolution):
    with pytest.raises(ValueError, match="resolution"):
        gridcop.zeta1([1, 2, 3], [1, 3, 2], resolution=resolution)
