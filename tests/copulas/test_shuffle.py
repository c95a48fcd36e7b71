import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from gridcop import CheckMin, CheckW, Shuffle, errors

UNEVEN = Shuffle([2, 0, 4, 1, 3], [5, 1, 3, 7, 4], [True, False, False, True, False])


def test_the_papers_shuffle_meets_the_reference(reference):
    expected = reference("copulas")["shuffle"]
    measures = Shuffle(expected.pop("permutation")).measures()
    for name, value in expected.items():
        assert getattr(measures, name) == pytest.approx(value, abs=1e-14)


def test_numbering_may_start_at_0_or_1_and_use_whole_floats():
    assert Shuffle([2, 3, 1]) == Shuffle([1, 2, 0]) == Shuffle([2.0, 3.0, 1.0], [4, 4, 4])
    assert Shuffle([2, 3, 1]).permutation.tolist() == [1, 2, 0]


@pytest.mark.parametrize(("flip", "family"), [(False, CheckMin), (True, CheckW)])
def test_equal_widths_give_the_grid_copula_of_the_same_mass(flip, family, rng):
    shuffle = Shuffle([0, 3, 1, 2, 6, 4, 5], flips=flip)
    grid, (u, v) = family(shuffle.mass), rng.random((2, 500))
    assert_allclose(tuple(shuffle.measures()), tuple(grid.measures()), atol=1e-14)
    for method in ("cdf", "conditional_cdf", "conditional_quantile"):
        assert_allclose(getattr(shuffle, method)(u, v), getattr(grid, method)(u, v), atol=1e-14)


def test_widths_and_flips_belong_to_the_strips_of_u():
    shuffle = Shuffle([1, 0], [0.25, 0.75], [True, False])
    assert_allclose(shuffle.conditional_quantile([0, 0.1, 0.25, 1], 0.5), [1, 0.9, 0, 0.75])


def test_cdf_rho_and_tau_agree_with_their_definitions(rng):
    u = (np.arange(20_000) + 0.5) / 20_000
    v = UNEVEN.conditional_quantile(u, 0.5)
    a, b = rng.random((2, 200, 1))
    assert_allclose(UNEVEN.cdf(a, b)[:, 0], ((u <= a) & (v <= b)).mean(axis=1), atol=1e-4)
    assert UNEVEN.rho() == pytest.approx(12 * np.mean(u * v) - 3, abs=1e-8)
    assert UNEVEN.tau() == pytest.approx(4 * UNEVEN.cdf(u, v).mean() - 1, abs=1e-12)
    assert UNEVEN.tau() == pytest.approx(stats.kendalltau(*UNEVEN.sample(50_000, 1).T)[0], abs=0.01)


def test_tau_of_a_long_shuffle_counts_its_inversions(rng):
    n = 200_000
    order = rng.permutation(n)
    expected = 1 / n + (1 - 1 / n) * stats.kendalltau(np.arange(n), order)[0]
    assert Shuffle(order).tau() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("flips", [[0, 0, 0, 0], [1, 0, 0, 0], [0, 1, 1, 1]])
@pytest.mark.parametrize("order", [[0, 2, 1, 3], [1, 0, 2, 3], [0, 3, 1, 2]])
def test_tails_are_the_limits_of_the_cdf(order, flips):
    shuffle, q = Shuffle(order, [1, 2, 3, 4], flips), 1e-4
    limits = shuffle.cdf(q, q) / q, shuffle.exceedance(1 - q, 1 - q) / q
    assert_allclose(shuffle.tail_dependence(), limits, atol=1e-9)


def test_transpose_swaps_the_axes(rng):
    u, v = rng.random((2, 300))
    assert_allclose(UNEVEN.transpose().cdf(u, v), UNEVEN.cdf(v, u), atol=1e-15)


def test_rebuilding_changes_no_bit(rng):
    for n in range(1, 60):
        for widths in (None, rng.random(n)):
            shuffle = Shuffle(rng.permutation(n), widths, rng.random(n) < 0.5)
            rebuilt = Shuffle(shuffle.permutation, shuffle.widths, shuffle.flips)
            assert_array_equal(rebuilt.widths, shuffle.widths)
            assert rebuilt == pickle.loads(pickle.dumps(shuffle)) == shuffle
            assert shuffle.transpose().transpose() == shuffle


@pytest.mark.parametrize("name", ["permutation", "widths", "flips"])
def test_attributes_are_read_only(name):
    with pytest.raises(ValueError, match="read-only"):
        getattr(UNEVEN, name)[0] = 1


def test_what_does_not_exist_says_why():
    with pytest.raises(AttributeError, match="unequal widths"):
        _ = UNEVEN.mass
    with pytest.raises(errors.OutOfRangeError, match="6000 strips"):
        _ = Shuffle(range(6000)).mass
    with pytest.raises(errors.NoDensityError):
        UNEVEN.pdf(0.5, 0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 3, 3],), "3 is repeated and 2 is missing"),
        (([0, 1, 7],), "7 is out of range and 2 is missing"),
        (([-1, 1, 2],), "-1 is out of range"),
        (([1, 2.5, 3],), r"permutation\[1\] is 2.5"),
        (([1, None],), r"permutation\[1\] is nan"),
        (([],), "at least one"),
        (([1, 2], [1, 0]), r"widths\[1\] is 0"),
        (([1, 2], [np.inf, 1]), r"widths\[0\] is inf"),
        (([1, 2], None, [1, -1]), r"flips\[1\] is -1"),
    ],
)
def test_errors_name_the_offender(arguments, message):
    with pytest.raises(errors.NotACopulaError, match=message):
        Shuffle(*arguments)


def test_widths_and_flips_need_one_entry_a_strip():
    for name in ("widths", "flips"):
        with pytest.raises(errors.LengthMismatchError, match=f"{name} .* 3 strips, but has 2"):
            Shuffle([1, 2, 3], **{name: [1, 1]})
