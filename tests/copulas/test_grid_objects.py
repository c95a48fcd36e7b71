"""Grid copulas as values: immutable, comparable, printable, picklable, and strict on points."""

import base64
import copy
import pickle

import numpy as np
import pytest

from gridcop import Bernstein, Checkerboard, CheckMin, CheckW, errors, limits
from grids import FAMILIES, random_mass

every_family = pytest.mark.parametrize("family", FAMILIES)

# Written by gridcop 0.1.0. Never regenerate these: every release must open them.
PICKLE = base64.b64decode(
    "gASVRgIAAAAAAABdlCiMB2dyaWRjb3CUjAxDaGVja2VyYm9hcmSUk5SMFm51bXB5Ll9jb3JlLm11bHRpYXJyYXmUjAxf"
    "cmVjb25zdHJ1Y3SUk5SMBW51bXB5lIwHbmRhcnJheZSTlEsAhZRDAWKUh5RSlChLAUsCSwSGlGgHjAVkdHlwZZSTlIwC"
    "ZjiUiYiHlFKUKEsDjAE8lE5OTkr/////Sv////9LAHSUYolDQAAAAAAAANA/AAAAAAAAAAAAAAAAAADAPwAAAAAAAMA/"
    "AAAAAAAAAAAAAAAAAADQPwAAAAAAAMA/AAAAAAAAwD+UdJRihZRSlGgBjAhDaGVja01pbpSTlGgGaAlLAIWUaAuHlFKU"
    "KEsBSwJLBIaUaBOJQ0AAAAAAAADQPwAAAAAAAAAAAAAAAAAAwD8AAAAAAADAPwAAAAAAAAAAAAAAAAAA0D8AAAAAAADA"
    "PwAAAAAAAMA/lHSUYoWUUpRoAYwGQ2hlY2tXlJOUaAZoCUsAhZRoC4eUUpQoSwFLAksEhpRoE4lDQAAAAAAAANA/AAAA"
    "AAAAAAAAAAAAAADAPwAAAAAAAMA/AAAAAAAAAAAAAAAAAADQPwAAAAAAAMA/AAAAAAAAwD+UdJRihZRSlGgBjAlCZXJu"
    "c3RlaW6Uk5RoBmgJSwCFlGgLh5RSlChLAUsCSwSGlGgTiUNAAAAAAAAA0D8AAAAAAAAAAAAAAAAAAMA/AAAAAAAAwD8A"
    "AAAAAAAAAAAAAAAAANA/AAAAAAAAwD8AAAAAAADAP5R0lGKFlFKUZS4="
)


@every_family
def test_a_copula_cannot_be_changed(family):
    table = np.array([[3.0, 1.0], [1.0, 3.0]])
    copula = family(table)
    assert table[0, 0] == 3
    table[0, 0] = 9
    assert copula.mass[0, 0] == 3 / 8
    with pytest.raises(AttributeError, match="immutable"):
        copula.mass = table
    with pytest.raises(AttributeError, match="immutable"):
        del copula.mass
    for mass in (copula.mass, copy.deepcopy(copula).mass, family(table, balance=True).mass):
        with pytest.raises(ValueError, match="read-only"):
            mass[0, 0] = 1
        with pytest.raises(ValueError, match="WRITEABLE"):
            mass.setflags(write=True)


@every_family
def test_pickling_and_transposing_twice_change_no_bit(family, rng):
    for copula in (
        family(random_mass(6, 4) * 77),
        family(rng.random((40, 9)), balance=True),
        family(np.tile([1, 2, 7], (4999, 1)), balance=True),
        family.fit(*rng.random((2, 500)), resolution=(300, 70)),
        family.approximate(lambda u, v: (u**-2 + v**-2 - 1) ** -0.5, 130),
    ):
        for twin in (pickle.loads(pickle.dumps(copula)), copula.transpose().transpose()):
            assert twin.mass.tobytes() == copula.mass.tobytes()
            assert twin == copula
            assert hash(twin) == hash(copula)


def test_a_pickle_leaves_out_what_was_cached():
    copula = Checkerboard(random_mass(6, 4))
    before = pickle.dumps(copula)
    copula.exceedance(*copula.sample(3).T)
    assert pickle.dumps(copula) == before


def test_the_first_releases_pickles_still_open():
    assert pickle.loads(PICKLE) == [family([[2, 0, 1, 1], [0, 2, 1, 1]]) for family in FAMILIES]


def test_equality_needs_the_same_family_and_mass():
    assert Checkerboard([[3, 1], [1, 3]]) == Checkerboard([[6, 2], [2, 6]])
    assert Checkerboard([[3, 1], [1, 3]]) != Checkerboard([[1, 3], [3, 1]])
    assert Checkerboard([[1, 1]]) != Checkerboard([[1], [1]])
    assert len({family([[1]]) for family in FAMILIES * 2}) == 4


def test_a_small_matrix_prints_whole_and_a_large_one_as_its_shape():
    assert repr(CheckW([[3, 1], [1, 3]])) == "CheckW(mass=[[0.375, 0.125], [0.125, 0.375]])"
    assert repr(Bernstein(np.ones((30, 7)))) == "Bernstein(mass=<30 x 7 array>)"


@pytest.mark.parametrize("family", [CheckMin, CheckW])
def test_a_singular_copula_says_that_it_has_no_density(family):
    with pytest.raises(errors.NoDensityError, match=f"{family.__name__} copula is singular"):
        family([[1]]).pdf(0.5, 0.5)


@pytest.mark.parametrize("method", ["cdf", "exceedance", "pdf", "conditional_cdf"])
@pytest.mark.parametrize(
    ("u", "v", "error", "message"),
    [
        (1.5, 0.5, errors.OutOfRangeError, r"u is 1.5, outside \[0, 1\]"),
        (0.5, [0, 1, -1e-300], errors.OutOfRangeError, r"v\[2\] is -1e-300"),
        ([[0, np.inf]], 0.5, errors.OutOfRangeError, r"u\[0, 1\] is inf"),
        ([0.5, np.nan], 0.5, errors.MissingValuesError, r"u\[1\] is missing"),
        (0.5, None, errors.MissingValuesError, "v is missing"),
        ("0.5", 0.5, TypeError, "u is '0.5'"),
        ([0, 1], [0, 1, 1], errors.LengthMismatchError, r"\(2,\) and v has shape \(3,\)"),
    ],
)
def test_a_bad_point_is_named(method, u, v, error, message):
    with pytest.raises(error, match=message):
        getattr(Checkerboard([[1]]), method)(u, v)


def test_bad_levels_sizes_and_seeds_are_named():
    copula = Checkerboard([[1]])
    for call, message in [
        (lambda: copula.conditional_quantile(0.5, 95), "p is 95"),
        (lambda: copula.sample(-1), "n must be at least 0"),
        (lambda: copula.sample(2.5), "n must be a whole number"),
        (lambda: copula.sample(2, rng="a"), "rng must be"),
        (lambda: Checkerboard.approximate(copula, (2, 0)), "resolution must be at least 1"),
        (lambda: Checkerboard.approximate(copula, 10**6), "past the limit"),
        (Bernstein(np.ones((1, limits.MAX_BERNSTEIN_DEGREE + 1))).xi, "degree is .*past the limit"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
