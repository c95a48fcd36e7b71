"""The add-in that Calc calls. Its functions are those listed in settings.json."""

from __future__ import annotations

import itertools
import json
import os
from pathlib import Path
from typing import Any

import uno
import unohelper

from .documents import Translator, close_links_warning, make_plain
from .pipe import Worker, WorkerError
from .ranges import error_value, read_range, read_value
from .translation import SERVICE

_SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
_FUNCTIONS, _PARAMETERS = _SETTINGS["functions"], _SETTINGS["parameters"]
_SERVICES = (SERVICE, "com.sun.star.sheet.AddIn")
_INTERFACES = (
    "org.gridcop.XFormulas",
    "com.sun.star.sheet.XAddIn",
    "com.sun.star.sheet.XCompatibilityNames",
    "com.sun.star.lang.XServiceName",
)
_NO_ADDIN = 530  # Calc's Err:530
_RANGE_KEY = "\ue000gridcop range "

worker = Worker(_SETTINGS["command"], float(os.environ.get("GRIDCOP_CALC_TIMEOUT") or 300))
_ranges: dict[str, Any] = {}
_key_numbers = itertools.count()


def _evaluate(name: str, document: Any, given: tuple[Any, ...]) -> Any:
    try:
        rows = worker.ask((name, [_argument(document, value) for value in given]))
    except WorkerError as failure:
        Formulas.failure = str(failure)
        rows = [[_NO_ADDIN]]
    return tuple(
        tuple(error_value(cell) if isinstance(cell, int) else cell for cell in row) for row in rows
    )


def _argument(document: Any, value: Any) -> Any:
    if isinstance(value, str) and value.startswith(_RANGE_KEY):
        value = _ranges.pop(value)
    return read_range(document, value) if hasattr(value, "getRangeAddress") else read_value(value)


class Formulas(unohelper.Base, *map(uno.getClass, _INTERFACES)):  # type: ignore[misc]
    failure = ""

    def __init__(self, context: Any) -> None:
        self.locale = uno.createUnoStruct("com.sun.star.lang.Locale", "en", "US", "")

    def COP_RANGE(self, cells: Any) -> str:
        """A text by which the enclosing formula looks up this reference."""
        key = f"{_RANGE_KEY}{next(_key_numbers)}"
        _ranges[key] = cells
        return key

    def getServiceName(self) -> str:
        return SERVICE

    def setLocale(self, locale: Any) -> None:
        """Names and help are English in every locale."""

    def getLocale(self) -> Any:
        return self.locale

    def getProgrammaticFuntionName(self, name: str) -> str:  # UNO's spelling
        return name if name in _FUNCTIONS else ""

    def getDisplayFunctionName(self, name: str) -> str:
        return name if name in _FUNCTIONS else ""

    def getFunctionDescription(self, name: str) -> str:
        return _FUNCTIONS[name]["help"] if name in _FUNCTIONS else ""

    def getDisplayArgumentName(self, name: str, position: int) -> str:
        return _FUNCTIONS[name]["arguments"][position][0] if name in _FUNCTIONS else ""

    def getArgumentDescription(self, name: str, position: int) -> str:
        return _FUNCTIONS[name]["arguments"][position][1] if name in _FUNCTIONS else ""

    def getProgrammaticCategoryName(self, name: str) -> str:
        return "Add-In"

    getDisplayCategoryName = getProgrammaticCategoryName

    def getCompatibilityNames(self, name: str) -> tuple[Any, ...]:
        struct = "com.sun.star.sheet.LocalizedName"
        return (uno.createUnoStruct(struct, self.locale, self.getDisplayFunctionName(name)),)


class Events(unohelper.Base, uno.getClass("com.sun.star.task.XJob")):  # type: ignore[misc]
    """Called when any document has been opened, created or saved."""

    def __init__(self, context: Any) -> None:
        self.context = context

    def execute(self, arguments: Any) -> None:
        event = {v.Name: v.Value for a in arguments if a.Name == "Environment" for v in a.Value}
        document: Any = event.get("Model")
        if not hasattr(document, "Sheets"):
            return
        if event["EventName"] == "OnLoad":  # after OnLoadFinished, once there is a window
            close_links_warning(document)
        elif not event["EventName"].startswith("OnSave"):
            Translator(self.context, document, _PARAMETERS).attach()
        elif document.getURL().startswith("file:"):
            make_plain(Path(uno.fileUrlToSystemPath(document.getURL())), _PARAMETERS)


def _method(name: str) -> Any:
    return lambda self, *given: _evaluate(name, given[-1], given[:-1])


for _name, _function in _FUNCTIONS.items():
    if not hasattr(Formulas, _name):
        setattr(Formulas, _name, _method(_function["name"]))

implementations = unohelper.ImplementationHelper()
implementations.addImplementation(Formulas, SERVICE, _SERVICES)
implementations.addImplementation(Events, "org.gridcop.Events", ("org.gridcop.Events",))
