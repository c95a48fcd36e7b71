"""The sizes past which gridcop refuses at once, rather than run out of memory or time."""

__all__ = ["MAX_RESOLUTION"]

#: Strips along one axis of a grid that is fitted or approximated.
MAX_RESOLUTION = 5_000
