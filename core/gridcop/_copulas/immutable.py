"""What copulas and fitted models share as Python objects: they cannot change, and they pickle."""

import copyreg
from abc import ABCMeta
from typing import Any, NoReturn

import numpy as np

import gridcop


class _PublicType(ABCMeta):
    """Lets a public class be pickled as `gridcop.Name`, whichever file holds it."""


def _by_public_name(cls: _PublicType) -> Any:
    if cls.__module__.startswith("gridcop.") and getattr(gridcop, cls.__name__, None) is cls:
        return gridcop.__getattr__, (cls.__name__,)
    return cls.__qualname__


copyreg.pickle(_PublicType, _by_public_name)


class Immutable(metaclass=_PublicType):
    def _set(self, **attributes: Any) -> None:
        """For constructors: the only way to give the object an attribute."""
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} is immutable. Make a new one instead.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)


def read_only(array: Any, dtype: Any = np.float64) -> np.ndarray:
    """A copy that cannot be written to."""
    copy = np.array(array, dtype, order="C")
    copy.flags.writeable = False
    return copy.view()  # a view of a read-only array cannot be made writable again


def show(value: Any) -> str:
    """A parameter for a printout: a large array by its shape alone."""
    if not isinstance(value, np.ndarray):
        return repr(value)
    if value.size > 16:
        return f"<{' x '.join(map(str, value.shape))} array>"
    return repr((value.round(6) if value.dtype.kind == "f" else value).tolist())
