"""No Python module is ever imported from the working folder."""

import sys

import pytest

from r.r_sessions import output, python, run, searching

LATE = "tqdm"  # imported only by a call that may show progress
NAMES = {*sys.stdlib_module_names, "numpy", "numba", "scipy", "gridcop", "pip", "rpy2", LATE}


def lay_traps(folder, names):
    """A module of each name that leaves a mark. Returns a function that lists the marks."""
    for name in names:
        mark = str(folder / f"{name}.mark")
        (folder / f"{name}.py").write_text(f"open({mark!r}, 'w').close()", encoding="utf-8")
    return lambda: sorted(path.stem for path in folder.glob("*.mark"))


@pytest.mark.parametrize(
    "variables",
    [{}, {"GRIDCOP_PYTHON": sys.executable}, {"RETICULATE_REMAP_OUTPUT_STREAMS": 1}],
    ids=["bound", "named", "as in RStudio"],
)
@pytest.mark.also_on_newest_r
def test_r_imports_nothing_from_its_folder(variables, quick_rscript, library, tmp_path):
    marks = lay_traps(tmp_path, {*NAMES, "gridcop_r", "rpytools"})
    code = """
        library(gridcop)
        folder <- getwd()
        cat(spearmanRho(1:4, c(1, 3, 2, 4)), "")
        cat(independenceTest(1:30, 1:30, seed = 1)$p.value, "")
        cat(class(try(xi(1:3, 1:4), silent = TRUE)), getwd() == folder)
    """
    assert (
        quick_rscript(code, tmp_path, **variables, **searching(library))
        == "0.8 0.001 try-error TRUE"
    )
    assert marks() == []


def test_the_users_own_imports_from_the_folder_work_before_and_after(
    quick_rscript, library, tmp_path
):
    marks = lay_traps(tmp_path, {"before", "after", "gridcop", "gridcop_r", "numba", LATE})
    code = """
        invisible(reticulate::import("before"))
        path <- reticulate::import("sys")$path
        invisible(gridcop::independenceTest(1:30, 1:30, seed = 1))
        stopifnot(identical(reticulate::import("sys")$path, path))
        invisible(reticulate::import("after"))
    """
    quick_rscript(code, tmp_path, RETICULATE_PYTHON=sys.executable, **searching(library))
    assert marks() == ["after", "before"]


def test_an_embedded_r_imports_nothing_from_the_folder_it_moves_to(library, rpy2, tmp_path):
    marks = lay_traps(tmp_path, NAMES)
    code = f"""
        import sys, gridcop_r
        gridcop_r.expose()
        from rpy2.robjects import r
        r["setwd"]({str(tmp_path)!r})
        assert "" in sys.path and {LATE!r} not in sys.modules
        r("independenceTest(1:30, 1:30, seed = 1)")
        assert {LATE!r} in sys.modules
    """
    output(python(code, **searching(library)))
    assert marks() == []


@pytest.mark.also_on_newest_r
def test_a_sound_installation_passes_and_imports_nothing_from_the_folder(library, rpy2, tmp_path):
    marks = lay_traps(tmp_path, {"random", "ctypes", "sysconfig", "numpy", "gridcop", "rpy2"})

    def command(*arguments):
        return output(run([sys.executable, "-m", "gridcop_r", *arguments], tmp_path))

    said = command("doctor", "--library", library)
    assert "Rscript reached the core" in said
    assert "PROBLEM" not in said
    said = command("install", "--rpy2")
    assert " works with R " in said
    assert "Installing" not in said
    assert marks() == []
