"""What only a new process can show: imports, forks and read-only installs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gridcop

pytestmark = pytest.mark.slow


def run(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        encoding="utf-8",
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture
def package(tmp_path):
    """A second install, with nothing compiled."""
    package = tmp_path / "site" / "gridcop"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(gridcop.__file__).parent, package, ignore=ignore)
    return package


def test_import_loads_nothing_optional_and_compiles_nothing():
    code = """
import gc, sys
import numba
before = set(sys.modules)
from gridcop import xi
heavy = ("pandas", "polars", "pyarrow", "matplotlib", "openpyxl", "scipy.")
print([name for name in set(sys.modules) - before if name.startswith(heavy)])
kernels = [o for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher]
print([kernel.py_func.__name__ for kernel in kernels if kernel.signatures])
"""
    assert run(code).splitlines() == ["[]", "[]"]


def test_a_forked_child_can_go_on_using_threads():
    code = """
import multiprocessing, os
import numpy as np
import gridcop
x, y = np.random.default_rng(1).normal(size=(2, 400_000))
expected = gridcop.xi(x, y), gridcop.rho(x, y)
def same():
    return (gridcop.xi(x, y), gridcop.rho(x, y)) == expected
if hasattr(os, "fork"):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(same).get(60)
print(same())
"""
    assert run(code, GRIDCOP_THREADS=2) == "True"


def test_an_install_with_nowhere_to_cache_still_answers(package, tmp_path):
    # A file where each cache folder would go stops even an administrator, as permissions do not.
    for marker in list(package.rglob("__init__.py")):
        (marker.parent / "__pycache__").touch()
    blocked = tmp_path / "blocked"
    blocked.touch()
    homes = ["HOME", "USERPROFILE", "LOCALAPPDATA", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"]
    code = "import gridcop as g; print(g.__file__); print(g.Checkerboard([[1, 0], [0, 1]]).xi())"
    output = run(code, PYTHONPATH=package.parent, **dict.fromkeys(homes, blocked / "cache"))
    location, value = output.splitlines()
    assert Path(location).parent == package
    assert float(value) == pytest.approx(0.5)


def test_a_cached_kernel_is_recompiled_when_one_it_calls_changes(package):
    # numba checks only a kernel's own file, yet compiles the kernels it calls into it.
    def write_kernel(path, result, imports=""):
        file = package / "kernels" / f"{path}.py"
        file.parent.mkdir(exist_ok=True)
        head = f"from gridcop.kernels.compiling import kernel\n{imports}\n"
        file.write_text(f"{head}@kernel\ndef {file.stem}():\n    return {result}\n", "utf-8")

    def outer():
        code = "from gridcop.kernels.outer import outer; print(outer())"
        return run(code, PYTHONPATH=package.parent)

    imports = "from .beside import beside\nfrom .folder.below import below"
    write_kernel("outer", "beside() + below()", imports)
    write_kernel("beside", 1)
    write_kernel("folder/below", 2)
    assert outer() == "3"
    write_kernel("beside", 10)
    assert outer() == "12"
    write_kernel("folder/below", 20)
    assert outer() == "30"


def test_a_cached_kernel_still_loads_once_its_package_has_another_name(package):
    call = "from {}.spearman import correlation; print(correlation(1.0, 4.0, 1.0))"
    assert run(call.format("gridcop.kernels"), PYTHONPATH=package.parent) == "0.5"
    (package / "kernels").rename(package / "loops")
    assert run(call.format("gridcop.loops"), PYTHONPATH=package.parent) == "0.5"
