import math

import pytest

from gridcop import study as run_study
from gridcop._study import design

pytestmark = pytest.mark.slow

# Rockel, "Measures of association for approximating copulas": the family-averaged RMSEs.
NAMES = ("CheckAvg", "CheckPi", "CheckMin", "Chatterjee")
PAPER = {
    ("low", 100, 4): (0.054, 0.031, 0.087, 0.068),
    ("low", 500, 7): (0.023, 0.016, 0.033, 0.030),
    ("low", 1000, 9): (0.016, 0.012, 0.022, 0.021),
    ("low", 5000, 17): (0.006, 0.005, 0.007, 0.009),
    ("moderate", 100, 4): (0.055, 0.073, 0.073, 0.070),
    ("moderate", 500, 7): (0.025, 0.032, 0.028, 0.032),
    ("moderate", 1000, 9): (0.018, 0.022, 0.019, 0.022),
    ("moderate", 5000, 17): (0.008, 0.009, 0.008, 0.011),
    ("strong", 100, 4): (0.091, 0.157, 0.051, 0.046),
    ("strong", 500, 7): (0.040, 0.067, 0.020, 0.019),
    ("strong", 1000, 9): (0.028, 0.045, 0.014, 0.014),
    ("strong", 5000, 17): (0.010, 0.015, 0.006, 0.006),
}


@pytest.fixture(scope="module")
def table():
    with pytest.MonkeyPatch.context() as patch:
        # The paper's table has only these. Leaving the rest out changes no draw.
        patch.delitem(design.ESTIMATORS, "Adaptive")
        patch.setattr(design, "SIZES", sorted({n for _, n, _ in PAPER}))
        rows = run_study().table
    return {(row["level"], row["n"], row["resolution"], row["estimator"]): row for row in rows}


def agrees(row, printed):
    """Within rounding and 3.5 standard errors of the difference of two such studies.

    The factor allows for making 48 comparisons at once.
    """
    return abs(row["rmse"] - printed) <= 0.0005 + 3.5 * math.sqrt(2) * row["standard_error"]


def test_the_table_agrees_with_the_papers_within_monte_carlo_error(table):
    misses = [
        (table[(*setting, name)], printed)
        for setting, entries in PAPER.items()
        for name, printed in zip(NAMES, entries, strict=True)
        if not agrees(table[(*setting, name)], printed)
    ]
    assert not misses


def test_the_tolerance_tells_resolution_10_from_the_papers_9(table):
    assert not agrees(table["strong", 1000, 10, "CheckPi"], PAPER["strong", 1000, 9][1])


def test_the_average_beats_chatterjee_except_at_strong_dependence(table):
    for setting in PAPER:
        assert table[(*setting, "CheckAvg")]["stars"] == ("" if setting[0] == "strong" else "***")
