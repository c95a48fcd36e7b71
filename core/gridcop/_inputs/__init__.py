"""The input rules: whatever users pass becomes clean columns here, or a clear error."""

from .column import Column
from .containers import as_column, like_column
from .pairs import as_columns, as_pair, check_nan_policy, complete_rows, refuse_missing
from .tables import Table, as_table, is_table

__all__ = [
    "Column",
    "Table",
    "as_column",
    "as_columns",
    "as_pair",
    "as_table",
    "check_nan_policy",
    "complete_rows",
    "is_table",
    "like_column",
    "refuse_missing",
]
