"""Long columns with few distinct values are counted in a table, to the bits of their ranking."""

import numpy as np
import pytest

import definitions
import gridcop
from gridcop._measures.tau import _discordant
from gridcop._ranks.contingency import contingency_table
from gridcop._runtime import thresholds

N = 150_000


def measured(x, y):
    return gridcop.rho(x, y), gridcop.tau(x, y), gridcop.xi(x, y, method="chatterjee")


def graded(rng, values):
    """Two dependent columns that both hold every one of the values."""
    x = rng.integers(len(values), size=N)
    return values[x], values[(x + rng.integers(len(values) // 3 + 2, size=N)) % len(values)]


def one_more_at(row):
    def pair(rng):
        x, y = graded(rng, np.arange(256.0))
        y[row] = 0.5
        return x, y

    return pair


def other_values_in_each_half(rng):
    x, y = graded(rng, np.arange(130.0))
    x[N // 2 :] += 0.5 * (x[N // 2 :] > 1)
    return x, y


FEW = {
    "flags": lambda rng: (flag := rng.random(N) < 0.02, flag ^ (rng.random(N) < 0.01)),
    "256 values": lambda rng: graded(rng, rng.normal(size=256)),
    "odd floats": lambda rng: graded(rng, np.array([-np.inf, -1, -0.0, 0, 5e-324, 2, np.inf])),
    "huge integers": lambda rng: graded(rng, np.array([-(2**63), 0, 2**62, 2**62 + 1, 2**63 - 1])),
    "sorted": lambda rng: tuple(np.sort(graded(rng, np.arange(100)))),
}
TOO_MANY = {
    "early": one_more_at(1),
    "last": one_more_at(N - 1),
    "only in all threads together": other_values_in_each_half,
}


@pytest.mark.parametrize("name", FEW | TOO_MANY)
@pytest.mark.parametrize("threads", [1, 2])
def test_the_table_gives_the_bits_of_the_ranking(name, threads, rng, monkeypatch):
    x, y = (FEW | TOO_MANY)[name](rng)
    monkeypatch.setenv("GRIDCOP_THREADS", str(threads))
    columns = (column.astype(np.int64) if column.dtype == bool else column for column in (x, y))
    assert (contingency_table(*columns) is not None) == (name in FEW)
    found = measured(x, y)
    assert found[:2] == pytest.approx((definitions.rho(x, y), definitions.tau(x, y)), abs=1e-12)
    monkeypatch.setattr(thresholds, "CONTINGENCY_TABLE", N + 1)
    assert found == measured(x, y)


def test_billions_of_rows_overflow_no_count_of_pairs():
    flags = np.broadcast_to(np.int64(1), 2**32)
    assert contingency_table(flags, flags) is None
    assert _discordant(np.array([[1, 2**32], [2**32, 1]])) == 2**64
