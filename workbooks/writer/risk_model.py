"""A table of losses: capital under five models, each risk's contribution, and a stress test."""

from typing import Any

from xlsxwriter.utility import xl_col_to_name

from gridcop.frontend import DEFAULT_SCENARIOS, DEFAULT_SEED

from . import styles
from .data_sheet import DataSheet
from .risk_arrays import (
    FIRST,
    HEAD,
    LARGEST,
    LAST,
    ROOM,
    STRESS_SCENARIOS,
    TOP,
    Arrays,
    Inputs,
    PlacedCapital,
)
from .sheets import BLANK, Book, Call, Cells, Sheet, filled
from .simulated import portfolio

AXIS = "[>=1000]#,##0;[<0]-General;General"
WARNING_ROOM = 440  # characters that four lines are sure to hold
TOTAL = 27  # the row above the risks
RISKS = range(TOTAL + 1, TOTAL + 1 + ROOM)
AMOUNT = {"num_format": "#,##0.00", "align": "right"}
# All amounts share their decimals, set by the size of the capital: the first that it reaches.
DECIMALS = {1000: "#,##0", 10: "#,##0.00", 0.1: "0.0000", 0.001: "0.000000", 0: "0.00E+00"}


def fill(book: Book) -> None:
    sheet = book.page("Risk model", "Capital for a portfolio of risks", "", [21] + [14.5] * 7)
    sheet.file.fit_to_pages(1, 1)
    data = DataSheet(book, portfolio(), ["General"] * 6, ROOM)
    table = data[f"A:{xl_col_to_name(ROOM - 1)}"]
    arrays = Arrays(book, _inputs(sheet, table))
    _captions(sheet, data, arrays)
    _models(sheet, arrays)
    _explanation(sheet, arrays)
    _risks(sheet, arrays, _stress(sheet, arrays))
    # Calc ignores a rule on cells that have data bars, unless both are for the same range.
    amounts = f"C{TOTAL}:C{RISKS[-1]}", f"E{TOTAL}:H{RISKS[-1]}", f"I{TOTAL}"
    _decimals(sheet, "C11:F15", *amounts, f"I{RISKS[0]}:I{RISKS[-1]}")


def _inputs(sheet: Sheet, table: Cells) -> Inputs:
    sheet.header("B4", "Inputs", "")
    labels = ["Confidence level", "Margins", "Scenarios", "Seed", "Options, if asked for"]
    sheet.put("B5", [[label] for label in labels], styles.LABEL)
    return Inputs(
        table,
        sheet.number("C5", 0.99, 0.5, 0.9999, "0.0#%"),
        sheet.choice("C6", "auto", "empirical", "pareto"),
        sheet.number("C7", DEFAULT_SCENARIOS, 1000, 1_000_000, "#,##0"),
        sheet.number("C8", DEFAULT_SEED, 0, 1_000_000_000, "0"),
        _options(sheet),
    )


def _options(sheet: Sheet) -> Cells:
    """For the text that a stop asks for, such as values=returns."""
    look = styles.INPUT | {"align": "left", "shrink": True}
    sheet.file.merge_range("C9:F9", "", sheet.book.format(look))
    return Cells(sheet.name, "C9", [[None]])


def _captions(sheet: Sheet, data: DataSheet, arrays: Arrays) -> None:
    model = arrays.recommended
    rows, count = model.cell(7, 2), len(model.call.rows) - HEAD
    size = f'IFERROR(": "&COUNT({arrays.ranks})&" risks, "&FIXED({rows},0)&" complete rows","")'
    rest = ". Clear the sheet Data and paste losses, a column a risk. Yellow cells are inputs."
    shown = f"Simulated data: {count} risks, {rows.value:,.0f} complete rows{rest}"
    sheet.formula("B2", f'{data.whose}&{size}&"{rest}"', shown, styles.NOTE)
    last = xl_col_to_name(ROOM - 1)
    assert not model.cell(10, 2).value, "The example's own data must raise no warning."
    said = f"LEN({model.cell(10, 2)})*ISNUMBER({model.cell(2, 2)})"
    warnings = {
        **data.leftovers,
        f"ISERROR({model.cell(2, 2)})": "There is no result: see 'Warnings'.",
        f"IFERROR({said},0)>0": "Read the warnings below.",
        data.overflows: f"Some of your data is not used: only columns A to {last} are read.",
        **arrays.sheet.cut_off(model.area, model.call),
    }
    usual = "Losses are positive and gains negative. Capital is for the period of one row."
    sheet.warning("B3", warnings, usual)
    sheet.file.set_row(2, 21)


def _models(sheet: Sheet, arrays: Arrays) -> None:
    sheet.header("B10", "Total loss", "VaR", "Std. error", "ES", "Std. error")
    for row, (name, model) in enumerate(arrays.models.items(), 11):
        bold = {"bold": model is arrays.recommended}
        sheet.put(f"B{row}", name, styles.LABEL | bold)
        for column, at in zip("CDEF", [(2, 2), (2, 4), (3, 2), (3, 4)], strict=True):
            look = {"font_color": styles.NOTE["font_color"]} if column in "DF" else bold
            sheet.link(f"{column}{row}", model.cell(*at), styles.LABEL | AMOUNT | look)
    sheet.notes(
        "B16",
        "VaR is value at risk; ES, expected shortfall, is the mean loss beyond that level.",
        "An error allows for having only these rows, and for a model's miss of them.",
    )
    model_es = arrays.recommended.cell(3, 2)
    ends = [arrays.intervals.cell(row, column) for row in (2, 3) for column in (3, 4)]
    digits = f"MAX(0,3-INT(LOG10(MAX(ABS({model_es}),1E-12))))"
    shown = [f'IFERROR(FIXED({end},{digits}),"?")' for end in ends]
    said = '"90% intervals: VaR "&{}&" to "&{}&", ES "&{}&" to "&{}'.format(*shown)
    stored = "90% intervals: VaR {:,.0f} to {:,.0f}, ES {:,.0f} to {:,.0f}"
    stored = stored.format(*(end.value for end in ends))
    sheet.formula(
        "B18",
        f'IF(ISNUMBER({model_es}),{said},"{BLANK}")',
        stored,
        styles.LABEL | {"bold": True, "bottom": 0},
    )
    series = [
        {
            "name": sheet[f"{column}10"],
            "categories": sheet["B11:B15"],
            "values": sheet[f"{column}11:{column}15"],
            "fill": {"color": colour},
            "gap": 60,
        }
        for column, colour in (("C", styles.GREY), ("E", styles.BLUE))
    ]
    across = styles.axis("", AXIS, lines=True, label_position="high", num_font={"size": 8})
    axes = across, styles.axis("", "General", reverse=True)
    title = "Capital under each model"
    sheet.chart("G4", {"type": "bar"}, title, series, axes, (324, 298), indent=10)


def _explanation(sheet: Sheet, arrays: Arrays) -> None:
    model = arrays.recommended
    sheet.file.set_row(18, 6)
    for row, label, source, lines in (
        (20, "Model", 6, 1),
        (21, "Why", 9, 3),
        (22, "Left out", 8, 2),
    ):
        cell = model.cell(source, 2)
        _paragraph(sheet, row, label, f'IFERROR({cell},"{BLANK}")', cell.value, lines)

    # A warning of the recommended model is not repeated for the others.
    own, parts, said = f'IFERROR({model.cell(10, 2)},"")', [], ""
    for name, other in arrays.models.items():
        cell = other.cell(10, 2)
        if other is not model:
            news = f'TRIM(SUBSTITUTE({cell},{own},""))'
            parts.append(f'IFERROR(IF({news}="","","{name}: "&{news}&" "),"{name}: no result. ")')
            said += f"{name}: {cell.value} " if cell.value else ""
    joined = f'TRIM({own}&" "&{"&".join(parts)})'
    every = arrays.sheet.formula("B3", joined, said.strip(), styles.NOTE)
    inputs = arrays.inputs
    asked = Call("COP_CHECK", inputs.table, None, inputs.level, None, inputs.options).text("")
    asked = f'IF(ISERROR({model.cell(2, 2)}),{asked},"{BLANK}")'
    check = sheet.book.check("Why there is no result, if so", asked, BLANK)
    more = f'IF(LEN({every})>{WARNING_ROOM},"(In full on the sheet Arrays, in row {TOP + 9}.) ","")'
    listed = f'IF({every}="","None",{more}&{every})'
    plain = f'IFERROR({check},"An option is not like values=returns; blanks=zero.")'
    cause = f'IFERROR(MID({check},FIND("As losses:",{check})+11,2000),{plain})'
    failed = f'"No result. "&{cause}&" Any options go into cell C9."'
    text = f"IF(ISERROR({model.cell(2, 2)}),{failed},{listed})"
    _paragraph(sheet, 23, "Warnings", text, every.value or "None", 4)
    sheet.highlight("B23:I23", '=$C$23<>"None"', {"font_color": styles.ALARM["font_color"]})


def _paragraph(sheet: Sheet, row: int, label: str, text: str, result: str, lines: int) -> None:
    rule = {"top": 1, "top_color": styles.RULE, "valign": "top", "font_size": 10}
    sheet.put(f"B{row}", label, rule | {"bold": True})
    sheet.paragraph(f"C{row}:I{row}", text, result, rule)
    sheet.file.set_row(row - 1, 13 * lines + 4)


def _stress(sheet: Sheet, arrays: Arrays) -> PlacedCapital:
    sheet.header("E4", "Stress test", "")
    sheet.put("E5", [["Risk"], ["Beyond level"], ["Risk used"]], styles.LABEL)
    choices = f"=Arrays!$B${FIRST - 1}:$B${LAST}"
    sheet.file.data_validation("F5", {"validate": "list", "source": choices})
    sheet.put("F5", LARGEST, styles.INPUT)
    level = sheet.number("F6", 0.99, 0.5, 0.9999, "0.0#%")
    names = arrays.names
    found = f"SUMPRODUCT(MAX((UPPER({names})=UPPER(F5))*(ROW({names})-{FIRST - 1})))"
    text = f"IF({found}>0,INDEX({names},{found}),B{RISKS[0]})"
    largest = names.rows[arrays.ranks.rows.index([1])][0]
    risk = sheet.formula("F7", text, largest, styles.MEASURE | {"shrink": True})
    return arrays.stress(risk, level)


def _risks(sheet: Sheet, arrays: Arrays, stressed: PlacedCapital) -> None:
    """The total, then the risks from the largest contribution down."""
    model = arrays.recommended
    sheet.file.set_row(23, 6)
    sheet.put(f"B{TOTAL - 2}", "Each risk under the recommended model", styles.SECTION)
    saved = model.cell(5, 2)
    said = f'IFERROR("Diversification: "&FIXED(100*{saved},1)&"%","{BLANK}")'
    shown = f"Diversification: {saved.value:.1%}"
    sheet.formula(f"F{TOTAL - 2}", said, shown, styles.NOTE | {"align": "right"})
    said = 'IF(TRIM(F7)="","Stress","Stress: "&F7&" in its worst "&ROUND(100*(1-F6),2)&"%")'
    shown = f"Stress: {sheet['F7'].value} in its worst {100 * (1 - sheet['F6'].value):.0f}%"
    sheet.formula(f"G{TOTAL - 2}", said, shown, styles.SECTION | {"indent": 1})
    headings = ["Contribution to ES", "Share of ES", "Stand-alone VaR", "Stand-alone ES"]
    headings += ["Mean loss", "Mean loss under stress", "Increase"]
    sheet.put(f"B{TOTAL - 1}", "Risk", styles.HEADER)
    sheet.put(f"C{TOTAL - 1}", [headings], styles.COLUMN_HEADER | {"text_wrap": True})
    sheet.file.set_row(TOTAL - 2, 31)

    es, share = model.cell(3, 2), AMOUNT | {"num_format": "0.0%"}
    for k, row in enumerate(RISKS, 1):
        place = f"MATCH({k},{arrays.ranks},0)"
        used = [k] in arrays.ranks.rows
        j = arrays.ranks.rows.index([k]) if used else 0
        sources = {c: model.risks(i) for i, c in enumerate("BCEF", 1)}
        sources |= {"G": arrays.means.risks(2), "H": stressed.risks(2)}
        cells: dict[str, tuple[str, Any]] = {
            column: (f"INDEX({source},{place})", source.rows[j][0])
            for column, source in sources.items()
        }
        cells["G"] = filled(cells["G"][0]), cells["G"][1]
        same = f"COUNT({stressed.risks(2)})=COUNT({arrays.ranks})"
        cells["H"] = f"IF({same},{cells['H'][0]},NA())", cells["H"][1]
        cells["D"] = f"C{row}/C{TOTAL}", cells["C"][1] / es.value
        cells["I"] = f"H{row}-G{row}", cells["H"][1] - cells["G"][1]
        for column, (text, result) in sorted(cells.items()):
            text = f'IF({k}>COUNT({arrays.ranks}),"{BLANK}",{text})'
            style = {"B": {"shrink": True}, "D": share}.get(column, AMOUNT)
            sheet.formula(f"{column}{row}", text, result if used else BLANK, style)

    bold = styles.LABEL | {"bold": True}
    sheet.put(f"B{TOTAL}", "Total", bold)
    for column in "CDEFGHI":
        area = f"{column}{RISKS[0]}:{column}{RISKS[-1]}"
        total = sum(row[0] for row in sheet[area].rows if row[0] != BLANK)
        style = bold | (share if column == "D" else AMOUNT)
        text = f'IF(COUNT({arrays.ranks})=0,"{BLANK}",SUM({area}))'
        sheet.formula(f"{column}{TOTAL}", text, total, style)
        if column in "DI":
            colour = "#9DC3E6" if column == "D" else "#F4C794"
            bar = {"type": "data_bar", "bar_color": colour, "bar_solid": True}
            sheet.file.conditional_format(area, bar)
    sheet.notes("E8", f"Drawn from {STRESS_SCENARIOS:,} scenarios.")


def _decimals(sheet: Sheet, *areas: str) -> None:
    size = "MAX(ABS($E$11),ABS($E$15))"
    for area in areas:
        for least, shown in DECIMALS.items():
            sheet.highlight(area, f"={size}>={least}", {"num_format": shown})
