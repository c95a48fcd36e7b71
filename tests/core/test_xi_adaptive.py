"""The adaptive estimator, and the windows it is built on."""

import itertools

import numpy as np
import pytest

import definitions
import gridcop
from gridcop._measures.xi_adaptive import _PooledWindows
from gridcop._ranks.ranking import rank
from gridcop._runtime import thresholds


def adaptive(x, y):
    return gridcop.xi(x, y, method="adaptive")


def windows(x, y):
    return _PooledWindows(rank(np.asarray(x, float)), rank(np.asarray(y, float)))


def from_mean_gap(gap, y):
    return definitions.chatterjee_from_jumps(gap * (len(y) - 1), y)


def by_lags(r, width):
    """The mean gap between ranks in x order, a lag of m weighing width - m."""
    lags = range(1, width)
    gaps = sum((width - m) * np.abs(r[m:] - r[:-m]).sum() for m in lags)
    return gaps / sum((width - m) * (len(r) - m) for m in lags)


def orders_of_tied_x(x, y):
    r = definitions.ranks(y, "max")
    groups = [itertools.permutations(r[x == value].tolist()) for value in np.unique(x)]
    return [np.array(sum(order, ())) for order in itertools.product(*groups)]


def samples(rng, n):
    x, noise = rng.normal(size=(2, n))
    return [
        (x, noise),
        (x, x + noise),
        (x, np.sin(8 * x) + 0.1 * noise),
        (np.round(x), np.round(x + noise)),
        (np.maximum(x, 0), x + noise > 1),
    ]


@pytest.mark.parametrize("width", range(2, 9))
def test_a_window_weighs_lags_by_a_triangle(width, rng):
    x = rng.normal(size=101)
    for y in (x + rng.normal(size=101), rng.integers(3, size=101)):
        r = definitions.ranks(y, "max")[np.argsort(x)]
        assert windows(x, y).xi(width) == pytest.approx(from_mean_gap(by_lags(r, width), y))


def test_a_window_is_the_mean_over_all_orders_of_tied_x(rng):
    for _ in range(25):
        x, y = rng.integers(4, size=7), rng.permutation([0, 1, *rng.integers(6, size=5)])
        orders = orders_of_tied_x(x, y)
        for width in range(2, 8):
            expected = from_mean_gap(np.mean([by_lags(r, width) for r in orders]), y)
            assert windows(x, y).xi(width) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("width", [9, 16, 49, 200])
def test_a_wide_window_pools_the_pairs_of_eight_shifted_strips(width, rng):
    x, y = rng.normal(size=(2, 200))
    r = definitions.ranks(y)[np.argsort(x)]
    i, j = np.triu_indices(200, 1)
    offsets = [k * width // 8 for k in range(8)]
    shared = sum((i + offset) // width == (j + offset) // width for offset in offsets)
    expected = from_mean_gap(np.average(np.abs(r[i] - r[j]), weights=shared), y)
    assert windows(x, y).xi(width) == pytest.approx(expected, abs=1e-12)


def test_the_narrowest_window_is_chatterjees_coefficient(rng):
    for x, y in samples(rng, 25_000):
        assert windows(x, y).xi(2) == pytest.approx(definitions.chatterjee(x, y), abs=1e-11)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_every_tiny_sample_lies_between_0_and_1(n):
    columns = [c for c in itertools.product(range(3), repeat=n) if len(set(c)) > 1]
    for x, y in itertools.product({tuple(sorted(c)) for c in columns}, columns):
        assert 0 <= adaptive(x, y) <= 1


@pytest.mark.parametrize("n", [30, 1000, 21_000])
def test_row_order_and_increasing_transforms_change_no_bit(n, rng):
    for x, y in samples(rng, n):
        value, rows = adaptive(x, y), rng.permutation(n)
        assert 0 <= value <= 1
        assert adaptive(x[rows], y[rows]) == value
        assert adaptive(np.exp(x), 3.0 * y + 1) == value


def test_threads_and_wide_indexes_change_no_bit(rng, monkeypatch):
    cases = samples(rng, 35_000)
    monkeypatch.setenv("GRIDCOP_THREADS", "1")
    expected = [adaptive(x, y) for x, y in cases]
    monkeypatch.setenv("GRIDCOP_THREADS", "3")
    assert [adaptive(x, y) for x, y in cases] == expected
    monkeypatch.setattr(thresholds, "WIDE_INDEX", 0)
    assert [adaptive(x, y) for x, y in cases] == expected


def test_measures_and_pairwise_equal_the_single_call(rng):
    for x, y in samples(rng, 300):
        expected = adaptive(x, y), adaptive(y, x)
        assert gridcop.measures(x, y, method="adaptive")[:2] == expected
        matrix = gridcop.pairwise({"x": x, "y": y}, method="adaptive")
        assert (matrix[0, 1], matrix[1, 0]) == expected


def test_it_tends_to_0_to_1_and_to_the_gaussian_closed_form(rng):
    x, noise = rng.normal(size=(2, 100_000))
    assert adaptive(x, noise) < 0.002
    assert adaptive(x, np.sin(20 * x)) > 0.995
    truth = 3 / np.pi * np.arcsin((1 + 0.6**2) / 2) - 0.5
    assert adaptive(x, 0.6 * x + 0.8 * noise) == pytest.approx(truth, abs=0.006)


def rmse(pairs, method, truth):
    return np.sqrt(np.mean([(gridcop.xi(x, y, method=method) - truth) ** 2 for x, y in pairs]))


@pytest.mark.parametrize("truth", [0.05, 0.30, 0.65])
@pytest.mark.slow
def test_its_error_is_near_that_of_the_best_other_estimator(truth, rng):
    families = gridcop.Gaussian, gridcop.Clayton, gridcop.Gumbel, gridcop.Frank
    copulas = [family.from_xi(truth) for family in families]
    pairs = [copula.sample(500, rng).T for copula in copulas for _ in range(100)]
    best = min(rmse(pairs, method, truth) for method in (*definitions.GRID_METHODS, "chatterjee"))
    assert rmse(pairs, "adaptive", truth) <= 1.15 * best


@pytest.mark.parametrize(
    "response",
    [
        lambda x, e: x**2 + 0.2 * e,
        lambda x, e: np.sin(12 * np.pi * x) + 0.3 * e,
        lambda x, e: (1.1 + x) * e,
        lambda x, e: np.digitize(2 * x + e, [-1, 1]),
    ],
    ids=["parabola", "fast sine", "heteroscedastic", "discrete y"],
)
def test_its_error_is_no_worse_than_chatterjees_on_other_shapes(response, rng):
    def draw(n):
        x = rng.uniform(-1, 1, n)
        return x, response(x, rng.normal(size=n))

    truth = gridcop.xi(*draw(400_000), method="chatterjee")
    pairs = [draw(500) for _ in range(200)]
    assert rmse(pairs, "adaptive", truth) <= 1.15 * rmse(pairs, "chatterjee", truth)


@pytest.mark.parametrize("option", [{"kappa": 0.5}, {"resolution": 4}])
def test_grid_options_are_refused(option):
    with pytest.raises(ValueError, match="uses no grid"):
        gridcop.xi([1, 2, 3], [1, 3, 2], method="adaptive", **option)
