"""What the grid families share: a mass matrix in two dimensions, and boxes of ranks in any.

A joint grid stores its table's ranks, since a mass array would have K^d cells. Its measures of all
pairs work on bands, which hold a pair's mass matrix in O(n) numbers.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.drawing import Box
from gridcop._copulas.from_cdf import cdf_grid
from gridcop._copulas.immutable import read_only
from gridcop._copulas.joint import JointCopula, matrix_of_pairs
from gridcop._copulas.mass import as_mass, as_matrix, mass_of_cdf_grid
from gridcop._copulas.rank_table import RankTable
from gridcop._data.labels import Labels
from gridcop._data.options import check_choice, check_shape, check_whole, default_resolution
from gridcop._docstrings import shared_paragraphs
from gridcop._ranks.binning import bin_values, grid_lines, joint_counts, mass_of_counts
from gridcop._ranks.tabulation import tabulate
from gridcop._runtime.threads import thread_map
from gridcop.errors import Message, OutOfRangeError
from gridcop.kernels import checkerboard, joint_grids
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector
from gridcop.limits import MAX_RESOLUTION

_Grid = TypeVar("_Grid", bound="GridCopula")
_Joint = TypeVar("_Joint", bound="JointGrid")

_TASK_VALUES = 2**21  # ranks that one task of a thread visits


class MassCopula(Copula):
    """A copula built on an m x n mass matrix, whose rows are strips of u and columns of v."""

    mass: Matrix

    @cached_property
    def _corners(self) -> Matrix:
        """The mass below and left of each of the (m + 1) x (n + 1) grid points."""
        return checkerboard.corner_sums(self.mass)

    @cached_property
    def _row_cdfs(self) -> Matrix:
        """The share of each row's mass left of each of the n + 1 grid lines."""
        return checkerboard.row_cdfs(self.mass)

    def _kink_lines(self) -> list[Vector] | None:
        return [np.arange(size + 1) / size for size in self.mass.shape]


class GridCopula(MassCopula):
    """A family that a mass matrix alone determines."""

    def __init__(self, mass: ArrayLike, *, balance: bool = False) -> None:
        self._set(mass=as_mass(mass, balance))

    @classmethod
    @shared_paragraphs
    def fit(
        cls: type[_Grid],
        x: ArrayLike,
        y: ArrayLike,
        *,
        resolution: int | tuple[int, int] | None = None,
        nan_policy: str = "raise",
    ) -> _Grid:
        """Fit to data: each pair spreads its mass evenly over its rectangle of ranks.

        The margins are uniform whatever the ties. Dask arrays and columns are fitted out of core.
        The default resolution suits xi, and understates joint extremes: for capital, use
        `fit_copula`.

        Parameters
        ----------
        $x_and_y
        resolution : int or (int, int), optional
            K for K x K cells, or (m, n). By default ``max(2, floor(N ** (1/3)))`` for N pairs.
        nan_policy : {"raise", "omit"}, default "raise"
            Whether a missing value raises an error or drops its pair.

        Returns
        -------
        Copula
            A member of this family.

        References
        ----------
        * M. Rockel, "Measures of association for approximating copulas".

        Examples
        --------
        >>> gridcop.Checkerboard.fit([1, 2, 3, 4], [10, 20, 40, 30])
        Checkerboard(mass=[[0.5, 0.0], [0.0, 0.5]])
        """
        shape = None if resolution is None else check_shape(resolution)

        def sizes(n: int) -> tuple[int, int]:
            return shape or (default_resolution(n),) * 2

        check_choice("nan_policy", nan_policy, ("raise", "omit"))  # a copula cannot be NaN
        table = tabulate(x, y, lambda n: [grid_lines(n, size) for size in sizes(n)], nan_policy)
        assert table is not None
        return cls(mass_of_counts(*table[:3], sizes(int(table.x.bounds[-1]))))

    @classmethod
    def approximate(
        cls: type[_Grid], copula_or_cdf: Any, resolution: int | tuple[int, int]
    ) -> _Grid:
        """Give each cell the mass that another copula gives it.

        Parameters
        ----------
        copula_or_cdf : copula or callable
            A gridcop, statsmodels or pyvinecopulib copula, or a function ``cdf(u, v)``.
        resolution : int or (int, int)
            K for K x K cells, or (m, n).

        Returns
        -------
        Copula
            A member of this family.

        References
        ----------
        * M. Rockel, "Measures of association for approximating copulas".

        Examples
        --------
        >>> gridcop.CheckMin.approximate(gridcop.Clayton(1), 2)
        CheckMin(mass=[[0.333333, 0.166667], [0.166667, 0.333333]])
        """
        grid = cdf_grid(copula_or_cdf, *check_shape(resolution))
        way_out = Message(
            "use gridcop's own family, or $call on a large sample", call=f"{cls.__name__}.fit"
        )
        return cls(mass_of_cdf_grid(grid, "The cdf", way_out))

    @classmethod
    def from_cdf_grid(cls: type[_Grid], D: ArrayLike) -> _Grid:
        """Build from the values of a cdf on a grid: the paper's grid copula matrix.

        Parameters
        ----------
        D : array_like, shape (m, n)
            C(i / m, j / n) for i and j from 1. A leading row and column of zeros, for i = j = 0,
            may be included.

        Returns
        -------
        Copula
            A member of this family.

        References
        ----------
        * M. Rockel, "Measures of association for approximating copulas".

        Examples
        --------
        >>> gridcop.Bernstein.from_cdf_grid([[0.375, 0.5], [0.5, 1.0]])
        Bernstein(mass=[[0.375, 0.125], [0.125, 0.375]])
        """
        grid = as_matrix(D, "D")
        if min(grid.shape) == 1 or grid[0].any() or grid[:, 0].any():
            grid = np.pad(grid, (1, 0))
        return cls(mass_of_cdf_grid(grid, "D", "pass its cells' masses with balance=True"))

    def transpose(self: _Grid) -> _Grid:
        """The copula of (V, U)."""
        return type(self)(self.mass.T)

    @cached_property
    def _survival(self) -> GridCopula:
        """The copula of (1 - U, 1 - V). Its cdf is the exceedance, without cancellation."""
        return type(self)(self.mass[::-1, ::-1])

    def _exceedance(self, u: Vector, v: Vector) -> Vector:
        return self._survival._bounded_cdf(1 - u, 1 - v)

    def _arguments(self) -> dict[str, Any]:
        return {"mass": self.mass}


class JointGrid(JointCopula):
    """Each row spreads 1/n evenly over its box of ranks, and each cell gets what falls into it.

    So a draw picks a row, and then for each column, independently, one of the strips that the
    row's entry covers. The families differ in where they put the point, given those strips.
    """

    _BIVARIATE: ClassVar[type[GridCopula]]
    _below: Index
    _up_to: Index
    _size: int

    def __init__(self, below: Index, up_to: Index, resolution: int) -> None:
        self._set(_below=read_only(below, np.int32), _up_to=read_only(up_to, np.int32))
        self._set(_size=int(resolution), _labels=Labels(len(below)))

    @property
    def parameters(self) -> dict[str, Any]:
        return {"resolution": self._size}

    @classmethod
    def _fit(cls: type[_Joint], ranks: RankTable, resolution: Any = None) -> _Joint:
        if resolution is None:
            resolution = cls._default_resolution(ranks)
        size = check_whole("resolution", resolution, 1, MAX_RESOLUTION)
        return cls(ranks.below, ranks.up_to, size)

    @staticmethod
    def _default_resolution(ranks: RankTable) -> int:
        return min(ranks.rows, MAX_RESOLUTION)

    @property
    def _rows(self) -> int:
        return int(self._below.shape[1])

    @property
    def _boxes(self) -> tuple[Index, Index, int]:
        """The leading arguments of the kernels in `joint_grids`."""
        return self._below, self._up_to, self._size

    def _arguments(self) -> dict[str, Any]:
        return {"below": self._below, "up_to": self._up_to, "resolution": self._size}

    def _pick(self, n: int, rng: np.random.Generator) -> list[Any]:
        """What all columns of a draw have in common, as arrays of n. The first is its row."""
        return [rng.integers(self._rows, size=n)]

    @abstractmethod
    def _place(self, columns: Counts, picks: list[Any], rng: np.random.Generator) -> Matrix:
        """These columns of the draws. Given the picks, all values are independent."""

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        picks = self._pick(n, rng)
        if box is None:
            return self._place(np.arange(self.dim), picks, rng)
        stressed = self._place(np.array(box.columns, np.int64), picks, rng)
        inside = np.flatnonzero(box.holds(stressed))
        draws = self._place(np.arange(self.dim), [pick[inside] for pick in picks], rng)
        draws[box.columns] = stressed[:, inside]
        return draws

    def _exceedance(self, points: Matrix) -> Vector:
        return self._survival()._cdf(1 - points)

    def _survival(self: _Joint) -> _Joint:
        """The copula of 1 - U. Its cdf is the exceedance, without cancellation."""
        return type(self)(self._rows - self._up_to, self._rows - self._below, self._size)

    def _over_threads(self, evaluate: Callable[[Matrix], Vector], points: Matrix) -> Vector:
        step = max(_TASK_VALUES // self._below.size, 1)
        blocks = np.split(points, range(step, len(points), step))
        return np.concatenate(thread_map(evaluate, blocks, len(points) * self._below.size))

    def _pair(self, i: int, j: int) -> GridCopula:
        self._check_matrix_fits()
        lines = grid_lines(self._rows, self._size)
        x, y = (bin_values(self._below[k].astype(np.int64), lines) for k in (i, j))
        shape = (self._size, self._size)
        return self._BIVARIATE(mass_of_counts(joint_counts(x, y), x.classes, y.classes, shape))

    def _check_matrix_fits(self) -> None:
        """A stored copula may be finer than any that can be fitted."""
        if self._size > MAX_RESOLUTION:
            raise OutOfRangeError(
                f"A pair of this copula has a matrix of {self._size:,} x {self._size:,}, past the "
                f"limit of {MAX_RESOLUTION:,} a side. Fit with a lower $option, or use a sample.",
                option="resolution",
            )

    # `_pairwise` gives the measures of `_pair`, up to rounding, without a dense mass matrix.

    @abstractmethod
    def _rho_of(self, checkerboard_rho: Matrix) -> Matrix:
        """The family's rho, from that of the checkerboard with the same masses."""

    @abstractmethod
    def _xi_or_tau(self, measure: str) -> Callable[[BandPair], Any]:
        """The function that gives a pair's "tau", or its "xi" both ways."""

    @abstractmethod
    def _diagonal_areas(self, falling: bool) -> Matrix:
        """Each cell's integral of its own cdf along v = u, or if `falling` along v = 1 - u."""

    def _tail(self, upper: bool) -> float:
        """A tail coefficient, if there are two columns. A bounded density has none."""
        return 0.0

    def _pairwise(self, measure: str) -> Matrix:
        if measure == "rho":
            middles = np.array([column.middles() for column in self._bands()])
            out = self._rho_of(12 * (middles @ middles.T) / self._rows)
            np.fill_diagonal(out, 1.0)
        elif measure in ("xi", "tau"):
            out = self._pairwise_by_bands(self._xi_or_tau(measure))
        elif measure in ("footrule", "gini"):
            self._check_matrix_fits()
            rising = self._diagonal_areas(False)
            if measure == "footrule":
                areas = 6 * rising
            else:
                areas = 4 * (rising + self._diagonal_areas(True))
            out = self._pairwise_by_bands(lambda pair: joint_grids.mean_of(*pair.cells, areas) - 2)
        elif measure == "blomqvist":
            out = self._pairwise_by_columns(lambda two: 4 * two._cdf(np.full((1, 2), 0.5))[0] - 1)
        else:
            out = self._pairwise_by_columns(lambda two: two._tail(measure == "lambda_upper"))
        return out.clip(0.0 if measure == "xi" else -1.0, 1.0)

    def _bands(self) -> list[_Bands]:
        return [_Bands.of(self._below[j], self._up_to[j], self._size) for j in range(self.dim)]

    def _pairwise_by_bands(self, value: Callable[[BandPair], Any]) -> Matrix:
        columns = self._bands()
        return matrix_of_pairs(
            self.dim, lambda i, j: value(BandPair.of(columns[i], columns[j])), self._rows
        )

    def _pairwise_by_columns(self, value: Callable[[JointGrid], float]) -> Matrix:
        def of_two(*both: int) -> float:
            return value(type(self)(self._below[[*both]], self._up_to[[*both]], self._size))

        return matrix_of_pairs(self.dim, of_two, self._rows)


class _Bands(NamedTuple):
    """One column's strips, with those that lie wholly within one tied value merged into a band.

    An entry then covers at most three bands, and a row at most nine cells of a pair. `edges` holds
    the strips at which the bands start, `shares` each row's sparse shares in the bands, and
    `members` its transpose, stored by band.
    """

    edges: Counts
    shares: Any
    members: Any

    @classmethod
    def of(cls, below: Index, up_to: Index, size: int) -> _Bands:
        from scipy.sparse import csr_array

        n = len(below)
        start, stop = below.astype(np.int64) * size, up_to.astype(np.int64) * size
        strips, is_edge = start // n, np.zeros(size + 1, bool)
        is_edge[strips] = is_edge[-(-start // n)] = is_edge[size] = True
        edges, band_of = np.flatnonzero(is_edge), is_edge.cumsum() - 1
        lines, first = edges * n, band_of[strips]
        counts = band_of[(stop - 1) // n] + 1 - first
        starts = np.append(0, counts.cumsum())
        rows = np.repeat(np.arange(n), counts)
        bands = np.arange(len(rows)) + (first - starts[:-1])[rows]
        common = np.minimum(lines[bands + 1], stop[rows]) - np.maximum(lines[bands], start[rows])
        shares = csr_array((common / (stop - start)[rows], bands, starts), (n, len(edges) - 1))
        return cls(edges, shares, shares.T.tocsr())

    def means(self, values: Any) -> Any:
        """Each band's mean of a matrix with one row for each strip."""
        from scipy.sparse import csr_array

        if len(widths := np.diff(self.edges)) == values.shape[0]:
            return values
        return (
            csr_array((np.repeat(1 / widths, widths), np.arange(values.shape[0]), self.edges))
            @ values
        )

    def middles(self) -> Vector:
        """The mean of each row's strips, on a scale from -1/2 to 1/2."""
        return self.shares @ ((self.edges[:-1] + self.edges[1:]) / (2 * self.edges[-1]) - 0.5)


class BandPair(NamedTuple):
    """Two columns, and the sparse mass of each pair of their bands."""

    x: _Bands
    y: _Bands
    mass: Any

    @classmethod
    def of(cls, x: _Bands, y: _Bands) -> BandPair:
        mass = (y.members @ x.shares).T.tocsr()  # transposing sorts each row's cells
        mass.data *= 1 / x.shares.shape[0]
        return cls(x, y, mass)

    def transpose(self) -> BandPair:
        return BandPair(self.y, self.x, self.mass.T.tocsr())

    @property
    def cells(self) -> tuple[Index, Index, Vector, Counts, Counts]:
        """The mass in compressed rows, and both columns' band edges, as the kernels take them."""
        return self.mass.indptr, self.mass.indices, self.mass.data, self.x.edges, self.y.edges
