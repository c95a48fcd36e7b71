"""The volatility filter and the backtest, on simulated series and on the Dow."""

import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gridcop
from gridcop._model import backtest
from gridcop.errors import OptionError, OutOfRangeError

pytestmark = pytest.mark.usefixtures("shared_copulas")

DOW = Path(__file__).parents[3] / "shared" / "data" / "dow.csv"


def garch(n, d=2, seed=0):
    """Returns whose volatility clusters, on working days."""
    rng, variance, rows = np.random.default_rng(seed), 1.0, []
    for shock in rng.normal(size=(n, d)) * 0.6 + rng.normal(size=(n, 1)) * 0.8:
        rows.append(np.sqrt(variance) * shock)
        variance = 0.01 + 0.9 * variance + 0.09 * np.mean(rows[-1] ** 2)
    return pd.DataFrame(rows, pd.bdate_range("2005", periods=n), list("abcdef")[:d]) / 100


def test_the_filter_is_the_default_for_returns_and_prices_under_a_fitted_model():
    returns = garch(300)
    assert gridcop.fit_model(returns, values="returns").volatility == 0.94
    assert gridcop.fit_model(100 * (1 + returns).cumprod(), values="prices").volatility == 0.94
    table = gridcop.loss_table(returns, values="returns")
    assert gridcop.fit_model(table, columns=["a"]).volatility == 0.94
    assert gridcop.fit_model(table, volatility=None).volatility is None
    assert gridcop.fit_model(table, family="historical").volatility is None
    assert gridcop.fit_model(returns, values="losses").volatility is None


def test_filtered_rows_are_the_residuals_times_the_next_volatility():
    losses = garch(400).to_numpy()
    variance, residuals = (losses[:30] ** 2).mean(axis=0), []
    for row in losses:
        residuals.append(row / np.sqrt(variance))
        variance = 0.97 * variance + 0.03 * row**2
    scaled = np.array(residuals) * np.sqrt(variance)
    exact = gridcop.capital(scaled - scaled.mean(axis=0) + losses.mean(axis=0), 0.95)
    found = gridcop.fit_model(
        gridcop.LossTable(losses), family="historical", volatility=0.97
    ).capital(0.95)
    assert found.to_frame().to_numpy() == pytest.approx(exact.to_frame().to_numpy())


def test_the_dates_give_the_order_and_a_stored_model_keeps_the_filter():
    losses = garch(300)
    losses.iloc[5, 0] = np.nan
    first, second = (
        gridcop.fit_model(frame, values="losses", volatility=0.94)
        for frame in (losses, losses.sample(frac=1, random_state=0))
    )
    assert first.capital().es == second.capital().es
    assert repr(pickle.loads(pickle.dumps(second))) == repr(second)


@pytest.mark.slow
def test_the_filter_does_not_tear_a_hedge_apart():
    returns = garch(1500, 1, seed=1).join(garch(1500, 2, seed=2)["b"])
    noise = np.random.default_rng(0).normal(size=1500) * 1e-4
    returns["basket"] = -(returns.a + returns.b + noise)
    model = gridcop.fit_model(returns, values="returns", weights=1)
    assert model.capital(0.99).var == pytest.approx(2.33e-4, rel=0.3)
    result = model.backtest(window=500)
    assert result.var.median() == pytest.approx(2.33e-4, rel=0.2)


def test_rare_jumps_and_stale_prices_do_not_blow_up():
    returns = garch(1000)
    returns["rare"] = np.where(np.arange(1000) % 200 == 199, -0.02, 0)
    returns.iloc[300:600, 0] = 0
    found = gridcop.fit_model(returns, values="returns", weights=1).capital(0.999)
    assert found.standalone_var["rare"] == pytest.approx(0.02)
    assert found.standalone_var["a"] < 3 * returns.a.abs().max()


def test_a_flag_stays_a_flag_in_a_hedged_book():
    returns = garch(600, 1).assign(b=lambda x: 1e-5 * np.sin(np.arange(600)) - x.a)
    returns = returns.assign(rare=np.arange(600) % 50 == 0, often=np.arange(600) % 5 < 3) * 1.0
    model = gridcop.fit_model(returns, values="returns", weights=[100, 100, -0.1, 0.01])
    assert set(model.scenarios(5000, rng=0)[["rare", "often"]].to_numpy().ravel()) == {0, -1}


def test_a_gap_hides_no_storm_in_the_other_risks_and_a_long_one_stops():
    returns = garch(500)
    returns.iloc[-3:] *= 8
    before = gridcop.fit_model(returns[:-3], values="returns").capital(0.99)
    returns.iloc[-3:, 1] = np.nan
    found = gridcop.fit_model(returns, values="returns").capital(0.99)
    assert found.standalone_var["a"] > 2 * before.standalone_var["a"]
    assert f"that after {returns.index[-1].date()}" in repr(found)
    returns.iloc[-9:, 1] = np.nan
    with pytest.raises(OptionError, match="'b' has no value in the last 5 rows"):
        gridcop.fit_model(returns, values="returns")


@pytest.mark.parametrize("horizon", [1, 250])
def test_a_stormy_spell_does_not_raise_the_expected_gain(horizon):
    returns = garch(1000) + 0.002
    returns.iloc[-20:] *= 4
    found = gridcop.fit_model(returns, values="returns", family="historical", volatility=0.94)
    assert found.capital(horizon=horizon).mean == pytest.approx(
        -horizon * returns.mean().sum(), rel=0.01
    )


def test_losses_that_are_called_returns_are_refused():
    with pytest.raises(OptionError, match="hold no loss at all"):
        gridcop.fit_model(garch(100).abs(), values="returns")


def test_over_a_long_horizon_the_volatility_returns_to_its_usual_level():
    rows = np.random.default_rng(0).normal(size=3000)
    rows[-100:] /= 3
    model, plain = (
        gridcop.fit_model(rows, values="losses", volatility=decay) for decay in (0.94, None)
    )
    ratios = [
        model.capital(horizon=h, less_mean=True).var / plain.capital(horizon=h, less_mean=True).var
        for h in (1, 2500)
    ]
    assert ratios[0] < 0.5
    assert ratios[1] == pytest.approx(1, abs=0.05)


def test_rows_that_are_not_in_order_of_time_are_refused():
    returns = garch(200)
    with pytest.raises(OptionError, match="sorted by size.*volatility=None"):
        gridcop.fit_model(returns.sort_values("a").to_numpy(), values="returns")
    undated = returns.reset_index(names="date")
    undated.loc[7, "date"] = pd.NaT
    with pytest.raises(OptionError, match="dates are missing"):
        gridcop.fit_model(undated, values="losses").backtest(window=100)


@pytest.mark.parametrize("decay", [0, 0.06, 1, 94, "ewma", True])
def test_a_bad_decay_is_refused(decay):
    with pytest.raises(ValueError, match="volatility must"):
        gridcop.fit_model(garch(50), values="returns", volatility=decay)


@cache
def forecasts_with_a_jump_from(row, family):
    losses = garch(300) * [1, -1]
    losses.iloc[row:] *= 50
    model = gridcop.fit_model(losses, values="losses", family=family, volatility=0.94)
    return model.backtest(window=200)


@pytest.mark.parametrize("family", [pytest.param("auto", marks=pytest.mark.slow), "historical"])
@pytest.mark.parametrize("row", [200, 239, 240, 299])
def test_no_forecast_sees_its_own_row_or_a_later_one(family, row):
    before, after = (forecasts_with_a_jump_from(start, family) for start in (300, row))
    seen = row - 200 + 1
    assert before.var[:seen].equals(after.var[:seen])
    assert before.es[:seen].equals(after.es[:seen])
    assert (before.var[seen:] != after.var[seen:]).all()


@pytest.mark.slow
def test_a_forecast_is_the_capital_of_the_rows_before_it():
    returns = garch(700)
    result = gridcop.fit_model(returns, values="returns").backtest(window=500)
    for row, error in ((600, 0.04), (660, 0.15)):  # just fitted, and fitted 60 rows ago
        found = gridcop.fit_model(returns[row - 500 : row], values="returns").capital(0.99)
        day = returns.index[row]
        assert [result.var[day], result.es[day]] == pytest.approx([found.var, found.es], rel=error)


def test_the_tests_match_their_definitions():
    losses = garch(1500).sum(axis=1)
    model = gridcop.fit_model(losses.to_numpy(), values="losses", family="historical")
    result = model.backtest(0.95, window=200)
    var = losses.rolling(200).apply(lambda x: np.sort(x)[189], raw=True).shift()[200:].to_numpy()
    hits = losses[200:].to_numpy() > var
    assert result.var.tolist() == var.tolist()
    assert (result.exceedances, result.expected) == (hits.sum(), 65)
    counts = [hits.sum(), (~hits).sum()]
    assert result.kupiec_pvalue == pytest.approx(
        stats.power_divergence(counts, [65, 1235], lambda_=0).pvalue
    )
    pairs = pd.crosstab(hits[:-1], hits[1:])
    assert result.independence_pvalue == pytest.approx(
        stats.chi2_contingency(pairs, correction=False, lambda_=0).pvalue
    )


@pytest.mark.parametrize(
    ("hits", "zone"), [(0, "green"), (4, "green"), (5, "yellow"), (9, "yellow"), (10, "red")]
)
def test_the_traffic_light_has_the_basel_zones(hits, zone):
    losses = np.resize([1.0, 2, 3], 400)
    losses[160 : 160 + 20 * hits : 20] = 4 + np.arange(hits)
    result = gridcop.fit_model(gridcop.LossTable(losses[:, None]), family="historical").backtest(
        window=100
    )
    assert (result.exceedances, result.traffic_light) == (hits, zone)


def test_a_window_as_long_as_the_data_is_refused():
    with pytest.raises(OutOfRangeError, match="window is 1,000, but the table has only 300 rows"):
        gridcop.fit_model(garch(300), values="returns").backtest()


@pytest.mark.slow
@pytest.mark.skipif(not DOW.is_file(), reason="the real data sets are not here")
@pytest.mark.parametrize("weights", [1 / 29, np.where(np.arange(29) < 15, 1.0, -1.0)])
def test_books_of_the_dow_pass_both_tests(weights, monkeypatch):
    # A fit of 29 stocks is slow. Every row is still forecast, from a model that is older.
    monkeypatch.setattr(backtest, "_FITS_A_WINDOW", 1)
    returns = -pd.read_csv(DOW, index_col=0)
    result = gridcop.fit_model(returns, values="returns", weights=weights).backtest()
    assert min(result.kupiec_pvalue, result.independence_pvalue) > 0.01
    assert "passes" in repr(result)


@pytest.mark.slow
@pytest.mark.skipif(not DOW.is_file(), reason="the real data sets are not here")
def test_without_the_filter_the_dow_fails():
    result = gridcop.fit_model(DOW, values="losses", family="historical").backtest()
    assert result.verdict.startswith("The VaR fails: it is too low")
