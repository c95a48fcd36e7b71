"""The `--weights` flag: one number for all risks, or one for each, in order or by name."""

import argparse
import re
from typing import Any

from gridcop._cli import options


def add_weights(parser: argparse.ArgumentParser) -> None:
    about = "what each risk is multiplied by: one for all, one for each, or as NAME=WEIGHT"
    parser.add_argument("--weights", nargs="+", action=_AddWeights, metavar="W", help=about)
    # By itself argparse takes -1 for a value, but -1e3, -50% and -1,2 for unknown flags.
    parser._negative_number_matcher = re.compile(r"-\.?\d")


class _AddWeights(argparse.Action):
    """Keeps pairs of a name, which may be empty, and a weight."""

    def __call__(self, parser: Any, args: Any, values: Any, option_string: Any = None) -> None:
        words = values[0].split(",") if len(values) == 1 else values
        try:
            pairs = [(n, options.fraction(w)) for n, _, w in (t.rpartition("=") for t in words)]
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None
        args.weights = [*(args.weights or ()), *pairs]
        if len({bool(name) for name, _ in args.weights}) > 1:
            raise argparse.ArgumentError(self, "name the column of every weight, or of none")
        names = [name for name, _ in args.weights if name]
        if len(set(names)) < len(names):
            raise argparse.ArgumentError(self, "name each column once")


def given(args: argparse.Namespace) -> Any:
    """The weights as the core takes them: by name, in order, or one for all risks."""
    if (pairs := getattr(args, "weights", None)) is None:
        return None
    if pairs[0][0]:
        return dict(pairs)
    return [weight for _, weight in pairs] if pairs[1:] else pairs[0][1]
