"""Horizons, means, volatility, contributions, the total's distribution and backtests on a sheet."""

import numpy as np
import pytest

import gridcop
from excel.calc_sheet import evaluate, needs_calc
from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._sheet.cells import SHEET_ROWS, Block, CellError

NAMES = ["fire", "flood", "storm"]
LOSSES = -np.log(1 - gridcop.joint_copula("gumbel", 3, theta=1.6).sample(300, rng=4)).round(6)
WEEKS = 40_000.0 + 7 * np.arange(300)
UNDATED = [NAMES, *LOSSES.tolist()]
WEIGHTS = [1.0, 2.0, -0.5]
DRAWN = {"scenarios": 3000, "rng": 7}


def cop(name, *arguments):
    return FUNCTIONS[f"COP_{name}"](*arguments)


def dated(serials=WEEKS, losses=LOSSES):
    return [["Date", *NAMES], *np.c_[serials, losses].tolist()]


def fitted(serials=WEEKS, losses=LOSSES, **choices):
    days = np.datetime64("1899-12-30") + serials.astype(int)
    return gridcop.fit_model({"Date": days, **dict(zip(NAMES, losses.T, strict=True))}, **choices)


def quick(name, options=None, table=None, family=None, level=0.9):
    given = [None] * (name == "CONTRIBUTIONS")
    return cop(name, table or dated(), level, family, WEIGHTS, None, 3000.0, 7.0, *given, options)


@pytest.mark.parametrize("family", ["auto", "historical"])
@pytest.mark.parametrize(
    ("options", "volatility", "asked"),
    [
        (None, "auto", {}),
        ("horizon=10", "auto", {"horizon": 10}),
        ("Horizon = Year; less mean=TRUE", "auto", {"horizon": "year", "less_mean": True}),
        ("volatility=0,97; less_mean=no", 0.97, {}),
        ([["horizon", 4.0], ["less_mean", True]], "auto", {"horizon": 4, "less_mean": True}),
    ],
)
def test_every_formula_gives_pythons_bits_under_the_settings(options, volatility, asked, family):
    model = fitted(weights=WEIGHTS, family=family, volatility=volatility)
    c = model.capital(0.9, **asked, **DRAWN)
    found = {
        name: quick(name, options, family=family)
        for name in ("CAPITAL", "CAPITAL_INTERVAL", "VAR", "ES", "CONTRIBUTIONS", "DISTRIBUTION")
    }
    assert (found["VAR"], found["ES"], found["DISTRIBUTION"][1][1]) == (c.var, c.es, c.var)
    assert [row[1] for row in found["CAPITAL"][1:4]] == [c.var, c.es, c.mean]
    assert found["CAPITAL"][0][3] == c.about[0]
    assert ("decay 0.97" in found["CAPITAL"][8][1]) == (volatility == 0.97)
    assert found["CAPITAL_INTERVAL"][1] == ["VaR", c.var, *c.var_interval]
    _, total, *risks, spare = found["CONTRIBUTIONS"]
    each = NAMES, c.var_contributions, c.contributions, c.standalone_var, c.standalone_es
    assert [row[:5] for row in risks] == [*map(list, zip(*each, strict=True))]
    assert total[:3] == ["Total", c.var, c.es]
    assert total[5] == pytest.approx(c.mean)
    assert spare == [""] * 7


def test_the_first_row_says_what_period_the_capital_covers():
    assert "for one week" in quick("CAPITAL")[0][3]
    assert "for one year (52 weeks)" in quick("CAPITAL", "horizon=year")[0][3]
    assert "for the period of one row" in quick("CAPITAL", table=UNDATED)[0][3]


def test_a_text_of_options_may_follow_any_argument():
    whole = cop("VAR", dated(), *[None] * 6, "horizon=2")
    assert cop("VAR", dated(), "horizon=2") == whole != cop("VAR", dated())
    assert cop("VAR", dated(), 0.995, "auto", "horizon=2") == whole
    assert cop("VAR", dated(), "horizon=2", "auto") is CellError.VALUE
    x = [1.0, 2.0, 3.0, -999.0, 4.0]
    assert cop("RHO", x, x[::-1], "missing=-999") == cop("RHO", [1.0, 3.0, 4.0], [4.0, 3.0, 1.0])


def test_tables_that_differ_only_in_their_dates_are_not_taken_for_each_other():
    for serials in (WEEKS, 40_000 + 14.0 * np.arange(300), WEEKS[::-1]):
        model = fitted(serials, weights=WEIGHTS, volatility=0.9)
        expected = model.capital(0.9, horizon="year", **DRAWN).var
        assert quick("VAR", "horizon=year; volatility=0.9", dated(serials)) == expected
    assert quick("VAR", "horizon=year; volatility=0.9", UNDATED) is CellError.VALUE


def test_equal_losses_said_to_be_returns_get_the_filter_and_others_do_not():
    losses = LOSSES - 1
    figures = []
    for values, amounts in (("losses", losses), ("returns", -losses)):
        expected = fitted(losses=amounts, weights=WEIGHTS, values=values).capital(0.9, **DRAWN)
        figures.append(quick("VAR", f"values={values}", dated(losses=amounts)))
        assert figures[-1] == expected.var
    assert figures[0] != figures[1]
    assert quick("VAR", "values=returns; volatility=none", dated(losses=-losses)) == figures[0]


@pytest.mark.parametrize(
    ("options", "said", "error"),
    [
        ("horizon=year", "the table has no dates", CellError.VALUE),
        ("horizon=0", 'The option "horizon" must be at least 1', CellError.NUM),
        ("horizon=1,000", "a whole number of rows, or year", CellError.VALUE),
        ("horizon=2; horizon=3", "more than once", CellError.VALUE),
        ("less_mean=maybe", "true or false", CellError.VALUE),
        ("volatility=0.2", "a decay from 0.5", CellError.NUM),
        ("volatility=high", "a decay such as 0.94", CellError.VALUE),
        ("horizn=2", 'Did you mean "horizon"?', CellError.VALUE),
    ],
)
def test_capital_shows_a_bad_options_message_in_its_usual_shape(options, said, error):
    rows = cop("CAPITAL", UNDATED, options)
    assert rows[0][0] == f"Stop: {rows[9][1]}"
    assert said in rows[9][1]
    assert [row[:2] for row in rows[1:3]] == [["VaR", error], ["ES", error]]
    assert len(rows) >= 11 + len(NAMES)
    assert cop("VAR", UNDATED, options) is error
    assert said[1:] in cop("CHECK", UNDATED, options)


@pytest.mark.parametrize(
    ("options", "is_told"),
    [("horizon=year", True), ("horizn=2", True), ("stock options", False)],
)
def test_capital_says_where_options_go_only_if_its_message_names_one(options, is_told):
    arguments = [options] if "=" in options else [0.9, None, [1.0, options, 1.0]]
    lines = [row[3] for row in cop("CAPITAL", UNDATED, *arguments)[10:]]
    assert ("Options are a formula's last argument" in " ".join(lines)) == is_told


def test_an_error_cell_stays_capitals_whole_result():
    assert cop("CAPITAL", [*UNDATED, [1.0, CellError.REF, 1.0]]) is CellError.REF


def test_a_long_message_goes_on_in_the_next_cells():
    name = "Policy limit of the " + "very " * 25 + "long name"
    table = [[*NAMES, name], *np.c_[LOSSES, [1000, 5000] * 150].tolist()]
    parts = cop("CAPITAL", table)[9][1:]
    assert max(map(len, parts)) <= 255
    assert " ".join(parts).replace(" ... ", " ").strip().endswith(f'storm,{name}".')


@pytest.mark.parametrize(
    "call",
    [
        ("SCENARIOS", dated(), 9.0, 1.0, "less_mean=true"),
        ("SCENARIOS", dated(), 9.0, 1.0, "historical", "uniform"),
        ("VAR_BOUNDS", dated(), 0.9, "horizon=year"),
        ("COMPARE", dated(), "volatility=0.94"),
    ],
)
def test_a_formula_refuses_a_setting_that_it_would_ignore(call):
    assert cop(*call) is CellError.VALUE


def test_historical_scenarios_of_a_horizon_have_the_limit_of_any_others():
    assert cop("VAR", dated(), 0.9, "historical", None, None, 6e6, "horizon=2") is CellError.NUM


@pytest.mark.parametrize("family", ["auto", "historical"])
def test_scenarios_take_a_horizon_and_a_stress_on_the_total(family):
    model, given = fitted(weights=WEIGHTS, family=family), {"total": (0.9, 1)}
    expected = model.scenarios(500, horizon=3, given=given, rng=7)
    stress = [["Total", 0.9, None]]
    rows = cop("SCENARIOS", dated(), 500.0, 7.0, family, None, stress, WEIGHTS, "horizon=3")
    assert rows == [NAMES, *expected.tolist()]
    rows = cop(
        "CONTRIBUTIONS", dated(), 0.9, family, WEIGHTS, None, 500.0, 7.0, stress, "horizon=3"
    )
    assert rows[1][1] == model.capital(0.9, horizon=3, given=given, scenarios=500, rng=7).var
    assert [row[5] for row in rows[2:5]] == pytest.approx(expected.mean(axis=0) * WEIGHTS)


def test_a_risk_that_is_named_total_is_stressed_as_a_risk():
    table = [["fire", "flood", "total"], *LOSSES.tolist()]
    arguments = 50.0, 7.0, "t", None, [["Total", 0.9, 1.0]], None, "columns=fire,flood,total"
    expected = fitted(family="t").scenarios(50, given={"storm": (0.9, 1)}, rng=7)
    assert cop("SCENARIOS", table, *arguments)[1:] == expected.tolist()


def test_contributions_keep_their_size_when_a_risk_is_added():
    for risks in (2, 3):
        table = Block([row[:risks] for row in UNDATED], (SHEET_ROWS, 8))
        assert len(cop("CONTRIBUTIONS", table, 0.9, "historical")) == 2 + 8


@pytest.mark.parametrize("weight", [1.0, -1e-9, 3e12, 0.0])
def test_the_historical_distribution_is_that_of_the_rows_in_bins_of_one_width(weight):
    totals, levels = (LOSSES * weight).sum(axis=1), [0.1, 0.5, 0.99]
    _, *rows = cop("DISTRIBUTION", UNDATED, levels, "historical", weight)
    expected = np.sort(totals)[[29, 149, 296]]
    assert [row[:2] for row in rows[:4]] == [*np.c_[levels, expected].tolist(), ["", ""]]
    low, high, shares = np.array([row[2:] for row in rows]).T
    counts = [np.sum((a <= totals) & (totals < b)) for a, b in zip(low, high, strict=True)]
    counts[-1] += np.sum(totals == high[-1])
    assert shares.tolist() == [count / 300 for count in counts]
    assert (len(rows), sum(counts)) == (40, 300)
    np.testing.assert_allclose(np.diff(low[1:]), low[2] - low[1], 1e-9)


@pytest.mark.parametrize("family", ["auto", "historical"])
def test_a_backtest_is_pythons_in_order_of_time(family):
    b = fitted(weights=WEIGHTS, family=family, volatility=0.94).backtest(0.9, window=200)
    newest_first = dated(WEEKS[::-1], LOSSES[::-1])
    rows = cop("BACKTEST", newest_first, 0.9, family, WEIGHTS, None, 200.0, "volatility=0.94")
    figures = [b.exceedances, b.kupiec_pvalue, b.independence_pvalue, b.traffic_light]
    assert [row[1] for row in rows[:8]] == ["Passes", *figures, 0.9, 200, 0.94]
    assert rows[0][2] == "The VaR passes both tests at the 1 % level."
    assert rows[10] == ["Date", "Loss", "VaR", "ES"]
    assert rows[11:] == np.c_[WEEKS[200:], b.losses, b.var, b.es].tolist()


def test_a_backtest_without_dates_counts_rows_and_fails_a_var_that_is_too_low():
    growing = (LOSSES * np.exp(np.arange(300) / 20)[:, None]).tolist()
    rows = cop(
        "BACKTEST", growing, None, "historical", 1.0, None, 100.0, "values=losses; keep=rows"
    )
    assert rows[0][1] == "Fails"
    assert rows[0][2].startswith("The VaR fails: it is too low")
    assert [row[0] for row in rows[10:]] == ["Row", *range(101, 301)]


@pytest.mark.parametrize(
    ("options", "said"),
    [(None, "Window is 1,000, but the table has only 300"), ("horizon=2", 'option "horizon"')],
)
def test_a_backtest_says_why_it_has_no_result(options, said):
    first, error = cop("BACKTEST", dated(), options)[0][:2]
    assert said in first
    assert isinstance(error, CellError)


@pytest.mark.slow
@needs_calc
@pytest.mark.usefixtures("warm_calc")
def test_calcs_dates_give_the_year_and_the_backtests_order(tmp_path):
    cells = {"A1": ["Date", *(f"=DATE(2009,7,6)+{7 * k}" for k in range(300))]}
    for letter, name, column in zip("BCD", NAMES, LOSSES.T, strict=True):
        cells[f"{letter}1"] = [name, *column]
    year = fitted().capital(0.9, horizon="year", less_mean=True)
    asked = 'data!A:F,0.9,"horizon=year; less_mean=true"'
    cases = {
        f"=COP_VAR({asked})": year.var,
        f"=INDEX(COP_CAPITAL({asked}),1,4)": year.about[0],
        f"=INDEX(COP_CONTRIBUTIONS({asked}),3,2)": year.var_contributions[0],
        f"=INDEX(COP_DISTRIBUTION({asked}),2,2)": year.var,
        '=INDEX(COP_BACKTEST(data!A:F,0.9,"historical",,,200),12,1)-data!A202': 0,
    }
    assert evaluate(tmp_path, cells, list(cases)) == cases
