"""Each worksheet function against the Python core."""

import numpy as np
import pytest

import gridcop
from excel import example_calls
from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._sheet.cells import SHEET_COLUMNS, SHEET_ROWS, Block, CellError

MASS = [[3.0, 1.0, 0.0], [1.0, 2.0, 1.0], [0.0, 1.0, 3.0]]
X = np.random.default_rng(1).normal(size=200).round(1).tolist()
Y = (np.square(X) + np.random.default_rng(2).normal(size=200)).tolist()
FAMILIES = [gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein]
NUM, VALUE, NA = CellError.NUM, CellError.VALUE, CellError.NA


def cop(name, *arguments):
    """Call a function, and require that its result holds plain cells in a rectangle."""
    result = FUNCTIONS[f"COP_{name}"](*arguments)
    rows = result if isinstance(result, list) else [[result]]
    assert len({len(row) for row in rows}) == 1
    for cell in (cell for row in rows for cell in row):
        assert type(cell) in (str, CellError) or (type(cell) is float and np.isfinite(cell))
    return result


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_help_fits_the_function_wizard(function):
    assert all(0 < len(part.help) <= 255 for part in (function, *function.arguments))


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"COP_CHECK"}))
def test_a_call_without_arguments_gives_an_error_value(name):
    assert isinstance(FUNCTIONS[name](), CellError)


@pytest.mark.parametrize(
    ("side", "level", "expected"),
    [(None, 0.9, 1), (None, "90%", 1), (None, 0.1, 0), ("lower", 0.9, 0), ("upper", 0.1, 1)],
)
def test_a_confidence_level_means_the_upper_tail_unless_a_side_is_named(side, level, expected):
    x = np.arange(100.0)
    y = np.r_[x[49::-1], x[50:]]  # only the large values come together
    assert cop("TAIL", x.tolist(), y.tolist(), side, level) == expected


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("values=losses; horizn=10", 'no option "horizn". Did you mean "horizon"?'),
        ("colour=red", 'no option "colour". Choose from horizon, less_mean,'),
        ("horizon", '"horizon" needs a value, as in "horizon=value".'),
    ],
)
def test_a_mistyped_option_is_named(options, said):
    assert said in cop("CHECK", np.c_[X, Y].tolist(), None, None, None, options)


def test_xi_of_the_loss_data_under_its_header(dataset):
    data = dataset("loss.csv")
    x, y = ([name, *data[name].tolist()] for name in data.dtype.names[:2])
    assert cop("XI", x, y, "average") == pytest.approx(0.136055, abs=5e-7)


@pytest.mark.parametrize(
    "method", ["average", "checkerboard", "checkmin", "chatterjee", "neighbor", "adaptive"]
)
def test_xi_equals_the_core(method):
    expected = gridcop.xi(X, Y, method=method)
    assert cop("XI", X, Y, f" {method.upper()}") == expected
    table = cop("MATRIX", list(zip(X, Y, strict=True)), None, method)
    assert table[1][2] == pytest.approx(expected)
    assert table[2][1] == pytest.approx(gridcop.xi(Y, X, method=method))


def test_sample_measures_equal_the_core():
    assert cop("XI", X, Y, "Check Min", "4") == gridcop.xi(X, Y, method="checkmin", resolution=4)
    assert cop("XI", X, Y, "", None) == gridcop.xi(X, Y)
    assert cop("RHO", X, Y) == gridcop.rho(X, Y)
    assert cop("TAU", X, Y) == gridcop.tau(X, Y)
    assert cop("TAIL", X, Y) == gridcop.tail_dependence(X, Y).lower
    assert cop("TAIL", X, Y, "Upper", "10%") == gridcop.tail_dependence(X, Y, level=0.1).upper
    assert dict(cop("MEASURES", X, Y)) == gridcop.measures(X, Y)._asdict()


@pytest.mark.parametrize("measure", ["xi", "rho", "tau", "lambda_lower", "lambda_upper"])
def test_matrix_skips_rows_pair_by_pair(measure):
    rows = list(zip(X, [None] * 9 + Y[9:], X[::-1], strict=True))
    found = cop("MATRIX", [("a", "b", "c"), *rows], measure.replace("_", " "))
    assert [row[1:] for row in found[1:]] == gridcop.pairwise(
        rows, measure, nan_policy="omit"
    ).tolist()


@pytest.mark.parametrize(("given", "size"), [(None, None), (4.0, 4), ([2.0, 3.0], (2, 3))])
def test_fit_equals_the_core(given, size):
    assert cop("FIT", X, Y, given) == gridcop.Checkerboard.fit(X, Y, resolution=size).mass.tolist()


@pytest.mark.parametrize(
    ("word", "parameter", "df", "source"),
    [
        ("Gaussian", -0.5, None, gridcop.Gaussian(-0.5)),
        ("Student-t", 0.5, 4.0, gridcop.StudentT(0.5, 4)),
        ("clayton", 2.0, None, gridcop.Clayton(2)),
        ("gumbel", 2.0, None, gridcop.Gumbel(2)),
        ("frank", 2.0, None, gridcop.Frank(2)),
    ],
)
def test_approximate_equals_the_core(word, parameter, df, source):
    expected = gridcop.Checkerboard.approximate(source, 5).mass.tolist()
    assert cop("APPROXIMATE", word, parameter, 5.0, df) == expected


def test_balance_takes_blanks_for_zeros():
    expected = gridcop.Checkerboard([[5, 1, 0], [1, 2, 1], [0, 1, 2]], balance=True).mass
    assert cop("BALANCE", [[5, 1, None], [1, 2, 1], ["", 1, 2]]) == expected.tolist()


@pytest.mark.parametrize("family", FAMILIES)
def test_copula_functions_equal_the_core(family):
    copula, word = family(MASS), family.__name__
    record = copula.measures()._asdict()
    assert dict(cop("GRID", MASS, word)) == record
    assert {name: cop("GRID", MASS, word, name) for name in record} == record
    u, v = np.array([[0.0], [0.3], [0.9]]), np.array([[0.2, 1.0]])
    for name, expected in {
        "CDF": copula.cdf(u, v),
        "EXCEEDANCE": 1 - u - v + copula.cdf(u, v),
        "QUANTILE": copula.conditional_quantile(u, v),
    }.items():
        assert np.allclose(cop(name, MASS, u.tolist(), v.tolist(), word), expected, atol=1e-14)
    assert cop("SIMULATE", MASS, 9.0, 0.0, word) == copula.sample(9, rng=0).tolist()


def test_pdf_and_shuffle_equal_the_core():
    assert cop("PDF", MASS, 0.1, 0.2) == gridcop.Checkerboard(MASS).pdf(0.1, 0.2)
    record = gridcop.Shuffle([1, 4, 3, 5, 2]).measures()._asdict()
    assert dict(cop("SHUFFLE", [1.0, 4.0, 3.0, 5.0, 2.0])) == record
    assert cop("SHUFFLE", [[1.0], [4.0], [3.0], [5.0], [2.0]], "tau") == pytest.approx(0.36)


def test_a_bad_probability_spoils_only_its_own_result():
    u = Block([[0.5], [None], [1.5], ["x"], [CellError.REF]], (SHEET_ROWS, 1), (1, 0))
    assert cop("CDF", [[1.0]], u, 0.5) == [[NA], [0.25], [NA], [NUM], [VALUE], [CellError.REF]]
    assert cop("CDF", MASS, [None, 2.0], CellError.REF) == [[CellError.REF] * 2]


def test_simulation_inverts_the_empirical_margins():
    u, v = gridcop.Checkerboard(MASS).sample(500, rng=3).T
    x, y = (np.quantile(data, p, method="inverted_cdf") for data, p in ((X, u), (Y, v)))
    assert np.array_equal(cop("SIMULATE", MASS, 500, 3, None, ["x", *X], ["y", *Y]), np.c_[x, y])
    assert np.array_equal(cop("SIMULATE", MASS, 500, 3, None, None, Y), np.c_[u, y])


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (VALUE, ("XI", X, Y, "pearson")),
        (VALUE, ("XI", X, Y, 10.0)),
        (VALUE, ("XI", X, Y, None, 2.5)),
        (VALUE, ("XI", X, Y, "chatterjee", 5.0)),
        (NUM, ("XI", X, Y, None, 0.0)),
        (NUM, ("XI", X, Y, None, 1e9)),
        (VALUE, ("TAIL", X, Y, "both")),
        (NUM, ("TAIL", X, Y, "upper", 5.0)),
        (VALUE, ("MATRIX", MASS, "pearson")),
        (NUM, ("MATRIX", [[1.0] * 3000, [2.0] * 3000])),
        (NUM, ("RANKS", Block(MASS, (SHEET_ROWS, SHEET_COLUMNS), (1_000_000, 16_000)))),
        (NUM, ("FIT", X, Y, 3000.0)),
        (NUM, ("FIT", X, Y, -1.0)),
        (VALUE, ("FIT", X, Y, [2.0, 3.0, 4.0])),
        (VALUE, ("APPROXIMATE", "t", 0.5, 4.0)),
        (VALUE, ("APPROXIMATE", "frank", 0.5, 4.0, 3.0)),
        (VALUE, ("APPROXIMATE", "frank", None, 4.0)),
        (NUM, ("APPROXIMATE", "gaussian", 1.5, 4.0)),
        (NUM, ("APPROXIMATE", "gumbel", 0.5, 4.0)),
        (NUM, ("APPROXIMATE", "gumbel", 2.0, 1e6)),
        (NUM, ("BALANCE", [[1.0, 1.0], [0.0, 1.0]])),
        (NUM, ("GRID", [[1.0, 2.0], [3.0, 4.0]])),
        (NUM, ("GRID", [[2.0, -1.0], [-1.0, 2.0]])),
        (VALUE, ("GRID", [["a", "b"], [1.0, 1.0]])),
        (VALUE, ("GRID", MASS, "clayton")),
        (NUM, ("SHUFFLE", [1.0, 1.0, 3.0])),
        (VALUE, ("SHUFFLE", [1.0, None, 2.0])),
        (NUM, ("PDF", MASS, 0.5, 0.5, "checkmin")),
        (NA, ("CDF", MASS, [0.1, 0.2], [0.1, 0.2, 0.3])),
        (NUM, ("CDF", MASS, [[0.5]] * 3000, [0.5] * 3000)),
        (NUM, ("SIMULATE", MASS, 0.0, 1.0)),
        (NUM, ("SIMULATE", MASS, 2e6, 1.0)),
        (NUM, ("SIMULATE", MASS, 5.0, -1.0)),
        (VALUE, ("SIMULATE", MASS, 5.0, None)),
        (VALUE, ("SIMULATE", MASS, 5.5, 1.0)),
        (NA, ("SIMULATE", MASS, 5.0, 1.0, None, X, Y[1:])),
        (CellError.DIV0, ("SIMULATE", MASS, 5.0, 1.0, None, ["x", None])),
    ],
)
def test_a_bad_option_is_value_and_one_out_of_range_is_num(error, call):
    assert cop(*call) is error


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_gets_past_a_functions_checks_with_every_option_word(name):
    function, answered, seen = FUNCTIONS[name], set(), set()
    for call in example_calls.calls(function, example_calls.samples()[:1]):
        words = {name, *(word for word in call if isinstance(word, str))}
        seen |= words
        if not words <= answered and not isinstance(function(*call), CellError):
            answered |= words
    assert name in answered
    assert seen - answered == ({"checkmin", "checkw"} if name == "COP_PDF" else set())
