"""How the add-in's VBA starts Python, and what it says when that fails."""

import datetime
import re

import pytest
from pyopenvba.interpreter import _values as vba

from excel.vba_host import error
from gridcop_excel._excel import server
from gridcop_excel._formulas import FUNCTIONS

RHO = "COP_RHO(Array(1, 2, 3), Array(3, 2, 1))"
CHECK = "COP_CHECK(Array(1, 2, 3))"
NINE = datetime.datetime(2024, 1, 1, 9)


def at(excel, seconds):
    excel.app.freeze_clock(NINE + datetime.timedelta(seconds=seconds))


def test_the_add_in_composes_the_command_that_the_doctor_tries(excel, monkeypatch):
    monkeypatch.setenv("SystemRoot", r"C:\Windows")
    excel(RHO)
    [command] = excel.system.commands
    log = re.search(r'>"(.*?)"', command)[1]
    assert re.fullmatch(r"C:\\Users\\Ann Lee\\\.gridcop\\excel-[\d-]+\.log", log)
    assert command == server.command(excel.system.PYTHON, log)


def test_python_is_started_once_and_by_a_new_command_after_it_dies(excel):
    at(excel, 0)
    assert [excel(RHO), excel(RHO)] == pytest.approx([-1, -1])
    assert len(excel.system.commands) == 1
    excel.system.server.running = False
    assert excel(RHO) == pytest.approx(-1)
    assert len(set(excel.system.commands)) == 2


def test_a_request_that_a_running_python_refuses_does_not_restart_it(excel, monkeypatch):
    def refuse(*request):
        raise vba.error(13, "Type mismatch")

    excel(RHO)
    monkeypatch.setattr(excel.system.server.python, "CallUDF", refuse)
    assert excel(RHO) == error("#VALUE!")
    assert len(excel.system.commands) == 1


def test_without_python_every_formula_is_an_error_value_after_one_attempt(excel):
    excel.system.startable = False
    at(excel, 0)
    for name in FUNCTIONS.keys() - {"COP_CHECK"}:
        arguments = ", ".join("1" for a in FUNCTIONS[name].arguments if not a.optional)
        assert excel(f"{name}({arguments})") == error("#NAME?")
    assert len(excel.system.commands) == 1

    excel.system.startable = True
    at(excel, 6)
    assert excel(RHO) == pytest.approx(-1)


def test_a_start_that_fails_slowly_is_not_repeated_at_the_next_recalculation(excel):
    class Slow(list):
        def append(self, command):
            at(excel, 120)
            super().append(command)

    excel.system.startable, excel.system.commands = False, Slow()
    at(excel, 0)
    for seconds, attempts in ((0, 1), (600, 1), (730, 2)):
        at(excel, seconds)
        assert excel(RHO) == error("#NAME?")
        assert len(excel.system.commands) == attempts


@pytest.mark.parametrize(
    ("state", "said"),
    [
        (
            {"log": "Traceback\r\n  File\r\nImportError: no DLL\r\n\r\n"},
            r"start: ImportError: no DLL \(log: C:.*log\)",
        ),
        ({"log": ""}, r"start: Python exited\. Run"),
        ({"interpreter": ""}, r"gridcop\.conf names no Python\."),
    ],
)
def test_cop_check_says_why_python_did_not_start(excel, state, said):
    vars(excel.system).update(state, startable=False)
    assert re.search(said, excel(CHECK))


def test_cop_check_says_that_python_died_in_mid_formula(excel, monkeypatch):
    def die(*request):
        excel.system.server.running = False
        raise vba.error(462, "The remote procedure call failed")

    monkeypatch.setattr(excel.system.server.python, "CallUDF", die)
    assert excel(RHO) == error("#NAME?")
    assert "Python ended while it was computing" in excel(CHECK)
