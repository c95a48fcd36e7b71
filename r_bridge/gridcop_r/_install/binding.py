"""What R must know of this Python in order to load it."""

import sys
import sysconfig
from pathlib import Path

from .r_program import SetupError


def shared_library() -> Path:
    """This interpreter's own libpython. Left to itself, reticulate may load another's."""
    for path in _candidates():
        if path.suffix != ".a" and path.is_file():
            return path
    raise SetupError(
        f"{sys.executable} has no shared library, so R cannot load it. On Debian and Ubuntu run "
        f"'sudo apt-get install libpython{sysconfig.get_python_version()}'; otherwise install "
        "gridcop in a Python from python.org or conda, or in one built with --enable-shared."
    )


def _candidates() -> list[Path]:
    base, version = Path(sys.base_prefix), sysconfig.get_python_version()
    if sys.platform == "win32":
        return [base / f"python{version.replace('.', '')}.dll"]

    def setting(name: str) -> str:
        return str(sysconfig.get_config_var(name) or "")

    stem = f"libpython{setting('LDVERSION') or version}"
    names = [setting("INSTSONAME"), setting("LDLIBRARY")]
    names += [stem + suffix for suffix in (".so.1.0", ".so", ".dylib")]
    # The interpreter's own folder first: LIBDIR is where it was built, and it may have moved.
    folders = [base / "lib", base / "lib" / setting("MULTIARCH")]
    folders += [Path(p) for p in map(setting, ("LIBDIR", "PYTHONFRAMEWORKPREFIX", "LIBPL")) if p]
    return [folder / name for folder in folders for name in names if name]
