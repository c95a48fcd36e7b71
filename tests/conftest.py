import gc
import json
import os
import signal
from itertools import product
from pathlib import Path

import numpy as np
import pytest

TESTS = Path(__file__).resolve().parent
SHARED = TESTS.parents[1] / "shared"


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the fast tests")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        slow = {item for item in items if item.get_closest_marker("slow")}
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk all tests and libraries again


@pytest.fixture(scope="session")
def shared():
    """The folder beside the checkout that holds real data, which may not be shipped."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data in ../shared/data")
    return SHARED


@pytest.fixture(scope="session")
def reference():
    def read(name):
        values = json.loads((TESTS / "reference" / f"{name}.json").read_bytes())
        for case, later in product(
            values.get("real", ()), read("wide_ties")["cases"] if name == "samples" else ()
        ):
            if all(case[key] == later.get(key) for key in ("file", "x", "y")):
                case["xi"] |= later["xi"]
        return values

    return read


@pytest.fixture
def columns_of(request):
    """x and y of a reference case. Only a case on real data can skip."""

    def columns(case):
        source = request.getfixturevalue("dataset")(case["file"]) if "file" in case else None
        return [case[name] if source is None else source[case[name]] for name in "xy"]

    return columns


@pytest.fixture(scope="session")
def dataset(shared):
    return lambda name: np.genfromtxt(shared / "data" / name, delimiter=",", names=True)


@pytest.fixture
def rng():
    return np.random.default_rng(20240607)


def pytest_configure(config):
    # In the processes that start from here, idle threads of OpenBLAS sleep rather than spin.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    # A background job ignores Ctrl-C, and so would the processes that the tests interrupt.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    config.addinivalue_line("markers", "slow: starts other programs or takes long; not in --quick")
    config.addinivalue_line(
        "markers", "needs_r_copula: needs the R package copula; the only tests that may skip in CI"
    )


def fail_if_skipped_in_ci(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[-1]
        report.outcome = "failed"
        report.longrepr = f"Only tests marked needs_r_copula may skip in CI. {reason}"


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    report = yield
    if not item.get_closest_marker("needs_r_copula"):
        fail_if_skipped_in_ci(report)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    report = yield
    fail_if_skipped_in_ci(report)
    return report
