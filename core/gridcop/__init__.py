"""Dependence measures and grid copulas for risk analysts.

The API is what `dir(gridcop)` lists: these functions and classes, and the modules `errors`,
`limits`, `plot` and `frontend`. The packages `copulas` and `kernels` are internal, like every
name that starts with an underscore, and may change in any release.
"""

import importlib as _importlib
import typing as _typing

from . import errors as errors
from . import limits as limits

if _typing.TYPE_CHECKING:
    from . import frontend as frontend
    from . import plot as plot
    from ._api import *  # noqa: F403

__version__ = "0.1.0"

_MODULES = ("errors", "frontend", "limits", "plot")
_INTERNAL = ("copulas", "kernels")


def __getattr__(name: str) -> object:
    # The core loads on first use, so that `frontend` and `errors` work where numba does not.
    if name in _MODULES:
        return _importlib.import_module(f"{__name__}.{name}")
    if name == "__all__" or not (name.startswith("_") or name in _INTERNAL):
        api = _importlib.import_module(f"{__name__}._api")
        globals().update({key: getattr(api, key) for key in api.__all__}, __all__=api.__all__)
        if name in globals():
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_importlib.import_module(f"{__name__}._api").__all__, *_MODULES, "__version__"]
