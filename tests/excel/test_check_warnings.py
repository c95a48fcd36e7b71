"""COP_CHECK says the core's warnings, and the formulas take the options that answer them."""

import re
import warnings

import numpy as np
import pytest
from scipy.signal import lfilter

import gridcop
from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._sheet.cells import CellError

A, B, NOISE = np.random.default_rng(0).normal(size=(3, 400))


def call(name, *arguments):
    def cells(argument):
        return argument.reshape(400, -1).tolist() if isinstance(argument, np.ndarray) else argument

    return FUNCTIONS[f"COP_{name}"](*map(cells, arguments))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((A, B), "The default tail level is 0.05: independent data has about that much"),
        ((A, B, 0.9), "The tail level is 0.1:"),
        ((A, B, 0.995), "a tail holds only 2 of the 400 rows"),
        (
            (A * (np.arange(400) < 300), B * (np.arange(400) < 300)),
            "the last 100 rows are all 0",
        ),
        ((A, B, 7), "Formulas give #NUM!"),
        ((A.cumsum(), B.cumsum()), "strongly autocorrelated"),
        ((np.c_[A.cumsum(), NOISE, B.cumsum()],), "strongly autocorrelated"),
        ((np.c_[A.cumsum(), NOISE], B.cumsum()), "strongly autocorrelated"),
        ((A, 1.0 * (B > 0)), "zeta1 gets a 2 x 2 grid"),
        ((A, np.maximum(B, 0.5)), "One value fills most of y."),
        (
            (NOISE, A + NOISE / 100, None, A),
            "COP_CONDITIONAL_XI gives #DIV/0!: 400 rows are too few",
        ),
    ],
)
def test_check_says_a_doubt_once(arguments, said):
    assert call("CHECK", *arguments).count(said) == 1


def test_ordinary_and_sorted_data_raise_no_doubt():
    order = A.argsort()
    assert call("CHECK", A[order], (A + B)[order]).endswith(
        "y has no ties. The default tail level is 0.05: independent data has about that much tail "
        "dependence."
    )
    assert call("CHECK", A, A + B, None, B).endswith("y has no ties.")


def test_the_zeros_of_real_losses_are_not_taken_for_blanks():
    x, y = np.maximum(A, 1) - 1, np.maximum(B, 1) - 1
    x[-5:] = y[-5:] = 0
    assert "The last" not in call("CHECK", x, y)


def test_the_columns_of_a_table_go_by_their_headers():
    table = [["rate", "index"], *np.c_[A.cumsum(), NOISE].tolist()]
    said = call("CHECK", table, [["y"], *B.cumsum()[:, None].tolist()])
    assert "Warning: column 'rate' and column 'y' are strongly" in said


def test_a_formula_prints_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert call("TAIL", A, A, "upper", 0.995) == 1


@pytest.mark.parametrize(("cell", "block"), [(10, 10), (" Auto", "auto")])
def test_block_reaches_the_library(cell, block):
    test = gridcop.independence_test(A, B, measure="rho", block=block, rng=0)
    assert call("TEST", A, B, "rho", None, None, None, cell)[1][1] == test.pvalue
    ends = gridcop.confidence_interval(A, B, measure="rho", block=block, rng=0)
    assert call("INTERVAL", A, B, "rho", None, None, cell)[0][1] == ends.low
    assert call("TEST", A, B, "rho", None, None, None, "long") == CellError.VALUE


@pytest.mark.parametrize("name", ["TEST", "INTERVAL", "DRIVERS", "CONDITIONAL_XI"])
def test_series_stop_until_a_block_is_given_and_check_names_both_ways_out(name):
    x, y = lfilter([1], [1, -0.8], [A, B])
    given, checked = {
        "TEST": ((x, y, None, None, None, None), (x, y)),
        "INTERVAL": ((x, y, None, None, None), (x, y)),
        "DRIVERS": ((np.c_[NOISE, x], y, None, None), (np.c_[NOISE, x], y)),
        "CONDITIONAL_XI": ((x, y, NOISE), (x, y, None, NOISE)),
    }[name]
    assert call(name, *given) == CellError.VALUE
    assert re.search(f'COP_{name}.* #VALUE!.* block "auto".* block 1', call("CHECK", *checked))
    auto, one = (call(name, *given, block) for block in ("auto", 1))
    assert not isinstance(auto, CellError)
    assert not isinstance(one, CellError)


def test_noise_has_no_driver_unless_the_test_is_off():
    table = np.random.default_rng(1).normal(size=(400, 8))
    assert call("DRIVERS", table, NOISE) == [["(none)", 0.0]]
    untested = gridcop.select_drivers(table, NOISE, alpha=None)
    assert [xi for _, xi in call("DRIVERS", table, NOISE, None, "none")] == [*untested.values()]


def test_a_window_under_min_pairs_is_not_available():
    x = [[None if 100 <= k < 130 else value] for k, value in enumerate(A.tolist())]
    cells = [cell for (cell,) in call("ROLLING", x, B, 50, "rho", 1, None, 30)]
    thin = [k for k in range(49, 400) if cells[k] == CellError.NA]
    assert thin == list(range(120, 159))
    assert cells[-1] == gridcop.rho(A[-50:], B[-50:])
