"""The sheet "Data", and what a page says about how much of it was used."""

import math
from collections.abc import Sequence

from xlsxwriter.utility import xl_col_to_name

from . import styles
from .sheets import LAST_COLUMN, Book, Call, Cells, Rows, Sheet
from .simulated import Columns

_NOTES = ("Simulated data", "Clear the columns to the left and paste your own, of any length.")


class DataSheet(Sheet):
    """Headers in row 1, and nothing else in the columns that the workbook reads.

    Those are the data's own, or the first `room`.
    """

    def __init__(self, book: Book, columns: Columns, formats: Sequence[str], room: int = 0) -> None:
        self.room = room or len(columns)
        super().__init__(book, "Data", [16] * self.room + [3, 60])
        self.file.freeze_panes(1, 0)
        self.put("A1", [list(columns)], styles.COLUMN_HEADER)
        for k, (values, shown) in enumerate(zip(columns.values(), formats, strict=True)):
            style = styles.INPUT | {"num_format": shown}
            self.put(f"{xl_col_to_name(k)}2", values[:, None].tolist(), style)
        aside = xl_col_to_name(self.room + 1)
        self.put(f"{aside}2", _NOTES[1], styles.NOTE)
        self._table = self[f"A:{xl_col_to_name(self.room - 1)}"]
        self.formula(f"{aside}1", self.whose, _NOTES[0], styles.SECTION)

    @property
    def overflows(self) -> str:
        """A condition that holds if there is data to the right of the columns that are read."""
        return f"COUNTA(Data!${xl_col_to_name(self.room)}:${LAST_COLUMN})>{len(_NOTES)}"

    @property
    def simulated(self) -> str:
        """A condition that holds while the numbers are the example's, and no others."""
        return _holds(str(self._table), self._table.rows)

    @property
    def whose(self) -> str:
        return f'IF({self.simulated},"{_NOTES[0]}","Your data")'

    @property
    def leftovers(self) -> dict[str, str]:
        """The warning of example data beside the user's, with its condition.

        A paste that is too short leaves the last row, and one that is too narrow a whole column.
        """
        rows = self._table.rows
        parts = [_holds(f"INDEX({self._table},{len(rows)},0)", rows[-1:])]
        for k, last in enumerate(rows[-1]):
            if isinstance(last, int | float):
                column = self["{0}:{0}".format(xl_col_to_name(k))]
                parts.append(_holds(str(column), column.rows))
        warning = "Example data is mixed with yours. Clear the sheet Data, and paste again."
        return {f"AND(NOT({self.simulated}),OR({','.join(parts)}))": warning}

    def report(
        self,
        page: Sheet,
        area: str,
        *read: Cells,
        level: Cells | float | None = None,
        also: dict[str, str] | None = None,
    ) -> None:
        """In `area`, the rows that were used. Below the title, the columns, or warnings.

        `also` holds more conditions, each with its warning.
        """
        check = Call("COP_CHECK", *read, *filter(None, [level]))
        top = int(area.partition(":")[0][1:])
        page.put(f"{area[0]}{top - 1}", f"What was read: ={check.text(page.name)}", styles.SECTION)
        said = page.book.check(page.name, check.text(""), check.rows[0][0])
        # What COP_CAPITAL would make of the table says nothing about the figures on this page.
        measured = f'TRIM(LEFT({said},FIND("As losses:",{said}&"As losses:")-1))'
        page.paragraph(area, measured, said.value.partition("As losses:")[0].strip())

        ends = {end for cells in read for end in cells.address.split(":")}
        last = max(ends, key=lambda letters: (len(letters), letters))
        reads = f"reads columns A {'and' if last == 'B' else 'to'} {last} of the sheet Data"
        warned = f'ISNUMBER(FIND("Warning:",{area.partition(":")[0]}))'
        assert "Warning:" not in check.rows[0][0], "The example's own data must raise no warning."
        named = ' ("&Data!$A$1&", "&Data!$B$1&")' if last == "B" else ""
        warnings = {
            **self.leftovers,
            warned: "Read the warning under 'What was read'.",
            self.overflows: f"Some of your data is not used: this page only {reads}{named}.",
        }
        page.warning("B3", warnings | (also or {}), f"This page {reads}.")
        page.file.set_row(2, 24)
        if (note := page["B2"].value).startswith("Simulated"):
            text = f'IF({self.simulated},"{note}","Your data. Yellow cells are inputs.")'
            page.formula("B2", text, note, styles.NOTE)


def _holds(area: str, rows: Rows) -> str:
    """A condition that an area still has these numbers, judged by their count and squares."""
    numbers = [cell for row in rows for cell in row if isinstance(cell, int | float)]
    squares = math.fsum(number**2 for number in numbers)
    same = f"AND(COUNT({area})={len(numbers)},ABS(SUMSQ({area})/{squares:.13g}-1)<1E-11)"
    return f"IFERROR({same},FALSE)"
