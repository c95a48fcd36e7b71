# The measures and the conditional law of a bivariate copula.

#' What a grid says of a copula's xi
#'
#' Chatterjee's xi of the checkerboard and of the check-min approximation of a copula. For the
#' copula's own xi, use [xi()].
#'
#' @inheritParams approximateCopula
#' @return A list.
#'   \item{checkerboard}{Xi of the checkerboard approximation.}
#'   \item{checkmin}{Xi of the check-min approximation. It is **not** an upper bound.}
#'   \item{gap_bound}{The most that those two can differ.}
#'   \item{proven_lower_bound}{Whether the copula is known to have a totally positive density,
#'     which makes `checkerboard` a lower bound for its xi. `FALSE` means unproven.}
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   str(xiBracket(copula::claytonCopula(2), resolution = 20))
#' }
#' @export
xiBracket <- function(copula, resolution) {
  core_on_cdf("copula_bracket", copula, resolution = resolution)
}

#' The law of V given U
#'
#' `conditionalCdf()` is P(V <= v given U = u). `conditionalQuantile()` is the smallest v at which
#' that reaches p. They stand in for `copula::cCopula()`, which other packages cannot extend.
#'
#' @param u A matrix or data frame with two columns, or a vector for one point. The columns are u
#'   and v for `conditionalCdf()`, and u and p for `conditionalQuantile()`, all within 0 and 1.
#' @param copula A grid copula or shuffle, or a bivariate normal, t, Clayton, Gumbel, Frank,
#'   independence or Frechet-Hoeffding copula. Pass any other through [approximateCopula()].
#' @return A vector with one value for each point, which is `NA` where the point has one.
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   cop <- checkerboardCopula(rbind(c(3, 1), c(1, 3)))
#'   print(conditionalCdf(c(0.9, 0.5), cop))
#'   print(conditionalQuantile(cbind(0.9, c(0.05, 0.5, 0.95)), cop))
#' }
#' @export
conditionalCdf <- function(u, copula) {
  evaluate_copula(in_copula_order(u, copula), copula, "conditional_cdf")
}

#' @rdname conditionalCdf
#' @export
conditionalQuantile <- function(u, copula) {
  evaluate_copula(u, copula, "conditional_quantile")
}

evaluate_copula <- function(u, copula, method, ...) {
  description <- copula_description(copula)
  if (description$family == "cdf") {
    refuse_type(
      "gridcop has no conditional law for a %s. %s", class(as_copula(copula))[[1L]],
      "Use approximateCopula(copula, resolution) in its place."
    )
  }
  points <- as_points(u)
  core("copula_evaluate", copula = description, method = method, points = points, ...)
}

as_points <- function(u, d = 2L) {
  if (is.data.frame(u)) u <- as.matrix(u)
  if (!(is.numeric(u) || is.logical(u) && all(is.na(u)))) {
    refuse_type("u must hold numbers.")
  }
  if (is.null(dim(u))) dim(u) <- c(1L, length(u))
  if (!is.matrix(u) || ncol(u) != d) {
    way_out <- if (d == 2L) " Use cbind(u, v)." else ""
    refuse_type("u must be a matrix with %d columns, or a vector of length %d.%s", d, d, way_out)
  }
  matrix(as.double(u), ncol = d)
}

exact_measure <- function(description, measure) {
  unlist(core("copula_measure", copula = description, measure = measure))
}

copula_xi <- function(x) {
  found <- core_on_cdf("copula_xi", unrotated(x))
  warn_of_full_resolution(x, "xi")
  found
}

# With a strip for each row, a checkerboard all but makes each variable a function of the other.
warn_of_full_resolution <- function(x, measure) {
  x <- unrotated(x)
  is_full <- if (is_joint(x)) {
    x@model$family %in% c("checkerboard", "checkmin") &&
      x@about$parameters$resolution >= ncol(x@model$arguments$below)
  } else {
    methods::is(x, "empCopula") && x@smoothing == "checkerboard"
  }
  if (is_full) {
    warn(paste0(
      "This copula has a strip for each row, so without ties its ", measure,
      " is near 1 whatever the data. Use ", measure, "(data), or fitGridCopula(data)."
    ), "gridcop_doubtful_result")
  }
}

copula_measures <- function(x) {
  x <- as_copula(x)
  description <- copula_description(x)
  if (description$family != "cdf") {
    warn_of_full_resolution(x, "xi")
    return(exact_measure(description, "measures"))
  }
  c(
    xi = copula_xi(x), xi_reverse = reverse_xi(unrotated(x)),
    unlist(core_on_cdf("copula_concordance", x)), tails_from_lambda(x)
  )
}

# Reversing either variable leaves xi as it is.
unrotated <- function(x) {
  x <- as_bivariate(x)
  if (methods::is(x, "rotCopula")) unrotated(x@copula) else x
}

reverse_xi <- function(x) {
  description <- copula_description(x)
  if (description$family != "cdf") {
    return(exact_measure(description, "measures")[["xi_reverse"]])
  }
  cdf <- copula_cdf(x)
  core_on_cdf("copula_xi", function(u, v) cdf(cbind(v, u, deparse.level = 0L)))
}

# A limit cannot be read off a grid, so these are known only where 'copula' states them.
tails_from_lambda <- function(x) {
  unknown <- function(condition) c(NA_real_, NA_real_)
  tails <- tryCatch(as.double(copula::lambda(x)), error = unknown, warning = unknown)
  if (anyNA(tails)) {
    warn("lambda() has no tail coefficients for this copula, so they are NA.")
  }
  c(lambda_lower = tails[[1L]], lambda_upper = tails[[2L]])
}
