"""How much more memory this process can really have."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# For each version of Linux's control groups: folder, limit, use, and the cache within that use.
_GROUPS = {
    "": ("", "memory.max", "memory.current", "inactive_file"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def available_bytes() -> int:
    """The least that the machine, the process's limits and its container leave."""
    import psutil

    return max(0, min(psutil.virtual_memory().available, *_under_limits(), *in_groups(), 2**63))


def _under_limits() -> Iterator[int]:
    import psutil

    process = psutil.Process()
    if hasattr(process, "rlimit"):  # Windows has none, and macOS does not enforce them
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield limit - taken


def in_groups(root: Path = Path("/")) -> Iterator[int]:
    """The room left in this process's control group, and in each group above it."""
    try:
        entries = (root / "proc/self/cgroup").read_text("utf-8").splitlines()
    except OSError:
        return
    for _, controller, path in (entry.split(":", 2) for entry in entries):
        if controller not in _GROUPS:
            continue
        mount, limit, use, cache = _GROUPS[controller]
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / mount / group
            with suppress(OSError, ValueError):  # no such group here, or a limit of "max"
                most, used = (int((folder / name).read_text("ascii")) for name in (limit, use))
                stats = (folder / "memory.stat").read_text("ascii").splitlines()
                yield most - used + int(dict(map(str.split, stats)).get(cache, 0))
