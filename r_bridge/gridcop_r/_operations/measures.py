"""The few sample functions that R cannot call as they are in `gridcop`."""

from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import MEASURE_TABLE

from .registry import operation


@operation
def measure_row(measure: Any) -> dict[str, Any]:
    """What R needs to know of a measure that the core has accepted."""
    row = MEASURE_TABLE[measure]
    return {"signed": row.signed, "parameters": row.parameters}


@operation
def noting_draws(name: str, seed: float, **arguments: Any) -> dict[str, Any]:
    """The result of a function that takes `rng`, and whether it drew anything."""
    rng = np.random.default_rng(int(seed))
    before = rng.bit_generator.state
    result = getattr(gridcop, name)(rng=rng, **arguments)
    return {"result": result, "drew": rng.bit_generator.state != before}


@operation
def select_drivers(x: Any, y: Any, **options: Any) -> dict[str, float]:
    """R's names are text, and its positions count from 1."""
    chosen = gridcop.select_drivers(x, y, **options)
    return {key if isinstance(key, str) else str(key + 1): xi for key, xi in chosen.items()}


@operation
def set_threads(threads: Any) -> int:
    """Set the number of threads, and give the number there was."""
    before = gridcop.get_threads()
    gridcop.set_threads(threads)
    return before
