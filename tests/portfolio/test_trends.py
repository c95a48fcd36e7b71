"""Dated rows that are no independent draws from one law. All is simulated."""

import numpy as np
import pandas as pd
import pytest

from gridcop import fit_model
from gridcop.errors import TableError

pytestmark = pytest.mark.usefixtures("shared_copulas")


def weekly(factors, seed=0):
    amounts = np.random.default_rng(seed).lognormal(0, 0.7, (len(factors), 2)) * factors[:, None]
    dates = pd.date_range("2010", periods=len(factors), freq="W")
    return pd.DataFrame({"date": dates, "fire": amounts[:, 0], "flood": amounts[:, 1]})


@pytest.mark.parametrize(("last", "word"), [(2, "grow"), (0.5, "shrink")])
def test_inflation_stops_a_model_in_any_order_of_the_rows(last, word):
    frame = weekly(np.geomspace(1, last, 520)).sample(frac=1, random_state=0)
    with pytest.raises(TableError, match=f"losses {word} over time"):
        fit_model(frame)
    for model in (fit_model(frame, family="historical"), fit_model(frame.drop(columns="date"))):
        assert len(model.table.losses) == 520


def test_steady_losses_and_a_faint_trend_pass():
    for seed in range(20):
        assert fit_model(weekly(np.ones(60), seed), family="independence").scenarios(5).size == 10
    assert fit_model(weekly(np.geomspace(1, 1.2, 5000)), family="independence").summary


def test_claims_that_are_sorted_by_size_within_their_year_are_no_trend(rng):
    dates = pd.to_datetime(["2020-12-31", "2021-12-31"]).repeat(300)
    frame = pd.DataFrame({"date": dates, "loss": np.sort(rng.lognormal(size=(2, 300))).ravel()})
    assert len(fit_model(frame, columns="loss", values="losses").table.losses) == 600


def test_good_and_bad_years_stop_a_horizon_and_not_one_row():
    model = fit_model(weekly(np.repeat([1, 2, 2, 1, 1, 2, 1, 1, 2, 1.0], 52)))
    assert model.capital(scenarios=20_000).var > 0
    for ask in (model.capital, lambda **options: model.scenarios(10, **options)):
        with pytest.raises(TableError, match="trend or a cycle"):
            ask(horizon="year")


def test_seasons_stop_a_year_until_the_table_is_summed_or_taken_as_it_is():
    frame = weekly(np.ones(624)).assign(fire=lambda t: t.fire + 8 * (t.date.dt.month < 3))
    frame = frame[frame.date.dt.year < 2021]
    with pytest.raises(TableError, match="seasons"):
        fit_model(frame).capital(horizon="year")
    assert fit_model(frame, family="historical").capital(horizon="year", scenarios=20_000).var > 0
    assert len(fit_model(frame, period="year", values="losses").table.losses) == 11
