"""xlwings' Windows code on any system, with pywin32 alone replaced."""

import atexit
import ctypes
import datetime
import importlib
import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from unittest import mock

import xlwings

MISSING = -2147352572
RANGE_IID = "{00020846-0000-0000-C000-000000000046}"
PYWIN32 = [
    *("pythoncom", "pywintypes", "win32api", "win32con", "win32event", "win32gui"),
    *("win32process", "win32timezone", "win32com", "win32com.client", "win32com.server"),
    *("win32com.server.dispatcher", "win32com.server.policy", "win32com.server.util"),
]
XLWINGS = ["_win32patch", "_xlwindows", "udfs", "com_server"]
OURS = ["gridcop_excel._excel.calls", "gridcop_excel.udfs"]


def not_wrapped(value):
    raise ValueError("not a wrapped Python object")


def fake_pywin32():
    modules = {name: mock.MagicMock(name=name, __file__=name) for name in PYWIN32}
    for name, module in modules.items():
        if "." in name:
            parent, child = name.rsplit(".", 1)
            setattr(modules[parent], child, module)
    modules["pywintypes"].configure_mock(
        TimeType=datetime.datetime, IID=str, com_error=type("com_error", (Exception,), {})
    )
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(modules["win32com.client"], name, type(name, (), {}))
    modules["win32com.client"].Dispatch = lambda value: value
    modules["win32com.server.util"].unwrap = not_wrapped
    return modules


@contextmanager
def swapped(modules):
    """Put these in `sys.modules`, or take out those that are None, and leave the rest alone."""

    def put(entries):
        for name, module in entries.items():
            sys.modules.pop(name, None)
            if module is not None:
                sys.modules[name] = module

    before = {name: sys.modules.get(name) for name in modules}
    put(modules)
    try:
        yield
    finally:
        put(before)


@contextmanager
def udf_server():
    """The object that VBA knows as XLPy."""
    fresh = dict.fromkeys([*OURS, *(f"xlwings.{name}" for name in XLWINGS)])
    dlls = {name: mock.Mock() for name in ("oledll", "windll", "PyDLL")}
    with ExitStack() as stack:

        def patch(owner, name, value):
            stack.enter_context(mock.patch.object(owner, name, value, create=True))

        stack.enter_context(swapped(fake_pywin32() | fresh))
        for name in XLWINGS:
            patch(xlwings, name, None)
        with (
            mock.patch.multiple(ctypes, create=True, **dlls),
            mock.patch.object(atexit, "register", lambda function: function),
        ):
            _, windows, udfs, server = (importlib.import_module(f"xlwings.{n}") for n in XLWINGS)
        stack.callback(server.loop.close)
        patch(xlwings, "func", udfs.xlfunc)
        patch(xlwings, "arg", udfs.xlarg)
        patch(xlwings, "ret", udfs.xlret)
        patch(xlwings, "engines", type(xlwings.engines)())
        xlwings.engines.add(xlwings.Engine(impl=windows.engine))
        yield server.XLPython()


def range_interface():
    """The `_oleobj_` by which xlwings knows a range."""
    attributes = SimpleNamespace(iid=RANGE_IID)
    return SimpleNamespace(GetTypeInfo=lambda: SimpleNamespace(GetTypeAttr=lambda: attributes))


def column(values, rows=None, top=0):
    """A one-column range as the add-in's VBA packs it and COM delivers it."""
    return tuple((value,) for value in values), rows or len(values), 1, top, 0


def evaluate(server, name, *packed):
    return server.CallUDF("gridcop_excel._excel.calls", "evaluate", (name, *packed))
