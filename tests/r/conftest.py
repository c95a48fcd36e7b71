import pytest

from gridcop_r._install import rpy2_release
from gridcop_r._install.r_program import SetupError, find_r
from r.r_sessions import command, output, skip_without


@pytest.fixture(scope="session")
def r():
    try:
        return find_r()
    except SetupError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def library(r, tmp_path_factory):
    """A library, with an awkward name, that the installer has made and filled."""
    skip_without(r, "reticulate")
    folder = tmp_path_factory.mktemp("r") / "Zoë's R" / "library"
    output(command("install", "--library", folder, "--no-warm-up"))
    return folder


@pytest.fixture(scope="session")
def rpy2(r):
    try:
        rpy2_release.check(r)
    except SetupError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def copula(r):
    skip_without(r, "copula")
