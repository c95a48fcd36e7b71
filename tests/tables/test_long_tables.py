"""Listings of claims and events are summed by period and risk, as pandas sums them."""

import json

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import gridcop
from gridcop import loss_table
from gridcop._cli import main
from gridcop._data.losses.sources import FrameSource
from gridcop.errors import OutOfRangeError, TableError
from gridcop_excel._formulas import FUNCTIONS
from tables.simulated import on_sheet

_rng = np.random.default_rng(5)
CLAIMS = pd.DataFrame(
    {
        "Claim": [f"C{k:04}" for k in range(300)],
        "Occurred": pd.Timestamp("2005-02-01") + pd.to_timedelta(_rng.integers(0, 6000, 300), "D"),
        "Line": _rng.choice(["Fire", "Motor", "Storm"], 300),
        "Paid": _rng.lognormal(7, 1, 300).round(),
    }
)


def pivoted(claims, frequency):
    periods = claims.Occurred.dt.to_period(frequency)
    sums = claims.groupby([periods, "Line"]).Paid.sum().unstack(fill_value=0)
    return sums.reindex(pd.period_range(periods.min(), periods.max()), fill_value=0)


@pytest.mark.parametrize("unit", ["year", "quarter", "month"])
@pytest.mark.parametrize("as_text", [False, True])
def test_claims_are_summed_by_period_and_risk_and_empty_periods_are_zero(unit, as_text):
    claims = CLAIMS.astype({"Occurred": str}) if as_text else CLAIMS
    table = loss_table(claims, period=unit, risk="Line")
    assert table.labels == ("Fire", "Motor", "Storm")
    assert np.array_equal(table.losses, pivoted(CLAIMS, unit[0].upper()))
    assert table.notes[0].startswith(f"One row is one {unit}")


def test_every_front_end_sums_alike_and_so_does_dask(tmp_path, capsys):
    expected = gridcop.capital(pivoted(CLAIMS, "M"), 0.9).es
    options = {"period": "month", "risk": "Line"}
    assert gridcop.capital(loss_table(dd.from_pandas(CLAIMS, 4), **options), 0.9).es == expected
    CLAIMS.to_parquet(path := tmp_path / "claims.parquet", row_group_size=70)
    flags = "--family historical --level 0.9 --json --period month --risk Line"
    for more in ("", " --out-of-core"):
        assert main(["capital", str(path), *(flags + more).split()]) == 0
        assert json.loads(capsys.readouterr().out)["es"] == expected
    rows = CLAIMS.assign(Occurred=CLAIMS.Occurred.dt.date).to_numpy().tolist()
    cells = [["Claim", "Loss date", "Line", "Paid"], *([*map(on_sheet, row)] for row in rows)]
    for said in (
        "period=month; risk=line",
        [["Period", "month"], ["risk", "Line"], ["blanks", None]],
    ):
        assert FUNCTIONS["COP_ES"](cells, 0.9, "historical", *[None] * 4, said) == expected


def test_a_month_of_the_year_does_not_mix_the_years():
    claims = CLAIMS.assign(Year=CLAIMS.Occurred.dt.year, Month=CLAIMS.Occurred.dt.month)
    for frame in (claims, claims.drop(columns="Occurred"), claims.drop(columns="Year")):
        table = loss_table(frame, period="Month", risk="Line", columns="Paid")
        assert np.array_equal(table.losses, pivoted(CLAIMS, "M"))


@pytest.mark.parametrize("frequency", ["ME", "QS", "7D", "B"])
def test_a_column_of_dates_has_periods_of_its_own_length(frequency):
    days = pd.date_range("2020-01-06", periods=40, freq=frequency).delete([5, 6])
    frame = pd.DataFrame({"day": days.repeat(2), "loss": 1.5})
    assert loss_table(frame, period="day").losses[:, 0].tolist() == [3] * 5 + [0, 0] + [3] * 33


def test_one_of_several_columns_of_dates_must_be_named():
    claims = CLAIMS.assign(Reported=CLAIMS.Occurred + pd.Timedelta(days=200))
    with pytest.raises(TableError, match=r'period=\["Occurred", "year"\]'):
        loss_table(claims, period="year", risk="Line")
    table = loss_table(claims, period=["Occurred", "year"], risk="Line")
    assert np.array_equal(table.losses, pivoted(CLAIMS, "Y"))


def test_a_row_for_each_time_and_risk_is_no_table_of_one_risk():
    wide = pivoted(CLAIMS, "Y").to_timestamp()
    long = wide.rename_axis("Date").stack().rename("Loss").reset_index()
    with pytest.raises(TableError, match='period="Date", risk="Line"'):
        loss_table(long)
    assert np.array_equal(loss_table(long, period="Date", risk="Line").losses, wide)


def test_long_prices_are_not_summed(rng):
    days = pd.bdate_range("2024-01-01", periods=90).delete(40)
    wide = pd.DataFrame(np.exp(rng.normal(0, 0.01, (89, 2)).cumsum(axis=0)), days, ["A", "B"])
    long = wide.stack().rename_axis(["Date", "Ticker"]).rename("Close").reset_index()[::-1]
    with pytest.raises(TableError, match="like prices"):
        loss_table(long, period="Date", risk="Ticker")
    for period, prices in (("Date", wide), ("month", wide.resample("ME").last())):
        table = loss_table(long, period=period, risk="Ticker", values="prices")
        assert np.array_equal(table.losses, (1 - prices / prices.shift())[1:])


@pytest.mark.parametrize(
    ("claims", "options", "error", "cause"),
    [
        (CLAIMS, {}, TableError, "lists claims or events"),
        (
            CLAIMS.assign(Reserve=CLAIMS.Paid[::-1].to_numpy()),
            {"risk": "Line"},
            TableError,
            "one column of amounts",
        ),
        (
            CLAIMS.assign(Line=CLAIMS.Line.mask(CLAIMS.index == 9)),
            {"risk": "Line"},
            TableError,
            "'Line' has no value on row 9",
        ),
        (
            CLAIMS.assign(Paid=CLAIMS.Paid.mask(CLAIMS.index == 9)),
            {"risk": "Line"},
            TableError,
            "blank in 1 of 300",
        ),
        (CLAIMS, {"risk": "Line", "periods": 5}, OutOfRangeError, "fall into 17 periods"),
        (CLAIMS, {"risk": "Line", "periods": 10**9}, OutOfRangeError, "past the limit"),
    ],
)
def test_a_listing_that_cannot_be_summed_stops(claims, options, error, cause):
    with pytest.raises(error, match=cause):
        loss_table(claims, period="year", **options)


@pytest.mark.parametrize("step", ["3D", "MS", "QS"])
@pytest.mark.parametrize(
    ("first", "last", "part"), [("2019-07-01", "2023-12-31", 2019), ("2019", "2023-04-01", 2023)]
)
def test_a_year_that_the_table_covers_in_part_stops_it(step, first, last, part):
    def claims(*span):
        dates = pd.date_range(*span, freq=step)
        return pd.DataFrame(
            {
                "Date": dates,
                "Paid": CLAIMS.Paid.sample(len(dates), replace=True, random_state=0).to_numpy(),
            }
        )

    for table in (claims(first, last), dd.from_pandas(claims(first, last), 3)):
        with pytest.raises(TableError, match=f"only part of {part}.*periods=5"):
            loss_table(table, period="year")
    assert len(loss_table(claims(first, last), period="year", periods=5).losses) == 5
    assert len(loss_table(claims("2019", "2023-12-31"), period="year").losses) == 5


def test_a_storm_season_is_a_whole_year(rng):
    days = 365 * np.arange(5).repeat(30) + rng.integers(160, 300, 150)
    storms = {"Date": pd.Timestamp("2019") + pd.to_timedelta(days, "D"), "Paid": CLAIMS.Paid[:150]}
    assert len(loss_table(pd.DataFrame(storms), period="year").losses) == 5


def test_summing_by_period_reads_the_dates_of_each_chunk_once(monkeypatch):
    sizes, times = [], FrameSource.times
    monkeypatch.setattr(FrameSource, "times", lambda s, j: sizes.append(s.size) or times(s, j))
    loss_table(dd.from_pandas(CLAIMS, 3), period="year", risk="Line")
    assert sizes == [100] * 3
