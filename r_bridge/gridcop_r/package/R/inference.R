# Tests, intervals and drivers.

#' Test of independence
#'
#' Whether `x` and `y` are independent. Without `block`, the rows must be independent of each
#' other. A measure with a sign is tested on both sides; for xi, zeta1 and the tails only large
#' values count.
#'
#' @inheritParams spearmanRho
#' @inheritParams pairwise
#' @param permutations How many to draw. By default the limit law is used where it holds (rho, tau
#'   and `"chatterjee"`, on enough data with few enough ties), and 999 permutations elsewhere.
#'   Their p-value is never below `1 / (permutations + 1)`.
#' @param seed A whole number from 0, which gives Python's result for that `rng` and leaves R's
#'   generator alone. By default [set.seed()] governs the draws.
#' @param block For rows in order of time: keep runs of this many together. `"auto"` chooses the
#'   length, and `1` says that the rows are independent. Without it, autocorrelated variables are an
#'   error; so are those that wander too slowly for any block, as prices do.
#' @return An `htest`, whose `statistic` is the measure, with its `p.value`.
#' @seealso [confidenceInterval()] for the size of the dependence.
#' @examples
#' independenceTest(quakes$long, quakes$depth, seed = 1)
#' independenceTest(cars$speed, cars$dist, measure = "tau")$p.value
#' @export
independenceTest <- function(x, y, measure = "xi", method = "auto", permutations = NULL,
                             seed = NULL, na.rm = FALSE, block = NULL) {
  data <- deparse(substitute(x), nlines = 1L)
  if (!missing(y)) data <- paste(data, "and", deparse(substitute(y), nlines = 1L))
  found <- core_that_may_draw(
    "independence_test", x, y, na.rm, seed,
    measure = measure, method = method, permutations = permutations, block = block
  )
  row <- core("measure_row", measure = measure)
  by <- paste0(measure, sprintf(" (%s)", method)["method" %in% row$parameters])
  test <- list(
    statistic = stats::setNames(found$statistic, measure),
    p.value = found$pvalue,
    alternative = if (row$signed) "two.sided" else "greater",
    method = paste("Test of independence by", by),
    data.name = data
  )
  if (!"level" %in% row$parameters) { # a sample's tails are not 0 under independence
    test$null.value <- stats::setNames(0, measure)
  }
  structure(test, class = "htest")
}

#' Confidence interval for a measure
#'
#' An interval for the population's value. Without `block`, it assumes independent rows.
#'
#' The interval for xi holds the default estimate of [xi()]. The paper's estimates are biased low
#' under strong dependence, and can then lie below it.
#'
#' @inheritParams independenceTest
#' @param measure `"xi"`, `"rho"`, `"tau"`, `"footrule"`, `"gini"` or `"blomqvist"`.
#' @param level The share of such intervals that should hold the true value.
#' @return A named vector: `low` and `high`.
#' @examples
#' confidenceInterval(faithful$waiting, faithful$eruptions, seed = 1, block = "auto")
#' @export
confidenceInterval <- function(x, y, measure = "xi", level = 0.95, seed = NULL, na.rm = FALSE,
                               block = NULL) {
  unlist(core_that_may_draw(
    "confidence_interval", x, y, na.rm, seed,
    measure = measure, level = level, block = block
  ))
}

# core_on_pair() for an operation in which the data decide whether anything is drawn. It gets
# the next seed, and R's generator moves on only if that was used.
core_that_may_draw <- function(.operation, x, y, na.rm, seed, ...) {
  if (!is.null(seed)) {
    return(core_on_pair(.operation, x, y, na.rm, ..., rng = seed_or_draw(seed)))
  }
  reply <- core_on_pair(
    "noting_draws", x, y, na.rm, ...,
    name = .operation, seed = keeping_generator(draw_seed())
  )
  if (reply$drew) draw_seed()
  reply$result
}

#' The columns that drive a variable
#'
#' Azadkia and Chatterjee's forward selection: columns are chosen one at a time, while one raises xi
#' by more than chance would.
#'
#' @param x A data frame or a matrix, with one column for each candidate. Factors and words will do
#'   too. Rows are near if they share their categories and are close in ranks.
#' @param y The explained variable, with one value for each row.
#' @param maxDrivers Stop after this many.
#' @param na.rm Whether to drop every row that has a missing value. A selection cannot be `NA`, so
#'   they are otherwise an error.
#' @param alpha About the chance, at each step, of choosing a column when none adds anything. `NULL`
#'   chooses for as long as xi rises at all.
#' @inheritParams independenceTest
#' @return In order of selection, the `xi(method = "neighbor")` reached with each chosen column.
#'   The names are the columns' names, or else their positions from 1.
#' @seealso [conditionalXi()] for what one column adds to others.
#' @examples
#' set.seed(1)
#' factors <- matrix(rnorm(5000), ncol = 5, dimnames = list(NULL, letters[1:5]))
#' selectDrivers(factors, factors[, "b"] * factors[, "d"])
#' selectDrivers(iris[-3], iris$Petal.Length)
#' @export
selectDrivers <- function(x, y, maxDrivers = NULL, na.rm = FALSE, alpha = 0.05, block = NULL) {
  table <- as_table(x, "x", categories = TRUE)
  named <- colnames(x)[!is.na(colnames(x)) & colnames(x) != ""]
  if (anyDuplicated(named)) {
    twice <- named[anyDuplicated(named)]
    refuse(sprintf("x has more than one column named '%s'. Rename them.", twice))
  }
  found <- core(
    "select_drivers",
    x = table, y = as_column(y, "y"), max_drivers = maxDrivers, alpha = alpha, block = block,
    nan_policy = nan_policy(na.rm, otherwise = "raise")
  )
  vapply(found, identity, 0)
}

#' Conditional xi
#'
#' How much of what `given` leaves unexplained in `y` is explained by `x`. It tends to 0 if `y` is
#' independent of `x` once `given` is known, and to 1 if `y` is a function of both together. It can
#' be negative. It is an error if `given` leaves too little of `y` to be measured with these rows.
#'
#' @param x,given Each a variable (see [gridcop-package]), or a data frame or matrix of them.
#'   Factors and words will do too. Rows are near if they share their categories and are close in
#'   ranks.
#' @param y The explained variable.
#' @param na.rm Whether to drop every row that has a missing value. If `FALSE`, one gives `NA`.
#' @inheritParams independenceTest
#' @return One number.
#' @examples
#' conditionalXi(quakes$lat, quakes$depth, given = quakes$long)
#' @export
conditionalXi <- function(x, y, given, na.rm = FALSE, block = NULL) {
  na_if_too_few(core(
    "conditional_xi",
    x = as_columns(x, "x", categories = TRUE), y = as_column(y, "y"),
    given = as_columns(given, "given", categories = TRUE), block = block,
    nan_policy = nan_policy(na.rm)
  ))
}
