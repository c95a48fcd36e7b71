"""The first formulas, on two columns whose link CORREL cannot see."""

import numpy as np

from . import styles
from .data import DataSheet, risk_drivers
from .sheets import Book, Call

METHODS = ("average", "checkerboard", "checkmin", "chatterjee", "neighbor")
ESTIMATORS = ("auto", *METHODS, "adaptive")


def fill(book: Book) -> None:
    sheet = book.page(
        "Quick start",
        "Quick start: how far does x explain y?",
        "Simulated daily temperature (x) and claims (y), on the sheet Data. "
        "Yellow cells are inputs.",
        [34, 15, 44, 2, 62],
    )
    columns = {name: risk_drivers()[name] for name in ("Temperature", "Claims")}
    data = DataSheet(book, columns, ["0.0", "0"])
    x, y = data["A:A"], data["B:B"]

    sheet.header("B4", "Inputs", "")
    sheet.put("B5", [["Estimator of xi"], ["Share that counts as the tail"]], styles.LABEL)
    method = sheet.choice("C5", *ESTIMATORS)
    level = sheet.number("C6", 0.05, 0.001, 0.5, "0.0%")

    sheet.header("B8", "One number", "Result")
    sheet.put("D8", "Formula", styles.HEADER | {"indent": 1})
    calls = {
        "Xi: x explains y": Call("COP_XI", x, y, method),
        "Xi: y explains x": Call("COP_XI", y, x, method),
        "Spearman's rho": Call("COP_RHO", x, y),
        "Kendall's tau": Call("COP_TAU", x, y),
        "Upper tail dependence": Call("COP_TAIL", x, y, "upper", level),
    }
    for row, (label, call) in enumerate(calls.items(), 9):
        sheet.put(f"B{row}", label, styles.LABEL)
        sheet.call(f"C{row}", call, styles.MEASURE)
        sheet.put(f"D{row}", f"={call.text(sheet.name)}", styles.CODE)
    pearson = f"CORREL({x},{y})"
    sheet.put("B14", "Pearson's correlation, to compare", styles.LABEL)
    sheet.formula("C14", pearson, np.corrcoef(list(columns.values()))[0, 1], styles.MEASURE)
    sheet.put("D14", f"={pearson}", styles.CODE)

    table = Call("COP_MEASURES", x, y)
    sheet.header("B16", "A table from one formula", "Result")
    sheet.put("D16", "Formula", styles.HEADER | {"indent": 1})
    arrays = book.arrays([20, 14])
    arrays.call("B4", table, styles.MEASURE | {"num_format": "[>1]#,##0;[<0]-0.000;0.000"})
    sheet.link("B17", arrays["B4:B10"], styles.LABEL)
    sheet.link("C17", arrays["C4:C9"], styles.MEASURE)
    sheet.link("C23", arrays["C10"], styles.AMOUNT)
    sheet.put("D18", "It is an array formula, on the sheet Arrays.", styles.NOTE | {"indent": 1})
    sheet.put("D21", "These two tails are at the default level:", styles.NOTE | {"indent": 1})
    sheet.put("D22", "about 1 over the square root of n.", styles.NOTE | {"indent": 1})
    sheet.put("D17", f"={table.text(sheet.name)}", styles.CODE)

    data.report(sheet, "B26:D33", x, y, level=level)

    points = {"categories": data["A2:A1001"], "values": data["B2:B1001"]}
    axes = styles.axis("x", "0", crossing="min"), styles.axis("y", "0", lines=True)
    series = [points | styles.dots(styles.BLUE)]
    sheet.chart("F4", {"type": "scatter"}, "The first 1,000 rows", series, axes, (430, 400))
