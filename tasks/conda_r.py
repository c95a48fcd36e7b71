"""conda-forge's R, which is newer than Debian's and brings its own libraries.

Only the tests that depend on the R run there: tests/r/conda, and those marked also_on_newest_r.
"""

import hashlib
import os
import shutil
import sys

from .environment import SCRIPTS, make_venv, pip_install
from .processes import INSTALLATION, ROOT, TASK, run, succeeds

HOME = ROOT / "build" / "newest-r"
CONDA = HOME / "conda"
VENV = HOME / "venv"  # of its own, since an rpy2 suits only some versions of R
CHANNEL = ["--override-channels", "--channel", "conda-forge"]
# No version is given, so the solver takes the newest R for which the others exist.
R_PACKAGES = ["r-base", "r-reticulate", "r-remotes", "r-testthat", "r-tibble", "uv"]
PYTHON_PACKAGES = ["pytest", "ipython", "pandas", "matplotlib"]


def newest_r(args: list[str]) -> int:
    wanted = repr([ROOT, R_PACKAGES, PYTHON_PACKAGES, (ROOT / "pyproject.toml").read_bytes()])
    digest, stamp = hashlib.sha256(wanted.encode()).hexdigest(), HOME / "installed"
    if not (stamp.exists() and stamp.read_text(encoding="utf-8") == digest):
        if lacking := what_is_lacking():
            print(f"The tests on the newest R were skipped: {lacking}.", file=sys.stderr)
            return 0
        set_up()
        stamp.write_text(digest, encoding="utf-8")
    python, variables = str(VENV / SCRIPTS / "python"), environment()
    rpy2 = [python, "-m", "gridcop_r", "install", "--rpy2"]
    tests = [python, "-m", "pytest", "tests/r", "--basetemp", str(HOME / "tests"), *args]
    return run(rpy2, INSTALLATION, env=variables) or run(tests, TASK, env=variables)


def what_is_lacking() -> str:
    if sys.platform != "linux":
        return "they are written for Linux"
    if not shutil.which("micromamba"):
        return "micromamba is not on the PATH"
    if not succeeds("micromamba", "search", *CHANNEL, "r-reticulate"):
        return "conda-forge cannot be reached"
    return ""


def set_up() -> None:
    shutil.rmtree(HOME, ignore_errors=True)
    print(f"Installing from conda-forge: {' '.join(R_PACKAGES)}", file=sys.stderr)
    create = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(CONDA), *CHANNEL]
    if run([*create, *R_PACKAGES], INSTALLATION):
        sys.exit("The installation failed; micromamba's message is above.")
    make_venv(VENV)
    pip_install(VENV, "-e", ".", *PYTHON_PACKAGES)


def environment() -> dict[str, str]:
    """This R comes first, and sees no package that was built for another."""
    others = ("R_", "RETICULATE_", "GRIDCOP_PYTHON", "VIRTUAL_ENV")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(others)}
    return kept | {
        "PATH": os.pathsep.join([str(CONDA / "bin"), os.environ.get("PATH", os.defpath)]),
        "R_LIBS_USER": str(HOME / "library"),
        "UV_CACHE_DIR": str(HOME / "uv"),
        "GRIDCOP_TEST_CONDA_R": "1",  # for tests/r/r_sessions.py
    }
