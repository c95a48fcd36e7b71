expect_xi <- function(cop, expected) {
  testthat::expect_lt(abs(testthat::expect_silent(xi(cop)) - expected), 1e-4)
}

# The definition, by the midpoint rule and central differences of pCopula().
xi_by_definition <- function(cop, k) {
  u <- as.matrix(expand.grid((1:k - 0.5) / k, (1:k - 0.5) / k))
  step <- cbind(rep(1e-6, k^2), 0)
  6 * mean(((copula::pCopula(u + step, cop) - copula::pCopula(u - step, cop)) / 2e-6)^2) - 2
}

test_that("the core's own families have their known xi, rotated or not", {
  skip_without_copula()
  gaussian <- function(r) 3 / pi * asin((1 + r^2) / 2) - 0.5
  expect_xi(copula::normalCopula(-0.999), gaussian(-0.999))
  expect_xi(copula::tCopula(0.6, df = Inf), gaussian(0.6))
  expect_xi(copula::claytonCopula(1.764328), 0.3)
  expect_xi(copula::rotCopula(copula::gumbelCopula(4.197906), c(TRUE, FALSE)), 0.65)
  expect_xi(copula::frankCopula(-1.797174), 0.05)
  expect_xi(copula::tCopula(0.6, df = 1e15), gaussian(0.6))
  expect_xi(copula::amhCopula(1), xi(copula::claytonCopula(1)))
  expect_xi(copula::indepCopula(), 0)
  expect_xi(copula::upfhCopula(), 1)
  expect_xi(copula::lowfhCopula(), 1)
})

test_that("other families agree with closed forms and with the definition", {
  skip_without_copula()
  expect_xi(copula::fgmCopula(0.9), 0.9^2 / 15)
  expect_xi(copula::moCopula(c(0.5, 0.8)), 2 * 0.25 * 0.8 / (1.5 + 0.8 - 0.8))
  bounds <- list(copula::upfhCopula(), checkWCopula(matrix(1)), copula::indepCopula())
  expect_xi(copula::mixCopula(bounds, c(0.5, 0.2, 0.3)), (0.5 - 0.2)^2 + 0.5 * 0.2)
  smooth <- list(
    copula::plackettCopula(8), copula::amhCopula(0.7), copula::joeCopula(2),
    copula::galambosCopula(1), copula::huslerReissCopula(1.5), copula::tawnCopula(0.8),
    copula::khoudrajiCopula(copula::claytonCopula(4), shapes = c(0.1, 0.6))
  )
  for (cop in smooth) { # the midpoint rule is off by a multiple of 1 / k^2
    expect_xi(cop, (4 * xi_by_definition(cop, 300) - xi_by_definition(cop, 150)) / 3)
  }
})

test_that("a mixture may hold parts that pCopula refuses", {
  skip_without_copula()
  part <- copula::tCopula(0.7, df = 3.5, df.fixed = TRUE)
  mixed <- copula::mixCopula(list(copula::rotCopula(part), copula::indepCopula()))
  expect_xi(mixed, xi(part) / 4)
})

test_that("measures from a cdf match those of the same copula as a grid", {
  skip_without_copula()
  grid <- bernsteinCopula(lopsided)
  mixed <- copula::mixCopula(list(grid, bernsteinCopula(lopsided[3:1, ])), c(0.75, 0.25))
  exact <- measures(bernsteinCopula(0.75 * lopsided + 0.25 * lopsided[3:1, ]))
  expect_named(measures(mixed), names(exact))
  expect_lt(max(abs(measures(mixed) - exact)), 1e-5)
  expect_warning(found <- measures(copula::rotCopula(grid, c(TRUE, FALSE))), "tail coefficients")
  expect_lt(max(abs(found - measures(grid) * c(1, 1, -1, -1, NA, NA))[1:4]), 1e-5)
})

test_that("detail too fine to follow gets a warning", {
  skip_without_copula()
  set.seed(1)
  fine <- copula::mixCopula(list(shuffleCopula(sample(300)), copula::indepCopula()))
  expect_warning(xi(fine), "may be off")
})

test_that("a pCopula that overflows gets a warning", {
  skip_without_copula()
  expect_warning(xi(copula::joeCopula(200)), "may be off")
})

test_that("a copula with no parameter or too many variables is refused", {
  skip_without_copula()
  expect_error(xi(copula::claytonCopula()), "parameter that is NA")
  expect_error(xi(copula::mixCopula(list(copula::joeCopula(), copula::indepCopula()))), "is NA")
  expect_error(xi(copula::claytonCopula(2, dim = 3)), "3 variables")
})
