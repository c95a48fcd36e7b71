"""`var_bounds` against every rearrangement of tiny tables, and against closed forms."""

import itertools
import math
import pickle

import numpy as np
import pytest

import gridcop

DRAWS = {
    "skewed": lambda rng, shape: rng.lognormal(size=shape),
    "signed": lambda rng, shape: rng.normal(size=shape),
    "tied": lambda rng, shape: rng.integers(4, size=shape) * 1.0,
}


def range_over_rearrangements(table, level):
    n = len(table)
    orders, totals = np.array(list(itertools.permutations(range(n)))), table[None, :, 0]
    for column in table.T[1:]:
        totals = (totals[:, None] + column[orders]).reshape(-1, n)
    var = np.sort(totals, axis=1)[:, math.ceil(round(level * n, 9)) - 1]
    return var.min(), var.max()


@pytest.mark.parametrize("level", [0.1, 0.5, 4 / 7, 0.8, 0.99])
@pytest.mark.parametrize("kind", DRAWS)
def test_one_or_two_risks_are_exact(kind, level, rng):
    for shape in ((1, 2), (6, 1), (6, 2), (7, 2)):
        table = DRAWS[kind](rng, shape)
        assert gridcop.var_bounds(table, level) == range_over_rearrangements(table, level)


@pytest.mark.parametrize("level", [0.3, 0.5, 0.8])
@pytest.mark.parametrize("kind", DRAWS)
def test_no_rearrangement_of_a_tiny_table_lies_outside(kind, level, rng):
    for shape in ((1, 3), (5, 3), (4, 4)):
        table = DRAWS[kind](rng, shape)
        least, most = range_over_rearrangements(table, level)
        best, worst = gridcop.var_bounds(table, level)
        assert best <= least <= gridcop.capital(table, level).var <= most <= worst


@pytest.mark.parametrize("kind", DRAWS)
def test_the_bounds_lie_between_any_var_and_the_means_of_the_tails(kind, rng):
    table = DRAWS[kind](rng, (2000, 5))
    best, worst = gridcop.var_bounds(table, 0.95)
    ordered = np.sort(table, axis=0)
    assert ordered[:1900].mean(axis=0).sum() <= best
    assert worst <= gridcop.capital(table, 0.95).standalone_es.sum() + 1e-12
    for rows in (table, ordered):
        assert best <= gridcop.capital(rows, 0.95).var <= worst


@pytest.mark.slow
@pytest.mark.parametrize("case", range(3))
def test_pareto_risks_meet_the_closed_forms(case, reference):
    case = reference("portfolio")["pareto_2_var_bounds"][case]
    quantiles = (1 - (np.arange(10**5) + 0.5) / 10**5) ** -0.5 - 1
    bounds = gridcop.var_bounds(np.tile(quantiles[:, None], case["dim"]), case["level"])
    assert bounds == pytest.approx((case["best"], case["worst"]), rel=0.005)


def test_uniform_risks_mix_to_a_constant():
    table = np.tile((np.arange(10_000)[:, None] + 0.5) / 10_000, 3)
    assert gridcop.var_bounds(table, 0.9) == pytest.approx((3 * 0.45, 3 * 0.95), rel=0.005)


def test_only_the_columns_values_matter_and_they_are_left_alone(rng):
    table = np.asfortranarray(rng.lognormal(size=(20_000, 4)).round(1))
    before, bounds = table.copy(), gridcop.var_bounds(table)
    assert np.array_equal(table, before)
    try:
        gridcop.set_threads(1)
        assert gridcop.var_bounds(rng.permuted(before, axis=0)) == bounds
    finally:
        gridcop.set_threads(None)
    assert pickle.loads(pickle.dumps(bounds))._asdict() == bounds._asdict()


def test_flags_and_constants_end_with_the_counted_answer():
    flags = np.tile(np.arange(1000)[:, None] < 30, 6)
    assert gridcop.var_bounds(flags, 0.95) == (0, 180 // 51)
    assert gridcop.var_bounds(np.ones((1000, 6)), 0.95) == (6, 6)
