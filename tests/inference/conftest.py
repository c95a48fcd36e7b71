import pytest

import gridcop
from gridcop._inference import interval


@pytest.fixture
def threads():
    """Sets the number of threads for one test."""
    yield gridcop.set_threads
    gridcop.set_threads(None)


@pytest.fixture
def few_splits(monkeypatch):
    """For simulations of coverage. An interval's t quantile allows for the number of splits."""
    monkeypatch.setattr(interval, "_SPLITS", 20)
