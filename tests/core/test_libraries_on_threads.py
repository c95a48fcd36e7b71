"""What scipy shares between threads. `python run.py lowest` runs these on the oldest allowed."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

# It keeps the first engine waiting for a second, so that the two overlap on any scipy if they can.
WATCHING = """
import threading
from scipy.stats import qmc
inside, overlap, build = [], threading.Event(), qmc.Sobol.__init__
built = []
def watched(self, *args, **options):
    inside.append(self)
    if inside[1:]:
        overlap.set()
    overlap.wait(0 if built else 1)
    build(self, *args, **options)
    built.append(inside.pop())
qmc.Sobol.__init__ = watched
"""
ORTHANTS = """
import gridcop
gridcop.set_threads(4)
print(*gridcop.joint_copula("gaussian", 3, correlation=0.5).cdf([[0.5] * 3] * 4))
"""
QUANTILES = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from scipy import stats
levels, law = np.random.default_rng(0).random((4, 50_000)), stats.t(4.5)
print(np.array_equal([*ThreadPoolExecutor(4).map(law.ppf, levels)], law.ppf(levels)))
"""


def printed(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.fixture(scope="module")
def unwatched():
    return printed(ORTHANTS + QUANTILES)


def test_the_first_orthants_of_a_process_are_right_on_several_threads(unwatched):
    assert [*map(float, unwatched[:4])] == pytest.approx([0.25] * 4, abs=5e-5)


def test_no_two_threads_start_sobols_sequence_at_once():
    said = printed(f"{WATCHING}{ORTHANTS}print(bool(built), overlap.is_set())")
    assert said[4:] == ["True", "False"]


def test_a_margins_t_quantiles_are_the_same_on_several_threads(unwatched):
    assert unwatched[4:] == ["True"]
