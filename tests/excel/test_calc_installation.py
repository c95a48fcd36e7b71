import json
import shlex
import shutil
import sys
import uuid
from pathlib import Path

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from excel.calc_sheet import needs_calc
from gridcop_excel import _calc
from gridcop_excel._calc import installation, soffice

pytestmark = [
    needs_calc,
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="needs a profile that can be redirected"),
]


def use_calc(folder, source):
    """Open, edit and save the workbook in a Calc with the user's profile."""
    pipe, program = f"gridcop{uuid.uuid4().hex}", soffice.require()
    python = shutil.which("python", path=program.parent) or "/usr/bin/python3"
    calc = [program, "--headless", "--norestore", f"--accept=pipe,name={pipe};urp"]
    script = Path(__file__).with_name("calc_session.py")
    user = [python, script, pipe, source, folder / "saved.xlsx", folder / "seen.json"]
    line = " & ".join(shlex.join(map(str, command)) for command in (calc, user))
    leaks = {"PYTHONPATH": str(folder / "leak")}
    (folder / "leak").mkdir()
    (folder / "leak" / "numba.py").write_text("raise ImportError")
    status, said = soffice.run(["sh", "-c", line], folder, 120, leaks)
    assert status == 0, said
    (soffice.user_profile() / ".lock").unlink(missing_ok=True)
    return json.loads((folder / "seen.json").read_text())


def test_the_addin_installs_serves_a_user_and_uninstalls(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "Zoë's profile"))
    source, out = tmp_path / "book.xlsx", tmp_path / "out.xlsx"
    book = openpyxl.Workbook()
    for row in [(1, 1, 1), (2, 2, 2), (3, 4, 3), (4, 3, "=NA()")]:
        book.active.append(row)
    book.active["E1"] = "=COP_RHO(A:A,B:B)"
    book.active["E2"] = ArrayFormula("E2:F3", "=COP_FIT(A:A,B:B,2)")
    book.save(source)

    assert _calc.diagnose()[-1] == (
        False,
        "The Calc add-in is not installed. Run: gridcop-excel install",
    )
    _calc.install()
    assert False not in [ok for ok, _ in _calc.diagnose()]
    _calc.recalculate(source, out, 120, installed=True)
    assert openpyxl.load_workbook(out, data_only=True).active["E1"].value == pytest.approx(0.8)

    seen = use_calc(tmp_path, source)
    assert len(seen.pop("killed")) == 1
    assert seen == {
        "opened": ["0.8", "0.5", "0.5"],
        "modified": False,
        "whole columns": "0.8",
        "error cell": "#N/A",
        "inline arrays": "-1",
        "blank cell": "#N/A",
        "undone": "",
        "array expression": "-0.8",
        "after the kill": "0.8",
    }
    saved = openpyxl.load_workbook(tmp_path / "saved.xlsx").active
    assert saved["E1"].value == "=COP_RHO(A:A,B:B)"
    assert saved["H5"].value.text == "=COP_RHO(-A1:A4,B1:B4)"

    (installation.installed_copy() / "component.py").write_text("")
    assert any("another version" in finding for ok, finding in _calc.diagnose() if not ok)
    _calc.uninstall()
    with pytest.raises(RuntimeError, match="not installed"):
        _calc.recalculate(source, out, 120, installed=True)
