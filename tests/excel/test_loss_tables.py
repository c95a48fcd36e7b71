"""Which columns and rows of a range count as losses, and what the results say of the rest."""

import numpy as np
import pytest

import gridcop
from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._sheet.cells import SHEET_ROWS, Block, CellError

CAPITAL, ES, CHECK = (FUNCTIONS[f"COP_{name}"] for name in ("CAPITAL", "ES", "CHECK"))
_rng = np.random.default_rng(2)
LOSSES = _rng.lognormal(size=(120, 3)).round(4)
NAMES = ["fire", "flood", "storm"]
TABLE = [NAMES, *LOSSES.tolist()]
DAYS = 40_000.0 + _rng.integers(0, 9, 120).cumsum()
EXPECTED = gridcop.capital(LOSSES, 0.9).es


def beside(header, column, table=TABLE):
    cells = [header, *np.asarray(column).tolist()]
    return [[cell, *row] for cell, row in zip(cells, table, strict=True)]


def report(table, weights=None):
    return {row[0]: row[1] for row in CAPITAL(table, 0.9, "historical", weights)}


def test_whole_columns_with_a_title_and_empty_columns_give_the_same_capital():
    rows = [["Losses", None, None, None], *([*row, None] for row in TABLE)]
    found = report(Block(rows, (SHEET_ROWS, 32), (2, 1)))
    assert (found["ES"], found["Left out"], found["Warning"]) == (
        EXPECTED,
        "Row 3: above the header.",
        "",
    )


@pytest.mark.parametrize(
    ("header", "column", "reason"),
    [
        ("Occur", DAYS, "dates"),
        ("Occur", DAYS[::-1], "dates"),
        ("LossDate", _rng.permutation(DAYS), "dates"),
        ("Accident year", _rng.integers(1990, 2020, 120) * 1.0, "years"),
        ("Month", np.arange(120.0) % 12 + 1, "periods"),
        ("Scenario", np.arange(120.0), "row numbers"),
        ("when", [f"2020-01-{k % 28 + 1:02}" for k in range(120)], "dates"),
        ("line", ["north", "south"] * 60, "text"),
        ("spare", [None] * 120, "empty"),
        ("All", LOSSES.sum(axis=1), "the total of the others"),
    ],
)
def test_a_column_that_holds_no_losses_is_left_out_and_named(header, column, reason):
    found = report(beside(header, column))
    assert found["ES"] == EXPECTED
    assert f'"{header}"' in found["Left out"]
    assert reason in found["Left out"]
    assert found["Left out"] in CHECK(beside(header, column))


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Prior year", _rng.integers(20_000, 60_000, 120) * 1.0),
        ("Year 1", _rng.integers(1, 50, 120) * 1.0),
        ("Time", _rng.lognormal(size=120)),
        ("hail", np.sort(11_000 + 100 * _rng.exponential(size=120)).round()),
        ("hail", np.zeros(120)),
    ],
)
def test_losses_stay_although_their_header_or_order_suggests_dates(header, column):
    found = report(beside(header, column))
    assert found["ES"] == gridcop.capital(np.c_[column, LOSSES], 0.9).es
    assert found["Left out"] == "Nothing"


def test_shuffled_dates_without_a_telling_header_stop():
    assert "may hold dates" in report(beside("Occur", _rng.permutation(DAYS)))["Warning"]
    assert ES(beside("LossDate", _rng.permutation(DAYS) + 0.5)) is CellError.VALUE


@pytest.mark.parametrize("corner", ["Total", None, DAYS.sum()])
def test_an_exact_row_of_totals_is_left_out(corner):
    found = report([*beside("Occur", DAYS), [None] * 4, [corner, *LOSSES.sum(axis=0)]])
    assert found["ES"] == EXPECTED
    assert "Row 123: totals" in found["Left out"]


def test_a_rounded_row_of_totals_is_left_out():
    found = report([*TABLE, LOSSES.sum(axis=0).round(2).tolist()])
    assert found["Rows used"] == 120


def test_a_column_of_more_text_than_numbers_is_refused():
    table = beside("note", np.array([*["paid"] * 110, *np.arange(10.0).tolist()], object))
    assert ES(table) is CellError.VALUE
    assert "'note' holds some numbers, but more text" in CHECK(table)


def test_risks_with_one_header_stay_apart():
    rows = CAPITAL([["a", "a", "b"], *LOSSES.tolist()], 0.9, "historical")
    assert [row[0] for row in rows[11:]] == ["a #1", "a #2", "b"]


def test_no_text_is_too_long_for_an_array_in_excel():
    table = [[name * 90 for name in NAMES], *LOSSES.tolist()]
    rows = CAPITAL(beside("x" * 300, ["text"] * 120, table), 0.999, "auto", None, "pareto", 500.0)
    assert max(len(cell) for row in rows for cell in row if isinstance(cell, str)) == 255


@pytest.mark.parametrize(
    "weights",
    [
        [2.0, -1.0, 0.5],
        [[2.0], [-1.0], [0.5], [None], [""], [None]],
        [None, 2.0, -1.0, 0.5],
        [0.0, 2.0, -1.0, 0.5],
        Block([["Weight"], [2.0], [-1.0], [0.5]], (SHEET_ROWS, 1)),
    ],
)
def test_weights_go_by_risk_or_by_column(weights):
    expected = gridcop.capital(LOSSES, 0.9, weights=[2, -1, 0.5]).es
    assert report(beside("date", DAYS), weights)["ES"] == expected


def test_a_row_named_like_a_statistic_is_left_out():
    assert report([*beside("date", DAYS), ["Max", 90.0, 80.0, 70.0]])["ES"] == EXPECTED


def test_a_weight_for_dates_is_refused():
    assert "which holds dates. Make it 0." in CHECK(beside("date", DAYS), [1.0] * 4)


@pytest.mark.parametrize("weights", [[1.0, 2.0], [1.0, None, 2.0, 3.0], [1.0] * 5])
def test_weights_that_match_neither_are_refused(weights):
    assert ES(beside("date", DAYS), 0.9, "historical", weights) is CellError.NA


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (
            (beside("date", DAYS),),
            "As losses: COP_CAPITAL uses 3 of the columns (fire, flood, storm) and 120 complete",
        ),
        ((TABLE, None, 99.0), "COP_CAPITAL gives #NUM!: level must lie strictly between"),
        ((TABLE, None, 0.99999), "Doubt: Only 1 of 100,000 scenarios lie beyond the VaR"),
        ((TABLE, [1.0, 2.0]), "weights has 2 numbers, but needs one for each of the 3 risks"),
        ((TABLE, [1.0, 2.0, 3.0]), "As weights, y gives fire 1, flood 2, storm 3."),
        ((TABLE, None, None, [["hail", 0.9, 1.0]]), 'given names "hail"'),
        ((TABLE, None, None, [["fire", 0.999, 1.0]]), "The stress holds fire from 0.999 to 1."),
        ((beside("date", DAYS, [row[:1] for row in TABLE]),), "uses 1 of the columns (fire)"),
        (([[1, 0.9, 0.1], [0.9, 1, 0.8], [0.1, 0.8, 1]],), "COP_NEAREST gives the nearest"),
        (([[1, -0.5], [-0.5, 1]],), "A valid correlation matrix of 2 risks."),
        (([["", "a", "b"], ["a", 100, 50], ["b", 50, 100]],), "If these are percentages"),
    ],
)
def test_check_explains_the_portfolio_formulas(given, said):
    assert said in CHECK(*given)


def test_check_adds_nothing_for_a_sound_table_or_a_mass_matrix():
    assert "As losses" not in CHECK(TABLE)
    assert "As losses" not in CHECK([[1, 1], [1, 1], [1, 1]])
