"""This checkout and a release, side by side, each in a process of its own.

Nothing here imports gridcop at the top, since a worker must first choose which one it gets.
"""

import importlib
import io
import multiprocessing
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing.pool import Pool
from pathlib import Path
from typing import Any

from .timing import Timing, best_time

RELEASE = "36cf032"
ROOT = Path(__file__).resolve().parents[1]
TIMEOUT = 900

_names: dict[str, Any] = {}  # what a worker's expressions see


def folders(commit: str = RELEASE) -> tuple[Path, Path]:
    """Where the two packages are. The release is unpacked from git once, into `build`."""
    release = ROOT / "build" / f"release-{commit}"
    if not release.exists():
        command = ["git", "-C", str(ROOT), "archive", "--format=zip", commit, "core"]
        done = subprocess.run(command, capture_output=True, check=False, timeout=TIMEOUT)
        if done.returncode:
            sys.exit(f"Timing the release takes a full clone, with the commit {commit}.")
        zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(release)
    return ROOT / "core", release / "core"


class Versions:
    def __init__(self, workers: list[Pool]) -> None:
        self._workers = workers

    def define(self, **names: Any) -> None:
        for worker in self._workers:
            worker.apply_async(_define, (names,)).get(TIMEOUT)

    def time(self, expression: str, rounds: int = 5) -> list[Timing]:
        """The best time of each. They take turns, so that a busy spell meets both."""
        turns = [
            [worker.apply_async(_time, (expression,)).get(TIMEOUT) for worker in self._workers]
            for _ in range(rounds)
        ]
        return [min(own, key=lambda timing: timing.seconds) for own in zip(*turns, strict=True)]


@contextmanager
def both_versions(commit: str = RELEASE) -> Iterator[Versions]:
    context = multiprocessing.get_context("spawn")
    with ExitStack() as stack:
        workers = [stack.enter_context(context.Pool(1)) for _ in range(2)]
        for worker, folder in zip(workers, folders(commit), strict=True):
            worker.apply_async(_load, (folder,)).get(TIMEOUT)
        yield Versions(workers)
        for worker in workers:  # idle by now; a worker that is killed leaves its locks behind
            worker.close()
            worker.join()


def _load(folder: Path) -> None:
    sys.path.insert(0, str(folder))
    _names["gridcop"] = gridcop = importlib.import_module("gridcop")
    if not Path(gridcop.__file__).is_relative_to(folder):
        raise RuntimeError(f"The worker for {folder} imported {gridcop.__file__}.")
    warnings.simplefilter("ignore")


def _define(names: dict[str, Any]) -> None:
    _names.update(names)


def _time(expression: str) -> Timing:
    return best_time(eval(f"lambda: {expression}", _names), runs=2)
