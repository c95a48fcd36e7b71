"""`capital` against its definition, closed forms and the spread over seeds."""

import dataclasses
import math
import pickle
import subprocess
import sys
import tracemalloc
import warnings
from fractions import Fraction
from functools import reduce

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import gridcop
from gridcop import errors
from gridcop._risk import passes
from gridcop._risk.passes import UNITS_IN_ONE, Sketch, exact_sum

TABLES = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "heavy": lambda rng, shape: rng.pareto(0.8, shape),
    "counts": lambda rng, shape: rng.poisson(1, shape).astype(float),
    "mostly zero": lambda rng, shape: rng.lognormal(size=shape) * (rng.random(shape) < 0.002),
    "sorted": lambda rng, shape: np.sort(rng.normal(size=shape), axis=0),
    "capped": lambda rng, shape: rng.lognormal(size=shape).clip(0, 1),
    "constant": lambda rng, shape: np.full(shape, 0.1),
    "signed zeros": lambda rng, shape: rng.choice([0.0, -0.0], shape),
}
FRAME = pd.DataFrame(np.random.default_rng(1).lognormal(size=(2000, 3)), columns=["a", "b", "c"])


def var_and_es(values, level):
    var = np.sort(values)[math.ceil(Fraction(str(level)) * len(values)) - 1]
    return var, var + np.maximum(values - var, 0).mean() / (1 - level)


def assert_as_defined(table, level, weights):
    result, weighted = gridcop.capital(table, level, weights=weights), table * weights
    totals = reduce(np.add, weighted.T)
    var, es = var_and_es(totals, level)
    chances = (totals > var) / (len(table) * (1 - level))
    chances[totals == var] = (1 - chances.sum()) / (totals == var).sum()
    alone = np.array([var_and_es(column, level) for column in weighted.T])
    assert result.var == var
    assert result.standalone_var.tolist() == alone[:, 0].tolist()
    assert (result.es, result.mean) == pytest.approx((es, totals.mean()), rel=1e-10)
    assert result.standalone_es == pytest.approx(alone[:, 1], rel=1e-10)
    assert result.contributions == pytest.approx(chances @ weighted, rel=1e-9, abs=1e-10)
    assert result.contributions.sum() == pytest.approx(result.es, rel=1e-12)
    if (totals > var).any():
        error = stats.sem(np.maximum(totals - var, 0)) / (1 - level)
        assert result.es_error == pytest.approx(error, rel=1e-9)
    if alone[:, 1].sum() > 0:
        assert result.diversification == pytest.approx(1 - es / alone[:, 1].sum(), abs=1e-9)


def bits(result):
    return pickle.dumps([np.asarray(field).tolist() for field in dataclasses.astuple(result)])


@pytest.mark.parametrize("level", [0.01, 0.5, 0.9137, 0.995, 0.99999])
@pytest.mark.parametrize("kind", TABLES)
def test_every_figure_is_as_defined(kind, level, rng):
    for n in (1, 2, 7, 1025, 30_001):
        assert_as_defined(TABLES[kind](rng, (n, 4)), level, np.array([1, -2, 0, 0.5]))


@pytest.mark.parametrize("margin", [0, 4, 1e6])
@pytest.mark.parametrize("kind", TABLES)
def test_a_bracket_that_misses_or_holds_too_much_changes_nothing(kind, margin, rng, monkeypatch):
    table = TABLES[kind](rng, (20_000, 3))
    usual = [bits(gridcop.capital(table, level)) for level in (0.5, 0.99)]
    monkeypatch.setattr(passes, "_BRACKET_ERRORS", margin)
    monkeypatch.setattr(passes, "_MOST_HELD", 0)
    monkeypatch.setattr(passes, "_MEMORY_DIVISOR", 10**9)
    monkeypatch.setattr(passes, "_LEAST_CAPACITY", 128)
    monkeypatch.setattr(passes, "_GATHERED", 0)
    assert [bits(gridcop.capital(table, level)) for level in (0.5, 0.99)] == usual


def test_a_sketch_encloses_the_ranks_and_little_else(rng):
    values = rng.permutation(50_000) + 1.0
    sketch = reduce(Sketch.__add__, (Sketch.of(part, 500) for part in np.array_split(values, 333)))
    assert sum(map(len, sketch.layers)) < 3000
    for rank in range(1, 50_001, 97):
        low, high = sketch.bracket(rank, rank, 0, 50_001)
        assert rank - 1000 < low <= rank <= high < rank + 1000


def test_sums_are_exact_over_the_whole_range_of_floats(rng):
    values = np.ldexp(rng.uniform(-1, 1, 3000), rng.integers(-1080, 1025, 3000))
    assert Fraction(exact_sum(values), UNITS_IN_ONE) == sum(map(Fraction, values))


def test_five_hundred_risks_are_as_defined(rng):
    assert_as_defined(rng.normal(size=(3000, 500)), 0.99, rng.normal(size=500))


def test_the_var_is_counted_exactly():
    rows = gridcop.LossTable(np.arange(1.0, 101)[:, None])
    for k in range(1, 100):
        for level in (k / 100, k * 0.01, 1 - (100 - k) / 100, np.float32(k / 100)):
            assert gridcop.capital(rows, level).var == k
    assert gridcop.capital(rows, 0.99 + 1e-12).var == 100
    assert gridcop.capital(np.arange(1.0, 7), 5 / 6).var == 5
    assert gridcop.capital(rows, 0.99).es == 100
    assert [gridcop.capital(rows, level).var for level in (1e-300, 1 - 2**-53)] == [1, 100]


@pytest.mark.parametrize("kind", TABLES)
def test_row_order_layout_and_threads_change_no_bit(kind, rng):
    table, results = TABLES[kind](rng, (50_000, 11)), set()
    views = table, np.asfortranarray(table), rng.permutation(table), table[::-1]
    try:
        for threads, view in zip((1, 2, 3, 4), views, strict=True):
            gridcop.set_threads(threads)
            results.add(bits(gridcop.capital(view, 0.97, weights=np.linspace(-1, 2, 11))))
    finally:
        gridcop.set_threads(None)
    assert len(results) == 1


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**900])
def test_figures_and_errors_scale_with_the_unit(scale):
    one, scaled = (gridcop.capital(FRAME * factor, 0.9) for factor in (1, scale))
    for field in ("var", "es", "mean", "var_error", "es_error"):
        assert getattr(scaled, field) / scale == pytest.approx(getattr(one, field), rel=1e-12)


def test_normal_risks_give_the_closed_forms(rng):
    mean, weights, level = np.array([1, 0, -2]), np.array([1, 2, -0.5]), 0.99
    cov = np.array([[1, 0.6, 0.5], [0.6, 4, -1], [0.5, -1, 9]])
    result = gridcop.capital(rng.multivariate_normal(mean, cov, 10**6), level, weights=weights)
    sd, z = np.sqrt(weights @ cov @ weights), stats.norm.ppf(level)
    beyond, alone = stats.norm.pdf(z) / (1 - level), np.abs(weights) * np.sqrt(cov.diagonal())
    assert result.var == pytest.approx(weights @ mean + sd * z, abs=4 * result.var_error)
    assert result.es == pytest.approx(weights @ mean + sd * beyond, abs=4 * result.es_error)
    euler = weights * (mean + cov @ weights / sd * beyond)
    assert result.contributions == pytest.approx(euler, abs=0.06)
    assert result.standalone_var == pytest.approx(weights * mean + alone * z, abs=0.06)
    assert result.standalone_es == pytest.approx(weights * mean + alone * beyond, abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "level"), [(4000, 0.995), (4000, 0.9)])
@pytest.mark.parametrize("law", [stats.norm(), stats.lognorm(1), stats.poisson(1000)])
def test_the_standard_errors_match_the_spread_over_seeds(law, n, level, rng):
    samples = law.rvs((400, n, 1), random_state=rng)
    results = [gridcop.capital(gridcop.LossTable(totals), level) for totals in samples]
    figures = np.array([(r.var, r.es, r.var_error, r.es_error) for r in results])
    typical = np.sqrt(np.mean(figures[:, 2:] ** 2, axis=0))
    assert typical == pytest.approx(figures[:, :2].std(axis=0), rel=0.2)


def test_the_error_of_the_var_is_its_spread_over_resamples(rng):
    totals = rng.poisson(100, 200)
    resampled = np.sort(rng.choice(totals, (20_000, 200)), axis=1)[:, 189]
    assert gridcop.capital(totals, 0.95).var_error == pytest.approx(resampled.std(), rel=0.03)


def test_a_tail_of_less_than_a_row_claims_no_exact_shortfall():
    result = gridcop.capital(np.arange(50), 0.995)
    assert result.es_error == result.var_error > 0
    assert math.isnan(gridcop.capital([3.0]).es_error)


def test_diversification_is_undefined_where_no_capital_is_needed():
    result = gridcop.capital(FRAME, weights=-1)
    assert math.isnan(result.diversification)
    assert "undefined" in repr(result)


def test_little_memory_is_used_and_the_input_is_left_alone(rng):
    table = rng.normal(size=(400_000, 29))
    table.setflags(write=False)
    gridcop.capital(table[:10])
    gridcop.set_threads(2)
    tracemalloc.start()
    try:
        gridcop.capital(table)
        assert tracemalloc.get_traced_memory()[1] < table.nbytes / 5
    finally:
        tracemalloc.stop()
        gridcop.set_threads(None)


def test_labels_are_kept():
    result = gridcop.capital(FRAME)
    for field in (result.contributions, result.standalone_var, result.standalone_es):
        assert list(field.index) == list(FRAME)
    for table in (pl.from_pandas(FRAME), FRAME.to_dict("list")):
        other = gridcop.capital(table)
        assert type(other.contributions) is np.ndarray
        assert bits(other) == bits(result)
    assert gridcop.capital(FRAME.to_numpy()).labels is None


def test_the_record_pickles_and_prints_a_row_for_each_risk():
    result = gridcop.capital(FRAME * 1e6)
    assert bits(pickle.loads(pickle.dumps(result))) == bits(result)
    lines = repr(result).splitlines()
    assert "99.5 %" in lines[0]
    assert lines[1].split()[:2] == ["VaR", f"{result.var:,.0f}"]
    shares = result.var_contributions, result.contributions
    figures = *shares, result.standalone_var, result.standalone_es
    assert lines[-1].split() == ["c", *(f"{figure['c']:,.0f}" for figure in figures)]


def test_a_report_of_many_risks_shows_those_that_matter(rng):
    text = repr(gridcop.capital(rng.random((100, 200)) * np.arange(200) ** 4))
    assert "column 199" in text
    assert text.splitlines()[-1].startswith("170 more")


@pytest.mark.parametrize(
    "weights",
    [
        {"c": 3, "a": 1, "b": -2},
        pd.Series({"c": 3, "a": 1, "b": -2}),
        pd.DataFrame({"weight": {"c": 3, "a": 1, "b": -2}}),
        pd.Series([1, -2, 3]),
        pl.Series([1, -2, 3]),
        (1, -2, 3),
    ],
)
def test_weights_go_by_label_or_else_by_position(weights):
    expected = gridcop.capital(FRAME * [1, -2, 3])
    assert bits(gridcop.capital(FRAME, weights=weights)) == bits(expected)


@pytest.mark.parametrize(
    ("weights", "error", "message"),
    [
        ([1, 2], errors.LengthMismatchError, "length 2, but the number of risks is 3"),
        ([1, None, 2], errors.MissingValuesError, "missing for column 'b'"),
        ({"c": np.inf, "a": 1, "b": 1}, errors.OutOfRangeError, "infinite for column 'c'"),
        ({"a": 1, "b": 1}, errors.LengthMismatchError, "nothing for column 'c'"),
        ({"x": 1, "y": 1, "z": 1}, errors.OptionError, "'x', which is no column"),
        ({"a": 1, 0: 1, "c": 1}, errors.LengthMismatchError, "column 'a' twice"),
        ({1, 2, 3}, errors.OptionError, "one number, or one for each risk"),
        (["1", "2", "3"], TypeError, "weights must hold real numbers"),
    ],
)
def test_bad_weights_are_refused_with_the_cause(weights, error, message):
    with pytest.raises(error, match=message):
        gridcop.capital(FRAME, weights=weights)


@pytest.mark.parametrize("function", [gridcop.capital, gridcop.var_bounds])
class TestBothFunctions:
    @pytest.mark.parametrize(
        ("value", "message"),
        [(np.nan, "has a missing value at position"), (-np.inf, "is infinite on row")],
    )
    def test_the_first_loss_that_is_not_finite_is_named(self, function, value, message):
        table = pd.DataFrame(np.ones((200_000, 2)), columns=["a", "b"])
        table.iloc[150_001, 1] = table.iloc[160_000, 0] = value
        with pytest.raises(ValueError, match=f"column 'b' {message} 150001"):
            function(table)

    def test_totals_that_overflow_are_refused(self, function):
        with pytest.raises(errors.OutOfRangeError, match="too large for a float"):
            function(np.full((100, 3), 1e308))

    def test_an_empty_table_is_refused(self, function):
        for table, lack in (([], "rows"), (FRAME[:0], "rows"), (np.empty((5, 0)), "columns")):
            with pytest.raises(ValueError, match=f"scenarios has no {lack}"):
                function(table)

    @pytest.mark.parametrize("level", [0, 1, -0.5, 100, np.nan, "0.99", None, True])
    def test_a_level_lies_between_0_and_1(self, function, level):
        with pytest.raises(ValueError, match="level must"):
            function(FRAME, level)

    def test_a_percentage_or_a_tail_share_does_not_pass_silently(self, function):
        with pytest.raises(errors.OutOfRangeError, match=r"pass level=0\.995\."):
            function(FRAME, 99.5)
        with pytest.warns(errors.DoubtfulResultWarning, match=r"pass level=0\.995\."):
            function(FRAME, 0.005)

    def test_ten_rows_beyond_the_var_are_enough_and_nine_are_not(self, function):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            function(FRAME)
        with pytest.warns(errors.DoubtfulResultWarning, match="only 9 of 1,999 rows") as caught:
            function(FRAME[1:])
        assert caught[0].filename == __file__

    def test_a_column_of_totals_beside_its_parts_is_left_out(self, function):
        assert repr(function(FRAME)) in repr(function(FRAME.assign(all=FRAME.sum(axis=1))))


@pytest.mark.filterwarnings("error")
def test_a_column_of_totals_with_no_weight_is_no_cause_for_doubt():
    result = gridcop.capital(FRAME.assign(all=FRAME.sum(axis=1)), weights=[1, 1, 1, 0])
    assert result.es == gridcop.capital(FRAME).es


def test_a_tail_that_ties_with_the_var_is_doubted():
    with pytest.warns(errors.DoubtfulResultWarning, match="none of 2,000 rows.*tie"):
        gridcop.capital(FRAME.clip(upper=1), 0.95)


@pytest.mark.slow
def test_neither_dask_nor_pandas_is_loaded_for_an_array():
    code = "import sys, gridcop; repr(gridcop.capital([[1, 2], [3, 4]])); print(*sys.modules)"
    command = [sys.executable, "-W", "ignore", "-c", code]
    assert not {"dask", "pandas"} & {
        *subprocess.check_output(command, text=True, timeout=300).split()
    }
