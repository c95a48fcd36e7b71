import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure

from gridcop import plot
from gridcop.errors import LengthMismatchError

NAN = np.nan
DAYS = pd.date_range("2024-01-01", periods=3)


@pytest.fixture
def ax():
    ax = Figure(layout="constrained").subplots()
    yield ax
    ax.figure.draw_without_rendering()


def test_the_line_joins_steps_and_breaks_at_an_undefined_window(ax):
    (line,) = plot.rolling([NAN, 0.5, NAN, 0.6, NAN, NAN, NAN, 0.7], ax).lines
    np.testing.assert_equal(line.get_xydata(), [[1, 0.5], [3, 0.6], [5, NAN], [7, 0.7]])
    assert line.get_markevery()[3]
    assert ax.get_ylim()[0] <= 0


@pytest.mark.parametrize(
    "days", [DAYS, DAYS.to_period("D"), DAYS.tz_localize("Asia/Tokyo"), DAYS.date]
)
def test_each_value_stands_at_the_date_of_its_row(ax, days):
    plot.rolling(pd.Series([NAN, 0.1, 0.2], days), ax)
    plot.rolling(pl.Series([None, 0.1, 0.2]), ax, labels=pd.Series(days))
    for line in ax.lines:
        assert list(line.get_xdata()) == list(DAYS[1:].to_numpy())
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


@pytest.mark.parametrize("labels", [["Q1", "Q2", "Q3"], [12, 11, 1]])
def test_labels_that_make_no_scale_name_the_rows_in_order(ax, labels):
    plot.rolling([NAN, 0.1, 0.2], ax, labels=labels)
    ticks = {tick.get_position()[0]: tick.get_text() for tick in ax.get_xticklabels()}
    assert ticks == {1: str(labels[1]), 2: str(labels[2])}


def test_labels_must_match_the_rows(ax):
    with pytest.raises(LengthMismatchError, match="2 labels for 3 rows"):
        plot.rolling([NAN, 0.1, 0.2], ax, labels=[1, 2])


def test_each_bar_ends_at_the_xi_reached_and_starts_its_gain_at_the_last(ax):
    plot.drivers({"US$_^ or C$": 0.25, 3: 0.75}, ax)
    assert [(bar.get_x(), bar.get_width()) for bar in ax.containers[1]] == [(0, 0.25), (0.25, 0.5)]
    assert ax.get_yticklabels()[1].get_text() == "+ column 3"
    assert ax.yaxis_inverted()


@pytest.mark.parametrize(("draw", "nothing"), [(plot.drivers, {}), (plot.rolling, [NAN, NAN])])
def test_an_empty_result_says_so(ax, draw, nothing):
    assert draw(nothing, ax).texts[0].get_text().startswith("No ")


def test_drivers_wants_a_selection(ax):
    with pytest.raises(TypeError, match="select_drivers"):
        plot.drivers([0.1], ax)
