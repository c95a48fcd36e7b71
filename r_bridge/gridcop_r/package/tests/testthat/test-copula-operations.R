# The core's side of copula objects, which needs no 'copula'.

test_that("a mass matrix keeps its rows and columns", {
  checked <- core("copula_check", copula = description_of("checkmin", mass = lopsided))
  expect_identical(checked, description_of("checkmin", mass = lopsided / 24))
})

test_that("the cdf at the grid's corners is the mass below them, and NA stays NA", {
  points <- rbind(c(1 / 3, 1 / 4), c(2 / 3, 1 / 2), c(NA, 0.5), c(1 / 3, 3 / 4))
  grid <- description_of("checkerboard", mass = lopsided)
  found <- core("copula_evaluate", copula = grid, method = "cdf", points = points)
  expect_equal(found, c(5, 10, NA, 6) / 24)
})

test_that("a shuffle of one strip and of several is described from 1", {
  described <- function(...) core("copula_check", copula = description_of("shuffle", ...))$arguments
  expect_identical(described(permutation = c(2, 3, 1))$permutation, c(2L, 3L, 1L))
  expect_identical(
    described(permutation = 1, widths = 3, flips = TRUE),
    list(permutation = 1L, widths = 1, flips = TRUE)
  )
})

test_that("a fit drops missing pairs only on request", {
  x <- c(1L, 2L, 3L, 4L, NA)
  fitted <- fitted_description(x, 5:1, "checkw", 2, TRUE)
  expect_equal(fitted, description_of("checkw", mass = rbind(c(0, 0.5), c(0.5, 0))))
  expect_error(fitted_description(x, 5:1, "checkw", 2, FALSE), "position 5.*na.rm = TRUE")
  expect_error(fitted_description(1:5, 5:1, "checkw", 4.5, FALSE), "whole number")
  expect_error(fitted_description(1:5, 5:1, "spline", 2, FALSE), '"checkerboard", "checkmin"')
})

test_that("the core finds xi from a cdf that R evaluates", {
  a <- 0.5
  b <- 0.8
  found <- core_on_cdf("copula_xi", function(u, v) pmin(u^(1 - a) * v, u * v^(1 - b)))
  expect_lt(abs(found - 2 * a^2 * b / (3 * a + b - 2 * a * b)), 1e-5)
  expect_warning(core_on_cdf("copula_xi", function(u, v) round(u * v, 4)), "may be off")
})

test_that("a cdf written for single points is not given vectors", {
  for (cdf in list(function(u, v) min(u, v), function(u, v) if (u < v) u else v)) {
    expect_equal(xiBracket(cdf, 4)[1:2], list(checkerboard = 0.75, checkmin = 1))
  }
  expect_error(xiBracket(function(u, v) u + v, 4), class = "gridcop_not_a_copula")
})

test_that("the cdf of a rotation is that of the mirrored mass", {
  cdf_of <- function(mass) {
    grid <- description_of("checkerboard", mass = mass)
    function(u) core("copula_evaluate", copula = grid, method = "cdf", points = u)
  }
  u <- cbind(c(0.1, 0.45, 0.8), c(0.7, 0.2, 0.9))
  expect_equal(rotated_cdf(cdf_of(lopsided), c(TRUE, FALSE))(u), cdf_of(lopsided[3:1, ])(u))
  expect_equal(rotated_cdf(cdf_of(lopsided), c(FALSE, TRUE))(u), cdf_of(lopsided[, 4:1])(u))
  expect_equal(rotated_cdf(cdf_of(lopsided), c(TRUE, TRUE))(u), cdf_of(lopsided[3:1, 4:1])(u))
})

test_that("the constructors name the package to install, where it is absent", {
  message <- tryCatch(class(checkerboardCopula(lopsided))[[1L]], error = conditionMessage)
  expected <- if (has_copula()) "checkerboardCopula" else 'install.packages("copula")'
  expect_match(message, expected, fixed = TRUE)
})
