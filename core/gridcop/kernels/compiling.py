"""How kernels are compiled, and the array types they speak of."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Keys = NDArray[np.int64]
Counts = NDArray[np.int64]
Codes = NDArray[np.uint16]
Flags = NDArray[np.bool_]
Index = NDArray[Any]  # uint32, or int64 for columns too long for that

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Indexing with an unsigned number spares numba's test for a negative index.
unsigned: Any = np.uint64
signed: Any = np.int64


def kernel(function: _Function) -> _Function:
    """Compile on first call, without the GIL, and cache on disk where a folder is writable.

    Threads come from `gridcop._threads`: numba's own `parallel=True` can abort the process
    after a fork or when it is entered from two threads.
    """
    try:
        compiled = numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:  # no writable cache folder
        compiled = numba.njit(function, nogil=True, error_model="numpy")
    return cast(_Function, compiled)
