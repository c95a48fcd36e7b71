"""The bivariate survival copula."""

import pickle

import numpy as np
import pytest

import gridcop
from gridcop import Survival

MASS = np.array([[3, 1, 0], [0, 2, 2], [1, 1, 2]])
GRIDS = [gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein]
TWINS = [(grid(MASS), grid(MASS[::-1, ::-1])) for grid in GRIDS]
TWINS += [(gridcop.Frank(-3),) * 2, (Survival(gridcop.Gumbel(2)), gridcop.Gumbel(2))]


@pytest.mark.parametrize(("copula", "twin"), TWINS)
def test_a_survival_copula_is_the_copula_turned_by_half_a_circle(copula, twin, rng):
    turned, (u, v) = Survival(copula), rng.random((2, 200))
    v[0] = 1
    for method in ("cdf", "exceedance", "conditional_cdf", "conditional_quantile"):
        np.testing.assert_allclose(
            getattr(turned, method)(u, v), getattr(twin, method)(u, v), atol=1e-9
        )
    np.testing.assert_allclose(turned.transpose().cdf(u, v), twin.cdf(v, u), atol=1e-12)
    assert turned.measures() == pytest.approx(twin.measures())
    for measure in ("footrule", "gini", "blomqvist"):
        assert getattr(turned, measure)() == pytest.approx(getattr(twin, measure)())
    hits = (turned.sample(100_000, rng) <= (0.3, 0.5)).all(axis=1)
    assert hits.mean() == pytest.approx(twin.cdf(0.3, 0.5), abs=0.006)


def test_the_density_is_turned_and_a_singular_copula_has_none():
    assert Survival(gridcop.Clayton(2)).pdf(0.75, 0.5) == gridcop.Clayton(2).pdf(0.25, 0.5)
    with pytest.raises(gridcop.errors.NoDensityError):
        Survival(gridcop.CheckMin(MASS)).pdf(0.5, 0.5)


def test_the_conditional_cdf_includes_an_atom():
    assert Survival(gridcop.CheckMin([[1]])).conditional_cdf(0.25, [0.2, 0.25]).tolist() == [0, 1]


def test_a_survival_copula_is_a_value_and_a_source_for_grids():
    copula = Survival(gridcop.Clayton(2))
    assert {pickle.loads(pickle.dumps(copula))} == {copula} != {Survival(gridcop.Clayton(3))}
    assert repr(copula) == "Survival(copula=Clayton(theta=2.0))"
    masses = [gridcop.Checkerboard.approximate(c, 4).mass for c in (copula, copula.copula)]
    np.testing.assert_allclose(masses[0], masses[1][::-1, ::-1], atol=1e-12)


def test_only_a_bivariate_copula_has_a_survival_copula():
    with pytest.raises(TypeError, match="must be a bivariate copula"):
        Survival(gridcop.joint_copula("clayton", 3, theta=2))
