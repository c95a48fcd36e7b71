"""Programs, workbooks and stored objects of every release still work. See the README here."""

import inspect
import json
import pickle
from functools import partial

import pytest

from excel.calc_sheet import needs_calc
from gridcop_excel import _calc, udfs
from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._selftest import check_workbook
from gridcop_excel._sheet.cells import Block
from r.conftest import copula, library, r  # noqa: F401  (fixtures)
from r.r_sessions import rscript, searching
from release import observing
from release.corrections import (
    CORRECTED,
    CORRECTED_CELLS,
    CORRECTED_IN_R,
    CORRECTED_KEYS,
    NEW_DEFAULTS,
)

RELEASES = sorted(path.parent for path in observing.HERE.glob("*/python.json"))
each_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)


def with_papers_xi(function):
    """The changelog's way to the former default of xi."""

    def call(*arguments, **options):
        given = inspect.signature(function).bind(*arguments, **options).arguments
        if given.get("measure", "xi") == "xi":
            options.setdefault("method", "average")
        return function(*arguments, **options)

    return call


def frozen(folder, file, section):
    return json.loads((folder / f"{file}.json").read_bytes())[section]


def each(file, section):
    cases = [
        pytest.param(folder, key, value, id=f"{folder.name}-{key}")
        for folder in RELEASES
        for key, value in frozen(folder, file, section).items()
        if key not in CORRECTED
    ]
    assert cases
    return pytest.mark.parametrize(("folder", "key", "then"), cases)


def assert_holds(now, then, where="the result"):
    """`now` has all that `then` had, up to rounding. It may have further keys."""
    if isinstance(then, dict):
        assert set(then) <= set(now), where
        for key in then:
            assert_holds(now[key], then[key], f"{where}, {key}")
    elif isinstance(then, list):
        if then and isinstance(then[0], dict) and "family" in then[0]:  # there may be new families
            now = [row for row in now if row["family"] in {old["family"] for old in then}]
        assert len(now) == len(then), where
        for position, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}, {position}")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-9, abs=1e-11), where
    else:
        assert now == then, where


def assert_takes_old_calls(now, then, name):
    """Old parameters keep their place and default, and any new one is optional."""
    then = [[key, kind, NEW_DEFAULTS.get((key, default), default)] for key, kind, default in then]
    positional = [row for row in then if row[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional, name
    assert all(row in now for row in then), name
    assert all(row in then or row[2] is not None or "VAR" in row[1] for row in now), name


@pytest.mark.parametrize(
    ("now", "then"), [({}, {"a": 1}), ([1], [1, 1]), ({"a": [0.3001]}, {"a": [0.3]}), (0.0, None)]
)
def test_a_changed_result_is_noticed(now, then):
    with pytest.raises(AssertionError):
        assert_holds(now, then)


@pytest.mark.parametrize(
    "now",
    [lambda y, x, *, a=1: 0, lambda x, y, *, a=2: 0, lambda x, y: 0, lambda x, y, *, a=1, b: 0],
)
def test_a_changed_signature_is_noticed(now):
    with pytest.raises(AssertionError):
        assert_takes_old_calls(*map(observing.signature, (now, lambda x, y, *, a=1: 0)), "f")


@each_release
def test_every_public_name_is_still_offered_as_it_was(folder):
    offered = observing.offered()
    for name, then in frozen(folder, "python", "offered").items():
        now = offered[name]
        if "signature" in then:
            assert_takes_old_calls(now["signature"], then["signature"], name)
        elif "bases" in then:
            assert set(then["bases"]) <= set(now["bases"]), name
        elif "value" in then:
            assert now["value"] >= then["value"], name  # a limit may only rise
        else:
            assert now == then, name


@each("python", "results")
def test_an_expression_gives_what_it_gave(folder, key, then):
    names = observing.variables(folder)
    for name in ("xi", "measures", "pairwise", "rolling", "independence_test"):
        names[name] = with_papers_xi(names[name])
    assert_holds(observing.plain(eval(key, names)), then)


@each("python", "pickles")
def test_a_pickle_opens_whole(folder, key, then):
    opened = pickle.loads((folder / "pickles" / f"{key}.pickle").read_bytes())
    assert_holds(observing.plain(opened), then)
    assert_holds(observing.plain(pickle.loads(pickle.dumps(opened))), then)


@each_release
def test_every_flag_is_still_taken_and_no_new_one_is_required(folder):
    commands = observing.flags()
    for command, flags in frozen(folder, "commands", "flags").items():
        for flag, then in flags.items():
            now, where = commands[command][flag], f"{command} {flag}"
            default = NEW_DEFAULTS.get((flag[2:], then["default"]), then["default"])
            assert (now["values"], now["default"]) == (then["values"], default), where
            assert not now["choices"] or set() < set(then["choices"]) <= set(now["choices"]), where
        required = {flag for flag, now in commands[command].items() if now["required"]}
        assert required <= {flag for flag, then in flags.items() if then["required"]}, command


@each("commands", "outputs")
def test_a_command_line_prints_the_json_it_printed(folder, key, then, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = key.split()[0]
    then = {name: then[name] for name in then if name not in CORRECTED_KEYS.get(command, ())}
    if command in ("measure", "pairwise", "test") and "--me" not in key:
        key += " --method average"
    assert_holds(observing.command_output(key, folder), then)


@each("worksheet", "formulas")
def test_a_formula_takes_the_arguments_and_words_it_took(folder, key, then):
    assert callable(getattr(udfs, key))
    arguments = FUNCTIONS[key].arguments
    assert all(argument.optional for argument in arguments[len(then) :])
    for argument, (name, optional, words) in zip(arguments[: len(then)], then, strict=True):
        assert (argument.name, argument.optional or not optional) == (name, True)
        for word in words if name not in ("x", "y") else ():
            argument.read(Block.of(word), name)  # raises if the word is unknown


@needs_calc
@pytest.mark.slow
@each_release
def test_a_saved_workbook_recalculates_to_its_stored_results(folder):
    outcome = check_workbook(folder / "workbook.xlsx", partial(_calc.recalculate, timeout=600))
    assert [text for text in outcome.differences if text.split()[0] not in CORRECTED_CELLS] == []
    assert outcome.compared > 100


def in_r(code, request, folder, tmp_path):
    found = map(request.getfixturevalue, ("r", "library"))
    program, variables = next(found), searching(next(found))
    head = "library(gridcop); setwd(Sys.getenv('RELEASE'))\n"
    head += "same <- function(now, then) stopifnot(all.equal(now, then, tolerance = 1e-9))\n"
    return rscript(program, head + code, tmp_path, RELEASE=folder, **variables)


@pytest.mark.slow
@each_release
def test_r_exports_take_their_arguments_and_give_their_results(request, folder, tmp_path):
    code = """
        then <- readRDS("r.rds")
        for (name in names(then$arguments)) {
          now <- as.list(formals(getExportedValue("gridcop", name)))
          if (identical(now$method, "auto")) now$method <- "average"
          if ("kappa" %in% names(now)) now$kappa <- quote(1 / 3)
          old <- seq_along(then$arguments[[name]])
          stopifnot(identical(now[old], then$arguments[[name]]), as.character(now[-old]) != "")
        }
        kept <- !vapply(then$calls, deparse1, "") %in% corrected
        papers <- c("xi(x, y)", "xi(gaps, y, na.rm = TRUE)", "measures(x, y)",
                    "independenceTest(x, z, seed = 1)")
        for (k in which(vapply(then$calls, deparse1, "") %in% papers)) {
          then$calls[[k]]$method <- "average"
        }
        same(lapply(then$calls[kept], eval, read.csv("sample.csv")), then$results[kept])
        cat(length(then$arguments))
    """
    code = f"corrected <- c({', '.join(map(json.dumps, CORRECTED_IN_R))})\n{code}"
    assert int(in_r(code, request, folder, tmp_path)) >= 26


@pytest.mark.needs_r_copula
@pytest.mark.slow
@each_release
def test_saved_r_copulas_open_whole(request, folder, copula, tmp_path):  # noqa: F811
    code = """
        library(copula)
        then <- readRDS("r_copulas.rds")
        now <- lapply(then$copulas, function(cop) lapply(then$uses, eval, list(cop = cop)))
        same(now, then$results)
        cat(sum(vapply(then$copulas, validObject, TRUE, test = TRUE)))
    """
    assert int(in_r(code, request, folder, tmp_path)) >= 7


@pytest.mark.slow
def test_a_pareto_tail_saved_in_r_opens_whole(request, tmp_path):
    code = """
        then <- readRDS("r_tail.rds")
        same(quantile(then$tail, c(0.5, 0.9, 0.999)), then$quantiles)
        cat(length(then$quantiles))
    """
    assert in_r(code, request, observing.HERE / "b7c45bd", tmp_path) == "3"
