import pytest

import gridcop


@pytest.fixture
def threads():
    """Sets the number of threads for one test."""
    yield gridcop.set_threads
    gridcop.set_threads(None)
