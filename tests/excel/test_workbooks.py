"""The example workbooks: as stored, as LibreOffice recalculates them, and as the core has it."""

import csv
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from openpyxl.utils import get_column_letter

from excel.calc_sheet import needs_calc
from excel.example_checks import CHECKS, FOLDER, NAMES, Values
from gridcop import _frontend
from gridcop_excel import _selftest
from gridcop_excel._calc.recalculation import Workbook
from gridcop_excel._cli import main
from gridcop_excel._selftest import agree, read_values, strip_results

pytestmark = pytest.mark.slow

ROOT = FOLDER.parent
FEW_SCENARIOS = {"Risk model!C11": 2000}
XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


@pytest.fixture(scope="module")
def rewritten(tmp_path_factory):
    out = tmp_path_factory.mktemp("workbooks")
    command = [sys.executable, "-m", "workbooks.writer", "--out", str(out)]
    subprocess.run(command, cwd=ROOT, check=True, timeout=600)
    return out


def test_the_committed_files_are_those_the_script_writes(rewritten):
    assert sorted(path.stem for path in rewritten.glob("*.xlsx")) == NAMES == sorted(CHECKS)
    data = [{p.name: p.read_bytes() for p in (f / "data").iterdir()} for f in (FOLDER, rewritten)]
    assert data[0] == data[1]


def design(path):
    """All that a workbook's cells hold but results, whose last digits vary by machine."""

    def content(cell):
        value = vars(cell.value) if hasattr(cell.value, "ref") else cell.value
        return None if isinstance(value, float) else value, cell.style_id

    return {
        (sheet.title, cell.coordinate): content(cell)
        for sheet in openpyxl.load_workbook(path)
        for row in sheet.iter_rows()
        for cell in row
    }


@pytest.mark.parametrize("name", NAMES)
def test_a_committed_workbook_holds_what_the_script_writes(name, rewritten):
    old, new = FOLDER / f"{name}.xlsx", rewritten / f"{name}.xlsx"
    if old.read_bytes() != new.read_bytes():
        mend = "Run: python -m workbooks.writer"
        stored, fresh = read_values(old), read_values(new)
        assert stored.keys() == fresh.keys(), mend
        assert [at for at in stored if not agree(stored[at], fresh[at])] == [], mend
        assert design(old) == design(new), mend


@pytest.mark.parametrize(
    ("name", "file", "last"),
    [
        ("dependence_matrix", "risk_drivers", "G"),
        ("four_questions", "storm_claims", "G"),
        ("paper_examples", "single_factor", "B"),
    ],
)
def test_a_data_sheet_is_its_csv_file(name, file, last):
    with (FOLDER / "data" / f"simulated_{file}.csv").open(encoding="utf-8") as lines:
        rows = np.array(list(csv.reader(lines))[1:], float)
    np.testing.assert_allclose(
        Values(read_values(FOLDER / f"{name}.xlsx")).data(last).T, rows, 1e-14
    )


def test_the_risk_model_holds_the_example_portfolio():
    book = Values(read_values(FOLDER / "risk_model.xlsx"))
    with (ROOT / "examples" / "portfolio.csv").open(encoding="utf-8") as lines:
        assert list(book("Data", "A1:F1")) == next(csv.reader(lines))
        rows = np.array(list(csv.reader(lines)))[:, 1:].astype(float)
    np.testing.assert_array_equal(book("Data", "B2:F1041"), rows)


@pytest.mark.parametrize("name", NAMES)
def test_stored_results_are_the_cores_and_survive_opening(name):
    book = Values(read_values(FOLDER / f"{name}.xlsx"))
    CHECKS[name][0](book)
    assert "Simulated data" in book.cells.values()
    with zipfile.ZipFile(FOLDER / f"{name}.xlsx") as parts:
        assert b"fullCalcOnLoad" not in parts.read("xl/workbook.xml")
        for part in parts.namelist():
            assert not re.search(rb"_xlfn(?!\.IFNA\()", parts.read(part))  # Excel 2016 has IFNA
            if part.startswith("xl/charts/chart"):
                chart = parts.read(part)
                assert chart.count(b"<c:f>") == chart.count(b"<c:ptCount") > 0


def expect_excels_form(path):
    """Each gridcop formula is a dynamic array outside merged cells, and calls through the link.

    No stored text has spaces that Excel would trim.
    """
    with zipfile.ZipFile(path) as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}
    assert parts["xl/metadata.xml"].find(".//{*}dynamicArrayProperties").get("fDynamic") == "1"
    called = set()
    for sheet in (part for name, part in parts.items() if name.startswith("xl/worksheets/sheet")):
        spaced = [v for v in sheet.iterfind(".//{*}v") if v.text and v.text != v.text.strip()]
        assert [v.text for v in spaced if v.get(XML_SPACE) != "preserve"][:5] == []
        merged = {area.get("ref").partition(":")[0] for area in sheet.iterfind(".//{*}mergeCell")}
        for cell in sheet.iterfind(".//{*}c[{*}f]"):
            formula = cell.find("{*}f")
            if calls := re.findall(r"(\[1\]!)?(COP_\w+)\(", formula.text):
                assert (cell.get("cm"), formula.get("t")) == ("1", "array"), formula.text
                assert cell.get("r") not in merged
                assert all(link for link, _ in calls), formula.text
                called.update(name for _, name in calls)
    names = parts["xl/externalLinks/externalLink1.xml"].iterfind(".//{*}definedName")
    assert {name.get("name") for name in names} == called != set()
    [link] = openpyxl.load_workbook(path)._external_links
    assert link.file_link.Type.endswith("/xlStartup")
    assert link.file_link.Target == "gridcop.xlam"


@pytest.mark.parametrize("name", NAMES)
def test_gridcop_formulas_are_stored_as_excel_365_stores_them(name):
    expect_excels_form(FOLDER / f"{name}.xlsx")


@needs_calc
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.usefixtures("warm_calc")
def test_calc_arrives_at_the_stored_results_and_the_cores_and_keeps_excels_form(name, tmp_path):
    bare, out = tmp_path / "bare.xlsx", tmp_path / "out.xlsx"
    places = strip_results(FOLDER / f"{name}.xlsx", bare)
    assert places
    assert not read_values(bare).keys() & set(places)
    assert main(["recalc", str(bare), "--out", str(out)]) == 0
    stored, found = read_values(FOLDER / f"{name}.xlsx"), Values(read_values(out))
    results = stored.keys() & set(places)  # an array's spare cells are stored empty
    assert [at for at in results if not agree(stored[at], found.cells.get(at))][:5] == []
    CHECKS[name][0](found)
    expect_excels_form(out)


def edited(source, inputs, folder, *, spilling):
    """The workbook with these inputs, through `recalc`. Arrays spill as in Excel 365, or not."""
    path, out = folder / "edited.xlsx", folder / "out.xlsx"
    book = openpyxl.load_workbook(source)
    for address, value in inputs.items():
        sheet, at = address.split("!")
        assert book[sheet][at].value != value
        book[sheet][at] = value
    book.save(path)  # without the marks of dynamic arrays
    if spilling:
        parts = Workbook(path.read_bytes()).parts
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content.replace(b'><f t="array"', b' cm="1"><f t="array"'))
    assert main(["recalc", str(path), "--out", str(out)]) == 0
    found = Values(read_values(out))
    assert {address: found(*address.split("!")) for address in inputs} == inputs
    return found


@needs_calc
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.usefixtures("warm_calc")
def test_changed_inputs_flow_through_in_calc(name, tmp_path):
    check, inputs = CHECKS[name]
    check(edited(FOLDER / f"{name}.xlsx", inputs, tmp_path, spilling=False))


@needs_calc
@pytest.mark.usefixtures("warm_calc")
def test_a_heat_map_has_no_spare_errors_and_keeps_its_room_when_saved_with_spills(tmp_path, rng):
    book = FOLDER / "dependence_matrix.xlsx"
    for numbers, spilling in (([8], True), ([9], False), (range(10, 31), False)):
        found = edited(book, new_columns(numbers, 1000, rng), tmp_path, spilling=spilling)
        CHECKS["dependence_matrix"][0](found)
        assert "#N/A" not in found.cells.values()
        book = tmp_path / "out.xlsx"


@needs_calc
@pytest.mark.usefixtures("warm_calc")
def test_a_constant_column_keeps_its_errors_in_the_heat_map(tmp_path):
    constant = {f"Data!H{row}": 1 for row in range(2, 1002)} | {"Data!H1": "flat"}
    found = edited(FOLDER / "dependence_matrix.xlsx", constant, tmp_path, spilling=False)
    assert set(found("Heat map", "C22:J22")) == {"#DIV/0!"}


def new_columns(numbers, rows, rng):
    return {
        f"Data!{get_column_letter(j)}{i}": value
        for j in numbers
        for i, value in enumerate([f"New {j}", *rng.lognormal(size=rows).round(3).tolist()], 1)
    }


@needs_calc
@pytest.mark.usefixtures("warm_calc")
def test_a_risk_model_saved_with_spills_keeps_its_room_for_more_risks(tmp_path, rng):
    edited(FOLDER / "risk_model.xlsx", FEW_SCENARIOS, tmp_path, spilling=True)
    more = new_columns(range(7, 33), 1040, rng)
    found = edited(tmp_path / "out.xlsx", more, tmp_path, spilling=False)
    CHECKS["risk_model"][0](found)
    assert "#N/A" not in found.cells.values()


@needs_calc
@pytest.mark.usefixtures("warm_calc")
def test_a_risk_model_saved_with_spills_and_no_result_says_that_it_lost_its_room(tmp_path):
    found = edited(
        FOLDER / "risk_model.xlsx", FEW_SCENARIOS | {"Data!B2": ">1000"}, tmp_path, spilling=True
    )
    assert ">1000" in found("Risk model", "B3")
    for page, area in (("Risk model", "G7:J8"), ("Risk model", "E29:J34"), ("Models", "C5:F9")):
        assert set(found(page, area).flat) == {" "}
    found = edited(tmp_path / "out.xlsx", {"Data!B2": 400}, tmp_path, spilling=False)
    assert "Use a fresh copy" in found("Risk model", "B3")


def test_no_formula_is_longer_than_excel_allows():
    for name in NAMES:
        for (_, at), (content, _) in design(FOLDER / f"{name}.xlsx").items():
            text = content["text"] if isinstance(content, dict) else str(content)
            if text.startswith("="):
                texts = re.findall(r'"((?:[^"]|"")*)"', text)
                assert len(text) <= 8192, (name, at)
                assert max(map(len, texts), default=0) <= 255, (name, at)


@needs_calc
@pytest.mark.parametrize(
    ("name", "page", "columns", "rows", "mixed"),
    [
        ("risk_model", "Risk model", "BCDEF", 1039, True),
        ("risk_model", "Risk model", "ABCDE", 1100, True),
        ("risk_model", "Risk model", "BCDEF", 1040, False),
        ("quick_start", "Quick start", "AB", 300, True),
        ("quick_start", "Quick start", "B", 1000, True),
        ("quick_start", "Quick start", "AB", 1001, False),
        ("dependence_matrix", "Heat map", "ABC", 1200, True),
    ],
)
@pytest.mark.usefixtures("warm_calc")
def test_example_data_that_a_paste_leaves_is_pointed_out(
    name, page, columns, rows, mixed, tmp_path, rng
):
    pasted = {f"Data!{c}{i + 2}": round(rng.lognormal(), 9) for c in columns for i in range(rows)}
    pasted |= FEW_SCENARIOS if name == "risk_model" else {}
    found = edited(FOLDER / f"{name}.xlsx", pasted, tmp_path, spilling=True)
    assert ("Example data is mixed with yours" in found(page, "B3")) == mixed
    assert not found(page, "B2").startswith("Simulated")


@needs_calc
@pytest.mark.parametrize(
    ("name", "inputs", "page", "area"),
    [
        ("quick_start", {"Data!A2": "10k"}, "Quick start", "B17:C23"),
        ("dependence_matrix", {"Heat map!C5": "none"}, "Heat map", "B23:I30"),
    ],
)
@pytest.mark.usefixtures("warm_calc")
def test_an_error_that_does_not_spill_leaves_no_zeros(name, inputs, page, area, tmp_path):
    found = edited(FOLDER / f"{name}.xlsx", inputs, tmp_path, spilling=True)
    assert set(found(page, area).flat) <= {"#N/A", "#VALUE!", "#NUM!"}


@needs_calc
@pytest.mark.skipif(sys.platform != "linux", reason="needs a profile that can be redirected")
def test_selftest_passes_in_calc_only_once_the_add_in_is_installed(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setattr(_selftest, "example_workbooks", lambda: [FOLDER / "quick_start.xlsx"])
    monkeypatch.setattr(_frontend, "warm_up", lambda say: None)  # see test_warm_up.py
    monkeypatch.chdir(tmp_path)
    assert main(["selftest"]) == 1
    assert main(["install"]) == 0
    assert main(["selftest"]) == 0
    assert "39 results agree" in capsys.readouterr().out
