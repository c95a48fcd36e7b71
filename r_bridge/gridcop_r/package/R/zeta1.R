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
    return(or_missing(core_on_pair("zeta1", x, y, na.rm, resolution = resolution)))
  }
  description <- copula_description(x)
  if (description$family != "checkerboard") {
    refuse_type("x is not a checkerboard copula. Make one with approximateCopula(x, resolution).")
  }
  warn_of_full_resolution(x, "zeta1")
  exact_measure(description, "zeta1")
}
