"""Dependence measures, copulas and capital for risk analysts.

Start with `measures(x, y)` for the dependence of two columns, or `fit_model(table)` for capital.

The API is what `dir(gridcop)` lists: these functions and classes, and the modules `errors`,
`limits`, `records` and `plot`. The package `kernels` is internal, like every name that starts with
an underscore, and may change in any release.
"""

import typing as _typing
from importlib import import_module as _import

from . import errors as errors
from . import limits as limits

if _typing.TYPE_CHECKING:
    from . import plot as plot
    from . import records as records
    from ._copulas import *
    from ._copulas.families import *
    from ._inference.drivers import *
    from ._inference.independence import *
    from ._inference.interval import *
    from ._measures.measures import *
    from ._measures.pairwise import *
    from ._measures.rolling import *
    from ._measures.table import *
    from ._model.model import *
    from ._ranks.transforms import *
    from ._risk.capital import *
    from ._risk.loss_table import *
    from ._risk.margins import *
    from ._risk.pareto import *
    from ._risk.reorder import *
    from ._risk.scenarios import *
    from ._risk.var_bounds import *
    from ._runtime.threads import *
    from ._study.running import *
    from .records import *

__version__ = "0.3.0"

_MODULES = ("errors", "limits", "plot", "records")

# The modules whose `__all__` is public. They load in this order, and only until a name is found:
# so a measure loads no study or plot, and `_frontend` works where numba does not.
_HOMES = (
    *("records", "_measures.table", "_measures.measures", "_measures.pairwise"),
    *("_measures.rolling", "_ranks.transforms", "_runtime.threads"),
    *("_inference.independence", "_inference.interval", "_inference.drivers"),
    *("_copulas", "_copulas.families"),
    *("_risk.loss_table", "_risk.pareto", "_risk.margins", "_risk.scenarios", "_risk.reorder"),
    *("_risk.capital", "_risk.var_bounds", "_model.model", "_study.running"),
)


def __getattr__(name: str) -> object:
    # Pickled copulas find their class by calling this function, so it must stay.
    if name in _MODULES:
        return _import(f"{__name__}.{name}")
    homes = (_import(f"{__name__}.{home}") for home in _HOMES)
    if name == "__all__":
        return sorted(public for home in homes for public in home.__all__)
    for home in () if name.startswith("_") or name == "kernels" else homes:
        if name in home.__all__:
            found = globals()[name] = getattr(home, name)
            if not isinstance(found, type):
                found.__module__ = __name__  # the path under which a function is pickled
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_import(__name__).__all__, *_MODULES, "__version__"]
