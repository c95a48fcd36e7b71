"""From checked columns to rankings, grid classes and joint counts, which all sample measures use.

These modules allocate the arrays, share the work among threads, and choose an algorithm by the
sizes in `_runtime.thresholds`. The loops are in `kernels`.
"""
