"""The interface of a copula of any dimension.

Public methods check their input. A family writes the raw methods, which hold only the mathematics.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Hashable
from itertools import combinations
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.bivariate import WITHOUT_DENSITY, Copula
from gridcop._copulas.drawing import Box, draw_in_blocks
from gridcop._copulas.immutable import Immutable, show
from gridcop._copulas.rank_table import RankTable, as_rank_table
from gridcop._data.labels import Labels
from gridcop._data.options import check_choice, check_rng, check_whole
from gridcop._data.reals import as_unit_values
from gridcop._docstrings import shared_paragraphs
from gridcop._runtime.progress import progress_bar
from gridcop._runtime.threads import thread_map
from gridcop.errors import LengthMismatchError, NoDensityError, OutOfRangeError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_SAMPLE, MAX_SCENARIO_VALUES

_Joint = TypeVar("_Joint", bound="JointCopula")

# The formats of `_as_data`, and so of pickles. A copula is stored in the oldest that can hold it.
_FIRST_FORMAT = 1
REFLECTED_FORMAT = 2  # adds the argument "turned": the positions of the reflected columns
EXPLAINED_FORMAT = 3  # the recommended model's "explanation" is fields, where before it was text

# Every subclass enters itself under its `family`, so that this module need import none of them.
_CLASSES: dict[str, Any] = {}

_TAILS = ("lambda_lower", "lambda_upper")
_MEASURES = ("xi", "rho", "tau", *_TAILS, "footrule", "gini", "blomqvist")


class JointCopula(Immutable):
    """The joint law of any number of uniform variables, from `fit_copula` or `joint_copula`.

    It is immutable, hashable and picklable. Wherever a column is named, its label or its position
    from 0 will do.

    Attributes
    ----------
    family : str
        Its name in `fit_copula`.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas", for grids of two variables.

    Examples
    --------
    >>> copula = gridcop.joint_copula("gumbel", 3, theta=2)
    >>> copula.dim, copula.family, copula.parameters
    (3, 'gumbel', {'theta': 2.0})
    """

    family: ClassVar[str]
    _TITLE: ClassVar[str]  # before the word "copula"
    _EXCHANGEABLE: ClassVar[bool] = False  # every pair is the same
    _FORMAT: ClassVar[int] = _FIRST_FORMAT
    _labels: Labels

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "family" in vars(cls):
            _CLASSES.setdefault(cls.family, cls)

    @property
    def dim(self) -> int:
        """The number of variables."""
        return self._labels.size

    @property
    def labels(self) -> tuple[Hashable, ...] | None:
        """The labels of the table's columns, or None if it had none."""
        return self._labels.names

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The parameters by name, such as "theta", or "correlation" and "df"."""

    @shared_paragraphs
    def sample(self, n: int, rng: int | np.random.Generator | None = None) -> Matrix:
        """Independent random draws.

        Parameters
        ----------
        n : int
            The number of draws.
        $rng

        Returns
        -------
        ndarray, shape (n, d)
            Each column is uniform on 0 to 1.

        Examples
        --------
        >>> gridcop.joint_copula("clayton", 5, theta=2).sample(1000, rng=0).shape
        (1000, 5)
        """
        return draw_in_blocks(self._draw, self.dim, check_draws(n, self.dim), check_rng(rng)).T

    def cdf(self, points: ArrayLike) -> Any:
        """The chance that every variable is at most its entry of a point.

        Parameters
        ----------
        points : array_like, shape (d,) or (m, d)
            One point of the unit cube, or one a row.

        Returns
        -------
        float or ndarray
            The probability at each point.

        Examples
        --------
        >>> gridcop.joint_copula("independence", 3).cdf([0.5, 0.5, 0.5])
        0.125
        """
        return self._evaluate(lambda u: _bounded(self._cdf(u), u), points)

    def exceedance(self, points: ArrayLike) -> Any:
        """The chance that every variable is above its entry of a point.

        Parameters
        ----------
        points : array_like, shape (d,) or (m, d)
            One point of the unit cube, or one a row. An entry of 0 leaves its variable free.

        Returns
        -------
        float or ndarray
            The probability at each point.

        Examples
        --------
        >>> gridcop.joint_copula("comonotone", 3).exceedance([0.75, 0.5, 0])
        0.25
        """
        return self._evaluate(lambda u: _bounded(self._exceedance(u), 1 - u), points)

    def pdf(self, points: ArrayLike) -> Any:
        """The density.

        Parameters
        ----------
        points : array_like, shape (d,) or (m, d)
            One point of the unit cube, or one a row.

        Returns
        -------
        float or ndarray
            The density at each point.

        Raises
        ------
        gridcop.errors.NoDensityError
            If the copula is singular, in whole or in part.

        Examples
        --------
        >>> gridcop.joint_copula("independence", 3).pdf([0.2, 0.5, 0.9])
        1.0
        """
        with np.errstate(over="ignore"):
            return self._evaluate(lambda u: np.exp(self._log_pdf(u)), points)

    def log_likelihood(self, table: Any, *, nan_policy: str = "raise") -> float:
        """The sum of the log density at a table's pseudo-observations: average ranks over n + 1.

        Parameters
        ----------
        table : array_like or data frame
            One row for each observation, and one column for each variable.
        nan_policy : {"raise", "omit"}, default "raise"
            Whether a missing value raises an error or drops its row.

        Returns
        -------
        float
            The pseudo-log-likelihood.

        Examples
        --------
        >>> round(gridcop.joint_copula("frank", 2, theta=5).log_likelihood([[1, 1], [2, 2]]), 4)
        0.9091
        """
        ranks = as_rank_table(table, nan_policy)
        places = self._labels.positions_of(ranks.labels, "the copula", "table")
        points = ranks.pseudo_observations()[np.argsort(places)]
        return math.fsum(self._log_pdf(np.ascontiguousarray(points.T)))

    def pair(self, i: Hashable, j: Hashable) -> Copula:
        """The copula of two of the variables, with all its measures.

        Parameters
        ----------
        i, j : label or int
            The columns that become U and V.

        Returns
        -------
        Copula
            Their bivariate copula.

        Examples
        --------
        >>> gridcop.joint_copula("clayton", 5, theta=2).pair(0, 3)
        Clayton(theta=2.0)
        """
        first, second = self._labels.position(i, "i"), self._labels.position(j, "j")
        if first == second:
            return _CLASSES["comonotone"](2)._pair(0, 1)
        return self._pair(first, second)

    def pairwise(self, measure: str = "xi") -> Any:
        """One measure of every pair, to set beside `gridcop.pairwise` of the data.

        Parameters
        ----------
        measure : str, default "xi"
            "xi", "rho", "tau", "footrule", "gini", "blomqvist", or the limits "lambda_lower" and
            "lambda_upper".

        Returns
        -------
        ndarray or data frame, shape (d, d)
            Entry ``[i, j]`` is the measure of ``pair(i, j)``. The copula of a pandas or polars
            frame gives a frame.

        Examples
        --------
        >>> gridcop.joint_copula("gumbel", 2, theta=2).pairwise("tau").tolist()
        [[1.0, 0.5], [0.5, 1.0]]
        """
        return self._labels.square(self._pairwise(check_choice("measure", measure, _MEASURES)))

    # A family's constructor takes its `_arguments`, checks nothing, and sets `_labels` to
    # `Labels(d)`. Raw methods get points as a fresh C-ordered m x d array within [0, 1].

    @classmethod
    def _fit(cls: type[_Joint], ranks: RankTable) -> _Joint:
        """The member that fits a table. For a parametric family, at least two columns vary."""
        raise NotImplementedError("Only a family in the table of families can be fitted.")

    @abstractmethod
    def _arguments(self) -> dict[str, Any]:
        """The numbers, texts, arrays, lists and dicts from which the constructor rebuilds it."""

    @abstractmethod
    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        """d x n independent draws, on one thread. With a box, only those of the n inside it."""

    @abstractmethod
    def _cdf(self, points: Matrix) -> Vector: ...

    @abstractmethod
    def _exceedance(self, points: Matrix) -> Vector: ...

    @abstractmethod
    def _pair(self, i: int, j: int) -> Copula:
        """For two different positions."""

    def _log_pdf(self, points: Matrix) -> Vector:
        raise NoDensityError(
            f"This {self._TITLE} copula is singular, so it has no density and no likelihood. "
            "$instead.",
            instead=WITHOUT_DENSITY,
        )

    def _pairwise(self, measure: str) -> Matrix:
        if self._EXCHANGEABLE:
            out = np.full((self.dim, self.dim), measure_of(self._pair(0, 1), measure))
        else:
            out = np.empty((self.dim, self.dim))
            for i, j in combinations(range(self.dim), 2):
                pair = self._pair(i, j)
                out[i, j] = out[j, i] = measure_of(pair, measure)
                if measure == "xi" and (transposed := pair.transpose()) is not pair:
                    out[j, i] = transposed.xi()
        np.fill_diagonal(out, 1.0)
        return out

    def _evaluate(self, raw: Callable[[Matrix], Vector], points: Any) -> Any:
        values = as_unit_values(points, "points")
        if values.ndim not in (1, 2) or values.shape[-1] != self.dim:
            raise LengthMismatchError(
                f"$option has shape {values.shape}, but the copula has {self.dim} variables. "
                "Pass one value for each, or one such row for each point.",
                option="points",
            )
        theirs = Labels.of_points(points, self.dim)
        places = self._labels.positions_of(theirs, "the copula", "points")
        found = raw(np.atleast_2d(values).take(np.argsort(places), axis=1))
        return found if values.ndim == 2 else float(found[0])

    def _labelled(self: _Joint, labels: Labels) -> _Joint:
        """A shallow copy with these labels."""
        copy = object.__new__(type(self))
        copy._set(**{**vars(self), "_labels": labels})
        return copy

    def _as_data(self) -> dict[str, Any]:
        return {
            "format": self._FORMAT,
            "family": self.family,
            "labels": self.labels,
            "library": self._labels.library,
            "arguments": self._arguments(),
        }

    @classmethod
    def _from_data(cls, data: dict[str, Any]) -> JointCopula:
        # Pickles call this method by its name, so it must stay.
        if data["format"] > EXPLAINED_FORMAT or data["family"] not in _CLASSES:
            raise ValueError("This copula was stored by a later gridcop. Upgrade to open it.")
        arguments = dict(data["arguments"])
        reflected = arguments.pop("turned", [])
        copula = _CLASSES[data["family"]](**arguments)
        if len(reflected):
            copula = _CLASSES["reflected"](copula, np.isin(np.arange(copula.dim), reflected))
        names = None if data["labels"] is None else tuple(data["labels"])
        return copula._labelled(Labels(copula.dim, names, data["library"]))

    def __reduce__(self) -> tuple[Any, ...]:
        return JointCopula._from_data, (self._as_data(),)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, JointCopula):
            return NotImplemented
        same = (self.family, self.labels) == (other.family, other.labels)
        return same and _equal(self._arguments(), other._arguments())

    def __hash__(self) -> int:
        return hash((self.family, self.dim))

    def __repr__(self) -> str:
        shown = "".join(f", {name}={show(value)}" for name, value in self.parameters.items())
        return f"JointCopula(family={self.family!r}, dim={self.dim}{shown})"


def measure_of(pair: Copula, measure: str) -> float:
    """One of the measures that `JointCopula.pairwise` takes."""
    if measure in _TAILS:
        return pair.tail_dependence()[_TAILS.index(measure)]
    return float(getattr(pair, measure)())


def matrix_of_pairs(dim: int, value: Callable[[int, int], Any], work: int) -> Matrix:
    """A matrix with an entry for every ordered pair of columns, and 1 on its diagonal.

    `value(i, j)` gives one number for both [i, j] and [j, i], or the two. `work` is the work of one
    pair, as `thread_map` counts it.
    """
    out, pairs = np.eye(dim), list(combinations(range(dim), 2))

    def fill(pair: tuple[int, int]) -> None:
        out[pair, pair[::-1]] = value(*pair)
        bar.update()

    with progress_bar(total=len(pairs), desc="pairwise", unit=" pairs") as bar:
        thread_map(fill, pairs, work * len(pairs))
    return out


def check_draws(n: Any, dim: int) -> int:
    """`n`, if so many draws of `dim` variables are within the limits."""
    n = check_whole("n", n, 0, MAX_SAMPLE)
    if n * dim > MAX_SCENARIO_VALUES:
        raise OutOfRangeError(
            f"$option is {n:,}, which for {dim:,} columns is past the limit of "
            f"{MAX_SCENARIO_VALUES:,} values. Draw fewer.",
            option="n",
        )
    return int(n)


def _bounded(chances: Vector, margins: Matrix) -> Vector:
    """Held within the Frechet bounds, which also makes them exact on the cube's edges."""
    upper = margins.min(axis=1)
    lower = np.maximum(upper - (1 - np.sort(margins)[:, 1:]).sum(axis=1), 0.0)
    return np.clip(chances, lower, upper)


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_equal(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(_equal, a, b))
    return bool(np.array_equal(a, b))
