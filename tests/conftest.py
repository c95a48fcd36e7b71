import json
from pathlib import Path

import numpy as np
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values that lies beside the checkout."""
    if not (SHARED / "reference").is_dir():
        pytest.skip("needs the real data and reference values in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    return lambda name: json.loads((shared / "reference" / f"{name}.json").read_text())


@pytest.fixture(scope="session")
def dataset(shared):
    return lambda name: np.genfromtxt(shared / "data" / name, delimiter=",", names=True)


@pytest.fixture
def rng():
    return np.random.default_rng(20240607)
