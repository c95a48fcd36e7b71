"""The R package: its own tests over both routes, R's checks, and agreement with Python."""

import csv
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import gridcop
from gridcop_r._install.r_package import SOURCES
from r.r_sessions import output, python, rscript, run, searching, skip_without

DRIVER = Path(__file__).with_name("run_testthat.R").as_posix()


def run_over(route, request, code, folder, **variables):
    """Run R code in Rscript, or in a Python that embeds R."""
    variables |= searching(request.getfixturevalue("library"))
    if route == "reticulate":
        return rscript(request.getfixturevalue("r"), code, folder, **variables)
    request.getfixturevalue("rpy2")
    embedding = f"""
        import gridcop_r
        gridcop_r.expose()
        from rpy2.robjects import r
        r({code!r})
        assert not r('isNamespaceLoaded("reticulate") && reticulate::py_available()')[0]
    """
    return output(python(embedding, folder=folder, **variables))


@pytest.mark.parametrize("route", ["reticulate", "rpy2"])
def test_the_r_tests_pass_and_only_those_that_need_copula_skip(route, request, r, tmp_path):
    skip_without(r, "testthat", "tibble")
    tests = shutil.copytree(SOURCES / "tests" / "testthat", tmp_path / "testthat")
    record = tmp_path / "outcomes.csv"
    variables = {"GRIDCOP_TESTS": tests, "GRIDCOP_OUTCOMES": record, "NOT_CRAN": "true"}
    run_over(route, request, f'source("{DRIVER}")', tmp_path, **variables)

    rows = list(csv.DictReader(record.read_text(encoding="utf-8").splitlines(keepends=True)))
    has_copula = any(r.ask('answer(find.package("copula", quiet = TRUE))'))
    faults = [
        "{test}: {outcome}: {message}".format(**row)
        for row in rows
        if row["outcome"] != "success"
        and not (row["outcome"] == "skip" and "copula" in row["message"] and not has_copula)
    ]
    assert not faults, "\n".join(faults)
    assert sum(row["outcome"] == "success" for row in rows) > 50


@pytest.mark.parametrize("route", ["reticulate", "rpy2"])
def test_r_equals_python_to_the_last_bit(route, request, rng, tmp_path):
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
    run_over(route, request, code, tmp_path)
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
def test_a_rectangular_copula_equals_python_to_the_last_bit(route, request, copula, rng, tmp_path):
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
    run_over(route, request, code, tmp_path)
    expected = []
    for family in (gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein):
        c = family(table, balance=True)
        expected += [c.xi(), c.rho(), c.tau(), c.cdf(0.25, 0.625), c.conditional_cdf(0.25, 0.625)]
        expected += list(c.mass.ravel(order="F"))
    assert np.fromfile(tmp_path / "found.bin").tolist() == expected


@pytest.mark.needs_r_copula
def test_scenarios_and_capital_equal_python_to_the_last_bit(request, copula, tmp_path):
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
    run_over("reticulate", request, code, tmp_path)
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
    r, library, copula, shared, tmp_path
):
    code = """
        loss <- read.csv(Sys.getenv("CLAIMS"))[c("loss", "alae")]
        cop <- gridcop::fitGridCopula(loss)
        theirs <- copula::loglikCopula(numeric(), copula::pobs(loss), cop)
        cat(sprintf("%.3f", c(theirs, logLik(cop, loss))))
    """
    claims = shared / "data" / "loss.csv"
    assert rscript(r, code, tmp_path, CLAIMS=claims, **searching(library)) == "244.997 244.997"


def test_rscript_gives_the_reference_xi_of_the_liability_claims(r, library, shared, tmp_path):
    code = """
        library(gridcop)
        loss <- read.csv(Sys.getenv("CLAIMS"))
        cat(sprintf("%.6f", xi(loss$loss, loss$alae, "average")))
    """
    claims = shared / "data" / "loss.csv"
    assert rscript(r, code, tmp_path, CLAIMS=claims, **searching(library)) == "0.136055"


def test_r_cmd_check_finds_no_error_and_no_warning(r, library, tmp_path):
    program = r.home / "bin" / "R"
    shutil.copytree(SOURCES, tmp_path / "gridcop")
    output(run([program, "CMD", "build", "gridcop"], tmp_path))
    (archive,) = tmp_path.glob("gridcop_*.tar.gz")
    # The tests have run above. An empty repository keeps the check off the network.
    index = tmp_path / "repository" / "src" / "contrib" / "PACKAGES"
    index.parent.mkdir(parents=True)
    index.touch()
    profile = tmp_path / "profile.R"
    profile.write_text(f'options(repos = c(CRAN = "{index.parents[2].as_uri()}"))\n')
    variables = {"GRIDCOP_PYTHON": sys.executable, "_R_CHECK_FORCE_SUGGESTS_": "false"}
    check = [program, "CMD", "check", "--no-manual", "--no-tests", archive.name]
    report = output(run(check, tmp_path, R_PROFILE_USER=profile, **variables))
    assert "checking examples ... OK" in report, report
    assert "WARNING" not in report, report


def test_namespace_and_help_pages_follow_the_roxygen_comments(r, tmp_path):
    skip_without(r, "roxygen2")
    fresh = shutil.copytree(SOURCES, tmp_path / "gridcop", ignore=shutil.ignore_patterns("*.Rd"))
    rscript(r, 'roxygen2::roxygenise("gridcop")', tmp_path)

    def generated(folder):
        files = [folder / "NAMESPACE", *folder.glob("man/*.Rd")]
        return {path.name: path.read_text(encoding="utf-8") for path in files}

    assert generated(SOURCES) == generated(fresh), f'Run roxygen2::roxygenise("{SOURCES}")'
