"""Moved."""
# ruff: noqa
import sys

from gridcop._files.parquet import CHUNK_ROWS as CHUNK_ROWS  # moved

sys.modules[__name__] = sys.modules["gridcop._files.parquet"]  # tests patch CHUNK_ROWS here
