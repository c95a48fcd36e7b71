#' Dependence measures and grid copulas
#'
#' [xi()], [measures()] and [pairwise()] measure dependence in data. [fitGridCopula()] fits a
#' copula that the `copula` package can work with. [independenceTest()], [confidenceInterval()],
#' [rolling()] and [selectDrivers()] tell whether dependence is real, how sure it is, whether it
#' changes, and what drives it. [fitJointCopula()], [simulateScenarios()] and [capital()] lead from
#' a table of losses to the value at risk and expected shortfall of their total.
#'
#' @section Variables:
#' A variable is a vector of numbers, logicals, dates, times, time differences or `integer64`
#' values, an ordered factor, or a matrix or data frame with one such column. Two variables are
#' paired by position. Values are ranked exactly, infinities as the largest and smallest. Text,
#' unordered factors, complex numbers and lists are refused. But words and unordered factors can
#' explain `y` in [xi()], [conditionalXi()] and [selectDrivers()].
#'
#' `NA` and `NaN` are missing, and so is a factor's `NA` level. They give `NA` unless
#' `na.rm = TRUE`. A constant variable gives `NA` and a warning, and so does a measure of fewer than
#' two rows.
#'
#' In place of `x` and `y`, a function takes one data frame or matrix of two columns. Name any
#' other argument then. In place of a copula, it takes the result of `copula::fitCopula()`.
#'
#' @section Conditions:
#' Errors have the class `gridcop_error` and, by cause, `gridcop_bad_type`, `gridcop_bad_option`,
#' `gridcop_out_of_range`, `gridcop_length_mismatch`, `gridcop_too_few_pairs`,
#' `gridcop_missing_values`, `gridcop_doubtful_table`, `gridcop_not_a_copula`, `gridcop_no_density`
#' or `gridcop_no_python`. Warnings have the class `gridcop_warning`; that of a constant variable is
#' also `gridcop_constant_input`.
#'
#' @section Python:
#' The numbers come from the Python package gridcop, of the same version. The first call starts
#' Python through reticulate, and an R session can hold only one. It is the first of: the one that
#' is running; the one that the environment variable `GRIDCOP_PYTHON` names; the one chosen by
#' `RETICULATE_PYTHON`, `reticulate::use_virtualenv()` or the like; the one from which
#' `gridcop-r install` was run; the one that reticulate finds, such as a project's `.venv`. If that
#' one lacks gridcop, the error says how to add it; but a choice for reticulate gives way to the
#' Python of `gridcop-r install`, with a message. If there is none, reticulate 1.41 or later sets
#' one up, with gridcop from the source that this package was installed from.
#'
#' @name gridcop-package
#' @aliases gridcop
NULL
