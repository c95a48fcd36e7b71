"""Xi from a cdf alone, against closed forms."""

import re

import numpy as np
import pytest

import gridcop
from gridcop import xi_from_cdf
from gridcop.errors import NotACopulaError, OptionError, OutOfRangeError

LOPSIDED = [[3, 0, 1], [1, 4, 3]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "copula",
    [
        gridcop.Gaussian(0),
        gridcop.Gaussian(0.7),
        gridcop.Gaussian(-0.9999),
        gridcop.Clayton(-0.9),
        gridcop.Clayton(200),
        gridcop.Gumbel(50),
        gridcop.Frank(-80),
        gridcop.CheckMin([[1]]),
        gridcop.CheckW([[1]]),
        gridcop.Shuffle([2, 4, 1, 3], widths=[1, 2, 3, 5]),
        gridcop.CheckMin(LOPSIDED, balance=True),
        gridcop.CheckMin(LOPSIDED, balance=True).transpose(),
        gridcop.CheckMin.approximate(gridcop.Clayton(2), 128),
    ],
    ids=repr,
)
def test_xi_is_within_the_tolerance_without_a_warning(copula):
    assert xi_from_cdf(copula.cdf) == pytest.approx(copula.xi(), abs=1e-4)


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.8), (0.8, 0.5), (1.0, 0.1), (0.02, 0.9)])
def test_marshall_olkin_matches_its_closed_form(a, b):
    found = xi_from_cdf(lambda u, v: np.minimum(u ** (1 - a) * v, u * v ** (1 - b)))
    assert found == pytest.approx(2 * a**2 * b / (3 * a + b - 2 * a * b), abs=1e-5)


def test_a_function_of_scalars_and_a_copula_are_both_taken():
    assert xi_from_cdf(lambda u, v: (u * v + min(u, v)) / 2) == pytest.approx(0.25, abs=1e-5)
    assert xi_from_cdf(gridcop.Frank(5.549075)) == pytest.approx(0.3, abs=1e-6)


@pytest.mark.parametrize(
    "copula",
    [
        gridcop.Shuffle(np.random.default_rng(1).permutation(300)),
        gridcop.Shuffle(np.arange(20_000).reshape(100, 200).T.ravel()),
        gridcop.Checkerboard(np.eye(48)),
    ],
    ids=["scattered", "periodic", "many kinks"],
)
def test_fine_detail_gets_a_warning_that_covers_the_error(copula):
    with pytest.warns(RuntimeWarning, match="may be off") as caught:
        found = xi_from_cdf(copula)
    assert abs(found - copula.xi()) < float(re.search(r"about (\S+),", str(caught[0].message))[1])


@pytest.mark.parametrize(
    "cdf",
    [lambda u, v: np.round(u * v, 4), lambda u, v: np.where(u < 0.015, np.nan, u * v)],
    ids=["rounded", "overflowing"],
)
def test_an_inexact_cdf_gets_a_warning(cdf):
    with pytest.warns(RuntimeWarning, match="may be off"):
        xi_from_cdf(cdf)


@pytest.mark.parametrize(
    "cdf", [lambda u, v: u + v, lambda u, v: u * v * v, lambda u, v: u * np.nan]
)
def test_a_function_that_is_no_copula_is_refused(cdf):
    with pytest.raises(NotACopulaError, match="near u="):
        xi_from_cdf(cdf)


def test_the_tolerance_must_be_a_positive_number():
    with pytest.raises(OutOfRangeError, match="positive"):
        xi_from_cdf(np.minimum, tolerance=0)
    with pytest.raises(OptionError, match="number"):
        xi_from_cdf(np.minimum, tolerance="tight")
