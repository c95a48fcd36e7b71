"""NumPy 1.26 on Windows counts in int32 unless told otherwise. Here NumPy is made to do so."""

import sys

import dask.array as da
import numpy as np
import pytest

import gridcop
from gridcop._ranks.dask_columns import Chunks


def narrowed(function):
    def call(*args, **options):
        result = function(*args, **options)
        given = "dtype" in options or any(
            a is np.int64 or getattr(a, "dtype", None) == np.int64 for a in args
        )
        return result if given or result.dtype != np.int64 else result.astype(np.int32)

    return call


class NarrowNumPy:
    def __getattr__(self, name):
        found = getattr(np, name)
        return narrowed(found) if name in ("arange", "array", "cumsum", "full") else found


@pytest.fixture
def narrow(monkeypatch):
    """Kernels are left alone: numba's own default is 64 bits wide on every platform."""

    def start():
        for name, module in list(sys.modules.items()):
            if name.startswith("gridcop.") and "kernels" not in name and "np" in vars(module):
                monkeypatch.setattr(module, "np", NarrowNumPy())

    return start


CALLS = {
    "measures": gridcop.measures,
    "zeta1": gridcop.zeta1,
    "adaptive": lambda x, y: gridcop.xi(x, y, method="adaptive"),
    "chatterjee": lambda x, y: gridcop.xi(x, y, method="chatterjee"),
    "joint": lambda x, y: gridcop.xi(np.column_stack([x, x[::-1]]), y, method="neighbor"),
    "gaps": lambda x, y: gridcop.pairwise(
        {"x": np.where(x > 2, np.nan, x), "y": y}, "tau", nan_policy="omit"
    ),
    "rolling": lambda x, y: gridcop.rolling(x, y, 50_000, step=10_000),
    "test": lambda x, y: gridcop.independence_test(x, y[::-1], measure="tau").pvalue,
    "shuffle": lambda x, y: gridcop.Shuffle(np.argsort(x)).measures(),
}


@pytest.mark.parametrize("name", CALLS)
def test_results_do_not_depend_on_the_default_integer(name, narrow, rng):
    x = rng.normal(size=70_000)  # n^2 is beyond 32 bits
    y = (x**2 + rng.normal(size=x.size)).round(2)
    expected = CALLS[name](x, y)
    narrow()
    np.testing.assert_array_equal(CALLS[name](x, y), expected)


def test_chunks_are_aligned_beyond_two_billion_rows(narrow):
    x, y = (da.zeros(3 * 10**9, chunks=c, dtype=bool) for c in (10**9, 15 * 10**8))
    chunks = Chunks(x, y)
    narrow()
    chunks.align()
    assert [len(block.compute(scheduler="sync")) // 10**8 for block in chunks.blocks[1]] == [
        10,
        5,
        5,
        10,
    ]
