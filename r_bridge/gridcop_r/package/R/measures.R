# Measures of a sample. Those that also take a copula pass it on to copula-measures.R.

#' Chatterjee's xi
#'
#' How far `y` is a function of `x`, from 0 (independent) to 1 (determined), whether or not the
#' relation is monotone. Ties are averaged over exactly, so the result depends neither on the
#' order of the rows nor on a random draw.
#'
#' @param x The explaining variable: see [gridcop-package] for what a variable may be. It may
#'   also be a factor, words, or a data frame or matrix whose columns explain `y` together: rows
#'   are near if they share their categories and are close in ranks. Or, with no other argument, a
#'   bivariate copula of this package or of the `copula` package.
#' @param y The explained variable, as long as `x`. Leave it out if `x` is a table of two columns:
#'   the first then explains the second. It may be a data frame or a matrix. The result is then
#'   Ansari and Fuchs's T, as in the package `didec`, which depends on the order of those columns.
#' @param method `"auto"` is a checkerboard that chooses its own resolution, and suits any shape.
#'   For tables and factors it is `"neighbor"`, the only other method that takes them.
#'   `"checkerboard"` and `"checkmin"` are xi of those copulas fitted to the data, and `"average"`
#'   is their mean (Rockel). `"chatterjee"` is Chatterjee's rank coefficient and `"neighbor"` that
#'   of Azadkia and Chatterjee; these two can be negative. `"adaptive"` is Chatterjee's coefficient
#'   over as many neighbours as suit the data.
#' @param kappa The grid of Rockel's methods has `max(2, floor(n^kappa))` strips a side, with a
#'   `kappa` of 1/3 unless it is given. With `kappa` or `resolution`, `"auto"` is `"average"`.
#' @param resolution The number of strips, in place of that rule.
#' @param na.rm Whether to drop incomplete pairs. If `FALSE`, a missing value gives `NA`.
#' @return One number.
#' @seealso [measures()] for every measure at once, [pairwise()] for a table.
#' @examples
#' x <- seq(-1, 1, length.out = 1000)
#' xi(x, x^2) # x determines its square
#' xi(x^2, x) # but not the other way round
#' xi(airquality$Temp, airquality$Ozone, method = "chatterjee", na.rm = TRUE)
#' xi(trees[c("Girth", "Height")], trees$Volume)
#' xi(iris$Species, iris[c("Petal.Length", "Petal.Width")])
#' @export
xi <- function(x, y, method = "auto", kappa = NULL, resolution = NULL, na.rm = FALSE) {
  if (is_lone_copula(x, nargs())) {
    return(copula_xi(x))
  }
  by_neighbors <- is.character(method) && isTRUE(method %in% c("auto", "neighbor")) &&
    is.null(c(kappa, resolution))
  pair <- as_pair(x, y, by_neighbors)
  read <- function(name) {
    data <- pair[[name]]
    if (is_wide(data) && !by_neighbors) {
      refuse_type(
        "%s must be one column, but is %d x %d. Select one, or leave out the method and its grid.",
        name, nrow(data), ncol(data)
      )
    }
    as_columns(data, name, categories = by_neighbors && name == "x")
  }
  na_if_too_few(core(
    "xi",
    x = read("x"), y = read("y"), method = method, kappa = kappa, resolution = resolution,
    nan_policy = nan_policy(na.rm)
  ))
}

#' Every measure of dependence at once
#'
#' Xi both ways, Spearman's rho, Kendall's tau and tail dependence, ranking each variable once.
#'
#' @inheritParams xi
#' @inheritParams tailDependence
#' @param x The explaining variable: see [gridcop-package] for what a variable may be. Or, with
#'   no other argument, a bivariate copula of this package or of the `copula` package.
#' @param y The explained variable, as long as `x`. Leave it out if `x` is a table of two columns:
#'   the first then explains the second.
#' @return A named vector: `xi` (`x` explains `y`), `xi_reverse` (`y` explains `x`), `rho`, `tau`,
#'   `lambda_lower`, `lambda_upper` and, for a sample, the number of pairs `n`.
#' @examples
#' round(measures(faithful$waiting, faithful$eruptions), 3)
#' @export
measures <- function(x, y, method = "auto", kappa = NULL, resolution = NULL, level = NULL,
                     na.rm = FALSE) {
  if (is_lone_copula(x, nargs())) {
    return(copula_measures(x))
  }
  pair <- as_pair(x, y)
  na_if_too_few(unlist(core_on_pair(
    "measures", pair$x, pair$y, na.rm,
    method = method, kappa = kappa, resolution = resolution, level = level
  )), missing_measures(pair))
}

missing_measures <- function(pair) {
  fields <- c("xi", "xi_reverse", "rho", "tau", "lambda_lower", "lambda_upper")
  c(stats::setNames(rep(NA_real_, 6L), fields), n = sum(!is.na(pair$x) & !is.na(pair$y)))
}

#' Spearman's rho and Kendall's tau of a sample
#'
#' `spearmanRho` is the correlation of average ranks, and `kendallTau` is tau-b. They agree with
#' [cor()], in O(n log n) time. For a copula, use `rho` and `tau` of the `copula` package.
#'
#' @param x,y Two variables of one length: see [gridcop-package] for what a variable may be. Or
#'   `x` alone, as a data frame or matrix of two columns.
#' @inheritParams xi
#' @return One number.
#' @examples
#' spearmanRho(cars$speed, cars$dist)
#' kendallTau(cars$speed, cars$dist)
#' @export
spearmanRho <- function(x, y, na.rm = FALSE) {
  na_if_too_few(core_on_pair("rho", x, y, na.rm))
}

#' @rdname spearmanRho
#' @export
kendallTau <- function(x, y, na.rm = FALSE) {
  na_if_too_few(core_on_pair("tau", x, y, na.rm))
}

#' Tail dependence of a sample
#'
#' How likely `y` is to be extreme given that `x` is: `C(q, q) / q` of the sample's copula, and
#' likewise in the upper tail. Tied values share evenly. Independent data gives about `q`, not 0.
#'
#' @inheritParams spearmanRho
#' @param level The share `q` of the data that counts as a tail: by default
#'   `1 / max(2, floor(sqrt(n)))`. A level above 1/2 is a confidence level, as for VaR: 0.99 means
#'   0.01. There is a warning if a tail holds fewer than 5 rows.
#' @return A named vector: `lower` and `upper`.
#' @examples
#' returns <- diff(log(EuStockMarkets))
#' tailDependence(returns[, "DAX"], returns[, "CAC"], level = 0.05)
#' @export
tailDependence <- function(x, y, level = NULL, na.rm = FALSE) {
  na_if_too_few(
    unlist(core_on_pair("tail_dependence", x, y, na.rm, level = level)),
    c(lower = NA_real_, upper = NA_real_)
  )
}

#' Zeta1, the measure of the package qad
#'
#' How far `y` is a function of `x`, from 0 to 1: like [xi()], but from absolute and not squared
#' distances. For data it is zeta1 of the fitted checkerboard copula.
#'
#' @inheritParams measures
#' @param x The explaining variable (see [gridcop-package]). Or, with no other argument, a
#'   checkerboard copula.
#' @param resolution The number of strips a side. By default that of qad: the square root of the
#'   number of distinct values in the variable that has fewer, rounded down, and at least 2.
#' @return One number.
#' @examples
#' zeta1(faithful$waiting, faithful$eruptions)
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   zeta1(checkerboardCopula(diag(2)))
#' }
#' @export
zeta1 <- function(x, y, resolution = NULL, na.rm = FALSE) {
  if (!is_lone_copula(x, nargs())) {
    return(na_if_too_few(core_on_pair("zeta1", x, y, na.rm, resolution = resolution)))
  }
  description <- copula_description(x)
  if (description$family != "checkerboard") {
    refuse_type("x is not a checkerboard copula. Make one with approximateCopula(x, resolution).")
  }
  warn_of_full_resolution(x, "zeta1")
  exact_measure(description, "zeta1")
}

#' Spearman's footrule, Gini's gamma and Blomqvist's beta
#'
#' Three measures of concordance, of a sample or of a copula. Each is 0 under independence, and 1
#' if `y` rises with `x`. If it falls, the footrule is -1/2 and the others are -1. In a sample,
#' ties are averaged over exactly, so heavy ties pull all three towards 0.
#'
#' With ranks `R` and `S`, `footrule` is `1 - 3 * sum(abs(R - S)) / (n^2 - 1)`, and `gini` is
#' `sum(abs(R + S - n - 1) - abs(R - S)) / floor(n^2 / 2)`. That is Gini's rank correlation, not his
#' index of inequality. `blomqvist` is `4 * C(1/2, 1/2) - 1` for the sample's copula `C`.
#'
#' @param x A variable (see [gridcop-package]). Or, with no other argument, a bivariate copula of
#'   this package or of the `copula` package.
#' @param y A variable as long as `x`. Leave it out if `x` is a table of two columns.
#' @inheritParams xi
#' @return One number.
#' @seealso [spearmanRho()], and [pairwise()] for a table.
#' @examples
#' footrule(cars$speed, cars$dist)
#' gini(cars$speed, cars$dist)
#' blomqvist(cars$speed, cars$dist)
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   gini(copula::joeCopula(2))
#' }
#' @export
footrule <- function(x, y, na.rm = FALSE) {
  diagonal_measure("footrule", x, y, na.rm, nargs())
}

#' @rdname footrule
#' @export
gini <- function(x, y, na.rm = FALSE) {
  diagonal_measure("gini", x, y, na.rm, nargs())
}

#' @rdname footrule
#' @export
blomqvist <- function(x, y, na.rm = FALSE) {
  diagonal_measure("blomqvist", x, y, na.rm, nargs())
}

diagonal_measure <- function(measure, x, y, na.rm, arguments) {
  if (is_lone_copula(x, arguments)) {
    return(core_on_cdf("copula_diagonal", x, measure = measure))
  }
  na_if_too_few(core_on_pair(measure, x, y, na.rm))
}

#' One measure for every pair of columns
#'
#' Every entry equals the single call, the diagonal included. A constant column gives `NA` in its
#' own row and column only.
#'
#' @param x A data frame or a matrix, with one column for each variable.
#' @param measure `"xi"`, `"rho"`, `"tau"`, `"lambda_lower"`, `"lambda_upper"`, `"zeta1"`,
#'   `"footrule"`, `"gini"` or `"blomqvist"`.
#' @param na.rm Whether to drop missing values, pair by pair. If `FALSE`, a variable that has any
#'   gives `NA` in its row and column.
#' @inheritParams measures
#' @return A square matrix with the names of the columns. In entry `[i, j]`, column `i` explains
#'   column `j`.
#' @examples
#' round(pairwise(airquality[1:4], na.rm = TRUE), 2)
#' pairwise(trees, measure = "tau")
#' @export
pairwise <- function(x, measure = "xi", method = "auto", kappa = NULL, resolution = NULL,
                     level = NULL, na.rm = FALSE) {
  result <- na_if_too_few(core(
    "pairwise",
    table = as_table(x, "x"), measure = measure, method = method, kappa = kappa,
    resolution = resolution, level = level, nan_policy = nan_policy(na.rm)
  ), matrix(NA_real_, ncol(x), ncol(x)))
  if (is_loss_table(x)) x <- x$losses
  if (!is.null(colnames(x))) {
    dimnames(result) <- list(colnames(x), colnames(x))
  }
  result
}

#' A measure over a moving window
#'
#' At each row, a measure of the last `window` rows. Each value equals the single call.
#'
#' @inheritParams spearmanRho
#' @inheritParams pairwise
#' @param window The number of rows in a window.
#' @param step Only every `step`-th window is measured, starting with the first.
#' @param na.rm Whether to measure the complete pairs among a window's rows. If `FALSE`, a window
#'   that has a missing value gives `NA`.
#' @param minPairs A window with fewer complete pairs gives `NA`.
#' @return A vector as long as the input, with its names, or a `ts` for a `ts`. It is `NA` until
#'   the first window is full, and between steps.
#' @examples
#' returns <- diff(log(EuStockMarkets))
#' plot(rolling(returns[, "DAX"], returns[, "CAC"], window = 250), ylab = "xi")
#' @export
rolling <- function(x, y, window, measure = "xi", step = 1, method = "auto", kappa = NULL,
                    resolution = NULL, level = NULL, na.rm = FALSE, minPairs = 2) {
  pair <- as_pair(x, y)
  if (runs_backwards(x) || runs_backwards(pair$y)) {
    refuse("The names are dates that run backwards. Put the earliest row first.")
  }
  values <- core_on_pair(
    "rolling", pair$x, pair$y, na.rm,
    window = window, measure = measure, step = step, method = method, kappa = kappa,
    resolution = resolution, level = level, min_pairs = minPairs
  )
  for (input in pair) {
    if (stats::is.ts(input)) {
      return(structure(values, tsp = stats::tsp(input), class = "ts"))
    }
    if (!is.data.frame(input) && !is.null(names(input))) {
      return(stats::setNames(values, names(input)))
    }
  }
  values
}

# A ts cannot run backwards, but a vector or a column that is named by dates can.
runs_backwards <- function(x) {
  labels <- if (is.null(dim(x))) names(x) else rownames(x)
  days <- as.Date(as.character(labels), "%Y-%m-%d")
  !anyNA(days) && is.unsorted(days)
}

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

# Run an operation of the core on two columns, with the options in `...`.
core_on_pair <- function(.operation, x, y, na.rm, ...) {
  pair <- as_pair(x, y)
  core(
    .operation,
    x = as_column(pair$x, "x"), y = as_column(pair$y, "y"), nan_policy = nan_policy(na.rm), ...
  )
}

# A measure of too few rows is `missing`, with a warning, so that a summary by groups finishes.
na_if_too_few <- function(measure, missing = NA_real_) {
  tryCatch(measure, gridcop_too_few_pairs = function(error) {
    warn(paste(conditionMessage(error), "The result is NA."), "gridcop_too_few_pairs")
    missing
  })
}

is_lone_copula <- function(x, arguments) {
  found <- isS4(x) && methods::is(x, "Copula")
  if (found && arguments > 1L) {
    refuse_option("x is a copula, and the other arguments are for samples only.")
  }
  found
}
