# The capital of scenarios, and its bounds.

#' Value at risk and expected shortfall of a total
#'
#' The VaR is the smallest total that a share `level` of the rows stays at or below. The ES is
#' `VaR + mean(pmax(total - VaR, 0)) / (1 - level)`. Given observed losses rather than scenarios,
#' this is historical simulation. There is a warning if fewer than 10 rows lie beyond the VaR.
#'
#' @param scenarios A data frame or matrix with one row a scenario and one column a risk, a
#'   [lossTable()], or a vector of totals. Losses are positive, and none may be missing or infinite.
#'   Dates, identifiers and totals are left out, and a doubtful column is an error.
#' @param level Strictly between 0 and 1.
#' @param weights What each column is multiplied by: negative for a short position, and 1 by
#'   default. If they have names, these are matched to the columns, and must name every risk.
#'   One number stands for all risks. Weights say that doubtful columns are meant.
#' @param lessMean Give every figure less its mean, as Solvency II does.
#' @return A list. `as.data.frame()` gives a row for each risk, and repeats the total's figures.
#'   \item{var, es, mean}{Of the total.}
#'   \item{var_error, es_error}{Their standard errors for independent rows. They say nothing of
#'     errors in the model.}
#'   \item{contributions}{Each risk's mean loss in the total's tail. They add up to `es`.}
#'   \item{var_contributions}{Its mean loss when the total is about the VaR. They add up to `var`.}
#'   \item{standalone_var, standalone_es}{Of each weighted risk alone.}
#'   \item{diversification}{`1 - es / sum(standalone_es)`.}
#'   \item{level, n, labels}{The level, the number of rows, and the columns' names or `NULL`.}
#'   \item{less_mean}{Whether `mean` has been taken off, and each risk's mean off its figures.}
#'   \item{left_out}{The rows and columns that are no losses, as in [lossTable()].}
#'   \item{var_interval, es_interval, about}{`NULL`. [modelCapital()] fills them.}
#' @seealso [fitModel()] for a table of observed losses, [simulateScenarios()] for scenarios, and
#'   [varBounds()].
#' @examples
#' losses <- -diff(log(EuStockMarkets))
#' capital(losses, 0.99)
#' as.data.frame(capital(losses, 0.99, weights = c(DAX = 2, SMI = 1, CAC = -1, FTSE = 0)))
#' @export
capital <- function(scenarios, level = 0.995, weights = NULL, lessMean = FALSE) {
  found <- core(
    "capital",
    scenarios = as_losses(scenarios, "scenarios"), level = level, weights = as_weights(weights),
    less_mean = lessMean
  )
  labels <- unlist(found$labels)
  own <- if (length(dim(scenarios)) == 2L) colnames(scenarios)
  if (length(own) == length(labels) || (is.null(own) && !is_loss_table(scenarios))) labels <- own
  as_capital(found, labels, as_left_out(found$left_out))
}

as_capital <- function(found, labels, left_out) {
  found["labels"] <- list(labels)
  found$left_out <- left_out
  for (field in risk_fields) names(found[[field]]) <- labels
  structure(found, class = "gridcopCapital")
}

risk_fields <- c("contributions", "standalone_var", "standalone_es", "var_contributions")

as_weights <- function(weights) {
  if (is.null(weights)) {
    return(NULL)
  }
  if (is.list(weights) && all(lengths(weights) == 1L)) weights <- unlist(weights)
  if (is.matrix(weights) && min(dim(weights)) == 1L) weights <- drop(weights)
  values <- as_amounts(weights, "weights")
  if (is.null(names(weights))) {
    return(if (length(values) == 1L) as.double(values) else values)
  }
  check_named(weights, "weights", "c(fire = 1, flood = 0.5)")
  stats::setNames(as.list(values), names(weights))
}

#' @export
print.gridcopCapital <- function(x, ...) {
  if (!is.null(x$about)) {
    writeLines(c(x$about, left_out_lines(x$left_out)))
    return(invisible(x))
  }
  headings <- c(
    var_contributions = "contribution to VaR", contributions = "contribution to ES",
    standalone_var = "stand-alone VaR", standalone_es = "stand-alone ES"
  )
  risks <- do.call(cbind, unclass(x)[intersect(names(headings), names(x))])
  largest <- max(abs(c(x$var, x$es, risks)))
  power <- if (largest > 0) floor(log10(largest)) else 0
  shown <- function(figures) {
    if (power <= -5 || power >= 15) {
      return(formatC(figures, digits = 5L, format = "g"))
    }
    formatC(figures, digits = max(4 - power, 0), format = "f", big.mark = ",")
  }
  saved <- sprintf("%.1f %%", 100 * x$diversification)
  if (is.na(x$diversification)) saved <- "undefined"
  less <- if (isTRUE(x$less_mean)) ", less the mean" else ""
  cat(sprintf("Capital at %.12g %%%s, n = %s\n", 100 * x$level, less, with_commas(x$n)))
  writeLines(trimws(which = "right", paste(
    format(c("VaR", "ES", "mean", "diversification")),
    format(c(shown(c(x$var, x$es, x$mean)), saved), justify = "right"),
    c(paste("standard error", shown(c(x$var_error, x$es_error))), "", ""),
    sep = "  "
  )))
  cat("For one row; losses are positive. No interval: the errors are of these rows alone.\n\n")
  titles <- list(risk_titles(x), unname(headings[colnames(risks)]))
  print(matrix(shown(risks), nrow(risks), dimnames = titles), quote = FALSE, right = TRUE)
  writeLines(left_out_lines(x$left_out))
  invisible(x)
}

#' @export
as.data.frame.gridcopCapital <- function(x, ...) {
  fields <- lapply(unclass(x), unname)
  for (name in c("var", "es")) {
    ends <- fields[[paste0(name, "_interval")]]
    if (!is.null(ends)) fields[paste0(name, c("_low", "_high"))] <- as.list(ends)
  }
  others <- c("labels", "left_out", "var_interval", "es_interval", "about", "less_mean")
  columns <- union(risk_fields[1:3], setdiff(names(fields), others))
  as.data.frame(c(list(risk = risk_titles(x)), fields[columns]), ...)
}

risk_titles <- function(x) {
  if (is.null(x$labels)) paste("column", seq_along(x$contributions)) else x$labels
}

with_commas <- function(count) {
  formatC(count, format = "f", digits = 0L, big.mark = ",")
}

#' The best and the worst value at risk
#'
#' The least and the greatest VaR of the total that any dependence could give, by the rearrangement
#' algorithm. Each column keeps its empirical law. For two risks the result is exact. For more, some
#' copula attains each figure, so the true range can only be wider.
#'
#' @inheritParams capital
#' @return A list of `best` and `worst`.
#' @references Embrechts, Puccetti and Rueschendorf (2013), "Model uncertainty and VaR aggregation".
#' @examples
#' varBounds(-diff(log(EuStockMarkets)), 0.99)
#' @export
varBounds <- function(scenarios, level = 0.995) {
  found <- core("var_bounds", scenarios = as_losses(scenarios, "scenarios"), level = level)
  structure(found, level = level, class = "gridcopVarBounds")
}

#' @export
print.gridcopVarBounds <- function(x, ...) {
  cat(sprintf("VaR at %.12g %%, over every dependence\n", 100 * attr(x, "level")))
  print(unlist(x), ...)
  invisible(x)
}

#' @export
as.data.frame.gridcopVarBounds <- function(x, ...) {
  as.data.frame(unclass(x)[c("best", "worst")], ...)
}
