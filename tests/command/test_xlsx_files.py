import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from command.flags import stops
from gridcop._data.cells.settings import Settings
from gridcop._files.opening import read_table

DATA = [["x", "y"], [1.234, 5], [2, 7], [3.5, 6]]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_a_sheet_is_read_whatever_its_title_text_numbers_and_total(save):
    rows = [["Claims"], [], *DATA, [], ["4,5", "#N/A"], ["Total", "=SUM(B4:B8)"]]
    table = read_table(save(workbook(a=rows)), Settings())
    assert table.column("x").values.tolist() == [1.234, 2, 3.5, 4.5]
    assert table.column("y").values.tolist() == [5, 7, 6, None]
    assert table.skipped == {"above the header": [1], "blank": [7], "totals or other summary": [9]}


def test_a_merged_heading_names_every_column_below_it(save):
    head = [["Price", "Close", None, "Volume"], ["Ticker", "A", "B", "A", "B"], ["Date"]]
    rows = [[datetime(2024, 1, day), 1, 2, 3, day] for day in (1, 2, 3)]
    table = read_table(save(workbook(a=head + rows)), Settings())
    assert table.names == ["Date", "Close A", "Close B", "Volume A", "Volume B"]


def test_date_cells_stay_dates(save):
    days = [datetime(2024, 3, 1, 12), datetime(2020, 1, 2)]
    table = read_table(save(workbook(a=[["x", "y"], *([day, 1] for day in days)])), Settings())
    assert table.column("x").values.tolist() == days


def test_a_sheet_is_chosen_only_if_no_other_fits(save):
    path = save(workbook(notes=[["Read me"]], data=DATA))
    assert read_table(path, Settings(), ["X", "y"]).sheet == "data"
    assert read_table(path, Settings()).sheet == "data"
    path = save(workbook(old=DATA, new=DATA))
    with stops("--sheet: 'old', 'new'"):
        read_table(path, Settings(), ["x", "y"])
    assert read_table(path, Settings(sheet="NEW")).sheet == "new"


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=B2*2", "row 5 is a formula with no stored result"), ("#REF!", "row 5 is a spreadsheet")],
)
def test_a_cell_without_a_result_is_not_taken_for_a_blank(save, cell, message):
    table = read_table(save(workbook(a=[*DATA, [cell, 1]])), Settings())
    with stops(message):
        table.column("x")


def test_a_truncated_workbook_is_called_so(save):
    with stops("cut off"):
        read_table(save(workbook(a=DATA)[:-200]), Settings())


def test_a_strict_open_xml_workbook_is_refused_by_that_name(tmp_path):
    openpyxl.Workbook().save(usual := tmp_path / "usual.xlsx")
    names = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    with zipfile.ZipFile(usual) as old, zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(*names))
    with stops("Strict Open XML"):
        read_table(tmp_path / "strict.xlsx", Settings())
