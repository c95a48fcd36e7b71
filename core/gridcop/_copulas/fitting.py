"""Moved."""

# ruff: noqa
