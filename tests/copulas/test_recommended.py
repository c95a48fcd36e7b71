"""`fit_copula(table)`: the recommended model. All data is simulated unless a file is named."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import gridcop
from gridcop import fit_copula, joint_copula
from gridcop._copulas import recommended
from gridcop._copulas.rank_table import as_rank_table
from gridcop._copulas.recommended import _smoothed_grid
from gridcop._copulas.scores import Scores, matched_correlation, matched_tau
from gridcop._frontend import as_data, from_data
from gridcop.errors import ConstantInputWarning, DoubtfulResultWarning, NoDensityError
from gridcop_r._operations.stored import restore, restore_to_print, store
from gridcop_r._wire.serialization import read, write

UNEVEN = np.array([[1, 0.7, -0.3], [0.7, 1, 0.1], [-0.3, 0.1, 1]])
ZEROS = np.array([0.9, 0.5, 0.95])


def mostly_zero(u):
    return np.maximum(u - ZEROS, 0)


def weight_of(fitted, *families):
    parts, weights = fitted.parameters["parts"], fitted.parameters["weights"]
    return sum(w for part, w in zip(parts, weights, strict=True) if part.family in families)


def shortfall(copula, margins):
    return gridcop.capital(gridcop.simulate(copula, margins, 100_000, rng=0), 0.99).es


@pytest.fixture(scope="module")
def table():
    """Unequal pairs, with a mostly-zero column and a rounded one."""
    u = joint_copula("t", correlation=UNEVEN, df=4).sample(400, rng=3)
    return pd.DataFrame({"a": u[:, 0], "b": np.maximum(u[:, 1], 0.7), "c": u[:, 2].round(1)})


@pytest.fixture(scope="module")
def fitted(table):
    return fit_copula(table)


@pytest.fixture(scope="module")
def hedged():
    return fit_copula(joint_copula("gumbel", 3, theta=2).sample(200, rng=0) * [1, -1, 1])


@pytest.mark.parametrize("ties", [np.asarray, mostly_zero])
@pytest.mark.parametrize("df", [np.inf, 3])
def test_correlations_are_recovered_whatever_the_ties(df, ties, rng):
    law = stats.multivariate_t(shape=UNEVEN, df=df)
    ranks = as_rank_table(ties(stats.t.cdf(law.rvs(100_000, rng), df)), "raise")
    scores = Scores.of(ranks)
    found = matched_correlation(scores, scores.correlations(ranks), df)
    assert found == pytest.approx(UNEVEN, abs=0.03)


@pytest.mark.parametrize("family", ["gumbel", "clayton", "survival_gumbel", "survival_clayton"])
def test_theta_is_recovered_on_mostly_zero_columns(family):
    law = joint_copula(family, 3, theta=2)
    ranks = as_rank_table(mostly_zero(law.sample(100_000, rng=1)), "raise")
    scores = Scores.of(ranks)
    of_tau = law._BIVARIATE.from_tau
    found = matched_tau(of_tau, law._SURVIVAL, scores, scores.correlations(ranks))
    assert of_tau(found).theta == pytest.approx(2, abs=0.08)


def test_two_rare_risks_that_never_met_are_not_taken_for_opposites(rng):
    u = joint_copula("gaussian", 5, correlation=0.3).sample(300, rng)
    u[:, :2] = 0
    u[:2, 0] = u[2:4, 1] = 1
    ranks = as_rank_table(u, "raise")
    scores = Scores.of(ranks)
    assert matched_correlation(scores, scores.correlations(ranks), np.inf)[0, 1] > -0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "given"),
    [
        ("gumbel", {"theta": 1.6}),
        ("clayton", {"theta": 1.5}),
        ("frank", {"theta": 4}),
        ("t", {"correlation": UNEVEN, "df": 4}),
    ],
)
def test_the_true_family_gets_most_of_the_weight(family, given):
    law = joint_copula(family, 3, **given)
    found = (weight_of(fit_copula(law.sample(2000, seed)), family) > 0.6 for seed in range(3))
    assert any(found), "in none of three samples"
    assert any(found), "in only one of three samples"


def test_dependence_that_no_family_has_goes_to_the_grid(rng):
    x = rng.normal(size=1000)
    found = fit_copula(np.column_stack([x, x**2 + rng.normal(0, 0.3, 1000)]))
    assert weight_of(found, "checkmin") > 0.99
    assert "no family describes the data well" in words(repr(found))


@pytest.mark.slow
def test_the_shortfall_of_mostly_zero_risks_is_not_biased():
    law = joint_copula("gumbel", 3, theta=1.8)
    margins = mostly_zero(np.linspace(0, 1, 5000)[:, None]) / (1 - ZEROS)
    fits = [fit_copula(mostly_zero(law.sample(1500, seed))) for seed in range(6)]
    scenarios = [gridcop.simulate(one, margins, 100_000, rng=0) for one in (law, *fits)]
    for weights in (None, [1, -1, 1]):
        true, *found = (gridcop.capital(one, 0.99, weights=weights).es for one in scenarios)
        assert np.mean(found) == pytest.approx(true, rel=0.05)


@pytest.mark.slow
def test_the_grid_does_not_understate_a_strong_joint_tail(rng):
    law, margins = joint_copula("gumbel", 6, theta=2), [lambda u: np.exp(special.ndtri(u))] * 6
    grids = [_smoothed_grid(as_rank_table(law.sample(250, rng), "raise")) for _ in range(20)]
    assert np.mean([shortfall(grid, margins) for grid in grids]) > 0.94 * shortfall(law, margins)


def test_risks_that_strike_rarely_and_together_stay_together(rng):
    losses = np.zeros((1000, 2))
    losses[:12] = rng.lognormal(size=(12, 2))
    for family in ("auto", "checkmin"):
        scenarios = gridcop.simulate(fit_copula(losses, family), losses, 100_000, rng=0) > 0
        assert scenarios.all(axis=1).sum() > 0.9 * scenarios[:, 0].sum()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "columns"), [("dow.csv", 29), ("french.csv", 6), ("danish.csv", 3)]
)
def test_the_shortfall_of_real_data_is_within_the_historical_ones_error(name, columns, dataset):
    data = dataset(name)
    losses = np.column_stack([data[k] for k in data.dtype.names[1 : columns + 1]])
    seen = gridcop.capital(losses, 0.99)
    assert shortfall(fit_copula(losses), losses) == pytest.approx(seen.es, abs=seen.es_error)


def test_it_is_a_copula_whose_draws_follow_its_cdf_and_its_pairs(fitted, rng):
    draws, points = fitted.sample(100_000, rng), rng.uniform(0.1, 0.95, (12, 3))
    assert all(stats.kstest(column, "uniform").pvalue > 1e-3 for column in draws.T)
    below, above = (draws[:, None] <= points).all(-1), (draws[:, None] > points).all(-1)
    assert fitted.cdf(points) == pytest.approx(below.mean(0), abs=0.006)
    assert fitted.exceedance(points) == pytest.approx(above.mean(0), abs=0.006)
    pair = fitted.pair("c", "a")
    assert pair.cdf(0.3, 0.8) == pytest.approx(fitted.cdf([0.8, 1, 0.3]), abs=1e-9)
    for measure, options in (("tau", {}), ("xi", {"method": "chatterjee"})):
        seen = gridcop.pairwise(draws, measure, **options)
        assert fitted.pairwise(measure).to_numpy() == pytest.approx(seen, abs=0.012)


def test_a_fit_ignores_row_order_threads_and_units(table, fitted):
    gridcop.set_threads(5)
    try:
        assert fit_copula(np.exp(table.sample(frac=1, random_state=1))) == fitted
        gridcop.set_threads(1)
        assert fit_copula(table) == fitted
    finally:
        gridcop.set_threads(None)


def test_a_pickle_draws_and_prints_the_same(fitted):
    opened = pickle.loads(pickle.dumps(fitted))
    assert (opened, repr(opened), opened.labels) == (fitted, repr(fitted), ("a", "b", "c"))
    assert np.array_equal(opened.sample(50, 1), fitted.sample(50, 1))


def test_the_printout_names_each_part_with_its_weight(fitted):
    text, found = repr(fitted), fitted.parameters
    assert sum(found["weights"]) == pytest.approx(1)
    assert all(f"{100 * weight:.1f} %" in text for weight in found["weights"])
    assert found["explanation"] in text
    assert "400 complete rows" in words(text)
    assert max(map(len, text.splitlines())) <= 88


def words(text):
    return " ".join(text.split())


def test_the_explanation_names_reflected_columns_by_the_labels_of_the_moment(hedged):
    assert "against the rest: column 1." in words(hedged.parameters["explanation"])
    labelled = from_data(as_data(hedged) | {"labels": ["fire", "cover", "flood"]})
    assert "against the rest: cover." in words(repr(labelled))


def test_r_gets_back_the_same_model_and_prints_its_columns_from_1(hedged):
    data = read(write(store(hedged)))
    assert (restore(data), repr(restore(data))) == (hedged, repr(hedged))
    expected = words(repr(hedged))
    for j in (2, 1, 0):
        expected = expected.replace(f"column {j}", f"column {j + 1}")
    assert words(repr(restore_to_print(data, 3))) == expected


@pytest.mark.parametrize("through", [lambda data: data, lambda data: read(write(data))])
@pytest.mark.parametrize("name", ["joint-auto", "joint-auto-unlabelled"])
def test_a_model_that_was_stored_with_its_text_keeps_it(name, through):
    stored = Path(__file__).parents[1] / "release" / "b7c45bd" / "pickles" / f"{name}.pickle"
    model = pickle.loads(stored.read_bytes())
    text = model.parameters["explanation"]
    assert "Closest first" in text
    for data in (store(model) | {"format": 1}, store(model)):
        opened = restore(through(data))
        assert repr(opened).endswith(text)
        assert np.array_equal(opened.sample(5, rng=1), model.sample(5, rng=1))


def test_a_release_that_expects_text_is_told_to_upgrade(fitted):
    assert as_data(fitted)["format"] == 3


def test_the_explanation_leaves_out_the_weight_of_dropped_families():
    losses = pd.read_csv(Path(__file__).parents[2] / "examples/portfolio.csv", index_col="week")
    found = fit_copula(losses).parameters  # the families earn 1 %
    assert found["weights"] == (1,)
    assert "the families keep 0 % of" in words(found["explanation"])


def test_it_says_why_it_has_no_density(fitted):
    with pytest.raises(NoDensityError, match="check-min part"):
        fitted.pdf([0.5, 0.5, 0.5])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("others", [0, 2])
def test_identical_or_reversed_columns_stay_so(sign, others, rng):
    x = rng.normal(size=(300, 1))
    found = fit_copula(np.hstack([x, sign * x, x + rng.normal(size=(300, others))]))
    assert found.pair(0, 1).rho() == pytest.approx(sign, abs=0.01)  # smoothing blurs -1


def test_a_constant_column_is_named_and_changes_no_other_pair(table, fitted):
    with pytest.warns(ConstantInputWarning, match="column 'idle' is constant"):
        found = fit_copula(table.assign(idle=0))
    assert found.pair("a", "b") == fitted.pair("a", "b")


@pytest.mark.parametrize(
    ("shape", "said"), [((12, 30), "30 risks but only 12 rows"), ((20, 3), "20 rows say little")]
)
def test_too_few_rows_give_a_copula_and_a_warning(shape, said, rng):
    with pytest.warns(DoubtfulResultWarning, match=said):
        found = fit_copula(rng.normal(size=shape))
    assert found.sample(20_000, rng).mean(axis=0) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("seed", range(25))
def test_any_small_tied_table_gives_a_copula(seed):
    rng = np.random.default_rng(seed)
    n, d = rng.choice([2, 3, 5, 30, 200]), rng.integers(2, 5)
    losses = rng.integers(0, rng.choice([2, 3, 50], d), (n, d)) * (
        rng.random((n, d)) < rng.random()
    )
    losses[0], losses[1] = 0, 1
    found = fit_copula(losses)
    assert "nan" not in repr(found)
    assert found.sample(20_000, rng).mean(axis=0) == pytest.approx(0.5, abs=0.01)


def test_a_wide_table_is_judged_on_some_columns_and_fitted_on_all(monkeypatch):
    monkeypatch.setattr(recommended, "_MOST_COMPARED_COLUMNS", 2)
    found = fit_copula(joint_copula("gaussian", correlation=UNEVEN).sample(2000, rng=0))
    assert "2 typical columns of the 3" in words(repr(found))
    assert found.pairwise("tau") == pytest.approx(2 / np.pi * np.arcsin(UNEVEN), abs=0.04)


def test_plenty_of_rows_need_no_family(rng):
    found = fit_copula(gridcop.Gumbel(2).sample(100_001, rng))
    assert weight_of(found, "checkmin") == 1
    assert found.pair(0, 1).rho() == pytest.approx(gridcop.Gumbel(2).rho(), abs=0.01)


def test_one_risk_beside_an_idle_one_still_gets_its_capital(rng):
    losses = np.column_stack([rng.lognormal(size=1000), np.zeros(1000)])
    with pytest.warns(ConstantInputWarning, match="column 1 is constant"):
        found = fit_copula(losses)
    assert shortfall(found, losses) == pytest.approx(gridcop.capital(losses, 0.99).es)
