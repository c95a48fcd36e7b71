"""What the add-in asks of Windows: the registry, paths, locked files and Excel's dialogs."""

import os
import shutil
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# The class of Excel's own dialogs, the function wizard among them.
DIALOG_CLASS = "bosa_sdm_XL9"
_STORE_PACKAGES = (
    r"Software\Classes\Local Settings\Software\Microsoft\Windows\CurrentVersion"
    r"\AppModel\Repository\Packages"
)


def is_available() -> bool:
    """Whether this is Windows with Excel."""
    return "CLSID" in map(str.upper, _subkeys("HKEY_CLASSES_ROOT", "Excel.Application"))


def has_store_office() -> bool:
    return any(
        name.startswith("Microsoft.Office.Desktop")
        for name in _subkeys("HKEY_CURRENT_USER", _STORE_PACKAGES)
    )


def _subkeys(root: str, path: str) -> list[str]:
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(getattr(winreg, root), path) as key:
            return [winreg.EnumKey(key, k) for k in range(winreg.QueryInfoKey(key)[0])]
    return []


def folder(variable: str) -> Path:
    if not os.environ.get(variable):
        raise RuntimeError(f"The Excel add-in needs Windows, with the variable {variable} set.")
    return Path(os.environ[variable])


def code_page() -> str:
    """The encoding in which VBA reads files and calls DLLs. Python's UTF-8 mode leaves it alone."""
    return "mbcs" if sys.platform == "win32" else "cp1252"


def short_path(path: Path) -> str:
    """The 8.3 name of an existing path, where the drive keeps one."""
    if sys.platform == "win32":
        import ctypes

        buffer = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), buffer, len(buffer)):
            return buffer.value
    return str(path)


def spelled_for_vba(path: Path) -> str:
    """A name of `path` within the code page."""
    for name in (str(path), short_path(path)):
        if name.encode(code_page(), "replace").decode(code_page()) == name:
            return name
    raise RuntimeError(
        f"Excel's macros cannot spell {path}. Use a folder with a plain name, or match Windows' "
        '"Language for non-Unicode programs" to it.'
    )


def confirm_dialogs(pid: int, done: threading.Event) -> None:
    """Until `done`, press Enter every few seconds in the dialog that this Excel shows."""
    import win32con
    import win32gui
    import win32process

    def press(window: int, _: object) -> None:
        with suppress(win32gui.error):  # the window has just closed
            is_dialog = win32gui.GetClassName(window) == DIALOG_CLASS
            if is_dialog and win32process.GetWindowThreadProcessId(window)[1] == pid:
                win32gui.PostMessage(window, win32con.WM_KEYDOWN, win32con.VK_RETURN, 0)

    while not done.wait(3):
        win32gui.EnumWindows(press, None)


def one_line(error: object) -> str:
    """The messages of Windows and COM come with line breaks."""
    return " ".join(str(error).split())


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `target` if all goes well."""
    # A folder, because Excel would open a stray file in XLSTART. Not tempfile's, because on
    # Windows the file would keep that folder's owner-only rights.
    folder = target.parent / f".draft-{uuid.uuid4().hex[:8]}"
    folder.mkdir(parents=True)
    try:
        yield folder / target.name
        with unless_locked(target):
            os.replace(folder / target.name, target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def unless_locked(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        message = f"{path} is in use or read-only. Close Excel and try again."
        raise RuntimeError(message) from error
