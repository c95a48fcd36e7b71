"""The Excel host: an xlwings add-in whose VBA wrappers are generated from the catalogue."""

from .automation import probe, recalculate
from .installation import diagnose, install, uninstall
from .windows import is_available
from .xlam import build
