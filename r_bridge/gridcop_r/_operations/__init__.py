"""What R asks of the core. Each module here registers its functions with `@operation`."""

from . import copulas, joint, measures, models, scenarios, tables
from .registry import find
