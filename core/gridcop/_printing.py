"""Amounts and tables as text, for the printouts of `gridcop.records` and of a risk model.

It takes plain values and loads no NumPy, so that the records can import it.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, groupby
from operator import itemgetter
from typing import Any

from gridcop._wording import escaped

WIDTH = 88  # of a paragraph, in characters
MOST_RISKS = 30  # that a table or a picture shows one by one
STUDY_BASELINE = "Chatterjee"  # the estimator against which the study tests the others

#: The fields of a `Capital` that have a figure for each risk, with their headings in a printout and
#: in a data frame.
PER_RISK = {
    "var_contributions": ("contribution to VaR", "var_contribution"),
    "contributions": ("contribution to ES", "es_contribution"),
    "standalone_var": ("stand-alone VaR", "standalone_var"),
    "standalone_es": ("stand-alone ES", "standalone_es"),
}

_DIGITS = 5  # of the largest amount in a table


def brief_amount(value: float) -> str:
    """For an amount that stands alone."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def amount_writer(amounts: Iterable[float]) -> Callable[[float], str]:
    """A function that writes every amount to the decimal place that suits the largest of these."""
    largest = max(abs(amount) for amount in amounts if math.isfinite(amount))
    power = math.floor(math.log10(largest or 1.0))
    form = f",.{max(_DIGITS - 1 - power, 0)}f" if -5 < power < 15 else f".{_DIGITS}g"

    def write(amount: float) -> str:
        text = "infinite" if amount == math.inf else format(amount, form)
        return text if text.strip("-0.") else text.lstrip("-")  # never -0.00

    return write


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """The lines of a table. The first `left` columns are flush left, and the others flush right."""
    rows = [[*map(escaped, row)] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = "<" * left + ">" * len(widths)
    return ["  ".join(map("{:{}{}}".format, row, sides, widths)).rstrip() for row in rows]


def risk_rows(
    labels: Sequence[Any] | None, risks: Sequence[Sequence[float]], write: Callable[[float], str]
) -> list[list[str]]:
    """Headings, then the `PER_RISK` figures of each risk. Those that add least share one row."""
    by_contribution = sorted(range(len(risks)), key=lambda j: -abs(risks[j][1]))
    shown, others = sorted(by_contribution[:MOST_RISKS]), sorted(by_contribution[MOST_RISKS:])
    rows = [["risk", *(heading for heading, _ in PER_RISK.values())]]
    rows += [[str(labels[j]) if labels else f"column {j}", *map(write, risks[j])] for j in shown]
    if others:
        contributions = (sum(risks[j][k] for j in others) for k in (0, 1))
        rows.append([f"{len(others):,} more", *map(write, contributions), "", ""])
    return rows


def study_text(table: Sequence[dict[str, Any]], replications: int, seed: int) -> str:
    """The paper's table: a line for each level, n and resolution, a column for each estimator."""
    names = list(dict.fromkeys(row["estimator"] for row in table))
    width = max(8, *map(len, names)) + 2
    lines = [
        "RMSE of xi on simulated data, averaged over families "
        f"({replications:,} replications, seed {seed})",
        "",
        f"{'level':<8} {'n':>5} {'K':>3}  " + "".join(name.ljust(width) for name in names),
    ]
    for (level, n, k), rows in groupby(table, itemgetter("level", "n", "resolution")):
        cells = (f"{row['rmse']:.3f}{row['stars']}".ljust(width) for row in rows)
        lines.append(f"{level:<8} {n:>5} {k:>3}  " + "".join(cells))
    key = f"Smaller squared error than {STUDY_BASELINE}: * p < 0.1, ** p < 0.05, *** p < 0.01"
    return "\n".join(line.rstrip() for line in [*lines, "", key])


def parameter_text(name: str, value: Any) -> str:
    """A copula's parameter. A correlation matrix is shown by its mean off the diagonal."""
    if isinstance(value, float):
        return f"{name} {value:.4g}"
    matrix = (value.to_numpy() if hasattr(value, "to_numpy") else value).tolist()
    pairs = [matrix[i][j] for i, j in combinations(range(len(matrix)), 2)]
    return f"{'mean ' * (len(matrix) > 2)}{name} {math.fsum(pairs) / len(pairs):.3f}"
