"""From a number to a decision: is it real, how sure, is it changing, and what drives it?"""

from . import styles
from .data import DataSheet, storm_claims
from .quick_start import ESTIMATORS
from .sheets import Book, Call, Cells, Sheet

MEASURES = {"xi": "Xi", "rho": "Spearman's rho", "tau": "Kendall's tau"}
PAGES = {
    "Is it real": "1. Is it real?",
    "How sure": "2. How sure?",
    "Is it changing": "3. Is it changing?",
    "What drives it": "4. What drives it?",
}
NOTE = "Simulated daily claims (y) and temperature (x), on the sheet Data. Yellow cells are inputs."
STEPS, MOST_DRIVERS = 30, 4
P_VALUE = styles.MEASURE | {"num_format": '[<0.0005]"< 0.001";0.000'}


def fill(book: Book) -> None:
    pages = [book.page(name, title, NOTE, [26, 15, 15, 15, 3, 72]) for name, title in PAGES.items()]
    data = DataSheet(book, storm_claims(), ["0.0"] * 7)
    for page, answer in zip(pages, (_test, _interval, _rolling, _drivers), strict=True):
        page.file.fit_to_pages(1, 1)
        page.header("B4", "Inputs", "")
        answer(page, data)


def _pick(sheet: Sheet, at: str, call: Call, row: int, style: styles.Style) -> Cells:
    """One number of a labelled result."""
    return sheet.formula(
        at, f"INDEX({call.text(sheet.name)},{row},2)", call.rows[row - 1][1], style
    )


def _show(sheet: Sheet, row: int, call: Call) -> None:
    sheet.put(f"B{row}", "The formula", styles.SECTION)
    sheet.notes(f"B{row + 1}", f"={call.text(sheet.name)}")


def _test(sheet: Sheet, data: DataSheet) -> None:
    x, y = data["B:B"], data["A:A"]
    sheet.put("B5", [["Estimator of xi"], ["Significance level"], ["Seed"]], styles.LABEL)
    method = sheet.choice("C5", *ESTIMATORS)
    level = sheet.number("C6", 0.05, 0.002, 0.5, "0.0%")
    seed = sheet.number("C7", 0, 0, 1_000_000_000, "0")
    sheet.header("B9", "Test of independence", "Statistic", "p-value", "Link found?")
    calls = [Call("COP_TEST", x, y, "xi", method, 999, seed)]
    calls += [Call("COP_TEST", x, y, measure) for measure in ("rho", "tau")]
    for row, (label, call) in enumerate(zip(MEASURES.values(), calls, strict=True), 10):
        sheet.put(f"B{row}", label, styles.LABEL)
        _pick(sheet, f"C{row}", call, 1, styles.MEASURE)
        found = _pick(sheet, f"D{row}", call, 2, P_VALUE).value <= level.value
        text = f'IF(D{row}<=C6,"yes","no")'
        sheet.formula(f"E{row}", text, "yes" if found else "no", styles.MEASURE)
    sheet.notes(
        "B14",
        "The p-value is the chance of so large a statistic if x and y were independent.",
        "With 999 permutations it is never below 0.001. The rows must be independent.",
        "In the simulated data, frost and heat both bring claims. Rho and tau miss that.",
    )
    _show(sheet, 18, calls[0])
    data.report(sheet, "B22:E32", x, y)
    points = {"categories": data["B2:B1001"], "values": data["A2:A1001"]}
    axes = styles.axis("x", "0", crossing="min"), styles.axis("y", "0", lines=True)
    series = [points | styles.dots(styles.BLUE)]
    sheet.chart("G4", {"type": "scatter"}, "The first 1,000 rows", series, axes, (500, 340))


def _interval(sheet: Sheet, data: DataSheet) -> None:
    x, y = data["B:B"], data["A:A"]
    sheet.put("B5", [["Confidence level"], ["Seed"]], styles.LABEL)
    level = sheet.number("C5", 0.95, 0.5, 0.999, "0.0%")
    seed = sheet.number("C6", 0, 0, 1_000_000_000, "0")
    sheet.header("B8", "Confidence interval", "Low", "Estimate", "High")
    estimates = [Call("COP_XI", x, y), Call("COP_RHO", x, y), Call("COP_TAU", x, y)]
    calls = [Call("COP_INTERVAL", x, y, measure, level, seed) for measure in MEASURES]
    for k, label in enumerate(MEASURES.values()):
        sheet.put(f"B{9 + k}", label, styles.LABEL)
        _pick(sheet, f"C{9 + k}", calls[k], 1, styles.MEASURE)
        sheet.call(f"D{9 + k}", estimates[k], styles.MEASURE | {"bold": True})
        _pick(sheet, f"E{9 + k}", calls[k], 2, styles.MEASURE)
    sheet.notes(
        "B13",
        "At a level of 95%, about 19 such intervals in 20 hold the true value.",
        "The rows must be independent.",
        "If the link changes over time, these figures describe the period as a whole.",
    )
    _show(sheet, 17, calls[0])
    data.report(sheet, "B21:E31", x, y)


def _rolling(sheet: Sheet, data: DataSheet) -> None:
    """The page shows one cell of the result for each step, so it suits data of any length."""
    x, y = data["B:B"], data["A:A"]
    labels = ["Rows in a window", f"Step, for {STEPS + 1} windows", "Rows after the last window"]
    sheet.put("B5", [[label] for label in labels], styles.LABEL)
    window = sheet.number("C5", 250, 20, 100_000, "#,##0")
    text = f"MAX(1,INT((MATCH(1E+307,{y})-1-C5)/{STEPS}))"
    step = sheet.formula("C6", text, (len(y.rows) - 1 - window.value) // STEPS, styles.AMOUNT)
    sheet.header("B8", "Window ends in row", MEASURES["xi"], MEASURES["rho"])
    calls = [
        Call("COP_ROLLING", x, y, window, "xi", step, gaps=True),
        Call("COP_ROLLING", x, y, window, "rho", step, gaps=True),
    ]
    first, last = 9, 9 + STEPS
    for row in range(first, last + 1):
        end = 1 + window.value + (row - first) * step.value
        text = "C5+1" if row == first else f"B{row - 1}+C6"
        sheet.formula(f"B{row}", text, end, styles.AMOUNT | {"align": "left"})
        for column, call in zip("CD", calls, strict=True):
            text = f"INDEX({call.text(sheet.name)},B{row},1)"
            sheet.formula(f"{column}{row}", text, call.rows[end - 1][0], styles.MEASURE)
    sheet.formula("C7", f"MAX(0,MATCH(1E+307,{y})-B{last})", len(y.rows) - end, styles.AMOUNT)
    series = [
        {
            "name": sheet[f"{column}8"],
            "categories": sheet[f"B{first}:B{last}"],
            "values": sheet[f"{column}{first}:{column}{last}"],
            **styles.line(colour),
        }
        for column, colour in (("C", styles.BLUE), ("D", styles.ORANGE))
    ]
    axes = styles.axis("Window ends in row", "#,##0"), styles.axis("", "0.0", lines=True)
    kind = {"type": "scatter", "subtype": "straight"}
    sheet.chart("G4", kind, "Dependence in a rolling window", series, axes, (500, 340))
    sheet.notes(
        "G22",
        "In the simulated data, temperature matters three times as much after day 500.",
        "Neighbouring windows share most of their rows, so chance alone makes slow waves.",
        "",
        "For a value at every row, enter this as an array formula in row 1 of the sheet Data:",
        f"=COP_ROLLING(B:B,A:A,{window.value})",
    )
    data.report(
        sheet, "G29:G39", x, y, also={f"C5>COUNT({y})": "The window is longer than the data."}
    )


def _drivers(sheet: Sheet, data: DataSheet) -> None:
    y, known = data["A:A"], data["B:B"]
    sheet.put("B5", "Most drivers to choose", styles.LABEL)
    call = Call("COP_DRIVERS", data["B:G"], y, sheet.number("C5", 4, 1, MOST_DRIVERS, "0"))
    spelled, chosen = call.text(sheet.name), len(call.rows)
    sheet.header("B7", "In order of selection", "Xi reached")
    for k in range(1, MOST_DRIVERS + 1):
        label, xi = call.rows[min(k, chosen) - 1]
        text = f'IF(ROWS({spelled})<{k},"(no more)",INDEX({spelled},{k},1))'
        sheet.formula(f"B{7 + k}", text, label if k <= chosen else "(no more)", styles.LABEL)
        text = f"INDEX({spelled},MIN({k},ROWS({spelled})),2)"
        sheet.formula(f"C{7 + k}", text, xi, styles.MEASURE)

    sheet.header("B13", "Each other candidate", "Rho", "Xi alone", "Xi given x")
    for row, column in enumerate("CDEFG", 14):
        x = data[f"{column}:{column}"]
        shown = {"B": (str(data[f"{column}1"]), data[f"{column}1"].value)}
        others = [
            Call("COP_RHO", x, y),
            Call("COP_XI", x, y),
            Call("COP_CONDITIONAL_XI", x, y, known),
        ]
        for at, other in zip("CDE", others, strict=True):
            shown[at] = other.text(sheet.name), other.rows[0][0]
        for at, (text, value) in shown.items():
            style = styles.LABEL if at == "B" else styles.MEASURE
            sheet.formula(f"{at}{row}", f'IF(COUNT({x})=0,"",{text})', value, style)
    sheet.notes(
        "B20",
        "Xi reached is that of all the drivers so far. Each gain passed a test at 5%.",
        "Xi given x is what a column adds to temperature. Values near 0 are noise.",
        "The simulated claims are made of temperature, wind and rain. Heating only follows",
        "temperature: it looks like a driver alone, but not once temperature is known.",
    )
    _show(sheet, 25, call)
    data.report(sheet, "B29:E36", data["B:G"], y)
    bars = {
        "categories": sheet[f"B8:B{7 + MOST_DRIVERS}"],
        "values": sheet[f"C8:C{7 + MOST_DRIVERS}"],
        "fill": {"color": styles.BLUE},
        "data_labels": {"value": True, "num_format": "0.00", "font": {"size": 9}},
        "gap": 80,
    }
    axes = styles.axis("", "General"), styles.axis("", "0.0", lines=True, min=0, max=1)
    title = "Xi reached as each driver is added"
    sheet.chart("G4", {"type": "column"}, title, [bars], axes, (500, 340))
