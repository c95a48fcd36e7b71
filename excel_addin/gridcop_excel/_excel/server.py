"""The process that evaluates Excel's formulas: xlwings' COM server, how it starts, and its logs.

Installed add-ins, also those of earlier releases, start `main` of this module by name.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from . import windows

PROJECT = "gridcop"  # xlwings names the add-in's folder and settings after it

# cmd.exe writes the log, so it also holds what Python says when it cannot run at all. With /C it
# ends when Python does, which tells xlwings' DLL to stop waiting. -c puts the current folder first
# on the path, and -E keeps PYTHONPATH from adding it again. The DLL fills in $(CLSID).
COMMAND = (
    r'"<windows>\System32\cmd.exe" /D /S /C ""<python>" -E -u -c '
    '"import sys;del sys.path[0];from gridcop_excel._excel.server import main;main()" '
    '$(CLSID) >"<log>" 2>&1"'
)
UDF_MODULE, UDF_NAME = "gridcop_excel._excel.calls", "evaluate"
CONNECTED = "Connected."

_KEPT_LOGS = 20
# Excel looks for the server ten times a second, and would go on for two minutes.
_CONNECT_SECONDS = 10
_NOT_CONNECTED = (
    "Python started, but Excel could not connect to it. That is known of Excel and of Python from "
    "the Microsoft Store."
)

_TRIAL_SECONDS = 600
_START, _END = 1, -1
_REQUEST = ("COP_RHO", ((1.0, 2.0, 3.0, 4.0, 5.0),), ((2.0, 1.0, 4.0, 3.0, 5.0),))
_RHO = 0.8


def main() -> None:
    """Serve one Excel. What is printed goes to the log."""
    os.chdir(sys.prefix)  # Windows also looks for DLLs in the current folder
    with suppress(OSError):  # another server may be at it too
        remove_logs(user_folder(), keep=_KEPT_LOGS)
    # Before Excel can connect, so that a broken installation is a failed start. xlwings would
    # hide an error of pythoncom.
    for name in ("pythoncom", UDF_MODULE):
        import_module(name)
    from xlwings import com_server

    waiting = threading.Timer(_CONNECT_SECONDS, _give_up)
    waiting.daemon = True

    class Connection(com_server.XLPython):
        def __init__(self) -> None:
            waiting.cancel()
            print(CONNECTED)

    com_server.XLPython = Connection  # type: ignore[misc]
    waiting.start()
    com_server.serve(sys.argv[1])


def _give_up() -> None:
    print(_NOT_CONNECTED)
    os._exit(1)


def command(python: str, log: str) -> str:
    """What Launcher.bas makes of COMMAND."""
    line = COMMAND.replace("<windows>", str(windows.folder("SystemRoot")))
    return line.replace("<python>", python).replace("<log>", log)


def user_folder() -> Path:
    """It holds the server's logs, and the add-in's settings."""
    return windows.folder("USERPROFILE") / f".{PROJECT}"


def logs(folder: Path, starter: str = "excel") -> list[Path]:
    """Oldest first."""
    return sorted(folder.glob(f"{starter}-*.log"), key=lambda path: (path.stat().st_mtime, path))


def remove_logs(folder: Path, keep: int = 0) -> None:
    for path in logs(folder, "*")[::-1][keep:]:
        with suppress(OSError):  # a server that still runs holds its log open
            path.unlink()


def log_lines(log: Path) -> list[str]:
    text = log.read_text(windows.code_page(), "replace") if log.exists() else ""
    return [line.rstrip() for line in text.splitlines() if line.strip()]


def last_line(log: Path) -> str:
    """After a traceback, that is the error."""
    return "".join(log_lines(log)[-1:]).strip()


def find_dll(python: Path) -> Path | None:
    """xlwings' DLL, from the two folders in which the add-in looks."""
    name = f"xlwings{64 if sys.maxsize > 2**32 else 32}-{metadata.version('xlwings')}.dll"
    return next((f / name for f in python.parents[:2] if (f / name).exists()), None)


def try_server(python: str, folder: Path) -> None:
    """Start the server and compute a formula as the add-in does, without Excel.

    Raises a RuntimeError with the reason, unless the formula comes out right.
    """
    log = folder / f"doctor-{os.getpid()}.log"
    answer: Future[Any] = Future()

    def ask() -> None:
        try:
            answer.set_result(_compute(python, log))
        except Exception as error:  # COM's errors share no narrower base
            answer.set_exception(error)

    # The DLL ends the server with this process, also if the thread hangs.
    asking = threading.Thread(target=ask, daemon=True)
    asking.start()
    asking.join(_TRIAL_SECONDS)
    if not answer.done() or answer.exception():
        cause = answer.exception() if answer.done() else f"No answer in {_TRIAL_SECONDS} s."
    elif not (isinstance(rho := answer.result(), float) and abs(rho - _RHO) < 1e-12):
        cause = f"COP_RHO gave {rho!r} where {_RHO} is right."
    else:
        return
    logged = last_line(log)
    reason = cause if logged in ("", CONNECTED) else logged
    raise RuntimeError(f"{windows.one_line(reason)} (log: {log})")


def _compute(python: str, log: Path) -> Any:
    spelled = windows.spelled_for_vba(log.parent) + os.sep + log.name
    with _started(python, command(python, spelled)) as address:
        import pythoncom  # not before: if it is broken, the server's log says how

        server = pythoncom.ObjectFromAddress(address, pythoncom.IID_IDispatch)
        call = server.GetIDsOfNames("CallUDF"), 0, pythoncom.DISPATCH_METHOD, True
        return server.Invoke(*call, UDF_MODULE, UDF_NAME, _REQUEST)


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint16 * 4), ("pointers", ctypes.c_void_p * 2))


@contextmanager
def _started(python: str, command: str) -> Iterator[int]:
    """The address of the server's IDispatch."""
    if sys.platform != "win32":
        raise RuntimeError("The server runs on Windows only.")
    ctypes.windll.ole32.CoInitialize(None)
    activate = ctypes.WinDLL(str(find_dll(Path(python)))).XLPyDLLActivateAuto
    line, result = command.encode(windows.code_page()), _Variant()
    if activate(ctypes.byref(result), line, _START):
        raise RuntimeError(ctypes.wstring_at(result.pointers[0]).partition("\nCommand:")[0])
    try:
        yield result.pointers[0]
    finally:
        activate(ctypes.byref(_Variant()), line, _END)
