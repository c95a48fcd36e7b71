"""The records that gridcop returns. Pickles name this module, so they never move."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gridcop._wording import escaped

__all__ = ["CopulaMeasures", "Measures", "TailDependence", "XiBracket"]
__all__ += ["Backtest", "ConfidenceInterval", "GoodnessOfFit", "IndependenceTest", "Study"]
__all__ += ["Capital", "CopulaComparison", "FamilyFit", "LeftOut", "LossTable", "VarBounds"]


class TailDependence(NamedTuple):
    """How likely y is to be extreme given that x is, at the low and at the high end.

    Attributes
    ----------
    lower, upper : float
        From 0 to 1.
    """

    lower: float
    upper: float


class Measures(NamedTuple):
    """The usual measures of a sample, as `gridcop.measures` returns them.

    Attributes
    ----------
    xi, xi_reverse : float
        Chatterjee's xi with the first variable explaining the second, and the other way round.
    rho, tau : float
        Spearman's rho and Kendall's tau.
    lambda_lower, lambda_upper : float
        The tail coefficients.
    n : int
        The number of pairs used.
    """

    xi: float
    xi_reverse: float
    rho: float
    tau: float
    lambda_lower: float
    lambda_upper: float
    n: int


class CopulaMeasures(NamedTuple):
    """The usual measures of a copula, as `Copula.measures` returns them.

    Attributes
    ----------
    xi, xi_reverse : float
        Chatterjee's xi with the first variable explaining the second, and the other way round.
    rho, tau : float
        Spearman's rho and Kendall's tau.
    lambda_lower, lambda_upper : float
        The tail coefficients.
    """

    xi: float
    xi_reverse: float
    rho: float
    tau: float
    lambda_lower: float
    lambda_upper: float


class XiBracket(NamedTuple):
    """Xi of two approximations of a copula, as `gridcop.xi_bracket` returns them.

    Attributes
    ----------
    checkerboard : float
        Xi of the checkerboard approximation.
    checkmin : float
        Xi of the check-min approximation. It is not an upper bound for the copula's xi.
    gap_bound : float
        The most that those two can differ.
    proven_lower_bound : bool
        Whether `checkerboard` is known to be a lower bound for the copula's xi.
    """

    checkerboard: float
    checkmin: float
    gap_bound: float
    proven_lower_bound: bool


class IndependenceTest(NamedTuple):
    """The result of `gridcop.independence_test`.

    Attributes
    ----------
    statistic : float
        The measure.
    pvalue : float
        The chance of one as extreme if x and y were independent.
    """

    statistic: float
    pvalue: float


class GoodnessOfFit(NamedTuple):
    """The result of `gridcop.goodness_of_fit`.

    Attributes
    ----------
    statistic : float
        The Cramer-von Mises distance between the copula and the data's empirical copula.
    pvalue : float
        The chance of one as large if the copula were right.
    """

    statistic: float
    pvalue: float


class ConfidenceInterval(NamedTuple):
    """The result of `gridcop.confidence_interval`.

    Attributes
    ----------
    low, high : float
        The ends of the interval.
    """

    low: float
    high: float


@dataclass(frozen=True, repr=False)
class Study:
    """What `gridcop.study` found. It prints as the paper's table.

    Attributes
    ----------
    seed, replications : int
        The study's settings.
    table, by_family : list of dict
        The RMSEs averaged over the families, and for each. Every dict is a row, as
        ``pandas.DataFrame`` takes them.
    files : list of pathlib.Path
        The files that were written.
    """

    seed: int
    replications: int
    table: list[dict[str, Any]]
    by_family: list[dict[str, Any]]
    files: list[Path]

    def __repr__(self) -> str:
        from gridcop._study.summary import as_text

        return as_text(self)


class LeftOut(NamedTuple):
    """A column of a table that is no risk, or the rows that are no losses for one reason.

    Attributes
    ----------
    kind : str
        "column", "row", or "line" for the rows of a text file.
    which : tuple
        The column's label, or the rows: by their number in a file, and otherwise by position. Out
        of core, these are the first 1,000.
    reason : str
        Such as "dates", "the total of the others" or "no value in fire".
    size : int
        How many they are.
    """

    kind: str
    which: tuple[Any, ...]
    reason: str
    size: int = 1

    def __str__(self) -> str:
        shown = ", ".join(map(repr, self.which[:6]))
        more = f", ... ({self.size:,} in all)" * (self.size > 6)
        return escaped(f"{self.kind}{'s' * (self.size > 1)} {shown}{more}: {self.reason}")


@dataclass(frozen=True, repr=False, eq=False)
class LossTable:
    """The losses in a table, as `gridcop.loss_table` reads them. It prints what it left out.

    Whatever takes a table of losses takes this, and judges nothing in it again. So
    ``LossTable(array)`` says that every number in the array is a loss.

    Attributes
    ----------
    losses : ndarray, shape (n, d)
        One row for each period or event that has no gap, and one column for each risk. Losses are
        positive. Out of core, it is a Dask array.
    labels : tuple or None
        The risks, if the table names its columns.
    left_out : tuple of LeftOut
        Each row and column that was not used, with the reason.
    notes : tuple of str
        How the table was read: what one row is, for instance.
    with_gaps : ndarray or None
        If rows were left out for a gap: all the rows, with NaN for no value. Margins use these.
    positions : tuple of int
        Where each risk stands among the table's columns. It is empty under `risk`.
    has_header : bool
        Whether the labels are the table's own.
    library : str or None
        "pandas" or "polars" if the table was such a frame, which results then are too.
    period : str or None
        What one row is, such as "week" or "event", if the table's dates or its options show it.
    times : ndarray of datetime64, or None
        When each row is, those with a gap included, if the table has dates. NaT is a date that was
        not read: one that is missing or ambiguous, or past ``gridcop.limits.MAX_DATED_ROWS``.
    values : str or None
        "losses", "returns" or "prices", if that was said.
    call : str or None
        The call of `gridcop.loss_table` that reads it, for a report. It names no folder.
    """

    losses: Any
    labels: tuple[Hashable, ...] | None = None
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    with_gaps: Any = None
    positions: tuple[int, ...] = ()
    has_header: bool = True
    library: str | None = None
    period: str | None = None
    times: Any = None
    values: str | None = None
    call: str | None = None

    def __repr__(self) -> str:
        n, d = self.losses.shape
        names = [*map(str, (self.labels or ())[:30]), *["..."] * (d > 30)] if self.labels else []
        heading = f"Losses: {n:,} rows of {d:,} risk{'s' * (d > 1)}"
        lines = [heading + f" ({', '.join(names)})" * bool(names), *self.notes]
        return "\n".join([*map(escaped, lines), *(f"Left out: {item}" for item in self.left_out)])


@dataclass(frozen=True, repr=False, eq=False)
class Capital:
    """What `gridcop.capital` or a `RiskModel` found. It prints as a short report.

    A figure for each risk is a pandas Series if the scenarios were a pandas or Dask DataFrame,
    and otherwise an array. All figures are of the weighted losses.

    Attributes
    ----------
    var, es, mean : float
        The value at risk, the expected shortfall and the mean of the total.
    var_error, es_error : float
        The standard errors of `var` and `es`, for independent rows. NaN for a single row. From a
        `RiskModel` they are the whole error: each interval's width over 3.29, or NaN without one.
    contributions : ndarray or pandas.Series
        Each risk's share of `es`. They sum to it, and a hedge's is negative.
    standalone_var, standalone_es : ndarray or pandas.Series
        The value at risk and the expected shortfall of each risk by itself.
    diversification : float
        ``1 - es / sum(standalone_es)``: the share of capital that pooling saves. It exceeds 1 if
        `es` is negative, and is NaN unless that sum is positive, as there is then nothing to save.
    level : float
        The level of all these figures.
    n : int
        The number of rows.
    labels : tuple or None
        The labels of the columns, if they had any.
    left_out : tuple of LeftOut
        The rows and columns of the table that are no losses, such as dates and totals.
    var_interval, es_interval : tuple of float, or None
        From a `RiskModel`: the low and high ends of 90 % intervals for the true figures, which
        allow for having only its data. None where there is no honest one.
    about : tuple of str, or None
        From a `RiskModel`: the printout's heading, its notes, and its account of the model.
    var_contributions : ndarray or pandas.Series
        Each risk's share of `var`: its mean loss when the total is about the VaR. They sum to it.
    less_mean : bool
        Whether the VaR, the ES and each risk's figures are given less their means. `mean` is then
        what was taken off the total.
    """

    var: float
    es: float
    mean: float
    var_error: float
    es_error: float
    contributions: Any
    standalone_var: Any
    standalone_es: Any
    diversification: float
    level: float
    n: int
    labels: tuple[Hashable, ...] | None
    left_out: tuple[LeftOut, ...] = ()
    var_interval: tuple[float, float] | None = None
    es_interval: tuple[float, float] | None = None
    about: tuple[str, str, str] | None = None
    var_contributions: Any = None
    less_mean: bool = False

    def to_frame(self) -> Any:
        """The figures of each risk, and in a last row those of the total. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            Its columns are `var_contribution`, `es_contribution`, `standalone_var` and
            `standalone_es`. The row "Total" holds their sums, so its first two are the VaR and ES.

        Examples
        --------
        >>> frame = gridcop.capital({"fire": np.arange(1000.0) ** 2}, 0.9).to_frame()
        >>> float(frame.loc["Total", "var_contribution"])
        808201.0
        """
        from gridcop._risk.printout import as_frame

        return as_frame(self)

    def __repr__(self) -> str:
        from gridcop._risk.printout import as_text

        return as_text(self)


@dataclass(frozen=True, repr=False, eq=False)
class Backtest:
    """How a `RiskModel`'s forecasts of the VaR fared. It prints its verdict.

    Attributes
    ----------
    exceedances : int
        The rows whose total loss exceeded the VaR that was forecast for them.
    expected : float
        How many a right VaR would have on average.
    kupiec_pvalue : float
        Of Kupiec's test that there are neither too many nor too few.
    independence_pvalue : float
        Of Christoffersen's test that one makes another in the next row no more or less likely.
    passed : bool
        Whether both p-values exceed 0.01.
    traffic_light : {"green", "yellow", "red"}
        The Basel zone of the last 250 forecasts. At 99 %, yellow starts at 5 and red at 10.
    var, es, losses : ndarray or pandas.Series
        The forecasts and the total loss of each row after the first `window`, in order of time.
    times : ndarray of datetime64, or None
        When those rows are, if the table has dates.
    level : float
        The level of the VaR and the ES.
    window : int
        The number of rows that each forecast was fitted to.
    volatility : float or None
        The decay of the model's volatility filter.
    """

    exceedances: int
    expected: float
    kupiec_pvalue: float
    independence_pvalue: float
    passed: bool
    traffic_light: str
    var: Any
    es: Any
    losses: Any
    times: Any
    level: float
    window: int
    volatility: float | None

    @property
    def verdict(self) -> str:
        """Whether the VaR passes, and if not why, in a sentence or two."""
        from gridcop._model.backtest import verdict

        return verdict(self)

    def __repr__(self) -> str:
        from gridcop._model.backtest import as_text

        return as_text(self)


class VarBounds(NamedTuple):
    """The range of a total's value at risk over all copulas, as `gridcop.var_bounds` returns it.

    Attributes
    ----------
    best, worst : float
        The least and the greatest value at risk.
    """

    best: float
    worst: float


class FamilyFit(NamedTuple):
    """One family's row in `gridcop.compare_copulas`. Its figures are NaN if it has no fit.

    Attributes
    ----------
    family : str
        Its name in `fit_copula` and `joint_copula`.
    parameters : dict
        The fitted parameters by name.
    log_likelihood : float
        The sum of the log density at the average ranks over n + 1.
    aic : float
        Twice the number of parameters, less twice the log-likelihood. Lower is better.
    lower_tail, upper_tail : float
        The model's chance that one variable is extreme given that another is, averaged over pairs.
    data_lower_tail, data_upper_tail : float
        The same of the data, at the same level.
    note : str
        Why the family has no fit, or a doubt about it. Most often it is empty.
    """

    family: str
    parameters: dict[str, Any]
    log_likelihood: float
    aic: float
    lower_tail: float
    upper_tail: float
    data_lower_tail: float
    data_upper_tail: float
    note: str


class CopulaComparison(tuple[FamilyFit, ...]):
    """The rows of `gridcop.compare_copulas`, best first. ``pandas.DataFrame`` takes it.

    Attributes
    ----------
    rows : iterable of FamilyFit
        The items of this tuple.
    level : float
        The share of the data that counts as a tail.
    """

    level: float

    def __new__(cls, rows: Iterable[FamilyFit], level: float) -> "CopulaComparison":
        table = super().__new__(cls, rows)
        table.level = level
        return table

    @property
    def rows(self) -> tuple[FamilyFit, ...]:
        return tuple(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.rows, self.level)

    def __repr__(self) -> str:
        from gridcop.copulas.joint.parametric.printout import as_text

        return as_text(self)
