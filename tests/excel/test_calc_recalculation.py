import os
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from excel import calc_from_excel
from excel.calc_sheet import needs_calc
from gridcop_excel import _calc
from gridcop_excel._calc import extension
from gridcop_excel._calc.office.pipe import Worker, WorkerError
from gridcop_excel._calc.office.translation import (
    SERVICE,
    for_calc,
    is_array_in_excel,
    mixes_false_and_values,
    plain,
)

COLUMN = ([[1.0], [2.0], [3.0]], (3, 1), (0, 0))


def workbook(path, cells):
    book = openpyxl.Workbook()
    for row in [(1, 1), (2, 2), (3, 4), (4, 3)]:
        book.active.append(row)
    for address, value in cells.items():
        book.active[address] = value
    book.save(path)
    return path


@pytest.mark.slow
@needs_calc
def test_results_are_stored_and_spilled_and_everything_else_is_kept(tmp_path):
    source, out = tmp_path / "Zoë's $book.xlsx", tmp_path / "new folder" / "out.xlsx"
    with xlsxwriter.Workbook(source) as book:
        sheet = book.add_worksheet("Loss & 'more' data")
        sheet.add_table("A1:B5", {"data": [(1, 1), (2, 2), (3, 4), (4, 3)], "name": "Claims"})
        book.define_name("losses", "='Loss & ''more'' data'!$A$2:$A$5")
        sheet.write_formula("D1", "=COP_RHO(A:A,B:B)", None, 99)
        sheet.write_formula("D2", "=COP_RHO(losses,Claims[Column2])")
        sheet.write_formula("D3", "=_xludf.COP_RHO(A:A,B:B)>0")
        sheet.write_formula("D4", '="<"&"COP_XI(A:A,B:B)"')
        sheet.write_formula("F1", "=COP_FIT(A:A,B:B,2)")
        sheet.write_dynamic_array_formula("F5:H7", "=COP_FIT(A:A,B:B,2)")
        sheet.write_dynamic_array_formula("D5", '=COP_GRID(_xlfn.ANCHORARRAY(F5),,"rho")')
        sheet.write_dynamic_array_formula("J1", "=COP_RANKS(A2:A5)")
        sheet.write_formula("D6", "=SUM(_xlfn.ANCHORARRAY(J1))")
        sheet.protect()
        book.set_calc_mode("manual")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": [sheet.name, 1, 0, 4, 0]})
        sheet.insert_chart("L1", chart)
    before = source.read_bytes()
    _calc.recalculate(source, out, 120)

    assert source.read_bytes() == before
    values = openpyxl.load_workbook(out, data_only=True).active
    expected = [pytest.approx(0.8), pytest.approx(0.8), True, "<COP_XI(A:A,B:B)", 0.75, 2]
    assert [cell.value for [cell] in values["D1:D6"]] == expected
    assert [values[a].value for a in ("G2", "G6", "H7")] == [0.5, 0.5, None]
    formulas = openpyxl.load_workbook(out).active
    assert formulas["D1"].value == "=COP_RHO(A:A,B:B)"
    assert (formulas["F1"].value.ref, formulas["F5"].value.ref) == ("F1:G2", "F5:G6")
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(out) as new:
        changed = [name for name in old.namelist() if old.read(name) != new.read(name)]
    assert changed == ["xl/worksheets/sheet1.xml"]


@pytest.mark.slow
@needs_calc
@pytest.mark.parametrize("link", calc_from_excel.LINKS)
@pytest.mark.usefixtures("warm_calc")
def test_a_workbook_in_excels_forms_is_recalculated_and_keeps_them(tmp_path, link):
    source, out = calc_from_excel.workbook(tmp_path / "in.xlsx", link), tmp_path / "out.xlsx"
    _calc.recalculate(source, out, 120)
    values = openpyxl.load_workbook(out, data_only=True).active
    found = {formula: values[at].value for formula, at in calc_from_excel.PLACES.items()}
    assert found == pytest.approx(calc_from_excel.RESULTS)
    assert openpyxl.load_workbook(out).active["D1"].value == "=[1]!COP_RHO(A:A,B:B)"


@pytest.mark.slow
@needs_calc
@pytest.mark.usefixtures("warm_calc")
def test_a_result_never_spills_over_filled_cells(tmp_path):
    source = workbook(tmp_path / "in.xlsx", {"D1": "=COP_FIT(A:A,B:B,2)", "E2": "mine"})
    with pytest.raises(RuntimeError, match="Sheet.D1 needs 2 x 2 cells"):
        _calc.recalculate(source, tmp_path / "out.xlsx", 120)
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.slow
@needs_calc
@pytest.mark.usefixtures("warm_calc")
def test_a_function_that_calc_lacks_is_refused_even_inside_iferror(tmp_path):
    source = workbook(tmp_path / "in.xlsx", {"D1": '=IFERROR(_xlfn.STOCKHISTORY("x",1),0)'})
    with pytest.raises(RuntimeError, match="Sheet.D1 uses STOCKHISTORY"):
        _calc.recalculate(source, tmp_path / "out.xlsx", 120)


@pytest.mark.slow
@needs_calc
def test_a_worker_that_cannot_start_is_a_failure_and_not_a_sheet_of_errors(tmp_path, monkeypatch):
    source = workbook(tmp_path / "in.xlsx", {"D1": "=COP_RHO(A:A,B:B)"})
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(RuntimeError, match="python does not start"):
        _calc.recalculate(source, tmp_path / "out.xlsx", 120)


@pytest.mark.slow
@needs_calc
def test_a_timeout_leaves_no_output_and_no_process(tmp_path, monkeypatch):
    source = workbook(tmp_path / "in.xlsx", {"D1": "=COP_RHO(A:A,B:B)"})
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(RuntimeError, match="did not finish in 0.5 seconds"):
        _calc.recalculate(source, tmp_path / "out.xlsx", 0.5)
    assert not (tmp_path / "out.xlsx").exists()
    for command in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            assert tmp_path.as_uri().encode() not in command.read_bytes()


def test_the_input_is_never_the_output(tmp_path):
    source = workbook(tmp_path / "in.xlsx", {})
    with pytest.raises(FileExistsError, match="is the input"):
        _calc.recalculate(source, tmp_path / "." / "in.xlsx", 1)


def test_a_file_that_is_no_workbook_is_refused(tmp_path):
    (tmp_path / "in.xlsx").write_text("1,2")
    with pytest.raises(RuntimeError, match="not an .xlsx workbook"):
        _calc.recalculate(tmp_path / "in.xlsx", tmp_path / "out.xlsx", 1)


@pytest.mark.slow
def test_a_killed_worker_restarts_and_ignores_calcs_python_settings(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    worker = Worker([sys.executable, "-m", "gridcop_excel._calc.worker"], 120)
    try:
        assert worker.ask(("COP_RHO", [COLUMN, COLUMN])) == [[1.0]]
        worker.process.kill()
        assert worker.ask(("COP_RHO", [COLUMN, COLUMN])) == [[1.0]]
        worker.process.stdin.close()
        assert worker.process.wait(30) == 0
    finally:
        worker.stop()


def test_a_hung_worker_times_out_even_when_it_does_not_read():
    worker = Worker([sys.executable, "-c", "import time; time.sleep(60)"], 0.2)
    with pytest.raises(WorkerError, match="over 0.2 seconds"):
        worker.ask("x" * 10**6)
    assert worker.process is None


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("COP_XI(A:A,'a,(b'!B:B)", "@COP_XI(A:A,'a,(b'!B:B)"),
        ("COP_XI({1,2},B1:B2,,C1)", "@COP_XI_ARRAY({1,2},@COP_RANGE(B1:B2),,@COP_RANGE(C1))"),
        ("COP_RHO(-A1:A8,B:B)", "@COP_RHO_ARRAY(TRANSPOSE(TRANSPOSE(-A1:A8)),@COP_RANGE(B:B))"),
        ("COP_GRID(COP_FIT(A:A,B:B,C1+1))", "@COP_GRID_ARRAY(@COP_FIT(A:A,B:B,C1+1))"),
        (
            "COP_CHECK(IF(A:A>0,A:A,FALSE))",
            "@COP_CHECK_ARRAY(TRANSPOSE(TRANSPOSE("
            'IF(A:A>0,A:A,IF(FALSE,"gridcop:TRUE","gridcop:FALSE")))))',
        ),
        ('MYCOP_XI(A1)&"COP_XI("', 'MYCOP_XI(A1)&"COP_XI("'),
    ],
)
def test_calcs_form_of_a_formula_is_stable_and_reversible(formula, expected):
    functions = extension.data_parameters()
    translated = for_calc(formula, functions, (), ",")
    assert translated == expected.replace("@", f"{SERVICE}.")
    assert for_calc(translated, functions, (), ",") == translated
    assert plain(translated, functions) == formula


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("COP_RHO(-A1:A8,B1:B8)", True),
        ('IFERROR(ROUND(Data!$C$1*COP_RHO(-A1:A8,B1:B8),2),"n/a")', True),
        ("COP_RHO(A1:A8,B1:B8)", False),
        ("C1:C8*COP_RHO(-A1:A8,B1:B8)", False),
        ("rates*COP_RHO(-A1:A8,B1:B8)", False),
    ],
)
def test_computed_data_is_saved_as_an_array_formula_unless_that_changes_the_rest(formula, expected):
    functions = extension.data_parameters()
    assert is_array_in_excel(for_calc(formula, functions, (), ","), functions) == expected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("IF(C1=1;A1)", True),
        ("IF(C1=1;A1;FALSE())", True),
        ('IF(C1=1;"";IF(C1=2;A1))', True),
        ("IFERROR(LN(A1);FALSE())", True),
        ('IF(C1=1;A1;"")', False),
        ("IF(C1=1;A1>2)", False),
        ("2*IF(C1=1;A1)", False),
        ("SUM(IF(C1:C8=1;A1:A8))", False),
    ],
)
def test_a_formula_that_gives_false_or_a_value_is_recognised(formula, expected):
    assert mixes_false_and_values(formula, ";") == expected


@pytest.mark.slow
@needs_calc
def test_another_python_first_on_the_path_does_not_crash_calc(tmp_path, monkeypatch):
    foreign = Path(sys.base_prefix, "bin")
    monkeypatch.setenv("PATH", f"{foreign}{os.pathsep}{os.environ['PATH']}")
    source = workbook(tmp_path / "in.xlsx", {"D1": "=COP_RHO(A:A,B:B)"})
    _calc.recalculate(source, tmp_path / "out.xlsx", 120)
    assert openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True).active["D1"].value == 0.8
