"""Speed against the first release, timed in the same run."""

import json
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import samples
from ..report import Report
from ..timing import in_new_process
from ..versions import RELEASE, Versions, both_versions, folders

XI, CHATTERJEE = 'xi(x, y, method="average")', 'xi(x, y, method="chatterjee")'
RANKED = (CHATTERJEE, "rho(x, y)", "tau(x, y)")
PAIRWISE = ('method="average"', '"rho"', '"tau"')
OTHER_SHAPES = {
    "Pareto(0.8)": samples.pareto,
    "70 % zeros": samples.mostly_zero,
    "both sorted": samples.both_sorted,
    "tight cluster": samples.cluster,
}
# Linux alone tells a process's own peak; elsewhere a child's includes its parent's.
COMMAND = """
import pathlib, sys
from gridcop._cli import main
code = main(["measure", {path!r}, "--x", "c1", "--y", "c2", "--method=average", "--json"])
status = pathlib.Path("/proc/self/status")
print(status.read_text().split("VmHWM:")[1].split()[0] if status.exists() else "nan")
sys.exit(code)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    measures: list[float]


def run(report: Report, quick: bool) -> None:
    n = 20_000 if quick else 10**6
    report.note("## Against the release")
    report.note(
        f"Simulated data. This checkout and {RELEASE} take turns, and the best times count."
    )
    with both_versions() as versions:
        race = Race(report, versions, 1 if quick else 11)
        report.race_table(f"{n:,} pairs")
        race.on("normal", samples.normal(n), {XI: 1.6} | dict.fromkeys(RANKED, 1.3))
        race.on("100 values", samples.hundred_values(n), dict.fromkeys(RANKED, 3))
        for name, sample in OTHER_SHAPES.items():
            race.on(name, sample(n), dict.fromkeys((XI, *RANKED), 1), same=name != "70 % zeros")
        race.inference(n // 10)
        for size in (100, 1000, n // 100, n // 10):
            report.race_table(f"{size:,} pairs")
            race.on("normal", samples.normal(size), dict.fromkeys((XI, *RANKED), 1))
        report.race_table("`pairwise`")
        table = samples.normal_table(*((300, 20) if quick else (2500, 200)))
        race.on("normal", (table, table), {f"pairwise(x, {m})": 1 for m in PAIRWISE})
        race.neighbors(200 if quick else 2000)
    report.race_table("`gridcop measure`, in a new process")
    with tempfile.TemporaryDirectory() as folder:
        race_first_command(report, Path(folder), 1 if quick else 5)
        race_large_file(report, Path(folder), n // 2 + n // 100, 1 if quick else 5)


class Race(NamedTuple):
    report: Report
    versions: Versions
    rounds: int

    def on(
        self, name: str, pair: samples.Pair, targets: dict[str, float], same: bool = True
    ) -> None:
        """Without `same`, `xi` of such data has changed since the release, and is not compared."""
        self.versions.define(x=pair[0], y=pair[1])
        for call, target in targets.items():
            work = f"`{call}`, {name}"
            ours, theirs = self.versions.time(f"gridcop.{call}", self.rounds)
            self.report.race(work, ours.seconds, {"release": theirs.seconds}, target)
            if same or call in RANKED:
                self.report.compare(work, ours.answer, "the release", theirs.answer)

    def inference(self, n: int) -> None:
        self.report.race_table(f"{n:,} pairs or points")
        test = 'independence_test(x, y, method="average", rng=0)[:2]'
        calls = "confidence_interval(x, y, rng=0)[:2]", test
        self.on("normal", samples.normal(n), dict.fromkeys(calls, 2))
        x, y = np.random.default_rng(2).random((2, n))
        targets = {"StudentT(0.6, 4).cdf(x, y)": 15, "StudentT(0.6, 4).pdf(x, y)": 5}
        self.on("scattered", (x, y), targets)

    def neighbors(self, n: int) -> None:
        self.report.race_table("Nearest neighbours")
        once, call = self._replace(rounds=1), {'xi(x, y, method="neighbor")': 1}
        for rows in (n, 10 * n):
            table = np.random.default_rng(3).standard_normal((rows, 20))
            once.on(f"{rows:,} x 20", (table, table[:, 0] + table[:, 1]), call, same=False)
        for rows in (n, 2 * n):
            x, y = samples.normal(rows)
            x[0] = 1e18
            pair = np.column_stack([x, np.arange(rows) % 2]), y
            once.on(f"{rows:,} rows, a flag beside an outlier", pair, call, same=False)


def write_table(path: Path, rows: int) -> None:
    names = ",".join(f"c{k}" for k in range(10))
    np.savetxt(path, samples.normal_table(rows, 10), "%.17g", ",", header=names, comments="")


def measure(package: Path, file: Path, **environment: str) -> Run:
    code = COMMAND.format(path=str(file))
    seconds, printed = in_new_process(code, PYTHONPATH=str(package), **environment)
    text, _, kilobytes = printed.strip().rpartition("\n")
    found = json.loads(text)
    return Run(seconds, float(kilobytes) * 1024 / 1e6, [found[k] for k in ("xi", "rho", "tau")])


def race_runs(report: Report, work: str, turns: list[list[Run]]) -> tuple[Run, Run]:
    ours, theirs = map(min, zip(*turns, strict=True))
    report.race(work, ours.seconds, {"release": theirs.seconds}, 1.5)
    report.compare(work, ours.measures, "the release", theirs.measures)
    return ours, theirs


def race_first_command(report: Report, folder: Path, rounds: int) -> None:
    write_table(file := folder / "small.csv", 1500)
    turns = [
        [measure(own, file, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder)) for own in folders()]
        for _ in range(rounds)
    ]
    race_runs(report, "1,500 rows, empty cache", turns)


def race_large_file(report: Report, folder: Path, rows: int, rounds: int) -> None:
    write_table(file := folder / "large.csv", rows)
    _, *turns = [[measure(own, file) for own in folders()] for _ in range(rounds + 1)]
    work = f"2 of 10 columns, {file.stat().st_size / 1e6:.0f} MB"
    ours, theirs = race_runs(report, work, turns)
    ratio, sizes = theirs.megabytes / ours.megabytes, (ours.megabytes, theirs.megabytes)
    cells = "its peak memory", *(f"{size:.0f} MB" for size in sizes), f"{ratio:.2f}x", "2x"
    report.row(*cells, report.verdict(ratio >= 2))
