"""Choosing and trying rpy2. No one release runs on every R, and pip cannot see R's version."""

import importlib.util
import os
import re
import shutil
import site
import sys
import sysconfig
from importlib import invalidate_caches, metadata
from pathlib import Path
from subprocess import CompletedProcess

from .r_program import R, SetupError, cause, numbers_in, run, run_python

_REMEDY = "gridcop-r install --rpy2"
_DISTRIBUTIONS = ("rpy2", "rpy2-rinterface", "rpy2-robjects")
# The core comes first, as in `expose()`: the libraries that it loads are the ones R must live with.
_TRIAL = """
import gridcop_r._embedded
import rpy2.rinterface as ri, rpy2.robjects as ro
assert ro.r("function(f) f()")(ri.rternalize(lambda: 1))[0] == 1
"""
_LIBSTDCXX = "libstdc++.so.6"
_MAPS = "/proc/self/maps"
# dlopen, unlike CDLL, is silent if that R has gone. Inside R, one copy is loaded already.
_PTH_FILE = """\
# Written by `gridcop-r install --rpy2`: R needs a newer C++ library than the system's.
import ctypes, os; load = ctypes.CDLL(None).dlopen; \
load({name!a}, os.RTLD_NOW | os.RTLD_NOLOAD) or load({path!a}, os.RTLD_NOW)
"""


def requirement(r: R) -> str:
    """rpy2 3.6 calls `R_getVar`, which came with R 4.5, and 3.6.7 is the first for R 4.6."""
    if r.version >= (4, 6):
        return "rpy2>=3.6.7"
    return "rpy2>=3.6.1" if r.version >= (4, 5) else "rpy2==3.5.17"


def is_present() -> bool:
    return importlib.util.find_spec("rpy2") is not None


def check(r: R) -> str:
    """Name the rpy2 that works with this R, or say why there is none.

    The trial runs in another process, because a mismatched pair can crash the one it is in.
    """
    if not is_present():
        raise SetupError(f"rpy2 is not installed. For the release that suits {r}, run: {_REMEDY}")
    name = f"rpy2 {_version()}".strip()
    code = f"import sys; sys.path[:] = {list(map(str, sys.path))!a}" + _TRIAL
    done = run_python(["-c", code], {"R_HOME": str(r.home)}, timeout=120)
    if done.returncode and "libstdc++" in done.stderr:
        raise SetupError(
            f"{r} needs a newer libstdc++ than this Python loads. "
            f"To have Python start with that of R, run: {_REMEDY}"
        )
    if done.returncode:
        last = "".join(done.stderr.strip().splitlines()[-1:])[:200]
        reason = last if done.returncode == 1 else "it crashed"
        raise SetupError(
            f"{name} does not work with {r} ({reason}). To get {requirement(r)}, run: {_REMEDY}"
        )
    return name


def replace(r: R) -> None:
    """Install the release that suits this R, built against it."""
    # From 3.6 on rpy2 is three distributions, whose files overlap those of the one before.
    steps = [["uninstall", *_DISTRIBUTIONS]] if is_present() else []
    # A cached wheel may have been built against another R.
    steps.append(["install", "--no-cache-dir", requirement(r)])
    environment = {"R_HOME": str(r.home), "UV_PYTHON": sys.executable}
    for step in steps:
        done = _pip(step, environment)
        if done.returncode:
            raise SetupError(
                f"pip could not {step[0]} {step[-1]}: {cause(done)} Building rpy2 takes a C "
                "compiler and headers (on Debian and Ubuntu: r-base-dev python3-dev libtirpc-dev)."
            )
    invalidate_caches()


def _pip(arguments: list[str], environment: dict[str, str]) -> "CompletedProcess[str]":
    """Run the pip of this environment, or else uv's, with no questions asked."""
    if importlib.util.find_spec("pip"):
        unasked = ["--yes"] if arguments[0] == "uninstall" else []
        pip = ["-m", "pip", "--disable-pip-version-check"]
        return run_python([*pip, *arguments, *unasked], environment, timeout=1200)
    if uv := shutil.which("uv"):
        return run([uv, "pip", *arguments], environment, timeout=1200)
    raise SetupError(f'This Python has no pip. Run: "{sys.executable}" -m ensurepip')


def _version() -> str:
    try:
        return metadata.version("rpy2")
    except metadata.PackageNotFoundError:
        return ""


def preload_libstdcxx(r: R) -> Path | None:
    """Have Python start with R's libstdc++ if that is newer, and give the file that does so.

    A process holds one libstdc++: the first that anything asks for. NumPy asks for the system's, on
    which an R that brings a newer one, as conda's does, cannot load. No import of gridcop's can be
    sure to come before NumPy's, so a `.pth` file loads R's copy as Python starts. A newer libstdc++
    serves everything that was built for an older one.
    """
    file = _site_packages() / "gridcop_r_libstdcxx.pth"
    if needed := _newer_libstdcxx(r):
        file.parent.mkdir(parents=True, exist_ok=True)
        path = os.fsencode(needed.with_name(_LIBSTDCXX))
        text = _PTH_FILE.format(name=_LIBSTDCXX.encode(), path=path)
        file.write_text(text, encoding="ascii")
        return file
    file.unlink(missing_ok=True)
    return None


def _newer_libstdcxx(r: R) -> Path | None:
    if sys.platform != "linux":
        return None
    code = f"import ctypes; ctypes.CDLL({_LIBSTDCXX!r}); print(open({_MAPS!r}).read())"
    maps = run_python(["-S", "-c", code], {}, timeout=60).stdout  # -S: no .pth files
    ours = _loaded_libstdcxx(maps)
    theirs = _loaded_libstdcxx("\n".join(r.ask(f'answer(readLines("{_MAPS}"))')))
    return theirs if ours and theirs and numbers_in(theirs.name) > numbers_in(ours.name) else None


def _loaded_libstdcxx(maps: str) -> Path | None:
    """The library's file, whose name ends in its full version, in a process's memory map."""
    found = re.search(rf"/.*/{re.escape(_LIBSTDCXX)}[.\d]*$", maps, re.MULTILINE)
    return Path(found[0]) if found else None


def _site_packages() -> Path:
    """Where pip installs."""
    shared = sysconfig.get_path("purelib")
    is_closed = site.ENABLE_USER_SITE and not os.access(shared, os.W_OK)
    return Path(site.getusersitepackages() if is_closed else shared)
