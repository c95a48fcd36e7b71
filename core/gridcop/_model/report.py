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
from gridcop import plot
from gridcop._copulas.rank_table import as_rank_table
from gridcop._data.containers import refuse_lazy
from gridcop._data.messages import python_call
from gridcop._data.options import check_flag
from gridcop._files.writing import check_writable, write_whole
from gridcop._model.backtest import DEFAULT_WINDOW, run_backtest
from gridcop._model.description import margins_with_tails, notes, summary, tail_rows
from gridcop._model.fitting import FEWEST_ROWS, refitted
from gridcop._model.model_capital import CapitalOptions, model_capital, point_capital
from gridcop._model.sampler import HISTORICAL, USER_COPULA, Conditions, Sampler, row_totals
from gridcop._printing import MOST_RISKS
from gridcop._risk.capital import rows_within, subtracted_mean
from gridcop._risk.pareto import ParetoTail
from gridcop.errors import DoubtfulResultWarning, OptionError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_JOINT_COLUMNS
from gridcop.plot._canvas import new_figure, require_matplotlib
from gridcop.plot._risk import draw_joint_tail, draw_total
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
# The picture of the joint tail fits one half of the rows, and tests on the other.
_FEWEST_TO_SPLIT, _MOST_IN_HALF = 50, 20_000  # rows
_SCENARIOS_A_ROW = 20  # of a half
_MOST_REFITTED = 100_000  # rows of a historical table, beyond which no model is tried beside it
_FEWEST_FORECASTS = 250
_WIDTH = 7.0  # of a picture, in inches


def check_report_path(path: str | os.PathLike[str]) -> Path:
    """Stop before the work if the page could not be written after it."""
    if (path := Path(path).expanduser()).suffix.lower() not in (".html", ".htm"):
        raise OptionError("The name of a report must end in .html, unlike $name.", name=path.name)
    require_matplotlib()
    check_writable(path)
    return path


def reproducing_code(sampler: Sampler, path: Path, level: float, **options: Any) -> str:
    """The Python that writes this page again, from the same data."""
    fit, table, weights = sampler.fit, sampler.table, sampler.weights
    names = table.labels or range(len(weights))
    choices = {
        "weights": weights.tolist() if (weights != 1).any() else None,
        "family": ... if fit.family == USER_COPULA else fit.family,
        "margins": {names[j]: ... for j in fit.user_margins} or fit.margin_kind,
    }
    choices, options = ({k: v for k, v in x.items() if v is not None} for x in (choices, options))
    if isinstance(done := options.get("backtest"), Backtest):
        again = python_call("model.backtest", repr(done.level), window=done.window)
        options["backtest"] = _Code(again)
    is_scipy_law = all(hasattr(options.get("horizon"), name) for name in ("dist", "kwds"))
    lines = [
        *["import scipy.stats"] * is_scipy_law,
        f"from gridcop import fit_model, {'loss_table' if table.call else 'LossTable'}",
        f"table = {table.call or 'LossTable(data)'}",
        f"model = {python_call('fit_model', 'table', **choices, volatility=fit.volatility)}",
        python_call("model.report", repr(path.name), level=level, **options),
    ]
    return "\n".join(lines)


class _Code(str):
    """An argument of `python_call` that is source code already."""

    def __repr__(self) -> str:
        return str(self)


def write_report(
    path: Path,
    sampler: Sampler,
    options: CapitalOptions,
    seed: int,
    backtest: Backtest | bool | None,
    title: str | None,
    call: str,
) -> Capital:
    import jinja2

    refuse_lazy(sampler.table.losses, "table")
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", DoubtfulResultWarning)
        found, scenarios = model_capital(sampler, options, np.random.default_rng(seed))
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=3)
    totals = np.sort(row_totals(scenarios.losses, sampler.weights)) - subtracted_mean(found)
    text, fit, conditions = found._amount_writer(), sampler.fit, options.conditions

    with warnings.catch_warnings():  # of the other fits, which are not the result
        warnings.simplefilter("ignore", UserWarning)
        page = {
            "title": title or "Capital report",
            "heading": (found.about or [""])[0],
            "result": found,
            "text": text,
            "doubts": [str(doubt.message) for doubt in doubts],
            "notes": notes(sampler, conditions, found),
            "summary": summary(sampler),
            "total": _svg_url(3.3, partial(draw_total, totals, found, unit="scenarios")),
            "percentiles": [*_percentiles(totals, options.level, text)],
            "risks": [*found._risk_rows(), ["Total", text(found.var), text(found.es), "", ""]],
            "shares": _contributions_picture(found),
            "tail_rows": tail_rows(fit, sampler.labels.titles(), every=True),
            "share": fit.copula_share if fit.total_law else 1,
            "is_stressed": conditions.is_stressed,
            "tails": [*_tail_pictures(sampler)],
            "joint_tail": _joint_tail_picture(sampler, seed),
            "sensitivity": [*_sensitivity(sampler, options, seed, found)],
            "backtest": _backtest_part(sampler, backtest),
            "data": _data_part(sampler),
            "call": call,
            "version": gridcop.__version__,
        }
    layout = resources.files(__package__).joinpath("report.html").read_text("utf-8")
    syntax: Any = {"trim_blocks": True, "lstrip_blocks": True, "undefined": jinja2.StrictUndefined}
    html = jinja2.Template(layout, autoescape=True, **syntax).render(page)
    write_whole(path, f"{html}\n".encode("utf-8", "replace"))
    return found


def _svg_url(height: float, draw: Callable[..., Any], width: float = _WIDTH) -> str:
    """What `draw` draws, as a data URL of an SVG."""
    from matplotlib import rc_context

    with rc_context({"svg.hashsalt": "gridcop", "svg.fonttype": "none", "font.size": 9}):
        figure, content = new_figure(width, height), io.BytesIO()
        draw(ax=figure.subplots())
        figure.savefig(content, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(content.getvalue()).decode()}"


def _percentiles(totals: Vector, level: float, text: Callable[[float], str]) -> Iterator[list[str]]:
    yield ["percentile", "exceeded in 1 case of", "amount"]
    for share in sorted({*(p for p in _PERCENTILES if (1 - p) * len(totals) >= 1), level}):
        amount = totals[math.ceil(rows_within(share, len(totals))) - 1]
        yield [f"{100 * share:.12g} %", f"{round(1 / (1 - share), 1):,.12g}", text(amount)]


def _contributions_picture(found: Capital) -> str | None:
    if len(found.contributions) < 2 or np.isinf(found.standalone_es).any():
        return None
    height = 1.1 + 0.22 * min(max(len(found.contributions), 4), MOST_RISKS + 1)
    return _svg_url(height, partial(plot.contributions, found))


def _tail_pictures(sampler: Sampler) -> Iterator[tuple[str, str]]:
    """Each risk's name, and a picture of the tail on which its position loses."""
    named = margins_with_tails(sampler.fit, sampler.labels.titles(), every=True)
    for j, (name, law) in enumerate(named):
        is_short = law is not sampler.fit.total_law and sampler.weights[j] < 0
        tail = getattr(law, "lower" if is_short else "upper", None if is_short else law)
        if isinstance(tail, ParetoTail):
            url = _svg_url(2.2, partial(_draw_tail, tail), _WIDTH / 2.6)
            yield name + ", held short" * bool(is_short), url


def _draw_tail(tail: ParetoTail, ax: Any) -> None:
    plot.tail(tail, ax)
    ax.get_legend().remove()
    ax.set(title="", ylabel="Chance of at least that")
    ax.tick_params("x", which="both", labelrotation=40, labelsize="small")


def _joint_tail_picture(sampler: Sampler, seed: int) -> str | None:
    """The model of a random half of the rows, against the other half."""
    rng, varied = np.random.default_rng(seed), np.ptp(sampler.rows, axis=0) > 0
    varied &= sampler.weights != 0
    if len(sampler.rows) < _FEWEST_TO_SPLIT or not 2 <= varied.sum() <= MAX_JOINT_COLUMNS:
        return None
    order, signs = rng.permutation(len(sampler.rows)), np.sign(sampler.weights)
    seen, unseen = (sampler.rows[order[k::2][:_MOST_IN_HALF]] for k in (0, 1))

    def sample(n: int) -> Matrix:
        """Levels, with ties in a random order. Scenarios are stratified, and a table is not."""
        drawn = many[:, rng.integers(many.shape[1], size=n)]
        return (np.lexsort((rng.random(drawn.shape), drawn)).argsort() + 0.5) / n

    try:
        half = refitted(sampler, LossTable(seen, sampler.table.labels))
        many = (half.draw(_SCENARIOS_A_ROW * len(seen), Conditions(), rng) * signs[:, None])[varied]
        ranks = as_rank_table(LossTable((unseen * signs)[:, varied]), "raise")
    except ValueError:  # half of the rows may not do for what all of them do
        return None
    title = f"The model of {len(seen):,} rows, against {len(unseen):,} others"
    return _svg_url(3.2, partial(draw_joint_tail, ranks, sample, title, is_half=True))


def _sensitivity(
    sampler: Sampler, options: CapitalOptions, seed: int, found: Capital
) -> Iterator[list[str]]:
    """The table of what other choices would give."""
    text, horizon = found._amount_writer(), options.conditions.horizon
    scale, shifts = sampler.horizon_adjustment(horizon)  # the other fits have no filter
    shift = 0.0 if found.less_mean else horizon.mean * float(shifts @ sampler.weights)

    def change(new: float, old: float) -> str:
        if not old or not math.isfinite(new - old):
            return ""
        percent = round(100 * (new - old) / abs(old))
        return f"{percent:+d} %" if percent else "0 %"

    yield ["with", "VaR", "change", "ES", "change"]
    yield ["The model as reported", text(found.var), "", text(found.es), ""]
    for name, table, choices in _variants(sampler):
        try:
            variant = refitted(sampler, table, **choices)
            other, _ = point_capital(variant, options, np.random.default_rng(seed))
        except ValueError as error:
            is_copula = choices.get("family", HISTORICAL) != HISTORICAL
            yield [f"{name}: {'does not fit these risks.' if is_copula else error}", "", "", "", ""]
        else:
            var, es = scale * other.var + shift, scale * other.es + shift
            yield [name, text(var), change(var, found.var), text(es), change(es, found.es)]


def _variants(sampler: Sampler) -> Iterator[tuple[str, LossTable, dict[str, Any]]]:
    """A title, a table and the changed fields of the `ModelFit`, for one change at a time."""
    fit, table, (n, d) = sampler.fit, sampler.fitted_table, sampler.rows.shape
    if fit.family != HISTORICAL:
        copulas = {key: name for key, name in _COPULAS.items() if d > 1 and key != fit.family}
        yield from ((name, table, {"family": key}) for key, name in copulas.items())
        margins = {key: name for key, name in _MARGINS.items() if key != fit.margin_kind}
        yield from ((name, table, {"margin_kind": key}) for key, name in margins.items())
        plain = {"family": HISTORICAL, "margin_kind": "empirical", "user_margins": {}}
        yield "The rows as they are", table, plain
    elif FEWEST_ROWS <= n <= _MOST_REFITTED and d <= MAX_JOINT_COLUMNS:
        yield "The recommended model", table, {"family": "auto", "margin_kind": "auto"}
    if n > FEWEST_ROWS:
        rows = table.losses if table.with_gaps is None else table.with_gaps
        rest = np.delete(rows, np.nanargmax(rows @ sampler.weights), axis=0)
        gaps = np.isnan(rest).any(axis=1)
        without = replace(table, losses=rest[~gaps], with_gaps=rest if gaps.any() else None)
        yield "The largest row left out", without, {}


def _backtest_part(sampler: Sampler, result: Backtest | bool | None) -> dict[str, Any] | None:
    if result is None:
        is_long = len(sampler.rows) >= DEFAULT_WINDOW + _FEWEST_FORECASTS
        result = is_long and sampler.fit.volatility is not None
    if not isinstance(result, Backtest):
        if not check_flag("backtest", result):
            return None
        result = run_backtest(sampler)
    return {
        "heading": result._title(),
        "verdict": result.verdict,
        "passed": result.passed,
        "rows": result._test_rows(),
        "picture": _svg_url(3.0, partial(plot.backtest, result)),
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
