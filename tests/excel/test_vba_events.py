"""What the add-in does when it, or a workbook, opens."""

import pytest
from pyopenvba.interpreter._objects import VBAObject, method

from excel.vba_host import Excel, to_vba
from gridcop_excel._excel import xlam

HELP = """
Public visible As Boolean, times As Long
Sub DescribeFormulas()
    If Not visible Then Err.Raise 1004
    times = times + 1
End Sub
"""
MINE = r"C:\Users\Ann\XLSTART\gridcop.xlam"


class Workbook(VBAObject):
    """The interpreter's own has no links."""

    def __init__(self):
        self.links = []

    @method
    def LinkSources(self, kind):
        return to_vba(self.links) if self.links else None

    @method
    def ChangeLink(self, old, new, kind):
        self.links[self.links.index(old)] = new


@pytest.fixture
def excel(modules):
    excel = Excel(Workbook(), modules | {"GridcopHelp": HELP})
    events = xlam.vba_file("ThisWorkbook.cls").replace("Private Sub", "Public Sub")
    for theirs, ours in {
        "WithEvents ": "",  # unknown to the interpreter: we raise the events
        "ThisWorkbook.FullName": xlam.vba_literal(MINE),
        "ThisWorkbook.Name": '"gridcop.xlam"',
        "Wb As Workbook": "Wb",
        "In Workbooks": "In Array(system)",
        "book As Workbook": "book",
    }.items():
        events = events.replace(theirs, ours)
    excel.app.add_module(events, name="ThisWorkbook", kind="document")
    return excel


def test_help_waits_for_a_visible_workbook_and_is_then_set_once(excel):
    excel.run("ThisWorkbook.Workbook_Open")
    assert excel("times") == 0
    for _ in range(2):
        excel.run("visible = True: ThisWorkbook.host_WorkbookActivate ActiveWorkbook")
    assert excel("times") == 1


@pytest.mark.parametrize("event", ["Workbook_Open", "host_WorkbookOpen system"])
def test_a_link_to_a_colleagues_add_in_is_turned_to_yours_and_no_other_is(excel, event):
    others = [r"C:\data.xlsx", r"C:\my gridcop.xlam", MINE.upper()]
    excel.system.links = [*others, r"C:\Users\Bo\XLSTART\Gridcop.xlam"]
    excel.run(f"ThisWorkbook.{event}")
    assert excel.system.links == [*others, MINE]
