"""All pairs of a table as heat maps, from COP_MATRIX."""

from . import styles
from .quick_start import ESTIMATORS
from .sheets import Book, Call
from .simulated import risk_drivers

MEASURES = ("xi", "rho", "tau", "lambda_lower", "lambda_upper")


def fill(book: Book) -> None:
    sheet = book.page(
        "Heat map",
        "Dependence matrix",
        "COP_MATRIX of seven simulated risk drivers, on the sheet Data. Yellow cells are inputs. "
        "The row explains the column.",
        [18] + [15] * 7,
    )
    sheet.file.fit_to_pages(1, 1)
    data = book.data(risk_drivers(), ["0.0", "0", "0.0", "0.00", "0.0", "0.0", "0"])
    arrays = book.arrays([15] * 8)
    sheet.put("B4", [["First measure"], ["Second measure"], ["Estimator of xi"]], styles.LABEL)
    first = sheet.choice("C4", *MEASURES)
    second = sheet.choice("C5", *MEASURES[1:], MEASURES[0])
    method = sheet.choice("C6", *ESTIMATORS)
    sheet.notes(
        "E4",
        "In the simulated data, frost and heat both bring claims, and volatility rises",
        "with moves either way. Xi sees these links; rho does not.",
        "A grid estimate of xi stays below 1, even for a column against itself.",
    )
    for top, source, measure in ((8, 4, first), (17, 13, second)):
        arrays.call(f"B{source}", Call("COP_MATRIX", data["A:G"], measure, method), styles.MEASURE)
        sheet.link(f"B{top}", arrays[f"B{source}:I{source}"], styles.HEADER | {"align": "center"})
        sheet.link(f"B{top + 1}", arrays[f"B{source + 1}:B{source + 7}"], styles.HEADER)
        tiles = sheet.link(f"C{top + 1}", arrays[f"C{source + 1}:I{source + 7}"], styles.TILE)
        sheet.file.conditional_format(tiles.address, dict(styles.SIGNED_SCALE))
        for row in range(top - 1, top + 7):
            sheet.file.set_row(row, 24)
