import math
import pickle
import pickletools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import gridcop
from gridcop import CheckMin, CheckW, PerfectDependence, Shuffle, errors

MASS = np.array([[5, 1, 2], [1, 5, 4]]) * np.array([[5], [4]])
SHUFFLE = Shuffle([2, 0, 3, 1], [1, 2, 3, 4], [True, False, False, True])


def tent(t):
    return 1 - abs(2 * t - 1)


def logistic(t):
    """The logistic map, on the scale on which its invariant law is uniform."""
    x = np.sin(np.pi * t / 2) ** 2
    return 2 / np.pi * np.arcsin(np.sqrt(4 * x * (1 - x)))


def skew_tent(t):
    return t / 0.8 if t < 0.8 else (1 - t) / 0.2


def curved(t):
    """Two rising branches, whose inverses are first(y) and 0.5 + y - first(y)."""
    return (
        np.where(t < 0.5, 2 * np.sqrt(0.09 + 0.8 * t) - 0.6, 1.4 - 2 * np.sqrt(0.89 - 0.8 * t))
        / 0.8
    )


def first(y):
    return 0.3 * y + 0.2 * y * y


def cusp(t):
    """Infinitely steep at 1/2, and tangent to the diagonal in both corners."""
    return np.where(t < 0.5, 1 - np.sqrt(abs(1 - 2 * t)), np.sqrt(abs(2 * t - 1)))


@pytest.fixture(scope="module")
def mixed():
    maps = [
        [skew_tent, SHUFFLE, lambda t: (t + 0.3) % 1],
        [lambda t: 1 - t, lambda t: 3 * t % 1, curved],
    ]
    return PerfectDependence(MASS, maps, balance=True)


@pytest.fixture(params=["as built", "transposed"])
def copula(request, mixed):
    return mixed if request.param == "as built" else mixed.transpose()


def midpoints(n):
    return (np.arange(n) + 0.5) / n


@pytest.mark.parametrize(("f", "family"), [(lambda t: t, CheckMin), (lambda t: 1 - t, CheckW)])
def test_the_diagonals_give_checkmin_and_checkw(f, family, rng):
    ours, theirs = PerfectDependence(MASS, f, balance=True), family(MASS, balance=True)
    lines = np.meshgrid(np.arange(13) / 12, np.arange(13) / 12)
    u, v = np.hstack((rng.random((2, 500)), np.reshape(lines, (2, -1))))
    for a, b in ((ours, theirs), (ours.transpose(), theirs.transpose())):
        assert_allclose(a.measures(), b.measures(), atol=1e-15)
        for method in ("cdf", "conditional_cdf", "conditional_quantile"):
            assert_allclose(getattr(a, method)(u, v), getattr(b, method)(u, v), atol=1e-15)


def test_one_cell_with_a_shuffle_is_that_shuffle(rng):
    ours, (u, v) = PerfectDependence([[1]], SHUFFLE), rng.random((2, 300))
    assert_allclose(ours.measures(), SHUFFLE.measures(), atol=1e-14)
    assert_allclose(ours.transpose().cdf(u, v), SHUFFLE.cdf(v, u), atol=1e-15)


@pytest.mark.parametrize("k", [2, 3, 10, 1024, 4096, 15_000])
def test_k_t_mod_1_is_exact(k):
    measures = PerfectDependence([[1]], lambda t: k * t % 1).measures()
    assert_allclose(measures, (1, 1 / k**2, 1 / k, 1 / k, 1 / k, 1 / k), atol=1e-12, rtol=0)


@pytest.mark.parametrize("a", [0.3, math.sqrt(2) - 1, 1e-7])
def test_rotations_are_exact_and_invertible(a):
    rotation = PerfectDependence([[1]], lambda t: math.fmod(t + a, 1))
    expected = (1, 1, 1 - 6 * a * (1 - a), 1 - 4 * a * (1 - a), 0, 0)
    assert_allclose(rotation.measures(), expected, atol=1e-12, rtol=0)
    assert isinstance(rotation.transpose(), PerfectDependence)


@pytest.mark.parametrize(
    ("f", "tolerance"),
    [(tent, 1e-14), (lambda t: np.arccos(np.cos(2 * np.pi * t)) / np.pi, 1e-7), (logistic, 1e-7)],
)
def test_the_tent_has_its_known_measures_however_it_is_written(f, tolerance):
    assert_allclose(PerfectDependence([[1]], f).measures(), (1, 0.25, 0, 0, 0.5, 0), atol=tolerance)


@pytest.mark.parametrize(
    ("f", "low", "slope", "tails"),
    [
        (curved, first, lambda y: 0.3 + 0.4 * y, (0.3, 0.3)),
        (cusp, lambda y: y - y * y / 2, lambda y: 1 - y, (1, 1)),
    ],
)
def test_curved_maps_match_quadrature_over_their_inverse_branches(f, low, slope, tails, rng):
    def high(y):
        return 0.5 + y - low(y)

    def integral(g):
        return integrate.quad(g, 0, 1)[0]

    xi = 6 * integral(lambda y: slope(y) ** 2 * (high(y) - low(y)) + 1 - high(y)) - 2
    rho = 12 * integral(lambda y: y * (slope(y) * low(y) + (1 - slope(y)) * high(y))) - 3
    tau = 4 * integral(lambda y: slope(y) * low(y) + (1 - slope(y)) * y) - 1
    ours, (u, v) = PerfectDependence([[1]], f), rng.random((2, 2000))
    assert_allclose(ours.measures()[:4], (1, xi, rho, tau), atol=1e-8, rtol=0)
    assert_allclose(ours.tail_dependence(), tails, atol=1e-6, rtol=0)
    cdf = np.minimum(u, low(v)) + np.maximum(np.minimum(u, high(v)) - 0.5, 0)
    assert_allclose(ours.cdf(u, v), cdf, atol=1e-8, rtol=0)
    assert_allclose(ours.conditional_quantile(u, 0.5), f(u), atol=1e-8, rtol=0)
    assert_allclose(ours.transpose().conditional_cdf(v, 0.5), slope(v), atol=1e-4, rtol=0)


def test_measures_are_integrals_of_the_cdf(copula):
    u, v, h = midpoints(600)[:, None], midpoints(714), 1e-7
    along_u = (copula.cdf(u + h, v) - copula.cdf(u - h, v)) / (2 * h)
    along_v = (copula.cdf(u, v + h) - copula.cdf(u, v - h)) / (2 * h)
    assert copula.rho() == pytest.approx(12 * copula.cdf(u, v).mean() - 3, abs=2e-5)
    assert copula.xi() == pytest.approx(6 * np.mean(along_u**2) - 2, abs=1e-3)
    assert copula.measures().xi_reverse == pytest.approx(6 * np.mean(along_v**2) - 2, abs=1e-3)
    assert copula.tau() == pytest.approx(1 - 4 * np.mean(along_u * along_v), abs=1e-3)
    assert np.abs(copula.conditional_cdf(u, v) - along_u).mean() < 1e-4


def test_tails_are_limits_of_the_cdf(copula):
    q = 1e-5
    limits = copula.cdf(q, q) / q, copula.exceedance(1 - q, 1 - q) / q
    assert min(limits) > 0.1
    assert_allclose(copula.tail_dependence(), limits, atol=1e-4)


def test_samples_have_the_cdf_and_the_measures(copula, rng):
    u, v = copula.sample(300_000, rng).T
    for a, b in rng.random((30, 2)):
        assert np.mean((u <= a) & (v <= b)) == pytest.approx(copula.cdf(a, b), abs=0.004)
    assert stats.kendalltau(u, v)[0] == pytest.approx(copula.tau(), abs=0.004)
    assert stats.spearmanr(u, v)[0] == pytest.approx(copula.rho(), abs=0.006)
    assert gridcop.xi(u, v, method="chatterjee") == pytest.approx(copula.xi(), abs=0.006)
    assert copula.sample(0).shape == (0, 2)


def test_the_quantile_is_the_first_v_to_reach_p(copula, rng):
    u, p = rng.random((2, 5000))
    v = copula.conditional_quantile(u, p)
    reached = copula.conditional_cdf(u, v)
    assert (reached >= p).all()
    assert (copula.conditional_cdf(u, v - 1e-12) < p).all()
    assert_array_equal(copula.conditional_quantile(u, reached), v)
    assert_array_equal(copula.conditional_cdf(np.arange(13) / 12, 1), 1)


def test_transposing_twice_gives_the_original(mixed):
    assert not isinstance(mixed.transpose(), PerfectDependence)
    assert mixed.transpose().transpose() is mixed
    assert_array_equal(mixed.transpose().mass, mixed.mass.T)
    with pytest.raises(errors.NoDensityError, match="PerfectDependence"):
        mixed.transpose().pdf(0.5, 0.5)


def test_pickles_keep_every_bit_and_name_nothing_private(copula):
    data = pickle.dumps(copula)
    opened = pickle.loads(data)
    assert opened == copula != PerfectDependence([[1]], tent)
    assert hash(opened) == hash(copula)
    assert opened.measures() == copula.measures()
    assert_array_equal(opened.sample(99, 1), copula.sample(99, 1))
    words = {word for _, word, _ in pickletools.genops(data) if isinstance(word, str)}
    assert {word for word in words if "gridcop" in word} == {"gridcop"}


def test_the_table_that_pickles_hold_stays_readable():
    table = {"pieces": [[0, 0.5, 0, 1], [0.5, 1, 1, 0]], "corners": [0.5, 0]}
    assert PerfectDependence([[1]], table) == PerfectDependence([[1]], tent)


@pytest.mark.parametrize(
    ("f", "evidence"),
    [
        (lambda t: t**2, "at most 0.25 on a share 0.5 "),
        (lambda t: 0.5, "at most 0.5 on a share 1 "),
        (lambda t: 1.0, "does not preserve"),
        (lambda t: 2.5 * t % 1, "does not preserve"),
        (lambda t: t + 1e-5 * t * (1 - t), "does not preserve"),
        (lambda t: 0.503 if 0.502 < t < 0.503 else t, "does not preserve"),
        (lambda t: 2 * t, r"is 2 at t=1, but must lie in \[0, 1\]"),
        (lambda t: np.where(t < 0.9, t, np.nan), "is nan at t=0.9"),
        (lambda t: math.sqrt(t - 0.5), "fails at t="),
        (lambda t: np.float32(t), "double precision"),
    ],
)
def test_a_bad_map_is_refused_with_its_cell_and_the_evidence(f, evidence):
    with pytest.raises(errors.NotACopulaError, match=rf"maps\[1, 2\].*{evidence}"):
        PerfectDependence(np.ones((2, 3)), [[tent] * 3, [tent, tent, f]])


def test_maps_must_be_maps_in_the_shape_of_mass():
    with pytest.raises(errors.LengthMismatchError, match="2 rows of 3 .* has 3 rows"):
        PerfectDependence(np.ones((2, 3)), [[tent] * 2] * 3)
    with pytest.raises(errors.LengthMismatchError, match="row 1 has 2"):
        PerfectDependence(np.ones((2, 3)), [[tent] * 3, [tent] * 2])
    with pytest.raises(TypeError, match="function of t or a Shuffle"):
        PerfectDependence([[1]], "tent")


def test_random_piecewise_linear_maps_are_traced_exactly(rng):
    for _ in range(40):
        n = rng.integers(1, 9)
        widths, falls = rng.dirichlet(np.full(n, 3.0)), rng.random(n) < 0.5
        edges = np.append(0, widths.cumsum())

        def f(t, widths=widths, falls=falls, edges=edges):
            k = np.searchsorted(edges[1:-1], t, side="right")
            return np.abs(falls[k] - (t - edges[k]) / widths[k])

        ours, (u, v) = PerfectDependence([[1]], f), rng.random((2, 50, 1))
        across = np.clip((u - edges[:-1]) / widths, 0, 1)
        cdf = np.where(falls, np.maximum(across + v - 1, 0), np.minimum(across, v)) @ widths
        steps = (edges[:-1] + widths * np.abs(falls - u) <= v) @ widths
        lean = np.where(falls, -1, 1) @ widths**2
        tails = widths[[0, -1]] * ~falls[[0, -1]]
        for found, expected in (
            (ours.measures()[2:], (lean, lean, *tails)),
            (ours.cdf(u, v)[:, 0], cdf),
            (ours.conditional_quantile(u, 0.5), f(u)),
            (ours.transpose().conditional_cdf(u, v)[:, 0], steps),
        ):
            assert_allclose(found, expected, atol=1e-12, rtol=0)


@pytest.mark.parametrize("shift", [3, 9, 17, 20, 33, 70, 1000])
def test_rounding_noise_in_a_map_does_not_reach_the_measures(shift):
    measures = PerfectDependence([[1]], lambda t: (2 * t + shift) % 1).measures()
    assert_allclose(measures, (1, 0.25, 0.5, 0.5, 0.5, 0.5), atol=1e-6, rtol=0)
