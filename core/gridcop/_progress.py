"""A progress bar for long runs, shown only on a terminal."""

import sys
from typing import Any


def progress_bar(steps: Any = None, *, show: bool | None = None, **options: Any) -> Any:
    """A tqdm bar. Unless `show` says otherwise, it appears on a terminal after one second."""
    from tqdm import tqdm

    if show is None:  # pythonw and some hosts have no standard error at all
        options.setdefault("delay", 1)
        show = bool(getattr(sys.stderr, "isatty", bool)())
    return tqdm(steps, disable=not show, leave=False, **options)
