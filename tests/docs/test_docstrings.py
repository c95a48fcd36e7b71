"""The docstrings: they are complete, and their examples give what they show."""

import ast
import doctest
import inspect
import re

import matplotlib
import numpy as np
import pytest
from numpydoc.docscrape import NumpyDocString

import gridcop
import gridcop_r
from docs.pages import ROOT, Block

HAVE_DOCSTRINGS = ast.Module | ast.ClassDef | ast.FunctionDef


def sources(*folders):
    return sorted(path for folder in folders for path in (ROOT / folder).rglob("*.py"))


def docstrings(*folders):
    for path in sources(*folders):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, HAVE_DOCSTRINGS) and ">>>" in (
                text := ast.get_docstring(node) or ""
            ):
                yield pytest.param(text, id=f"{path.stem}.{getattr(node, 'name', '')}")


PLAIN, THROUGH_R = list(docstrings("core", "excel_addin")), list(docstrings("r_bridge"))


def test_every_prompt_in_the_sources_is_found():
    paths = sources("core", "excel_addin", "r_bridge")
    written = sum(path.read_bytes().count(b">>> ") for path in paths)
    parser = doctest.DocTestParser()
    assert sum(len(parser.get_examples(*p.values)) for p in PLAIN + THROUGH_R) == written > 0


@pytest.mark.parametrize("text", PLAIN)
def test_a_docstring_example_gives_what_it_shows(text):
    matplotlib.use("agg")
    names = {"gridcop": gridcop, "np": np}
    example = doctest.DocTestParser().get_doctest(text, names, "docstring", None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.slow
@pytest.mark.needs_r_copula
@pytest.mark.parametrize("text", THROUGH_R)
def test_a_docstring_example_of_the_r_bridge_gives_what_it_shows(text, reader, r_with):
    reader.use_r(r_with("copula", "rpy2"))
    code = (
        "import doctest, gridcop\nfrom gridcop_r import *\n"
        f"example = doctest.DocTestParser().get_doctest({text!r}, globals(), 'bridge', None, 0)\n"
        "assert doctest.DocTestRunner().run(example).failed == 0\n"
    )
    reader.run(Block(1, "python", code))


def public_callables():
    modules = (gridcop, gridcop.plot, gridcop.errors, gridcop_r)
    for module in modules:
        for name in module.__all__:
            if callable(member := getattr(module, name)):
                yield pytest.param(member, id=f"{module.__name__}.{name}")
            for part, method in inspect.getmembers(member) if inspect.isclass(member) else ():
                ours = getattr(method, "__module__", "") or ""
                if part[0] != "_" and inspect.isroutine(method) and ours.startswith("gridcop"):
                    yield pytest.param(method, id=f"{name}.{part}")


@pytest.mark.parametrize("member", list(public_callables()))
def test_a_docstring_explains_every_parameter_and_what_comes_back(member):
    sections = NumpyDocString(inspect.getdoc(member))
    assert sections["Summary"]
    if inspect.isclass(member) and issubclass(member, Exception):
        return
    signature, is_record = inspect.signature(member), member.__module__ == "gridcop.records"
    entries = sections["Attributes" if is_record else "Parameters"]
    explained = [name.strip("* ") for entry in entries for name in entry.name.split(",")]
    assert explained == [name for name in signature.parameters if name != "self"]
    assert all(entry.type and entry.desc for entry in entries)
    if explained and not inspect.isclass(member):
        assert bool(sections["Returns"]) == (signature.return_annotation not in (None, "None"))


@pytest.mark.parametrize("name", sorted(set(gridcop.__all__) - set(gridcop.records.__all__)))
def test_a_public_name_has_an_example_and_a_method_has_its_publication(name):
    sections = NumpyDocString(inspect.getdoc(getattr(gridcop, name)))
    assert sections["Examples"]
    no_method = ("get_threads", "set_threads", "ranks", "pseudo_observations", "loss_table")
    no_method += ("FittedMargin", "Mirrored", "RiskModel", "fit_model")
    assert bool(sections["References"]) == (name not in no_method)


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs" / "api.rst").read_text(encoding="utf-8")
    assert set(re.findall(r"auto(?:function|class):: (\w+)$", page, re.M)) == set(gridcop.__all__)
