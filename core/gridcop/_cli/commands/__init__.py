"""The subcommands, grouped by job. To add one, define a `Subcommand` and list it in `program`."""

import argparse
from collections.abc import Callable
from typing import NamedTuple

from gridcop._cli.report import Report


class Subcommand(NamedTuple):
    """Besides its flags, `run` finds `args.status`, the status line, and `args.cluster`."""

    name: str
    summary: str
    add_flags: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], Report]
