"""`given={"total": ...}`, against the closed forms of normal and Pareto totals."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import gridcop
from gridcop._risk import stress
from gridcop._risk.stress import draw_within_total
from gridcop.errors import OptionError, OutOfRangeError

CORRELATION = np.array([[1, 0.5, -0.2], [0.5, 1, 0.1], [-0.2, 0.1, 1]])
SCALES = np.array([1.0, 2.0, 3.0])
COVARIANCE = CORRELATION * np.outer(SCALES, SCALES)
SPREAD = np.sqrt(COVARIANCE.sum())
MARGINS = {name: stats.norm(0, scale) for name, scale in zip("abc", SCALES, strict=True)}
INDEPENDENT = gridcop.joint_copula("independence", 2)


def simulated(n, given, rng=0):
    copula = gridcop.joint_copula("gaussian", correlation=CORRELATION)
    return gridcop.simulate(copula, MARGINS, n, given=given, rng=rng)


def uniforms(count, rng):
    return rng.random((1, count))


@pytest.mark.parametrize("levels", [(0.99, 1), (0, 0.02), (0.9, 0.95), (0.45, 0.55)])
def test_each_normal_risk_has_its_closed_form_mean_in_the_band(levels):
    found = simulated(10_000, {"total": levels})
    mean = stats.truncnorm(*stats.norm.ppf(levels)).mean()
    assert found.shape == (10_000, 3)
    assert found.mean(axis=0) == pytest.approx(COVARIANCE.sum(axis=1) / SPREAD * mean, abs=0.07)


@pytest.mark.parametrize("levels", [(0.999, 1), (0, 0.001), (0.495, 0.505), (0.994, 0.996)])
def test_totals_fill_the_band_evenly_and_in_random_order(levels):
    found = draw_within_total(uniforms, np.ones(1), levels, 2000, np.random.default_rng(1))[0]
    places = (found - levels[0]) / (levels[1] - levels[0])
    assert stats.kstest(places, "uniform").statistic < 0.08
    assert abs(stats.spearmanr(places, np.arange(2000)).statistic) < 0.07
    assert len(np.unique(found)) == 2000


@pytest.mark.slow
def test_single_scenarios_have_the_law_of_the_band():
    rng = np.random.default_rng(2)
    found = [draw_within_total(uniforms, np.ones(1), (0.9, 1), 1, rng).item() for _ in range(400)]
    assert stats.kstest(found, stats.uniform(0.9, 0.1).cdf).pvalue > 0.01


@pytest.mark.slow
def test_a_heavy_tail_reaches_beyond_one_block(monkeypatch):
    monkeypatch.setattr(stress, "_VALUES_AT_ONCE", 1)
    margins, given = [lambda p: (1 - p) ** (-1 / 1.5), [0.0]], {"total": (0.998, 1)}
    found = gridcop.simulate(INDEPENDENT, margins, 10_000, given=given, rng=3)[:, 0]
    chances = found**-1.5 / 0.002
    assert stats.kstest(chances, "uniform").statistic < 0.03
    assert 5 <= np.sum(chances < 0.0015) <= 30


def test_weights_make_the_total():
    def draw(count, rng):
        return rng.normal(size=(3, count))

    found = draw_within_total(
        draw, np.array([2, -1, 0.0]), (0.9, 1), 20_000, np.random.default_rng(4)
    )
    mean = stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1
    assert found.mean(axis=1) == pytest.approx(np.array([2, -1, 0]) / 5**0.5 * mean, abs=0.03)


def test_a_band_that_cuts_through_tied_totals_takes_its_share_of_them():
    margins = [[0] * 19 + [1], [0.0]]
    found = gridcop.simulate(gridcop.Gumbel(2), margins, 10_000, given={"total": (0.8, 1)}, rng=5)
    assert found[:, 0].mean() == pytest.approx(0.25, abs=0.015)


@pytest.mark.slow
def test_with_a_stressed_risk_both_keep_their_unstressed_levels():
    found = simulated(5000, {"total": (0.95, 1), "c": (0, 0.8)})
    plain = np.random.default_rng(6).multivariate_normal(np.zeros(3), COVARIANCE, 1_000_000)
    meets = (plain.sum(axis=1) > SPREAD * stats.norm.ppf(0.95)) & (plain[:, 2] < 3 * 0.8416)
    assert found.mean(axis=0) == pytest.approx(plain[meets].mean(axis=0), abs=0.06)


def test_stresses_that_exclude_each_other_are_refused():
    given = {"total": (0.99, 1), 0: (0, 0.01)}
    with pytest.raises(OutOfRangeError, match="was met in 0 of"):
        gridcop.simulate(gridcop.CheckMin([[1]]), [stats.norm()] * 2, 1000, given=given, rng=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wide", "narrow"), [((0.95, 1), (0.999, 1)), ((0.47, 0.53), (0.496, 0.504))]
)
def test_memory_does_not_grow_as_the_band_narrows(wide, narrow):
    def peak(levels):
        rng = np.random.default_rng(0)
        tracemalloc.start()
        draw_within_total(
            lambda count, rng: rng.random((8, count)), np.ones(8), levels, 20_000, rng
        )
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(narrow) < 1.5 * peak(wide)


@pytest.mark.parametrize(
    ("levels", "n", "advice"),
    [
        ((1 - 1e-7, 1), 1, "Widen"),
        ((0.5, 0.5001), 1, "Widen"),
        ((0.5, 0.5 + 1e-16), 1, "Widen"),
        ((0.9999, 1), 200_000, "under 100,000"),
    ],
)
def test_a_band_that_is_too_narrow_is_refused_before_any_draw(levels, n, advice):
    with pytest.raises(OutOfRangeError, match=advice):
        draw_within_total(None, np.ones(2), levels, n, np.random.default_rng(0))


def test_the_word_may_have_any_case_and_a_seed_repeats():
    first, second = (simulated(50, {word: (0.9, 1)}) for word in ("total", "TOTAL"))
    assert np.array_equal(first, second)
    assert np.array_equal(simulated(50, {"total": (0, 1)}), simulated(50, None))
    assert simulated(0, {"total": (0.9, 1)}).shape == (0, 3)


def test_a_risk_that_is_labelled_total_keeps_its_meaning():
    margins = {"total": stats.uniform(), "other": stats.norm(0, 100)}
    found = gridcop.simulate(gridcop.Gumbel(1), margins, 100, given={"total": (0.9, 1)}, rng=0)
    assert found[:, 0].min() > 0.9


@pytest.mark.parametrize(
    ("given", "error", "cause"),
    [
        ({"total": (99.5, 100)}, OutOfRangeError, "for the total.*percentages"),
        ({"total": 0.995}, OptionError, "two quantile levels"),
        ({"total": (0.9, 1), "Total": (0.8, 1)}, OptionError, "twice"),
    ],
)
def test_bad_levels_of_the_total_are_explained(given, error, cause):
    with pytest.raises(error, match=cause):
        simulated(10, given)
