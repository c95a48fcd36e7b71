"""VBA in pyOpenVBA's interpreter, joined to xlwings' UDF server the way COM joins them."""

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject, method

from .com_layer import MISSING, range_interface

ERROR_BASE = -2146828288
ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?"}
ERRORS |= {2036: "#NUM!", 2042: "#N/A"}

# Stands in for xlwings' module, whose XLPy loads a Windows DLL.
LAUNCHER = """
Public launcher As Object
Sub Attach(given)
    Set launcher = given
End Sub
Function XLPy()
    Set XLPy = launcher.Start()
End Function
"""


def error(name):
    return vba.VBAErrorValue(next(number for number in ERRORS if ERRORS[number] == name))


def to_python(value):
    if value is vba.EMPTY or value is vba.NOTHING:
        return None
    if value is vba.MISSING:
        return MISSING
    if isinstance(value, vba.VBAErrorValue):
        return ERROR_BASE + value.number
    if isinstance(value, vba.VBAArray):
        return nested(value, to_python, tuple)
    if isinstance(value, VBAObject):
        return Dispatch(value)
    return int(value) if isinstance(value, vba.VBAInt) else value


def to_vba(value):
    assert not isinstance(value, tuple), "COM takes a tuple for a result and its ByRef arguments"
    if not isinstance(value, list):
        return vba.VBAInt(value) if type(value) is int else value
    if not isinstance(value[0], list):
        return vba.VBAArray([(0, len(value) - 1)], items=[to_vba(cell) for cell in value])
    items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
    return vba.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)


def nested(array, convert, kind):
    if array.dimensions == 1:
        return kind(map(convert, array.items))
    height = array.bounds[0][1] - array.bounds[0][0] + 1
    return kind(kind(map(convert, array.items[row::height])) for row in range(height))


def shown(value):
    """Lists for arrays; error values stay VBA's own, so that text cannot pass for one."""
    return nested(value, shown, list) if isinstance(value, vba.VBAArray) else value


class Dispatch:
    """An object of the interpreter, as pywin32 presents it."""

    Hwnd = 1  # the interpreter has no window

    def __init__(self, target):
        self.target = target
        self._oleobj_ = range_interface() if target.vba_type_name == "Range" else None

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return to_python(self.target.vba_get(name))

    def Intersect(self, *ranges):
        return to_python(self.target.vba_get("Intersect", [each.target for each in ranges]))


class Server(VBAObject):
    """Records each request. `running` and `startable` let a test break the link."""

    def __init__(self, python):
        self.python, self.requests = python, []
        self.running, self.startable, self.starts = False, True, 0

    @method
    def Start(self):
        self.starts += 1
        if not self.startable:
            raise vba.error(1000, "Could not activate Python COM server")
        self.running = True
        return self

    @method
    def CallUDF(self, module, name, arguments, workbook=None, caller=None):
        if not self.running:
            raise vba.error(462, "The remote server machine does not exist")
        self.requests.append(to_python(arguments))
        return to_vba(self.python.CallUDF(module, name, self.requests[-1]))


class Excel:
    def __init__(self, python, modules):
        self.app = ExcelApplication()
        self.app.add_workbook()
        self.server = Server(python)
        for name, source in {"xlwings": LAUNCHER, **modules}.items():
            self.app.add_module(source, name=name)
        self.app.run("Attach", self.server)
        self.macros = 0

    def run(self, statements):
        """Run VBA, and give what it assigns to `result`."""
        self.macros += 1
        name = f"Macro{self.macros}"
        source = f"Function {name}()\nDim result\n{statements}\n{name} = result\nEnd Function\n"
        self.app.add_module(source, name=f"Module{self.macros}")
        return shown(self.app.interpreter.run(name, []))

    def __call__(self, expression):
        return self.run(f"result = {expression}")

    def fill(self, corner, values, sheet=1):
        """Write a table, or a flat list as a column."""
        rows = [row if isinstance(row, list) else [row] for row in values]
        rows = [[vba.EMPTY if cell is None else cell for cell in row] for row in rows]
        start = self.app.sheet(sheet).sheet.vba_get("Range", [corner])
        start.vba_get("Resize", [len(rows), len(rows[0])]).vba_set("Value2", to_vba(rows))
