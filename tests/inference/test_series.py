"""Tests and intervals on time series. All data but the stock prices and claims is simulated."""

import re
from functools import partial

import numpy as np
import pytest
from scipy.signal import lfilter

import gridcop
from gridcop.errors import OptionError, OutOfRangeError

pytestmark = pytest.mark.filterwarnings("error::gridcop.errors.DoubtfulResultWarning")
FUNCTIONS = pytest.mark.parametrize(
    "function", [gridcop.independence_test, gridcop.confidence_interval]
)


def series(rng, coefficient, correlation=0.0, n=1000):
    shocks = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], n + 200).T
    return lfilter([1], [1, -coefficient], shocks)[:, 200:]


def drivers(x, y, **options):
    return gridcop.select_drivers(
        {"noise": np.random.default_rng(0).random(len(x)), "x": x}, y, **options
    )


def conditional(x, y, **options):
    return gridcop.conditional_xi(x, y, given=np.random.default_rng(0).random(len(x)), **options)


TEST = partial(gridcop.independence_test, permutations=19, rng=0)
EVERY = pytest.mark.parametrize(
    "function", [TEST, partial(gridcop.confidence_interval, rng=0), drivers, conditional]
)


def stops(*pair, **options):
    try:
        TEST(*pair, **options)
    except OptionError:
        return True
    return False


@EVERY
def test_series_stop_until_a_block_is_given_that_is_long_enough(function, rng):
    x, y = series(rng, 0.9)
    for block in (None, 3):
        with pytest.raises(OptionError, match=r'block="auto", .* least \d+ .* block=1') as stop:
            function(x, y, block=block)
    function(x, y, block=int(re.search(r"least (\d+)", str(stop.value))[1]))
    function(x, y, block="auto")


@EVERY
def test_a_block_of_1_gives_the_result_of_the_same_rows_in_any_order(function, rng):
    pair = series(rng, 0.9, 0.9)
    if function in (drivers, conditional):  # whose third column stays in place
        pair = series(rng, 0, 0.9)
        assert function(*pair, block=1) == function(*pair)
    else:
        assert function(*pair, block=1) == function(*rng.permutation(pair, axis=1))


@EVERY
def test_no_block_cures_a_slow_wander_but_differences_do(function, rng):
    walks = series(rng, 1) + 0.2 * np.arange(1000)
    for block in (None, "auto", 250):
        with pytest.raises(OptionError, match="differences or returns.* block=1"):
            function(*walks, block=block)
    function(*np.diff(walks))
    function(walks[0], rng.normal(size=1000))


@pytest.mark.parametrize(
    "change",
    [
        lambda pair, rng: pair * (-1) ** np.arange(pair.shape[1]),
        lambda pair, rng: pair > 0.5,
        lambda pair, rng: pair + 3 * rng.normal(size=pair.shape),
        lambda pair, rng: pair + np.arange(pair.shape[1]) / 20,
        lambda pair, rng: lfilter([1], [1, -0.85], np.maximum(rng.normal(size=pair.shape) - 1, 0)),
        lambda pair, rng: np.sin(np.arange(pair.shape[1]) / 2) + rng.normal(size=pair.shape),
    ],
    ids=["alternating", "flags", "noisy", "trending", "jumps", "seasonal"],
)
@pytest.mark.parametrize("n", [600, 40_000])
def test_other_kinds_of_series_stop(change, n, rng):
    assert stops(*change(series(rng, 0.95, n=n), rng), measure="rho")


def test_blocks_do_not_pass_a_season_off_as_dependence(rng):
    season = np.sin(np.arange(1000) * np.pi / 6)
    with pytest.raises(OptionError, match="take out the season"):
        TEST(*season + rng.normal(size=(2, 1000)), block="auto")


def test_volatility_that_clusters_stops_all_but_the_test_of_a_sign(rng):
    pair = np.exp(series(rng, 0.98, n=2000) / 5) * rng.normal(size=(2, 2000))
    assert stops(*pair)
    assert not stops(*pair, measure="rho")
    assert not stops(*pair, block="auto")
    with pytest.raises(OptionError, match="volatility"):
        gridcop.confidence_interval(*pair, measure="rho")


@pytest.mark.parametrize(
    "keys",
    [
        lambda x, y, z, group: [x],
        lambda x, y, z, group: [-y],
        lambda x, y, z, group: [x + y],
        lambda x, y, z, group: [-(x + y + z)],
        lambda x, y, z, group: [z],
        lambda x, y, z, group: [group],
        lambda x, y, z, group: [x, group],
        lambda x, y, z, group: [z, group],
        lambda x, y, z, group: [x, np.arange(len(x)) // 15],
    ],
    ids=["x", "-y", "sum", "-total", "z", "group", "group, x", "group, z", "small groups, x"],
)
@pytest.mark.parametrize("n", [600, 40_000])
def test_sorted_rows_give_the_result_of_unsorted_ones(keys, n, rng):
    group = rng.integers(4, size=n)
    x, y, z = (rng.normal(size=(3, n)) + rng.normal(size=n) + group % 3).round(2)
    order = np.lexsort(keys(x, y, z, group))
    assert TEST(x[order], y[order]) == TEST(x, y)


def test_few_rows_sorted_by_their_sum_never_stop(rng):
    pairs = [series(rng, 0, 0.98, 40).round(1) for _ in range(60)]
    assert not any(stops(*pair[:, pair.sum(axis=0).argsort()]) for pair in pairs)


@pytest.mark.parametrize("n", [10, 30, 200])
@pytest.mark.slow
def test_independent_rows_hardly_ever_stop(n, rng):
    ties = (np.asarray, np.round, lambda pair: pair > 0, lambda pair: np.maximum(pair, 0.8))
    pairs = [tie(series(rng, 0, 0.6, n)) for tie in ties * 50]
    assert sum(stops(*pair) for pair in pairs if pair.std(axis=1).min() > 1e-9) <= 3


def test_real_prices_stop_but_not_their_returns_or_sorted_claims(dataset):
    prices, claims = dataset("smi.csv"), dataset("loss.csv")
    pair = np.array([prices["NOVN"], prices["RIGN"]])
    assert stops(*pair, measure="rho")
    assert gridcop.rho(*pair) < -0.5
    assert gridcop.independence_test(*np.diff(np.log(pair)), measure="rho").statistic > 0.2
    assert gridcop.independence_test(claims["loss"], claims["alae"], measure="rho").pvalue < 1e-9
    candidates = {name: claims[name] for name in ("loss", "limit", "censored")}
    assert "loss" in gridcop.select_drivers(candidates, claims["alae"])


def test_blocks_keep_unrelated_series_from_being_drivers(rng):
    samples = [series(rng, 0.9) for _ in range(20)]
    assert sum(bool(gridcop.select_drivers({0: x}, y, block=1)) for x, y in samples) >= 10
    assert sum(bool(gridcop.select_drivers({0: x}, y, block="auto")) for x, y in samples) <= 3
    (x, noise), (other, _) = samples[:2]
    assert [
        *gridcop.select_drivers([*zip(other, x, strict=True)], 2 * x + noise, block="auto")
    ] == [1]


@pytest.mark.slow
def test_blocks_take_what_time_alone_explains_off_conditional_xi(rng):
    found = []
    for _ in range(15):
        (x, y), (given, _) = series(rng, 0.95), series(rng, 0.95)
        found.append([gridcop.conditional_xi(x, y, given=given, block=b) for b in (1, "auto")])
    plain, blocked = np.mean(found, axis=0)
    assert abs(blocked) < 0.025 < 0.05 < plain


@pytest.mark.parametrize("grades", [4, 6])
@pytest.mark.usefixtures("few_splits")
@pytest.mark.slow
def test_beta_is_covered_where_the_median_lies_between_ties(grades, rng):
    copula = gridcop.Gaussian(0.9)  # a cut at the median leaves its beta as it is
    samples = (np.floor(grades * copula.sample(400, rng).T) for _ in range(100))
    ends = [gridcop.confidence_interval(*s, measure="blomqvist", rng=rng) for s in samples]
    assert np.mean([low <= copula.blomqvist() <= high for low, high in ends]) >= 0.92


@pytest.mark.parametrize("measure", ["xi", "rho"])
@pytest.mark.parametrize("coefficient", [0.5, 0.9])
@pytest.mark.slow
def test_blocks_keep_the_size_of_a_test(coefficient, measure, rng):
    options = {"measure": measure, "block": "auto", "permutations": 19, "rng": rng}
    pvalues = [
        gridcop.independence_test(*series(rng, coefficient), **options).pvalue for _ in range(400)
    ]
    assert 0.02 < np.mean(np.array(pvalues) <= 0.05) <= 0.085
    assert gridcop.independence_test(*series(rng, coefficient, 0.7), **options).pvalue == 0.05


@pytest.mark.parametrize(("measure", "correlation"), [("xi", 0.0), ("tau", 0.6)])
@pytest.mark.usefixtures("few_splits")
@pytest.mark.slow
def test_blocks_keep_the_coverage_of_an_interval(measure, correlation, rng):
    truth = getattr(gridcop.Gaussian(correlation), measure)()
    samples = (series(rng, 0.9, correlation) for _ in range(80))
    ends = [
        gridcop.confidence_interval(*s, measure=measure, block="auto", rng=rng) for s in samples
    ]
    assert np.mean([low <= truth <= high for low, high in ends]) >= 0.85


@FUNCTIONS
def test_a_bad_block_is_refused_and_a_seed_repeats(function, rng, threads):
    x, y = series(rng, 0, 0.1, 200)
    for block, error in (
        ("long", OptionError),
        (2.5, OptionError),
        (0, OutOfRangeError),
        (51, OutOfRangeError),
    ):
        with pytest.raises(error, match="^block"):
            function(x, y, block=block)
    expected = function(x, y, block=10, rng=1)
    threads(1)
    assert function(x, y, block=10.0, rng=1) == expected != function(x, y, rng=1)
