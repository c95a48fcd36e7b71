"""How a `CopulaComparison` prints."""

from typing import Any

from gridcop._copulas.correlation import mean_off_diagonal
from gridcop.records import CopulaComparison


def as_text(table: CopulaComparison) -> str:
    cells: list[tuple[str, ...]] = [
        ("family", "parameters", "log-likelihood", "AIC", "lower tail", "upper tail")
    ]
    for row in table:
        figures = [f"{x:,.1f}" for x in row[2:4]] + [f"{x:.3f}" for x in row[4:6]]
        shown = ", ".join(_shown(*item) for item in row.parameters.items())
        cells.append((row.family, shown, *(figures if shown else "----")))
    for row in table[:1]:
        cells.append(("the data", "", "", "", *(f"{x:.3f}" for x in row[6:8])))
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map("{:{}{}}".format, line, "<<>>>>", widths)) for line in cells]
    lines.append(f"Tails are at level {table.level:.3g}, averaged over the pairs.")
    return "\n".join(lines + [f"{row.family}: {row.note}" for row in table if row.note])


def _shown(name: str, value: Any) -> str:
    if isinstance(value, float):
        return f"{name} {value:.4g}"
    matrix = value.to_numpy() if hasattr(value, "to_numpy") else value
    return f"{'mean ' if len(matrix) > 2 else ''}{name} {mean_off_diagonal(matrix):.3f}"
