"""What each example workbook must show, by the core, for the inputs and data that it holds."""

import math
import pickle
import re
import warnings
from functools import lru_cache
from pathlib import Path

import numpy as np
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange

import gridcop
from gridcop.errors import DoubtfulResultWarning

FOLDER = Path(__file__).parents[2] / "workbooks"
NAMES = sorted(path.stem for path in FOLDER.glob("*.xlsx"))
METHODS = ("average", "checkerboard", "checkmin", "chatterjee", "neighbor")
FAMILIES = {
    "checkerboard": gridcop.Checkerboard,
    "checkmin": gridcop.CheckMin,
    "checkw": gridcop.CheckW,
    "bernstein": gridcop.Bernstein,
}


class Values:
    """A workbook's filled cells, from a mapping by sheet and address."""

    def __init__(self, cells):
        self.cells = cells

    def __call__(self, sheet, address):
        rows = [
            [self.cells.get((sheet, f"{get_column_letter(c)}{r}")) for r, c in row]
            for row in CellRange(address).rows
        ]
        return rows[0][0] if ":" not in address else np.squeeze(rows)

    def data(self, last):
        rows = max(int(at[1:]) for sheet, at in self.cells if sheet == "Data" and at[0] == "B")
        return self("Data", f"A2:{last}{rows}").T

    def expect(self, sheet, address, expected):
        np.testing.assert_allclose(self(sheet, address), expected, 1e-9, 1e-12, err_msg=address)


def quick_start(book):
    page, (x, y) = "Quick start", book.data("B")
    method, level = book(page, "C5"), book(page, "C6")
    numbers = [gridcop.xi(x, y, method=method), gridcop.xi(y, x, method=method)]
    numbers += [gridcop.rho(x, y), gridcop.tau(x, y)]
    numbers += [gridcop.tail_dependence(x, y, level=level).upper, np.corrcoef(x, y)[0, 1]]
    book.expect(page, "C9:C14", numbers)
    book.expect(page, "C17:C23", gridcop.measures(x, y))
    assert book(page, "B26").startswith(f"{len(x):,} pairs used.")


def dependence_matrix(book):
    page = "Heat map"
    count = sum(
        sheet == "Data" and re.fullmatch("[A-Z]+3", at) is not None for sheet, at in book.cells
    )
    last, right = get_column_letter(count), get_column_letter(count + 2)
    table, names = book.data(last).T, list(book("Data", f"A1:{last}1"))
    for measure, top in (("C4", 14), ("C5", 16 + count)):
        matrix = gridcop.pairwise(table, book(page, measure), method=book(page, "C6"))
        book.expect(page, f"C{top + 1}:{right}{top + count}", matrix)
        assert list(book(page, f"B{top + 1}:B{top + count}")) == names
        assert list(book(page, f"C{top}:{right}{top}")) == names
    assert f"{count} columns and {len(table):,} rows" in book(page, "B10")


def four_questions(book):
    y, x, *others = book.data("G")
    measures = ("xi", "rho", "tau")
    for page, at in {"Is it real": "B22", "How sure": "B21", "Is it changing": "G29"}.items():
        assert book(page, at).startswith(f"{len(x):,} pairs used.")
    assert book("What drives it", "B29").startswith(f"{len(x):,} rows used.")

    page = "Is it real"
    options = [{"method": book(page, "C5"), "permutations": 999, "rng": book(page, "C7")}, {}, {}]
    tests = [
        gridcop.independence_test(x, y, measure=measure, **more)
        for measure, more in zip(measures, options, strict=True)
    ]
    book.expect(page, "C10:D12", tests)
    assert list(book(page, "E10:E12") == "yes") == [t.pvalue <= book(page, "C6") for t in tests]

    page = "How sure"
    level, seed = book(page, "C5:C6")
    estimates = gridcop.xi(x, y), gridcop.rho(x, y), gridcop.tau(x, y)
    for row, measure, estimate in zip((9, 10, 11), measures, estimates, strict=True):
        low, high = gridcop.confidence_interval(x, y, measure=measure, level=level, rng=int(seed))
        book.expect(page, f"C{row}:E{row}", [low, estimate, high])

    page = "Is it changing"
    window = book(page, "C5")
    ends = window + (len(x) - window) // 30 * np.arange(31)
    pairs = [(x[end - window : end], y[end - window : end]) for end in ends]
    values = [[gridcop.xi(*pair), gridcop.rho(*pair)] for pair in pairs]
    book.expect(page, "B9:D39", np.c_[ends + 1, values])
    assert book(page, "C7") == len(x) - ends[-1]

    page, names = "What drives it", book("Data", "B1:G1")
    reached = gridcop.select_drivers(np.transpose([x, *others]), y, max_drivers=book(page, "C5"))
    spare = 4 - len(reached)
    assert list(book(page, "B8:B11")) == [*names[list(reached)], *["(no more)"] * spare]
    book.expect(page, "C8:C11", np.pad(list(reached.values()), (0, spare), "edge"))
    for row, z in enumerate(others, 14):
        alone = [gridcop.rho(z, y), gridcop.xi(z, y)]
        book.expect(page, f"C{row}:E{row}", [*alone, gridcop.conditional_xi(z, y, given=x)])


def losses(book):
    """The sheet Data, whose dates are text or serial numbers."""
    headers = [header for header in book("Data", "A1:AF1") if header is not None]
    rows = max(
        int(at[1:])
        for sheet, at in book.cells
        if sheet == "Data" and at[0] == "A" and at[1:].isdigit()
    )
    columns = {
        name: book("Data", f"{get_column_letter(j)}2:{get_column_letter(j)}{rows}")
        for j, name in enumerate(headers, 1)
    }
    first = columns[headers[0]]
    if headers[0].lower() in ("week", "date", "occur"):
        is_text = first.dtype.kind == "U"
        days = (
            first.astype("datetime64[D]")
            if is_text
            else np.datetime64("1899-12-30") + first.astype(int)
        )
        columns[headers[0]] = days
    sign = book("Risk model", "C7")
    return gridcop.loss_table(columns, values=None if sign == "auto" else sign)


@lru_cache(maxsize=32)
def five_models(inputs):
    """The recommended model, and the capital under each. Several tests have the same inputs."""
    table, kind, choices, asked = pickle.loads(inputs)
    families = ("auto", "historical", "gaussian", "independence", "comonotone")
    kinds = dict.fromkeys(families, kind) | {"historical": "auto"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DoubtfulResultWarning)
        models = [gridcop.fit_model(table, family=f, margins=kinds[f], **choices) for f in families]
        return models[0], [model.capital(**asked) for model in models]


def risk_model(book):
    page, table = "Risk model", losses(book)
    names, last = list(table.labels), 29 + len(table.labels)
    level, horizon, _, less_mean, decay, kind, n, seed = (book(page, f"C{k}") for k in range(5, 13))
    rows = range(30, last + 1)
    weights = np.array([book(page, f"D{k}") * (book(page, f"C{k}") == "on") for k in rows], float)
    drawn = {"horizon": horizon, "rng": seed}
    choices = {"weights": weights, "volatility": None if decay == "none" else decay}
    asked = drawn | {"level": level, "scenarios": n, "less_mean": less_mean == "yes"}
    model, results = five_models(pickle.dumps((table, kind, choices, asked)))
    book.expect("Models", "C5:F9", [[r.var, r.var_error, r.es, r.es_error] for r in results])
    assert f"{len(table.losses):,} complete rows of {len(names)} risk" in book(page, "B2")

    r = results[0]
    assert book(page, "E4") == book("Models", "B2") == r.about[0]
    figures = [[r.var, *r.var_interval, r.var_error], [r.es, *r.es_interval, r.es_error]]
    book.expect(page, "G7:J8", figures)
    book.expect(page, "G9:G10", [r.mean, r.diversification])
    scenarios = model.scenarios(n, **drawn) * weights
    totals = np.sort(scenarios.sum(axis=1)) - r.mean * r.less_mean
    book.expect(page, "J16:J26", totals[np.round(book(page, "I16:I26") * n).astype(int) - 1])
    means = scenarios.mean(axis=0)
    figures = [r.var_contributions, r.contributions, r.contributions / r.es, r.standalone_var]
    figures = np.transpose([*figures, r.standalone_es, means])
    assert [book(page, f"B{k}") for k in rows] == names
    book.expect(page, f"E29:J{last}", [figures.sum(axis=0), *figures])
    assert {book(page, f"{c}{k}") for c in "BEFGHIJ" for k in range(last + 1, 62)} <= {" "}

    page, beyond = "Stress test", book("Stress test", "C6")
    risk = book(page, "C5")
    risk = names[np.argmax(r.contributions)] if risk in ("(largest)", "(total)") else risk
    given = {risk: (0, round(1 - beyond, 12)) if weights[names.index(risk)] < 0 else (beyond, 1)}
    given = {"total": (beyond, 1)} if book(page, "C5") == "(total)" else given
    assert book(page, "B8").startswith(f"Stress: {next(iter(given))} in")
    stressed = model.scenarios(2000, given=given, **drawn).mean(axis=0) * weights
    figures = np.transpose([means, stressed, stressed - means])
    book.expect(page, f"C10:E{10 + len(names)}", [figures.sum(axis=0), *figures])


def released_risk_model(book):
    page, (x, y) = "Risk model", book.data("B")
    level, tau = book(page, "C5"), gridcop.tau(x, y)
    correlation = math.sin(math.pi * tau / 2)
    tail = gridcop.tail_dependence(x, y, level=0.05).upper
    book.expect(page, "C17:C20", [gridcop.xi(x, y), tail, tau, correlation])
    fitted = FAMILIES[book(page, "C6")].fit(x, y, resolution=20)
    book.expect("Copula", "B4:U23", fitted.mass)
    gaussian = gridcop.Checkerboard.approximate(gridcop.Gaussian(correlation), 200)
    models = (fitted, gaussian, gridcop.Checkerboard([[1]]))
    figures = []
    for column, scenarios, copula in zip("CDE", "DHL", models, strict=True):
        u, v = copula.sample(10_000, rng=book(page, "C7")).T
        total = sum(np.quantile(z, p, method="inverted_cdf") for z, p in ((x, u), (y, v)))
        book.expect("Scenarios", f"{scenarios}6:{scenarios}10005", total)
        ordered, below = np.sort(total), round(level * 10_000)
        figures.append([ordered[below - 1], ordered[below:].mean()])
        book.expect(page, f"{column}10:{column}12", [total.mean(), *figures[-1]])
        curve = [ordered[round(p * 10_000) - 1] for p in book(page, "B23:B27")]
        book.expect(page, f"{column}23:{column}27", curve)
    book.expect(page, "C13:E14", (np.divide(figures, figures[-1]) - 1).T)


def paper_examples(book):
    page = "Closed forms"
    copulas = [family(book(page, "C5:E7"), balance=True) for family in FAMILIES.values()]
    copulas.append(gridcop.Shuffle(book(page, "C16:G16")))
    for row, c in zip((10, 11, 12, 13, 19), copulas, strict=True):
        book.expect(page, f"C{row}:G{row}", [c.xi(), c.rho(), c.tau(), *c.tail_dependence()])

    clayton = gridcop.Clayton(book("Clayton", "C4"))
    book.expect("Clayton", "C5", clayton.tau())
    for row, strips in enumerate(book("Clayton", "B9:B14"), 9):
        grids = [FAMILIES[f].approximate(clayton, strips) for f in book("Clayton", "C8:E8")]
        book.expect("Clayton", f"C{row}:H{row}", [c.xi() for c in grids] + [c.tau() for c in grids])

    # As the paper states them, but for the last, which is 1/4 by its check-min formula.
    stated = {"K6:K7": [1 / 16, 1 / 8], "K12:K13": [5 / 8, 7 / 16], "K19:K20": [1, 1 / 4]}
    for area, values in stated.items():
        book.expect("Counterexamples", area, values)

    page, (z, x) = "Estimators", book.data("B")
    assert book(page, "B23").startswith(f"{len(x):,} pairs used.")
    estimates = np.array([gridcop.xi(z, x, method=method) for method in METHODS])
    book.expect(page, "C8:D12", np.c_[estimates, estimates - gridcop.Gaussian(0.5**0.5).xi()])
    for row, strips in enumerate(book(page, "B16:B20"), 16):
        grid = [gridcop.xi(z, x, method=method, resolution=strips) for method in METHODS[:3]]
        book.expect(page, f"C{row}:E{row}", grid)


# For each workbook, its check against the core, and other values for its inputs.
CHECKS = {
    "quick_start": (
        quick_start,
        {"Quick start!C5": "chatterjee", "Quick start!C6": 0.1, "Data!A1002": 9, "Data!B1002": 70},
    ),
    "four_questions": (
        four_questions,
        {"Is it real!C5": "chatterjee", "Is it real!C7": 3, "How sure!C5": 0.8, "How sure!C6": 2}
        | {"Is it changing!C5": 101, "What drives it!C5": 1, "Data!B1": "Heat"}
        | {f"Data!{column}1002": 30 for column in "ABCDEFG"},
    ),
    "dependence_matrix": (
        dependence_matrix,
        {"Heat map!C4": "tau", "Heat map!C5": "xi", "Heat map!C6": "checkmin", "Data!C1": "Paid"},
    ),
    "risk_model": (
        risk_model,
        {"Risk model!C11": 5000, "Risk model!C5": 0.975, "Risk model!C6": 4}
        | {"Risk model!C7": "losses", "Risk model!C8": "yes", "Risk model!C9": 0.97}
        | {"Risk model!C10": "pareto", "Risk model!C12": 7, "Risk model!C32": "off"}
        | {"Risk model!D30": 2.5, "Risk model!D33": -1, "Stress test!C5": "marine"}
        | {"Stress test!C6": 0.9, "Data!B1": "cars", "Data!C2": 9000},
    ),
    "paper_examples": (
        paper_examples,
        {"Closed forms!D5": 2, "Closed forms!C6": 1, "Closed forms!C16": 2, "Closed forms!G16": 1}
        | {"Clayton!C4": 5, "Clayton!B9": 4, "Estimators!B16": 4},
    ),
}
