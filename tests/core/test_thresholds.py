"""Each route that size selects gives the defined result, and the same bits as the other."""

import numpy as np
import pytest

import definitions
import gridcop
import shapes
from agreement import assert_meets_definitions, every_measure
from gridcop._ranks import buckets as _buckets
from gridcop._runtime import thresholds

THRESHOLDS = {name: size for name, size in vars(thresholds).items() if name.isupper()}
REACHABLE = sorted({size for size in THRESHOLDS.values() if size <= 100_000})
# Crossed alone, these change no call in this file, or are tested by themselves.
NOT_ALONE = ("ROUND_TRIP", "WORTH_LOADING", "FETCHED_KEYS", "EXACT_MATMUL", "SINGLE_KERNEL")
# Each threshold crossed alone, then all that a large column crosses, then every one. Every route
# also leaves the single kernel for short floats, which would hide the others.
ROUTES = [
    *[[name] for name in THRESHOLDS if name not in NOT_ALONE],
    [name for name in THRESHOLDS if THRESHOLDS[name] in REACHABLE],
    list(THRESHOLDS),
]


@pytest.fixture(autouse=True)
def _several_threads():
    gridcop.set_threads(3)
    yield
    gridcop.set_threads(None)


def on_every_route(compute):
    for route in ROUTES:
        with pytest.MonkeyPatch.context() as patch:
            for name in (*route, "SINGLE_KERNEL"):
                patch.setattr(thresholds, name, 2)
            yield route, compute()


@pytest.mark.parametrize("size", REACHABLE)
@pytest.mark.parametrize("step", [-1, 0])
def test_both_sides_of_a_threshold_meet_the_definitions(size, step):
    x, y = shapes.pair("mostly zero", "capped", size + step)
    assert_meets_definitions(x, y)
    assert gridcop.pairwise(np.column_stack([x, y]), "tau")[0, 1] == gridcop.tau(x, y)


@pytest.mark.parametrize("step", [-1, 0])
def test_the_rho_matrix_is_exact_on_both_sides_of_its_threshold(step):
    x, y = shapes.pair("normal", "capped", thresholds.EXACT_MATMUL + step)
    found = gridcop.pairwise(np.column_stack([x, y]), "rho")
    assert found[0, 1] == gridcop.rho(x, y) == pytest.approx(definitions.rho(x, y), abs=1e-13)


@pytest.mark.parametrize("shape", shapes.SHAPES)
@pytest.mark.parametrize("sample", [1, 7, 60])
def test_an_unrepresentative_sample_changes_no_bit(shape, sample, monkeypatch):
    x, y = shapes.pair(shape, shape, 2000)
    expected = every_measure(gridcop, x, y)
    monkeypatch.setattr(_buckets, "_SAMPLE", sample)
    monkeypatch.setattr(thresholds, "BUCKET_RANKING", 2)
    monkeypatch.setattr(thresholds, "SORT_FREE_BINNING", 2)
    assert every_measure(gridcop, x, y) == expected


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_large_columns_of_every_shape_meet_the_definitions(shape):
    assert_meets_definitions(*shapes.pair(shape, shape, 24_576))


@pytest.mark.parametrize("shape", shapes.SHAPES)
@pytest.mark.parametrize(("n", "resolution"), [(2, None), (9, 20), (1200, 70)])
def test_the_route_changes_no_bit(shape, n, resolution):
    x, y = shapes.pair(shape, shape, n)

    def compute():
        # The other grid methods have the same counts as "average".
        xis = [gridcop.xi(x, y, method=method) for method in ("chatterjee", "neighbor")]
        xis.append(gridcop.xi(x, y, method="average", resolution=resolution))
        others = gridcop.rho, gridcop.tau, gridcop.tail_dependence, gridcop.measures
        return xis, [measure(x, y) for measure in others]

    expected = compute()
    for route, found in on_every_route(compute):
        assert found == expected, route


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_every_route_ranks_by_every_tie_rule(shape):
    x, rules = shapes.column(shape, 700), ["average", "min", "max", "dense"]
    expected = [definitions.ranks(x, ties) for ties in rules]
    for route, found in on_every_route(lambda: [gridcop.ranks(x, ties=ties) for ties in rules]):
        np.testing.assert_array_equal(found, expected, err_msg=str(route))


@pytest.mark.parametrize("measure", ["xi", "rho", "tau", "lambda_lower", "lambda_upper"])
def test_the_route_changes_no_bit_of_a_matrix(measure):
    table = {shape: shapes.column(shape, 400) for shape in list(shapes.SHAPES)[::4]}
    expected = gridcop.pairwise(table, measure)
    for route, found in on_every_route(lambda: gridcop.pairwise(table, measure)):
        np.testing.assert_array_equal(found, expected, err_msg=str(route))


@pytest.mark.parametrize("sample", [3, 12, 4096])
@pytest.mark.slow
def test_sort_free_binning_sees_a_tie_group_that_just_fills_a_column(sample, monkeypatch, rng):
    monkeypatch.setattr(_buckets, "_SAMPLE", sample)
    monkeypatch.setattr(thresholds, "SORT_FREE_BINNING", 2)
    for _ in range(150):
        y = rng.permutation(np.repeat(np.arange(16.0), rng.integers(1, 5, 16)))
        x, resolution = y + 3 * rng.normal(size=y.size), int(rng.integers(6, 25))
        expected = definitions.xi(x, y, resolution=resolution)
        assert gridcop.xi(x, y, resolution=resolution) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("shape", shapes.SHAPES)
@pytest.mark.parametrize("n", [2, 3, 1000, 15_999])
@pytest.mark.filterwarnings("ignore::gridcop.errors.ConstantInputWarning")
def test_short_arrays_of_floats_give_the_bits_of_lists(shape, n):
    x, y = np.column_stack(shapes.pair(shape, "capped", n)).astype(float).T
    with_gap = np.where(np.arange(n) == 0, np.nan, y)
    for measure, options in (
        (gridcop.rho, {}),
        (gridcop.tau, {}),
        (gridcop.xi, {"method": "chatterjee"}),
    ):
        for a, b in ((x, y), (y, x), (x, np.ones(n)), (with_gap, x)):
            found = measure(a, b, **options, nan_policy="propagate")
            expected = measure(a.tolist(), b.tolist(), **options, nan_policy="propagate")
            np.testing.assert_equal(found, expected)
