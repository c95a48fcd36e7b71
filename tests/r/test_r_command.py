"""`gridcop-r install`, `uninstall` and `doctor`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from gridcop import _frontend
from gridcop_r._cli import main
from gridcop_r._install import r_package, r_program, rpy2_release
from gridcop_r._install.r_program import R, SetupError
from r.r_sessions import UNCOMPILED, command, rscript, searching


def complaint(done):
    assert done.returncode
    (line,) = done.stderr.splitlines()
    assert line.startswith("gridcop-r: error: ")
    return line


@pytest.fixture
def copied(library, tmp_path):
    return shutil.copytree(library, tmp_path / "copy")


@pytest.fixture
def run_here(monkeypatch, capsys):
    """What the command prints in this process, under these variables. None unsets one."""

    def run(*arguments, **variables):
        for name, value in (UNCOMPILED | variables).items():
            monkeypatch.delenv(name, raising=False)
            if value is not None:
                monkeypatch.setenv(name, str(value))
        status, (out, err) = main(arguments), capsys.readouterr()
        assert status == 0, err
        return out

    return run


@pytest.mark.also_on_newest_r
def test_a_first_installation_creates_the_personal_library_where_r_finds_it(
    r, library, run_here, monkeypatch, tmp_path
):
    monkeypatch.setattr(_frontend, "warm_up", warm_up := Mock())
    personal = tmp_path / "José R" / "4.x"
    profile = tmp_path / "profile.R"
    profile.write_text('cat("Welcome")\n')
    variables = {"R_LIBS": None, "R_LIBS_USER": personal, "R_PROFILE_USER": profile}
    before = sorted(r_package.SOURCES.rglob("*"))
    said = run_here("install", **variables)
    assert str(personal) in said
    assert ".libPaths" not in said
    assert sorted(r_package.SOURCES.rglob("*")) == before
    warm_up.assert_called_once()
    code = 'library(gridcop); cat(find.package("gridcop"))'
    found = rscript(r, code, tmp_path, **variables).removeprefix("Welcome")
    assert Path(found).samefile(personal / "gridcop")

    assert "Removed" in run_here("uninstall", **variables)
    assert list(personal.iterdir()) == []
    assert "is not in" in run_here("uninstall", **variables)


def test_an_installation_goes_into_the_first_library_of_r_libs(
    r, library, run_here, monkeypatch, tmp_path
):
    for check in ("require_reticulate", "check_call"):  # which the test above makes
        monkeypatch.setattr(r_package, check, Mock())
    first, personal = tmp_path / "Zoë's project", tmp_path / "personal"
    first.mkdir()
    personal.mkdir()
    variables = {"R_LIBS": f"{tmp_path / 'gone'}{os.pathsep}{first}", "R_LIBS_USER": personal}
    assert ".libPaths" not in run_here("install", "--no-warm-up", **variables)
    found = rscript(r, 'cat(find.package("gridcop"))', tmp_path, **variables)
    assert Path(found).samefile(first / "gridcop")
    assert list(personal.iterdir()) == []
    assert "Removed" in run_here("uninstall", **variables)
    assert list(first.iterdir()) == []


@pytest.mark.also_on_newest_r
def test_r_loads_this_python_and_its_own_libpython(quick_rscript, library, tmp_path):
    code = """
        invisible(gridcop::spearmanRho(1:3, 1:3))
        cat(reticulate::py_eval("__import__('sys').version"))
    """
    assert quick_rscript(code, tmp_path, **searching(library)) == sys.version


def test_uninstall_leaves_a_folder_that_is_no_installed_package(r, tmp_path):
    (tmp_path / "gridcop").mkdir()
    assert "left alone" in complaint(command("uninstall", "--library", tmp_path))
    assert (tmp_path / "gridcop").is_dir()


def test_a_library_that_cannot_be_written_is_named(r, tmp_path):
    (tmp_path / "file").touch()
    line = complaint(command("install", "--library", tmp_path / "file" / "library"))
    assert "Cannot write to" in line


@pytest.mark.parametrize(
    "flags", [[], ["mend"], ["install", "--rpy2", "--library", "x"], ["doctor", "--library", ""]]
)
def test_faulty_flags_take_one_line(flags, capsys):
    assert main(flags) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("fingerprint", "older", "another version"),
        ("python.dcf", "Executable: /nowhere/python\n", "which is gone"),
        ("python.dcf", f"Executable: {__file__}\n", "another Python"),
        ("python.dcf", "", "bound to no Python"),
    ],
)
def test_doctor_names_a_stale_package_and_its_remedy(
    file, text, cause, copied, capsys, monkeypatch
):
    monkeypatch.setattr(rpy2_release, "is_present", lambda: False)
    monkeypatch.setattr(r_package, "require_reticulate", lambda r, library: "1.0")
    (copied / "gridcop" / file).write_text(text, encoding="utf-8")
    assert main(["doctor", "--library", str(copied)]) == 1
    lines = capsys.readouterr().out.splitlines()
    (problem,) = [line for line in lines if line.startswith("PROBLEM")]
    assert cause in problem
    assert problem.endswith(f'gridcop-r install --library "{copied}"')
    assert lines[-1].startswith("optional  rpy2")


def test_missing_r_packages_are_named_with_their_remedies(r, tmp_path):
    profile = tmp_path / "profile.R"
    profile.write_text('assign(".lib.loc", .Library, envir = environment(.libPaths))\n')
    empty = dict.fromkeys(["R_LIBS", "R_LIBS_USER"], tmp_path)
    done = command("doctor", R_PROFILE_USER=profile, **empty)
    if any(r.ask('answer(find.package("reticulate", .Library, quiet = TRUE))')):
        pytest.skip("needs an R whose own library does not hold reticulate")
    assert "reticulate, package" in complaint(done)
    assert 'install.packages("reticulate")' in done.stdout
    assert "is not installed. Run: gridcop-r install" in done.stdout
    assert 'install.packages("copula")' in done.stdout


def test_without_r_one_line_says_where_to_get_it(monkeypatch, capsys):
    monkeypatch.setattr(r_program, "_candidates", tuple)
    assert main(["install"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "R was not found. Install it" in line


def test_a_wrong_r_home_is_named(tmp_path):
    assert f"R_HOME is {tmp_path}" in complaint(command("install", R_HOME=tmp_path))


def test_the_newest_r_in_windows_folders_comes_first(monkeypatch, tmp_path):
    for name in ("R-4.2.3", "R-4.10.0", "R-4.9.1"):
        (tmp_path / "R" / name).mkdir(parents=True)
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    monkeypatch.delenv("LOCALAPPDATA", raising=False)
    assert [home.name for home in r_program._windows_homes()] == ["R-4.10.0", "R-4.9.1", "R-4.2.3"]


def test_a_python_with_only_a_static_library_is_refused(monkeypatch, tmp_path):
    static = tmp_path / "libpython3.a"
    static.touch()
    monkeypatch.setattr(r_package, "_libpython_candidates", lambda: [static])
    with pytest.raises(SetupError, match="no shared library.*--enable-shared"):
        r_package.libpython()


@pytest.mark.parametrize(
    ("version", "release"),
    [
        ((4, 2, 2), "rpy2==3.5.17"),
        ((4, 4, 3), "rpy2==3.5.17"),
        ((4, 5, 0), "rpy2>=3.6.1"),
        ((4, 6, 0), "rpy2>=3.6.7"),
    ],
)
def test_rpy2_is_replaced_by_the_release_for_this_r(version, release, monkeypatch):
    commands = []

    def record(command, environment, timeout):
        commands.append(command)
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(rpy2_release, "run_python", record)
    monkeypatch.setattr(rpy2_release, "run", record)
    monkeypatch.setattr(rpy2_release, "is_present", lambda: True)
    rpy2_release.replace(R(Path(os.curdir), version))
    assert {"uninstall", "rpy2-rinterface"} <= set(commands[0])
    assert commands[1][-1] == release
