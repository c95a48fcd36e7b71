"""What selftest asks of a real Excel. A stand-in answers rightly, or with one fault at a time."""

import re
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest

from gridcop_excel._excel import automation, installation, windows
from gridcop_excel._selftest import example_workbooks, read_values
from gridcop_excel._sheet.cells import CellError

NAME, VALUE = int(CellError.NAME), int(CellError.VALUE)


class Cell:
    def __init__(self, app):
        self.app, self.Formula2 = app, ""
        self.HasSpill = app.fault != "no spill"
        self.SpillingToRange = SimpleNamespace(Count=9)

    @property
    def Value2(self):
        fault, done = self.app.fault, self.app.done
        if self.Formula2.startswith("=ERROR.TYPE"):
            return int(CellError.NA) if fault == "errors as text" else 7.0
        if self.Formula2.startswith("=LEN"):
            return VALUE if fault == "long text" else 255.0
        if self.Formula2.startswith("=COP_CHECK"):
            return "Python did not start."
        wrong = {
            "no restart": ("KillPy", NAME),
            "zero": ("saved", 0.0),
            "zero on opening": ("bare", 0.0),
            "bare names": ("bare", NAME),
            "preview stays": ("OK", VALUE),
        }
        after, value = wrong.get(fault, (None, None))
        return value if after in done else 0.8

    Formula = property(lambda self: self.Formula2)

    def Select(self):
        self.app.done.append("selected")


class Application:
    Version, Build, OperatingSystem = "16.0", 1, "a stand-in"

    def __init__(self, fault, folder):
        self.fault, self.Workbooks = fault, self
        self.StartupPath = str(folder.parent if fault == "other folder" else folder)

    def Add(self):
        self.done, self.cell = [], Cell(self)
        sheet = SimpleNamespace(Range=lambda at: self.cell if at == "D1" else SimpleNamespace())
        self.book = SimpleNamespace(Worksheets=lambda k: sheet, SaveAs=lambda *_: None, Close=list)
        return self.book

    def Open(self, path, update_links):
        if Path(path).stem in ("saved", "bare"):
            self.done.append(Path(path).stem)
            return self.book
        [source] = (each for each in example_workbooks() if each.name == Path(path).name)
        values = {} if self.fault == "broken link" else read_values(source)
        return SimpleNamespace(
            Worksheets=[self.sheet(each, values) for each in openpyxl.load_workbook(path)]
        )

    def sheet(self, sheet, values):
        def text(cell):
            formula = str(getattr(cell.value, "text", cell.value))
            return formula.replace("COP_", "@COP_") if self.fault == "@" else formula

        def numbered(k):
            cell = [cell for row in sheet.rows for cell in row][k - 1]
            value = values.get((sheet.title, cell.coordinate), NAME)
            return SimpleNamespace(Address=f"${cell.coordinate}", Value2=value, Text=value)

        used = SimpleNamespace(
            Formula2=[list(map(text, row)) for row in sheet.rows], Cells=numbered
        )
        return SimpleNamespace(Name=sheet.title, UsedRange=used)

    def Run(self, macro):
        name = macro.removeprefix("'gridcop.xlam'!")
        self.done.append(name)
        return name != self.fault

    def Dialogs(self, number):
        if self.fault == "no dialog":
            raise OSError("Show method of\r\nDialog class failed")
        return SimpleNamespace(Show=lambda: self.done.append("OK"))


@pytest.fixture
def findings(tmp_path, monkeypatch):
    def of(fault):
        excel = SimpleNamespace(api=Application(fault, tmp_path), pid=1)
        monkeypatch.setattr(automation, "_own_excel", lambda timeout: nullcontext(excel))
        return list(automation.probe(60))

    monkeypatch.setattr(installation, "addin_path", lambda: tmp_path / "gridcop.xlam")
    monkeypatch.setattr(windows, "confirm_dialogs", lambda pid, done: None)
    return of


def test_a_sound_excel_passes_every_point(findings):
    assert [good for good, _ in findings(None)] == [True] * 12


@pytest.mark.parametrize(
    ("fault", "verdict", "words"),
    [
        ("other folder", False, "opens at its start"),
        ("no restart", False, "was ended: #NAME?, where 0.8 is right. Python did not start."),
        ("errors as text", False, "real error value: #N/A"),
        ("long text", False, "is cut: #VALUE!"),
        ("no spill", False, "spills: 1,"),
        ("zero", False, "is 0.0, where 0.8 is right"),
        ("zero on opening", False, "on opening: 0.0"),
        ("bare names", None, "entered again"),
        ("broken link", False, "An example opens"),
        ("@", False, "@COP_"),
        ("Described", None, "help texts: Excel refused"),
        ("PreviewCount", None, "not recognised"),
        ("preview stays", False, "waits for OK"),
        ("no dialog", False, "Show method of Dialog class failed"),
    ],
)
def test_each_fault_is_found_and_spoils_no_other_point(findings, fault, verdict, words):
    [(good, finding)] = (each for each in findings(fault) if each[0] is not True)
    assert good is verdict
    assert words in finding


def test_every_macro_that_is_run_is_in_the_add_in(modules):
    source = Path(automation.__file__).read_text(encoding="utf-8")
    macros = re.findall(r'session\.run\("(\w+)"\)', source)
    public = re.findall(
        r"^(?:Public )?(?:Function|Sub) (\w+)\(\)", "\n".join(modules.values()), re.M
    )
    assert macros
    assert set(macros) <= set(public)
