"""`to_r`, `from_r` and `expose`. Each script that starts R runs in a Python of its own."""

import sys
import textwrap

import pytest

import gridcop_r
from gridcop_r import _embedded
from gridcop_r._install import r_program
from r.r_sessions import output, python, searching

IMPORTS = """
import numpy as np, pytest, gridcop, gridcop._frontend
from gridcop_r import expose, from_r, to_r
"""
NOTEBOOK = """
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
shell.run_line_magic("load_ext", "rpy2.ipython")
"""


@pytest.fixture
def embedded(library, rpy2, tmp_path):
    def run(*parts):
        code = IMPORTS + "".join(map(textwrap.dedent, parts))
        return output(python(code, IPYTHONDIR=tmp_path, **searching(library)))

    return run


@pytest.fixture
def refusal(monkeypatch):
    """The one line with which `expose` refuses, in a Python that has not started R."""
    monkeypatch.delitem(sys.modules, "rpy2.rinterface_lib.embedded", raising=False)
    for name in ("_interface", "_session"):  # without their caches
        monkeypatch.setattr(_embedded, name, getattr(_embedded, name).__wrapped__)

    def line():
        with pytest.raises(ImportError) as caught:
            gridcop_r.expose()
        (said,) = str(caught.value).splitlines()
        return said

    return line


def test_importing_the_bridge_loads_neither_rpy2_nor_the_core():
    code = "import sys, gridcop_r; print({'rpy2', 'gridcop'} & set(sys.modules))"
    assert output(python(code)) == "set()\n"


def test_without_r_the_bridge_says_what_to_install(refusal, monkeypatch):
    monkeypatch.setattr(r_program, "_candidates", tuple)
    assert refusal().startswith("R was not found. Install it")


def test_without_rpy2_the_bridge_says_what_to_install(r, refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "rpy2", None)
    line = refusal()
    assert line.startswith("rpy2 is not installed")
    assert line.endswith("gridcop-r install --rpy2")


@pytest.mark.parametrize(
    ("fault", "reason"),
    [("raise OSError('no symbol R_getVar')", "R_getVar"), ("import os; os._exit(139)", "crashed")],
)
def test_an_rpy2_that_cannot_load_r_is_explained_in_one_line(
    fault, reason, r, refusal, monkeypatch, capfd, tmp_path
):
    (tmp_path / "rpy2").mkdir()
    (tmp_path / "rpy2" / "__init__.py").write_text(fault)
    monkeypatch.syspath_prepend(tmp_path)
    line = refusal()
    assert f"does not work with {r}" in line
    assert reason in line
    assert line.endswith("gridcop-r install --rpy2")
    assert not capfd.readouterr().err


@pytest.mark.also_on_newest_r
def test_expose_needs_no_installation_and_no_other_r_package(rpy2):
    code = """
        from rpy2.robjects import r
        r('assign(".lib.loc", .Library, envir = environment(.libPaths))')
        expose()
        expose()
        assert r("library(gridcop); spearmanRho(c(1L, 2L, 3L, NA), 1:4, na.rm = TRUE)")[0] == 1
        assert "reticulate" not in r("loadedNamespaces()")
        if not r('isTRUE(requireNamespace("copula", quietly = TRUE))')[0]:
            with pytest.raises(ImportError, match=r'install.packages\\("copula"\\)'):
                to_r(gridcop.Clayton(2))
        gridcop.set_threads(1)
        assert r("(setThreads(2))")[0] == 1
        assert gridcop.get_threads() == 2  # so the core that R calls is this one
    """
    output(python(IMPORTS + textwrap.dedent(code)))


@pytest.mark.also_on_newest_r
def test_expose_works_in_notebook_cells_under_active_converters(embedded):
    embedded(
        NOTEBOOK,
        """
        import gc, pandas as pd
        from rpy2.robjects import default_converter, numpy2ri, pandas2ri, r
        table = pd.DataFrame(np.random.default_rng(1).random((99, 2)), columns=["x", "y"])
        shell.user_ns["table"] = table
        with (default_converter + numpy2ri.converter + pandas2ri.converter).context():
            expose()
            gc.collect()
            r("gc()")
            shell.run_cell_magic("R", "-i table -o found", "found <- xi(table$x, table$y)")
        assert shell.user_ns["found"][0] == gridcop.xi(table.x, table.y)
        """,
    )


@pytest.mark.needs_r_copula
def test_copulas_round_trip_exactly(copula, embedded):
    embedded("""
        from rpy2.robjects import default_converter, globalenv, numpy2ri, r
        table = np.random.default_rng(1).random((3, 5))
        for name in ("Checkerboard", "CheckMin", "CheckW", "Bernstein"):
            for ours in (getattr(gridcop, name)(m, balance=True) for m in (table, [[1]])):
                with (default_converter + numpy2ri.converter).context():
                    back = from_r(to_r(ours))
                assert type(back) is type(ours)
                assert np.array_equal(back.mass, ours.mass)
        uneven = gridcop.Shuffle([2, 0, 1], [1, 2, 4], [True, False, True])
        for ours in (uneven, gridcop.Shuffle([0])):
            back = from_r(to_r(ours))
            for field in ("permutation", "widths", "flips"):
                assert np.array_equal(getattr(back, field), getattr(ours, field))
        for ours in (gridcop.Gaussian(-0.3), gridcop.StudentT(0.4, 3.5), gridcop.Clayton(2),
                     gridcop.Gumbel(1.7), gridcop.Frank(-4)):
            assert repr(from_r(to_r(ours))) == repr(ours)

        globalenv["sent"] = to_r(gridcop.CheckMin([[2, 1, 0], [0, 1, 2]]))
        assert "package:gridcop" not in r("search()")
        expose()
        assert r("identical(sent, checkMinCopula(rbind(c(2, 1, 0), c(0, 1, 2))))")[0]
        assert r("pCopula(c(0.5, 1 / 3), sent)")[0] == pytest.approx(1 / 3)
    """)


@pytest.mark.needs_r_copula
def test_from_r_takes_any_bivariate_copula_and_refuses_the_rest(copula, embedded):
    embedded("""
        assert from_r("claytonCopula(2)").tau() == 0.5
        from rpy2.robjects import r
        r("rho <- 0.25")
        assert from_r("normalCopula(rho)").correlation == 0.25

        fgm = from_r(r("copula::fgmCopula(0.5)"))
        u, v = np.array([[0.2], [0.7]]), np.array([0.1, 0.5, np.nan])
        np.testing.assert_allclose(fgm.cdf(u, v), u * v * (1 + 0.5 * (1 - u) * (1 - v)))
        assert isinstance(fgm.cdf(0.5, 0.5), float)
        assert gridcop.xi_bracket(fgm, 40).checkerboard == pytest.approx(0.5**2 / 15, abs=1e-4)
        assert to_r(fgm).rclass[0] == "fgmCopula"

        rotated = from_r("rotCopula(claytonCopula(2), flip = c(TRUE, FALSE))")
        np.testing.assert_allclose(
            gridcop.Checkerboard.approximate(rotated, (3, 5)).mass,
            gridcop.Checkerboard.approximate(gridcop.Clayton(2), (3, 5)).mass[::-1],
            atol=1e-9,
        )

        for faulty, kind, message in [
            ("joeCopula(2, dim = 3)", ValueError, "3 variables"),
            ("claytonCopula()", ValueError, "NA"),
            ("claytonCopula(", ValueError, "unexpected end"),
            ("noCopula(2)", ValueError, "noCopula"),
            ("1:3", TypeError, "integer"),
            ("NULL", TypeError, "NULL"),
            (3, TypeError, "not int"),
        ]:
            with pytest.raises(kind, match=message):
                from_r(faulty)
        with pytest.raises(TypeError, match="no counterpart of str"):
            to_r("clayton")
    """)


@pytest.mark.needs_r_copula
def test_joint_copulas_cross_both_ways_unchanged(copula, embedded):
    embedded("""
        table = gridcop.joint_copula("gumbel", 3, theta=2).sample(200, rng=1)
        for source in (table, dict(zip("abc", table.T)), dict(enumerate(table.T[:2]))):
            for family in gridcop._frontend.FAMILY_TITLES:
                ours = gridcop.fit_copula(source, family)
                back = from_r(to_r(ours))
                assert back == ours
                assert np.array_equal(back.sample(5, rng=1), ours.sample(5, rng=1))
        assert from_r("claytonCopula(2, dim = 3)") == gridcop.joint_copula("clayton", 3, theta=2)
        fit = "fitCopula(gumbelCopula(), pobs(cbind(1:4, c(1, 2, 4, 3))), method = 'itau')"
        assert from_r(fit).tau() == pytest.approx(2 / 3)
    """)
