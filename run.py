"""Set up .venv as needed and run one of the project's tasks.

python run.py example     measure the bundled example
python run.py test        run the tests; further arguments go to pytest
python run.py lint        check style and types, in Python and R
python run.py benchmark   time gridcop beside its peers; --help lists the options
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
OLDEST_PYTHON = (3, 10)

# What the tests drive besides Python, and the Debian packages that hold it.
SYSTEM_PACKAGES = {
    "LibreOffice Calc": ["libreoffice-calc", "python3-uno"],
    "R": [
        *("r-base-core", "r-cran-reticulate", "r-cran-testthat", "r-cran-tibble"),
        *("r-cran-lintr", "r-cran-roxygen2"),
        *("r-base-dev", "python3-dev", "libtirpc-dev"),  # to build rpy2
    ],
}

# With the package loaded, lintr knows the functions that one file takes from another.
LINT_R = (
    "pkgload::load_all('r_bridge/gridcop_r/package', quiet = TRUE); "
    "found <- lintr::lint_dir('r_bridge'); print(found); quit(status = length(found) > 0)"
)


def call(program: str, *args: str) -> int:
    """Run one of the environment's programs from the repository root."""
    environment = dict(os.environ, VIRTUAL_ENV=str(VENV))
    environment["PATH"] = os.pathsep.join([str(BIN), os.environ.get("PATH", os.defpath)])
    executable = BIN / (f"{program}.exe" if os.name == "nt" else program)
    return subprocess.call([str(executable), *args], cwd=ROOT, env=environment)


def create_environment() -> None:
    """Make .venv, afresh if it has lost its interpreter, was left half made or was moved."""
    home = VENV / "gridcop-root"
    alive = any((BIN / name).exists() for name in ("python", "python.exe"))
    if alive and (not home.exists() or home.read_text(encoding="utf-8") == str(ROOT)):
        if any(BIN.glob("pip*")):
            return
        options = []
    else:
        options = ["--clear"]
    print("Creating .venv", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", *options, str(VENV)]):
        sys.exit("Could not create .venv. On Debian and Ubuntu, install python3-venv first.")
    home.write_text(str(ROOT), encoding="utf-8")


def install(extra: str = "", requirements: str = "") -> None:
    """Install the project, unless that was done since its dependencies last changed."""
    create_environment()
    sources = ["pyproject.toml"]
    arguments = ["-e", f".[{extra}]" if extra else "."]
    if requirements:
        sources.append(requirements)
        arguments += ["-r", requirements]
    digest = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in sources)).hexdigest()
    stamp = VENV / "-".join(filter(None, ["installed", extra, Path(requirements).stem]))
    if stamp.exists() and stamp.read_text(encoding="utf-8") == digest:
        return
    print(f"Installing into .venv: {' '.join(arguments)}", file=sys.stderr)
    if call("python", "-m", "pip", "install", "-q", "--disable-pip-version-check", *arguments):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(digest, encoding="utf-8")


def succeeds(*command: str) -> bool:
    return bool(shutil.which(command[0])) and not subprocess.call(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )


def is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True).stdout == b"installed"


def install_system_packages() -> None:
    """Install what is missing, where that takes no password; otherwise say what will be skipped."""
    if not (shutil.which("apt-get") and shutil.which("dpkg-query")):
        programs = " and ".join(SYSTEM_PACKAGES)
        print(f"Tests that need {programs} are skipped unless installed.", file=sys.stderr)
        return
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    for program, packages in SYSTEM_PACKAGES.items():
        missing = [package for package in packages if not is_installed(package)]
        if not missing:
            continue
        if succeeds(*sudo, "true"):
            print(f"Installing {program}: {' '.join(missing)}", file=sys.stderr)
            subprocess.call([*apt, "update"])
            command = [*apt, "install", "-y", "--no-install-recommends", *missing]
            if not subprocess.call(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL):
                continue
        remedy = f"sudo apt-get install {' '.join(missing)}"
        print(f"Tests that need {program} will be skipped. For them: {remedy}", file=sys.stderr)


def example(args: list[str]) -> int:
    install()
    return call("gridcop", "measure", "examples/claims.csv", "--x", "loss", "--y", "expense", *args)


def test(args: list[str]) -> int:
    install("dev")
    install_system_packages()
    call("python", "-m", "gridcop_r", "install", "--rpy2")  # if it fails, it says why
    return call("python", "-m", "pytest", "-n", "2", *args)


def lint(args: list[str]) -> int:
    install("dev")
    checks = [["ruff", "check", *args], ["ruff", "format", "--check", *args], ["mypy", *args]]
    statuses = [call("python", "-m", *check) for check in checks]
    return int(any([*statuses, lint_r()]))


def lint_r() -> int:
    if not succeeds("Rscript", "-e", "library(lintr); library(pkgload)"):
        print("The R code was not checked: that takes R, lintr and pkgload.", file=sys.stderr)
        return int(bool(os.environ.get("CI")))
    return subprocess.call(["Rscript", "-e", LINT_R], cwd=ROOT, timeout=600)


def benchmark(args: list[str]) -> int:
    install(requirements="benchmarks/requirements.txt")
    return call("python", "-m", "benchmarks", *args)


def main(args: list[str]) -> int:
    tasks = {task.__name__: task for task in (example, test, lint, benchmark)}
    if not args or args[0] in ("-h", "--help"):
        print(__doc__)
        return 0 if args else 2
    if args[0] not in tasks:
        sys.exit(f"There is no task {args[0]!r}. Choose from {', '.join(tasks)}.")
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("gridcop needs Python {}.{} or later.".format(*OLDEST_PYTHON))
    try:
        return tasks[args[0]](args[1:])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
