"""Confidence intervals."""

import numpy as np
import pytest
from scipy import stats

import gridcop
from gridcop import confidence_interval, errors

each_measure = pytest.mark.parametrize("measure", ["xi", "rho", "tau"])


def coverage(pairs, truth, rng, **options):
    low, high = np.transpose([confidence_interval(x, y, rng=rng, **options) for x, y in pairs])
    return np.mean((low <= truth) & (truth <= high))


@each_measure
@pytest.mark.slow
def test_intervals_cover_as_often_as_their_level_says(measure, rng, request):
    """At 80 %, few samples show an interval to be too wide as well as too narrow."""
    if measure != "xi":
        request.getfixturevalue("few_splits")
    copulas = gridcop.Gaussian.from_xi(0.05), gridcop.Gumbel.from_xi(0.3), gridcop.Clayton(6.0)
    rates = []
    for copula in copulas:
        pairs = [copula.sample(500, rng).T for _ in range(50)]
        rates.append(coverage(pairs, getattr(copula, measure)(), rng, measure=measure, level=0.8))
    assert 0.71 <= np.mean(rates) <= 0.91
    assert min(rates) >= 0.62


@each_measure
@pytest.mark.usefixtures("few_splits")
@pytest.mark.slow
def test_intervals_cover_on_tied_data(measure, rng):
    def draw(n):
        x, noise = rng.normal(size=(2, n))
        return np.round(2 * x), np.maximum(np.round(x + noise), 0)

    options = {"method": "chatterjee"} if measure == "xi" else {}
    truth = getattr(gridcop, measure)(*draw(500_000), **options)
    assert coverage([draw(400) for _ in range(60)], truth, rng, measure=measure) >= 0.86


def test_the_width_for_tau_is_that_of_its_u_statistic(rng):
    x, noise = rng.normal(size=(2, 1500))
    y = x + noise
    influence = np.mean(np.sign(x[:, None] - x) * np.sign(y[:, None] - y), axis=1)
    expected = 2 * stats.norm.ppf(0.975) * 2 * influence.std() / np.sqrt(1500)
    widths = [np.ptp(confidence_interval(x, y, measure="tau", rng=seed)) for seed in range(8)]
    assert np.mean(widths) == pytest.approx(expected, rel=0.08)


@each_measure
def test_higher_levels_nest_around_lower_ones(measure, rng):
    x, noise = rng.normal(size=(2, 300))
    levels = 0.01, 0.5, 0.9, 0.99, 1 - 1e-12
    found = [confidence_interval(x, x + noise, measure=measure, level=p, rng=0) for p in levels]
    low, high = np.transpose(found)
    assert (np.diff([-1.001, *low[::-1], *high, 1.001]) > 0).all()


@each_measure
@pytest.mark.parametrize("n", [20, 500])
def test_perfect_dependence_gives_an_interval_that_holds_it(measure, n):
    x = np.arange(n)
    low, high = confidence_interval(x, x, measure=measure, rng=0)
    assert 1 - 10 / n < low < high == 1
    low, high = confidence_interval(x, -x, measure=measure, rng=0)
    assert low < high
    assert high == 1 if measure == "xi" else low == -1


@pytest.mark.parametrize(
    "function",
    [np.square, np.sign, np.round, lambda x: np.sin(10 * x)],
    ids=["parabola", "flag", "grades", "sine"],
)
@pytest.mark.parametrize("digits", [12, 1])
def test_the_interval_for_xi_holds_1_when_y_is_a_function_of_x(function, digits, rng):
    x = rng.uniform(-2, 2, 1000).round(digits)
    low, high = confidence_interval(x, function(x), rng=0)
    assert 0.8 < low < high == 1


def test_slight_noise_keeps_the_interval_for_xi_below_1(rng):
    x, noise = rng.normal(size=(2, 1000))
    assert confidence_interval(x, x + 0.02 * noise, rng=0).high < 0.99


def test_the_interval_for_xi_mostly_starts_at_0_under_independence(rng):
    found = [confidence_interval(x, y, rng=rng) for x, y in rng.normal(size=(30, 2, 200))]
    low, high = np.transpose(found)
    assert low.min() == 0 < high.min()
    assert np.mean(low == 0) >= 0.85


@each_measure
def test_a_seeded_interval_ignores_row_order_and_threads(measure, rng, threads):
    x, noise = rng.normal(size=(2, 3001))
    x, y, rows = x.round(1), (x + noise).round(1), rng.permutation(3001)
    threads(1)
    expected = confidence_interval(x, y, measure=measure, rng=2)
    threads(3)
    assert confidence_interval(x[rows], y[rows], measure=measure, rng=2) == expected
    assert confidence_interval(x, y, measure=measure, rng=3) != expected


@each_measure
def test_the_rarest_events_allowed_give_a_proper_interval(measure):
    x = np.arange(200)
    low, high = confidence_interval(x, x % 25 == 0, measure=measure, rng=0)
    assert -1 < low <= 0 < high < 1


@pytest.mark.parametrize(
    ("y", "options", "error", "message"),
    [
        (np.arange(19), {}, errors.TooFewPairsError, "at least 20 pairs, not 19"),
        (np.arange(99) < 7, {}, errors.TooFewPairsError, "8 values of y .* there are 7"),
        (np.arange(30), {"level": 95}, errors.OutOfRangeError, "between 0 and 1"),
        (np.arange(30), {"level": "95%"}, errors.OptionError, "must be a number"),
        (np.arange(30), {"measure": "lambda_lower"}, errors.OptionError, '"xi", "rho", "tau"'),
    ],
)
def test_what_cannot_give_an_interval_is_refused(y, options, error, message):
    with pytest.raises(error, match=message):
        confidence_interval(np.arange(len(y)), y, **options)


def test_the_interval_for_xi_holds_a_nearly_perfect_dependence(rng):
    copula = gridcop.Gaussian.from_xi(0.97)
    intervals = [
        gridcop.confidence_interval(*copula.sample(500, rng).T, rng=rng) for _ in range(30)
    ]
    assert sum(low <= 0.97 <= high < 0.99 for low, high in intervals) >= 27
