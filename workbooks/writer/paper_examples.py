"""The examples of M. Rockel, Measures of association for approximating copulas."""

import math
from fractions import Fraction

import numpy as np
from xlsxwriter.utility import xl_cell_to_rowcol, xl_range, xl_rowcol_to_cell

from . import styles
from .data import DataSheet, single_factor
from .quick_start import METHODS
from .sheets import LAST_COLUMN, Book, Call, Cells, Rows, Sheet

SOURCE = "After M. Rockel, Measures of association for approximating copulas."
NOTE = f"{SOURCE} Yellow cells are inputs."
FAMILIES = ("checkerboard", "checkmin", "checkw", "bernstein")
MEASURES = ("xi", "rho", "tau", "lambda_lower", "lambda_upper")


def fill(book: Book) -> None:
    for add in (_families, _clayton, _counterexamples, _estimators):
        add(book)


def _families(book: Book) -> None:
    sheet = book.page("Closed forms", "Exact measures of grids and shuffles", NOTE, [18] + [17] * 5)
    sheet.put("B4", "One mass matrix, four copulas", styles.SECTION)
    sheet.put("B5", "Any counts", styles.LABEL)
    mass = Call("COP_BALANCE", sheet.put("C5", np.eye(3).tolist(), styles.INPUT))
    _guard(sheet, "B8", f"C5:{LAST_COLUMN}8", "C5:E7")
    sheet.header("B9", "Family", *MEASURES)
    for row, name in enumerate(FAMILIES, 10):
        family = sheet.put(f"B{row}", name, styles.LABEL)
        for column in "CDEFG":
            call = Call("COP_GRID", mass, family, sheet[f"{column}9"])
            sheet.call(f"{column}{row}", call, styles.EXACT)

    sheet.put("B15", "A shuffle of min", styles.SECTION)
    sheet.put("B16", "Permutation", styles.LABEL)
    permutation = sheet.put("C16", [[1, 4, 3, 5, 2]], styles.INPUT)
    _guard(sheet, "B17", f"C16:{LAST_COLUMN}17", "C16:G16")
    sheet.header("B18", "Family", *MEASURES)
    sheet.put("B19", "shuffle", styles.LABEL)
    for column in "CDEFG":
        call = Call("COP_SHUFFLE", permutation, sheet[f"{column}18"])
        sheet.call(f"{column}19", call, styles.EXACT)


def _guard(sheet: Sheet, at: str, around: str, read: str) -> None:
    """Warn of numbers that were pasted beyond an input's cells."""
    warning = f"Some of your numbers are not used: only {read} is read."
    sheet.warning(at, {f"COUNT({around})>COUNT({read})": warning}, f"{read} is read.")


def _clayton(book: Book) -> None:
    sheet = book.page("Clayton", "Grids close in on a Clayton copula", NOTE, [12] + [16] * 6 + [10])
    sheet.file.fit_to_pages(1, 1)
    sheet.put("B4", [["Theta"], ["Exact tau"]], styles.LABEL)
    theta = sheet.number("C4", 2.0, 0.01, 50, "0.00")
    sheet.formula("C5", "C4/(C4+2)", theta.value / (theta.value + 2), styles.EXACT)
    shown = ("checkerboard", "checkmin", "bernstein")
    sheet.put("C7", "Xi", styles.SECTION | {"align": "right"})
    sheet.put("F7", "Tau", styles.SECTION | {"align": "right"})
    sheet.header("B8", "Strips", *shown, *shown)
    for row, strips in enumerate((2, 3, 5, 10, 20, 50), 9):
        size = sheet.number(f"B{row}", strips, 1, 500, "0")
        mass = Call("COP_APPROXIMATE", "clayton", theta, size)
        for column, measure in zip("CDEFGH", ["xi"] * 3 + ["tau"] * 3, strict=True):
            call = Call("COP_GRID", mass, sheet[f"{column}8"], measure)
            sheet.call(f"{column}{row}", call, styles.EXACT)
    for at, columns, title in (("B16", "CDE", "Xi"), ("F16", "FGH", "Tau")):
        series = [
            {
                "name": sheet[f"{column}8"],
                "categories": sheet["B9:B14"],
                "values": sheet[f"{column}9:{column}14"],
                **styles.line(colour),
            }
            for column, colour in zip(columns, styles.SERIES, strict=True)
        ]
        axes = styles.axis("Strips", "0"), styles.axis("", "0.0", lines=True)
        sheet.chart(at, {"type": "line"}, title, series, axes, (400, 300))


def _counterexamples(book: Book) -> None:
    sheet = book.page(
        "Counterexamples",
        "A coarser grid does not always bound xi",
        f"{NOTE} Matrices are counts.",
        [7] * 4 + [3] + [7] * 2 + [3, 28, 12, 14],
    )
    cases: list[tuple[str, Rows, list[tuple[str, Fraction | None]]]] = [
        (
            "Without a totally positive density, the coarser checkerboard can have the larger xi",
            [[1, 2, 0, 1], [1, 0, 2, 1]],
            [("checkerboard", Fraction(1, 16)), ("checkerboard", Fraction(1, 8))],
        ),
        (
            "The coarser check-min can have the smaller xi",
            [[2, 0, 0, 0], [0, 1, 1, 0], [0, 1, 1, 0], [0, 0, 0, 2]],
            [("checkerboard", Fraction(5, 8)), ("checkmin", Fraction(7, 16))],
        ),
        (
            "Perfect dependence is lost on a coarser grid",
            [[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]],
            [("checkmin", Fraction(1)), ("checkmin", None)],
        ),
    ]
    for top, (claim, counts, copulas) in zip((4, 10, 17), cases, strict=True):
        sheet.put(f"B{top}", claim, styles.SECTION)
        sheet.header(f"B{top + 1}", "Fine", "", "", "")
        sheet.header(f"G{top + 1}", "2 x 2", "")
        sheet.header(f"J{top + 1}", "Copula", "Xi", "In the paper")
        fine = sheet.put(f"B{top + 2}", counts, styles.INPUT)
        grids = {"Fine": fine, "2 x 2": _coarsen(sheet, f"G{top + 2}", fine)}
        for row, name, (family, stated) in zip((top + 2, top + 3), grids, copulas, strict=True):
            sheet.put(f"J{row}", f"{name}, {family}", styles.LABEL)
            sheet.call(f"K{row}", Call("COP_GRID", grids[name], family, "xi"), styles.EXACT)
            sheet.put(f"L{row}", str(stated or "below 1"), styles.EXACT)
    sheet.file.ignore_errors({"number_stored_as_text": "L1:L30"})


def _coarsen(sheet: Sheet, at: str, fine: Cells) -> Cells:
    """The sums of a matrix's four quarters."""
    top, left = xl_cell_to_rowcol(at)
    first_row, first_column = xl_cell_to_rowcol(fine.address.partition(":")[0])
    height, width = len(fine.rows) // 2, len(fine.rows[0]) // 2
    for i, j in np.ndindex(2, 2):
        row, column = first_row + i * height, first_column + j * width
        quarter = xl_range(row, column, row + height - 1, column + width - 1)
        total = float(np.sum(sheet[quarter].rows))
        sheet.formula(xl_rowcol_to_cell(top + i, left + j), f"SUM({quarter})", total, styles.AMOUNT)
    return sheet[xl_range(top, left, top + 1, left + 1)]


def _estimators(book: Book) -> None:
    sheet = book.page("Estimators", "Estimating xi when X is Z plus noise", NOTE, [20] + [17] * 5)
    data = DataSheet(book, single_factor(), ["0.000"] * 2)
    z, x = data["A:A"], data["B:B"]
    sheet.notes("B4", "In the simulated data, Z and the noise are standard normal. For them:")
    sheet.put("B5", "Exact xi", styles.LABEL)
    exact = 3 / math.pi * math.asin(3 / 4) - 1 / 2
    sheet.formula("C5", "3/PI()*ASIN(3/4)-1/2", exact, styles.EXACT)
    sheet.notes("B6", 'The paper recommends "average". The default, "auto", is not from the paper.')
    sheet.header("B7", "Estimator", "Estimate", "Error")
    for row, name in enumerate((*METHODS, "auto"), 8):
        method = sheet.put(f"B{row}", name, styles.LABEL)
        estimate = sheet.call(f"C{row}", Call("COP_XI", z, x, method), styles.EXACT)
        sheet.formula(f"D{row}", f"C{row}-C5", estimate.value - exact, styles.EXACT)
    sheet.put("B14", "Too few strips blur the link, and too many fit the noise", styles.SECTION)
    sheet.header("B15", "Strips", *METHODS[:3])
    for row, strips in enumerate((3, 6, 12, 44, 158), 16):
        size = sheet.number(f"B{row}", strips, 2, 1000, "0")
        for column in "CDE":
            call = Call("COP_XI", z, x, sheet[f"{column}15"], size)
            sheet.call(f"{column}{row}", call, styles.EXACT)
    data.report(sheet, "B23:F30", z, x)
