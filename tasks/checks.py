"""The tests, the linters and the strict build of the manual."""

import os
import re
import sys

from .debian import install_system_packages
from .environment import call, install, make_venv, pip_install
from .processes import INSTALLATION, ROOT, TASK, run, succeeds

STRICT = ["--fail-on-warning", "--keep-going", "--fresh-env", "--quiet"]
SPHINX = ["-m", "sphinx", *STRICT, "-c", "docs", "."]

# With the package loaded, lintr knows the functions that one file takes from another.
LINT_R = (
    "pkgload::load_all('r_bridge/gridcop_r/package', quiet = TRUE); "
    "found <- lintr::lint_dir('r_bridge'); print(found); quit(status = length(found) > 0)"
)


def test(args: list[str]) -> int:
    install("dev")
    if "--quick" not in args:
        install_system_packages()
        call("python", "-m", "gridcop_r", "install", "--rpy2", timeout=INSTALLATION)  # may fail
    # Where Python may not keep bytecode, each of the tests' many processes would compile it anew.
    call("python", "-m", "compileall", "-q", "core", "excel_addin", "r_bridge")
    return call("python", "-m", "pytest", "-n", "2", *args)


def docs(args: list[str]) -> int:
    install("docs")
    status = call("python", *SPHINX, "build/site", *args)
    if not status:
        print(f"Open {ROOT / 'build' / 'site' / 'index.html'}")
    return status


def lint(args: list[str]) -> int:
    install("dev")
    checks = [["ruff", "check", *args], ["ruff", "format", "--check", *args], ["mypy", *args]]
    statuses = [call("python", "-m", *check) for check in checks]
    return int(any([*statuses, lint_r()]))


def lint_r() -> int:
    if not succeeds("Rscript", "-e", "library(lintr); library(pkgload)"):
        print("The R code was not checked: that takes R, lintr and pkgload.", file=sys.stderr)
        return int(bool(os.environ.get("CI")))
    return run(["Rscript", "-e", LINT_R], TASK)


def lowest_versions() -> dict[str, str]:
    """Every floor in pyproject.toml, by library. Python 3.10 has no reader of TOML."""
    declared = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    return dict(re.findall(r'"([\w-]+)(?:\[[\w,]+\])?>=([\d.]+)', declared))


def lowest(args: list[str]) -> int:
    if sys.version_info >= (3, 12):
        sys.exit("The oldest libraries need Python 3.10 or 3.11. Run this with one.")
    floors, venv = lowest_versions(), ROOT / ".venv-lowest"
    if not succeeds("Rscript", "--version"):
        print("rpy2 is not tried: that takes R.", file=sys.stderr)
        del floors["rpy2"]
    make_venv(venv, "--clear")
    pip_install(venv, "--prefer-binary", "-e", ".[dev]", *map("==".join, floors.items()))
    tests = call("python", "-m", "pytest", *args, venv=venv)
    manual = call("python", *SPHINX, "build/site-lowest", venv=venv)
    return tests or manual
