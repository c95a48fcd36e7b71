"""Each sample table gives one figure, or one stop, in Python, R, the command and real Calc."""

import csv
import datetime as dt
import json
import re
import shlex
from itertools import chain
from pathlib import Path

import pandas as pd
import pytest
from openpyxl.utils import get_column_letter

import gridcop
from excel.calc_sheet import evaluate, needs_calc
from gridcop._cli import main
from gridcop.errors import TableError
from r.conftest import library, r  # noqa: F401  (fixtures)
from r.r_sessions import rscript, searching
from tables.simulated import on_sheet

FILES = Path(__file__).parent / "files"
SHARED = Path(__file__).resolve().parents[3] / "shared"
CLEAN = 1942.96, 2745.33
# The historical VaR and ES at 0.9 as they were supplied, or what the stop must name.
CASES = [
    ("clean", {}, CLEAN),
    ("title_block", {}, CLEAN),
    ("policy_number", {}, CLEAN),
    ("rounded_total_row", {}, CLEAN),
    ("limit", {}, "'Limit'"),
    ("limit", {"columns": ["Motor", "Property"]}, CLEAN),
    ("subtotal_column", {}, "'Land' is the sum of 'Motor' and 'Property'"),
    ("subtotal_column", {"columns": ["Motor", "Property", "Marine"]}, (2051.08, 2983.85)),
    ("paid_to_date", {}, (65_915.89, 67_291.18)),
    ("claim_numbers", {}, "lists claims or events"),
    ("claim_numbers", {"columns": ["Claim"]}, (16_512, 37_890.20)),
    ("adjusted_and_nominal", {}, "on another basis"),
    ("adjusted_and_nominal", {"columns": ["Adjusted Cost"]}, (7571, 12_064.75)),
    ("scenario_probabilities", {}, "'probability' adds up to 1"),
    ("pivot_blanks", {}, "is blank in 124 of 300 rows"),
    ("pivot_blanks", {"blanks": "zero"}, (248, 435.667)),
    ("returns", {}, "both signs"),
    ("returns", {"values": "returns"}, (0.003, 0.058)),
    ("prices", {}, "like prices"),
    ("prices", {"values": "prices"}, (0.020499, 0.026104)),
    ("year_event_losses", {"period": "Year", "periods": 500}, (908, 2360.78)),
]
REAL = [("loss", {}, "'limit'"), ("danish", {}, ["Building", "Contents", "Profits"])]
REAL += [("french", {}, slice(1, None))]
R_READERS = "identity", "read.csv"  # the path itself, or a data frame


def real_cases():
    for name, options, risks in REAL:
        path = SHARED / "data" / f"{name}.csv"
        if not isinstance(risks, str):
            frame = pd.read_csv(path)
            plain = frame[risks] if isinstance(risks, list) else frame.iloc[:, risks]
            result = gridcop.capital(gridcop.LossTable(plain), 0.9)
            risks = result.var, result.es
        yield path, options, risks


@pytest.fixture(scope="module")
def groups():
    """The cases by kind. R and Calc are slow to start, so each takes them all in one run."""
    invented = [(FILES / f"{name}.csv", *rest) for name, *rest in CASES]
    return {"invented": invented, "real": [*real_cases()] if (SHARED / "data").is_dir() else []}


@pytest.fixture(params=["invented", "real"])
def kind(request):
    if request.param == "real":
        request.getfixturevalue("shared")  # which skips without the data
    return request.param


@pytest.fixture
def cases(groups, kind):
    return groups[kind]


def check(cases, results):
    for (path, options, expected), found in zip(cases, results, strict=True):
        if isinstance(expected, str):
            assert expected in found.replace(".", " "), path.name
        else:
            assert found == pytest.approx(expected, rel=3e-5), (path.name, options)


def in_python(data, **options):
    try:
        result = gridcop.capital(gridcop.loss_table(data, **options), 0.9)
    except TableError as stop:
        return str(stop)
    return result.var, result.es


@pytest.mark.parametrize("read", [Path, str, pd.read_csv])
def test_python(cases, read):
    check(cases, [in_python(read(path), **options) for path, options, _ in cases])


def in_command(capsys, path, *flags):
    status = main(
        ["capital", str(path), "--family", "historical", "--level", "0.9", "--json", *flags]
    )
    out, err = capsys.readouterr()
    return err if status else tuple(json.loads(out)[key] for key in ("var", "es"))


def as_list(value):
    return value if isinstance(value, list) else [str(value)]


def test_the_command(cases, capsys):
    def flags(options):
        return [word for name, value in options.items() for word in (f"--{name}", *as_list(value))]

    check(cases, [in_command(capsys, path, *flags(options)) for path, options, _ in cases])


@pytest.mark.parametrize("name", sorted({name for name, _, to in CASES if isinstance(to, str)}))
def test_every_advice_of_a_stop_can_be_pasted_and_ends_it(name, capsys):
    path = FILES / f"{name}.csv"
    in_flags = re.findall(r"(?:pass|as in) (--.*?)\.(?: |$)", in_command(capsys, path).strip())
    in_calls = re.findall(r"(?:pass|as in) (\w+=.*?)\.(?: |$)", in_python(path))
    assert len(in_flags) == len(in_calls) > 0
    for flags, call in zip(in_flags, in_calls, strict=True):
        figures = in_python(path, **eval(f"dict({call})"))
        assert isinstance(figures, tuple), figures
        assert in_command(capsys, path, *shlex.split(flags)) == figures


def r_line(read, path, options):
    def spelled(value):
        if isinstance(value, list):
            names = (name.replace(" ", ".") if read == "read.csv" else name for name in value)
            return f"c({', '.join(map(json.dumps, names))})"
        return json.dumps(value)

    given = "".join(f", {name} = {spelled(value)}" for name, value in options.items())
    call = f"capital(lossTable({read}({json.dumps(str(path))}){given}), 0.9)"
    figures = f'with(suppressWarnings({call}), sprintf("[%.17g, %.17g]", var, es))'
    return f"writeLines(tryCatch({figures}, gridcop_doubtful_table = conditionMessage))"


@pytest.fixture(scope="module")
def in_r(groups, r, library, tmp_path_factory):  # noqa: F811
    runs = {(read, kind): cases for read in R_READERS for kind, cases in groups.items()}
    lines = [r_line(read, *case[:2]) for (read, _), cases in runs.items() for case in cases]
    script, folder = "\n".join(["library(gridcop)", *lines]), tmp_path_factory.mktemp("r")
    said = rscript(r, script, folder, **searching(library)).splitlines()
    assert len(said) == len(lines)
    results = (json.loads(line) if line.startswith("[") else line for line in said)
    return {key: [next(results) for _ in cases] for key, cases in runs.items()}


@pytest.mark.slow
@pytest.mark.parametrize("read", R_READERS)
def test_r(cases, kind, read, in_r):
    check(cases, in_r[read, kind])


def typed(text):
    """A cell as a spreadsheet holds it, once it has opened the file."""
    for read in (float, dt.date.fromisoformat, lambda month: dt.date.fromisoformat(f"{month}-01")):
        try:
            return on_sheet(read(text))
        except ValueError:
            continue
    return text or None


@pytest.fixture(scope="module")
def in_calc(groups, tmp_path_factory):
    cells, formulas, left = {}, [], 1
    for path, options, _ in chain(*groups.values()):
        columns = list(zip(*csv.reader(path.read_text("utf-8").splitlines()), strict=True))
        letters = [get_column_letter(left + j) for j in range(len(columns))]
        cells |= {f"{top}1": [*map(typed, c)] for top, c in zip(letters, columns, strict=True)}
        said = "; ".join(f"{name}={','.join(as_list(value))}" for name, value in options.items())
        given = f'data!{letters[0]}:{letters[-1]},0.9,"historical",,,,,"{said}"'
        formulas.append([f"={name}({given})" for name in ("COP_VAR", "COP_ES", "COP_CAPITAL")])
        left += len(columns) + 1
    sheet = evaluate(tmp_path_factory.mktemp("calc"), cells, [*chain(*formulas)])
    results = ([sheet[formula] for formula in three] for three in formulas)
    return {kind: [next(results) for _ in cases] for kind, cases in groups.items()}


@pytest.mark.slow
@needs_calc
def test_calc(cases, kind, in_calc):
    results = in_calc[kind]
    for var, es, report in results:
        assert [report[1][1], report[2][1]] == [var, es]
    check(cases, [rows[0][0] if es == "#VALUE!" else (var, es) for var, es, rows in results])
