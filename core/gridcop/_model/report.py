"""One HTML page on a risk model's capital, for a committee. `report.html` lays it out."""

from __future__ import annotations

import base64
import hashlib
import io
import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

import gridcop
from gridcop._files.writing import check_writable, write_whole
from gridcop._inputs.containers import refuse_lazy
from gridcop._inputs.naming import python_call
from gridcop._inputs.options import check_flag
from gridcop._model import backtest as backtesting
from gridcop._model import describing
from gridcop._model.figures import bare_capital, model_capital
from gridcop._model.fitting import FEWEST_ROWS, refitted
from gridcop._model.own_rows import totals_of
from gridcop._model.sampler import HISTORICAL, Question, Sampler
from gridcop._printing import MOST_RISKS
from gridcop._risk.capital import taken_off
from gridcop._risk.levels import rows_within
from gridcop._risk.pareto import ParetoTail
from gridcop.copulas.joint.ranks import as_rank_table
from gridcop.errors import DoubtfulResultWarning, OptionError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_JOINT_COLUMNS
from gridcop.plot import _backtest, _canvas, _capital, _joint_tail, _saving, _tails
from gridcop.records import Backtest, Capital, LossTable

_PERCENTILES = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999)
_COPULAS = {
    "auto": "The recommended copula",
    "independence": "Independent risks",
    "gaussian": "Gaussian copula",
    "t": "t copula",
    "gumbel": "Gumbel copula",
}
_MARGINS = {
    "auto": "Tails drawn towards what is usual",
    "pareto": "The likeliest Pareto tails",
    "empirical": "No loss beyond the largest seen",
}
_HELD_OUT = (50, 20_000)  # the fewest rows worth splitting, and the most that each half gets
_POOLED = 20  # scenarios for each row of a half
_MOST_REFITTED = 100_000  # rows of a historical table, beyond which no model is tried beside it
_FEWEST_FORECASTS = 250
_WIDTH = 7.0  # of a picture, in inches


def check_destination(path: str | os.PathLike[str]) -> Path:
    """Stop before the work if the page could not be written after it."""
    if (path := Path(path).expanduser()).suffix.lower() not in (".html", ".htm"):
        raise OptionError("The name of a report must end in .html, unlike $name.", name=path.name)
    _canvas.require_matplotlib()
    check_writable(path)
    return path


def calls(sampler: Sampler, path: Path, level: float, **options: Any) -> str:
    """The Python that writes this page again, from the same data."""
    makeup, names = sampler.makeup, sampler.table.labels or range(len(sampler.weights))
    own = {names[j]: ... for j in makeup.own}
    choices = {
        "weights": sampler.weights.tolist() if (sampler.weights != 1).any() else None,
        "family": ... if makeup.family == "given" else makeup.family,
        "margins": own or makeup.kind,
    }
    choices, options = ({k: v for k, v in x.items() if v is not None} for x in (choices, options))
    fit = python_call("fit_model", "table", **choices, volatility=makeup.volatility)
    report = python_call("model.report", repr(path.name), level=level, **options)
    if isinstance(done := options.get("backtest"), Backtest):
        again = python_call("model.backtest", repr(done.level), window=done.window)
        report = report.replace("backtest=...", f"backtest={again}")
    imports = "import scipy.stats\n" * ("=scipy.stats." in report)
    imports += (
        f"from gridcop import fit_model, {'loss_table' if sampler.table.call else 'LossTable'}"
    )
    table = sampler.table.call or "LossTable(data)"
    return f"{imports}\ntable = {table}\nmodel = {fit}\n{report}"


def write(
    path: Path,
    sampler: Sampler,
    question: Question,
    level: float,
    less_mean: bool,
    n: int,
    seed: int,
    backtest: Backtest | bool | None,
    title: str | None,
    call: str,
) -> Capital:
    import jinja2

    refuse_lazy(sampler.table.losses, "table")
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", DoubtfulResultWarning)
        found, scenarios = model_capital(
            sampler, question, level, less_mean, n, np.random.default_rng(seed)
        )
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=3)
    totals = np.sort(totals_of(scenarios.losses, sampler.weights)) - taken_off(found)
    text, makeup = found._amount_writer(), sampler.makeup

    def figures(other: Sampler) -> Capital:
        return bare_capital(other, question, level, less_mean, n, np.random.default_rng(seed))[0]

    with warnings.catch_warnings():  # of the other fits, which are not the result
        warnings.simplefilter("ignore", UserWarning)
        page = {
            "title": title or "Capital report",
            "heading": (found.about or [""])[0],
            "result": found,
            "text": text,
            "doubts": [str(doubt.message) for doubt in doubts],
            "notes": describing.notes(sampler, question, found),
            "summary": " ".join(describing.sentences(sampler)),
            "total": _picture(3.3, partial(_capital.draw_total, totals, found, unit="scenarios")),
            "percentiles": [*_percentiles(totals, level, text)],
            "risks": [
                *found._risk_rows(),
                ["Total", text(found.var), text(found.es), "", ""],
            ],
            "shares": _shares(found),
            "tail_rows": describing.tail_rows(makeup, sampler.labels.titles(), every=True),
            "share": makeup.share if makeup.total else 1,
            "is_stressed": question.is_stressed,
            "tails": [*_tail_pictures(sampler)],
            "joint_tail": _held_out_tail(sampler, seed),
            "sensitivity": [*_sensitivity(sampler, question, found, figures)],
            "backtest": _backtest_part(sampler, backtest),
            "data": _data_part(sampler),
            "call": call,
            "version": gridcop.__version__,
        }
    layout = resources.files(__package__).joinpath("report.html").read_text("utf-8")
    options: Any = {"trim_blocks": True, "lstrip_blocks": True, "undefined": jinja2.StrictUndefined}
    html = jinja2.Template(layout, autoescape=True, **options).render(page)
    write_whole(path, f"{html}\n".encode("utf-8", "replace"))
    return found


def _picture(height: float, draw: Callable[..., Any], width: float = _WIDTH) -> str:
    """As an address that holds the whole picture."""
    from matplotlib import rc_context

    with rc_context({"svg.hashsalt": "gridcop", "svg.fonttype": "none", "font.size": 9}):
        figure, content = _saving.new_figure(width, height), io.BytesIO()
        draw(ax=figure.subplots())
        figure.savefig(content, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(content.getvalue()).decode()}"


def _percentiles(totals: Vector, level: float, text: Callable[[float], str]) -> Iterator[list[str]]:
    yield ["percentile", "exceeded in 1 case of", "amount"]
    for share in sorted({*(p for p in _PERCENTILES if (1 - p) * len(totals) >= 1), level}):
        amount = totals[math.ceil(rows_within(share, len(totals))) - 1]
        yield [f"{100 * share:.12g} %", f"{round(1 / (1 - share), 1):,.12g}", text(amount)]


def _shares(found: Capital) -> str | None:
    if len(found.contributions) < 2 or np.isinf(found.standalone_es).any():
        return None
    height = 1.1 + 0.22 * min(max(len(found.contributions), 4), MOST_RISKS + 1)
    return _picture(height, partial(_capital.contributions, found))


def _tail_pictures(sampler: Sampler) -> Iterator[tuple[str, str]]:
    """Of the side on which each position loses."""
    named = describing.named_laws(sampler.makeup, sampler.labels.titles(), every=True)
    for j, (name, law) in enumerate(named):
        is_short = law is not sampler.makeup.total and sampler.weights[j] < 0
        tail = getattr(law, "lower" if is_short else "upper", None if is_short else law)
        if isinstance(tail, ParetoTail):
            picture = _picture(2.2, partial(_draw_tail, tail), _WIDTH / 2.6)
            yield name + ", held short" * bool(is_short), picture


def _draw_tail(tail: ParetoTail, ax: Any) -> None:
    _tails.tail(tail, ax)
    ax.get_legend().remove()
    ax.set(title="", ylabel="Chance of at least that")
    ax.tick_params("x", which="both", labelrotation=40, labelsize="small")


def _held_out_tail(sampler: Sampler, seed: int) -> str | None:
    """The model of a random half of the rows, against the other half."""
    rng, varied = np.random.default_rng(seed), np.ptp(sampler.rows, axis=0) > 0
    varied &= sampler.weights != 0
    if len(sampler.rows) < _HELD_OUT[0] or not 2 <= varied.sum() <= MAX_JOINT_COLUMNS:
        return None
    order, signs = rng.permutation(len(sampler.rows)), np.sign(sampler.weights)
    seen, unseen = (sampler.rows[order[k::2][: _HELD_OUT[1]]] for k in (0, 1))

    def sample(n: int) -> Matrix:
        """Levels, with ties in a random order. Scenarios are stratified, and a table is not."""
        drawn = many[:, rng.integers(many.shape[1], size=n)]
        return (np.lexsort((rng.random(drawn.shape), drawn)).argsort() + 0.5) / n

    try:
        half = refitted(sampler, LossTable(seen, sampler.table.labels))
        many = (half.draw(_POOLED * len(seen), Question(), rng) * signs[:, None])[varied]
        ranks = as_rank_table(LossTable((unseen * signs)[:, varied]), "raise")
    except ValueError:  # half of the rows may not do for what all of them do
        return None
    title = f"The model of {len(seen):,} rows, against {len(unseen):,} others"
    return _picture(3.2, partial(_joint_tail.draw_against, ranks, sample, title, is_half=True))


def _sensitivity(
    sampler: Sampler, question: Question, found: Capital, figures: Callable[[Sampler], Capital]
) -> Iterator[list[str]]:
    text, (scale, shifts) = found._amount_writer(), sampler.rows_over(question.horizon)
    shift = 0.0 if found.less_mean else question.horizon.mean * float(shifts @ sampler.weights)

    def change(new: float, old: float) -> str:
        is_known = old and math.isfinite(new - old)
        return f"{round(100 * (new - old) / abs(old)):+d} %".replace("+0", "0") if is_known else ""

    yield ["with", "VaR", "change", "ES", "change"]
    yield ["The model as reported", text(found.var), "", text(found.es), ""]
    for name, table, choices in _variants(sampler):
        try:
            other = figures(refitted(sampler, table, **choices))
        except ValueError as error:
            yield [f"{name}: {str(error).partition('. ')[0]}", "", "", "", ""]
        else:
            var, es = scale * other.var + shift, scale * other.es + shift
            yield [name, text(var), change(var, found.var), text(es), change(es, found.es)]


def _variants(sampler: Sampler) -> Iterator[tuple[str, LossTable, dict[str, Any]]]:
    """One change at a time."""
    makeup, table, (n, d) = sampler.makeup, sampler.fitted_table, sampler.rows.shape
    if makeup.family != HISTORICAL:
        copulas = {key: name for key, name in _COPULAS.items() if d > 1 and key != makeup.family}
        yield from ((name, table, {"family": key}) for key, name in copulas.items())
        margins = {key: name for key, name in _MARGINS.items() if key != makeup.kind}
        yield from ((name, table, {"kind": key}) for key, name in margins.items())
        plain = {"family": HISTORICAL, "kind": "empirical", "own": {}}
        yield "The rows as they are", table, plain
    elif FEWEST_ROWS <= n <= _MOST_REFITTED and d <= MAX_JOINT_COLUMNS:
        yield "The recommended model", table, {"family": "auto", "kind": "auto"}
    if n > FEWEST_ROWS:
        rows = table.losses if table.with_gaps is None else table.with_gaps
        rest = np.delete(rows, np.nanargmax(rows @ sampler.weights), axis=0)
        gaps = np.isnan(rest).any(axis=1)
        without = replace(table, losses=rest[~gaps], with_gaps=rest if gaps.any() else None)
        yield "The largest row left out", without, {}


def _backtest_part(sampler: Sampler, result: Backtest | bool | None) -> dict[str, Any] | None:
    if result is None:
        is_long = len(sampler.rows) >= backtesting.DEFAULT_WINDOW + _FEWEST_FORECASTS
        result = is_long and sampler.makeup.volatility is not None
    if not isinstance(result, Backtest):
        if not check_flag("backtest", result):
            return None
        result = backtesting.backtest(sampler)
    return {
        "heading": result._title(),
        "verdict": result.verdict,
        "passed": result.passed,
        "rows": result._test_rows(),
        "picture": _picture(3.0, partial(_backtest.backtest, result)),
    }


def _data_part(sampler: Sampler) -> dict[str, Any]:
    table, weights = sampler.table, sampler.weights
    is_dated = table.times is not None and not np.isnat(table.times).any()
    named = zip(sampler.labels.titles() if np.ptp(weights) else ["each"], weights, strict=False)
    return {
        "size": table.losses.shape,
        "dates": is_dated and [x.astype("datetime64[D]") for x in np.sort(table.times)[[0, -1]]],
        "weights": [f"{name} {weight:,.10g}" for name, weight in named if (weights != 1).any()],
        "notes": table.notes,
        "left_out": table.left_out,
        "checksum": hashlib.sha256(table.losses.tobytes()).hexdigest()[:16],
    }
