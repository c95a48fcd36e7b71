"""The adaptive estimate and intervals on simulated flags and mostly-zero columns."""

import itertools

import numpy as np
import pytest

import definitions
import gridcop
from gridcop._measures.xi_adaptive import _StratifiedWindows
from gridcop._ranks.ranking import rank


def coverage(draw, truth, rng, times, measure="xi"):
    samples = (draw(1000) for _ in range(times))
    usable = [
        s
        for s in samples
        if min(len(c) - np.unique(c, return_counts=True)[1].max() for c in s) >= 8
    ]
    ends = [gridcop.confidence_interval(*s, measure=measure, rng=rng) for s in usable]
    return np.mean([low <= truth <= high for low, high in ends])


def test_each_wide_group_is_a_strip_and_every_row_counts_alike(rng):
    x, y = np.repeat([0, 1, 2], [60, 5, 35]), rng.normal(size=100).round(1)
    ranks = definitions.ranks(y, "max")

    def mean_gap(rows):
        return np.mean([abs(a - b) for a, b in itertools.combinations(rows, 2)])

    expected = 1 - sum(np.mean(x == g) * mean_gap(ranks[x == g]) for g in range(3)) / mean_gap(
        ranks
    )
    assert _StratifiedWindows(rank(x), rank(y)).xi(4) == pytest.approx(expected, abs=1e-12)


@pytest.mark.slow
def test_adaptive_beats_chatterjee_on_a_default_flag(rng):
    def draw(n):
        u, v = gridcop.Gaussian(0.6).sample(n, rng).T
        return u, v > 0.98

    truth = gridcop.xi(*draw(2_000_000), method="chatterjee")
    methods = ("adaptive", "chatterjee")
    errors = np.array(
        [[gridcop.xi(*s, method=m) - truth for m in methods] for s in map(draw, [1000] * 400)]
    )
    ours, theirs = np.sqrt((errors**2).mean(axis=0))
    assert abs(errors[:, 0].mean()) < 0.02
    assert ours < theirs


@pytest.mark.parametrize("zeros", [False, True], ids=["flag", "zeros"])
@pytest.mark.usefixtures("few_splits")
@pytest.mark.slow
def test_an_interval_covers_when_few_rows_of_x_differ(zeros, rng):
    def draw(n):
        x = (rng.random(n) < 0.05) * rng.lognormal(size=n) if zeros else rng.random(n) < 0.02
        return x, 3 * x + rng.normal(size=n)

    truth = gridcop.xi(*draw(2_000_000), method="chatterjee")
    assert coverage(draw, truth, rng, 100) >= 0.9


@pytest.mark.parametrize("measure", ["xi", "rho"])
@pytest.mark.usefixtures("few_splits")
@pytest.mark.slow
def test_an_interval_covers_when_few_rows_are_flagged_in_both(measure, rng):
    copula = gridcop.Gaussian(0.3)
    phi = (copula.exceedance(0.98, 0.98) - 0.02**2) / (0.02 * 0.98)
    truth = phi**2 if measure == "xi" else phi
    assert coverage(lambda n: copula.sample(n, rng).T > 0.98, truth, rng, 80, measure) >= 0.92


def test_twenty_matching_flags_do_not_prove_a_perfect_link():
    flag = np.arange(1000) < 20
    low, high = gridcop.confidence_interval(flag, flag, measure="tau", rng=0)
    assert (low, high) == pytest.approx((1 + np.log(0.05) / 20, 1))


@pytest.mark.usefixtures("few_splits")
@pytest.mark.slow
def test_the_interval_of_independent_rare_flags_holds_zero(rng):
    assert coverage(lambda n: rng.random((2, n)) < 0.02, 0.0, rng, 100) >= 0.92
