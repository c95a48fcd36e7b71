"""Which Python an R session uses, and what it says when that one will not do."""

import pkgutil
import re
import shutil
import site
import sys
import tarfile
import venv
from pathlib import Path

import pytest

import gridcop
from gridcop_r._cli import main
from gridcop_r._install import rpy2_release
from r.r_sessions import (
    ATTEMPT,
    UNCHOSEN,
    UNCOMPILED,
    copy_of_project,
    output,
    run,
    searching,
)

CHOICES = {
    "RETICULATE_PYTHON": "Sys.setenv(RETICULATE_PYTHON = python)",
    "RETICULATE_PYTHON_ENV": "Sys.setenv(RETICULATE_PYTHON_ENV = dirname(dirname(python)))",
    "use_python": "reticulate::use_virtualenv(dirname(dirname(python)))",
    "GRIDCOP_PYTHON": "Sys.setenv(GRIDCOP_PYTHON = python)",
}
STARTED = "reticulate::use_python(python); invisible(reticulate::py_config())"
# Run the R code with which the message ends.
FOLLOW_ADVICE = """
eval(parse(text = sub(".* own, run ([^\\n]*)[.]\\n.*", "\\\\1", said)))
attempt()
"""


def make_python(folder, path_file=""):
    venv.create(folder, symlinks=sys.platform != "win32")
    next(folder.rglob("site-packages")).joinpath("more.pth").write_text(path_file, encoding="utf-8")
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return make_python(tmp_path_factory.mktemp("bare"))


@pytest.fixture(scope="module")
def equipped(tmp_path_factory):
    """A second Python that has gridcop."""
    lines = [f"import site; site.addsitedir({folder!r})\n" for folder in site.getsitepackages()]
    return make_python(tmp_path_factory.mktemp("equipped"), "".join(lines))


@pytest.fixture(scope="module")
def unbound(r, library, tmp_path_factory):
    """A library that R itself has filled, from a clone that is now gone."""
    folder = tmp_path_factory.mktemp("unbound") / "Zoë's R"
    folder.mkdir()
    package = copy_of_project(folder.with_name("clone"))
    output(
        run([r.home / "bin" / "R", "CMD", "INSTALL", package], **UNCOMPILED, **searching(folder))
    )
    shutil.rmtree(folder.with_name("clone"))
    return folder


@pytest.fixture
def session(quick_rscript, tmp_path):
    def lines(library, python, code):
        code = f'{ATTEMPT}\npython <- Sys.getenv("CHOSEN")\n{code}'
        variables = UNCHOSEN | searching(library) | {"WORKON_HOME": tmp_path, "CHOSEN": python}
        return quick_rscript(code, tmp_path, **variables).splitlines()

    return lines


@pytest.mark.parametrize("choice", [*CHOICES.values(), STARTED], ids=[*CHOICES, "started"])
@pytest.mark.also_on_newest_r
def test_a_chosen_python_with_gridcop_goes_before_the_bound_one(choice, session, library, equipped):
    assert session(library, equipped, f"{choice}\nattempt()") == [f"0.8 in {equipped}"]


@pytest.mark.parametrize("by", ["RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV", "use_python"])
@pytest.mark.also_on_newest_r
def test_a_choice_for_other_work_gives_way_to_the_bound_python_aloud(by, session, library, bare):
    said, result = session(library, bare, f"{CHOICES[by]}\nattempt()")
    assert said.startswith(f"gridcop runs in {sys.executable}, not in your choice.")
    assert f"The Python at {bare}, chosen by {by}, has no gridcop." in said
    assert result == f"0.8 in {sys.executable}"


def test_a_named_python_without_gridcop_is_refused_with_advice_that_works(session, library, bare):
    code = f"{CHOICES['GRIDCOP_PYTHON']}\nsaid <- attempt(){FOLLOW_ADVICE}"
    said, then = session(library, bare, code)
    assert said.startswith(f"The Python at {bare}, chosen by GRIDCOP_PYTHON, has no gridcop.")
    assert then == f"0.8 in {sys.executable}"


def test_a_choice_that_loses_to_gridcop_python_is_mentioned(session, library, bare):
    code = f"{CHOICES['use_python']}\nSys.setenv(GRIDCOP_PYTHON = {sys.executable!r})\nattempt()"
    said, _ = session(library, bare, code)
    assert said == f"gridcop runs in {sys.executable}, and not in {bare}, chosen by use_python."


@pytest.mark.also_on_newest_r
def test_a_running_python_without_gridcop_is_named(session, library, bare):
    (said,) = session(library, bare, f"{STARTED}\nattempt()")
    assert said.startswith(f"reticulate is already running {bare}, which cannot load gridcop")
    assert "restart R and begin with Sys.setenv(GRIDCOP_PYTHON" in said


@pytest.mark.parametrize("by", ["RETICULATE_PYTHON", "GRIDCOP_PYTHON"])
@pytest.mark.parametrize("exists", [False, True], ids=["missing", "no program"])
@pytest.mark.also_on_newest_r
def test_a_chosen_python_that_cannot_run_is_not_passed_over(by, exists, session, unbound, tmp_path):
    if exists:
        (tmp_path / "python").touch()
    code = f"{CHOICES[by]}\nattempt()\nstopifnot(!reticulate::py_available())"
    (said,) = session(unbound, tmp_path / "python", code)
    assert str(tmp_path / "python") in said


def test_halves_of_different_versions_are_explained_in_one_line(session, library, tmp_path):
    python = make_python(tmp_path / "older")
    folder = next(python.parents[1].rglob("site-packages"))
    (folder / "gridcop.py").write_text("__version__ = '0.0.9'")
    (folder / "gridcop_r.py").touch()
    (said,) = session(library, python, f"{CHOICES['GRIDCOP_PYTHON']}\nattempt()")
    assert f"version {gridcop.__version__}, but the Python package in {python} is 0.0.9" in said


@pytest.mark.also_on_newest_r
def test_a_package_installed_from_r_uses_the_chosen_python(session, unbound, equipped):
    code = f"{CHOICES['use_python']}\nattempt()"
    assert session(unbound, equipped, code) == [f"0.8 in {equipped}"]


@pytest.mark.also_on_newest_r
def test_a_clone_as_the_working_folder_is_not_taken_for_poetrys(quick_rscript, unbound, tmp_path):
    (tmp_path / "pyproject.toml").write_text("[tool.ruff]\n", encoding="utf-8")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    code = "withCallingHandlers(attempt(), warning = function(w) cat(w$message, '\\n'))"
    said = quick_rscript(ATTEMPT + code, tmp_path, **UNCHOSEN | searching(unbound))
    assert said.startswith(("0.8 in", "The Python at"))  # an old reticulate passes over .venv
    assert "Poetry" not in said


@pytest.mark.also_on_newest_r
def test_a_package_installed_from_r_offers_its_own_copy_of_the_python_half(session, unbound, bare):
    (said,) = session(unbound, bare, f"{CHOICES['use_python']}\nattempt()")
    (archive,) = unbound.rglob("*.tar.gz")
    assert f'pip install", shQuote("{archive.as_uri()}")' in said
    with tarfile.open(archive) as tar:
        assert "gridcop/core/gridcop/__init__.py" in tar.getnames()


def test_an_old_reticulate_is_told_how_to_get_a_python(r, session, unbound, bare):
    if r.ask('answer(packageVersion("reticulate") >= "1.41")') == ["TRUE"]:
        pytest.skip("needs a reticulate without py_require()")
    (said,) = session(unbound, bare, "Sys.setenv(RETICULATE_PYTHON_FALLBACK = python)\nattempt()")
    assert 'reticulate::virtualenv_create("r-gridcop", packages = "file:///' in said


def test_a_report_without_matplotlib_gives_the_line_that_adds_it(quick_rscript, library, tmp_path):
    code = """
        model <- gridcop::fitModel(rivers, family = "historical")
        reticulate::py_run_string("import sys; sys.modules['matplotlib'] = None")
        said <- tryCatch(gridcop::modelReport(model, "a.html"), error = conditionMessage)
        system2 <- function(python, arguments) cat(python, arguments)
        eval(parse(text = sub(".*needs matplotlib.* Run (.*)[.]$", "\\\\1", said)))
    """
    python, arguments = quick_rscript(code, tmp_path, **searching(library)).split(" -I ")
    assert Path(python).parent.samefile(Path(sys.executable).parent)
    assert arguments == "-m pip install matplotlib"


def test_doctor_accepts_a_package_installed_from_r(unbound, monkeypatch, capsys):
    monkeypatch.setattr(rpy2_release, "is_present", lambda: False)
    monkeypatch.setenv("RETICULATE_PYTHON", sys.executable)
    assert main(["doctor", "--library", str(unbound)]) == 0
    said = capsys.readouterr().out
    assert "installed from R" in said
    assert "Rscript reached the core" in said


def test_what_an_r_package_of_an_earlier_release_calls_by_name_is_still_there():
    for name in ("serve_reticulate", "forking.prepare_mending", "interrupts.handler_calls_r"):
        assert callable(pkgutil.resolve_name(f"gridcop_r._wire.{name}"))


def test_the_r_package_has_the_version_of_the_python_package():
    root = Path(__file__).resolve().parents[2]
    description = (root / "r_bridge/gridcop_r/package/DESCRIPTION").read_text(encoding="utf-8")
    project = (root / "pyproject.toml").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^Version: (.*)", description) == [gridcop.__version__]
    assert re.findall(r'(?m)^version = "(.*)"', project) == [gridcop.__version__]
