"""What a release stored opens, and gives what it gave then. Its data is simulated."""

import pickle
from pathlib import Path

import numpy as np
import pytest

# Written by that commit, with each object's draws for the seed 1, or its quantiles.
STORED = pickle.loads((Path(__file__).parent / "stored" / "b7c45bd.pickle").read_bytes())


@pytest.mark.parametrize("name", STORED)
def test_a_joint_copula_or_a_tail_gives_the_same_numbers(name):
    stored, expected = STORED[name]
    found = stored.ppf([0.5, 0.9, 0.999]) if name == "tail" else stored.sample(5, rng=1)
    np.testing.assert_allclose(found, expected, rtol=1e-12)
