"""All pairs of a table as heat maps, from COP_MATRIX."""

from itertools import product
from typing import Any

from xlsxwriter.utility import xl_col_to_name, xl_range, xl_rowcol_to_cell

from . import styles
from .data import DataSheet, risk_drivers
from .quick_start import ESTIMATORS
from .sheets import BLANK, Book, Call, Cells, Sheet, filled

MEASURES = ("xi", "rho", "tau", "lambda_lower", "lambda_upper")
MOST_COLUMNS = 30
TOP = 13  # rows above the maps


def fill(book: Book) -> None:
    sheet = book.page(
        "Heat map",
        "Dependence matrix",
        f"COP_MATRIX of simulated risk drivers, or of up to {MOST_COLUMNS} columns of your own. "
        "Yellow cells are inputs. The row explains the column.",
        [18] + [15] * MOST_COLUMNS,
    )
    sheet.file.set_print_scale(70)
    formats = ["0.0", "0", "0.0", "0.00", "0.0", "0.0", "0"]
    data = DataSheet(book, risk_drivers(), formats, MOST_COLUMNS)
    table = data[f"A:{xl_col_to_name(MOST_COLUMNS - 1)}"]
    arrays = book.arrays([15] * (MOST_COLUMNS + 1))
    labels = ["First measure", "Second measure", "Estimator of xi", "Columns shown"]
    sheet.put("B4", [[label] for label in labels], styles.LABEL)
    measures = sheet.choice("C4", *MEASURES), sheet.choice("C5", *MEASURES[1:], MEASURES[0])
    method = sheet.choice("C6", *ESTIMATORS)
    sheet.notes(
        "E4",
        "In the simulated data, frost and heat both bring claims, and volatility rises",
        "with moves either way. Xi sees these links; rho does not.",
    )
    calls = [Call("COP_MATRIX", table, measure, method) for measure in measures]
    first, second = (
        arrays.padded(f"B{top}", call, (MOST_COLUMNS + 1, MOST_COLUMNS + 1), styles.MEASURE)
        for top, call in zip((4, MOST_COLUMNS + 6), calls, strict=True)
    )
    data.report(sheet, "B10:I12", table)
    sheet.file.set_row(11, 75)  # room for several warnings
    names = arrays[f"C4:{xl_col_to_name(MOST_COLUMNS + 1)}4"]
    text = f'IFERROR(SUMPRODUCT(--(TRIM({names})<>"")),0)'
    count = sheet.formula("C7", text, len(formats), styles.AMOUNT)
    _maps(sheet, first, second, count.value)


def _maps(sheet: Sheet, first: Cells, second: Cells, count: int) -> None:
    """One matrix below the other, each as large as C7 says."""
    height = 2 * MOST_COLUMNS + 3
    for i, j in product(range(height), range(MOST_COLUMNS + 1)):
        lower = filled(f"INDEX({second},{i - 1}-C7,{j + 1})")
        text = f'IF(AND({i}>C7+1,{i}<=2*C7+2),{lower},"{BLANK}")'
        if i <= MOST_COLUMNS:
            text = f"IF({i}<=C7,INDEX({first},{i + 1},{j + 1}),{text})"
        shown: Any = BLANK
        if j <= count and i != count + 1 and i <= 2 * count + 2:
            shown = first.rows[i][j] if i <= count else second.rows[i - count - 2][j]
        at, style = xl_rowcol_to_cell(TOP + i, 1 + j), styles.TILE if j else {}
        sheet.formula(at, f'IF({j}>C7,"{BLANK}",{text})', shown, style)
        sheet.file.set_row(TOP + i, 24)
    area, corner = xl_range(TOP, 1, TOP + height - 1, MOST_COLUMNS + 1), f"B{TOP + 1}"
    is_label = f'=AND(ISTEXT({corner}),TRIM({corner})<>"")'
    header = sheet.book.file.add_format(styles.HEADER)
    sheet.file.conditional_format(area, {"type": "formula", "criteria": is_label, "format": header})
    sheet.file.conditional_format(area, dict(styles.SIGNED_SCALE))
