"""Record a release in a new folder beside this file. See the README here.

The cases below are those of the latest release: what its manual shows beyond the earlier ones.
"""

import contextlib
import json
import pickle
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import observing
import xlsxwriter
from corrections import WITHDRAWN

import gridcop
from gridcop_excel import _calc

CHECKOUT = Path(gridcop.__file__).parents[2]
FITTED = ("auto", "checkerboard", "checkmin", "bernstein", "gaussian", "t", "clayton", "gumbel")
FITTED += ("frank", "survival_clayton", "survival_gumbel", "independence", "comonotone")
CORRELATION = "[[1, 0.6, 0.2], [0.6, 1, 0.4], [0.2, 0.4, 1]]"
GIVEN = f"joint_copula('t', correlation={CORRELATION}, df=4)"

#: Each is pickled.
OBJECTS = {
    **{f"joint-{family}": f"fit_copula(losses, {family!r})" for family in FITTED},
    "joint-auto-unlabelled": "fit_copula(np.column_stack([x, -y, z]))",
    "ParetoTail": "ParetoTail(fire)",
    "Mixture": "Mixture([Clayton(2), Gumbel(3)], [0.3, 0.7])",
    "Survival": "Survival(Clayton(2))",
    "Capital": "capital(losses, 0.9)",
    "VarBounds": "var_bounds(losses, 0.9)",
    "CopulaComparison": "compare_copulas(losses)",
}

EXPRESSIONS = [
    *(code for name, code in OBJECTS.items() if "auto" not in name),
    *(f"{name}(x, {y})" for name in ("footrule", "gini", "blomqvist") for y in ("y", "grade")),
    *(f"pairwise(table, {name!r})" for name in ("footrule", "gini", "blomqvist")),
    *(f"Clayton(2).{name}()" for name in ("footrule", "gini", "blomqvist")),
    *(f"{name}.fit(x, y)" for name in ("Gaussian", "StudentT", "Clayton", "Gumbel", "Frank")),
    *(f"joint_copula({name!r}, 3, theta=2)" for name in ("clayton", "gumbel", "frank")),
    GIVEN,
    f"reorder(np.column_stack([fire, flood, storm])[:20], {GIVEN}, rng=1)",
    "nearest_correlation([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])",
    "capital(losses, 0.95, weights=[1, 0.6, -0.2])",
]

RISKS = "--columns fire flood storm"
COMMAND_LINES = [
    "measure FILE --x x --y y --measure footrule gini blomqvist",
    f"capital FILE {RISKS} --family historical --level 90%",
    f"capital FILE {RISKS} --family historical --level 0.9 --weights 1 0.5 -0.25",
    f"compare FILE {RISKS}",
]

X_Y, LOSSES = "data!B:B,data!C:C", "data!I:K"
FORMULAS = [
    *(f"COP_{name}({X_Y})" for name in ("FOOTRULE", "GINI", "BLOMQVIST")),
    *(f'COP_{name}({LOSSES},0.9,"historical")' for name in ("VAR", "ES")),
    f"COP_COMPARE({LOSSES})",
    f"COP_VAR_BOUNDS({LOSSES},0.9)",
    "COP_NEAREST({1,0.9,-0.9;0.9,1,0.9;-0.9,0.9,1})",
    "COP_REORDER(data!I1:K31,{1,0.6,0.2;0.6,1,0.4;0.2,0.4,1},7,4)",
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
        "fire": np.exp(x),
        "flood": np.exp((x + noise) / 2),
        "storm": np.exp((x + z) / 2),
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


def documented():
    """What the release offers under a name that its manual shows."""
    pages = [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md"), *CHECKOUT.glob("docs/*.rst")]
    manual = "".join(page.read_text("utf-8") for page in pages if page.stem != "architecture")
    words, whole = set(re.findall(r"\w+", manual)), re.findall(r"automodule:: (\S+)", manual)
    found = {}
    for path, description in observing.offered().items():
        module = max((m for m in observing.MODULES if path.startswith(f"{m}.")), key=len)
        names = path.removeprefix(f"{module}.").split(".")
        if (module in whole or words.issuperset(names)) and names[0] not in WITHDRAWN:
            found[path] = description
    return found


def main():
    folder = (observing.HERE / sys.argv[1]).resolve()
    (folder / "pickles").mkdir(parents=True)
    write_sample(folder / "sample.csv")
    names = observing.variables(folder)
    objects = {name: eval(code, names) for name, code in OBJECTS.items()}
    for name, value in objects.items():
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(value, 4))
    write_json(
        folder / "python.json",
        offered=documented(),
        results={code: observing.plain(eval(code, names)) for code in EXPRESSIONS},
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
