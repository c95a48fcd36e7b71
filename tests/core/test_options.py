from fractions import Fraction

import numpy as np
import pytest

import definitions
import gridcop
import shapes
from gridcop.errors import OptionError, OutOfRangeError

X, Y = shapes.pair("normal", "capped", 200)
TAKERS_OF_OPTIONS = {
    "xi": lambda **options: gridcop.xi(X, Y, **options),
    "tail_dependence": lambda **options: gridcop.tail_dependence(X, Y, **options),
    "measures": lambda **options: gridcop.measures(X, Y, **options),
    "pairwise xi": lambda **options: gridcop.pairwise(np.c_[X, Y], "xi", **options),
    "pairwise tail": lambda **options: gridcop.pairwise(np.c_[X, Y], "lambda_upper", **options),
}
takes_xi_options = pytest.mark.parametrize("name", ["xi", "measures", "pairwise xi"])
takes_level = pytest.mark.parametrize("name", ["tail_dependence", "measures", "pairwise tail"])


@pytest.mark.parametrize("kappa", ["1/3", "1/2", "1/4", "2/5", "2/3", "1/100"])
@pytest.mark.parametrize("n", [5, 26, 27, 63, 64, 125, 243, 999, 1000, 1024, 3375])
def test_the_resolution_is_floored_exactly(n, kappa):
    x, y = shapes.pair("normal", "normal", n)
    resolution = definitions.default_resolution(n, Fraction(kappa))
    assert gridcop.xi(x, y, kappa=float(Fraction(kappa))) == gridcop.xi(x, y, resolution=resolution)


def test_the_papers_grid_is_the_cube_root():
    x, y = shapes.pair("normal", "normal", 1000)
    assert gridcop.xi(x, y, method="average") == gridcop.xi(x, y, resolution=10)


def test_kappa_one_gives_a_cell_for_each_rank():
    assert gridcop.xi(X, Y, kappa=1) == gridcop.xi(X, Y, resolution=200)


def test_resolution_overrides_kappa_and_may_be_a_numpy_integer():
    assert gridcop.xi(X, Y, kappa=0.5, resolution=np.uint8(200)) == gridcop.xi(X, Y, resolution=200)


def test_the_record_has_named_fields_and_passes_options_on():
    options = {"method": "checkmin", "resolution": 7}
    tails = gridcop.tail_dependence(X, Y, level=0.2)
    assert gridcop.measures(X, Y, level=0.2, **options)._asdict() == {
        "xi": gridcop.xi(X, Y, **options),
        "xi_reverse": gridcop.xi(Y, X, **options),
        "rho": gridcop.rho(X, Y),
        "tau": gridcop.tau(X, Y),
        "lambda_lower": tails.lower,
        "lambda_upper": tails.upper,
        "n": 200,
    }
    assert gridcop.measures(X, Y, kappa=0.5).xi == gridcop.xi(X, Y, kappa=0.5)


def test_results_are_plain_python_numbers():
    assert [type(value) for value in gridcop.measures(X, Y)] == [float] * 6 + [int]
    singles = gridcop.xi(X, Y), gridcop.rho(X, Y), gridcop.tau(X, Y), *gridcop.tail_dependence(X, Y)
    assert {type(value) for value in singles} == {float}


def test_defaults_follow_the_number_of_pairs_left_after_omit():
    x, y = np.append(X, np.full(800, np.nan)), np.append(Y, np.arange(800))
    assert gridcop.measures(x, y, nan_policy="omit") == gridcop.measures(X, Y)


@takes_xi_options
@pytest.mark.parametrize("method", ["neighbour ", "", None, 1, ["average"]])
def test_an_unknown_method_is_refused_with_the_valid_ones(name, method):
    with pytest.raises(OptionError) as error:
        TAKERS_OF_OPTIONS[name](method=method)
    assert all(valid in str(error.value) for valid in definitions.METHODS)


@pytest.mark.parametrize("name", TAKERS_OF_OPTIONS)
def test_an_unknown_nan_policy_is_refused_even_on_complete_data(name):
    with pytest.raises(OptionError, match="omit"):
        TAKERS_OF_OPTIONS[name](nan_policy="drop")


@takes_xi_options
@pytest.mark.parametrize(
    ("option", "value", "error"),
    [
        *[("kappa", value, OutOfRangeError) for value in (0, -0.5, 1.01, np.inf)],
        *[("resolution", value, OutOfRangeError) for value in (1, -3, 5001, 10**30)],
        *[("kappa", value, ValueError) for value in (np.nan, "1/3", True)],
        *[("resolution", value, ValueError) for value in (2.5, np.nan, np.inf, "4", True)],
    ],
)
def test_a_bad_grid_option_is_refused_by_name(name, option, value, error):
    with pytest.raises(error, match=option):
        TAKERS_OF_OPTIONS[name](**{option: value})


@takes_level
@pytest.mark.parametrize("level", [0, -0.1, 1, np.inf, np.nan, "0.1"])
def test_a_bad_level_is_refused_by_name(name, level):
    with pytest.raises((OptionError, OutOfRangeError), match="level"):
        TAKERS_OF_OPTIONS[name](level=level)


@takes_xi_options
@pytest.mark.parametrize("method", ["chatterjee", "neighbor"])
@pytest.mark.parametrize(("option", "value"), [("kappa", 0.5), ("resolution", 4)])
def test_a_method_without_a_grid_refuses_grid_options(name, method, option, value):
    with pytest.raises(OptionError, match=option):
        TAKERS_OF_OPTIONS[name](method=method, **{option: value})


def test_a_kappa_whose_grid_would_not_fit_is_refused():
    x = np.arange(500_000.0)
    with pytest.raises(OutOfRangeError):
        gridcop.xi(x, x, kappa=1)


def test_options_are_checked_even_when_the_answer_would_be_nan():
    with pytest.raises(OptionError):
        gridcop.xi([1, np.nan, 3], [1, 2, 3], method="best", nan_policy="propagate")


@pytest.mark.parametrize("name", ["xi", "rho", "tau", "tail_dependence", "measures"])
def test_options_are_keyword_only(name):
    with pytest.raises(TypeError, match="positional"):
        getattr(gridcop, name)(X, Y, "omit")
