# Making, fitting and testing copulas of any dimension. The slot `model` is the core's plain data,
# and `about` what a printout needs.

#' A copula of any dimension, from given parameters
#'
#' For dependence that is judged, not fitted. Kendall's `tau` means the same in every family, so one
#' judgement can be tried under several.
#'
#' @inheritSection checkerboardCopula Use with the copula package
#' @param family `"gaussian"`, `"t"`, `"clayton"`, `"gumbel"`, `"frank"`, `"survival_clayton"`,
#'   `"survival_gumbel"`, `"independence"` or `"comonotone"`. Gumbel and survival Clayton join the
#'   large values.
#' @param dim The number of variables, from 2. A matrix makes it needless.
#' @param correlation For `"gaussian"` and `"t"`: one number for all pairs, or a positive
#'   semi-definite matrix, whose names the copula keeps. See [nearestCorrelation()].
#' @param df For `"t"`: the degrees of freedom, from 0.5.
#' @param theta For the Clayton, Gumbel and Frank families.
#' @param tau Kendall's tau, in place of `correlation` or `theta`: one number for all pairs, or for
#'   `"gaussian"` and `"t"` also a matrix like `correlation`.
#' @return A copula object, as from [fitJointCopula()].
#' @seealso [simulateScenarios()] and [reorderScenarios()].
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   jointCopula("t", 3, tau = 0.25, df = 4)
#' }
#' @export
jointCopula <- function(family, dim = NULL, correlation = NULL, df = NULL, theta = NULL,
                        tau = NULL) {
  need_copula()
  correlation <- as_named_matrix(correlation, "correlation")
  tau <- as_named_matrix(tau, "tau")
  description <- core(
    "joint_given",
    family = family, dim = dim, df = df, theta = theta, correlation = correlation, tau = tau
  )
  labels <- c(colnames(correlation), colnames(tau))
  if (!is.null(labels)) {
    description$arguments$labels <- as.list(distinct_labels(labels, length(labels)))
  }
  copula_from_description(description)
}

# A matrix of numbers with its names on the columns. Anything else is left for the core to check.
as_named_matrix <- function(x, name) {
  if (length(dim(x)) != 2L) {
    return(x)
  }
  x <- as.matrix(x)
  rows <- rownames(x)
  if (any(rows %in% colnames(x)) && nrow(x) == ncol(x) && !identical(rows, colnames(x))) {
    refuse_names("The rows of %s are not named like its columns. Put both in one order.", name)
  }
  labels <- if (is.null(colnames(x)) && nrow(x) == ncol(x)) rows else colnames(x)
  array(plain_numbers(x, name), dim(x), list(NULL, labels))
}

#' The nearest correlation matrix
#'
#' The valid correlation matrix that is nearest in the Frobenius norm. Use it on correlations that
#' were set or estimated pair by pair, and contradict each other. A repaired matrix is singular: its
#' copula can be drawn from, but has no density.
#'
#' @param matrix A square matrix or data frame. There is a warning unless it is symmetric, with 1 on
#'   its diagonal and entries from -1 to 1.
#' @return A matrix with the same names. A valid one keeps its values.
#' @examples
#' nearestCorrelation(rbind(c(1, 0.9, -0.9), c(0.9, 1, 0.9), c(-0.9, 0.9, 1)))
#' @export
nearestCorrelation <- function(matrix) {
  if (length(dim(matrix)) != 2L) {
    refuse_type("matrix must be a square matrix or data frame, not of class %s.", class(matrix)[1L])
  }
  plain <- unname(as_named_matrix(matrix, "matrix"))
  structure(core("nearest_correlation", matrix = plain), dimnames = dimnames(as.matrix(matrix)))
}

#' Fit a copula to a table of risks
#'
#' The default, `"auto"`, is the model to use for capital. It compares seven parametric families
#' with the data, above all in the joint tail, and mixes those that match. As far as none does, the
#' weight goes to the data's own pattern of ranks. Print it to read what it chose, and why. It has a
#' singular part, and so no density. A fit is deterministic, and ignores the order of the rows.
#'
#' @inheritSection checkerboardCopula Use with the copula package
#' @param data A data frame or matrix with one row an observation and one column a risk. Losses are
#'   positive. Totals and identifiers are refused: pass a [lossTable()], which leaves them out.
#' @param family `"auto"`; a grid family: `"checkerboard"`, `"checkmin"` or `"bernstein"`; a
#'   parametric one: `"gaussian"`, `"t"`, `"clayton"`, `"gumbel"`, `"frank"`, `"survival_clayton"`
#'   or `"survival_gumbel"`; or `"independence"` or `"comonotone"`.
#' @param resolution A grid family's strips along each axis. For n rows the default is `n^(2/3)` for
#'   `"checkmin"`, or more if a column is mostly one value, and n for the other two; at most 5,000.
#' @param na.rm Whether to leave out rows with a missing value. They are otherwise an error.
#' @return A copula object that keeps the columns' names. `summary(copula)$parameters` has its
#'   parameters, which the `copula` package treats as fixed.
#' @seealso [simulateScenarios()] and [capital()] for the way to VaR, and [compareCopulas()].
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   losses <- -diff(log(EuStockMarkets))
#'   model <- fitJointCopula(losses)
#'   print(model)
#'   capital(simulateScenarios(model, losses, 10000, seed = 1))
#' }
#' @export
fitJointCopula <- function(data, family = "auto", resolution = NULL, na.rm = FALSE) {
  need_copula()
  table <- as_table(data, "data")
  policy <- nan_policy(na.rm, otherwise = "raise")
  description <- core(
    "joint_fit",
    table = table, family = family, resolution = resolution, nan_policy = policy,
    is_read = is_loss_table(data)
  )
  copula <- copula_from_description(description)
  if (is.null(copula@about$parameters$resolution)) { # a grid holds its ranks, so this can wait
    copula@fit <- tryCatch(
      likelihood_at(copula, if (is_loss_table(data)) data$losses else data, na.rm),
      gridcop_no_density = function(error) list()
    )
  }
  copula
}

#' The parametric families side by side
#'
#' Fits each parametric family, and sets its tails beside the data's. The best likelihood need not
#' mean the right tail, and capital depends on the tail. Tails are taken at the default level of
#' [tailDependence()], and averaged over the pairs.
#'
#' @inheritParams fitJointCopula
#' @return A data frame with a row for each `family`, by rising `aic`. Its other columns are the
#'   parameters `theta`, `correlation` (the mean over the pairs) and `df`; `log_likelihood`; the
#'   model's `lower_tail` and `upper_tail`; `data_lower_tail` and `data_upper_tail`; and a `note`. A
#'   family that cannot be fitted comes last, with `NA` and the cause in its note.
#' @examples
#' compareCopulas(-diff(log(EuStockMarkets)))
#' @export
compareCopulas <- function(data, na.rm = FALSE) {
  found <- core(
    "compare_copulas",
    table = as_table(data, "data"), nan_policy = nan_policy(na.rm, otherwise = "raise"),
    is_read = is_loss_table(data)
  )
  rows <- lapply(found$rows, function(row) {
    parameters <- list(theta = NA_real_, correlation = NA_real_, df = NA_real_)
    parameters[names(row$parameters)] <- lapply(row$parameters, function(value) {
      if (is.matrix(value)) mean(value[lower.tri(value)]) else value
    })
    data.frame(row["family"], parameters, row[!names(row) %in% c("family", "parameters")])
  })
  structure(do.call(rbind, rows), level = found$level, class = c("gridcopComparison", "data.frame"))
}

#' @export
print.gridcopComparison <- function(x, digits = 4L, ...) {
  table <- as.data.frame(x)
  aside <- c("data_lower_tail", "data_upper_tail", "note")
  if (!all(c("family", aside) %in% names(x)) || is.null(attr(x, "level")) || nrow(x) == 0L) {
    print(table, digits = digits, ...)
    return(invisible(x))
  }
  table <- table[!names(table) %in% aside]
  tails <- endsWith(names(table), "_tail")
  table[tails] <- round(table[tails], 3L)
  shown <- format(table, digits = digits)
  shown[is.na(table)] <- ""
  names(shown)[names(shown) == "log_likelihood"] <- "logLik"
  print(shown, row.names = FALSE)
  writeLines(strwrap(c(
    sprintf(
      "The data's tails are %.3f (lower) and %.3f (upper). %s %.3g, averaged over the pairs.",
      x$data_lower_tail[1L], x$data_upper_tail[1L], "All tails are at level", attr(x, "level")
    ),
    paste0(x$family, ": ", x$note)[nzchar(x$note)]
  )))
  invisible(x)
}

#' Test of a copula's fit
#'
#' Whether the data could have come from a copula. The statistic is the Cramer-von Mises distance to
#' the empirical copula, which `gofCopula()` of the `copula` package calls "Sn". It is set against
#' that of replicates: tables that are drawn from the copula, and given the data's ties. The rows
#' must be independent of each other. `gofCopula(copula, x, N)` on a copula of this package runs
#' this test.
#'
#' @inheritParams fitJointCopula
#' @inheritParams independenceTest
#' @param copula The name of a parametric family, or its fit to this data by [fitJointCopula()],
#'   tests the family: every replicate is fitted anew. With other parameters, as in
#'   `copula::gumbelCopula(2)`, the family and those parameters are both tested. Grids and the
#'   recommended model follow the data, and are refused.
#' @param data A data frame, matrix or [lossTable()] with one column a risk: from 10 to 50,000 rows,
#'   at most 50 columns, and at most 200,000 values. Names that the copula also has pair by name.
#' @param replicates At most 100,000. The p-value is never below `1 / (replicates + 1)`.
#' @return An `htest`, with the `statistic` and its `p.value`. A small one says that the copula does
#'   not fit.
#' @seealso [compareCopulas()] for the families side by side.
#' @examples
#' goodnessOfFit("gumbel", quakes[c("mag", "stations")], replicates = 199, seed = 1)
#' @export
goodnessOfFit <- function(copula, data, replicates = 999, seed = NULL, na.rm = FALSE) {
  name <- deparse(substitute(data), nlines = 1L)
  tested <- tested_description(copula)
  found <- core(
    "goodness_of_fit",
    copula = tested, table = as_table(data, "data"), is_read = is_loss_table(data),
    replicates = replicates, nan_policy = nan_policy(na.rm, otherwise = "raise"),
    rng = seed_or_draw(seed)
  )
  title <- if (is.character(copula)) {
    sprintf('family "%s"', copula)
  } else {
    copula::describeCop(as_copula(copula), "very short")
  }
  test <- list(
    statistic = c(Sn = found$statistic),
    parameter = c(replicates = replicates),
    p.value = found$pvalue,
    method = paste("Parametric bootstrap test of fit:", title),
    data.name = name
  )
  structure(test, class = "htest")
}

tested_description <- function(copula) {
  if (is.character(copula) && length(copula) == 1L && !is.na(copula)) {
    return(copula)
  }
  description <- tryCatch(joint_description(copula), gridcop_not_a_copula = function(error) NULL)
  if (is.null(description)) {
    refuse(paste(
      "gridcop does not have this copula's family, or a parameter is NA or out of its range.",
      'Pass the name of a family, such as "gumbel", or use copula::gofCopula().'
    ), "gridcop_not_a_copula")
  }
  description
}

is_joint <- function(x) {
  methods::is(x, "jointCopula")
}

joint_labels <- function(x) {
  if (!is.null(x@model$labels)) as.character(unlist(x@model$labels))
}
