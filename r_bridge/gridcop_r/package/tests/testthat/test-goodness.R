test_that("goodnessOfFit() gives an htest that keeps the true family and rejects a wrong one", {
  losses <- simulated_losses()
  test <- goodnessOfFit("gaussian", losses, 99, seed = 1)
  expect_s3_class(test, "htest")
  expect_identical(test$data.name, "losses")
  expect_gt(test$p.value, 0.05)
  expect_identical(goodnessOfFit("clayton", lossTable(losses), 99, seed = 1)$p.value, 0.01)
  expect_error(goodnessOfFit("auto", losses), "parametric family", class = "gridcop_bad_option")
  losses$fire[3L] <- NA
  expect_error(goodnessOfFit("gumbel", losses), "na.rm = TRUE", class = "gridcop_missing_values")
})

test_that("gofCopula() on a fit of this package runs goodnessOfFit(), pairing columns by name", {
  skip_without_copula()
  losses <- simulated_losses()
  fit <- fitJointCopula(losses, "gaussian")
  figures <- c("statistic", "parameter", "p.value")
  set.seed(1)
  expected <- goodnessOfFit("gaussian", losses, 49)[figures]
  set.seed(1)
  expect_identical(copula::gofCopula(fit, losses[3:1], N = 49, verbose = FALSE)[figures], expected)
  set.seed(1)
  test <- copula::gofCopula(fit, copula::pobs(losses), 49, method = "Sn")
  expect_identical(test[figures], expected)
  expect_identical(test$data.name, "copula::pobs(losses)")
})

test_that("what cannot be tested says what to call", {
  skip_without_copula()
  losses <- simulated_losses()[1:2]
  fit <- fitJointCopula(losses, "gumbel")
  expect_error(copula::gofCopula(fit, losses, simulation = "mult"), "takes only N")
  expect_error(copula::gofCopula(fitJointCopula(losses), losses), "Test a parametric family")
  expect_error(copula::gofCopula(fitGridCopula(losses), losses), "Test a parametric family")
  expect_error(goodnessOfFit(copula::joeCopula(2), losses), "gofCopula")
  expect_error(goodnessOfFit(copula::gumbelCopula(), losses), "name of a family")
  expect_error(goodnessOfFit(losses, fit), class = "gridcop_bad_type")
})
