"""risk_model.xlsx in a real Calc window, as someone with their own losses works in it."""

import re
import shutil
import subprocess
import zipfile

import numpy as np
import pytest

from excel.calc_window import needs_window
from excel.example_checks import FOLDER, Values, risk_model
from gridcop_excel._calc.recalculation import Workbook
from gridcop_excel._formulas import FUNCTIONS

pytestmark = [needs_window, pytest.mark.slow]
needs_pdf = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")

HELP = "To use your own data"


@pytest.fixture(scope="module")
def with_fewer_scenarios(tmp_path_factory):
    path = tmp_path_factory.mktemp("risk_model") / "risk_model.xlsx"
    parts, page = Workbook((FOLDER / path.name).read_bytes()).parts, "xl/worksheets/sheet1.xml"
    parts[page], count = re.subn(rb'(<c r="C11"[^>]*><v>)100000<', rb"\g<1>10000<", parts[page])
    assert count == 1
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.fixture
def window(calc, with_fewer_scenarios, tmp_path):
    calc.open(shutil.copy(with_fewer_scenarios, tmp_path))
    return calc


def enter(window, **inputs):
    for at, value in inputs.items():
        window.enter(f"Risk model!{at}", value)


def paste(window, names, rows):
    window.paste("Data!A:AF", [names, *np.asarray(rows).tolist()])


def said(window):
    return window.shown("Risk model!B3")


def checked(window):
    """The cells, once they are found to be the core's, with no error value on any sheet."""
    book = Values(window.cells())
    risk_model(book)
    assert [at for at, cell in book.cells.items() if cell is None] == []
    return book


def printed(window, folder):
    """The words of the three pages. Only a rendering shows conditional formats, charts and ###."""
    window.export(folder / "shown.pdf")
    command = ["pdftotext", "-l", "3", folder / "shown.pdf", "-"]
    text = subprocess.check_output(command, text=True, timeout=60)
    assert "###" not in text
    return text.split()


def test_untouched_it_has_the_formulas_level_and_no_warning_or_error_on_any_sheet(calc, tmp_path):
    calc.open(shutil.copy(FOLDER / "risk_model.xlsx", tmp_path))
    book = checked(calc)
    assert book("Risk model", "C5") == FUNCTIONS["COP_VAR"].arguments[1].default
    assert said(calc).startswith(HELP)
    assert set(book("Models", "C19:C23")) == {"None"}


@pytest.mark.parametrize(
    ("name", "covers", "left_out"),
    [
        ("danish", "one year (197 events on average)", 'Column "Total"'),
        ("french", "one year (122 periods of 3 days)", 'Column "Occur"'),
    ],
)
def test_claims_pasted_as_they_come_give_a_years_capital(
    window, shared, tmp_path, name, covers, left_out
):
    window.paste_file("Data!A:AF", shutil.copy(shared / "data" / f"{name}.csv", tmp_path))
    book = checked(window)
    assert isinstance(book("Data", "A2"), int)
    assert covers in book("Risk model", "E4")
    assert left_out in book("Risk model", "C14")
    assert said(window).startswith(HELP)


def test_the_dow_asks_for_its_sign_and_then_takes_a_long_short_book(window, shared, tmp_path):
    window.paste_file("Data!A:AF", shutil.copy(shared / "data" / "dow.csv", tmp_path))
    assert 'set the sign in C7 to "losses"' in said(window)
    assert None not in window.cells().values()
    window.enter("Stress test!C5", "(total)")
    enter(window, C6=1, C9=0.94, C31="off", D32=-2, C7="losses")  # nothing is fitted until the last
    book = checked(window)
    assert "for one day" in book("Risk model", "E4")
    assert "29 risks, 1 of them off, with weights" in book("Risk model", "B2")
    assert said(window).startswith(HELP)


@pytest.mark.parametrize("risks", [1, 2, 30])
def test_it_follows_pasted_risks_between_dates_and_totals(window, rng, risks):
    losses = (rng.lognormal(size=(400, risks)) + rng.lognormal(size=(400, 1))).round(3)
    names = ["Date", *(f"Line {k}" for k in range(risks)), "Total"]
    rows = np.c_[40_000 + 7 * np.arange(400), losses, losses.sum(axis=1)]
    width = risks + 1 + (risks > 1)
    paste(window, names[:width], rows[:, :width])
    book = checked(window)
    assert said(window).startswith(HELP)
    for caption in (book("Risk model", "B2"), book("Data", "AH1")):
        assert caption.startswith("Your data")


@pytest.mark.parametrize("sign", ["returns", "prices"])
def test_the_sign_turns_gains_into_losses(window, rng, sign):
    amounts = 0.01 * rng.normal(size=(400, 2))
    amounts = 100 * np.exp(amounts.cumsum(axis=0)) if sign == "prices" else amounts
    paste(window, ["Date", "a", "b"], np.c_[40_000 + np.arange(400), amounts])
    assert f'set the sign in C7 to "{sign}"' in said(window)
    enter(window, C7=sign, C6=10)
    assert "decay 0.94" in checked(window)("Models", "C17")


def test_its_weights_do_not_pass_a_doubtful_column_as_a_risk(window, rng):
    enter(window, C6=1)
    rows = np.c_[rng.lognormal(size=(400, 2)), rng.choice([1000, 5000], 400)]
    paste(window, ["a", "b", "Limit"], rows)
    assert '"columns=a,b"' in said(window)
    assert window.shown("Risk model!G7") == " "
    enter(window, C13="columns=a,b")
    assert window.shown("Risk model!B2").endswith("of 2 risks.")


def test_it_says_what_it_cannot_use_and_which_cell_settles_it(window, rng):
    paste(window, ["a", "b"], rng.lognormal(size=(400, 2)))
    assert "the table has no dates. Enter that number in C6" in said(window)
    enter(window, C6="soon")
    assert 'The horizon must be a whole number of rows, or year, not "soon"' in said(window)
    enter(window, C6=1, C13="perod=Month")
    assert 'no option "perod". Did you mean "period"?' in said(window)
    enter(window, C13='"blanks=zero; values=losses"')
    assert said(window).startswith(HELP)
    assert "only 2 of 400 rows" in window.shown("Models!C20")
    enter(window, D30='="much"')
    assert "needs a number as its weight" in said(window)
    enter(window, C30="off", C31="off")
    assert said(window).strip() == "Every risk is off."
    window.enter("Data!AG2", 1)
    assert "not used" in said(window)
    window.enter("Data!A3", "=1/0")
    assert "holds an error value" in said(window)


def test_a_stress_that_says_little_is_warned_of_on_its_sheet(window):
    assert window.shown("Stress test!B7") == " "
    enter(window, C6=1)
    window.enter("Stress test!C5", "storm")
    window.enter("Stress test!C6", 0.5)
    assert "storm" in window.shown("Stress test!B7")


@pytest.mark.parametrize("name", ["marin", "total", 2])
def test_a_stress_of_a_risk_that_the_data_lacks_says_so_and_has_no_figures(window, name):
    window.enter("Stress test!C5", name)
    assert f'no risk "{name}"' in window.shown("Stress test!B8")
    assert {cell for row in window.rows("Stress test!C10:E42") for cell in row} == {" "}
    assert None not in window.cells().values()
    window.enter("Stress test!C5", "MARINE")
    assert window.shown("Stress test!B8").startswith("Stress: marine in")


def test_a_tail_without_a_mean_reads_infinite(window, rng):
    enter(window, C6=1)
    paste(window, ["a", "b"], rng.pareto(0.5, size=(2000, 2)))
    assert [window.shown(f"Risk model!{at}") for at in ("G8", "G9", "F30", "J30")] == [
        "infinite"
    ] * 4
    assert None not in window.cells().values()


def test_a_warning_too_long_for_its_cell_says_where_the_rest_is(window, rng):
    name = "Policy limit of the " + "very " * 25 + "long name"
    rows = np.c_[rng.lognormal(size=(400, 2)), rng.choice([1000, 5000], 400)]
    paste(window, ["a", "b", name], rows)
    start, _, place = said(window).partition(" ... (In full on the sheet Arrays, from ")
    whole = window.shown(f"Arrays!{place.removesuffix('.)')}")
    assert whole.startswith(start)
    assert whole.strip().endswith(f'"columns=a,b,{name}". Options go into C13.')


@needs_pdf
@pytest.mark.parametrize(("unit", "shown"), [(0.1, ".4f"), (10, ",.2f"), (1e7, ",.0f")])
def test_it_shows_gains_in_any_unit_and_with_their_sign(window, tmp_path, rng, unit, shown):
    enter(window, C6=1, C7="losses")
    paste(window, ["a", "b"], unit * (rng.normal(size=(400, 2)) - 5))
    words = printed(window, tmp_path)
    places = ("Risk model!G7", "Risk model!J16", "Risk model!J30", "Stress test!E11", "Models!C6")
    values = [window.rows(at)[0][0] for at in places]
    assert max(values[:3]) < 0
    assert [value for value in values if format(value, shown) not in words] == []


@needs_pdf
@pytest.mark.parametrize("unit", [2e7, 1e12, 1e18])
def test_no_large_amount_outgrows_its_column(window, tmp_path, rng, unit):
    enter(window, C6=1, C7="losses")
    paste(window, ["a", "b"], unit * rng.pareto(1.5, size=(200, 2)))
    assert "Diversification" in printed(window, tmp_path)
