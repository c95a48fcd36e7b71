"""Moved."""
# ruff: noqa

from gridcop._files.parquet import ParquetTable as ParquetTable  # moved
