"""Installing, finding and removing our R package, which is bound to the Python that installs it."""

import hashlib
import os
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

from .r_program import R, SetupError

SOURCES = Path(__file__).resolve().parents[1] / "package"
# Two files that the installer adds: this Python's paths, and a hash of the R sources.
_BINDING = "python.dcf"
_FINGERPRINT = "fingerprint"
_SEARCH = "if (nzchar(arguments[1])) .libPaths(c(arguments[1], .libPaths()))\n"


def install(r: R, library: Path) -> None:
    """Install the package, bound to this Python."""
    binding = f"Executable: {sys.executable}\nLibpython: {libpython()}\n"
    try:
        library.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=library).close()
    except OSError as error:
        raise SetupError(
            f"Cannot write to {library} ({error.strerror}). Pass --library with another folder."
        ) from None
    require_reticulate(r, library)
    _build(r, library, binding)


def install_for_embedding(r: R, library: Path) -> None:
    """Install a copy for one embedded session, which needs no reticulate and no binding."""
    _build(r, library, None, "--no-byte-compile", "--no-test-load")


def remove(folder: Path) -> None:
    if not (folder / "Meta" / "package.rds").is_file():
        raise SetupError(f"{folder} is not an installed R package, so it was left alone.")
    shutil.rmtree(folder)


def default_library(r: R) -> Path:
    """Where `install.packages` installs: the first library, or else the personal one.

    A first library that is shared, or cannot be written, gives way to the personal one. R searches
    that before the shared ones as soon as it exists.
    """
    own, path = r.ask(
        "first <- .libPaths()[1]\n"
        'shared <- normalizePath(c(.Library.site, .Library), "/", mustWork = FALSE)\n'
        'answer(if (!first %in% shared && file.access(first, 2) == 0) first else "")\n'
        'answer(path.expand(Sys.getenv("R_LIBS_USER")))'
    )
    first = own or path.split(os.pathsep)[0]
    if first in ("", "NULL"):
        raise SetupError("R has no personal library (R_LIBS_USER is empty). Pass --library DIR.")
    return Path(first).resolve()


def locate(r: R, library: Path | None, name: str) -> Path | None:
    """The copy of an R package that `library()` would load."""
    found = _ask(r, library, f'answer(find.package("{name}", quiet = TRUE))')
    return Path(found[0]).resolve() if any(found) else None


def require_reticulate(r: R, library: Path | None) -> str:
    """The version of reticulate, if it loads."""
    (found,) = _ask(
        r,
        library,
        'answer(if (requireNamespace("reticulate", quietly = TRUE)) '
        'format(packageVersion("reticulate")))',
    )
    if not found:
        debian = " (on Debian and Ubuntu: sudo apt-get install r-cran-reticulate)"
        raise SetupError(
            "The R package reticulate is missing or does not load. In R, run: "
            f'install.packages("reticulate"){debian if sys.platform == "linux" else ""}'
        )
    return found


def is_current(folder: Path) -> bool:
    """Whether an installed copy was built from the R code that ships with this gridcop."""
    stamp = folder / _FINGERPRINT
    return stamp.is_file() and stamp.read_text(encoding="utf-8") == _fingerprint()


def was_installed_from_r(folder: Path) -> bool:
    """Such a copy is bound to no Python: it finds one in each session."""
    return not (folder / _FINGERPRINT).exists()


def bound_python(folder: Path) -> Path | None:
    if (folder / _BINDING).is_file():
        for line in (folder / _BINDING).read_text(encoding="utf-8").splitlines():
            if line.startswith("Executable:"):
                return Path(line.removeprefix("Executable:").strip())
    return None


def check_call(r: R, library: Path | None) -> None:
    """Call the core from a plain R session."""
    _ask(r, library, "stopifnot(abs(gridcop::spearmanRho(1:4, c(1, 3, 2, 4)) - 0.8) < 1e-12)")


def libpython() -> Path:
    """This interpreter's own libpython. Left to itself, reticulate may load another's."""
    for path in _libpython_candidates():
        if path.suffix != ".a" and path.is_file():
            return path
    raise SetupError(
        f"{sys.executable} has no shared library, so R cannot load it. On Debian and Ubuntu run "
        f"'sudo apt-get install libpython{sysconfig.get_python_version()}'; otherwise install "
        "gridcop in a Python from python.org or conda, or in one built with --enable-shared."
    )


def _libpython_candidates() -> list[Path]:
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


def _ask(r: R, library: Path | None, code: str) -> list[str]:
    """Run R code, with this library searched first."""
    return r.ask(_SEARCH + code, library or "")


def _build(r: R, library: Path, binding: str | None, *options: str) -> None:
    # From a copy: R writes into the sources, and site-packages may be read-only.
    with tempfile.TemporaryDirectory(prefix="gridcop-") as folder:
        copy = Path(folder, "gridcop")
        for source in SOURCES.rglob("*"):
            target = copy / source.relative_to(SOURCES)
            if source.is_file():
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
        (copy / "inst").mkdir(exist_ok=True)
        (copy / "inst" / _FINGERPRINT).write_text(_fingerprint(), encoding="utf-8")
        if binding:
            (copy / "inst" / _BINDING).write_text(binding, encoding="utf-8")
        # R installs into the first of R_LIBS; `--library=` would be split at spaces.
        libraries = os.pathsep.join([str(library), *r.ask("answer(.libPaths())")])
        blank = Path(folder, "blank")  # start-up files could put another library first
        blank.touch()
        environment = dict.fromkeys(("R_PROFILE_USER", "R_ENVIRON_USER"), str(blank))
        environment |= {"R_PROFILE": str(blank), "R_LIBS": libraries}
        r.command("INSTALL", *options, "gridcop", folder=copy.parent, environment=environment)
    if not is_current(library / "gridcop"):
        raise SetupError(f"R did not install the package into {library}. Try another --library.")


def _fingerprint() -> str:
    files = [SOURCES / "DESCRIPTION", SOURCES / "NAMESPACE", *sorted(SOURCES.glob("R/*.R"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
