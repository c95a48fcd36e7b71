"""A real cluster of worker processes, on loopback."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client

import gridcop
import shapes

pytestmark = pytest.mark.slow
X, Y = shapes.pair("normal", "mostly zero", 300_000)


def test_a_cluster_gives_the_result_in_memory(client, tmp_path):
    pd.DataFrame({"x": X, "y": Y}).to_parquet(tmp_path / "a.parquet", row_group_size=80_000)
    frame = dd.read_parquet(tmp_path / "a.parquet", split_row_groups=True)
    with Client(client.cluster):
        xi = gridcop.xi(frame.x, frame.y)
        tails = gridcop.tail_dependence(frame.x, frame.y)
        mass = gridcop.Checkerboard.fit(da.from_array(X, 110_000), Y).mass
    assert xi == pytest.approx(gridcop.xi(X, Y), abs=1e-12)
    assert tails == pytest.approx(gridcop.tail_dependence(X, Y), abs=1e-12)
    assert mass == pytest.approx(gridcop.Checkerboard.fit(X, Y).mass, abs=1e-12)


def test_a_worker_killed_in_the_middle_of_a_pass_changes_nothing(client, tmp_path):
    """The worker that reads chunk 3 for the second pass stalls there until it is killed."""
    log, stalled = tmp_path / "readers", tmp_path / "stalled"

    def read(block, block_id=None):
        if block_id == (3,):
            with log.open("a", encoding="utf-8") as file:
                print(os.getpid(), file=file)
            if len(log.read_text(encoding="utf-8").split()) == 2:
                stalled.touch()
                time.sleep(60)
        return block

    x = da.from_array(X, 50_000).map_blocks(read, meta=np.empty(0))
    workers = set(client.run(os.getpid).values())
    with Client(client.cluster), ThreadPoolExecutor(1) as caller:
        run = caller.submit(gridcop.xi, x, da.from_array(Y, 50_000), method="average")
        until = time.monotonic() + 120
        while not (stalled.exists() or run.done() or time.monotonic() > until):
            time.sleep(0.02)
        assert not run.done()
        victim = int(log.read_text(encoding="utf-8").split()[1])
        assert victim in workers
        psutil.Process(victim).kill()
        expected = gridcop.xi(X, Y, method="average")
        assert run.result(timeout=120) == pytest.approx(expected, abs=1e-12)
    readers = [int(pid) for pid in log.read_text(encoding="utf-8").split()]
    assert len(readers) >= 5  # four passes, and the read that was lost
    assert victim not in readers[2:]
    client.wait_for_workers(2, timeout=60)
