"""The grid measures of Dask collections: exact, in a few passes, with no shuffle and no sort.

`chunks` pairs up the two columns' chunks, `pieces` narrows down where each grid line falls, and
`passes` runs the one over the other. Dask is imported only once a collection has been passed.
"""

from .passes import tabulate_chunks

__all__ = ["tabulate_chunks"]
