"""Out of core, on a local cluster whose workers could not hold the data."""

import sys
import time
from typing import Any

import numpy as np
from scipy import special

import gridcop

from ..report import Report, duration

SIZES, CHUNK = (5 * 10**7, 10**8, 2 * 10**8), 2_500_000
CORRELATION = 0.6
ZEROS = 0.9
WORKERS, CAP = 2, 10**9


def run(report: Report, quick: bool) -> None:
    from distributed import Client, LocalCluster

    sizes, rows = ((100_000, 200_000, 400_000), 50_000) if quick else (SIZES, CHUNK)
    report.note("## Out of core")
    report.note(
        f"Simulated normal pairs with correlation {CORRELATION}, as float64 in chunks of {rows:,} "
        f"rows, on {WORKERS} one-thread workers capped at {CAP / 1e9:g} GB each. The time includes "
        "drawing the data anew in every pass. Memory is the larger worker's peak so far."
    )
    report.table(
        "`xi` on a `LocalCluster`",
        *("Pairs", "y", "Time", "Per pair", "Passes", "Peak memory", "xi", "True xi"),
    )
    with (
        LocalCluster(
            n_workers=WORKERS,
            threads_per_worker=1,
            memory_limit=CAP,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        workers = set(client.run(peak_memory))
        for zeros in (False, True):  # also loads the kernels in the workers
            x, y = simulated(400_000, 50_000, zeros)
            in_memory = gridcop.xi(*client.gather(client.compute([x, y])))
            report.compare("xi out of core", gridcop.xi(x, y), "xi in memory", in_memory)
        per_pair = [measure(report, client, n, rows, zeros=False) for n in sizes]
        measure(report, client, sizes[-1], rows, zeros=True)
        peaks = client.run(peak_memory)
    fitted = set(peaks) == workers and max(peaks.values()) < CAP
    report.note(f"No worker passed its cap or was restarted: {report.verdict(fitted)}.")
    growth = per_pair[-1] / per_pair[0]
    report.note(
        f"Time per pair at the largest size is {growth:.2f} times that at the smallest "
        f"(linear, at most 1.25): {report.verdict(growth <= 1.25)}."
    )


def measure(report: Report, client: Any, n: int, rows: int, *, zeros: bool) -> float:
    """One row of the table. Returns the seconds per pair."""
    before = len(client.get_events("drawn"))
    start = time.perf_counter()
    xi = gridcop.xi(*simulated(n, rows, zeros))
    seconds = time.perf_counter() - start
    passes = len(client.get_events("drawn")) - before
    peak = max(client.run(peak_memory).values())
    report.row(
        *(f"{n:,}", f"{100 * ZEROS:g} % zeros" if zeros else "normal"),
        *(duration(seconds), f"{seconds / n * 1e9:.0f} ns", str(passes), f"{peak / 1e6:.0f} MB"),
        *(f"{xi:.5f}", f"{true_xi(ZEROS if zeros else 0):.5f}"),
    )
    return seconds / n


def simulated(n: int, rows: int, zeros: bool) -> tuple[Any, Any]:
    import dask.array as da

    shape = (2,), (rows,) * (n // rows)
    both = da.map_blocks(draw, rows, zeros, chunks=shape, meta=np.empty((0, 0)))
    return both[0], both[1]


def draw(rows: int, zeros: bool, block_id: Any = None) -> np.ndarray:
    from distributed import get_worker

    if block_id[1] == 0:
        get_worker().log_event("drawn", None)
    x, y = both = np.random.Generator(np.random.SFC64(block_id[1])).standard_normal((2, rows))
    y *= np.sqrt(1 - CORRELATION**2)
    y += CORRELATION * x
    if zeros:
        y -= special.ndtri(ZEROS)
        np.maximum(y, 0, out=y)
    return both


def true_xi(zeros: float) -> float:
    """By quadrature of the definition."""
    nodes, weights = np.polynomial.legendre.leggauss(400)
    v = zeros + (1 - zeros) * (nodes + 1) / 2
    x, mass = np.polynomial.hermite_e.hermegauss(100)
    below = special.ndtr(
        (special.ndtri(v)[:, None] - CORRELATION * x) / np.sqrt(1 - CORRELATION**2)
    )
    variance = below**2 @ mass / mass.sum() - v**2
    return float(weights @ variance / (weights @ (v * (1 - v))))


def peak_memory() -> int:
    """The most bytes this process has had resident, by the operating system's own record."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
