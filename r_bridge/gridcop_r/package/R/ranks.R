#' Ranks and pseudo-observations
#'
#' `ranks` counts from 1. `pseudoObservations` divides the ranks by `n + 1`, where `n` counts the
#' values present, which puts the data on the copula's scale.
#'
#' @param x A variable (see [gridcop-package]), or a data frame or matrix of them.
#' @param ties Tied values get their `"average"`, `"min"` or `"max"` rank; `"dense"` numbers the
#'   distinct values.
#' @param na.rm Whether to rank the values present and leave `NA` in the place of the others. If
#'   `FALSE`, a variable that has a missing value is `NA` throughout.
#' @return A vector for a vector and a matrix for a table, with the names of `x`.
#' @examples
#' ranks(c(10, 30, 10, NA, 20), na.rm = TRUE)
#' head(pseudoObservations(faithful))
#' @export
ranks <- function(x, ties = "average", na.rm = FALSE) {
  by_column("ranks", x, ties, na.rm)
}

#' @rdname ranks
#' @export
pseudoObservations <- function(x, ties = "average", na.rm = FALSE) {
  by_column("pseudo_observations", x, ties, na.rm)
}

by_column <- function(operation, x, ties, na.rm) {
  is_table <- length(dim(x)) == 2L
  data <- if (is_table) as_table(x, "x") else as_column(x, "x")
  result <- core(operation, x = data, ties = ties, nan_policy = nan_policy(na.rm))
  if (!is_table) {
    names(result) <- names(x)
  } else if (is.data.frame(x) && .row_names_info(x) <= 0L) { # rows that are only numbered
    colnames(result) <- names(x)
  } else {
    dimnames(result) <- dimnames(x)
  }
  result
}
