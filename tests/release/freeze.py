"""Record the checked-out release in a new folder beside this file. See the README here."""

import contextlib
import json
import pickle
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import observing
import xlsxwriter
from gridcop.frontend import MEASURES, METHODS

import gridcop
from gridcop_excel import _calc

PAIRS = ("x, y", "y, grade", "x, zeros", "small, y")
MASS = "[[3, 2, 1, 0], [1, 1, 2, 2], [0.5, 1.5, 1.5, 2.5]]"
GRIDS = ("Checkerboard", "CheckMin", "CheckW", "Bernstein")
TENT = "lambda t: 1 - abs(2 * t - 1)"

#: Each is computed, and also pickled.
OBJECTS = {
    **{name: f"{name}({MASS})" for name in GRIDS},
    "Shuffle": "Shuffle([1, 4, 3, 5, 2])",
    "Shuffle-uneven": "Shuffle([2, 0, 1], [0.2, 0.5, 0.3], [True, False, True])",
    "PerfectDependence": f"PerfectDependence({MASS}, {TENT})",
    "PerfectDependence-transposed": f"PerfectDependence({MASS}, {TENT}).transpose()",
    "PerfectDependence-by-cell": (
        f"PerfectDependence([[2, 1], [1, 2]], [[Shuffle([2, 1]), {TENT}], [{TENT}, lambda t: t]])"
    ),
    "Gaussian": "Gaussian(0.6)",
    "StudentT": "StudentT(-0.4, 3.5)",
    "Clayton": "Clayton(2)",
    "Gumbel": "Gumbel(1.7)",
    "Frank": "Frank(-4)",
    "Measures": "measures(x, y)",
    "TailDependence": "tail_dependence(x, y)",
    "CopulaMeasures": "Clayton(2).measures()",
    "XiBracket": "xi_bracket(Gumbel(2), (6, 8))",
    "IndependenceTest": "independence_test(x, z, rng=1)",
    "ConfidenceInterval": "confidence_interval(x, y, rng=1)",
    "Study": "study(quick=True, replications=2, seed=1)",
}
OBJECTS["classes"] = "[{}]".format(", ".join(n for n in gridcop.__all__ if n[0].isupper()))
OBJECTS["errors"] = "[{}]".format(
    ", ".join(f"errors.{name}('A {{text}}, $5.')" for name in gridcop.errors.__all__)
)

EXPRESSIONS = [
    *(f"xi({pair}, method={method!r})" for pair in PAIRS for method in METHODS),
    *(f"{name}({pair})" for pair in PAIRS for name in ("rho", "tau", "zeta1", "measures")),
    *(f"pairwise(table, {name!r})" for name in MEASURES if name != "xi"),
    *(f"rolling(x, y, 100, step=50, measure={name!r})[99::50]" for name in MEASURES),
    *(f"independence_test(x, z, measure={name!r}, rng=2)" for name in MEASURES),
    *(f"independence_test(x, z, method={m!r}, permutations=99, rng=2)" for m in METHODS),
    *(f"confidence_interval(x, y, measure={m!r}, level=0.9, rng=2)" for m in ("xi", "rho", "tau")),
    *(f"ranks(grade[:12], ties={ties!r})" for ties in ("average", "min", "max", "dense")),
    *(f"{name}.fit(x, zeros, resolution=(3, 4))" for name in GRIDS),
    *(f"{name}.approximate(Clayton(2), 3)" for name in GRIDS),
    *(f"{name}.from_cdf_grid([[0.375, 0.5], [0.5, 1]])" for name in GRIDS),
    *(f"{name}.from_{m}(0.4)" for name in ("Gaussian", "Clayton", "Gumbel") for m in ("xi", "tau")),
    *("Frank.from_xi(0.4)", "Frank.from_tau(0.4)"),
    *("StudentT.from_xi(0.4, 4)", "StudentT.from_tau(0.4, 4)"),
    *(f"xi(zeros, y, method={method!r})" for method in ("average", "chatterjee")),
    "xi(x, y, kappa=0.45)",
    "xi(x, y, resolution=9)",
    "xi(gaps, y, nan_policy='omit')",
    "xi(gaps, y, nan_policy='propagate')",
    "xi(table[:, [0, 2]], y, method='neighbor')",
    "zeta1(x, y, resolution=5)",
    "tail_dependence(x, y, level=0.05)",
    "pairwise(table[:, :3])",
    "pairwise(np.column_stack([x, y, gaps]), 'xi', method='chatterjee', nan_policy='omit')",
    "pseudo_observations(table[:6])",
    "conditional_xi(x, y, given=z)",
    "select_drivers(table[:, [0, 2]], y, max_drivers=1)",
    "Checkerboard.fit(x, y)",
    "Checkerboard([[5, 1], [2, 3]], balance=True)",
    f"[(c := Checkerboard({MASS})).zeta1(), c.is_tp2(), c.is_stochastically_increasing()]",
    "xi_from_cdf(lambda u, v: (u * v + np.minimum(u, v)) / 2)",
    "gridcop.frontend.counted_from_one(\"mass[0, 2] of 'row 0' is in column 4\")",
    "[gridcop.frontend.is_missing('n/a'), gridcop.frontend.readings('1,234')]",
]

COMMAND_LINES = [
    "measure FILE --x x --y y",
    "measure FILE --x gaps --y zeros --method checkmin --resolution 5 --level 5%",
    "pairwise FILE --measure tau",
    "pairwise FILE --columns x y gaps --kappa 2/5",
    "test FILE --x x --y z --permutations 99 --seed 3",
    "interval FILE --x x --y y --level 0.9 --seed 3",
    "interval FILE --x x --y y --measure rho",
    "rolling FILE --x x --y gaps --window 100 --step 100 --measure rho --label day",
    "drivers FILE --y y --columns x z --max-drivers 1",
    "conditional FILE --x x --y y --given z",
    "zeta1 FILE --x x --y y",
    "zeta1 FILE --x x --y y --resolution 1",
    "study --out OUT --quick --replications 2 --no-figures",
]

X_Y, GRID = "data!B:B,data!C:C", "data!K1:L2"
FORMULAS = [
    *(f"COP_{name}({X_Y})" for name in ("XI", "RHO", "TAU", "TAIL", "ZETA1", "MEASURES", "FIT")),
    *(f"COP_{name}({GRID},0.3,0.8)" for name in ("CDF", "PDF", "EXCEEDANCE", "QUANTILE")),
    f'COP_XI({X_Y},"checkmin",5)',
    f'COP_TAIL({X_Y},"upper",0.05)',
    f'COP_TEST({X_Y},"xi","average",99,7)',
    f'COP_INTERVAL({X_Y},"tau",0.9,7)',
    'COP_ROLLING(data!B2:B31,data!C2:C31,20,"rho",5)',
    'COP_MATRIX(data!B:D,"tau")',
    "COP_RANKS(data!B1:C9)",
    "COP_DRIVERS(data!B:B,data!C:C,1)",
    f"COP_CONDITIONAL_XI({X_Y},data!D:D)",
    'COP_APPROXIMATE("t",0.5,3,4)',
    "COP_BALANCE({5,1;2,3})",
    f'COP_GRID({GRID},"bernstein")',
    f'COP_GRID({GRID},"checkerboard","zeta1")',
    "COP_SHUFFLE({1,4,3,5,2})",
    f'COP_SIMULATE({GRID},5,7,"checkmin",{X_Y})',
    f"COP_CHECK({GRID})",
]


def write_sample(path):
    x, noise, z = np.random.default_rng(1).standard_normal((3, 300))
    y = x + x**2 / 2 + noise
    columns = {
        "day": np.arange(1, 301),
        "x": x,
        "y": y,
        "z": z,
        "grade": np.round(x + z),
        "zeros": np.maximum(y - 1, 0),
        "small": np.round(x, 1),
        "gaps": np.where(z > 1.5, np.nan, x + z),
    }
    rows = np.column_stack(list(columns.values())).round(6).tolist()
    lines = [columns, *(["" if cell != cell else f"{cell:.10g}" for cell in row] for row in rows)]
    path.write_text("".join(",".join(line) + "\n" for line in lines), encoding="utf-8")


def write_workbook(folder, scratch):
    with xlsxwriter.Workbook(scratch / "bare.xlsx") as book:
        data = book.add_worksheet("data")
        header, *lines = (folder / "sample.csv").read_text(encoding="utf-8").splitlines()
        data.write_row(0, 0, header.split(","))
        for row, line in enumerate(lines, 1):
            data.write_row(row, 0, [float(cell) if cell else None for cell in line.split(",")])
        data.write_row("K1", [3, 1])
        data.write_row("K2", [1, 3])
        for formula in FORMULAS:
            book.add_worksheet().write_dynamic_array_formula("A1", f"={formula}")
    _calc.recalculate(scratch / "bare.xlsx", folder / "workbook.xlsx", 600)


def write_json(path, **sections):
    """One line an entry, so that each can be read and searched."""
    blocks = []
    for name, entries in sections.items():
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        blocks.append(f'"{name}": {{\n' + ",\n".join(lines) + "\n}")
    path.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


def main():
    ask_git = ["git", "rev-parse", "--short=7", "HEAD"]
    commit = subprocess.check_output(ask_git, cwd=observing.HERE, text=True, timeout=60).strip()
    folder = (observing.HERE / commit).resolve()
    (folder / "pickles").mkdir(parents=True)
    write_sample(folder / "sample.csv")
    names = observing.variables(folder)
    objects = {name: eval(code, names) for name, code in OBJECTS.items()}
    for name, value in objects.items():
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(value, 4))
    write_json(
        folder / "python.json",
        offered=observing.offered(),
        results={c: observing.plain(eval(c, names)) for c in [*EXPRESSIONS, *OBJECTS.values()]},
        pickles={name: observing.plain(value) for name, value in objects.items()},
    )
    write_json(folder / "worksheet.json", formulas=observing.worksheet())
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        outputs = {line: observing.command_output(line, folder) for line in COMMAND_LINES}
        write_json(folder / "commands.json", flags=observing.flags(), outputs=outputs)
        write_workbook(folder, Path(scratch))
    subprocess.run(["Rscript", folder.parent / "freeze.R"], cwd=folder, check=True, timeout=900)


if __name__ == "__main__":
    main()
