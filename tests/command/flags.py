"""Errors and warnings of the file reader, as the command words them."""

import re
from contextlib import contextmanager

import pytest

from gridcop._cli.report import FlagWording
from gridcop.errors import TableError


@contextmanager
def stops(pattern):
    """Gives a list, which then holds the message."""
    said = []
    with pytest.raises(TableError) as caught:
        yield said
    said.append(FlagWording().of(caught.value))
    assert re.search(pattern, said[0]), said[0]


@contextmanager
def warns(pattern):
    with pytest.warns(UserWarning, match=".") as caught:
        yield
    said = [FlagWording().of(warning.message) for warning in caught]
    assert any(re.search(pattern, text) for text in said), said
