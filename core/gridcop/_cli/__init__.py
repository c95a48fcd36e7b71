"""The `gridcop` command. `program` lists its subcommands, which are in `commands`.

This file and `shell` use only the standard library, since the installers need them where numba
does not load.
"""

import atexit
import gc
from collections.abc import Sequence

from gridcop._cli.shell import until_signal


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, 1 for a fault in the data, or 2 for one in the flags."""
    return until_signal(lambda: _load_and_run(argv), is_process=argv is None)


def _load_and_run(argv: Sequence[str] | None) -> int:
    if argv is None:  # importing and compiling make many objects, and little garbage
        gc.set_threshold(100_000)
    from gridcop._cli.program import run  # late, since `shell` must load without numba

    atexit.register(gc.freeze)  # collecting numba's objects at exit takes a quarter of a second
    return run(argv)
