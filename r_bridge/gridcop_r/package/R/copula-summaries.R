# A copula's likelihood, summary and printout.

#' The likelihood and the summary of a copula
#'
#' `logLik()` is the sum of the log density at the data's pseudo-observations. `summary()` gives a
#' copula's parameters and measures. `loglikCopula()`, `loglikMvdc()` and `fitMvdc()` of the
#' `copula` package work too, and treat the copula as fixed: it has no free parameters.
#'
#' A grid has many parameters, and its likelihood on its own data rises with the resolution. Compare
#' it with other models on data that it was not fitted to.
#'
#' @param object A copula of this package.
#' @param data A data frame or matrix with one column for each variable. For the result of
#'   [fitJointCopula()] the default is the data of the fit. Other copulas keep no record of theirs.
#' @inheritParams fitJointCopula
#' @param ... Not used.
#' @return `logLik()` gives a `logLik`, which `AIC()` and `BIC()` take. It is an error for a copula
#'   with no density. `summary()` gives a list of `title`, `parameters` and `measures`. The last is
#'   a data frame with a row for each pair, which `as.data.frame()` gives too.
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   cop <- fitGridCopula(faithful)
#'   print(logLik(cop, faithful))
#'   summary(cop)
#' }
#' @importFrom stats logLik
#' @export
logLik.gridcopCopula <- function(object, data = NULL, na.rm = FALSE, ...) {
  found <- if (!is.null(data)) likelihood_at(object, data, na.rm) else own_likelihood(object)
  structure(found$value, nobs = found$rows, df = fitted_parameters(object), class = "logLik")
}

likelihood_at <- function(copula, data, na.rm) {
  table <- as_table(data, "data")
  policy <- nan_policy(na.rm, otherwise = "raise")
  description <- own_description(copula)
  found <- core("copula_log_likelihood", copula = description, table = table, nan_policy = policy)
  list(value = found, rows = sum(stats::complete.cases(table)))
}

own_likelihood <- function(copula) {
  if (is_joint(copula) && length(copula@fit) > 0L) {
    return(copula@fit)
  }
  ranks <- if (is_joint(copula)) copula@model$arguments$below
  if (is.null(ranks)) {
    copula::dCopula(rep(0.5, dim(copula)), copula) # says so if there is no density
    refuse_option("This copula keeps no record of its data. Pass them too: logLik(copula, data).")
  }
  likelihood_at(copula, t(ranks), FALSE)
}

# For a grid: its cells, less what uniform margins fix.
fitted_parameters <- function(copula) {
  if (!is_joint(copula)) {
    return(prod(dim(copula@mass) - 1))
  }
  parameters <- copula@about$parameters
  d <- dim(copula)
  strips <- as.double(parameters$resolution)
  sum(
    strips^d - d * (strips - 1) - 1, length(c(parameters$theta, parameters$df)),
    if (!is.null(parameters$correlation)) d * (d - 1) / 2
  )
}

#' @rdname logLik.gridcopCopula
#' @export
summary.gridcopCopula <- function(object, ...) {
  if (is_joint(object)) {
    parameters <- object@about$parameters
    labels <- if (is.null(joint_labels(object))) seq_len(dim(object)) else joint_labels(object)
    pairs <- which(lower.tri(diag(dim(object))), arr.ind = TRUE)
    measures <- data.frame(
      first = labels[pairs[, 2L]], second = labels[pairs[, 1L]],
      sapply(c("rho", "lambda_lower", "lambda_upper"), of_each_pair, object, simplify = FALSE)
    )
  } else {
    parameters <- own_description(object)$arguments
    measures <- data.frame(as.list(copula_measures(object)))
  }
  found <- list(title = copula_title(object, "short"), parameters = parameters, measures = measures)
  structure(found, copula = object, class = "gridcopSummary")
}

#' @export
print.gridcopSummary <- function(x, digits = 3L, ...) {
  show_copula(attr(x, "copula"))
  cat("\n")
  most <- 15L
  shown <- x$measures[seq_len(min(nrow(x$measures), most)), , drop = FALSE]
  print(shown, digits = digits, row.names = FALSE)
  if (nrow(x$measures) > most) cat("as.data.frame() gives all", nrow(x$measures), "pairs.\n")
  invisible(x)
}

#' @export
as.data.frame.gridcopSummary <- function(x, ...) {
  x$measures
}

#' @export
as.data.frame.gridcopCopula <- function(x, ...) {
  summary.gridcopCopula(x)$measures
}

# print() would otherwise reach the method of 'copula', which knows nothing of the model.
#' @export
print.jointCopula <- function(x, ...) {
  show_copula(x)
}

show_copula <- function(x) {
  if (is_joint(x)) {
    show_joint(x)
    return(invisible(x))
  }
  cat(copula_title(x, "short"), "\n", sep = "")
  held <- own_description(x)$arguments
  if (is.null(held$mass)) {
    if (length(held$permutation) <= 12L) print(as.data.frame(held), digits = 4L)
  } else if (max(dim(held$mass)) <= 8L) {
    cat("Mass (rows are strips of u, columns of v):\n")
    print(round(held$mass, 4L))
  } else {
    cat("massMatrix() gives the mass of each cell.\n")
  }
  invisible(x)
}

show_joint <- function(x) {
  parameters <- x@about$parameters
  labels <- joint_labels(x)
  if (!is.null(parameters$explanation)) {
    return(writeLines(parameters$explanation))
  }
  writeLines(joint_title(x, "short"))
  if (!is.null(labels)) writeLines(strwrap(paste("Risks:", toString(labels)), exdent = 2L))
  for (name in setdiff(names(parameters), "correlation")) {
    cat(name, ": ", format(parameters[[name]], digits = 5L), "\n", sep = "")
  }
  if (!is.null(parameters$correlation) && dim(x) <= 10L) {
    cat("correlation:\n")
    print(structure(round(parameters$correlation, 3L), dimnames = list(labels, labels)))
  } else if (!is.null(parameters$correlation)) {
    cat("summary(copula)$parameters has the correlation matrix.\n")
  }
}

copula_title <- function(x, kind) {
  if (is_joint(x)) {
    return(joint_title(x, kind))
  }
  titles <- c(
    checkerboard = "Checkerboard copula", checkmin = "Check-min copula", checkw = "Check-W copula",
    bernstein = "Bernstein copula", shuffle = "Shuffle of min"
  )
  family <- own_description(x)$family
  if (kind == "very short") {
    titles[[family]]
  } else if (family == "shuffle") {
    n <- length(x@permutation)
    paste0(titles[[family]], ", dim. d = 2, with ", n, ngettext(n, " strip", " strips"))
  } else {
    paste0(titles[[family]], ", dim. d = 2, on a ", nrow(x@mass), " x ", ncol(x@mass), " grid")
  }
}

joint_title <- function(x, kind) {
  title <- paste0(toupper(substr(x@about$title, 1L, 1L)), substring(x@about$title, 2L), " copula")
  if (kind == "very short") title else paste0(title, ", dim. d = ", dim(x))
}
