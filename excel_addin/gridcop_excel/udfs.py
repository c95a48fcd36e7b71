"""gridcop's worksheet functions as xlwings UDFs.

To use them without gridcop's add-in, enter `gridcop_excel.udfs` under "UDF Modules" in xlwings'
ribbon and press "Import Functions". On that route an error is shown as its name in text, such as
"#N/A", which ISERROR does not see and SUM skips. The add-in gives real error values.
"""

from ._excel.calls import udf as _udf
from ._formulas import FUNCTIONS as _FUNCTIONS

__all__ = list(_FUNCTIONS)
globals().update({name: _udf(function, __name__) for name, function in _FUNCTIONS.items()})
