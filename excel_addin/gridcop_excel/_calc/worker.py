"""The process that evaluates Calc's formulas. It lives until its input closes.

Installed extensions, also those of earlier releases, start this module by name.
"""

import os
import queue
import sys
import threading
from typing import Any

from .._formulas import FUNCTIONS
from .._sheet.cells import Block, CellError, ZeroOrFalse
from .office.pipe import ZERO_OR_FALSE, receive_all, send


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not reach Calc
    requests: queue.Queue[Any] = queue.Queue()
    source = os.fdopen(os.dup(0), "rb")

    def listen() -> None:
        receive_all(source, requests)
        os._exit(0)  # even in mid-formula

    if sys.platform == "win32":
        # There, loading a DLL blocks while another thread is reading the standard input.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=listen, daemon=True).start()
    for request in iter(requests.get, None):
        send(replies, _answer(*request))


def _answer(name: str, arguments: list[Any]) -> list[list[Any]]:
    result = FUNCTIONS[name](*map(_block, arguments)) if name in FUNCTIONS else CellError.NAME
    return [list(map(_plain, row)) for row in (result if isinstance(result, list) else [[result]])]


def _block(argument: Any) -> Any:
    if not isinstance(argument, tuple):
        return argument
    rows, shape, offset = argument
    return Block([[c if type(c) is float else _cell(c) for c in r] for r in rows], shape, offset)


def _cell(cell: Any) -> Any:
    if type(cell) is int:
        return CellError.from_calc_code(cell)
    return ZeroOrFalse() if cell == ZERO_OR_FALSE else cell


def _plain(cell: Any) -> Any:
    """Built-in types only: Calc's Python has no numpy."""
    if isinstance(cell, CellError):
        return cell.calc_code
    return str(cell) if isinstance(cell, str) else float(cell)


if __name__ == "__main__":
    main()
