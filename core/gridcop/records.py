"""The records that gridcop returns, and how each prints.

Pickles name this module, so a record never moves out of it.
"""

import math
import textwrap
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gridcop import _printing
from gridcop._wording import escaped, escaped_lines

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
        return _printing.study_text(self.table, self.replications, self.seed)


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
        import pandas

        risks = self._per_risk()
        total = [self.var, self.es, *(sum(risk[k] for risk in risks) for k in (2, 3))]
        index = pandas.Index([*(self.labels or range(len(risks))), "Total"], tupleize_cols=False)
        columns = [name for _, name in _printing.PER_RISK.values()]
        return pandas.DataFrame([*risks, total], index, columns)

    def __repr__(self) -> str:
        heading, notes, model = self.about or (
            f"{self._title()}, n = {self.n:,}",
            "For one row; losses are positive. No interval: the errors are of these rows alone.",
            "",
        )
        parts = [
            "\n".join([heading, *_printing.aligned(self._total_rows()), notes]),
            "\n".join(_printing.aligned(self._risk_rows())),
            model,
            "\n".join(f"Left out: {item}" for item in self.left_out),
        ]
        return escaped_lines("\n\n".join(filter(None, parts)))

    def _title(self) -> str:
        return f"Capital at {100 * self.level:.12g} %{', less the mean' * self.less_mean}"

    def _total_rows(self) -> list[list[str]]:
        write, saved = self._amount_writer(), self.diversification

        def uncertainty(error: float, interval: tuple[float, float] | None) -> str:
            if interval is not None:
                return f"90 % interval {write(interval[0])} to {write(interval[1])}"
            return "" if self.about else f"standard error {write(error)}"

        of_var = uncertainty(self.var_error, self.var_interval)
        of_es = uncertainty(self.es_error, self.es_interval)
        width = max(len(of_var), len(of_es)) if self.about else 0  # intervals are flush left
        return [
            ["VaR", write(self.var), of_var.ljust(width)],
            ["ES", write(self.es), of_es.ljust(width)],
            ["mean", write(self.mean), ""],
            ["diversification", "undefined" if math.isnan(saved) else f"{100 * saved:.1f} %", ""],
        ]

    def _risk_rows(self) -> list[list[str]]:
        return _printing.risk_rows(self.labels, self._per_risk(), self._amount_writer())

    def _per_risk(self) -> list[tuple[float, ...]]:
        """The figures of each risk. One that a result stored by an earlier release lacks is NaN."""
        figures = (getattr(self, name) for name in _printing.PER_RISK)
        absent = [math.nan] * len(self.contributions)
        return list(zip(*(map(float, absent if x is None else x) for x in figures), strict=True))

    def _amount_writer(self) -> Callable[[float], str]:
        of_risks = (figure for risk in self._per_risk() for figure in risk)
        return _printing.amount_writer([self.var, self.es, *of_risks])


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

    _TEST_SIZE = 0.01  # the p-value at or below which a test fails
    _BASEL_ROWS = 250  # the latest forecasts, which the traffic light judges

    @property
    def verdict(self) -> str:
        """Whether the VaR passes, and if not why, in a sentence or two."""
        faults = []
        if self.kupiec_pvalue <= self._TEST_SIZE:
            faults.append(f"is too {'low' if self.exceedances > self.expected else 'high'}")
        if self.independence_pvalue <= self._TEST_SIZE:
            faults.append("is exceeded in clusters")
        if not faults:
            caveat = " With so few forecasts, that says little." * (self.expected < 5)
            return f"The VaR passes both tests at the {100 * self._TEST_SIZE:g} % level.{caveat}"
        advice = " Under a volatility filter, such as 0.94, it would follow the recent rows."
        return f"The VaR fails: it {' and '.join(faults)}.{advice * (self.volatility is None)}"

    def __repr__(self) -> str:
        rows = self._test_rows()
        results = _printing.aligned([row[:2] for row in rows])
        lines = [f"{result}  {row[2]}" for result, row in zip(results, rows, strict=True)]
        return "\n".join([self._title(), *lines, textwrap.fill(self.verdict, _printing.WIDTH)])

    def _title(self) -> str:
        return (
            f"Backtest of the {100 * self.level:.12g} % VaR: {len(self.var):,} rows, each forecast "
            f"from {self.window:,} earlier ones"
        )

    def _test_rows(self) -> list[list[str]]:
        hits = list(self.losses > self.var)[-self._BASEL_ROWS :]
        kupiec, independence = self.kupiec_pvalue, self.independence_pvalue
        return [
            ["exceedances", f"{self.exceedances:,}", f"{self.expected:,.1f} expected"],
            ["Kupiec's test", f"p = {kupiec:.2g}", "of their number"],
            ["Christoffersen's test", f"p = {independence:.2g}", "of their independence"],
            ["Basel traffic light", self.traffic_light, f"{sum(hits)} in the last {len(hits)}"],
        ]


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
        rows = [["family", "parameters", "log-likelihood", "AIC", "lower tail", "upper tail"]]
        for fit in self:
            parameters = ", ".join(_printing.parameter_text(*x) for x in fit.parameters.items())
            figures = [f"{fit.log_likelihood:,.1f}", f"{fit.aic:,.1f}"]
            figures += [f"{fit.lower_tail:.3f}", f"{fit.upper_tail:.3f}"]
            rows.append([fit.family, parameters, *(figures if parameters else ["-"] * 4)])
        for fit in self[:1]:
            tails = f"{fit.data_lower_tail:.3f}", f"{fit.data_upper_tail:.3f}"
            rows.append(["the data", "", "", "", *tails])
        key = f"Tails are at level {self.level:.3g}, averaged over the pairs."
        notes = [f"{fit.family}: {fit.note}" for fit in self if fit.note]
        return "\n".join([*_printing.aligned(rows, left=2), key, *notes])
