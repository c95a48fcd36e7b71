"""The workbooks' data, and the sheet "Data" that holds it.

All of it is simulated, by RandomState, whose stream never changes.
"""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xlsxwriter.utility import xl_col_to_name

from . import styles
from .sheets import LAST_COLUMN, Book, Call, Cells, Rows, Sheet

Columns = dict[str, NDArray[Any]]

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
        self.formula(f"{aside}1", self.caption, _NOTES[0], styles.SECTION)

    @property
    def has_overflow(self) -> str:
        """A condition that holds if there is data to the right of the columns that are read."""
        return f"COUNTA(Data!${xl_col_to_name(self.room)}:${LAST_COLUMN})>{len(_NOTES)}"

    @property
    def is_simulated(self) -> str:
        """A condition that holds while the numbers are the example's, and no others."""
        return _holds(str(self._table), self._table.rows)

    @property
    def caption(self) -> str:
        """A formula that says whether the data is the example's or the user's."""
        return f'IF({self.is_simulated},"{_NOTES[0]}","Your data")'

    @property
    def leftover_warning(self) -> dict[str, str]:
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
        return {f"AND(NOT({self.is_simulated}),OR({','.join(parts)}))": warning}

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
            **self.leftover_warning,
            warned: "Read the warning under 'What was read'.",
            self.has_overflow: f"Some of your data is not used: this page only {reads}{named}.",
        }
        page.warning("B3", warnings | (also or {}), f"This page {reads}.")
        page.file.set_row(2, 24)
        if (note := page["B2"].value).startswith("Simulated"):
            text = f'IF({self.is_simulated},"{note}","Your data. Yellow cells are inputs.")'
            page.formula("B2", text, note, styles.NOTE)


def _holds(area: str, rows: Rows) -> str:
    """A condition that an area still has these numbers, judged by their count and squares."""
    numbers = [cell for row in rows for cell in row if isinstance(cell, int | float)]
    squares = math.fsum(number**2 for number in numbers)
    same = f"AND(COUNT({area})={len(numbers)},ABS(SUMSQ({area})/{squares:.13g}-1)<1E-11)"
    return f"IFERROR({same},FALSE)"


def portfolio() -> Columns:
    """The 1,040 weeks of examples/portfolio.csv: dates as text, and five lines of insurance."""
    path = Path(__file__).parents[2] / "examples" / "portfolio.csv"
    with path.open(encoding="utf-8", newline="") as file:
        dates, *lines = zip(*csv.reader(file), strict=True)
    return {dates[0]: np.array(dates[1:])} | {line[0]: np.array(line[1:], float) for line in lines}


def risk_drivers() -> Columns:
    """1,000 days, on which both frost and heat bring claims."""
    weather, market, *noise = np.random.RandomState(2).standard_normal((9, 1000))
    claims = np.round(12 + 14 * weather**2 / (1 + 0.15 * weather**2) + 3 * noise[0])
    return {
        "Temperature": np.round(12 + 8 * weather, 1),
        "Claims": claims,
        "Payments": np.round(claims * np.exp(1.5 + 0.25 * noise[1]), 1),
        "Equities": np.round(1.1 * market, 2),
        "Spreads": np.round(-4 * market + 2 * noise[2], 1),
        "Volatility": np.round(12 + 6 * np.abs(market) + 1.5 * noise[3], 1),
        "Lapses": np.round(40 + 6 * noise[4]),
    }


def storm_claims() -> Columns:
    """1,000 independent days. Temperature acts three times as strongly after day 500."""
    weather, wind, rain, *noise = np.random.RandomState(4).standard_normal((7, 1000))
    strength = np.where(np.arange(1000) < 500, 6, 18)
    extremes = weather**2 / (1 + 0.15 * weather**2)
    claims = 40 + strength * extremes + 6 * wind + 7.5 * np.abs(rain) + 1.5 * noise[0]
    columns = {
        "Claims": claims,
        "Temperature": 12 + 8 * weather,
        "Wind": 25 + 6 * wind,
        "Rain": 4 * np.abs(rain),
        "Heating": 50 - 10 * weather + 4 * noise[1],
        "Equities": 1.1 * noise[2],
        "Lapses": 40 + 6 * noise[3],
    }
    return {name: np.round(values, 1) + 0.0 for name, values in columns.items()}


def single_factor() -> Columns:
    """The paper's Gaussian single-factor model: X is Z plus independent noise."""
    factor, noise = np.random.RandomState(3).standard_normal((2, 2000))
    return {"Z": np.round(factor, 6), "X": np.round(factor + noise, 6)}


def write_data(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for simulate in (risk_drivers, storm_claims, single_factor):
        columns = simulate()
        paths.append(folder / f"simulated_{simulate.__name__}.csv")
        with paths[-1].open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(columns)
            rows = zip(*columns.values(), strict=True)
            writer.writerows([f"{value:.10g}" for value in row] for row in rows)
    return paths
