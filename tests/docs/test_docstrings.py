"""The examples in docstrings, read from the sources.

doctest's own finder passes over the public classes, whose `__module__` is "gridcop".
"""

import ast
import doctest

import numpy as np
import pytest

import gridcop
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
    names = {name: getattr(gridcop, name) for name in gridcop.__all__}
    names |= {"gridcop": gridcop, "np": np}
    example = doctest.DocTestParser().get_doctest(text, names, "docstring", None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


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
