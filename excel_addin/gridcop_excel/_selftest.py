"""The example workbooks, and the check that a program recalculates a workbook's stored results."""

import math
import re
import tempfile
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange

Place = tuple[str, str]

_CELL = re.compile(r'<c r="(\w+)"[^>]*?(?:/>|>.*?</c>)', re.S)
_ARRAY = re.compile(r'<f (?=[^>]*t="array")[^>]*ref="([\w:]+)"')
_RESULT = re.compile(r'<v\b.*?</v>|<is>.*?</is>| t="(?:s|str|inlineStr|e|b)"(?=[^<]*>)', re.S)


def example_workbooks() -> list[Path]:
    """They are inside an installed package, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    for folder in (package / "_workbooks", package.parent.parent / "workbooks"):
        # An open workbook has a lock file beside it, whose name starts with a tilde.
        if found := sorted(folder.glob("[!~.]*.xlsx")):
            return found
    raise FileNotFoundError("the example workbooks are missing. Install gridcop again.")


@dataclass(frozen=True)
class _Outcome:
    compared: int
    differences: list[str]

    @property
    def passed(self) -> bool:
        return self.compared > 0 and not self.differences

    def __str__(self) -> str:
        if self.differences:
            count = f"{len(self.differences):,} of {self.compared:,}"
            return f"{count} results differ. The first: {self.differences[0]}."
        return f"{self.compared:,} results agree." if self.compared else "it holds no formulas."


def check_workbook(path: Path, recalculate: Callable[[Path, Path], object]) -> _Outcome:
    """The program gets a copy without results, so it cannot pass by leaving them alone."""
    with (
        tempfile.TemporaryDirectory(prefix="gridcop-", ignore_cleanup_errors=True) as folder,
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", ".* extension is not supported")  # openpyxl, of data bars
        bare, fresh = Path(folder, path.name), Path(folder, f"recalculated_{path.name}")
        places = strip_results(path, bare)
        recalculate(bare, fresh)
        if not fresh.exists():
            raise RuntimeError(f"{path.name} was not recalculated.")
        stored, found = read_values(path), read_values(fresh)
    places = [place for place in places if place in stored]  # an array's spare cells are empty
    differences = [
        f"{'!'.join(place)} is {_show(found.get(place))} and should be {_show(stored.get(place))}"
        for place in places
        if not agree(stored.get(place), found.get(place))
    ]
    return _Outcome(len(places), differences)


def strip_results(source: Path, out: Path) -> list[Place]:
    """Copy a workbook without its results, and return the cells that formulas fill.

    The XML is edited as text, because openpyxl would drop what makes a formula spill.
    """
    places = []
    with source.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True)
        titles = {sheet._worksheet_path: sheet.title for sheet in book}
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name)
            if name in titles:
                xml, filled = _stripped(content.decode("utf-8"))
                content = xml.encode("utf-8")
                places += [(titles[name], cell) for cell in filled]
            new.writestr(name, content)
    return places


def _stripped(sheet: str) -> tuple[str, list[str]]:
    filled: dict[str, None] = {}

    def strip(cell: re.Match[str]) -> str:
        if "<f" in cell[0]:  # it comes before the other cells of its array
            array = _ARRAY.search(cell[0])
            area = CellRange(array[1] if array else cell[1]).cells
            filled.update({f"{get_column_letter(column)}{row}": None for row, column in area})
        return _RESULT.sub("", cell[0]) if cell[1] in filled else cell[0]

    return _CELL.sub(strip, sheet), list(filled)


def read_values(path: Path) -> dict[Place, Any]:
    with path.open("rb") as file:
        book = openpyxl.load_workbook(file, data_only=True, read_only=True)
        return {
            (sheet.title, cell.coordinate): cell.value
            for sheet in book
            for row in sheet.iter_rows()
            for cell in row
            if cell.value is not None
        }


def agree(stored: Any, found: Any) -> bool:
    if isinstance(stored, int | float) and isinstance(found, int | float):
        return math.isclose(stored, found, rel_tol=1e-9, abs_tol=1e-12)
    if stored == "":  # a formula's empty text is read back as no value
        return found in ("", None)
    return stored is not None and stored == found


def _show(value: Any) -> str:
    return "empty" if value is None else repr(value)
