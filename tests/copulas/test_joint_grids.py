"""The grid families in d dimensions, against a dense array of K^d cells."""

import pickle
from functools import reduce
from itertools import combinations, permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import gridcop
from gridcop import Bernstein, Checkerboard, CheckMin, fit_copula
from gridcop._copulas.drawing import Box
from gridcop._copulas.families import JOINT_FAMILIES
from gridcop.errors import NoDensityError, OptionError, OutOfRangeError
from gridcop.limits import MAX_JOINT_ROWS, MAX_RESOLUTION

PAIRS = {"checkerboard": Checkerboard, "checkmin": CheckMin, "bernstein": Bernstein}
MEASURES = ("xi", "rho", "tau", "footrule", "gini", "blomqvist", "lambda_lower", "lambda_upper")
pytestmark = pytest.mark.filterwarnings("ignore::gridcop.errors.ConstantInputWarning")
each_family = pytest.mark.parametrize("family", PAIRS)

# No ties, a few, many, and a constant.
TIED = np.array(
    [
        [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
        [3, 1, 1, 2, 9, 4, 4, 4, 8, 7, 9],
        [0, 5, 0, 0, 1, 0, 0, 1, 0, 2, 2],
        [4] * 11,
    ]
).T


def dense_mass(table, size):
    n, edges = len(table), np.arange(size + 1) / size

    def shares(column, value):
        low, high = (column < value).sum() / n, (column <= value).sum() / n
        return np.diff(edges.clip(low, high)) / (high - low)

    return sum(reduce(np.multiply.outer, map(shares, table.T, row)) for row in table) / n


def dense_chance(family, mass, point, above):
    size = len(mass)
    strips = np.arange(size)
    if family == "bernstein":
        law = stats.beta(strips + 1, size - strips)
        sides = [law.sf(u) if above else law.cdf(u) for u in point]
    else:
        sides = [(strips + 1 - size * u if above else size * u - strips).clip(0, 1) for u in point]
    return (mass * reduce((np.minimum if family == "checkmin" else np.multiply).outer, sides)).sum()


def dense_density(family, mass, point):
    size = len(mass)
    strips = np.arange(size)
    if family == "bernstein":
        sides = [stats.beta.pdf(u, strips + 1, size - strips) for u in point]
    else:
        sides = [size * (strips == min(int(u * size), size - 1)) for u in point]
    return (mass * reduce(np.multiply.outer, sides)).sum()


def points_with_edges(rng, dim):
    points = rng.random((60, dim))
    edges = rng.choice([0.0, 0.5, 1.0, 1.0], points.shape)
    return np.where(rng.random(points.shape) < 0.2, edges, points)


def assert_share(hits, chance):
    assert abs(hits.mean() - chance) <= 4.5 * np.sqrt(chance * (1 - chance) / len(hits)) + 1e-12


@pytest.fixture
def mixed(rng):
    """300 rows of unlike columns: smooth, folded, mostly zero, coarse, constant and repeated."""
    x, noise = rng.standard_normal(300), rng.standard_normal((3, 300))
    columns = [x, x**2 + noise[0] / 3, (x + noise[1] - 1).clip(0), np.round(noise[2] - x)]
    return np.column_stack([*columns, np.ones(300), x])


@each_family
@pytest.mark.parametrize("size", [1, 2, 4, 11, 14])
def test_cdf_and_exceedance_are_those_of_the_dense_array(family, size, rng):
    copula, mass = fit_copula(TIED, family, resolution=size), dense_mass(TIED, size)
    points = points_with_edges(rng, 4)[:25]
    for method, above in ((copula._cdf, False), (copula._exceedance, True)):
        expected = [dense_chance(family, mass, point, above) for point in points]
        assert_allclose(method(points), expected, rtol=1e-11, atol=1e-16)


@pytest.mark.parametrize("family", ["checkerboard", "bernstein"])
@pytest.mark.parametrize("size", [1, 2, 4, 11, 14])
def test_the_density_is_that_of_the_dense_array(family, size, rng):
    mass, points = dense_mass(TIED, size), points_with_edges(rng, 4)
    expected = [dense_density(family, mass, point) for point in points]
    assert_allclose(fit_copula(TIED, family, resolution=size).pdf(points), expected, rtol=1e-11)


@pytest.mark.parametrize("size", [170, 300, 700])
def test_the_bernstein_density_drops_no_row_that_matters(size, mixed, rng):
    copula = fit_copula(mixed[:, 1:3], "bernstein", resolution=size)
    strips, points = np.arange(size), rng.random((20, 2)) ** [1, 0.3]
    mass = dense_mass(mixed[:, 1:3], size)
    for point, found in zip(points, copula._log_pdf(points), strict=True):
        logs = np.add.outer(*(stats.beta.logpdf(u, strips + 1, size - strips) for u in point))
        assert found == pytest.approx(special.logsumexp(logs[mass > 0], b=mass[mass > 0]), abs=1e-9)


def test_check_min_has_no_density():
    with pytest.raises(NoDensityError, match="check-min copula is singular"):
        fit_copula(TIED, "checkmin").log_likelihood(TIED)


@pytest.mark.parametrize("family", ["checkerboard", "bernstein"])
def test_the_cdf_meets_the_reference(family, reference):
    values = reference("portfolio")
    case = values["grids"]
    copula = fit_copula(case["table"], family, resolution=case["resolution"])
    assert_allclose(copula.cdf(values["points"]), case[f"{family}_cdf"], rtol=1e-9)


def test_the_default_bernstein_is_the_empirical_beta_copula_of_r():
    # copula 1.1.6: dCopula(points, empCopula(pobs(table), smoothing = "beta"))
    table = np.array([[1, 2, 3, 4, 5, 6], [2, 1, 5, 3, 6, 4], [6, 3, 1, 2, 5, 4]]).T
    points = [[0.2, 0.5, 0.9], [0.95, 0.9, 0.99], [0.41, 0.72, 0.33]]
    expected = [1.095018768, 0.209873164407394, 1.006153008971007]
    assert_allclose(fit_copula(table, "bernstein").pdf(points), expected, rtol=1e-12)


@each_family
@pytest.mark.parametrize("size", [7, 300, 1001])
def test_margins_are_uniform_under_any_ties(family, size, mixed, rng):
    copula, levels = fit_copula(mixed, family, resolution=size), rng.random(6)
    assert_allclose(copula._cdf(np.where(np.eye(6), levels, 1.0)), levels, rtol=1e-12)
    assert_allclose(copula._exceedance(np.diag(levels)), 1 - levels, rtol=1e-12)


@each_family
def test_a_rare_exceedance_keeps_its_digits(family):
    point = 1 - 2.0 ** -np.array([30, 35, 40, 33])
    expected = dense_chance(family, dense_mass(TIED, 4), point, above=True)
    found = fit_copula(TIED, family, resolution=4).exceedance(point)
    assert 0 < found == pytest.approx(expected, rel=1e-11, abs=0)


@each_family
@pytest.mark.parametrize("size", [3, 11, 30])
def test_draws_follow_the_cdf_and_the_exceedance(family, size, rng):
    copula = fit_copula(TIED, family, resolution=size)
    draws = copula.sample(100_000, rng)
    assert 0 < draws.min() < draws.max() < 1
    for point in points_with_edges(rng, 4)[:25] ** 0.5:
        assert_share((draws <= point).all(axis=1), copula.cdf(point))
        assert_share((draws > 1 - point).all(axis=1), copula.exceedance(1 - point))


@pytest.mark.parametrize("family", ["checkerboard", "bernstein"])
def test_draws_follow_the_density(family, rng):
    copula = fit_copula(TIED[:, :3], family, resolution=4)
    uniform, draws = rng.random((100_000, 3)), copula.sample(100_000, rng)
    weighted = copula.pdf(uniform)[:, None] * uniform * uniform[:, [1, 2, 0]] ** 2
    drawn = draws * draws[:, [1, 2, 0]] ** 2
    errors = np.sqrt((weighted.var(axis=0) + drawn.var(axis=0)) / len(draws))
    assert (np.abs(weighted.mean(axis=0) - drawn.mean(axis=0)) < 4 * errors).all()


def test_check_min_draws_lie_on_the_diagonals_of_cells(rng):
    places = 5 * fit_copula(TIED, "checkmin", resolution=5).sample(1000, rng) % 1
    assert np.ptp(places, axis=1).max() < 1e-14


@each_family
def test_draws_in_a_box_are_the_tries_that_fall_inside(family, rng):
    copula, tries = fit_copula(TIED, family, resolution=5), 300_000
    box = Box(np.array([2, 0]), np.array([0.55, 0.0]), np.array([0.93, 0.87]))
    draws = copula._draw(tries, rng, box)
    assert box.holds(draws[box.columns]).all()
    for point in [np.ones(4), *rng.random((15, 4)) ** 0.3]:
        top = np.minimum(point, [0.87, 1, 0.93, 1])
        chance = copula.cdf(top) - copula.cdf(np.minimum(top, [1, 1, 0.55, 1]))
        assert_share(np.arange(tries) < (point >= draws.T).all(axis=1).sum(), chance)


@each_family
def test_no_tries_and_no_points_give_empty_results(family, rng):
    copula = fit_copula(TIED, family)
    assert copula.sample(0).shape == (0, 4)
    assert copula.cdf(np.empty((0, 4))).shape == (0,)
    nowhere = Box(np.array([1]), np.array([0.5]), np.array([0.5]))
    assert copula._draw(100, rng, nowhere).shape == (4, 0)


@each_family
def test_a_pair_is_the_bivariate_fit_and_the_copulas_own_margin(family, mixed, rng):
    copula = fit_copula(mixed, family, resolution=23)
    for i, j in permutations(range(6), 2):
        pair, point = copula.pair(i, j), np.ones(6)
        assert pair == PAIRS[family].fit(mixed[:, i], mixed[:, j], resolution=23)
        point[[i, j]] = rng.random(2)
        assert copula.cdf(point) == pytest.approx(pair.cdf(*point[[i, j]]), abs=1e-13)


@each_family
@pytest.mark.parametrize(
    "size", [1, 2, 23, *(pytest.param(k, marks=pytest.mark.slow) for k in (300, 410))]
)
def test_pairwise_gives_the_measures_of_the_pairs(family, size, mixed):
    copula = fit_copula(mixed, family, resolution=size)
    found = np.array([copula.pairwise(measure) for measure in MEASURES])
    assert (found.diagonal(axis1=1, axis2=2) == 1).all()
    for i, j in combinations(range(6), 2):
        pair = copula.pair(i, j)
        expected = [*(getattr(pair, name)() for name in MEASURES[:6]), *pair.tail_dependence()]
        assert_allclose(found[:, i, j], expected, atol=1e-10)
        assert_allclose(found[:, j, i], [pair.transpose().xi(), *expected[1:]], atol=1e-10)


@each_family
def test_row_order_changes_nothing(family, mixed, rng):
    copula, shuffled = (fit_copula(t[:, 2:], family) for t in (mixed, rng.permutation(mixed)))
    assert copula == shuffled
    assert_array_equal(copula.sample(100, 1), shuffled.sample(100, 1))


@pytest.mark.slow
@each_family
def test_threads_change_nothing(family, mixed, rng):
    copula, points, results = fit_copula(np.tile(mixed, 3), family), rng.random((1500, 18)), []
    try:
        for threads in (1, 3):
            gridcop.set_threads(threads)
            results.append([copula.sample(20_000, 1), copula.cdf(points**0.1)])
            results[-1].append(copula.pairwise("xi"))
    finally:
        gridcop.set_threads(None)
    for one, several in zip(*results, strict=True):
        assert_array_equal(one, several)


@each_family
def test_a_pickle_holds_only_the_ranks(family, mixed):
    copula = fit_copula(mixed, family, resolution=5000)
    stored = pickle.dumps(copula)
    assert len(stored) < mixed.nbytes + 1000
    assert pickle.loads(stored) == copula != fit_copula(mixed, family, resolution=4999)
    assert_array_equal(pickle.loads(stored).sample(10, 1), copula.sample(10, 1))


@pytest.mark.parametrize("n", [2, 7, 8, 26, 27, 999, 1000, 4024, 6000, 360_000])
def test_default_resolutions(n):
    table = np.arange(n)[:, None] * [1, -1]
    sizes = {family: fit_copula(table, family).parameters["resolution"] for family in PAIRS}
    assert sizes["checkerboard"] == sizes["bernstein"] == min(n, MAX_RESOLUTION)
    assert sizes["checkmin"] == max(k for k in range(MAX_RESOLUTION + 1) if k**3 <= n**2)


@pytest.mark.parametrize(
    ("resolution", "error", "message"),
    [
        (0, OutOfRangeError, "resolution must be at least 1"),
        (2.5, OptionError, "resolution must be a whole number"),
        ((3, 3), OptionError, "resolution must be a whole number"),
        (True, OptionError, "resolution must be a whole number"),
        (MAX_JOINT_ROWS + 1, OutOfRangeError, "past the limit"),
    ],
)
def test_a_bad_resolution_is_refused(resolution, error, message):
    with pytest.raises(error, match=message):
        fit_copula(TIED, "checkerboard", resolution=resolution)


@each_family
def test_a_stored_copula_too_fine_for_a_matrix_still_draws_and_evaluates(family, rng):
    data = fit_copula(TIED, family)._as_data()
    data["arguments"]["resolution"] = 1_000_000
    copula = gridcop.JointCopula._from_data(data)
    point = [0.7, 0.6, 0.8, 0.5]
    assert_share((copula.sample(20_000, rng) <= point).all(axis=1), copula.cdf(point))
    with pytest.raises(OutOfRangeError, match="1,000,000 x 1,000,000.*lower resolution"):
        copula.pair(0, 1)


def test_the_finest_checkerboard_has_the_tau_of_its_sample(rng):
    table = rng.standard_normal((5000, 2)).cumsum(axis=1)
    tau = fit_copula(table, "checkerboard", resolution=5000).pairwise("tau")[0, 1]
    assert tau == pytest.approx(stats.kendalltau(*table.T)[0] * 4999 / 5000, abs=1e-12)


def test_identical_columns_stay_identical_under_check_min():
    draws = fit_copula(np.arange(1000)[:, None] * [1, 2, 3], "checkmin").sample(1000, 1)
    assert (draws == draws[:, :1]).all()


@each_family
def test_more_columns_than_rows(family, rng):
    copula = fit_copula(rng.random((3, 40)), family)
    draws, point = copula.sample(20_000, rng), np.full(40, 0.98)
    assert_share((draws <= point).all(axis=1), copula.cdf(point))


@pytest.mark.slow
def test_ten_thousand_rows_of_five_hundred_columns(rng):
    table = rng.standard_normal((10_000, 500)) + 2 * rng.standard_normal((10_000, 1))
    board = fit_copula(table, "checkerboard")
    point, strips = np.full(500, 0.9), np.arange(5000)
    for cls in map(JOINT_FAMILIES.get, PAIRS):
        copula = cls(board._below, board._up_to, 5000)
        draws = copula.sample(2000, rng)
        assert_share((draws <= point).all(axis=1), copula.cdf(point))
        assert_share((draws > 1 - point).all(axis=1), copula.exceedance(1 - point))
    # No float holds these densities. Each row has a cell to itself.
    assert_allclose(board._log_pdf(board.sample(3, rng)), 500 * np.log(5000) - np.log(10_000))
    logs = stats.beta.logpdf(draws[0][:, None], strips + 1, 5000 - strips)
    rows = np.take_along_axis(logs, board._below // 2, axis=1).sum(axis=0)
    assert_allclose(copula._log_pdf(draws[:1].copy()), special.logsumexp(rows) - np.log(10_000))
