"""`--scheduler` sends the work to a Dask cluster, or says why it cannot."""

import json
import socket

import pandas as pd
import pytest
from distributed import LocalCluster

from gridcop._cli import cluster, main

pytestmark = pytest.mark.slow

PAIR = ["--x", "x", "--y", "y"]
LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "processes": False, "threads_per_worker": 1}
NO_DASHBOARD = {
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def workers():
    with LocalCluster(n_workers=2, **LOOPBACK, **NO_DASHBOARD) as started:
        yield started


@pytest.fixture
def path(tmp_path, rng):
    x, y = rng.normal(size=(2, 300)).cumsum(axis=0)
    pd.DataFrame({"x": x.round(1), "y": y}).mask(x[:, None] > [2, 9]).to_parquet(tmp_path / "a.pq")
    return str(tmp_path / "a.pq")


def tasks_done(workers):
    return sum(worker.state.executed_count for worker in workers.workers.values())


@pytest.mark.parametrize(
    "argv",
    [
        ["measure", *PAIR, "--out-of-core"],
        ["pairwise", "--measure", "tau"],
        ["test", *PAIR, "--permutations", "50"],
        ["interval", *PAIR],
    ],
    ids=lambda argv: argv[0],
)
def test_workers_do_the_work_and_change_nothing(workers, path, capsys, argv):
    assert main([*argv, "--json", path]) == 0
    alone, before = json.loads(capsys.readouterr().out), tasks_done(workers)
    assert main([*argv, "--json", path, "--scheduler", workers.scheduler_address]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out), err) == (alone, "")
    assert tasks_done(workers) > before


def test_the_study_runs_on_the_workers(workers, tmp_path):
    argv = ["study", "--out", str(tmp_path), "--quick", "--no-figures", "--replications", "2"]
    before = tasks_done(workers)
    assert main([*argv, "--scheduler", workers.scheduler_address]) == 0
    assert tasks_done(workers) > before


def test_work_that_stays_here_says_so(workers, path, capsys):
    assert main(["zeta1", path, *PAIR, "--scheduler", workers.scheduler_address]) == 0
    assert "--scheduler was not needed" in capsys.readouterr().err


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer_is_one_line(path, capsys, monkeypatch, listening):
    monkeypatch.setattr(cluster, "TIMEOUT", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["measure", path, *PAIR, "--scheduler", address]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert f"no Dask scheduler answers at {address}" in line


def test_a_scheduler_without_workers_is_not_waited_for(path, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "TIMEOUT", 1)
    with LocalCluster(n_workers=0, **LOOPBACK, **NO_DASHBOARD) as idle:
        assert main(["pairwise", path, "--scheduler", idle.scheduler_address]) == 1
    assert "has no workers" in capsys.readouterr().err


def test_a_workers_address_is_told_from_the_schedulers(workers, path, capsys):
    assert main(["pairwise", path, "--scheduler", workers.workers[0].address]) == 1
    assert "it is a Worker" in capsys.readouterr().err


def test_an_empty_address_starts_no_cluster(path, capsys):
    assert main(["pairwise", path, "--scheduler", ""]) == 2
    assert "tcp://HOST:PORT" in capsys.readouterr().err
