"""How a `Capital` prints."""

import math

import numpy as np

from gridcop._inputs.labels import Labels
from gridcop.records import Capital

_DIGITS = 5  # of the largest figure
_MOST_RISKS = 30


def as_text(result: Capital) -> str:
    """The totals, then a row for each risk; of very many, those that contribute most."""
    risks = np.column_stack([result.contributions, result.standalone_var, result.standalone_es])
    largest = max(abs(result.var), abs(result.es), np.abs(risks).max()) or 1.0
    power = math.floor(math.log10(largest))
    form = f",.{max(_DIGITS - 1 - power, 0)}f" if -5 < power < 15 else f".{_DIGITS}g"
    saved = result.diversification
    totals = [
        ["VaR", f"{result.var:{form}}", f"standard error {result.var_error:{form}}"],
        ["ES", f"{result.es:{form}}", f"standard error {result.es_error:{form}}"],
        ["mean", f"{result.mean:{form}}", ""],
        ["diversification", "undefined" if math.isnan(saved) else f"{100 * saved:.1f} %", ""],
    ]
    titles = Labels(len(risks), result.labels).titles()
    shown = np.sort(np.argsort(-np.abs(risks[:, 0]), kind="stable")[:_MOST_RISKS])
    table = [["risk", "contribution to ES", "stand-alone VaR", "stand-alone ES"]]
    table += [[titles[j], *(f"{figure:{form}}" for figure in risks[j])] for j in shown]
    if rest := len(risks) - len(shown):
        table += [[f"{rest:,} more", f"{np.delete(risks[:, 0], shown).sum():{form}}", "", ""]]
    left_out = [""] * bool(result.left_out) + [f"Left out: {item}" for item in result.left_out]
    heading = f"Capital at {100 * result.level:.12g} %, n = {result.n:,}"
    return "\n".join([heading, *_aligned(totals), "", *_aligned(table), *left_out])


def _aligned(rows: list[list[str]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join([title.ljust(first), *map(str.rjust, cells, others)]).rstrip()
        for title, *cells in rows
    ]
