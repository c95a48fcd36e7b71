"""The sample measures. R sends the core's own argument names, so most need no code here."""

from typing import Any

import gridcop

from .registry import operation

for _function in (
    gridcop.xi,
    gridcop.rho,
    gridcop.tau,
    gridcop.tail_dependence,
    gridcop.measures,
    gridcop.pairwise,
    gridcop.ranks,
    gridcop.pseudo_observations,
):
    operation(_function)


@operation
def set_threads(threads: Any) -> int:
    """Set the number of threads, and give the number there was."""
    before = gridcop.get_threads()
    is_whole = isinstance(threads, float) and threads.is_integer()
    gridcop.set_threads(int(threads) if is_whole else threads)
    return before
