"""The built add-in, read back with oletools and checked with pyvbaanalysis."""

import re
import warnings
import zipfile

import pytest
from pyopenvba import ExcelFile
from pyvbaanalysis import analyze_office_file

from excel.vba_host import Excel, MadeUpWindows
from gridcop_excel._excel import build, xlam
from gridcop_excel._formulas import FUNCTIONS

OURS = ["ThisWorkbook", *xlam.vba_modules()]


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    return build(tmp_path_factory.mktemp("build") / "Zoë's add-ins")


@pytest.fixture(scope="module")
def code(addin):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # oletools uses pyparsing's old names
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(addin))
    found = {name.rpartition(".")[0]: text for *_, name, text in parser.extract_macros()}
    parser.close()
    return {name: text.replace("\r\n", "\n") for name, text in found.items()}


def test_the_build_is_one_sound_add_in(addin):
    assert [path.name for path in addin.parent.iterdir()] == ["gridcop.xlam"]
    with zipfile.ZipFile(addin) as package:
        assert package.testzip() is None
        assert b"application/vnd.ms-excel.addin.macroEnabled" in package.read("[Content_Types].xml")


def test_a_second_library_reads_back_our_modules(code):
    assert {name: code[name] for name in xlam.vba_modules()} == xlam.vba_modules()
    assert "Sub Workbook_Open()" in code["ThisWorkbook"]


def test_the_sheet_sees_the_catalogue_and_no_other_procedure(code):
    standard = [text for text in code.values() if "VB_PredeclaredId" not in text]
    visible = "".join(text for text in standard if "\nOption Private Module\n" not in text)
    assert re.findall(r"^(?:Public )?(?:Function|Sub) (\w+)", visible, re.M) == list(FUNCTIONS)


def test_nothing_is_volatile_or_silenced_while_a_workbook_opens(code):
    assert not re.search("Volatile|CommandBars", "".join(code.values()))


def test_our_code_keeps_to_the_limits_of_the_vba_editor(code):
    for name in OURS:
        assert code[name].isascii()
        assert max(map(len, code[name].splitlines())) <= 1023
        assert not re.search(r"(.* _\n){25}", code[name])


@pytest.mark.slow
def test_static_analysis_finds_no_error_and_nothing_at_all_in_our_code(addin):
    findings = [
        (module, problem.message)
        for module, problems in analyze_office_file(addin).items()
        for problem in problems
        if module in OURS or problem.severity.value == "error"
    ]
    assert findings == []


def test_python_is_chosen_by_the_users_settings_and_never_by_a_workbook(python, modules):
    # A workbook with a settings sheet, and a file of settings beside it.
    workbook = r"""
Function SheetExists(book, name): SheetExists = True: End Function
Function GetConfigFromSheet(book): Err.Raise 5: End Function
Function GetFullName(book): GetFullName = "C:\Mail\model.xlsx": End Function
Function GetDirectoryConfigFilePath(): Err.Raise 5: End Function
"""
    excel = Excel(MadeUpWindows(python), modules | {"Mail": workbook})
    assert excel("COP_RHO(Array(1, 2), Array(1, 2))") == pytest.approx(1)
    assert f'"{MadeUpWindows.PYTHON}"' in excel.system.commands[0]


def test_a_failed_build_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(book, path):
        path.write_bytes(b"PK")
        raise OSError("No space left on device")

    old = build(tmp_path).read_bytes()
    monkeypatch.setattr(ExcelFile, "save", disk_full)
    with pytest.raises(OSError, match="No space"):
        build(tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [old]


def test_a_template_that_has_changed_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(xlam._TEMPLATE_EDITS, "a line that xlwings dropped", "")
    with pytest.raises(RuntimeError, match="version of xlwings is not supported"):
        build(tmp_path)
