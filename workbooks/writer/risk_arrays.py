"""The risk model's sheet "Arrays": its gridcop formulas, and the arguments that they are given.

No result leaves a cell of its range unfilled, and errors are blanked. So the sheet has no #N/A in
Calc either. The first page says why there is no result.
"""

from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from . import styles
from .sheets import BLANK, Book, Call, Cells

MOST_COLUMNS = 32  # 30 risks, a date and a total
MODELS = {
    "Recommended": "auto",
    "Historical": "historical",
    "Gaussian": "gaussian",
    "Independent": "independence",
    "Comonotone": "comonotone",
}
STRESS_SCENARIOS = 2_000
LARGEST, TOTAL = "(largest)", "(total)"
CAPITAL_ROWS = 10  # those of COP_CAPITAL that are read. Where results spill, its risks follow.
_CELL = styles.LABEL | styles.PARAGRAPH | {"font_size": 9, "align": "left"}
_TEXT_HEIGHT = 88  # for 255 characters


@dataclass(frozen=True)
class Inputs:
    """`switches` and `weights` have a cell for each risk, in the order of the data."""

    table: Cells
    level: Cells
    horizon: Cells
    sign: Cells
    less_mean: Cells
    volatility: Cells
    margins: Cells
    scenarios: Cells
    seed: Cells
    options: Cells
    switches: list[Cells]
    weights: list[Cells]
    stressed: Cells
    stress_level: Cells


@dataclass(frozen=True)
class Placed:
    """Rows on the sheet Arrays, from column B on. Places are counted from 1."""

    top: int
    rows: list[list[Any]]

    def cell(self, row: int, column: int) -> Cells:
        address = f"{xl_col_to_name(column)}{self.top + row - 1}"
        return Cells("Arrays", address, [[self.rows[row - 1][column - 1]]])

    def column(self, column: int, first: int = 1) -> Cells:
        letter, last = xl_col_to_name(column), self.top + len(self.rows) - 1
        address = f"${letter}${self.top + first - 1}:${letter}${last}"
        return Cells("Arrays", address, [[row[column - 1]] for row in self.rows[first - 1 :]])


class Arrays:
    """One table below the other."""

    def __init__(self, book: Book, inputs: Inputs) -> None:
        self.sheet, self.inputs, self._row = book.arrays([40] * 4 + [18] * 2 + [40]), inputs, 4
        reading, drawing, options = self._options()
        # Weights would say that doubtful columns are meant, so the risks are found without any.
        call = Call("COP_CONTRIBUTIONS", inputs.table, 0.5, "historical", reading)
        found = self._place("The risks in the data", call)
        self.risks = self._weighted(found)
        self.weights = self.risks.column(2, 3)

        def arguments(family: str = "auto", level: Any = inputs.level) -> list[Any]:
            margins = None if family == "historical" else inputs.margins
            drawn = inputs.scenarios, inputs.seed
            return [inputs.table, level, family, self.weights, margins, *drawn, options]

        self.shares = self._place("Each risk", Call("COP_CONTRIBUTIONS", *arguments()))
        self.intervals = self._place("Intervals", Call("COP_CAPITAL_INTERVAL", *arguments()))
        call = Call("COP_DISTRIBUTION", *arguments(level=None))
        self.distribution = self._place("The total loss", call)
        self.bars = self._bars()
        self.stress = self._stress()
        given = self.sheet[f"B{self.stress.top}:D{self.stress.top}"]
        drawn = STRESS_SCENARIOS, inputs.seed, given, drawing
        # Only its means are read, so its level is one that raises no warning of its own.
        call = Call("COP_CONTRIBUTIONS", *arguments(level=0.5)[:5], *drawn)
        self.stressed = self._place("Each risk under the stress", call)
        for each in (found, self.shares, self.stressed):
            self.sheet.file.set_row(each.top, _TEXT_HEIGHT)  # for a warning
        self.models = {
            name: self._capital(name, Call("COP_CAPITAL", *arguments(family)))
            for name, family in MODELS.items()
        }
        self.recommended = self.models["Recommended"]

    @property
    def has_result(self) -> str:
        return f"ISNUMBER({self.recommended.cell(2, 2)})"

    def note(self, title: str, text: str, result: str) -> Cells:
        """A text that a page is made from."""
        note = self._table(title, [[(text, result)]])
        area = f"B{note.top}:E{note.top}"
        self.sheet.paragraph(area, text, result, _CELL)
        self.sheet.file.set_row(note.top - 1, _TEXT_HEIGHT)
        return note.cell(1, 1)

    def _options(self) -> list[Cells]:
        """For reading the table, for drawing scenarios too, and for the capital."""
        i, top = self.inputs, self._row + 1
        reading = f'IF({i.sign}="auto","","values="&{i.sign}&"; ")&{i.options}&"{BLANK}"'
        drawing = f'"horizon="&{i.horizon}&"; volatility="&{i.volatility}&"; "&B{top}'
        shown = f"horizon={i.horizon.value}; volatility={i.volatility.value}; {BLANK}"
        every = f'"less_mean="&{i.less_mean}&"; "&C{top}', f"less_mean={i.less_mean.value}; {shown}"
        title = "Options for reading, for scenarios and for capital"
        texts = self._table(title, [[(reading, BLANK), (drawing, shown), every]])
        self.sheet.file.set_row(top - 1, _TEXT_HEIGHT)
        return [texts.cell(1, column) for column in (1, 2, 3)]

    def _weighted(self, found: Placed) -> Placed:
        """What can be stressed, and from the third row on each risk with its weight."""
        rows: list[list[Any]] = [[LARGEST, None], [TOTAL, None]]
        pairs = zip(self.inputs.switches, self.inputs.weights, strict=True)
        for k, (switch, weight) in enumerate(pairs, 3):
            name = found.cell(k, 1)
            used = f'IF({switch}="off",0,IF(ISNUMBER({weight}),{weight},NA()))'
            rows.append(
                [
                    (f'IF(TRIM({name})="","{BLANK}",{name})', name.value or BLANK),
                    (f'IF(TRIM({name})="","{BLANK}",{used})', 1.0 if name.value else BLANK),
                ]
            )
        return self._table("What can be stressed, and the weights", rows)

    def _bars(self) -> Placed:
        """Each bin's lower end and share, and what shades those that reach beyond the VaR."""
        bins, var, rows = self.distribution, self.shares.cell(2, 2), []
        shares = bins.column(5, 2)
        for k in range(2, len(bins.rows) + 1):
            low, high, share = (bins.cell(k, column) for column in (3, 4, 5))
            start = str(low), low.value
            if k == 2:  # it stretches to the least total
                after = bins.cell(k + 1, 4)
                start = f"2*{high}-{after}", 2 * high.value - after.value
            shade = f"({high}>{var})*(MAX({shares})-{share})"
            shaded = (high.value > var.value) * (max(shares.rows)[0] - share.value)
            cells = start, (str(share), share.value), (shade, shaded)
            rows.append([(f'IF(COUNT({share},{var})=2,{text},"{BLANK}")', x) for text, x in cells])
        return self._table("The histogram's bars and shading", rows)

    def _stress(self) -> Placed:
        """The stressed risk, its levels, and its place or 0. A short one loses at the low end."""
        asked, level, top = self.inputs.stressed, self.inputs.stress_level, self._row + 1
        names, parts = self.risks.column(1, 3), self.shares.column(3, 3)
        named = (
            f"SUMPRODUCT(MAX((UPPER({names})=UPPER({asked}))*(ROW({names})-{self.risks.top + 1})))"
        )
        is_ours = f'OR({asked}="{LARGEST}",{asked}="{TOTAL}")'
        place = f"IF({is_ours},IFERROR(MATCH(MAX({parts}),{parts},0),1),{named})"
        name = f'IF(E{top}=0,"(unknown)",INDEX({names},E{top}))'
        largest = max(range(MOST_COLUMNS), key=lambda j: parts.rows[j][0] or 0)
        is_short = f'IFERROR(N(INDEX({self.weights},MAX(E{top},1)))<0,FALSE)*({asked}<>"{TOTAL}")'
        row = [
            (f'IF({asked}="{TOTAL}","total",{name})', names.rows[largest][0]),
            (f"IF({is_short},0,{level})", level.value),
            (f"IF({is_short},ROUND(1-{level},12),1)", 1.0),
            (place, largest + 1),
        ]
        return self._table("The stressed risk, its two levels and its place", [row])

    def _capital(self, name: str, call: Call) -> Placed:
        placed = self._place(f"Capital: {name}", call, CAPITAL_ROWS)
        for row in (1, 8, 9, 10):
            self.sheet.file.set_row(placed.top + row - 2, _TEXT_HEIGHT)
        self.sheet.file.set_row(placed.top + 4, 26)
        self._row += 1 + MOST_COLUMNS
        return placed

    def _place(self, title: str, call: Call, height: int | None = None) -> Placed:
        placed = self._next(title, call.rows[:height])
        text = f'IFERROR({call.text(self.sheet.name)},"{BLANK}")'
        self.sheet.formula(f"B{placed.top}", text, placed.rows, _CELL)
        return placed

    def _table(self, title: str, rows: list[list[Any]]) -> Placed:
        """Each cell is a constant, or a formula with its result."""
        values = [[cell[1] if isinstance(cell, tuple) else cell for cell in row] for row in rows]
        placed = self._next(title, values)
        for i, row in enumerate(rows, 1):
            for j, cell in enumerate(row, 1):
                if isinstance(cell, tuple):
                    self.sheet.formula(placed.cell(i, j).address, *cell, _CELL)
                else:
                    self.sheet.put(placed.cell(i, j).address, cell, _CELL)
        return placed

    def _next(self, title: str, rows: list[list[Any]]) -> Placed:
        self.sheet.put(f"B{self._row}", title, styles.SECTION)
        placed = Placed(self._row + 1, rows)
        self._row += len(rows) + 2
        return placed
