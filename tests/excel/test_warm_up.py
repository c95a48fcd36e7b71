import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import gc, gridcop, numba, numpy
from excel import example_calls
from gridcop import _frontend
from gridcop_excel._formulas import FUNCTIONS, models

def compiled():
    kernels = [o for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher]
    return {(k.py_func.__name__, str(types)) for k in kernels for types in k.signatures}

models._FITS = models.ResultCache(1000, 10**8)  # so that the formulas share every fit
_frontend.warm_up()
before, data = compiled(), example_calls.samples()
for function in FUNCTIONS.values():
    for arguments in example_calls.calls(function, data):
        function(*arguments)
for name in ("COP_CAPITAL", "COP_CONTRIBUTIONS", "COP_DISTRIBUTION"):
    for family in ("auto", "historical"):
        options = "values=returns; horizon=5; less_mean=true; volatility=0.94"
        assert FUNCTIONS[name](data[1]["table"], 0.99, family, options)[1][1] > 0
gridcop.set_threads(16)
full_columns = numpy.random.default_rng(0).normal(size=(2, 2**20))
for pair in (full_columns, full_columns.round(), full_columns.clip(0)):
    for measure in (gridcop.xi, gridcop.rho, gridcop.tau, gridcop.measures):
        measure(*pair)
gridcop.xi(full_columns.reshape(-1, 16)[:3000], range(3000), method="neighbor")
print(len(before) > 0, sorted(compiled() - before))
"""


@pytest.mark.slow
def test_after_the_warm_up_no_formula_waits_for_the_compiler():
    said = subprocess.check_output(
        [sys.executable, "-c", SCRIPT], cwd=Path(__file__).parents[1], text=True, timeout=1200
    )
    assert said.strip() == "True []"
