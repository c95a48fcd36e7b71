"""Parquet files and folders as tables, whole or in chunks."""
