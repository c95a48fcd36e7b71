"""Tests of independence, confidence intervals, and the selection of drivers."""
