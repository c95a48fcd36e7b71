"""The bivariate mixture, against closed forms, quadrature and samples."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import gridcop
from gridcop import (
    Bernstein,
    Checkerboard,
    CheckMin,
    CheckW,
    Clayton,
    Frank,
    Gaussian,
    Gumbel,
    Mixture,
    PerfectDependence,
    Shuffle,
    StudentT,
)
from gridcop.errors import (
    DoubtfulResultWarning,
    LengthMismatchError,
    MissingValuesError,
    NoDensityError,
    OutOfRangeError,
)
from grids import random_mass

pytestmark = pytest.mark.filterwarnings("error::gridcop.errors.DoubtfulResultWarning")

UPPER, INDEPENDENT, LOWER = CheckMin([[1]]), Checkerboard([[1]]), CheckW([[1]])
SMOOTH = Mixture([Frank(-4), Bernstein(random_mass(3, 5)), Gumbel(1.5)], [2, 5, 3])
ROUGH = Mixture([StudentT(0.6, 4), CheckMin(random_mass(6, 4)), Shuffle([2, 0, 1])], [3, 4, 2])
both_kinds = pytest.mark.parametrize("mixture", [SMOOTH, ROUGH], ids=["smooth", "rough"])


def quadratic(copula):
    return copula.xi(), copula.transpose().xi(), copula.tau()


def fitted(family, n, size, seed=0):
    x, y = Gaussian(0.8).sample(n, seed).T
    return family.fit(x, np.abs(y - 0.3), resolution=size)


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.5), (0.3, 0.0), (0.6, 0.1), (0.05, 0.7)])
def test_frechet_mixtures_meet_their_closed_forms(a, b):
    mixture = Mixture([UPPER, LOWER, INDEPENDENT], [a, b, 1 - a - b])
    xi, tau = (a - b) ** 2 + a * b, (a - b) * (a + b + 2) / 3
    assert_allclose(mixture.measures(), [xi, xi, a - b, tau, a, a], atol=1e-5)
    diagonal = mixture.footrule(), mixture.gini(), mixture.blomqvist()
    assert_allclose(diagonal, [a - b / 2, a - b, a - b], atol=1e-12)


@pytest.mark.parametrize("shape", [(2, 7), (6, 4), (260, 30)])
def test_checkerboards_on_one_grid_mix_exactly(shape):
    masses, weights = [random_mass(*shape, seed) for seed in range(3)], [0.2, 0.5, 0.3]
    mixture = Mixture([Checkerboard(mass) for mass in masses], weights)
    whole = Checkerboard(np.tensordot(weights, masses, 1))
    assert_allclose(mixture.measures(), whole.measures(), atol=1e-10)


@pytest.mark.parametrize(
    ("family", "size", "error"), [(CheckMin, 12, 1e-4), (CheckW, 40, 1e-4), (Bernstein, 150, 2e-5)]
)
def test_other_families_on_one_grid_mix_as_their_masses(family, size, error):
    parts = [fitted(family, 200, size, seed) for seed in range(2)]
    whole = family(0.4 * parts[0].mass + 0.6 * parts[1].mass)
    assert_allclose(quadratic(Mixture(parts, [0.4, 0.6])), quadratic(whole), atol=error)


@pytest.mark.parametrize(("coarse", "fine"), [(3, 300), (30, 1200)])
def test_checkerboards_on_different_grids_mix_on_the_finer(coarse, fine):
    parts, step = [fitted(Checkerboard, fine, size) for size in (coarse, fine)], fine // coarse
    whole = Checkerboard(np.kron(parts[0].mass, np.ones((step, step))) / step**2 + parts[1].mass)
    assert_allclose(quadratic(Mixture(parts, [1, 1])), quadratic(whole), atol=1e-5)


@pytest.mark.parametrize(
    "other",
    [
        *(StudentT(0.5, 4), StudentT(0.2, 1), Gaussian(0.999), Gaussian(0.99999), Gumbel(3)),
        *(Clayton(-0.5), CheckMin(np.eye(7) + 0.1), CheckMin(random_mass(20, 3)), UPPER),
        Shuffle([0, 2, 1, 3], widths=[1, 2.2, 3, 4], flips=[0, 1, 0, 0]),
        PerfectDependence([[1]], lambda s: np.abs(2 * s - 1)).transpose(),
    ],
    ids=lambda other: repr(other)[:30],
)
def test_cross_terms_with_the_upper_bound_come_from_the_footrule(other):
    # Against the upper bound, both integrals reduce to that of C(u, u).
    footrule = other.footrule()
    crossed = np.array([footrule, footrule, (2 * footrule + 1) / 3])
    expected = (1 + np.array(quadratic(other)) + 2 * crossed) / 4
    assert_allclose(quadratic(Mixture([UPPER, other], [1, 1])), expected, atol=1e-4)


@both_kinds
def test_xi_and_tau_are_the_integrals_of_the_conditional_cdfs(mixture):
    u, v = stats.qmc.Sobol(2, seed=1).random(2**19).T
    given_u, given_v = mixture.conditional_cdf(u, v), mixture.transpose().conditional_cdf(v, u)
    xis = [6 * np.mean((given - w) ** 2) for given, w in ((given_u, v), (given_v, u))]
    assert_allclose(quadratic(mixture), [*xis, 1 - 4 * np.mean(given_u * given_v)], atol=1e-4)


@pytest.mark.slow
def test_parts_too_fine_for_the_mesh_warn():
    steep = CheckMin(np.ones((1, 500)))
    with pytest.warns(DoubtfulResultWarning, match="finer scale than its integrals resolve"):
        Mixture([steep, steep], [1, 1]).xi()


@both_kinds
def test_draws_follow_the_cdf_and_the_measures(mixture, rng):
    u, v = mixture.sample(200_000, rng).T
    for a, b in rng.random((15, 2)):
        assert np.mean((u <= a) & (v <= b)) == pytest.approx(mixture.cdf(a, b), abs=0.005)
        assert np.mean((u > a) & (v > b)) == pytest.approx(mixture.exceedance(a, b), abs=0.005)
    u, v = u[:100_000], v[:100_000]  # the order is random too
    sampled = gridcop.xi(u, v, method="chatterjee"), gridcop.tau(u, v), gridcop.rho(u, v)
    assert_allclose(sampled, [mixture.xi(), mixture.tau(), mixture.rho()], atol=0.012)


def test_the_conditional_cdf_and_density_are_derivatives(rng):
    (u, v), step = rng.uniform(0.05, 0.95, (2, 30)), 1e-6
    slope = (SMOOTH.cdf(u + step, v) - SMOOTH.cdf(u - step, v)) / (2 * step)
    assert_allclose(SMOOTH.conditional_cdf(u, v), slope, atol=1e-8)
    rise = SMOOTH.conditional_cdf(u, v + step) - SMOOTH.conditional_cdf(u, v - step)
    assert_allclose(SMOOTH.pdf(u, v), rise / (2 * step), atol=1e-7)


@both_kinds
def test_the_conditional_quantile_is_the_least_value_that_reaches_p(mixture, rng):
    u, p = rng.random((2, 300))
    v = mixture.conditional_quantile(u, p)
    assert (mixture.conditional_cdf(u, v) >= p - 1e-12).all()
    assert (mixture.conditional_cdf(u, v * (1 - 1e-9)) < p).all()


def test_the_conditional_law_keeps_its_atoms_and_its_ends():
    mixture = Mixture([UPPER, LOWER], [1, 3])
    levels = [0, 0.1, 0.25, 0.26, 1]
    assert mixture.conditional_quantile(0.25, levels).tolist() == [0.25] * 3 + [0.75] * 2
    assert Mixture([Frank(k) for k in range(10)], [0.1] * 10).conditional_cdf(0.3, 1) == 1


def test_a_rare_exceedance_keeps_its_digits():
    tail = 2.0**-40
    found = Mixture([INDEPENDENT, LOWER], [1, 3]).exceedance(1 - tail, 1 - tail)
    assert found == pytest.approx(tail**2 / 4, rel=1e-12, abs=0)


def test_a_singular_part_is_named_unless_it_has_no_weight():
    with pytest.raises(NoDensityError, match="The CheckMin part of this mixture is singular"):
        ROUGH.pdf(0.2, 0.3)
    alone = Mixture([UPPER, Clayton(2)], [0, 5])
    assert alone.pdf(0.2, 0.3) == Clayton(2).pdf(0.2, 0.3)
    assert alone.measures() == Clayton(2).measures()


def test_a_mixture_of_mixtures_is_the_mixture_of_all_parts():
    nested = Mixture([Mixture([UPPER, Frank(3)], [1, 3]), Shuffle([1, 2, 0])], [4, 1])
    flat = Mixture([UPPER, Frank(3), Shuffle([1, 2, 0])], [1, 3, 1])
    assert_allclose(nested.measures(), flat.measures(), atol=1e-12)


def test_its_checkerboard_is_the_mixture_of_the_parts_checkerboards():
    masses = [Checkerboard.approximate(part, (5, 7)).mass for part in ROUGH.copulas]
    found = Checkerboard.approximate(ROUGH, (5, 7)).mass
    assert_allclose(found, np.tensordot([3 / 9, 4 / 9, 2 / 9], masses, 1), atol=1e-13)


def test_it_is_an_immutable_value():
    weights = np.array([1.0, 3.0])
    mixture = Mixture((Clayton(2), UPPER), weights)
    assert weights.tolist() == [1, 3]
    assert mixture == Mixture([Clayton(2), UPPER], [0.25, 0.75])
    assert mixture != Mixture([Clayton(3), UPPER], weights)
    assert mixture != Mixture([Clayton(2), UPPER], [1, 2])
    assert mixture != Mixture([Clayton(2)], [1])
    assert repr(mixture) == (
        "Mixture(copulas=[Clayton(theta=2.0), CheckMin(mass=[[1.0]])], weights=[0.25, 0.75])"
    )
    with pytest.raises(ValueError, match="read-only"):
        mixture.weights[0] = 1
    with pytest.raises(AttributeError, match="immutable"):
        mixture.copulas = ()


@both_kinds
def test_a_pickle_restores_every_bit(mixture):
    restored = pickle.loads(pickle.dumps(mixture))
    assert {restored, mixture, mixture.transpose().transpose()} == {mixture}
    assert_array_equal(restored.sample(10, 1), mixture.sample(10, 1))


@pytest.mark.parametrize("scale", [1e-310, 5e307])
def test_weights_may_have_any_scale(scale):
    assert_allclose(Mixture([UPPER, LOWER], [scale, 3 * scale]).weights, [0.25, 0.75])


@pytest.mark.parametrize(
    ("copulas", "weights", "error", "message"),
    [
        ([UPPER, LOWER], [1], LengthMismatchError, "each of the 2 copulas, but has 1"),
        ([UPPER, LOWER], 0.5, LengthMismatchError, r"but has shape \(\)"),
        ([UPPER, LOWER], [1, -0.5], OutOfRangeError, r"weights\[1\] is -0.5, but must be"),
        ([UPPER, LOWER], [np.inf, 1], OutOfRangeError, r"weights\[0\] is inf"),
        ([UPPER, LOWER], [1, None], MissingValuesError, r"weights\[1\] is missing"),
        ([UPPER, LOWER], [0, 0], OutOfRangeError, "weights are all 0"),
        ([UPPER, LOWER], [1, "a"], TypeError, "weights must hold real numbers"),
        ([], [], OutOfRangeError, "copulas is empty"),
        (UPPER, [1], TypeError, "copulas must be a list of copulas, not a CheckMin"),
        ({UPPER, LOWER}, [1, 2], TypeError, "not a set"),
        ([UPPER, Clayton], [1, 1], TypeError, r"copulas\[1\] is .* must be a bivariate"),
    ],
)
def test_bad_input_is_refused_with_its_cause(copulas, weights, error, message):
    with pytest.raises(error, match=message):
        Mixture(copulas, weights)


@pytest.mark.parametrize("picture", ["mass", "density", "contours"])
def test_pictures_name_it(picture):
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    assert getattr(gridcop.plot, picture)(SMOOTH, axes).get_title().endswith("of Mixture")
