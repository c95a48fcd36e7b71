"""The `gridcop` command.

A subcommand is one module with `SUMMARY`, `configure(parser)` and `run(args) -> Report`,
listed in `program.COMMANDS`.
"""

from gridcop._cli.program import main

__all__ = ["main"]
