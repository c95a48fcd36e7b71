"""The Python side of a worksheet formula: from the cells that COM delivers to the result."""

from scipy import stats
from tests.excel.com_layer import column, evaluate, udf_server

import gridcop

from .. import samples
from ..report import Report, duration
from ..timing import best_time

SHEET_ROWS = 2**20


def run(report: Report, quick: bool) -> None:
    n = 5000 if quick else 100_000
    report.note("## Excel")
    report.note(
        "Simulated normal pairs under a header, passed as `A:A` and `B:B` through xlwings' "
        "`call_udf`, cell conversion included. Excel, VBA and COM are not timed. scipy gets "
        "ready arrays."
    )
    x, y = samples.normal(n)
    cells = [column([name, *values.tolist()], SHEET_ROWS) for name, values in (("x", x), ("y", y))]
    peer = best_time(stats.chatterjeexi, x, y)
    with udf_server() as server:
        ours = best_time(evaluate, server, "COP_XI", *cells, (None,), (None,))
        ranked = evaluate(server, "COP_XI", *cells, ("chatterjee",), (None,))
    core = best_time(gridcop.xi, x, y)
    report.race_table(f"{n:,} rows")
    report.race("`COP_XI`", ours.seconds, {"scipy": peer.seconds}, 1)
    report.note(f"Of that, `gridcop.xi` takes {duration(core.seconds)}; the rest reads the cells.")
    report.compare("COP_XI", ours.answer, "gridcop.xi", core.answer)
    report.compare("COP_XI (chatterjee)", ranked, "scipy", peer.answer.statistic)
