"""Recalculating a workbook in a headless Calc.

Calc works on a translated copy, and only its results go into the output. The XML is edited as text,
so formulas, charts and formats stay byte for byte as their author wrote them.
"""

import io
import posixpath
import re
import time
import zipfile
from collections.abc import Iterator
from html import escape, unescape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import ParseError

from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries

from gridcop._frontend import check_not_input, write_whole

from .._formulas import FUNCTIONS
from .._sheet.cells import CellError
from . import soffice
from .extension import addin_files, data_parameters
from .installation import installed_copy
from .office.translation import (
    REFERENCE,
    SERVICE,
    for_calc,
    is_our_call,
    plain,
    without_new_operators,
)

Place = tuple[int, int]
_MOST_PASSES = 10


def recalculate(source: Path, out: Path, timeout: float, *, installed: bool = False) -> None:
    """Write `source` to `out` with fresh results; `installed` uses the user's own add-in."""
    if not source.is_file():
        raise FileNotFoundError(f"There is no file {source}.")
    check_not_input(out, source)
    if out.suffix.lower() != source.suffix.lower():
        raise RuntimeError(f"The output keeps the input's format: end its name in {source.suffix}.")
    content = source.read_bytes()
    deadline = time.monotonic() + timeout
    for _ in range(_MOST_PASSES):
        try:
            workbook = Workbook(content)
            translated, spills = workbook.for_calc(), workbook.spills()
        except (zipfile.BadZipFile, KeyError, ParseError, ValueError) as error:
            raise RuntimeError(f"{source} is not an .xlsx workbook, or has a password.") from error
        try:
            results = _calculate(translated, spills, deadline - time.monotonic(), installed)
        except soffice.TimeLimitError:
            raise RuntimeError(f"LibreOffice did not finish in {timeout:g} seconds.") from None
        content = workbook.with_results(results["cells"], results["sizes"])
        # Calc was given D2# as a fixed area, which is stale once the spill has been resized.
        if results["sizes"] == spills or not workbook.refers_to_spills():
            out.parent.mkdir(parents=True, exist_ok=True)
            return write_whole(out, content)
    raise RuntimeError("The sizes of the array results do not settle.")


def _calculate(workbook: bytes, spills: list[Any], timeout: float, installed: bool) -> Any:
    with TemporaryDirectory(prefix="gridcop-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        copy = scratch / "workbook.xlsx"
        copy.write_bytes(workbook)
        options = _private_profile(scratch, installed)
        return soffice.run_job(
            "recalculate", scratch, options, timeout, url=copy.as_uri(), spills=spills
        )


def _private_profile(scratch: Path, installed: bool) -> list[str]:
    files = addin_files()
    if installed:
        copy = installed_copy()
        if copy is None:
            raise RuntimeError("The Calc add-in is not installed. Run: gridcop-excel install")
        paths = (p for p in copy.rglob("*") if p.is_file() and p.suffix != ".pyc")
        files = {str(p.relative_to(copy)): p.read_text(encoding="utf-8") for p in paths}
    return [
        soffice.bootstrap("UserInstallation", scratch / "profile"),
        soffice.bootstrap("PKG_BundledUnoFile", soffice.unpack(files, scratch / "addin")),
    ]


class Workbook:
    """An .xlsx file's formulas and stored results."""

    def __init__(self, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        links = ElementTree.fromstring(self.parts["xl/_rels/workbook.xml.rels"])
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        self.paths: dict[str, str] = {}
        for sheet in ElementTree.fromstring(self.parts["xl/workbook.xml"]).iterfind(".//{*}sheet"):
            [link] = (value for key, value in sheet.items() if key.endswith("}id"))
            target = posixpath.normpath(posixpath.join("/xl", targets[link]))
            self.paths[sheet.attrib["name"]] = target.lstrip("/")
        self.sheets = {
            name: _SheetXml(self.parts[part].decode()) for name, part in self.paths.items()
        }

    def spills(self) -> list[list[Any]]:
        """The results that may change size, each as [sheet, row, column, rows, columns]."""
        return [
            [name, *place, *size]
            for name, sheet in self.sheets.items()
            for place, size in sheet.spills()
        ]

    def refers_to_spills(self) -> bool:
        return any(b"ANCHORARRAY" in content for content in self.parts.values())

    def for_calc(self) -> bytes:
        book = self.parts["xl/workbook.xml"].decode()
        names = [
            (_attribute(name, "name").upper(), REFERENCE.fullmatch(unescape(name["body"] or "")))
            for name in _NAME.finditer(book)
        ]
        ranges = {name for name, _ in names} - {name for name, area in names if not area}

        functions = data_parameters()

        def translated(xml: str, pattern: re.Pattern[str], home: str) -> str:
            def spilled(name: str, anchor: str) -> str:
                sheet = self.sheets.get(name or home)
                return sheet.array(coordinate_to_tuple(anchor)) if sheet else ""

            def rewritten(element: re.Match[str]) -> str:
                if not element["body"]:
                    return element[0]
                formula = without_new_operators(unescape(element["body"]), ",", spilled)
                formula = for_calc(formula, functions, ranges, ",")
                return _with_body(element, escape(formula, quote=False))

            return _PROTECTION.sub("", pattern.sub(rewritten, xml))  # spills must be resizable

        sheets = {self.paths[n]: translated(s.xml, _FORMULA, n) for n, s in self.sheets.items()}
        return self._zipped({**sheets, "xl/workbook.xml": translated(book, _NAME, "")})

    def with_results(self, cells: dict[str, list[Any]], spills: list[list[Any]]) -> bytes:
        changed = {}
        for name, sheet in self.sheets.items():
            values = {(i, j): value for i, j, value in cells.get(name, ())}
            sizes = {(i, j): (m, n) for home, i, j, m, n in spills if home == name}
            changed[self.paths[name]] = sheet.with_results(values, sizes)
        return self._zipped(changed)

    def _zipped(self, changed: dict[str, str]) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in self.parts.items():
                entry = zipfile.ZipInfo(name)  # undated, so that equal workbooks are equal files
                archive.writestr(entry, changed.get(name, content), zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


class _SheetXml:
    """One sheet's XML, with its cells and formulas by row and column."""

    def __init__(self, xml: str) -> None:
        self.xml = xml
        self.rows: dict[int, str] = {}
        self.cells: dict[Place, re.Match[str]] = {}
        self.formulas: dict[Place, re.Match[str]] = {}
        i = 0
        for row in _ROW.finditer(xml):
            i, j = int(_attribute(row, "r") or i + 1), 0
            self.rows[i] = _without(row["attributes"], "r|spans")
            for cell in _CELL.finditer(row["body"] or ""):
                address = _attribute(cell, "r")
                j = coordinate_to_tuple(address)[1] if address else j + 1
                self.cells[i, j] = cell
                if formula := _FORMULA.search(cell["body"] or ""):
                    self.formulas[i, j] = formula

    def array(self, place: Place) -> str:
        """The area of the array formula that starts here, if one does."""
        formula = self.formulas.get(place)
        return _attribute(formula, "ref") if formula and _attribute(formula, "t") == "array" else ""

    def spills(self) -> Iterator[tuple[Place, Place]]:
        """Dynamic arrays, and calls of ours in a single cell, with their present sizes."""
        for place, formula in self.formulas.items():
            text = unescape(formula["body"] or "")
            if self.array(place):
                if _attribute(self.cells[place], "cm") and re.search("(?i)COP_|ANCHORARRAY", text):
                    yield place, _size(self.array(place))
            elif _attribute(formula, "t") != "shared" and is_our_call(text, ","):
                yield place, (1, 1)

    def with_results(self, values: dict[Place, Any], sizes: dict[Place, Place]) -> str:
        data = _DATA.search(self.xml)
        if data is None or not self.formulas:
            return self.xml
        if lost := self.formulas.keys() - values.keys():
            raise RuntimeError(f"Calc could not read the formula in {_address(*min(lost))}.")
        p = data["prefix"]
        formulas = {place: _plain(formula) for place, formula in self.formulas.items()}
        for (top, left), size in self.spills():
            if sizes[top, left] != size:
                start = f'<{p}f t="array" ref="{_area((top, left), sizes[top, left])}">'
                formulas[top, left] = start + formulas[top, left].partition(">")[2]
                vacated = ((top + i, left + j) for i in range(size[0]) for j in range(size[1]))
                values = dict.fromkeys(vacated) | values
        places = sorted(self.cells.keys() | values.keys())
        rows: dict[int, list[str]] = {i: [] for i in self.rows}
        for place in places:
            cell = self.cells.get(place)
            attributes, body = (cell["attributes"], cell["body"] or "") if cell else ("", "")
            if place in values:
                kind, text = _stored(values[place])
                attributes = _without(attributes, "t|vm") + kind
                body = formulas.get(place, "") + ("" if text is None else _value_element(text, p))
            start = f'<{p}c r="{_address(*place)}"{_without(attributes, "r")}>'
            rows.setdefault(place[0], []).append(f"{start}{body}</{p}c>")
        body = "".join(
            f'<{p}row r="{i}"{self.rows.get(i, "")}>{"".join(rows[i])}</{p}row>'
            for i in sorted(rows)
        )
        extent = _area((1, 1), (places[-1][0], max(j for _, j in places)))
        head = _DIMENSION.sub(f'<{p}dimension ref="{extent}"/>', self.xml[: data.start()])
        return head + _with_body(data, body) + self.xml[data.end() :]


def _element(name: str) -> re.Pattern[str]:
    tag = rf"(?P<prefix>\w+:|){name}"
    rest = rf"(?:/>|>(?P<body>.*?)</(?P=prefix){name}>)"
    return re.compile(rf"<{tag}(?P<attributes>(?:\s[^<>]*?)?){rest}", re.DOTALL)


_DATA, _ROW, _CELL, _FORMULA, _NAME, _DIMENSION = map(
    _element, ("sheetData", "row", "c", "f", "definedName", "dimension")
)
_PROTECTION = _element("sheetProtection")


def _attribute(element: re.Match[str], name: str) -> str:
    found = re.search(rf"""\s{name}=["']([^"']*)""", element["attributes"])
    return found[1] if found else ""


def _without(attributes: str, names: str) -> str:
    return re.sub(rf"""\s(?:{names})=["'][^"']*["']""", "", attributes)


def _with_body(element: re.Match[str], body: str) -> str:
    start, end = (position - element.start() for position in element.span("body"))
    return element[0][:start] + body + element[0][end:]


def _address(row: int, column: int) -> str:
    return f"{get_column_letter(column)}{row}"


def _size(area: str) -> Place:
    left, top, right, bottom = range_boundaries(area)
    return bottom - top + 1, right - left + 1


def _area(place: Place, size: Place) -> str:
    return f"{_address(*place)}:{_address(place[0] + size[0] - 1, place[1] + size[1] - 1)}"


def _plain(formula: re.Match[str]) -> str:
    """A workbook that Calc exported can hold Calc's own form of a formula."""
    if SERVICE.upper() not in formula[0].upper():
        return formula[0]
    return _with_body(formula, escape(plain(unescape(formula["body"]), FUNCTIONS), quote=False))


def _value_element(text: str, prefix: str) -> str:
    """Excel trims a stored text, unless it is told not to."""
    keep = ' xml:space="preserve"' * (text != text.strip())
    return f"<{prefix}v{keep}>{text}</{prefix}v>"


def _stored(value: Any) -> tuple[str, str | None]:
    """A value's type attribute and text."""
    if isinstance(value, bool):
        return ' t="b"', str(int(value))
    if isinstance(value, int):
        return ' t="e"', CellError.from_calc_code(value).text
    if isinstance(value, str):
        text = re.sub(r"[\x00-\x08\x0b-\x1f]", lambda c: f"_x{ord(c[0]):04X}_", value)
        return ' t="str"', escape(text, quote=False)
    return "", None if value is None else repr(value)
