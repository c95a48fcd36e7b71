"""The public `study`: it runs the experiments, and writes their tables and figures."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from gridcop._data.options import check_whole
from gridcop._docstrings import shared_paragraphs
from gridcop._files.writing import check_writable, csv_bytes, write_whole
from gridcop._runtime.executors import check_executor, run_on
from gridcop._runtime.progress import progress_bar
from gridcop._study import design
from gridcop._study import figures as drawn
from gridcop._study.design import Outcome, Row, Task, simulate
from gridcop._study.summary import averaged_table, family_table
from gridcop.plot._canvas import render, require_matplotlib
from gridcop.records import Study

__all__ = ["study"]

_MOST_REPLICATIONS = 1_000_000


@shared_paragraphs
def study(
    out: str | os.PathLike[str] | None = None,
    *,
    seed: int = design.SEED,
    replications: int | None = None,
    quick: bool = False,
    figures: bool = True,
    progress: bool | None = None,
    executor: Executor | None = None,
) -> Study:
    """Reproduce the simulation study of Rockel's paper, and return its RMSE tables.

    Parameters
    ----------
    out : path-like, optional
        A folder for the tables, as CSV, and the figures. It is made if absent, and files of the
        same names are replaced. By default nothing is written.
    seed : int, default 2025
        The same seed gives the same tables.
    replications : int, optional
        Samples for each family, level and size: by default the paper's 300.
    quick : bool, default False
        A trial run, with sizes up to 1,000 and by default 20 replications.
    figures : bool, default True
        Whether `out` also gets the figures, which need matplotlib.
    progress : bool, optional
        Whether to show a progress bar; by default only on a terminal.
    $executor

    Returns
    -------
    Study
        The tables, and the files written. It prints as the paper's table.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> row = gridcop.study(quick=True, replications=2).table[0]
    >>> row["level"], row["n"], row["estimator"]
    ('low', 100, 'CheckAvg')
    """
    seed = check_whole("seed", seed, 0)
    executor = check_executor(executor)
    if replications is None:
        replications = design.QUICK_REPLICATIONS if quick else design.REPLICATIONS
    replications = check_whole("replications", replications, 2, _MOST_REPLICATIONS)
    if figures := figures and out is not None:
        require_matplotlib()
    folder = None if out is None else _make_folder(Path(out).expanduser())

    def sizes(full: Sequence[int]) -> list[int]:
        return [n for n in full if not quick or n <= design.QUICK_LARGEST]

    tasks = design.rmse_tasks(seed, replications, sizes(design.SIZES))
    extra = design.factor_tasks(seed, replications, sizes(design.FACTOR_SIZES)) if figures else []
    outcomes = _simulate_all(tasks + extra, progress, executor)
    grid, factor = outcomes[: len(tasks)], outcomes[len(tasks) :]
    result = Study(seed, replications, averaged_table(grid), family_table(grid), files=[])
    if folder is None:
        return result

    # Nothing is written until everything is ready, so an interrupted run mixes no old and new.
    contents = {"rmse.csv": _csv(result.table), "rmse_by_family.csv": _csv(result.by_family)}
    if figures:
        timings = design.timings(seed, sizes(design.TIMED_SIZES))
        times = list(progress_bar(timings, show=progress, desc="timing"))
        contents["speed.csv"] = _csv(times)
        drawings: dict[str, Callable[[], Any]] = {
            "bernstein_density": drawn.bernstein_density,
            "shuffle": partial(drawn.shuffle, seed),
            "checkerboard_types": partial(drawn.checkerboard_types, seed),
            "smoothing_steps": drawn.smoothing_steps,
            "kappa_sensitivity": partial(drawn.kappa_sensitivity, factor),
            "convergence": partial(drawn.convergence, factor),
            "speed": partial(drawn.speed, times),
            "rmse_curves": partial(drawn.rmse_curves, result.by_family),
            "box_plots": partial(drawn.box_plots, grid),
        }
        for name, draw in progress_bar(drawings.items(), show=progress, desc="drawing"):
            contents[f"{name}.png"] = render(draw())
    result.files.extend(folder / name for name in contents)
    for path in result.files:
        check_writable(path)
    for path in result.files:
        write_whole(path, contents[path.name])
    return result


def _simulate_all(
    tasks: Sequence[Task], progress: bool | None, executor: Executor | None
) -> list[Outcome]:
    outcomes = []
    draws = sum(task.n * task.replications for task in tasks)
    with progress_bar(
        show=progress, desc="simulating", total=draws, unit=" draws", unit_scale=True
    ) as bar:
        for task, estimates in zip(tasks, run_on(executor, simulate, tasks), strict=True):
            outcomes.append((task, estimates))
            bar.update(task.n * task.replications)
    return outcomes


def _make_folder(folder: Path) -> Path:
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file. Name a folder for the study's results.")
    folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder / "rmse.csv")
    return folder


def _csv(rows: Sequence[Row]) -> bytes:
    return csv_bytes([list(rows[0]), *(list(row.values()) for row in rows)])
