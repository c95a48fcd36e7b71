"""What R asks of the core. Each module here registers its functions with `@operation`.

R packages that are already installed call these by name, so their names and arguments stay.
"""

from . import capital, copulas, measures, scenarios, tables
from .registry import find
