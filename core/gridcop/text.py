"""Numbers stored as text, read as the `gridcop` command reads them. For front ends."""

from ._files.numerals import is_missing, readings

__all__ = ["is_missing", "readings"]
