"""Whatever is in the tables of measures and families reaches every function and front end."""

import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest

import gridcop
import gridcop_r
from gridcop._cli import main
from gridcop._frontend import FAMILY_TABLE, MEASURE_TABLE
from gridcop.errors import OptionError
from gridcop_excel._formulas import FUNCTIONS

each_measure = pytest.mark.parametrize("name", MEASURE_TABLE)


def single(name, x, y, **options):
    if name.startswith("lambda_"):
        return getattr(gridcop.tail_dependence(x, y, **options), name.removeprefix("lambda_"))
    return getattr(gridcop, name)(x, y, **options)


@pytest.fixture
def table(rng):
    x, noise, other = rng.normal(size=(3, 120))
    return np.column_stack([x, np.round(x**2 + x + noise, 1), np.maximum(x + other, 0)])


@each_measure
@pytest.mark.parametrize("gap", [False, True])
def test_each_entry_of_pairwise_is_the_single_call(name, gap, table):
    table[3, 1] = np.nan if gap else 0.0
    expected = [[single(name, x, y, nan_policy="omit") for y in table.T] for x in table.T]
    found = gridcop.pairwise(table, name, nan_policy="omit")
    assert found.tolist() == expected
    assert MEASURE_TABLE[name].directed == (not np.array_equal(found, found.T))


@each_measure
def test_each_window_is_the_single_call(name, table):
    x, y = table.T[1:]
    expected = [single(name, x[k : k + 41], y[k : k + 41]) for k in range(0, 80, 7)]
    assert gridcop.rolling(x, y, 41, measure=name, step=7)[40::7].tolist() == expected


@each_measure
def test_the_parameters_are_those_that_change_the_value(name, table):
    options = {"method": "checkmin", "kappa": 0.6, "resolution": 3, "level": 0.3}
    usual = gridcop.pairwise(table, name)
    for option in MEASURE_TABLE[name].parameters:
        found = gridcop.pairwise(table, name, **{option: options[option]})
        assert found[0, 1] == single(name, *table.T[:2], **{option: options[option]}) != usual[0, 1]


@each_measure
def test_an_option_that_does_not_apply_must_still_be_valid(name, table):
    for bad in ({"method": "pearson"}, {"kappa": "big"}, {"resolution": 2.5}, {"level": "5%"}):
        with pytest.raises(OptionError):
            gridcop.pairwise(table, name, **bad)


@each_measure
def test_a_signed_measure_is_tested_on_both_sides(name):
    row, x = MEASURE_TABLE[name], np.arange(40)
    result = gridcop.independence_test(x, -x, measure=name, permutations=99, rng=0)
    assert row.signed == (result.statistic < 0)
    assert (result.pvalue == 0.01) == (row.signed or row.directed)
    if row.signed:
        assert result.statistic == pytest.approx(row.least, abs=1e-3)


@each_measure
def test_an_interval_holds_the_estimate_or_is_refused(name, table):
    x, y = table.T[[0, 2]]
    if MEASURE_TABLE[name].has_interval:
        low, high = gridcop.confidence_interval(x, y, measure=name, rng=0)
        assert 0 < low < single(name, x, y) < high < 1
    else:
        with pytest.raises(OptionError, match='one of "xi", "rho", "tau"'):
            gridcop.confidence_interval(x, y, measure=name)


@each_measure
def test_the_command_and_the_worksheet_take_each_name(name, table, tmp_path, capsys):
    np.savetxt(file := tmp_path / "t.csv", table, delimiter=",", header="a,b,c", comments="")
    expected = single(name, *table.T[:2])
    assert main(["measure", str(file), "--x", "a", "--y", "b", "--json", "--measure", name]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed[name] == expected
    assert (f"{name}_reverse" in printed) == MEASURE_TABLE[name].directed
    assert FUNCTIONS["COP_MATRIX"](table.tolist(), name)[1][2] == expected
    if hasattr(gridcop, name):
        assert FUNCTIONS[f"COP_{name.upper()}"](*table.T[:2].tolist()) == expected


@each_measure
def test_a_picture_takes_its_title_and_scale_from_the_table(name, table):
    from matplotlib.figure import Figure

    row = MEASURE_TABLE[name]
    ax = gridcop.plot.pairwise(gridcop.pairwise(table, name), Figure().subplots(), measure=name)
    assert ax.get_title().startswith(row.title)
    assert ax.images[0].get_clim() == (-row.signed, 1)


def test_the_table_of_families_holds_every_public_family_with_its_parameters():
    classes = {c for _, c in inspect.getmembers(gridcop, inspect.isclass)}
    built_on_others = {gridcop.Copula, gridcop.Mirrored, gridcop.Mixture, gridcop.Survival}
    families = {c for c in classes if issubclass(c, gridcop.Copula)} - built_on_others
    assert {family.cls for family in FAMILY_TABLE.values()} == families
    for family in FAMILY_TABLE.values():
        taken = inspect.signature(family.cls).parameters.values()
        assert family.parameters == tuple(p.name for p in taken if p.kind != p.KEYWORD_ONLY)


def test_r_has_a_class_and_the_title_of_each_grid_family():
    # R defines its classes, and prints a saved copula, before any Python has started.
    sources = Path(gridcop_r.__file__).parent.glob("package/R/*.R")
    code = "".join(path.read_text(encoding="utf-8") for path in sources)
    for name, family in FAMILY_TABLE.items():
        if family.kind == "grid":
            assert re.search(rf'\b{name} = "\w+Copula"', code)
            assert f'{name} = "{family.title} copula"' in code
