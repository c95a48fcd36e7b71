"""What the installer asks of Windows."""

import os
import sys
from pathlib import Path


def is_available() -> bool:
    """Whether this is Windows with Excel."""
    if sys.platform == "win32":
        import winreg

        try:
            winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID").Close()
        except OSError:
            return False
        return True
    return False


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
