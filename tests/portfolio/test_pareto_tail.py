"""The Pareto tail is the likeliest one, and says when it cannot be trusted."""

import pickle
import re

import numpy as np
import pytest
from scipy import stats

import gridcop
from gridcop import ParetoTail
from gridcop.errors import DoubtfulResultWarning, OutOfRangeError, TooFewPairsError

pytestmark = pytest.mark.filterwarnings("error")

COPULA = gridcop.Checkerboard([[1]])


def ideal(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


def simulate(margin, n=1000, **options):
    return gridcop.simulate(COPULA, {"a": margin, "b": np.sqrt}, n, rng=0, **options)[:, 0]


def test_the_danish_fire_losses_give_the_reference_tail(dataset, reference):
    expected = reference("portfolio")["danish_total_pareto_tail"]
    tail = ParetoTail(dataset("danish.csv")["Total"], threshold=expected["threshold"])
    assert {name: getattr(tail, name) for name in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("shape", [-0.6, -0.2, 0, 0.3, 0.7])
@pytest.mark.parametrize("n", [100, 2000])
def test_the_fit_is_at_least_as_likely_as_scipys(shape, n, rng):
    data = stats.genpareto(shape, scale=3).rvs(n, random_state=rng)
    tail, theirs = ParetoTail(data, threshold=0), stats.genpareto.fit(data, floc=0)
    ours = (tail.shape, 0, tail.scale)
    assert stats.genpareto.nnlf(ours, data) <= stats.genpareto.nnlf(theirs, data) + 1e-9
    assert ours == pytest.approx(theirs, abs=1e-3)


def test_the_law_is_empirical_up_to_the_threshold_and_pareto_above(rng):
    data = rng.lognormal(size=700)
    tail, body = ParetoTail(data, threshold=3), np.sort(data[data <= 3])
    np.testing.assert_array_equal(tail.cdf(body), np.arange(1, len(body) + 1) / 700)
    np.testing.assert_array_equal(tail.ppf(tail.cdf(body)), body)
    amounts = np.array([[3.001, 5], [20, 100]])
    beyond = np.mean(data > 3) * stats.genpareto.sf(amounts, tail.shape, 3, tail.scale)
    np.testing.assert_allclose(1 - tail.cdf(amounts), beyond)
    np.testing.assert_allclose(tail.ppf(1 - beyond), amounts)
    assert (tail.ppf(0), tail.ppf(1)) == (data.min(), np.inf)
    assert (tail.cdf(-np.inf), tail.cdf(np.inf)) == (0, 1)
    assert simulate(tail, 200_000).max() > data.max()


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_fit_ignores_units_row_order_and_missing_values(unit, rng):
    data = rng.standard_t(4, 2000)
    tail, other = ParetoTail(data), ParetoTail(np.append(data[::-1] * unit, np.nan))
    found = (other.shape, other.scale / unit, other.threshold / unit)
    assert found == pytest.approx((tail.shape, tail.scale, tail.threshold), rel=1e-5)


@pytest.mark.parametrize("law", [stats.lognorm(1), stats.t(4), stats.weibull_min(0.7)])
@pytest.mark.parametrize(("n", "error"), [(100, 0.15), (2000, 0.03), (100_000, 0.005)])
def test_the_default_threshold_finds_the_far_quantiles(law, n, error):
    levels = [0.99, 0.995]
    assert ParetoTail(ideal(law, n)).ppf(levels) == pytest.approx(law.ppf(levels), rel=error)


@pytest.mark.parametrize("losses", [15, 400])
def test_zeros_and_gains_do_not_move_the_default_threshold(losses):
    positive = ideal(stats.lognorm(0.8), losses)
    tail = ParetoTail(np.r_[np.zeros(10_000), positive])
    assert tail.threshold >= 0
    assert tail.exceedances == max(losses // 5, 15)
    assert tail.ppf(0.5) == 0
    assert ParetoTail(np.r_[-np.arange(5000.0), 0, 0, positive]).shape == tail.shape


@pytest.mark.parametrize(
    ("data", "threshold"),
    [(np.arange(100), 95), (np.arange(10), None), (np.ones(99), None), ([0] * 99 + [1, 2], None)],
)
def test_too_few_exceedances_are_refused(data, threshold):
    with pytest.raises(TooFewPairsError, match="at least 10 values above"):
        ParetoTail(data, threshold=threshold)


@pytest.mark.parametrize("threshold", [np.nan, -np.inf, "high"])
def test_a_threshold_must_be_a_finite_number(threshold):
    with pytest.raises(ValueError, match="threshold must be"):
        ParetoTail(np.arange(100), threshold=threshold)


def test_a_threshold_that_looks_like_a_level_is_pointed_out():
    with pytest.warns(DoubtfulResultWarning, match="not a quantile level"):
        tail = ParetoTail(ideal(stats.expon(1, 50), 200), threshold=0.95)
    assert tail.ppf(0) == 0.95


def test_a_tail_that_does_not_thin_out_ends_at_the_largest_loss():
    data = ideal(stats.beta(1, 0.5), 500)
    with pytest.warns(DoubtfulResultWarning, match="taken as uniform"):
        tail = ParetoTail(data)
    assert (tail.shape, tail.ppf(1)) == pytest.approx((-1, data.max()))


def test_capped_losses_get_a_message_and_rounded_ones_do_not():
    data = ideal(stats.lognorm(1), 1000)
    for capped in (3, 20, 300):
        with pytest.raises(OutOfRangeError, match=f"{capped} values equal the largest"):
            ParetoTail(np.minimum(data, data[-capped]))
    ParetoTail(ideal(stats.beta(2, 3), 5000).round(1) * 10, threshold=3.5)


def test_a_tail_is_immutable_prints_and_pickles_by_its_public_name():
    data = ideal(stats.pareto(0.8), 400)
    with pytest.warns(DoubtfulResultWarning, match="expected shortfall does not exist"):
        tail = ParetoTail(data)
    data[:] = 0
    stored = pickle.dumps(tail)
    opened = pickle.loads(stored)
    assert b"gridcop." not in stored
    assert (opened, hash(opened), opened.ppf(0.3)) == (tail, hash(tail), tail.ppf(0.3))
    assert tail.ppf(0.3) > 1
    assert re.fullmatch(r"ParetoTail\(threshold=.*shape=1.2.*exceedances=80 of 400\)", repr(tail))
    with pytest.raises(AttributeError, match="immutable"):
        tail.shape = 0.5
    with pytest.warns(DoubtfulResultWarning, match="'a' has an upper tail.*does not exist"):
        simulate(opened)


@pytest.mark.parametrize(
    "law", [stats.pareto(0.9), stats.pareto(1), stats.cauchy(), stats.levy_l(), lambda p: -1 / p]
)
def test_any_margin_without_a_mean_is_pointed_out_unless_a_stress_cuts_off_its_tails(law):
    with pytest.warns(DoubtfulResultWarning, match="no finite mean"):
        simulate(law)
    simulate(law, given={"a": (0.1, 0.9)})


@pytest.mark.parametrize(
    "law",
    [
        *(stats.lognorm(2), stats.t(3), stats.poisson(0.01), stats.weibull_min(0.3)),
        lambda p: np.minimum(stats.pareto(0.5).ppf(p), 1e4),
        lambda p: np.where(p > 1 - 1e-7, 1e9, p),
        lambda p: np.where(p > 0.9999, np.nan, p),
    ],
)
def test_a_lighter_margin_gets_no_warning(law):
    assert np.isfinite(simulate(law)).all()


@pytest.mark.parametrize("fitted", [False, True])
@pytest.mark.parametrize("low", [0, 0.9])
def test_a_heavy_tail_has_its_shortfall_whatever_the_seed(fitted, low):
    law, shape, scale = stats.genpareto(0.7), 0.7, 1
    if fitted:
        law = ParetoTail(ideal(law, 1000), threshold=0)
        shape, scale = law.shape, law.scale
    exact = (law.ppf(1 - 0.005 * (1 - low)) + scale) / (1 - shape)
    for seed in range(5):
        drawn = gridcop.simulate(COPULA, [law, law], 100_000, given={0: (low, 1)}, rng=seed)
        assert np.sort(drawn[:, 0])[-500:].mean() == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("threshold", [None, 0, 1, 1.5])
def test_rounding_leaves_the_shape_as_it_is(threshold):
    tail = ParetoTail(ideal(stats.genpareto(0.3), 20_000).round(), threshold=threshold)
    assert tail.shape == pytest.approx(0.3, abs=0.03)
    assert tail.ppf(0.999) == pytest.approx(stats.genpareto(0.3).ppf(0.999), rel=0.03)


def test_censored_losses_give_scipys_fit_and_the_law_before_the_limits(rng):
    law = stats.genpareto(0.4)
    true, limits = law.rvs(20_000, random_state=rng), rng.choice([1, 5, 20, np.inf], 20_000)
    paid, flags = np.minimum(true, limits), true > limits
    tail, beyond = ParetoTail(paid, threshold=2, censored=flags), paid > 2
    seen = stats.CensoredData.right_censored(paid[beyond] - 2, flags[beyond])
    shape, _, scale = stats.genpareto.fit(seen, floc=0)
    assert (tail.shape, tail.scale) == pytest.approx((shape, scale), rel=1e-3)
    assert tail.ppf([0.5, 0.8, 0.99]) == pytest.approx(law.ppf([0.5, 0.8, 0.99]), rel=0.08)
    assert tail.cdf(tail.ppf(0.99)) == pytest.approx(0.99)
    assert pickle.loads(pickle.dumps(tail)) == tail


def test_the_censored_claims_have_the_reference_shape(dataset):
    claims = dataset("loss.csv")
    tail = ParetoTail(claims["loss"], censored=claims["censored"])
    assert (tail.threshold, tail.shape) == pytest.approx((98_844, 0.7026), abs=5e-5)


def test_a_cap_bounds_the_law_and_censors_the_fit():
    tail = ParetoTail(ideal(stats.genpareto(0.3), 5000).clip(max=10), cap=10)
    assert tail.shape == pytest.approx(0.3, abs=0.02)
    assert (tail.ppf(1), tail.cdf(10)) == (10, 1)
    assert tail.cdf(9.999) == pytest.approx(stats.genpareto(0.3).cdf(10), abs=1e-3)
    with pytest.raises(OutOfRangeError, match="reaches 10"):
        ParetoTail(ideal(stats.genpareto(0.3), 5000).clip(max=10), cap=9)
