from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gridcop
import shapes
from agreement import every_measure
from gridcop.errors import OptionError, OutOfRangeError


@pytest.fixture(autouse=True)
def _default_threads():
    yield
    gridcop.set_threads(None)


@pytest.mark.parametrize("shape", ["normal", "mostly zero", "nested clusters"])
def test_the_thread_count_changes_no_bit(shape):
    x, y = shapes.pair(shape, shape, 100_001)
    results = []
    for count in (1, 2, 5):
        gridcop.set_threads(count)
        results.append((every_measure(gridcop, x, y), gridcop.measures(x, y)))
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize("measure", ["xi", "rho", "tau", "lambda_upper"])
def test_the_thread_count_changes_no_bit_of_a_matrix(measure, rng):
    table = (rng.normal(size=(4000, 21)) + rng.normal(size=(4000, 1))).round(2)
    gridcop.set_threads(1)
    expected = gridcop.pairwise(table, measure)
    gridcop.set_threads(3)
    np.testing.assert_array_equal(gridcop.pairwise(table, measure), expected)


def test_calls_from_several_threads_do_not_disturb_each_other():
    gridcop.set_threads(2)
    pairs = [shapes.pair("pareto", "capped", n) for n in (120_000, 100, 50_000, 5000)] * 2
    expected = [gridcop.measures(*pair) for pair in pairs]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda pair: gridcop.measures(*pair), pairs, timeout=120)) == expected


def test_none_restores_the_default_count():
    default = gridcop.get_threads()
    gridcop.set_threads(default + 1)
    assert gridcop.get_threads() == default + 1
    gridcop.set_threads(None)
    assert gridcop.get_threads() == default >= 1


def test_the_environment_sets_the_default_count(monkeypatch):
    monkeypatch.setenv("GRIDCOP_THREADS", "7")
    for count, expected in ((None, 7), (1, 1), (4.0, 4), (None, 7)):
        gridcop.set_threads(count)
        assert gridcop.get_threads() == expected


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", True, np.nan, np.inf])
def test_a_bad_count_is_refused_and_changes_nothing(count):
    gridcop.set_threads(3)
    with pytest.raises((OptionError, OutOfRangeError)):
        gridcop.set_threads(count)
    assert gridcop.get_threads() == 3
