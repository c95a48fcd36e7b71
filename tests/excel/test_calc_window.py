"""Workbooks opened in a real Calc window, and edited there."""

import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from workbooks.writer.addin_link import link_to_addin

import gridcop
from excel import array_cases, calc_from_excel
from excel.array_cases import CASES, SCENARIOS, SIMULATION
from excel.calc_window import needs_window
from excel.example_checks import CHECKS, FOLDER, NAMES, Values, released_risk_model
from gridcop_excel._selftest import read_values

pytestmark = [needs_window, pytest.mark.slow]

RELEASED_RISK_MODEL = Path(__file__).parents[1] / "release" / "b7c45bd" / "risk_model.xlsx"
# For each workbook: the columns that it reads, and the pages that read them.
DATA = {
    "quick_start": (2, ["Quick start"]),
    "four_questions": (7, ["Is it real", "How sure", "Is it changing", "What drives it"]),
    "dependence_matrix": (30, ["Heat map"]),
    "paper_examples": (2, ["Estimators"]),
}


@pytest.fixture
def window(calc):
    return calc


def table(rng, columns):
    values = rng.lognormal(size=(400, columns)) + rng.lognormal(size=(400, 1))
    return [[f"Line {k}" for k in range(columns)], *values.round(3).tolist()]


@pytest.mark.parametrize("name", NAMES)
def test_an_example_follows_its_inputs(window, tmp_path, name):
    check, inputs = CHECKS[name]
    window.open(shutil.copy(FOLDER / f"{name}.xlsx", tmp_path))
    assert not window.is_modified()
    for address, value in inputs.items():
        window.enter(address, value)
    found = Values(window.cells())
    assert {address: found(*address.split("!")) for address in inputs} == inputs
    check(found)


@pytest.mark.parametrize("name", NAMES)
def test_an_example_saved_by_calc_has_plain_formulas_and_still_works(window, tmp_path, name):
    saved = tmp_path / "saved.xlsx"
    window.open(shutil.copy(FOLDER / f"{name}.xlsx", tmp_path))
    window.save(saved)
    CHECKS[name][0](Values(read_values(saved)))
    with zipfile.ZipFile(saved) as parts:
        xml = b"".join(map(parts.read, parts.namelist()))
    # Calc drops the link and the dynamic arrays' metadata. Nothing may still point to them.
    assert re.findall(rb'(?i)\[1\]| cm="|externalLink|metadata\.xml|org\.gridcop', xml) == []
    window.open(shutil.copy(saved, tmp_path / "copy.xlsx"))
    CHECKS[name][0](Values(window.cells()))


@pytest.mark.parametrize("name", DATA)
def test_an_example_uses_pasted_data_or_says_that_it_does_not(window, tmp_path, rng, name):
    columns, pages = DATA[name]
    window.open(shutil.copy(FOLDER / f"{name}.xlsx", tmp_path))
    window.paste("Data!A:G", table(rng, columns))
    CHECKS[name][0](Values(window.cells()))
    assert not any("not used" in window.shown(f"{page}!B3") for page in pages)
    window.paste("Data!A:G", table(rng, columns + 1))
    assert all("not used" in window.shown(f"{page}!B3") for page in pages)


def test_the_papers_examples_warn_of_numbers_beyond_their_inputs(window, tmp_path):
    window.open(shutil.copy(FOLDER / "paper_examples.xlsx", tmp_path))
    for beyond, note in (("F5", "B8"), ("H16", "B17")):
        assert "not used" not in window.shown(note)
        window.enter(beyond, 6)
        assert "not used" in window.shown(note)


def test_the_released_risk_model_follows_a_new_seed_and_family(window, tmp_path):
    window.open(shutil.copy(RELEASED_RISK_MODEL, tmp_path))
    assert window.shown("C11") == "2,840"
    window.type("C7", "2")
    window.enter("C6", "checkmin")
    assert window.shown("C11") == "2,916"
    released_risk_model(Values(window.cells()))


def test_the_released_risk_model_follows_the_loss_data(window, tmp_path, dataset):
    window.open(shutil.copy(RELEASED_RISK_MODEL, tmp_path))
    loss = dataset("loss.csv")
    window.paste("Data!A:B", [loss.dtype.names, *loss.tolist()])
    assert window.shown("Risk model!C11") == "511,264"
    window.command("Undo")
    window.command("Undo")
    assert window.shown("Risk model!C11") == "2,840"


@pytest.mark.parametrize("saved_as", [None, "again.xlsx", "again.ods"])
@pytest.mark.parametrize("looked_at", [True, False])
def test_a_users_workbook_is_never_stale(window, tmp_path, saved_as, looked_at):
    def largest(seed):
        return gridcop.Checkerboard([[1]]).sample(50, rng=seed).sum(axis=1).max()

    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        book.set_calc_mode("auto", calc_id=191029)  # as Excel saves it
        book.calc_on_load = False
        page, unseen = book.add_worksheet(), book.add_worksheet("Unseen")
        page.write("A1", 1)
        page.write_formula("A2", "=MAX(Unseen!C1:C50)", None, 99)
        unseen.write_array_formula("A1:B50", "=COP_SIMULATE(1,50,Sheet1!A1)", None, 9)
        unseen.write_array_formula("C1:C50", "=A1:A50+B1:B50", None, 9)
    window.open(tmp_path / "own.xlsx")
    if saved_as:
        window.save(tmp_path / saved_as)
        window.open(shutil.copy(tmp_path / saved_as, tmp_path / f"copy of {saved_as}"))
    if looked_at:
        assert window.rows("A2") == [[pytest.approx(largest(1))]]
    for seed in (2, 3):
        window.enter("A1", seed)
        assert window.rows("A2") == [[pytest.approx(largest(seed))]]


@pytest.mark.parametrize("link", calc_from_excel.LINKS)
def test_a_workbook_in_excels_forms_opens_and_is_saved_whole(window, tmp_path, link):
    window.open(calc_from_excel.workbook(tmp_path / "in.xlsx", link))
    assert not window.is_modified()
    assert not window.has_notice("enablecontent")
    for saved in ("once.xlsx", "twice.xlsx"):
        found = {formula: window.rows(at)[0][0] for formula, at in calc_from_excel.PLACES.items()}
        assert found == pytest.approx(calc_from_excel.RESULTS)
        window.save(tmp_path / saved)
        assert openpyxl.load_workbook(tmp_path / saved).active["D1"].value == "=COP_RHO(A:A,B:B)"
        window.open(shutil.copy(tmp_path / saved, tmp_path / f"copy of {saved}"))


@pytest.mark.parametrize(
    ("formula", "target"),
    [("=[1]Sheet1!A1", "other.xlsx"), ('=_xlfn.WEBSERVICE("")', "gridcop.xlam")],
)
def test_calcs_warning_of_links_stays_for_any_but_the_add_ins(window, tmp_path, formula, target):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        book.add_worksheet().write_column("C1", ["=COP_RHO(A:A,B:B)", formula])
    link_to_addin(tmp_path / "in.xlsx", calc_from_excel.PATH, target)
    window.open(tmp_path / "in.xlsx")
    assert window.has_notice("enablecontent")


@pytest.mark.parametrize("how", ["opened", "enter", "enter_array"])
def test_computed_and_logical_data_is_read_as_correl_reads_it(window, tmp_path, how):
    formulas = {f"K{row}": formula for row, formula in enumerate(CASES, 1)}
    window.open(array_cases.workbook(tmp_path / "in.xlsx", formulas if how == "opened" else {}))
    for at, formula in formulas.items() if how != "opened" else ():
        getattr(window, how)(at, formula)
    found = {formula: window.rows(at)[0][0] for at, formula in formulas.items()}
    assert found == pytest.approx(CASES)


def test_a_typed_filter_follows_its_cells_and_is_saved_as_excel_needs_it(window, tmp_path):
    formula = '=COP_RHO(IF(C1:C8="b",A1:A8,""),B1:B8)'
    window.open(array_cases.workbook(tmp_path / "in.xlsx", {}))
    window.type("E5", formula)
    assert window.shown("E5") == "-1"
    window.enter("C4", "b")
    assert window.shown("E5") == "0"
    window.save(tmp_path / "out.xlsx")
    saved = openpyxl.load_workbook(tmp_path / "out.xlsx").active["E5"].value
    assert (saved.t, saved.ref, saved.text) == ("array", "E5", formula)


def test_a_typed_false_skips_its_row_and_a_typed_zero_does_not(window, tmp_path):
    window.open(array_cases.workbook(tmp_path / "in.xlsx", {"K1": "=COP_RHO(A:A,B:B)"}))
    window.enter("A8", "FALSE")
    window.enter("A7", 0)
    expected = gridcop.rho([1, 2, 3, 4, 5, 6, 0], array_cases.B[:7])
    assert window.rows("K1") == [[pytest.approx(expected)]]


def test_a_nested_array_formula_fills_its_cells_in_one_step_of_undo(window, tmp_path):
    window.open(array_cases.workbook(tmp_path / "in.xlsx", {"N1": "=SUM(K1:L9)"}))
    window.type("K1", SIMULATION, "ctrl+shift+Return")
    assert window.rows("N1") == [[pytest.approx(np.sum(SCENARIOS))]]
    assert window.rows("K1:L6") == [*SCENARIOS, ["", ""]]
    window.command("Undo")
    assert window.rows("K1:L5") == [["", ""]] * 5
    window.command("Redo")
    assert window.rows("K1:L5") == SCENARIOS


def test_an_array_formula_without_room_overwrites_nothing_and_says_so(window, tmp_path):
    window.open(array_cases.workbook(tmp_path / "in.xlsx", {}))
    window.enter("L5", "mine")
    assert not window.has_notice()
    window.enter_array("K1", SIMULATION)
    assert window.shown("L5") == "mine"
    assert window.has_notice()
