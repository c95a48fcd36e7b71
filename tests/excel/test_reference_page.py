import re
from pathlib import Path

from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._reference import reference_page

PAGE = Path(__file__).parents[2] / "docs" / "formulas.md"


def test_the_committed_reference_is_the_catalogues():
    mend = "Run: gridcop-excel reference --out docs/formulas.md"
    assert PAGE.read_text(encoding="utf-8") == reference_page(), mend


def test_each_function_has_a_linked_section_and_each_argument_leads_to_its_help():
    page = reference_page()
    shared = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*) \|$", page, re.MULTILINE)
    for name, function in FUNCTIONS.items():
        index, _, rest = page.partition(f"\n### {name}\n")
        section = " ".join(rest.partition("\n##")[0].split())
        assert f"(#{name.lower()})" in index
        for part in (function.signature, function.example, function.help, function.details):
            assert " ".join(part.split()) in section
        for argument in function.arguments:
            if f"- `{argument.name}`: {argument.help}" not in section:
                rows = [
                    (users.split(", "), text) for a, users, text in shared if a == argument.name
                ]
                found = next((text for users, text in rows if name in users), rows[-1][1])
                assert found == argument.help, (name, argument.name)
