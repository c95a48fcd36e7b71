import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import gridcop
from gridcop import plot


@pytest.fixture
def ax():
    ax = Figure(layout="constrained").subplots()
    yield ax
    ax.figure.draw_without_rendering()


@pytest.fixture
def losses(rng):
    return pd.DataFrame(rng.lognormal(size=(5000, 3)) * [1, 3, 2], columns=["a", "b $1$", "c"])


def test_the_total_is_marked_at_its_var_and_es(ax, losses):
    weights = [1, -1, 2]
    plot.total(losses, 0.99, ax, weights=weights)
    result = gridcop.capital(losses, 0.99, weights=weights)
    assert [line.get_xdata()[0] for line in ax.lines] == [result.var, result.es]
    first, last = ax.patches[0].get_x(), ax.patches[-1].get_x() + ax.patches[-1].get_width()
    shown = (losses @ weights).between(first - 1e-9, last + 1e-9)
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(100 * shown.mean())


def test_totals_that_are_not_drawn_are_counted(ax, losses):
    losses.iloc[0, 0] = 5000
    assert "1 higher, up to 5,0" in plot.total(losses, 0.95, ax).get_xlabel()


def test_a_constant_total_is_drawn(ax):
    assert max(bar.get_height() for bar in plot.total([5] * 100, 0.5, ax).patches) == 100


def test_contributions_stand_by_their_names_largest_first(ax, losses):
    result = gridcop.capital(losses, 0.99)
    alone, shares = plot.contributions(result, ax).containers
    assert [label.get_text() for label in ax.get_yticklabels()] == [r"b \$1\$", "c", "a"]
    assert list(shares.datavalues) == list(result.contributions.iloc[[1, 2, 0]])
    assert list(alone.datavalues) == list(result.standalone_es.iloc[[1, 2, 0]])


def test_the_contributions_of_many_risks_still_sum_to_the_es(ax, rng):
    result = gridcop.capital(rng.normal(size=(2000, 45)), 0.9)
    shares = plot.contributions(result, ax).containers[1].datavalues
    assert (len(shares), sum(shares)) == (31, pytest.approx(result.es))


def test_contributions_need_a_result_of_capital(losses):
    with pytest.raises(TypeError, match="gridcop.capital returns, not DataFrame"):
        plot.contributions(losses)


def test_the_joint_tail_is_that_of_the_data_and_of_the_model(ax):
    copula = gridcop.Gumbel(2)
    u = np.maximum(gridcop.Clayton(2).sample(1000, rng=0).round(2), [0.7, 0])
    shares, seen = plot.joint_tail(copula, u, ax).lines[0].get_data()
    exact = [gridcop.tail_dependence(*u.T, level=share).upper for share in shares]
    assert seen == pytest.approx(100 * np.array(exact))
    middle = slice(3, 9)  # clear of the tied floor, and wide beside the rounding
    chances = copula.exceedance(1 - shares, 1 - shares) / shares
    assert ax.lines[1].get_ydata()[middle] == pytest.approx(100 * chances[middle], abs=3)


def test_a_tail_is_drawn_through_its_data_and_beyond(ax):
    true = ((1 - (np.arange(2000) + 0.5) / 2000) ** -0.3 - 1) / 0.3
    plot.tail(gridcop.ParetoTail(true.clip(max=15), censored=true > 15), ax)
    (amounts, chances), censored, (fitted, _) = (line.get_data() for line in ax.lines)
    assert chances == pytest.approx((1 + 0.3 * amounts) ** (-1 / 0.3), abs=5e-4)
    assert list(censored[0]) == [15]
    assert fitted.max() > 30
    with pytest.raises(TypeError, match="upper tail"):
        plot.tail(gridcop.fit_model(true > 1).margins[0])
