"""Sixteen threads all work at once, on even shares of the rows, and change no bit."""

import threading
from functools import cache, partial

import numpy as np
import pytest

import gridcop
import shapes
from agreement import every_measure
from gridcop._runtime import thresholds
from gridcop._runtime.threads import row_runs, thread_map
from gridcop.kernels import binning, buckets, chatterjee, kendall, pairing, ranking, spearman

pytestmark = pytest.mark.slow
N = 1_000_003
CHATTERJEE = partial(gridcop.xi, method="chatterjee")


@pytest.fixture(scope="module")
def pair_of():
    return cache(lambda shape: shapes.pair(shape, shape, N))


@pytest.fixture(scope="module")
def on_one_thread(pair_of):
    @cache
    def compute(measure, shape):
        gridcop.set_threads(1)
        return measure(*pair_of(shape))

    return compute


@pytest.fixture(autouse=True)
def _default_threads():
    yield
    gridcop.set_threads(None)


@pytest.mark.parametrize(
    ("measure", "shape", "module", "kernel", "columns", "slack"),
    [
        (gridcop.xi, "normal", buckets, "fill_rings", 2, 0),
        (gridcop.xi, "pareto", buckets, "fill_rings", 2, 0),
        (gridcop.xi, "mostly zero", buckets, "fill_buckets", 2, 0),
        (gridcop.xi, "normal", binning, "gather_open", 2, 0),
        (gridcop.rho, "normal", ranking, "scatter_keys", 2, 0),
        (gridcop.rho, "normal", ranking, "sort_buckets", 2, 0.03),
        (gridcop.rho, "pareto", ranking, "sort_buckets", 2, 0.03),
        (gridcop.rho, "normal", ranking, "group_ties", 2, 0),
        (gridcop.rho, "normal", spearman, "score_products", 1, 0),
        (gridcop.tau, "normal", kendall, "split_parts", 1, 0),
        (gridcop.tau, "normal", kendall, "inversions_in_parts", 1, 0.1),
        (CHATTERJEE, "normal", chatterjee, "steps", 1, 0),
        (gridcop.tau, "hundred values", pairing, "count_values", 1, 0),
        (gridcop.tau, "mostly zero", pairing, "deal_to_parts", 1, 0),
    ],
)
def test_each_pass_runs_on_sixteen_even_shares_at_once(
    measure, shape, module, kernel, columns, slack, pair_of, on_one_thread, monkeypatch
):
    x, y = pair_of(shape)
    expected, compiled = on_one_thread(measure, shape), getattr(module, kernel)
    everyone, lengths = threading.Barrier(16, timeout=60), []

    def watched(rows, *others):
        lengths.append(len(rows))
        everyone.wait()
        return compiled(rows, *others)

    monkeypatch.setattr(module, kernel, watched)
    monkeypatch.setattr("gridcop._ranks.contingency.count_values", pairing.count_values)
    gridcop.set_threads(16)
    assert measure(x, y) == expected
    assert lengths == pytest.approx([columns * N / 16] * 16, rel=slack, abs=2)


@pytest.mark.parametrize(
    ("module", "kernel", "share"),
    [(pairing, "deal_to_groups", 0), (chatterjee, "successor_gaps", 3)],
)
def test_sixteen_threads_share_the_tie_groups_of_x_evenly(
    module, kernel, share, pair_of, monkeypatch
):
    x, y = pair_of("normal")
    x = shapes.places(np.argsort(x)) // 7
    gridcop.set_threads(1)
    expected, compiled = CHATTERJEE(x, y), getattr(module, kernel)
    everyone, lengths = threading.Barrier(16, timeout=60), []

    def watched(*arguments):
        lengths.append(len(arguments[share]))
        everyone.wait()
        return compiled(*arguments)

    monkeypatch.setattr(module, kernel, watched)
    gridcop.set_threads(16)
    assert CHATTERJEE(x, y) == expected
    assert lengths == pytest.approx([np.mean(lengths)] * 16, rel=0.03)


@pytest.mark.parametrize(
    "shape", ["normal", "hundred values", "mostly zero", "one big group", "sorted", "int64 ends"]
)
def test_sixteen_threads_give_the_bits_of_one(shape, monkeypatch):
    # A quarter of the rows are cut into as many runs, and take the same routes.
    monkeypatch.setattr(thresholds, "THREADED", thresholds.THREADED // 4)
    x, y = shapes.pair(shape, shape, N // 4)
    results = []
    for count in (1, 16):
        gridcop.set_threads(count)
        others = [measure(x, y) for measure in (gridcop.footrule, gridcop.gini, gridcop.blomqvist)]
        results.append((every_measure(gridcop, x, y), others, gridcop.ranks(x).tobytes()))
    assert len(row_runs(len(x))) == 16
    assert results[0] == results[1]


@pytest.mark.parametrize(("threads", "items"), [(16, 2), (16, 3), (5, 2), (3, 3)])
def test_maps_within_a_map_use_every_thread_and_no_more(threads, items):
    gridcop.set_threads(threads)
    everyone = threading.Barrier(items, timeout=60)

    def count(item):
        everyone.wait()
        return len(row_runs(10**7))

    counts = thread_map(count, range(items), N)
    assert sum(counts) == threads == len(row_runs(10**7))
    assert np.ptp(counts) <= 1
