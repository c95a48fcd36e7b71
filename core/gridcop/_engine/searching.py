"""Finding the nearest points: through a k-d tree, or by a scan where a tree cannot help."""

import numpy as np

from gridcop._runtime.threads import thread_map
from gridcop.kernels.chatterjee import AXES_AT_ONCE, scan
from gridcop.kernels.compiling import Counts, Matrix

_FEWEST_AXES, _FEWEST_POINTS = 5, 1000  # with fewer of either the tree is quick
_PROBES = 16
_TREE_SHARE = 0.0005  # an axis: with that share of points in its way, a tree is as slow as a scan
_MOST_SCANNED = 200  # neighbours: a scan keeps them in a plain list
_QUERIES = 1024  # a thread's task
_QUERY_ROWS = 20  # a query costs at least as much as ranking this many rows


class Search:
    def __init__(self, points: Matrix) -> None:
        from scipy.spatial import cKDTree

        self._points, self._tree = points, cKDTree(points)
        self._axes: Matrix | None = None
        n, d = points.shape
        if d >= _FEWEST_AXES and n >= _FEWEST_POINTS and self._share_in_the_way() > d * _TREE_SHARE:
            self._axes = np.zeros((-(-d // AXES_AT_ONCE) * AXES_AT_ONCE, n))
            self._axes[:d] = points.T

    def _share_in_the_way(self) -> float:
        """The usual share of other points that no single axis shows to lie beyond the nearest."""
        probes = self._points[:: len(self._points) // _PROBES]
        reach = self._tree.query(probes, 2)[0][:, 1]
        within = self._tree.query_ball_point(probes, reach, p=np.inf, return_length=True)
        return (float(np.mean(within)) - 2) / len(self._points)

    def nearest(self, queries: Counts, k: int) -> tuple[Matrix, Counts]:
        """The distances from some of the points to the k nearest, themselves too, and which."""
        distance, near = np.full((len(queries), k), np.inf), np.empty((len(queries), k), np.int64)

        def find(start: int) -> None:
            part = slice(start, start + _QUERIES)
            if self._axes is None or k > _MOST_SCANNED:
                distance[part], near[part] = self._tree.query(self._points[queries[part]], k)
            else:
                scan(self._axes, queries[part], distance[part], near[part])
                distance[part] **= 0.5

        thread_map(find, range(0, len(queries), _QUERIES), _QUERY_ROWS * len(queries))
        return distance, near
