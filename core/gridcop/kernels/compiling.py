"""What all kernels share: how they are compiled, their array types, and prefetching."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Keys = NDArray[np.int64]
Counts = NDArray[np.int64]
Codes = NDArray[np.uint16]
Flags = NDArray[np.bool_]
Index = NDArray[Any]  # uint32, or int64 for columns too long for that

_Function = TypeVar("_Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
_SOURCES = [
    (path.relative_to(_FOLDER).as_posix(), zlib.crc32(path.read_bytes()))
    for path in sorted(_FOLDER.rglob("*.py"))
]

# Indexing with an unsigned number spares numba's test for a negative index.
unsigned: Any = np.uint64
signed: Any = np.int64  # also keeps a bare number from having a kernel compiled just for it


def kernel(function: _Function) -> _Function:
    """Compile on first call, without the GIL, and cache on disk where a folder is writable.

    Threads come from `_runtime.threads`. numba's `parallel=True` is unsafe in a forked child and
    under concurrent callers, which is how R, Dask and spreadsheets run the kernels.

    Making an array in a kernel adds much to its compilation. So those that a small table needs get
    their arrays from a plain function beside them.
    """
    return _compile(function)


def inlined_kernel(function: _Function) -> _Function:
    """A kernel that is compiled as part of each kernel that calls it, and not also by itself."""
    return _compile(function, inline="always")


def summing_kernel(function: _Function) -> _Function:
    """A kernel whose sums may be regrouped for vector instructions."""
    return _compile(function, fastmath={"reassoc", "nsz"})


def _compile(function: _Function, **options: Any) -> _Function:
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    # Only kernels may call a private one: sparing it an entry from Python shortens compilation.
    options.update(no_cpython_wrapper=function.__name__.startswith("_"))
    try:
        compiled = numba.njit(function, cache=True, **options)
        # numba watches only a kernel's own file. But a cached kernel also holds the kernels that
        # it calls, and the names of their modules, so any edit or move must empty the cache.
        index = compiled._cache._cache_file  # type: ignore[attr-defined]
        index._source_stamp = (index._source_stamp, function.__module__, _SOURCES)
    except (RuntimeError, AttributeError):  # no writable folder, or no way to keep a cache fresh
        compiled = numba.njit(function, **options)
    return cast(_Function, compiled)


AHEAD = 32  # entries: about as many as are dealt with while one is fetched
CACHED = 2**16  # entries: an array no longer than this stays in the cache anyway


def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to load `array.flat[index]` into the cache. An index out of range is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        whole = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, whole, whole, whole])
        call = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(call, [address, whole(0), whole(3), whole(1)])  # read, keep close, data
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


prefetch: Any = intrinsic(_prefetch)
