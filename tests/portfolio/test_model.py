"""The risk model: its figures on known laws, its hedges, and its stored form. All is simulated."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gridcop
from gridcop import LossTable, fit_model
from gridcop._model import fitting
from gridcop.errors import OptionError, TableError, TooFewPairsError

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("shared_copulas")]

N = 20_000


def lines(seed, n=1000):
    """Three lognormal lines on one normal factor."""
    rng = np.random.default_rng(seed)
    normals = 0.6 * rng.standard_normal((n, 1)) + 0.8 * rng.standard_normal((n, 3))
    return np.exp(normals * [1, 0.8, 0.6])


def basket(seed, n=1000):
    both = lines(seed, n)[:, :2]
    return np.c_[both, -both.sum(axis=1) - np.random.default_rng([seed, 1]).normal(0, 0.2, n)]


BOOKS = {
    "plain": lines,
    "ceded": lambda seed, n=1000: np.c_[(x := lines(seed, n)), -0.8 * x],
    "recoveries": lambda seed, n=1000: np.c_[(x := lines(seed, n)), -(x[:, :2] - 2).clip(0)],
    "basket": basket,
}
FRAME = pd.DataFrame(lines(0), columns=["fire", "flood", "storm"])
MODEL = fit_model(FRAME)
HEDGED = fit_model(BOOKS["ceded"](0), weights=1)


@pytest.mark.slow
@pytest.mark.parametrize("book", BOOKS)
def test_the_shortfall_is_centred_on_the_truth_and_its_interval_covers_it(book):
    totals = np.sort(BOOKS[book](99, 10**6).sum(axis=1))
    truth = totals[-10_000:].mean()
    found = [
        fit_model(BOOKS[book](seed), weights=1).capital(0.99, scenarios=30_000)
        for seed in range(12)
    ]
    assert np.median([one.es for one in found]) == pytest.approx(truth, rel=0.15)
    assert sum(one.es_interval[0] <= truth <= one.es_interval[1] for one in found) >= 9


@cache
def models_of_one_column():
    law, rng = stats.genpareto(0.2), np.random.default_rng(1)
    return [fit_model(LossTable(law.rvs((400, 1), random_state=rng))) for _ in range(100)]


@pytest.mark.slow
@pytest.mark.parametrize(("level", "n"), [(0.5, 2000), (0.9, 5000), (0.99, N), (0.999, N)])
def test_the_intervals_of_one_column_cover_at_any_level(level, n):
    var = stats.genpareto(0.2).ppf(level)
    truth, covered = (var, (var + 1) / 0.8), []
    for model in models_of_one_column():
        found = model.capital(level, scenarios=n)
        ends = found.var_interval, found.es_interval
        covered.append([low <= x <= high for x, (low, high) in zip(truth, ends, strict=True)])
    assert (np.mean(covered, axis=0) > 0.8).all()


def test_a_book_beside_its_own_negative_needs_no_capital():
    found = fit_model(np.c_[lines(0), -lines(0)], weights=1).capital()
    np.testing.assert_allclose([found.var, found.es, *found.es_interval], 0, atol=1e-12)


@pytest.mark.parametrize("weights", [[1, -1, 1], [-1, -1, 1], [-1, -1, -1]])
def test_a_negative_column_and_a_negative_weight_give_the_same_figure(weights):
    short, negated = (
        fit_model(FRAME, weights=weights),
        fit_model(FRAME * weights, weights=1, values="losses"),
    )
    one, other = short.capital(scenarios=N), negated.capital(scenarios=N)
    np.testing.assert_allclose(
        [one.es, *one.contributions], [other.es, *other.contributions], rtol=1e-6
    )
    assert one.es_interval == pytest.approx(other.es_interval)


@pytest.mark.parametrize("model", [MODEL, HEDGED, fit_model(basket(1), weights=1)])
def test_capital_is_that_of_the_scenarios_and_its_contributions_add_up(model):
    found, drawn = model.capital(0.9, scenarios=N, rng=4), model.scenarios(N, rng=4)
    assert found.es == gridcop.capital(LossTable(np.asarray(drawn)), 0.9).es
    assert sum(found.contributions) == pytest.approx(found.es)
    assert found.es_error == pytest.approx(np.ptp(found.es_interval) / 3.29, rel=1e-3)


@pytest.mark.parametrize("asked", [{}, {"horizon": 3, "less_mean": True}])
def test_one_drawing_gives_both_the_capital_and_its_scenarios(asked):
    found, drawn = MODEL._capital_and_scenarios(0.9, scenarios=N, **asked)
    assert repr(found) == repr(MODEL.capital(0.9, scenarios=N, **asked))
    expected = MODEL.scenarios(N, horizon=asked.get("horizon", 1), rng=1)
    np.testing.assert_array_equal(drawn.losses, expected)


def test_scenarios_of_a_ceded_share_keep_that_share_also_under_stress():
    for given in (None, {0: (0.999, 1)}, {3: (0, 0.01)}):
        drawn = HEDGED.scenarios(N, given=given, rng=0)
        np.testing.assert_allclose(drawn[:, 3:], -0.8 * drawn[:, :3], rtol=1e-5)
        assert drawn[:, 0].max() > HEDGED.table.losses[:, 0].max()


def test_a_layer_that_is_often_exhausted_is_no_row_of_totals():
    gross = np.random.default_rng(0).lognormal(3, 1, 500)
    assert not fit_model({"gross": gross, "layer": -(gross - 50).clip(0, 100)}).table.left_out


def test_a_margin_that_its_hedge_would_not_follow_is_refused_before_the_fit(monkeypatch):
    monkeypatch.setattr(fitting, "fit_copula", None)
    with pytest.raises(OptionError, match="closely hedged"):
        fit_model(HEDGED.table, margins={0: stats.lognorm(2)})


def test_one_large_event_leaves_room_above_the_figure(rng):
    table = np.c_[rng.gamma(5, 2, 1000), 1000.0 * (np.arange(1000) == 7)]
    found = fit_model(table, weights=1).capital()
    assert found.es_interval[0] < found.es / 1.5 < found.es * 1.5 < found.es_interval[1]


def test_flags_caps_and_zeros_keep_their_kind(rng):
    table = FRAME.assign(flag=FRAME.fire > 3, capped=FRAME.flood.clip(upper=2), hedge=-FRAME.fire)
    table["rare"] = rng.lognormal(size=1000) * (rng.random(1000) < 0.01)
    drawn = fit_model(table, weights=1).scenarios(N, rng=0)
    assert (set(drawn.flag), drawn.capped.max()) == ({0, 1}, 2)
    assert np.mean(drawn.rare == 0) == pytest.approx(np.mean(table.rare == 0), abs=1e-3)
    assert drawn.rare.max() > table.rare.max()


def test_rare_total_losses_among_small_claims_are_no_endless_tail(rng):
    claims = rng.lognormal(size=1000) + 100 * (np.arange(1000) % 33 == 0)
    found = fit_model(claims).capital(0.99)
    assert (found.var, found.es) == pytest.approx((101.5, 103.5), rel=0.1)


def test_a_margin_without_a_mean_makes_the_shortfall_infinite():
    found = fit_model(FRAME, margins={"fire": stats.pareto(0.9)}).capital()
    assert np.isinf([found.es, found.contributions["fire"], found.standalone_es["fire"]]).all()
    assert np.isfinite([found.var, found.standalone_es["flood"]]).all()
    assert "no finite mean" in repr(found)
    short = fit_model(FRAME, weights=[-1, 1, 1], margins={"fire": stats.pareto(0.9)})
    assert np.isfinite(short.capital().es)
    assert fit_model(stats.pareto(0.6).rvs(5000, random_state=0)).capital().es == np.inf


def test_there_is_no_interval_where_the_table_cannot_give_one():
    copula = gridcop.joint_copula("gumbel", 3, theta=3)
    for found in (
        MODEL.capital(given={"fire": (0.9, 1)}),
        fit_model(FRAME, family=copula).capital(),
        fit_model(FRAME, margins={"storm": stats.lognorm(1)}).capital(),
    ):
        assert (found.var_interval, found.es_interval) == (None, None)
        assert np.isnan(found.es_error)
        assert "There is no interval, since" in repr(found)


def test_historical_is_the_rows_with_an_interval():
    found = fit_model(FRAME, family="historical").capital(0.95)
    assert found.es == gridcop.capital(FRAME, 0.95).es
    assert found.es_interval[0] < found.es < found.es_interval[1]


def test_the_printout_starts_with_the_figures_and_says_what_a_row_is():
    weekly = FRAME.assign(week=pd.date_range("2001-01-01", periods=1000, freq="7D"))
    model = fit_model(weekly)
    heading, var, es, *rest = repr(model).splitlines()
    assert heading == "Capital at 99.5 %, for one week; losses are positive"
    assert "90 % interval" in var
    assert es.startswith("ES")
    tail = model.margins["fire"].upper
    assert any(
        line.split() == ["fire", f"{tail.threshold:.4g}", f"{tail.shape:.2f}"] for line in rest
    )
    assert "standard errors" in model.details
    assert "standard errors" not in repr(model)


def test_row_order_and_threads_change_no_bit():
    for model in (MODEL, HEDGED):
        table, expected = model.table.losses, model.capital().es
        gridcop.set_threads(1)
        try:
            assert fit_model(table[::-1], weights=1).capital().es == expected
        finally:
            gridcop.set_threads(None)


@pytest.mark.parametrize(
    "options",
    [
        *({}, {"family": "historical"}, {"family": "t", "margins": "pareto"}),
        {"weights": [1, -1, 0.5]},
        {
            "margins": {
                "fire": stats.gamma(2),
                "flood": [1, 2, 3.5],
                "storm": gridcop.ParetoTail(FRAME.storm),
            }
        },
    ],
)
def test_a_model_is_immutable_and_pickles_by_its_public_name(options):
    table = FRAME.assign(fire=[np.nan, *FRAME.fire[1:]])
    model = fit_model(table, **options)
    stored, before = pickle.dumps(model), repr(model.capital(0.9))
    table.iloc[:, 1] = 0
    assert b"gridcop." not in stored
    assert repr(pickle.loads(stored).capital(0.9)) == repr(model.capital(0.9)) == before
    with pytest.raises(AttributeError, match="immutable"):
        model.weights = 1


@pytest.mark.parametrize(
    ("table", "options", "error", "said"),
    [
        (FRAME[:9], {}, TooFewPairsError, 'family="historical"'),
        (FRAME - 1, {}, TableError, "both signs"),
        (FRAME, {"family": "vine"}, OptionError, "family"),
        (FRAME, {"margins": {"hail": [1, 2]}}, OptionError, "'hail', which is no column"),
        (FRAME, {"family": "historical", "margins": "pareto"}, OptionError, "no use for margins"),
    ],
)
def test_bad_input_is_refused_with_its_cause(table, options, error, said):
    with pytest.raises(error, match=said):
        fit_model(table, **options)


def test_the_summary_does_not_blame_families_that_were_not_tried(monkeypatch):
    monkeypatch.setattr("gridcop._copulas.recommended._MANY_ROWS", 100)
    losses = -np.log(gridcop.joint_copula("gaussian", 2, correlation=0.5).sample(300, rng=0))
    summary = gridcop.fit_model(LossTable(losses)).summary
    assert "With so many rows" in summary
    assert "No standard copula" not in summary
