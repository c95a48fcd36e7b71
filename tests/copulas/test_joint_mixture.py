"""The mixture of copulas of any dimension."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from gridcop import LossTable, Mixture, fit_copula, joint_copula
from gridcop._copulas.drawing import Box
from gridcop._copulas.joint import measure_of
from gridcop._copulas.mixture import JointMixture
from gridcop._copulas.parameterless import Comonotone, Independence
from gridcop._copulas.reflection import reflect
from gridcop.errors import NoDensityError
from gridcop.kernels.mixtures import deal

TABLE = np.array([[1, 2, 3, 4, 5, 6, 7], [9, 4, 1, 0, 1, 5, 8], [0, 0, 3, 0, 0, 2, 1]]).T


class Plain(JointMixture):
    family, parameters, _fit, _arguments = "plain", None, None, None


@pytest.fixture
def mixture():
    grids = [fit_copula(TABLE, "checkmin", resolution=4), fit_copula(TABLE, "bernstein")]
    return Plain([*grids, Comonotone(3)], [5, 3, 2])


def test_cdf_exceedance_and_density_are_weighted_means(rng):
    grid, points = fit_copula(TABLE, "checkerboard"), rng.random((50, 3))
    mixture = Plain([grid, Independence(3)], [3, 1])
    assert_allclose(mixture.cdf(points), (3 * grid.cdf(points) + points.prod(axis=1)) / 4)
    above = (3 * grid.exceedance(points) + (1 - points).prod(axis=1)) / 4
    assert_allclose(mixture.exceedance(points), above)
    assert_allclose(mixture.pdf(points), (3 * grid.pdf(points) + 1) / 4)


def test_the_log_density_holds_what_no_float_can(rng):
    grid = fit_copula(rng.random((50, 400)), "checkerboard")
    found = Plain([grid, Independence(400)], [1, 3])._log_pdf(grid.sample(2, rng))
    assert_allclose(found, 399 * np.log(50) - np.log(4))


def test_a_singular_part_is_named_unless_it_has_no_weight(mixture):
    with pytest.raises(NoDensityError, match="The check-min part of this copula is singular"):
        mixture.pdf([0.2, 0.3, 0.4])
    assert Plain([Comonotone(3), Independence(3)], [0, 1]).pdf([0.2, 0.3, 0.4]) == 1


@pytest.mark.parametrize("stressed", [False, True])
def test_draws_follow_the_cdf_from_first_to_last(stressed, mixture, rng):
    low = 0.7 if stressed else 0.0
    box = Box(np.array([1]), np.array([low]), np.array([1.0])) if stressed else None
    draws = mixture._draw(300_000, rng, box).T
    assert len(draws) / 300_000 == pytest.approx(1 - low, abs=0.004)
    for point in rng.random((10, 3)) ** 0.3:
        chance = (mixture.cdf(point) - mixture.cdf(np.minimum(point, [1, low, 1]))) / (1 - low)
        for half in np.array_split(draws, 2):
            assert (half <= point).all(axis=1).mean() == pytest.approx(chance, abs=0.01)


def test_each_row_picks_its_part_independently(rng):
    mixture = Plain([Comonotone(2), Independence(2)], [1, 3])
    picks = np.array([np.equal(*mixture._draw(3, rng)) for _ in range(4000)])
    chances = np.prod([np.where(np.arange(8) & bit, 0.25, 0.75) for bit in (1, 2, 4)], axis=0)
    assert stats.chisquare(np.bincount(picks @ [1, 2, 4]), 4000 * chances).pvalue > 1e-3


def test_every_way_to_deal_the_places_is_equally_likely(rng):
    deals = Counter(tuple(deal(np.array([2, 0, 1, 2]), u)) for u in rng.random((9000, 5)))
    assert set(deals) == {p for p in permutations(range(5)) if p[0] < p[1] and p[3] < p[4]}
    assert stats.chisquare(list(deals.values())).pvalue > 1e-3


def test_no_tries_or_none_accepted_give_no_draws(mixture, rng):
    nowhere = Box(np.array([1]), np.array([0.5]), np.array([0.5]))
    assert mixture._draw(0, rng).shape == mixture._draw(50, rng, nowhere).shape == (3, 0)


def test_a_single_part_passes_straight_through():
    grid = fit_copula(TABLE, "checkmin")
    alone = Plain([Independence(3), grid], [0, 2])
    assert_array_equal(alone.sample(100, 1), grid.sample(100, 1))
    assert_array_equal(alone.pairwise("xi"), grid.pairwise("xi"))
    assert alone.pair(2, 0) == grid.pair(2, 0)


def test_a_pair_is_the_mixture_of_the_parts_pairs(mixture):
    assert isinstance(mixture.pair(2, 0), Mixture)
    assert mixture.pair(2, 0).cdf(0.3, 0.8) == pytest.approx(mixture.cdf([0.8, 1, 0.3]))


@pytest.mark.parametrize(
    "measure", ["xi", "rho", "tau", "footrule", "gini", "blomqvist", "lambda_lower", "lambda_upper"]
)
def test_pairwise_gives_the_measures_of_the_pairs(measure, mixture):
    expected = [[measure_of(mixture.pair(i, j), measure) for j in range(3)] for i in range(3)]
    assert_allclose(mixture.pairwise(measure), expected, atol=1e-5)


UNEVEN = [[1, 0.9, -0.3], [0.9, 1, 0], [-0.3, 0, 1]]
SMOOTH = {
    "gaussian and t": [
        joint_copula("gaussian", correlation=UNEVEN),
        joint_copula("t", correlation=UNEVEN, df=2.7),
    ],
    "gumbel and frank": [
        joint_copula("survival_gumbel", 3, theta=3),
        reflect(joint_copula("frank", 3, theta=8), np.array([True, True, False])),
    ],
    "nearly singular": [joint_copula("t", 3, correlation=0.998, df=4)],
}


def blend(smooth, reflected=(False,) * 3, tied=False):
    rows = smooth[0].sample(150, rng=0)
    rows = (rows * [1, 5, 40]).round().clip([0, 2, 0]) if tied else rows
    parts = [*smooth, fit_copula(LossTable(rows), "checkmin", resolution=200)]
    return Plain([reflect(part, np.array(reflected)) for part in parts], np.ones(len(parts)))


@pytest.mark.parametrize("measure", ["xi", "tau"])
@pytest.mark.parametrize(
    "options", [{}, {"tied": True}, {"reflected": (False, True, False)}], ids=str
)
@pytest.mark.parametrize("name", SMOOTH)
def test_families_beside_a_grid_need_no_mesh_and_agree_with_it(name, options, measure, monkeypatch):
    mixture = blend(SMOOTH[name], **options)
    monkeypatch.delattr(JointMixture, "_by_mesh")
    found = mixture.pairwise(measure)
    for i, j in ((0, 1), (1, 0), (2, 0), (1, 2)):
        assert found[i, j] == pytest.approx(measure_of(mixture.pair(i, j), measure), abs=3e-5)


def test_pairwise_xi_is_the_integral_that_defines_it(rng):
    mixture, cells = blend(SMOOTH["gaussian and t"], tied=True), np.indices((1000, 1000))
    u, v = (cells + rng.random(cells.shape)).reshape(2, -1) / 1000
    expected = 6 * np.mean(mixture.pair(1, 0).conditional_cdf(u, v) ** 2 - v**2)
    assert mixture.pairwise("xi")[1, 0] == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    "smooth",
    [
        joint_copula("gaussian", correlation=[[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 1]]),
        reflect(joint_copula("clayton", 3, theta=3), np.array([True, False, False])),
    ],
)
def test_a_singular_or_lopsided_family_is_measured_as_well(smooth):
    mixture = blend([smooth])
    expected = [mixture.pair(0, 1).xi(), mixture.pair(1, 0).xi()]
    assert_allclose(mixture.pairwise("xi")[[0, 1], [1, 0]], expected, atol=1e-5)


@pytest.mark.parametrize("measure", ["footrule", "gini", "lambda_lower", "lambda_upper"])
def test_reflected_columns_have_the_measures_of_their_pairs(measure):
    mixture = blend([joint_copula("clayton", 4, theta=2)], (True, False, True, False))
    expected = [[measure_of(mixture.pair(i, j), measure) for j in range(4)] for i in range(4)]
    assert_allclose(mixture.pairwise(measure), expected, atol=1e-8)
