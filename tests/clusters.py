"""A Dask cluster for tests."""

from contextlib import contextmanager

import dask
from distributed import Client, LocalCluster

# By default an idle cluster watches itself many times a second.
QUIET = {
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.worker.memory.monitor-interval": "5s",
    "distributed.worker.profile.enabled": False,
}


@contextmanager
def local_client():
    """Two worker processes on loopback. It is not Dask's default, so tests must name it."""
    with (
        dask.config.set(QUIET),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster, set_as_default=False, timeout=60) as client,
    ):
        yield client
