"""`executor=` moves the work and never the result."""

import multiprocessing
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import gridcop
import shapes
from gridcop import errors

PAIR = shapes.pair("normal", "hundred values", 200)
NOISE = shapes.column("normal", 200), shapes.column("small groups", 200)


class Counting(Executor):
    def __init__(self, inner):
        self.inner, self.tasks = inner, 0

    def submit(self, *args):
        self.tasks += 1
        return self.inner.submit(*args)


PROCESSES = [pytest.param(name, marks=pytest.mark.slow) for name in ("2 processes", "dask")]


@pytest.fixture(scope="module", params=["1 thread", "3 threads", *PROCESSES])
def pool(request):
    if request.param == "dask":
        yield request.getfixturevalue("client").get_executor()
    elif request.param == "2 processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with ThreadPoolExecutor(int(request.param[0])) as pool:
            yield pool


def assert_same_on(pool, function, *args, **options):
    executor = Counting(pool)
    found = function(*args, executor=executor, **options)
    np.testing.assert_array_equal(found, function(*args, **options))
    assert executor.tasks > 1


def table(gaps):
    """Three blocks of columns: with `gaps`, one has none, one has some and one has only those."""
    values = np.column_stack([shapes.column(name, 120) for name in list(shapes.SHAPES)[:18]])
    values[:, 7] = np.arange(120) % 3
    for j in (9, 12, 16, 17) if gaps else ():
        values[j::11, j] = np.nan
    return values


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(
    "options",
    [{}, {"method": "chatterjee"}, *({"measure": m} for m in ("rho", "tau", "lambda_upper"))],
    ids=str,
)
def test_pairwise_is_the_same(pool, options, gaps):
    assert_same_on(pool, gridcop.pairwise, table(gaps), nan_policy="omit", **options)


def test_pairwise_keeps_labels_and_warns_in_the_callers_process(pool):
    frame = pd.DataFrame(table(False)).add_prefix("f")
    frame.loc[:59, "f1"], frame.loc[60:, "f17"] = np.nan, np.nan
    with pytest.warns(errors.ConstantInputWarning, match="'f1' and column 'f17'"):
        found = gridcop.pairwise(frame, nan_policy="omit", executor=pool)
    assert found.isna().sum().sum() == 2
    assert found.loc["f2", "f17"] == gridcop.xi(frame.f2, frame.f17, nan_policy="omit")


@pytest.mark.parametrize("measure", ["xi", "tau"])
def test_the_permutation_test_is_the_same(pool, measure):
    assert_same_on(pool, gridcop.independence_test, *NOISE, measure=measure, permutations=99, rng=1)


@pytest.mark.parametrize("measure", ["xi", "rho"])
def test_intervals_are_the_same(pool, measure):
    assert_same_on(pool, gridcop.confidence_interval, *PAIR, measure=measure, rng=1)


def test_the_study_is_the_same(pool, monkeypatch):
    monkeypatch.setattr("gridcop._study.design.SIZES", (100,))

    def tables(**options):
        return gridcop.study(quick=True, replications=2, **options).by_family

    assert_same_on(pool, tables)


@pytest.mark.slow
def test_a_dask_client_stands_for_its_executor(client):
    found = gridcop.pairwise(table(False), executor=client)
    np.testing.assert_array_equal(found, gridcop.pairwise(table(False)))


def test_what_is_no_executor_is_refused():
    with pytest.raises(errors.OptionError, match="executor must be .* not int"):
        gridcop.pairwise(table(False), executor=4)


def test_a_failed_task_is_raised_and_the_rest_are_cancelled():
    futures = []

    class Failing(Executor):
        def submit(self, *args):
            futures.append(Future())
            if len(futures) == 1:
                futures[0].set_exception(MemoryError("no room"))
            return futures[-1]

    with pytest.raises(MemoryError, match="no room"):
        gridcop.pairwise(table(False), executor=Failing())
    assert [future.cancelled() for future in futures] == [False] + [True] * 5
