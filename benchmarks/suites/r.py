"""The R package in a plain R session, against R's own functions."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import gridcop

from .. import samples
from ..report import Report, duration
from ..timing import Timing

SMALL_CALL = 1e-3


def run(report: Report, quick: bool) -> None:
    n = 5000 if quick else 10**6
    report.note("## R")
    if (rscript := shutil.which("Rscript")) is None:
        report.note("Not run: Rscript is not on the PATH.")
        return
    report.note(
        "Simulated normal pairs in one R session. The transfer to Python and back is timed; "
        "starting Python is not."
    )
    x, y = samples.normal(n)
    found = _time_in_r(rscript, x, y)
    report.race_table(f"{n:,} pairs")
    report.race("`xi`", found["xi"].seconds, {"`cor`, Spearman": found["cor"].seconds}, 20)
    if peer := found.get("cor.fk"):
        ours = found["measures"]
        report.race("`measures`", ours.seconds, {"`pcaPP::cor.fk`, tau alone": peer.seconds}, 1)
        report.compare("tau in R", ours.answer, "pcaPP", peer.answer)
    else:
        report.note("`measures` was not raced: the R package pcaPP is not installed.")
    small = found["small"].seconds
    report.table("100 pairs", "Work", "gridcop", "Target", "Result")
    report.row("`xi`", duration(small), duration(SMALL_CALL), report.verdict(small < SMALL_CALL))
    report.compare("xi in R", found["xi"].answer, "gridcop.xi", gridcop.xi(x, y))
    report.compare("rho", gridcop.rho(x, y), "R's cor", found["cor"].answer)


def _time_in_r(rscript: str, x: np.ndarray, y: np.ndarray) -> dict[str, Timing]:
    """Install the package into a passing library, and run the script beside this file."""
    with tempfile.TemporaryDirectory() as library:
        _output(sys.executable, "-m", "gridcop_r", "install", "--library", library)
        data = Path(library, "pairs.bin")
        np.concatenate([x, y]).tofile(data)
        lines = _output(rscript, Path(__file__).with_suffix(".R"), library, data, str(len(x)))
    rows = map(str.split, lines.splitlines())
    return {name: Timing(float(seconds), float(answer)) for name, seconds, answer in rows}


def _output(*command: str | Path) -> str:
    return subprocess.run(
        command, stdout=subprocess.PIPE, encoding="utf-8", check=True, timeout=600
    ).stdout
