import pytest


@pytest.fixture(scope="module")
def python():
    """xlwings' server, without Windows."""
    from excel.com_layer import udf_server

    with udf_server() as server:
        yield server


@pytest.fixture(scope="session")
def modules(tmp_path_factory):
    from excel.vba_host import runnable
    from gridcop_excel._excel import build

    return runnable(build(tmp_path_factory.mktemp("add-in")))


@pytest.fixture
def excel(python, modules):
    """The built add-in's VBA in an interpreter, on a made-up Windows."""
    from excel.vba_host import Excel, MadeUpWindows

    return Excel(MadeUpWindows(python), modules)


@pytest.fixture
def warm_calc(tmp_path_factory):
    """Recalculations share a profile, and the formulas that this process has loaded."""
    from excel.warm_calc import warm_calc

    with warm_calc(tmp_path_factory.getbasetemp() / "calc profile"):
        yield


@pytest.fixture(scope="session")
def calc(tmp_path_factory):
    """One Calc window for the files test_calc_window*.py, which run one after the other."""
    from excel.calc_window import calc_window

    with calc_window(tmp_path_factory.mktemp("window")) as window:
        yield window
