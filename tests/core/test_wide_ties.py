"""Xi where one value fills much of x: flags, limits and mostly-zero losses."""

import numpy as np
import pytest

import definitions
import gridcop
from definitions import GRID_METHODS


@pytest.mark.parametrize("real", [True, False], ids=["real", "small"])
def test_every_reference_value_is_met(real, reference, columns_of):
    cases = [case for case in reference("wide_ties")["cases"] if ("file" in case) == real]
    assert cases
    for case in cases:
        for library in (gridcop, definitions):
            found = {
                method: library.xi(*columns_of(case), method=method) for method in GRID_METHODS
            }
            assert found == pytest.approx(case["xi"], abs=1e-12)


@pytest.mark.parametrize("method", [*GRID_METHODS, "adaptive"])
@pytest.mark.parametrize("share", [0.002, 0.02, 0.5, 0.98])
def test_a_flag_determines_itself(method, share, rng):
    flag = rng.permutation(1000) < 1000 * share
    assert gridcop.xi(flag, flag, method=method) == pytest.approx(1, abs=1e-12)
    assert gridcop.xi(~flag, flag, method=method) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("resolution", [2, 3, 5, 12, 40, 100])
def test_groups_of_every_width_and_place_meet_the_definition(resolution, rng):
    for _ in range(30):
        sizes = rng.choice([1, 1, 1, 2, 3, 4, 8, 12, 20], rng.integers(2, 12))
        x = np.repeat(np.arange(len(sizes)), sizes)
        y = rng.permutation([0, 9, *rng.integers(rng.choice([3, 1000]), size=len(x) - 2)])
        for method in GRID_METHODS:
            expected = definitions.xi(x, y, method, resolution)
            found = gridcop.xi(x, y, method=method, resolution=resolution)
            assert found == pytest.approx(expected, abs=1e-12)


def test_pairwise_rolling_and_dask_cut_rows_alike(rng):
    import dask.array as da

    x = np.where(rng.random(40_000) < 0.95, 0, rng.lognormal(size=40_000))
    y = 3 * x + rng.normal(size=len(x))
    expected = pytest.approx(definitions.xi(x, y), abs=1e-12)
    assert gridcop.pairwise(np.column_stack([y, x]), method="average")[1, 0] == expected
    assert gridcop.measures(y, x, method="average").xi_reverse == expected
    assert gridcop.xi(da.from_array(x, 7000), da.from_array(y, 7000), method="average") == expected
    window = gridcop.rolling(x[:900], y[:900], 500, method="average")[-1]
    assert window == pytest.approx(definitions.xi(x[400:900], y[400:900]), abs=1e-12)
