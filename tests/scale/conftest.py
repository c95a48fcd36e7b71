import dask
import pytest

from clusters import local_client
from gridcop._ranks import dask_columns
from gridcop._ranks.dask_columns import Chunks


@pytest.fixture
def passes(monkeypatch):
    """Runs Dask in this thread, and lists what each pass brings back.

    The sample is cut down, so that small columns take the route of large ones.
    """
    brought, total = [], Chunks.total

    def recording(*args):
        brought.append(total(*args))
        return brought[-1]

    monkeypatch.setattr(Chunks, "total", recording)
    monkeypatch.setattr(dask_columns, "_SAMPLE", 64)
    with dask.config.set(scheduler="synchronous"):
        yield brought


@pytest.fixture(scope="session")
def client():
    with local_client() as client:
        yield client
