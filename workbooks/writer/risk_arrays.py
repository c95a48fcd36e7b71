"""The risk model's sheet "Arrays": its gridcop formulas, and the order of the risks."""

from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from . import styles
from .sheets import BLANK, Book, Call, Cells, filled

ROOM = 32  # 30 risks, a date and a total
MODELS = {
    "Recommended": "auto",
    "Historical": "historical",
    "Gaussian": "gaussian",
    "Independent": "independence",
    "Comonotone": "comonotone",
}
STRESS_SCENARIOS = 5_000
LARGEST = "(largest)"
WHOLE_LAW = 1e-12  # ES at a level this low is the mean
HEAD = 11  # rows of COP_CAPITAL above its risks
TOP = 6
FIRST, LAST = TOP + HEAD, TOP + HEAD + ROOM - 1
_ORDER_COLUMNS = 4
_AS_LOSSES = "values=losses; keep=rows"  # scenarios are losses, whatever they look like


@dataclass(frozen=True)
class Inputs:
    table: Cells
    level: Cells
    margins: Cells
    scenarios: Cells
    seed: Cells
    options: Cells


class _ResultCell(Cells):
    def __str__(self) -> str:
        return filled(super().__str__())


@dataclass(frozen=True)
class PlacedCapital:
    """Where a result of COP_CAPITAL stands."""

    left: int
    area: Cells
    call: Call

    def cell(self, row: int, column: int) -> Cells:
        """Counted from 1 within the result."""
        address = f"{xl_col_to_name(self.left + column - 1)}{TOP + row - 1}"
        return _ResultCell("Arrays", address, [[self.call.rows[row - 1][column - 1]]])

    def risks(self, column: int) -> Cells:
        letter = xl_col_to_name(self.left + column - 1)
        rows = [[row[column - 1]] for row in self.call.rows[HEAD:]]
        return Cells("Arrays", f"{letter}{FIRST}:{letter}{LAST}", rows)


class Arrays:
    """The order of the risks in columns B to D, then one result after another."""

    def __init__(self, book: Book, inputs: Inputs) -> None:
        results = len(MODELS) + 3
        self.sheet = book.arrays([18] * (_ORDER_COLUMNS - 1) + [2, 18, 18, 18, 18] * results)
        self.inputs, self._left = inputs, _ORDER_COLUMNS + 1
        self.sheet.notes(
            "B4", "In Calc and older Excel, the cells that a result does not fill show #N/A."
        )
        self.models = {
            name: self._place(name, self._capital(inputs.level, family))
            for name, family in MODELS.items()
        }
        self.recommended = self.models["Recommended"]
        self.means = self._place(
            "Means: ES at a level near 0 is the mean", self._capital(WHOLE_LAW, "auto")
        )
        call = Call("COP_CAPITAL_INTERVAL", *self._arguments(inputs.level, "auto"))
        self.intervals = self._place("Intervals of the recommended model", call)
        self.names, self.ranks = self._order()

    def stress(self, risk: Cells, level: Cells) -> PlacedCapital:
        """The means of scenarios in which `risk` is beyond its quantile at `level`."""
        sheet, inputs = self.sheet, self.inputs
        sheet.put(f"B{TOP - 1}", [["Stressed risk", "From level", "To level"]], styles.HEADER)
        sheet.link(f"B{TOP}", risk, styles.LABEL)
        sheet.link(f"C{TOP}", level, styles.SHARE)
        sheet.put(f"D{TOP}", 1, styles.SHARE)
        given = sheet[f"B{TOP}:D{TOP}"]
        options = (
            STRESS_SCENARIOS,
            inputs.seed,
            "auto",
            inputs.margins,
            given,
            None,
            inputs.options,
        )
        scenarios = Call("COP_SCENARIOS", inputs.table, *options)
        call = Call("COP_CAPITAL", scenarios, WHOLE_LAW, "historical", 1, *[None] * 3, _AS_LOSSES)
        return self._place("Means under stress", call)

    def _capital(self, level: Cells | float, family: str) -> Call:
        return Call("COP_CAPITAL", *self._arguments(level, family))

    def _arguments(self, level: Cells | float, family: str) -> tuple[Any, ...]:
        inputs = self.inputs
        drawn = inputs.margins, inputs.scenarios, inputs.seed
        draws = [None] * 3 if family == "historical" else drawn
        return inputs.table, level, family, None, *draws, inputs.options

    def _place(self, title: str, call: Call) -> PlacedCapital:
        letter = xl_col_to_name(self._left)
        self.sheet.put(f"{letter}{TOP - 1}", title, styles.SECTION)
        area = self.sheet.spill(f"{letter}{TOP}", call, (HEAD + ROOM, 4), styles.LABEL)
        result = PlacedCapital(self._left, area, call)
        self._left += 5
        return result

    def _order(self) -> tuple[Cells, Cells]:
        """Each risk's name, and its rank by contribution. The earlier column wins a tie."""
        sheet, model = self.sheet, self.recommended
        sheet.put(f"B{FIRST - 2}", [["Risk to stress", "Contribution", "Rank"]], styles.HEADER)
        sheet.put(f"B{FIRST - 1}", LARGEST, styles.LABEL)
        parts = [row[1] for row in model.call.rows[HEAD:]]
        every = f"C{FIRST}:C{LAST}"
        for k, row in enumerate(range(FIRST, LAST + 1)):
            name, part = (f"{xl_col_to_name(model.left + j)}{row}" for j in (0, 1))
            results: list[Any] = [BLANK] * 3
            if k < len(parts):
                rank = 1 + sum(p > parts[k] for p in parts) + parts[:k].count(parts[k])
                results = [*model.call.rows[HEAD + k][:2], rank]
            larger = f"SUMPRODUCT(ISNUMBER({every})*({every}>C{row}))"
            ranked = f"{larger}+SUMPRODUCT(--(C{FIRST}:C{row}=C{row}))"
            for column, text, result in zip("BCD", (name, part, ranked), results, strict=True):
                text = f'IF(ISNUMBER({part}),{text},"{BLANK}")'
                sheet.formula(f"{column}{row}", text, result, styles.LABEL)
        return sheet[f"B{FIRST}:B{LAST}"], sheet[f"D{FIRST}:D{LAST}"]
