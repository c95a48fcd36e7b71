"""Sheets that remember their values, so that every formula is stored with its result.

A gridcop formula is computed by the catalogue, from the cells it names. An ordinary formula is
given its result by the caller.

Every formula that calls gridcop is a dynamic array formula. Excel 365 then shows no `@`, and gives
the result as many cells as it needs. Calc and older Excel keep the stored range. So a result of
many cells stands on a sheet of its own, with room to grow, and pages read it through `filled`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import (
    quote_sheetname,
    xl_cell_to_rowcol,
    xl_range,
    xl_rowcol_to_cell,
)

from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._sheet.cells import SHEET_ROWS, Block, CellError

from . import styles
from .addin_link import CALL, link_to_addin
from .styles import Style

Rows = list[list[Any]]
LAST_COLUMN = "AMJ"  # of older Calc
BLANK = " "  # "" would read as a formula without a stored result


@dataclass(frozen=True)
class Cells:
    """A range and what it holds."""

    sheet: str
    address: str
    rows: Rows

    def __str__(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{self.address}"

    @property
    def value(self) -> Any:
        return self.rows[0][0]


def filled(cell: Cells | str) -> str:
    """A cell of a result. After an error, Excel 365 leaves it empty, which would read as 0."""
    return f"IF(ISBLANK({cell}),NA(),{cell})"


class Call:
    """A gridcop function of ranges, constants and other calls. `gaps` allows #N/A."""

    def __init__(self, name: str, *arguments: Any, gaps: bool = False) -> None:
        self.name, self.arguments = name, arguments
        result = FUNCTIONS[name](*map(_passed, arguments))
        self.rows: Rows = result if isinstance(result, list) else [[result]]
        errors = {cell for row in self.rows for cell in row if isinstance(cell, CellError)}
        if errors - ({CellError.NA} if gaps else set()):
            raise ValueError(f"{self.text('')} gives an error value.")

    def text(self, sheet: str) -> str:
        return f"{self.name}({','.join(_spell(given, sheet) for given in self.arguments)})"


def _passed(argument: Any) -> Any:
    """An argument as a spreadsheet passes it, where A:B has all the rows of a sheet."""
    if isinstance(argument, Cells) and argument.address.replace(":", "").isalpha():
        return Block(argument.rows, (SHEET_ROWS, len(argument.rows[0])))
    return getattr(argument, "rows", argument)


def _spell(argument: Any, sheet: str) -> str:
    """An argument as it is typed in a formula on this sheet."""
    if argument is None:
        return ""
    if isinstance(argument, Call):
        return argument.text(sheet)
    if isinstance(argument, Cells) and argument.sheet == sheet:
        return argument.address
    return f'"{argument}"' if isinstance(argument, str) else str(argument)


class Book:
    def __init__(self, path: Path) -> None:
        self.file = xlsxwriter.Workbook(path)
        self.file.set_properties({"author": "gridcop", "created": datetime(2026, 1, 1)})
        # A recalculation on opening would replace the stored results where the add-in is absent.
        self.file.set_calc_mode("auto", calc_id=191029)
        self.file.calc_on_load = False
        self._formats: dict[str, Any] = {}
        self._check_rows = count(4)

    def format(self, style: Style) -> Any:
        if repr(style) not in self._formats:
            self._formats[repr(style)] = self.file.add_format({"valign": "vcenter"} | style)
        return self._formats[repr(style)]

    def page(self, name: str, title: str, note: str, widths: Sequence[float]) -> "Sheet":
        """A sheet to read: a margin in column A, and the title in B1."""
        sheet = Sheet(self, name, [2, *widths])
        sheet.file.hide_gridlines(2)
        sheet.file.set_row(0, 30)
        sheet.put("B1", title, styles.TITLE)
        sheet.put("B2", note, styles.NOTE)
        return sheet

    def arrays(self, widths: Sequence[float]) -> "Sheet":
        return self.page(
            "Arrays",
            "Array formulas",
            "Other sheets link here. Keep the cells below and beside each result empty.",
            widths,
        )

    def check(self, label: str, text: str, result: Any) -> Cells:
        """A gridcop formula for a page's text. An array formula cannot stand in merged cells."""
        sheet, row = self._checks, next(self._check_rows)
        sheet.put(f"B{row}", label, styles.LABEL | styles.PARAGRAPH)
        sheet.file.set_row(row - 1, 62)
        look = styles.LABEL | styles.PARAGRAPH | {"align": "left"}
        return sheet.formula(f"C{row}", text, result, look)

    @cached_property
    def _checks(self) -> "Sheet":
        return self.page("Checks", "Checks", "Other sheets link here.", [34, 110])

    def close(self) -> None:
        self.file.close()
        link_to_addin(self.file.filename)


class Sheet:
    def __init__(self, book: Book, name: str, widths: Sequence[float]) -> None:
        self.book, self.name = book, name
        self.file = book.file.add_worksheet(name)
        self.file.set_landscape()
        self.file.set_paper(9)
        self.file.fit_to_pages(1, 0)
        self._values: dict[tuple[int, int], Any] = {}
        for column, width in enumerate(widths):
            self.file.set_column(column, column, width)

    def __getitem__(self, address: str) -> Cells:
        """Cells already written, such as "C5", "C5:D9" or "A:B"."""
        first, _, last = address.partition(":")
        if first.isalpha():
            first, last = f"{first}1", f"{last}{max(self._values)[0] + 1}"
        (top, left), (bottom, right) = xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)
        columns = range(left, right + 1)
        rows = [[self._values.get((r, c)) for c in columns] for r in range(top, bottom + 1)]
        return Cells(self.name, address, rows)

    def put(self, at: str, value: Any, style: Style) -> Cells:
        """Constants: one, or a list of rows."""
        rows = value if isinstance(value, list) else [[value]]
        top, left = xl_cell_to_rowcol(at)
        shown = self.book.format(style)
        for r, row in enumerate(rows, top):
            for c, cell in enumerate(row, left):
                self._values[r, c] = cell
                write = self.file.write_string if isinstance(cell, str) else self.file.write
                write(r, c, cell, shown)
        address = xl_range(top, left, top + len(rows) - 1, left + len(rows[0]) - 1)
        return Cells(self.name, address, rows)

    def header(self, at: str, first: str, *others: str) -> None:
        self.put(at, [[first, *others]], styles.COLUMN_HEADER)
        self.put(at, first, styles.HEADER)

    def paragraph(self, area: str, text: str, result: str, look: Style | None = None) -> None:
        """A formula whose result is long text, wrapped over merged cells."""
        style = styles.PARAGRAPH | (look or {})
        self.file.merge_range(area, "", self.book.format(style))
        self.formula(area.partition(":")[0], text, result, style)

    def warning(self, at: str, warnings: dict[str, str], usual: str) -> None:
        """A note that turns red, and gives the warning of each condition that holds."""
        said = "&".join(f'IF({test},"{warning} ","")' for test, warning in warnings.items())
        self.formula(at, f'IF(OR({",".join(warnings)}),{said},"{usual}")', usual, styles.NOTE)
        self.highlight(at, f'={at}<>"{usual}"', styles.ALARM)

    def highlight(self, area: str, test: str, style: Style) -> None:
        """A style for the cells where a formula holds. Of several, the first wins."""
        rule = {"type": "formula", "criteria": test, "format": self.book.file.add_format(style)}
        self.file.conditional_format(area, rule)

    def notes(self, at: str, *lines: str) -> None:
        self.put(at, [[line] for line in lines], styles.NOTE)

    def choice(self, at: str, *words: str, or_other: bool = False) -> Cells:
        """An input with a drop-down list, set to the first word."""
        rule = {"validate": "list", "source": list(words), "show_error": not or_other}
        self.file.data_validation(at, rule)
        return self.put(at, words[0], styles.INPUT)

    def number(self, at: str, value: float, low: float, high: float, shown: str) -> Cells:
        """An input that takes a number in a range."""
        ends = (f"{100 * end:g} %" if "%" in shown else f"{end:,}" for end in (low, high))
        rule = {
            "validate": "integer" if isinstance(value, int) else "decimal",
            "criteria": "between",
            "minimum": low,
            "maximum": high,
            "error_message": "Enter a number from {} to {}.".format(*ends),
        }
        self.file.data_validation(at, rule)
        return self.put(at, value, styles.INPUT | {"num_format": shown})

    def formula(self, at: str, text: str, result: Any, style: Style) -> Cells:
        cells = self.put(at, result, style)
        stored = (f"={text}", self.book.format(style), cells.value)
        if CALL.search(text):
            self.file.write_dynamic_array_formula(cells.address, *stored)
            anchor = xl_cell_to_rowcol(at)
            formula = self.file.table[anchor[0]][anchor[1]]
            self.put(at, result, style)  # xlsxwriter has filled the array with zeros
            self.file.table[anchor[0]][anchor[1]] = formula
        else:
            self.file.write_formula(at, *stored)
        return cells

    def call(self, at: str, call: Call, style: Style) -> Cells:
        return self.formula(at, call.text(self.name), call.rows, style)

    def padded(self, at: str, call: Call, room: tuple[int, int], style: Style) -> Cells:
        """A result whose size follows the data, filled up with blanks to a fixed size.

        An IF over a larger array gives #N/A where the result ends. Other errors stay.
        """
        rows = [*call.rows, *[[]] * (room[0] - len(call.rows))]
        rows = [[*row, *[BLANK] * (room[1] - len(row))] for row in rows]
        every = f"ROW({xl_range(0, 0, room[0] - 1, 0)})*COLUMN({xl_range(0, 0, 0, room[1] - 1)})"
        text = f'_xlfn.IFNA(IF({every},{call.text(self.name)}),"{BLANK}")'
        return self.formula(at, text, rows, style)

    def link(self, at: str, source: Cells, style: Style) -> Cells:
        """Show a range of another sheet, by one plain formula a cell."""
        top, left = xl_cell_to_rowcol(at)
        first_row, first_column = xl_cell_to_rowcol(source.address.partition(":")[0])
        for r, row in enumerate(source.rows):
            for c, value in enumerate(row):
                cell = Cells(source.sheet, xl_rowcol_to_cell(first_row + r, first_column + c), [])
                self.formula(xl_rowcol_to_cell(top + r, left + c), filled(cell), value, style)
        return self[xl_range(top, left, top + r, left + c)]

    def chart(
        self,
        at: str,
        kind: Style,
        title: str,
        series: list[Style],
        axes: tuple[Style, Style],
        size: tuple[int, int],
        indent: int = 0,
    ) -> None:
        chart = self.book.file.add_chart(kind)
        for one in series:
            chart.add_series({k: f"={v}" if isinstance(v, Cells) else v for k, v in one.items()})
        chart.set_title({"name": title, "name_font": {"size": 11, "color": styles.NAVY}})
        chart.set_x_axis(axes[0])
        chart.set_y_axis(axes[1])
        chart.set_legend({"position": "bottom"} if len(series) > 1 else {"none": True})
        chart.set_chartarea({"border": {"color": styles.RULE}})
        chart.set_size({"width": size[0], "height": size[1]})
        self.file.insert_chart(at, chart, {"description": title, "x_offset": indent})
