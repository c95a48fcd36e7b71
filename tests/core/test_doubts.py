"""A result that could mislead comes with a warning, and an ordinary one with none."""

import numpy as np
import pandas as pd
import pytest

import gridcop
from gridcop._data.column import Column
from gridcop.errors import DoubtfulResultWarning, OutOfRangeError

pytestmark = pytest.mark.filterwarnings("error::gridcop.errors.DoubtfulResultWarning")


def doubts(match):
    return pytest.warns(DoubtfulResultWarning, match=match)


@pytest.fixture
def pair(rng):
    x, noise = rng.normal(size=(2, 1000))
    return x, x + noise


@pytest.mark.parametrize(("high", "low"), [(0.99, 0.01), (0.995, 0.005), (0.9, 0.1), (0.7, 0.3)])
def test_a_level_above_a_half_is_a_confidence_level(high, low, pair):
    def everywhere(level):
        return [
            gridcop.tail_dependence(*pair, level=level),
            gridcop.measures(*pair, level=level),
            gridcop.pairwise(np.transpose(pair), "lambda_upper", level=level).tolist(),
            gridcop.rolling(*pair, 1000, measure="lambda_lower", level=level)[-1],
        ]

    assert everywhere(high) == everywhere(low)


def test_independent_data_at_level_099_gives_about_001(rng):
    tails = gridcop.tail_dependence(*rng.normal(size=(2, 200_000)), level=0.99)
    assert tails == pytest.approx((0.01, 0.01), abs=0.007)


def test_a_tail_of_fewer_than_5_rows_is_warned_of_everywhere(pair):
    x, y = pair
    gappy = np.column_stack([np.where(x > -1, np.nan, x), y])
    for call in (
        lambda: gridcop.tail_dependence(x, y, level=0.996),
        lambda: gridcop.measures(x[: 20 - 1], y[: 20 - 1]),
        lambda: gridcop.pairwise(gappy, "lambda_upper", level=0.02, nan_policy="omit"),
        lambda: gridcop.rolling(x, y, 100, measure="lambda_lower", level=0.02),
        lambda: gridcop.independence_test(x[:12], y[:12], measure="lambda_upper", rng=0),
    ):
        with doubts("holds only") as caught:
            call()
        assert len(caught) == 1
        assert caught[0].filename == __file__


def test_zeta1_warns_when_ties_leave_it_four_cells():
    x = np.arange(1000)
    with doubts("few distinct values in y .* 2 x 2"):
        assert gridcop.zeta1(x, abs(x - 499.5) > 250) == 0
    with doubts("column 'grade'"):
        gridcop.pairwise({"x": x, "grade": x % 8}, "zeta1")
    with doubts("one cell"):
        gridcop.zeta1(x, x, resolution=1)
    assert gridcop.zeta1(x, x % 9) < gridcop.zeta1(x, x // 250, resolution=20)


@pytest.mark.parametrize("name", ["footrule", "gini", "blomqvist", "zeta1"])
def test_a_measure_that_ties_pull_down_says_so(name, pair):
    x, y = pair
    with doubts(f"One value fills most of x. .* {name}.* far towards 0"):
        getattr(gridcop, name)(np.maximum(x, 0.3), y)
    assert getattr(gridcop, name)(np.maximum(x, -0.3), y.round(1)) > 0.3


@pytest.mark.parametrize("zeros", [500, 501])
def test_a_bare_majority_is_seen_in_any_row_order(zeros, rng):
    x = np.append(np.zeros(zeros), 1 + rng.random(1000 - zeros))
    shares = {Column("x", rng.permutation(x)).majority_share() for _ in range(200)}
    assert shares == {0.501 if zeros > 500 else 0.0}


@pytest.mark.parametrize(
    ("measure", "option", "value"),
    [
        ("rho", "method", "chatterjee"),
        ("tau", "resolution", 5),
        ("xi", "level", 0.1),
        ("zeta1", "kappa", 0.5),
    ],
)
def test_an_ignored_option_is_named(measure, option, value, pair):
    with doubts(f"^{option} does not apply to {measure}") as caught:
        found = gridcop.pairwise(np.transpose(pair), measure, **{option: value})
    assert caught[0].message.fields == {"option": option}
    assert (found == gridcop.pairwise(np.transpose(pair), measure)).all()
    with doubts(f"^{option} does not apply"):
        gridcop.rolling(*pair, 500, measure=measure, step=500, **{option: value})


def test_conditional_xi_refuses_a_rest_too_small_for_its_rows_and_columns(rng):
    x, z = rng.normal(size=(2, 1000))
    many = rng.normal(size=(1000, 30))
    for y, given in ((z + 0.01 * x, z), (x, many)):
        with pytest.raises(gridcop.errors.TooFewPairsError, match="too few .* what given leaves"):
            gridcop.conditional_xi(x, y, given=given)
    assert gridcop.conditional_xi(x, z + x, given=z) > 0.9
    assert gridcop.conditional_xi(x, 10 * (z > 0) + x, given=z > 0) > 0.9


@pytest.mark.parametrize(
    "index",
    [pd.date_range("2020-01-01", periods=1000), pd.period_range("2020-01", periods=1000, freq="M")],
)
def test_rolling_stops_at_a_time_index_that_runs_backwards(index, pair):
    x, y = (pd.Series(column, index) for column in pair)
    assert gridcop.rolling(x, y, 100).count() == 901
    with pytest.raises(gridcop.errors.TableError, match="runs backwards"):
        gridcop.rolling(x[::-1], y[::-1], 100)
    assert gridcop.rolling(pd.Series(pair[0])[::-1], pair[1], 100).count() == 901


def test_min_pairs_leaves_out_thin_windows(pair):
    x, y = pair
    x[200:300] = np.nan
    found = gridcop.rolling(x, y, 120, measure="rho", min_pairs=60, nan_policy="omit")
    pairs = pd.Series(x).rolling(120).count().to_numpy()
    with doubts(f"{(pairs[119:] < 60).sum()} of 881 windows rest on fewer than half"):
        usual = gridcop.rolling(x, y, 120, measure="rho", nan_policy="omit")
    np.testing.assert_array_equal(found, np.where(pairs >= 60, usual, np.nan))
    assert np.isnan(found).sum() > np.isnan(usual).sum()
    with pytest.raises(OutOfRangeError, match="min_pairs"):
        gridcop.rolling(x, y, 120, min_pairs=121, nan_policy="omit")


def test_rolling_reads_the_order_of_dates_held_as_text(pair):
    days = pd.date_range("2020-01-01", periods=1000).strftime("%Y-%m-%d")
    x, y = (pd.Series(column, days) for column in pair)
    assert gridcop.rolling(x, y, 100).count() == 901
    with pytest.raises(gridcop.errors.TableError, match="runs backwards"):
        gridcop.rolling(x[::-1], y[::-1], 100)


@pytest.mark.parametrize("rare", [lambda x: x > 2, lambda x: np.maximum(x, 2)])
def test_a_rare_y_is_explained_everywhere_without_a_warning(rare, pair):
    x, y = pair[0], rare(pair[0])
    assert gridcop.xi(x, y) > 0.9
    assert gridcop.measures(x, y, level=0.5).xi == gridcop.xi(x, y)
    assert gridcop.rolling(x, y, 1000)[-1] == gridcop.pairwise(np.c_[x, y])[0, 1] > 0.9


def test_a_rare_y_is_exact_on_a_grid_where_each_value_of_x_has_its_own_strips():
    row = np.arange(64_000)  # 40 strips; y is 1 in half the rows of one of the 20 values of x
    assert gridcop.xi(row % 20, row % 40 == 3, method="average") == pytest.approx(19 / 39)


def test_a_flag_that_gets_no_warning_loses_little_to_the_grid():
    x = np.arange(1000)
    assert min(gridcop.xi(x, x < count) for count in range(201, 800, 7)) > 0.85


def test_a_tail_inside_a_policy_limit_gets_a_warning(pair):
    x, capped = pair[0], np.minimum(pair[0], np.quantile(pair[0], 0.9))
    with doubts("The upper tail of y lies within one tied value"):
        assert gridcop.tail_dependence(x, capped, level=0.01) == pytest.approx((1, 0.1))
    assert gridcop.tail_dependence(x, capped, level=0.1) == pytest.approx((1, 1))
    assert gridcop.pairwise(np.c_[x, capped], "lambda_lower", level=0.01)[0, 1] == 1
    with doubts("upper tail"):
        gridcop.pairwise(np.c_[x, capped], "lambda_upper", level=0.01)
