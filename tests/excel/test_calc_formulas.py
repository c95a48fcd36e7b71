"""An edge-case workbook, recalculated once in real LibreOffice Calc."""

import numpy as np
import pytest

import gridcop
from excel.calc_sheet import evaluate, needs_calc
from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._sheet.cells import CellError

pytestmark = [needs_calc, pytest.mark.slow]

_rng = np.random.default_rng(5)
X = _rng.normal(size=60).round(6)
Y = (X**2 + _rng.normal(size=60)).round(6)
Z = _rng.normal(size=60).round(6)
MASS = np.array([[0.375, 0.125], [0.125, 0.375]])
COPULA = gridcop.Checkerboard(MASS)
CELLS = {
    "A1": ["x", *X],
    "B1": ["y", *Y],
    "C1": [1, 2, 3, "=NA()"],
    "D1": [1, 2, 3, 4],
    "E1": [7, 7, 7, 7],
    "F1": [1.00001, 1.00002, 1.00003],
    "G1": [1, "=1+2^-52", "=1+2^-51"],
    "H1": [5, None, 6, 7],
    "I6": X[:40],
    "J11": Y[:50],
    "K1": MASS[:, 0],
    "L1": MASS[:, 1],
    "M1": ['="=1+1"', 3, 1, 2],
    "N1": [0.5, "=1/0", None, 2],
    "O1": [1, 2, "=nosuchname", 4],
    "P1": ["x", *X],
    "Q1": ["z", *Z],
    "R1": [1, 1, 2, 3],
}
XY, M = "data!A:A,data!B:B", "data!K1:L2"
CASES = {
    f"=COP_XI({XY})": gridcop.xi(X, Y),
    "=COP_XI(data!A2:A61,data!B2:B61)": gridcop.xi(X, Y),
    f"=COP_XI({XY},,5)": gridcop.xi(X, Y, resolution=5),
    f'=cop_xi({XY}," Chatterjee ")': gridcop.xi(X, Y, method="chatterjee"),
    f"=COP_XI({XY},data!Z1,data!Z2)": gridcop.xi(X, Y),
    f'=COP_XI({XY},"nonsense")': "#VALUE!",
    "=COP_XI(data!I:I,data!J:J)": gridcop.xi(X[5:40], Y[:35]),
    "=COP_XI(data!C1:C4,data!D1:D4)": "#N/A",
    "=COP_XI(data!C:C,data!D:D)": "#N/A",
    "=COP_XI(data!C1:C4*2,data!D1:D4)": "#N/A",
    "=COP_XI(data!C1:C4,{1;2;3;4})": "#N/A",
    "=COP_XI(data!C1:INDEX(data!C:C,4),INDEX(data!D1:E4,0,1))": "#N/A",
    "=COP_XI(data!N1:N4,data!D1:D4)": "#DIV/0!",
    "=COP_XI(data!O1:O4,data!D1:D4)": "#NAME?",
    "=COP_XI(data!E1:E4,data!D1:D4)": "#DIV/0!",
    "=COP_XI(data!D1,data!D2)": "#DIV/0!",
    "=COP_XI(data!Y:Y,data!Z:Z)": "#DIV/0!",
    "=COP_XI(data!D1:D3,data!D1:D4)": "#N/A",
    "=COP_RHO(data:Sheet2!D1:D4,data!D1:D4)": "#VALUE!",
    "=ISNA(COP_XI(data!C1:C4,data!D1:D4))": True,
    f'=IFERROR(COP_TAIL({XY},"upper",2),"caught")': "caught",
    f'=COP_TAIL({XY},"upper",2)': "#NUM!",
    f'=COP_TAIL({XY},"upper",0.2)': gridcop.tail_dependence(X, Y, level=0.2).upper,
    "=COP_RHO(data!F1:F3,data!D1:D3)": 1.0,
    "=COP_RHO(data!G1:G3,data!D1:D3)": 1.0,
    "=COP_RHO(data!H1:H4,data!D1:D4)": 1.0,
    "=COP_RHO(data!K1:L1,data!K2:L2)": -1.0,
    "=COP_RHO({1,2,3},{3,2,1})": -1.0,
    "=COP_RHO(-data!A2:A61,data!B2:B61)": gridcop.rho(-X, Y),
    '=COP_RHO(IF(data!A2:A61>0,data!A2:A61,""),data!B2:B61)': gridcop.rho(X[X > 0], Y[X > 0]),
    "=COP_TAU(OFFSET(data!A1,1,0,60),data!B2:B61)": gridcop.tau(X, Y),
    "=COP_RANKS(data!M:M)": [["=1+1"], [0.75], [0.25], [0.5]],
    "=COP_RANKS(data!H1:H4)": [[0.25], ["#N/A"], [0.5], [0.75]],
    f"=COP_FIT({XY},3)": gridcop.Checkerboard.fit(X, Y, resolution=3).mass.tolist(),
    f'=COP_GRID(COP_FIT({XY},3),,"rho")': gridcop.Checkerboard.fit(X, Y, resolution=3).rho(),
    f"=COP_CDF({M},data!N1:N4,0.5)": [[0.375], ["#DIV/0!"], ["#N/A"], ["#NUM!"]],
    f"=COP_CDF({M},data!Z1,0.5)": "#N/A",
    f'=COP_PDF({M},0.3,0.3,"checkmin")': "#NUM!",
    f"=COP_QUANTILE({M},0.3,0.7)": COPULA.conditional_quantile(0.3, 0.7),
    f"=COP_SIMULATE({M},5,1)": COPULA.sample(5, rng=1).tolist(),
    f"=INDEX(COP_TEST({XY}),2,2)": gridcop.independence_test(X, Y, rng=0).pvalue,
    '=COP_XI(data!P:Q,data!B:B,"neighbor")': gridcop.xi(np.c_[X, Z], Y, method="neighbor"),
    "=COP_CONDITIONAL_XI(data!A:A,data!B:B,data!Q:Q)": gridcop.conditional_xi(X, Y, given=Z),
    "=COP_CONDITIONAL_XI(data!D1:D4,data!R1:R4,data!C1:C4)": "#N/A",
    "=COP_DRIVERS(data!P:Q,data!B:B,1)": [["x", gridcop.select_drivers(X[:, None], Y)[0]]],
    '=COP_ROLLING(data!R:R,data!D:D,2,"tau")': [["#N/A"], ["#DIV/0!"], [1.0], [1.0]],
    '=COP_ROLLING({1,2,3},{1,3,2},2,"tau")': [["#N/A", 1.0, -1.0]],
}

# By name, what a required argument is in the workbook and in Python.
_x, _y = ([[name], *([v] for v in values.tolist())] for name, values in (("x", X), ("y", Y)))
ARGUMENTS = {
    "x": ("data!A1:A61", _x),
    "y": ("data!B1:B61", _y),
    "table": ("data!P1:Q61", [["x", "z"], *np.c_[X, Z].tolist()]),
    "given": ("data!Q1:Q61", [["z"], *Z[:, None].tolist()]),
    "mass": (M, MASS.tolist()),
    "matrix": ("{1,0.3;0.2,1}", [[1.0, 0.3], [0.2, 1.0]]),
    "source": ('"clayton"', "clayton"),
    "permutation": ("{2,3,1}", [2.0, 3.0, 1.0]),
    **dict.fromkeys(("u", "v", "p", "level", "correlation"), ("0.3", 0.3)),
}


def call_of(function):
    given = [ARGUMENTS.get(a.name, ("3", 3.0)) for a in function.arguments if not a.optional]
    return f"={function.name}({','.join(text for text, _ in given)})", [v for _, v in given]


def as_shown(result):
    if isinstance(result, list):
        return [as_shown(item) for item in result]
    if result == "":
        return None  # as a saved workbook holds it
    return result.text if isinstance(result, CellError) else result


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    calls = [call_of(function)[0] for function in FUNCTIONS.values()]
    return evaluate(tmp_path_factory.mktemp("calc"), CELLS, [*CASES, *calls])


def test_each_edge_case_gives_the_cores_value_to_the_last_bit_or_its_error(results):
    assert {formula: results[formula] for formula in CASES} == CASES


def test_every_function_in_the_catalogue_gives_in_calc_what_it_gives_in_python(results):
    for function in FUNCTIONS.values():
        formula, arguments = call_of(function)
        assert results[formula] == as_shown(function(*arguments)), formula


@pytest.mark.usefixtures("warm_calc")
def test_xi_of_the_loss_data_by_whole_columns(tmp_path, dataset):
    loss = dataset("loss.csv")
    cells = {"A1": ["loss", *loss["loss"]], "B1": ["alae", *loss["alae"]]}
    [xi] = evaluate(tmp_path, cells, [f"=COP_XI({XY})"]).values()
    assert xi == pytest.approx(gridcop.xi(loss["loss"], loss["alae"]), abs=1e-12)
