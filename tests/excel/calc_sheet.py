"""Formulas evaluated in real LibreOffice Calc: `from excel.calc_sheet import evaluate`."""

import openpyxl
import pytest
import xlsxwriter

from gridcop_excel import _calc

needs_calc = pytest.mark.skipif(not _calc.is_available(), reason="needs LibreOffice Calc")


def evaluate(folder, cells, formulas):
    """Each formula's value, or rows of values, from one run of Calc. Errors come as "#N/A".

    `cells` maps a top cell, such as "A1", to the column that starts there. Formulas see it on
    the sheet `data`, as in "=COP_XI(data!A:A,data!B:B)", and spill as they would in Excel.
    """
    source, out = folder / "formulas.xlsx", folder / "results.xlsx"
    with xlsxwriter.Workbook(source) as book:
        data = book.add_worksheet("data")
        for top, column in cells.items():
            data.write_column(top, column)
        for formula in formulas:
            book.add_worksheet().write_dynamic_array_formula("A1", formula)
    _calc.recalculate(source, out, 300)
    sheets = openpyxl.load_workbook(out, data_only=True).worksheets[1:]
    tables = [[list(row) for row in sheet.values] for sheet in sheets]
    values = [rows[0][0] if len(rows) == len(rows[0]) == 1 else rows for rows in tables]
    return dict(zip(formulas, values, strict=True))
