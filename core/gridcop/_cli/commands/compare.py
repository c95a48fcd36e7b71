"""`gridcop compare`: the parametric copula families side by side."""

import argparse

import gridcop
from gridcop._cli import models, options, risks
from gridcop._cli.report import Report
from gridcop._cli.wording import FlagWording

SUMMARY = "fit seven copula families to a portfolio of losses, and list them best first"

_ADVICE = "The lowest AIC is first. Capital depends on the upper tail: set it beside the data's."


def configure(parser: argparse.ArgumentParser) -> None:
    risks.add_losses(parser)
    options.add_file(parser)


def run(args: argparse.Namespace) -> Report:
    found = risks.read(args, for_model=True)
    compared = gridcop.compare_copulas(found.losses)
    fits = [fit._replace(note=FlagWording().of(fit.note)) for fit in compared]
    data = {
        "families": [models.plain(fit._asdict()) for fit in fits],
        "tail_level": compared.level,
        "n": len(found.losses.losses),
    }
    text = repr(gridcop.CopulaComparison(fits, compared.level))
    return found.report(f"copulas of {', '.join(found.names)}", data, text, _ADVICE)
