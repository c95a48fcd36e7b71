"""The `gridcop-excel` command."""

from .program import main

__all__ = ["main"]
