import subprocess
import sys
from pathlib import Path

SCRIPT = """
import gc, numba
from excel import example_calls
from gridcop import frontend
from gridcop_excel._formulas import FUNCTIONS

def compiled():
    kernels = [o for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher]
    return {(k.py_func.__name__, str(types)) for k in kernels for types in k.signatures}

frontend.warm_up()
before, data = compiled(), example_calls.samples()
for function in FUNCTIONS.values():
    for arguments in example_calls.calls(function, data):
        function(*arguments)
print(len(before) > 0, sorted(compiled() - before))
"""


def test_after_the_warm_up_no_formula_waits_for_the_compiler():
    said = subprocess.check_output(
        [sys.executable, "-c", SCRIPT], cwd=Path(__file__).parents[1], text=True, timeout=1200
    )
    assert said.strip() == "True []"
