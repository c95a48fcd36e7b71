"""Unordered categories as explaining columns."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import gridcop
from gridcop import conditional_xi, errors, select_drivers
from gridcop._ranks import neighbors
from inference.test_drivers import by_definition, neighbor

JOBS = ["nurse", "pilot", "clerk", "none", ""]


def words(codes, prefix="kind"):
    return [f"{prefix}_{code}" for code in codes]


@pytest.mark.parametrize("rows_per_search", [0, 10**9])
@pytest.mark.parametrize("levels", [[3], [40], [4, 30], [2, 3, 9, 9], [3] * 6])
@pytest.mark.parametrize("ordered", [0, 1, 2])
def test_the_nearest_rows_share_most_categories_and_then_are_closest(
    levels, ordered, rows_per_search, rng, monkeypatch
):
    monkeypatch.setattr(neighbors, "_ROWS_PER_SEARCH", rows_per_search)
    codes = [rng.integers(k, size=70) for k in levels]
    numbers, y = rng.integers(25, size=(70, ordered)), rng.normal(size=70).round(1)
    found = neighbor(dict(enumerate([*map(words, codes), *numbers.T])), y)
    assert found == pytest.approx(by_definition(numbers, y, codes), abs=1e-12)
    rows = rng.permutation(70)
    renamed = [words(rng.permutation(99)[column[rows]]) for column in codes]
    assert neighbor(dict(enumerate([*renamed, *numbers[rows].T])), y[rows]) == found


@pytest.mark.parametrize(
    "container",
    [
        list,
        lambda c: np.array(c, object),
        lambda c: np.ma.array([job or "" for job in c], mask=[job is None for job in c]),
        pd.Series,
        pd.Categorical,
        lambda c: pd.Series(c, dtype="string"),
        lambda c: pd.Series(c, dtype=pd.ArrowDtype(pa.string())),
        lambda c: pd.Series([job and len(job) + ord(job[0]) for job in c], dtype="category"),
        lambda c: pd.DataFrame({"job": c}),
        pl.Series,
        lambda c: pl.Series(c, dtype=pl.Categorical),
        pa.array,
        lambda c: pa.chunked_array([pa.array(h).dictionary_encode() for h in (c[:9], c[9:])]),
    ],
)
def test_every_container_of_categories_gives_the_same(container, rng):
    codes, y = rng.integers(5, size=60), rng.normal(size=60)
    jobs = container([None, *(JOBS[code] for code in codes[1:])])
    expected = by_definition(np.empty((59, 0)), y[1:], [codes[1:]])
    assert neighbor(jobs, y, nan_policy="omit") == pytest.approx(expected, abs=1e-12)
    with pytest.raises(errors.MissingValuesError, match="position 0"):
        neighbor(jobs, y)


def test_ordered_categories_keep_their_order(rng):
    codes, y = rng.permutation(40), rng.normal(size=40)
    grades = pd.Categorical.from_codes(codes, words(range(40)), ordered=True)
    arrow = pa.array(grades)
    for x in (grades, arrow, pd.Series(arrow, dtype=pd.ArrowDtype(arrow.type))):
        assert neighbor(x, y) == neighbor(codes, y)


@pytest.mark.slow
def test_categories_reach_the_xi_of_their_effect_however_many_they_are(rng):
    codes = rng.integers(20_000, size=200_000)
    y = rng.normal(size=20_000)[codes] + rng.normal(size=200_000)
    expected = pytest.approx(gridcop.Gaussian(0.5**0.5).xi(), abs=0.01)
    assert neighbor(pd.Categorical(codes), y) == expected
    assert neighbor({"c": pd.Categorical(codes), "noise": rng.random(200_000)}, y) == expected


def test_a_category_is_found_as_a_driver_and_a_useless_one_is_not(rng):
    job, town = rng.integers(30, size=1500), rng.integers(300, size=1500)
    age, noise = rng.normal(size=(2, 1500))
    y = rng.normal(size=30)[job] + age + noise / 3
    table = {"town": words(town), "job": words(job), "age": age, "height": rng.random(1500)}
    assert set(select_drivers(table, y)) == {"job", "age"}
    assert conditional_xi(table["job"], y, given=age) > 0.5
    assert conditional_xi(table["height"], y, given=table["job"]) == pytest.approx(0, abs=0.08)


@pytest.mark.parametrize("flag", [False, True])
@pytest.mark.slow
def test_noise_seldom_has_a_category_as_its_driver(flag, rng):
    def chosen():
        table = {k: words(rng.integers(k, size=200)) for k in (3, 20, 100, 1000)}
        y = rng.normal(size=200)
        return bool(select_drivers(table, y > 0 if flag else y))

    assert np.mean([chosen() for _ in range(100)]) <= 0.11


def test_a_close_selection_ignores_row_order_and_the_names_of_categories(rng):
    outcomes = set()
    for _ in range(15):
        codes, rows = rng.integers([[4], [25]], size=(2, 120)), rng.permutation(120)
        y = rng.random(120) < 0.4 + 0.2 * (codes[0] == 0)
        found = select_drivers(dict(enumerate(map(words, codes))), y, alpha=0.4)
        renamed = [pd.Categorical(rng.permutation(25)[column[rows]]) for column in codes]
        assert select_drivers(dict(enumerate(renamed)), y[rows], alpha=0.4) == found
        outcomes.add(len(found))
    assert len(outcomes) > 1


def test_identifiers_explain_nothing(rng):
    names, (a, b) = words(range(200)), rng.normal(size=(2, 200))
    assert neighbor({"id": names, "a": a, "b": b}, a + b) == neighbor(np.c_[a, b], a + b)
    with pytest.warns(errors.ConstantInputWarning, match="category of x, as with identifiers"):
        assert np.isnan(neighbor(names, a))
    with pytest.warns(errors.ConstantInputWarning, match="column 'id', as with identifiers"):
        assert list(select_drivers({"id": names, "a": a}, a + b / 4)) == ["a"]


@pytest.mark.parametrize(
    "values",
    [
        ["1.5", "2", "3"],
        ["unknown", "1,200", "unknown"],
        ["unknown", 1.5, 2.5],
        [1.5, "unknown", 2.5],
        ["2024-01-31", "2024-02-29", "soon"],
        ["Jan 2024", "Feb 2024", "Jan 2024"],
        ["Mon, 1 Jan 2024", "Tue, 2 Jan 2024", "Mon, 1 Jan 2024"],
        ["USD 5", "USD 7", "USD 5"],
        ["12 kg", "13 kg", "12 kg"],
        ["low", "#DIV/0!", "low"],
        ["NA", "", "NA"],
    ],
)
def test_text_that_may_stand_for_values_is_refused(values):
    with pytest.raises(TypeError, match="^x holds text.*Convert it to numbers or dates"):
        neighbor(values, [1, 2, 3])
    with pytest.raises(TypeError, match="^column 'a' holds text"):
        select_drivers({"a": values}, [1, 2, 3])


@pytest.mark.parametrize("jobs", [JOBS, pd.Categorical(JOBS)])
def test_elsewhere_categories_are_refused_with_the_way_out(jobs):
    way_out = "can only explain y: in conditional xi"
    with pytest.raises(TypeError, match=f"^x holds .*{way_out}"):
        gridcop.xi(jobs, range(5), method="chatterjee")
    with pytest.raises(TypeError, match=f"^y holds .*{way_out}"):
        neighbor(range(5), jobs)
    with pytest.raises(TypeError, match=f"^y holds .*{way_out}"):
        select_drivers({"a": range(5)}, jobs)
