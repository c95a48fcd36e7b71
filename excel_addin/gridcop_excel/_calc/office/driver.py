"""Carries out one job in a headless LibreOffice, writes the answer beside it, and quits."""

from __future__ import annotations

import json
import os
import re
import sys
import threading
from pathlib import Path
from typing import Any

import uno
import unohelper

from .ranges import formula_results, formulas_with
from .spills import fit_spills
from .translation import NEW_PREFIX

SERVICE = "org.gridcop.Driver"


def _property(name: str, value: Any) -> Any:
    return uno.createUnoStruct("com.sun.star.beans.PropertyValue", name, 0, value, 0)


def _refuse_unknown_functions(document: Any) -> None:
    """Inside IFERROR, a function that Calc lacks would give a plausible wrong result."""
    for sheet in document.Sheets:
        for cells in formulas_with(sheet, NEW_PREFIX):
            cell = cells.getCellByPosition(0, 0)
            if found := re.search(r"(?i)_xlfn\.(?:_xlws\.)?([\w.]+)\(", cell.getFormula()):
                raise RuntimeError(
                    f"{cell.AbsoluteName.replace('$', '')} uses {found[1].upper()}, which this "
                    "LibreOffice lacks. Recalculate the workbook in Excel."
                )


class _Consent(
    unohelper.Base,
    uno.getClass("com.sun.star.ucb.XCommandEnvironment"),  # type: ignore[misc]
    uno.getClass("com.sun.star.task.XInteractionHandler"),  # type: ignore[misc]
):
    """Answers the extension manager's "install?" and "replace?" with yes."""

    def getInteractionHandler(self) -> Any:
        return self

    def getProgressHandler(self) -> None:
        return None

    def handle(self, request: Any) -> None:
        approval = uno.getTypeByName("com.sun.star.task.XInteractionApprove")
        for answer in request.getContinuations():
            if answer.queryInterface(approval):
                answer.select()


class Driver(unohelper.Base, uno.getClass("com.sun.star.task.XJobExecutor")):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self.context = context
        self.desktop = context.getByName("/singletons/com.sun.star.frame.theDesktop")

    def trigger(self, _: str) -> None:
        path = Path(os.environ["GRIDCOP_CALC_JOB"])
        job = json.loads(path.read_text(encoding="utf-8"))
        watchdog = threading.Timer(job["timeout"] + 5, os._exit, [1])  # should the caller be killed
        watchdog.daemon = True
        watchdog.start()
        try:
            answer = {"result": getattr(self, job["task"])(**job["arguments"])}
        except Exception as error:
            answer = {"failure": getattr(error, "Message", "") or str(error) or repr(error)}
        path.with_name("answer.json").write_text(json.dumps(answer), encoding="utf-8")
        if job["task"] == "recalculate":
            os._exit(0)  # a private profile has nothing to save
        threading.Timer(1, self.desktop.terminate).start()  # it is ignored during start-up

    def recalculate(self, url: str, spills: list[Any]) -> Any:
        if not self.context.ServiceManager.createInstance("org.gridcop.Formulas"):
            raise RuntimeError("Calc does not load the add-in. Run: gridcop-excel install")
        options = {
            "Hidden": True,
            "FilterName": "Calc MS Excel 2007 XML",
            "MacroExecutionMode": 0,  # never
            "UpdateDocMode": 0,  # links stay as they are
        }
        properties = tuple(_property(*option) for option in options.items())
        document = self.desktop.loadComponentFromURL(url, "_blank", 0, properties)
        if document is None:
            raise RuntimeError("Calc cannot read the workbook.")
        try:
            _refuse_unknown_functions(document)
            document.enableAutomaticCalculation(True)
            document.calculateAll()
            sizes = fit_spills(document, spills)
            cells = {
                sheet.Name: list(formula_results(document, sheet)) for sheet in document.Sheets
            }
        finally:
            document.close(True)
        addin = sys.modules["gridcop_calc.addin"]
        addin.worker.stop()
        if addin.Formulas.failure:
            raise RuntimeError(f"{addin.Formulas.failure} Run: gridcop-excel doctor")
        return {"cells": cells, "sizes": sizes}

    def add_extension(self, url: str) -> None:
        manager = self._extensions()
        manager.addExtension(url, (), "user", manager.createAbortChannel(), _Consent())

    def remove_extension(self, identifier: str) -> None:
        manager = self._extensions()
        manager.removeExtension(identifier, "", "user", manager.createAbortChannel(), _Consent())

    def _extensions(self) -> Any:
        return self.context.getByName("/singletons/com.sun.star.deployment.ExtensionManager")


implementations = unohelper.ImplementationHelper()
implementations.addImplementation(Driver, SERVICE, (SERVICE,))
