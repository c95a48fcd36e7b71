"""Tests of independence."""

import itertools

import numpy as np
import pytest
from scipy import stats

import definitions
import gridcop
from gridcop import errors

METHODS = (*definitions.METHODS, "adaptive")
OTHER_MEASURES = ("rho", "tau", "lambda_lower", "lambda_upper")
OPTIONS = [{"method": m} for m in METHODS] + [{"measure": m} for m in OTHER_MEASURES]
each_test = pytest.mark.parametrize("options", OPTIONS, ids=[*METHODS, *OTHER_MEASURES])


def pvalue(x, y, **options):
    return gridcop.independence_test(x, y, **options).pvalue


@each_test
def test_the_statistic_is_the_measure_itself(options, rng):
    x, y = rng.normal(size=(2, 80)).round(1)
    expected = gridcop.pairwise(np.column_stack([x, y]), **options)[0, 1]
    assert gridcop.independence_test(x, y, permutations=5, **options).statistic == expected


@pytest.mark.parametrize("digits", [12, 0])
@pytest.mark.parametrize("slope", [0, 0.2, -0.5])
def test_the_limit_laws_of_rho_and_tau_are_those_of_scipy(digits, slope, rng):
    x, noise = 2 * rng.normal(size=(2, 300))
    x, y = x.round(digits), (slope * x + noise).round(digits)
    expected = stats.spearmanr(x, y).pvalue, stats.kendalltau(x, y, method="asymptotic").pvalue
    found = pvalue(x, y, measure="rho"), pvalue(x, y, measure="tau")
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_limit_law_of_chatterjees_coefficient_is_normal_with_variance_two_fifths(rng):
    x, noise = rng.normal(size=(2, 5000))
    for y in (noise, noise + 0.15 * x):
        expected = stats.norm.sf(definitions.chatterjee(x, y) * np.sqrt(5000 / 0.4))
        assert pvalue(x, y, method="chatterjee") == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", [*definitions.METHODS, "rho", "tau"])
@pytest.mark.parametrize(
    ("x", "y"), [([1, 2, 4, 8, 9], [2, 1, 3, 5, 4]), ([1, 1, 2, 4, 4], [3, 2, 2, 1, 0])]
)
def test_permutations_approach_the_exact_enumeration(name, x, y):
    def statistic(y):
        if name in ("rho", "tau"):
            return abs(getattr(definitions, name)(x, y))
        return definitions.xi(x, y, name)

    x, y = np.array(x), np.array(y)
    values = np.array([statistic(np.array(order)) for order in itertools.permutations(y)])
    exact = np.mean(values >= statistic(y) - 1e-9)
    options = {"measure" if name in ("rho", "tau") else "method": name}
    found = pvalue(x, y, permutations=4000, rng=1, **options)
    assert found == pytest.approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / 4000) + 1 / 4000)


@each_test
def test_a_pvalue_is_never_0(options):
    has_limit_law = {"chatterjee", "rho", "tau"} & {*options.values()}
    x = np.arange(5000 if has_limit_law else 200)  # so many that the law's tail underflows
    assert pvalue(x, x, permutations=39, rng=0, **options) == 1 / 40
    assert 0 < pvalue(x, x, rng=0, **options) <= 1 / 1000


@each_test
def test_a_seeded_pvalue_ignores_row_order_and_threads(options, rng, threads):
    x, y = rng.normal(size=(2, 3000)).round(2)
    rows = rng.permutation(3000)
    threads(1)
    expected = pvalue(x, y, permutations=60, rng=5, **options)
    threads(3)
    assert pvalue(x[rows], y[rows], permutations=60, rng=5, **options) == expected


def test_the_seed_decides_the_draws(rng):
    x, y = rng.normal(size=(2, 50))
    assert len({pvalue(x, y, rng=seed) for seed in range(4)}) > 1
    assert pvalue(x, y, rng=3) == pvalue(x, y, rng=np.random.default_rng(3))


@pytest.mark.parametrize("measure", ["rho", "tau"])
def test_one_coincidence_of_rare_events_gets_fishers_pvalue(measure):
    x, y = np.zeros((2, 400))
    x[:4], y[3:7] = 1, 1
    exact = stats.hypergeom.sf(0, 400, 4, 4)  # 0.04, where the normal law gives 1e-6
    assert pvalue(x, y, measure=measure, rng=0) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(
    "options",
    [{}, {"method": "chatterjee"}, {"measure": "rho"}, {"measure": "tau"}],
    ids=["auto", "chatterjee", "rho", "tau"],
)
@pytest.mark.slow
def test_about_one_independent_sample_in_twenty_is_rejected(options, tied, rng):
    if not options or (tied and "method" in options):
        options = {**options, "permutations": 19}
    samples = rng.normal(size=(1500, 2, 200))
    samples = np.maximum(samples, 0) if tied else samples
    rate = np.mean([pvalue(x, y, block=1, rng=rng, **options) <= 0.05 for x, y in samples])
    assert 0.033 <= rate <= 0.067  # three standard errors


def test_xi_finds_a_parabola_that_rho_misses(rng):
    x = np.linspace(-1, 1, 200)
    y = x**2 + 0.2 * rng.normal(size=200)
    assert pvalue(x, y, rng=0) == 0.001
    assert pvalue(x, y, measure="rho") > 0.05


@each_test
def test_two_pairs_prove_nothing(options):
    assert pvalue([1, 2], [1, 2], permutations=200, rng=0, **options) > 0.35


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"measure": "pearson"}, errors.OptionError, '"xi", "rho", "tau"'),
        ({"method": "best"}, errors.OptionError, '"adaptive"'),
        ({"permutations": 0}, errors.OutOfRangeError, "at least 1"),
        ({"permutations": 9.5}, errors.OptionError, "whole number"),
        ({"permutations": 10**9}, errors.OutOfRangeError, "past the limit"),
        ({"rng": "seed"}, errors.OptionError, "rng must be"),
    ],
)
def test_bad_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        gridcop.independence_test([1, 2, 3], [1, 3, 2], **options)
