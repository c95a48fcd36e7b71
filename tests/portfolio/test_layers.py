"""Recoveries under excess-of-loss terms. All is simulated."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from gridcop import fit_model, joint_copula
from gridcop.errors import OptionError

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("shared_copulas")]

N = 20_000
GROSS = np.random.default_rng(0).lognormal(size=(1000, 3))
TERMS = {
    "one risk": lambda x: (x[:, 1] - 2).clip(0, 8),
    "a share of the sum": lambda x: 0.9 * (x.sum(axis=1) - 8).clip(0, 10),
    "two risks of three": lambda x: (x[:, 0] + 0.5 * x[:, 2] - 4).clip(0, 6),
    "no limit": lambda x: (x[:, 0] - 3).clip(0),
    "no retention": lambda x: 0.5 * x[:, 0].clip(0, 9),
}


def book(terms, gross=GROSS):
    return np.c_[gross, -terms(gross)]


@pytest.mark.parametrize("terms", TERMS.values(), ids=TERMS)
@pytest.mark.parametrize("options", [{}, {"family": "gaussian"}, {"margins": {0: stats.pareto(2)}}])
def test_every_scenario_keeps_the_terms(terms, options):
    model = pickle.loads(pickle.dumps(fit_model(book(terms), weights=1, **options)))
    for given in (None, {0: (0.99, 1)}, {"total": (0.99, 1)}, {3: (0, 0.05)}):
        drawn = model.scenarios(2000, given=given, rng=0)
        np.testing.assert_allclose(drawn[:, 3], -terms(drawn[:, :3]), atol=1e-9)
    assert (drawn[:, 3] <= np.quantile(model.scenarios(N, rng=1)[:, 3], 0.06) + 1e-9).all()


def test_rounded_amounts_show_the_terms_and_no_false_limit():
    for name, is_limited in (("one risk", True), ("no limit", False)):
        model = fit_model((100 * book(TERMS[name])).round(), weights=1)
        drawn = model.scenarios(N, rng=0) / 100
        np.testing.assert_allclose(drawn[:, 3], -TERMS[name](drawn[:, :3]), rtol=1e-3, atol=0.01)
        assert ("between 200 and 1,000" in model.summary) == is_limited


def test_a_loose_hedge_and_a_plain_share_are_no_layers(rng):
    for terms in (
        lambda x: TERMS["no limit"](x) * rng.uniform(0.8, 1, 1000),
        lambda x: x[:, 0] / 2,
    ):
        assert "recovery" not in fit_model(book(terms), weights=1).summary


def test_a_positive_recovery_with_a_negative_weight_gives_the_same_figures():
    table, signs = book(TERMS["a share of the sum"]), [1, 1, 1, -1]
    one, other = (
        fit_model(*asked, weights=weights).capital(scenarios=N)
        for *asked, weights in ((table, 1), (table * signs, signs))
    )
    assert [one.es, *one.es_interval] == pytest.approx([other.es, *other.es_interval])


def test_a_layer_that_one_row_exhausts_leaves_the_gross_tail_beyond_it():
    law = stats.genpareto(0.3)
    gross = law.ppf((np.arange(1000) + 0.5) / 1000)
    retention, end = law.ppf(0.9), law.ppf(0.999)
    found = fit_model(np.c_[gross, -(gross - retention).clip(0, end - retention)]).capital(0.995)
    assert found.var == pytest.approx(retention)
    beyond = integrate.quad(law.sf, end, np.inf)[0] / 0.005
    assert found.es == pytest.approx(retention + beyond, rel=0.15)


def test_a_year_recovers_row_by_row():
    terms = TERMS["one risk"]
    model = fit_model(book(terms), weights=1)
    rows, years = model.scenarios(200_000, rng=0), model.scenarios(N, horizon=52, rng=0)
    assert years[:, 3].mean() == pytest.approx(52 * rows[:, 3].mean(), rel=0.02)
    assert years[:, 3].std() == pytest.approx(52**0.5 * rows[:, 3].std(), rel=0.05)


def test_where_no_row_shows_a_limit_the_figure_has_none_and_the_interval_allows_for_one():
    gross = GROSS[:, 0]
    model = fit_model(np.c_[gross, -(gross - 2.1).clip(0)], weights=1)
    found = model.capital()
    np.testing.assert_allclose([found.var, found.es, found.es_interval[0]], 2.1)
    lowest_limit = integrate.quad(stats.lognorm(1).sf, gross.max(), np.inf)[0] / 0.005
    assert found.es_interval[1] > 2.1 + lowest_limit
    assert "without a limit" in model.summary


def test_a_stress_takes_one_recovery():
    model = fit_model(np.c_[book(TERMS["one risk"]), -TERMS["no limit"](GROSS)], weights=1)
    with pytest.raises(OptionError, match="one recovery"):
        model.scenarios(10, given={3: (0, 0.1), 4: (0, 0.1)})


def test_a_layer_may_be_on_what_another_leaves():
    first = TERMS["no limit"](GROSS)
    model = fit_model(np.c_[GROSS, -(GROSS.sum(axis=1) - first - 9).clip(0), -first], weights=1)
    assert model.scenarios(N, rng=0).sum(axis=1).max() == pytest.approx(9)


@pytest.mark.slow
@pytest.mark.parametrize("flaw", ["one claim", "whole numbers", "two retentions", "loose"])
def test_irregular_recoveries_still_hold_the_total_near_the_retention(flaw, rng):
    retentions = np.where((np.arange(1000) > 500) & (flaw == "two retentions"), 12, 10)
    table = np.c_[GROSS, -(GROSS.sum(axis=1) - retentions).clip(0, 15)]
    table[np.argsort(table[:, 3])[20], 3] *= 0.9 if flaw == "one claim" else 1
    table[:, 3] *= rng.uniform(0.9, 1, 1000) if flaw == "loose" else 1
    table = table.round() if flaw == "whole numbers" else table
    found = fit_model(table, weights=1).capital(0.98)
    assert found.var == pytest.approx(np.quantile(table.sum(axis=1), 0.98), rel=0.06)
    assert found.es < fit_model(GROSS).capital(0.98).es


def test_a_named_family_is_fitted_to_the_gross_losses():
    gross = stats.lognorm.ppf(joint_copula("gumbel", 3, theta=2).sample(1000, rng=0), 1)
    model = fit_model(book(TERMS["a share of the sum"], gross), weights=1, family="gumbel")
    assert model.copula.parameters["theta"] == pytest.approx(2, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("settled", [0.999, 0.9, 0.3])
def test_the_largest_loss_may_be_settled_short(settled):
    gross = np.vstack([GROSS, [100, 80, 60]])
    table = np.c_[gross, -0.8 * (gross.sum(axis=1) - 8).clip(0, 10)]
    table[-1, 3] *= settled
    assert "80 % of the sum of 3 risks between 8 and 18" in fit_model(table, weights=1).summary


def test_small_unrelated_refunds_are_no_layer(rng):
    refunds = rng.random(1000) * (rng.random(1000) < 0.05) / 100
    assert "recovery" not in fit_model(np.c_[GROSS, -refunds], weights=1).summary


def test_the_terms_of_a_layer_on_some_risks_are_printed():
    table = book(lambda x: 0.8 * (x[:, 0] + x[:, 1] - 4).clip(0, 6)).round(8)
    assert "80 % of the sum of 2 risks between 4 and 10" in fit_model(table, weights=1).summary
