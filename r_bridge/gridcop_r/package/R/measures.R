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
  or_missing(core(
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
  or_missing(unlist(core_on_pair(
    "measures", pair$x, pair$y, na.rm,
    method = method, kappa = kappa, resolution = resolution, level = level
  )), missing_measures(pair))
}

missing_measures <- function(pair) {
  fields <- c("xi", "xi_reverse", "rho", "tau", "lambda_lower", "lambda_upper")
  c(stats::setNames(rep(NA_real_, 6L), fields), n = sum(!is.na(pair$x) & !is.na(pair$y)))
}

is_lone_copula <- function(x, arguments) {
  found <- isS4(x) && methods::is(x, "Copula")
  if (found && arguments > 1L) {
    refuse("x is a copula, and the other arguments are for samples only.", "gridcop_bad_option")
  }
  found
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
  or_missing(core_on_pair("rho", x, y, na.rm))
}

#' @rdname spearmanRho
#' @export
kendallTau <- function(x, y, na.rm = FALSE) {
  or_missing(core_on_pair("tau", x, y, na.rm))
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
  or_missing(
    unlist(core_on_pair("tail_dependence", x, y, na.rm, level = level)),
    c(lower = NA_real_, upper = NA_real_)
  )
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
  result <- or_missing(core(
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
