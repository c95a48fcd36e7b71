"""Working a real Excel for `selftest`: recalculating a workbook, and the probes.

A probe tries one thing that tests without Excel cannot settle.
"""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import openpyxl

from gridcop._frontend import check_not_input

from .._selftest import agree, example_workbooks, read_values
from .._sheet.cells import LONGEST_TEXT_IN_ARRAY, Block, CellError
from . import installation, windows, xlam
from .installation import Finding
from .windows import one_line

_TABLE = [["h" * 300, "y"], [1, 2], [2, 1], [3, 4], [4, 3], [5, 5]]
_RHO_FORMULA, _RHO = "=COP_RHO(A:A,B:B)", 0.8
_XLSX, _FUNCTION_WIZARD = 51, 450


def recalculate(source: Path, out: Path, timeout: float) -> None:
    """Write `source`, fully recalculated with the installed add-in, to `out`."""
    check_not_input(out, source)
    try:
        with windows.replacing(out.resolve()) as draft, _own_excel(timeout) as excel:
            shutil.copyfile(source, draft)
            book = excel.books.open(str(draft), update_links=False)
            excel.api.CalculateFullRebuild()
            book.save()
            book.close()
    except RuntimeError as error:
        raise RuntimeError(f"Excel could not recalculate {source}: {error}") from error


def probe(timeout: float) -> Iterator[Finding]:
    """Run each of the probes, in a new workbook."""
    with (
        tempfile.TemporaryDirectory(prefix="gridcop-", ignore_cleanup_errors=True) as folder,
        _own_excel(timeout) as excel,
    ):
        app = excel.api
        yield True, f"Excel {app.Version}, build {app.Build}, on {app.OperatingSystem}"
        for claim, attempt in _PROBES.items():
            session = _Session(excel, Path(folder))  # fails once Excel is gone
            try:
                good, seen = attempt(session)
            except Exception as error:  # COM's errors share no narrower base
                good, seen = False, one_line(error)
            yield good, f"{claim}: {seen}"


@contextmanager
def _own_excel(timeout: float) -> Iterator[Any]:
    """A new Excel with the add-in loaded, as an xlwings App. It is ended if it hangs.

    Any failure in it becomes a RuntimeError of one line.
    """
    if not windows.is_available():
        raise RuntimeError("Excel for Windows was not found.")
    addin = installation.addin_path()
    if not addin.exists():
        raise RuntimeError("The Excel add-in is not installed. Run: gridcop-excel install")
    import xlwings

    expired = threading.Event()

    def end(pid: int) -> None:
        expired.set()
        os.kill(pid, signal.SIGTERM)

    try:
        excel = xlwings.App(visible=False)
        watchdog = threading.Timer(timeout, end, [excel.pid])
        watchdog.start()
        try:
            excel.display_alerts = False
            excel.api.Workbooks.Open(str(addin))  # under automation, Excel skips XLSTART
            yield excel
        finally:
            # Not xlwings' quit, which also ends every other Excel that has no window.
            for close in (lambda: excel.api.Quit(), excel.kill):
                with suppress(Exception):
                    close()
            watchdog.cancel()
    except Exception as error:  # COM's errors share no narrower base
        reason = f"it took more than {timeout:g} s." if expired.is_set() else one_line(error)
        raise RuntimeError(reason) from error


class _Session:
    """A new workbook with a small table in it."""

    def __init__(self, excel: Any, folder: Path) -> None:
        self.app, self.pid, self.folder = excel.api, excel.pid, folder
        self.book = self.app.Workbooks.Add()
        self.book.Worksheets(1).Range("A1:B6").Value2 = _TABLE
        self.cell = self.book.Worksheets(1).Range("D1")
        self.spills = hasattr(self.cell, "Formula2")

    def enter(self, formula: str) -> Any:
        setattr(self.cell, "Formula2" if self.spills else "Formula", formula)
        return self.cell.Value2

    def run(self, macro: str) -> Any:
        return self.app.Run(f"'{xlam.FILE_NAME}'!{macro}")


def _equals(value: Any, expected: float) -> Finding:
    shown = next((error.text for error in CellError if error == value), repr(value))
    right = agree(expected, value)
    return right, shown if right else f"{shown}, where {expected:g} is right"


def _loads(session: _Session) -> Finding:
    folder = Path(session.app.StartupPath)
    return folder.samefile(installation.addin_path().parent), str(folder)


def _computes(session: _Session) -> Finding:
    good, seen = _equals(session.enter(_RHO_FORMULA), _RHO)
    return good, seen if good else f"{seen}. {session.enter('=COP_CHECK(A:A,B:B)')}"


def _restarts(session: _Session) -> Finding:
    session.run("KillPy")
    return _computes(session)


def _errors(session: _Session) -> Finding:
    return _equals(session.enter("=ERROR.TYPE(COP_RHO(A2:A6,B2:B5))"), 7)  # #N/A


def _long_text(session: _Session) -> Finding:
    return _equals(session.enter("=LEN(INDEX(COP_MATRIX(A1:B6),1,2))"), LONGEST_TEXT_IN_ARRAY)


def _spills(session: _Session) -> Finding:
    if not session.spills:
        return None, "this Excel has no dynamic arrays, so use Ctrl+Shift+Enter"
    session.enter("=COP_MATRIX(A1:B6)")
    return _equals(session.cell.SpillingToRange.Count if session.cell.HasSpill else 1, 9)


def _reopens(session: _Session) -> Finding:
    path = str(session.folder / "saved.xlsx")
    session.enter(_RHO_FORMULA)
    session.book.SaveAs(path, _XLSX)
    session.book.Close()
    cell = session.app.Workbooks.Open(path, 0).Worksheets(1).Range("D1")
    good, seen = _equals(cell.Value2, _RHO)
    return good, f"{cell.Formula} is {seen}"


def _computes_on_opening(session: _Session) -> Finding:
    """A bare name and no result, as other programs write a formula."""
    book, path = openpyxl.Workbook(), session.folder / "bare.xlsx"
    for row in _TABLE:
        book.active.append(row)
    book.active["D1"] = _RHO_FORMULA
    book.save(path)
    value = session.app.Workbooks.Open(str(path), 0).Worksheets(1).Range("D1").Value2
    if value == CellError.NAME:
        return None, "#NAME?, until the formula is entered again"
    return _equals(value, _RHO)


def _example_opens(session: _Session) -> Finding:
    source = next(path for path in example_workbooks() if path.stem == "quick_start")
    shutil.copyfile(source, session.folder / source.name)
    stored, checked = read_values(source), 0
    for sheet in session.app.Workbooks.Open(str(session.folder / source.name), 0).Worksheets:
        used = sheet.UsedRange
        for k, text in enumerate(
            Block.of(used.Formula2 if session.spills else used.Formula).flat()
        ):
            if str(text).startswith("=") and "COP_" in text:
                cell, checked = used.Cells(k + 1), checked + 1
                place = sheet.Name, cell.Address.replace("$", "")
                if "@" in text or not agree(stored.get(place), cell.Value2):
                    return False, f"{'!'.join(place)} holds {text} and shows {cell.Text}"
    return checked > 0, f"{checked} formulas"


def _help(session: _Session) -> Finding:
    return (True, "yes") if session.run("Described") else (None, "Excel refused them")


def _wizard(session: _Session) -> Finding:
    session.enter(_RHO_FORMULA)
    session.app.Visible = True
    session.cell.Select()
    closed = threading.Event()
    threading.Thread(target=windows.confirm_dialogs, args=(session.pid, closed)).start()
    try:
        session.app.Dialogs(_FUNCTION_WIZARD).Show()
    finally:
        closed.set()
    good, seen = _equals(session.cell.Value2, _RHO)
    if good and not session.run("PreviewCount"):
        return None, "it was not recognised, so it may be slow"
    return good, seen


# The wizard is last: if it stays open, Excel has to be ended.
_PROBES: dict[str, Callable[[_Session], Finding]] = {
    "The add-in is in the folder that Excel opens at its start": _loads,
    "A formula on whole columns reaches Python": _computes,
    "The formula after Python was ended": _restarts,
    "An error is a real error value": _errors,
    "A long text in an array is cut": _long_text,
    "A table spills": _spills,
    "A saved workbook opens with its result": _reopens,
    "A formula that another program wrote is computed on opening": _computes_on_opening,
    "An example opens with its results, and without @": _example_opens,
    "The function wizard has the help texts": _help,
    "The function wizard waits for OK, and then computes": _wizard,
}
