"""Mass matrices: what is refused, balancing, and the orders of positive dependence."""

import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

from gridcop import Checkerboard, errors
from grids import FAMILIES, random_mass

TABLE = np.array([[5, 1, 3], [1, 5, 3]])


def assert_uniform(mass):
    assert_allclose(mass.sum(0) * mass.shape[1], 1, atol=1e-11, rtol=0)
    assert_allclose(mass.sum(1) * mass.shape[0], 1, atol=1e-11, rtol=0)


def patterns(m, n):
    return (np.reshape(bits, (m, n)) for bits in itertools.product([0, 1], repeat=m * n))


def tp2_by_all_minors(table):
    m, n = table.shape
    return all(
        table[i, j] * table[k, h] >= table[i, h] * table[k, j]
        for i, k in itertools.combinations(range(m), 2)
        for j, h in itertools.combinations(range(n), 2)
    )


@pytest.mark.parametrize(
    "table",
    [
        TABLE.tolist(),
        TABLE * 100 / 18,
        TABLE * 3e307,
        TABLE * 1e-310,
        TABLE.astype(">f4"),
        np.asfortranarray(TABLE),
        pd.DataFrame(TABLE, dtype="Int64"),
        [[Fraction(5), Decimal(1), 3], [True, 5.0, 3]],
        [[5 * 10**30, 10**30, 3 * 10**30], [10**30, 5 * 10**30, 3 * 10**30]],
    ],
)
def test_mass_is_divided_by_its_total(table):
    assert_allclose(Checkerboard(table).mass, TABLE / 18, rtol=1e-12)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("table", "error", "message"),
    [
        ([[2, 1], [-1, 2]], errors.NotACopulaError, r"mass\[1, 0\] is -1,"),
        ([[1, np.inf], [1, 1]], errors.NotACopulaError, r"mass\[0, 1\] is inf"),
        ([[1, 1], [None, 1]], errors.NotACopulaError, r"mass\[1, 0\] is nan"),
        (np.ma.masked_equal(TABLE, 3), errors.NotACopulaError, r"mass\[0, 2\] is nan"),
        ([[1, 10**400], [1, 1]], errors.OutOfRangeError, r"mass\[0, 1\] is too large"),
        ([[1, 1], [1, 1], [1]], errors.LengthMismatchError, "row 0 has 2 entries and row 2 has 1"),
        ([[1, 1], [1, 1], [2, 2]], errors.NotACopulaError, "row 2 holds 0.5 .*1/3.*balance=True"),
        ([[1, 2, 1], [1, 2, 1]], errors.NotACopulaError, "column 1 holds 0.5"),
        ([[0, 0]], errors.NotACopulaError, "zero in every cell"),
        ([1, 1], errors.NotACopulaError, r"shape \(2,\)"),
        ([[]], errors.NotACopulaError, "at least one cell"),
        ([[1, "1"], [1, 1]], TypeError, r"mass\[0, 1\] is '1'"),
        ([[1j]], TypeError, r"mass\[0, 0\]"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_offender(family, table, error, message):
    with pytest.raises(error, match=message):
        family(table)


def test_balance_must_be_true_or_false():
    with pytest.raises(errors.OptionError, match="balance must be True or False, not 'no'"):
        Checkerboard([[1, 2], [3, 4]], balance="no")


def test_balancing_a_rounded_table_moves_it_by_no_more_than_the_rounding():
    mass = random_mass(7, 9) / 2 + 1 / 126
    with pytest.raises(errors.NotACopulaError, match="balance=True"):
        Checkerboard(mass.round(3))
    assert_allclose(Checkerboard(mass.round(3), balance=True).mass, mass, atol=1e-3)


def band(size):
    return np.eye(size) + np.eye(size, k=1) / 9 + np.eye(size, k=-1) / 9


HARD = {
    "rectangular": random_mass(11, 4) + 0.01,
    "one row": np.ones((1, 6)),
    "sparse": random_mass(30, 47),
    "narrow band": np.eye(150) / 9 * np.isin(np.arange(150), [0, 149]) + band(150),
    "nearly diagonal": np.eye(6) + 1e-9,
    "nearly split": np.kron(np.eye(3), np.ones((2, 5))) + 1e-14,
    "split": np.kron(np.eye(2), np.eye(4) + 1e-6),
}


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("spread", [0.01, 1, 20])
def test_balancing_undoes_any_scaling_of_rows_and_columns(name, spread, rng):
    for mass in (HARD[name] / HARD[name].sum(), HARD[name].T / HARD[name].sum()):
        rows, columns = (np.exp(spread * rng.normal(size=size)) for size in mass.shape)
        found = Checkerboard(rows[:, None] * mass * columns, balance=True).mass
        assert_uniform(found)
        assert_allclose(found, mass, atol=1e-10)
        assert_array_equal(found == 0, mass == 0)


@pytest.mark.parametrize("corner", [1e-4, 1e-12, 1e-40, 1e-200])
def test_balancing_keeps_the_odds_ratio_where_sinkhorn_crawls(corner):
    found = Checkerboard([[1, 1], [corner, 1]], balance=True).mass
    off = corner**0.5
    assert_allclose(found, np.array([[1, off], [off, 1]]) / (2 + 2 * off), atol=1e-12)


def test_balancing_succeeds_exactly_when_a_copula_has_the_pattern(rng):
    outcomes = set()
    for m, n in [(2, 3), (3, 3), (4, 2), (4, 6), (5, 5)] * 16:
        table = rng.integers(1, 9, (m, n)) * (rng.random((m, n)) < 0.62)
        sums = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))])
        feasible = optimize.linprog(
            np.zeros(m * n),
            A_eq=sums,
            b_eq=[n] * m + [m] * n,
            bounds=[(1e-3, None) if cell else (0, 0) for cell in table.flat],
        ).success
        outcomes.add(feasible)
        if feasible:
            assert_uniform(Checkerboard(table, balance=True).mass)
        else:
            with pytest.raises(errors.NotACopulaError, match="zero|must lie in"):
                Checkerboard(table, balance=True)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[1, 2], [0, 0]], "row 1 is all zero"),
        ([[1, 0], [2, 0]], "column 1 is all zero"),
        ([[1, 1], [0, 1]], r"mass\[0, 1\] would have to be zero"),
        ([[1, 0, 0], [1, 0, 0], [1, 1, 1]], "2/3 .* row 0 and row 1, where only column 0 .* 1/3"),
    ],
)
def test_a_table_that_cannot_be_balanced_is_told_why(table, message):
    with pytest.raises(errors.NotACopulaError, match=message):
        Checkerboard(table, balance=True)


@pytest.mark.parametrize("shape", [(3, 3), (3, 4), (4, 3)], ids=str)
def test_is_tp2_agrees_with_all_minors_on_every_pattern_of_zeros(shape):
    from gridcop._copulas.mass import is_tp2

    for table in patterns(*shape):
        if table.any(0).all() and table.any(1).all():
            assert is_tp2(table / table.sum()) == tp2_by_all_minors(table), table


def test_is_tp2_agrees_with_all_minors_on_weighted_bands(rng):
    outcomes = []
    for _ in range(150):
        m, n = rng.integers(2, 6, 2)
        i, j = np.ogrid[:m, :n]
        near = np.abs((i + 0.5) / m - (j + 0.5) / n) < rng.uniform(0.5, 1)
        table = near * 2 ** (i * j) * rng.choice([1, 2, 3], (m, n), p=[0.8, 0.1, 0.1])
        outcomes.append(tp2_by_all_minors(table))
        assert Checkerboard(table, balance=True).is_tp2() == outcomes[-1], table
    assert 30 < sum(outcomes) < 120


def test_is_tp2_on_permutations_holds_only_for_the_identity():
    for order in itertools.permutations(range(5)):
        assert Checkerboard(np.eye(5)[list(order)]).is_tp2() == (order == (0, 1, 2, 3, 4))


@pytest.mark.parametrize("resolution", [7, (30, 11), 400], ids=str)
@pytest.mark.parametrize(
    "cdf", [np.multiply, np.minimum, lambda u, v: (u**-9 + v**-9 - 1) ** (-1 / 9)]
)
def test_rounding_does_not_hide_positive_dependence(cdf, resolution):
    grid = Checkerboard.approximate(cdf, resolution)
    assert grid.is_tp2()
    assert grid.is_stochastically_increasing()


def test_a_faint_negative_dependence_is_not_taken_for_rounding():
    grid = Checkerboard.approximate(lambda u, v: u * v * (1 - 1e-4 * (1 - u) * (1 - v)), 50)
    assert not grid.is_tp2()
    assert not grid.is_stochastically_increasing()


def test_stochastic_increase_is_of_v_in_u():
    copula = Checkerboard([[1, 2, 0, 1], [1, 0, 2, 1]])
    assert copula.is_stochastically_increasing()
    assert not copula.transpose().is_stochastically_increasing()
