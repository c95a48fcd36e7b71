"""Keeps the formulas of open documents in Calc's form, and those of saved .xlsx files plain."""

from __future__ import annotations

import io
import os
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from html import escape, unescape
from pathlib import Path
from typing import Any

import uno
import unohelper

from .ranges import formula_cells
from .translation import REFERENCE, SERVICE, for_calc, plain

_LISTENERS = ("util.XChangesListener", "util.XModifyListener", "awt.XCallback")
_STORED_FORMULA = re.compile(r"(<(f|definedName)\b[^>]*(?<!/)>)([^<]*)")


class Editor(unohelper.Base, *(uno.getClass(f"com.sun.star.{n}") for n in _LISTENERS)):  # type: ignore[misc]
    """Rewords a document's formulas when it opens, and each one as it is entered."""

    def __init__(self, context: Any, document: Any, functions: Mapping[str, list[int]]) -> None:
        self.document, self.functions = document, functions
        self.later = context.ServiceManager.createInstance("com.sun.star.awt.AsyncCallback")
        self.pending: list[Any] = []
        self.busy = False

    def attach(self) -> None:
        modified = self.document.isModified()
        self.reword(list(self.document.Sheets))
        if self.document.isModified() != modified:
            self.document.setModified(modified)
        self.document.addChangesListener(self)
        self.document.addModifyListener(self)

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
        self.reword(areas)

    def _queue(self, area: Any) -> None:
        if not self.busy and hasattr(area, "queryContentCells"):
            self.pending.append(area)
            self.later.addCallback(self, None)  # once Calc has finished its own edit

    def reword(self, areas: list[Any]) -> None:
        for cell in [cell for area in areas for cell in formula_cells(area, "COP_")]:
            shown, sheet = cell.getFormula(), cell.getSpreadsheet()
            is_array = shown.startswith("{")
            old = shown[1:-1] if is_array else shown
            new = for_calc(old, self.functions, self._range_names(sheet), ";")
            if new.upper() == old.upper():
                continue
            with self._as_part_of_the_last_edit():
                if is_array:
                    cursor = sheet.createCursorByRange(cell)
                    cursor.collapseToCurrentArray()
                    cursor.setArrayFormula(new)
                else:
                    cell.setFormula(new)

    def _range_names(self, sheet: Any) -> set[str]:
        names = {n.Name.upper(): n for n in (*self.document.NamedRanges, *sheet.NamedRanges)}
        return {name for name, named in names.items() if REFERENCE.fullmatch(named.Content)}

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


def make_plain(path: Path, functions: Collection[str]) -> None:
    """Calc saves an add-in's functions under names that Excel does not know."""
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
            lambda stored: stored[1] + escape(plain(unescape(stored[3]), functions), quote=False),
            parts[name].decode(),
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
        os.utime(draft, ns=(before.st_atime_ns, before.st_mtime_ns))  # or Calc suspects an intruder
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
