"""Reading a clean table of losses, against `capital` on the table once it is read."""

from typing import Any

import numpy as np
import pandas as pd

import gridcop

from ..report import Report
from ..timing import best_time


def run(report: Report, quick: bool) -> None:
    n = 20_000 if quick else 10**6
    report.note("## Reading a table of losses")
    report.race_table(f"`loss_table` of {n:,} rows")
    for risks in (1, 5, 20):
        losses = np.random.default_rng(risks).lognormal(size=(n, risks))
        for kind, data in containers(losses).items():
            work, ours = f"{kind}, {risks} wide", best_time(gridcop.loss_table, data)
            capital = best_time(gridcop.capital, ours.answer)
            report.race(work, ours.seconds, {"`capital`": capital.seconds}, 1)
            given = 1000 * losses // 1 if "whole" in kind else losses
            report.compare(work, ours.answer.losses, "the input", given)


def containers(losses: np.ndarray) -> dict[str, Any]:
    frame = pd.DataFrame(losses).add_prefix("line ")
    times = pd.date_range("2000", periods=len(frame), freq="min")
    return {
        "an array": losses,
        "a frame with dates": frame.assign(date=times),
        "a frame with dates as text": frame.assign(date=times.astype(str)),
        "a frame of whole amounts": (1000 * frame // 1).astype(int),
    }
