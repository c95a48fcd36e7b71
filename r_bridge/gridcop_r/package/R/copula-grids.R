# Making bivariate grid copulas and shuffles.

#' Grid copulas from a mass matrix
#'
#' The four families differ in how a cell's mass lies within the cell: evenly (checkerboard), on
#' its rising diagonal (check-min), on its falling diagonal (check-W), or smoothed by beta laws
#' (Bernstein). Only check-min has tail dependence. Check-min and check-W have no density.
#'
#' @section Use with the copula package:
#' The result is an S4 `Copula`, so the package 'copula' must be installed. It has methods for
#' `pCopula()`, `dCopula()`, `rCopula()`, `rho()`, `tau()`, `lambda()` and `describeCop()`, and
#' works in `prob()`, `persp()`, `contour()`, `plot()`, `mvdc()`, `rotCopula()` and `mixCopula()`.
#' It holds plain R data, so it can be saved and sent to parallel workers. `set.seed()` governs its
#' draws.
#'
#' @param mass A matrix, table or data frame of probabilities, counts or percentages, with equal
#'   row sums and equal column sums. Rows are strips of u and columns are strips of v, so
#'   `mass[1, 1]` is the cell where both are small.
#' @param balance Whether to rescale the rows and columns of a rounded or raw table until their
#'   sums are equal. That keeps every zero and every odds ratio.
#' @param copula A grid copula, or a shuffle with strips of equal width.
#' @return A copula object. `massMatrix()` returns its mass matrix, which sums to 1.
#' @seealso [fitGridCopula()], [approximateCopula()], [conditionalCdf()], [xi()]
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   mass <- rbind(c(4, 2, 0), c(0, 2, 4))
#'   cop <- checkerboardCopula(mass)
#'   print(massMatrix(cop))
#'   print(copula::pCopula(c(0.5, 0.5), cop))
#'   print(c(xi(cop), xi(checkMinCopula(mass)), xi(checkWCopula(mass)), xi(bernsteinCopula(mass))))
#'   checkerboardCopula(rbind(c(33, 17), c(16, 33)), balance = TRUE)
#' }
#' @export
checkerboardCopula <- function(mass, balance = FALSE) {
  grid_copula("checkerboard", mass, balance)
}

#' @rdname checkerboardCopula
#' @export
checkMinCopula <- function(mass, balance = FALSE) {
  grid_copula("checkmin", mass, balance)
}

#' @rdname checkerboardCopula
#' @export
checkWCopula <- function(mass, balance = FALSE) {
  grid_copula("checkw", mass, balance)
}

#' @rdname checkerboardCopula
#' @export
bernsteinCopula <- function(mass, balance = FALSE) {
  grid_copula("bernstein", mass, balance)
}

#' @rdname checkerboardCopula
#' @export
massMatrix <- function(copula) {
  copula <- as_bivariate(copula)
  if (methods::is(copula, "gridCopula")) {
    return(own_description(copula)$arguments$mass)
  }
  if (!methods::is(copula, "shuffleCopula") || any(copula@widths != copula@widths[[1L]])) {
    way_out <- "Use massMatrix(approximateCopula(copula, resolution))."
    refuse_type("This copula has no mass matrix of its own. %s", way_out)
  }
  core("copula_mass", copula = own_description(copula))
}

#' Shuffles of min
#'
#' The diagonal of the unit square, cut into strips of u that are put in a new order along v. V is
#' a one-to-one function of U, so xi is 1 whatever rho and tau are. There is no density.
#'
#' @inheritSection checkerboardCopula Use with the copula package
#' @param p A permutation: the place along v of each strip of u.
#' @param widths The width of each strip of u, divided by their total. Equal by default.
#' @param flips `TRUE` for each strip that falls instead of rising, or one value for all.
#' @return A copula object.
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   measures(shuffleCopula(c(2, 3, 1), widths = c(1, 2, 1), flips = c(FALSE, TRUE, FALSE)))
#' }
#' @export
shuffleCopula <- function(p, widths = NULL, flips = NULL) {
  need_copula()
  if (anyNA(flips)) {
    refuse_option("flips must be TRUE or FALSE, not NA.")
  }
  checked_copula(description_of(
    "shuffle",
    permutation = plain_numbers(p, "p"),
    widths = if (!is.null(widths)) plain_numbers(widths, "widths"),
    flips = unname(flips)
  ))
}

#' Fit a grid copula to data
#'
#' Each pair spreads its mass evenly over its rectangle of ranks. The margins are uniform at any
#' resolution, whatever the ties, and the order of the rows does not matter.
#'
#' With ties in `y` the fitted copula's xi can be well below `xi(x, y)`, since a copula spreads
#' each tie as noise. To estimate xi, use [xi()] on the data.
#'
#' @inheritSection checkerboardCopula Use with the copula package
#' @param x,y Vectors of equal length: numbers, logicals, dates or ordered factors. Or `x` alone, as
#'   a data frame or matrix. More than two columns give the copula of [fitJointCopula()], with its
#'   finer default resolution; there is then no `"checkw"`.
#' @param family `"checkerboard"`, `"checkmin"`, `"checkw"` or `"bernstein"`. See
#'   [checkerboardCopula()].
#' @param resolution K for a K x K grid, or `c(m, n)` for m strips of `x` and n of `y`. By default
#'   the cube root of the number of pairs, rounded down, and at least 2.
#' @param na.rm Whether to drop pairs with a missing value. A copula cannot be `NA`, so they are
#'   otherwise an error.
#' @return A copula object.
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   cop <- fitGridCopula(airquality$Temp, airquality$Ozone, resolution = 4, na.rm = TRUE)
#'   print(cop)
#'   copula::rCopula(3, cop)
#' }
#' @export
fitGridCopula <- function(x, y, family = "checkerboard", resolution = NULL, na.rm = FALSE) {
  need_copula()
  if (missing(y) && is_wide(x) && ncol(x) > 2L) {
    if (!isTRUE(family %in% c("checkerboard", "checkmin", "bernstein"))) {
      refuse_option(
        'For more than two columns, family must be "checkerboard", "checkmin" or "bernstein".'
      )
    }
    return(fitJointCopula(x, family, resolution, na.rm))
  }
  pair <- as_pair(x, y)
  copula_from_description(fitted_description(pair$x, pair$y, family, resolution, na.rm))
}

#' Approximate a copula on a grid
#'
#' Each cell gets the mass that the given copula puts there.
#'
#' @inheritSection checkerboardCopula Use with the copula package
#' @param copula Any bivariate copula object, or a function `cdf(u, v)`.
#' @param resolution K for a K x K grid, or `c(m, n)` for m strips of u and n of v.
#' @inheritParams fitGridCopula
#' @return A copula object.
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   print(approximateCopula(copula::claytonCopula(2), resolution = 20, family = "bernstein"))
#'   approximateCopula(function(u, v) pmin(u^0.5 * v, u * v^0.2), c(2, 3))
#' }
#' @export
approximateCopula <- function(copula, resolution, family = "checkerboard") {
  need_copula()
  copula_from_description(
    core_on_cdf("copula_approximate", copula, family = family, resolution = resolution)
  )
}

#' The Markov product of two checkerboard copulas
#'
#' If `a` is the copula of (U, V) and `b` that of (V, W), this is the copula of (U, W) when U and W
#' are independent once V is known. It is exact, also for grids of different shapes.
#'
#' @param a,b Bivariate checkerboard copulas. [approximateCopula()] makes one of any other copula.
#' @return A checkerboard copula, with the strips of u of `a` and the strips of v of `b`.
#' @examples
#' if (requireNamespace("copula", quietly = TRUE)) {
#'   cop <- fitGridCopula(faithful)
#'   transposed <- checkerboardCopula(t(massMatrix(cop)))
#'   c(footrule(markovProduct(transposed, cop)), xi(cop))
#' }
#' @export
markovProduct <- function(a, b) {
  need_copula()
  copula_from_description(
    core("copula_markov_product", a = copula_description(a), b = copula_description(b))
  )
}

fitted_description <- function(x, y, family, resolution, na.rm) {
  core(
    "copula_fit",
    x = as_column(x, "x"), y = as_column(y, "y"), family = family, resolution = resolution,
    nan_policy = nan_policy(na.rm, otherwise = "raise")
  )
}

grid_copula <- function(family, mass, balance) {
  need_copula()
  if (is.data.frame(mass)) mass <- as.matrix(mass)
  if (!is.matrix(mass)) {
    refuse_type("mass must be a matrix, with a row for each strip of u.")
  }
  mass <- matrix(plain_numbers(mass, "mass"), nrow(mass), ncol(mass))
  checked_copula(description_of(family, mass = mass, balance = balance))
}

checked_copula <- function(description) {
  copula_from_description(core("copula_check", copula = description))
}
