"""The R package: its own tests, R CMD check, and its generated files."""

import csv
import shutil
import sys
from pathlib import Path

import pytest

from gridcop_r._install.r_package import SOURCES
from r.r_sessions import ON_CONDA, UNCOMPILED, output, rscript, run, skip_without

DRIVER = Path(__file__).with_name("run_testthat.R").as_posix()


# Each test file runs once. Those that depend on what carries the bytes also run over rpy2, and on
# the newest R, with its newer reticulate.
FILES = {
    "reticulate": "^(core|columns|generator|processes)$" if ON_CONDA else "",
    "rpy2": "^(core|columns)$",
}


@pytest.mark.also_on_newest_r
@pytest.mark.parametrize("route", FILES)
def test_the_r_tests_pass_and_only_those_that_need_copula_skip(route, run_over, r, tmp_path):
    skip_without(r, "testthat", "tibble")
    tests = shutil.copytree(SOURCES / "tests" / "testthat", tmp_path / "testthat")
    record = tmp_path / "outcomes.csv"
    variables = {"GRIDCOP_TESTS": tests, "GRIDCOP_OUTCOMES": record, "NOT_CRAN": "true"}
    run_over(route, f'source("{DRIVER}")', GRIDCOP_FILES=FILES[route], **variables)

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
    report = output(run(check, tmp_path, R_PROFILE_USER=profile, **UNCOMPILED, **variables))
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
