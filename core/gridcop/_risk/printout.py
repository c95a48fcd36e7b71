"""A `Capital` as text, and as a data frame."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop._inputs.labels import Labels
from gridcop._wording import escaped, escaped_lines
from gridcop.records import Capital

_DIGITS = 5  # of the largest figure
_MINUS_ZERO = "^-(?=[0.]+$)"
MOST_RISKS, WIDTH = 30, 88
_OF_ROWS = "For one row; losses are positive. No interval: the errors are of these rows alone."
#: The fields that have a figure for each risk, and what a printout and a frame call them.
PER_RISK = {
    "var_contributions": ("contribution to VaR", "var_contribution"),
    "contributions": ("contribution to ES", "es_contribution"),
    "standalone_var": ("stand-alone VaR", "standalone_var"),
    "standalone_es": ("stand-alone ES", "standalone_es"),
}


def as_frame(result: Capital) -> Any:
    import pandas

    risks = each_risk(result)
    total = [result.var, result.es, *risks[:, 2:].sum(axis=0)]
    index = pandas.Index([*(result.labels or range(len(risks))), "Total"], tupleize_cols=False)
    return pandas.DataFrame([*risks, total], index, [name for _, name in PER_RISK.values()])


def each_risk(result: Capital) -> np.ndarray:
    """A row for each risk. A figure that a stored result lacks is NaN."""
    figures = (np.asarray(getattr(result, name), float) for name in PER_RISK)
    return np.column_stack(np.broadcast_arrays(*figures))


def amount_writer(result: Capital) -> Callable[[float], str]:
    """Writes figures to the same place, which suits the largest of these."""
    sizes = np.abs([result.var, result.es, *each_risk(result).ravel()])
    power = math.floor(math.log10(sizes[np.isfinite(sizes)].max() or 1.0))
    form = f",.{max(_DIGITS - 1 - power, 0)}f" if -5 < power < 15 else f".{_DIGITS}g"
    return lambda figure: (
        "infinite" if figure == math.inf else re.sub(_MINUS_ZERO, "", format(figure, form))
    )


def risk_rows(result: Capital) -> list[list[str]]:
    """Headings, then a row for each risk; of very many, those that contribute most."""
    risks, text = each_risk(result), amount_writer(result)
    titles = Labels(len(risks), result.labels).titles()
    shown = np.sort(np.argsort(-np.abs(risks[:, 1]), kind="stable")[:MOST_RISKS])
    table = [["risk", *(heading for heading, _ in PER_RISK.values())]]
    table += [[titles[j], *map(text, risks[j])] for j in shown]
    if rest := len(risks) - len(shown):
        table += [[f"{rest:,} more", *map(text, np.delete(risks[:, :2], shown, 0).sum(0)), "", ""]]
    return table


def as_text(result: Capital) -> str:
    """The totals, then the risks."""
    text = amount_writer(result)

    def doubt(error: float, interval: tuple[float, float] | None) -> str:
        if interval is not None:
            return f"90 % interval {text(interval[0])} to {text(interval[1])}"
        return "" if result.about else f"standard error {text(error)}"

    saved = result.diversification
    totals = [
        ["VaR", text(result.var), doubt(result.var_error, result.var_interval)],
        ["ES", text(result.es), doubt(result.es_error, result.es_interval)],
        ["mean", text(result.mean), ""],
        ["diversification", "undefined" if math.isnan(saved) else f"{100 * saved:.1f} %", ""],
    ]
    plain = f"{title(result)}, n = {result.n:,}", _OF_ROWS, ""
    widest = max(len(row[2]) for row in totals) * bool(result.about)
    totals = [[*row[:2], row[2].ljust(widest)] for row in totals]
    heading, notes, model = result.about or plain
    left_out = "\n".join(f"Left out: {item}" for item in result.left_out)
    parts = [
        "\n".join([heading, *aligned(totals), notes]),
        "\n".join(aligned(risk_rows(result))),
        model,
        left_out,
    ]
    return escaped_lines("\n\n".join(filter(None, parts)))


def title(result: Capital) -> str:
    return f"Capital at {100 * result.level:.12g} %{', less the mean' * result.less_mean}"


def aligned(rows: list[list[str]]) -> list[str]:
    rows = [[*map(escaped, row)] for row in rows]
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join([name.ljust(first), *map(str.rjust, cells, others)]).rstrip()
        for name, *cells in rows
    ]


def brief_amount(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
