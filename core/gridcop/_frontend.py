"""What a front end needs besides the measures and copulas. Analyses need none of it.

What needs more than the standard library loads on first use. So a front end
can still print its help, or diagnose an installation, when numba does not load.
"""

import importlib as _importlib
import typing as _typing

from gridcop._cli.shell import Command
from gridcop._data.cells.numerals import is_missing, readings
from gridcop._files.writing import check_not_input, write_whole
from gridcop._wording import Wording

if _typing.TYPE_CHECKING:
    from gridcop._data.categories import are_categories
    from gridcop._data.cells.ranges import Layout, SheetCells, data_rows
    from gridcop._data.codes import repeated_code
    from gridcop._data.related_columns import total_column
    from gridcop._inference.series import warn_of_series
    from gridcop._measures.table import MEASURE_TABLE, MEASURES, METHODS, tail_level
    from gridcop._model.model import DEFAULT_SCENARIOS, DEFAULT_SEED
    from gridcop._model.storing import JOINT_FAMILIES, as_data, from_data
    from gridcop._risk.margins import MARGINS, named_margins
    from gridcop._risk.tables import weighted_table
    from gridcop._runtime.warmup import warm_up
    from gridcop.copulas.foreign import measure_of_cdf
    from gridcop.copulas.table import FAMILY_TABLE

_HOMES = {
    **dict.fromkeys(("MEASURES", "MEASURE_TABLE", "METHODS", "tail_level"), "_measures.table"),
    **dict.fromkeys(("DEFAULT_SCENARIOS", "DEFAULT_SEED"), "_model.model"),
    **dict.fromkeys(("MARGINS", "named_margins"), "_risk.margins"),
    **dict.fromkeys(("JOINT_FAMILIES", "as_data", "from_data"), "_model.storing"),
    "total_column": "_data.related_columns",
    **dict.fromkeys(("SheetCells", "Layout", "data_rows"), "_data.cells.ranges"),
    "weighted_table": "_risk.tables",
    "FAMILY_TABLE": "copulas.table",
    "measure_of_cdf": "copulas.foreign",
    "are_categories": "_data.categories",
    "repeated_code": "_data.codes",
    "warn_of_series": "_inference.series",
    "warm_up": "_runtime.warmup",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_importlib.import_module(f"gridcop.{_HOMES[name]}"), name)
