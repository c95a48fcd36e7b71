"""Positions in messages, for hosts that count from 1."""

import re

_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_POSITION = r"(?<=\w)\[\d+(?:, \d+)*\]|\b(?:position|[Rr]ow|column) \d+\b"


def counted_from_one(message: str) -> str:
    """A gridcop message with its positions, rows and columns counted from 1, as R and sheets do.

    What is in quotes, such as a column's name, is the caller's own and stays as it is.
    """

    def shift(found: re.Match[str]) -> str:
        return found[1] or re.sub(r"\d+", lambda number: str(int(number[0]) + 1), found[0])

    return re.sub(f"({_QUOTED})|{_POSITION}", shift, message)
