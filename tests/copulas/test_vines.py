"""Vines and pair copulas of pyvinecopulib, against that library's own draws and cdf."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import gridcop
from gridcop.errors import LengthMismatchError, OutOfRangeError

pv = pytest.importorskip("pyvinecopulib")
pytestmark = pytest.mark.slow

UNIFORM = [stats.uniform()]


def pair(family, theta, rotation=0, **options):
    family = getattr(pv.BicopFamily, family)
    return pv.Bicop.from_family(family, rotation, np.array([[theta]], float), **options)


def four_variables():
    trees = [[pair("clayton", 3, 90), pair("gumbel", 2), pair("joe", 2, 180)]]
    trees += [[pair("frank", 4), pair("clayton", 1, 270)], [pair("gaussian", 0.3)]]
    return pv.Vinecop.from_structure(pv.DVineStructure([3, 1, 4, 2]), pair_copulas=trees)


@pytest.fixture
def vine():
    return four_variables()


@pytest.fixture(scope="module")
def their_draws():
    copula = four_variables()
    draw = getattr(copula, "sample", None) or copula.simulate  # its name before 1.0
    return draw(100_000, seeds=[1], qrng=True)


def share_below(draws, points):
    columns = np.ascontiguousarray(draws.T)
    return [(columns <= point[:, None]).all(axis=0).mean() for point in points]


def assert_same_law(found, expected, within):
    points = expected[:60]
    shares = [share_below(x, points) for x in (found, expected)]
    np.testing.assert_allclose(*shares, atol=within)
    np.testing.assert_allclose(found.mean(axis=0), expected.mean(axis=0), atol=within)


def test_scenarios_have_the_vines_law_and_reordering_gives_the_same(vine, their_draws):
    found = gridcop.simulate(vine, UNIFORM * 4, 20_000, rng=0)
    assert_same_law(found, their_draws, 0.015)
    np.testing.assert_array_equal(gridcop.reorder(np.sort(found, axis=0), vine, rng=0), found)


@pytest.mark.parametrize("var_types", [["c", "c"], ["d", "c"]])
def test_a_pair_copula_keeps_the_order_of_its_variables(var_types):
    bicop = pair("clayton", 4, 90, var_types=var_types)
    found = gridcop.simulate(bicop, UNIFORM * 2, 40_000, rng=0)
    points = np.array([[0.9, 0.1], [0.1, 0.9], [0.8, 0.3], [0.3, 0.8]])
    expected = pair("clayton", 4, 90).cdf(points)
    assert abs(expected[0] - expected[1]) > 0.012
    np.testing.assert_allclose((found[:, None] <= points).all(axis=2).mean(0), expected, atol=0.003)
    assert bicop.var_types == var_types


@pytest.mark.parametrize(
    "given", [*({j: (0.85, 1)} for j in range(4)), {1: (0.2, 0.6), 2: (0, 0.3)}]
)
def test_a_stress_gives_the_conditional_law_and_leaves_the_vine_alone(vine, their_draws, given):
    before, expected = vine.to_json(), their_draws
    for j, (low, high) in given.items():
        expected = expected[(expected[:, j] > low) & (expected[:, j] <= high)]
    assert_same_law(gridcop.simulate(vine, UNIFORM * 4, 20_000, given=given, rng=0), expected, 0.02)
    assert vine.to_json() == before


def test_the_total_can_be_stressed(vine, their_draws):
    expected = their_draws[np.argsort(-their_draws.sum(axis=1))[: len(their_draws) // 10]]
    found = gridcop.simulate(vine, UNIFORM * 4, 5000, given={"total": (0.9, 1)}, rng=0)
    assert_same_law(found, expected, 0.025)


def test_a_seed_gives_the_same_scenarios_on_any_threads(vine):
    before, found = gridcop.get_threads(), []
    try:
        for threads in (1, 3):
            gridcop.set_threads(threads)
            found.append(gridcop.simulate(vine, UNIFORM * 4, 34_000, rng=5))  # two blocks
    finally:
        gridcop.set_threads(before)
    assert np.array_equal(found[0], found[1])
    few = [gridcop.simulate(vine, UNIFORM * 4, 10, rng=seed) for seed in (5, 6)]
    assert not np.array_equal(*few)


def test_a_fitted_vine_serves_a_model_which_can_be_stored():
    copula = gridcop.joint_copula("gumbel", 3, tau=0.5)
    table = gridcop.simulate(copula, [stats.lognorm(0.5)] * 3, 1000, rng=0)
    controls = pv.FitControlsVinecop(family_set=[pv.BicopFamily.gumbel, pv.BicopFamily.gaussian])
    vine = pv.Vinecop.from_data(pv.to_pseudo_obs(table), controls=controls)
    model, true = (gridcop.fit_model(table, family=family) for family in (vine, copula))
    found = model.capital(0.99, scenarios=30_000)
    assert found.es == pytest.approx(true.capital(0.99).es, rel=0.03)
    assert pickle.loads(pickle.dumps(model)).capital(0.99, scenarios=30_000).es == found.es


def test_edges_and_bad_input(vine):
    assert gridcop.simulate(vine, UNIFORM * 4, 0).shape == (0, 4)
    assert gridcop.simulate(vine, UNIFORM * 4, 1, given={2: (0.9999, 1)})[0, 2] > 0.9999
    with pytest.raises(LengthMismatchError, match="the copula has 4"):
        gridcop.simulate(vine, UNIFORM * 3, 10)
    with pytest.raises(OutOfRangeError, match="Widen"):
        gridcop.simulate(vine, UNIFORM * 4, 10, given={0: (1 - 1e-8, 1)})


def test_gridcop_does_not_import_the_library():
    code = "import sys, gridcop as g; g.reorder([[1, 2], [3, 4]], g.Gumbel(2)); print(*sys.modules)"
    assert "pyvinecopulib" not in subprocess.check_output(
        [sys.executable, "-c", code], text=True, timeout=600
    )
