"""What is left out, what stops, and what the options and weights say. All is simulated."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import gridcop
from gridcop import LeftOut, loss_table
from gridcop.errors import LengthMismatchError, MissingValuesError, OptionError, TableError

N = 240
_rng = np.random.default_rng(3)
BASE = pd.DataFrame(_rng.lognormal(6, 1, (N, 3)).round(2), columns=["fire", "flood", "storm"])
DAYS = pd.date_range("2020-01-06", periods=N, freq="7D")
TOTAL = BASE.sum(axis=1)


def below(frame, *rows):
    return pd.concat([frame, *(row.to_frame().T for row in rows)], ignore_index=True)


def with_subtotals(frame, size):
    groups = [frame[k : k + size] for k in range(0, len(frame), size)]
    return below(pd.concat([below(group, group.sum()) for group in groups]), frame.sum())


def is_clean(table, clean=BASE):
    return table.labels == tuple(clean) and np.array_equal(table.losses, clean)


@pytest.mark.parametrize(
    ("name", "column", "reason"),
    [
        ("when", DAYS, "dates"),
        ("when", DAYS.strftime("%d.%m.%Y"), "dates"),
        ("when", DAYS.to_period("M"), "dates"),
        ("booked", DAYS.strftime("%Y%m%d").astype(int), "dates"),
        ("UW year", _rng.integers(1990, 2020, N), "years"),
        ("Month", np.arange(N) % 12 + 1, "periods"),
        ("t", _rng.permutation(N) + 1, "row numbers"),
        ("ClaimID", _rng.integers(10**5, 10**6, N), "identifiers"),
        ("region", _rng.choice(["north", "south"], N), "text"),
        ("grade", pd.Categorical(_rng.choice(["A", "B"], N)), "categories"),
        ("spare", np.nan, "empty"),
        ("All", TOTAL, "the total of the others"),
        ("All", TOTAL.round(), "the total of the others"),
        ("All", TOTAL.round(-1), "the total of the others"),
    ],
)
def test_a_column_that_is_certainly_no_risk_is_left_out_and_listed(name, column, reason):
    table = loss_table(BASE.assign(**{name: column}))
    assert is_clean(table)
    assert table.left_out == (LeftOut("column", (name,), reason),)


def test_subtotal_columns_under_a_total_are_left_out():
    frame = BASE.assign(hail=BASE.fire[::-1].to_numpy())
    sums = {"land": frame.fire + frame.hail, "sky": frame.flood + frame.storm}
    assert is_clean(loss_table(frame.assign(**sums, every=frame.sum(axis=1))), frame)


def test_a_rounded_total_of_rare_losses_is_left_out(rng):
    parts = rng.lognormal(8, size=(10_000, 3)) * (rng.random((10_000, 3)) < 0.01)
    assert loss_table(np.c_[parts.sum(axis=1), parts].round(1)).positions == (1, 2, 3)


@pytest.mark.parametrize(
    ("name", "column", "cause"),
    [
        ("Deckung", _rng.choice([25_000, 100_000], N), "2 round values"),
        ("cover", 1_000_000, "one round value"),
        ("Earned premium", _rng.normal(900, 30, N), "not a loss"),
        ("cat", _rng.random(N) < 0.1, "like a flag"),
        ("zone", _rng.integers(1, 6, N), "like a code"),
        ("Vertrag", _rng.integers(10**6, 10**7, N), "7 digits"),
        ("UWY", _rng.integers(1990, 2020, N), "may hold years"),
        ("Deaths", _rng.poisson(3, N), "like a count"),
        ("p", _rng.dirichlet(np.ones(N)), "adds up to 1"),
        ("Rate", _rng.random(N) / 50, "a rate"),
        ("land", BASE.fire + BASE.flood, "the sum of 'fire' and 'flood'"),
        ("Total", TOTAL * _rng.uniform(1, 1.3, N), "like a total"),
        ("mean", BASE.mean(axis=1), "follows exactly from"),
        ("so far", TOTAL.cumsum(), "a running total"),
        ("fire USD", (1.1 * BASE.fire).round(), "looks like 'fire' again"),
        ("retained", BASE.fire.clip(upper=700), "looks like 'fire' again"),
        ("CPI", 100 * np.exp(_rng.normal(0, 0.01, N).cumsum()), "like prices"),
    ],
)
def test_a_doubtful_column_stops_until_the_risks_are_named(name, column, cause):
    frame = BASE.assign(**{name: column})
    with pytest.raises(TableError, match=rf"'{name}'.*{cause}") as stop:
        loss_table(frame)
    assert 'columns=["fire", "flood", "storm"]' in str(stop.value)
    assert is_clean(loss_table(frame, columns=["fire", "flood", "storm"]))
    assert gridcop.capital(frame, 0.9, weights=1).labels == tuple(frame)


@pytest.mark.parametrize(
    "column",
    [-0.8 * BASE.fire, -TOTAL, -(BASE.fire - 800).clip(lower=0), 0.0, _rng.normal(0, 300, N)],
)
def test_a_hedge_or_a_line_without_losses_is_a_risk(column):
    assert is_clean(loss_table(frame := BASE.assign(other=column)), frame)


@pytest.mark.parametrize(
    "frame",
    [
        below(BASE, BASE.sum()),
        below(BASE, BASE.sum().round(-2)),
        below(BASE, BASE.sum(), BASE.mean(), BASE.max()),
        pd.concat([BASE.sum().to_frame().T, BASE]),
        pd.concat([BASE[:99], BASE.sum().to_frame().T, BASE[99:]]),
        pd.concat([BASE.set_index(DAYS), BASE.describe()]),
        pd.concat([BASE, BASE.describe()], ignore_index=True),
        with_subtotals(BASE, 12),
        BASE.assign(k=BASE.index.astype(str)).pivot_table(
            index="k", aggfunc="sum", margins=True, sort=False
        ),
        BASE.reindex([*range(50), -1, *range(50, N), -2]).reset_index(drop=True),
    ],
)
def test_rows_of_totals_and_statistics_are_left_out(frame):
    table = loss_table(frame)
    assert is_clean(table)
    assert sum(item.size for item in table.left_out if item.kind == "row") == len(frame) - N


@pytest.mark.parametrize("size", [12, 700, 30_000])
def test_subtotals_in_a_long_table_stop(size, rng):
    frame = pd.DataFrame(rng.lognormal(size=(9 * size + 3000, 2)), columns=["a", "b"])
    with pytest.raises(TableError, match="looks like a total"):
        loss_table(with_subtotals(frame, size)[:-1])


def test_a_doubted_row_is_kept_when_the_user_says_so():
    frame = pd.concat([BASE[:50], BASE[40:50].sum().to_frame().T, BASE[50:]])
    with pytest.raises(TableError, match='row 50 looks like a total.* keep="rows"'):
        loss_table(frame)
    assert is_clean(loss_table(frame, keep="rows"), frame)


@pytest.mark.parametrize(
    "holder",
    [
        pl.from_pandas,
        pa.table,
        lambda f: dict(f.items()),
        lambda f: [list(f), *f.to_numpy().tolist()],
    ],
)
def test_every_container_is_read_alike(holder):
    frame = below(BASE, BASE.sum()).assign(Total=[*TOTAL, TOTAL.sum()], day=[*DAYS, None])
    assert is_clean(loss_table(holder(frame)))


def test_a_code_stops_until_it_is_named():
    frame = BASE.copy()
    frame.loc[[3, 8], "flood"] = -999
    for read in (loss_table, gridcop.capital, gridcop.var_bounds, gridcop.fit_copula):
        with pytest.raises(TableError, match="'flood' repeats -999.*missing=-999"):
            read(frame)
    assert is_clean(loss_table(frame, missing=-999), BASE.drop([3, 8]))
    assert is_clean(loss_table(frame, zero=-999), frame.clip(lower=0))
    assert is_clean(loss_table(frame, keep=-999), frame)


def test_few_gaps_are_listed_and_many_stop():
    few, many = BASE.mask(BASE > 6000), BASE.mask(BASE < 300)
    assert is_clean(table := loss_table(few), few.dropna())
    assert np.array_equal(table.with_gaps, few, equal_nan=True)
    assert sorted(row for item in table.left_out for row in item.which) == [
        *few.index[few.isna().any(axis=1)]
    ]
    with pytest.raises(TableError, match='blanks="zero"'):
        loss_table(many)
    assert is_clean(loss_table(many, blanks="zero"), many.fillna(0))
    assert is_clean(loss_table(many, blanks="missing"), many.dropna())
    with pytest.raises(MissingValuesError, match=r'loss_table\(table, blanks="zero"\)'):
        gridcop.capital(many)


def test_blank_rows_are_periods_without_a_loss_where_nothing_else_labels_them():
    for frame in (BASE.mask(BASE < 600), BASE[["fire"]].mask(BASE < 600)):
        with pytest.raises(TableError, match="blank in"):
            loss_table(frame)
        assert is_clean(loss_table(frame, blanks="zero"), frame.fillna(0))


def test_a_line_that_starts_late_has_gaps_and_no_doubt():
    assert is_clean(loss_table(BASE.assign(fire=BASE.fire[100:])), BASE[100:])


def test_losses_that_are_booked_as_negative_stop():
    for read in (loss_table, gridcop.capital):
        with pytest.raises(TableError, match='negative.*values="returns"'):
            read(-BASE)
    assert is_clean(loss_table(-BASE, values="returns"))


def test_both_signs_stop_but_for_scenarios(rng):
    frame = pd.DataFrame(rng.normal(size=(N, 2)), columns=["a", "b"])
    for data in (frame, frame.assign(cash=1e-4), frame.to_numpy()):
        with pytest.raises(TableError, match="both signs"):
            loss_table(data)
    assert gridcop.capital(frame, 0.9).var == np.sort(frame.a + frame.b)[215]
    with pytest.raises(TableError, match="both signs"):
        gridcop.capital(frame.assign(day=DAYS))


PRICES = pd.DataFrame(50 * np.exp(_rng.normal(0, 0.02, (N, 2)).cumsum(axis=0)), columns=["a", "b"])
FALLS = (1 - PRICES / PRICES.shift())[1:]


@pytest.mark.parametrize(
    "dates", [DAYS, DAYS.strftime("%m/%d/%y"), DAYS.strftime("%Y%m%d").astype(int)]
)
@pytest.mark.parametrize("order", [np.arange(N), np.arange(N)[::-1], _rng.permutation(N)])
def test_prices_are_put_in_order(dates, order):
    frame = PRICES.assign(Date=dates).iloc[order]
    with pytest.raises(TableError, match="like prices"):
        loss_table(frame)
    for data in (frame, frame.set_index("Date")):
        assert is_clean(loss_table(data, values="prices"), FALLS)


def test_prices_that_cannot_give_a_fall_stop():
    with pytest.raises(TableError, match="repeats a date on row 1"):
        loss_table(PRICES.assign(Date=DAYS[np.arange(N) // 2]), values="prices")
    with pytest.raises(ValueError, match="'b' is 0 on row 7"):
        loss_table(PRICES.assign(b=PRICES.b.mask(PRICES.index == 7, 0)), values="prices")


STEPS = {
    "capital": lambda table: gridcop.capital(table, 0.9).es,
    "var_bounds": lambda table: gridcop.var_bounds(table, 0.9),
    "simulate": lambda t: (
        gridcop.simulate(gridcop.joint_copula("comonotone", 3), t, 9, rng=0).sum().sum()
    ),
}
EXTRAS = [
    BASE.assign(Total=TOTAL),
    BASE.reset_index(),
    BASE.assign(**{"Policy No": _rng.integers(10**5, 10**6, N)}),
    below(BASE, BASE.sum()),
]


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("frame", EXTRAS)
def test_a_step_function_gives_the_clean_figure(step, frame):
    assert STEPS[step](frame) == STEPS[step](loss_table(frame)) == STEPS[step](BASE)
    with pytest.raises(TableError, match=r"loss_table\(table, columns="):
        STEPS[step](BASE.assign(land=BASE.fire + BASE.flood))


@pytest.mark.parametrize("frame", EXTRAS)
def test_a_copula_is_not_fitted_to_totals_or_identifiers(frame):
    with pytest.raises(TableError, match=r"Pass loss_table\(table\)"):
        gridcop.fit_copula(frame, "gumbel")
    assert gridcop.fit_copula(loss_table(frame), "gumbel") == gridcop.fit_copula(BASE, "gumbel")


def test_capital_prints_what_it_left_out():
    assert "Left out: column 'Total': the total of the others" in repr(gridcop.capital(EXTRAS[0]))


def test_weights_say_that_every_column_is_meant():
    frame = BASE[["fire", "flood"]].assign(both=BASE.fire + BASE.flood)
    for table in (frame, frame.to_numpy()):
        assert gridcop.capital(table, 0.9, weights=[1, 1, -1]).es == 0
    assert gridcop.capital(frame, 0.9, weights={"fire": 1, "flood": 1, "both": -1}).es == 0
    with pytest.raises(TableError, match="column 2 is the total.* weights=1"):
        gridcop.capital(frame.to_numpy())


def test_one_weight_stands_for_all_risks():
    expected = gridcop.capital(BASE, 0.9, weights=[0.5] * 3).es
    assert gridcop.capital(EXTRAS[0], 0.9, weights=0.5).es == expected
    assert gridcop.capital(EXTRAS[0], 0.9, weights=[0.5] * 3).es == expected


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"columns": ["hail"]}, OptionError, "'hail', which is no column"),
        ({"columns": ["day"]}, TableError, "holds dates, not amounts"),
        ({"values": "gains"}, OptionError, "values must be one of"),
        ({"risk": "fire"}, OptionError, "needs period"),
        ({"values": "prices", "blanks": "zero"}, OptionError, "cannot be zero"),
        ({"keep": "all"}, OptionError, "keep must be a number"),
        ({"colums": ["fire"]}, TypeError, "no option 'colums'"),
    ],
)
def test_an_option_that_cannot_be_followed_is_refused(options, error, cause):
    with pytest.raises(error, match=cause):
        loss_table(BASE.assign(day=DAYS), **options)


def test_a_table_made_by_hand_is_taken_as_it_is_but_checked():
    assert gridcop.capital(gridcop.LossTable(EXTRAS[0]), 0.9).labels == tuple(EXTRAS[0])
    with pytest.raises(LengthMismatchError, match="2 labels for 3 columns"):
        gridcop.capital(gridcop.LossTable(BASE.to_numpy(), ("a", "b")))


@pytest.mark.parametrize("chunks", [1, 7])
def test_out_of_core_follows_the_same_rules(chunks, rng):
    clean = pd.DataFrame(rng.lognormal(size=(20_000, 2)), columns=["a", "b"])
    expected = gridcop.capital(clean)
    frame = pd.concat([clean[:9000], clean.sum().to_frame().T, clean[9000:]], ignore_index=True)
    frame = frame.assign(all=frame.sum(axis=1), k=frame.index, note="x")
    found = gridcop.capital(dd.from_pandas(frame, chunks))
    assert (found.es, found.left_out) == (expected.es, gridcop.capital(frame).left_out)
    for faulty, cause in (
        (clean.assign(limit=5000), "'limit'"),
        (clean.mask(clean > 20, -999), "repeats -999"),
        (with_subtotals(clean, 900)[:-1], "looks like a total"),
    ):
        with pytest.raises(TableError, match=cause):
            gridcop.capital(dd.from_pandas(faulty, chunks))


YEAR_TO_DATE = TOTAL.groupby(np.arange(N) // 12).cumsum()
RATE = _rng.normal(1.1, 0.04, N)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (BASE.assign(YTD=YEAR_TO_DATE), "'YTD' is a running total"),
        (BASE.assign(GWP=TOTAL[::-1].to_numpy()), "'GWP' is named like a term"),
        (BASE.assign(**{"of which large": BASE.fire * (BASE.fire > 900)}), "a part of another"),
        ({"Loss EUR": BASE.fire, "Loss USD": BASE.fire * RATE}, "on another basis"),
        ({"Gross": BASE.fire + BASE.flood, "Ceded": BASE.fire, "Net": BASE.flood}, "'Gross' is"),
        (BASE.set_axis(["fire (EUR)", "flood (EUR k)", "storm (EUR k)"], axis=1), "units"),
        (BASE.set_axis(["Fire EUR", "Motor JPY", "storm"], axis=1), "two currencies"),
        (BASE.set_axis(["fire_SEK", "flood (€)", "storm"], axis=1), "two currencies"),
        ([["fire", "flood"], ["USD", "CAD"], *BASE.to_numpy()[:, :2].tolist()], "two currencies"),
        ([["fire", "flood"], ["EUR k", "EUR m"], *BASE.to_numpy()[:, :2].tolist()], "units"),
        (BASE[:9].set_axis(range(2015, 2024)).T.rename(columns=str).reset_index(), "transpose"),
        ((BASE - 500).assign(Fees=BASE.fire[::-1].to_numpy() + 9), "both signs"),
        (BASE.assign(small=[-999, *_rng.lognormal(size=N - 1)]), "-999, far from"),
        (BASE.assign(fire=[1e6, *BASE.fire[1:]], storm=[None, *BASE.storm[1:]]), "largest losses"),
        (
            {"Year": np.arange(N) // 3 + 1, "EventID": np.arange(N) + 7001, "Loss": BASE.fire},
            r'pass columns=\["Loss"\], period="Year"',
        ),
    ],
)
def test_what_would_change_the_figure_unseen_stops(table, said):
    with pytest.raises(TableError, match=said):
        loss_table(table)


def test_prices_under_dates_in_words_are_put_in_order_or_stop():
    prices = 100 * np.exp(_rng.normal(0, 0.01, N).cumsum())
    table = pd.DataFrame({"Date": DAYS.strftime("%A, the %d of %B %Y"), "Close": prices})
    found = loss_table(table[::-1].reset_index(drop=True), values="prices").losses[:, 0]
    np.testing.assert_allclose(found, 1 - prices[1:] / prices[:-1])
    with pytest.raises(TableError, match="cannot be put in order"):
        loss_table(table[:40], values="prices")


@pytest.mark.parametrize("option", ["zero", "missing"])
def test_a_code_is_settled_at_once_however_the_file_writes_it(option, tmp_path):
    coded = BASE.assign(fire=np.where(np.arange(N) % 20, BASE.fire, -999))
    coded.to_csv(path := tmp_path / "coded.csv", index=False)
    clean = coded.clip(lower=0) if option == "zero" else coded[coded.fire > 0]
    assert is_clean(loss_table(path, **{option: -999}), clean)


def test_subtotals_under_labels_of_time_are_left_out_of_a_file(tmp_path):
    table = with_subtotals(BASE[:40], 4)[:-1]
    labels = [
        f"{part} {year}" for year in range(2015, 2025) for part in ["Q1", "Q2", "Q3", "Q4", "FY"]
    ]
    table.set_axis(labels).to_csv(path := tmp_path / "quarters.csv", index_label="Period")
    assert is_clean(loss_table(path), BASE[:40])


def test_rows_of_zeros_above_a_total_stay():
    table = below(BASE[:30], 0 * BASE.sum(), 0 * BASE.sum())
    assert is_clean(loss_table(below(table, table.sum(), table.mean())), table)


@pytest.mark.parametrize(
    "names",
    [("EUR", "JPY", "GBP"), ("EUR/USD", "USD/JPY", "GBP/CHF"), ("fire EUR", "flood (€)", "storm")],
)
def test_currencies_as_risks_and_one_currency_spelled_twice_are_no_mixed_units(names):
    assert gridcop.loss_table(BASE.set_axis(names, axis=1)).labels == names
