from pathlib import Path

import pytest

from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._reference import reference_page

PAGE = Path(__file__).parents[2] / "docs" / "formulas.md"


def test_the_committed_reference_is_the_catalogues():
    mend = "Run: gridcop-excel reference --out docs/formulas.md"
    assert PAGE.read_text(encoding="utf-8") == reference_page(), mend


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_a_linked_section_with_every_argument(name):
    index, _, rest = reference_page().partition(f"\n## {name}\n")
    section = rest.partition("\n## ")[0]
    assert f"(#{name.lower()})" in index
    assert FUNCTIONS[name].signature in section
    assert FUNCTIONS[name].example in section
    for argument in FUNCTIONS[name].arguments:
        assert f"| `{argument.name}` | {argument.help} |" in section
