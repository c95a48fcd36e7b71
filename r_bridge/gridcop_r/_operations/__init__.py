"""What R asks of the core. Every module here registers its functions with `@operation`."""

import importlib
import pkgutil

from .registry import find

__all__ = ["find"]

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")
