"""Works a running Calc for `calc_window`. Run by a Python that has UNO, with the pipe's name.

Each line of input is [method, arguments] in JSON, and gets one line in answer.
"""

import json
import sys
import traceback
from pathlib import Path

from calc_connection import connect, options


class Remote:
    """Addresses are "A1:B2" on the sheet in view, or "Data!A1:B2"."""

    def __init__(self, context):
        self.desktop = context.getByName("/singletons/com.sun.star.frame.theDesktop")
        self.dispatcher = context.ServiceManager.createInstance("com.sun.star.frame.DispatchHelper")
        self.toolkit = context.ServiceManager.createInstance("com.sun.star.awt.Toolkit")
        self.document = None

    def open(self, path):
        """Show a workbook in place of the last one."""
        last, url = self.document, Path(path).as_uri()
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, ())
        if last is not None:
            last.close(True)
        self.view = self.document.CurrentController
        self.view.Frame.ContainerWindow.setPosSize(0, 0, 1600, 1000, 15)
        self.settle()

    def save(self, path):
        kind = {".xlsx": "Calc MS Excel 2007 XML", ".ods": "calc8"}[Path(path).suffix]
        self.document.storeAsURL(Path(path).as_uri(), options(FilterName=kind))

    def export(self, path):
        self.document.storeToURL(Path(path).as_uri(), options(FilterName="calc_pdf_Export"))

    def has_notice(self, name="gridcop"):
        """Whether a warning stands above the sheet. Calc's of links is named "enablecontent"."""
        return self.view.hasInfobar(name)

    def is_modified(self):
        return self.document.isModified()

    def settle(self):
        self.toolkit.processEventsToIdle()

    def select(self, address):
        self.view.select(self._cells(address))

    def command(self, name, arguments=None):
        """A command of Calc's menus."""
        given = options(**arguments or {})
        self.dispatcher.executeDispatch(self.view.Frame, f".uno:{name}", "", 0, given)
        self.settle()

    def enter(self, address, text):
        self.select(address)
        self.command("EnterString", {"StringName": str(text)})

    def enter_array(self, address, formula):
        """As Ctrl+Shift+Enter does."""
        self.select(address)
        self.command("InsertMatrix", {"Formula": formula})

    def paste(self, address, rows):
        """Copy the rows in another document, and paste them over these cells, cleared first."""
        other = self.desktop.loadComponentFromURL(
            "private:factory/scalc", "_blank", 0, options(Hidden=True)
        )
        source = other.Sheets[0].getCellRangeByPosition(0, 0, len(rows[0]) - 1, len(rows) - 1)
        source.setDataArray(rows)
        self._paste_from(other, source, address)

    def paste_file(self, address, path):
        """The same with all of a CSV file, as Calc opens it: with dates as formatted numbers."""
        how = options(Hidden=True, FilterOptions="44,34,76,1,,1033,false,true")
        how += options(FilterName="Text - txt - csv (StarCalc)", ReadOnly=True)
        other = self.desktop.loadComponentFromURL(Path(path).as_uri(), "_blank", 0, how)
        source = other.Sheets[0].createCursor()
        source.gotoEndOfUsedArea(True)
        self._paste_from(other, source, address)

    def _paste_from(self, other, source, address):
        other.CurrentController.select(source)
        copied = other.CurrentController.getTransferable()
        self.select(address)
        self.command("ClearContents")
        self.view.select(self._cells(address).getCellByPosition(0, 0))
        self.view.insertTransferable(copied)
        other.close(True)
        self.settle()

    def shown(self, address):
        return self._cells(address).String

    def formula(self, address):
        return self._cells(address).Formula

    def rows(self, address):
        """An empty cell is "", and an error None."""
        return self._cells(address).getDataArray()

    def sheet_names(self):
        return self.document.Sheets.ElementNames

    def used_rows(self, sheet):
        """From A1 to the last cell in use."""
        cursor = self.document.Sheets[sheet].createCursor()
        cursor.gotoEndOfUsedArea(False)
        end = cursor.getRangeAddress()
        return cursor.Spreadsheet[: end.EndRow + 1, : end.EndColumn + 1].getDataArray()

    def _cells(self, address):
        name, _, area = address.rpartition("!")
        return (self.document.Sheets[name] if name else self.view.ActiveSheet)[area]


if __name__ == "__main__":
    remote = Remote(connect(sys.argv[1], tries=600))
    for line in sys.stdin:
        method, arguments = json.loads(line)
        try:
            answer = {"result": getattr(remote, method)(*arguments)}
        except Exception:
            answer = {"failure": traceback.format_exc()}
        print(json.dumps(answer), flush=True)
