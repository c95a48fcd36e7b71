"""How a `Capital` prints."""

import math

import numpy as np

from gridcop._inputs.labels import Labels
from gridcop.records import Capital

_DIGITS = 5  # of the largest figure
MOST_RISKS = 30
_OF_ROWS = "For one row; losses are positive. No interval: the errors are of these rows alone."


def as_text(result: Capital) -> str:
    """The totals, then a row for each risk; of very many, those that contribute most."""
    risks = np.column_stack([result.contributions, result.standalone_var, result.standalone_es])
    sizes = np.abs([result.var, result.es, *risks.ravel()])
    power = math.floor(math.log10(sizes[np.isfinite(sizes)].max() or 1.0))
    form = f",.{max(_DIGITS - 1 - power, 0)}f" if -5 < power < 15 else f".{_DIGITS}g"

    def text(figure: float) -> str:
        return "infinite" if figure == math.inf else format(figure, form)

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
    titles = Labels(len(risks), result.labels).titles()
    shown = np.sort(np.argsort(-np.abs(risks[:, 0]), kind="stable")[:MOST_RISKS])
    table = [["risk", "contribution to ES", "stand-alone VaR", "stand-alone ES"]]
    table += [[titles[j], *map(text, risks[j])] for j in shown]
    if rest := len(risks) - len(shown):
        table += [[f"{rest:,} more", text(np.delete(risks[:, 0], shown).sum()), "", ""]]
    plain = f"Capital at {100 * result.level:.12g} %, n = {result.n:,}", _OF_ROWS, ""
    widest = max(len(row[2]) for row in totals) * bool(result.about)
    totals = [[*row[:2], row[2].ljust(widest)] for row in totals]
    heading, notes, model = result.about or plain
    left_out = "\n".join(f"Left out: {item}" for item in result.left_out)
    parts = [
        "\n".join([heading, *aligned(totals), notes]),
        "\n".join(aligned(table)),
        model,
        left_out,
    ]
    return "\n\n".join(filter(None, parts))


def aligned(rows: list[list[str]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join([title.ljust(first), *map(str.rjust, cells, others)]).rstrip()
        for title, *cells in rows
    ]


def brief_amount(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
