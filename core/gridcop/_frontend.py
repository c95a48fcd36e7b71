"""What the R and Excel front ends need of the core besides its public names.

What needs more than the standard library loads on first use. So a front end can still print its
help, or diagnose an installation, when numba does not load.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gridcop._cli.shell import Command
from gridcop._data.cells.numerals import is_missing_mark, readings
from gridcop._files.writing import check_not_input, write_whole
from gridcop._wording import Wording

if TYPE_CHECKING:
    from gridcop._copulas.families import FAMILY_TABLE
    from gridcop._copulas.from_cdf import measure_of_cdf
    from gridcop._data.categories import are_categories
    from gridcop._data.cells.data_rows import BLANK
    from gridcop._data.cells.ranges import Layout, SheetCells, find_layout
    from gridcop._inference.series import warn_of_autocorrelation
    from gridcop._measures.table import MEASURE_TABLE, MEASURES
    from gridcop._measures.tail_dependence import tail_level
    from gridcop._measures.xi import METHODS
    from gridcop._model.fitting import FAMILY_TITLES
    from gridcop._model.model import DEFAULT_SCENARIOS, DEFAULT_SEED, as_data, from_data
    from gridcop._risk.loss_table import weighted_table
    from gridcop._risk.margins import MARGINS, margins_of_kind
    from gridcop._warmup import warm_up


_HOMES = {
    "_copulas.families": ("FAMILY_TABLE",),
    "_copulas.from_cdf": ("measure_of_cdf",),
    "_data.categories": ("are_categories",),
    "_data.cells.data_rows": ("BLANK",),
    "_data.cells.ranges": ("Layout", "SheetCells", "find_layout"),
    "_inference.series": ("warn_of_autocorrelation",),
    "_measures.table": ("MEASURE_TABLE", "MEASURES"),
    "_measures.tail_dependence": ("tail_level",),
    "_measures.xi": ("METHODS",),
    "_model.fitting": ("FAMILY_TITLES",),
    "_model.model": ("DEFAULT_SCENARIOS", "DEFAULT_SEED", "as_data", "from_data"),
    "_risk.loss_table": ("weighted_table",),
    "_risk.margins": ("MARGINS", "margins_of_kind"),
    "_warmup": ("warm_up",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"gridcop.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
