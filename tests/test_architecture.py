"""Imports run one way, and the public names change only on purpose."""

import ast
import inspect
import io
import pickle
import pydoc
import re
import subprocess
import sys
from collections import Counter
from importlib import import_module
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path

import pytest

import gridcop
from gridcop_excel import udfs
from gridcop_excel._formulas import FUNCTIONS

ROOT = Path(__file__).parents[1]
FOLDERS = {"gridcop": "core", "gridcop_r": "r_bridge", "gridcop_excel": "excel_addin"}
LAYERS = (
    "_inputs",
    "_data",
    "_engine",
    "_estimators",
    "_measures",
    "_inference",
    "copulas",
    "_files",
)
LAYERS += ("_risk", "plot", "_model", "_study", "_cli")

PUBLIC = {
    "gridcop": """
        Bernstein CheckMin CheckW Checkerboard Clayton ConfidenceInterval Copula CopulaMeasures
        Frank Gaussian Gumbel IndependenceTest Measures PerfectDependence Shuffle StudentT Study
        TailDependence XiBracket conditional_xi confidence_interval get_threads independence_test
        measures pairwise pseudo_observations ranks rho rolling select_drivers set_threads study
        tail_dependence tau xi xi_bracket xi_from_cdf zeta1 blomqvist footrule gini
        Capital CopulaComparison FamilyFit JointCopula Mixture ParetoTail Survival VarBounds capital
        compare_copulas fit_copula joint_copula nearest_correlation reorder simulate var_bounds
        LeftOut LossTable loss_table FittedMargin Mirrored RiskModel fit_model
        Backtest GoodnessOfFit goodness_of_fit
    """,
    "gridcop.errors": """
        ConstantInputWarning LengthMismatchError MissingValuesError NoDensityError NotACopulaError
        OptionError OutOfRangeError TooFewPairsError Message Wording DoubtfulResultWarning
        TableError
    """,
    "gridcop._frontend": """
        Command MEASURES METHODS counted_from_one is_missing readings warm_up write_whole
        check_not_input FAMILY_TABLE MEASURE_TABLE measure_of_cdf repeated_code
        tail_level warn_of_series DEFAULT_SCENARIOS DEFAULT_SEED JOINT_FAMILIES MARGINS as_data
        from_data named_margins total_column
        SheetCells Layout data_rows weighted_table are_categories
    """,
    "gridcop.limits": """
        MAX_BERNSTEIN_DEGREE MAX_FILE_BYTES MAX_FILE_COLUMNS MAX_PAIRWISE_COLUMNS MAX_PERMUTATIONS
        MAX_RESOLUTION MAX_SAMPLE MAX_SPILLED_CELLS MAX_WORKBOOK_BYTES
        MAX_JOINT_COLUMNS MAX_JOINT_ROWS MAX_SCENARIO_VALUES MAX_STRESS_TRIES
        MAX_PERIOD_VALUES MAX_DATED_ROWS MAX_HORIZON
        MAX_GOODNESS_COLUMNS MAX_GOODNESS_ROWS MAX_GOODNESS_VALUES MAX_REPLICATES
    """,
    "gridcop.plot": """
        contours density drivers mass pairwise rolling scatter contributions joint_tail total tail
        backtest
    """,
    "gridcop_r": "expose from_r to_r",
    "gridcop_excel": "",
}
PUBLIC_MODULES = {"gridcop": "errors frontend limits plot records", "gridcop_excel": "udfs"}

R_EXPORTS = """
    approximateCopula bernsteinCopula checkMinCopula checkWCopula checkerboardCopula conditionalCdf
    conditionalQuantile conditionalXi confidenceInterval fitGridCopula independenceTest kendallTau
    massMatrix measures pairwise pseudoObservations ranks rolling selectDrivers setThreads
    shuffleCopula spearmanRho tailDependence xi xiBracket zeta1 blomqvist footrule gini
    capital compareCopulas fitJointCopula nearestCorrelation paretoTail reorderScenarios
    simulateScenarios varBounds lossTable fitModel modelCapital modelCopula modelScenarios
    markovProduct jointCopula modelBacktest modelReport goodnessOfFit
"""

WORKSHEET = {
    "COP_APPROXIMATE(source, parameter, resolution, [df])",
    "COP_BACKTEST(table, [level], [family], [weights], [margins], [window], [options])",
    "COP_CONTRIBUTIONS(table, [level], [family], [weights], [margins], [n], [seed], [given], "
    "[options])",
    "COP_DISTRIBUTION(table, [levels], [family], [weights], [margins], [n], [seed], [options])",
    "COP_GOODNESS(table, family, [replicates], [seed], [options])",
    "COP_BALANCE(table)",
    "COP_BLOMQVIST(x, y, [options])",
    "COP_CAPITAL(table, [level], [family], [weights], [margins], [n], [seed], [options])",
    "COP_ES(table, [level], [family], [weights], [margins], [n], [seed], [options])",
    "COP_VAR(table, [level], [family], [weights], [margins], [n], [seed], [options])",
    "COP_COMPARE(table, [options])",
    "COP_NEAREST(matrix)",
    "COP_REORDER(table, correlation, seed, [df], [options])",
    "COP_SCENARIOS(table, n, seed, [family], [margins], [given], [weights], [options])",
    "COP_CAPITAL_INTERVAL(table, [level], [family], [weights], [margins], [n], [seed], [options])",
    "COP_VAR_BOUNDS(table, [level], [options])",
    "COP_CDF(mass, u, v, [family])",
    "COP_CHECK(x, [y], [level], [given], [options])",
    "COP_CONDITIONAL_XI(x, y, given, [block], [options])",
    "COP_DRIVERS(table, y, [max_drivers], [alpha], [block], [options])",
    "COP_EXCEEDANCE(mass, u, v, [family])",
    "COP_FIT(x, y, [resolution], [options])",
    "COP_FOOTRULE(x, y, [options])",
    "COP_GINI(x, y, [options])",
    "COP_GRID(mass, [family], [measure])",
    "COP_INTERVAL(x, y, [measure], [level], [seed], [block], [options])",
    "COP_MATRIX(table, [measure], [method], [options])",
    "COP_MEASURES(x, y, [options])",
    "COP_PDF(mass, u, v, [family])",
    "COP_QUANTILE(mass, u, p, [family])",
    "COP_RANKS(table, [options])",
    "COP_RHO(x, y, [options])",
    "COP_ROLLING(x, y, window, [measure], [step], [method], [min_pairs], [options])",
    "COP_SHUFFLE(permutation, [measure])",
    "COP_SIMULATE(mass, n, seed, [family], [x], [y], [options])",
    "COP_TAIL(x, y, [side], [level], [options])",
    "COP_TAU(x, y, [options])",
    "COP_TEST(x, y, [measure], [method], [permutations], [seed], [block], [options])",
    "COP_XI(x, y, [method], [resolution], [options])",
    "COP_ZETA1(x, y, [resolution], [options])",
}


def folder(package):
    return ROOT.joinpath(FOLDERS.get(package.split(".")[0], ""), *package.split("."))


def reached(package):
    """The full names that a package's files import, or take as attributes of `gridcop`."""
    names = set()
    for path in folder(package).rglob("*.py"):
        parent = ".".join([package, *path.relative_to(folder(package)).parts[:-1]])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), parent)
                names |= {f"{module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "gridcop":
                names.add(f"gridcop.{node.attr}")
    assert names, f"{package} has moved"
    return names


def within(name, *packages):
    return any(name == package or name.startswith(f"{package}.") for package in packages)


def foreign(package, *allowed):
    return {n for n in reached(package) if not within(n, *allowed, *sys.stdlib_module_names)}


@pytest.mark.parametrize("package", ["gridcop_r", "gridcop_excel", "workbooks.writer"])
def test_front_ends_use_only_public_gridcop(package):
    public = {f"{module}.{name}" for module, names in PUBLIC.items() for name in names.split()}
    used = {name for name in reached(package) if within(name, "gridcop")}
    assert used - public - set(PUBLIC) == set()


@pytest.mark.parametrize("package", ["gridcop_r", "gridcop_excel", "workbooks.writer"])
def test_front_ends_touch_no_private_member_of_a_copula(package):
    classes = dict(inspect.getmembers(gridcop, inspect.isclass)).values()
    private = {n for c in classes if issubclass(c, gridcop.Copula) for n in dir(c)}
    private = {name for name in private if re.match("_[a-z]", name)}
    assert "_arguments" in private
    for path in folder(package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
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


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_names_are_exactly_these(name):
    module, expected = import_module(name), set(PUBLIC[name].split())
    assert set(getattr(module, "__all__", ())) == expected
    shown = {n for n in dir(module) if not n.startswith("_") and getattr(module, n) is not None}
    assert shown == expected | set(PUBLIC_MODULES.get(name, "").split())


@pytest.mark.parametrize("package", [*FOLDERS, "gridcop.plot"])
def test_every_other_module_is_private_or_declared_internal(package):
    found = {p.stem for p in folder(package).glob("[!_]*.py")}
    found |= {p.parent.name for p in folder(package).glob("[!_]*/__init__.py")}
    internal = {"copulas", "kernels"} if package == "gridcop" else set()
    assert found == internal | set(PUBLIC_MODULES.get(package, "").split())


def test_the_r_package_exports_exactly_these():
    namespace = (folder("gridcop_r") / "package" / "NAMESPACE").read_text(encoding="utf-8")
    exports = re.findall(r"^export.*", namespace, re.MULTILINE)
    assert set(exports) == {f"export({name})" for name in R_EXPORTS.split()}


def test_the_worksheet_functions_take_exactly_these_arguments():
    assert {function.signature for function in FUNCTIONS.values()} == WORKSHEET
    assert {name for name in dir(udfs) if not name.startswith("_")} == set(FUNCTIONS)


@pytest.mark.parametrize("name", PUBLIC["gridcop"].split())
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


def test_using_a_measure_loads_no_file_reader_study_or_plot():
    code = "import sys, gridcop as g; x = range(30); g.measures(x, x); g.pairwise([x, x]); "
    code += "g.confidence_interval(x, x); g.Checkerboard.fit(x, x).xi(); print(*sys.modules)"
    command = [sys.executable, "-W", "ignore", "-c", code]
    loaded = subprocess.check_output(command, text=True, timeout=600).split()
    unwanted = [f"gridcop.{layer}" for layer in ("_files", "_study", "plot", "_cli")]
    assert "gridcop._engine" in loaded
    assert [name for name in loaded if within(name, *unwanted)] == []


def test_the_version_is_the_distributions():
    assert gridcop.__version__ == version("gridcop")


@pytest.mark.parametrize("package", ["gridcop_r", "gridcop_excel"])
def test_an_installer_starts_where_the_core_cannot_load(package):
    code = "import sys; sys.modules.update(numba=None, numpy=None); "
    code += f"from {package}._cli import main; sys.exit(main(['--version']))"
    said = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60)
    assert said.split() == ["gridcop", gridcop.__version__]
