"""The command's own logic. Stand-ins take the place of the user's spreadsheet programs."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import openpyxl
import pytest
import xlsxwriter

from gridcop import _frontend
from gridcop_excel import _selftest
from gridcop_excel._cli import Host, main
from gridcop_excel._reference import reference_page
from gridcop_excel._selftest import read_values, strip_results

WORKBOOKS = Path(__file__).parents[2] / "workbooks"
QUICK_START = WORKBOOKS / "quick_start.xlsx"


@pytest.fixture
def run(capsys, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path_factory.mktemp("current"))

    def run(*argv):
        status = main([str(word) for word in argv])
        out, err = capsys.readouterr()
        assert len(err.splitlines()) == (status != 0)
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def programs(monkeypatch):
    def program(name):
        lines = {"install.return_value": [f"in {name}"], "uninstall.return_value": [f"off {name}"]}
        lines |= {"diagnose.return_value": [(True, "sound")], "probe.return_value": []}
        return Mock(**lines, **{"is_available.return_value": True})

    both = SimpleNamespace(_excel=program("excel"), _calc=program("calc"), warm_up=Mock())
    monkeypatch.setattr(Host, "load", lambda host: getattr(both, host.module))
    monkeypatch.setattr(_frontend, "warm_up", both.warm_up)
    return both


def test_help_needs_neither_the_extra_nor_the_compiler():
    hidden = dict.fromkeys(["xlwings", "pyopenvba", "numba"])
    code = f"import sys, runpy; sys.modules.update({hidden}); runpy.run_module('gridcop_excel', "
    code += "run_name='__main__')"
    done = subprocess.run(
        [sys.executable, "-c", code, "--help"], capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 0
    assert "selftest" in done.stdout


@pytest.mark.parametrize(
    ("argv", "named"),
    [
        ([], "COMMAND"),
        (["build"], "--out"),
        (["install", "--host", "numbers"], "calc"),
        (["selftest", "--timeout", "0"], "positive"),
        (["selftest", "--timeout", "nan"], "positive"),
    ],
)
def test_a_fault_in_the_flags_is_one_line(run, argv, named):
    done = run(*argv)
    assert done.status == 2
    assert named in done.err


def test_build_writes_both_add_ins(run, tmp_path):
    out = tmp_path / "new földer"
    assert run("build", "--out", out).status == 0
    assert sorted(path.name for path in out.iterdir()) == ["gridcop.oxt", "gridcop.xlam"]
    assert all(zipfile.is_zipfile(path) for path in out.iterdir())


def test_a_missing_extra_is_named_and_calc_does_without_it(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlwings", None)
    done = run("build", "--out", tmp_path)
    assert done.status == 1
    assert 'pip install ".[excel]"' in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["gridcop.oxt"]


def test_install_serves_the_programs_that_are_there_and_warms_up_once(run, programs):
    assert "in excel\nin calc\n" in run("install").out
    programs.warm_up.assert_called_once()
    programs._excel.is_available.return_value = False
    assert run("uninstall").out == "off calc\n"
    assert run("uninstall", "--host", "Excel").out == "off excel\n"


def test_one_failed_install_fails_the_command_but_not_the_other_program(run, programs):
    programs._excel.install.side_effect = OSError("it is locked.")
    done = run("install")
    assert (done.status, done.err) == (1, "gridcop-excel: error: Excel: it is locked.\n")
    assert "in calc" in done.out
    assert "Done" not in done.out
    programs.warm_up.assert_called_once()


@pytest.mark.parametrize("command", ["install", "doctor", "selftest"])
def test_no_spreadsheet_program_is_a_failure(run, programs, command):
    for program in (programs._excel, programs._calc):
        program.is_available.return_value = False
    done = run(command)
    assert done.status == 1
    assert "neither Excel" in done.err


def test_doctor_shows_a_warning_and_still_passes(run, programs):
    programs._calc.diagnose.return_value = [(True, "first"), (None, "second")]
    done = run("doctor", "--host", "calc")
    assert done.status == 0
    assert "WARNING second" in done.out


@pytest.mark.parametrize("good", [True, False])
def test_doctor_fails_on_any_problem(run, programs, good):
    programs._calc.diagnose.return_value = [(True, "first"), (good, "second")]
    done = run("doctor", "--host", "calc")
    assert done.status == (not good)
    assert ("PROBLEM second" in done.out) == (not good)


def small_workbook(path, total=3, corner=4):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("S")
        sheet.write_column("A1", [1, 2])
        sheet.write_formula("B1", "=SUM(A1:A2)", None, total)
        sheet.write_array_formula("C1:C2", "=2*A1:A2", None, 2)
        sheet.write_number("C2", corner)


@pytest.mark.parametrize(
    ("recalculate", "status", "said"),
    [
        (lambda source, out: small_workbook(out), 0, "3 results agree"),
        (lambda source, out: small_workbook(out, corner=4.000001), 1, "S!C2 is 4.000001"),
        (lambda source, out: small_workbook(out, total="#NAME?"), 1, "S!B1 is '#NAME?'"),
        (shutil.copyfile, 1, "3 of 3 results differ"),
        (lambda source, out: None, 1, "was not recalculated"),
    ],
)
def test_selftest_passes_only_on_fresh_and_equal_results(
    run, programs, tmp_path, monkeypatch, recalculate, status, said
):
    small_workbook(tmp_path / "small.xlsx")
    monkeypatch.setattr(_selftest, "example_workbooks", lambda: [tmp_path / "small.xlsx"])
    programs._calc.recalculate.side_effect = lambda source, out, **_: recalculate(source, out)
    done = run("selftest", "--host", "calc", "--timeout", 5)
    assert done.status == status
    assert said in done.out + done.err
    assert programs._calc.recalculate.call_args.kwargs == {"timeout": 5, "installed": True}


def test_selftest_fails_on_a_workbook_without_formulas(run, programs, tmp_path, monkeypatch):
    openpyxl.Workbook().save(tmp_path / "empty.xlsx")
    monkeypatch.setattr(_selftest, "example_workbooks", lambda: [tmp_path / "empty.xlsx"])
    programs._excel.recalculate.side_effect = lambda source, out, **_: shutil.copyfile(source, out)
    assert run("selftest", "--host", "excel").status == 1


@pytest.mark.parametrize("good", [True, None, False])
def test_selftest_writes_a_report_of_all_that_it_tried(run, programs, tmp_path, monkeypatch, good):
    small_workbook(tmp_path / "small.xlsx")
    monkeypatch.setattr(_selftest, "example_workbooks", lambda: [tmp_path / "small.xlsx"])
    programs._excel.recalculate.side_effect = lambda source, out, **_: small_workbook(out)
    programs._excel.probe.return_value = [(good, "A table spills")]
    assert run("selftest", "--host", "excel").status == (good is False)
    report = Path("gridcop-selftest.txt").read_text(encoding="utf-8")
    for part in ("sound", "3 results agree", "A table spills", "numba", sys.executable):
        assert part in report
    assert report.endswith("1 of the checks failed.\nFailed.\n" if good is False else "Passed.\n")


def test_the_report_also_holds_a_failure_that_ends_the_test(run, programs, tmp_path):
    programs._excel.recalculate.side_effect = RuntimeError("it took more than 5 s.")
    assert run("selftest", "--host", "excel", "--report", tmp_path / "r.txt").status == 1
    assert "Excel: it took more than 5 s." in (tmp_path / "r.txt").read_text(encoding="utf-8")


def test_the_copy_without_results_keeps_what_makes_a_formula_spill(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet("S")
        sheet.write_column("A1", ["a", "b"])
        sheet.write_dynamic_array_formula("C1:C2", "=A1:A2", None, "a")
        sheet.write_string("C2", "b")
    assert strip_results(tmp_path / "in.xlsx", tmp_path / "out.xlsx") == [("S", "C1"), ("S", "C2")]
    assert read_values(tmp_path / "out.xlsx") == {("S", "A1"): "a", ("S", "A2"): "b"}
    with zipfile.ZipFile(tmp_path / "out.xlsx") as copy:
        assert b"dynamicArrayProperties" in copy.read("xl/metadata.xml")
        assert b'cm="1"' in copy.read("xl/worksheets/sheet1.xml")


def test_recalc_refuses_a_missing_input_and_its_input_as_output(run, monkeypatch, tmp_path):
    monkeypatch.setattr(Host, "ready", Host.load)
    assert "no file" in run("recalc", tmp_path / "none.xlsx", "--out", tmp_path / "o.xlsx").err
    assert "is the input" in run("recalc", QUICK_START, "--out", QUICK_START).err


def test_examples_are_copied_but_never_over_a_changed_one(run, tmp_path):
    assert run("examples", "--out", tmp_path).status == 0
    assert {p.name for p in tmp_path.iterdir()} == {p.name for p in WORKBOOKS.glob("*.xlsx")}
    assert run("examples", "--out", tmp_path).status == 0
    (tmp_path / QUICK_START.name).write_bytes(b"my work")
    assert run("examples", "--out", tmp_path).status == 1
    assert (tmp_path / QUICK_START.name).read_bytes() == b"my work"


def test_an_installed_package_finds_the_workbooks_within_it(tmp_path, monkeypatch):
    (tmp_path / "_workbooks").mkdir()
    for name in ("a.xlsx", "~$a.xlsx"):
        (tmp_path / "_workbooks" / name).touch()
    monkeypatch.setattr(_selftest, "__file__", str(tmp_path / "_selftest.py"))
    assert [path.name for path in _selftest.example_workbooks()] == ["a.xlsx"]


def test_reference_prints_or_writes_the_page(run, tmp_path):
    assert run("reference").out == reference_page()
    run("reference", "--out", tmp_path / "page.md")
    assert (tmp_path / "page.md").read_bytes() == reference_page().encode()
