import numpy as np
import pytest

import gridcop
from gridcop._data.missing_codes import repeated_code


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ([0.3, -99.99, -5.0, -99.99, 5.2, np.nan], -99.99),
        ([5000, -99, 2_000_000, -99], -99),
        ([23, 999, 61, 999, 45], 999),
        ([23, 99, 61, 99, 95], None),  # an age like the others
        ([0.3, -999, 5.2], None),  # once
        ([-998, 0.3, -998], None),
        ([0, 9, 9, 0], None),
        ([-999, -999], None),
        ([], None),
    ],
)
def test_a_code_is_a_repeated_number_of_nines_that_stands_apart(values, code):
    assert repeated_code(values) == code


def test_a_lone_code_does_not_hide_a_repeated_one():
    assert repeated_code([1.5, -999, -0.2, -9999, -999, 3.1]) == -999


def test_a_matrix_stops_at_a_code_and_takes_it_as_ranks(rng):
    table = rng.normal(size=(200, 2))
    table[:20] = -99
    table[30, 0] = np.nan
    with pytest.raises(gridcop.errors.TableError, match="column 0 repeats -99"):
        gridcop.pairwise(table, "rho", nan_policy="omit")
    levels = gridcop.pseudo_observations(table, nan_policy="omit")
    expected = gridcop.rho(*table.T, nan_policy="omit")
    assert gridcop.pairwise(levels, "rho", nan_policy="omit")[0, 1] == expected
