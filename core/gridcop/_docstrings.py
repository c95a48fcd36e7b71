"""The paragraphs that many public docstrings share, each written once."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

# `_measures.table` adds "measure", which lists the names in its rows.
PARAGRAPHS = {
    "x_and_y": """
        x, y : array_like
            Two columns of one length: numbers, booleans, dates or ordered categories.
    """,
    "x_explains_y": """
        x : array_like
            The explaining column: numbers, booleans, dates or ordered categories.
        y : array_like
            The explained column, as long as `x`.
    """,
    "method_and_kappa": """
        method : str, default "auto"
            The estimator of xi, as in `xi`.
        kappa : float, optional
            Sets the grid of the paper's estimators of xi, as in `xi`.
    """,
    "resolution": """
        resolution : int, optional
            The number of strips a side for xi or zeta1, in place of their own rules.
    """,
    "tail_level": """
        level : float, optional
            The share of the data that counts as a tail, as in `tail_dependence`.
    """,
    "block": """
        block : int or "auto", optional
            For rows in order of time: keep runs of this many together. "auto" chooses the length
            from the autocorrelations. 1 says that the rows are independent, however they look.
    """,
    "rng": """
        rng : int or numpy.random.Generator, optional
            A seed or a generator. Without one, each call draws afresh.
    """,
    "nan_policy": """
        nan_policy : {"raise", "omit", "propagate"}, default "raise"
            What a missing value does: raise an error, drop its pair, or make the result NaN.
    """,
    "executor": """
        executor : concurrent.futures.Executor or Dask client, optional
            Runs the work, in place of this process's threads. The result is the same.
    """,
    "mass_sections": """
        Parameters
        ----------
        mass : array_like, shape (m, n)
            Probabilities, counts or percentages, with equal row sums and equal column sums. Rows
            are strips of u, and columns strips of v.
        balance : bool, default False
            Rescale the rows and columns of `mass` until their sums are equal.

        Attributes
        ----------
        mass : ndarray, shape (m, n)
            The mass of each cell, with a total of 1. It is read-only.

        References
        ----------
        * M. Rockel, "Measures of association for approximating copulas".
    """,
    "ax": """
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default those of a new figure.
    """,
    "returns_axes": """
        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
    """,
    "autocorrelation_error": """
        gridcop.errors.OptionError
            If y and an explaining column are both autocorrelated and `block` is missing or too
            short, or if they wander too slowly for any block, as prices do.
    """,
}


def shared_paragraphs(function: _Function) -> _Function:
    """Replace each line such as ``$nan_policy`` in the docstring. The function is not wrapped."""

    def paragraph(line: re.Match[str]) -> str:
        return textwrap.indent(textwrap.dedent(PARAGRAPHS[line[2]]).strip(), line[1])

    if function.__doc__:  # python -OO drops docstrings
        function.__doc__ = re.sub(r"(?m)^( *)\$(\w+)$", paragraph, function.__doc__)
    return function
