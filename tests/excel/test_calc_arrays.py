"""Computed and logical data in ordinary formulas, through `recalc`."""

import openpyxl
import pytest

from excel.array_cases import CASES, SCENARIOS, SIMULATION, workbook
from excel.calc_sheet import needs_calc
from gridcop_excel import _calc

pytestmark = [needs_calc, pytest.mark.slow]

EXPECTED = CASES | {'=COP_RHO(IF(C1:C8="b",A1:A8,FALSE),B1:B8)': -1}
FORMULAS = {f"K{row}": formula for row, formula in enumerate(EXPECTED, 1)}

# In J, Calc shows FALSE as 0.00. In P, a 0 is a 0.
UNCLEAR = {"R1": "=COP_RHO(J1:J8,B1:B8)", "R2": "=COP_CHECK(J1:J8,B1:B8)"}
UNCLEAR |= {f"P{row}": f'=IF(C{row}="b",A{row},0)' for row in range(1, 9)}
UNCLEAR |= {"R3": "=COP_RHO(P1:P8,B1:B8)", "R4": "=COP_RHO(I1:I8,B1:B8)"}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("arrays")
    source = workbook(folder / "in.xlsx", FORMULAS | {"M1": SIMULATION} | UNCLEAR)
    _calc.recalculate(source, folder / "out.xlsx", 300)
    return openpyxl.load_workbook(folder / "out.xlsx", data_only=True).active


def test_computed_and_logical_data_is_read_as_correl_reads_it(recalculated):
    found = {formula: recalculated[at].value for at, formula in FORMULAS.items()}
    assert found == pytest.approx(EXPECTED)


def test_a_zero_that_may_be_false_is_refused_and_a_sure_zero_is_not(recalculated):
    assert recalculated["R1"].value == "#VALUE!"
    assert "row 1 of x shows 0, but its IF can give FALSE" in recalculated["R2"].value
    assert recalculated["R3"].value == recalculated["R4"].value > 0


def test_a_simulation_from_a_nested_fit_fills_all_its_cells(recalculated):
    assert [[cell.value for cell in row] for row in recalculated["M1:N5"]] == SCENARIOS
