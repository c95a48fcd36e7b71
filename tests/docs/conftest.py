import shutil

import pytest

from docs.reader import Reader
from gridcop_r._install import rpy2_release
from gridcop_r._install.r_program import SetupError, find_r
from r.r_sessions import skip_without


@pytest.fixture
def reader(tmp_path):
    if not shutil.which("bash"):
        pytest.skip("needs bash")
    reader = Reader(tmp_path)
    yield reader
    reader.close()


@pytest.fixture
def r_with():
    """R, if it has these packages; "rpy2" stands for the Python package."""

    def find(*packages):
        try:
            r = find_r()
            skip_without(r, *(name for name in packages if name != "rpy2"))
            if "rpy2" in packages:
                rpy2_release.check(r)
        except SetupError as error:
            pytest.skip(str(error))
        return r

    return find
