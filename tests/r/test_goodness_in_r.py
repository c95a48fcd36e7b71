"""The statistic of `goodness_of_fit` is that of `gofCopula`, and R gets Python's result."""

import numpy as np
import pytest

import gridcop
from r.r_sessions import rscript, searching

pytestmark = pytest.mark.needs_r_copula

# Our family, R's, its estimator, the table's columns and decimals, and the relative error.
CASES = [
    ("gaussian", "normalCopula()", "itau", 2, 12, 1e-9),
    ("gaussian", 'normalCopula(dim = 3, dispstr = "un")', "itau", 3, 12, 1e-2),
    ("gumbel", "gumbelCopula(dim = 3)", "mpl", 3, 12, 1e-3),
    ("gumbel", "gumbelCopula()", "mpl", 2, 2, 1e-3),
    ("frank", "frankCopula()", "mpl", 2, 12, 1e-3),
    ("survival_gumbel", "rotCopula(gumbelCopula())", "mpl", 2, 12, 1e-3),
]


def test_the_statistic_is_that_of_gofcopula(r, copula, tmp_path):
    table = gridcop.joint_copula("gumbel", 3, theta=2).sample(150, rng=1)
    lines = ["suppressMessages(library(copula)); set.seed(1)"]
    for k, (_, family, estimator, dim, decimals, _) in enumerate(CASES):
        table[:, :dim].round(decimals).T.tofile(tmp_path / f"{k}.bin")
        x = f'matrix(readBin("{k}.bin", "double", 450), 150)'
        test = f'gofCopula({family}, {x}, N = 1, estim.method = "{estimator}")'
        lines.append(f'cat(sprintf("%.17g ", suppressWarnings({test})$statistic))')
    theirs = rscript(r, "\n".join(lines), tmp_path).split()
    for (family, _, _, dim, decimals, error), expected in zip(CASES, theirs, strict=True):
        ours = gridcop.goodness_of_fit(family, table[:, :dim].round(decimals), replicates=1, rng=0)
        assert ours.statistic == pytest.approx(float(expected), rel=error), family


def test_a_seeded_test_in_r_equals_pythons(r, library, copula, tmp_path):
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
    rscript(r, code, tmp_path, **searching(library))
    tested = ("frank", "t", gridcop.joint_copula("gumbel", 3, theta=2.2))
    expected = [gridcop.goodness_of_fit(c, table, replicates=49, rng=2) for c in tested]
    assert np.fromfile(tmp_path / "out.bin").tolist() == np.ravel(expected).tolist()
