"""Imports run one way, and front ends and pickles use only what is public."""

import ast
import inspect
import io
import pickle
import pydoc
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path

import pytest

import gridcop

ROOT = Path(__file__).parents[1]
FOLDERS = {"gridcop": "core", "gridcop_r": "r_bridge", "gridcop_excel": "excel_addin"}
# Each imports only those before it.
LAYERS = """
    kernels _docstrings _wording errors limits _runtime _printing records _data _files _ranks
    _measures _inference _copulas _risk plot _model _study _warmup _cli _frontend
""".split()  # noqa: SIM905


def folder(package):
    return ROOT.joinpath(FOLDERS.get(package.split(".")[0], ""), *package.split("."))


def modules(package):
    """The path of each module of a package, by its full name."""
    if (single := folder(package).with_suffix(".py")).exists():
        return {package: single}
    found = {}
    for path in folder(package).rglob("*.py"):
        parts = path.relative_to(folder(package)).with_suffix("").parts
        found[".".join([package, *parts]).removesuffix(".__init__")] = path
    assert found, f"{package} has moved"
    return found


@cache
def nodes_of(path):
    return list(ast.walk(ast.parse(path.read_bytes())))


def imported(module, path):
    """The full names that a file imports anywhere, also in a function or only for its types."""
    parent = module if path.stem == "__init__" else module.rpartition(".")[0]
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), parent)
            yield from (f"{source}.{alias.name}" for alias in node.names)


def reached(package):
    """The full names that a package imports, or takes as attributes of `gridcop`."""
    names = set()
    for module, path in modules(package).items():
        names.update(imported(module, path))
        for node in nodes_of(path):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "gridcop":
                names.add(f"gridcop.{node.attr}")
    return names


def within(name, *packages):
    return any(name == package or name.startswith(f"{package}.") for package in packages)


def foreign(package, *allowed):
    return {n for n in reached(package) if not within(n, *allowed, *sys.stdlib_module_names)}


@pytest.mark.parametrize("package", ["gridcop_r", "gridcop_excel", "workbooks.writer"])
def test_front_ends_use_only_public_names_and_what_is_set_out_for_them(package):
    used = {name for name in reached(package) if within(name, "gridcop")}
    allowed = [f"gridcop.{name}" for name in (*dir(gridcop), "_frontend")]
    assert {name for name in used - {"gridcop"} if not within(name, *allowed)} == set()


@pytest.mark.parametrize("package", ["gridcop_r", "gridcop_excel", "workbooks.writer"])
def test_front_ends_touch_no_private_member_of_a_copula(package):
    classes = dict(inspect.getmembers(gridcop, inspect.isclass)).values()
    private = {n for c in classes if issubclass(c, gridcop.Copula) for n in dir(c)}
    private = {name for name in private if re.match("_[a-z]", name)}
    assert "_arguments" in private
    for path in modules(package).values():
        for node in nodes_of(path):
            if isinstance(node, ast.Attribute) and node.attr in private:
                assert ast.unparse(node.value) == "self", f"{path.name}: {ast.unparse(node)}"


@pytest.mark.parametrize("package", FOLDERS)
def test_no_package_imports_a_front_end_other_than_itself(package):
    others = {"gridcop_r", "gridcop_excel", "workbooks", "benchmarks"} - {package}
    assert {name for name in reached(package) if within(name, *others)} == set()


def test_kernels_import_nothing_above_them():
    assert foreign("gridcop.kernels", "gridcop.kernels", "numpy", "numba", "llvmlite") == set()


def test_what_runs_inside_libreoffice_needs_only_its_python():
    office = "gridcop_excel._calc.office"
    assert foreign(office, office, "uno", "unohelper") == set()


@pytest.mark.parametrize("name", ["errors", "limits", "plot"])
def test_a_public_module_shows_only_what_it_lists(name):
    module = getattr(gridcop, name)
    assert {shown for shown in dir(module) if not shown.startswith("_")} == set(module.__all__)


def test_every_module_is_public_on_purpose_or_has_a_layer():
    found = {name.split(".")[1] for name in modules("gridcop") if "." in name}
    assert found == {*LAYERS, "__main__"}
    assert {name for name in found if not name.startswith("_")} - {*dir(gridcop)} == {"kernels"}


@pytest.mark.parametrize("package", FOLDERS)
def test_no_modules_import_each_other_in_a_circle(package):
    paths = modules(package)
    homes = {
        module: {n if n in paths else n.rpartition(".")[0] for n in imported(module, path)}
        for module, path in paths.items()
    }
    # `gridcop` itself only finds a public name, when it is first asked for.
    graph = {module: names & paths.keys() - {"gridcop"} for module, names in homes.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(paths)


@pytest.mark.parametrize("name", gridcop.__all__)
def test_help_and_getsource_show_a_public_name(name):
    member = getattr(gridcop, name)
    assert member.__doc__.splitlines()[0] in pydoc.plain(pydoc.render_doc(member))
    assert re.search(rf"^(class|def) {name}\b", inspect.getsource(member), re.MULTILINE)


def modules_named(pickled):
    named = []

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            named.append(module)
            return super().find_class(module, name)

    Noting(io.BytesIO(pickled)).load()
    return {module for module in named if within(module, "gridcop")}


def test_pickles_name_only_public_modules():
    members = [getattr(gridcop, name) for name in gridcop.__all__]
    stored = [pickle.loads(path.read_bytes()) for path in ROOT.glob("tests/release/*/pickles/*")]
    pickled = pickle.dumps([members, stored, gridcop.Checkerboard.fit])
    assert modules_named(pickled) == {"gridcop", "gridcop.errors", "gridcop.records"}
    assert pickle.loads(pickled)[0] == members


def test_no_two_classes_share_a_name():
    paths = [path for package in (*FOLDERS, "workbooks") for path in folder(package).rglob("*.py")]
    nodes = (node for path in paths for node in ast.parse(path.read_bytes()).body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_only_kernels_are_compiled_since_the_cache_watches_only_them():
    for path in folder("gridcop").rglob("*.py"):
        if "kernels" not in path.relative_to(ROOT).parts:
            assert not re.search(r"@\w*kernel|njit", path.read_text(encoding="utf-8")), path


@pytest.mark.parametrize("package", LAYERS)
def test_a_layer_imports_nothing_above_it(package):
    above = [f"gridcop.{layer}" for layer in LAYERS[LAYERS.index(package) + 1 :]]
    assert {name for name in reached(f"gridcop.{package}") if within(name, *above)} == set()


@pytest.mark.slow
def test_using_a_measure_loads_no_file_reader_study_or_plot():
    code = "import sys, gridcop as g; x = range(30); g.measures(x, x); g.pairwise([x, x]); "
    code += "g.confidence_interval(x, x); g.Checkerboard.fit(x, x).xi(); print(*sys.modules)"
    command = [sys.executable, "-W", "ignore", "-c", code]
    loaded = subprocess.check_output(command, text=True, timeout=600).split()
    unwanted = [f"gridcop.{layer}" for layer in ("_files", "_study", "plot", "_cli")]
    assert "gridcop._ranks" in loaded
    assert [name for name in loaded if within(name, *unwanted)] == []


def test_the_version_is_the_distributions():
    assert gridcop.__version__ == version("gridcop")


@pytest.mark.parametrize("package", ["gridcop_r", "gridcop_excel"])
def test_an_installer_starts_where_the_core_cannot_load(package):
    code = "import sys; sys.modules.update(numba=None, numpy=None); "
    code += f"from {package}._cli import main; sys.exit(main(['--version']))"
    said = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60)
    assert said.split() == ["gridcop", gridcop.__version__]
