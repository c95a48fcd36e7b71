"""Python, R and LibreOffice Calc give the same numbers on simulated and on real returns."""

import re

import numpy as np
import pytest

import gridcop
from excel.calc_sheet import evaluate, needs_calc
from gridcop_excel._formulas import FUNCTIONS
from r.conftest import library, r  # noqa: F401  (fixtures)
from r.r_sessions import rscript, searching

STOCKS = ("INTC", "MSFT", "GE")
METHODS = ("average", "checkerboard", "checkmin", "chatterjee", "neighbor", "adaptive")
CONCORDANCE = ("footrule", "gini", "blomqvist")
X, Y, Z, TABLE, MASS = "data!A:A", "data!B:B", "data!C:C", "data!A:C", "data!E1:H4"
PAIR = f"{X},{Y}"

# Copula objects need the R package copula, so their operations are reached through `core`.
R_SETUP = """
library(gridcop)
core <- gridcop:::core
stocks <- matrix(readBin("returns.bin", "double", 1e5), ncol = 3)
stocks <- setNames(as.data.frame(stocks), c("INTC", "MSFT", "GE"))
x <- stocks$INTC; y <- stocks$MSFT; z <- stocks$GE
cop <- function(family, ...) list(family = family, arguments = list(...))
mass <- gridcop:::fitted_description(x, y, "checkerboard", 4, FALSE)$arguments$mass
grid <- cop("checkerboard", mass = mass)
at <- function(method) {
  core("copula_evaluate", copula = grid, method = method, points = cbind(0.3, 0.8))
}
keep <- function(case, value) { # row by row, as a sheet is read
  writeBin(as.double(t(unlist(value))), paste0(case, ".bin"))
}
"""


def cases(table):
    """Each formula, with its R code and its value in Python."""
    x, y, z = table.T
    grid = gridcop.Checkerboard.fit(x, y, resolution=4)
    return {
        **{
            f'COP_XI({PAIR},"{method}")': (
                f'xi(x, y, method = "{method}")',
                gridcop.xi(x, y, method=method),
            )
            for method in METHODS
        },
        f'COP_XI(data!A:B,{Z},"neighbor")': (
            'xi(stocks[1:2], z, method = "neighbor")',
            gridcop.xi(table[:, :2], z, method="neighbor"),
        ),
        **{
            f"COP_{name.upper()}({PAIR})": (f"{name}(x, y)", getattr(gridcop, name)(x, y))
            for name in CONCORDANCE
        },
        **{
            f'COP_GRID({MASS},"checkerboard","{name}")': (
                f'core("copula_diagonal", copula = grid, answers = NULL, measure = "{name}")',
                getattr(grid, name)(),
            )
            for name in CONCORDANCE
        },
        **{
            f'COP_MATRIX({TABLE},"{name}")': (
                f'pairwise(stocks, "{name}")',
                gridcop.pairwise(table, name),
            )
            for name in (*CONCORDANCE, "zeta1")
        },
        f'COP_INTERVAL({PAIR},"gini",0.9,7)': (
            'confidenceInterval(x, y, "gini", 0.9, seed = 7)',
            gridcop.confidence_interval(x, y, measure="gini", level=0.9, rng=7),
        ),
        f"COP_RHO({PAIR})": ("spearmanRho(x, y)", gridcop.rho(x, y)),
        f"COP_TAU({PAIR})": ("kendallTau(x, y)", gridcop.tau(x, y)),
        f'COP_TAIL({PAIR},"upper",0.05)': (
            'tailDependence(x, y, level = 0.05)["upper"]',
            gridcop.tail_dependence(x, y, level=0.05).upper,
        ),
        f"COP_MEASURES({PAIR})": ("measures(x, y)", gridcop.measures(x, y)),
        f"COP_MATRIX({TABLE})": ("pairwise(stocks)", gridcop.pairwise(table)),
        f"COP_RANKS({TABLE})": ("pseudoObservations(stocks)", gridcop.pseudo_observations(table)),
        f"COP_ZETA1({PAIR})": ("zeta1(x, y)", gridcop.zeta1(x, y)),
        # A day apart the returns are nearly independent, so the p-value depends on the seed.
        'COP_TEST(data!A2:A1001,data!B3:B1002,"xi",,499,7)': (
            "independenceTest(x[1:1000], y[2:1001], permutations = 499, seed = 7)[1:2]",
            gridcop.independence_test(x[:1000], y[1:1001], permutations=499, rng=7),
        ),
        f'COP_INTERVAL({PAIR},"rho",0.9,7,"auto")': (
            'confidenceInterval(x, y, "rho", 0.9, seed = 7, block = "auto")',
            gridcop.confidence_interval(x, y, measure="rho", level=0.9, block="auto", rng=7),
        ),
        'COP_TEST(data!A2:A1001,data!B3:B1002,"rho","average",499,7,20)': (
            'independenceTest(x[1:1000], y[2:1001], "rho", permutations = 499, seed = 7,'
            " block = 20)[1:2]",
            gridcop.independence_test(
                x[:1000], y[1:1001], measure="rho", permutations=499, block=20, rng=7
            ),
        ),
        f'COP_TAIL({PAIR},"lower",0.99)': (
            'tailDependence(x, y, level = 0.99)["lower"]',
            gridcop.tail_dependence(x, y, level=0.01).lower,
        ),
        f'COP_TEST({PAIR},"tau")': (
            'independenceTest(x, y, "tau")[1:2]',
            gridcop.independence_test(x, y, measure="tau"),
        ),
        f'COP_INTERVAL({PAIR},"xi",0.9,7)': (
            "confidenceInterval(x, y, level = 0.9, seed = 7)",
            gridcop.confidence_interval(x, y, level=0.9, rng=7),
        ),
        f'COP_ROLLING({PAIR},250,"xi",4)': (
            "rolling(x, y, 250, step = 4)",
            gridcop.rolling(x, y, 250, step=4),
        ),
        f"COP_DRIVERS(data!B:C,{X})": (
            "selectDrivers(stocks[2:3], x)",
            gridcop.select_drivers(table[:, 1:], x),
        ),
        f"COP_CONDITIONAL_XI({PAIR},{Z})": (
            "conditionalXi(x, y, given = z)",
            gridcop.conditional_xi(x, y, given=z),
        ),
        f"COP_FIT({PAIR},4)": ("mass", grid.mass),
        'COP_APPROXIMATE("clayton",2,5)': (
            'core("copula_approximate", copula = cop("clayton", theta = 2), answers = NULL,'
            ' family = "checkerboard", resolution = 5)$result$arguments$mass',
            gridcop.Checkerboard.approximate(gridcop.Clayton(2), 5).mass,
        ),
        "COP_BALANCE(data!E1:G2)": (
            'core("copula_mass", copula = cop("checkw", mass = mass[1:2, 1:3], balance = TRUE))',
            gridcop.CheckW(grid.mass[:2, :3], balance=True).mass,
        ),
        **{
            f'COP_GRID({MASS},"{family.__name__.lower()}")': (
                f'gridcop:::exact_measure(cop("{family.__name__.lower()}", mass = mass),'
                ' "measures")',
                family(grid.mass).measures(),
            )
            for family in (type(grid), gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein)
        },
        "COP_SHUFFLE({1,4,3,5,2})": (
            'gridcop:::exact_measure(cop("shuffle", permutation = c(1, 4, 3, 5, 2)), "measures")',
            gridcop.Shuffle([1, 4, 3, 5, 2]).measures(),
        ),
        f"COP_CDF({MASS},0.3,0.8)": ('at("cdf")', grid.cdf(0.3, 0.8)),
        f"COP_PDF({MASS},0.3,0.8)": ('at("pdf")', grid.pdf(0.3, 0.8)),
        f"COP_EXCEEDANCE({MASS},0.3,0.8)": ('at("exceedance")', grid.exceedance(0.3, 0.8)),
        f"COP_QUANTILE({MASS},0.3,0.8)": (
            'at("conditional_quantile")',
            grid.conditional_quantile(0.3, 0.8),
        ),
        f"COP_SIMULATE({MASS},50,7)": (
            'core("copula_sample", copula = grid, n = 50, seed = 7)',
            grid.sample(50, rng=7),
        ),
    }


def in_python(value):
    value = value._asdict() if hasattr(value, "_asdict") else value
    return np.ravel(list(value.values()) if isinstance(value, dict) else value)


def in_sheet(value):
    """The cells that are no labels, with #N/A as NaN. Any other error fails to convert."""
    cells = [cell for row in value for cell in row] if isinstance(value, list) else [value]
    kept = (cell for cell in cells if not isinstance(cell, str) or cell.startswith("#"))
    return np.array([np.nan if cell == "#N/A" else float(cell) for cell in kept])


@pytest.fixture(params=["simulated", "real"])
def returns(request, rng):
    if request.param == "real":
        return request.getfixturevalue("dataset")("rdj.csv")
    draws = (rng.standard_t(4, (3, 1200)) + rng.standard_t(4, 1200)).round(2)
    return dict(zip(STOCKS, draws, strict=True))


@pytest.mark.slow
@needs_calc
def test_python_r_and_calc_agree_on_every_function(r, library, returns, tmp_path):  # noqa: F811
    table = np.column_stack([returns[stock] for stock in STOCKS])
    table.T.tofile(tmp_path / "returns.bin")
    compared = cases(table)
    check = f"COP_CHECK({PAIR})"  # It describes cells in words, so R and Python have no such thing.
    # tests/test_portfolio_front_ends.py compares the rest.
    rest = {n for n, f in FUNCTIONS.items() if f.arguments[0].read.__name__ == "read_losses"}
    names = {re.match(r"\w+", formula)[0] for formula in [*compared, check]}
    assert names == set(FUNCTIONS) - rest - {"COP_NEAREST"}

    lines = [f"keep({case}, {code})" for case, (code, _) in enumerate(compared.values())]
    script = "\n".join([R_SETUP, *lines, "cat(names(selectDrivers(stocks[2:3], x)))"])
    drivers_in_r = rscript(r, script, tmp_path, **searching(library)).split()

    mass = compared[f"COP_FIT({PAIR},4)"][1]
    cells = {f"{top}1": [stock, *returns[stock]] for top, stock in zip("ABC", STOCKS, strict=True)}
    cells |= {f"{top}1": column for top, column in zip("EFGH", mass.T, strict=True)}
    sheet = evaluate(tmp_path, cells, [f"={formula}" for formula in [*compared, check]])

    for case, (formula, (code, value)) in enumerate(compared.items()):
        expected, in_calc = in_python(value), in_sheet(sheet[f"={formula}"])
        assert np.isfinite(expected).any(), formula
        if formula.startswith("COP_ROLLING"):
            in_calc = in_calc[1:]  # the row of the headers
        in_r = np.fromfile(tmp_path / f"{case}.bin")
        assert len(in_r) == len(in_calc) == len(expected), formula
        np.testing.assert_array_equal(in_r, expected, err_msg=code)
        # A saved workbook holds 15 digits.
        np.testing.assert_allclose(in_calc, expected, rtol=1e-12, atol=0, err_msg=formula)

    drivers = f"COP_DRIVERS(data!B:C,{X})"
    chosen = [STOCKS[1:][position] for position in compared[drivers][1]]
    assert drivers_in_r == [label for label, _ in sheet[f"={drivers}"]] == chosen
    assert sheet[f"={check}"].startswith(f"{len(table):,} pairs used.")
