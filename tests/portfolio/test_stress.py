"""A stress gives the copula's conditional law, or a message."""

import numpy as np
import pytest
from scipy import stats

import gridcop
from gridcop._copulas.parameterless import Comonotone, Independence
from gridcop.errors import DoubtfulResultWarning, OptionError, OutOfRangeError

pytestmark = pytest.mark.filterwarnings("error")

LOPSIDED = gridcop.Checkerboard([[1, 6, 1], [1, 1, 6], [6, 1, 1]])
UNIFORMS = [lambda p: p] * 2


def chance(copula, u, v):
    corners = copula.cdf(np.array(u)[:, None], np.array(v))
    return np.diff(np.diff(corners, axis=0)).item()


@pytest.mark.parametrize("copula", [LOPSIDED, gridcop.Shuffle([1, 2, 0]), gridcop.Gumbel(2)])
@pytest.mark.parametrize(
    "given",
    [{0: (0.6, 1)}, {1: (0.1, 0.4)}, {1: (0.2, 0.5), 0: (0.1, 1)}, {0: (0, 0.5), 1: (0.1, 0.9)}],
)
def test_stressed_scenarios_follow_the_conditional_law(copula, given):
    found = gridcop.simulate(copula, UNIFORMS, 40_000, given=given, rng=0)
    box = np.array([given.get(j, (0, 1)) for j in range(2)])
    assert found.shape == (40_000, 2)
    assert ((found > box[:, 0]) & (found <= box[:, 1])).all()
    for shares in [(0.3, 0.8), (0.8, 0.3), (1, 0.5), (0.5, 1)]:
        point = box[:, 0] + np.diff(box).ravel() * shares
        expected = chance(copula, *np.column_stack([box[:, 0], point])) / chance(copula, *box)
        assert (found <= point).all(axis=1).mean() == pytest.approx(expected, abs=0.01)


def test_one_stress_in_a_thousand_is_stratified_and_repeats_no_draw():
    n, margins = 100_000, [stats.norm()] * 2
    found = gridcop.simulate(gridcop.Gaussian(0.6), margins, n, given={1: (0.999, 1)}, rng=0)
    places = (stats.norm.cdf(np.sort(found[:, 1])) - 0.999) / 0.001 * n
    np.testing.assert_allclose(places, np.arange(n) + 0.5, atol=0.5001)
    tail_mean = stats.norm.pdf(stats.norm.ppf(0.999)) / 0.001
    assert found[:, 0].mean() == pytest.approx(0.6 * tail_mean, abs=0.01)
    assert len(np.unique(found[:, 0])) == n


@pytest.mark.parametrize("n", [0, 1, 7])
def test_a_stress_gives_exactly_n_scenarios_however_few(n):
    given = {0: (0.9, 1), 2: (0, 0.01)}
    assert gridcop.simulate(Independence(3), [np.exp] * 3, n, given=given).shape == (n, 3)


@pytest.mark.parametrize("given", [{}, {0: (0, 1)}])
def test_levels_that_leave_a_column_free_are_no_stress(given):
    found = gridcop.simulate(LOPSIDED, UNIFORMS, 50, given=given, rng=0)
    np.testing.assert_array_equal(found, gridcop.simulate(LOPSIDED, UNIFORMS, 50, rng=0))


@pytest.mark.parametrize(
    ("copula", "given", "n", "words"),
    [
        (Comonotone(2), {0: (0.9, 1), 1: (0, 0.1)}, 1, "met in 0 of.*zero.*fewer columns"),
        (gridcop.Shuffle([1, 2, 0]), {0: (0, 0.3), 1: (0.7, 1)}, 1, "a chance of 0\\. "),
        (Independence(2), {0: (1 - 1e-9, 1)}, 10, "a chance of 1e-09.*Widen"),
        (Independence(2), {0: (0.99, 1), 1: (0.99, 1)}, 10**6, r"about (9\.|0\.0001).*lower n"),
    ],
)
def test_a_stress_too_rare_is_refused_with_its_chance(copula, given, n, words):
    with pytest.raises(OutOfRangeError, match=words):
        gridcop.simulate(copula, UNIFORMS, n, given=given, rng=0)


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"a": (1, 0.9)}, OutOfRangeError, "lower level first"),
        ({"a": (0.9, 0.9)}, OutOfRangeError, "probability zero"),
        ({"a": (99, 100)}, OutOfRangeError, r"percentages, pass \(0.99, 1\)"),
        ({"a": (5e6, np.inf)}, OutOfRangeError, "not amounts"),
        ({"a": (-0.1, 0.5)}, OutOfRangeError, "not amounts"),
        ({"a": 0.99}, OptionError, "two quantile levels"),
        ({"a": (0.99, None)}, OptionError, "two quantile levels"),
        ({"a": (np.nan, 1)}, OptionError, "two quantile levels"),
        ({"c": (0.9, 1)}, OptionError, "no column"),
        ({"a": (0.9, 1), 0: (0.5, 1)}, OptionError, "column 'a' twice"),
        ((0.9, 1), TypeError, "must be a dict"),
    ],
)
def test_bad_levels_are_refused_with_their_cause(given, error, words):
    with pytest.raises(error, match=words):
        gridcop.simulate(LOPSIDED, dict(zip("ab", UNIFORMS, strict=True)), 10, given=given)


def test_a_stress_warns_only_where_the_data_cannot_follow_it():
    data = np.maximum(np.arange(1000) - 979, 0)

    def stress(low, high, margin=data):
        gridcop.simulate(LOPSIDED, [margin, margin], 100, given={0: (low, high)})

    with pytest.warns(DoubtfulResultWarning, match="column 0 is 0 in 80 %"):
        stress(0.9, 1)
    with pytest.warns(DoubtfulResultWarning, match="span 1 of its 1,000 values"):
        stress(0.999, 1)
    stress(0.98, 1)
    stress(0, 0.98)
    stress(0.98, 1, data > 0)
