import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from scipy import stats

import gridcop
from gridcop import plot
from gridcop.errors import MissingValuesError, NoDensityError

LOPSIDED = np.array([[4, 2, 0], [0, 2, 4]]) / 12
CYCLE = np.roll(np.eye(3), 1, axis=1)  # u in the first third puts v in the second


@pytest.fixture
def ax():
    return Figure(layout="constrained").subplots()


def shown_at(ax, u, v):
    """The value under a point of the axes, found from its pixel as a mouse would."""
    from matplotlib.backend_bases import MouseEvent

    ax.figure.draw_without_rendering()
    event = MouseEvent("motion_notify_event", ax.figure.canvas, *ax.transData.transform((u, v)))
    return ax.images[0].get_cursor_data(event)


def texts(artists):
    return [artist.get_text() for artist in artists]


def test_mass_has_u_across_and_v_up(ax):
    assert plot.mass(gridcop.CheckMin(LOPSIDED), ax) is ax
    for (i, j), cell in np.ndenumerate(LOPSIDED):
        assert shown_at(ax, (i + 0.5) / 2, (j + 0.5) / 3) == pytest.approx(cell)
    assert ax.get_xlim() == ax.get_ylim() == (0, 1)


def test_mass_bins_a_copula_that_has_no_matrix(ax):
    plot.mass(gridcop.Shuffle([1, 2, 0]), ax, resolution=3)
    assert shown_at(ax, 0.1, 0.5) == pytest.approx(1 / 3)
    assert shown_at(ax, 0.5, 0.1) == pytest.approx(0)


@pytest.mark.parametrize("family", [gridcop.Checkerboard, gridcop.Bernstein])
def test_density_shows_the_pdf(ax, family):
    copula = family(CYCLE)
    plot.density(copula, ax)
    for point in [(0.1, 0.5), (0.5, 0.1)]:
        assert shown_at(ax, *point) == pytest.approx(copula.pdf(*point), abs=0.03)


def test_a_singular_copula_says_that_it_has_no_density(ax):
    with pytest.raises(NoDensityError, match="singular"):
        plot.density(gridcop.CheckW(CYCLE), ax)


@pytest.mark.parametrize(("of", "method"), [("cdf", "cdf"), ("density", "pdf")])
def test_contours_follow_their_levels(ax, of, method):
    copula = gridcop.Bernstein(CYCLE)
    lines = plot.contours(copula, ax, of=of).collections[0]
    assert len(lines.levels) > 3
    for level, segments in zip(lines.levels, lines.allsegs, strict=True):
        u, v = np.concatenate(segments).clip(0, 1).T
        assert getattr(copula, method)(u, v) == pytest.approx(level, abs=2e-3)


def test_a_flat_density_has_a_note_in_place_of_contours(ax):
    plot.contours(gridcop.Checkerboard([[1]]), ax, of="density")
    assert texts(ax.texts) == ["The density is 1 everywhere."]


def test_scatter_shows_a_copulas_draws_and_a_sample_as_they_are(ax):
    copula = gridcop.CheckMin(CYCLE)
    sample = copula.sample(50, 3)
    plot.scatter(copula, ax=ax, n=50, rng=3)
    plot.scatter(sample, ax=ax)
    for points in ax.collections:
        np.testing.assert_array_equal(points.get_offsets(), sample)


def test_scatter_ranks_data_and_names_the_axes(ax, rng):
    frame = pd.DataFrame(rng.normal(size=(30, 2)), columns=["loss", "expense"])
    plot.scatter(frame, ax=ax)
    plot.scatter(frame.loss, frame.expense, ax=ax)
    for points in ax.collections:
        np.testing.assert_allclose(points.get_offsets(), stats.rankdata(frame, axis=0) / 31)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("rank of loss", "rank of expense")


def test_scatter_drops_missing_values_only_when_told(ax):
    rows = [[1, 5], [2, None], [3, 4]]
    with pytest.raises(MissingValuesError, match="nan_policy"):
        plot.scatter(rows, ax=ax)
    assert plot.scatter(rows, ax=ax, nan_policy="omit").get_title() == "2 pairs"


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_pairwise_has_the_explaining_variable_in_the_row(ax, rng, frame):
    x = rng.normal(size=500)
    matrix = gridcop.pairwise(frame({"x": x, "square": x**2}))
    plot.pairwise(matrix, ax, measure="xi")
    assert texts(ax.get_yticklabels()) == texts(ax.get_xticklabels()) == ["x", "square"]
    assert shown_at(ax, 1, 0) == gridcop.xi(x, x**2)
    assert shown_at(ax, 0, 1) == gridcop.xi(x**2, x)


@pytest.mark.parametrize(
    ("measure", "corner", "lowest"),
    [
        ("tau", 0.3, -1),
        ("rho", 0.3, -1),
        ("xi", -0.1, 0),
        ("lambda_upper", 0.3, 0),
        (None, -0.3, -1),
    ],
)
def test_only_signed_measures_get_a_diverging_scale(ax, measure, corner, lowest):
    image = plot.pairwise([[1, corner], [corner, 1]], ax, measure=measure).images[0]
    assert image.get_clim() == (lowest, 1)
    assert image.get_cmap().name == ("RdBu" if lowest else "Blues")


def test_an_undefined_entry_does_not_look_like_zero(ax):
    plot.pairwise([[1, np.nan], [0, 1]], ax)
    assert texts(ax.texts) == ["1.00", "n/a", "0.00", "1.00"]
    assert shown_at(ax, 1, 0) is np.ma.masked
    assert ax.patches[0].get_hatch()


def test_dollar_signs_in_labels_are_not_read_as_formulas(ax):
    plot.pairwise(np.eye(2), ax, labels=["US$_^ to C$", "$"])
    ax.figure.draw_without_rendering()  # as a formula, the first would be a syntax error
    assert texts(ax.get_yticklabels()) == [r"US\$_^ to C\$", r"\$"]


@pytest.mark.slow
@pytest.mark.parametrize("d", [3, 30, 200])
def test_many_long_labels_stay_distinct_and_apart(ax, d):
    labels = [f"{'motor liability ' * 2}{i} {'gross of reinsurance ' * 2}" for i in range(d)]
    plot.pairwise(np.eye(d), ax, labels=labels).figure.draw_without_rendering()
    shown = ax.get_yticklabels()
    assert len(set(texts(shown))) == len(shown) >= 3
    assert not shown[0].get_window_extent().overlaps(shown[1].get_window_extent())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.mass(np.eye(2)), "Checkerboard"),
        (lambda: plot.mass(gridcop.CheckW(CYCLE), Figure()), "ax must be"),
        (lambda: plot.density(gridcop.Checkerboard(CYCLE), vmax=0), "vmax"),
        (lambda: plot.scatter(np.eye(3)), "3 columns"),
        (lambda: plot.scatter([1, 2, 3]), "two columns"),
        (lambda: plot.scatter([1, 2], [1, 2], n=5), "copula only"),
        (lambda: plot.scatter(gridcop.CheckW(CYCLE), 500), "name the arguments"),
        (lambda: plot.pairwise(np.ones((5, 2))), "5 x 2"),
        (lambda: plot.pairwise(np.eye(2), labels=["a"]), "1 labels for 2"),
        (lambda: plot.pairwise(np.eye(2), measure="r"), "must be one of"),
        (lambda: plot.pairwise(pd.DataFrame(np.eye(2), ["b", "a"], ["a", "b"])), "same order"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.slow
def test_without_matplotlib_the_module_imports_and_a_picture_says_what_to_install():
    code = (
        "import sys; sys.modules['matplotlib'] = None; import gridcop.plot; print('imported');"
        "gridcop.plot.pairwise([[1]])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert done.stdout.strip() == "imported"
    assert 'pip install ".[plot]"' in done.stderr.splitlines()[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "draw",
    [
        lambda: plot.mass(gridcop.Clayton(2)),
        lambda: plot.density(gridcop.StudentT(0.5, 4)),
        lambda: plot.scatter(gridcop.Frank(-3), rng=1),
        lambda: plot.pairwise(np.eye(2), measure="xi"),
        lambda: plot.pairwise(np.eye(6), measure="xi", labels=[f"days_open{i}" for i in range(6)]),
        lambda: plot.pairwise(np.eye(40), measure="tau", labels=["LIABILITY " * 5] * 40),
    ],
)
def test_a_new_figure_cuts_off_no_label(draw):
    from matplotlib import pyplot

    pyplot.switch_backend("Agg")
    figure = draw().figure
    figure.draw_without_rendering()
    box = figure.get_tightbbox()
    pyplot.close(figure)
    assert min(box.min) >= 0
    assert (box.max <= figure.get_size_inches()).all()
