"""A table of losses: its capital and distribution, a stress test, and five models side by side."""

import re
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from gridcop._frontend import DEFAULT_SCENARIOS, DEFAULT_SEED
from gridcop_excel._formulas.arguments import DEFAULT_LEVEL

from . import styles
from .data import DataSheet, portfolio
from .risk_arrays import LARGEST, MOST_COLUMNS, STRESS_SCENARIOS, TOTAL, Arrays, Inputs, Placed
from .sheets import BLANK, Book, Cells, Sheet

AXIS = "[>=1000]#,##0;[<0]-General;General"
TOTAL_ROW = 29
RISK_ROWS = range(TOTAL_ROW + 1, TOTAL_ROW + 1 + MOST_COLUMNS)
AMOUNT = {"num_format": "#,##0.00", "align": "right"}
PERCENT = AMOUNT | {"num_format": "0.0%"}
BOLD = styles.LABEL | {"bold": True}
TEXT = {"font_size": 10, "valign": "top"}
RED = {"font_color": styles.ALARM["font_color"], "bg_color": "#FDECEA"}
# A page's amounts share one format: that of the first of these sizes that the capital reaches.
DECIMALS = {10**14: "0.000E+00", 10**9: '#,##0,,"m"', 1000: "#,##0", 10: "#,##0.00", 0.1: "0.0000"}
DECIMALS |= {0.001: "0.000000", 0: "0.00E+00"}
COLUMN_CHARACTERS = 17  # what a line of a paragraph is sure to hold in each of its columns
HELP = (
    "To use your own data, clear the sheet Data and paste a column for each risk, with names in "
    "row 1. Dates and totals may stay. Yellow cells are inputs. ",
    "The horizon is a number of rows, or year if the rows have dates. The sign says what the "
    "amounts are: losses (losses are positive), returns (gains are positive) or prices. ",
    "VaR is the value at risk. ES, the expected shortfall, is the mean loss beyond it.",
)
# The formulas' words for an option, and this workbook's for its input.
REWORDED = {
    'pass options "values=': 'set the sign in C7 to "',
    'Options "horizon=': 'The horizon "',
    "Pass that number": "Enter that number in C6",
    'The option "horizon"': "The horizon",
    'The option "volatility"': "The volatility filter",
    'the option "less_mean"': "C8",
    'pass the family "historical"': "see Historical on the sheet Models",
    "Table holds": "The sheet Data holds",
}


def fill(book: Book) -> None:
    page = book.page("Risk model", "Capital for a portfolio of risks", "", [19] + [13] * 8)
    stress = book.page("Stress test", "Stress test", "", [30] + [20] * 3)
    models = book.page("Models", "The same capital under five models", "", [19] + [13] * 8)
    for sheet in (page, stress, models):
        sheet.file.fit_to_pages(1, 1)
    for sheet in (page, stress):
        sheet.file.set_portrait()
    data = DataSheet(book, portfolio(), ["General"] * 6, MOST_COLUMNS)
    arrays = Arrays(book, _inputs(page, stress, data[f"A:{xl_col_to_name(MOST_COLUMNS - 1)}"]))
    for name, model in arrays.models.items():
        assert not model.cell(10, 2).value, f"{name}: the example must raise no warning."
    _captions(page, data, arrays)
    _capital(page, arrays)
    _distribution(page, arrays)
    _risks(page, arrays)
    _stress(stress, arrays)
    _models(models, arrays)


def _inputs(sheet: Sheet, stress: Sheet, table: Cells) -> Inputs:
    sheet.header("B4", "Inputs", "")
    labels = ["Confidence level", "Horizon", "Sign", "Less the mean", "Volatility filter"]
    labels += ["Margins", "Scenarios", "Seed", "Options, if asked for"]
    sheet.put("B5", [[label] for label in labels], styles.LABEL)
    look = styles.INPUT | {"align": "left", "shrink": True}
    sheet.file.merge_range("C13:J13", "", sheet.book.format(look))
    stress.header("B4", "Inputs", "")
    stress.put("B5", [["Risk, or the total"], ["Beyond the level"]], styles.LABEL)
    return Inputs(
        table,
        sheet.number("C5", DEFAULT_LEVEL, 0.5, 0.9999, "0.0#%"),
        sheet.choice("C6", "year", "1", "10", or_other=True),
        sheet.choice("C7", "auto", "losses", "returns", "prices"),
        sheet.choice("C8", "no", "yes"),
        sheet.choice("C9", "auto", "none", "0.94", or_other=True),
        sheet.choice("C10", "auto", "empirical", "pareto"),
        sheet.number("C11", DEFAULT_SCENARIOS, 1000, 1_000_000, "#,##0"),
        sheet.number("C12", DEFAULT_SEED, 0, 1_000_000_000, "0"),
        Cells(sheet.name, "C13", [[None]]),
        [sheet.choice(f"C{row}", "on", "off") for row in RISK_ROWS],
        [sheet.number(f"D{row}", 1.0, -(10**15), 10**15, "General") for row in RISK_ROWS],
        stress.put("C5", LARGEST, styles.INPUT | {"shrink": True}),
        stress.number("C6", 0.99, 0.5, 0.999, "0.0#%"),
    )


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""'))


def _long_text(model: Placed, row: int) -> tuple[str, str]:
    """A text of COP_CAPITAL, which may go on in two more cells."""
    cells = [model.cell(row, column) for column in (2, 3, 4)]
    joined = '&" "&'.join(map(str, cells))
    text = f'TRIM(SUBSTITUTE({joined}," ... "," "))&"{BLANK}"'
    return text, " ".join(cell.value for cell in cells).replace(" ... ", " ").strip() + BLANK


def _figure(
    sheet: Sheet, at: str, cell: Cells, style: Any, test: str, other: str, only_if: str = ""
) -> None:
    """A number, or else `other` where `test` holds, or else a blank."""
    text = f'IF(ISNUMBER({cell}),{cell},IF({test},"{other}","{BLANK}"))'
    text = f'IF({only_if},{text},"{BLANK}")' if only_if else text
    sheet.formula(at, text, BLANK if cell.value == "" else cell.value, style)


def _cut(text: str, room: int, source: Cells) -> str:
    """A formula that shortens a text to `room` characters, and says where the rest is."""
    more = f" ... (In full on the sheet Arrays, from {source.address}.)"
    return f'IF(LEN({text})>{room},LEFT({text},{room - len(more)})&"{more}",{text})'


def _paragraph(sheet: Sheet, row: int, label: str, model: Placed, source: int, lines: int) -> None:
    """A text of COP_CAPITAL, beside its label."""
    rule, (text, shown) = TEXT | {"top": 1, "top_color": styles.RULE}, _long_text(model, source)
    text = _cut(text, 7 * COLUMN_CHARACTERS * lines, model.cell(source, 2))
    nothing = f'IF(ISNUMBER({model.cell(2, 2)}),"None","{BLANK}")'
    text = f'IF(TRIM({model.cell(source, 2)})="",{nothing},{text})'
    sheet.put(f"B{row}", label, rule | {"bold": True})
    sheet.paragraph(f"C{row}:J{row}", text, shown if shown.strip() else "None", rule)
    sheet.file.set_row(row - 1, 13 * lines + 4)


def _bars(sheet: Sheet, area: str, colour: str) -> None:
    bar = {"type": "data_bar", "bar_color": colour, "bar_solid": True}
    sheet.file.conditional_format(area, bar | {"bar_negative_color": styles.RULE})


def _decimals(sheet: Sheet, figures: str, *areas: str) -> None:
    """The `figures` set the decimals. But no cell of the first area may outgrow its column."""
    widest = re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", areas[0])
    for area in areas:
        for least, shown in DECIMALS.items():
            cells = widest if least >= 10**9 else figures
            sheet.highlight(
                area, f"=MAX(MAX({cells}),-MIN({cells}))>={least}", {"num_format": shown}
            )


def _captions(sheet: Sheet, data: DataSheet, arrays: Arrays) -> None:
    model, weights, has_result = arrays.recommended, arrays.weights, arrays.has_result
    rows, count = model.cell(7, 2), sum(weight != BLANK for [weight] in weights.rows)
    off, plain = f"COUNTIF({weights},0)", f"COUNTIF({weights},1)"
    changed = f'IF({off}>0,", "&{off}&" of them off","")'
    changed += f'&IF({off}+{plain}<COUNT({weights}),", with weights","")'
    risks = f'COUNT({weights})&IF(COUNT({weights})=1," risk"," risks")&{changed}'
    size = f'IF({has_result},": "&FIXED({rows},0)&" complete rows of "&{risks},"")'
    shown = f"Simulated data: {rows.value:,.0f} complete rows of {count} risks."
    sheet.formula("B2", f'{data.caption}&{size}&"."', shown, styles.NOTE)

    said, _ = _long_text(model, 10)
    for in_formula, in_workbook in REWORDED.items():
        said = f"SUBSTITUTE({said},{_quoted(in_formula)},{_quoted(in_workbook)})"
    doubts = arrays.note("What the recommended model warns of", said, BLANK)
    is_unweighted = f"SUMPRODUCT(--ISERROR({weights}))>0"
    is_unexplained = f'AND(NOT({has_result}),NOT({is_unweighted}),TRIM({doubts})="")'
    is_cut = f"AND({has_result},COUNT({weights})*COUNT({arrays.shares.cell(2, 2)})=0)"
    warnings = {
        **data.leftover_warning,
        data.has_overflow: "Some of your data is not used: only columns A to "
        f"{xl_col_to_name(MOST_COLUMNS - 1)} are read.",
        is_cut: "Some figures are not shown: this copy has no room for them. Use a fresh copy.",
        f"AND({off}>0,{off}=COUNT({weights}))": "Every risk is off.",
        f"NOT({has_result})": "There is no result.",
        is_unweighted: "A risk that is on needs a number as its weight.",
        is_unexplained: "The sheet Data holds an error value, or the add-in does not run.",
    }
    parts = [f'IF({test},"{warning} ","")' for test, warning in warnings.items()]
    parts += [str(doubts), f'IF(ISNUMBER(FIND("ptions ",{doubts})),"Options go into C13.","")']
    alert = arrays.note("All warnings", f'TRIM({"&".join(parts)})&"{BLANK}"', BLANK)
    cut = _cut(str(alert), 8 * COLUMN_CHARACTERS * 3, alert)
    text = f'IF(TRIM({alert})="",{"&".join(map(_quoted, HELP))},{cut})'
    sheet.paragraph("B3:J3", text, "".join(HELP), styles.NOTE)
    sheet.highlight("B3:J3", f'=LEFT($B$3,20)<>"{HELP[0][:20]}"', RED)
    sheet.file.set_row(2, 44)
    _paragraph(sheet, 14, "Left out", model, 8, 2)


def _covers(arrays: Arrays) -> tuple[str, str]:
    heading = arrays.recommended.cell(1, 4)
    return f'IF({arrays.has_result},{heading},"No result")', heading.value


def _capital(sheet: Sheet, arrays: Arrays) -> None:
    model, ends, has_result = arrays.recommended, arrays.intervals, arrays.has_result
    sheet.paragraph("E4:J5", *_covers(arrays), styles.SECTION | {"indent": 1, "align": "left"})
    sheet.put("G6", [["Figure", "90% from", "to", "Std. error"]], styles.COLUMN_HEADER)
    sheet.file.merge_range("E6:F6", "Total loss", sheet.book.format(styles.HEADER | {"indent": 1}))
    for row, label in enumerate(("VaR", "ES", "Mean", "Diversification"), 7):
        look = (BOLD if row < 9 else styles.LABEL) | {"indent": 1}
        sheet.put(f"G{row}", [[None] * 4], styles.LABEL)
        sheet.file.merge_range(f"E{row}:F{row}", label, sheet.book.format(look))
    plain = styles.LABEL | AMOUNT
    for row, k in ((7, 2), (8, 3)):
        _figure(sheet, f"G{row}", model.cell(k, 2), BOLD | AMOUNT, has_result, "infinite")
        _figure(sheet, f"H{row}", ends.cell(k, 3), plain, has_result, "unknown")
        _figure(sheet, f"I{row}", ends.cell(k, 4), plain, f"ISNUMBER(H{row})", "infinite")
        _figure(sheet, f"J{row}", model.cell(k, 4), plain, has_result, "unknown")
    _figure(sheet, "G9", model.cell(4, 2), plain, has_result, "infinite")
    _figure(sheet, "G10", model.cell(5, 2), styles.LABEL | PERCENT, has_result, "undefined")
    note = "The intervals and errors allow for having only these rows."
    sheet.put("E11", note, styles.NOTE | {"indent": 1})
    amounts = f"E{TOTAL_ROW}:F{RISK_ROWS[-1]}", f"H{TOTAL_ROW}:J{RISK_ROWS[-1]}"
    _decimals(sheet, "$G$7:$G$9", "G7:J9", "J16:J26", *amounts)


def _distribution(sheet: Sheet, arrays: Arrays) -> None:
    found, bars = arrays.distribution, arrays.bars
    sheet.header("I15", "Percentile", "Total loss")
    for k, row in enumerate(range(16, 27), 2):
        level = styles.LABEL | PERCENT | {"align": "left"}
        sheet.put(f"I{row}", found.cell(k, 1).value, level)
        _figure(sheet, f"J{row}", found.cell(k, 2), styles.LABEL | AMOUNT, "FALSE", "")
    sheet.highlight("I16:I26", "=$I16=$C$5", {"bold": True})
    looks = {
        "Share of the scenarios": {"fill": {"color": styles.BLUE}, "border": {"color": "white"}},
        "The VaR and beyond": {"fill": {"color": "#FBE5CB"}, "border": {"none": True}},
    }
    series = [
        {"name": name, "categories": bars.column(1), "values": bars.column(k), "gap": 0} | look
        for k, (name, look) in enumerate(looks.items(), 2)
    ]
    across = styles.axis("", AXIS, interval_unit=4, num_font={"size": 8, "rotation": -45})
    axes = across, styles.axis("", "0%", lines=True, num_font={"size": 8}, min=0)
    kind, title = {"type": "column", "subtype": "stacked"}, "The total loss"
    sheet.chart("B15", kind, title, series, axes, (704, 238))


def _risks(sheet: Sheet, arrays: Arrays) -> None:
    """The total, then the risks in the order of the data, beside their switches and weights."""
    headings = ["Switch", "Weight", "Contribution\nto VaR", "Contribution\nto ES", "Share of ES"]
    headings += ["Stand-alone\nVaR", "Stand-alone\nES", "Mean"]
    sheet.file.set_row(TOTAL_ROW - 3, 6)
    sheet.put(f"B{TOTAL_ROW - 1}", "Risk", styles.HEADER)
    sheet.put(f"C{TOTAL_ROW - 1}", [headings], styles.COLUMN_HEADER | {"text_wrap": True})
    sheet.file.set_row(TOTAL_ROW - 2, 31)
    sheet.put(f"B{TOTAL_ROW}", [["Total", None, None]], BOLD)
    es = arrays.shares.cell(2, 3).value
    for k, row in enumerate([TOTAL_ROW, *RISK_ROWS], 2):
        look = BOLD if row == TOTAL_ROW else {}
        if row != TOTAL_ROW:
            name = arrays.risks.cell(k, 1)
            sheet.formula(f"B{row}", str(name), name.value, {"shrink": True})
        is_shown = f"ISNUMBER({arrays.shares.cell(k, 2)})"
        for j, column in enumerate("EFHIJ", 2):
            cell = arrays.shares.cell(k, j)
            _figure(sheet, f"{column}{row}", cell, look | AMOUNT, is_shown, "infinite")
        part = sheet[f"F{row}"].value
        text = (
            f'IF(AND(COUNT(F{row},F{TOTAL_ROW})=2,F{TOTAL_ROW}<>0),F{row}/F{TOTAL_ROW},"{BLANK}")'
        )
        sheet.formula(f"G{row}", text, BLANK if part == BLANK else part / es, look | PERCENT)
    _bars(sheet, f"G{RISK_ROWS[0]}:G{RISK_ROWS[-1]}", "#9DC3E6")
    unseen = {"font_color": "white", "bg_color": "white", "border": 1, "border_color": "white"}
    sheet.highlight(f"C{RISK_ROWS[0]}:D{RISK_ROWS[-1]}", f'=TRIM($B{RISK_ROWS[0]})=""', unseen)


def _stress(sheet: Sheet, arrays: Arrays) -> None:
    """Each risk's mean loss, without the stress and with it."""
    note = f"With {TOTAL}, this is a reverse stress test. It draws {STRESS_SCENARIOS:,} scenarios."
    sheet.put("B2", note, styles.NOTE)
    sheet.file.data_validation("C5", {"validate": "list", "source": f"={arrays.risks.column(1)}"})
    risk, level = arrays.stress.cell(1, 1), sheet["C6"].value
    said = f'"Stress: "&{risk}&" in its worst "&ROUND(100*(1-C6),2)&"%, over the horizon"'
    failed = "No result: this stress is too rare for the data. Lower its level."
    text = f'IF(ISNUMBER({arrays.stressed.cell(2, 2)}),{said},"{failed}")'
    is_known = f"{arrays.stress.cell(1, 4)}>0"
    unknown = '"No result: the data has no risk """&C5&""". Choose one from the list in C5."'
    text = f"IF({is_known},{text},{unknown})"
    text = f'IF({arrays.has_result},{text},"No result: see the sheet Risk model.")'
    shown = f"Stress: {risk.value} in its worst {100 * (1 - level):.0f}%, over the horizon"
    sheet.paragraph("B8:E8", text, shown, styles.SECTION | {"valign": "bottom"})
    sheet.highlight("B8:E8", '=LEFT($B$8,9)="No result"', RED)
    sheet.file.set_row(7, 34)
    warning = arrays.stressed.cell(2, 7)
    assert not warning.value, "The example's stress must raise no warning."
    look = styles.NOTE | {"font_color": RED["font_color"]}
    sheet.paragraph("B7:E7", f'{warning}&"{BLANK}"', BLANK, look)
    sheet.file.set_row(6, 44)
    sheet.header("B9", "Risk", "Mean loss", "Under the stress", "Increase")
    sheet.put("B10", "Total", BOLD)
    for k, row in enumerate(range(10, 11 + MOST_COLUMNS), 2):
        look = (BOLD if k == 2 else {}) | AMOUNT
        if k > 2:
            name = arrays.risks.cell(k, 1)
            sheet.formula(f"B{row}", str(name), name.value, {"shrink": True})
        for column, found in (("C", arrays.shares), ("D", arrays.stressed)):
            is_shown = f"ISNUMBER({found.cell(k, 2)})"
            _figure(sheet, f"{column}{row}", found.cell(k, 6), look, is_shown, "infinite", is_known)
        usual, stressed = sheet[f"C{row}:D{row}"].rows[0]
        text = f'IF(COUNT(C{row}:D{row})=2,D{row}-C{row},"{BLANK}")'
        sheet.formula(f"E{row}", text, BLANK if usual == BLANK else stressed - usual, look)
    # Calc ignores a rule on cells that have data bars, unless both are for the same range.
    increases = f"E11:E{10 + MOST_COLUMNS}"
    _bars(sheet, increases, "#F4C794")
    _decimals(sheet, "$C$10:$D$10", f"C10:D{10 + MOST_COLUMNS}", "E10", increases)


def _models(sheet: Sheet, arrays: Arrays) -> None:
    sheet.formula("B2", *_covers(arrays), styles.NOTE)
    sheet.header("B4", "Model", "VaR", "Std. error", "ES", "Std. error")
    for row, (name, model) in enumerate(arrays.models.items(), 5):
        look = BOLD if model is arrays.recommended else styles.LABEL
        sheet.put(f"B{row}", name, look)
        sheet.file.set_row(row - 1, 24)
        is_shown = f"ISNUMBER({model.cell(2, 2)})"
        for (figure, error), k in (("CD", 2), ("EF", 3)):
            _figure(sheet, f"{figure}{row}", model.cell(k, 2), look | AMOUNT, is_shown, "infinite")
            grey = styles.LABEL | AMOUNT | {"font_color": styles.NOTE["font_color"]}
            _figure(sheet, f"{error}{row}", model.cell(k, 4), grey, is_shown, "unknown")
    _decimals(sheet, "$C$5:$C$9", "C5:F9")
    sheet.notes(
        "B11",
        "Historical uses the rows as they are, with no tail beyond them and by default no filter.",
        "The last three give each risk its fitted tail, and differ in dependence.",
        "Comonotone risks move together, so short ones offset. The errors are those of the data.",
    )
    series = [
        {
            "name": sheet[f"{column}4"],
            "categories": sheet["B5:B9"],
            "values": sheet[f"{column}5:{column}9"],
            "fill": {"color": colour},
            "gap": 60,
        }
        for column, colour in (("C", styles.GREY), ("E", styles.BLUE))
    ]
    across = styles.axis("", AXIS, lines=True, label_position="high", num_font={"size": 8})
    axes = across, styles.axis("", "General", reverse=True)
    sheet.chart("G4", {"type": "bar"}, "Capital", series, axes, (372, 290), indent=10)
    _paragraph(sheet, 17, "Why", arrays.recommended, 9, 4)
    sheet.put("B18", "Each model's warnings", styles.SECTION)
    for row, (name, model) in enumerate(arrays.models.items(), 19):
        _paragraph(sheet, row, name, model, 10, 3)
