"""The page for a committee, and the commands around it. The data is simulated."""

import base64
import json
import re
import shlex
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gridcop
from gridcop._cli import main
from gridcop._model import report
from gridcop.errors import OptionError

pytestmark = pytest.mark.usefixtures("shared_copulas")

HOSTILE = ["<script>alert(1)</script>", '"><img src=x onerror=1> $x^$ {{ 7*7 }}\x01']
FEW = {"scenarios": 10_000}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.rows, self.text, self.call = [], [], [], "", ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]
        self.rows += [[]] * (tag == "tr")

    def handle_data(self, data):
        self.text += data
        if data.strip() and self.tags[-1] == "td":
            self.rows[-1].append(data)
        if data.strip() and self.tags[-1] == "pre":
            self.call += data

    def numbers(self, title):
        row = next(row for row in self.rows if row[:1] == [title])
        return [float(cell.replace(",", "")) for cell in row[1:] if "%" not in cell]


def claims(n=300):
    rng = np.random.default_rng(0)
    losses = np.exp(rng.normal(size=(n, 2)) * 0.6 + rng.normal(size=(n, 1)) * 0.6) * 100
    frame = pd.DataFrame(losses, columns=["fire", "flood"]).assign(Total=losses.sum(axis=1))
    return frame.assign(date=pd.date_range("2015", periods=n, freq="W"))


@pytest.fixture
def file(tmp_path):
    claims().to_csv(path := tmp_path / "claims.csv", index=False)
    return path


@pytest.fixture(autouse=True)
def _few_samples_for_the_joint_tail(monkeypatch):
    """20 and not 200. No test here reads the band that they give."""
    monkeypatch.setattr("gridcop.plot._risk._JOINT_VALUES", 0)


@pytest.fixture
def _no_pictures(monkeypatch):
    """They take most of a page's time."""
    monkeypatch.setattr(report, "_svg_url", lambda *_: "")


def command(capsys, *words):
    status = main([*map(str, words)])
    return status, *capsys.readouterr()


@pytest.mark.slow
@pytest.mark.usefixtures("_no_pictures")
def test_the_page_shows_the_figures_of_capital_and_of_other_choices(tmp_path):
    model, asked = gridcop.fit_model(claims()), {"horizon": "year", "less_mean": True, **FEW}
    found = model.report(path := tmp_path / "out.html", 0.99, **asked)
    page = Page(path)
    assert repr(found) == repr(model.capital(0.99, **asked))
    assert "for one year (52 weeks)" in page.text
    assert f"90 % interval: {found.es_interval[0]:,.1f} to {found.es_interval[1]:,.1f}" in page.text
    assert page.numbers("99 %") == pytest.approx([100, found.var], abs=0.06)
    assert page.numbers("fire") == pytest.approx(found.to_frame().loc["fire"].tolist(), abs=0.06)
    assert "Left out: column 'Total': the total of the others" in page.text
    others = {
        "Gaussian copula": gridcop.fit_model(claims(), family="gaussian"),
        "No loss beyond the largest seen": gridcop.fit_model(claims(), margins="empirical"),
        "The largest row left out": gridcop.fit_model(claims().drop(claims().Total.idxmax())),
    }
    for title, other in others.items():
        figures = other.capital(0.99, **(asked | {"horizon": 52}))
        assert page.numbers(title) == pytest.approx([figures.var, figures.es], abs=0.06)


@pytest.mark.slow
def test_the_page_stands_alone_and_keeps_names_as_text(tmp_path):
    frame = claims().rename(columns=dict(zip(["fire", "flood"], HOSTILE, strict=True)))
    gridcop.fit_model(frame).report(path := tmp_path / "out.html", title=HOSTILE[0], **FEW)
    page = Page(path)
    assert "script" not in page.tags
    assert all(name in page.text for name in HOSTILE)
    assert len(page.sources) >= 5  # the total, the shares, each tail and the joint tail
    for source in page.sources:
        kind, content = source.split(",")
        assert kind == "data:image/svg+xml;base64"
        picture = ElementTree.fromstring(base64.b64decode(content))
        assert not [part for part in picture.iter() if part.tag.endswith(("script", "img"))]
    assert not re.search("https?:|url\\(|@import", path.read_text("utf-8"))


@pytest.mark.slow
def test_the_call_on_the_page_writes_the_same_page(file, tmp_path, monkeypatch):
    claims().drop(columns="Total").to_csv(file, index=False)
    model = gridcop.fit_model(file, weights={"fire": 2, "flood": 0.5}, period="month")
    test = model.backtest(0.9, window=60)
    model.report(path := tmp_path / "out.html", horizon=stats.poisson(3), backtest=test, **FEW)
    first, call = path.read_bytes(), Page(path).call
    assert tmp_path.name.encode() not in first
    assert "Christoffersen" in Page(path).text
    path.unlink()
    monkeypatch.chdir(tmp_path)
    exec(call, {})
    assert path.read_bytes() == first


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "options", "asked"),
    [
        (claims(12).fire, {}, {}),
        (claims(), {"family": "historical"}, {}),
        (claims(), {"weights": [1, -1]}, {"given": {"fire": (0.9, 1)}}),
        (claims(), {"margins": {"fire": stats.genpareto(1.5)}}, {}),
        (
            claims().assign(flood=lambda x: (x.flood > 300) * 1.0)[["fire", "flood"]],
            {"weights": 1},
            {},
        ),
        (claims().assign(flood=lambda x: -x.fire), {"columns": ["fire", "flood"]}, {}),
    ],
)
def test_any_model_gets_a_page_without_a_broken_number(tmp_path, table, options, asked):
    found = gridcop.fit_model(table, **options).report(path := tmp_path / "o.html", **asked, **FEW)
    assert Page(path).numbers("99.5 %")[1] == pytest.approx(found.var, rel=1e-2, abs=0.06)
    assert not re.search(r"\b(nan|inf|None)\b", Page(path).text.partition("To reproduce")[0])


@pytest.mark.usefixtures("_no_pictures")
def test_a_choice_that_cannot_be_fitted_gets_its_reason_in_place_of_figures(tmp_path):
    model = gridcop.fit_model(claims(), family="gaussian", margins="empirical")
    model.report(path := tmp_path / "out.html", given={"fire": (0.999, 1)}, scenarios=1000)
    (row,) = (row for row in Page(path).rows if row and row[0].startswith("The rows as they are"))
    assert len(row) == 1
    assert "rarer than one row" in row[0]


def test_a_page_that_cannot_be_written_is_refused_before_the_work(tmp_path, file):
    model, before = gridcop.fit_model(file), file.read_bytes()
    with pytest.raises(OptionError, match="must end in .html"):
        model.report(file)
    with pytest.raises(FileNotFoundError, match="there is no folder"):
        model.report(tmp_path / "missing" / "out.html")
    assert file.read_bytes() == before


@pytest.mark.slow
@pytest.mark.usefixtures("_no_pictures")
def test_the_command_writes_the_page_with_its_own_words_and_no_folder(
    file, tmp_path, capsys, monkeypatch
):
    flags = "--horizon", "year", "--less-mean", "--scenarios", 10_000
    path = tmp_path / "a page.html"
    status, out, _ = command(capsys, "capital", file, *flags, f"--report={path}", "--json")
    found = gridcop.fit_model(file).capital(horizon="year", less_mean=True, **FEW)
    assert status == 0
    assert [*json.loads(out)["var_contributions"].values()] == found.var_contributions.tolist()
    first, words = path.read_bytes(), shlex.split(Page(path).call)
    assert tmp_path.name.encode() not in first
    path.unlink()
    monkeypatch.chdir(tmp_path)
    assert command(capsys, *words[1:])[0] == 0
    assert path.read_bytes() == first


@pytest.mark.slow
def test_the_command_gives_horizons_stresses_and_backtests_as_python_does(file, tmp_path, capsys):
    model = gridcop.fit_model(file, family="historical", volatility=0.9)
    flags = file, "--family", "historical", "--volatility", "0.9", "--json"
    for words, asked in (
        (["--horizon", "poisson:7.5"], {"horizon": stats.poisson(7.5)}),
        (["--given", "total", "0.9", "1"], {"given": {"total": (0.9, 1)}}),
    ):
        found = json.loads(command(capsys, "capital", *flags, *words)[1])
        assert found["es"] == model.capital(**asked).es
    picture = tmp_path / "backtest.png"
    found = json.loads(command(capsys, "backtest", *flags, "--window", 100, "--plot", picture)[1])
    assert found["var"] == model.backtest(window=100).var.tolist()
    assert found["times"][0].startswith(str(claims().date[100].date()))
    assert picture.read_bytes().startswith(b"\x89PNG")
    out = tmp_path / "years.csv"
    said = command(capsys, "simulate", file, "--horizon", 52, "--scenarios", 9, "--out", out)[1]
    assert "Each is for 52 weeks." in said
    sums = gridcop.fit_model(file).scenarios(9, horizon=52, rng=1)
    assert pd.read_csv(out).to_numpy() == pytest.approx(sums)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["backtest"], "--window is 1,000, but the table has only 300 rows"),
        (["capital", "--horizon", "ages"], "no whole number, year, or poisson:MEAN"),
        (["capital", "--horizon", "0"], "--horizon must be at least 1"),
        (["capital", "--volatility", "94"], "--volatility must be a decay"),
        (["capital", "--report", "out.pdf"], "must end in .html"),
    ],
)
def test_bad_flags_get_one_clear_line(file, capsys, words, message):
    status, _, error = command(capsys, words[0], file, *words[1:])
    assert status != 0
    assert message in error
