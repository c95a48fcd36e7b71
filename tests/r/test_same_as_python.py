"""R gets Python's results to the last bit, and those of the package `copula` where it has them."""

import numpy as np
import pytest

import gridcop
from r.r_sessions import rscript

# Our family, R's, its estimator, the table's columns and decimals, and the relative error.
FITS = [
    ("gaussian", "normalCopula()", "itau", 2, 12, 1e-9),
    ("gaussian", 'normalCopula(dim = 3, dispstr = "un")', "itau", 3, 12, 1e-2),
    ("gumbel", "gumbelCopula(dim = 3)", "mpl", 3, 12, 1e-3),
    ("gumbel", "gumbelCopula()", "mpl", 2, 2, 1e-3),
    ("frank", "frankCopula()", "mpl", 2, 12, 1e-3),
    ("survival_gumbel", "rotCopula(gumbelCopula())", "mpl", 2, 12, 1e-3),
]


@pytest.mark.parametrize("route", ["reticulate", "rpy2"])
@pytest.mark.also_on_newest_r
def test_r_equals_python_to_the_last_bit(route, run_over, rng, tmp_path):
    table = rng.standard_normal((500, 3)).cumsum(axis=1) ** [1, 2, 3]
    table[:, 2] = table[:, 2].round()
    table.T.tofile(tmp_path / "table.bin")
    code = """
        library(gridcop)
        table <- matrix(readBin("table.bin", "double", 1500), 500)
        x <- table[, 1]; y <- table[, 3]
        methods <- c("average", "checkerboard", "checkmin", "chatterjee", "neighbor", "adaptive")
        writeBin(c(
          vapply(methods, function(method) xi(x, y, method = method), 0),
          xi(x, y, resolution = 4), measures(x, y), pairwise(table), pairwise(table, "tau"),
          pseudoObservations(y), confidenceInterval(x, y, seed = 3),
          independenceTest(x, rev(y), seed = 2^40)$p.value, use.names = FALSE
        ), "found.bin")
    """
    run_over(route, code)
    x, y = table[:, 0], table[:, 2]
    methods = ["average", "checkerboard", "checkmin", "chatterjee", "neighbor", "adaptive"]
    assert np.fromfile(tmp_path / "found.bin").tolist() == [
        *(gridcop.xi(x, y, method=method) for method in methods),
        gridcop.xi(x, y, resolution=4),
        *gridcop.measures(x, y)._asdict().values(),
        *np.ravel(gridcop.pairwise(table), order="F"),
        *np.ravel(gridcop.pairwise(table, "tau"), order="F"),
        *gridcop.pseudo_observations(y),
        *gridcop.confidence_interval(x, y, rng=3)._asdict().values(),
        gridcop.independence_test(x, y[::-1], rng=2**40).pvalue,
    ]


@pytest.mark.needs_r_copula
@pytest.mark.parametrize("route", ["reticulate", "rpy2"])
def test_a_rectangular_copula_equals_python_to_the_last_bit(route, run_over, copula, rng, tmp_path):
    table = rng.random((3, 5))
    table.T.tofile(tmp_path / "table.bin")
    code = """
        library(gridcop); library(copula)
        table <- matrix(readBin("table.bin", "double", 15), 3)
        u <- cbind(0.25, 0.625)
        families <- list(checkerboardCopula, checkMinCopula, checkWCopula, bernsteinCopula)
        writeBin(unlist(lapply(families, function(family) {
          cop <- family(table, balance = TRUE)
          c(xi(cop), rho(cop), tau(cop), pCopula(u, cop), conditionalCdf(u, cop), massMatrix(cop))
        }), use.names = FALSE), "found.bin")
    """
    run_over(route, code)
    expected = []
    for family in (gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein):
        c = family(table, balance=True)
        expected += [c.xi(), c.rho(), c.tau(), c.cdf(0.25, 0.625), c.conditional_cdf(0.25, 0.625)]
        expected += list(c.mass.ravel(order="F"))
    assert np.fromfile(tmp_path / "found.bin").tolist() == expected


@pytest.mark.needs_r_copula
def test_scenarios_and_capital_equal_python_to_the_last_bit(run_over, copula, tmp_path):
    table = 1 / (1 - gridcop.joint_copula("gumbel", 3, theta=2).sample(400, rng=1)) ** 0.3
    table.T.tofile(tmp_path / "table.bin")
    code = """
        library(gridcop); library(copula)
        table <- matrix(readBin("table.bin", "double", 1200), 400)
        margins <- list(paretoTail(table[, 1]), table[1:99, 2], function(p) 8 * p)
        models <- list(
          fitJointCopula(table), tCopula(0.4, 3, df = 3.5), rotCopula(claytonCopula(2, 3))
        )
        writeBin(unlist(lapply(models, function(model) list(
          capital(simulateScenarios(model, margins, 20000, seed = 1))[c("es", "contributions")],
          simulateScenarios(model, margins, 50, list("3" = c(0.9, 1)), seed = 2),
          reorderScenarios(table, model, seed = 3)
        )), use.names = FALSE), "found.bin")
    """
    run_over("reticulate", code)
    margins, expected = [gridcop.ParetoTail(table[:, 0]), table[:99, 1], lambda p: 8 * p], []
    for model in (
        gridcop.fit_copula(table),
        gridcop.joint_copula("t", 3, correlation=0.4, df=3.5),
        gridcop.joint_copula("survival_clayton", 3, theta=2),
    ):
        result = gridcop.capital(gridcop.simulate(model, margins, 20000, rng=1))
        expected += [result.es, *result.contributions]
        expected += list(gridcop.simulate(model, margins, 50, given={2: (0.9, 1)}, rng=2).T.flat)
        expected += list(gridcop.reorder(table, model, rng=3).T.flat)
    assert np.fromfile(tmp_path / "found.bin").tolist() == expected


@pytest.mark.needs_r_copula
def test_the_default_grid_of_the_liability_claims_has_the_reference_likelihood(
    run_over, copula, shared
):
    code = """
        loss <- read.csv(Sys.getenv("CLAIMS"))[c("loss", "alae")]
        cop <- gridcop::fitGridCopula(loss)
        theirs <- copula::loglikCopula(numeric(), copula::pobs(loss), cop)
        cat(sprintf("%.3f", c(theirs, logLik(cop, loss))))
    """
    claims = shared / "data" / "loss.csv"
    assert run_over("reticulate", code, CLAIMS=claims) == "244.997 244.997"


def test_rscript_gives_the_reference_xi_of_the_liability_claims(run_over, shared):
    code = """
        library(gridcop)
        loss <- read.csv(Sys.getenv("CLAIMS"))
        cat(sprintf("%.6f", xi(loss$loss, loss$alae, "average")))
    """
    claims = shared / "data" / "loss.csv"
    assert run_over("reticulate", code, CLAIMS=claims) == "0.136055"


@pytest.mark.needs_r_copula
def test_the_statistic_of_fit_is_that_of_gofcopula(r, copula, tmp_path):
    table = gridcop.joint_copula("gumbel", 3, theta=2).sample(150, rng=1)
    lines = ["suppressMessages(library(copula)); set.seed(1)"]
    for k, (_, family, estimator, dim, decimals, _) in enumerate(FITS):
        table[:, :dim].round(decimals).T.tofile(tmp_path / f"{k}.bin")
        x = f'matrix(readBin("{k}.bin", "double", 450), 150)'
        test = f'gofCopula({family}, {x}, N = 1, estim.method = "{estimator}")'
        lines.append(f'cat(sprintf("%.17g ", suppressWarnings({test})$statistic))')
    theirs = rscript(r, "\n".join(lines), tmp_path).split()
    for (family, _, _, dim, decimals, error), expected in zip(FITS, theirs, strict=True):
        ours = gridcop.goodness_of_fit(family, table[:, :dim].round(decimals), replicates=1, rng=0)
        assert ours.statistic == pytest.approx(float(expected), rel=error), family


@pytest.mark.needs_r_copula
def test_a_seeded_test_of_fit_equals_pythons(run_over, copula, tmp_path):
    table = gridcop.joint_copula("gumbel", 3, theta=2).sample(100, rng=1)
    table.T.tofile(tmp_path / "table.bin")
    code = """
        library(gridcop)
        x <- matrix(readBin("table.bin", "double", 300), 100)
        tested <- list("frank", fitJointCopula(x, "t"), copula::gumbelCopula(2.2, 3))
        tests <- lapply(tested, goodnessOfFit, x, replicates = 49, seed = 2)
        figures <- lapply(tests, `[`, c("statistic", "p.value"))
        writeBin(unlist(figures, use.names = FALSE), "out.bin")
    """
    run_over("reticulate", code)
    tested = ("frank", "t", gridcop.joint_copula("gumbel", 3, theta=2.2))
    expected = [gridcop.goodness_of_fit(c, table, replicates=49, rng=2) for c in tested]
    assert np.fromfile(tmp_path / "out.bin").tolist() == np.ravel(expected).tolist()
