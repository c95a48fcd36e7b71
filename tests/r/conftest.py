import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from gridcop_r._install import r_package, rpy2_release
from gridcop_r._install.r_program import SetupError, find_r
from r.r_sessions import (
    ON_CONDA,
    command,
    output,
    python,
    rscript,
    rscript_in_fork,
    searching,
    skip_without,
)

HERE = Path(__file__).parent
# The newest R runs the folder `conda` and the tests marked also_on_newest_r.
collect_ignore = [] if ON_CONDA else ["conda"]


def pytest_configure(config):
    about = "depends on the version of R, reticulate or rpy2, or on the libraries that R brings"
    config.addinivalue_line("markers", f"also_on_newest_r: {about}")


def pytest_itemcollected(item):
    if "r" in item.fixturenames:
        item.add_marker(pytest.mark.slow)


def pytest_collection_modifyitems(items):
    if ON_CONDA:
        items[:] = [
            item
            for item in items
            if item.path.parent == HERE / "conda" or item.get_closest_marker("also_on_newest_r")
        ]


@pytest.fixture(scope="session")
def r():
    try:
        return find_r()
    except SetupError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def library(r, tmp_path_factory):
    """A library, with an awkward name, that the installer has made and filled.

    pytest runs this anew for each test file that imports it. They share one installation.
    """
    skip_without(r, "reticulate")
    folder = tmp_path_factory.getbasetemp() / "Zoë's R" / "library"
    if not r_package.is_current(folder / "gridcop"):
        output(command("install", "--library", folder, "--no-warm-up"))
    return folder


@pytest.fixture(scope="session")
def quick_rscript(r):
    """`rscript`, in a fork of a waiting R. Not for what R reads as it starts."""
    if sys.platform != "linux":
        yield partial(rscript, r)
        return
    command = [r.home / "bin" / "Rscript", HERE / "fork_sessions.R"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, encoding="utf-8", bufsize=1, **pipes) as parent:
        yield partial(rscript_in_fork, parent)


@pytest.fixture(scope="session")
def rpy2(r):
    try:
        rpy2_release.check(r)
    except SetupError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def copula(r):
    skip_without(r, "copula")


@pytest.fixture
def run_over(request, library, quick_rscript, tmp_path):
    """Run R code in the test's folder: in Rscript over reticulate, or in a Python that embeds R."""

    def run(route, code, **variables):
        variables |= searching(library)
        if route == "reticulate":
            return quick_rscript(code, tmp_path, **variables)
        request.getfixturevalue("rpy2")
        embedding = f"""
            from rpy2.robjects import r  # first, or expose() would repeat the fixture's trial
            import gridcop_r
            gridcop_r.expose()
            r({code!r})
            assert not r('isNamespaceLoaded("reticulate") && reticulate::py_available()')[0]
        """
        return output(python(embedding, folder=tmp_path, **variables))

    return run
