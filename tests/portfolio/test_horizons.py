"""Capital over several rows, less its mean, and shared out by the VaR. The data is simulated."""

import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gridcop
from gridcop.errors import DoubtfulResultWarning, OptionError, OutOfRangeError
from gridcop.limits import MAX_DATED_ROWS, MAX_HORIZON

pytestmark = pytest.mark.usefixtures("shared_copulas")

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real data sets are not here")
COVARIANCE = np.array([[1, 0.8, -0.6], [0.8, 4, 0.5], [-0.6, 0.5, 2.25]])


def with_margin(law):
    return gridcop.fit_model(law.rvs(100, random_state=0), margins={0: law}, values="losses")


def normal_model(mean=0.0):
    sizes = np.sqrt(COVARIANCE.diagonal())
    copula = gridcop.joint_copula("gaussian", 3, correlation=COVARIANCE / np.outer(sizes, sizes))
    margins = {j: stats.norm(mean, size) for j, size in enumerate(sizes)}
    rows = np.random.default_rng(0).normal(size=(50, 3))
    return gridcop.fit_model(rows, family=copula, margins=margins, values="losses")


def compound(chances, step, generating, mean, level=0.995):
    """The VaR and ES of a sum on a lattice, by the Fourier transform."""
    tilt = np.exp(-20 * np.arange(len(chances)) / len(chances))  # against wrapping round
    law = np.fft.irfft(generating(np.fft.rfft(chances * tilt))) / tilt
    k = np.argmax(law.cumsum() >= level)
    short = (step * (k - np.arange(k)) * law[:k]).sum()
    return step * k, step * k + (mean - step * k + short) / (1 - level)


def lattice(law, step, size=2**17):
    return np.diff(law.cdf(step * (np.arange(size + 1) - 0.5)))


def dated(dates, seed=0):
    rng = np.random.default_rng(seed)
    columns = {name: rng.lognormal(size=len(dates)) for name in ("fire", "flood")}
    return pd.DataFrame({"date": dates, **columns})


def rows_a_year(frame, **options):
    model = gridcop.fit_model(frame, family="historical", **options)
    sums = model.scenarios(40_000, horizon="year", rng=0).sum(axis=1)
    return sums.mean() / model.table.losses.sum(axis=1).mean()


@pytest.mark.parametrize("rows", [2, 12, 200, 5000])
def test_a_sum_of_gamma_rows_has_the_gamma_figures(rows):
    found, exact = with_margin(stats.expon()).capital(horizon=rows), stats.gamma(rows)
    es = rows * stats.gamma(rows + 1).sf(exact.ppf(0.995)) / 0.005
    assert found.mean == pytest.approx(rows, rel=1e-3)
    assert [found.var - rows, found.es - rows] == pytest.approx(
        [exact.ppf(0.995) - rows, es - rows], rel=0.02
    )


@pytest.mark.parametrize("law", [stats.genpareto(0.3), stats.genpareto(0.7), stats.lognorm(2)])
@pytest.mark.parametrize("count", [200, stats.poisson(3), stats.nbinom(20, 0.1)])
def test_sums_of_heavy_tails_match_the_exact_compound_law(law, count):
    found = with_margin(law).capital(horizon=count)
    generating = {
        "poisson": lambda z: np.exp(3 * (z - 1)),
        "nbinom": lambda z: (0.1 / (1 - 0.9 * z)) ** 20,
        None: lambda z: z**200,
    }[getattr(getattr(count, "dist", None), "name", None)]
    step, rows = found.var / 30_000, count if count == 200 else count.mean()
    exact = compound(lattice(law, step), step, generating, rows * law.mean())
    assert [found.var, found.es] == pytest.approx(exact, rel=0.02)


def test_sums_keep_the_covariance_of_the_rows():
    sums = normal_model(1).scenarios(100_000, horizon=52, rng=0)
    assert sums.mean(axis=0) == pytest.approx([52] * 3, rel=1e-3)
    assert np.cov(sums.T) / 52 == pytest.approx(COVARIANCE, abs=0.08)


@pytest.mark.slow
def test_single_scenarios_of_a_horizon_have_its_law():
    model, rng = with_margin(stats.expon()), np.random.default_rng(0)
    draws = [model.scenarios(1, horizon=stats.poisson(30), rng=rng)[0, 0] for _ in range(150)]
    exact = np.random.default_rng(1).gamma(np.random.default_rng(2).poisson(30, 50_000))
    assert stats.ks_2samp(draws, exact).pvalue > 0.01


def test_no_scenarios_and_no_losses_are_no_fault():
    assert normal_model().scenarios(0, horizon=5).shape == (0, 3)
    found = gridcop.fit_model(gridcop.LossTable(np.zeros((50, 1)))).capital(horizon=5)
    assert (found.es, *found.es_interval) == (0, 0, 0)


def test_a_hedge_stays_one_over_a_horizon():
    gross = np.random.default_rng(0).pareto(3, 1000)
    hedged = gridcop.fit_model({"gross": gross, "ceded": -0.8 * gross}, weights=1)
    net = gridcop.fit_model(0.2 * gross)
    assert hedged.capital(horizon=52).es == pytest.approx(net.capital(horizon=52).es, rel=0.1)


def test_the_figures_are_those_of_the_scenarios_with_the_same_seed():
    model = gridcop.fit_model(dated(pd.date_range("2020", periods=200, freq="W")), weights=[1, 2])
    found, sums = model.capital(horizon="year"), model.scenarios(100_000, horizon=52, rng=1)
    assert found.es == gridcop.capital(sums, weights=[1, 2]).es
    assert "for one year (52 weeks)" in repr(found)
    assert pickle.loads(pickle.dumps(model)).capital(horizon="year").es == found.es


def test_memory_does_not_grow_with_the_horizon():
    model, peaks = normal_model(), []
    for rows in (20, 20_000):
        tracemalloc.start()
        model.scenarios(50_000, horizon=rows, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.slow
@pytest.mark.parametrize("law", [stats.gamma(2), stats.lognorm(1.2)])
def test_intervals_of_a_sum_of_52_rows_cover_the_truth(law):
    step, mean = 0.02, 52 * law.mean()
    gross = np.array(compound(lattice(law, step), step, lambda z: z**52, mean))
    models = [
        gridcop.fit_model(gridcop.LossTable(law.rvs((500, 1), random_state=seed)))
        for seed in range(40)
    ]
    for less_mean, exact in ((False, gross), (True, gross - mean)):
        hits, widths = [], []
        for model in models:
            found = model.capital(horizon=52, less_mean=less_mean, scenarios=20_000)
            low, high = np.transpose([found.var_interval, found.es_interval])
            hits.append((low < exact) & (exact < high))
            widths.append(high[0] / low[0])
        assert np.mean(hits, axis=0).min() >= 0.8
        assert np.median(widths) < 4


@pytest.mark.parametrize(
    ("frequency", "rows"), [("D", 365), ("B", 261), ("3D", 122), ("W", 52), ("MS", 12), ("QS", 4)]
)
def test_a_year_of_evenly_spaced_rows_is_a_fixed_count(frequency, rows):
    frame = dated(pd.date_range("1990", periods=131, freq=frequency))
    assert rows_a_year(frame) == pytest.approx(rows, abs=0.6)
    assert rows_a_year(frame.drop(index=range(40, 60))[::-1]) == pytest.approx(rows, rel=0.005)


def test_a_year_is_found_from_years_with_months_and_from_summed_periods():
    frame = dated(pd.date_range("2015", periods=67, freq="MS"))
    split = frame.assign(year=frame.date.dt.year, month=frame.date.dt.month).drop(columns="date")
    assert rows_a_year(split) == pytest.approx(12, abs=0.05)
    assert rows_a_year(frame, period="quarter") == pytest.approx(4, abs=0.05)
    events = frame.drop(columns="date").assign(Year=np.arange(67) // 3 + 1)
    assert rows_a_year(events, period="Year") == pytest.approx(1, abs=0.01)


def test_a_year_of_events_has_the_mean_and_the_spread_of_the_yearly_counts():
    counts, rng = [150, 260, 190, 240, 140, 220], np.random.default_rng(0)
    days = [pd.Timestamp(f"{2010 + k}") + pd.Timedelta(days=day) for k, n in enumerate(counts)
            for day in [0, *rng.integers(365, size=n - 2), 364]]  # fmt: skip
    frame = pd.DataFrame({"date": days, "loss": 1 + rng.random(len(days)) / 1e6})
    model = gridcop.fit_model(frame, columns="loss", family="historical")
    drawn = model.scenarios(50_000, horizon="year", rng=0)["loss"]
    assert [drawn.mean(), drawn.var()] == pytest.approx([200, np.var(counts, ddof=1)], rel=0.02)


def test_events_of_a_year_that_has_just_begun_do_not_count_as_a_whole_year():
    seconds = np.sort(np.random.default_rng(0).uniform(0, 2.25 * 365.25 * 86_400, 900))
    frame = dated((pd.Timestamp("2020") + pd.to_timedelta(seconds, "s")).normalize())
    assert rows_a_year(frame) == pytest.approx(400, rel=0.01)


@pytest.mark.parametrize("fault", ["1970-01-01", "2200-12-31", None])
def test_a_wrong_date_or_a_missing_year_does_not_count_as_years_without_events(fault):
    days = np.sort(np.random.default_rng(0).integers(3650, size=1000))
    frame = dated(pd.Timestamp("2010") + pd.to_timedelta(days, "D"))
    if fault:
        frame.loc[500, "date"] = pd.Timestamp(fault)
    with pytest.raises(OptionError, match=f"no event between .*{fault or 2016}"):
        rows_a_year(frame if fault else frame[frame.date.dt.year != 2015])


def test_rare_events_may_leave_years_empty():
    days = np.sort(np.random.default_rng(0).integers(100 * 365, size=50))
    frame = dated(pd.Timestamp("1920") + pd.to_timedelta(days, "D"))
    assert rows_a_year(frame) == pytest.approx(0.5, rel=0.06)


def test_the_period_is_known_whatever_the_order_and_the_columns_named():
    frame = dated(pd.date_range("2020", periods=200, freq="W")).sample(frac=1, random_state=0)
    assert gridcop.loss_table(frame, columns=["fire"]).period == "week"


@pytest.mark.slow
def test_the_seed_hardly_moves_which_heavy_tails_strike_together():
    margins = dict.fromkeys(range(2), lambda p: 2 / np.sqrt(1 - p) - 2)  # Pareto, of shape 0.5
    rows = np.random.default_rng(0).pareto(2, (50, 2))
    model = gridcop.fit_model(
        rows, family=gridcop.joint_copula("gumbel", 2, theta=1.5), margins=margins
    )
    found = [model.capital(horizon=200, less_mean=True, rng=seed).es for seed in range(8)]
    assert np.std(found) < 0.02 * np.mean(found)


def test_the_interval_of_a_very_heavy_es_lies_above_that_of_its_var():
    model = gridcop.fit_model(stats.genpareto(0.9).rvs(2000, random_state=1))
    found = model.capital(horizon=100, less_mean=True)
    assert 0 < found.var_interval[0] < found.es_interval[0] < found.es < np.inf


@needs_data
def test_real_years_match_plain_resampling():
    french, danish = (
        gridcop.fit_model(DATA / name, family="historical") for name in ("french.csv", "danish.csv")
    )
    assert french.capital(horizon="year").var == pytest.approx(306e6, rel=0.02)
    assert danish.capital(horizon=stats.poisson(197)).var == pytest.approx(1127, rel=0.02)
    assert danish.capital(horizon="year").var == pytest.approx(1199, rel=0.02)


@pytest.mark.parametrize(
    ("horizon", "error", "words"),
    [
        ("year", OptionError, "has no dates"),
        ("month", OptionError, "number of rows"),
        (stats.poisson, OptionError, "such as scipy.stats.poisson"),
        (0, OutOfRangeError, "at least 1"),
        (2.5, OptionError, "whole number"),
        (True, OptionError, "whole number"),
        (MAX_HORIZON + 1, OutOfRangeError, "past the limit"),
        (stats.poisson(2 * MAX_HORIZON), OutOfRangeError, "past the limit"),
        (stats.norm(50, 5), OptionError, "law of whole numbers"),
    ],
)
def test_a_bad_horizon_is_refused(horizon, error, words):
    with pytest.raises(error, match=words):
        normal_model().capital(horizon=horizon)


def test_dates_that_cannot_tell_a_year_are_refused():
    few = dated(pd.Timestamp("2020") + pd.to_timedelta(np.arange(60) ** 2 // 40, "D"))
    with pytest.raises(OptionError, match="span only 87 days"):
        rows_a_year(few)
    with pytest.raises(OptionError, match="over 100,000"):
        rows_a_year(dated(pd.date_range("2020", periods=MAX_DATED_ROWS + 1, freq="h")))


def test_shares_of_the_var_match_the_closed_form_for_normal_risks():
    found = normal_model(3).capital(0.99, scenarios=1_000_000)
    exact = 3 + stats.norm.ppf(0.99) * COVARIANCE.sum(axis=1) / np.sqrt(COVARIANCE.sum())
    assert found.var_contributions == pytest.approx(exact, rel=0.01)
    assert found.var_contributions.sum() == pytest.approx(found.var, rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_shares_of_the_var_sum_to_it_in_any_row_order(seed):
    rng = np.random.default_rng(seed)
    rows = np.round(rng.pareto(2, (rng.integers(1, 3000), 3)), rng.integers(3))
    first, second = (gridcop.capital(gridcop.LossTable(x), 0.95) for x in (rows, rows[::-1]))
    assert first.var_contributions.sum() == pytest.approx(first.var, rel=1e-12)
    assert first.var_contributions.min() >= 0
    assert first.var_contributions.tolist() == second.var_contributions.tolist()


def test_rows_that_tie_at_the_var_share_it_out_alone():
    rows = np.repeat([[0.0, 0], [4, 1], [1, 4], [0, 100]], [900, 60, 20, 20], axis=0)
    assert gridcop.capital(gridcop.LossTable(rows), 0.95).var_contributions.tolist() == [3.25, 1.75]


def test_less_mean_gives_the_figures_of_the_centred_table():
    rows = np.random.default_rng(0).lognormal(size=(5000, 3)) + np.array([0, 50, 5])
    found = gridcop.capital(rows, weights=[1, 2, -1], less_mean=True)
    centred = gridcop.capital(rows - rows.mean(axis=0), weights=[1, 2, -1])
    assert found.to_frame().to_numpy() == pytest.approx(centred.to_frame().to_numpy())
    assert found.diversification == pytest.approx(centred.diversification)
    assert found.mean == pytest.approx(rows.mean(axis=0) @ [1, 2, -1])
    assert "less the mean" in repr(found)


def test_less_mean_moves_the_intervals_and_under_a_stress_takes_the_usual_mean():
    model = gridcop.fit_model(np.random.default_rng(0).lognormal(size=(500, 2)))
    plain, less = model.capital(), model.capital(less_mean=True)
    assert np.add(less.es_interval, plain.mean) == pytest.approx(plain.es_interval)
    stressed = [model.capital(given={0: (0.9, 1)}, less_mean=flag).var for flag in (False, True)]
    assert stressed[0] - stressed[1] == pytest.approx(plain.mean, rel=0.01)


def test_an_infinite_mean_cannot_be_taken_off():
    model = with_margin(stats.genpareto(1.5))
    assert model.capital(horizon=10).es == np.inf
    fitted = gridcop.fit_model(stats.genpareto(1.5).rvs(3000, random_state=0))
    for found in (fitted.capital(), fitted.capital(horizon=10)):
        assert found.var_interval[0] < found.var < found.var_interval[1] < found.es_interval[1]
    with pytest.raises(OutOfRangeError, match="no finite mean"):
        model.capital(less_mean=True)


def test_the_frame_has_a_row_for_each_risk_and_one_for_the_total():
    found = gridcop.fit_model(dated(pd.date_range("2020", periods=200))).capital()
    frame = found.to_frame()
    assert frame.index.tolist() == ["fire", "flood", "Total"]
    assert frame.loc["Total"].tolist()[:2] == [found.var, found.es]
    assert frame["standalone_es"][:2].tolist() == found.standalone_es.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("family", ["auto", "historical"])
@pytest.mark.parametrize("horizon", [1, 4])
def test_a_reverse_stress_has_the_contributions_to_the_es_as_its_means(family, horizon):
    rows = np.random.default_rng(0).gamma(2, size=(2000, 3)).round()
    model, weights = gridcop.fit_model(rows, weights=[1, 2, -1], family=family), [1, 2, -1]
    worst = model.scenarios(20_000, horizon=horizon, given={"total": (0.95, 1)}, rng=0)
    shares = model.capital(0.95, horizon=horizon).contributions
    assert worst.mean(axis=0) * weights == pytest.approx(shares, rel=0.04)


def test_a_stress_of_the_rows_themselves_says_when_they_are_few():
    model = gridcop.fit_model(dated(pd.date_range("2020", periods=300)), family="historical")
    with pytest.warns(DoubtfulResultWarning, match="only 0 different totals"):
        model.capital(given={"fire": (0.9, 1)})
    with pytest.raises(OutOfRangeError, match="rarer than one row"):
        model.capital(given={"total": (0.999, 1)})


def test_over_a_horizon_a_stress_is_on_the_sum():
    model = normal_model()
    worst = model.scenarios(5000, horizon=9, given={0: (0.9, 1)}, rng=0)
    assert worst[:, 0].min() == pytest.approx(3 * stats.norm.ppf(0.9), rel=0.03)
    with pytest.raises(OptionError, match="one risk, or else the total"):
        model.capital(horizon=9, given={0: (0.9, 1), 1: (0.9, 1)})
