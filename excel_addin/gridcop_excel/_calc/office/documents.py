"""Keeps an open document's formulas in Calc's form and up to date, and a saved file's plain."""

from __future__ import annotations

import io
import os
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from html import escape, unescape
from pathlib import Path
from typing import Any

import uno
import unohelper

from .ranges import formulas_with, with_its_array
from .spills import NoRoomError, grow
from .translation import (
    NEW_PREFIX,
    REFERENCE,
    SERVICE,
    Functions,
    for_calc,
    is_array_in_excel,
    plain,
    without_new_operators,
)

_LISTENERS = ("util.XChangesListener", "util.XModifyListener", "awt.XCallback")
_NOTICE, _WARNING_TYPE = "gridcop", 2  # a bar above the sheet: its name, and its InfobarType
_LINKS_BAR = "enablecontent"  # the name of Calc's warning of links
# A link to Excel's start-up folder is just a number.
_LINK_TO_ADDIN = re.compile(r"(?i)\d+|.*/gridcop\.xlam")
_STORED_FORMULA = re.compile(
    r"""(?P<cell><c\ r="(?P<address>\w+)"[^>]*>)?
    (?P<tag><(?:f|definedName)\b[^>]*(?<!/)>)(?P<text>[^<]*)""",
    re.VERBOSE,
)


class Translator(unohelper.Base, *(uno.getClass(f"com.sun.star.{n}") for n in _LISTENERS)):  # type: ignore[misc]
    """Translates a document's formulas when it opens, and each one as it is entered."""

    def __init__(self, context: Any, document: Any, functions: Functions) -> None:
        self.document, self.functions = document, functions
        self.later = context.ServiceManager.createInstance("com.sun.star.awt.AsyncCallback")
        self.pending: list[Any] = []
        self.busy = False

    def attach(self) -> None:
        modified = self.document.isModified()
        sheets = list(self.document.Sheets)
        if self.translate(sheets, entered=False):
            self.translate(
                sheets, entered=False, word=NEW_PREFIX
            )  # such as SUM(D2#) of a result of ours
            # Calc opens array formulas as "not yet calculated", while the cells that use them keep
            # their stored results. Until it is calculated, such an array passes on no change, and
            # Calc calculates only what is looked at. The stored results may be stale already, too.
            self.document.calculateAll()
        self.document.addChangesListener(self)
        self.document.addModifyListener(self)
        if self.document.isModified() and not modified:
            charts = (c.EmbeddedObject for sheet in self.document.Sheets for c in sheet.Charts)
            for part in (*filter(None, charts), self.document):
                part.setModified(False)

    def changesOccurred(self, event: Any) -> None:
        for change in event.Changes:
            self._queue(change.ReplacedElement)

    def modified(self, event: Any) -> None:
        """Entering an array formula is not reported as a change."""
        self._queue(self.document.getCurrentSelection())

    def disposing(self, event: Any) -> None:
        self.pending.clear()

    def notify(self, _: Any) -> None:
        areas, self.pending = self.pending, []
        if areas:
            self.translate(areas, entered=True)

    def _queue(self, area: Any) -> None:
        if not self.busy and hasattr(area, "queryContentCells"):
            self.pending.append(area)
            self.later.addCallback(self, None)  # once Calc has finished its own edit

    def translate(self, areas: list[Any], entered: bool, word: str = "COP_") -> bool:
        """Translate the formulas with `word`, in these areas and in names. Say if there are any."""
        named = self._translate_names(word)
        found = [cells for area in areas for cells in formulas_with(area, word)]
        ranges: dict[str, set[str]] = {}
        for cells in found:
            cell, sheet = cells.getCellByPosition(0, 0), cells.getSpreadsheet()
            if sheet.Name not in ranges:
                ranges[sheet.Name] = _range_names(self.document, sheet)
            shown = cell.getFormula()
            is_array = shown.startswith("{")
            old = shown[1:-1] if is_array else shown
            new = self._translated(old, sheet, ranges[sheet.Name])
            unresolved = SERVICE.lower() in old  # as Redo leaves an array formula
            if new.upper() == old.upper() and not unresolved:
                continue
            with self._as_part_of_the_last_edit():
                if not is_array:
                    cell.setFormula(new)
                elif entered and cells.Rows.Count == cells.Columns.Count == 1:
                    self._grow(cell, new)  # Calc took the size from the error that `old` gave
                else:
                    cells.setArrayFormula(new)
        return named or bool(found)

    def _translate_names(self, word: str) -> bool:
        found = False
        for owner in (self.document, *self.document.Sheets):
            ours = [name for name in owner.NamedRanges if word.upper() in name.Content.upper()]
            found = found or bool(ours)
            for name in ours:
                new = self._translated(name.Content, None, _range_names(self.document, owner))
                if new.upper() != name.Content.upper():
                    with self._as_part_of_the_last_edit():
                        name.Content = new
        return found

    def _translated(self, formula: str, home: Any, ranges: set[str]) -> str:
        def spilled(name: str, anchor: str) -> str:
            sheet = {"": home, **{s.Name: s for s in self.document.Sheets}}.get(name)
            if sheet is None or not sheet[anchor].getFormula().startswith("{"):
                return ""
            return with_its_array(sheet[anchor]).AbsoluteName.rpartition(".")[2].replace("$", "")

        return for_calc(without_new_operators(formula, ";", spilled), self.functions, ranges, ";")

    def _grow(self, cell: Any, formula: str) -> None:
        view = self.document.getCurrentController()
        with suppress(uno.getClass("com.sun.star.container.NoSuchElementException")):
            view.removeInfobar(_NOTICE)
        try:
            grow(cell, formula)
        except NoRoomError as failure:
            cell.setArrayFormula(formula)
            view.appendInfobar(
                _NOTICE, "Only one cell is shown.", str(failure), _WARNING_TYPE, (), True
            )

    @contextmanager
    def _as_part_of_the_last_edit(self) -> Iterator[None]:
        undo = self.document.getUndoManager()
        joined = undo.isUndoPossible()
        (undo.enterHiddenUndoContext if joined else undo.lock)()
        self.busy = True
        try:
            yield
        finally:
            self.busy = False
            (undo.leaveUndoContext if joined else undo.unlock)()


def _range_names(document: Any, sheet: Any) -> set[str]:
    names = {n.Name.upper(): n for n in (*document.NamedRanges, *sheet.NamedRanges)}
    return {name for name, named in names.items() if REFERENCE.fullmatch(named.Content)}


def close_links_warning(document: Any) -> None:
    """Close Calc's warning of links, if the only link is that to Excel's add-in.

    Excel stores calls of an add-in as links, which are gone once the formulas are translated.
    Updating links stays switched off.
    """
    view = document.getCurrentController()
    if view is None or not view.hasInfobar(_LINKS_BAR):
        return

    def uses(text: str) -> bool:
        return any(list(formulas_with(sheet, text)) for sheet in document.Sheets)

    files = document.ExternalDocLinks.ElementNames
    others = document.AreaLinks.Count + document.DDELinks.Count + document.SheetLinks.Count
    only_ours = (
        files and all(map(_LINK_TO_ADDIN.fullmatch, files)) and not (others or uses("WEBSERVICE("))
    )
    if only_ours and uses("COP_"):
        view.removeInfobar(_LINKS_BAR)


def make_plain(path: Path, functions: Collection[str]) -> None:
    """Rewrite a saved file, in which Calc has named our functions as Excel would not know them."""
    if path.suffix.lower() not in (".xlsx", ".xlsm") or not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    ours = [
        name
        for name, content in parts.items()
        if name.startswith("xl/work") and SERVICE.upper().encode() in content
    ]
    if not ours:
        return
    for name in ours:
        parts[name] = _STORED_FORMULA.sub(
            lambda stored: _restored(stored, functions), parts[name].decode()
        ).encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    before, path = path.stat(), path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(buffer.getvalue())
        draft.chmod(before.st_mode)
        os.utime(draft, ns=(before.st_atime_ns, before.st_mtime_ns))  # or Calc warns of a change
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _restored(stored: re.Match[str], functions: Collection[str]) -> str:
    tag, formula = stored["tag"], unescape(stored["text"])
    if stored["cell"] and ' t="' not in tag and is_array_in_excel(formula, functions):
        tag = f'<f t="array" ref="{stored["address"]}">'
    return (stored["cell"] or "") + tag + escape(plain(formula, functions), quote=False)
