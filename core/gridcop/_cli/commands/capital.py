"""`gridcop capital`, `backtest` and `compare`: a portfolio's capital, and checks of its model."""

import argparse
import math
import os
import warnings
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

import gridcop
from gridcop._cli import losses, models, options, pictures
from gridcop._cli.commands import Subcommand
from gridcop._cli.report import FlagWording, Report, aligned, shell_word
from gridcop._copulas.goodness import DEFAULT_REPLICATES, check_goodness_size
from gridcop._data.options import check_rng, check_whole
from gridcop._files.writing import check_not_input
from gridcop._model.backtest import DEFAULT_LEVEL, DEFAULT_WINDOW
from gridcop._model.sampler import HISTORICAL
from gridcop._printing import PER_RISK
from gridcop._risk.capital import check_var_level
from gridcop.errors import ConstantInputWarning, DoubtfulResultWarning, OptionError, OutOfRangeError
from gridcop.limits import MAX_REPLICATES
from gridcop.records import FamilyFit, GoodnessOfFit, LossTable

_HOW_TO_COMPARE = (
    "The lowest AIC is first. Capital depends on the upper tail: set it beside the data's."
)
_HOW_TO_READ_TESTS = (
    "A small p-value says that the family does not fit. The test assumes independent rows.\n"
    "It used {replicates:,} replicates and seed {seed}."
)


def _capital_flags(parser: argparse.ArgumentParser) -> None:
    losses.add_losses(parser)
    about = "the level of the VaR and the ES (default: 99.5%%)"
    parser.add_argument("--level", type=options.fraction, default=0.995, metavar="Q", help=about)
    about = "give every figure less its mean, as Solvency II does"
    parser.add_argument("--less-mean", action="store_true", help=about)
    losses.add_weights(parser)
    pictures.add_plot(parser, "the total, the contributions and the model's joint tail")
    about = "also write a page for a committee, whose name ends in .html"
    parser.add_argument("--report", type=Path, metavar="FILE", help=about)
    parser.add_argument("--title", help="the heading of that page")
    models.add_model(parser, for_capital=True)
    models.add_scenarios(parser)
    options.add_file(parser)


def _capital(args: argparse.Namespace) -> Report:
    pictures.check(args)
    check_var_level(args.level)
    if args.report:
        from gridcop._model.report import check_report_path

        check_not_input(check_report_path(args.report), Path(args.file))
    is_drawn = args.family != HISTORICAL or args.horizon != 1 or bool(args.given)
    if args.family == HISTORICAL:
        _refuse_unused(args, ["margins"] if is_drawn else ["margins", "scenarios", "seed"])
    for_model = is_drawn or bool(args.report) or args.volatility not in ("auto", None)
    risks = losses.read(args, for_model)
    plan = models.plan_scenarios(args, risks)
    model, data, text = models.fit(args, risks)
    asked = {"less_mean": args.less_mean, "scenarios": plan.n, **plan.arguments}
    args.status.step = "computing the report" if args.report else "computing capital"
    if args.report:
        title = args.title or "Capital report" + f": {Path(args.file).name}" * (args.file != "-")
        call = _command_line(args)
        result = model.report(args.report, args.level, **asked, title=title, call=call)
    if args.plot or not args.report:
        result, drawn = model._capital_and_scenarios(args.level, **asked)
    if args.plot:
        args.status.step = "drawing the picture"
        pictures.save_capital(args, result, drawn.losses, model)
    data = _capital_data(result, risks.names) | data | plan.data
    if not is_drawn:
        data["seed"] = None
    text = [repr(replace(result, left_out=())), *[plan.text] * is_drawn, *text]
    return risks.report("capital of the total loss", data, *text)


CAPITAL = Subcommand(
    "capital",
    "VaR and expected shortfall of a portfolio of losses, and each risk's share",
    _capital_flags,
    _capital,
)


def _refuse_unused(args: argparse.Namespace, flags: list[str]) -> None:
    if unused := [f"--{flag}" for flag in flags if getattr(args, flag) is not None]:
        raise OptionError(
            f"--family historical uses only the rows, so it has no use for {' or '.join(unused)}. "
            f"Leave {'them' if unused[1:] else 'it'} out, or choose another family."
        )


def _command_line(args: argparse.Namespace) -> str:
    """The command as typed, with paths cut to file names: a report must not reveal folders."""
    paths = {Path(path).expanduser() for path in (args.file, args.report, args.plot) if path}

    def shown(word: str) -> str:
        flag, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
        is_path = Path(os.path.expanduser(value)) in paths
        return flag + equals + (Path(value).name if is_path else value)

    return " ".join(["gridcop", *(shell_word(shown(word)) for word in args.words)])


def _capital_data(result: gridcop.Capital, names: list[str]) -> dict[str, Any]:
    """The record's fields, with each risk's figures under its name."""
    data = {field.name: getattr(result, field.name) for field in fields(result)}
    del data["left_out"], data["about"]  # the report has its own account
    for key in PER_RISK:
        data[key] = dict(zip(names, np.asarray(data[key]).tolist(), strict=True))
    return data


def _backtest_flags(parser: argparse.ArgumentParser) -> None:
    losses.add_losses(parser)
    add, about = parser.add_argument, "the level of the VaR (default: 99%%)"
    add("--level", type=options.fraction, default=DEFAULT_LEVEL, metavar="Q", help=about)
    about = f"how many rows each forecast is fitted to (default: {DEFAULT_WINDOW})"
    add("--window", type=int, default=DEFAULT_WINDOW, metavar="N", help=about)
    losses.add_weights(parser)
    pictures.add_plot(parser, "the losses against the VaR")
    models.add_model(parser, for_capital=True)
    options.add_file(parser)


def _backtest(args: argparse.Namespace) -> Report:
    pictures.check(args)
    check_var_level(args.level)
    risks = losses.read(args, for_model=True)
    model, data, text = models.fit(args, risks)
    args.status.step = "backtesting"
    result = model.backtest(args.level, window=args.window)
    if args.plot:
        pictures.save_backtest(args, result)
    record = {field.name: models.for_json(getattr(result, field.name)) for field in fields(result)}
    if result.times is not None:
        record["times"] = result.times.astype("M8[s]").astype(str).tolist()
    what = "backtest of the total loss"
    return risks.report(what, data | record, repr(result), models.summary(model), *text)


BACKTEST = Subcommand(
    "backtest",
    "forecast each row's VaR from the rows before it, and test how it fared",
    _backtest_flags,
    _backtest,
)


def _compare_flags(parser: argparse.ArgumentParser) -> None:
    losses.add_losses(parser)
    add = parser.add_argument_group("testing").add_argument
    add("--test", action="store_true", help="also test whether each family fits, by a bootstrap")
    add("--replicates", type=int, metavar="N", help=f"default: {DEFAULT_REPLICATES}")
    add("--seed", type=int, metavar="S", help=f"default: {options.SEED}")
    options.add_file(parser)


def _compare(args: argparse.Namespace) -> Report:
    bootstrap = _bootstrap_options(args)
    risks = losses.read(args, for_model=True)
    if args.test:
        check_goodness_size(*risks.losses.losses.shape)
    args.status.step = "fitting the families"
    compared = gridcop.compare_copulas(risks.losses)
    fits = [fit._replace(note=FlagWording().of(fit.note)) for fit in compared]
    families = [models.for_json(fit._asdict()) for fit in fits]
    data = {"families": families, "tail_level": compared.level, "n": len(risks.losses.losses)}
    text = [repr(gridcop.CopulaComparison(fits, compared.level)), _HOW_TO_COMPARE]
    if args.test:
        tests = []
        for number, fit in enumerate(fits, 1):
            args.status.step = f"testing {fit.family}, {number} of {len(fits)}"
            tests.append(_test_fit(fit, risks.losses, **bootstrap))
        for family, test in zip(families, tests, strict=True):
            family.update(test._asdict())
        data |= bootstrap
        rows = [
            (fit.family, f"{test.statistic:#.4g}", f"{test.pvalue:.3g}")
            for fit, test in zip(fits, tests, strict=True)
            if not math.isnan(test.pvalue)
        ]
        text += [aligned([("family", "distance", "p-value"), *rows], "<>>")]
        text += [_HOW_TO_READ_TESTS.format(**bootstrap)]
    return risks.report(f"copulas of {', '.join(risks.names)}", data, *text)


COMPARE = Subcommand(
    "compare",
    "fit the parametric copula families to a portfolio of losses, and list them best first",
    _compare_flags,
    _compare,
)


def _bootstrap_options(args: argparse.Namespace) -> dict[str, int]:
    given = {name: getattr(args, name) for name in ("replicates", "seed")}
    given = {name: value for name, value in given.items() if value is not None}
    if given and not args.test:
        raise OptionError("$option needs --test.", option=next(iter(given)))
    bootstrap = {"replicates": DEFAULT_REPLICATES, "seed": options.SEED} | given
    check_whole("replicates", bootstrap["replicates"], 1, MAX_REPLICATES)
    check_rng(bootstrap["seed"])
    return bootstrap


def _test_fit(fit: FamilyFit, table: LossTable, replicates: int, seed: int) -> GoodnessOfFit:
    if not fit.parameters:
        return GoodnessOfFit(math.nan, math.nan)
    with warnings.catch_warnings():  # the comparison has said what is doubtful about a fit
        warnings.simplefilter("ignore", ConstantInputWarning)
        warnings.simplefilter("ignore", DoubtfulResultWarning)
        try:
            return gridcop.goodness_of_fit(fit.family, table, replicates=replicates, rng=seed)
        except OutOfRangeError:  # it was fitted only without a column that repeats another
            return GoodnessOfFit(math.nan, math.nan)
