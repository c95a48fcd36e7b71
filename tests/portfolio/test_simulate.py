"""Scenarios have their margins exactly, and their copula's dependence."""

import threading
import tracemalloc
from statistics import NormalDist

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import gridcop
from gridcop._copulas.parameterless import Comonotone, Independence
from gridcop._copulas.wrapped import as_joint
from gridcop._risk.scenarios import argsort_draws
from gridcop.errors import (
    LengthMismatchError,
    MissingValuesError,
    OutOfRangeError,
)

pytestmark = pytest.mark.filterwarnings("error")

LOPSIDED = gridcop.Checkerboard([[1, 6, 1], [1, 1, 6], [6, 1, 1]])
CYCLE = gridcop.Shuffle([1, 2, 0])


def uniform(p):
    return p


def strata(levels):
    return np.floor(np.sort(levels) * len(levels))


@pytest.fixture
def threads():
    yield gridcop.set_threads
    gridcop.set_threads(None)


@pytest.mark.parametrize("n", [0, 1, 2, 35, 1001, 40_000])
def test_each_column_holds_one_quantile_from_each_stratum(n, rng):
    data = rng.lognormal(size=70) * (rng.random(70) < 0.6)
    found = gridcop.simulate(LOPSIDED, [data, stats.gamma(2)], n, rng=0)
    edges = np.quantile(data, np.linspace(0, 1, n + 1), method="inverted_cdf")
    assert found.shape == (n, 2)
    assert found.flags.f_contiguous
    assert ((edges[:-1] <= np.sort(found[:, 0])) & (np.sort(found[:, 0]) <= edges[1:])).all()
    np.testing.assert_array_equal(strata(stats.gamma(2).cdf(found[:, 1])), np.arange(n))


@pytest.mark.slow
@pytest.mark.parametrize("n", [1, 3, 200])
def test_many_small_calls_have_the_margins_law_and_the_joint_tail(n, rng):
    copula, calls = gridcop.Gumbel(2), max(3000 // n, 100)
    drawn = np.vstack([gridcop.simulate(copula, [uniform] * 2, n, rng=rng) for _ in range(calls)])
    assert stats.kstest(drawn[:, 0] * n % 1, "uniform").pvalue > 0.001
    assert (drawn > 0.9).all(axis=1).mean() == pytest.approx(copula.exceedance(0.9, 0.9), abs=0.012)


def test_a_scipy_random_variable_is_a_margin():
    if not hasattr(stats, "Normal"):
        pytest.skip("needs scipy 1.15")
    found, expected = (
        gridcop.simulate(CYCLE, [x] * 2, 50, rng=0) for x in (stats.Normal(), stats.norm())
    )
    np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize("copula", [LOPSIDED, CYCLE, gridcop.Clayton(2)])
def test_scenarios_follow_the_copulas_cdf(copula):
    u, v = gridcop.simulate(copula, [uniform, uniform], 50_000, rng=1).T
    for a, b in [(0.3, 0.7), (0.7, 0.3), (0.5, 0.5), (0.9, 0.2)]:
        assert np.mean((u <= a) & (v <= b)) == pytest.approx(copula.cdf(a, b), abs=0.006)


def test_scenarios_have_the_ranks_of_the_copulas_sample():
    copula, n = Independence(3), 100_000
    ranks = stats.rankdata(copula.sample(n, rng=3), axis=0)
    found = gridcop.simulate(copula, [uniform] * 3, n, rng=3)
    np.testing.assert_array_equal(np.ceil(found * n), ranks)


@pytest.mark.parametrize(
    "shape",
    [
        *(uniform, np.sort, np.zeros_like, np.round, lambda u: u.round(3), lambda u: u**200),
        *(lambda u: 1 - u * 1e-14, lambda u: 3 * u - 1, lambda u: np.where(u < 0.5, -0.0, 0.0)),
    ],
)
@pytest.mark.parametrize("n", [30_000, 200_000])
def test_any_draws_are_ordered_as_by_a_stable_sort(shape, n, rng):
    draws = shape(rng.random(n))
    np.testing.assert_array_equal(argsort_draws(draws), np.argsort(draws, kind="stable"))


@pytest.mark.parametrize("given", [None, {0: (0.9, 1)}, {0: (0.5, 1), 1: (0.1, 0.8)}])
def test_threads_change_no_scenario(given, threads, rng):
    data, found = rng.normal(size=(500, 2)), []
    for count in (1, 2, 16):
        threads(count)
        found.append(gridcop.simulate(LOPSIDED, data, 300_000, given=given, rng=5))
    assert all(np.array_equal(found[0], other) for other in found[1:])


@pytest.mark.slow
@pytest.mark.parametrize("given", [None, {0: (0.5, 1)}, {0: (0.2, 1), 1: (0, 0.9)}])
@pytest.mark.parametrize("kind", ["pandas", "polars", "functions"])
def test_simulation_takes_at_most_twice_the_memory_of_its_output(kind, given, threads, rng):
    data, n = {"a": rng.normal(size=500), "b": rng.normal(size=500)}, 2_000_000
    margins = {"pandas": pd.DataFrame(data), "polars": pl.DataFrame(data)}.get(kind, [np.sqrt] * 2)
    gridcop.simulate(LOPSIDED, margins, 10, given=given)
    threads(16)
    tracemalloc.start()
    try:
        gridcop.simulate(LOPSIDED, margins, n, given=given, rng=0)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 16 * n <= peak <= 2 * 16 * n


def test_every_form_of_the_same_data_gives_the_same_scenarios(rng):
    table = rng.integers(100, size=(9, 2))
    a, b = table.T
    forms = [table.tolist(), [a, b], (list(a), tuple(b)), {"a": a, "b": b}, table[::-1]]
    forms += [pd.DataFrame(table), pl.DataFrame(table), [pd.Series(a), pl.Series(b)]]
    forms += [[[*a, None, np.nan], b], np.vstack([table, [np.nan, np.nan]]), [np.tile(a, 3), b]]
    forms += [np.ma.masked_equal(np.vstack([table, [-1, -1]]), -1), [a[:, None], b]]
    expected = gridcop.simulate(CYCLE, table, 50, rng=0)
    for form in forms:
        np.testing.assert_array_equal(gridcop.simulate(CYCLE, form, 50, rng=0), expected)


def test_missing_values_are_skipped_column_by_column_and_the_table_is_unchanged():
    table = np.array([[4, np.nan], [np.nan, 20], [1, 10]], order="F")
    before = table.copy()
    found = gridcop.simulate(Comonotone(2), table, 2)
    assert sorted(found.tolist()) == [[1, 10], [4, 20]]
    np.testing.assert_array_equal(table, before)


@pytest.mark.parametrize(
    ("margins", "error", "words"),
    [
        ([[1, 2], [3, 4]], ValueError, "could be rows or columns"),
        ([[1, 2, 3]] * 3, LengthMismatchError, "3 entries, but the copula has 2"),
        ([uniform], LengthMismatchError, "1 entries"),
        ([], LengthMismatchError, "0 entries"),
        (np.ones((2, 9)), LengthMismatchError, "9 columns"),
        (stats.norm(), TypeError, "repeat it in a list"),
        ([uniform, 3.0], TypeError, "margin of column 1 must be data"),
        ({"a": uniform, "b": "normal"}, TypeError, "column 'b' must be data"),
        ({"a": [1], "b": [np.nan]}, LengthMismatchError, "column 'b': empty"),
        ({"a": [], "b": [1]}, MissingValuesError, "column 'a' has no values"),
        ({"a": [np.nan, np.inf], "b": [1]}, OutOfRangeError, "'a' is infinite at position 1"),
    ],
)
def test_bad_margins_are_refused_with_their_cause(margins, error, words):
    with pytest.raises(error, match=words):
        gridcop.simulate(CYCLE, margins, 10)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (stats.norm(1e9).isf, "falls from"),
        (stats.norm().pdf, "is a pdf"),
        (stats.norm().cdf, "is a cdf"),
        (lambda p: stats.norm.pdf(p), "falls from"),
        (lambda p: np.where(p > 0.999, 0, p), "falls from"),
        (stats.norm(0, -1), "gives nan at level"),
        (lambda p: np.where(p > 0.999, np.inf, p), "gives inf at level 0.999"),
        (lambda p: p[:3], "gives shape"),
        (stats.norm([0, 1]), "gives shape"),
        (stats.lognorm, "failed with TypeError"),
        (lambda p: "high", "must hold real numbers"),
    ],
)
@pytest.mark.parametrize("given", [None, {"a": (0.5, 1)}])
def test_what_is_no_quantile_function_is_refused_with_its_column(function, words, given):
    with pytest.raises((ValueError, TypeError), match=f"column 'b'.*{words}"):
        gridcop.simulate(Independence(2), {"a": uniform, "b": function}, 9999, given=given, rng=0)


def test_a_function_may_take_only_scalars_or_overwrite_its_argument():
    def doubled(p):
        p *= 2
        return p

    found = gridcop.simulate(Comonotone(3), [NormalDist().inv_cdf, doubled, lambda p: 7], 100)
    levels = found[:, 1] / 2
    np.testing.assert_array_equal(strata(levels), np.arange(100))
    np.testing.assert_allclose(found[:, ::2], np.c_[stats.norm.ppf(levels), np.full(100, 7)])


def test_a_function_is_called_on_the_calling_thread_only(threads):
    seen = set()

    def noting(p):
        seen.add(threading.get_ident())
        return p

    threads(4)
    gridcop.simulate(Independence(6), [noting, [1, 2]] * 3, 100_000)
    assert seen == {threading.get_ident()}


def test_labels_pair_margins_with_the_copulas_columns():
    plain = as_joint(CYCLE)
    labelled = plain._labelled(plain._labels._replace(names=("u", "v"), library="pandas"))
    expected = gridcop.simulate(CYCLE, [uniform, np.exp], 99, given={0: (0.5, 1)}, rng=0)
    for column in ("u", 1):
        margins, given = {"v": np.exp, "u": uniform}, {column: (0.5, 1)}
        found = gridcop.simulate(labelled, margins, 99, given=given, rng=0)
        assert list(found.columns) == ["v", "u"]
        np.testing.assert_array_equal(found[["u", "v"]], expected)
    with pytest.raises(LengthMismatchError, match="differ in 'v' and 'w'"):
        gridcop.simulate(labelled, {"u": uniform, "w": uniform}, 9)


@pytest.mark.parametrize(("ours", "other"), [(pd, pl), (pl, pd)])
def test_the_result_is_a_frame_like_the_margins_or_else_like_the_fitted_table(ours, other, rng):
    data = {"a": rng.random(9), "b": rng.random(9)}
    fitted = gridcop.fit_copula(ours.DataFrame(data), "independence")
    cases = [(fitted, [uniform] * 2), (fitted, data), (CYCLE, ours.DataFrame(data))]
    cases += [(gridcop.fit_copula(other.DataFrame(data), "comonotone"), ours.DataFrame(data))]
    for copula, margins in cases:
        found = gridcop.simulate(copula, margins, 5)
        assert isinstance(found, ours.DataFrame)
        assert (list(found.columns), found.shape) == (["a", "b"], (5, 2))
    assert type(gridcop.simulate(CYCLE, data, 5)) is np.ndarray


def test_a_series_of_margins_from_apply_keeps_its_labels(rng):
    frame = pd.DataFrame(rng.exponential(size=(500, 2)), columns=["a", "b"])
    found = gridcop.simulate(CYCLE, frame.apply(gridcop.ParetoTail), 100)
    assert set(found.b[found.b < 1]) <= set(frame.b)


@pytest.mark.parametrize("form", [pd.DataFrame, dict])
def test_a_column_that_totals_the_others_is_pointed_out(form, rng):
    a, b = rng.random((2, 3000))
    with pytest.raises(ValueError, match="Left out: column 'all': the total"):
        gridcop.simulate(Independence(3), form({"a": a, "b": b, "all": a + b}), 10)


@pytest.mark.parametrize(
    ("copula", "words"),
    [
        (np.ones((5, 2)), "order of the arguments"),
        ([uniform, uniform], "order of the arguments"),
        ("gumbel", "is the name 'gumbel'"),
        (gridcop.Gumbel, "is the class Gumbel"),
        (None, "of type NoneType"),
    ],
)
def test_what_is_no_copula_is_refused_with_a_way_out(copula, words):
    with pytest.raises(TypeError, match=words):
        gridcop.simulate(copula, [uniform] * 2, 5)


def test_a_wrapped_copula_keeps_its_axes():
    joint = as_joint(LOPSIDED)
    assert as_joint(joint) is joint
    for method in ("cdf", "exceedance", "pdf"):
        expected = getattr(LOPSIDED, method)(0.2, 0.5)
        assert getattr(joint, method)([0.2, 0.5]) == pytest.approx(expected)
    assert (joint.pair(0, 1), joint.pair(1, 0)) == (LOPSIDED, LOPSIDED.transpose())


def test_too_many_scenarios_are_refused():
    with pytest.raises(OutOfRangeError, match="past the limit"):
        gridcop.simulate(Independence(3), [uniform] * 3, 10**9)
