"""No Python on Calc's side imports from the current folder, or from that of a workbook."""

import os
import sys

import openpyxl
import pytest

from excel.calc_sheet import needs_calc
from gridcop_excel import _calc
from gridcop_excel._calc import soffice

pytestmark = [
    needs_calc,
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="needs a profile that can be redirected"),
]

# The worker imports random and numpy, and our code inside Calc imports the others.
MODULES = ("random", "numpy", "json", "queue")


@pytest.fixture
def book(tmp_path, monkeypatch):
    """A workbook. Beside it and in the current folder are modules that leave a mark."""
    for folder in ("current", "books"):
        (tmp_path / folder).mkdir()
        for name in MODULES:
            mark = tmp_path / f"{name} in {folder}.mark"
            (tmp_path / folder / f"{name}.py").write_text(f"open({str(mark)!r}, 'w').close()")
    monkeypatch.chdir(tmp_path / "current")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "profile"))
    workbook = openpyxl.Workbook()
    for row in [(1, 1, "=COP_RHO(A:A,B:B)"), (2, 2), (3, 4), (4, 3)]:
        workbook.active.append(row)
    workbook.save(tmp_path / "books" / "book.xlsx")
    yield tmp_path / "books" / "book.xlsx"
    assert [path.stem for path in tmp_path.glob("*.mark")] == []


def test_install_doctor_and_recalc_import_nothing_from_there(book, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", f"{os.pathsep}{book.parent}")
    _calc.install()
    assert False not in [ok for ok, _ in _calc.diagnose()]
    _calc.recalculate(book, tmp_path / "out.xlsx", 120)
    assert openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True).active["C1"].value == 0.8


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder of settings, in which the add-in is installed."""
    folder = tmp_path_factory.mktemp("profile")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CONFIG_HOME", str(folder))
        _calc.install()
    return folder


@pytest.mark.parametrize("path", [None, "", f"/nowhere{os.pathsep}", "../books"])
def test_a_calc_that_the_user_starts_imports_nothing_from_there(installed, book, tmp_path, path):
    convert = ["--headless", "--convert-to", "csv", "--outdir", str(tmp_path), str(book)]
    variables = {"XDG_CONFIG_HOME": str(installed)} | ({} if path is None else {"PYTHONPATH": path})
    soffice.run([str(soffice.require()), *convert], tmp_path, 120, variables)
    assert (tmp_path / "book.csv").read_text().startswith("1,1,0.8\n")
