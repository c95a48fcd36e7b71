"""R inside this process: starting it through rpy2, and passing copulas to it and back.

The R package is loaded there and calls back into this process. `_embedded.R` holds R's side. Only
rpy2's low-level interface is used, which no converter of the user's can reach.
"""

import os
import sys
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import gridcop

from ._install import r_package, rpy2_release
from ._install.r_program import SetupError, find_r
from ._operations.copulas import build, describe
from ._operations.stored import restore
from ._wire import serve
from ._wire.serialization import read, write

_ERRORS = {"gridcop_bad_type": TypeError, "gridcop_no_copula": ImportError}


def expose() -> None:
    _call("attach_packages")


def to_r(copula: Any) -> Any:
    if isinstance(copula, RCopula):
        found = copula._copula
    else:
        found = _call("construct", description=describe(copula))
    from rpy2.robjects.methods import RS4

    return RS4(found)


def from_r(copula: Any) -> "gridcop.Copula | gridcop.JointCopula | RCopula":
    if isinstance(copula, str):
        copula = _call("evaluate", code=copula)
    elif not isinstance(copula, _interface().Sexp):
        raise TypeError(
            'from_r takes an R copula object, or R code such as "claytonCopula(2)", '
            f"not {type(copula).__name__}."
        )
    description = _fetch("describe", copula)
    if description["family"] == "cdf":
        return RCopula(copula, description["class"])
    if description["family"] == "joint":
        return restore(description["arguments"])
    return build(description)


class RCopula:
    """A copula that only R can evaluate, for `approximate` and `xi_bracket`."""

    def __init__(self, copula: Any, kind: str) -> None:
        self._copula, self._kind = copula, kind

    def __repr__(self) -> str:
        return f"<R {self._kind}>"

    def cdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """C(u, v), as R evaluates it. The arguments broadcast, and NaN gives NaN."""
        u, v = np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float))
        known = ~(np.isnan(u) | np.isnan(v))
        values = np.full(u.shape, np.nan)
        if known.any():
            points = np.column_stack([u[known], v[known]]).clip(0, 1)
            values[known] = _fetch("cdf", self._copula, points=points)
        return values if values.ndim else float(values)


def _call(name: str, subject: Any = None, **values: Any) -> Any:
    """Call a function of _embedded.R on plain values and at most one R object."""
    return _call_in(_session(), name, subject, values)


def _fetch(name: str, subject: Any = None, **values: Any) -> Any:
    """The same, for a result made of plain values."""
    return _plain(_session(), _call(name, subject, **values))


@cache
def _interface() -> Any:
    """`rpy2.rinterface`, with R running."""
    embedded = sys.modules.get("rpy2.rinterface_lib.embedded")
    if embedded is None or not embedded.isinitialized():
        try:
            r = find_r()
            rpy2_release.check(r)
        except SetupError as error:
            raise ImportError(str(error)) from None
        os.environ["R_HOME"] = str(r.home)
    try:
        import rpy2.rinterface
        import rpy2.robjects  # starts R
    except OSError as error:
        raise ImportError(
            f"R loads into a new Python, but not into this one ({error}). Restart Python."
        ) from None

    return rpy2.rinterface


@cache
def _session() -> Any:
    """The environment that holds the functions of _embedded.R."""
    interface = _interface()
    source = Path(__file__).with_name("_embedded.R").read_text(encoding="utf-8")
    session = interface.evalr(
        f"local({{\n{source}\nenvironment()\n}}, new.env(parent = baseenv()))"
    )
    found = _plain(session, _call_in(session, "find_package", None, {}))
    library = _library(found["installed"], found["loaded"], Path(found["scratch"]))
    _call_in(session, "connect", _transport(), {"folder": str(library)})
    return session


def _library(installed: str | None, loaded: bool, scratch: Path) -> Path:
    """A library with the package that matches this gridcop: the user's, or else a temporary one."""
    if installed and r_package.is_current(Path(installed)):
        return Path(installed).parent
    if loaded:
        raise ImportError(
            f"The embedded R has loaded another version of gridcop, from {installed}. "
            "Run `gridcop-r install`, then restart Python."
        )
    scratch.mkdir()
    try:
        r_package.install_for_embedding(find_r(), scratch)
    except SetupError as error:
        raise ImportError(str(error)) from None
    return scratch


@cache  # which also keeps the callback alive for as long as R may call it
def _transport() -> Any:
    return _interface().rternalize(lambda request: _raw(serve(_bytes(request))))


def _call_in(session: Any, name: str, subject: Any, values: dict[str, Any]) -> Any:
    objects = [] if subject is None else [subject]
    value, report = session["attempt"](name, _raw(write(values)), *objects)
    found = read(_bytes(report))
    for message in found["warnings"] or ():
        warnings.warn(f"R: {message}", stacklevel=4)
    if found["error"] is not None:
        raise _ERRORS.get(found["kind"], ValueError)(found["error"])
    return value


def _plain(session: Any, value: Any) -> Any:
    return read(_bytes(session["encode"](value)))


def _raw(data: bytes) -> Any:
    return _interface().ByteSexpVector.from_memoryview(memoryview(data))


def _bytes(raw: Any) -> bytes:
    """A copy, since arrays read from it may outlive R's vector."""
    return np.asarray(raw).tobytes()
