"""The function wizard: its help texts, and no work while it is open."""

import pytest
from pyopenvba.interpreter._objects import VBAObject, method

from excel.vba_host import Excel, error, shown
from gridcop_excel._excel import xlam
from gridcop_excel._formulas import FUNCTIONS

RHO = "COP_RHO(Array(1, 2, 3), Array(3, 2, 1))"
WIZARD = ("bosa_sdm_XL9", 1, True, [*["EDTBX"] * 5, "ScrollBar"])
OTHERS = {
    "Goal Seek's status": ("bosa_sdm_XL9", 1, True, []),
    "Replace": ("bosa_sdm_XL9", 1, True, ["EDTBX"]),
    "a list": ("bosa_sdm_XL9", 1, True, ["ScrollBar"]),
    "a box and a list": ("bosa_sdm_XL9", 1, True, ["EDTBX", "ScrollBar"]),
    "six boxes": ("bosa_sdm_XL9", 1, True, [*WIZARD[3], "EDTBX"]),
    "two lists": ("bosa_sdm_XL9", 1, True, ["ScrollBar", *WIZARD[3]]),
    "other controls first": ("bosa_sdm_XL9", 1, True, ["Button", *WIZARD[3]]),
    "another Excel's wizard": ("bosa_sdm_XL9", 2, True, WIZARD[3]),
    "a wizard that has just closed": ("bosa_sdm_XL9", 1, False, WIZARD[3]),
    "the start-up screen": ("MsoSplash", 1, True, WIZARD[3]),
}


def test_no_formula_reaches_python_while_the_wizard_is_open(excel):
    excel.system.dialogs = [*OTHERS.values(), WIZARD]
    for name, function in FUNCTIONS.items():
        arguments = ", ".join("1" for a in function.arguments if not a.optional)
        assert excel(f"{name}({arguments})") == error("#N/A")
    assert excel.system.commands == []
    assert excel("PreviewCount()") == len(FUNCTIONS)
    excel.system.dialogs.pop()
    assert excel(RHO) == pytest.approx(-1)


def test_the_controls_after_the_wizards_own_do_not_matter(excel):
    excel.system.dialogs = [(*WIZARD[:3], [*WIZARD[3], "Button", "EDTBX"])]
    assert excel(RHO) == error("#N/A")


@pytest.mark.parametrize("window", OTHERS)
def test_formulas_compute_under_every_other_window(excel, window):
    excel.system.dialogs = [OTHERS[window]]
    assert excel(RHO) == pytest.approx(-1)


class Wizard(VBAObject):
    """The interpreter has no MacroOptions."""

    def __init__(self):
        self.entries = {}

    @method
    def MacroOptions(self, Macro, Description, Category, ArgumentDescriptions):
        self.entries[Macro.partition("!")[2]] = Description, Category, shown(ArgumentDescriptions)


def test_the_function_wizard_gets_every_help_text_in_full():
    source = xlam.vba_modules()["GridcopHelp"].replace("Application.", "system.")
    wizard = Wizard()
    excel = Excel(wizard, {"GridcopHelp": source})
    excel.run("DescribeFormulas")
    assert wizard.entries == {
        name: (function.help, "gridcop", [argument.help for argument in function.arguments])
        for name, function in FUNCTIONS.items()
    }
