"""The parametric families of any dimension: draws, cdf, exceedance, density and pairs agree."""

import math
import pickle
from decimal import Decimal, localcontext
from itertools import permutations, product

import numpy as np
import pytest
from scipy import special, stats

import gridcop
from gridcop import joint_copula
from gridcop._copulas.drawing import Box
from gridcop._copulas.elliptical import margin_cdf_table
from gridcop._copulas.joint import measure_of
from gridcop.errors import NoDensityError
from gridcop.kernels.elliptical import tabled_cdf

pytestmark = pytest.mark.filterwarnings("error")

UNEQUAL = [[1, 0.7, -0.3, 0.2], [0.7, 1, 0.1, 0.5], [-0.3, 0.1, 1, 0.4], [0.2, 0.5, 0.4, 1]]
ANGLES = np.array([0.0, 0.5, 1.3, 2.0])
ARCHIMEDEAN = ["clayton", "gumbel", "frank", "survival_clayton", "survival_gumbel"]
MEASURES = ["xi", "rho", "tau", "footrule", "gini", "blomqvist", "lambda_lower", "lambda_upper"]
SMOOTH = [
    joint_copula("gaussian", correlation=UNEQUAL),
    joint_copula("t", correlation=UNEQUAL, df=3.5),
    joint_copula("t", correlation=UNEQUAL, df=0.5),
    *(joint_copula(family, 4, theta=2.5) for family in ARCHIMEDEAN),
    joint_copula("gumbel", 4, theta=1),
    joint_copula("frank", 2, theta=-4),
    joint_copula("survival_clayton", 2, theta=-0.2),
]
SINGULAR = [
    joint_copula("gaussian", correlation=np.cos(ANGLES[:, None] - ANGLES)),
    joint_copula("t", correlation=np.cos(ANGLES[:, None] - ANGLES), df=3),
]
POINT = np.array([0.35, 0.8, 0.6, 0.5])


def name(copula):
    return f"{copula.family}{copula.dim}"


def near(hits, chance):
    return abs(hits.mean() - chance) <= 4.5 * math.sqrt(chance * (1 - chance) / hits.size)


def volume(cdf, low, high):
    corners = np.array(list(product((0, 1), repeat=len(low))))
    return (-1.0) ** corners.sum(axis=1) @ cdf(np.where(corners, low, high))


@pytest.mark.parametrize("copula", SMOOTH + SINGULAR, ids=name)
def test_draws_follow_the_cdf_and_the_exceedance(copula):
    draws, point = copula.sample(200_000, rng=1), POINT[: copula.dim]
    assert near((draws <= point).all(axis=1), copula.cdf(point))
    assert near((draws > 1 - point).all(axis=1), copula.exceedance(1 - point))
    for i, j in permutations(range(copula.dim), 2):
        assert near((draws[:, i] <= 0.1) & (draws[:, j] <= 0.3), copula.pair(i, j).cdf(0.1, 0.3))


@pytest.mark.parametrize("copula", SMOOTH + SINGULAR, ids=name)
def test_draws_inside_a_box_follow_the_conditional_law(copula, rng):
    columns = np.array([copula.dim - 1, 0])
    box, tries = Box(columns, np.array([0.6, 0.1]), np.array([0.95, 0.7])), 200_000
    draws = copula._draw(tries, rng, box)
    low, high = np.zeros(copula.dim), np.ones(copula.dim)
    low[columns], high[columns] = box.low, box.high
    whole = volume(copula.cdf, low, high)
    assert box.holds(draws[columns]).all()
    assert near(np.arange(tries) < draws.shape[1], whole)
    for j in range(copula.dim):
        cut = np.where(np.arange(copula.dim) == j, 0.65, high)
        assert near(draws[j] <= 0.65, volume(copula.cdf, low, cut) / whole)


@pytest.mark.parametrize("copula", SMOOTH, ids=name)
def test_the_density_integrates_to_the_volume_of_a_box(copula):
    nodes, weights = np.polynomial.legendre.leggauss(9)
    low = POINT[: copula.dim] - 0.2
    at = np.array(list(product(range(9), repeat=copula.dim)))
    integral = copula.pdf(low + 0.15 * (1 + nodes[at])) @ (0.15 * weights[at]).prod(axis=1)
    assert integral == pytest.approx(volume(copula.cdf, low, low + 0.3), rel=3e-3)


@pytest.mark.parametrize("copula", SMOOTH + SINGULAR, ids=name)
def test_entries_of_0_and_1_drop_or_kill_a_variable(copula):
    d, pair = copula.dim, copula.pair(0, copula.dim - 1)
    assert copula.cdf([0.3, *[1] * (d - 2), 0.6]) == pytest.approx(pair.cdf(0.3, 0.6), rel=1e-10)
    assert copula.exceedance([0.3, *[0] * (d - 2), 0.6]) == pytest.approx(pair.exceedance(0.3, 0.6))
    corners = np.array(list(product((0.0, 1.0), repeat=d)))
    assert copula.cdf(corners).tolist() == corners.prod(axis=1).tolist()
    assert copula.exceedance(corners).tolist() == (1 - corners).prod(axis=1).tolist()


@pytest.mark.parametrize("copula", SMOOTH, ids=name)
def test_the_density_is_never_nan(copula):
    points = list(product((0, 1e-300, 0.4, 1 - 1e-16, 1), repeat=copula.dim))
    assert (copula.pdf(points) >= 0).all()


@pytest.mark.parametrize("copula", SMOOTH, ids=name)
def test_a_copula_survives_pickling_and_ignores_threads(copula):
    draws = copula.sample(70_000, rng=0)
    gridcop.set_threads(1)
    try:
        twin = pickle.loads(pickle.dumps(copula))
        assert twin == copula
        assert np.array_equal(twin.sample(70_000, rng=0), draws)
    finally:
        gridcop.set_threads(None)


@pytest.mark.parametrize("family", ARCHIMEDEAN)
@pytest.mark.parametrize("tau", [1e-9, 0.001, 0.9, 0.999])
def test_archimedean_draws_hold_from_independence_to_near_identity(family, tau):
    theta = getattr(gridcop, family.split("_")[-1].title()).from_tau(tau).theta
    u = joint_copula(family, 3, theta=theta).sample(20_000, rng=2)
    assert 0 < u.min() < u.max() < 1
    assert stats.kstest(u[:, 1], "uniform").pvalue > 1e-4
    assert gridcop.tau(u[:, 0], u[:, 2]) == pytest.approx(tau, abs=min(0.02, (1 - tau) / 10))


@pytest.mark.parametrize("df", [0.5, 4, 300, 1e12, math.inf])
def test_the_tabled_cdf_rises_and_keeps_six_digits_far_into_the_tail(df):
    law = stats.norm if math.isinf(df) else stats.t(df)
    lower = law.ppf(np.geomspace(1e-18, 0.49, 5000))
    x = np.concatenate([[-np.inf], lower, -lower[::-1], [np.inf]])
    found = np.empty_like(x)
    tabled_cdf(margin_cdf_table(df), x, found)
    np.testing.assert_allclose(found[1:-1], law.cdf(x[1:-1]), rtol=1.5e-6)
    assert (np.diff(found) >= 0).all()
    assert 0 < found[0] < found[-1] < 1


@pytest.mark.parametrize("box", [None, Box(np.array([2]), np.array([0.5]), np.array([1.0]))])
def test_correlation_1_gives_identical_columns_and_no_density(box, rng):
    signs, twins = np.array([1, 1, 1, -1, 1]), [0, 1, 0, 1, 2]
    matrix = np.array(UNEQUAL)[np.ix_(twins, twins)] * np.outer(signs, signs)
    copula = joint_copula("t", correlation=matrix, df=4)
    draws = copula._draw(1000, rng, box)
    assert np.array_equal(draws[0], draws[2])
    np.testing.assert_allclose(draws[1] + draws[3], 1, atol=1e-15)
    between = copula.pair(0, 1).cdf(0.3, 0.7) - copula.pair(0, 1).cdf(0.3, 0.2)
    assert copula.cdf([0.6, 0.7, 0.3, 0.8, 1]) == pytest.approx(between, rel=1e-3)
    with pytest.raises(NoDensityError, match="singular, and the other columns determine column"):
        copula.pdf([0.5] * 5)


def test_archimedean_values_meet_the_reference(reference):
    values = reference("portfolio")
    for key, expected in values["archimedean"].items():
        family, theta = key.split("_")
        copula = joint_copula(family, 3, theta=float(theta))
        np.testing.assert_allclose(copula.cdf(values["points"]), expected["cdf"], rtol=1e-9)
        np.testing.assert_allclose(copula.pdf(values["points"]), expected["pdf"], rtol=1e-9)


AR1 = 0.6 ** abs(np.arange(10)[:, None] - np.arange(10))


# u <- ((1:10 * 7) %% 11) / 11; pCopula(u, cop); dCopula(u, cop, log = TRUE), where cop is
# claytonCopula(1.5, 10) and so on, normalCopula(0.6, 10, "ar1") or tCopula(0.6, 10, "ar1", df = 5),
# the last two with algorithm = GenzBretz(2e6, 1e-8). A survival family is prob(cop, 1 - u,
# rep(1, 10)) and dCopula(1 - u, cop, log = TRUE).
@pytest.mark.parametrize(
    ("family", "parameters", "cdf", "log_pdf"),
    [
        ("clayton", {"theta": 1.5}, 0.06263342333586, -4.063609567805),
        ("gumbel", {"theta": 2.5}, 0.04576714709918, -6.513573031415),
        ("frank", {"theta": 6}, 0.03207002701027, -4.861851770719),
        ("survival_clayton", {"theta": 1.5}, 0.01765901211924, -4.063609567805),
        ("survival_gumbel", {"theta": 2.5}, 0.08029515357162, -6.513573031415),
        ("gaussian", {"correlation": AR1}, 0.00534627859037, -4.011259711153),
        ("t", {"correlation": AR1, "df": 5}, 0.006214849613388, -3.641995854565),
    ],
)
def test_ten_dimensions_meet_r(family, parameters, cdf, log_pdf):
    copula, u = joint_copula(family, 10, **parameters), np.arange(1, 11) * 7 % 11 / 11
    assert copula.cdf(u) == pytest.approx(cdf, rel=1e-8 if "theta" in parameters else 3e-4)
    assert math.log(copula.pdf(u)) == pytest.approx(log_pdf, rel=1e-10)


# dCopula(0.3 + (1:100) / 500, claytonCopula(8, 100), log = TRUE), and so on
@pytest.mark.parametrize(
    ("family", "theta", "log_pdf"),
    [("clayton", 8, 131.5620295643), ("gumbel", 5, 128.9317791764), ("frank", 18, 135.6403414417)],
)
def test_densities_of_100_dimensions_meet_r(family, theta, log_pdf):
    found = joint_copula(family, 100, theta=theta).pdf(0.3 + np.arange(1, 101) / 500)
    assert math.log(found) == pytest.approx(log_pdf, rel=1e-10)


@pytest.mark.parametrize(("family", "theta"), list(product(ARCHIMEDEAN[:3], [3, 1000])))
def test_a_density_of_500_dimensions_integrates_to_that_of_499(family, theta):
    point = joint_copula(family, 499, theta=theta).sample(1, rng=3)
    last = np.linspace(*np.clip(np.median(point) + np.array([-25, 25]) / theta, 1e-9, 1), 2001)
    logs = joint_copula(family, 500, theta=theta)._log_pdf(np.c_[point.repeat(2001, 0), last])
    ratios = np.exp(logs - joint_copula(family, 499, theta=theta)._log_pdf(point))
    assert (ratios[1:] + ratios[:-1]) @ np.diff(last) / 2 == pytest.approx(1, abs=2e-3)


def exact_exceedance(family, theta, groups):
    """Inclusion and exclusion in 120 digits, for groups of (level, count)."""
    with localcontext() as context:
        context.prec, a = 120, Decimal(theta)
        p = 1 - (-a).exp()
        inverse, psi = {
            "clayton": (lambda u: u**-a - 1, lambda t: (1 + t) ** (-1 / a)),
            "gumbel": (lambda u: (-u.ln()) ** a, lambda t: (-(t ** (1 / a))).exp()),
            "frank": (
                lambda u: -((1 - (-a * u).exp()) / p).ln(),
                lambda t: -(1 - p * (-t).exp()).ln() / a,
            ),
        }[family]
        total, t = 0, [inverse(Decimal(level)) for level, _ in groups]
        for ks in product(*(range(count + 1) for _, count in groups)):
            ways = math.prod(math.comb(m, k) for k, (_, m) in zip(ks, groups, strict=True))
            total += (-1) ** sum(ks) * ways * psi(sum(k * x for k, x in zip(ks, t, strict=True)))
        return float(total)


@pytest.mark.parametrize("groups", [[(1 - 1e-9, 2), (0.3, 1)], [(0.5, 6), (0.9, 4)], [(0.99, 29)]])
@pytest.mark.parametrize(
    ("family", "theta"),
    [
        *product(["clayton"], [1e-6, 0.5, 2000]),
        *product(["gumbel"], [1 + 1e-6, 1.02, 3, 1000]),
        *product(["frank"], [0.01, 5, 150]),
    ],
)
def test_an_archimedean_exceedance_keeps_its_leading_digits(family, theta, groups):
    point = np.repeat(*zip(*groups, strict=True))
    found = joint_copula(family, len(point), theta=theta).exceedance(point)
    assert found == pytest.approx(exact_exceedance(family, theta, groups), rel=1e-7, abs=0)


def one_factor(loadings):
    matrix = np.outer(loadings, loadings)
    np.fill_diagonal(matrix, 1)
    return matrix


def one_factor_cdf(loadings, u, df):
    z, scales, weights, limits = np.linspace(-12, 12, 241)[:, None, None], np.ones(1), 1, None
    if df is None:
        limits = special.ndtri(u)
    else:
        scales, limits = np.exp(np.arange(-10, 2, 0.1)), stats.t.ppf(u, df)
        weights = 0.2 * df * scales**2 * stats.chi2.pdf(df * scales**2, df)
    given = special.ndtr((scales[:, None] * limits - loadings * z) / np.sqrt(1 - loadings**2))
    return (0.1 * stats.norm.pdf(z[:, 0]) * weights * given.prod(axis=2)).sum()


@pytest.mark.parametrize("level", [1e-5, 0.02, 0.6, 0.9999])
@pytest.mark.parametrize(("d", "df"), [(3, None), (3, 4), (12, None), (12, 4)])
def test_an_elliptical_cdf_keeps_the_leading_digits_of_small_chances(d, df, level):
    loadings = np.append(np.linspace(0.9, 0.3, d - 1), -0.4)
    copula = joint_copula("t" if df else "gaussian", correlation=one_factor(loadings), df=df)
    u = level ** np.linspace(0.8, 1.2, d)
    expected = one_factor_cdf(loadings, u, df)
    assert abs(copula.cdf(u) - expected) < 5e-4 * min(expected, 1 - expected)


def test_an_elliptical_cdf_has_the_same_bits_whatever_the_other_points(rng):
    points = rng.random((5, 4))
    assert SMOOTH[1].cdf(points).tolist() == [SMOOTH[1].cdf(point) for point in points]


def test_a_rough_elliptical_cdf_warns(rng):
    roots = rng.standard_normal((150, 30)) + 0.4
    roots /= np.linalg.norm(roots, axis=1, keepdims=True)
    with pytest.warns(gridcop.errors.DoubtfulResultWarning, match="standard error"):
        joint_copula("gaussian", correlation=roots @ roots.T).cdf([0.6] * 150)


def test_a_t_cdf_stays_accurate_where_its_variables_can_hardly_all_be_low():
    # At the medians, the chance is 1/8 + 3 arcsin(rho) / (4 pi) whatever df is.
    expected = 1 / 8 + 3 * math.asin(-0.49999) / (4 * math.pi)
    found = joint_copula("t", 3, correlation=-0.49999, df=4).cdf([0.5] * 3)
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("df", [None, 3])
def test_pairwise_holds_the_measure_of_each_pair(df, measure):
    matrix = one_factor(np.append([1, 1, -1, 0], np.linspace(-0.6, 0.9, 16)))
    copula = joint_copula("t" if df else "gaussian", correlation=matrix, df=df)
    found = copula.pairwise(measure)
    for i, j in [(0, 1), (2, 0), (3, 9), (4, 19), (18, 7), (5, 5)]:
        assert found[i, j] == pytest.approx(measure_of(copula.pair(i, j), measure), abs=1e-7)
