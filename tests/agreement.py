"""Every sample measure of one pair of columns, from gridcop and from the definitions."""

import numpy as np
import pytest

import definitions
import gridcop


def every_measure(library, x, y, resolution=None):
    found = {m: library.xi(x, y, method=m, resolution=resolution) for m in definitions.GRID_METHODS}
    found |= {m: library.xi(x, y, method=m) for m in ("chatterjee", "neighbor")}
    lower, upper = library.tail_dependence(x, y)
    return found | {"rho": library.rho(x, y), "tau": library.tau(x, y), "low": lower, "up": upper}


def assert_meets_definitions(x, y, resolution=None):
    expected = every_measure(definitions, x, y, resolution)
    assert every_measure(gridcop, x, y, resolution) == pytest.approx(expected, abs=1e-11)
    np.testing.assert_array_equal(gridcop.ranks(x), definitions.ranks(x))
