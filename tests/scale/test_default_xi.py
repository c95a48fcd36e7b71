"""Out of core, the default xi gives its value in memory or stops."""

import dask.array as da
import numpy as np
import pytest

import gridcop
from gridcop._measures import xi_auto


def lazy(x, y):
    return da.from_array(x, chunks=len(x) // 3), da.from_array(y, chunks=len(x) // 4)


@pytest.mark.parametrize("n", [50, 20_000, xi_auto.LONG_SAMPLE + 10])
def test_a_fast_season_with_gaps_gives_the_same_bits(rng, n):
    x = rng.random(n)
    y = np.sin(x * n / 10) + 0.3 * rng.normal(size=n)
    x[:3] = np.nan
    assert gridcop.xi(*lazy(x, y), nan_policy="omit") == gridcop.xi(x, y, nan_policy="omit")


@pytest.mark.slow
def test_too_many_rows_to_sort_give_the_same_bits_or_a_stop(rng, monkeypatch):
    monkeypatch.setattr(xi_auto, "_MOST_COLLECTED", xi_auto.LONG_SAMPLE)
    x, noise = rng.random(xi_auto.LONG_SAMPLE + 1), rng.normal(size=xi_auto.LONG_SAMPLE + 1)
    for pair in (
        (x, x),
        (x, x + noise),
        (x.round(3), np.maximum(x + noise, 1)),
        (x // 0.2, x + noise > 3),
    ):
        assert gridcop.xi(*lazy(*pair)) == gridcop.xi(*pair)
    for y in (np.sin(1e4 * x) + noise, x > 0.999):
        with pytest.raises(gridcop.errors.OptionError, match='of y on x.*method="average"'):
            gridcop.xi(*lazy(x, y))
